//! Finds the files under a folder that may hold a level, by their names alone.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use kconv_core::named_values;
use walkdir::WalkDir;

use super::numbering::Numbering;
use crate::contents::extension;
use crate::formats::{clawpack_frame, is_known, is_part_of_a_frame, members};
use crate::names::{last_word, natural_key};
use crate::options::Options;

/// A file that is not read, and why.
pub type PassedOver = (PathBuf, Reason);

named_values!(Reason {
    SideFile = "a side file",
    AnotherFrame = "another frame",
    AnotherVariable = "another variable",
    NoField = "not a field: mostly text, a series in time, or a mesh alone",
    UnknownKind = "not a kind of file that kconv looks for; --pattern reads any file",
    NotMatched = "not matched by --pattern",
    NoFrame = "not one of the solver's frames; --pattern reads any file",
    AnotherFormat = "the same mesh and time as another file, in another format"
});

fn matches_pattern(pattern: &str, name: &str) -> bool {
    let name: Vec<char> = name.chars().collect();
    // Whether the pattern so far matches the first so many characters.
    let mut matched: Vec<bool> = (0..=name.len()).map(|length| length == 0).collect();
    for sign in pattern.chars() {
        let after = |length: usize| match sign {
            '*' => matched[..=length].contains(&true),
            _ => length > 0 && matched[length - 1] && (sign == '?' || sign == name[length - 1]),
        };
        matched = (0..=name.len()).map(after).collect();
    }
    matched[name.len()]
}

/// Of an Athena++ name such as `blast.block0.out2.00010.vtk`.
fn athena_frame(path: &Path) -> Option<u32> {
    let stem = path.file_stem()?.to_str()?;
    let [frame, output, block, ..] = stem.rsplit('.').collect::<Vec<_>>()[..] else { return None };
    let has_block = block.strip_prefix("block").is_some_and(|own| own.parse::<u32>().is_ok());
    let is_athenas = ["tab", "vtk"].contains(&extension(path).as_str()) && !output.is_empty();
    if is_athenas && has_block { frame.parse().ok() } else { None }
}

/// For the solvers whose names leave no doubt.
fn frame_in_name(path: &Path) -> Option<u32> {
    let of_pyclaw = || {
        let digits = path.file_stem()?.to_str()?.strip_prefix("claw")?;
        if digits.len() >= 4 { digits.parse().ok() } else { None }
    };
    clawpack_frame(path).or(athena_frame(path)).or_else(of_pyclaw)
}

/// Whether the paths have more than one number after a word such as `sample`.
pub fn are_samples(folder: &Path, paths: &[PathBuf]) -> bool {
    let number = |path: &PathBuf| {
        let key = natural_key(
            &path.strip_prefix(folder).unwrap_or(path).to_string_lossy().to_lowercase(),
        );
        let is_word = |text: &str| {
            ["sample", "seed", "member", "realisation", "realization"]
                .contains(&last_word(text).as_str())
        };
        key.array_windows().find(|[word, _]| is_word(&word.0)).map(|[_, number]| number.1)
    };
    // Each level has each sample, so no number stands alone.
    let mut numbers: Vec<u128> = paths.iter().filter_map(number).collect();
    numbers.sort_unstable();
    numbers.first() != numbers.last() && numbers.array_windows().any(|[a, b]| a == b)
}

/// But for the hidden ones.
pub fn all_files(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let is_visible = |path: &Path| {
        path == folder || !path.file_name().unwrap_or_default().to_string_lossy().starts_with('.')
    };
    let mut files = Vec::new();
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .into_iter()
        .filter_entry(|entry| is_visible(entry.path()))
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
            Ok(_) => {}
            // Its name decides, as a file's does, whether a broken link matters.
            Err(error) => match error.path().filter(|path| path.is_symlink()) {
                Some(link) if is_visible(link) => files.push(link.into()),
                Some(_) => {}
                None => return Err(format!("cannot list {}: {error}", folder.display())),
            },
        }
    }
    Ok(files)
}

