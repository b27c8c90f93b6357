//! Halves a rough cell until its parts can be integrated, or until its work is spent.

use kconv_core::equations::MAX_VARIABLES;
use kconv_formula::Program;
use kconv_formula::bounds::{Bounds, Enclosure, Interval, Switch};

use super::orders::{self, Order};
use super::{Ends, Space};

/// For each dimension: Gauss's points along an axis of a part…
pub const POINTS: [usize; 3] = [12, 4, 4];
/// …how often a cell may be halved…
const MOST_HALVINGS: [usize; 3] = [64, 36, 36];
/// …and the share of a cell's variation that a part which hides nothing may leave unresolved.
const TOLERANCE: [f64; 3] = [1e-16, 1e-6, 1e-6];
/// Of its variation, the rule misses at most about this share in such a part.
const ERROR_OF_A_KINK: f64 = 1e-2;
/// A jump of up to this curvature hides nothing.
const MILD_CURVATURE: f64 = 3.0;
/// In values of the formulas.
const WORK_OF_BOUNDS: f64 = 8.0;
const WORK_OF_A_FLIP: f64 = 5.0;
/// A cell is in doubt if this share of its variation is unresolved, and that is this share of the domain's range.
const DOUBTFUL: [f64; 2] = [0.03, 1e-4];

/// For each result.
type Values = [f64; MAX_VARIABLES];

pub struct Part {
    pub ends: Ends,
    pub switches: Vec<Switch>,
    pub orders: Vec<Order>,
    /// Whether the integrand of an axis is constant between its breaks, if the axis is an outer one…
    pub is_flat: [bool; 3],
    /// …and if it is the innermost.
    pub is_flat_within: [bool; 3],
    /// Of the cell's volume.
    share: f64,
    ranges: Values,
    /// The same without what is surely a plain slope.
    details: Values,
    /// The axes along which it must be halved to be resolved.
    rough_axes: [bool; 3],
    may_hide: bool,
    work: f64,
}

pub struct Plan {
    /// None if the work does not allow for more than the rule of a smooth cell.
    pub parts: Vec<Part>,
    pub is_in_doubt: bool,
}

pub struct Planner<'a> {
    pub bounds: Bounds<'a>,
    space: Space<'a>,
    /// Over the whole domain, or zero where they are not finite.
    ranges: Values,
}

fn of_results(bounds: &Bounds, value: impl Fn(&Enclosure) -> f64) -> Values {
    let mut values = [0.0; _];
    for (own, result) in values.iter_mut().zip(bounds.results()) {
        *own = value(result);
    }
    values
}

fn ranges(bounds: &Bounds) -> Values {
    of_results(bounds, |result| result.range.width())
}

impl<'a> Planner<'a> {
    pub(super) fn new(program: &'a Program, space: Space<'a>) -> Self {
        let mut bounds = Bounds::new(program);
        let whole = ranges(bounds.within(&space.extents(&space.ends(&space.all_cells()))));
        Self {
            bounds,
            space,
            ranges: whole.map(|range| if range.is_finite() { range } else { 0.0 }),
        }
    }

    /// All parts of one size are treated alike, so that the work runs out evenly.
    pub fn plan(&mut self, cell: Ends, mut work: f64) -> Plan {
        let dims = self.space.mesh.dims();
        let mut parts = Vec::new();
        let mut open = vec![self.part(cell, 1.0, work)];
        // ∫ of the ranges, over the parts that are resolved.
        let mut variation: Values = [0.0; _];
        for halvings in 0..=MOST_HALVINGS[dims - 1] {
            let is_done = |part: &mut Part| {
                let is_small =
                    |v: usize| part.error(v, &variation) <= TOLERANCE[dims - 1] * variation[v];
                part.rough_axes == [false; 3]
                    || (!part.may_hide && (0..MAX_VARIABLES).all(is_small))
            };
            for part in open.extract_if(.., is_done).collect::<Vec<_>>() {
                work -= part.work;
                for (sum, range) in
                    variation.iter_mut().zip(part.ranges).filter(|own| own.1.is_finite())
                {
                    *sum += part.share * range;
                }
                parts.push(part);
            }
            let halves =
                |part: &Part| f64::from(1 << part.rough_axes.iter().filter(|&&own| own).count());
            let count: f64 = open.iter().map(halves).sum();
            let expected: f64 =
                open.iter().map(|part| part.work * (0.5 * halves(part)).max(1.0)).sum();
            if open.is_empty()
                || count * WORK_OF_BOUNDS + expected > work
                || halvings == MOST_HALVINGS[dims - 1]
            {
                break;
            }
            work -= count * WORK_OF_BOUNDS;
            open = open.iter().flat_map(|part| self.halves(part, work)).collect();
        }

        let is_in_doubt = (0..MAX_VARIABLES).any(|v| {
            let unresolved: f64 = open.iter().map(|part| part.error(v, &variation)).sum();
            let matters = open.iter().any(|part| part.details[v] > DOUBTFUL[1] * self.ranges[v]);
            matters && unresolved > DOUBTFUL[0] * variation[v]
        });
        if open.iter().map(|part| part.work).sum::<f64>() > 2.0 * work {
            for part in &mut open {
                part.switches.clear();
                part.is_flat = [false; 3];
                part.is_flat_within = [false; 3];
            }
            open.retain(|part| part.share < 1.0);
        }
        parts.append(&mut open);
        Plan { parts, is_in_doubt }
    }

