//! Solves one level and stores it, with its snapshots and checkpoints. All its ranks run this.

use std::time::Instant;

use kconv_core::boundary::Boundary;
use kconv_core::failure::Failure;
use kconv_core::history::Step;
use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;
use kconv_core::scheme::Scheme;
use kconv_core::text::{counted, duration_label, short};
use kconv_core::time_loop::Run;
use kconv_store::checkpoint::{self, Checkpoint, Found, Progress};
use kconv_store::csv::history_csv;
use kconv_store::history::{Archive, MOST_ROWS_HELD};
use kconv_store::level::{HISTORY, Part, STATE, snapshot_name};
use kconv_store::records::RunRecord;
use kconv_store::{agree, on_root};

use super::task::{Context, STEPS_TOO_LONG, Task};
use crate::error::{Error, Result};
use crate::processor::build_info;
use crate::schemes;

impl Task<'_> {
    fn failed(&self, failure: Failure) -> Error {
        let ending = match self.files.sample {
            Some(sample) => {
                format!("Finished samples are kept, and --sample {sample} runs this one alone.")
            }
            None => "Finished levels are kept.".into(),
        };
        Error::Solver(format!("{} stopped {failure} {ending}", self.full_label()))
    }

    pub fn solve(&self, ranks: &dyn Ranks) -> Result<()> {
        let mesh = self.case.flow.mesh(self.level).map_err(|problem| self.bad_input(problem))?;
        let mut progress = Progress { fingerprint: self.fingerprint(), ..Progress::default() };
        let Some(scheme) =
            schemes::build(&self.case.flow, self.level, mesh.clone(), self.context.isa, ranks)
        else {
            self.stage_exact_solution(&mesh, ranks, &mut progress)?;
            self.tell("exact solution stored");
            return self.commit(mesh, None, progress, ranks);
        };
        let mut archive = Archive::new(&self.files, self.level.equations);
        let mut run = self.start(scheme, &mut progress, &mut archive)?;
        self.advance(&mut run, &mut progress, &mut archive)?;
        progress.staged.insert(STATE.into(), self.stage_state(STATE, run.scheme())?);
        run.inspect_end();
        let steps = counted(run.steps() as u64, "step");
        let news = format!("solved, {steps} in {}", duration_label(progress.wall_seconds));
        self.commit(mesh, Some((&run, &archive)), progress, ranks).inspect(|()| self.tell(&news))
    }

    /// From the checkpoint if there is a usable one, and else from the initial data.
    fn start<'s>(
        &self,
        mut scheme: Box<dyn Scheme + 's>,
        progress: &mut Progress,
        archive: &mut Archive,
    ) -> Result<Run<'s>> {
        let ranks = scheme.slab().ranks;
        let earlier = self.case.earlier_numerics(self.level);
        let mut fingerprints = vec![self.fingerprint()];
        fingerprints.extend(earlier.iter().map(|earlier| earlier.fingerprint.clone()));
        let found = match self.context.options.force {
            true => Found::Nothing,
            false => checkpoint::find(&self.files, &fingerprints, self.level.equations, ranks)?,
        };
        let is_earlier =
            |checkpoint: &Checkpoint| checkpoint.progress.fingerprint != self.fingerprint();
        match found {
            Found::Usable(checkpoint)
                if is_earlier(&checkpoint) && earlier.is_some_and(|earlier| !earlier.has_same_equations) =>
            {
                self.warn(
                    "the checkpoint is from an earlier kconv, whose steps were those of `eta: global` and, at open \
                     ends, `zero-gradient`; starting from t = 0",
                )
            }
            Found::Usable(checkpoint) if self.outran_forces(&checkpoint.logbook, 0.0)? => {
                self.warn(&format!("{STEPS_TOO_LONG}; starting from t = 0"))
            }
            Found::Usable(checkpoint) => {
                *progress =
                    Progress { fingerprint: self.fingerprint(), ..checkpoint.progress.clone() };
                let (mut logbook, is_earlier) = (checkpoint.logbook, is_earlier(&checkpoint));
                if self.case.flow.has_boundary(Boundary::FarField) {
                    self.set_initial_state(&mut *scheme)?;
                }
                let history = checkpoint.restore(&mut *scheme, archive);
                let (history, retired) = agree(scheme.slab().ranks, history)?;
                if is_earlier {
                    logbook.earlier_numerics_until = history.last().map(|step| step.time);
                }
                let run = Run::resume(scheme, history, retired, logbook);
                self
                    .tell(&format!("resuming from the checkpoint at t = {}", short(run.time())));
                return Ok(run);
            }
            Found::Damaged(cause) => {
                self.warn(&format!("{cause}; starting from t = 0"))
            }
            Found::Nothing => {}
        }
        self.set_initial_state(&mut *scheme)?;
        Run::start(scheme).map_err(|failure| self.failed(failure))
    }

    fn set_initial_state(&self, scheme: &mut dyn Scheme) -> Result<()> {
        let sampled = schemes::set_initial_state(scheme, &self.case.flow)
            .map_err(|problem| self.bad_input(problem));
        agree(scheme.slab().ranks, sampled)
    }

    fn advance(&self, run: &mut Run, progress: &mut Progress, archive: &mut Archive) -> Result<()> {
        let (end, snapshots) = (self.case.flow.final_time, &self.case.analysis.snapshots);
        let Context { observer, options, .. } = self.context;
        let mut last_saved = Instant::now();
        observer.advanced(&self.label, run.time() / end);
        while !run.has_reached(end) {
            while let Some(&time) =
                snapshots.get(progress.staged.len()).filter(|&&time| run.is_about_to_reach(time))
            {
                let name = snapshot_name(progress.staged.len());
                let checksum = run
                    .visit(time, |scheme| self.stage_state(&name, scheme))
                    .map_err(|failure| self.failed(failure))??;
                progress.staged.insert(name, checksum);
            }
            let start = Instant::now();
            run.step_towards(end).map_err(|failure| self.failed(failure))?;
            progress.wall_seconds += start.elapsed().as_secs_f64();
            observer.advanced(&self.label, run.time() / end);
            if run.history().len() >= MOST_ROWS_HELD {
                let old = run.retire();
                on_root(run.scheme().slab().ranks, || archive.add(&old))?;
            }

            let wishes = [observer.should_stop(), last_saved.elapsed() >= options.checkpoint_every];
            let wishes = run.scheme().slab().ranks.gather(&[wishes.map(u8::from)]);
            let [must_stop, is_due] = [0, 1]
                .map(|wish| wishes.iter().any(|wishes| wishes[wish] != 0) && !run.has_reached(end));
            if must_stop || is_due {
                self.save_checkpoint(run, progress, archive)?;
                last_saved = Instant::now();
            }
            if must_stop {
                self.warn(&format!(
                    "interrupted at t = {}; the same command goes on from the checkpoint",
                    short(run.time())
                ));
                return Err(Error::Stopped);
            }
        }
        Ok(())
    }

    fn save_checkpoint(
        &self,
        run: &Run,
        progress: &Progress,
        archive: &Archive,
    ) -> kconv_store::Result<()> {
        let scheme = run.scheme();
        let fill = |component, number, out: &mut [f64]| {
            out.copy_from_slice(
                scheme.state().persistent_row(scheme.slab().grid.row(number), component),
            );
        };
        checkpoint::save(
            &self.files,
            progress,
            (run, archive),
            &part_of(scheme, scheme.state().persistent_components(), &fill),
        )
    }

    fn stage_state(&self, file: &str, scheme: &dyn Scheme) -> kconv_store::Result<u32> {
        let fill = |component, number, out: &mut [f64]| {
            schemes::conserved_row(scheme, component, number, out)
        };
        self.files.stage_state(file, &part_of(scheme, scheme.state().variables(), &fill))
    }

    fn commit(
        &self,
        mesh: Mesh,
        run: Option<(&Run, &Archive)>,
        mut progress: Progress,
        ranks: &dyn Ranks,
    ) -> Result<()> {
        if !ranks.is_root() {
            return Ok(());
        }
        let stage_history = |history: &mut dyn Iterator<Item = Step>| {
            let pieces = history_csv(history, self.level.equations, self.case.flow.dims());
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
        Ok(self.files.commit(RunRecord {
            fingerprint: progress.fingerprint,
            settings: serde_json::json!(self.case.settings(self.level)),
            summary: summary.transpose()?.unwrap_or_default(),
            logbook: run.map(|(run, _)| run.logbook()).unwrap_or_default(),
            mesh,
            wall_seconds: progress.wall_seconds,
            build: build_info(self.context.isa.name(), ranks.size()),
            checksums: progress.staged,
        })?)
    }
}

fn part_of<'a>(
    scheme: &'a dyn Scheme,
    components: usize,
    fill: &'a dyn Fn(usize, usize, &mut [f64]),
) -> Part<'a> {
    let slab = scheme.slab();
    Part {
        ranks: slab.ranks,
        mesh: &slab.grid.mesh,
        components,
        rows: slab.grid.row_numbers(),
        fill,
    }
}
