//! The default `adaptive` rule's recorded steps, replayed through the equations of `docs/reference/semi-implicit.md`,
//! written out here cell by cell. Nothing below calls the solver's own code.

use kconv_core::boundary::Boundary;
use kconv_core::mesh::Mesh;

use crate::support::{ALL_SIDES, Case, assert_close, mesh, random_case, start, state};

/// One step, from the state (`rho`, `u`).
struct Literal<'a> {
    case: &'a Case,
    mesh: &'a Mesh,
    rho: Vec<f64>,
    /// For each component, each cell.
    u: Vec<Vec<f64>>,
    eta: Vec<f64>,
    dt: f64,
}

/// What crosses a face along its axis.
struct Flux {
    /// The mass, and then the momentum with the pressure.
    conserved: Vec<f64>,
    /// The scheme's own mass fluxes from the low and from the high cell.
    parts: [f64; 2],
}

impl Literal<'_> {
    fn index(&self, cell: usize, axis: usize) -> usize {
        cell / (0..axis).map(|below| self.mesh.cells(below)).product::<usize>()
            % self.mesh.cells(axis)
    }

    fn width(&self, cell: usize, axis: usize) -> f64 {
        self.mesh.width(axis, self.index(cell, axis))
    }

    /// The neighbour below (side 0) or above (1); none across a boundary.
    fn neighbour(&self, cell: usize, axis: usize, side: usize) -> Option<usize> {
        let index = self.index(cell, axis);
        let cells = self.mesh.cells(axis);
        let stride: usize = (0..axis).map(|below| self.mesh.cells(below)).product();
        let is_inside =
            index != [0, cells - 1][side] || self.case.flow.sides[axis][side] == Boundary::Periodic;
        is_inside.then_some(cell - index * stride + (index + cells + 2 * side - 1) % cells * stride)
    }

    fn shift(&self, new: &[f64], cell: usize, axis: usize) -> f64 {
        let p = |side| {
            self.case
                .flow
                .equations
                .law()
                .pressure(new[self.neighbour(cell, axis, side).unwrap_or(cell)])
        };
        self.eta[cell] * self.dt * (p(1) - p(0)) / (2.0 * self.width(cell, axis))
    }

    /// (ρ, ρu) of a cell at time n, and its flux.
    fn own(&self, cell: usize, axis: usize) -> [Vec<f64>; 2] {
        let rho = self.rho[cell];
        let conserved: Vec<f64> =
            [rho].into_iter().chain(self.u.iter().map(|u| rho * u[cell])).collect();
        let mut flux: Vec<f64> = conserved.iter().map(|q| q * self.u[axis][cell]).collect();
        flux[1 + axis] += self.case.flow.equations.law().pressure(rho);
        [conserved, flux]
    }

    fn hll(&self, [left, right]: [usize; 2], axis: usize) -> Vec<f64> {
        let speed = |cell: usize, sign: f64| {
            self.u[axis][cell] + sign * self.case.flow.equations.law().sound_speed(self.rho[cell])
        };
        let slow = speed(left, -1.0).min(speed(right, -1.0)).min(0.0);
        let fast = speed(left, 1.0).max(speed(right, 1.0)).max(0.0);
        let [ul, fl] = self.own(left, axis);
        let [ur, fr] = self.own(right, axis);
        let component = |c: usize| {
            (fast * fl[c] - slow * fr[c] + slow * fast * (ur[c] - ul[c])) / (fast - slow)
        };
        (0..ul.len()).map(component).collect()
    }

    fn flux(&self, new: &[f64], cell: usize, axis: usize, side: usize) -> Flux {
        let other = self.neighbour(cell, axis, side);
        let sides = self.case.flow.sides[axis];
        let mut pair = [other.unwrap_or(cell); 2];
        pair[1 - side] = cell;
        let is_outflow_edge = |end: usize| {
            sides[end] == Boundary::Outflow && self.neighbour(pair[end], axis, end).is_none()
        };
        let mean = |value: &dyn Fn(usize) -> f64| 0.5 * (value(pair[0]) + value(pair[1]));
        let explicit = |conserved| Flux { conserved, parts: [0.0; 2] };
        let (u, shift) = match (other, sides[side]) {
            (None, Boundary::Wall) => (0.0, 0.0),
            (None, Boundary::Outflow) => return explicit(self.own(cell, axis)[1].clone()),
            (None, _) => (self.u[axis][cell], 0.0),
            _ if is_outflow_edge(0) || is_outflow_edge(1) => return explicit(self.hll(pair, axis)),
            _ => (mean(&|k| self.u[axis][k]), mean(&|k| self.shift(new, k, axis))),
        };
        let parts = [
            new[pair[0]] * (u.max(0.0) - shift.min(0.0)),
            new[pair[1]] * (u.min(0.0) - shift.max(0.0)),
        ];
        let momentum = self.u.iter().map(|u| parts[0] * u[pair[0]] + parts[1] * u[pair[1]]);
        let mut conserved: Vec<f64> = [parts[0] + parts[1]].into_iter().chain(momentum).collect();
        conserved[1 + axis] += mean(&|k| self.case.flow.equations.law().pressure(new[k]));
        Flux { conserved, parts }
    }

    /// The cell's new (ρ, ρu) if the new density is `new`, and the mass that flowed in.
    fn balance(&self, new: &[f64], cell: usize) -> (Vec<f64>, f64) {
        let [mut conserved, _] = self.own(cell, 0);
        let mut inflow = 0.0;
        for axis in 0..self.mesh.dims() {
            let [low, high] = [0, 1].map(|side| self.flux(new, cell, axis, side));
            let ratio = self.dt / self.width(cell, axis);
            for (c, value) in conserved.iter_mut().enumerate() {
                *value -= ratio * (high.conserved[c] - low.conserved[c]);
            }
            inflow += ratio * (low.parts[0] - high.parts[1]);
        }
        (conserved, inflow)
    }

    fn courant_number(&self) -> f64 {
        let of_cell = |cell: usize| {
            let speed = self.u.iter().fold(0.0, |norm: f64, u| norm.hypot(u[cell]));
            let width =
                (0..self.mesh.dims()).map(|axis| self.width(cell, axis)).fold(f64::MAX, f64::min);
            self.dt * (speed + self.case.flow.equations.law().sound_speed(self.rho[cell])) / width
        };
        (0..self.rho.len()).map(of_cell).fold(0.0, f64::max)
    }
}

