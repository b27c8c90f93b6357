//! From a folder to a mesh sequence.

mod account;
mod averaging;
mod checks;
mod common_mesh;
mod discover;
mod edges;
mod frames;
mod gather;
mod geometry;
mod member;
mod numbering;
mod output;
mod questions;
mod ranks;
mod side_files;
mod sizes;
mod source;
mod spool;
mod tensor_levels;
mod variable_files;

use std::path::{Path, PathBuf};

use kconv_text::counted;

pub use gather::read;
pub use member::{Covered, Member, OwnCells};
pub use output::{Frame, FrameValues, Output};

use crate::given::GivenLevel;
use crate::options::Options;
use averaging::Averaging;
use gather::{File, Gathering};
use member::Members;

pub struct Collection {
    /// From coarse to fine, and the reference last.
    pub members: Vec<Member>,
    /// In an ensemble, each member has the variables of one sample after another.
    pub samples: Option<usize>,
    /// If the members are averages on a common mesh which they do not fill.
    pub covered: Option<Covered>,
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
    let paths = discover::levels_among(discover::all_files(folder)?, folder, options, &mut passed)?;
    let options = &with_samples(options, discover::are_samples(folder, &paths))?;
    let mut found = Gathering { passed, ..Gathering::new(folder, options) };
    found.read_all(paths, scratch, go_on)?;
    let reference = |path: &PathBuf| {
        let fields = read(path, options)?
            .ok_or_else(|| format!("{}: the file holds no field", path.display()))?;
        gather::spooled(path, fields, scratch)
    };
    assemble(found, options.reference.as_ref().map(reference).transpose()?, scratch, go_on)
}

/// As [`collect`], for arrays in memory. If `options` name a reference, it is the last array.
pub fn collect_arrays(
    arrays: &[GivenLevel],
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
    let mut found = Gathering::new(folder, options);
    for array in levels.iter().take_while(|_| go_on()) {
        found.add_array(array, scratch)?;
    }
    let spooled = |array: &GivenLevel| {
        let fields = gather::fields_of(array, options)?;
        gather::spooled(Path::new(&array.name), fields, scratch)
    };
    assemble(found, reference.first().map(spooled).transpose()?, scratch, go_on)
}

/// Settles whether the files are an ensemble.
fn with_samples(options: &Options, are_named_so: bool) -> Result<Options, String> {
    let is_ensemble = options.is_ensemble || options.has_sample_axis() || are_named_so;
    if is_ensemble && options.reference.is_some() {
        return Err("--reference: an ensemble's reference is its finest level".into());
    }
    Ok(Options { is_ensemble, ..options.clone() })
}

fn assemble(
    found: Gathering,
    reference: Option<File>,
    scratch: &Path,
    go_on: &dyn Fn() -> bool,
) -> Result<Collection, String> {
    let Gathering { folder, options, mut files, passed, .. } = found;
    if options.sizes.is_empty() {
        files.sort_by_key(|file| file.reading.count());
    }
    files.extend(reference);
    if files.len() < 2 {
        let count = counted(files.len() as u64, "file");
        let has_frames = passed.iter().any(|(_, reason)| *reason == discover::Reason::AnotherFrame);
        let passed =
            account::passed_over(folder, &passed) + if has_frames { sizes::ADVICE } else { "" };
        return Err(format!("{}: found {count} with a field, and an analysis needs a level and a reference.\n{passed}", folder.display()).trim_end().into());
    }
    if !options.sizes.is_empty() {
        sizes::assign(&mut files, options)?;
    }
    let mut warnings = Vec::from_iter(checks::times(&files, options)?);
    warnings.extend(checks::samples(&files)?);
    let samples = options.is_ensemble.then_some(files[0].samples.len());
    let has_lists = files.iter().any(|file| file.reading.cells.is_some());
    let Members { members, axes, covered, notes, warnings: doubts } = if has_lists {
        Averaging { folder, options, scratch, go_on }.members(files)?
    } else {
        tensor_levels::members(folder, files, options)?
    };
    warnings.extend(doubts);
    if !has_lists && !options.onto.is_empty() {
        warnings.push(
            "--onto has no effect, since every level is a tensor mesh and keeps its cells.".into(),
        );
    }
    Ok(Collection {
        account: account::account(folder, &members, &axes, &passed),
        members,
        samples,
        covered,
        notes,
        warnings,
    })
}
