//! Numbers in cells count as averages unless something says otherwise. If they are not, that reading adds an
//! error of its own: of second order for values at the centres, and of first order for values at nodes.

use kconv_core::mesh::uniform_edges;
use kconv_settings::placement::ValueKind;
use kconv_store::{Error, Result};
use kconv_text::{order_label, quoted};

use super::power_law::observed_order;
use crate::comparison::{Distance, Level, Other};
use crate::numbers::Numbers;
use crate::results::{Averaged, Errors, orders};
use crate::sequence::{Member, Moment, Sequence};
use crate::solution::Solution;

/// Another reading is clearly better if it raises the order by this much, and leaves this share of the error…
const HIGHER: f64 = 0.5;
const SMALLER: f64 = 0.25;
/// …or if it leaves no more than this share, which may be the noise of the file's digits.
const FAR_SMALLER: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Centres,
    Nodes,
    PeriodicNodes,
    UpperNodes,
}

impl Reading {
    fn numbers(self, member: &Member) -> Numbers {
        let mesh = &member.run.mesh;
        let axes = if member.run.own_cells.is_some() { 0 } else { mesh.dims() };
        let points = |axis: usize| {
            let edges = mesh.edges(axis);
            match self {
                Self::Centres => Numbers::AVERAGES.places(mesh, axis),
                Self::Nodes => uniform_edges(mesh.extent(axis), mesh.cells(axis) - 1),
                Self::PeriodicNodes => edges[..edges.len() - 1].into(),
                Self::UpperNodes => edges[1..].into(),
            }
        };
        Numbers { kind: ValueKind::Points, points: (0..axes).map(points).collect() }
    }

    /// That of the error which taking them for averages adds.
    fn order_as_averages(self) -> f64 {
        if self == Self::Centres { 2.0 } else { 1.0 }
    }

    /// In words, and as an option with its value.
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Centres => ["at the cells' centres", "values", "points"],
            Self::Nodes => ["at nodes, with one at each end", "centring", "nodes"],
            Self::PeriodicNodes => ["at nodes without the high end", "centring", "periodic-nodes"],
            Self::UpperNodes => ["at nodes without the low end", "centring", "upper-nodes"],
        }
    }
}

/// The last two errors against an exact reference, or else the last two differences between the levels.
struct LastTwo<'a> {
    sequence: &'a Sequence,
    is_exact: bool,
    /// The member that has the first of them.
    first: usize,
}

impl LastTwo<'_> {
    fn order(&self, values: [f64; 2]) -> f64 {
        let ks = &self.sequence.chain_ks()[self.first..];
        if self.is_exact {
            orders(ks, &values)[1]
        } else {
            observed_order([ks[0], ks[1], ks[2]], values)
        }
    }

    fn as_averages(&self, own: &Averaged) -> [f64; 2] {
        let values = if self.is_exact { &own.errors[0] } else { &own.differences[1..] };
        [values[self.first], values[self.first + 1]]
    }

    /// For each variable.
    fn as_points(&self, reading: Reading) -> Result<Vec<[Distance; 2]>> {
        let sequence = self.sequence;
        let states = sequence.states(Moment::Final)?;
        let solution = Solution::of(sequence)?;
        let numbers = sequence.members.iter().map(|own| {
            own.run.placement.as_ref().map_or(Numbers::AVERAGES, |_| reading.numbers(own))
        });
        let numbers: Vec<Numbers> = numbers.collect();
        let level = |index: usize| Level {
            member: &sequence.members[index],
            state: &states[index],
            numbers: &numbers[index],
        };
        let distances = |member: usize| {
            let other =
                Other::Level(level(if self.is_exact { states.len() - 1 } else { member + 1 }));
            level(member).compare(sequence, solution.as_ref().map_or(other, Other::Solution), false)
        };
        let [first, second] = [distances(self.first)?, distances(self.first + 1)?];
        Ok(first.distances.into_iter().zip(second.distances).map(Into::into).collect())
    }
}

/// Refuses the levels if another reading gives a clearly higher order.
pub fn check(sequence: &Sequence, errors: &Errors, averaged: &[Averaged]) -> Result<()> {
    let chain = sequence.chain();
    let is_open = sequence.record.checks_reading
        && sequence.record.values.is_none()
        && !sequence.is_on_common_mesh
        && chain.iter().all(|own| {
            own.run.placement.is_some() && !own.holds_a_function() && own.numbers.points.is_empty()
        });
    let is_exact = sequence.has_exact_reference();
    let Some(first) = chain.len().checked_sub(if is_exact { 2 } else { 3 }).filter(|_| is_open)
    else {
        return Ok(());
    };
    let last_two = LastTwo { sequence, is_exact, first };
    let may_be_shifted =
        sequence.members.iter().all(|member| {
            let mesh = &member.run.mesh;
            member.run.placement.as_ref().is_none_or(|own| {
                own.is_assumed && (0..mesh.dims()).all(|axis| mesh.cells(axis) > 1)
            })
        });

    for reading in [Reading::Centres, Reading::PeriodicNodes, Reading::Nodes, Reading::UpperNodes] {
        let may_be_added = |&variable: &usize| {
            let own = last_two.as_averages(&averaged[variable]);
            own[1] > errors.rounding(sequence, variable)
                && (last_two.order(own) - reading.order_as_averages()).abs() < HIGHER
        };
        let suspects: Vec<usize> = (0..averaged.len()).filter(may_be_added).collect();
        if suspects.is_empty() || !(may_be_shifted || reading == Reading::Centres) {
            continue;
        }
        let as_points = last_two.as_points(reading)?;
        for variable in suspects {
            let own = last_two.as_averages(&averaged[variable]);
            let [first, second] = as_points[variable]
                .map(|own| [own.norms[0] - own.doubts[0], own.norms[0] + own.doubts[0]]);
            let is_higher = first[0] > errors.rounding(sequence, variable)
                && second[1] <= SMALLER * own[1]
                && last_two.order([first[0], second[1]]) >= last_two.order(own) + HIGHER;
            // Levels that differ by no more than interpolating between their centres does have no order.
            let vanishes = first[1] <= FAR_SMALLER * own[0]
                && second[1] <= FAR_SMALLER * own[1]
                && (is_exact || reading != Reading::Centres);
            if is_higher || vanishes {
                let order = last_two.order(as_points[variable].map(|own| own.norms[0]));
                return Err(question(
                    sequence,
                    variable,
                    reading,
                    last_two.order(own),
                    is_higher.then_some(order),
                ));
            }
        }
    }
    Ok(())
}

fn question(
    sequence: &Sequence,
    variable: usize,
    reading: Reading,
    order: f64,
    other_order: Option<f64>,
) -> Error {
    let is_of_a_program = sequence.members[0].run.is_of_a_program();
    let option = |key: &str, value: &str| {
        if is_of_a_program {
            format!("`solver.read.{key}: {value}` (the flag --{key})")
        } else {
            format!("--{key} {value}")
        }
    };
    let [place, key, value] = reading.names();
    let shift = match reading {
        Reading::Centres => {
            "Values that lie half a cell off the centres, at nodes, would need --centring"
        }
        _ => "A solver whose solution is shifted by half a cell looks the same",
    };
    Error::Input(format!(
        "nothing says what the numbers are, and it matters. As cell averages, {} has the order {}; as values {place}, it has {}. \
         If they are such values, give {}. If they are cell averages, give {}. {shift}",
        quoted(&sequence.variables()[variable]),
        order_label(order),
        other_order
            .map_or("hardly any error".into(), |order| format!("the order {}", order_label(order))),
        option(key, value),
        option("values", "averages")
    ))
}
