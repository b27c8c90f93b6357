//! Divides time into pieces in which formulas neither jump nor hide a pulse, anywhere in the domain.

use kconv_core::mesh::Mesh;

use crate::bounds::{Bounds, Enclosure, Extents, Interval, margin};
use crate::graph::{Function, Id, Operation, TIME, bit};
use crate::point::PointEvaluator;
use crate::program::Program;

const T: usize = 3;
/// More flips of one switch are not sought at once.
const MOST_FLIPS: f64 = 4.0;
/// Of one search. The pieces that are left then stay as they are.
const MOST_PIECES: usize = 1 << 14;

/// Of the run. A shorter piece is one step, or a brief pulse would look like a collapse of the steps.
const SHORTEST_SHARE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Piece {
    pub from: f64,
    pub to: f64,
    /// Whether a switch flips at its end.
    pub ends_in_break: bool,
    /// None if the formulas are constant in it. Else up to 1, for the most that Gauss's rule of four points resolves.
    pub roughness: Option<f64>,
}

pub struct Timeline<'a> {
    program: &'a Program,
    bounds: Bounds<'a>,
    extents: Extents,
    margin: f64,
    /// The share of the domain that a moving feature may cross in one piece.
    crossing: f64,
}

impl<'a> Timeline<'a> {
    /// A feature may cross so many `cells` in one piece.
    pub fn new(program: &'a Program, mesh: &Mesh, final_time: f64, cells: f64) -> Self {
        let extents = crate::bounds::domain(mesh, 0.0);
        let k = (0..mesh.dims()).map(|axis| mesh.cells(axis)).fold(1, usize::max);
        let margin = margin([0.0, final_time]);
        Self { program, bounds: Bounds::new(program), extents, margin, crossing: cells / k as f64 }
    }

    /// Halves the `span` until its pieces are resolved, and shows `visit` those that reach past `time`,
    /// in order. It returns the time beyond which it needs no more.
    pub fn pieces(&mut self, span: [f64; 2], time: f64, mut visit: impl FnMut(Piece) -> f64) {
        let mut horizon = f64::INFINITY;
        let mut pending = vec![span];
        let mut searched = 0;
        while let Some([from, to]) = pending.pop().filter(|[from, _]| *from < horizon) {
            if to <= time {
                continue;
            }
            searched += 1;
            let may_halve = to - from > 16.0 * self.margin && searched < MOST_PIECES;
            let (roughness, is_resolved) = self.judge([from, to]);
            if may_halve && !is_resolved {
                let middle = 0.5 * (from + to);
                pending.extend([[middle, to], [from, middle]]);
                continue;
            }
            let breaks = self.breaks([from, to]);
            for &[start, end] in breaks.array_windows().filter(|[_, end]| *end > time) {
                let roughness =
                    if breaks.len() > 2 { self.judge([start, end]).0 } else { roughness };
                // A flip on the very end of a piece is not among its breaks.
                let ends_in_break = end < to
                    || self.breaks([to - 4.0 * self.margin, to + 4.0 * self.margin]).len() > 2;
                horizon =
                    horizon.min(visit(Piece { from: start, to: end, ends_in_break, roughness }));
            }
        }
    }

    fn bound(&mut self, [from, to]: [f64; 2]) {
        self.extents[T] = Interval::between(from + self.margin, to - self.margin);
        self.bounds.within(&self.extents);
    }

    /// Of the switches that depend on the time alone.
    fn breaks(&mut self, span: [f64; 2]) -> Vec<f64> {
        self.bound(span);
        let mut switches = self.bounds.switches.clone();
        switches.retain(|switch| switch.axes[..T] == [false; T] && switch.flips <= MOST_FLIPS);
        if switches.is_empty() {
            return span.to_vec();
        }
        PointEvaluator::new(self.program, [0.0; _]).breaks(&switches, T, span, self.margin)
    }

    /// Its roughness, and whether it needs no halving.
    fn judge(&mut self, span: [f64; 2]) -> (Option<f64>, bool) {
        self.bound(span);
        let Self { bounds, crossing, .. } = &*self;
        let mut varies = bounds.results().any(|result| !result.slopes[T].is_zero());
        let mut roughness = 0.0_f64;
        let mut is_resolved = true;
        // The cell averages smooth what moves, but not what comes and goes in one place.
        let of_motion = |id: Id, own: &Enclosure| {
            let comes_and_goes = own.slopes[T].least() == 0.0 && self.has_separable_arguments(id);
            let across: f64 = (0..T).map(|axis| own.change(axis, 1.0)).sum();
            let of_jumps = own.range.width() - own.change(T, 1.0);
            if comes_and_goes { 0.0 } else { crossing * across.max(of_jumps) }
        };
        for bend in &bounds.bends {
            let limit = bend.limit.max(of_motion(bend.id, &bend.argument));
            let change = bend.argument.change(T, 1.0);
            is_resolved &= change <= limit;
            // A pulse that stands still is as rough in the cell averages.
            roughness = roughness.max(
                change / if self.has_separable_arguments(bend.id) { bend.limit } else { limit },
            );
        }
        for switch in bounds.switches.iter().filter(|own| !own.level.slopes[T].is_zero()) {
            let level = &switch.level;
            if switch.axes[..T] == [false; T] {
                is_resolved &= !level.slopes[T].has_both_signs() && switch.flips <= MOST_FLIPS;
            } else {
                let depth = (-level.range.low).min(level.range.high).abs();
                let limit = match of_motion(switch.id, level) {
                    0.0 => 0.5 * depth,
                    limit => limit,
                };
                is_resolved &= level.change(T, 1.0) <= limit;
                varies = true;
            }
        }
        (varies.then_some(roughness.min(1.0)), is_resolved)
    }

    /// Whether the operation's arguments are sums of functions of the place and functions of the time.
    fn has_separable_arguments(&self, last: Id) -> bool {
        use Function::*;
        let Program { operations, dependencies, .. } = self.program;
        let mut are: Vec<bool> = Vec::new();
        for id in 0..last {
            let is_constant = |id: Id| dependencies[id] == 0;
            are.push(match operations[id] {
                _ if [0, dependencies[id]].contains(&(dependencies[id] & bit(TIME))) => true,
                Operation::Call(Add | Subtract | Negate, [a, b, _]) => are[a] && are[b],
                Operation::Call(Multiply, [a, b, _]) if is_constant(a) => are[b],
                Operation::Call(Multiply | Divide, [a, b, _]) if is_constant(b) => are[a],
                _ => false,
            });
        }
        matches!(operations[last], Operation::Call(_, [a, b, _]) if are[a] && are[b])
    }
}

impl Program {
    /// The longest step from `time` that passes no break, and takes at most this `share` of any piece in
    /// which the formulas vary. A feature that moves crosses about one cell in it.
    pub fn longest_step(&self, mesh: &Mesh, [time, final_time]: [f64; 2], share: f64) -> f64 {
        if !self.depends_on_time() {
            return f64::INFINITY;
        }
        let mut timeline = Timeline::new(self, mesh, final_time, share.recip());
        let mut longest = f64::INFINITY;
        // A time that rounding has left just short of a break counts as past it.
        timeline.pieces([0.0, final_time], time + 4.0 * timeline.margin, |piece| {
            if piece.roughness.is_some() {
                let length = piece.to - piece.from;
                let within = (share * length).max(length.min(SHORTEST_SHARE * final_time));
                longest = longest.min(within.max(piece.from - time));
            }
            if piece.ends_in_break {
                longest = longest.min(piece.to - time);
            }
            time + longest
        });
        longest
    }
}
