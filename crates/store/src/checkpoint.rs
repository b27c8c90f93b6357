//! `checkpoint.bin`: all that a level needs to go on as if it had never stopped.
//!
//! In order: the magic bytes, the header's length (u64), the header (JSON), the history (see
//! [`crate::history`]), the scheme's persistent components in the layout of `state.npy`, and
//! the CRC-32 of all that (u32). Nothing in it depends on the number of threads or ranks.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};

use kconv_core::history::{Entries, Step};
use kconv_core::logbook::Logbook;
use kconv_core::ranks::Ranks;
use kconv_core::scheme::Scheme;
use kconv_core::time_loop::{RECENT_ROWS, Run};
use kconv_core::weak_form::Tally;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Error, Result, WithPath, agree, on_root};
use crate::history::{Archive, MOST_ROWS_HELD, write_row};
use crate::level::{LevelFiles, Part};
use crate::migrate::CheckpointFormat;
use crate::place::{Place, is_absent};
use crate::run_folder::{CHECKPOINT, RunFolder, check_names};
use crate::staged::{Draft, checksum};
use crate::versions::{self, Record};

const MAGIC: &[u8; 16] = b"kconv checkpoint";
const LONGEST_HEADER: u64 = 1 << 20;
/// Of iterations or retakes. Far beyond any real count, and yet no sum over a run overflows.
const MOST_IN_A_STEP: u64 = 1 << 32;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    pub fingerprint: String,
    pub wall_seconds: f64,
    /// The checksums of the snapshots that are staged so far.
    pub staged: BTreeMap<String, u32>,
    pub weak_form: Option<Tally>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Header {
    #[serde(flatten)]
    pub progress: Progress,
    pub history_rows: usize,
    logbook: Logbook,
    #[serde(skip)]
    format: CheckpointFormat,
}

impl Record for Header {}

impl Header {
    /// Whether the run with these settings can go on from it.
    pub fn is_for(&self, settings: &Value) -> bool {
        self.format.is_for(&self.progress.fingerprint, settings)
    }
}

/// All ranks call this. The last checkpoint stays until the new one is whole.
pub fn save(
    files: &LevelFiles,
    progress: &Progress,
    (run, archive): (&Run, &Archive),
    part: &Part,
) -> Result<()> {
    let header = Header {
        progress: progress.clone(),
        history_rows: run.steps() + 1,
        logbook: run.logbook(),
        format: CheckpointFormat::default(),
    };
    let header = versions::to_json(&header);
    let place = files.place(CHECKPOINT);
    let draft = part.draft(&place, |out| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        out.write_all(&[MAGIC, &(header.len() as u64).to_le_bytes()[..], &header].concat())?;
        let rows = archive.with_history(run, |history| {
            (&mut { history }).try_for_each(|step| write_row(&mut out, &step))
        });
        rows.map_err(io::Error::other)?.and_then(|()| out.flush())
    })?;
    let seal = |(mut draft, checksum): (Draft, u32)| {
        draft.file.write_all(&checksum.to_le_bytes()).writing(place.path())?;
        let staged = draft.finish()?;
        files.write_own(&[CHECKPOINT], || staged.commit())
    };
    agree(part.ranks, draft.map_or(Ok(()), seal))
}

#[derive(Default)]
pub enum Found {
    /// Or only one for other settings.
    #[default]
    Nothing,
    Damaged(String),
    Usable(Box<Checkpoint>),
}

pub struct Checkpoint {
    header: Header,
    place: Place,
    /// Positioned at the history.
    file: BufReader<File>,
}

/// Opens a level's checkpoint on all ranks, if the root finds it usable for these settings.
pub fn find(
    files: &LevelFiles,
    settings: &Value,
    entries: Entries,
    ranks: &dyn Ranks,
) -> Result<Found> {
    let found = on_root(ranks, || match open(files, settings)? {
        Found::Usable(checkpoint) => checkpoint.verified(files, entries),
        other => Ok(other),
    })?;
    if !ranks.decided_by_root(matches!(found, Found::Usable(_))) {
        return Ok(found);
    }
    let found = agree(ranks, if ranks.is_root() { Ok(found) } else { open(files, settings) })?;
    let rows =
        if let Found::Usable(checkpoint) = &found { checkpoint.header.history_rows } else { 0 };
    if ranks.gather(&[rows]).iter().any(|&others| others != rows) {
        return Err(Error::Failed(format!(
            "the ranks do not all see the same {}. A network file system may need a minute: run the same command again",
            files.place(CHECKPOINT).path().display()
        )));
    }
    Ok(found)
}

fn open(files: &LevelFiles, settings: &Value) -> Result<Found> {
    Ok(match open_any(files.place(CHECKPOINT))? {
        Found::Usable(other) if !other.header.is_for(settings) => Found::Nothing,
        found => found,
    })
}

impl RunFolder {
    /// None if there is no checkpoint, or a damaged one.
    pub(crate) fn checkpoint_header(&self) -> Result<Option<Header>> {
        let Found::Usable(checkpoint) = open_any(self.place(CHECKPOINT))? else { return Ok(None) };
        Ok(Some(checkpoint.header))
    }

    /// That, if it can be read.
    pub(crate) fn unfinished(&self) -> Option<Header> {
        self.checkpoint_header().ok()?
    }

