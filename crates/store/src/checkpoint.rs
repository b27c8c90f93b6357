//! `checkpoint.bin`: all that a level needs to go on as if it had never stopped.
//!
//! In order: the magic bytes, the header's length (u64), the header (JSON), the history (one
//! [`StoredStep`] for each row, followed by its entropy and entropy outflow if the equations have
//! them), the scheme's persistent components in the layout of `state.npy`, and
//! the CRC-32 of all that (u32). Nothing in it depends on the number of threads or ranks.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use bytemuck::{Pod, Zeroable};
use kconv_core::history::Step;
use kconv_core::logbook::Logbook;
use kconv_core::ranks::Ranks;
use kconv_core::scheme::Scheme;
use kconv_core::time_loop::Run;
use serde::{Deserialize, Serialize};

use crate::level::{CHECKPOINT, LevelFiles, Part};
use crate::staged::{Draft, checksum};
use crate::{Error, Result, WithPath, agree, on_root, records};

const MAGIC: &[u8; 16] = b"kconv checkpoint";
const LONGEST_HEADER: u64 = 1 << 20;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    pub fingerprint: String,
    pub wall_seconds: f64,
    /// The checksums of the snapshots that are staged so far.
    pub staged: BTreeMap<String, u32>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    #[serde(flatten)]
    progress: Progress,
    history_rows: usize,
    #[serde(default)]
    logbook: Logbook,
}

/// A row of the history as it lies in the file. This layout is released: what else a run must
/// remember goes into the header, with a default.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct StoredStep {
    time: f64,
    dt: f64,
    mass: f64,
    energy: f64,
    momentum: [f64; 3],
    energy_outflow: f64,
    rho_min: f64,
    eta: f64,
    eta_margin: f64,
    inflow_margin: f64,
    newton_iterations: u64,
    linear_iterations: u64,
    retakes: u64,
}

const _: () = assert!(size_of::<StoredStep>() == 120);

/// Copies a [`Step`] to a [`StoredStep`] or back. A new field in either stops the build here.
macro_rules! convert_step {
    ($from:expr => $to:ident $(, $more:ident)*) => {{
        let from = $from;
        $to {
            time: from.time,
            dt: from.dt,
            mass: from.mass,
            energy: from.energy,
            momentum: from.momentum,
            energy_outflow: from.energy_outflow,
            rho_min: from.rho_min,
            eta: from.eta,
            eta_margin: from.eta_margin,
            inflow_margin: from.inflow_margin,
            newton_iterations: from.newton_iterations,
            linear_iterations: from.linear_iterations,
            retakes: from.retakes,
            $($more,)*
        }
    }};
}

/// All ranks call this. The last checkpoint stays until the new one is whole.
pub fn save(files: &LevelFiles, progress: &Progress, run: &Run, part: &Part) -> Result<()> {
    let (history, logbook) = (run.history(), run.logbook());
    let header = records::to_json(&Header {
        progress: progress.clone(),
        history_rows: history.len(),
        logbook,
    });
    let mut start = [MAGIC, &(header.len() as u64).to_le_bytes()[..], &header].concat();
    for step in history {
        start.extend(bytemuck::bytes_of(&convert_step!(step => StoredStep)));
        if run.scheme().state().equations.has_entropy() {
            start.extend(bytemuck::bytes_of(&[step.entropy, step.entropy_outflow]));
        }
    }
    let path = files.path(CHECKPOINT);
    let draft = part.draft(&path, |out| out.write_all(&start))?;
    let seal = |(mut draft, checksum): (Draft, u32)| {
        draft.file.write_all(&checksum.to_le_bytes()).writing(&path)?;
        draft.finish()?.commit()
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
    pub progress: Progress,
    pub logbook: Logbook,
    history_rows: usize,
    path: PathBuf,
    /// Positioned at the history.
    file: BufReader<File>,
}

/// Opens a level's checkpoint on all ranks, if the root finds it usable under one of the fingerprints.
pub fn find(files: &LevelFiles, fingerprints: &[String], ranks: &dyn Ranks) -> Result<Found> {
    let found = on_root(ranks, || open(files, fingerprints, true))?;
    if !ranks.decided_by_root(matches!(found, Found::Usable(_))) {
        return Ok(found);
    }
    let found =
        agree(ranks, if ranks.is_root() { Ok(found) } else { open(files, fingerprints, false) })?;
    let rows = if let Found::Usable(checkpoint) = &found { checkpoint.history_rows } else { 0 };
    if ranks.gather(&[rows]).iter().any(|&others| others != rows) {
        return Err(Error::Failed(format!(
            "the ranks do not all see the same {}. A network file system may need a minute: run the same command again",
            files.path(CHECKPOINT).display()
        )));
    }
    Ok(found)
}

fn open(files: &LevelFiles, fingerprints: &[String], verify: bool) -> Result<Found> {
    let path = files.path(CHECKPOINT);
    let damaged =
        |cause: &str| Ok(Found::Damaged(format!("{} is damaged: {cause}", path.display())));
    let mut file = match File::open(&path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(Found::Nothing);
        }
        file => BufReader::new(file.reading(&path)?),
    };
    let Ok(json) = read_header(&mut file) else { return damaged("its header cannot be read") };
    let Header { progress, history_rows, logbook } = match records::from_json(&path, &json)? {
        Ok(header) => header,
        Err(cause) => return damaged(&cause),
    };
    if !fingerprints.contains(&progress.fingerprint) {
        return Ok(Found::Nothing);
    }
    if verify {
        if !File::open(&path).and_then(is_sealed).reading(&path)? {
            return damaged("its checksum is wrong");
        }
        if let Err(cause) = files.verify_staged(&progress.staged) {
            return Ok(Found::Damaged(cause));
        }
    }
    Ok(Found::Usable(Box::new(Checkpoint { progress, logbook, history_rows, path, file })))
}

fn read_header(file: &mut impl Read) -> io::Result<Vec<u8>> {
    let (mut magic, mut length) = ([0; MAGIC.len()], [0; 8]);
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
    /// Reads this rank's rows into the scheme's state, and returns the history.
    pub fn restore(mut self, scheme: &mut dyn Scheme) -> Result<Vec<Step>> {
        self.read_into(scheme).reading(&self.path)
    }

    fn read_into(&mut self, scheme: &mut dyn Scheme) -> io::Result<Vec<Step>> {
        let read_step = |_| {
            let mut stored = StoredStep::zeroed();
            self.file.read_exact(bytemuck::bytes_of_mut(&mut stored))?;
            let mut entropies = [0.0; 2];
            if scheme.state().equations.has_entropy() {
                self.file.read_exact(bytemuck::bytes_of_mut(&mut entropies))?;
            }
            let [entropy, entropy_outflow] = entropies;
            Ok(convert_step!(stored => Step, entropy, entropy_outflow))
        };
        let history = (0..self.history_rows).map(read_step).collect::<io::Result<Vec<_>>>()?;
        if history.is_empty() {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        let (grid, data_start) = (&scheme.slab().grid, self.file.stream_position()?);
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
        Ok(history)
    }
}
