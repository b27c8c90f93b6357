//! Initial data: cell averages of the primitive variables by the midpoint rule, checked at every sample.

use std::ops::Range;

use kconv_core::equations::Variable;
use kconv_core::mesh::{Mesh, point_label};
use kconv_core::riemann::{Primitive, RiemannProblem};
use kconv_core::text::short;

use crate::formula::{Evaluator, Program};
use crate::problem::{Place, Problem};

#[derive(Clone, Debug)]
pub struct InitialData {
    pub(crate) variables: &'static [Variable],
    /// One result for each variable.
    pub(crate) program: Program,
    pub(crate) places: Vec<Place>,
    pub samples: usize,
}

impl InitialData {
    /// The averages on some rows of a mesh: for each row, one variable after another.
    pub fn averages(&self, mesh: &Mesh, rows: Range<usize>) -> Result<Vec<f64>, Problem> {
        let (cells, components, samples) = (mesh.cells(0), self.places.len(), self.samples);
        let points = |axis: usize, cell: usize| {
            let (count, edge) =
                if axis < mesh.dims() { (samples, mesh.edges(axis)[cell]) } else { (1, 0.0) };
            (0..count).map(move |sample| {
                edge + mesh.width(axis, cell) * (sample as f64 + 0.5) / samples as f64
            })
        };
        let per_cell = samples.pow(mesh.dims() as u32) as f64;
        let mut averages = vec![0.0; rows.len() * components * cells];
        let strip = Evaluator::MAX_POINTS / samples;
        for first in (0..cells).step_by(strip) {
            let xs: Vec<f64> =
                (first..cells.min(first + strip)).flat_map(|cell| points(0, cell)).collect();
            let mut evaluator = Evaluator::new(&self.program, &xs);
            let mut sums = vec![0.0; components * xs.len()];
            for (row, out) in rows.clone().zip(averages.chunks_exact_mut(components * cells)) {
                sums.fill(0.0);
                for z in points(2, row / mesh.cells(1)) {
                    for y in points(1, row % mesh.cells(1)) {
                        evaluator.move_to(y, z);
                        for (component, sums) in sums.chunks_exact_mut(xs.len()).enumerate() {
                            let values = evaluator.result(component);
                            self.check(component, values, |at| {
                                [xs[at], y, z][..mesh.dims()].to_vec()
                            })?;
                            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
                        }
                    }
                }
                for (out, sums) in out.chunks_exact_mut(cells).zip(sums.chunks_exact(xs.len())) {
                    for (average, sums) in out[first..].iter_mut().zip(sums.chunks_exact(samples)) {
                        *average = sums.iter().sum::<f64>() / per_cell;
                    }
                }
            }
        }
        Ok(averages)
    }

    fn check(
        &self,
        component: usize,
        values: &[f64],
        point: impl Fn(usize) -> Vec<f64>,
    ) -> Result<(), Problem> {
        let values = if self.program.varies_along_rows(component) { values } else { &values[..1] };
        let lowest =
            if self.variables[component].must_be_positive() { f64::MIN_POSITIVE } else { f64::MIN };
        let is_valid = |value: f64| (value >= lowest) & (value <= f64::MAX);
        // Without an early exit, so that the usual case is one vectorised pass.
        if values.iter().fold(true, |all, &value| all & is_valid(value)) {
            return Ok(());
        }
        let at = values.iter().position(|&value| !is_valid(value)).unwrap_or_default();
        let (name, value, point) =
            (self.variables[component].primitive, values[at], point_label(&point(at)));
        Err(self.places[component].problem(if value.is_finite() {
            format!(
                "the initial density must be positive, but rho = {} at {point}; for a vacuum use a small \
                 positive floor, such as max(…, 1e-6)",
                short(value)
            )
        } else {
            format!("the initial data are not finite: {name} = {value} at {point}")
        }))
    }

    /// The two states and the jump between them, if that is all that 1D data are.
    pub(crate) fn as_riemann_problem(
        &self,
        [low, high]: [f64; 2],
    ) -> Result<Option<RiemannProblem>, Problem> {
        const PROBES: usize = 1 << 14;
        let mesh = Mesh::uniform(&[[low, high]], &[PROBES])
            .map_err(|cause| self.places[0].problem(cause))?;
        let values = Self { samples: 1, ..self.clone() }.averages(&mesh, 0..1)?;
        let probe = |cell: usize| Primitive { rho: values[cell], u: values[PROBES + cell] };
        let (left, right) = (probe(0), probe(PROBES - 1));
        let Some(jump) = (0..PROBES).position(|cell| probe(cell) != left) else {
            return Ok(Some(RiemannProblem { left, right, position: 0.5 * (low + high) }));
        };
        // The first probe past the left state may sit on the jump itself.
        if (jump + 1..PROBES).any(|cell| probe(cell) != right) {
            return Ok(None);
        }
        let (mut before, mut after) = (mesh.centre(0, jump - 1), mesh.centre(0, jump));
        for _ in 0..80 {
            let middle = 0.5 * (before + after);
            let evaluator = Evaluator::new(&self.program, &[middle]);
            let state = Primitive { rho: evaluator.result(0)[0], u: evaluator.result(1)[0] };
            *(if state == left { &mut before } else { &mut after }) = middle;
        }
        Ok(Some(RiemannProblem { left, right, position: after }))
    }
}
