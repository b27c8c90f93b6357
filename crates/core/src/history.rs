//! What is recorded about each step, and its summary over a run.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::equations::Equations;
use crate::mesh::Mesh;
use crate::totals::Totals;

/// The relative rounding error allowed for in the energy of one cell.
const CELL_ROUNDING: f64 = 1e-13;

/// The state after one step. A checkpoint holds it as it lies in memory.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Step {
    pub time: f64,
    pub dt: f64,
    pub mass: f64,
    pub energy: f64,
    pub momentum: [f64; 3],
    /// Energy that has left through the boundary since the start.
    pub energy_outflow: f64,
    /// These two are zero for the barotropic system.
    pub entropy: f64,
    pub entropy_outflow: f64,
    /// Since the start: see [`crate::totals::ViscousBalance`].
    pub viscous_dissipation: f64,
    pub rho_min: f64,
    /// The largest η of any cell. NaN, like the two margins, for a scheme that has no η.
    pub eta: f64,
    /// min ηρⁿ⁺¹ − 1. The first stability condition holds when this is not negative.
    pub eta_margin: f64,
    /// 1 − max 2δt Σ|σ|(−F⁻)/(|K|ρⁿ⁺¹), likewise for the second condition.
    pub inflow_margin: f64,
    pub newton_iterations: u64,
    pub linear_iterations: u64,
    pub retakes: u64,
}

/// Which of the optional entries of a [`Step`] a run has.
#[derive(Clone, Copy)]
pub struct Entries {
    pub has_entropy: bool,
    pub is_viscous: bool,
}

impl Step {
    /// A step of length `dt`. The time loop adds the earlier steps' time, outflow and dissipation.
    pub fn new(dt: f64, totals: &Totals) -> Self {
        Self {
            dt,
            mass: totals.mass,
            energy: totals.energy,
            momentum: totals.momentum,
            energy_outflow: dt * (totals.energy_flux + totals.viscous.energy_flux),
            entropy: totals.entropy,
            entropy_outflow: dt * (totals.entropy_flux + totals.viscous.entropy_flux),
            viscous_dissipation: dt * totals.viscous.dissipation,
            rho_min: totals.rho_min,
            eta: f64::NAN,
            eta_margin: f64::NAN,
            inflow_margin: f64::NAN,
            ..Self::default()
        }
    }

    pub(crate) fn energy_balance(&self) -> f64 {
        self.energy + self.energy_outflow
    }

    pub(crate) fn entropy_balance(&self) -> f64 {
        self.entropy + self.entropy_outflow
    }

    pub fn breaks_a_condition(&self) -> bool {
        self.eta_margin < 0.0 || self.inflow_margin < 0.0
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub steps: u64,
    /// At the start and at the end, as are the momentum and the energy.
    pub mass: [f64; 2],
    pub momentum: [Vec<f64>; 2],
    pub energy: [f64; 2],
    pub energy_outflow: f64,
    /// Steps in which the energy, with what left through open boundaries, rose beyond rounding.
    pub energy_rises: u64,
    pub largest_energy_rise: f64,
    pub rho_min: Option<f64>,
    pub eta_max: Option<f64>,
    pub eta_margin_min: Option<f64>,
    pub inflow_margin_min: Option<f64>,
    pub steps_breaking_a_condition: u64,
    pub newton_iterations: u64,
    pub linear_iterations: u64,
    pub retakes: u64,
    pub entropy: Option<EntropyBalance>,
    pub viscous_dissipation: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct EntropyBalance {
    /// From the start to the end, with what left through open boundaries.
    pub production: f64,
    /// The steps in which that fell beyond rounding.
    pub falls: u64,
    pub largest_fall: f64,
    /// The most that rounding changes it by, in one step.
    pub rounding: f64,
}

impl EntropyBalance {
    /// With no falls counted yet.
    fn between(first: &Step, last: &Step, gamma: f64, mesh: &Mesh) -> Self {
        // ρ ln(p/ρ^γ) may vanish, but the error that it takes from p and ρ does not.
        let size = |step: &Step| {
            step.entropy.abs() + step.entropy_outflow.abs() + step.mass / (gamma - 1.0)
        };
        Self {
            production: last.entropy_balance() - first.entropy_balance(),
            falls: 0,
            largest_fall: 0.0,
            rounding: relative_rounding(mesh) * size(first).max(size(last)),
        }
    }
}

/// Of an integral over the mesh.
fn relative_rounding(mesh: &Mesh) -> f64 {
    let additions: usize = (0..mesh.dims()).map(|axis| mesh.cells(axis)).sum();
    CELL_ROUNDING + additions as f64 * f64::EPSILON
}

impl Summary {
    /// `history` starts with the initial state, and ends with `last`.
    pub fn of(
        mut history: impl Iterator<Item = Step>,
        last: &Step,
        equations: Equations,
        mesh: &Mesh,
    ) -> Self {
        let Some(first) = &history.next() else { return Self::default() };
        let mut summary = Self {
            mass: [first.mass, last.mass],
            momentum: [first, last].map(|step| step.momentum[..mesh.dims()].to_vec()),
            energy: [first.energy, last.energy],
            energy_outflow: last.energy_outflow,
            entropy: equations
                .has_entropy()
                .then(|| EntropyBalance::between(first, last, equations.gamma(), mesh)),
            rho_min: Some(first.rho_min),
            ..Self::default()
        };
        let rounding = summary.energy_rounding(equations, mesh);
        let mut before = *first;
        for step in history {
            summary.add(&before, &step, rounding);
            before = step;
        }
        summary
    }

    fn add(&mut self, before: &Step, step: &Step, energy_rounding: f64) {
        let note = |extreme: &mut Option<f64>, value: f64, pick: fn(f64, f64) -> f64| {
            if value.is_finite() {
                *extreme = Some(pick(extreme.unwrap_or(value), value));
            }
        };
        note(&mut self.rho_min, step.rho_min, f64::min);
        note(&mut self.eta_max, step.eta, f64::max);
        note(&mut self.eta_margin_min, step.eta_margin, f64::min);
        note(&mut self.inflow_margin_min, step.inflow_margin, f64::min);
        self.steps += 1;
        self.steps_breaking_a_condition += u64::from(step.breaks_a_condition());
        self.newton_iterations += step.newton_iterations;
        self.linear_iterations += step.linear_iterations;
        self.retakes += step.retakes;

        let rise = step.energy_balance() - before.energy_balance();
        if rise > energy_rounding {
            self.energy_rises += 1;
            self.largest_energy_rise = self.largest_energy_rise.max(rise);
        }
        let fall = before.entropy_balance() - step.entropy_balance();
        if let Some(entropy) = self.entropy.as_mut().filter(|entropy| fall > entropy.rounding) {
            entropy.falls += 1;
            entropy.largest_fall = entropy.largest_fall.max(fall);
        }
    }

    /// The most that rounding changes the total energy by, in one step.
    pub fn energy_rounding(&self, equations: Equations, mesh: &Mesh) -> f64 {
        let larger = |[start, end]: [f64; 2]| start.abs().max(end.abs());
        let hidden = equations.hidden_energy(larger(self.mass));
        relative_rounding(mesh) * (larger(self.energy) + self.energy_outflow.abs() + hidden)
    }
}
