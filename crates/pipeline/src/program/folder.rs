//! The fresh folder in which a program runs, and its log.

use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use kconv_core::mesh::Mesh;
use kconv_store::array::{npy_header, stacked_shape};
use kconv_store::level::LevelFiles;
use kconv_store::{Place, WithPath};
use kconv_study::outside::inputs::{InputFile, digest};
use kconv_study::outside::{INITIAL_FILE, ProgramRun};
use kconv_text::excerpt;

use crate::error::{Error, Result};

const WORK: &str = "kconv-work";
const LAST_LINES: usize = 15;
const LAST_BYTES: u64 = 1 << 14;

/// One run of a program. Its folder has a new name, which no earlier attempt that is still alive knows.
pub struct Attempt {
    pub id: String,
    pub folder: Place,
    /// The name of the file for what it prints.
    pub log: &'static str,
}

impl Attempt {
    /// The caller holds the level's lock.
    pub fn new(files: &LevelFiles, log: &'static str) -> io::Result<Self> {
        for earlier in files.run().0.entries() {
            let is_id = |id: &str| {
                id.is_empty() || (id.len() == 17 && u64::from_str_radix(&id[1..], 16).is_ok())
            };
            if earlier.file_name().strip_prefix(WORK).is_some_and(|id| id.is_ascii() && is_id(id)) {
                // One that cannot be removed is in nobody's way.
                let _ = earlier.remove_all();
            }
        }
        let id = format!("{:016x}", RandomState::new().hash_one(SystemTime::now()));
        let folder = files.place(&format!("{WORK}-{id}"));
        folder.create_folder().map(|()| Self { id, folder, log })
    }
}

/// Fills the folder, and gives all its files one time of modification in the past. Returns that time,
/// by which an input is told from anything that the program writes.
pub fn fill(
    folder: &Path,
    run: &ProgramRun,
    threads: usize,
    initial: Option<Vec<u8>>,
) -> Result<SystemTime> {
    let past = SystemTime::now() - Duration::from_secs(60);
    let mut time = past;
    let mut put =
        |name: &Path, is_executable: bool, write: &dyn Fn(&mut File) -> io::Result<()>| {
            let path = folder.join(name);
            let mode = if is_executable { 0o777 } else { 0o666 };
            let create = || {
                fs::create_dir_all(path.parent().unwrap_or(folder))?;
                let mut file =
                    OpenOptions::new().write(true).create_new(true).mode(mode).open(&path)?;
                write(&mut file)?;
                file.set_modified(past)?;
                // As the file system has rounded it.
                file.metadata()?.modified()
            };
            create().writing(&path).map(|own| time = own)
        };
    for input in &run.copies {
        let InputFile { name, source, is_executable, .. } = &**input;
        if let Some(bytes) = &input.held {
            put(name, *is_executable, &|file| file.write_all(bytes))?;
            continue;
        }
        let original = File::open(source).reading(source)?;
        // Where the file system can, this clones the file.
        put(name, *is_executable, &|file| io::copy(&mut &original, file).map(drop))?;
        let copy = folder.join(name);
        if File::open(&copy).and_then(digest).reading(&copy)? != input.digest {
            return Err(changed(source));
        }
    }
    for (input, filled) in &run.templates {
        put(&input.name, input.is_executable, &|file| {
            file.write_all(&filled.with_threads(threads))
        })?;
    }
    if let Some(bytes) = initial {
        put(INITIAL_FILE.as_ref(), false, &|file| file.write_all(&bytes))?;
    }
    for empty in run.empty_folders().map(|name| folder.join(name)) {
        fs::create_dir_all(&empty).writing(&empty)?;
    }
    Ok(time)
}

pub fn changed(file: &Path) -> Error {
    Error::Solver(format!(
        "{} has changed since the study started, so its levels would not fit together. Run it again",
        file.display()
    ))
}

/// As a `.npy` file, in which one variable has no axis of its own.
pub fn initial_file(mesh: &Mesh, fields: Vec<Vec<f64>>) -> Vec<u8> {
    let shape =
        if fields.len() == 1 { mesh.array_shape() } else { stacked_shape(fields.len(), mesh) };
    let mut bytes = npy_header(&shape);
    bytes.extend(fields.into_iter().flatten().flat_map(f64::to_le_bytes));
    bytes
}

pub fn last_lines(log: &Place) -> io::Result<Vec<String>> {
    let mut file = log.open()?;
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LAST_BYTES)))?;
    let mut bytes = Vec::new();
    file.take(LAST_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<&str> =
        text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).collect();
    Ok(lines[lines.len().saturating_sub(LAST_LINES)..]
        .iter()
        .map(|line| excerpt(line, 300))
        .collect())
}