    fn halves(&mut self, whole: &Part, work: f64) -> Vec<Part> {
        let mut all = vec![whole.ends];
        for axis in (0..3).filter(|&axis| whole.rough_axes[axis]) {
            let [low, high] = whole.ends[axis];
            let with = |mut ends: Ends, half: [f64; 2]| {
                ends[axis] = half;
                ends
            };
            let middle = 0.5 * (low + high);
            all = all
                .into_iter()
                .flat_map(|ends| [with(ends, [low, middle]), with(ends, [middle, high])])
                .collect();
        }
        let share = whole.share / all.len() as f64;
        all.into_iter().map(|ends| self.part(ends, share, work)).collect()
    }

    /// `most_work` is what the cell has left.
    fn part(&mut self, ends: Ends, share: f64, most_work: f64) -> Part {
        let dims = self.space.mesh.dims();
        let bounds = self.bounds.within(&self.space.extents(&ends));
        let switches = bounds.switches.clone();
        let orders = orders::best(&switches, dims);

        let mut rough_axes = [false; 3];
        let mut may_hide = false;
        for bend in &bounds.bends {
            for axis in (0..dims).filter(|&axis| bend.argument.change(axis, 1.0) > bend.limit) {
                rough_axes[axis] = true;
                may_hide |= !bend.is_root;
            }
        }
        let cross = orders.iter().any(|&order| orders::may_cross(&switches, order));
        for switch in &switches {
            let curvature =
                orders.iter().map(|&order| orders::curvature(switch, order)).fold(0.0, f64::max);
            let slopes = orders::slopes(switch);
            // Halving y would bring a graph y = f(x) no nearer to a plane.
            let helps = |slope: &Interval| cross || curvature >= 1.0 && !slope.is_point();
            let sizes = slopes.map(|slope| if helps(&slope) { slope.most() } else { 0.0 });
            let largest = sizes.into_iter().fold(0.0, f64::max);
            for axis in 0..dims {
                rough_axes[axis] |= helps(&slopes[axis]) && sizes[axis] >= 0.25 * largest;
            }
            may_hide |= curvature > MILD_CURVATURE;
        }
        for axis in 0..dims {
            rough_axes[axis] &= ends[axis][1] - ends[axis][0] > 16.0 * self.space.margin(axis);
        }

        let is_flat_within =
            [0, 1, 2].map(|axis| bounds.results().all(|result| result.slopes[axis].is_zero()));
        let is_flat = [0, 1, 2].map(|axis| {
            let tilts = |switch: &Switch| {
                orders::is_oblique(switch) && !switch.level.slopes[axis].is_zero()
            };
            is_flat_within[axis] && !switches.iter().any(tilts)
        });
        let flips = [0, 1, 2].map(|axis| {
            let along = switches.iter().filter(|switch| !switch.level.slopes[axis].is_zero());
            along.map(|switch| switch.flips).sum::<f64>()
        });
        let points = |axis: usize| {
            (1.0 + flips[axis]) * if is_flat[axis] { 1.0 } else { POINTS[dims - 1] as f64 }
        };
        let of_flips =
            WORK_OF_A_FLIP * (0..dims).map(|axis| flips[axis] / points(axis)).fold(0.0, f64::max);
        let work = (0..dims).map(points).product::<f64>() * (1.0 + of_flips);
        if work > 2.0 * most_work {
            // Halving would not make it cheaper, and so ends the plan.
            rough_axes[..dims].fill(true);
            may_hide = true;
        }
        let details = of_results(bounds, |result| {
            result.range.width() - result.slopes.iter().map(|slope| slope.least()).sum::<f64>()
        });
        Part {
            details,
            ends,
            switches,
            orders,
            is_flat,
            // A part that is not resolved may have breaks that are not found.
            is_flat_within: if rough_axes == [false; 3] { is_flat_within } else { is_flat },
            share,
            ranges: ranges(bounds),
            rough_axes,
            may_hide,
            work,
        }
    }
}

impl Part {
    /// What it may add to the error of the cell's average. Near a singular point the range says nothing.
    fn error(&self, result: usize, variation: &Values) -> f64 {
        let range = if self.ranges[result].is_finite() {
            self.ranges[result]
        } else {
            variation[result].max(f64::MIN_POSITIVE)
        };
        self.share * range * if self.may_hide { 1.0 } else { ERROR_OF_A_KINK }
    }
}
