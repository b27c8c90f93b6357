//! The fluxes through the faces of a strip of cells, along one axis.
//!
//! Along y and z a sweep moves from strip to strip, and so loads two strips and reconstructs one strip ahead.

use kconv_core::dispatch;
use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::grid::Grid;
use kconv_core::simd::*;
use kconv_settings::method::{Explicit, Flux, Reconstruction};

use crate::buffers::SweepBuffers;
use crate::flux::{self, Diffusion, Faces, Shocks};
use crate::flux_correction::FluxCorrection;
use crate::open_ends::far_field_faces;
use crate::primitive::{fill_thermal, load_primitive};
use crate::reconstruction::velocity_bound::bound_velocities;
use crate::reconstruction::{self, Stencil, WaveBuffers, deviation};
use crate::steady::Profile;
use crate::strip::{FaceLine, MARGIN, Place, Prefetch, Strip};

pub struct Sweep<'a, G, const D: usize> {
    pub grid: &'a Grid,
    pub gas: G,
    pub method: Explicit,
    pub diffusion: Diffusion,
    pub state: &'a Field<f64>,
    /// Not zero in the cells whose faces take first-order fluxes.
    pub troubled: Option<&'a Field<f64>>,
    pub shocks: Option<&'a Shocks>,
    pub correction: Option<&'a FluxCorrection<G, D>>,
    /// Of an equilibrium.
    pub steady: Option<&'a Profile>,
    /// Whether WENO's velocities are bounded.
    pub bounds_velocities: bool,
}

