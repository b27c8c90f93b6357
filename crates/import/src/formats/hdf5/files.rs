//! An HDF5 file, and those that its external links lead to.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use hdf5_reader::group::Group;
use hdf5_reader::{
    ExternalLinkResolver, FileStorage, FilterRegistry, Hdf5File, OpenOptions, Storage,
};

use super::lzf;
use super::screen::Screen;
use crate::contents::Input;
use crate::guard::{Budget, damaged};

const LZF_FILTER: u16 = 32000;

/// Each file with what it is read through, or why it cannot be opened.
type Opened = BTreeMap<PathBuf, Result<(Hdf5File, Arc<Screen>), String>>;

pub struct Files {
    memory: Option<f64>,
    opened: Mutex<Opened>,
}

/// Of one file, beside which its targets are looked for.
struct Links {
    folder: PathBuf,
    files: Weak<Files>,
}

impl ExternalLinkResolver for Links {
    fn resolve_external_link(&self, name: &str) -> hdf5_reader::error::Result<Option<Hdf5File>> {
        // A run that was moved keeps the absolute paths of its old place.
        let moved = self.folder.join(Path::new(name).file_name().unwrap_or_default());
        let path = Some(self.folder.join(name)).filter(|path| path.is_file()).unwrap_or(moved);
        Ok(self.files.upgrade().and_then(|files| files.open(&path).ok()))
    }
}

impl Files {
    pub fn new(input: &Input) -> Arc<Self> {
        Arc::new(Self { memory: input.budget.memory, opened: Mutex::default() })
    }

    fn opened(&self) -> MutexGuard<'_, Opened> {
        self.opened.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Each file is opened once, so that a ring of links is seen as one.
    pub fn open(self: &Arc<Self>, path: &Path) -> Result<Hdf5File, String> {
        let open = || {
            let file_bytes = path.metadata().ok().filter(|own| own.is_file());
            let file_bytes = file_bytes.ok_or("there is no such file")?.len();
            let limit = Budget { file_bytes, memory: self.memory }.byte_limit();
            let links =
                Links { folder: path.parent().unwrap_or(path).into(), files: Arc::downgrade(self) };
            let options = OpenOptions::default()
                .with_chunk_cache_bytes(0)
                .with_filter_registry(filters(limit))
                .with_external_link_resolver(Arc::new(links))
                .with_max_chunk_bytes(limit)
                .with_max_read_bytes(limit);
            let screen = Arc::new(Screen::new(FileStorage::open(path).map_err(damaged)?));
            Ok((
                Hdf5File::from_storage_with_options(screen.clone(), options).map_err(damaged)?,
                screen,
            ))
        };
        let key = path.canonicalize().unwrap_or(path.into());
        self.opened().entry(key).or_insert_with(open).clone().map(|(file, _)| file)
    }

    pub fn all(&self) -> Vec<Hdf5File> {
        self.opened().values().flatten().map(|(file, _)| file.clone()).collect()
    }

    /// Of a member of `group`. False if that cannot help.
    pub fn hide(&self, group: &Group, address: u64) -> bool {
        let opened = self.opened();
        let mut files = opened.values().flatten();
        let own = files.find(|(file, _)| std::ptr::addr_eq(file.storage(), group.storage()));
        own.is_some_and(|(file, screen)| screen.hide(file.superblock().base_address + address))
    }

    pub fn budget(&self) -> Budget {
        let file_bytes = self.opened().values().flatten().map(|(_, screen)| screen.len()).sum();
        Budget { file_bytes, memory: self.memory }
    }

    /// A file that a link did not reach, and why.
    pub fn broken_link(&self) -> Option<String> {
        self.opened().iter().find_map(|(path, file)| {
            let [name, cause] = [&path.file_name()?.display().to_string(), file.as_ref().err()?];
            Some(format!("an external link leads to {name}, but {cause}"))
        })
    }
}

pub fn filters(limit: usize) -> FilterRegistry {
    let unpack = move |_: &_, data: &[u8], _| {
        lzf::decompress(data, limit)
            .ok_or_else(|| std::io::Error::other("an LZF chunk makes no sense").into())
    };
    let mut filters = FilterRegistry::new();
    filters.register(LZF_FILTER, Box::new(unpack));
    filters
}
