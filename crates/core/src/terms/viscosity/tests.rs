//! The terms of `in_cell.rs`, against the differences of the fluxes.

use super::*;
use crate::boundary::Boundary::{self, NoSlip, Outflow, Periodic, Wall};
use crate::equations::Form;
use crate::mesh::Mesh;
use crate::pressure::PressureLaw;
use crate::ranks::Alone;
use crate::simd::Isa;
use crate::state::{Layout, State};
use crate::totals::ViscousBalance;

const VISCOSITY: Viscosity = Viscosity { shear: 0.3, bulk: 0.7, conductivity: 1.1 };
const GAMMA: f64 = 1.4;
const FULL: Equations = Equations::Euler { gamma: GAMMA };
const BAROTROPIC: Equations = Equations::Barotropic(PressureLaw { a: 1.0, gamma: GAMMA });

/// For a gas with ρ = 1, whose `w(component, centre)` is u and then T.
fn prepared(
    slab: &Slab,
    equations: Equations,
    w: impl Fn(usize, [f64; 3]) -> f64,
) -> (Viscous, State) {
    let grid = &slab.grid;
    let layout = Layout { form: Form::Conserved, remembered: 0, derived: 0 };
    let mut state = State::new(grid, equations, layout);
    for row in grid.rows() {
        let cells = 0..grid.mesh.cells(0);
        let mut values = vec![1.0; cells.len()];
        for component in 0..state.variables() - 1 {
            values.extend(cells.clone().map(|x| w(component, grid.centre(row, x))));
        }
        state.set_row(row, &values);
    }
    slab.update(&mut state.field, |_, _| ());
    let mut viscous = Viscous::new(VISCOSITY, None, None, grid, equations);
    viscous.prepare(slab, Input::of(&state, 0.0)).unwrap();
    (viscous, state)
}

/// Those of each variable in a row.
fn rates(
    grid: &Grid,
    (viscous, state): &(Viscous, State),
    row: Row,
) -> (Vec<Vec<f64>>, ViscousBalance) {
    let mut lines = vec![Vec::new(); state.variables()];
    let add = |rates: &mut Rates| viscous.add_rates(grid, &state.field, rates);
    let balance = Rates::in_row(grid, row, add, |rates| {
        for (variable, line) in lines.iter_mut().enumerate() {
            line.extend_from_slice(rates.of(variable));
        }
    });
    (lines, balance)
}

#[track_caller]
fn assert_close(a: f64, b: f64, scale: f64) {
    assert!((a - b).abs() < 1e-11 * scale, "{a}, {b}");
}

/// At T = 1, the entropy that the full system produces is the energy that the barotropic one dissipates.
#[test]
fn the_force_and_its_balance_are_those_of_the_fluxes_on_any_mesh() {
    const SIDES: [[Boundary; 2]; 4] =
        [[Periodic; 2], [Wall, Outflow], [Outflow, NoSlip], [Outflow; 2]];
    let mut random = fastrand::Rng::with_seed(1);
    for isa in Isa::available().repeat(30) {
        let dims = random.usize(1..=3);
        let edges = [150, 6, 4].map(|most| {
            (0..=random.usize(1..most)).map(|edge| edge as f64 + 0.7 * random.f64()).collect()
        });
        let sides = (0..dims).map(|_| SIDES[random.usize(..SIDES.len())]).collect();
        let slab = Slab::new(Mesh::new(edges[..dims].to_vec()).unwrap(), sides, isa, &Alone);
        let grid = &slab.grid;
        let rough = |component: usize, [x, y, z]: [f64; 3]| {
            let phase = (component + 1) as f64 * (91.0 * x + 61.0 * y + 38.0 * z);
            if component < dims { phase.sin() } else { 1.0 }
        };
        let [full, barotropic] = [FULL, BAROTROPIC].map(|gas| prepared(&slab, gas, rough));

        let mut of_fluxes = ViscousBalance::default();
        let mut in_cells = of_fluxes;
        for row in grid.rows() {
            let (expected, balance) = rates(grid, &full, row);
            of_fluxes = of_fluxes + balance;
            let (found, balance) = rates(grid, &barotropic, row);
            in_cells = in_cells + balance;
            for (expected, found) in expected.concat().into_iter().zip(found.concat()) {
                assert_close(found, expected, 1.0);
            }
        }
        let scale = grid.mesh.volume();
        assert_close(in_cells.dissipation, of_fluxes.dissipation, scale);
        assert_close(in_cells.energy_flux, of_fluxes.energy_flux, scale);
    }
}

/// Both forms are exact for a linear velocity and a quadratic temperature.
#[test]
fn the_predictor_heats_the_gas_as_the_fluxes_do() {
    const TAU: f64 = 0.01;
    let mut random = fastrand::Rng::with_seed(2);
    for dims in 1..=3 {
        let mesh = Mesh::uniform(&[[0.0, 1.0], [0.0, 2.0], [1.0, 1.5]][..dims], &vec![3; dims]);
        let slab = Slab::new(mesh.unwrap(), vec![[Wall; 2]; dims], Isa::best(), &Alone);
        let slopes = [[0.0; 3]; 4].map(|row| row.map(|_| random.f64() - 0.5));
        let w = |component: usize, place: [f64; 3]| {
            let linear: f64 = (0..3).map(|axis| slopes[component][axis] * place[axis]).sum();
            if component < dims { linear } else { 1.0 + linear * linear }
        };
        let mut gas = prepared(&slab, FULL, w);
        let middle = slab.grid.row(slab.grid.mesh.row_count() / 2);
        let centre = slab.grid.centre(middle, 1);
        let (lines, _) = rates(&slab.grid, &gas, middle);
        let power: f64 = (0..dims).map(|i| w(i, centre) * lines[1 + i][1]).sum();
        let heating = lines[1 + dims][1] - power;

        gas.0.predict(&slab, &gas.1.field, TAU, TAU).unwrap();
        let predicted = gas.0.w.value_near(middle, 1, dims, 0, 0);
        assert!(heating > 0.01);
        assert_close(predicted, w(dims, centre) + TAU * (GAMMA - 1.0) * heating, 1.0);
    }
}
