//! A random step to linearise, and a plain product with its matrix.

use kconv_core::boundary::{Boundary, ghost_source};
use kconv_core::dispatch;
use kconv_core::equations::Equations;
use kconv_core::field::Field;
use kconv_core::mesh::Mesh;
use kconv_core::pressure::PressureLaw;
use kconv_core::ranks::Alone;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::state::State;
use kconv_settings::method::{EtaRule, SemiImplicitSettings, TimeStep};

use crate::eta::Eta;
use crate::faces::StepInputs;
use crate::iterate::{DENSITY, PRESSURE};
use crate::linear::system::{OFFSETS, coefficient, new_system};
use crate::local_terms::LocalTerms;
use crate::mass_balance::{Measures, linearise};

const LAW: PressureLaw = PressureLaw { a: 1.3, gamma: 1.7 };

/// Vectors hold one value for each cell, with x fastest.
pub struct Problem<const D: usize> {
    pub slab: Slab<'static>,
    /// The point at which to linearise.
    pub rho: Vec<f64>,
    state: Field<f64>,
    local: Option<LocalTerms>,
    dt: f64,
}

impl<const D: usize> Problem<D> {
    /// On cells about 1 wide, so that `dt` is about the Courant number.
    pub fn new(random: &mut fastrand::Rng, isa: Isa, dt: f64) -> Self {
        let has_local_terms = random.bool();
        let mut edges = |_| {
            (0..random.usize(2..[40, 20, 10][D - 1]))
                .map(|i| i as f64 + 0.5 * random.f64())
                .collect()
        };
        let mesh = Mesh::new((0..D).map(&mut edges).collect()).unwrap();
        let kinds = [Boundary::Periodic, Boundary::Wall, Boundary::Outflow];
        let sides = (0..D).map(|_| [kinds[random.usize(..2 + usize::from(has_local_terms))]; 2]);
        let slab = Slab::new(mesh, sides.collect(), isa, &Alone).in_chunks(2);
        let grid = &slab.grid;
        let cells = slab.grid.mesh.cells(0);
        let mut state = State::new(grid, Equations::Barotropic(LAW), crate::LAYOUT);
        for (row, variable) in
            grid.rows().flat_map(|row| (0..=D).map(move |variable| (row, variable)))
        {
            let least = if variable == 0 { 1.0 } else { -0.5 };
            state.field.cells_mut(row, variable, cells).fill_with(|| least + random.f64());
        }
        slab.update(&mut state.field, |_, _| ());
        let local = has_local_terms.then(|| {
            let defaults = SemiImplicitSettings::with_defaults(TimeStep::Sufficient);
            let eta = Eta::new(&SemiImplicitSettings { eta: EtaRule::Local, ..defaults }, 1.0);
            let mut terms = LocalTerms::new(grid);
            terms.prepare::<D>(&slab, &state, eta);
            terms
        });
        let rho = (0..grid.mesh.cell_count()).map(|_| 1.0 + random.f64()).collect();
        Self { slab, rho, state: state.field, local, dt }
    }

    pub fn inputs(&self) -> StepInputs<'_, D> {
        let grid = &self.slab.grid;
        let local = self.local.as_ref();
        StepInputs { grid, law: LAW, state: &self.state, dt: self.dt, eta: 1.5, local }
    }

    pub fn iterate(&self, rho: &[f64]) -> Field<f64> {
        let grid = &self.slab.grid;
        let cells = self.slab.grid.mesh.cells(0);
        let mut iterate = Field::scalars(grid, 2);
        for (row, rho) in grid.rows().zip(rho.chunks(cells)) {
            iterate.cells_mut(row, DENSITY, cells).copy_from_slice(rho);
            let pressures = iterate.cells_mut(row, PRESSURE, cells);
            for (p, &rho) in pressures.iter_mut().zip(rho) {
                *p = LAW.pressure(rho);
            }
        }
        self.slab.update(&mut iterate, |_, _| ());
        iterate
    }

    pub fn system(&self) -> (Field<f32>, Measures) {
        let inputs = self.inputs();
        let iterate = self.iterate(&self.rho);
        let mut system = new_system(inputs.grid);
        let isa = inputs.grid.isa;
        let shape = system.shape;
        let measures = self.slab.compute(&mut system, |row, out| match inputs.local {
            None => dispatch!(isa, simd => linearise::<_, D, false, true>(simd, &inputs, &iterate, &shape, row, out)),
            Some(_) => dispatch!(isa, simd => linearise::<_, D, true, true>(simd, &inputs, &iterate, &shape, row, out)),
        });
        (system, measures)
    }

    pub fn vector(&self, field: &Field<f32>, component: usize) -> Vec<f64> {
        let grid = &self.slab.grid;
        let values = grid.rows().flat_map(|row| field.cells(row, component, grid.mesh.cells(0)));
        values.map(|&value| f64::from(value)).collect()
    }

    /// Az, by cell numbers and without ghost cells.
    pub fn multiply(&self, system: &Field<f32>, z: &[f64]) -> Vec<f64> {
        let grid = &self.slab.grid;
        let mut product = z.to_vec();
        let mut stride = 1;
        for axis in 0..D {
            let cells = grid.mesh.cells(axis);
            for (slot, offset) in OFFSETS.into_iter().enumerate() {
                for (cell, entry) in self.vector(system, coefficient(axis, slot)).iter().enumerate()
                {
                    let index = cell / stride % cells;
                    let other = ghost_source(index as isize + offset, cells, grid.sides[axis]).0;
                    product[cell] += entry * z[cell - index * stride + other * stride];
                }
            }
            stride *= cells;
        }
        product
    }
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
}
