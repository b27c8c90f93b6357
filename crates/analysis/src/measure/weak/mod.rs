//! Weak convergence: `analysis.coarse_grain`.

mod boxes;
mod verdict;

use kconv_core::warning::Warning;
use kconv_store::Result;

use crate::results::{Errors, Verdict};
use crate::sequence::Sequence;
use crate::weak::WeakResults;

pub fn measure(
    sequence: &Sequence,
    errors: &Errors,
    strong: &[Verdict],
    warnings: &mut Vec<Warning>,
) -> Result<WeakResults> {
    let finest = sequence.chain()[sequence.finest()].entry.k;
    let mut results = WeakResults::default();
    for &count in &sequence.record.analysis.coarse_grain {
        if count < finest {
            results.coarse_grained.push(boxes::measure(sequence, count)?);
        } else {
            let text = format!(
                "{count} boxes average nothing on meshes up to k = {finest}, and are left out."
            );
            warnings.push(Warning::plain(&text));
        }
    }
    if !results.coarse_grained.is_empty() {
        let of_variable = |variable| {
            verdict::of(
                sequence,
                errors,
                &results.coarse_grained,
                variable,
                strong[variable].finding,
            )
        };
        results.verdicts = (0..sequence.variables().len()).map(of_variable).collect();
    }
    Ok(results)
}
