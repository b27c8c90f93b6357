//! Distances from each level to the finer ones and to the reference, each in that level's own terms.

use kconv_store::Result;

use super::power_law::last_octaves;
use crate::comparison::{Distance, Level, Other};
use crate::domain::Domain;
use crate::projection::{Strip, walk};
use crate::sequence::{Moment, Sequence};
use crate::solution::Solution;
use crate::state::{Fields, State};

/// Of one variable on one member of the chain. What does not exist is zero.
#[derive(Clone, Copy, Default)]
pub struct Gaps {
    pub to_reference: Distance,
    pub to_next: Distance,
    /// For the first two of [`last_octaves`]: to the one that follows there.
    pub to_next_octave: Distance,
    /// To the field's own mean, in L¹.
    pub variation: f64,
}

impl Gaps {
    pub fn add(&mut self, other: &Self, weight: f64) {
        let sums = [&mut self.to_reference, &mut self.to_next, &mut self.to_next_octave];
        for (sum, own) in
            sums.into_iter().zip([other.to_reference, other.to_next, other.to_next_octave])
        {
            for norm in 0..3 {
                sum.norms[norm] += weight * own.norms[norm];
                sum.doubts[norm] += weight * own.doubts[norm];
            }
        }
        self.variation += weight * other.variation;
    }
}

pub struct Measured {
    /// For each member of the chain, for each variable.
    pub gaps: Vec<Vec<Gaps>>,
    /// Of each level's error, if they were asked for.
    pub pictures: Vec<Fields>,
}

pub fn measure(sequence: &Sequence, with_pictures: bool) -> Result<Measured> {
    let states = sequence.states(Moment::Final)?;
    let solution = Solution::of(sequence)?;
    let level = |index: usize| {
        let member = &sequence.members[index];
        Level { member, state: &states[index], numbers: &member.numbers }
    };
    let reference = states.len() - 1;
    let mut measured = Measured { gaps: Vec::new(), pictures: Vec::new() };
    for member in 0..sequence.chain().len() {
        let next_octave = match last_octaves(&sequence.chain_ks()) {
            Some([first, middle, _]) if member == first => Some(middle),
            Some([_, middle, finest]) if member == middle => Some(finest),
            _ => None,
        };
        let others = [
            (member < reference).then_some(reference),
            (member < sequence.finest()).then_some(member + 1),
            next_octave,
        ];
        let mut distances: Vec<Vec<Distance>> = Vec::new();
        for (place, other) in others.into_iter().enumerate() {
            distances.push(match (other, others[..place].iter().position(|&own| own == other)) {
                (None, _) => vec![Distance::default(); sequence.variables().len()],
                (_, Some(earlier)) => distances[earlier].clone(),
                (Some(other), None) => {
                    let exact =
                        solution.as_ref().filter(|_| other == reference).map(Other::Solution);
                    let with_picture = with_pictures && other == reference;
                    let found = level(member).compare(
                        sequence,
                        exact.unwrap_or(Other::Level(level(other))),
                        with_picture,
                    )?;
                    measured.pictures.extend(found.picture);
                    found.distances
                }
            });
        }
        let gaps = |(variable, variation): (usize, f64)| Gaps {
            to_reference: distances[0][variable],
            to_next: distances[1][variable],
            to_next_octave: distances[2][variable],
            variation,
        };
        let variations = variations(sequence, &states[member], sequence.members[member].domain())?;
        measured.gaps.push(variations.into_iter().enumerate().map(gaps).collect());
    }
    Ok(measured)
}

fn variations(sequence: &Sequence, state: &State, domain: Domain) -> Result<Vec<f64>> {
    let variables = sequence.variables().len();
    let integrals = |term: &(dyn Fn(usize, f64) -> f64 + Sync)| -> Result<Vec<f64>> {
        let visit = |totals: &mut Vec<f64>, strip: &Strip| {
            for (variable, (total, values)) in totals.iter_mut().zip(&strip.values).enumerate() {
                let terms = values[0]
                    .iter()
                    .zip(strip.widths)
                    .map(|(&value, width)| term(variable, value) * width);
                *total += strip.area * terms.sum::<f64>();
            }
            Ok(())
        };
        let bands = walk(&[state], variables, domain, || vec![0.0; variables], visit)?;
        Ok((0..variables).map(|variable| bands.iter().map(|band| band[variable]).sum()).collect())
    };
    let volume = domain.volume();
    let means = integrals(&|_, value| value / volume)?;
    let totals = integrals(&|variable, value| (value - means[variable]).abs())?;
    Ok(totals.into_iter().map(|total| total / sequence.divisor(volume)).collect())
}
