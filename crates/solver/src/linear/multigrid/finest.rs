//! From Newton's system to the finest level, and back.
//!
//! Each equation gets back its diagonal and its cell's volume, so that the equations of merged
//! cells can be added. Volumes, densities and pressures are relative, to stay in single precision.

use kconv_core::boundary::ghost_source;
use kconv_core::dispatch;
use kconv_core::field::Field;
use kconv_core::grid::{Grid, Row};
use kconv_core::simd::*;
use kconv_core::slab::{Largest, Slab};

use super::coarsening::LINKS;
use super::level::Level;
use crate::iterate::{DENSITY, PRESSURE};
use crate::linear::system::{INVERSE_DIAGONAL, OFFSETS, System, coefficient};

/// The factor of each equation, and z/w.
const WEIGHT: usize = 0;
const SOFTNESS: usize = 1;
pub const COMPONENTS: usize = 2;

pub struct Scales<const D: usize>(Field<f32>);

impl<const D: usize> Scales<D> {
    pub fn new(grid: &Grid) -> Self {
        Self(Field::scalars(grid, COMPONENTS))
    }

    pub fn assemble(&mut self, system: &System, level: &mut Level<D>) {
        let slab = &level.slab;
        let shape = self.0.shape;
        let grid = &slab.grid;
        let cells = slab.grid.padded;
        // Any cell's values will do, and the first of each row are quick to find.
        let typical = [DENSITY, PRESSURE].map(|component| {
            slab.scan(|row| Largest(system.iterate.cells(row, component, 1)[0])).0
        });
        slab.update(&mut self.0, |row, out| {
            let out = shape.split(out, cells).several();
            dispatch!(grid.isa, simd => scales::<_, D>(simd, grid, system, typical, row, out))
        });

        let scales = &self.0;
        let shape = level.operator.shape;
        slab.compute(&mut level.operator, |row, out| {
            let weight = scales.cells(row, WEIGHT, cells);
            let softness = scales.cross::<D>(row, SOFTNESS, cells);
            let mut out = shape.split(out, cells);
            let [_, mass] = out.several();
            let set = |out: &mut [f32], sign: f32, component, softness: &[f32]| {
                let entries =
                    system.rows.cells(row, component, cells).iter().zip(weight).zip(softness);
                for (out, ((entry, weight), softness)) in out.iter_mut().zip(entries) {
                    *out = sign * entry * weight * softness;
                }
            };
            set(mass, 1.0, INVERSE_DIAGONAL, softness.row(0, 0));
            for axis in 0..D {
                for slot in (0..OFFSETS.len()).filter(|&slot| LINKS.contains(&OFFSETS[slot])) {
                    // On a very short axis a link may end where it starts.
                    let end =
                        ghost_source(OFFSETS[slot], grid.mesh.cells(axis), grid.sides[axis]).0;
                    let sign = if end == 0 { 0.0 } else { -1.0 };
                    set(
                        out.one(),
                        sign,
                        coefficient(axis, slot),
                        softness.row(axis, OFFSETS[slot]),
                    );
                }
            }
        });
        level.complete_operator();
    }

    pub fn set_right_side(&self, r: &Field<f32>, level: &mut Level<D>) {
        self.multiply(&level.slab, WEIGHT, r, &mut level.right_side);
    }

    pub fn get_solution(&self, level: &Level<D>, z: &mut Field<f32>) {
        self.multiply(&level.slab, SOFTNESS, &level.w, z);
    }

    fn multiply(&self, slab: &Slab, scale: usize, from: &Field<f32>, to: &mut Field<f32>) {
        let cells = slab.grid.padded;
        let shape = to.shape;
        slab.update(to, |row, out| {
            let factors = self.0.cells(row, scale, cells).iter().zip(from.cells(row, 0, cells));
            for (out, (scale, value)) in shape.split(out, cells).one().iter_mut().zip(factors) {
                *out = scale * value;
            }
        });
    }
}

#[inline(always)]
fn scales<S: Simd, const D: usize>(
    simd: S,
    grid: &Grid,
    system: &System,
    [typical_rho, typical_p]: [f64; 2],
    row: Row,
    [weight, softness]: [&mut [f32]; COMPONENTS],
) {
    let cells = grid.padded;
    let rho = system.iterate.cells(row, DENSITY, cells);
    let p = system.iterate.cells(row, PRESSURE, cells);
    let time_share = system.rows.cells(row, INVERSE_DIAGONAL, cells);
    let spacing = grid.spacing::<D>(row, cells);
    let area = spacing.area / (typical_rho * grid.smallest_width.powi(D as i32));
    for x in vectors::<S>(cells) {
        let diagonal = load(simd, rho, x) / load_widened(simd, time_share, x);
        store_narrowed::<S>(weight, x, diagonal * spacing.width(simd, x) * area);
        store_narrowed::<S>(softness, x, splat(simd, typical_p) / load(simd, p, x));
    }
}
