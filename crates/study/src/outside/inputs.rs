//! The files that a program needs, and their hashes.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use super::named_files::NamedFile;

/// Small files are held in memory, so that a script may be edited while its study runs.
const LARGEST_HELD: u64 = 1 << 20;
const MOST_HELD: u64 = 32 << 20;
const LARGEST_TEMPLATE: u64 = 8 << 20;
const MOST_FILES: usize = 10_000;

#[derive(Debug)]
pub struct InputFile {
    /// Within the run's folder.
    pub name: PathBuf,
    pub source: PathBuf,
    /// The bytes that were hashed, if they are few.
    pub held: Option<Vec<u8>>,
    pub size: u64,
    pub is_executable: bool,
    pub digest: String,
}

/// One entry of `inputs` or `templates`: a file, or a folder.
#[derive(Debug)]
pub struct Input {
    pub source: PathBuf,
    pub files: Vec<Arc<InputFile>>,
    /// Within the run's folder.
    pub empty_folders: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Use {
    Copy,
    Template,
}

pub struct Inputs {
    /// That of the study file.
    pub folder: PathBuf,
    known: Mutex<Known>,
}

type Named = HashMap<String, Option<Arc<NamedFile>>>;

/// Each is read once, whatever the number of runs.
#[derive(Default)]
struct Known {
    inputs: HashMap<(PathBuf, PathBuf, Use), Arc<Input>>,
    bytes_held: u64,
    executables: Named,
    arguments: Named,
}

pub fn digest(mut bytes: impl Read) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut bytes, &mut hasher).map(|_| format!("{:x}", hasher.finalize()))
}

/// Whether a relative path stays below the folder that it starts from.
pub fn stays_inside(path: &Path) -> bool {
    path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

impl Inputs {
    pub fn beside(study: &Path) -> Self {
        Self { folder: study.parent().unwrap_or(Path::new("")).into(), known: Mutex::default() }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn executable(&self, name: String) -> Option<Arc<NamedFile>> {
        let find = |name: &String| NamedFile::executable(name).map(Arc::new);
        self.known().executables.entry(name).or_insert_with_key(find).clone()
    }

    pub fn named_by(&self, argument: String) -> Option<Arc<NamedFile>> {
        let find = |argument: &String| NamedFile::of_argument(argument).map(Arc::new);
        self.known().arguments.entry(argument).or_insert_with_key(find).clone()
    }

    /// What lies elsewhere than below `base` keeps only its last name.
    pub fn input(&self, base: &Path, typed: &str, kind: Use) -> Result<Arc<Input>, String> {
        let typed = Path::new(typed);
        let last =
            typed.file_name().ok_or("name a file, or a folder other than the study's own")?;
        let name: PathBuf = if stays_inside(typed) {
            typed.components().filter(|part| *part != Component::CurDir).collect()
        } else {
            last.into()
        };
        let key = (self.folder.join(base).join(typed), name, kind);
        let Known { inputs, bytes_held, .. } = &mut *self.known();
        if !inputs.contains_key(&key) {
            let mut is_held = |size: u64| match kind {
                Use::Template => size <= LARGEST_TEMPLATE,
                Use::Copy if size > LARGEST_HELD.min(MOST_HELD - *bytes_held) => false,
                Use::Copy => {
                    *bytes_held += size;
                    true
                }
            };
            inputs.insert(key.clone(), Arc::new(listed(&key.0, &key.1, &mut is_held)?));
        }
        Ok(inputs[&key].clone())
    }
}

fn listed(
    source: &Path,
    name: &Path,
    is_held: &mut dyn FnMut(u64) -> bool,
) -> Result<Input, String> {
    let mut files = Vec::new();
    let mut empty_folders: Vec<PathBuf> = Vec::new();
    // Python rewrites its caches when nothing has changed.
    let walk = WalkDir::new(source).follow_links(true).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| entry.file_name() != "__pycache__") {
        let entry = entry.map_err(|error| {
            let path = error.path().unwrap_or(source).display().to_string();
            format!(
                "cannot read {path}: {}",
                error.io_error().map_or("its links form a circle".into(), io::Error::to_string)
            )
        })?;
        let path = entry.path();
        let within = path.strip_prefix(source).unwrap_or(path);
        let name: PathBuf = name.components().chain(within.components()).collect();
        // A folder comes just before what it holds.
        empty_folders.pop_if(|folder| name.starts_with(folder));
        if files.len() + empty_folders.len() == MOST_FILES {
            return Err(format!("{} has more than {MOST_FILES} files", source.display()));
        } else if entry.file_type().is_dir() {
            empty_folders.push(name);
        } else if entry.file_type().is_file() {
            let file = read(path, name, is_held);
            files.push(Arc::new(
                file.map_err(|error| format!("cannot read {}: {error}", path.display()))?,
            ));
        } else {
            return Err(format!("{} is no ordinary file", path.display()));
        }
    }
    Ok(Input { source: source.into(), files, empty_folders })
}

fn read(path: &Path, name: PathBuf, is_held: &mut dyn FnMut(u64) -> bool) -> io::Result<InputFile> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    let size = metadata.len();
    let mut content = file.take(size);
    let mut bytes = Vec::new();
    let held =
        if is_held(size) { Some(content.read_to_end(&mut bytes).map(|_| bytes)?) } else { None };
    Ok(InputFile {
        name,
        source: std::path::absolute(path)?,
        digest: held.as_deref().map_or_else(|| digest(content), digest)?,
        held,
        size,
        is_executable: metadata.permissions().mode() & 0o111 != 0,
    })
}
