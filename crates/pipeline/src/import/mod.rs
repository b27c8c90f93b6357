//! Copies another solver's files into a results folder, which is then analysed like any other.

mod copy;
mod exact;
pub mod gas;
mod options;

use std::path::{Component, Path, PathBuf};

use kconv_core::level_name::LevelName;
use kconv_core::warning::Warning;
use kconv_import::{Collection, GivenLevel, Member, Options, SCALAR_NAME};
use kconv_settings::outputs::Ensemble;
use kconv_settings::parameter::Parameter;
use kconv_store::folder::Folder;
use kconv_store::level::{LevelFiles, ensemble_fingerprint};
use kconv_store::records::{CaseRecord, LevelEntry, StudyRecord};
use kconv_text::{excerpt, short};
use rayon::prelude::*;

pub use options::ImportOptions;

use exact::ExactReference;

use crate::declarations;
use crate::error::{Error, Result};
use crate::observer::{Observer, go_on};
use crate::processor::with_threads;

/// Copies another solver's files, one for each mesh under `source`, into the results folder
/// `folder`. The observer's notes say what was read.
pub fn import(
    source: impl AsRef<Path>,
    folder: impl AsRef<Path>,
    options: &ImportOptions,
    observer: &dyn Observer,
) -> Result<()> {
    let dir = source.as_ref();
    let out = Folder::new(folder.as_ref());
    if !dir.is_dir() {
        return Err(Error::Input(format!("{} is not a folder", dir.display())));
    }
    if resolved(out.path()).starts_with(resolved(dir)) {
        let out = out.path().display();
        let dir = dir.display();
        return Err(Error::Input(format!(
            "the results would go to {out}, inside {dir}, which kconv never changes; choose another folder with --out"
        )));
    }
    let collect = |options: &Options| {
        kconv_import::collect(dir, options, out.path(), &|| !observer.should_stop())
    };
    with_threads(None, || copy(&folder_name(dir), &collect, &out, options, observer))
}

/// As [`import`], for arrays in memory. If `options` name a reference, it is the last array.
pub fn import_arrays(
    name: &str,
    arrays: &[GivenLevel],
    folder: &Path,
    options: &ImportOptions,
    observer: &dyn Observer,
) -> Result<()> {
    let collect = |options: &Options| {
        kconv_import::collect_arrays(arrays, options, folder, &|| !observer.should_stop())
    };
    with_threads(None, || copy(name, &collect, &Folder::new(folder), options, observer))
}

/// Makes `folder` ready for an import, and finds what would stop one before there are any values.
pub fn prepare_import(folder: &Path, options: &ImportOptions) -> Result<()> {
    options.for_reading().and(options.law()).and(options.value_kind()).map_err(Error::Input)?;
    let out = Folder::new(folder);
    out.prepare()?;
    match out.study() {
        Ok(StudyRecord::Case(case)) if case.is_imported => Ok(()),
        Err(_) => Ok(()),
        Ok(_) => Err(Error::Input(format!(
            "{} holds a study that kconv solved; choose another folder with --out",
            folder.display()
        ))),
    }
}

/// The name of a folder, even if its path is `.`.
#[doc(hidden)]
pub fn folder_name(path: &Path) -> String {
    resolved(path).file_name().map_or("analysis".into(), |name| name.to_string_lossy().into_owned())
}

