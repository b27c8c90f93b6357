//! Makes and stores a level that is none of kconv's own: by the user's program, or by formulas.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Write;
use std::os::unix::ffi::OsStringExt;

use kconv_core::mesh::Mesh;
use kconv_import::Output;
use kconv_import::table::results;
use kconv_store::WithPath;
use kconv_store::records::RunRecord;
use kconv_store::run_folder::{COVERED, LOG, STATE, cells_name, snapshot_name};
use kconv_study::FieldFormulas;
use kconv_study::outside::{OutsideLevel, Producer, ProgramRun, Table};
use kconv_text::duration_label;

use super::editions;
use super::task::Task;
use crate::error::{Error, Result};
use crate::processor::build_info;
use crate::program::folder::Attempt;
use crate::program::frame::{Frame, Listed, in_own_variables};
use crate::program::process::{Ending, Process};
use crate::program::{folder, reading};

pub struct OutsideTask<'a> {
    pub task: &'a Task<'a>,
    pub level: &'a OutsideLevel,
}

/// The states that wait for the level's record.
#[derive(Default)]
struct Staging {
    checksums: BTreeMap<String, u32>,
    warnings: Vec<String>,
}

impl OutsideTask<'_> {
    pub fn make(&self) -> Result<()> {
        match &self.level.source {
            Producer::Formulas(formulas) => self.store_formulas(formulas),
            Producer::Program(run) => {
                let record = self.run_program(run, LOG)?;
                let duration = duration_label(record.wall_seconds);
                self.task.store(record)?;
                self.task.tell(&format!("solved, by the program in {duration}"));
                Ok(())
            }
        }
    }

    /// Each file with its time.
    fn snapshots(&self) -> impl Iterator<Item = (String, f64)> {
        let times = self.task.case.analysis.snapshots.iter().enumerate();
        times.map(|(index, &time)| (snapshot_name(index), time))
    }

    fn store_formulas(&self, formulas: &FieldFormulas) -> Result<()> {
        let task = self.task;
        let mesh = task.mesh()?;
        let mut staging = Staging::default();
        for (file, time) in
            self.snapshots().chain([(STATE.into(), task.case.final_time.unwrap_or_default())])
        {
            let fields =
                formulas.averages(&mesh, time).map_err(|problem| task.bad_input(problem))?;
            let fields = in_own_variables(self.level, fields, &mesh);
            let refused = |cause| Error::Study(format!("`reference.solution`: {cause}"));
            self.stage(&file, &Frame::of_averages(&mesh, fields.map_err(refused)?), &mut staging)?;
        }
        task.store(self.record(mesh, 0.0, staging))?;
        task.tell("exact solution stored");
        Ok(())
    }

    /// Stages the run's files. What the program prints goes to the file named `log`.
    pub fn run_program(&self, run: &ProgramRun, log: &'static str) -> Result<RunRecord> {
        let task = self.task;
        if let Some(executable) = run.executable.as_ref().filter(|file| file.has_changed()) {
            return Err(folder::changed(&executable.path));
        }
        let is_as_hashed = !run.named_files.iter().any(|file| file.has_changed());
        let asked = task.mesh()?;
        let attempt = &Attempt::new(&task.files, log).writing(task.files.run().0.path())?;
        let work = attempt.folder.path();
        let threads = task.context.threads_of_a_job;
        let initial = if run.reads_initial { self.initial(run, &asked)? } else { None };
        let initial = initial.map(|fields| folder::initial_file(&asked, fields));
        let time_of_inputs = folder::fill(work, run, threads, initial)?;
        let seconds = self.run(run, attempt, threads)?;

        let options = &reading::options(run).map_err(Error::Study)?;
        let output = |name| Output { folder: work, name, time_of_inputs, options, mesh: &asked };
        let mut staging = Staging::default();
        let unusable = |cause: String| self.failed(run, attempt, &cause);
        let read = |found: kconv_import::Frame, staging: &mut Staging| {
            let new =
                found.warnings.into_iter().filter(|warning| !staging.warnings.contains(warning));
            staging.warnings.extend(new.collect::<Vec<_>>());
            Frame::new(found.values, self.level, &asked, task.case.stored_variables())
                .map_err(unusable)
        };
        let table = run.table.as_ref().map(|table| match table {
            Table::File(name) => output(name).results(),
            Table::Printed => results::read(task.files.place(log).path())
                .map_err(|cause| format!("what it printed: {cause}")),
        });
        let table = table.transpose().map_err(unusable)?;
        let output = output(run.output.as_deref().unwrap_or_default());
        let last = match run.output {
            Some(_) => {
                read(output.last_frame(task.case.final_time).map_err(unusable)?, &mut staging)?
            }
            None => Frame::of_averages(&asked, Vec::new()),
        };
        self.stage(STATE, &last, &mut staging)?;
        let Frame { mesh, placement, listed, .. } = last;
        let own_cells = listed.map(|own| own.summary);
        for (file, time) in self.snapshots() {
            let frame = match output.frame_at(time) {
                Ok(found) => read(found, &mut staging)?,
                // The start is a snapshot whether it was asked for or not, so a program need not write it.
                Err(_) if time == 0.0 => match self.initial(run, &mesh)? {
                    Some(fields) => Frame::of_averages(&mesh, fields),
                    None => continue,
                },
                Err(cause) => return Err(unusable(cause)),
            };
            if frame.mesh != mesh {
                return Err(unusable("its frames lie on different meshes".into()));
            }
            self.stage(&file, &frame, &mut staging)?;
        }
        // What cannot be removed is in nobody's way, and must not cost the run.
        let _ = attempt.folder.remove_all();
        let record =
            RunRecord { placement, own_cells, table, ..self.record(mesh, seconds, staging) };
        let editions = task.context.editions;
        editions
            .seen()
            .outcomes
            .entry(editions::key(task.case, task.member))
            .or_insert(editions::outcome(task.case, &record));
        Ok(RunRecord { edition: editions.mark(task.case, is_as_hashed), ..record })
    }

    fn initial(&self, run: &ProgramRun, mesh: &Mesh) -> Result<Option<Vec<Vec<f64>>>> {
        let fields = run.initial.as_ref().map(|initial| initial.averages(mesh));
        fields.transpose().map_err(|problem| self.task.bad_input(problem))
    }

    /// Returns the program's seconds.
    fn run(&self, run: &ProgramRun, attempt: &Attempt, threads: usize) -> Result<f64> {
        let folder = attempt.folder.path();
        let log = &self.task.files.create_log(attempt.log)?;
        let arguments: Vec<OsString> = run
            .arguments
            .iter()
            .map(|word| OsString::from_vec(word.with_threads(threads)))
            .collect();
        let process =
            Process { arguments: &arguments, folder, id: &attempt.id, log, timeout: run.timeout };
        match process.run(|| self.task.context.observer.should_stop()).writing(folder)? {
            Ending::Succeeded(seconds) => Ok(seconds),
            Ending::Failed(how) => Err(self.failed(run, attempt, &format!("the program {how}"))),
            Ending::Stopped => Err(Error::Stopped),
        }
    }

    fn failed(&self, run: &ProgramRun, attempt: &Attempt, cause: &str) -> Error {
        let files = &self.task.files;
        let log = files.place(attempt.log);
        let lines = folder::last_lines(&log).unwrap_or_default();
        let mut text =
            format!("{}: {cause}\n  the command: {}\n", self.task.full_label(), run.shown());
        text += &format!("  its folder:  {}\n", attempt.folder.path().display());
        text += &format!(
            "  its log:     {}{}\n",
            log.path().display(),
            if lines.is_empty() { ", which is empty" } else { ", which ends:" }
        );
        text.extend(lines.iter().map(|line| format!("    {line}\n")));
        Error::Solver(text + "Finished levels are kept.")
    }

    fn stage(&self, file: &str, frame: &Frame, staging: &mut Staging) -> Result<()> {
        let files = &self.task.files;
        let Staging { checksums, .. } = staging;
        checksums.insert(file.into(), files.stage_fields(file, &frame.mesh, &frame.fields)?);
        let Some(Listed { data, shares, .. }) = &frame.listed else { return Ok(()) };
        let name = cells_name(file);
        let write = |out: &mut dyn Write| {
            data.write(|bytes| out.write_all(bytes)).writing(files.place(&name).path())
        };
        checksums.insert(name.clone(), files.stage_with(&name, write)?);
        if let Some(shares) = shares.as_ref().filter(|_| file == STATE) {
            checksums.insert(
                COVERED.into(),
                files.stage_fields(COVERED, &frame.mesh, std::slice::from_ref(shares))?,
            );
        }
        Ok(())
    }

    fn record(
        &self,
        mesh: Mesh,
        wall_seconds: f64,
        Staging { checksums, warnings }: Staging,
    ) -> RunRecord {
        RunRecord {
            fingerprint: self.task.fingerprint(),
            settings: self.level.settings.clone(),
            mesh,
            own_cells: None,
            placement: None,
            table: None,
            summary: Default::default(),
            weak_form: None,
            logbook: Default::default(),
            wall_seconds,
            warnings: warnings.into_iter().chain(self.task.doubt_of_averages()).collect(),
            edition: None,
            build: build_info("none", 1),
            checksums,
        }
    }
}
