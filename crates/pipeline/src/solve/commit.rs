//! Puts a level's staged files in place, with its history and its record.

use kconv_core::history::Step;
use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;
use kconv_core::time_loop::Run;
use kconv_core::weak_form::Gathered;
use kconv_store::checkpoint::Progress;
use kconv_store::csv::history_csv;
use kconv_store::history::Archive;
use kconv_store::records::RunRecord;
use kconv_store::run_folder::HISTORY;

use super::task::GasTask;
use crate::error::Result;
use crate::processor::build_info;

impl GasTask<'_> {
    /// An exact solution has no `run`.
    pub fn commit(
        &self,
        mesh: Mesh,
        run: Option<(&Run, &Archive)>,
        mut progress: Progress,
        weak_form: Option<Gathered>,
        ranks: &dyn Ranks,
    ) -> Result<()> {
        if !ranks.is_root() {
            return Ok(());
        }
        let stage_history = |history: &mut dyn Iterator<Item = Step>| {
            let pieces = history_csv(history, self.level.history_entries(), self.gas.flow.dims());
            self.files.stage_pieces(HISTORY, pieces)
        };
        // A sample's history would often be larger than its state.
        if self.files.sample.is_none() {
            let checksum = match run {
                Some((run, archive)) => archive.with_history(run, stage_history)??,
                None => stage_history(&mut std::iter::empty())?,
            };
            progress.staged.insert(HISTORY.into(), checksum);
        }
        let summary =
            run.map(|(run, archive)| archive.with_history(run, |all| run.summary_of(all)));
        self.store(RunRecord {
            fingerprint: progress.fingerprint,
            settings: serde_json::json!(self.gas.settings(self.level)),
            own_cells: None,
            placement: None,
            table: None,
            summary: summary.transpose()?.unwrap_or_default(),
            logbook: run.map(|(run, _)| run.logbook()).unwrap_or_default(),
            weak_form,
            mesh,
            wall_seconds: progress.wall_seconds,
            warnings: Vec::from_iter(self.doubt_of_averages()),
            edition: None,
            build: build_info(self.context.isa.name(), ranks.size()),
            checksums: progress.staged,
        })
    }
}
