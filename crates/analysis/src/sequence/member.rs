//! One stored level, or the reference.

use std::io::BufReader;
use std::sync::{Arc, OnceLock};

use kconv_core::equations::Equations;
use kconv_core::parallel;
use kconv_formula::Cover;
use kconv_settings::outputs::Ensemble;
use kconv_settings::paper::Level;
use kconv_settings::placement::ValueKind;
use kconv_store::array::StateFile;
use kconv_store::folder::Folder;
use kconv_store::level::{LevelFiles, ensemble_fingerprint};
use kconv_store::records::{Edition, LevelEntry, RunRecord};
use kconv_store::run_folder::{RECORD, Stored, cells_name};
use kconv_store::{Error, Result, WithPath};
use kconv_unstructured::CellData;

use crate::domain::Domain;
use crate::numbers::Numbers;
use crate::rung::Rung;
use crate::state::Fields;

use super::Moment;

/// In an ensemble, `files` and `run` are those of the first sample.
#[derive(Clone)]
pub struct Member {
    pub entry: LevelEntry,
    pub rung: Rung,
    pub files: LevelFiles,
    pub run: RunRecord,
    pub numbers: Numbers,
    /// Those of each sample, which a draw may change.
    pub sample_equations: Vec<Option<Equations>>,
    /// Of one run; in an ensemble, the mean.
    pub seconds: f64,
    /// The mean and the variance over the samples, once they are measured.
    pub moments: Option<[Arc<Fields>; 2]>,
    /// Its cells in the region, once they are found.
    pub cover: Option<Arc<Cover>>,
    /// The final state, kept open so that it outlives its folder.
    pub(super) pinned: OnceLock<Arc<StateFile>>,
}

impl Member {
    pub fn domain(&self) -> Domain<'_> {
        Domain { mesh: &self.run.mesh, cover: self.cover.as_deref() }
    }

    /// As a declaration names it.
    pub fn level(&self) -> Level {
        self.entry.value.map_or(Level::K(self.entry.k), Level::Value)
    }

    /// That of one sample of an ensemble, or else its own.
    pub fn run_of(&self, sample: usize) -> Result<RunRecord> {
        if sample == 0 {
            return Ok(self.run.clone());
        }
        let files = self.files.of_sample(sample);
        match files.run().record()? {
            Stored::Whole(run) => Ok(*run),
            _ => Err(Error::Input(format!(
                "{} changed during the analysis",
                files.place(RECORD).path().display()
            ))),
        }
    }

    /// Whether any variable is a finite element function.
    pub fn holds_a_function(&self) -> bool {
        let kind = self.numbers.kind;
        self.run.own_cells.map_or(kind == ValueKind::Elements, |own| {
            own.has_point_data && kind != ValueKind::Points
        })
    }

    /// Whether it is compared as a list of cells, and not on a tensor mesh.
    pub fn is_listed(&self) -> bool {
        self.run.own_cells.is_some() || self.holds_a_function()
    }

    /// None if its own cells are those of its state. `sample` counts from its own.
    pub fn own_cells(&self, moment: Moment, sample: usize) -> Result<Option<CellData>> {
        let name = cells_name(&moment.file());
        if !self.run.checksums.contains_key(&name) {
            return Ok(None);
        }
        let files =
            LevelFiles { sample: self.files.sample.map(|own| own + sample), ..self.files.clone() };
        let place = files.place(&name);
        let read =
            |file: std::fs::File| CellData::read(BufReader::new(&file), file.metadata()?.len());
        place.open().and_then(read).map(Some).reading(place.path())
    }

    pub(super) fn open(
        folder: &Folder,
        entry: &LevelEntry,
        ensemble: Option<Ensemble>,
    ) -> Result<Self> {
        let unusable = |files: &LevelFiles, stored: Stored| {
            let cause = match stored {
                Stored::Damaged(cause) => cause,
                Stored::Missing => "it is not solved yet".into(),
                Stored::Stale | Stored::Whole(_) => "it was solved with other settings".into(),
            };
            let sample =
                files.sample.map_or(String::new(), |sample| format!("sample {sample} of "));
            let name = &entry.name;
            let folder = folder.path().display();
            Error::Input(format!(
                "{sample}level {name} in {folder} cannot be used: {cause}. `kconv run` solves what is missing"
            ))
        };
        let whole = |files: &LevelFiles, stored: Stored| match stored {
            Stored::Whole(run) => Ok(*run),
            other => Err(unusable(files, other)),
        };
        let files = LevelFiles::new(folder, &entry.name);
        let member = |files, run: RunRecord| Self {
            entry: entry.clone(),
            rung: Rung::of_mesh(
                run.own_cells.map(|own| own.k).or(entry.given_k).unwrap_or(entry.k as f64),
            ),
            files,
            seconds: run.wall_seconds,
            run,
            numbers: Numbers::AVERAGES,
            sample_equations: Vec::new(),
            moments: None,
            cover: None,
            pinned: OnceLock::new(),
        };
        let Some(ensemble) = ensemble else {
            let run = whole(&files, files.run().inspect(&entry.fingerprint)?)?;
            return Ok(member(files, run));
        };
        let verified = |sample: usize| {
            let files = files.of_sample(sample);
            let run = whole(&files, files.run().verified()?)?;
            Ok((run.equations(), run.wall_seconds, run.fingerprint, run.edition))
        };
        let samples: Vec<Result<_>> = parallel::map(0..ensemble.samples, verified);
        let (sample_equations, times, fingerprints, editions): (_, Vec<f64>, Vec<_>, Vec<_>) =
            samples.into_iter().collect::<Result<_>>()?;
        if ensemble_fingerprint(fingerprints) != entry.fingerprint {
            return Err(unusable(&files, Stored::Stale));
        }
        require_one_edition(folder, &editions)?;
        let first = files.of_sample(0);
        let seconds = times.iter().sum::<f64>() / times.len() as f64;
        Ok(Self {
            sample_equations,
            seconds,
            ..member(first.clone(), whole(&first, first.run().record()?)?)
        })
    }
}

pub(super) fn require_one_edition(folder: &Folder, editions: &[Option<Edition>]) -> Result<()> {
    if editions.array_windows().all(|[one, next]| one == next) {
        return Ok(());
    }
    Err(Error::Input(format!(
        "the levels in {} cannot be used together: the program may have changed between them. `kconv run` finds out, \
         and solves what is stale. For a random program, set `solver.recheck: false`",
        folder.path().display()
    )))
}
