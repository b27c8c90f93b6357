//! Distances between cell averages, each taken on the coarser of the two meshes.

use kconv_stats::internal::{Norm, subtract};
use kconv_store::Result;

use super::power_law::last_octaves;
use crate::domain::Domain;
use crate::projection::{Strip, walk};
use crate::sequence::{Moment, Sequence};
use crate::state::State;

/// Of one variable on one member of the chain. What does not exist is zero.
#[derive(Clone, Copy, Default)]
pub struct Gaps {
    /// In L¹, L² and L∞.
    pub to_reference: [f64; 3],
    /// These three are in L¹.
    pub to_next: f64,
    /// For the first two of [`last_octaves`]: to the one that follows there.
    pub to_next_octave: f64,
    /// To the field's own mean.
    pub variation: f64,
}

impl Gaps {
    pub fn add(&mut self, other: &Self, weight: f64) {
        for norm in 0..3 {
            self.to_reference[norm] += weight * other.to_reference[norm];
        }
        self.to_next += weight * other.to_next;
        self.to_next_octave += weight * other.to_next_octave;
        self.variation += weight * other.variation;
    }
}

/// For each member of the chain, for each variable.
pub fn measure(sequence: &Sequence) -> Result<Vec<Vec<Gaps>>> {
    let states = sequence.states(Moment::Final)?;
    (0..sequence.chain().len()).map(|member| of_member(sequence, &states, member)).collect()
}

fn of_member(sequence: &Sequence, states: &[State], member: usize) -> Result<Vec<Gaps>> {
    let reference = (member < sequence.levels().len()).then_some(states.len() - 1);
    let next = (member < sequence.finest()).then_some(member + 1);
    let next_octave = match last_octaves(&sequence.chain_ks()) {
        Some([first, middle, _]) if member == first => Some(middle),
        Some([_, middle, finest]) if member == middle => Some(finest),
        _ => None,
    };
    let mut others: Vec<usize> = [next, next_octave, reference].into_iter().flatten().collect();
    others.dedup();
    let compared: Vec<&State> = [&member].into_iter().chain(&others).map(|&i| &states[i]).collect();

    let gaps = |norms: Vec<[f64; 3]>| {
        let to = |other: Option<usize>| {
            let place = others.iter().position(|&own| Some(own) == other);
            place.map_or([0.0; 3], |place| norms[1 + place])
        };
        Gaps {
            to_reference: to(reference),
            to_next: to(next)[0],
            to_next_octave: to(next_octave)[0],
            variation: norms[0][0],
        }
    };
    Ok(distances(sequence, &compared, sequence.members[member].domain())?
        .into_iter()
        .map(gaps)
        .collect())
}

/// For each variable, in the three norms: how far the first state is from its own mean, and then
/// from each other state.
fn distances(sequence: &Sequence, states: &[&State], domain: Domain) -> Result<Vec<Vec<[f64; 3]>>> {
    let variables = sequence.variables().len();
    let means = means(states[0], variables, domain)?;
    let zero = || vec![vec![[1.0, 2.0, f64::INFINITY].map(Norm::zero); states.len()]; variables];
    let visit = |(sums, gap): &mut (Vec<Vec<[Norm; 3]>>, Vec<f64>), strip: &Strip| {
        for (variable, values) in strip.values.iter().enumerate() {
            gap.clear();
            gap.extend(values[0].iter().map(|value| value - means[variable]));
            for (other, norms) in sums[variable].iter_mut().enumerate() {
                if other > 0 {
                    subtract(gap, values[0], values[other]);
                }
                for norm in norms.iter_mut() {
                    norm.add(gap, strip.widths, strip.area);
                }
            }
        }
        Ok(())
    };
    let mut total = zero();
    let weight = 1.0 / sequence.divisor(domain.volume());
    for (band, _) in walk(states, variables, domain, || (zero(), Vec::new()), visit)? {
        let parts = band.into_iter().flatten().flatten();
        for (total, part) in total.iter_mut().flatten().flatten().zip(parts) {
            total.merge(part, weight);
        }
    }
    let values =
        |norms: Vec<[Norm; 3]>| norms.into_iter().map(|own| own.map(Norm::value)).collect();
    Ok(total.into_iter().map(values).collect())
}

fn means(state: &State, variables: usize, domain: Domain) -> Result<Vec<f64>> {
    let visit = |totals: &mut Vec<f64>, strip: &Strip| {
        for (total, values) in totals.iter_mut().zip(&strip.values) {
            let terms = values[0].iter().zip(strip.widths).map(|(value, width)| value * width);
            *total += strip.area * terms.sum::<f64>();
        }
        Ok(())
    };
    let bands = walk(&[state], variables, domain, || vec![0.0; variables], visit)?;
    let total = |variable: usize| bands.iter().map(|band| band[variable]).sum::<f64>();
    Ok((0..variables).map(|variable| total(variable) / domain.volume()).collect())
}
