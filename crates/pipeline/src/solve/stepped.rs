//! Steps one level to its final time and stores it, with its snapshots and checkpoints. All its ranks run this.

use std::time::Instant;

use kconv_core::failure::Failure;
use kconv_core::ranks::Ranks;
use kconv_core::scheme::Scheme;
use kconv_core::time_loop::Run;
use kconv_schemes::Gathering;
use kconv_store::checkpoint::{self, Checkpoint, Found, Progress};
use kconv_store::history::{Archive, MOST_ROWS_HELD};
use kconv_store::level::Part;
use kconv_store::run_folder::{STATE, snapshot_name};
use kconv_store::{agree, on_root};
use kconv_text::{counted, duration_label, short};

use super::task::{Context, GasTask};
use crate::error::{Error, Result};

impl GasTask<'_> {
    fn failed(&self, failure: Failure) -> Error {
        let ending = match self.files.sample {
            Some(sample) => {
                format!("Finished samples are kept, and --sample {sample} runs this one alone.")
            }
            None => "Finished levels are kept.".into(),
        };
        Error::Solver(format!("{} stopped {failure} {ending}", self.full_label()))
    }

    pub fn step_and_store(&self, ranks: &dyn Ranks) -> Result<()> {
        let mesh = self.mesh()?;
        let mut progress = Progress { fingerprint: self.fingerprint(), ..Progress::default() };
        let scheme =
            kconv_schemes::build(&self.gas.flow, self.level, mesh.clone(), self.context.isa, ranks)
                .expect("the producer was chosen for a scheme");
        let mut archive = Archive::new(&self.files);
        let mut run = self.start(scheme, &mut progress, &mut archive)?;
        let mut gathering = Gathering::of(self.gas, self.level, &run.scheme().slab().grid);
        self.advance(&mut run, &mut gathering, &mut progress, &mut archive)?;
        let finish = |(gathering, tally): (Gathering, _)| gathering.finish(tally, &run);
        let weak_form = gathering.zip(progress.weak_form.take()).map(finish).transpose();
        let weak_form = weak_form.map_err(|failure| self.failed(failure))?;
        progress.staged.insert(STATE.into(), self.stage_state(STATE, run.scheme())?);
        run.inspect_end();
        let steps = counted(run.steps() as u64, "step");
        let news = format!("solved, {steps} in {}", duration_label(progress.wall_seconds));
        self.commit(mesh, Some((&run, &archive)), progress, weak_form, ranks)?;
        self.tell(&news);
        Ok(())
    }

    /// From the checkpoint if there is a usable one, and else from the initial data.
    fn start<'s>(
        &self,
        mut scheme: Box<dyn Scheme + 's>,
        progress: &mut Progress,
        archive: &mut Archive,
    ) -> Result<Run<'s>> {
        let ranks = scheme.slab().ranks;
        let settings = self.member.settings();
        on_root(ranks, || {
            Ok::<_, Error>(self.files.take_furthest_checkpoint(&settings, self.elsewhere()?)?)
        })?;
        match checkpoint::find(&self.files, &settings, self.level.history_entries(), ranks)? {
            Found::Usable(checkpoint) => {
                return self.resume(*checkpoint, scheme, progress, archive);
            }
            Found::Damaged(cause) => self.warn(&format!("{cause}; starting from t = 0")),
            Found::Nothing => {}
        }
        self.set_initial_state(&mut *scheme)?;
        Run::start(scheme).map_err(|failure| self.failed(failure))
    }

    fn resume<'s>(
        &self,
        checkpoint: Checkpoint,
        mut scheme: Box<dyn Scheme + 's>,
        progress: &mut Progress,
        archive: &mut Archive,
    ) -> Result<Run<'s>> {
        *progress = Progress { fingerprint: self.fingerprint(), ..checkpoint.progress() };
        let logbook = checkpoint.logbook();
        if self.gas.flow.holds_initial_data() {
            self.set_initial_state(&mut *scheme)?;
        }
        let restored = checkpoint.restore(&mut *scheme, self.level.history_entries(), archive);
        let (history, retired) = agree(scheme.slab().ranks, restored)?;
        let run = Run::resume(scheme, history, retired, logbook);
        self.tell(&format!("resuming from the checkpoint at t = {}", short(run.time())));
        Ok(run)
    }

    fn set_initial_state(&self, scheme: &mut dyn Scheme) -> Result<()> {
        let sampled = kconv_schemes::set_initial_state(scheme, &self.gas.flow)
            .map_err(|problem| self.bad_input(problem));
        agree(scheme.slab().ranks, sampled)
    }

    fn advance(
        &self,
        run: &mut Run,
        gathering: &mut Option<Gathering>,
        progress: &mut Progress,
        archive: &mut Archive,
    ) -> Result<()> {
        let end = self.gas.flow.final_time;
        let snapshots = &self.case.analysis.snapshots;
        let Context { observer, options, .. } = self.context;
        let mut last_saved = Instant::now();
        let mut gather = |run: &Run, progress: &mut Progress| match gathering {
            Some(own) => own.observe(progress.weak_form.get_or_insert_default(), run),
            None => Ok(()),
        };
        if run.steps() == 0 {
            gather(run, progress).map_err(|failure| self.failed(failure))?;
        }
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
            let stepped = run.step_towards(end).and_then(|()| gather(run, progress));
            stepped.map_err(|failure| self.failed(failure))?;
            progress.wall_seconds += start.elapsed().as_secs_f64();
            observer.advanced(&self.label, run.time() / end);
            if run.history().len() >= MOST_ROWS_HELD {
                let old = run.retire();
                on_root(run.scheme().slab().ranks, || archive.add(&old))?;
            }

            if run.has_reached(end) {
                break;
            }
            let own = [observer.should_stop(), last_saved.elapsed() >= options.checkpoint_every];
            let of_all = run.scheme().slab().ranks.gather(&[own.map(u8::from)]);
            let must_stop = of_all.iter().any(|[stops, _]| *stops != 0);
            let is_due = of_all.iter().any(|[_, is_due]| *is_due != 0);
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
            kconv_schemes::conserved_row(scheme, component, number, out)
        };
        self.files.stage_state(file, &part_of(scheme, scheme.state().variables(), &fill))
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
