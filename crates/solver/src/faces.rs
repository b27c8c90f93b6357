//! The stabilised velocity and the mass flux on the two faces of a cell along one axis: the paper's
//! "discrete upwind mass flux" (1.28), split as in (1.36). With a bar for the mean of a face's two cells, and δu = η δt ∇pⁿ⁺¹,
//!
//! F = ρ_L v⁺ + ρ_R v⁻, with v⁺ = max(ū, 0) − min(δū, 0) and v⁻ = min(ū, 0) − max(δū, 0).

use kconv_core::field::{Cross, Field};
use kconv_core::grid::{Grid, Row, Spacing};
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;

use crate::iterate::{DENSITY, PRESSURE};
use crate::local_terms::{ETA, EXPLICIT_DIVERGENCE, FaceWeights, LocalTerms};

/// What stays fixed during one step.
pub struct StepInputs<'a, const D: usize> {
    pub grid: &'a Grid,
    pub law: PressureLaw,
    /// At time n.
    pub state: &'a Field<f64>,
    pub dt: f64,
    /// In every cell, unless there are `local` terms.
    pub eta: f64,
    pub local: Option<&'a LocalTerms>,
}

/// The values around one row: ρⁿ and uⁿ, and the iterate's ρ and p. Without `LOCAL` the kernels are
/// compiled for a step that has no local terms.
pub struct Neighbourhood<'a, const D: usize, const LOCAL: bool> {
    pub rho: Cross<'a, f64, D>,
    pub p: Cross<'a, f64, D>,
    pub u: [Cross<'a, f64, D>; D],
    pub old_rho: &'a [f64],
    pub spacing: Spacing<'a, D>,
    pub local: Option<LocalRow<'a, D>>,
    /// δū is this times the sum, over the two cells, of the pressure difference times its
    /// [`Self::mobility`].
    pub shift_factor: f64,
}

pub struct LocalRow<'a, const D: usize> {
    pub eta: Cross<'a, f64, D>,
    pub explicit_divergence: &'a [f64],
    weights: FaceWeights<'a, D>,
}

#[derive(Clone, Copy)]
pub struct Face<S: Simd> {
    /// ρ_L v⁺, never negative.
    pub rightward: S::f64s,
    /// ρ_R v⁻, never positive.
    pub leftward: S::f64s,
    /// The density that δū carries: −∂(mass flux)/∂δū.
    pub shifted_density: S::f64s,
}

impl<S: Simd> Face<S> {
    /// `u` is ū, and `shift` is δū.
    #[inline(always)]
    fn new([rho_left, rho_right]: [S::f64s; 2], u: S::f64s, shift: S::f64s) -> Self {
        Self {
            rightward: rho_left * (u.max(0.0) - shift.min(0.0)),
            leftward: rho_right * (u.min(0.0) - shift.max(0.0)),
            shifted_density: shift.simd_lt(0.0).select(rho_left, rho_right),
        }
    }

    #[inline(always)]
    pub fn mass_flux(&self) -> S::f64s {
        self.rightward + self.leftward
    }

    /// The flux of ρq, with q taken from the cell that each part of the mass comes from.
    #[inline(always)]
    pub fn carrying(&self, left: S::f64s, right: S::f64s) -> S::f64s {
        self.rightward.mul_add(left, self.leftward * right)
    }
}

impl<'a, const D: usize, const LOCAL: bool> Neighbourhood<'a, D, LOCAL> {
    #[inline(always)]
    pub fn new(
        inputs: &StepInputs<'a, D>,
        iterate: &'a Field<f64>,
        row: Row,
        cells: usize,
    ) -> Self {
        let local = match inputs.local {
            _ if !LOCAL => None,
            Some(terms) => Some(LocalRow {
                eta: terms.cells.cross(row, ETA, cells),
                explicit_divergence: terms.cells.cells(row, EXPLICIT_DIVERGENCE, cells),
                weights: terms.face_weights(inputs.grid, row, cells),
            }),
            None => unreachable!("the kernel was chosen for local terms"),
        };
        Self {
            rho: iterate.cross(row, DENSITY, cells),
            p: iterate.cross(row, PRESSURE, cells),
            u: inputs.state.crosses(row, 1, cells),
            old_rho: inputs.state.cells(row, 0, cells),
            spacing: inputs.grid.spacing(row, cells),
            local,
            shift_factor: 0.25 * if LOCAL { 1.0 } else { inputs.eta } * inputs.dt,
        }
    }

    /// p(K + 1) − p(K − 1), for the cell K that lies `offset` steps along `axis`.
    #[inline(always)]
    fn pressure_difference<S: Simd>(
        &self,
        simd: S,
        x: usize,
        axis: usize,
        offset: isize,
    ) -> S::f64s {
        self.p.at(simd, x, axis, offset + 1) - self.p.at(simd, x, axis, offset - 1)
    }

    /// Twice the pressure gradient.
    #[inline(always)]
    pub fn double_gradient<S: Simd>(&self, simd: S, x: usize, axis: usize) -> S::f64s {
        self.pressure_difference(simd, x, axis, 0) * self.spacing.inverse(simd, x, axis, 0)
    }

    /// η/h of the cell `offset` steps along `axis`; a uniform η is in `shift_factor` instead.
    #[inline(always)]
    pub fn mobility<S: Simd>(&self, simd: S, x: usize, axis: usize, offset: isize) -> S::f64s {
        let inverse_width = self.spacing.inverse(simd, x, axis, offset);
        match &self.local {
            Some(local) => inverse_width * local.eta.at(simd, x, axis, offset),
            None => inverse_width,
        }
    }

