//! Buffers for a part of a row, short enough that a dozen of them stay in the fastest cache.

use kconv_core::equations::{MAX_VARIABLES, System};
use kconv_core::field::{Field, Value};
use kconv_core::grid::{Grid, Row};
use kconv_core::simd::*;
use kconv_core::terms::Rates;

pub const WIDTH: usize = Rates::WIDTH;
/// Room before the first cell, which starts a cache line.
pub const MARGIN: usize = 8;
/// With room for the cells beyond both ends.
pub const LINE: usize = WIDTH + 3 * MARGIN;

/// Up to [`WIDTH`] cells of a row.
#[derive(Clone, Copy)]
pub struct Place {
    pub row: Row,
    pub x: usize,
    pub cells: usize,
}

impl Place {
    pub fn of(rates: &Rates) -> Self {
        Self { row: rates.row, x: rates.cells.start, cells: rates.cells.len() }
    }

    pub fn all_in(grid: &Grid, row: Row) -> impl Iterator<Item = Self> + use<> {
        let cells = grid.mesh.cells(0);
        (0..cells).step_by(WIDTH).map(move |x| Self { row, x, cells: WIDTH.min(cells - x) })
    }

    /// Where its first density is in `field`, once it is moved by `offset` cells along `axis`.
    #[inline(always)]
    pub fn index<T: Value>(self, field: &Field<T>, axis: usize, offset: isize) -> usize {
        field.index_near(self.row, self.x, 0, axis, offset)
    }
}

/// `count` faces across `axis`. The first lies after the cell `offset` steps along that axis from the
/// first cell of `place`.
#[derive(Clone, Copy)]
pub struct FaceLine {
    pub place: Place,
    pub axis: usize,
    pub offset: isize,
    pub count: usize,
}

impl FaceLine {
    /// The first component of `field`, in the cells on the left and on the right.
    pub fn sides<T: Value>(self, field: &Field<T>) -> [&[T]; 2] {
        [0, 1].map(|side| {
            &field.values()[self.place.index(field, self.axis, self.offset + side)..][..self.count]
        })
    }

    /// Whether either cell of a face is marked.
    pub fn touches(self, marks: &Field<f64>, face: usize) -> bool {
        self.sides(marks).iter().any(|side| side[face] != 0.0)
    }
}

/// A line of values for each variable, and one more: see [`sound_line`].
#[repr(C, align(64))]
pub struct Strip(pub [[f64; LINE]; MAX_VARIABLES + 1]);

/// The line after the variables. The split scheme keeps the sound speeds of its faces there.
#[inline(always)]
pub fn sound_line<G: System, const D: usize>() -> usize {
    G::variables(D)
}

impl Strip {
    pub fn boxed() -> Box<Self> {
        Box::new(Self([[0.0; _]; _]))
    }

    /// The first `count` entries of each line, in the order of [`turned`].
    #[inline(always)]
    pub fn turned_lines_mut<const D: usize>(
        &mut self,
        axis: usize,
        count: usize,
    ) -> [&mut [f64]; MAX_VARIABLES + 1] {
        let [rho, u, v, w, fifth, sixth] = &mut self.0;
        let [first, second, third] = match (D, axis) {
            (2, 1) => [v, u, w],
            (3, 1) => [v, w, u],
            (3, 2) => [w, u, v],
            _ => [u, v, w],
        };
        [
            &mut rho[..count],
            &mut first[..count],
            &mut second[..count],
            &mut third[..count],
            &mut fifth[..count],
            &mut sixth[..count],
        ]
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
    pub fn skip(self, entries: usize) -> Self {
        Self { first: self.first + entries, ..self }
    }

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

/// δt/h of the cells of a strip.
#[derive(Clone, Copy)]
pub enum Ratios<'a> {
    /// δt, and 1/h from the first cell on.
    AlongX(f64, &'a [f64]),
    Equal(f64),
}

impl<'a> Ratios<'a> {
    /// `first_cell` is the index of the strip's first cell along `axis`.
    #[inline(always)]
    pub fn new(grid: &'a Grid, dt: f64, axis: usize, first_cell: isize) -> Self {
        let inverse_widths = grid.inverse_widths_from(axis, first_cell);
        if axis == 0 {
            Self::AlongX(dt, inverse_widths)
        } else {
            Self::Equal(dt * inverse_widths[0])
        }
    }

    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, x: usize) -> S::f64s {
        match self {
            Self::AlongX(dt, inverse_widths) => load(simd, inverse_widths, x) * dt,
            Self::Equal(ratio) => splat(simd, ratio),
        }
    }
}
