//! The history of a run, on the disk: the memory must not grow with the number of steps.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use kconv_core::history::Step;
use kconv_core::time_loop::Run;

use crate::error::{Result, WithPath};
use crate::level::LevelFiles;
use crate::place::Place;
use crate::run_folder::HISTORY;

/// A run keeps no more rows than this in memory.
pub const MOST_ROWS_HELD: usize = 4096;

pub(crate) fn write_row(out: &mut dyn Write, step: &Step) -> io::Result<()> {
    out.write_all(bytemuck::bytes_of(step))
}

pub(crate) fn read_row(file: &mut impl Read) -> io::Result<Step> {
    let mut step = Step::default();
    file.read_exact(bytemuck::bytes_of_mut(&mut step)).map(|()| step)
}

const _: () =
    assert!(size_of::<Step>() == 144, "a change to `Step` changes the checkpoints' format");

/// The rows that a run has retired, in a file without a name. Only the root keeps them.
pub struct Archive {
    /// Of the `history.csv` that they are meant for.
    place: Place,
    file: Option<File>,
    rows: usize,
}

impl Archive {
    pub fn new(files: &LevelFiles) -> Self {
        Self { place: files.place(HISTORY), file: None, rows: 0 }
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
        steps.iter().try_for_each(|step| write_row(&mut out, step))?;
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
        let retired = (0..self.rows)
            .map_while(|_| read_row(&mut file).map_err(|error| outcome = Err(error)).ok());
        let seen = look(&mut retired.chain(recent));
        outcome.reading(self.place.path()).map(|()| seen)
    }
}
