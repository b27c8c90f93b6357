//! The states of a sequence's members: at each moment, and in each sample.

use std::sync::Arc;

use kconv_core::equations::Equations;
use kconv_store::Result;
use kconv_store::array::StateFile;
use kconv_store::gas::Gas;
use kconv_store::level::LevelFiles;
use kconv_store::run_folder::{STATE, snapshot_name};

use crate::measure::moments_of_member;
use crate::state::{Fields, State, Values};

use super::{Member, Sequence};

/// Which of the stored states, or their mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    Snapshot(usize),
    Final,
    /// Over time.
    Mean,
}

impl Moment {
    pub(super) fn file(self) -> String {
        match self {
            Self::Snapshot(index) => snapshot_name(index),
            Self::Final => STATE.into(),
            Self::Mean => unreachable!("a mean is not stored"),
        }
    }
}

impl Sequence {
    /// From now on the final states can be read even if the folder is deleted.
    pub fn pin(&self) -> Result<()> {
        self.members.iter().try_for_each(|member| {
            _ = member.pinned.set(self.open_state(member, &member.files, STATE)?);
            Ok(())
        })
    }

    fn open_state(
        &self,
        member: &Member,
        files: &LevelFiles,
        name: &str,
    ) -> Result<Arc<StateFile>> {
        files.open_state(name, self.record.stored_variables(), &member.run).map(Arc::new)
    }

    /// The snapshots and the final state, with their times; nothing if there are no snapshots.
    pub fn moments(&self) -> Vec<(Moment, f64)> {
        let times = &self.record.analysis.snapshots;
        let mut moments: Vec<_> =
            (0..times.len()).map(|index| (Moment::Snapshot(index), times[index])).collect();
        // A program need not have written the start.
        let has_start = |member: &Member| member.run.checksums.contains_key(&snapshot_name(0));
        if times.first() == Some(&0.0) && !self.members.iter().all(has_start) {
            moments.remove(0);
        }
        match self.record.final_time {
            Some(end) if !times.is_empty() => moments.push((Moment::Final, end)),
            _ => moments.clear(),
        }
        moments
    }

    /// Each with its share of the time, by the trapezoidal rule.
    pub fn shares_of_time(&self) -> Vec<(Moment, f64)> {
        let moments = self.moments();
        let time = |index: usize| moments[index.min(moments.len() - 1)].1;
        let share = |index: usize| {
            0.5 * (time(index + 1) - time(index.saturating_sub(1)))
                / (time(moments.len()) - time(0))
        };
        (0..moments.len()).map(|index| (moments[index].0, share(index))).collect()
    }

    fn mean_over_time(&self, member: &Member) -> Result<Fields> {
        let mesh = member.run.mesh.clone();
        let mut values = vec![0.0; self.variables.len() * mesh.cell_count()];
        let mut own = vec![0.0; mesh.cell_count()];
        for (moment, share) in self.shares_of_time() {
            let state = self.state_of(member, moment)?;
            for (variable, sums) in values.chunks_exact_mut(own.len()).enumerate() {
                state.read(variable, 0, &mut own)?;
                for (sum, value) in sums.iter_mut().zip(&own) {
                    *sum += share * value;
                }
            }
        }
        Ok(Fields { mesh, values })
    }

    /// One for each member. Those of an ensemble are its means.
    pub fn states(&self, moment: Moment) -> Result<Vec<State>> {
        self.members.iter().map(|member| self.state_of(member, moment)).collect()
    }

    pub fn state_of(&self, member: &Member, moment: Moment) -> Result<State> {
        let values = match (&member.moments, member.pinned.get()) {
            _ if moment == Moment::Mean => Values::Held(Arc::new(self.mean_over_time(member)?)),
            (Some([mean, _]), _) if moment == Moment::Final => Values::Held(mean.clone()),
            (Some(_), _) => Values::Held(moments_of_member(self, member, moment)?.0[0].clone()),
            (None, Some(pinned)) if moment == Moment::Final => Values::Stored(pinned.clone()),
            _ => Values::Stored(self.open_state(member, &member.files, &moment.file())?),
        };
        Ok(self.state(values, member.run.equations()))
    }

    /// An ordinary study is one sample.
    pub fn states_of_sample(&self, sample: usize, moment: Moment) -> Result<Vec<State>> {
        self.members.iter().map(|member| self.sample_state(member, sample, moment)).collect()
    }

    pub fn sample_state(&self, member: &Member, sample: usize, moment: Moment) -> Result<State> {
        if self.samples() == 0 {
            return self.state_of(member, moment);
        }
        let file = self.open_state(member, &member.files.of_sample(sample), &moment.file())?;
        Ok(self.state(Values::Stored(file), member.sample_equations[sample]))
    }

    /// For each member of the chain, with its own law. Empty without a gas.
    pub fn gases(&self) -> Vec<Gas> {
        self.chain().iter().filter_map(|member| self.gas_with(member.run.equations())).collect()
    }

    fn gas_with(&self, equations: Option<Equations>) -> Option<Gas> {
        let gas = self.record.gas.as_ref()?;
        Some(Gas { law: equations.map_or(gas.law, Equations::law), ..gas.clone() })
    }

    /// The reference, or a sample, may have equations of its own.
    pub fn state(&self, values: Values, equations: Option<Equations>) -> State {
        State {
            values,
            stored_variables: self.record.stored_variables(),
            gas: self.gas_with(equations),
            followers: self.followers.clone(),
            periodic: self.periodic,
        }
    }
}
