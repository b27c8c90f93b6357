//! The totals of a state, with the maxima that the time-step rules need.

use kconv_core::dispatch;
use kconv_core::field::Shape;
use kconv_core::grid::{Grid, Row};
use kconv_core::math::Power;
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;
use kconv_core::totals::{Tally, Totals, squared_norm};

/// The peaks in the totals: max (|u| + c)/h with h the cell's smallest width,
pub const ACOUSTIC_RATE: usize = 0;
/// max Σ |u_axis|/h_axis,
pub const ADVECTIVE_RATE: usize = 1;
/// max ρ,
pub const LARGEST_DENSITY: usize = 2;
/// max δt Σ|σ|(−F⁻)/(|K|ρⁿ⁺¹), which the second stability condition keeps below ½,
pub const INFLOW: usize = 3;
/// and max 1/(ηρⁿ⁺¹), which the first keeps below 1.
pub const THINNING: usize = 4;

/// Cells whose p/ρ is computed together, on the stack.
const STRIP: usize = 128;

/// The totals of one row of a state.
pub fn totals<const D: usize>(
    grid: &Grid,
    shape: &Shape,
    law: &PressureLaw,
    row: Row,
    values: &mut [f64],
) -> Totals {
    shape.close_row(grid, values, 0..1 + D);
    dispatch!(grid.isa, simd => tally::<_, D>(simd, grid, shape, law, row, values))
}

#[inline(always)]
fn tally<S: Simd, const D: usize>(
    simd: S,
    grid: &Grid,
    shape: &Shape,
    law: &PressureLaw,
    row: Row,
    values: &mut [f64],
) -> Totals {
    let cells = grid.padded;
    let spacing = grid.spacing::<D>(row, cells);
    let mut values = shape.split(values, cells);
    let densities = values.one();
    let velocities = values.several::<D>();
    let mut tally = Tally::<S, D>::new(simd, law);
    let zero = splat(simd, 0.0);
    let mut powers = [0.0; STRIP];
    for x in vectors::<S>(cells) {
        if x % STRIP == 0 {
            Power::new(law.gamma - 1.0).of_row(grid.isa, law.a, &densities[x..], &mut powers, &[]);
        }
        let mut u = [zero; D];
        let mut advective = zero;
        let mut finest = zero;
        for axis in 0..D {
            u[axis] = load(simd, velocities[axis], x);
            advective = u[axis].abs().mul_add(spacing.inverse(simd, x, axis, 0), advective);
            finest = finest.max(spacing.inverse(simd, x, axis, 0));
        }
        let rho = load(simd, densities, x);
        let p_over_rho = load(simd, &powers, x % STRIP);
        tally.add(spacing.width(simd, x), rho, u, p_over_rho);
        let speed = squared_norm::<S, D>(u).sqrt() + (p_over_rho * law.gamma).sqrt();
        tally.peaks[ACOUSTIC_RATE].note(speed * finest);
        tally.peaks[ADVECTIVE_RATE].note(advective);
        tally.peaks[LARGEST_DENSITY].note(rho);
    }
    tally.finish(spacing.area)
}
