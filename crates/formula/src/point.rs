//! Evaluates formulas one point at a time, and finds where their switches flip along a line. Moving
//! along an axis computes only what depends on it.

use std::collections::BTreeMap;

use crate::bounds::{AXES, Switch, VARIABLES, flips_at_whole_numbers, level_at};
use crate::graph::{Id, Operation, bit};
use crate::program::{Program, needed_for};

/// A level that is not known to be monotonic is searched in this many parts of a line.
const PARTS: usize = 4;
const MOST_ITERATIONS: usize = 100;

pub struct PointEvaluator<'a> {
    program: &'a Program,
    values: Vec<f64>,
    /// For each axis, the operations that depend on it.
    by_axis: [Vec<Id>; AXES],
    /// For a switch and an axis, those of them that its level needs.
    by_switch: BTreeMap<(Id, usize), Vec<Id>>,
    pub point: [f64; AXES],
}

impl<'a> PointEvaluator<'a> {
    pub fn new(program: &'a Program, point: [f64; AXES]) -> Self {
        let mut values = Vec::new();
        let axis_of = |variable| VARIABLES.iter().position(|&own| own == variable);
        program.at_point(
            |variable| axis_of(variable).map_or(f64::NAN, |axis| point[axis]),
            &mut values,
        );
        let by_axis = VARIABLES.map(|variable| {
            (0..values.len()).filter(|&id| program.dependencies[id] & bit(variable) != 0).collect()
        });
        Self { program, values, by_axis, by_switch: BTreeMap::new(), point }
    }

    pub fn set(&mut self, axis: usize, position: f64) {
        self.point[axis] = position;
        compute(self.program, &self.by_axis[axis], position, &mut self.values);
    }

    pub fn result(&self, index: usize) -> f64 {
        self.values[self.program.results[index]]
    }

    /// The ends of the line through the point along `axis`, and between them the places where a switch
    /// flips, to within `margin`. The axis must be set again after this.
    pub fn breaks(
        &mut self,
        switches: &[Switch],
        axis: usize,
        ends: [f64; 2],
        margin: f64,
    ) -> Vec<f64> {
        let mut breaks = ends.to_vec();
        // An outer switch's level is continuous only between the flips of the inner ones.
        for equally_deep in switches.chunk_by(|a, b| a.depth == b.depth) {
            let known = breaks.len();
            for switch in equally_deep.iter().filter(|own| !own.level.slopes[axis].is_zero()) {
                for piece in 1..known {
                    let [low, high] = [breaks[piece - 1] + margin, breaks[piece] - margin];
                    if low < high {
                        self.add_flips(switch, axis, [low, high], margin, &mut breaks);
                    }
                }
            }
            breaks.sort_by(f64::total_cmp);
            breaks.dedup();
        }
        breaks
    }

    fn add_flips(
        &mut self,
        switch: &Switch,
        axis: usize,
        ends: [f64; 2],
        margin: f64,
        flips: &mut Vec<f64>,
    ) {
        let Operation::Call(function, [a, b, _]) = self.program.operations[switch.id] else {
            return;
        };
        let Self { program, values, by_axis, by_switch, .. } = self;
        let needed = by_switch.entry((switch.id, axis)).or_insert_with(|| {
            let is_needed = needed_for(&program.operations, &[a, b]);
            by_axis[axis].iter().copied().filter(|&id| is_needed[id]).collect()
        });
        let mut level = |position: f64| {
            compute(program, needed, position, values);
            level_at(function, [values[a], values[b]]).unwrap_or(f64::NAN)
        };
        let knots = if switch.level.slopes[axis].has_both_signs() {
            &with_extrema(&mut level, ends)[..]
        } else {
            &ends.map(|end| [end, level(end)])
        };
        for &[[low, first], [high, last]] in knots.array_windows() {
            let [least, most] = [first.min(last), first.max(last)];
            let thresholds = if flips_at_whole_numbers(function) {
                least.floor() as i64..=most.floor() as i64
            } else {
                0..=0
            };
            let thresholds = thresholds.take(switch.flips as usize + 2).map(|whole| whole as f64);
            for threshold in thresholds.filter(|own| least < *own && *own <= most) {
                let gaps = [first - threshold, last - threshold];
                flips.push(root(|position| level(position) - threshold, [low, high], gaps, margin));
            }
        }
    }
}

/// Positions and values of a function: at the ends of its [`PARTS`], and at the vertex of each parabola through
/// three of those. A jump that grazes the line would else pass between them.
fn with_extrema(mut function: impl FnMut(f64) -> f64, [low, high]: [f64; 2]) -> Vec<[f64; 2]> {
    let mut knot = |part: f64| {
        let position = low + (high - low) * (part / PARTS as f64);
        [position, function(position)]
    };
    let mut knots = Vec::with_capacity(2 * PARTS);
    knots.extend((0..=PARTS).map(|part| knot(part as f64)));
    for middle in 1..PARTS {
        let [before, own, after] = [middle - 1, middle, middle + 1].map(|part| knots[part][1]);
        let offset = 0.5 * (before - after) / (before - 2.0 * own + after);
        if offset.abs() < 1.0 {
            knots.push(knot(middle as f64 + offset));
        }
    }
    knots.sort_by(|a, b| a[0].total_cmp(&b[0]));
    knots
}

/// The only variable among the operations is at `position`.
fn compute(program: &Program, operations: &[Id], position: f64, values: &mut [f64]) {
    for &id in operations {
        values[id] = match program.operations[id] {
            Operation::Call(function, arguments) => function.of(arguments.map(|id| values[id])),
            Operation::Variable(_) | Operation::Constant(_) => position,
        };
    }
}

/// By the Illinois form of false position. `values` are those at the ends, and not of one sign.
fn root(
    mut function: impl FnMut(f64) -> f64,
    ends: [f64; 2],
    values: [f64; 2],
    margin: f64,
) -> f64 {
    let [mut a, mut b] = ends;
    let [mut at_a, mut at_b] = values;
    let mut damping = 1.0;
    for iteration in 0..MOST_ITERATIONS {
        let secant = b - (b - a) * (at_b / (at_b - damping * at_a));
        // Now and then a halving, in case the level is very flat or very steep.
        let is_useful = (a.min(b)..=a.max(b)).contains(&secant) && iteration % 8 != 7;
        let next = if is_useful { secant } else { 0.5 * (a + b) };
        if at_b == 0.0 || (b - a).abs() <= 0.25 * margin {
            break;
        }
        // A shorter move would not close the bracket.
        let next = if (next - b).abs() < 0.25 * margin {
            b + (0.25 * margin).copysign(a - b)
        } else {
            next
        };
        let value = function(next);
        if (value < 0.0) == (at_b < 0.0) {
            damping *= 0.5;
        } else {
            (a, at_a, damping) = (b, at_b, 1.0);
        }
        (b, at_b) = (next, value);
    }
    let last = b - (b - a) * (at_b / (at_b - at_a));
    if last.is_finite() { last } else { b }
}
