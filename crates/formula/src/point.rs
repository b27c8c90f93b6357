//! Evaluates formulas one point at a time. Moving along an axis computes only what depends on it.

use crate::graph::{Id, Operation, TIME};
use crate::program::Program;

const SPACE: u16 = 0b111;

pub struct PointEvaluator<'a> {
    program: &'a Program,
    values: Vec<f64>,
    /// For each axis, the operations that depend on it and on no later one.
    by_axis: [Vec<Id>; 3],
}

impl<'a> PointEvaluator<'a> {
    pub fn new(program: &'a Program, time: f64) -> Self {
        let mut values = vec![0.0; program.operations.len()];
        let mut by_axis: [Vec<Id>; 3] = Default::default();
        for (id, dependencies) in program.dependencies.iter().enumerate() {
            match (dependencies & SPACE).checked_ilog2() {
                Some(axis) => by_axis[axis as usize].push(id),
                None => values[id] = value_of(program.operations[id], &values, (TIME, time)),
            }
        }
        Self { program, values, by_axis }
    }

    /// The later axes must be set again after this.
    pub fn set(&mut self, axis: usize, position: f64) {
        for &id in &self.by_axis[axis] {
            self.values[id] = value_of(self.program.operations[id], &self.values, (axis, position));
        }
    }

    /// A slice of one value, as a line of points would be.
    pub fn result(&self, index: usize) -> &[f64] {
        std::slice::from_ref(&self.values[self.program.results[index]])
    }
}

fn value_of(operation: Operation, earlier: &[f64], (variable, value): (usize, f64)) -> f64 {
    match operation {
        Operation::Constant(bits) => f64::from_bits(bits),
        Operation::Variable(own) => {
            if own == variable {
                value
            } else {
                f64::NAN
            }
        }
        Operation::Call(function, arguments) => function.of(arguments.map(|id| earlier[id])),
    }
}
