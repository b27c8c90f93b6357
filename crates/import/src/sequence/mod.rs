//! From a folder to a mesh sequence.

mod account;
mod checks;
mod discover;
mod doubts;
mod edges;
mod gather;
mod geometry;
mod member;
mod numbering;
mod output;
mod spool;

use std::path::{Path, PathBuf};

use kconv_core::mesh::Mesh;
use kconv_core::text::counted;

pub use gather::read;
pub use member::Member;
pub use output::{Frame, Output};

use crate::given::GivenArray;
use crate::names::listed;
use crate::options::{Centring, Options};
use gather::{File, Gathering};
use geometry::Geometry;

pub struct Collection {
    /// From coarse to fine, and the reference last.
    pub members: Vec<Member>,
    /// In an ensemble, each member has the variables of one sample after another.
    pub samples: Option<usize>,
    /// What was understood, and what was passed over.
    pub account: String,
    /// Assumptions that a reader of the results should know.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// Reads every file once, and keeps its values near `scratch`. Reads no more once `go_on` is false.
pub fn collect(
    folder: &Path,
    options: &Options,
    scratch: &Path,
    go_on: &dyn Fn() -> bool,
) -> Result<Collection, String> {
    let mut passed = Vec::new();
    let paths = discover::files(folder, options, &mut passed)?;
    let options = &with_samples(options, discover::are_samples(folder, &paths))?;
    let mut found = Gathering { folder, options, files: Vec::new(), passed, warnings: Vec::new() };
    found.read_all(paths, scratch, go_on)?;
    let reference = |path: &PathBuf| {
        let fields = read(path, options)?
            .ok_or_else(|| format!("{}: the file holds no field", path.display()))?;
        gather::spooled(path, fields, scratch)
    };
    assemble(found, options.reference.as_ref().map(reference).transpose()?)
}

/// As [`collect`], for arrays in memory. If `options` name a reference, it is the last array.
pub fn collect_arrays(
    arrays: &[GivenArray],
    options: &Options,
    scratch: &Path,
    go_on: &dyn Fn() -> bool,
) -> Result<Collection, String> {
    if arrays.len() < 2 {
        let count = counted(arrays.len() as u64, "array");
        return Err(format!("got {count}, and an analysis needs a level and a reference"));
    }
    let folder = Path::new("");
    let options = &with_samples(options, false)?;
    let (levels, reference) =
        arrays.split_at(arrays.len() - usize::from(options.reference.is_some()));
    let mut found =
        Gathering { folder, options, files: Vec::new(), passed: Vec::new(), warnings: Vec::new() };
    for array in levels.iter().take_while(|_| go_on()) {
        found.add_array(array, scratch)?;
    }
    let spooled = |array: &GivenArray| {
        let fields = gather::fields_of(array, options)?;
        gather::spooled(Path::new(&array.name), fields, scratch)
    };
    assemble(found, reference.first().map(spooled).transpose()?)
}

/// Settles whether the files are an ensemble.
fn with_samples(options: &Options, are_named_so: bool) -> Result<Options, String> {
    let is_ensemble = options.is_ensemble || options.has_sample_axis() || are_named_so;
    if is_ensemble && options.reference.is_some() {
        return Err("--reference: an ensemble's reference is its finest level".into());
    }
    Ok(Options { is_ensemble, ..options.clone() })
}

fn assemble(found: Gathering, reference: Option<File>) -> Result<Collection, String> {
    let Gathering { folder, options, mut files, passed, mut warnings } = found;
    files.sort_by_key(|file| file.reading.count());
    files.extend(reference);
    if files.len() < 2 {
        let count = counted(files.len() as u64, "file");
        let passed = account::passed_over(folder, &passed);
        return Err(format!("{}: found {count} with a field, and an analysis needs a level and a reference.\n{passed}", folder.display()).trim_end().into());
    }
    warnings.extend(checks::times(&files, options)?);
    warnings.extend(checks::samples(&files)?);
    let samples = options.is_ensemble.then_some(files[0].samples.len());
    let own_axes = checks::axes(&files)?;
    let refined = checks::refined_axis(&files, &own_axes, options)?;
    let geometry = |(&axis, domain)| Ok((axis, Geometry::of(&files, axis, domain, options)?));
    let axes: Vec<_> = own_axes
        .iter()
        .zip(domains(&files, &own_axes, options)?)
        .map(geometry)
        .collect::<Result<_, String>>()?;
    warnings.extend(warnings_of_files(folder, &files));
    warnings.extend(doubts::of_sizes(&files, &axes, options));

    let mut notes = Vec::new();
    if axes.iter().any(|(_, geometry)| geometry.is_assumed) {
        notes.push("The files have no coordinates and no --domain was given, so every axis is taken to run from 0 to 1.".into());
    }
    let member = |(index, file): (usize, File)| {
        let edges = axes.iter().map(|(_, geometry)| geometry.edges[index].clone()).collect();
        let mesh = Mesh::new(edges).map_err(|cause| format!("{}: {cause}", file.path.display()))?;
        let mut stored = [[1, 0]; 3];
        let mut k = 0;
        for (place, (axis, geometry)) in axes.iter().enumerate() {
            stored[place] = [file.reading.axes[*axis].count, geometry.ghost];
            if *axis == refined {
                k = mesh.cells(place) - usize::from(geometry.centring == Centring::Nodes);
            }
        }
        let origin = account::within(folder, &file.path);
        let understanding = account::understanding(&file, &axes, options);
        Ok(Member {
            origin,
            format: file.reading.format,
            mesh,
            k: k.max(1),
            time: file.reading.time,
            understanding,
            spool: file.spool,
            stored,
        })
    };
    let members: Vec<Member> =
        files.into_iter().enumerate().map(member).collect::<Result<_, String>>()?;
    Ok(Collection {
        account: account::account(folder, &members, &axes, &passed),
        members,
        samples,
        notes,
        warnings,
    })
}

/// `--domain` for each of `axes`. It may also cover the axes of one cell, which are left out.
fn domains(
    files: &[File],
    axes: &[usize],
    options: &Options,
) -> Result<Vec<Option<[f64; 2]>>, String> {
    let present: Vec<usize> =
        (0..3).filter(|&axis| files[0].reading.axes[axis].is_present).collect();
    match &options.domain {
        None => Ok(vec![None; axes.len()]),
        Some(domain) if domain.len() == axes.len() => {
            Ok(domain.iter().copied().map(Some).collect())
        }
        Some(domain) if domain.len() == present.len() => {
            let used = present.iter().zip(domain).filter(|(axis, _)| axes.contains(axis));
            Ok(used.map(|(_, ends)| Some(*ends)).collect())
        }
        Some(domain) => Err(format!(
            "--domain has {} axes, but {} ({}) has {}. If the data are flattened, give --shape; if an axis holds variables, name them all with --variables",
            domain.len(),
            files[0].path.display(),
            files[0].reading.size_label(),
            axes.len()
        )),
    }
}

/// Each once, with the files that it concerns.
fn warnings_of_files(folder: &Path, files: &[File]) -> Vec<String> {
    let mut texts: Vec<&String> = Vec::new();
    for text in files.iter().flat_map(|file| &file.reading.warnings) {
        if !texts.contains(&text) {
            texts.push(text);
        }
    }
    let with_files = |text: &String| {
        let concerned: Vec<_> =
            files.iter().filter(|file| file.reading.warnings.contains(text)).collect();
        let names = if concerned.len() == files.len() {
            "in every file".into()
        } else {
            format!(
                "in {}",
                listed(concerned.iter().map(|file| account::within(folder, &file.path)))
            )
        };
        format!("{names}, {text}")
    };
    texts.into_iter().map(with_files).collect()
}
