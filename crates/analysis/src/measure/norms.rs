//! One pass over the projected sequence, which yields every norm at one moment.

use kconv_stats::internal::{Comparison, Heads, Quantity, Summation, Transport, subtract};
use kconv_store::Result;
use kconv_store::gas::Gas;

use super::sums::{NormGrid, Sums};
use crate::gas::{Defects, JointCoordinate, add_relative_entropies, joint_coordinates};
use crate::projection::{Strip, walk};
use crate::results::halfway;
use crate::sequence::{Moment, Sequence};
use crate::state::State;

/// One band's sums, and its buffers.
struct Band<'a> {
    summation: &'a Summation,
    sums: Sums,
    heads: Heads,
    transport: Transport,
    values: Vec<f64>,
    last_average: Vec<f64>,
    halfway_average: Vec<f64>,
}

/// Of an ensemble, it leaves the joint distances and the defects at zero: they are those of its samples.
pub fn measure(sequence: &Sequence, states: &[State]) -> Result<Sums> {
    measure_into(Sums::zero(sequence), sequence, states)
}

pub fn without_relative_entropy(sequence: &Sequence, moment: Moment) -> Result<Sums> {
    let mut zero = Sums::zero(sequence);
    zero.relative_entropy.clear();
    measure_into(zero, sequence, &sequence.states(moment)?)
}

fn measure_into(zero: Sums, sequence: &Sequence, states: &[State]) -> Result<Sums> {
    let gases = &sequence.gases();
    let is_one_run = sequence.samples() == 0;
    let record = &sequence.record;
    let domain = sequence.domain();
    let orders = record.analysis.orders();
    let start = || Band {
        summation: sequence.summation(),
        sums: zero.clone(),
        heads: Heads::default(),
        transport: Transport::default(),
        values: Vec::new(),
        last_average: Vec::new(),
        halfway_average: Vec::new(),
    };
    let visit = |band: &mut Band, strip: &Strip| {
        band.values.resize(strip.widths.len(), 0.0);
        for variable in 0..strip.values.len() {
            band.add_variable(variable, strip, &orders);
        }
        if record.analysis.joint && is_one_run {
            band.add_joint(strip, &orders, record.gas.as_ref());
        }
        let volumes = (strip.widths, strip.area);
        add_relative_entropies(gases, &strip.values, volumes, &mut band.sums.relative_entropy);
        if is_one_run {
            band.add_defects(gases, strip);
        }
        Ok(())
    };
    let mut total = zero.clone();
    for band in walk(states, sequence.variables().len(), domain, start, visit)? {
        total.merge(&band.sums, 1.0 / sequence.divisor(domain.volume()));
    }
    Ok(total)
}

/// Adds `values` to one quantity's norm for every exponent.
fn add_to_grid(grid: &mut NormGrid, quantity: usize, values: &[f64], strip: &Strip) {
    for norms in grid.iter_mut() {
        norms[quantity].add(values, strip.widths, strip.area);
    }
}

impl Band<'_> {
    fn add_variable(&mut self, variable: usize, strip: &Strip, orders: &[f64]) {
        let Self { summation, sums, heads, values, last_average, halfway_average, .. } = self;
        let Strip { widths, area, .. } = *strip;
        let members = &strip.values[variable];
        let sums = &mut sums.variables[variable];
        let reference = members[members.len() - 1];
        let chain = sums.steps.len();
        heads.each(members, summation, |count, head, full| {
            let index = count - 1;
            let level = members[index];
            sums.sizes[index].add(level, widths, area);
            sums.peaks[index].add(level, widths, area);

            let Some(step) = sums.steps.get_mut(index) else { return };
            for (distance, earlier) in step.distances.iter_mut().zip(members) {
                subtract(values, level, earlier);
                distance.add(values, widths, area);
            }
            if index > 0 {
                step.peak_difference.add(values, widths, area);
                subtract(values, &head.average, last_average);
                step.average_difference.add(values, widths, area);
            }
            if index == summation.first + halfway(chain - summation.first) {
                halfway_average.clone_from(&head.average);
            }
            if count == chain {
                subtract(values, &head.average, halfway_average);
                sums.average_drift.add(values, widths, area);
            }
            last_average.clone_from(&head.average);

            let Some(sums) = sums.errors.get_mut(index) else { return };
            let comparison = Comparison { level, reference, head, full };
            comparison.add_errors(&mut sums.errors, widths, area, values);
            if !sums.further.is_empty() {
                for (column, quantity) in Quantity::ALL.into_iter().enumerate() {
                    comparison.evaluate(quantity, values);
                    add_to_grid(&mut sums.further, column, values, strip);
                }
                for (column, &order) in (Quantity::ALL.len()..).zip(&orders[1..]) {
                    head.measures.distance(&full.measures, order, values);
                    add_to_grid(&mut sums.further, column, values, strip);
                }
            }
        });
    }

    /// The distance between the measures on all variables together.
    fn add_joint(&mut self, strip: &Strip, orders: &[f64], gas: Option<&Gas>) {
        let members = strip.values[0].len();
        let cells = strip.widths.len();
        let coordinates = joint_coordinates(gas, strip.values.len());
        let at = |own: &JointCoordinate, member: usize, x: usize| {
            own.of(|variable| strip.values[variable][member][x])
        };
        let between = |x, i, j| {
            coordinates
                .iter()
                .map(|own| (at(own, i, x) - at(own, j, x)).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let pairs = (0..cells).flat_map(|x| {
            (0..members).flat_map(move |i| (0..members).map(move |j| between(x, i, j)))
        });
        let lengths: Vec<f64> = pairs.collect();
        for (level, grid) in self.sums.joint.iter_mut().enumerate() {
            for (column, &order) in orders.iter().enumerate() {
                for (value, lengths) in
                    self.values.iter_mut().zip(lengths.chunks_exact(members * members))
                {
                    let length = |i, j| lengths[i * members + j];
                    *value = self.transport.distance(
                        [level + 1, members].map(|own| self.summation.head(own)),
                        order,
                        length,
                    );
                }
                add_to_grid(grid, column, &self.values, strip);
            }
        }
    }

    fn add_defects(&mut self, gases: &[Gas], strip: &Strip) {
        let volumes = || strip.widths.iter().map(|width| width * strip.area);
        for (level, [energy, trace, norm]) in self.sums.defects.iter_mut().enumerate() {
            let cells = Defects::of(&gases[level], &strip.values, self.summation.head(level + 1));
            for (cell, volume) in cells.iter().zip(volumes()) {
                *energy += volume * cell.energy;
                *trace += volume * cell.trace();
                *norm += volume * cell.frobenius_norm();
            }
        }
    }
}
