//! Keeps a file's values on disk until its place in the sequence is known, so that each file is
//! parsed once and only one is in memory.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use crate::reading::Field;

/// One variable after another, each with x fastest. The file has no name, and goes with the process.
pub struct Spool(File);

impl Spool {
    /// Near `folder`, which need not exist: the system's own scratch space is often small.
    pub fn holding(fields: &[Field], folder: &Path) -> io::Result<Self> {
        let near = std::path::absolute(folder)?
            .ancestors()
            .find(|path| path.is_dir())
            .map(tempfile::tempfile_in);
        let spool = Self(near.and_then(Result::ok).map_or_else(tempfile::tempfile, Ok)?);
        spool.append(fields).map(|()| spool)
    }

    /// As further variables.
    pub fn append(&self, fields: &[Field]) -> io::Result<()> {
        let mut file = BufWriter::with_capacity(1 << 20, &self.0);
        for row in fields.iter().flat_map(|field| field.rows()) {
            match row.as_slice() {
                Some(values) => file.write_all(bytemuck::cast_slice(values))?,
                None => file.write_all(bytemuck::cast_slice(&row.to_vec()))?,
            }
        }
        file.flush()
    }

    pub fn read(&self, first: usize, out: &mut [f64]) -> io::Result<()> {
        self.0.read_exact_at(bytemuck::cast_slice_mut(out), (first * size_of::<f64>()) as u64)
    }
}