fn copy(
    name: &str,
    collect: &dyn Fn(&Options) -> Result<Collection, String>,
    out: &Folder,
    given: &ImportOptions,
    observer: &dyn Observer,
) -> Result<()> {
    let options = given.for_reading().map_err(Error::Input)?;
    let law = given.law().map_err(Error::Input)?;
    let values = given.value_kind().map_err(Error::Input)?;
    let mut variables: Vec<String> =
        options.variables.iter().map(|variable| variable.name.clone()).collect();
    if variables.is_empty() {
        variables.push(SCALAR_NAME.into());
    }
    let collection = collect(&options);
    go_on(observer)?;
    let Collection { members, samples, covered, mut account, notes, warnings } =
        collection.map_err(Error::Input)?;
    if samples.is_some_and(|samples| samples > Ensemble::MOST_SAMPLES) {
        return Err(Error::Input(format!(
            "an ensemble may have {} samples",
            Ensemble::MOST_SAMPLES
        )));
    }
    if let Some(samples) = samples {
        account += &format!(
            "An ensemble: each level has {samples} samples like these, in the order of their names.\n"
        );
    }
    let stored = variables.len();
    let mut exact = None;
    if !given.solution.is_empty() {
        if samples.is_some() {
            return Err(Error::Input(
                "--solution: an ensemble's reference is its finest level".into(),
            ));
        }
        exact = Some(ExactReference::new(
            &given.solution,
            &variables,
            &members[members.len() - 1],
            covered.as_ref(),
        )?);
        account += &format!(
            "The last file is a level too, and the reference is {}.\n",
            given.solution.join(", ")
        );
    }
    let may_be_full_system = given.a.is_none() && law.is_some_and(|law| law.gamma > 1.0);
    let heat = if may_be_full_system { gas::heat(&variables) } else { None };
    let gas = law.map(|law| gas::gas(law, heat, &variables, members[0].mesh.dims()));
    let gas = gas.transpose().map_err(Error::Input)?;
    if let Some(gas) = &gas {
        let a = short(gas.law.a);
        let gamma = short(gas.law.gamma);
        account += &match heat {
            None => format!("Pressure law: a = {a}, gamma = {gamma}.\n"),
            Some(heat) => {
                let name = if variables.iter().any(|name| name == "S") { "S_kconv" } else { "S" };
                let from = variables[heat.variable()].clone();
                variables.push(name.into());
                format!(
                    "Full Euler system: gamma = {gamma}, and the entropy {name} follows from {from}.\n"
                )
            }
        };
    }
    observer.note(account.trim_end());
    let name_of_sizes = || given.parameter.clone().unwrap_or("size".into());
    let parameter = members[0].value.map(|_| Parameter { name: name_of_sizes(), grows: false });
    let entry = |(index, member): (usize, &Member)| LevelEntry {
        name: if index + 1 == members.len() && exact.is_none() {
            LevelName::Reference
        } else {
            parameter
                .as_ref()
                .zip(member.value)
                .map_or(LevelName::K(member.k), |(own, value)| own.level(value))
        },
        k: member.k,
        given_k: member.given_k,
        value: member.value,
        fingerprint: String::new(),
        origin: member.origin.clone(),
    };
    let mut record = CaseRecord {
        paper: Default::default(),
        name: excerpt(name, 200),
        title: excerpt(name, 200),
        gas,
        ensemble: samples.map(|samples| Ensemble { samples }),
        final_time: None,
        is_imported: true,
        levels: members.iter().enumerate().map(entry).collect(),
        parameter: parameter.clone(),
        has_named_reference: given.reference.is_some() || exact.is_some(),
        has_exact_reference: given.exact || exact.is_some(),
        solution: exact.as_ref().map(|own| own.solution.clone()),
        values,
        checks_reading: true,
        forces: None,
        definitions: Default::default(),
        analysis: Default::default(),
        expect: Vec::new(),
        plots: Default::default(),
        published: None,
        resolved: account,
        variables,
        notes,
        warnings: warnings.iter().map(|text| Warning::plain(text)).collect(),
    };
    given.changes.apply(&mut record)?;
    kconv_analysis::measure::check_formulas(&record, &members[0].mesh)?;
    if heat.is_some()
        && let Some(gas) = &record.gas
    {
        for member in &members {
            for sample in 0..samples.unwrap_or(1) {
                gas::check_entropy(gas, member, sample * stored..(sample + 1) * stored)?;
            }
        }
        let fault = exact
            .as_ref()
            .and_then(|own| gas::first_without_entropy(gas, &own.mesh, 0, &own.fields));
        fault.map_or(Ok(()), |cause| Err(Error::Input(format!("--solution: {cause}"))))?;
    }

    prepare_import(out.path(), given)?;
    let mut shares = covered.map(|covered| covered.shares);
    for (entry, member) in record.levels.iter_mut().zip(&members) {
        go_on(observer)?;
        let files = LevelFiles::new(out, &entry.name);
        let _lock = out.lock(&files.lock_name())?;
        let shares = shares.take();
        entry.fingerprint = match samples {
            None => {
                files.require_free(0)?;
                files.set_checkpoint_aside(None)?;
                copy::level(member, &files, stored, shares.as_deref())?
            }
            Some(samples) => {
                files.require_free_samples(samples)?;
                let of_sample = |sample| {
                    let shares = if sample == 0 { shares.as_deref() } else { None };
                    files.of_sample(sample).set_checkpoint_aside(None)?;
                    copy::level(member, &files.of_sample(sample), stored, shares)
                };
                let each = (0..samples).into_par_iter().map(of_sample);
                ensemble_fingerprint(each.collect::<Result<Vec<_>>>()?)
            }
        };
    }
    if let Some(ExactReference { mesh, k, fields, .. }) = exact {
        let files = LevelFiles::new(out, LevelName::Reference);
        let _lock = out.lock(&files.lock_name())?;
        files.require_free(0)?;
        files.set_checkpoint_aside(None)?;
        let fingerprint = copy::formulas(&files, &mesh, &fields)?;
        let origin = "exact solution, by formula".into();
        record.levels.push(LevelEntry {
            name: LevelName::Reference,
            k,
            given_k: None,
            value: None,
            fingerprint,
            origin,
        });
    }
    let mut study = StudyRecord::Case(Box::new(record.clone()));
    out.write_study(&study)?;
    let Some(file) = &given.changes.paper else { return Ok(()) };
    declarations::take(file, &mut study, out, |_| Ok(record.clone()), observer)?;
    Ok(out.write_study(&study)?)
}

/// The absolute path with links followed, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    let step = |mut so_far: PathBuf, part: Component| {
        if part == Component::ParentDir {
            _ = so_far.pop()
        } else {
            so_far.push(part)
        }
        so_far.canonicalize().unwrap_or(so_far)
    };
    std::path::absolute(path)
        .unwrap_or_else(|_| path.into())
        .components()
        .fold(PathBuf::new(), step)
}
