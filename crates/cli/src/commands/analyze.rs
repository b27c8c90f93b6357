//! `kconv analyze`.

use std::path::Path;

use clap::{Args, FromArgMatches};
use kconv_pipeline::changes::Changes;
use kconv_pipeline::junit_file::JunitFile;
use kconv_pipeline::{
    AnalyseOptions, Error, ImportOptions, Observer, Result, analyse, folder_name, import,
};
use kconv_store::folder::Folder;
use kconv_store::records::StudyRecord;
use kconv_text::counted;

use crate::args::{AnalyzeArguments, OutsideFlags};
use crate::console;
use crate::launch::Launch;
use crate::progress::Reporter;
use crate::signals::Signals;
use crate::status::Status;

/// An analysis has no progress to show.
pub struct Warner;

impl Observer for Warner {
    fn warning(&self, text: &str) {
        console::warn(text);
    }
}

pub fn analyse_and_print(
    folder: &Path,
    options: &AnalyseOptions,
    junit: Option<&JunitFile>,
    is_verbose: bool,
) -> Result<Status> {
    let results = analyse(folder, options, &Warner)?;
    console::print(&results.pages(console::has_colour(), is_verbose))?;
    let warnings = results.warnings();
    for warning in warnings.iter() {
        console::warn(warning);
    }
    let mut ending = Vec::new();
    if !warnings.is_empty() {
        let count = counted(warnings.len() as u64, "warning");
        let place = if console::is_one_terminal() { "above" } else { "on standard error" };
        ending.push(format!("Mind the {count} {place}, and in the report."));
    }
    if !is_verbose {
        ending.push("--verbose prints every table.".into());
    }
    let out = options.out.as_deref().unwrap_or(folder);
    let what = if results.has_paper() { "paper/, the CSV files" } else { "Tables, plots" };
    ending.push(format!("{what} and report.html are in {}", out.display()));
    console::print(&results.ending(&ending))?;
    junit.map(|file| results.write_junit(file)).transpose()?;
    Ok(Status::after(&results.misses()))
}

pub fn analyze(
    arguments: &AnalyzeArguments,
    junit: &mut Option<JunitFile>,
    signals: &Signals,
) -> Result<Status> {
    Launch::alone().start_threads(arguments.threads.threads)?;
    let source = Folder::new(&arguments.dir);
    let mut options = AnalyseOptions::default();
    let changes = all_changes(arguments);
    let default = || Path::new("results").join(folder_name(source.path()));
    let out = arguments.out.clone().unwrap_or_else(default);
    let inputs = [&arguments.dir, &out].into_iter().chain(&arguments.outside.reference);
    junit.as_mut().map(|file| file.spare(inputs.cloned().collect())).transpose()?;
    if source.holds_results() {
        refuse_outside_flags(&source, &arguments.outside)?;
        options.out = arguments.out.clone();
        options.changes = changes;
        analyse_and_print(source.path(), &options, junit.as_ref(), arguments.verbose)
    } else {
        let reporter = Reporter::new(signals, true, false);
        import(source.path(), &out, &import_options(&arguments.outside, changes), &reporter)?;
        options.removes_stale = true;
        analyse_and_print(&out, &options, junit.as_ref(), arguments.verbose)
    }
}

/// What the flags of `kconv analyze` ask for.
pub fn parse_analysis_flags(flags: &[String]) -> Result<ImportOptions> {
    let command = AnalyzeArguments::augment_args(clap::Command::new("kconv"));
    let arguments = command
        .try_get_matches_from(["kconv", "."].into_iter().chain(flags.iter().map(String::as_str)))
        .and_then(|matches| AnalyzeArguments::from_arg_matches(&matches));
    let arguments = arguments.map_err(|error| {
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        Error::Input(cause.into())
    })?;
    Ok(import_options(&arguments.outside, all_changes(&arguments)))
}

/// Naming the variables of a results folder is harmless if they are its own.
fn refuse_outside_flags(source: &Folder, flags: &OutsideFlags) -> Result<()> {
    if *flags == OutsideFlags::default() {
        return Ok(());
    }
    match source.study()? {
        StudyRecord::Sweep(sweep) => sweep
            .cases
            .iter()
            .try_for_each(|case| refuse_outside_flags(&source.case(Some(&case.folder)), flags)),
        StudyRecord::Case(case) => {
            if *flags == (OutsideFlags { variables: case.variables, ..OutsideFlags::default() }) {
                return Ok(());
            }
            Err(Error::Input(format!(
                "{} is a results folder of kconv, which the flags for another solver's files do not apply to",
                source.path().display()
            )))
        }
    }
}

fn import_options(flags: &OutsideFlags, changes: Changes) -> ImportOptions {
    let mut options = ImportOptions::default();
    options.variables = flags.variables.clone();
    options.domain = flags.domain.as_ref().map(|ends| ends.0.as_chunks().0.to_vec());
    options.axis_order = flags.axis_order.clone();
    options.layout = flags.layout.clone();
    options.reference = flags.reference.clone();
    options.exact = flags.exact;
    options.solution = flags.solution.clone();
    options.pattern = flags.pattern.clone();
    options.frame = flags.frame;
    options.time = flags.time;
    options.steady = flags.steady;
    options.coordinates = flags.coordinates.clone();
    options.shape = flags.shape.clone();
    options.ghost = flags.ghost.clone();
    options.onto = flags.onto.clone();
    options.sizes = flags.sizes.iter().map(|own| own.1).collect();
    options.parameter = flags.sizes.iter().find_map(|own| own.0.clone());
    options.centring = flags.centring.clone();
    options.values = flags.values.clone();
    options.binary = flags.binary.clone();
    options.ensemble = flags.ensemble;
    options.gamma = flags.gamma;
    options.a = flags.a;
    options.changes = changes;
    options
}

fn all_changes(arguments: &AnalyzeArguments) -> Changes {
    Changes {
        title: arguments.title.clone(),
        paper: arguments.paper.clone(),
        expect: arguments.test.expect.clone(),
        options: arguments.options.0.clone(),
    }
}
