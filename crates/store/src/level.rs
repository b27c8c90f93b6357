//! The files of one level, under `runs/<name>/`.

use std::collections::BTreeMap;
use std::io::Write;

use kconv_core::mesh::Mesh;
use kconv_core::ranks::Alone;
use sha2::{Digest, Sha256};

use crate::array::{StateFile, npy_header, stacked_shape};
use crate::error::{Result, WithPath, agree};
use crate::folder::Folder;
use crate::own_files::ALL_SAMPLES;
use crate::place::Place;
use crate::records::RunRecord;
use crate::run_folder::{
    CHECKPOINT, HISTORY, RECORD, RunFolder, STATE, Stored, snapshot_name, verify,
};
pub use crate::shared::Part;
use crate::staged::{Checksummed, Draft, staging_path};

#[derive(Clone)]
pub struct LevelFiles {
    pub folder: Folder,
    pub name: String,
    /// In an ensemble.
    pub sample: Option<usize>,
}

pub fn sample_name(sample: usize) -> String {
    format!("sample-{sample:04}")
}

/// Of one level of an ensemble, from those of its samples in order.
pub fn ensemble_fingerprint(samples: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    format!("{:x}", samples.into_iter().fold(Sha256::new(), Sha256::chain_update).finalize())
}

impl LevelFiles {
    pub fn new(folder: &Folder, name: impl ToString) -> Self {
        Self { folder: folder.clone(), name: name.to_string(), sample: None }
    }

    pub fn of_sample(&self, sample: usize) -> Self {
        Self { sample: Some(sample), ..self.clone() }
    }

    fn relative(&self, file: &str) -> String {
        let sample = self.sample.map_or(String::new(), |sample| sample_name(sample) + "/");
        format!("runs/{}/{sample}{file}", self.name)
    }

    pub fn place(&self, file: &str) -> Place {
        self.folder.place.join(self.relative(file))
    }

    pub fn run(&self) -> RunFolder {
        RunFolder(self.place(RECORD).parent())
    }

    pub fn lock_name(&self) -> String {
        let sample =
            self.sample.map_or(String::new(), |sample| format!("-{}", sample_name(sample)));
        format!("level-{}{sample}", self.name)
    }

    /// Fails if somebody else's file has a name that solving this level may need.
    pub fn require_free(&self, snapshots: usize) -> Result<()> {
        if let Stored::Whole(record) = self.run().record()? {
            let files = record.checksums.keys().map(String::as_str).chain([RECORD]);
            self.folder.adopt(files.map(|file| self.relative(file)).collect())?;
        }
        let files = [STATE, HISTORY, RECORD, CHECKPOINT]
            .map(String::from)
            .into_iter()
            .chain((0..snapshots).map(snapshot_name));
        self.folder.require_free(&files.map(|file| self.relative(&file)).collect::<Vec<_>>())
    }

    fn entry_for_samples(&self) -> String {
        format!("runs/{}/{ALL_SAMPLES}", self.name)
    }

    /// The same for all the level's samples.
    pub fn require_free_samples(&self, samples: usize) -> Result<()> {
        if !self.folder.owns(&self.entry_for_samples())? {
            for files in (0..samples).map(|sample| self.of_sample(sample)) {
                if files.place(STATE).exists() && !matches!(files.run().record()?, Stored::Whole(_))
                {
                    self.folder.require_free(&[files.relative(STATE)])?;
                }
            }
        }
        Ok(())
    }

    /// Lets `write` make these files, which are listed as kconv's own.
    pub(crate) fn write_own<T>(
        &self,
        files: &[&str],
        write: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if self.sample.is_none() {
            self.folder.write_own(files.iter().map(|file| self.relative(file)).collect(), write)
        } else if self.folder.owns(&self.entry_for_samples())? {
            write()
        } else {
            self.folder.write_own(vec![self.entry_for_samples()], write)
        }
    }

    /// Stages a state for [`Self::commit`], and returns its checksum on the root. All ranks call this.
    pub fn stage_state(&self, file: &str, part: &Part) -> Result<u32> {
        let header = npy_header(&stacked_shape(part.components, part.mesh));
        let draft = part.draft(&self.place(file), |out| out.write_all(&header))?;
        let keep = |(draft, checksum): (Draft, u32)| draft.finish()?.keep().map(|()| checksum);
        agree(part.ranks, draft.map_or(Ok(0), keep))
    }

    /// The same for one process, which holds each variable whole.
    pub fn stage_fields(&self, file: &str, mesh: &Mesh, fields: &[Vec<f64>]) -> Result<u32> {
        let fill = |variable: usize, row: usize, out: &mut [f64]| {
            out.copy_from_slice(&fields[variable][row * out.len()..][..out.len()])
        };
        let rows = 0..mesh.row_count();
        self.stage_state(
            file,
            &Part { ranks: &Alone, mesh, components: fields.len(), rows, fill: &fill },
        )
    }

    /// Stages a file for [`Self::commit`], and returns its checksum.
    pub fn stage_pieces(
        &self,
        file: &str,
        mut pieces: impl Iterator<Item = Result<Vec<u8>>>,
    ) -> Result<u32> {
        let place = self.place(file);
        self.stage_with(file, |out| {
            pieces.try_for_each(|piece| out.write_all(&piece?).writing(place.path()))
        })
    }

    /// The same for a file that `write` fills.
    pub fn stage_with(
        &self,
        file: &str,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<u32> {
        let mut draft = Draft::create(&self.place(file))?;
        let mut hasher = crc32fast::Hasher::new();
        write(&mut Checksummed(&mut draft.file, &mut hasher))?;
        draft.finish()?.keep().map(|()| hasher.finalize())
    }

    /// A kill amid [`Self::commit`] leaves some of them in their places. Those are staged again.
    pub(crate) fn verify_staged(&self, checksums: &BTreeMap<String, u32>) -> Result<(), String> {
        checksums.iter().try_for_each(|(file, &sum)| {
            let place = self.place(file);
            if !staging_path(&place).exists() && verify(&place, sum).is_ok() {
                let copy = |mut out: &mut dyn Write| {
                    place
                        .open()
                        .and_then(|mut own| std::io::copy(&mut own, &mut out))
                        .map(drop)
                        .writing(place.path())
                };
                self.stage_with(file, copy).map_err(|error| error.to_string())?;
            }
            verify(&staging_path(&place), sum)
        })
    }

    pub fn open_state(
        &self,
        file: &str,
        components: usize,
        record: &RunRecord,
    ) -> Result<StateFile> {
        StateFile::open(&self.place(file), components, record.mesh.clone())
    }
}