impl<G: System, const D: usize> Sweep<'_, G, D> {
    fn is_first_order(&self) -> bool {
        self.method.reconstruction == Reconstruction::Constant
    }

    /// Fills the buffers as if the sweep had just been at the strip before `place`.
    pub fn start_before(&self, buffers: &mut SweepBuffers, place: Place, axis: usize) {
        for j in -2..=0 {
            self.load_strip(buffers, place, axis, j);
        }
        self.reconstruct_strip(buffers, place, axis, -1);
        self.load_strip(buffers, place, axis, 1);
        self.reconstruct_strip(buffers, place, axis, 0);
        self.fluxes_above(buffers, place, axis, -1, self.ahead([self.soon_loaded(place, axis); 2]));
    }

    /// From the cell averages to their primitive variables.
    pub fn load(&self, buffers: &mut SweepBuffers, place: Place, axis: usize) {
        if axis > 0 {
            self.load_strip(buffers, place, axis, 2);
        } else if D == 1 {
            self.load_cells(
                place.index(self.state, 0, 0),
                place.cells,
                true,
                &mut buffers.primitive[0],
            );
        }
    }

    /// From those to the states on both sides of each face.
    pub fn reconstruct(&self, buffers: &mut SweepBuffers, place: Place, axis: usize) {
        match axis {
            0 => self.reconstruct_along_x(buffers, place),
            _ => self.reconstruct_strip(buffers, place, axis, 1),
        }
    }

    /// From those to the fluxes. Meanwhile two strips are fetched into the cache.
    pub fn fluxes(
        &self,
        buffers: &mut SweepBuffers,
        place: Place,
        axis: usize,
        soon_used: [Address; 2],
    ) {
        match axis {
            0 => self.fluxes_along_x(buffers, place, self.ahead(soon_used)),
            _ => self.fluxes_above(buffers, place, axis, 0, self.ahead(soon_used)),
        }
    }

    #[inline(always)]
    pub fn soon_loaded(&self, place: Place, axis: usize) -> Address {
        let (axis, j) = if axis == 0 { (1, 1) } else { (axis, 4) };
        Address::of(self.state.values(), place.index(self.state, axis, j))
    }

    pub fn ahead(&self, strips: [Address; 2]) -> Prefetch {
        Prefetch { strips, component_len: self.state.shape.component_len }
    }

    /// Here and below, j counts strips along `axis` from `place`.
    fn fluxes_above(
        &self,
        buffers: &mut SweepBuffers,
        place: Place,
        axis: usize,
        j: isize,
        ahead: Prefetch,
    ) {
        let SweepBuffers { primitive, left, right, flux_below, flux_above, other_flux, .. } =
            buffers;
        let averages = Faces {
            axis,
            count: place.cells,
            left: primitive[0].from(MARGIN),
            right: primitive[1].from(MARGIN),
            has_sound_speeds: false,
            ahead,
        };
        std::mem::swap(flux_below, flux_above);
        self.fluxes_through(
            FaceLine { place, axis, offset: j, count: place.cells },
            averages,
            [left, right],
            [flux_above, other_flux],
        );
    }

    /// Strip j becomes the last of the three.
    fn load_strip(&self, buffers: &mut SweepBuffers, place: Place, axis: usize, j: isize) {
        buffers.primitive.rotate_left(1);
        // The sweep along y leaves each strip for the fluxes along x.
        let has_ends = axis == 1;
        self.load_cells(
            place.index(self.state, axis, j),
            place.cells,
            has_ends,
            &mut buffers.primitive[2],
        );
    }

    /// Strip j is the middle one of the three.
    fn reconstruct_strip(&self, buffers: &mut SweepBuffers, place: Place, axis: usize, j: isize) {
        let SweepBuffers {
            primitive,
            left,
            right,
            next_left,
            flux_along_x: scratch,
            waves,
            about_equilibrium,
            ..
        } = buffers;
        std::mem::swap(left, next_left);
        let stencil = Stencil {
            count: place.cells,
            primitive: primitive.each_ref().map(|strip| strip.from(MARGIN)),
            conserved: self.state,
            first: place.index(self.state, axis, j),
            axis,
        };
        self.reconstruct_cells(&stencil, (waves, about_equilibrium), [right, next_left, scratch]);
    }

    /// In 2D and 3D, the sweep along y has just moved to `place`.
    fn reconstruct_along_x(&self, buffers: &mut SweepBuffers, place: Place) {
        // The faces j + ½ have their fluxes, so the buffers of their states are free.
        let SweepBuffers {
            primitive: [own, ..],
            left: high,
            right: low,
            flux_along_x,
            waves,
            about_equilibrium,
            ..
        } = buffers;
        // From the cell before the strip to the one after it.
        let stencil = Stencil {
            count: place.cells + 2,
            primitive: [own.from(MARGIN - 2), own.from(MARGIN - 1), own.from(MARGIN)],
            conserved: self.state,
            first: place.index(self.state, 0, -1),
            axis: 0,
        };
        self.reconstruct_cells(&stencil, (waves, about_equilibrium), [low, high, flux_along_x]);
    }

    fn fluxes_along_x(&self, buffers: &mut SweepBuffers, place: Place, ahead: Prefetch) {
        let SweepBuffers {
            primitive: [own, ..],
            left: high,
            right: low,
            flux_along_x,
            other_flux,
            ..
        } = buffers;
        let averages = Faces {
            axis: 0,
            count: place.cells + 1,
            left: own.from(MARGIN - 1),
            right: own.from(MARGIN),
            has_sound_speeds: false,
            ahead,
        };
        self.fluxes_through(
            FaceLine { place, axis: 0, offset: -1, count: averages.count },
            averages,
            [high, low],
            [flux_along_x, other_flux],
        );
    }

    fn reconstruct_cells(
        &self,
        stencil: &Stencil,
        (waves, [first, second]): (&mut WaveBuffers, &mut [Box<Strip>; 2]),
        [low, high, scratch]: [&mut Strip; 3],
    ) {
        if self.is_first_order() {
            return;
        }
        let Self { grid: &Grid { isa, .. }, gas, method, .. } = *self;
        let reconstruction = method.reconstruction;
        let mut apply = |stencil: &Stencil, faces: [&mut Strip; 3]| {
            reconstruction::apply::<G, D>(reconstruction, isa, gas, stencil, waves, faces)
        };
        match self.steady {
            None | Some(Profile::Constant) => apply(stencil, [low, high, scratch]),
            Some(Profile::Limited(steady)) => {
                let straightened =
                    deviation::straightened(reconstruction, isa, stencil, steady, [first, second]);
                apply(&straightened, [low, high, scratch]);
            }
            Some(Profile::Weno { conserved, deviation }) => {
                apply(&Stencil { conserved: deviation, ..*stencil }, [low, high, scratch]);
                deviation::add_weno(
                    isa,
                    &Stencil { conserved, ..*stencil },
                    [low, high],
                    [first, second, scratch],
                );
            }
        }
        if reconstruction.is_weno() {
            stencil.to_primitive::<G, D>(isa, gas, [low, high]);
        }
        if self.bounds_velocities {
            dispatch!(isa, simd => bound_velocities::<_, G, D>(simd, gas, stencil, [low, high]));
        }
        fill_thermal::<G, D>(isa, gas, low, stencil.count);
        fill_thermal::<G, D>(isa, gas, high, stencil.count);
    }

    /// `averages` has the cells' own states, and `left` and `right` the reconstructed ones.
    fn fluxes_through(
        &self,
        line: FaceLine,
        averages: Faces,
        [left, right]: [&mut Strip; 2],
        [out, scratch]: [&mut Strip; 2],
    ) {
        // Along x, both strips start with the cell on the left of the first face.
        let first_right = usize::from(line.axis == 0);
        if let Some(troubled) = self.troubled {
            lower_order(troubled, line, averages, [left, right], first_right);
        }
        let reconstructed =
            Faces { left: left.from(0), right: right.from(first_right), ..averages };
        let faces = if self.is_first_order() { averages } else { reconstructed };
        self.through(self.method.flux, faces, out);
        self.amend(line, faces, [out, scratch]);
    }

    pub fn through(&self, flux: Flux, faces: Faces, out: &mut Strip) {
        flux::through::<G, D>(flux, self.diffusion, self.grid.isa, self.gas, faces, out)
    }

    /// Changes the fluxes `out` across strong shocks and at a far field, and adds the correction.
    pub fn amend(&self, line: FaceLine, faces: Faces, [out, scratch]: [&mut Strip; 2]) {
        if let Some(shocks) = self.shocks {
            let by_hll = |part, hll: &mut Strip| self.through(Flux::Hll, faces.part(part), hll);
            dispatch!(self.grid.isa, simd => shocks.mend(simd, line, [out, scratch], by_hll));
        }
        // Only the exact flux knows that a shock which has left is gone, and sends nothing back.
        for part in far_field_faces(self.grid, line) {
            self.through(Flux::Godunov, faces.part(part.clone()), scratch);
            // Uniform gas keeps one flux on all its faces, and so stays as it is.
            for face in part.clone().filter(|&face| !faces.is_uniform(face, G::variables(D))) {
                for (own, exact) in out.0.iter_mut().zip(&scratch.0) {
                    own[face] = exact[face - part.start];
                }
            }
        }
        if let Some(correction) = self.correction {
            correction.add_to(self.grid.isa, line, self.troubled, out);
        }
    }

    /// The primitive variables of some cells from `first` on, with two more at each end if `has_ends`.
    fn load_cells(&self, first: usize, cells: usize, has_ends: bool, out: &mut Strip) {
        let Self { grid: &Grid { isa, .. }, gas, state, .. } = *self;
        dispatch!(isa, simd => if has_ends {
            load_primitive::<_, G, D>(simd, gas, state, first - 2, 2, out, MARGIN - 2);
            load_primitive::<_, G, D>(simd, gas, state, first, cells + 2, out, MARGIN);
        } else {
            load_primitive::<_, G, D>(simd, gas, state, first, cells, out, MARGIN);
        });
        let needs_sound_speeds = self.is_first_order()
            || self.bounds_velocities
            || self.troubled.is_some()
            || self.method.reconstruction == Reconstruction::CharacteristicWeno5;
        if needs_sound_speeds {
            fill_thermal::<G, D>(isa, gas, out, MARGIN + cells + 2);
        }
    }
}

/// Gives the faces of the troubled cells the averages on both sides.
#[cold]
pub fn lower_order(
    troubled: &Field<f64>,
    faces: FaceLine,
    averages: Faces,
    [left, right]: [&mut Strip; 2],
    first_right: usize,
) {
    for face in (0..faces.count).filter(|&face| faces.touches(troubled, face)) {
        for line in 0..left.0.len() {
            left.0[line][face] = averages.left.line(line, faces.count)[face];
            right.0[line][first_right + face] = averages.right.line(line, faces.count)[face];
        }
    }
}