    /// The cell's own η, in a step with local terms.
    #[inline(always)]
    pub fn local_eta<S: Simd>(&self, simd: S, x: usize) -> Option<S::f64s> {
        Some(self.local.as_ref()?.eta.centre(simd, x))
    }

    /// `rho` after a time `dt` of the explicit mass fluxes alone.
    #[inline(always)]
    pub fn after_explicit_fluxes<S: Simd>(
        &self,
        simd: S,
        x: usize,
        rho: S::f64s,
        dt: f64,
    ) -> S::f64s {
        match &self.local {
            Some(local) => load(simd, local.explicit_divergence, x).mul_add(-dt, rho),
            None => rho,
        }
    }

    /// The face between the cells `left` and `left + 1` steps along `axis`. Both of its cells
    /// compute it by the same operations, so their fluxes cancel exactly.
    #[inline(always)]
    fn face<S: Simd>(&self, simd: S, x: usize, axis: usize, left: isize) -> Face<S> {
        let u = &self.u[axis];
        let right = left + 1;
        let shifts = self.pressure_difference(simd, x, axis, left)
            * self.mobility(simd, x, axis, left)
            + self.pressure_difference(simd, x, axis, right) * self.mobility(simd, x, axis, right);
        let mut densities = [self.rho.at(simd, x, axis, left), self.rho.at(simd, x, axis, right)];
        if let Some(local) = &self.local {
            let weight = local.weights.at(simd, x, axis, right as usize);
            densities = [densities[0] * weight, densities[1] * weight];
        }
        Face::new(
            densities,
            (u.at(simd, x, axis, left) + u.at(simd, x, axis, right)) * 0.5,
            shifts * self.shift_factor,
        )
    }

    /// The low and the high face.
    #[inline(always)]
    pub fn faces<S: Simd>(&self, simd: S, x: usize, axis: usize) -> [Face<S>; 2] {
        [self.face(simd, x, axis, -1), self.face(simd, x, axis, 0)]
    }
}

#[cfg(test)]
mod tests {
    use kconv_core::boundary::Boundary;
    use kconv_core::dispatch;
    use kconv_core::equations::Equations;
    use kconv_core::mesh::Mesh;
    use kconv_core::ranks::Alone;
    use kconv_core::slab::Slab;

    use super::*;

    /// ∫ ∇q·v and ∫ q div v for random q and v. With ρ = 1 and η = 0, the mass flux is v̄.
    fn duality_terms<const D: usize>(random: &mut fastrand::Rng, isa: Isa) -> [f64; 2] {
        let mut edges =
            |_| (0..random.usize(2..12)).map(|i| i as f64 + 0.8 * random.f64()).collect();
        let mesh = Mesh::new((0..D).map(&mut edges).collect()).unwrap();
        let sides = (0..D)
            .map(|_| [if random.bool() { Boundary::Wall } else { Boundary::Periodic }; 2])
            .collect();
        let slab = Slab::new(mesh, sides, isa, &Alone);
        let grid = &slab.grid;
        let cells = slab.grid.mesh.cells(0);
        let law = PressureLaw { a: 1.0, gamma: 1.0 };
        let mut state = Field::state(grid, Equations::Barotropic(law), 0);
        let mut iterate = Field::scalars(grid, 2);
        for row in grid.rows() {
            iterate.cells_mut(row, DENSITY, cells).fill(1.0);
            iterate.cells_mut(row, PRESSURE, cells).fill_with(|| random.f64());
            for axis in 1..=D {
                state.cells_mut(row, axis, cells).fill_with(|| random.f64() - 0.5);
            }
        }
        slab.update(&mut state, |_, _| ());
        slab.update(&mut iterate, |_, _| ());

        let inputs = StepInputs::<D> { grid, law, state: &state, dt: 1.0, eta: 0.0, local: None };
        let mut terms = [0.0; 2];
        for row in grid.rows() {
            let around = Neighbourhood::new(&inputs, &iterate, row, grid.padded);
            dispatch!(isa, simd => add_row(simd, &around, grid.padded, &mut terms));
        }
        terms
    }

    fn add_row<S: Simd, const D: usize>(
        simd: S,
        around: &Neighbourhood<D, false>,
        cells: usize,
        terms: &mut [f64; 2],
    ) {
        for (x, axis) in vectors::<S>(cells).flat_map(|x| (0..D).map(move |axis| (x, axis))) {
            let volume = around.spacing.width(simd, x) * around.spacing.area;
            let [low, high] = around.faces(simd, x, axis);
            let divergence =
                (high.mass_flux() - low.mass_flux()) * around.spacing.inverse(simd, x, axis, 0);
            terms[0] +=
                (volume * around.double_gradient(simd, x, axis) * around.u[axis].centre(simd, x))
                    .reduce_sum()
                    / 2.0;
            terms[1] += (volume * around.p.centre(simd, x) * divergence).reduce_sum();
        }
    }

    #[test]
    fn the_gradient_is_dual_to_the_divergence() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut largest = 0.0_f64;
        for isa in Isa::available().repeat(20) {
            for terms in [duality_terms::<1>, duality_terms::<2>, duality_terms::<3>] {
                let [gradient, divergence] = terms(&mut random, isa);
                assert!((gradient + divergence).abs() < 1e-12, "{gradient} + {divergence}");
                largest = largest.max(gradient.abs());
            }
        }
        assert!(largest > 1.0);
    }
}
