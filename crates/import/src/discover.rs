//! Finds the files under a folder, and checks that they form a mesh sequence.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use kconv_core::mesh::{AXIS_NAMES, Mesh, uniform_edges};
use kconv_core::text::{product_label, significant};
use walkdir::WalkDir;

use crate::clawpack::frame_number;
use crate::data::{Content, Data};
use crate::options::Options;
use crate::read::{extension, read};

const EXTENSIONS: [&str; 7] = ["npy", "npz", "csv", "tsv", "txt", "dat", "asc"];

pub struct Found {
    pub path: PathBuf,
    pub format: &'static str,
    pub mesh: Mesh,
    /// The cell count that orders are computed from.
    pub k: usize,
}

pub struct Collection {
    /// From coarse to fine, and the reference last.
    pub members: Vec<Found>,
    /// Files that hold no field, each with the reason.
    pub skipped: Vec<(PathBuf, String)>,
    /// Assumptions that a reader of the results should know.
    pub notes: Vec<String>,
}

/// Reads every file once, and keeps only its mesh.
pub fn collect(folder: &Path, options: &Options) -> Result<Collection, String> {
    let (mut files, mut skipped) = (Vec::new(), Vec::new());
    for path in candidates(folder, options)? {
        match read(&path, options)? {
            Content::Fields(data) => files.push((path, Data { values: Vec::new(), ..data })),
            Content::Other(reason) => skipped.push((path, reason)),
        }
    }
    files.sort_by_key(|(_, data)| data.cells.iter().product::<usize>());
    if let Some(path) = &options.reference {
        let Content::Fields(data) = read(path, options)? else {
            return Err(format!("{}: the file holds no field", path.display()));
        };
        files.push((path.clone(), Data { values: Vec::new(), ..data }));
    }
    if files.len() < 2 {
        let skipped: String = skipped
            .iter()
            .map(|(path, reason)| format!("\n  skipped {}: {reason}", path.display()))
            .collect();
        return Err(format!(
            "{}: found {} file(s) with a field, and an analysis needs a level and a reference. kconv reads .{} and PyClaw's \
             fort.q files, or any that --pattern names{skipped}",
            folder.display(),
            files.len(),
            EXTENSIONS.join(", .")
        ));
    }
    let axis = check_sequence(&files, options)?;
    let (domain, mut notes) = (domain_of(&files, options)?, doubts(&files, options));
    if domain.is_none() {
        notes.push("The files have no coordinates and no --domain was given, so every axis is taken to run from 0 to 1.".into());
    }
    let domain = domain.unwrap_or(vec![[0.0, 1.0]; files[0].1.cells.len()]);
    let member = |(path, data): (PathBuf, Data)| {
        let mesh =
            mesh_on(&domain, &data).map_err(|cause| format!("{}: {cause}", path.display()))?;
        Ok(Found { path, format: data.format, mesh, k: data.cells[axis] })
    };
    Ok(Collection {
        members: files.into_iter().map(member).collect::<Result<_, String>>()?,
        skipped,
        notes,
    })
}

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

fn candidates(folder: &Path, options: &Options) -> Result<Vec<PathBuf>, String> {
    let reference = options.reference.as_ref().and_then(|path| path.canonicalize().ok());
    let is_visible = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    };
    let (mut files, mut frames) = (Vec::new(), BTreeMap::new());
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_visible)
    {
        let entry = entry.map_err(|error| format!("cannot list {}: {error}", folder.display()))?;
        let (path, frame) = (entry.path(), frame_number(entry.path()));
        let names = [
            entry.file_name().to_string_lossy(),
            path.strip_prefix(folder).unwrap_or(path).to_string_lossy(),
        ];
        let is_wanted = match &options.pattern {
            Some(pattern) => names.iter().any(|name| matches_pattern(pattern, name)),
            None => frame.is_some() || EXTENSIONS.contains(&extension(path).as_str()),
        };
        match frame {
            _ if !is_wanted || !entry.file_type().is_file() => {}
            // Sorted by name, so each run's last frame is the one that stays.
            Some(frame) if options.frame.is_none_or(|wanted| wanted == frame) => {
                drop(frames.insert(path.with_extension(""), path.to_owned()))
            }
            Some(_) => {}
            None => files.push(path.to_owned()),
        }
    }
    files.extend(frames.into_values());
    files.retain(|path| path.canonicalize().ok() != reference);
    Ok(files)
}

fn size_label(data: &Data) -> String {
    product_label(data.cells.iter().copied())
}

