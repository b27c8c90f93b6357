//! One pass over the projected sequence, which yields every norm at one moment.

use kconv_stats::internal::{Heads, NormSum, Transport};
use kconv_store::Result;
use kconv_store::records::Gas;

use crate::field_files::FieldFiles;
use crate::gas::{Defects, add_relative_entropies};
use crate::projection::{Strip, walk};
use crate::sequence::{Moment, Sequence};

/// What is measured, cell by cell, for the head U₁…U_j of one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    /// U_j − U_ref.
    Gap,
    /// The head's Cesàro average less the whole sequence's.
    Average,
    Variance,
    /// W_s between the head's measure and the whole sequence's.
    Wasserstein(f64),
    /// U_j − U_{j−1}.
    Difference,
    /// The same for the Cesàro averages.
    AverageDifference,
    /// U_j itself.
    Size,
}

/// E1 to E6, each a quantity and the exponent of its norm.
pub const ERRORS: [(Quantity, f64); 6] = [
    (Quantity::Gap, 1.0),
    (Quantity::Average, 1.0),
    (Quantity::Variance, 1.0),
    (Quantity::Wasserstein(1.0), 1.0),
    (Quantity::Average, 2.0),
    (Quantity::Wasserstein(1.0), 2.0),
];

#[derive(Clone)]
pub struct Norms {
    /// What is summed: the same list for every variable and level.
    kinds: Vec<(Quantity, f64)>,
    /// The variable after the last stands for all of them jointly.
    variables: usize,
    levels: usize,
    sums: Vec<NormSum>,
    /// One for each level; NaN where undefined. Empty without a pressure law.
    pub relative_entropy: Vec<f64>,
    /// The integrals of the energy defect, the stress's trace and its Frobenius norm.
    pub defects: Vec<[f64; 3]>,
}

/// `first`, and then those of `more` that differ from it.
pub fn with_first(first: f64, more: &[f64]) -> Vec<f64> {
    [first].into_iter().chain(more.iter().copied().filter(|&value| value != first)).collect()
}

impl Norms {
    fn zero(sequence: &Sequence) -> Self {
        let (settings, levels) = (&sequence.record.analysis, sequence.levels().len());
        let distances =
            with_first(1.0, &settings.wasserstein).into_iter().map(Quantity::Wasserstein);
        let quantities: Vec<_> = [Quantity::Gap, Quantity::Average, Quantity::Variance]
            .into_iter()
            .chain(distances)
            .collect();
        let mut kinds = ERRORS.to_vec();
        kinds.extend(
            [Quantity::Difference, Quantity::AverageDifference, Quantity::Size]
                .map(|quantity| (quantity, 1.0)),
        );
        for q in with_first(1.0, &settings.norms) {
            kinds.extend(
                quantities
                    .iter()
                    .map(|&quantity| (quantity, q))
                    .filter(|kind| !ERRORS.contains(kind)),
            );
        }
        let (variables, has_gas) = (sequence.variables().len(), sequence.record.gas.is_some());
        Self {
            sums: vec![NormSum::default(); (variables + 1) * levels * kinds.len()],
            relative_entropy: vec![0.0; if has_gas { levels } else { 0 }],
            defects: vec![[0.0; 3]; if has_gas && settings.defects { levels } else { 0 }],
            kinds,
            variables,
            levels,
        }
    }

    fn start(&self, variable: usize, level: usize) -> usize {
        (variable * self.levels + level) * self.kinds.len()
    }

    fn add_strip(
        &mut self,
        variable: usize,
        level: usize,
        quantity: Quantity,
        values: &[f64],
        strip: &Strip,
    ) {
        let start = self.start(variable, level);
        for (sum, &(_, q)) in
            self.sums[start..].iter_mut().zip(&self.kinds).filter(|(_, kind)| kind.0 == quantity)
        {
            sum.add(q, NormSum::of(q, values, strip.widths), strip.area);
        }
    }

    fn add(&mut self, other: &Self, weight: f64) {
        for ((sum, &more), &(_, q)) in
            self.sums.iter_mut().zip(&other.sums).zip(self.kinds.iter().cycle())
        {
            sum.add(q, more, weight);
        }
        let own = self.relative_entropy.iter_mut().chain(self.defects.as_flattened_mut());
        own.zip(other.relative_entropy.iter().chain(other.defects.as_flattened()))
            .for_each(|(sum, more)| *sum += weight * more);
    }

    /// One value for each level. `variable` is none for the joint distance.
    pub fn column(&self, variable: Option<usize>, (quantity, q): (Quantity, f64)) -> Vec<f64> {
        let kind = self.kinds.iter().position(|&kind| kind == (quantity, q));
        let start = |level| self.start(variable.unwrap_or(self.variables), level);
        (0..self.levels)
            .map(|level| kind.map_or(f64::NAN, |kind| self.sums[start(level) + kind].norm(q)))
            .collect()
    }

    /// The norms over (0, T) × Ω, by the trapezoidal rule through the moments.
    pub fn over_time(sequence: &Sequence, moments: &[(f64, Self)]) -> Self {
        let (mut total, end) = (Self::zero(sequence), moments.last().map_or(1.0, |last| last.0));
        for pair in moments.windows(2) {
            let weight = 0.5 * (pair[1].0 - pair[0].0) / sequence.divisor(end);
            pair.iter().for_each(|(_, norms)| total.add(norms, weight));
        }
        total
    }
}

