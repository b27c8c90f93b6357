//! Finds a run by its fingerprint, under whatever name a results folder has it.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use kconv_core::level_name::LevelName;

use serde_json::Value;

use crate::error::Result;
use crate::folder::Folder;
use crate::level::LevelFiles;
use crate::migrate::fingerprints;
use crate::run_folder::RunFolder;
use crate::set_aside::SetAside;

/// It looks at the levels once, so what it offers may have changed since. Callers check what they take.
pub struct Catalogue {
    top: Folder,
    cases: OnceLock<Vec<Folder>>,
    levels: OnceLock<HashMap<String, Vec<LevelFiles>>>,
    levels_of_parameters: OnceLock<Vec<LevelFiles>>,
    superseded: OnceLock<Result<HashSet<String>>>,
}

impl Catalogue {
    pub fn of(top: &Folder) -> Self {
        Self {
            top: top.clone(),
            cases: OnceLock::new(),
            levels: OnceLock::new(),
            levels_of_parameters: OnceLock::new(),
            superseded: OnceLock::new(),
        }
    }

    /// Those of any sweep that was run here, and the folder itself.
    fn cases(&self) -> &[Folder] {
        self.cases.get_or_init(|| {
            let inner = self.top.place.entries().into_iter();
            let cases = inner.filter(|place| place.file_name().contains('='));
            cases.map(|place| Folder { place }).chain([self.top.clone()]).collect()
        })
    }

    /// By the fingerprints of their finished runs and of their checkpoints.
    fn levels(&self) -> &HashMap<String, Vec<LevelFiles>> {
        self.levels.get_or_init(|| {
            let mut levels = HashMap::<_, Vec<_>>::new();
            for case in self.cases() {
                for level in case.place.join("runs").entries() {
                    let files = LevelFiles::new(case, level.file_name());
                    let finished = files.run().finished().map(|record| record.fingerprint);
                    let unfinished = files.run().unfinished().map(|own| own.progress.fingerprint);
                    for fingerprint in finished.into_iter().chain(unfinished) {
                        levels.entry(fingerprint).or_default().push(files.clone());
                    }
                }
            }
            levels
        })
    }

    fn levels_of_parameters(&self) -> &[LevelFiles] {
        self.levels_of_parameters.get_or_init(|| {
            let of_case = |case: &Folder| {
                let levels = case.place.join("runs").entries();
                let named = levels.iter().filter(|level| level.file_name().contains('='));
                Vec::from_iter(named.map(|level| LevelFiles::new(case, level.file_name())))
            };
            self.cases().iter().flat_map(of_case).collect()
        })
    }

    /// Whether no run has ever been stored here.
    pub fn is_empty(&self) -> bool {
        let has_runs = |case: &Folder| case.place.join("runs").exists();
        !SetAside::of(&self.top).0.exists() && !self.cases().iter().any(has_runs)
    }

    /// The levels and samples that may hold the run that is wanted in `files`, on the mesh k. Samples are
    /// too many to list, and one can only be found under its own number.
    pub fn namesakes(&self, files: &LevelFiles, k: usize, fingerprint: &str) -> Vec<LevelFiles> {
        let mut found = self.levels().get(fingerprint).cloned().unwrap_or_default();
        if let Some(sample) = files.sample {
            for case in self.cases() {
                let levels =
                    [LevelName::K(k), LevelName::Reference].map(|name| LevelFiles::new(case, name));
                found.extend(levels.map(|level| level.of_sample(sample)));
            }
            found.extend(self.levels_of_parameters().iter().map(|level| level.of_sample(sample)));
        }
        found.retain(|other| other.run() != files.run());
        found
    }

    /// Those, and what was set aside and may come back.
    pub fn elsewhere(
        &self,
        files: &LevelFiles,
        k: usize,
        settings: &Value,
    ) -> Result<Vec<RunFolder>> {
        let set_aside = SetAside::of(&self.top);
        let superseded = self.superseded.get_or_init(|| set_aside.superseded());
        let superseded = superseded.as_ref().map_err(Clone::clone)?;
        let mut found = Vec::new();
        for fingerprint in fingerprints(settings) {
            let namesakes = self.namesakes(files, k, &fingerprint).into_iter().map(|own| own.run());
            let mut entries = set_aside.entries(&fingerprint);
            entries.retain(|entry| !superseded.contains(&set_aside.name_of(entry)));
            for run in namesakes.chain(entries) {
                if !found.contains(&run) {
                    found.push(run);
                }
            }
        }
        Ok(found)
    }
}
