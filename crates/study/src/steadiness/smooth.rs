//! ∂ₜU = −div F + gravity + source, by central differences.

use super::candidate::{Candidate, Point, STEP, Vector, derivative, moved};
use super::imbalance::{self, Fault, Imbalance};

/// Of a flux. Rounding errors of this size are divided by the step.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// For one variable at one point.
#[derive(Clone, Copy, Default)]
struct Sum {
    rate: f64,
    /// The sum of the terms' absolute values.
    size: f64,
    uncertainty: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        self.rate += term;
        self.size += term.abs();
    }
}

pub fn largest(candidate: &Candidate, points: &[Point]) -> Option<Imbalance> {
    let states = candidate.states(points);
    let mut sums = vec![[Sum::default(); 5]; points.len()];
    for ((sums, state), source) in
        sums.iter_mut().zip(&states).zip(candidate.sources(points, &states))
    {
        for ((sum, source), gravity) in sums.iter_mut().zip(source).zip(candidate.gravity(state)) {
            sum.add(source);
            sum.add(gravity);
        }
    }
    let sizes: Vec<Vector> = states.iter().map(|state| candidate.flux_sizes(state)).collect();
    for axis in 0..candidate.dims() {
        let delta = STEP * candidate.length(axis);
        let inviscid = |points: &[Point]| {
            candidate
                .states(points)
                .iter()
                .map(|state| candidate.inviscid_flux(state, axis))
                .collect()
        };
        add_divergence(&mut sums, points, axis, delta, inviscid, |point, variable| {
            sizes[point][variable]
        });
        if candidate.is_viscous() {
            // These fluxes are differences themselves.
            let coefficient = candidate.viscosity.shear
                + candidate.viscosity.bulk
                + candidate.viscosity.conductivity;
            let size = |point: usize, variable: usize| {
                coefficient * sizes[point][variable] / (sizes[point][0] * delta)
            };
            add_divergence(
                &mut sums,
                points,
                axis,
                4.0 * delta,
                |points| candidate.viscous_fluxes(points, axis),
                size,
            );
        }
    }
    let all = sums.iter().zip(points).flat_map(|(sums, &place)| {
        candidate.variables().map(move |variable| {
            let Sum { rate, size, uncertainty } = sums[variable];
            let share = (rate.abs() - uncertainty) / size;
            Imbalance {
                share,
                place,
                dims: candidate.dims(),
                fault: Fault::Changes(variable, rate),
            }
        })
    });
    imbalance::largest(all)
}

/// `size(point, variable)` is what the rounding errors of a flux are relative to.
fn add_divergence(
    sums: &mut [[Sum; 5]],
    points: &[Point],
    axis: usize,
    delta: f64,
    fluxes: impl Fn(&[Point]) -> Vec<Vector>,
    size: impl Fn(usize, usize) -> f64,
) {
    let around = [-2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0]
        .map(|steps| fluxes(&moved(points, axis, steps * delta)));
    for (point, sums) in sums.iter_mut().enumerate() {
        for (variable, sum) in sums.iter_mut().enumerate() {
            let [a, b, c, own, d, e, f] = around.each_ref().map(|fluxes| fluxes[point][variable]);
            let coarse = derivative([a, b, e, f], delta);
            let fine = derivative([b, c, d, e], 0.5 * delta);
            // Beside a kink or a jump one of these is large, and the point says nothing.
            let fourth_difference = (a + f) - 4.0 * (b + e) + 6.0 * own;
            let roughness = (coarse - fine).abs() + fourth_difference.abs() / delta;
            sum.add(-fine);
            sum.uncertainty += 4.0 * roughness + ROUNDING * size(point, variable) / delta;
        }
    }
}
