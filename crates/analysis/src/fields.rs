//! The named fields that figures show: each variable and what follows from them, with their statistics.

use kconv_core::mesh::Mesh;
use kconv_settings::paper::{DEFECT_FIELDS, Statistic};
use kconv_stats::internal::{Head, average, variance};
use kconv_store::Result;

use crate::follower::Follower;
use crate::gas::Defects;
use crate::gradients::steepness;
use crate::over_samples::Moments;
use crate::projection::Target;
use crate::results::CaseResults;
use crate::sequence::Moment;
use crate::state::{State, Values};

/// The k in 1 − exp(−k |∇ρ|/max |∇ρ|), after Quirk and Karni (1996).
const CONTRAST: f64 = 15.0;

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Variable(usize),
    Follower(Follower),
    /// Of this variable.
    Schlieren(usize),
    /// A place in [`DEFECT_FIELDS`].
    Defect(usize),
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub results: &'a CaseResults,
    pub name: &'a str,
    /// A range below this is rounding noise.
    pub noise: f64,
    origin: Origin,
}

/// One statistic of a field: on one member of the sequence, or over the members up to it.
#[derive(Clone, Copy)]
pub struct Part {
    pub statistic: Statistic,
    pub member: usize,
    pub moment: Moment,
    /// For [`Statistic::Sample`].
    pub sample: usize,
    /// Of a head: a place among the study's weights.
    pub weight: usize,
}

impl<'a> Field<'a> {
    pub fn named(results: &'a CaseResults, name: &'a str) -> Option<Self> {
        let sequence = &results.sequence;
        let record = &sequence.record;
        let volume = sequence.domain().volume();
        let noise =
            |variable: usize| results.rounding(variable) * sequence.divisor(volume) / volume;
        let position = |name: &str| sequence.variables().iter().position(|own| own == name);
        let width = sequence.mesh().smallest_width();
        let (origin, noise) = if let Some(variable) = position(name) {
            (Origin::Variable(variable), noise(variable))
        } else if let Some(defect) = DEFECT_FIELDS.iter().position(|own| *own == name) {
            record.gas.as_ref().map(|_| (Origin::Defect(defect), 0.0))?
        } else {
            record.measurable().derived().find(|own| own.0 == name)?;
            let density =
                record.gas.as_ref().map(|gas| gas.density).or(position("rho")).unwrap_or(0);
            // The momentum's noise is 10⁻¹² of the density.
            match Follower::named(name) {
                None => (Origin::Schlieren(density), noise(density) / width),
                Some(own @ Follower::Pressure) => (Origin::Follower(own), 0.0),
                Some(own @ Follower::Vorticity) => (Origin::Follower(own), 1e-12 / width),
                Some(own) => (Origin::Follower(own), 1e-12),
            }
        };
        Some(Self { results, name, noise, origin })
    }

    pub fn is_schlieren(&self) -> bool {
        matches!(self.origin, Origin::Schlieren(_))
    }

    pub fn is_defect(&self) -> bool {
        matches!(self.origin, Origin::Defect(_))
    }

    /// Whether it is taken over the members up to the part's.
    pub fn is_of_head(&self, statistic: Statistic) -> bool {
        match statistic {
            _ if self.is_defect() => true,
            Statistic::Average | Statistic::FirstVariance | Statistic::AverageVariance => true,
            Statistic::Variance => self.results.ensemble.is_none(),
            Statistic::Level | Statistic::Error | Statistic::Sample => false,
        }
    }

