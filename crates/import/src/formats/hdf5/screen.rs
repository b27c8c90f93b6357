//! `hdf5-reader` cannot list a group that holds one object which it does not know, such as a virtual
//! dataset. So it reads through a screen, which can show it an empty header in that object's place.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hdf5_reader::error::{Error, Result};
use hdf5_reader::{FileStorage, Storage, StorageBuffer};

/// Of version 1, and without messages.
const EMPTY_HEADER: [u8; 16] = [1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

pub struct Screen {
    file: FileStorage,
    hidden: Mutex<HashSet<u64>>,
}

impl Screen {
    pub fn new(file: FileStorage) -> Self {
        Self { file, hidden: Mutex::default() }
    }

    fn hidden(&self) -> MutexGuard<'_, HashSet<u64>> {
        self.hidden.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// False if the header at `offset` was hidden already.
    pub fn hide(&self, offset: u64) -> bool {
        self.hidden().insert(offset)
    }
}

impl Storage for Screen {
    fn len(&self) -> u64 {
        self.file.len()
    }

    fn read_range(&self, offset: u64, length: usize) -> Result<StorageBuffer> {
        match EMPTY_HEADER.get(..length) {
            Some(bytes) if self.hidden().contains(&offset) => {
                Ok(StorageBuffer::from_vec(bytes.into()))
            }
            _ => self.file.read_range(offset, length),
        }
    }
}

/// A member of a group that is sound, and of a kind that the library does not know.
pub struct Unknown {
    pub name: String,
    pub address: u64,
    pub cause: String,
}

impl Unknown {
    pub fn of(error: &Error) -> Option<Self> {
        let Error::Context { path, source } = error else { return None };
        let (name, address) = path.strip_prefix("child '")?.rsplit_once("' at 0x")?;
        let cause = match &**source {
            Error::UnsupportedLayoutClass(3) => {
                "it is a virtual dataset, which kconv does not read; copy its values into a plain one".into()
            }
            other @ Error::UnsupportedDatatypeClass(_) => {
                format!("kconv does not read values of its type ({other}); store them as f32 or f64")
            }
            _ => return None,
        };
        Some(Self { name: name.into(), address: u64::from_str_radix(address, 16).ok()?, cause })
    }
}
