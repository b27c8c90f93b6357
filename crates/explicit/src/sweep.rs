//! The fluxes through the faces of a strip of cells, along one axis.

use kconv_core::dispatch;
use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::simd::*;
use kconv_settings::method::{Explicit, Reconstruction};

use crate::flux::{self, Faces};
use crate::reconstruction::velocity_bound::bound_velocities;
use crate::reconstruction::{self, Stencil};
use crate::strip::{MARGIN, Place, Prefetch, Strip, Window, lines, whole_vectors};

pub struct Sweep<'a, G, const D: usize> {
    pub isa: Isa,
    pub gas: G,
    pub method: Explicit,
    pub state: &'a Field<f64>,
    /// Not zero in the cells whose faces take first-order fluxes.
    pub troubled: Option<&'a Field<f64>>,
    /// Whether WENO's velocities are bounded.
    pub bounds_velocities: bool,
}

/// One thread's buffers. As it moves along y or z, it computes each state and each flux once.
pub struct SweepBuffers {
    /// The primitive variables of the present strip and of the next two.
    cells: [Box<Strip>; 3],
    /// The states at the high faces of the present strip, and at both faces of the next.
    own_high: Box<Strip>,
    faces: [Box<Strip>; 2],
    /// Through the present strip's low and high faces…
    across: [Box<Strip>; 2],
    /// …and through those between its cells.
    along: Box<Strip>,
}

impl SweepBuffers {
    pub fn new() -> Self {
        Self {
            cells: std::array::from_fn(|_| Strip::boxed()),
            own_high: Strip::boxed(),
            faces: std::array::from_fn(|_| Strip::boxed()),
            across: std::array::from_fn(|_| Strip::boxed()),
            along: Strip::boxed(),
        }
    }

    /// Through the low and the high faces of the present strip's cells.
    pub fn fluxes(&self, axis: usize) -> [Window<'_>; 2] {
        match axis {
            0 => [self.along.from(0), self.along.from(1)],
            _ => [self.across[0].from(0), self.across[1].from(0)],
        }
    }
}

