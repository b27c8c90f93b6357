//! Which cells have a positive density and pressure, and what is done for those that do not.

use bytemuck::{Pod, Zeroable};
use kconv_core::dispatch;
use kconv_core::equations::{System, Values, squared, vector_of};
use kconv_core::field::{Field, Shape};
use kconv_core::grid::{GHOST, Row};
use kconv_core::simd::*;
use kconv_core::slab::{Reduction, Slab};

use crate::strip::lines;

/// A density that falls for ever, as in a vacuum, stops here. That leaves its pressure room too.
const DENSITY_FLOOR: f64 = 1e-280;

/// Of primitive variables. False for a NaN.
#[inline(always)]
pub fn is_admissible<S: Simd, G: System, const D: usize>(primitive: &Values<S>) -> S::mask64s {
    let has_mass = primitive[0].simd_ge(DENSITY_FLOOR);
    if G::HAS_ENERGY { has_mass & primitive[1 + D].simd_ge(f64::MIN_POSITIVE) } else { has_mass }
}

/// Of conserved variables, without a division. It may be false for an admissible cell near a vacuum, or
/// where the kinetic energy is nearly all there is.
#[inline(always)]
pub fn is_surely_admissible<S: Simd, G: System, const D: usize>(
    conserved: &Values<S>,
) -> S::mask64s {
    const SAFE: f64 = 1e-100;
    let rho = conserved[0];
    let has_mass = rho.simd_ge(SAFE);
    if !G::HAS_ENERGY {
        return has_mass;
    }
    let energy = conserved[1 + D];
    has_mass
        & energy.simd_ge(SAFE)
        & (rho * energy * (2.0 - 1e-12)).simd_gt(squared(&vector_of::<S, D>(conserved)))
}

/// Mends the cells of a row that only the range or the rounding of `f64` has made inadmissible. This adds
/// no more than rounding does.
#[cold]
pub fn apply_floors(shape: &Shape, dims: usize, row: &mut [f64], cells: std::ops::Range<usize>) {
    for x in cells {
        let at = |variable: usize| variable * shape.component_len + GHOST + x;
        let rho = row[at(0)];
        if rho > 0.0 && rho < DENSITY_FLOOR {
            for variable in 0..shape.components {
                row[at(variable)] = row[at(variable)] / rho * DENSITY_FLOOR;
            }
        }
        if shape.components > 1 + dims && rho > 0.0 {
            let kinetic: f64 =
                (1..=dims).map(|i| 0.5 * row[at(i)] * (row[at(i)] / row[at(0)])).sum();
            let rounding = 8.0 * f64::EPSILON * kinetic + 1e-20 * DENSITY_FLOOR;
            let energy = &mut row[at(1 + dims)];
            if (*energy - kinetic).abs() < rounding {
                *energy = kinetic + rounding;
            }
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Count(u64);

impl Reduction for Count {
    const ORDERED: bool = false;

    fn merge(self, next: Self) -> Self {
        Self(self.0 + next.0)
    }
}

/// Marks the inadmissible cells of `state` with a 1, and returns how many cells are marked now.
pub fn mark<G: System, const D: usize>(
    slab: &Slab,
    gas: G,
    state: &Field<f64>,
    marks: &mut Field<f64>,
) -> u64 {
    let grid = &slab.grid;
    let shape = marks.shape;
    let of_row = |row: Row, out: &mut [f64]| {
        let marks = shape.split(out, grid.padded).one();
        dispatch!(grid.isa, simd => mark_row::<_, G, D>(simd, gas, state, row, marks));
        Count(marks[..grid.mesh.cells(0)].iter().sum::<f64>() as u64)
    };
    slab.update(marks, of_row).0
}

#[inline(always)]
fn mark_row<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    state: &Field<f64>,
    row: Row,
    marks: &mut [f64],
) {
    let conserved = lines!(G::variables(D), variable => state.cells(row, variable, marks.len()));
    for x in vectors::<S>(marks.len()) {
        let primitive = gas.primitive::<S, D>(G::load::<S, D>(simd, &conserved, x));
        let is_fine = is_admissible::<S, G, D>(&primitive);
        store(marks, x, is_fine.select(load(simd, marks, x), splat(simd, 1.0)));
    }
}
