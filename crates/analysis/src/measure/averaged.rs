//! Errors between cell averages on each level's own mesh.

use crate::state::State;
use kconv_stats::internal::{Norm, subtract};
use kconv_store::Result;

use super::power_law::{observed_order, remaining_error};
use crate::projection::{Strip, walk};
use crate::results::{Averaged, Errors};
use crate::sequence::{Moment, Sequence};

/// The reference's three norms, and the next level's one.
const EXPONENTS: [f64; 4] = [1.0, 2.0, f64::INFINITY, 1.0];

/// For each level, for each variable.
pub fn gaps_of_levels(sequence: &Sequence) -> Result<Vec<Vec<[f64; 4]>>> {
    let states = sequence.states(Moment::Final)?;
    let levels = sequence.levels().len();
    let on_level = |level: usize| {
        let mut members = vec![&states[level], &states[levels]];
        members.extend(states[..sequence.chain().len()].get(level + 1));
        gaps(sequence, &members)
    };
    (0..levels).map(on_level).collect()
}

pub fn from_gaps(sequence: &Sequence, errors: &Errors, levels: &[Vec<[f64; 4]>]) -> Vec<Averaged> {
    let ks = sequence.chain_ks();
    let averaged = |variable: usize| {
        let column =
            |norm: usize| levels.iter().map(|gaps| gaps[variable][norm]).collect::<Vec<_>>();
        let differences = [&[f64::NAN], &column(3)[..ks.len() - 1]].concat();
        // Far below the level at which a verdict calls the levels equal, and still above the noise.
        let noise = 0.01 * errors.rounding(sequence, variable);
        let order = |level: usize| match (&ks[..=level], &differences[..=level]) {
            (&[.., k0, k1, k2], &[.., first, second]) if second > noise => {
                observed_order([k0, k1, k2], [first, second])
            }
            _ => f64::NAN,
        };
        let orders: Vec<f64> = (0..ks.len()).map(order).collect();
        let estimate = |level: usize| {
            remaining_error(
                differences[level],
                ks[level] / ks[level.saturating_sub(1)],
                orders[level],
            )
        };
        let estimated_errors = (0..ks.len()).map(estimate).collect();
        Averaged { errors: [0, 1, 2].map(column), differences, orders, estimated_errors }
    };
    (0..sequence.variables().len()).map(averaged).collect()
}

/// For each variable, how far the other states are from the first, on its mesh.
fn gaps(sequence: &Sequence, states: &[&State]) -> Result<Vec<[f64; 4]>> {
    let (variables, mesh) = (sequence.variables().len(), states[0].mesh());
    let zero = || vec![EXPONENTS.map(Norm::zero); variables];
    let visit = |(sums, gap): &mut (Vec<[Norm; 4]>, Vec<f64>), strip: &Strip| {
        gap.resize(strip.widths.len(), 0.0);
        for (sums, values) in sums.iter_mut().zip(&strip.values) {
            for (norms, other) in sums.chunks_mut(3).zip(&values[1..]) {
                subtract(gap, values[0], other);
                norms.iter_mut().for_each(|norm| norm.add(gap, strip.widths, strip.area));
            }
        }
        Ok(())
    };
    let (mut total, weight) = (zero(), 1.0 / sequence.divisor(mesh.volume()));
    for (band, _) in walk(states, variables, mesh, || (zero(), Vec::new()), visit)? {
        let pairs = total.as_flattened_mut().iter_mut().zip(band.as_flattened());
        pairs.for_each(|(total, part)| total.merge(*part, weight));
    }
    Ok(total.into_iter().map(|norms| norms.map(Norm::value)).collect())
}