/// One band's sums, and its buffers.
struct Band {
    norms: Norms,
    heads: Heads,
    transport: Transport,
    values: Vec<f64>,
    last_average: Vec<f64>,
}

pub fn measure(sequence: &Sequence, moment: Moment, files: &FieldFiles) -> Result<Norms> {
    let (settings, mesh, zero) =
        (&sequence.record.analysis, sequence.mesh(), Norms::zero(sequence));
    let orders = with_first(1.0, &settings.wasserstein);
    let start = || Band {
        norms: zero.clone(),
        heads: Heads::default(),
        transport: Transport::default(),
        values: Vec::new(),
        last_average: Vec::new(),
    };
    let bands =
        walk(&sequence.states(moment)?, sequence.variables().len(), mesh, start, |band, strip| {
            band.values.resize(strip.widths.len(), 0.0);
            (0..strip.values.len())
                .try_for_each(|variable| band.add_variable(variable, strip, &orders, files))?;
            if settings.joint {
                band.add_joint(strip, &orders, sequence.record.gas.as_ref());
            }
            sequence.record.gas.iter().try_for_each(|gas| band.add_gas(gas, strip, files))
        })?;
    let mut total = zero.clone();
    bands.iter().for_each(|band| total.add(&band.norms, 1.0 / sequence.divisor(mesh.volume())));
    Ok(total)
}

pub fn subtract(out: &mut [f64], a: &[f64], b: &[f64]) {
    out.iter_mut().zip(a).zip(b).for_each(|((out, a), b)| *out = a - b);
}

impl Band {
    fn add_variable(
        &mut self,
        variable: usize,
        strip: &Strip,
        orders: &[f64],
        files: &FieldFiles,
    ) -> Result<()> {
        let Self { norms, heads, values, last_average, .. } = self;
        let (members, mut written) = (&strip.values[variable], Ok(()));
        heads.each(members, |count, head, full| {
            let (level, reference) = (count - 1, members[members.len() - 1]);
            if count == members.len() && files.is_empty() {
                return;
            }
            head.measures.distance(&full.measures, 1.0, values);
            if written.is_ok() {
                written = files.write_statistics(
                    level,
                    variable,
                    strip.first_cell,
                    [&head.average, &head.variance, values],
                );
            }
            if count == members.len() {
                return;
            }
            norms.add_strip(variable, level, Quantity::Wasserstein(1.0), values, strip);
            for &order in &orders[1..] {
                head.measures.distance(&full.measures, order, values);
                norms.add_strip(variable, level, Quantity::Wasserstein(order), values, strip);
            }
            norms.add_strip(variable, level, Quantity::Size, members[level], strip);
            let mut add_gap = |quantity, a: &[f64], b: &[f64]| {
                subtract(values, a, b);
                norms.add_strip(variable, level, quantity, values, strip);
            };
            add_gap(Quantity::Gap, members[level], reference);
            add_gap(Quantity::Average, &head.average, &full.average);
            add_gap(Quantity::Variance, &head.variance, &full.variance);
            if level > 0 {
                add_gap(Quantity::Difference, members[level], members[level - 1]);
                add_gap(Quantity::AverageDifference, &head.average, last_average);
            }
            last_average.clone_from(&head.average);
        });
        written
    }

    /// The distance between the measures on all variables together, with a velocity taken as momentum.
    fn add_joint(&mut self, strip: &Strip, orders: &[f64], gas: Option<&Gas>) {
        let (members, cells) = (strip.values[0].len(), strip.widths.len());
        let coordinate = |variable: usize, member: usize, x: usize| {
            let velocity_of =
                gas.filter(|gas| gas.motion_is_velocity && gas.motion.contains(&variable));
            strip.values[variable][member][x]
                * velocity_of.map_or(1.0, |gas| strip.values[gas.density][member][x])
        };
        let between = |x, i, j| {
            (0..strip.values.len())
                .map(|v| (coordinate(v, i, x) - coordinate(v, j, x)).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let pairs = (0..cells).flat_map(|x| {
            (0..members).flat_map(move |i| (0..members).map(move |j| between(x, i, j)))
        });
        let lengths: Vec<f64> = pairs.collect();
        for (level, &order) in
            (0..members - 1).flat_map(|level| orders.iter().map(move |order| (level, order)))
        {
            for (value, lengths) in
                self.values.iter_mut().zip(lengths.chunks_exact(members * members))
            {
                *value = self
                    .transport
                    .distance(level + 1, members, order, |i, j| lengths[i * members + j]);
            }
            self.norms.add_strip(
                strip.values.len(),
                level,
                Quantity::Wasserstein(order),
                &self.values,
                strip,
            );
        }
    }

    fn add_gas(&mut self, gas: &Gas, strip: &Strip, files: &FieldFiles) -> Result<()> {
        let volumes = || strip.widths.iter().map(|width| width * strip.area);
        add_relative_entropies(gas, &strip.values, volumes(), &mut self.norms.relative_entropy);
        for (level, sums) in self.norms.defects.iter_mut().enumerate() {
            let defects: Vec<_> = (0..strip.widths.len())
                .map(|x| Defects::of(gas, &strip.values, level + 1, x))
                .collect();
            for (cell, volume) in defects.iter().zip(volumes()) {
                sums.iter_mut()
                    .zip([cell.energy, cell.trace(), cell.frobenius_norm()])
                    .for_each(|(sum, value)| *sum += volume * value);
            }
            files.write_defects(level, strip.first_cell, gas.motion.len(), &defects)?;
        }
        Ok(())
    }
}