impl<G: System, const D: usize> Sweep<'_, G, D> {
    fn is_first_order(&self) -> bool {
        self.method.reconstruction == Reconstruction::Constant
    }

    /// Makes `buffers` ready to move on to `place`.
    pub fn approach(&self, buffers: &mut SweepBuffers, place: Place, axis: usize) {
        (-4..0).for_each(|offset| self.shift(buffers, place, axis, offset));
    }

    /// Moves on to `place`, and finds its fluxes along `axis`, which is y or z.
    pub fn across(&self, buffers: &mut SweepBuffers, place: Place, axis: usize) {
        self.shift(buffers, place, axis, 0);
    }

    /// Moves on to the strip `offset` steps from `place`, as far as the earlier ones allow.
    fn shift(&self, buffers: &mut SweepBuffers, place: Place, axis: usize, offset: isize) {
        let SweepBuffers { cells, own_high, faces, across, along: scratch } = buffers;
        let index = |field: &Field<f64>, ahead| {
            field.index_near(place.row, place.x, 0, axis, offset + ahead)
        };
        cells.rotate_left(1);
        self.load(index(self.state, 2), place.cells, &mut cells[2]);
        if offset < -2 {
            return;
        }
        std::mem::swap(own_high, &mut faces[1]);
        let [low, high] = faces;
        let primitive = cells.each_ref().map(|cells| cells.from(MARGIN));
        let first = index(self.state, 1);
        self.reconstruct(
            &Stencil { count: place.cells, primitive, conserved: self.state, first, axis },
            [low, high, scratch],
        );
        if offset < -1 {
            return;
        }
        let next = Address::of(self.state.values(), index(self.state, 4));
        let ahead = Prefetch { strips: [next; 2], component_len: self.state.shape.component_len };
        let averages =
            Faces { axis, count: place.cells, left: primitive[0], right: primitive[1], ahead };
        if let Some(marks) = self.troubled {
            lower_order(marks, index(marks, 0), averages, [own_high, low], 0);
        }
        across.swap(0, 1);
        self.fluxes(averages, [own_high.from(0), low.from(0)], &mut across[1]);
    }

    /// Finds the fluxes along x. In 2D and 3D, `buffers` has just moved on to `place`.
    pub fn along(&self, buffers: &mut SweepBuffers, place: Place, ahead: Prefetch) {
        // The states of the present strip across the axis are spent, so their buffers are free.
        let SweepBuffers { cells, faces: [low, _], own_high: high, along, .. } = buffers;
        let before = |field: &Field<f64>| field.index_near(place.row, place.x, 0, 0, -1);
        if D == 1 {
            self.load(before(self.state) + 1, place.cells, &mut cells[0]);
        }
        // From the cell before the strip to the one after it.
        let primitive = [2, 1, 0].map(|back| cells[0].from(MARGIN - back));
        let stencil = Stencil {
            count: place.cells + 2,
            primitive,
            conserved: self.state,
            first: before(self.state),
            axis: 0,
        };
        self.reconstruct(&stencil, [low, high, along]);
        let averages = Faces {
            axis: 0,
            count: place.cells + 1,
            left: primitive[1],
            right: primitive[2],
            ahead,
        };
        if let Some(marks) = self.troubled {
            lower_order(marks, before(marks), averages, [high, low], 1);
        }
        self.fluxes(averages, [high.from(0), low.from(1)], along);
    }

    fn reconstruct(&self, stencil: &Stencil, [low, high, scratch]: [&mut Strip; 3]) {
        if !self.is_first_order() {
            reconstruction::apply::<G, D>(
                self.method.reconstruction,
                self.isa,
                self.gas,
                stencil,
                [low, high, scratch],
            );
            if self.bounds_velocities {
                dispatch!(self.isa, simd => bound_velocities::<_, G, D>(simd, self.gas, stencil, [low, high]));
            }
            self.complete(low, stencil.count);
            self.complete(high, stencil.count);
        }
    }

    fn fluxes(&self, averages: Faces, [left, right]: [Window; 2], out: &mut Strip) {
        let faces =
            if self.is_first_order() { averages } else { Faces { left, right, ..averages } };
        flux::through::<G, D>(self.method.flux, self.isa, self.gas, faces, out);
    }

    fn complete(&self, strip: &mut Strip, count: usize) {
        if !G::HAS_ENERGY {
            let ([rho, others @ ..], count) = (&mut strip.0, count.next_multiple_of(MAX_LANES));
            self.gas.fill_thermal(self.isa, &rho[..count], &mut others[D][..count]);
        }
    }

    /// The primitive variables of some cells from `first` on, and of two more at each end.
    fn load(&self, first: usize, cells: usize, out: &mut Strip) {
        dispatch!(self.isa, simd => {
            self.convert(simd, first - 2, 2, out, MARGIN - 2);
            self.convert(simd, first, cells + 2, out, MARGIN);
        });
        if self.is_first_order() || self.bounds_velocities || self.troubled.is_some() {
            self.complete(out, MARGIN + cells + 2);
        }
    }

    #[inline(always)]
    fn convert<S: Simd>(&self, simd: S, first: usize, count: usize, out: &mut Strip, start: usize) {
        let (count, variables, shape) =
            (whole_vectors::<S>(count), G::variables(D), &self.state.shape);
        let conserved = lines!(variables, v => &self.state.values()[first + v * shape.component_len..][..count]);
        for x in vectors::<S>(count) {
            let values = self.gas.primitive::<S, D>(G::load::<S, D>(simd, &conserved, x));
            for v in 0..variables {
                store(&mut out.0[v], start + x, values[v]);
            }
        }
    }
}

/// Gives the faces of the troubled cells the averages on both sides. `first` is the mark of the first
/// face's left cell, and `lead` the entry of its right state.
#[cold]
fn lower_order(
    marks: &Field<f64>,
    first: usize,
    averages: Faces,
    [left, right]: [&mut Strip; 2],
    lead: usize,
) {
    let (marks, stride) = (&marks.values()[first..], marks.shape.stride(averages.axis));
    for face in (0..averages.count).filter(|&face| marks[face] + marks[face + stride] != 0.0) {
        for line in 0..left.0.len() {
            left.0[line][face] = averages.left.line(line, averages.count)[face];
            right.0[line][lead + face] = averages.right.line(line, averages.count)[face];
        }
    }
}