    pub(crate) fn has_sealed_checkpoint(&self) -> bool {
        self.place(CHECKPOINT).open().and_then(is_sealed).unwrap_or(false)
    }
}

fn open_any(place: Place) -> Result<Found> {
    let mut file = match place.open() {
        Err(error) if is_absent(&error) => return Ok(Found::Nothing),
        file => BufReader::new(file.reading(place.path())?),
    };
    let Ok(json) = read_header(&mut file) else {
        return damaged(&place, "its header cannot be read");
    };
    let mut format = CheckpointFormat::default();
    let header = match versions::from_json(place.path(), &json, |stored| format.migrate(stored))? {
        Ok(header) => Header { format, ..header },
        Err(cause) => return damaged(&place, &cause),
    };
    if let Err(cause) = check_names(&header.progress.staged) {
        return damaged(&place, &cause);
    } else if header.history_rows == 0 {
        return damaged(&place, "it has no history");
    }
    Ok(Found::Usable(Box::new(Checkpoint { header, place, file })))
}

fn damaged(place: &Place, cause: &str) -> Result<Found> {
    Ok(Found::Damaged(format!("{} is damaged: {cause}", place.path().display())))
}

fn read_header(file: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut magic = [0; MAGIC.len()];
    let mut length = [0; 8];
    file.read_exact(&mut magic)?;
    file.read_exact(&mut length)?;
    if magic != *MAGIC || u64::from_le_bytes(length) > LONGEST_HEADER {
        return Err(ErrorKind::InvalidData.into());
    }
    let mut json = vec![0; u64::from_le_bytes(length) as usize];
    file.read_exact(&mut json).map(|()| json)
}

fn is_sealed(mut file: File) -> io::Result<bool> {
    let mut stored = [0; 4];
    let sealed_bytes = file.metadata()?.len().saturating_sub(4);
    let found = checksum((&mut file).take(sealed_bytes))?;
    file.read_exact(&mut stored)?;
    Ok(found == u32::from_le_bytes(stored))
}

impl Checkpoint {
    pub fn progress(&self) -> Progress {
        self.header.progress.clone()
    }

    pub fn logbook(&self) -> Logbook {
        self.header.logbook
    }

    fn verified(mut self: Box<Self>, files: &LevelFiles, entries: Entries) -> Result<Found> {
        if !self.place.open().and_then(is_sealed).reading(self.place.path())? {
            return damaged(&self.place, "its checksum is wrong");
        }
        if !self.has_a_possible_history(entries).reading(self.place.path())? {
            return damaged(&self.place, "no run can have had its history");
        }
        Ok(match files.verify_staged(&self.header.progress.staged) {
            Ok(_) => Found::Usable(self),
            Err(cause) => Found::Damaged(cause),
        })
    }

    fn has_a_possible_history(&mut self, entries: Entries) -> io::Result<bool> {
        let start = self.file.stream_position()?;
        let mut time = 0.0;
        for _ in 0..self.header.history_rows {
            let step = match self.header.format.read_row(&mut self.file, entries) {
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(false),
                step => step?,
            };
            let counts = [step.newton_iterations, step.linear_iterations, step.retakes];
            if !(time..f64::INFINITY).contains(&step.time)
                || counts.iter().any(|&count| count > MOST_IN_A_STEP)
            {
                return Ok(false);
            }
            time = step.time;
        }
        self.file.seek(SeekFrom::Start(start)).map(|_| true)
    }

    /// Reads this rank's rows into the scheme's state, and on the root the older history into
    /// `archive`. Returns the recent history, and the number of rows before it.
    pub fn restore(
        mut self,
        scheme: &mut dyn Scheme,
        entries: Entries,
        archive: &mut Archive,
    ) -> Result<(Vec<Step>, usize)> {
        let mut history = Vec::new();
        for _ in 0..self.header.history_rows {
            if history.len() == MOST_ROWS_HELD {
                let old: Vec<_> = history.drain(..MOST_ROWS_HELD - RECENT_ROWS).collect();
                scheme.slab().ranks.is_root().then(|| archive.add(&old)).transpose()?;
            }
            history.push(
                self.header.format.read_row(&mut self.file, entries).reading(self.place.path())?,
            );
        }
        self.read_state(scheme).reading(self.place.path())?;
        let retired = self.header.history_rows - history.len();
        Ok((history, retired))
    }

    fn read_state(&mut self, scheme: &mut dyn Scheme) -> io::Result<()> {
        let grid = &scheme.slab().grid;
        let data_start = self.file.stream_position()?;
        let (cells, all_rows, rows): (_, _, Vec<_>) =
            (grid.mesh.cells(0), grid.mesh.row_count(), grid.rows().collect());
        let first_row = grid.row_numbers().start;
        for component in 0..scheme.state().persistent_components() {
            let offset = (component * all_rows + first_row) * cells * size_of::<f64>();
            self.file.seek(SeekFrom::Start(data_start + offset as u64))?;
            for &row in &rows {
                self.file.read_exact(bytemuck::cast_slice_mut(
                    scheme.state_mut().persistent_row_mut(row, component),
                ))?;
            }
        }
        Ok(())
    }
}
