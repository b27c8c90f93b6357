//! The velocity and the temperature of a state.

use crate::equations::{Equations, Euler, Form, MAX_VARIABLES, System};
use crate::field::{NextRow, Shape};
use crate::grid::{GHOST, Row};
use crate::simd::*;
use crate::terms::interface::Input;

#[inline(always)]
pub fn of_row<S: Simd, const D: usize>(
    simd: S,
    equations: Equations,
    input: Input,
    row: Row,
    (shape, cells): (&Shape, usize),
    out: &mut [f64],
) {
    let mut stored: [&[f64]; MAX_VARIABLES] = [&[]; _];
    for variable in 0..D + 1 + usize::from(equations.has_entropy()) {
        stored[variable] = input.field.cells(row, variable, cells);
    }
    let next_in = NextRow::new(stored[0], &input.field.shape);
    let next_out = NextRow::new(&out[GHOST..], shape);
    let mut out = shape.split(out, cells);
    let u = out.several::<D>();
    match (input.form, equations) {
        (Form::Primitive, _) => {
            for axis in 0..D {
                u[axis].copy_from_slice(stored[1 + axis]);
            }
        }
        (Form::Conserved, Equations::Barotropic(_)) => {
            for x in vectors::<S>(cells) {
                next_in.prefetch(x, 1 + D);
                next_out.prefetch(x, D);
                let volume = load(simd, stored[0], x).recip();
                for axis in 0..D {
                    store(u[axis], x, load(simd, stored[1 + axis], x) * volume);
                }
            }
        }
        (Form::Conserved, Equations::Euler { gamma }) => {
            let temperature = out.one();
            for x in vectors::<S>(cells) {
                next_in.prefetch(x, 2 + D);
                next_out.prefetch(x, 1 + D);
                let primitive =
                    Euler { gamma }.primitive::<S, D>(Euler::load::<S, D>(simd, &stored, x));
                for axis in 0..D {
                    store(u[axis], x, primitive[1 + axis]);
                }
                store(temperature, x, primitive[1 + D] * primitive[0].recip());
            }
        }
    }
}
