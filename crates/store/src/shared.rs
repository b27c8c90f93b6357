//! One array file that all ranks write together, each its own rows.

use std::fs::OpenOptions;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use crc32fast::Hasher;
use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;

use crate::staged::{Staged, staging_path};
use crate::{Result, WithPath, agree};

/// One rank's part of some fields on a mesh.
pub struct Part<'a> {
    pub ranks: &'a dyn Ranks,
    pub mesh: &'a Mesh,
    pub components: usize,
    pub rows: Range<usize>,
    /// `fill(component, row, out)` gives one of these rows.
    pub fill: &'a dyn Fn(usize, usize, &mut [f64]),
}

impl Part<'_> {
    /// Stages `header` and then each component. Returns the file's CRC-32, and on the root the
    /// staged file, which is safely on the disk.
    pub(crate) fn stage(&self, target: &Path, header: &[u8]) -> Result<(u32, Option<Staged>)> {
        let ranks = self.ranks;
        let staged =
            agree(ranks, ranks.is_root().then(|| Staged::holding(target, header)).transpose())?;
        // The root's header counts: a checkpoint's holds a time, which each rank measures for itself.
        let data_start = ranks.gather(&[header.len()])[0];
        let own = agree(ranks, self.write(&staging_path(target), data_start).writing(target))?;

        let (all, mut whole) = (ranks.gather(&own), Hasher::new());
        whole.update(header);
        for component in 0..self.components {
            for &[checksum, bytes] in all.iter().skip(component).step_by(self.components) {
                whole.combine(&Hasher::new_with_initial_len(checksum as u32, bytes));
            }
        }
        Ok((whole.finalize(), staged))
    }

    /// Returns the checksum and the length of each component's part.
    fn write(&self, path: &Path, data_start: usize) -> io::Result<Vec<[u64; 2]>> {
        let mut file =
            BufWriter::with_capacity(1 << 20, OpenOptions::new().write(true).open(path)?);
        let (mut values, mut parts) = (vec![0.0; self.mesh.cells(0)], Vec::new());
        let row_bytes = size_of_val(&values[..]);
        for component in 0..self.components {
            let first_row = component * self.mesh.row_count() + self.rows.start;
            file.seek(SeekFrom::Start((data_start + first_row * row_bytes) as u64))?;
            let mut hasher = Hasher::new();
            for row in self.rows.clone() {
                (self.fill)(component, row, &mut values);
                hasher.update(bytemuck::cast_slice(&values));
                file.write_all(bytemuck::cast_slice(&values))?;
            }
            parts.push([hasher.finalize().into(), (self.rows.len() * row_bytes) as u64]);
        }
        file.into_inner()?.sync_data()?;
        Ok(parts)
    }
}
