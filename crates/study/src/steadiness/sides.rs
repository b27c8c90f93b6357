//! Whether the state meets the boundary conditions at t = 0.

use kconv_core::boundary::Boundary;
use kconv_core::end::End;
use kconv_core::grid::Grid;

use super::candidate::{Candidate, PRESSURE, Point, Vector, moved};
use super::imbalance::{self, Fault, Imbalance};
use super::jumps;

/// Of the domain's length. The state is taken this far inside, since it may jump on the boundary itself.
const INSIDE: f64 = 1e-14;
/// Of a gradient, relative to the value over the domain's length.
const ERROR_OF_GRADIENT: f64 = 1e-7;

pub fn largest(candidate: &Candidate, grid: &Grid) -> Option<Imbalance> {
    let ends = End::all(grid, |_| true);
    imbalance::largest(ends.iter().flat_map(|end| of_end(candidate, grid, end)))
}

fn of_end(candidate: &Candidate, grid: &Grid, end: &End) -> Vec<Imbalance> {
    let dims = candidate.dims();
    let n = end.axis;
    let inwards = -end.outward() as f64 * candidate.length(n);
    let lines = end.face_centres(grid);
    let places: Vec<Point> =
        (0..end.cells.len()).map(|face| lines.each_ref().map(|line| line[face])).collect();
    let inside = moved(&places, n, INSIDE * inwards);
    let states = candidate.states(&inside);
    if end.boundary == Boundary::Periodic {
        let opposite = candidate.states(&moved(&places, n, (1.0 - INSIDE) * inwards));
        let normal = [0, 1, 2].map(|axis| f64::from(axis == n));
        let of_face = |face: usize| {
            jumps::across(
                candidate,
                places[face],
                [states[face], opposite[face]],
                normal,
                Fault::PeriodicFluxJumps,
            )
        };
        return (0..places.len()).filter_map(of_face).collect();
    }

    let gradients = candidate.gradients(&inside, n);
    let given =
        if end.boundary == Boundary::Given { candidate.flow.exterior.as_ref() } else { None };
    let exterior = given
        .map(|given| (candidate.states_of(&*given.state, &inside), given.walls(grid, end, 0.0)));
    let walls =
        candidate.flow.walls.as_ref().map(|walls| walls.at(&lines, 0.0)).unwrap_or_default();
    let mut all = Vec::new();
    for (face, &place) in places.iter().enumerate() {
        let side = Side { candidate, n, state: states[face], gradient: gradients[face] };
        let shares = match (end.boundary, &exterior) {
            (_, Some((exterior, is_wall))) if !is_wall[face] => {
                side.of_exterior(&exterior[face], end.outward())
            }
            (Boundary::Wall | Boundary::Given, _) => {
                vec![side.through_wall(), side.shear(), side.heat_flux()]
            }
            (Boundary::NoSlip, _) => {
                side.of_no_slip(&walls.iter().filter_map(|line| line[face]).collect::<Vec<_>>())
            }
            (Boundary::Outflow | Boundary::FarField | Boundary::Periodic, _) => {
                vec![side.shear(), side.heat_flux()]
            }
        };
        all.extend(shares.into_iter().map(|(share, what)| Imbalance {
            share,
            place,
            dims,
            fault: Fault::Other(what),
        }));
    }
    all
}

/// By how much a condition is broken, and what that means.
type Share = (f64, &'static str);

/// One point of a side across the axis `n`.
struct Side<'a> {
    candidate: &'a Candidate<'a>,
    n: usize,
    state: Vector,
    /// Of ρ, u and T, along the normal.
    gradient: Vector,
}

impl Side<'_> {
    fn tangents(&self) -> impl Iterator<Item = usize> {
        (0..self.candidate.dims()).filter(|&axis| axis != self.n)
    }

    fn speed(&self) -> f64 {
        self.candidate.speed(&self.state)
    }

    fn temperature(&self) -> f64 {
        self.state[PRESSURE] / self.state[0]
    }

    fn through_wall(&self) -> Share {
        (self.state[1 + self.n].abs() / self.speed(), "the gas flows through the wall")
    }

    fn shear(&self) -> Share {
        let steepest = self.tangents().map(|t| self.gradient[1 + t].abs()).fold(0.0, f64::max);
        let share = steepest * self.candidate.length(self.n) / self.speed() - ERROR_OF_GRADIENT;
        (
            if self.candidate.viscosity.shear > 0.0 { share } else { 0.0 },
            "the gas is sheared at a side that exerts no friction",
        )
    }

    fn heat_flux(&self) -> Share {
        let share = self.gradient[PRESSURE].abs() * self.candidate.length(self.n)
            / self.temperature()
            - ERROR_OF_GRADIENT;
        (
            if self.candidate.viscosity.conductivity > 0.0 { share } else { 0.0 },
            "heat flows through a side that lets none through",
        )
    }

    /// `wall` has its velocity and its temperature, as far as they are given.
    fn of_no_slip(&self, wall: &[f64]) -> Vec<Share> {
        let slip = self
            .tangents()
            .map(|t| (self.state[1 + t] - wall.get(t).unwrap_or(&0.0)).abs())
            .fold(0.0, f64::max);
        let of_heat = match wall.get(self.candidate.dims()) {
            Some(own) => {
                ((own / self.temperature() - 1.0).abs(), "the temperature is not the wall's")
            }
            None => self.heat_flux(),
        };
        vec![self.through_wall(), (slip / self.speed(), "the gas slips along the wall"), of_heat]
    }

    fn of_exterior(&self, exterior: &Vector, outward: isize) -> Vec<Share> {
        let c = (self.candidate.equations.gamma() * self.temperature()).sqrt();
        let leaves_faster_than_sound = outward as f64 * self.state[1 + self.n] > c;
        if leaves_faster_than_sound && !self.candidate.is_viscous() {
            return Vec::new();
        }
        vec![(self.candidate.distance(&self.state, exterior), "it differs from `exterior`")]
    }
}
