//! Whether 1D data are a Riemann problem.

use kconv_core::mesh::Mesh;
use kconv_core::riemann::{Primitive, RiemannProblem};
use kconv_formula::Evaluator;
use kconv_settings::level::Quadrature;

use crate::cell_averages::CellAverages;
use crate::problem::Problem;

impl CellAverages {
    /// The two states and the jump between them, if that is all that 1D data are.
    pub fn as_riemann_problem(
        &self,
        [low, high]: [f64; 2],
    ) -> Result<Option<RiemannProblem>, Problem> {
        const PROBES: usize = 1 << 14;
        let mesh = Mesh::uniform(&[[low, high]], &[PROBES])
            .map_err(|cause| self.places[0].problem(cause))?;
        let centres: Vec<f64> = (0..PROBES).map(|cell| mesh.centre(0, cell)).collect();
        // Each state that differs from the one before, with its first probe.
        let mut runs: Vec<(usize, Primitive)> = Vec::new();
        for (number, strip) in centres.chunks(Evaluator::MAX_POINTS).enumerate() {
            for own in (number * Evaluator::MAX_POINTS..).zip(self.states_at(strip)?) {
                if runs.last().is_none_or(|last| last.1 != own.1) {
                    runs.push(own);
                }
            }
        }
        let (_, left) = runs[0];
        let (first_right, right) = runs[runs.len() - 1];
        let with_jump_at = |position: f64| {
            let is_whole = self.is_uniform([low, position], left)?
                && self.is_uniform([position, high], right)?;
            Ok(is_whole.then_some(RiemannProblem { left, right, position }))
        };
        let Some(&(jump, _)) = runs.get(1) else {
            return with_jump_at(0.5 * (low + high));
        };
        // The first probe past the left state may sit on the jump itself.
        if first_right > jump + 1 {
            return Ok(None);
        }
        let mut before = mesh.centre(0, jump - 1);
        let mut after = mesh.centre(0, jump);
        for _ in 0..80 {
            let middle = 0.5 * (before + after);
            let is_left = self.states_at(&[middle]).is_ok_and(|states| states[0] == left);
            if is_left {
                before = middle;
            } else {
                after = middle;
            }
        }
        with_jump_at(after)
    }

    /// A feature between the probes shows in the mean.
    fn is_uniform(
        &self,
        extent: [f64; 2],
        Primitive { rho, u, p }: Primitive,
    ) -> Result<bool, Problem> {
        let Ok(cell) = Mesh::uniform(&[extent], &[1]) else { return Ok(false) };
        let means =
            Self { quadrature: Quadrature::Adaptive, ..self.clone() }.averages(&cell, 0.0)?;
        let state: Vec<f64> = [rho, u].into_iter().chain(p).collect();
        let pressure = self.equations.pressure(&state);
        let sizes = [rho, u.abs() + (pressure / rho).sqrt(), pressure + rho * u * u];
        Ok((0..state.len())
            .all(|variable| (means[variable] - state[variable]).abs() <= 1e-12 * sizes[variable]))
    }

    /// Of 1D data, at the start.
    fn states_at(&self, points: &[f64]) -> Result<Vec<Primitive>, Problem> {
        let line = Evaluator::new(&self.program, points);
        for variable in 0..self.variables.len() {
            self.check(variable, line.result(variable), |at| vec![points[at]], 0.0)?;
        }
        let [rho, u] = [0, 1].map(|variable| line.result(variable));
        let p = self.equations.has_entropy().then(|| line.result(2));
        let state = |at: usize| Primitive { rho: rho[at], u: u[at], p: p.map(|p| p[at]) };
        Ok((0..points.len()).map(state).collect())
    }
}
