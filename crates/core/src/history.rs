//! What is recorded about each step, and its summary over a run.

use serde::{Deserialize, Serialize};

use crate::equations::Equations;
use crate::mesh::Mesh;
use crate::totals::Totals;

/// The relative rounding error allowed for in the energy of one cell.
const CELL_ROUNDING: f64 = 1e-13;

/// The state after one step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    pub time: f64,
    pub dt: f64,
    pub mass: f64,
    pub energy: f64,
    pub momentum: [f64; 3],
    /// Energy that has left through open boundaries since the start.
    pub energy_outflow: f64,
    /// These two are zero for the barotropic system.
    pub entropy: f64,
    pub entropy_outflow: f64,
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

impl Step {
    /// A step of length `dt`. The time loop adds the earlier steps' time and outflow.
    pub fn new(dt: f64, totals: &Totals) -> Self {
        Self {
            dt,
            mass: totals.mass,
            energy: totals.energy,
            momentum: totals.momentum,
            energy_outflow: dt * totals.energy_flux,
            entropy: totals.entropy,
            entropy_outflow: dt * totals.entropy_flux,
            rho_min: totals.rho_min,
            eta: f64::NAN,
            eta_margin: f64::NAN,
            inflow_margin: f64::NAN,
            ..Self::default()
        }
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entropy: Option<EntropyBalance>,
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
    fn of(history: &[Step], gamma: f64, mesh: &Mesh) -> Self {
        let (first, last) = (&history[0], &history[history.len() - 1]);
        let balance = |step: &Step| step.entropy + step.entropy_outflow;
        // ρ ln(p/ρ^γ) may vanish, but the error that it takes from p and ρ does not.
        let size = |step: &Step| {
            step.entropy.abs() + step.entropy_outflow.abs() + step.mass / (gamma - 1.0)
        };
        let rounding = relative_rounding(mesh) * size(first).max(size(last));
        let falls = history.array_windows().map(|[a, b]| balance(a) - balance(b));
        let falls = falls.filter(|&fall| fall > rounding);
        Self {
            production: balance(last) - balance(first),
            falls: falls.clone().count() as u64,
            largest_fall: falls.fold(0.0, f64::max),
            rounding,
        }
    }
}

/// Of an integral over the mesh.
fn relative_rounding(mesh: &Mesh) -> f64 {
    let additions: usize = (0..mesh.dims()).map(|axis| mesh.cells(axis)).sum();
    CELL_ROUNDING + additions as f64 * f64::EPSILON
}

impl Summary {
    /// `history` starts with the initial state.
    pub fn of(history: &[Step], equations: Equations, mesh: &Mesh) -> Self {
        let (Some(first), Some(last)) = (history.first(), history.last()) else {
            return Self::default();
        };
        let known = |value: fn(&Step) -> f64| history.iter().map(value).filter(|v| v.is_finite());
        let total = |count: fn(&Step) -> u64| history.iter().map(count).sum();
        let mut summary = Self {
            steps: history.len() as u64 - 1,
            mass: [first.mass, last.mass],
            momentum: [first, last].map(|step| step.momentum[..mesh.dims()].to_vec()),
            energy: [first.energy, last.energy],
            energy_outflow: last.energy_outflow,
            energy_rises: 0,
            largest_energy_rise: 0.0,
            rho_min: known(|step| step.rho_min).reduce(f64::min),
            eta_max: known(|step| step.eta).reduce(f64::max),
            eta_margin_min: known(|step| step.eta_margin).reduce(f64::min),
            inflow_margin_min: known(|step| step.inflow_margin).reduce(f64::min),
            steps_breaking_a_condition: total(|step| step.breaks_a_condition().into()),
            newton_iterations: total(|step| step.newton_iterations),
            linear_iterations: total(|step| step.linear_iterations),
            retakes: total(|step| step.retakes),
            entropy: equations
                .has_entropy()
                .then(|| EntropyBalance::of(history, equations.gamma(), mesh)),
        };
        let rounding = summary.energy_rounding(equations, mesh);
        let balance = |step: &Step| step.energy + step.energy_outflow;
        let rises = history.windows(2).map(|pair| balance(&pair[1]) - balance(&pair[0]));
        let rises = rises.filter(|&rise| rise > rounding);
        summary.energy_rises = rises.clone().count() as u64;
        summary.largest_energy_rise = rises.fold(0.0, f64::max);
        summary
    }

    /// The most that rounding changes the total energy by, in one step.
    pub fn energy_rounding(&self, equations: Equations, mesh: &Mesh) -> f64 {
        let larger = |[start, end]: [f64; 2]| start.abs().max(end.abs());
        let hidden = equations.hidden_energy(larger(self.mass));
        relative_rounding(mesh) * (larger(self.energy) + self.energy_outflow.abs() + hidden)
    }
}