    fn head(&self, part: Part) -> Head<'a> {
        self.results.sequence.summations[part.weight].head(part.member + 1)
    }

    fn errors(&self, member: usize) -> Option<(State, usize)> {
        let (results, variable) = self.results.of_variable(self.name)?;
        Some((State::plain(Values::Held(results.error_fields.get(member)?.clone())), variable))
    }

    /// The coarsest mesh that loses nothing of it. None if there is no such part.
    pub fn mesh(&self, part: Part) -> Option<&'a Mesh> {
        let sequence = &self.results.sequence;
        let own = &sequence.members[part.member].run.mesh;
        let is_within = |coarse: &Mesh| {
            (0..own.dims()).all(|axis| {
                own.is_uniform(axis)
                    && coarse.is_uniform(axis)
                    && own.cells(axis).is_multiple_of(coarse.cells(axis))
            })
        };
        match part.statistic {
            _ if self.is_of_head(part.statistic) => {
                let are_nested = sequence
                    .members
                    .get(sequence.summation().first..=part.member)
                    .filter(|own| !own.is_empty())?
                    .iter()
                    .all(|member| is_within(&member.run.mesh));
                Some(if are_nested { own } else { sequence.mesh() })
            }
            Statistic::Error => {
                Some(&self.results.of_variable(self.name)?.0.error_fields.get(part.member)?.mesh)
            }
            Statistic::Sample => (part.sample < sequence.samples()).then_some(own),
            _ => Some(own),
        }
    }

    /// Its averages over the target's cells. A statistic of a head is that of the members' averages.
    pub fn sample(&self, target: &Target, part: Part) -> Result<Vec<f64>> {
        use Statistic::*;
        let member = &self.results.sequence.members[part.member];
        let of_samples = |statistic| self.moments(target, Part { statistic, ..part });
        match (part.statistic, &member.moments, self.origin) {
            (Error, ..) => self
                .errors(part.member)
                .map_or(Ok(Vec::new()), |(state, variable)| target.sample(&state, variable)),
            (_, None, _) | (Sample, ..) => self.of_sample(target, part),
            (Level | Variance, Some(moments), Origin::Variable(variable))
                if part.moment == Moment::Final =>
            {
                let fields = moments[usize::from(part.statistic == Variance)].clone();
                target.sample(&State::plain(Values::Held(fields)), variable)
            }
            (Average, _, Origin::Variable(_)) => {
                self.of_head(part, |part| self.sample(target, part))
            }
            (Variance, ..) => Ok(of_samples(Level)?.variances),
            (AverageVariance, ..) => Ok(of_samples(Average)?.variances),
            (Level | Average | FirstVariance, ..) => Ok(of_samples(part.statistic)?.means),
        }
    }

    /// An ordinary study is one sample.
    fn of_sample(&self, target: &Target, part: Part) -> Result<Vec<f64>> {
        let sequence = &self.results.sequence;
        if !self.is_defect() && !matches!(part.statistic, Statistic::Level | Statistic::Sample) {
            return self.of_head(part, |part| self.of_sample(target, part));
        } else if part.moment == Moment::Mean {
            let mut mean = Vec::new();
            for (moment, share) in sequence.shares_of_time() {
                let values = self.of_sample(target, Part { moment, ..part })?;
                mean.resize(values.len(), 0.0);
                for (sum, value) in mean.iter_mut().zip(values) {
                    *sum += share * value;
                }
            }
            return Ok(mean);
        }
        match self.origin {
            Origin::Defect(defect) => self.defects(target, part, defect),
            _ => self.of_state(
                target,
                sequence.sample_state(&sequence.members[part.member], part.sample, part.moment)?,
            ),
        }
    }

    /// The average or the first variance of what `level` gives for each member.
    fn of_head(&self, part: Part, level: impl Fn(Part) -> Result<Vec<f64>>) -> Result<Vec<f64>> {
        let level = |member| level(Part { statistic: Statistic::Level, member, ..part });
        let members: Vec<Vec<f64>> = (0..=part.member).map(level).collect::<Result<_>>()?;
        let members: Vec<&[f64]> = members.iter().map(Vec::as_slice).collect();
        let mut mean = members[0].to_vec();
        average(&members, self.head(part), &mut mean);
        if part.statistic == Statistic::Average {
            return Ok(mean);
        }
        let mut spread = mean.clone();
        variance(&members, self.head(part), &mean, &mut spread);
        Ok(spread)
    }

    /// The values of its measure on the target's cells, each with its weight.
    pub fn values(&self, target: &Target, part: Part) -> Result<Vec<[f64; 2]>> {
        let samples = self.results.sequence.samples();
        let parts: Vec<(Part, f64)> = match part.statistic {
            Statistic::Average if !self.is_defect() => self
                .head(part)
                .shares()
                .map(|(member, share)| {
                    (Part { statistic: Statistic::Level, member, ..part }, share)
                })
                .collect(),
            Statistic::Level if samples > 0 && !self.is_defect() => (0..samples)
                .map(|sample| (Part { statistic: Statistic::Sample, sample, ..part }, 1.0))
                .collect(),
            _ => {
                return Ok(self
                    .sample(target, part)?
                    .into_iter()
                    .map(|value| [value, 1.0])
                    .collect());
            }
        };
        let mut all = Vec::new();
        for (part, share) in parts {
            all.extend(
                self.values(target, part)?
                    .into_iter()
                    .map(|[value, weight]| [value, share * weight]),
            );
        }
        Ok(all)
    }

    fn of_state(&self, target: &Target, state: State) -> Result<Vec<f64>> {
        match self.origin {
            Origin::Variable(variable) => target.sample(&state, variable),
            Origin::Follower(follower) => {
                let variable = state.stored_variables;
                target.sample(&State { followers: vec![follower], ..state }, variable)
            }
            // 0 where the field is flat, and nearly 1 where it is steep.
            Origin::Schlieren(variable) => {
                let slopes = target.sample(&steepness(&state, variable), 0)?;
                let steepest = slopes
                    .iter()
                    .copied()
                    .fold((1e3 * self.noise).max(f64::MIN_POSITIVE), f64::max);
                Ok(slopes
                    .into_iter()
                    .map(|slope| 1.0 - (-CONTRAST * slope / steepest).exp())
                    .collect())
            }
            Origin::Defect(_) => unreachable!("a defect is of several states"),
        }
    }

    fn moments(&self, target: &Target, part: Part) -> Result<Moments> {
        let samples = self.results.sequence.samples();
        let mut moments = Moments::default();
        for sample in 0..samples {
            moments.add(&self.of_sample(target, Part { sample, ..part })?, sample, samples);
        }
        Ok(moments)
    }

    fn defects(&self, target: &Target, part: Part, defect: usize) -> Result<Vec<f64>> {
        let sequence = &self.results.sequence;
        let states = &sequence.states_of_sample(part.sample, part.moment)?[..=part.member];
        let Some(gas) = &states[part.member].gas else { return Ok(Vec::new()) };
        let of_variable =
            |variable| states.iter().map(|state| target.sample(state, variable)).collect();
        let sampled: Vec<Vec<Vec<f64>>> =
            (0..sequence.variables().len()).map(of_variable).collect::<Result<_>>()?;
        let values: Vec<Vec<&[f64]>> =
            sampled.iter().map(|own| own.iter().map(Vec::as_slice).collect()).collect();
        let cells = Defects::of(gas, &values, self.head(part)).into_iter();
        Ok(cells.map(|cell| [cell.energy, cell.trace()][defect]).collect())
    }
}
