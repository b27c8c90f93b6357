//! Cell averages by a quadrature rule.

use std::ops::Range;

use kconv_core::mesh::Mesh;
use kconv_formula::Evaluator;
use kconv_settings::level::Quadrature;

use crate::cut_cells::Integrand;
use crate::problem::Problem;
use crate::quadrature::{self, Sample};

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub quadrature: Quadrature,
    /// Along each axis of a cell.
    pub samples: usize,
}

impl Rule {
    /// For each row, one variable after another.
    pub fn averages(
        self,
        data: &impl Integrand,
        mesh: &Mesh,
        rows: Range<usize>,
        time: f64,
    ) -> Result<Vec<f64>, Problem> {
        let cells = mesh.cells(0);
        let components = data.program().result_count();
        let samples = self.samples;
        let rule = quadrature::samples(self.quadrature, samples);
        let absent_axis = [Sample { position: 0.5, weight: 1.0 }];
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
            let mut evaluator = Evaluator::at_time(data.program(), &xs, time);
            let mut sums = vec![0.0; components * xs.len()];
            let mut line = vec![0.0; xs.len()];
            for (row, out) in rows.clone().zip(averages.chunks_exact_mut(components * cells)) {
                sums.fill(0.0);
                for (z, z_weight) in points(2, row / mesh.cells(1)) {
                    for (y, y_weight) in points(1, row % mesh.cells(1)) {
                        evaluator.move_to(y, z);
                        let point = |at: usize| [xs[at], y, z][..mesh.dims()].to_vec();
                        for (variable, sums) in sums.chunks_exact_mut(xs.len()).enumerate() {
                            data.integrand(
                                variable,
                                |index| evaluator.result(index),
                                point,
                                time,
                                &mut line,
                            )?;
                            let weight = y_weight * z_weight;
                            for (sum, value) in sums.iter_mut().zip(&line) {
                                *sum += weight * value;
                            }
                        }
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
        Ok(averages)
    }
}
