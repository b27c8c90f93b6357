//! Cell averages by a quadrature rule.

use std::ops::Range;

use kconv_core::dispatch;
use kconv_core::math::add_scaled;
use kconv_core::mesh::Mesh;
use kconv_core::simd::Isa;
use kconv_formula::Evaluator;
use kconv_settings::level::Quadrature;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::adaptive::{self, RoughCells};
use crate::integrand::Integrand;
use crate::problem::Problem;
use crate::quadrature::{self, Sample};

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub quadrature: Quadrature,
    /// Along each axis of a cell.
    pub samples: usize,
}

impl Rule {
    pub fn revisions(self) -> u32 {
        if self.quadrature == Quadrature::Adaptive { adaptive::REVISIONS } else { 0 }
    }

    /// All that decides the averages of formulas with these digests on a given mesh.
    pub fn settings(self, digests: Vec<String>) -> Value {
        let revisions = Some(self.revisions()).filter(|&count| count > 0);
        json!({"digests": digests, "quadrature": self.quadrature, "samples": self.samples, "revisions": revisions})
    }

    /// Averages some rows in parallel, and hands `take` one row after another: one variable after another.
    /// `finish` may change each row before that.
    pub(crate) fn each_row(
        self,
        data: &impl Integrand,
        (mesh, rows): (&Mesh, Range<usize>),
        time: f64,
        finish: impl Fn(&mut [f64]) + Sync,
        take: &mut dyn FnMut(&[f64]),
    ) -> Result<(), Problem> {
        const BAND: usize = 16;
        let rough = self.rough_cells(data, mesh, time);
        let length = data.program().result_count() * mesh.cells(0);
        let band = |&start: &usize| {
            let rows = start..rows.end.min(start + BAND);
            let mut averages = match &rough {
                Some(rough) => rough.averages(data, self.samples, rows)?,
                None => self.at_fixed_points(data, mesh, rows, time)?,
            };
            averages.chunks_exact_mut(length).for_each(&finish);
            Ok(averages)
        };
        let starts: Vec<usize> = rows.clone().step_by(BAND).collect();
        for batch in starts.chunks(4 * rayon::current_num_threads()) {
            for averages in batch.par_iter().map(band).collect::<Vec<Result<_, Problem>>>() {
                averages?.chunks_exact(length).for_each(&mut *take);
            }
        }
        Ok(())
    }

    /// None for a rule of fixed points.
    pub(crate) fn rough_cells<'a>(
        self,
        data: &'a impl Integrand,
        mesh: &'a Mesh,
        time: f64,
    ) -> Option<RoughCells<'a>> {
        let is_adaptive = self.quadrature == Quadrature::Adaptive;
        is_adaptive
            .then(|| RoughCells::of(data.program(), mesh, time, data.is_averaged_in_each_step()))
    }

    fn at_fixed_points(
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
        let isa = Isa::best();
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
                            let result = |index| evaluator.result(index);
                            dispatch!(isa, _simd => data.integrand(variable, result, point, time, &mut line))?;
                            dispatch!(isa, _simd => add_scaled(sums, y_weight * z_weight, &line));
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