#[test]
fn each_adaptive_step_solves_the_equations_and_meets_its_conditions() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut retakes = 0;
    let mut varying = 0;
    for round in 0..80 {
        let cfl = [0.5, 4.0][round % 2];
        let mild =
            random_case(&mut random, &ALL_SIDES, &format!("{{cfl: {cfl}, tolerance: 1e-13}}"));
        let case = crate::support::case(&mild.resolved.replace("exp(", "exp(3*"), &[]);
        let mut run = start(&case);
        for _ in 0..6 {
            let before = state(&run);
            run.step_towards(10.0).unwrap();
            let after = state(&run);
            let step = run.history()[run.history().len() - 1];
            let rho_min = before[0].iter().copied().fold(f64::MAX, f64::min);
            let literal = Literal {
                case: &case,
                mesh: mesh(&run),
                u: before[1..]
                    .iter()
                    .map(|m| m.iter().zip(&before[0]).map(|(m, rho)| m / rho).collect())
                    .collect(),
                eta: before[0].iter().map(|rho| 1.5 / rho_min.max(rho / 10.0)).collect(),
                rho: before[0].clone(),
                dt: step.dt,
            };
            let mut eta_margin = f64::MAX;
            let mut inflow_margin = f64::MAX;
            for (cell, &rho) in after[0].iter().enumerate() {
                let (conserved, inflow) = literal.balance(&after[0], cell);
                let found: Vec<f64> = after.iter().map(|component| component[cell]).collect();
                assert_close(&found, &conserved, 1e-9);
                eta_margin = eta_margin.min(literal.eta[cell] * rho - 1.0);
                inflow_margin = inflow_margin.min(1.0 - 2.0 * inflow / rho);
            }
            assert_close(
                &[step.eta_margin, step.inflow_margin],
                &[eta_margin, inflow_margin],
                1e-8,
            );
            assert!(
                eta_margin.min(inflow_margin) >= 0.0
                    && literal.courant_number() <= cfl * (1.0 + 1e-12)
            );
            retakes += step.retakes;
            varying += usize::from(literal.eta.iter().any(|&eta| eta != literal.eta[0]));
        }
    }
    assert!(retakes > 20 && varying > 100, "{retakes} retakes, {varying} steps with a varying η");
}
