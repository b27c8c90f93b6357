//! Evaluates formulas along rows of points. What depends on x alone is computed once for all rows,
//! and what does not depend on x once for each row.

use sha2::{Digest, Sha256};

use crate::graph::{FIELDS, Function, Graph, Id, Operation, TIME};

/// The variables that change along a row: x, and a grading's s.
const ALONG: u16 = 0b1001;
const ACROSS: u16 = 0b0110;

/// Just the operations that some formulas need.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) operations: Vec<Operation>,
    pub(super) dependencies: Vec<u16>,
    pub(super) results: Vec<Id>,
}

/// For each operation, whether the results depend on it.
pub(super) fn needed_for(operations: &[Operation], results: &[Id]) -> Vec<bool> {
    let mut needed = vec![false; operations.len()];
    for &id in results.iter() {
        needed[id] = true;
    }
    for id in (0..needed.len()).rev() {
        if let (true, Operation::Call(_, arguments)) = (needed[id], operations[id]) {
            for &argument in arguments.iter() {
                needed[argument] = true;
            }
        }
    }
    needed
}

impl Program {
    pub fn new(source: &Graph, results: &[Id]) -> Self {
        let needed = needed_for(&source.operations, results);
        let mut graph = Graph::default();
        let mut new_ids = vec![0; needed.len()];
        for id in (0..needed.len()).filter(|&id| needed[id]) {
            new_ids[id] = graph.insert(match source.operations[id] {
                Operation::Call(function, arguments) => {
                    Operation::Call(function, arguments.map(|id| new_ids[id]))
                }
                leaf => leaf,
            });
        }
        let results = results.iter().map(|&id| new_ids[id]).collect();
        Self { operations: graph.operations, dependencies: graph.dependencies, results }
    }

    /// The same for programs that compute the same, whatever their spacing, names or order.
    pub fn digest(&self) -> String {
        let mut digests: Vec<[u8; 32]> = Vec::new();
        for operation in &self.operations {
            let hasher = match operation {
                Operation::Call(function, arguments) => arguments
                    .iter()
                    .fold(Sha256::new_with_prefix(format!("{function:?}")), |hasher, &id| {
                        hasher.chain_update(digests[id])
                    }),
                leaf => Sha256::new_with_prefix(format!("{leaf:?}")),
            };
            digests.push(hasher.finalize().into());
        }
        let all =
            self.results.iter().fold(Sha256::new(), |hasher, &id| hasher.chain_update(digests[id]));
        format!("{:x}", all.finalize())
    }

    pub fn result_count(&self) -> usize {
        self.results.len()
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.operations.iter().filter_map(|operation| match operation {
            Operation::Variable(variable) => Some(*variable),
            Operation::Constant(_) | Operation::Call(..) => None,
        })
    }

    /// The numbers of the fields that it reads, from 0.
    pub fn fields(&self) -> impl Iterator<Item = usize> {
        self.variables().filter_map(|variable| variable.checked_sub(FIELDS))
    }

    /// Whether the first result can only be 0 or 1.
    pub fn is_condition(&self) -> bool {
        use Function::*;
        let mut is_truth: Vec<bool> = Vec::new();
        for &operation in &self.operations {
            is_truth.push(match operation {
                Operation::Constant(bits) => [0.0, 1.0].contains(&f64::from_bits(bits)),
                Operation::Call(Less | LessOrEqual | Equal | NotEqual | And | Or | Not, _) => true,
                Operation::Call(Multiply | Min | Max, [a, b, _])
                | Operation::Call(If, [_, a, b]) => is_truth[a] && is_truth[b],
                Operation::Variable(_) | Operation::Call(..) => false,
            });
        }
        is_truth[self.results[0]]
    }

    pub fn depends_on_time(&self) -> bool {
        self.dependencies.iter().any(|variables| variables & (1 << TIME) != 0)
    }

    pub fn is_constant(&self) -> bool {
        self.dependencies.iter().all(|&variables| variables == 0)
    }

    pub fn has_random_field(&self) -> bool {
        self.operations
            .iter()
            .any(|operation| matches!(operation, Operation::Call(Function::WithArgument, _)))
    }

    pub fn is_zero(&self, result: usize) -> bool {
        matches!(self.operations[self.results[result]], Operation::Constant(bits) if f64::from_bits(bits) == 0.0)
    }

    pub fn varies_along_rows(&self, result: usize) -> bool {
        self.dependencies[self.results[result]] & ALONG != 0
    }
}

pub struct Evaluator<'a> {
    program: &'a Program,
    points: usize,
    time: f64,
    /// One row of values for each operation.
    values: Vec<f64>,
    /// Whether an operation's whole row is read. Else it is constant along the row, and has its first value alone.
    is_row: Vec<bool>,
}

impl<'a> Evaluator<'a> {
    pub const MAX_POINTS: usize = 256;

    /// For rows through `points`, of which there are between 1 and [`Self::MAX_POINTS`].
    pub fn new(program: &'a Program, points: &[f64]) -> Self {
        Self::at_time(program, points, 0.0)
    }

    pub fn at_time(program: &'a Program, points: &[f64], time: f64) -> Self {
        let mut is_row: Vec<bool> =
            program.dependencies.iter().map(|own| own & ALONG != 0).collect();
        for (operation, depends) in program.operations.iter().zip(&program.dependencies) {
            if let Operation::Call(_, arguments) = operation {
                for &id in arguments {
                    is_row[id] |= depends & ALONG != 0;
                }
            }
        }
        for &id in &program.results {
            is_row[id] = true;
        }
        let mut evaluator = Self {
            is_row,
            program,
            time,
            points: points.len(),
            values: vec![0.0; program.operations.len() * points.len()],
        };
        evaluator.compute(points, [0.0; 2], false);
        evaluator
    }

    pub fn move_to(&mut self, y: f64, z: f64) {
        self.compute(&[], [y, z], true);
    }

    fn compute(&mut self, points: &[f64], across: [f64; 2], is_move: bool) {
        let count = self.points;
        for (id, (&operation, &depends)) in
            self.program.operations.iter().zip(&self.program.dependencies).enumerate()
        {
            if (depends & ACROSS != 0) != is_move {
                continue;
            }
            let (earlier, out) = self.values.split_at_mut(id * count);
            let row = |id: Id| &earlier[id * count..][..count];
            let out = &mut out[..if self.is_row[id] { count } else { 1 }];
            match operation {
                Operation::Constant(bits) => out.fill(f64::from_bits(bits)),
                Operation::Variable(axis @ (1 | 2)) => out.fill(across[axis - 1]),
                Operation::Variable(TIME) => out.fill(self.time),
                Operation::Variable(_) => out.copy_from_slice(&points[..out.len()]),
                Operation::Call(function, arguments) if depends & ALONG == 0 => {
                    out.fill(function.of(arguments.map(|id| row(id)[0])));
                }
                Operation::Call(function, arguments) => function.apply(arguments.map(row), out),
            }
        }
    }

    pub fn result(&self, index: usize) -> &[f64] {
        &self.values[self.program.results[index] * self.points..][..self.points]
    }
}