/// Those of a folder's `files` that may hold a level, in natural order. Adds the others to `passed`.
pub fn levels_among(
    mut files: Vec<PathBuf>,
    folder: &Path,
    options: &Options,
    passed: &mut Vec<PassedOver>,
) -> Result<Vec<PathBuf>, String> {
    let reference = options.reference.as_ref().and_then(|path| path.canonicalize().ok());
    files.retain(|path| reference.is_none() || path.canonicalize().ok() != reference);
    files.retain(|path| !is_part_of_a_frame(path));
    files.sort_by_cached_key(|path| (natural_key(&path.to_string_lossy()), path.clone()));

    let mut pass =
        |files: &mut Vec<PathBuf>, reason: Reason, is_passed: &dyn Fn(&PathBuf) -> bool| {
            passed.extend(files.extract_if(.., |path| is_passed(path)).map(|path| (path, reason)));
        };
    if let Some(pattern) = &options.pattern {
        let names = |path: &PathBuf| {
            [
                path.file_name().unwrap_or_default(),
                path.strip_prefix(folder).unwrap_or(path).as_os_str(),
            ]
            .map(|name| name.to_string_lossy().into_owned())
        };
        pass(&mut files, Reason::NotMatched, &|path| {
            !names(path).iter().any(|name| matches_pattern(pattern, name))
        });
    } else if files.iter().any(|path| frame_in_name(path).is_some()) {
        pass(&mut files, Reason::NoFrame, &|path| frame_in_name(path).is_none() || !is_known(path));
    } else {
        pass(&mut files, Reason::UnknownKind, &|path| !is_known(path));
    }
    let members = members_of(&[&files[..], options.reference.as_slice()].concat());
    files.retain(|path| members.is_empty() || !members.contains(&real(path)));
    // Which frame has a time is known only from its contents.
    if options.time.is_none() {
        let chosen = chosen_frames(&files, options)?;
        pass(&mut files, Reason::AnotherFrame, &|path| {
            frame_in_name(path).is_some() && !chosen.contains(path)
        });
    }
    Ok(files)
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// The files that these name as their pieces or frames, and those that those name.
pub fn members_of(files: &[PathBuf]) -> HashSet<PathBuf> {
    let mut found = HashSet::new();
    let mut unread = files.to_vec();
    while let Some(path) = unread.pop() {
        let others = members(&path).into_iter().filter(|member| real(member) != real(&path));
        unread.extend(others.filter(|member| found.insert(real(member))));
    }
    found
}

/// Of each run whose frames are known by name: the last, or that of `--frame`.
fn chosen_frames(files: &[PathBuf], options: &Options) -> Result<HashSet<PathBuf>, String> {
    let mut runs: BTreeMap<PathBuf, BTreeMap<u32, Vec<PathBuf>>> = BTreeMap::new();
    for path in files {
        if let (Some(frame), Some(Numbering { run, .. })) =
            (frame_in_name(path), Numbering::of(path))
        {
            runs.entry(without_block(run))
                .or_default()
                .entry(frame)
                .or_default()
                .push(path.clone());
        }
    }
    let mut chosen = HashSet::new();
    for (run, mut frames) in runs {
        let frame = options.frame.or(frames.keys().next_back().copied()).unwrap_or(0);
        let missing = || format!("--frame {frame}: {} has no such frame", run.display());
        chosen.extend(frames.remove(&frame).ok_or_else(missing)?);
    }
    Ok(chosen)
}

/// An adaptive run of Athena++ has other blocks in each frame.
fn without_block(run: PathBuf) -> PathBuf {
    let name = run.file_name().unwrap_or_default().to_string_lossy();
    let Some((before, after)) = name.rsplit_once(".block") else { return run };
    let after = after.trim_start_matches(|c: char| c.is_ascii_digit());
    run.with_file_name(format!("{before}.block*{after}"))
}
