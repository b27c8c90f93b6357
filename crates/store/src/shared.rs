//! One array file that all ranks write together, each its own rows.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::ops::Range;

use crc32fast::Hasher;
use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;

use crate::error::{Error, Result, WithPath, agree, on_root};
use crate::place::Place;
use crate::staged::{Checksummed, Draft, close_checked, shared_path};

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
    /// Writes the root's `header`, and then each component. Returns on the root the file, at
    /// its end, and its CRC-32 so far.
    pub(crate) fn draft(
        &self,
        target: &Place,
        header: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Option<(Draft, u32)>> {
        let ranks = self.ranks;
        let mut whole = Hasher::new();
        let mut place = [0; 2];
        let draft = on_root(ranks, || {
            let (mut draft, mark) = Draft::shared(target)?;
            // On the server before another machine writes to the same page.
            let data_start = header(&mut Checksummed(&mut draft.file, &mut whole))
                .and_then(|()| if ranks.size() > 1 { draft.file.sync_data() } else { Ok(()) })
                .and_then(|()| draft.file.stream_position());
            place = [mark, data_start.writing(target.path())?];
            Ok::<_, Error>(Some(draft))
        })?;
        let [mark, data_start] = ranks.gather(&[place])[0];
        let own = match &draft {
            Some(draft) => self.write(&draft.file, data_start),
            None => shared_path(target, mark).open_for_writing(false).and_then(|file| {
                let parts = self.write(&file, data_start)?;
                close_checked(file).map(|()| parts)
            }),
        };
        let all = ranks.gather(&agree(ranks, own.writing(target.path()))?);
        for component in 0..self.components {
            for &[checksum, bytes] in all.iter().skip(component).step_by(self.components) {
                whole.combine(&Hasher::new_with_initial_len(checksum as u32, bytes));
            }
        }
        Ok(draft.map(|draft| (draft, whole.finalize())))
    }

    /// Returns the checksum and the length of each component's part.
    fn write(&self, file: &File, data_start: u64) -> io::Result<Vec<[u64; 2]>> {
        let mut file = BufWriter::with_capacity(1 << 17, file);
        let mut values = vec![0.0; self.mesh.cells(0)];
        let mut parts = Vec::new();
        let row_bytes = size_of_val(&values[..]);
        for component in 0..self.components {
            let first_row = component * self.mesh.row_count() + self.rows.start;
            file.seek(SeekFrom::Start(data_start + (first_row * row_bytes) as u64))?;
            let mut hasher = Hasher::new();
            for row in self.rows.clone() {
                (self.fill)(component, row, &mut values);
                hasher.update(bytemuck::cast_slice(&values));
                file.write_all(bytemuck::cast_slice(&values))?;
            }
            parts.push([hasher.finalize().into(), (self.rows.len() * row_bytes) as u64]);
        }
        // Not the end that the file system reports, which may lack the others' rows.
        let bytes = self.components * self.mesh.row_count() * row_bytes;
        file.seek(SeekFrom::Start(data_start + bytes as u64)).map(|_| parts)
    }
}
