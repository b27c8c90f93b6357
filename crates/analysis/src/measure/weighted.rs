//! The averages by several weights, side by side.

use kconv_settings::averages::pairs;
use kconv_stats::internal::{Norm, average, subtract};
use kconv_store::Result;

use crate::projection::walk;
use crate::results::Weighted;
use crate::sequence::{Moment, Sequence};

/// For each variable. Empty with one weight.
pub fn measure(sequence: &Sequence) -> Result<Vec<Weighted>> {
    let summations = &sequence.summations;
    if summations.len() < 2 {
        return Ok(Vec::new());
    }
    let (variables, chain) = (sequence.variables().len(), sequence.chain().len());
    let columns = summations.len() + pairs(summations.len()).count();
    let start = || vec![vec![vec![Norm::zero(1.0); columns]; chain]; variables];
    let domain = sequence.domain();
    let bands = walk(&sequence.states(Moment::Final)?, variables, domain, start, |sums, strip| {
        let mut gap = vec![0.0; strip.widths.len()];
        for (sums, members) in sums.iter_mut().zip(&strip.values) {
            let averages = |length: usize| {
                let mut all = vec![vec![0.0; strip.widths.len()]; summations.len()];
                for (out, summation) in all.iter_mut().zip(summations) {
                    average(members, summation.head(length), out);
                }
                all
            };
            let full = averages(members.len());
            for (level, sums) in sums.iter_mut().enumerate() {
                let heads = averages(level + 1);
                let between = pairs(heads.len()).map(|[a, b]| (&heads[a], &heads[b]));
                for (sum, (a, b)) in sums.iter_mut().zip(heads.iter().zip(&full).chain(between)) {
                    subtract(&mut gap, a, b);
                    sum.add(&gap, strip.widths, strip.area);
                }
            }
        }
        Ok(())
    })?;
    let column = |variable: usize, column: usize, rows: usize| -> Vec<f64> {
        let total = |level: usize| {
            bands.iter().map(|band| band[variable][level][column].value()).sum::<f64>()
        };
        let norm = |level| {
            if level < summations[0].first {
                f64::NAN
            } else {
                total(level) / sequence.divisor(domain.volume())
            }
        };
        (0..rows).map(norm).collect()
    };
    let of_variable = |variable| Weighted {
        errors: (0..summations.len())
            .map(|own| column(variable, own, sequence.levels().len()))
            .collect(),
        distances: (summations.len()..columns).map(|own| column(variable, own, chain)).collect(),
    };
    Ok((0..variables).map(of_variable).collect())
}
