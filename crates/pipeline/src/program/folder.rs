//! The fresh folder in which a program runs, and its log.

use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::{OpenOptionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use kconv_core::mesh::Mesh;
use kconv_core::text::excerpt;
use kconv_store::Place;
use kconv_store::array::{npy_header, stacked_shape};
use kconv_store::level::LevelFiles;
use kconv_study::outside::inputs::{Content, InputFile};
use kconv_study::outside::{INITIAL_FILE, ProgramRun};

const WORK: &str = "kconv-work";
const LAST_LINES: usize = 15;
const LAST_BYTES: u64 = 1 << 14;

/// One run of a program. Its folder has a new name, which no earlier attempt that is still alive knows.
pub struct Attempt {
    pub id: String,
    pub folder: Place,
}

impl Attempt {
    /// The caller holds the level's lock.
    pub fn new(files: &LevelFiles) -> io::Result<Self> {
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
        folder.create_folder().map(|()| Self { id, folder })
    }
}

/// Returns the names of the files that it holds.
pub fn prepare(folder: &Path, run: &ProgramRun, threads: usize) -> io::Result<Vec<PathBuf>> {
    for file in &run.inputs {
        match &file.content {
            Content::Bytes(bytes) => write(folder, file, bytes)?,
            Content::Link(source) => symlink(source, with_parents(folder, file)?)?,
        }
    }
    for (file, filled) in &run.templates {
        write(folder, file, &filled.with_threads(threads))?;
    }
    let files = run.inputs.iter().chain(run.templates.iter().map(|(file, _)| file));
    Ok(files.map(|file| file.name.clone()).collect())
}

fn with_parents(folder: &Path, file: &InputFile) -> io::Result<PathBuf> {
    let path = folder.join(&file.name);
    fs::create_dir_all(path.parent().unwrap_or(folder)).map(|()| path)
}

fn write(folder: &Path, file: &InputFile, bytes: &[u8]) -> io::Result<()> {
    let mode = if file.is_executable { 0o777 } else { 0o666 };
    OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(with_parents(folder, file)?)?
        .write_all(bytes)
}

/// One variable has no axis of its own.
pub fn write_initial(folder: &Path, mesh: &Mesh, fields: &[Vec<f64>]) -> io::Result<()> {
    let shape =
        if fields.len() == 1 { mesh.array_shape() } else { stacked_shape(fields.len(), mesh) };
    let mut file = io::BufWriter::new(File::create_new(folder.join(INITIAL_FILE))?);
    file.write_all(&npy_header(&shape))?;
    for value in fields.iter().flatten() {
        file.write_all(&value.to_le_bytes())?;
    }
    file.flush()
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
