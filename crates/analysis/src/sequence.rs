//! The stored levels of one case, verified.

use crate::state::State;
use kconv_core::equations::Equations;
use kconv_core::mesh::Mesh;
use kconv_core::mesh::point_label;
use kconv_settings::outputs::Norm;
use kconv_store::folder::{Folder, Lock};
use kconv_store::gas::Gas;
use kconv_store::level::{LevelFiles, STATE, Stored, snapshot_name};
use kconv_store::records::{CaseRecord, LevelEntry, RunRecord};
use kconv_store::{Error, Result};

pub struct Member {
    pub entry: LevelEntry,
    pub files: LevelFiles,
    pub run: RunRecord,
}

pub struct Sequence {
    pub record: CaseRecord,
    /// From coarse to fine, and the reference last.
    pub members: Vec<Member>,
}

/// Which of the stored states.
#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    Snapshot(usize),
    Final,
}

impl Sequence {
    /// The locks keep writers out, for as long as the states are read.
    pub fn open(folder: &Folder, record: CaseRecord) -> Result<(Self, Vec<Lock>)> {
        let mut locks = Vec::new();
        let member = |entry: &LevelEntry| {
            let files = LevelFiles::new(folder, &entry.name);
            locks.push(folder.lock_for_reading(&files.lock_name()));
            let cause = match files.inspect(&entry.fingerprint)? {
                Stored::Whole(run) => {
                    return Ok(Member { entry: entry.clone(), files, run: *run });
                }
                Stored::Missing => "it is not solved yet".into(),
                Stored::Stale => "it was solved with other settings".into(),
                Stored::Damaged(cause) => cause,
            };
            let (name, folder) = (&entry.name, folder.path.display());
            Err(Error::Input(format!(
                "level {name} in {folder} cannot be used: {cause}. `kconv run` solves what is missing"
            )))
        };
        let members: Vec<Member> = record.levels.iter().map(member).collect::<Result<_>>()?;
        let dims = members[0].run.mesh.dims();
        let points = record
            .analysis
            .histograms
            .iter()
            .map(|probe| &probe.at)
            .chain(&record.plots.cut_through);
        let mut other_dims =
            members.iter().map(|member| member.run.mesh.dims()).chain(points.clone().map(Vec::len));
        if other_dims.any(|other| other != dims)
            || record.plots.cut_along.is_some_and(|axis| axis >= dims)
        {
            return Err(Error::Input(format!(
                "a level, point or axis does not fit the {dims}D meshes in {}",
                folder.path.display()
            )));
        }
        let is_inside = |(axis, position): (usize, &f64)| {
            let [low, high] = members[0].run.mesh.extent(axis);
            (low..=high).contains(position)
        };
        if let Some(point) = points.clone().find(|point| !point.iter().enumerate().all(is_inside)) {
            return Err(Error::Input(format!(
                "the point {} lies outside the domain",
                point_label(point)
            )));
        }
        Ok((Self { record, members }, locks))
    }

    /// Locks the levels again, and fails if they have changed since they were opened.
    pub fn hold(&self) -> Result<Vec<Lock>> {
        Ok(Self::open(&self.reference().files.folder, self.record.clone())?.1)
    }

    /// Without the reference.
    pub fn levels(&self) -> &[Member] {
        &self.members[..self.members.len() - 1]
    }

    pub fn reference(&self) -> &Member {
        &self.members[self.members.len() - 1]
    }

    /// The mesh that everything is projected onto.
    pub fn mesh(&self) -> &Mesh {
        &self.reference().run.mesh
    }

    pub fn ks(&self) -> Vec<f64> {
        self.levels().iter().map(|level| level.entry.k as f64).collect()
    }

    /// Whether the three levels that end at `level` are nested.
    pub fn is_nested_up_to(&self, level: usize) -> bool {
        let three = &self.members[level.saturating_sub(2)..=level];
        three.array_windows().all(|[coarse, fine]| fine.run.mesh.refines(&coarse.run.mesh))
    }

    pub fn is_nested_in_reference(&self, level: usize) -> bool {
        self.mesh().refines(&self.members[level].run.mesh)
    }

    pub fn variables(&self) -> &[String] {
        &self.record.variables
    }

    /// The name of what [`RunRecord::dissipation`] gives.
    pub fn dissipation_name(&self) -> &'static str {
        if self.members[0].run.summary.entropy.is_some() {
            "entropy produced"
        } else {
            "energy lost"
        }
    }

    /// What the norms divide an integral of this size by.
    pub fn divisor(&self, size: f64) -> f64 {
        if self.record.analysis.norm == Norm::Mean { size } else { 1.0 }
    }

    /// The snapshots and the final state, with their times; nothing if there are no snapshots.
    pub fn moments(&self) -> Vec<(Moment, f64)> {
        let snapshots = self
            .record
            .analysis
            .snapshots
            .iter()
            .enumerate()
            .map(|(index, &time)| (Moment::Snapshot(index), time));
        let end = self.record.final_time.filter(|_| snapshots.len() > 0);
        end.map_or(Vec::new(), |end| snapshots.chain([(Moment::Final, end)]).collect())
    }

    /// One for each member.
    pub fn states(&self, moment: Moment) -> Result<Vec<State>> {
        let file = match moment {
            Moment::Snapshot(index) => snapshot_name(index),
            Moment::Final => STATE.into(),
        };
        let stored_variables = self.record.stored_variables();
        let state = |Member { files, run, .. }: &Member| {
            // The reference may have a law of its own.
            let with_own_law = |gas: &Gas| Gas {
                law: run.equations().map_or(gas.law, Equations::law),
                ..gas.clone()
            };
            let file = files.open_state(&file, stored_variables, run)?;
            Ok(State { file, stored_variables, gas: self.record.gas.as_ref().map(with_own_law) })
        };
        self.members.iter().map(state).collect()
    }
}
