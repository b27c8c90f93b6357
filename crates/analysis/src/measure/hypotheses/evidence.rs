//! All that the three hypotheses are judged on.

use std::f64::consts::PI;

use kconv_core::equations::{Equations, Role, Variable};
use kconv_core::weak_form::{Extremes, Gathered, MODES, Residual};
use kconv_store::gas::Gas;
use kconv_store::records::RunRecord;
use kconv_store::{Error, Result};
use kconv_text::{counted, significant};

use super::snapshots;
use crate::measure::power_law::{FEWEST_LEVELS, last_octaves};
use crate::results::{Averaged, Errors};
use crate::sequence::{Member, Sequence};

/// Of a sum of fluxes, as a share of their size.
const ROUNDING: f64 = 1e-14;
/// Levels have settled if the last two differ by no more than this share of the field's variation.
const SETTLED: f64 = 0.05;
/// They scatter if they differ by this share, and draw together more slowly than at this order.
const SCATTERING: [f64; 2] = [0.15, 0.4];
/// A hypothesis fails only by this many times the estimated error of the time integral.
pub const MARGIN: f64 = 6.0;
/// Meshes that are closer than this give no order.
const LEAST_RATIO: f64 = 1.3;
/// With fewer, every second snapshot gives no Simpson's rule.
const FEWEST_INTERVALS: usize = 4;

pub struct Level {
    /// For each conserved variable. An ensemble has the test functions of one sample after another.
    pub residuals: Vec<Residual>,
    pub extremes: Extremes,
    pub excess: Excess,
}

/// Of the energy or entropy inequality, which asks that it be nowhere positive.
#[derive(Clone, Copy)]
pub struct Excess {
    pub highest: f64,
    pub lowest: f64,
    pub time_error: f64,
    /// Whether it is that of the total over each step, and not that of the weak form.
    pub is_of_total: bool,
}

#[derive(Clone, Copy)]
pub struct Snapshots {
    pub intervals: usize,
    pub longest: f64,
}

pub struct Evidence<'a> {
    pub sequence: &'a Sequence,
    errors: &'a Errors,
    averaged: &'a [Averaged],
    pub equations: Equations,
    pub variables: &'static [Variable],
    /// These two follow the chain.
    pub ks: Vec<f64>,
    pub levels: Vec<Level>,
    /// None if the runs gathered their own integrals.
    pub snapshots: Option<Snapshots>,
}

impl Level {
    fn of(gathered: Gathered, run: &RunRecord) -> Self {
        let Gathered { residuals, of_entropy, largest_rise, extremes } = gathered;
        let rises = run.summary.entropy.map_or(run.summary.energy_rises, |own| own.falls);
        let highest = if rises == 0 { 0.0 } else { largest_rise };
        let lowest = -run.dissipation().unwrap_or(0.0).max(0.0);
        let of_total = Excess { highest, lowest, time_error: 0.0, is_of_total: true };
        let of_weak_form = |Residual { values, time_error }: Residual| Excess {
            highest: values.iter().copied().fold(f64::MIN, f64::max),
            lowest: values.iter().copied().fold(0.0, f64::min),
            time_error,
            is_of_total: false,
        };
        Self { residuals, extremes, excess: of_entropy.map_or(of_total, of_weak_form) }
    }

    fn of_samples(
        sequence: &Sequence,
        of_sample: impl Fn(usize) -> Result<Option<Self>>,
    ) -> Result<Option<Self>> {
        let mut all: Option<Self> = None;
        for sample in 0..sequence.samples().max(1) {
            let Some(own) = of_sample(sample)? else { return Ok(None) };
            let Some(all) = all.as_mut() else {
                all = Some(own);
                continue;
            };
            for (all, own) in all.residuals.iter_mut().zip(own.residuals) {
                all.values.extend(own.values);
                all.time_error = all.time_error.max(own.time_error);
            }
            all.extremes = all.extremes.merge(own.extremes);
            if own.excess.highest > all.excess.highest {
                all.excess = own.excess;
            }
        }
        Ok(all)
    }
}

impl<'a> Evidence<'a> {
    pub fn of(
        sequence: &'a Sequence,
        errors: &'a Errors,
        averaged: &'a [Averaged],
    ) -> Result<Self> {
        let no_gas = || Error::Input("`analysis.consistency` needs a gas".into());
        let equations = sequence.record.gas.as_ref().map(Gas::equations).ok_or_else(no_gas)?;
        let variables = equations.variables(sequence.mesh().dims());
        let chain = sequence.chain().iter();
        let as_stored = |member: &Member, sample| {
            let mut run = member.run_of(sample)?;
            Ok(run.weak_form.take().map(|gathered| Level::of(gathered, &run)))
        };
        let gathered =
            chain.clone().map(|own| Level::of_samples(sequence, |sample| as_stored(own, sample)));
        let (levels, snapshots) = match gathered.collect::<Result<Option<Vec<_>>>>()? {
            Some(levels) => (levels, None),
            None => {
                let moments = snapshots::moments(sequence)?;
                let of_sample = |member: usize, sample: usize| {
                    let alone =
                        (sequence.samples() > 0).then(|| sequence.sample(sample)).transpose()?;
                    let sequence = alone.as_ref().unwrap_or(sequence);
                    let member = &sequence.members[member];
                    Ok(Some(Level::of(
                        snapshots::gather(sequence, member, equations, &moments)?,
                        &member.run,
                    )))
                };
                let of_member = |member| {
                    Level::of_samples(sequence, |sample| of_sample(member, sample)).transpose()
                };
                let spans = moments.array_windows().map(|[(_, from), (_, to)]| to - from);
                let longest = spans.fold(0.0, f64::max);
                let snapshots = Snapshots { intervals: moments.len() - 1, longest };
                ((0..chain.len()).filter_map(of_member).collect::<Result<_>>()?, Some(snapshots))
            }
        };
        if levels.iter().any(|level| level.residuals.len() != variables.len())
            || variables.len() != sequence.record.stored_variables()
        {
            return Err(Error::Input("a level's record of the weak form is damaged".into()));
        }
        let ks = sequence.chain_ks();
        Ok(Self { sequence, errors, averaged, equations, variables, ks, levels, snapshots })
    }

