//! What formulas can do within a box of space and time, by interval arithmetic. Unlike probes at fixed
//! points, that misses no feature, however narrow.

mod enclosure;
mod features;
mod interval;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use kconv_core::mesh::Mesh;

use crate::graph::{Function, Id, Operation, STATE, TIME, bit};
use crate::program::Program;
pub use enclosure::Enclosure;
pub use features::{Bend, Switch};
pub(crate) use features::{flips_at_whole_numbers, level_at};
pub use interval::Interval;

/// x, y, z and t.
pub const AXES: usize = 4;
pub(crate) const VARIABLES: [usize; AXES] = [0, 1, 2, TIME];

/// Along each axis.
pub type Extents = [Interval; AXES];

/// A mesh's whole domain, at one time.
pub fn domain(mesh: &Mesh, time: f64) -> Extents {
    let mut extents = [Interval::ZERO, Interval::ZERO, Interval::ZERO, Interval::point(time)];
    for axis in 0..mesh.dims() {
        let [low, high] = mesh.extent(axis);
        extents[axis] = Interval { low, high };
    }
    extents
}

/// Costly operations that depend on one axis alone. All cells in a column or a row share their enclosures.
#[derive(Default)]
struct OfOneAxis {
    operations: Vec<Id>,
    /// By the bits of the axis's extent.
    known: HashMap<[u64; 2], Vec<Enclosure>>,
}

/// Fewer operations are computed sooner than they are looked up.
const FEWEST_SHARED: usize = 12;
const MOST_KNOWN_ENCLOSURES: usize = 1 << 16;

/// Of the last box that it was given.
pub struct Bounds<'a> {
    program: &'a Program,
    enclosures: Vec<Enclosure>,
    shared: [OfOneAxis; AXES],
    /// The operations that are neither among those nor constant.
    others: Vec<Id>,
    depths: Vec<usize>,
    matters: Vec<bool>,
    /// Those that the results feel, and that depend on no state. Inner switches come first.
    pub switches: Vec<Switch>,
    pub bends: Vec<Bend>,
}

