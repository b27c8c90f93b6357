//! Cell averages of a state that formulas give, checked at every sample.

use std::ops::Range;

use kconv_core::equations::{Role, Variable};
use kconv_core::mesh::{Mesh, point_label};
use kconv_core::riemann::{Primitive, RiemannProblem};
use kconv_core::text::short;
use rayon::prelude::*;

use crate::formula::{Evaluator, Program};
use crate::problem::{Place, Problem};
use crate::quadrature::{Quadrature, Sample};

/// The initial data, or an exact solution.
#[derive(Clone, Debug)]
pub struct CellAverages {
    pub(crate) variables: &'static [Variable],
    /// One result for each primitive variable.
    pub(crate) program: Program,
    pub(crate) places: Vec<Place>,
    pub(crate) quadrature: Quadrature,
    /// Along each axis of a cell.
    pub samples: usize,
    /// For messages: `initial` or `exact`.
    pub(crate) kind: &'static str,
}

impl CellAverages {
    /// Samples some rows, in parallel, and hands `take` one row after another: one primitive
    /// variable after another.
    pub fn sample(
        &self,
        mesh: &Mesh,
        rows: Range<usize>,
        time: f64,
        mut take: impl FnMut(&[f64]),
    ) -> Result<(), Problem> {
        const BAND: usize = 16;
        let starts: Vec<usize> = rows.clone().step_by(BAND).collect();
        for batch in starts.chunks(4 * rayon::current_num_threads()) {
            let band =
                |&start: &usize| self.averages(mesh, start..rows.end.min(start + BAND), time);
            for averages in batch.par_iter().map(band).collect::<Vec<_>>() {
                averages?.chunks_exact(self.variables.len() * mesh.cells(0)).for_each(&mut take);
            }
        }
        Ok(())
    }

    /// Whether the average of a velocity is that of its momentum over that of the density.
    fn is_weighted_by_mass(&self, variable: usize) -> bool {
        self.quadrature == Quadrature::Gauss && self.variables[variable].role != Role::Density
    }

    /// For each row, one variable after another.
    pub(crate) fn averages(
        &self,
        mesh: &Mesh,
        rows: Range<usize>,
        time: f64,
    ) -> Result<Vec<f64>, Problem> {
        let (cells, components, samples) = (mesh.cells(0), self.places.len(), self.samples);
        let (rule, absent_axis) =
            (self.quadrature.samples(samples), [Sample { position: 0.5, weight: 1.0 }]);
        // Each with its weight.
        let points = |axis: usize, cell: usize| {
            let (rule, edge) = if axis < mesh.dims() {
                (&rule[..], mesh.edges(axis)[cell])
            } else {
                (&absent_axis[..], 0.0)
            };
            let width = mesh.width(axis, cell);
            rule.iter()
                .map(move |sample| (edge + width * sample.position / samples as f64, sample.weight))
        };
        let per_cell = samples.pow(mesh.dims() as u32) as f64;
        let mut averages = vec![0.0; rows.len() * components * cells];
        let strip = Evaluator::MAX_POINTS / samples;
        for first in (0..cells).step_by(strip) {
            let along = (first..cells.min(first + strip)).flat_map(|cell| points(0, cell));
            let xs: Vec<f64> = along.map(|(x, _)| x).collect();
            let mut evaluator = Evaluator::at_time(&self.program, &xs, time);
            let mut sums = vec![0.0; components * xs.len()];
            for (row, out) in rows.clone().zip(averages.chunks_exact_mut(components * cells)) {
                sums.fill(0.0);
                for (z, z_weight) in points(2, row / mesh.cells(1)) {
                    for (y, y_weight) in points(1, row % mesh.cells(1)) {
                        evaluator.move_to(y, z);
                        let point = |at: usize| [xs[at], y, z][..mesh.dims()].to_vec();
                        self.add_line(&evaluator, y_weight * z_weight, point, time, &mut sums)?;
                    }
                }
                for (out, sums) in out.chunks_exact_mut(cells).zip(sums.chunks_exact(xs.len())) {
                    for (average, sums) in out[first..].iter_mut().zip(sums.chunks_exact(samples)) {
                        let terms = sums.iter().zip(&rule).map(|(sum, sample)| sum * sample.weight);
                        *average = terms.sum::<f64>() / per_cell;
                    }
                }
            }
        }
        for row in averages.chunks_exact_mut(components * cells) {
            for variable in (0..components).filter(|&variable| self.is_weighted_by_mass(variable)) {
                (0..cells).for_each(|x| row[variable * cells + x] /= row[x]);
            }
        }
        Ok(averages)
    }

    /// Adds one line of points to the sums of each variable.
    fn add_line(
        &self,
        line: &Evaluator,
        weight: f64,
        point: impl Fn(usize) -> Vec<f64>,
        time: f64,
        sums: &mut [f64],
    ) -> Result<(), Problem> {
        let densities = line.result(0);
        for (variable, sums) in sums.chunks_exact_mut(densities.len()).enumerate() {
            let values = line.result(variable);
            self.check(variable, values, &point, time)?;
            let terms = sums.iter_mut().zip(values);
            if self.is_weighted_by_mass(variable) {
                terms.zip(densities).for_each(|((sum, u), rho)| *sum += weight * rho * u);
            } else {
                terms.for_each(|(sum, value)| *sum += weight * value);
            }
        }
        Ok(())
    }

    fn check(
        &self,
        component: usize,
        values: &[f64],
        point: impl Fn(usize) -> Vec<f64>,
        time: f64,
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
        let point = if time == 0.0 { point } else { format!("{point}, t = {}", short(time)) };
        let kind = self.kind;
        Err(self.places[component].problem(if value.is_finite() {
            format!(
                "the {kind} density must be positive, but rho = {} at {point}; for a vacuum use a small \
                 positive floor, such as max(…, 1e-6)",
                short(value)
            )
        } else {
            format!("the {kind} data are not finite: {name} = {value} at {point}")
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
        let values = Self { samples: 1, quadrature: Quadrature::Midpoint, ..self.clone() }
            .averages(&mesh, 0..1, 0.0)?;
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