    pub fn finest(&self) -> &Level {
        &self.levels[self.levels.len() - 1]
    }

    /// The three levels that give a trend, about an octave apart; or why there are none.
    pub fn octaves(&self) -> Result<[usize; 3], String> {
        let levels = counted(self.ks.len() as u64, "level");
        let are_apart = |&[a, b, c]: &[usize; 3]| {
            (self.ks[b] / self.ks[a]).min(self.ks[c] / self.ks[b]) >= LEAST_RATIO
        };
        if self.ks.len() < FEWEST_LEVELS {
            return Err(format!("The study has {levels}, and a trend needs {FEWEST_LEVELS}."));
        }
        last_octaves(&self.ks)
            .filter(are_apart)
            .ok_or_else(|| "The levels span too little to show a trend.".into())
    }

    /// The orders at which a figure falls over those two octaves.
    pub fn orders(&self, [a, b, c]: [usize; 3], figure: impl Fn(&Level) -> f64) -> [f64; 2] {
        [[a, b], [b, c]].map(|[coarse, fine]| {
            let fall = figure(&self.levels[coarse]) / figure(&self.levels[fine]);
            fall.ln() / (self.ks[fine] / self.ks[coarse]).ln()
        })
    }

    /// Such as "from 0.02 at k = 32 to 0.003 at k = 512".
    pub fn course(&self, figure: impl Fn(&Level) -> f64) -> String {
        let [from, to] = [0, self.ks.len() - 1].map(|level| {
            let value = significant(figure(&self.levels[level]), 3);
            format!("{value} at {}", self.sequence.naming().level(self.ks[level]))
        });
        format!("from {from} to {to}")
    }

    fn signal_speed(&self) -> f64 {
        let Extremes { speed_max, sound_speed_max, .. } = self.finest().extremes;
        speed_max + sound_speed_max
    }

    /// The angle by which a wave of the highest mode can turn in this time.
    fn phase(&self, time: f64) -> f64 {
        let mesh = self.sequence.mesh();
        let lengths = (0..mesh.dims()).map(|axis| mesh.extent(axis)[1] - mesh.extent(axis)[0]);
        MODES as f64 * PI * self.signal_speed() * time / lengths.fold(f64::INFINITY, f64::min)
    }

    /// That of a variable, if all its parts were as large as they can be.
    pub fn size(&self, role: Role) -> f64 {
        let power = match role {
            Role::Density => 0,
            Role::Momentum { .. } => 1,
            Role::Energy => 2,
        };
        self.finest().extremes.rho_max * self.signal_speed().powi(power)
    }

    pub fn relative_rounding(&self) -> f64 {
        ROUNDING * (1.0 + self.phase(self.sequence.record.final_time.unwrap_or_default()))
    }

    pub fn rounding(&self, variable: usize) -> f64 {
        self.relative_rounding() * self.size(self.variables[variable].role)
    }

    pub fn can_estimate_time_error(&self) -> bool {
        self.snapshots.is_none_or(|own| own.intervals >= FEWEST_INTERVALS)
    }

    /// A wave that the snapshots meet only once in each period deceives both rules in time alike.
    pub fn follows_every_wave(&self) -> bool {
        self.snapshots.is_none_or(|own| self.phase(own.longest) <= PI)
    }

    /// While a flow is not resolved, even a consistent scheme's residual may stall or grow.
    pub fn has_settled(&self, variable: usize) -> bool {
        let finest = self.ks.len() - 1;
        let before = last_octaves(&self.ks).map_or(0, |[_, middle, _]| middle);
        let distance = self.errors.variables[variable].distances[finest][before];
        let variation = self.averaged[variable].variations[finest];
        variation > self.errors.rounding(self.sequence, variable) && distance <= SETTLED * variation
    }

    /// In any variable, as vortex sheets do.
    pub fn scatters(&self, [a, b, c]: [usize; 3]) -> bool {
        (0..self.variables.len()).any(|variable| {
            let distances = &self.errors.variables[variable].distances;
            let [first, last] = [distances[b][a], distances[c][b]];
            last > self.errors.rounding(self.sequence, variable)
                && last >= SCATTERING[0] * self.averaged[variable].variations[c]
                && last >= first * (self.ks[b] / self.ks[c]).powf(SCATTERING[1])
        })
    }

    pub fn advice_on_time(&self) -> String {
        match self.snapshots {
            Some(own) => format!(
                "Take more snapshots than {}, such as {}.",
                own.intervals,
                (4 * own.intervals).max(16)
            ),
            None => "The flow changes too fast for its steps: shorten those.".into(),
        }
    }
}
