//! The order in which a part's axes are integrated. Each jump must be the graph of a gentle function over the
//! outer axes, as in the method of Saye (2015).

use kconv_formula::bounds::{Interval, Switch};

/// The axes, from the outermost integral to the innermost. Those that a mesh lacks come last.
pub type Order = [usize; 3];

const ORDERS: [Order; 6] = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]];
/// A jump is nearly a plane if each slope of its level varies by at most this share of that along the inner axis.
const PLANE: f64 = 0.4;
const ROUNDING: f64 = 1e-9;

pub fn slopes(switch: &Switch) -> [Interval; 3] {
    [0, 1, 2].map(|axis| switch.level.slopes[axis])
}

pub fn is_oblique(switch: &Switch) -> bool {
    slopes(switch).iter().filter(|slope| !slope.is_zero()).count() > 1
}

/// The innermost axis along which it flips.
fn height(switch: &Switch, order: Order) -> usize {
    order.into_iter().rfind(|&axis| !slopes(switch)[axis].is_zero()).unwrap_or(0)
}

/// How far it is from a plane, over what the rule resolves. Infinite if a line may cross it twice.
pub fn curvature(switch: &Switch, order: Order) -> f64 {
    let rise = slopes(switch)[height(switch, order)];
    let bend = slopes(switch).iter().map(|slope| slope.width()).fold(0.0, f64::max);
    match is_oblique(switch) {
        true if rise.least() > 0.0 && bend.is_finite() => bend / (PLANE * rise.least()),
        false if !rise.has_both_signs() => 0.0,
        _ => f64::INFINITY,
    }
}

/// Where two graphs cross, the outer integrand has a kink that no face shows.
pub fn may_cross(switches: &[Switch], order: Order) -> bool {
    let cross = |a: &Switch, b: &Switch| {
        let k = height(a, order);
        let [p, q] = [a, b].map(slopes);
        let differ =
            |j: usize| (p[k] * q[j] - p[j] * q[k]).least() > ROUNDING * (p[k] * q[j]).most();
        k == height(b, order) && (0..3).any(differ)
    };
    switches.iter().any(|a| is_oblique(a) && switches.iter().any(|b| cross(a, b)))
}

/// Those with the most graphs, and then with the steepest slopes innermost. A tie gives several.
pub fn best(switches: &[Switch], dims: usize) -> Vec<Order> {
    let joins_axes = |switch: &Switch| switch.axes[..dims].iter().filter(|&&own| own).count() > 1;
    if !switches.iter().any(joins_axes) {
        return vec![ORDERS[0]];
    }
    let merit = |order: Order| {
        let of_switch = |switch: &Switch| {
            let sizes = slopes(switch).map(|slope| slope.most().min(1e300));
            let inwards: f64 = (0..dims).map(|place| place as f64 * sizes[order[place]]).sum();
            let share = if joins_axes(switch) { inwards / sizes.iter().sum::<f64>() } else { 0.0 };
            share + if curvature(switch, order) < 1.0 { 100.0 } else { 0.0 }
        };
        switches.iter().map(of_switch).sum::<f64>()
    };
    let candidates = &ORDERS[..[1, 2, 6][dims - 1]];
    let merits: Vec<f64> = candidates.iter().map(|&order| merit(order)).collect();
    let highest = merits.iter().copied().fold(0.0, f64::max);
    let is_worse = |merit: f64| merit < highest - ROUNDING;
    candidates
        .iter()
        .zip(merits)
        .filter(|(_, merit)| !is_worse(*merit))
        .map(|(&order, _)| order)
        .collect()
}
