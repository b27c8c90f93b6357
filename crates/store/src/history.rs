//! The history of a run, on the disk: the memory must not grow with the number of steps.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use bytemuck::{Pod, Zeroable};
use kconv_core::history::{Entries, Step};
use kconv_core::time_loop::Run;

use crate::error::{Result, WithPath};
use crate::level::LevelFiles;
use crate::place::Place;
use crate::run_folder::HISTORY;

/// A run keeps no more rows than this in memory.
pub const MOST_ROWS_HELD: usize = 4096;

/// A row of the history as it lies in the file. This layout is released: what else a run must
/// remember goes into the checkpoint's header, with a default.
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

/// A [`StoredStep`], and then those of its entropy, entropy outflow and viscous dissipation that the run has.
pub(crate) fn write_row(out: &mut dyn Write, step: &Step, entries: Entries) -> io::Result<()> {
    out.write_all(bytemuck::bytes_of(&convert_step!(step => StoredStep)))?;
    if entries.has_entropy {
        out.write_all(bytemuck::bytes_of(&[step.entropy, step.entropy_outflow]))?;
    }
    if entries.is_viscous {
        out.write_all(bytemuck::bytes_of(&step.viscous_dissipation))?;
    }
    Ok(())
}

pub(crate) fn read_row(file: &mut impl Read, entries: Entries) -> io::Result<Step> {
    let mut stored = StoredStep::zeroed();
    let mut entropies = [0.0; 2];
    file.read_exact(bytemuck::bytes_of_mut(&mut stored))?;
    if entries.has_entropy {
        file.read_exact(bytemuck::bytes_of_mut(&mut entropies))?;
    }
    let mut viscous_dissipation = 0.0;
    if entries.is_viscous {
        file.read_exact(bytemuck::bytes_of_mut(&mut viscous_dissipation))?;
    }
    let [entropy, entropy_outflow] = entropies;
    Ok(convert_step!(stored => Step, entropy, entropy_outflow, viscous_dissipation))
}

/// The rows that a run has retired, in a file without a name. Only the root keeps them.
pub struct Archive {
    /// Of the `history.csv` that they are meant for.
    place: Place,
    pub(crate) entries: Entries,
    file: Option<File>,
    rows: usize,
}

impl Archive {
    pub fn new(files: &LevelFiles, entries: Entries) -> Self {
        Self { place: files.place(HISTORY), entries, file: None, rows: 0 }
    }

    pub fn add(&mut self, steps: &[Step]) -> Result<()> {
        self.append(steps).writing(self.place.path())
    }

    fn append(&mut self, steps: &[Step]) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(self.place.top().path())?),
        };
        file.seek(io::SeekFrom::End(0))?;
        let mut out = BufWriter::with_capacity(1 << 16, file);
        steps.iter().try_for_each(|step| write_row(&mut out, step, self.entries))?;
        self.rows += steps.len();
        out.flush()
    }

    /// Shows `look` the whole history of `run`, whose retired rows these are.
    pub fn with_history<T>(
        &self,
        run: &Run,
        look: impl FnOnce(&mut dyn Iterator<Item = Step>) -> T,
    ) -> Result<T> {
        let mut recent = run.history().iter().copied();
        let Some(mut file) = self.file.as_ref() else { return Ok(look(&mut recent)) };
        // Rows that never reached the disk would be read back as zeros.
        file.sync_data().and_then(|()| file.rewind()).writing(self.place.path())?;
        let mut file = BufReader::with_capacity(1 << 16, file);
        let mut outcome = Ok(());
        let retired = (0..self.rows).map_while(|_| {
            read_row(&mut file, self.entries).map_err(|error| outcome = Err(error)).ok()
        });
        let seen = look(&mut retired.chain(recent));
        outcome.reading(self.place.path()).map(|()| seen)
    }
}