impl<'a> Bounds<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut depths: Vec<usize> = Vec::new();
        let mut enclosures = Vec::new();
        for &operation in &program.operations {
            depths.push(match operation {
                Operation::Call(function, arguments) => {
                    let deepest = arguments.iter().map(|&id| depths[id]).fold(0, usize::max);
                    deepest + usize::from(level_at(function, [0.0; 2]).is_some())
                }
                Operation::Constant(_) | Operation::Variable(_) => 0,
            });
            enclosures.push(Enclosure::flat(match operation {
                Operation::Constant(bits) => Interval::point(f64::from_bits(bits)),
                Operation::Variable(_) | Operation::Call(..) => Interval::ALL,
            }));
        }
        let matters = vec![false; depths.len()];
        let shared = VARIABLES.map(|variable| {
            let operations: Vec<Id> =
                (0..depths.len()).filter(|&id| program.dependencies[id] == bit(variable)).collect();
            OfOneAxis {
                operations: if operations.len() < FEWEST_SHARED { Vec::new() } else { operations },
                known: HashMap::new(),
            }
        });
        let is_shared = |id: &Id| shared.iter().any(|own| own.operations.binary_search(id).is_ok());
        let others = (0..depths.len())
            .filter(|id| program.dependencies[*id] != 0 && !is_shared(id))
            .collect();
        Self {
            program,
            enclosures,
            shared,
            others,
            depths,
            matters,
            switches: Vec::new(),
            bends: Vec::new(),
        }
    }

    pub fn within(&mut self, extents: &Extents) -> &Self {
        let Self { program, enclosures, shared, others, .. } = self;
        for (OfOneAxis { operations, known }, extent) in
            shared.iter_mut().zip(extents).filter(|own| !own.0.operations.is_empty())
        {
            let key = [extent.low, extent.high].map(f64::to_bits);
            if let Some(values) = known.get(&key) {
                for (&id, value) in operations.iter().zip(values) {
                    enclosures[id] = *value;
                }
                continue;
            } else if known.len() * operations.len() > MOST_KNOWN_ENCLOSURES {
                known.clear();
            }
            enclose(program, operations, extents, enclosures);
            known.insert(key, operations.iter().map(|&id| enclosures[id]).collect());
        }
        enclose(program, others, extents, enclosures);
        self.find_features();
        self
    }

    /// From the results backwards, past the branches that are not taken.
    fn find_features(&mut self) {
        let Self { program, enclosures, depths, matters, switches, bends, .. } = self;
        switches.clear();
        bends.clear();
        matters.fill(false);
        for &id in &program.results {
            matters[id] = true;
        }
        let of_state = STATE.fold(0, |bits, variable| bits | bit(variable));
        for id in (0..matters.len()).rev() {
            let Operation::Call(function, [a, b, c]) = program.operations[id] else { continue };
            if !matters[id] || enclosures[id].range.is_point() {
                continue;
            }
            let arguments @ [first, second] = [&enclosures[a], &enclosures[b]];
            let is_below =
                [first.range.high <= second.range.low, second.range.high <= first.range.low];
            let used: &[Id] = match (function, is_below) {
                (Function::If, _) if let Some(holds) = first.truth() => {
                    &[if holds { b } else { c }]
                }
                (Function::Min, [true, _]) | (Function::Max, [_, true]) => &[a],
                (Function::Min, [_, true]) | (Function::Max, [true, _]) => &[b],
                _ => &[a, b, c],
            };
            for &argument in used {
                matters[argument] = true;
            }
            let dependencies = program.dependencies[id];
            if used.len() == 1 || dependencies & of_state != 0 {
                continue;
            }
            features::bends(id, function, arguments, |bend| bends.push(bend));
            if let Some((level, flips)) = features::level(function, arguments) {
                let axes = VARIABLES.map(|variable| dependencies & bit(variable) != 0);
                switches.push(Switch { id, depth: depths[id], axes, level, flips });
            }
        }
        switches.sort_by_key(|switch| switch.depth);
    }

    pub fn results(&self) -> impl Iterator<Item = &Enclosure> {
        self.program.results.iter().map(|&id| &self.enclosures[id])
    }

    /// Whether no operation can overflow, or leave its function's domain.
    pub fn are_surely_finite(&self) -> bool {
        use Function::*;
        let is_finite = |(id, &operation): (usize, &Operation)| {
            let is_defined = match operation {
                Operation::Call(Sqrt | Log | Power, [a, ..]) => self.enclosures[a].range.low >= 0.0,
                Operation::Call(Asin | Acos, [a, ..]) => self.enclosures[a].range.most() <= 1.0,
                Operation::Call(Divide | Mod, [_, b, _]) => self.enclosures[b].range.least() > 0.0,
                Operation::Call(..) | Operation::Constant(_) | Operation::Variable(_) => true,
            };
            is_defined && self.enclosures[id].range.most() < f64::MAX
        };
        self.program.operations.iter().enumerate().all(is_finite)
    }

    /// The largest change of any bend over its limit, within this share of the box's width.
    pub fn roughness(&self, axis: usize, share: f64) -> f64 {
        self.bends
            .iter()
            .map(|bend| bend.argument.change(axis, share) / bend.limit)
            .fold(0.0, f64::max)
    }
}

fn enclose(program: &Program, operations: &[Id], extents: &Extents, enclosures: &mut [Enclosure]) {
    for &id in operations {
        let of = |id: Id| &enclosures[id];
        enclosures[id] = match program.operations[id] {
            Operation::Call(Function::Multiply, [a, b, _]) if a == b => of(a).squared(),
            Operation::Call(function, arguments) => Enclosure::of(function, arguments.map(of)),
            Operation::Variable(own)
                if let Some(axis) = VARIABLES.iter().position(|&other| other == own) =>
            {
                Enclosure::coordinate(axis, extents[axis])
            }
            Operation::Constant(_) | Operation::Variable(_) => continue,
        };
    }
}

/// What is nearer than this to a face of a box counts as on it, since the coordinates are rounded.
pub fn margin([low, high]: [f64; 2]) -> f64 {
    4.0 * f64::EPSILON * high.max(-low)
}
