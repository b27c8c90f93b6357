//! Evaluates formulas at any points, each with its own place and state.

use kconv_core::formulas::{Formulas, Points};
use kconv_core::mesh::Mesh;

use crate::graph::{Id, Operation, STATE, TIME, bit};
use crate::program::Program;

/// Of points that are evaluated together.
const BLOCK: usize = 128;

impl Program {
    /// `variable` gives each variable's value at every point, or one for all. Returns each result at every point.
    pub fn evaluate<'a>(
        &self,
        count: usize,
        variable: impl Fn(usize) -> &'a [f64],
    ) -> Vec<Vec<f64>> {
        let is_varying = |&own: &usize| variable(own).len() > 1;
        let varying = self.variables().filter(is_varying).fold(0, |bits, own| bits | bit(own));
        let width = count.clamp(1, BLOCK);
        let mut values = vec![0.0; self.operations.len() * width];
        let mut results: Vec<_> = self.results.iter().map(|_| Vec::with_capacity(count)).collect();
        for first in (0..count).step_by(width) {
            let points = width.min(count - first);
            for (id, &operation) in self.operations.iter().enumerate() {
                let varies = self.dependencies[id] & varying != 0;
                let (earlier, out) = values.split_at_mut(id * width);
                let line = |id: Id| &earlier[id * width..][..points];
                let out = &mut out[..points];
                match operation {
                    Operation::Variable(own) if varies => {
                        out.copy_from_slice(&variable(own)[first..][..points])
                    }
                    Operation::Call(function, arguments) if varies => {
                        function.apply(arguments.map(line), out)
                    }
                    // The others keep their values from the first block.
                    _ if first > 0 => {}
                    Operation::Constant(bits) => out.fill(f64::from_bits(bits)),
                    Operation::Variable(own) => out.fill(variable(own)[0]),
                    Operation::Call(function, arguments) => {
                        out.fill(function.of(arguments.map(|id| line(id)[0])))
                    }
                }
            }
            for (result, id) in results.iter_mut().zip(&self.results) {
                result.extend_from_slice(&values[id * width..][..points]);
            }
        }
        results
    }

    /// The first result at one point. `values` is room to work in.
    pub fn at_point(&self, variable: impl Fn(usize) -> f64, values: &mut Vec<f64>) -> f64 {
        values.clear();
        for &operation in &self.operations {
            values.push(match operation {
                Operation::Constant(bits) => f64::from_bits(bits),
                Operation::Variable(own) => variable(own),
                Operation::Call(function, arguments) => function.of(arguments.map(|id| values[id])),
            });
        }
        values[self.results[0]]
    }
}

impl Formulas for Program {
    fn digest(&self) -> String {
        self.digest()
    }

    fn is_steady(&self) -> bool {
        !self.depends_on_time()
    }

    fn longest_step(&self, mesh: &Mesh, times: [f64; 2], share: f64) -> f64 {
        self.longest_step(mesh, times, share)
    }

    fn at(&self, points: Points) -> Vec<Vec<f64>> {
        let time = [points.time];
        self.evaluate(points.count, |variable| match variable {
            0..=2 => points.place[variable],
            TIME => &time,
            _ if STATE.contains(&variable) => points.state[variable - STATE.start],
            _ => &[f64::NAN],
        })
    }
}
