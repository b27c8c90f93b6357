//! One pass over the projected sequence, which yields every norm at one moment.

use kconv_stats::internal::{Comparison, Heads, Quantity, Summation, Transport, subtract};
use kconv_store::Result;
use kconv_store::gas::Gas;

use super::sums::{NormGrid, Sums};
use crate::gas::{Defects, add_relative_entropies};
use crate::projection::{Strip, walk};
use crate::results::halfway;
use crate::sequence::{Moment, Sequence};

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

pub fn measure(sequence: &Sequence, moment: Moment) -> Result<Sums> {
    measure_with(sequence, moment, &sequence.gases())
}

/// Leaves the relative entropy and the defects at zero.
pub fn measure_without_gas(sequence: &Sequence, moment: Moment) -> Result<Sums> {
    measure_with(sequence, moment, &[])
}

fn measure_with(sequence: &Sequence, moment: Moment, gases: &[Gas]) -> Result<Sums> {
    let record = &sequence.record;
    let domain = sequence.domain();
    let orders = record.analysis.orders();
    let start = || Band {
        summation: sequence.summation(),
        sums: Sums::zero(sequence),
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
        if record.analysis.joint {
            band.add_joint(strip, &orders, record.gas.as_ref());
        }
        if !gases.is_empty() {
            band.add_gas(gases, strip);
        }
        Ok(())
    };
    let mut total = Sums::zero(sequence);
    for band in walk(&sequence.states(moment)?, sequence.variables().len(), domain, start, visit)? {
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

    /// The distance between the measures on all variables together, with a velocity taken as momentum,
    /// and the entropy in place of the energy.
    fn add_joint(&mut self, strip: &Strip, orders: &[f64], gas: Option<&Gas>) {
        let members = strip.values[0].len();
        let cells = strip.widths.len();
        let coordinate = |variable: usize, member: usize, x: usize| {
            let velocity_of =
                gas.filter(|gas| gas.motion_is_velocity && gas.motion.contains(&variable));
            strip.values[variable][member][x]
                * velocity_of.map_or(1.0, |gas| strip.values[gas.density][member][x])
        };
        let between = |x, i, j| {
            let heat = gas.and_then(|gas| gas.heat).map(|heat| heat.variable());
            let variables = (0..strip.values.len()).filter(|&v| Some(v) != heat);
            let squares = variables.map(|v| (coordinate(v, i, x) - coordinate(v, j, x)).powi(2));
            squares.sum::<f64>().sqrt()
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

    fn add_gas(&mut self, gases: &[Gas], strip: &Strip) {
        let volumes = || strip.widths.iter().map(|width| width * strip.area);
        add_relative_entropies(gases, &strip.values, volumes(), &mut self.sums.relative_entropy);
        for (level, [energy, trace, norm]) in self.sums.defects.iter_mut().enumerate() {
            for (x, volume) in volumes().enumerate() {
                let cell =
                    Defects::of(&gases[level], &strip.values, self.summation.head(level + 1), x);
                *energy += volume * cell.energy;
                *trace += volume * cell.trace();
                *norm += volume * cell.frobenius_norm();
            }
        }
    }
}
