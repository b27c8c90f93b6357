//! The files that a program needs. Each is read once, so that all runs get the bytes that were hashed.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use sha2::{Digest, Sha256};
use walkdir::WalkDir;

/// A larger file is linked, and not copied.
const LARGEST_COPY: u64 = 8 << 20;
const MOST_FILES: usize = 10_000;

#[derive(Debug)]
pub struct InputFile {
    /// Within the run's folder.
    pub name: PathBuf,
    pub content: Content,
    pub is_executable: bool,
    pub(crate) digest: String,
}

#[derive(Debug)]
pub enum Content {
    Bytes(Vec<u8>),
    Link(PathBuf),
}

type Files = Vec<Arc<InputFile>>;

pub struct Inputs {
    /// That of the study file.
    pub folder: PathBuf,
    known: Mutex<HashMap<[PathBuf; 2], Files>>,
}

/// Whether a relative path stays below the folder that it starts from.
pub fn stays_inside(path: &Path) -> bool {
    path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

impl Inputs {
    pub fn beside(study: &Path) -> Self {
        Self { folder: study.parent().unwrap_or(Path::new("")).into(), known: Mutex::default() }
    }

    /// One file, or all those in a folder. What lies elsewhere than below `base` keeps only its last name.
    pub fn files(&self, base: &Path, typed: &str) -> Result<Files, String> {
        let typed = Path::new(typed);
        let last =
            typed.file_name().ok_or("name a file, or a folder other than the study's own")?;
        let name: PathBuf = if stays_inside(typed) {
            typed.components().filter(|part| *part != Component::CurDir).collect()
        } else {
            last.into()
        };
        let key = [self.folder.join(base).join(typed), name];
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(&key) {
            known.insert(key.clone(), listed(&key[0], &key[1])?);
        }
        Ok(known[&key].clone())
    }
}

fn listed(source: &Path, name: &Path) -> Result<Files, String> {
    let mut files = Vec::new();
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
        if entry.file_type().is_dir() {
            continue;
        } else if !entry.file_type().is_file() {
            return Err(format!("{} is no ordinary file", path.display()));
        } else if files.len() == MOST_FILES {
            return Err(format!("{} has more than {MOST_FILES} files", source.display()));
        }
        let within = path.strip_prefix(source).unwrap_or(path);
        let name = name.components().chain(within.components()).collect();
        let file =
            read(path, name).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        files.push(Arc::new(file));
    }
    Ok(files)
}

fn read(path: &Path, name: PathBuf) -> io::Result<InputFile> {
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    let mut hasher = Sha256::new();
    let content = if metadata.len() > LARGEST_COPY {
        io::copy(&mut file.take(metadata.len()), &mut hasher)?;
        Content::Link(std::path::absolute(path)?)
    } else {
        let mut bytes = Vec::new();
        file.by_ref().take(LARGEST_COPY).read_to_end(&mut bytes)?;
        hasher.update(&bytes);
        Content::Bytes(bytes)
    };
    let is_executable = metadata.permissions().mode() & 0o111 != 0;
    Ok(InputFile { name, content, is_executable, digest: format!("{:x}", hasher.finalize()) })
}
