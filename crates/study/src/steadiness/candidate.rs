//! The state under test, with its fluxes and forces at any points.

use kconv_core::equations::{Equations, euler};
use kconv_core::formulas::{Formulas, Points};
use kconv_core::terms::Viscosity;
use kconv_formula::Program;

use crate::flow::Flow;

pub type Point = [f64; 3];
/// ρ, u, v, w and p; or something for the mass, the three momenta and the energy.
pub type Vector = [f64; 5];
pub const ENERGY: usize = 4;
pub const PRESSURE: usize = 4;

/// Of the domain's length: the step of the differences for a gradient.
pub const STEP: f64 = 1.0 / 8192.0;

pub struct Forces {
    pub gravity: [f64; 3],
    pub source: Option<Program>,
}

pub struct Candidate<'a> {
    pub state: &'a Program,
    pub flow: &'a Flow,
    pub forces: &'a Forces,
    pub equations: Equations,
    pub viscosity: Viscosity,
}

pub fn lines<const N: usize>(points: &[[f64; N]]) -> [Vec<f64>; N] {
    std::array::from_fn(|line| points.iter().map(|point| point[line]).collect())
}

pub fn moved(points: &[Point], axis: usize, distance: f64) -> Vec<Point> {
    let mut points = points.to_vec();
    for point in &mut points {
        point[axis] += distance;
    }
    points
}

/// Of fourth order, from the values at −2δ, −δ, δ and 2δ.
pub fn derivative([a, b, c, d]: [f64; 4], delta: f64) -> f64 {
    (8.0 * (c - b) - (d - a)) / (12.0 * delta)
}

impl Candidate<'_> {
    pub fn dims(&self) -> usize {
        self.flow.dims()
    }

    pub fn length(&self, axis: usize) -> f64 {
        let [low, high] = self.flow.axes[axis].extent;
        high - low
    }

    pub fn is_viscous(&self) -> bool {
        self.viscosity != Viscosity::default()
    }

    /// The entries of a [`Vector`] that are variables.
    pub fn variables(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (0..=self.dims()).chain(self.equations.has_entropy().then_some(ENERGY))
    }

    /// From a line for each variable.
    fn vectors(&self, lines: &[Vec<f64>]) -> Vec<Vector> {
        let mut vectors = vec![[0.0; 5]; lines[0].len()];
        for (variable, line) in self.variables().zip(lines) {
            for (vector, &value) in vectors.iter_mut().zip(line) {
                vector[variable] = value;
            }
        }
        vectors
    }

    pub fn states(&self, points: &[Point]) -> Vec<Vector> {
        self.states_of(self.state, points)
    }

    pub fn states_of(&self, formulas: &dyn Formulas, points: &[Point]) -> Vec<Vector> {
        let mut states = self.vectors(&formulas.at_places(&lines(points), 0.0));
        if let Equations::Barotropic(law) = self.equations {
            for state in &mut states {
                state[PRESSURE] = law.pressure(state[0]);
            }
        }
        states
    }

    /// |u| + c.
    pub fn speed(&self, &[rho, u, v, w, p]: &Vector) -> f64 {
        (u * u + v * v + w * w).sqrt() + (self.equations.gamma() * p / rho).sqrt()
    }

    /// The sizes of the fluxes, to which their rounding errors are relative.
    pub fn flux_sizes(&self, state: &Vector) -> Vector {
        let speed = self.speed(state);
        [1, 2, 2, 2, 3].map(|power| state[0] * speed.powi(power))
    }

    /// The largest relative difference in a variable.
    pub fn distance(&self, a: &Vector, b: &Vector) -> f64 {
        let speed = self.speed(a);
        let sizes = [a[0], speed, speed, speed, a[PRESSURE]];
        (0..5).map(|i| (a[i] - b[i]).abs() / sizes[i]).fold(0.0, f64::max)
    }

    pub fn inviscid_flux(&self, &[rho, u, v, w, p]: &Vector, axis: usize) -> Vector {
        let energy = if self.equations.has_entropy() {
            euler::energy(self.equations.gamma(), p, 0.5 * rho * (u * u + v * v + w * w))
        } else {
            0.0
        };
        let mut flux =
            [rho, rho * u, rho * v, rho * w, energy + p].map(|value| value * [u, v, w][axis]);
        flux[1 + axis] += p;
        flux
    }

    /// The derivatives of ρ, u, v, w and T along an axis.
    pub fn gradients(&self, points: &[Point], axis: usize) -> Vec<Vector> {
        if axis >= self.dims() {
            return vec![[0.0; 5]; points.len()];
        }
        let delta = STEP * self.length(axis);
        let around =
            [-2.0, -1.0, 1.0, 2.0].map(|steps| self.states(&moved(points, axis, steps * delta)));
        let with_temperature = |[rho, u, v, w, p]: Vector| [rho, u, v, w, p / rho];
        let at = |point: usize| {
            let values = around.each_ref().map(|states| with_temperature(states[point]));
            std::array::from_fn(|i| derivative(values.map(|value| value[i]), delta))
        };
        (0..points.len()).map(at).collect()
    }

    /// −τn and −(τu + κ∇T)·n, across the axis `n`.
    pub fn viscous_fluxes(&self, points: &[Point], n: usize) -> Vec<Vector> {
        let Viscosity { shear: mu, bulk: zeta, conductivity: kappa } = self.viscosity;
        let gradients = [0, 1, 2].map(|axis| self.gradients(points, axis));
        let flux = |(point, state): (usize, Vector)| {
            let d = |axis: usize, component: usize| gradients[axis][point][1 + component];
            let div_u = d(0, 0) + d(1, 1) + d(2, 2);
            let mut stress = [0, 1, 2].map(|i| mu * (d(n, i) + d(i, n)));
            stress[n] += (zeta - 2.0 / 3.0 * mu) * div_u;
            let work: f64 = (0..3).map(|i| stress[i] * state[1 + i]).sum();
            [0.0, -stress[0], -stress[1], -stress[2], -work - kappa * gradients[n][point][PRESSURE]]
        };
        self.states(points).into_iter().enumerate().map(flux).collect()
    }

    pub fn gravity(&self, state: &Vector) -> Vector {
        let [x, y, z] = self.forces.gravity.map(|g| state[0] * g);
        [0.0, x, y, z, x * state[1] + y * state[2] + z * state[3]]
    }

    /// At t = 0.
    pub fn sources(&self, points: &[Point], states: &[Vector]) -> Vec<Vector> {
        let Some(source) = &self.forces.source else { return vec![[0.0; 5]; points.len()] };
        let place = lines(points);
        let state = lines(states);
        let at = Points::at(place.each_ref().map(Vec::as_slice), 0.0);
        self.vectors(&source.at(Points { state: state.each_ref().map(Vec::as_slice), ..at }))
    }
}
