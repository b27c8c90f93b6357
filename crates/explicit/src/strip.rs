//! Buffers for a part of a row, short enough that a dozen of them stay in the fastest cache.

use kconv_core::equations::MAX_VARIABLES;
use kconv_core::field::Field;
use kconv_core::grid::{Grid, Row};
use kconv_core::simd::*;

pub const WIDTH: usize = 128;
/// Room before the first cell, which starts a cache line.
pub const MARGIN: usize = 8;

/// Up to [`WIDTH`] cells of a row.
#[derive(Clone, Copy)]
pub struct Place {
    pub row: Row,
    pub x: usize,
    pub cells: usize,
}

impl Place {
    pub fn all_in(grid: &Grid, row: Row) -> impl Iterator<Item = Self> + use<> {
        let cells = grid.mesh.cells(0);
        (0..cells).step_by(WIDTH).map(move |x| Self { row, x, cells: WIDTH.min(cells - x) })
    }

    /// Where its first density is in `field`, once it is moved by `offset` cells along `axis`.
    #[inline(always)]
    pub fn index(self, field: &Field<f64>, axis: usize, offset: isize) -> usize {
        field.index_near(self.row, self.x, 0, axis, offset)
    }
}

/// A line of values for each variable.
#[repr(C, align(64))]
pub struct Strip(pub [[f64; WIDTH + 3 * MARGIN]; MAX_VARIABLES]);

impl Strip {
    pub fn boxed() -> Box<Self> {
        Box::new(Self([[0.0; _]; _]))
    }

    pub fn from(&self, first: usize) -> Window<'_> {
        Window { strip: self, first }
    }
}

/// A strip, from one of its entries on.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    strip: &'a Strip,
    first: usize,
}

impl<'a> Window<'a> {
    #[inline(always)]
    pub fn line(self, variable: usize, count: usize) -> &'a [f64] {
        &self.strip.0[variable][self.first..][..count]
    }
}

/// Kernels work on whole vectors. What they leave beyond `count` means nothing, and is never used.
#[inline(always)]
pub fn whole_vectors<S: Simd>(count: usize) -> usize {
    count.next_multiple_of(S::f64s::LEN)
}

/// Strips of a field that will soon be needed. The fluxes take long enough to hide their fetching.
#[derive(Clone, Copy)]
pub struct Prefetch {
    pub strips: [Address; 2],
    pub component_len: usize,
}

impl Prefetch {
    /// Call this for each vector. A cache line holds eight values.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, x: usize, variables: usize) {
        for (turn, strip) in self.strips.iter().enumerate() {
            if x % 8 == turn * S::f64s::LEN % 8 {
                for variable in 0..variables {
                    strip.prefetch(variable * self.component_len + x);
                }
            }
        }
    }
}

/// `lines!(variables, variable => line)` gathers a line for each variable. A closure would not be inlined.
macro_rules! lines {
    ($count:expr, $variable:ident => $line:expr) => {{
        let mut lines: [&[f64]; kconv_core::equations::MAX_VARIABLES] = [&[]; _];
        for $variable in 0..$count {
            lines[$variable] = $line;
        }
        lines
    }};
}

pub(crate) use lines;

/// The line that holds a variable, if the components of the velocity are counted from that along `axis`.
#[inline(always)]
pub fn turned<const D: usize>(variable: usize, axis: usize) -> usize {
    if (1..=D).contains(&variable) { 1 + (axis + variable - 1) % D } else { variable }
}
