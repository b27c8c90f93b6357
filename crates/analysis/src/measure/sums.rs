//! The running sums behind [`Errors`], for a part of the domain or of the time.

use kconv_stats::internal::{Norm, Quantity, zero_errors};

use crate::results::{Errors, VariableErrors};
use crate::sequence::Sequence;

/// For each exponent q, one norm for each of some quantities.
pub type NormGrid = Vec<Vec<Norm>>;

#[derive(Clone)]
pub struct Sums {
    /// So many levels are in no average.
    left_out: usize,
    pub variables: Vec<VariableSums>,
    /// These two have one entry for each level, or are empty if they are not wanted…
    pub joint: Vec<NormGrid>,
    pub relative_entropy: Vec<f64>,
    /// …and this one has one for each member of the chain.
    pub defects: Vec<[f64; 3]>,
}

#[derive(Clone)]
pub struct VariableSums {
    /// For each level.
    pub errors: Vec<ErrorSums>,
    /// For each member of the chain.
    pub steps: Vec<StepSums>,
    pub average_drift: Norm,
    /// These two are for each member.
    pub sizes: Vec<Norm>,
    pub peaks: Vec<Norm>,
}

/// Of a level against the reference.
#[derive(Clone)]
pub struct ErrorSums {
    pub errors: [Norm; 6],
    pub further: NormGrid,
}

/// Of a member of the chain against those before it.
#[derive(Clone)]
pub struct StepSums {
    pub distances: Vec<Norm>,
    pub peak_difference: Norm,
    pub average_difference: Norm,
}

impl Sums {
    pub fn zero(sequence: &Sequence) -> Self {
        let settings = &sequence.record.analysis;
        let levels = sequence.levels().len();
        let chain = sequence.chain().len();
        let grid = |quantities| -> NormGrid {
            settings.exponents().into_iter().map(|q| vec![Norm::zero(q); quantities]).collect()
        };
        let orders = settings.orders().len();
        let further = if settings.has_further_norms() {
            grid(Quantity::ALL.len() + orders - 1)
        } else {
            Vec::new()
        };
        let step = |index| StepSums {
            distances: vec![Norm::zero(1.0); index],
            peak_difference: Norm::zero(f64::INFINITY),
            average_difference: Norm::zero(1.0),
        };
        let variable = VariableSums {
            errors: vec![ErrorSums { errors: zero_errors(), further }; levels],
            steps: (0..chain).map(step).collect(),
            average_drift: Norm::zero(1.0),
            sizes: vec![Norm::zero(1.0); sequence.members.len()],
            peaks: vec![Norm::zero(f64::INFINITY); sequence.members.len()],
        };
        let has_gas = sequence.record.gas.is_some();
        Self {
            left_out: sequence.summation().first,
            variables: vec![variable; sequence.variables().len()],
            joint: vec![grid(orders); if settings.joint { levels } else { 0 }],
            relative_entropy: vec![0.0; if has_gas { levels } else { 0 }],
            defects: vec![[0.0; 3]; if has_gas && settings.defects { chain } else { 0 }],
        }
    }

    /// Adds `weight` times another part's sums.
    pub fn merge(&mut self, other: &Self, weight: f64) {
        for (own, more) in self.variables.iter_mut().zip(&other.variables) {
            own.merge(more, weight);
        }
        for (own, more) in self.joint.iter_mut().zip(&other.joint) {
            merge_grid(own, more, weight);
        }
        let entropies = self.relative_entropy.iter_mut().zip(&other.relative_entropy);
        let defects = self.defects.as_flattened_mut().iter_mut().zip(other.defects.as_flattened());
        for (own, more) in entropies.chain(defects) {
            *own += weight * more;
        }
    }

    pub fn errors(&self) -> Errors {
        let mut errors = Errors {
            variables: self.variables.iter().map(VariableSums::errors).collect(),
            joint: columns(&self.joint.iter().collect::<Vec<_>>()),
            relative_entropy: self.relative_entropy.clone(),
            defects: self.defects.clone(),
            statistics: None,
        };
        let left_out = self.left_out;
        for own in &mut errors.variables {
            // The first column of each is that of the level itself.
            let further = own.further.iter_mut().flat_map(|columns| &mut columns[1..]);
            own.errors[1..]
                .iter_mut()
                .chain(further)
                .for_each(|column| column[..left_out].fill(f64::NAN));
            own.average_differences[..=left_out].fill(f64::NAN);
        }
        errors.joint.iter_mut().flatten().for_each(|column| column[..left_out].fill(f64::NAN));
        errors.defects.iter_mut().take(left_out).for_each(|own| *own = [f64::NAN; 3]);
        errors
    }
}

impl VariableSums {
    fn merge(&mut self, other: &Self, weight: f64) {
        for (own, more) in self.errors.iter_mut().zip(&other.errors) {
            merge_norms(&mut own.errors, &more.errors, weight);
            merge_grid(&mut own.further, &more.further, weight);
        }
        for (own, more) in self.steps.iter_mut().zip(&other.steps) {
            merge_norms(&mut own.distances, &more.distances, weight);
            own.peak_difference.merge(more.peak_difference, weight);
            own.average_difference.merge(more.average_difference, weight);
        }
        self.average_drift.merge(other.average_drift, weight);
        merge_norms(&mut self.sizes, &other.sizes, weight);
        merge_norms(&mut self.peaks, &other.peaks, weight);
    }

    fn errors(&self) -> VariableErrors {
        let error =
            |number: usize| self.errors.iter().map(|level| level.errors[number].value()).collect();
        let from_second = |norm: fn(&StepSums) -> Norm| {
            let later = self.steps[1..].iter().map(|step| norm(step).value());
            [f64::NAN].into_iter().chain(later).collect()
        };
        VariableErrors {
            errors: std::array::from_fn(error),
            further: columns(&self.errors.iter().map(|level| &level.further).collect::<Vec<_>>()),
            distances: self.steps.iter().map(|step| values(&step.distances)).collect(),
            peak_differences: from_second(|step| step.peak_difference),
            average_differences: from_second(|step| step.average_difference),
            average_drift: self.average_drift.value(),
            sizes: values(&self.sizes),
            peaks: values(&self.peaks),
        }
    }
}

fn merge_norms(own: &mut [Norm], more: &[Norm], weight: f64) {
    for (own, &more) in own.iter_mut().zip(more) {
        own.merge(more, weight);
    }
}

fn merge_grid(own: &mut NormGrid, more: &NormGrid, weight: f64) {
    for (own, more) in own.iter_mut().zip(more) {
        merge_norms(own, more, weight);
    }
}

fn values(norms: &[Norm]) -> Vec<f64> {
    norms.iter().map(|norm| norm.value()).collect()
}

/// Turns a grid for each level into a grid of columns.
fn columns(levels: &[&NormGrid]) -> Vec<Vec<Vec<f64>>> {
    let Some(first) = levels.first() else { return Vec::new() };
    let column =
        |q: usize, quantity: usize| levels.iter().map(|grid| grid[q][quantity].value()).collect();
    let row = |q: usize| (0..first[q].len()).map(|quantity| column(q, quantity)).collect();
    (0..first.len()).map(row).collect()
}
