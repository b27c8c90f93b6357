//! Keeps a file's values on disk until its place in the sequence is known, so that each file is
//! parsed once and only one is in memory.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use kconv_unstructured::CellData;

use crate::reading::Field;

/// One sample after another: its variables, each with x fastest, or its list of cells.
pub struct Spool {
    /// It has no name, and goes with the process.
    file: File,
    /// Where each sample starts, and the last ends.
    starts: Vec<u64>,
}

impl Spool {
    /// Near `folder`, which need not exist: the system's own scratch space is often small.
    pub fn new(folder: &Path) -> io::Result<Self> {
        let near = std::path::absolute(folder)?
            .ancestors()
            .find(|path| path.is_dir())
            .map(tempfile::tempfile_in);
        let file = near.and_then(Result::ok).map_or_else(tempfile::tempfile, Ok)?;
        Ok(Self { file, starts: vec![0] })
    }

    pub fn append(&mut self, fields: &[Field], cells: Option<&CellData>) -> io::Result<()> {
        let mut file = BufWriter::with_capacity(1 << 20, &self.file);
        if let Some(data) = cells {
            data.write(|bytes| file.write_all(bytes))?;
        }
        for row in fields.iter().flat_map(|field| field.rows()) {
            match row.as_slice() {
                Some(values) => file.write_all(bytemuck::cast_slice(values))?,
                None => file.write_all(bytemuck::cast_slice(&row.to_vec()))?,
            }
        }
        self.starts.push(file.stream_position()?);
        Ok(())
    }

    pub fn read(&self, first: usize, out: &mut [f64]) -> io::Result<()> {
        self.file.read_exact_at(bytemuck::cast_slice_mut(out), (first * size_of::<f64>()) as u64)
    }

    pub fn write(&self, first: usize, values: &[f64]) -> io::Result<()> {
        self.file.write_all_at(bytemuck::cast_slice(values), (first * size_of::<f64>()) as u64)
    }

    pub fn equals(&self, other: &Self) -> io::Result<bool> {
        let length = self.starts[self.starts.len() - 1];
        let mut is_equal = self.starts == other.starts;
        let [mut a, mut b] = [vec![0; 1 << 16], vec![0; 1 << 16]];
        for start in (0..length).step_by(a.len()) {
            let count = a.len().min((length - start) as usize);
            if is_equal {
                self.file.read_exact_at(&mut a[..count], start)?;
                other.file.read_exact_at(&mut b[..count], start)?;
                is_equal = a == b;
            }
        }
        Ok(is_equal)
    }

    pub fn cells(&self, sample: usize) -> io::Result<CellData> {
        let start = self.starts[sample];
        CellData::read(ReadAt(&self.file, start), self.starts[sample + 1] - start)
    }
}

/// Has its own position, so that threads can share the file.
struct ReadAt<'a>(&'a File, u64);

impl Read for ReadAt<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read_at(out, self.1)?;
        self.1 += count as u64;
        Ok(count)
    }
}
