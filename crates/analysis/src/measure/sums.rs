//! The running sums behind [`Errors`], for a part of the domain or of the time.

use kconv_stats::internal::{Norm, Quantity, zero_errors};

use crate::results::{Errors, VariableErrors};
use crate::sequence::Sequence;

/// For each exponent q, one norm for each of some quantities.
pub type NormGrid = Vec<Vec<Norm>>;

#[derive(Clone)]
pub struct Sums {
    /// For each variable, for each level.
    pub variables: Vec<Vec<LevelSums>>,
    /// These three have one entry for each level, or are empty if they are not wanted.
    pub joint: Vec<NormGrid>,
    pub relative_entropy: Vec<f64>,
    pub defects: Vec<[f64; 3]>,
}

/// One level's part of [`VariableErrors`].
#[derive(Clone)]
pub struct LevelSums {
    pub errors: [Norm; 6],
    /// From each earlier level.
    pub distances: Vec<Norm>,
    pub peak_difference: Norm,
    pub average_difference: Norm,
    /// For the last level alone.
    pub average_drift: Norm,
    pub size: Norm,
    pub further: NormGrid,
}

impl Sums {
    pub fn zero(sequence: &Sequence) -> Self {
        let (settings, levels) = (&sequence.record.analysis, sequence.levels().len());
        let grid = |quantities| -> NormGrid {
            settings.exponents().into_iter().map(|q| vec![Norm::zero(q); quantities]).collect()
        };
        let orders = settings.orders().len();
        let level = |index| LevelSums {
            errors: zero_errors(),
            distances: vec![Norm::zero(1.0); index],
            peak_difference: Norm::zero(f64::INFINITY),
            average_drift: Norm::zero(1.0),
            average_difference: Norm::zero(1.0),
            size: Norm::zero(1.0),
            further: if settings.has_further_norms() {
                grid(Quantity::ALL.len() + orders - 1)
            } else {
                Vec::new()
            },
        };
        let has_gas = sequence.record.gas.is_some();
        let levels_if = |is_wanted: bool| if is_wanted { levels } else { 0 };
        Self {
            variables: vec![(0..levels).map(level).collect(); sequence.variables().len()],
            joint: vec![grid(orders); levels_if(settings.joint)],
            relative_entropy: vec![0.0; levels_if(has_gas)],
            defects: vec![[0.0; 3]; levels_if(has_gas && settings.defects)],
        }
    }

    /// Adds `weight` times another part's sums.
    pub fn merge(&mut self, other: &Self, weight: f64) {
        let merge = |own: &mut [Norm], more: &[Norm]| {
            own.iter_mut().zip(more).for_each(|(own, &more)| own.merge(more, weight));
        };
        let merge_grid = |own: &mut NormGrid, more: &NormGrid| {
            own.iter_mut().zip(more).for_each(|(own, more)| merge(own, more))
        };
        for (own, more) in self.variables.iter_mut().flatten().zip(other.variables.iter().flatten())
        {
            merge(&mut own.errors, &more.errors);
            merge(&mut own.distances, &more.distances);
            own.peak_difference.merge(more.peak_difference, weight);
            own.average_drift.merge(more.average_drift, weight);
            own.average_difference.merge(more.average_difference, weight);
            own.size.merge(more.size, weight);
            merge_grid(&mut own.further, &more.further);
        }
        self.joint.iter_mut().zip(&other.joint).for_each(|(own, more)| merge_grid(own, more));
        let own = self.relative_entropy.iter_mut().chain(self.defects.as_flattened_mut());
        let more = other.relative_entropy.iter().chain(other.defects.as_flattened());
        own.zip(more).for_each(|(own, more)| *own += weight * more);
    }

    pub fn errors(&self) -> Errors {
        Errors {
            variables: self.variables.iter().map(|levels| variable_errors(levels)).collect(),
            joint: columns(&self.joint.iter().collect::<Vec<_>>()),
            relative_entropy: self.relative_entropy.clone(),
            defects: self.defects.clone(),
        }
    }
}

fn variable_errors(levels: &[LevelSums]) -> VariableErrors {
    let column = |norm: &dyn Fn(&LevelSums) -> Norm| -> Vec<f64> {
        levels.iter().map(|level| norm(level).value()).collect()
    };
    let from_second = |norm| [&[f64::NAN], &column(norm)[1..]].concat();
    VariableErrors {
        errors: std::array::from_fn(|number| column(&|level| level.errors[number])),
        distances: levels
            .iter()
            .map(|level| level.distances.iter().map(|norm| norm.value()).collect())
            .collect(),
        peak_differences: from_second(&|level| level.peak_difference),
        average_drift: levels[levels.len() - 1].average_drift.value(),
        average_differences: from_second(&|level| level.average_difference),
        sizes: column(&|level| level.size),
        further: columns(&levels.iter().map(|level| &level.further).collect::<Vec<_>>()),
    }
}

/// Turns a grid for each level into a grid of columns.
fn columns(levels: &[&NormGrid]) -> Vec<Vec<Vec<f64>>> {
    let Some(first) = levels.first() else { return Vec::new() };
    let column =
        |q: usize, quantity: usize| levels.iter().map(|grid| grid[q][quantity].value()).collect();
    let row = |q: usize| (0..first[q].len()).map(|quantity| column(q, quantity)).collect();
    (0..first.len()).map(row).collect()
}