/// Returns the first axis along which every level is finer than the one before.
fn check_sequence(files: &[(PathBuf, Data)], options: &Options) -> Result<usize, String> {
    let timed: Vec<_> =
        files.iter().filter_map(|(path, data)| Some((path.display(), data.time?))).collect();
    if let Some([(a, first), (b, second)]) =
        timed.array_windows().find(|[a, b]| (a.1 - b.1).abs() > 1e-6 * a.1.abs())
    {
        return Err(format!(
            "{a} is at t = {first} and {b} at t = {second}; the levels must be at one time (see --frame)"
        ));
    }
    for (index, [(coarse_path, coarse), (fine_path, fine)]) in files.array_windows().enumerate() {
        let both = format!(
            "{} ({}) and {} ({})",
            coarse_path.display(),
            size_label(coarse),
            fine_path.display(),
            size_label(fine)
        );
        let is_chosen_reference = options.reference.is_some() && index + 2 == files.len();
        let [coarse_count, fine_count] =
            [coarse, fine].map(|data| data.cells.iter().product::<usize>());
        if coarse.cells.len() != fine.cells.len() {
            return Err(format!("{both} differ in dimension"));
        } else if coarse_count > fine_count {
            return Err(format!("{both}: the reference is coarser than this level"));
        } else if coarse_count == fine_count && !is_chosen_reference {
            return Err(format!(
                "{both} have the same size; keep one file for each mesh, choose with --pattern, or name one as --reference"
            ));
        }
    }
    let levels = &files[..files.len() - 1];
    let rises = |&axis: &usize| {
        levels.array_windows().all(|[(_, coarse), (_, fine)]| coarse.cells[axis] < fine.cells[axis])
    };
    (0..files[0].1.cells.len()).find(rises).ok_or_else(|| {
        let sizes: Vec<_> = levels
            .iter()
            .map(|(path, data)| format!("{} ({})", path.display(), size_label(data)))
            .collect();
        format!(
            "no axis is refined from each mesh to the next: {}; is a file truncated?",
            sizes.join(", ")
        )
    })
}

/// Oddities that are allowed, but may be mistakes.
fn doubts(files: &[(PathBuf, Data)], options: &Options) -> Vec<String> {
    let ((_, finest), mut notes) = (&files[files.len() - 1], Vec::new());
    let slowest = finest.cells.len() - 1;
    if options.variables.is_empty()
        && slowest > 0
        && files.iter().all(|(_, data)| data.cells[slowest] == finest.cells[slowest])
    {
        let count = finest.cells[slowest];
        notes.push(format!("Every file has {count} cells along {}. If these are variables, name them with --variables.", AXIS_NAMES[slowest]));
        return notes;
    }
    let aspect = |data: &Data| data.cells[slowest] as f64 / data.cells[0] as f64;
    for (path, data) in files.iter().filter(|(_, data)| {
        data.format == "matrix" && (aspect(data) / aspect(finest) - 1.0).abs() > 0.01
    }) {
        let name = path.file_name().unwrap_or_default().display();
        notes.push(format!(
            "{name} ({}) has other proportions than the reference; check that it is not truncated.",
            size_label(data)
        ));
    }
    notes
}

/// `--domain`, or else the finest file's own extent.
fn domain_of(
    files: &[(PathBuf, Data)],
    options: &Options,
) -> Result<Option<Vec<[f64; 2]>>, String> {
    let dims = files[0].1.cells.len();
    let own = files.iter().rev().find_map(|(_, data)| data.edges.as_ref());
    let extents =
        own.map(|axes| axes.iter().map(|edges| [edges[0], edges[edges.len() - 1]]).collect());
    match &options.domain {
        Some(domain) if domain.len() != dims => Err(format!(
            "--domain has {} axes, but {} ({}) has {dims}",
            domain.len(),
            files[0].0.display(),
            size_label(&files[0].1)
        )),
        domain => Ok(domain.clone().or(extents)),
    }
}

/// The file's mesh, with its ends set to the domain's, from which they may differ by rounding.
fn mesh_on(domain: &[[f64; 2]], data: &Data) -> Result<Mesh, String> {
    let Some(axes) = &data.edges else { return Mesh::uniform(domain, &data.cells) };
    let fitted = |(axis, (edges, &[low, high])): (usize, (&Vec<f64>, &[f64; 2]))| {
        let (cells, mut edges) = (edges.len() - 1, edges.clone());
        let (own, slack) = (
            [edges[0], edges[cells]],
            (1e-3 * (high - low)).min(0.2 * (high - low) / cells as f64),
        );
        if !((own[0] - low).abs() <= slack && (own[1] - high).abs() <= slack) {
            let [a, b, c, d] = [own[0], own[1], low, high].map(|end| significant(end, 6));
            return Err(format!(
                "its cells cover {} from {a} to {b}, but the domain runs from {c} to {d}. Is a file truncated? Coordinates \
                 must be cell centres, or nodes that reach the ends of --domain",
                AXIS_NAMES[axis]
            ));
        }
        if edges == uniform_edges(own, cells) {
            return Ok(uniform_edges([low, high], cells));
        }
        (edges[0], edges[cells]) = (low, high);
        Ok(edges)
    };
    Mesh::new(axes.iter().zip(domain).enumerate().map(fitted).collect::<Result<_, _>>()?)
}
