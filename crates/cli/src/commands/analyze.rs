//! `kconv analyze` and `kconv plot`.

use std::path::Path;

use kconv_analysis::results::case_label;
use kconv_analysis::sequence::Sequence;
use kconv_analysis::{measure, write};
use kconv_store::folder::Folder;
use kconv_store::records::{CaseRecord, StudyRecord};
use kconv_store::{Error, Result};
use kconv_study::suggestion;

use super::outside;
use crate::args::{AnalysisFlags, AnalyzeArguments, FigureFlags, OutsideFlags, PlotArguments};
use crate::console::{self, say};
use crate::launch::Launch;

type Adjust<'a> = &'a dyn Fn(&mut CaseRecord) -> Result<()>;

/// Writes all outputs, and prints the tables.
pub fn analyze_results(
    source: &Folder,
    study: &StudyRecord,
    out: &Folder,
    adjust: Adjust,
    removes_stale: bool,
) -> Result<()> {
    let (pages, warnings) = write_all(source, study, out, adjust, removes_stale)?;
    console::print(&pages)?;
    warnings.iter().for_each(|warning| console::warn(warning));
    Ok(())
}

/// Returns the tables as text, and the warnings.
fn write_all(
    source: &Folder,
    study: &StudyRecord,
    out: &Folder,
    adjust: Adjust,
    removes_stale: bool,
) -> Result<(String, Vec<String>)> {
    let mut pages = String::new();
    let mut case = |name: Option<&str>, label: Option<String>, mut record: CaseRecord| {
        adjust(&mut record)?;
        record.title.extend(label.map(|label| format!(", {label}")));
        let (sequence, _locks) = Sequence::open(&source.case(name), record)?;
        let results = measure::case(sequence)?;
        write::case(&results, &out.case(name), removes_stale)?;
        pages += &write::case_page(&results, console::terminal());
        Ok(results)
    };
    let sweep = match study {
        StudyRecord::Case(record) => {
            let warnings = case(None, None, (**record).clone())?.warnings;
            return Ok((pages, warnings));
        }
        StudyRecord::Sweep(sweep) => sweep,
    };
    let mut cases = Vec::new();
    for entry in &sweep.cases {
        let folder = source.case(Some(&entry.folder));
        let StudyRecord::Case(record) = folder.study()? else {
            return Err(Error::Input(format!(
                "{} holds a sweep, not a case of one",
                folder.path.display()
            )));
        };
        cases.push(case(Some(&entry.folder), Some(case_label(sweep, entry)), *record)?);
    }
    let results = measure::sweep(sweep.clone(), cases)?;
    write::sweep(&results, out, removes_stale)?;
    Ok((pages + &write::sweep_page(&results, console::terminal()), results.warnings()))
}

fn require_folder(path: &Path) -> Result<Folder> {
    if path.is_dir() {
        Ok(Folder::new(path))
    } else {
        Err(Error::Input(format!("{} is not a folder", path.display())))
    }
}

pub fn analyze(arguments: &AnalyzeArguments) -> Result<()> {
    Launch::ALONE.start_threads(arguments.threads.threads)?;
    let source = require_folder(&arguments.dir)?;
    let adjust = |record: &mut CaseRecord| {
        adjust_analysis(record, &arguments.analysis)
            .and_then(|()| adjust_figures(record, &arguments.figures))
    };
    let out = if source.holds_results() {
        // Naming the variables of a results folder is harmless if they are its own.
        let same_variables = |record: &mut CaseRecord| {
            let own =
                OutsideFlags { variables: record.variables.clone(), ..OutsideFlags::default() };
            if arguments.outside == own || arguments.outside == OutsideFlags::default() {
                return adjust(record);
            }
            Err(Error::Input(format!(
                "{} is a results folder of kconv, which the flags for another solver's files do not apply to",
                source.path.display()
            )))
        };
        let out = arguments.out.clone().map_or(source.clone(), Folder::new);
        analyze_results(&source, &source.study()?, &out, &same_variables, false)?;
        out
    } else {
        let (out, record) =
            outside::import(&arguments.dir, arguments.out.as_deref(), &arguments.outside, adjust)?;
        analyze_results(&out, &record, &out, &|_| Ok(()), true)?;
        out
    };
    say(&format!("Tables, plots and report.html are in {}", out.path.display()));
    Ok(())
}

pub fn plot(arguments: &PlotArguments) -> Result<()> {
    Launch::ALONE.start_threads(arguments.threads.threads)?;
    let source = require_folder(&arguments.dir)?;
    let out = arguments.out.clone().map_or(source.clone(), Folder::new);
    let adjust = |record: &mut CaseRecord| adjust_figures(record, &arguments.figures);
    write_all(&source, &source.study()?, &out, &adjust, false)?
        .1
        .iter()
        .for_each(|warning| console::warn(warning));
    say(&format!("The figures are in {}", out.path.join("plots").display()));
    Ok(())
}

fn adjust_analysis(record: &mut CaseRecord, flags: &AnalysisFlags) -> Result<()> {
    let settings = &mut record.analysis;
    settings.norm = flags.norm.unwrap_or(settings.norm);
    for (exponents, more) in
        [(&mut settings.norms, &flags.norms), (&mut settings.wasserstein, &flags.wasserstein)]
    {
        exponents.extend(more);
        exponents.sort_by(f64::total_cmp);
        exponents.dedup();
    }
    settings.joint |= flags.joint;
    settings.defects |= flags.defects;
    settings.fields |= flags.fields;
    settings.histograms.extend(flags.histogram.iter().cloned());
    if let Some(title) = &flags.title {
        record.title = kconv_core::text::excerpt(title, 1000);
    }
    if flags.defects && record.gas.is_none() {
        return Err(Error::Input("--defects needs the pressure law: give --gamma".into()));
    }
    Ok(())
}

fn adjust_figures(record: &mut CaseRecord, flags: &FigureFlags) -> Result<()> {
    let settings = &mut record.plots;
    if !flags.format.is_empty() {
        settings.formats = flags.format.clone();
    }
    settings.width_mm = flags.width.or(settings.width_mm);
    settings.font_size = flags.font_size.unwrap_or(settings.font_size);
    settings.colour_map = flags.colour_map.or(settings.colour_map);
    settings.cut_along = flags.cut_along.or(settings.cut_along);
    settings.cut_through =
        flags.cut_through.as_ref().map(|point| point.0.clone()).or(settings.cut_through.take());
    for (variable, range) in &flags.range {
        let variable = variable.as_ref().unwrap_or(&record.variables[0]);
        if !record.variables.contains(variable) {
            let hint = suggestion(
                variable,
                &record.variables.iter().map(String::as_str).collect::<Vec<_>>(),
            );
            return Err(Error::Input(format!(
                "--range: there is no variable `{variable}`; {hint}"
            )));
        }
        settings.ranges.insert(0, (variable.clone(), *range));
    }
    record.analysis.vtk |= flags.vtk;
    Ok(())
}
