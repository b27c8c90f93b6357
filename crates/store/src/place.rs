//! Paths that cannot leave a results folder. A folder may come from anyone, so neither a link in it
//! nor a name in one of its records may lead outside.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cap_std::ambient_authority;
use cap_std::fs::{Dir, Metadata, OpenOptions, OpenOptionsExt};

#[derive(Debug, thiserror::Error)]
#[error(
    "it leads out of the results folder, and kconv follows no such link. Put a copy in the link's place"
)]
pub(crate) struct LeadsOutside;

/// A file or a folder within the folder that the user named. That one alone may be a link to anywhere.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    root: Arc<Path>,
    within: PathBuf,
    /// The two joined.
    path: PathBuf,
}

impl Place {
    pub fn root(path: &Path) -> Self {
        Self { root: path.into(), within: PathBuf::new(), path: path.into() }
    }

    pub fn join(&self, name: impl AsRef<Path>) -> Self {
        let within = self.within.join(name);
        Self { root: self.root.clone(), path: self.root.join(&within), within }
    }

    pub fn top(&self) -> Self {
        Self::root(&self.root)
    }

    pub fn parent(&self) -> Self {
        self.top().join(self.within.parent().unwrap_or(Path::new("")))
    }

    /// For messages, and for other programs. kconv itself opens nothing by it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file_name(&self) -> String {
        self.within.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Its path from `folder` on.
    pub fn name_in(&self, folder: &Self) -> String {
        let name = self.within.strip_prefix(&folder.within).unwrap_or(&self.within);
        name.to_string_lossy().into_owned()
    }

    fn with<T>(&self, call: impl FnOnce(&Dir, &Path) -> io::Result<T>) -> io::Result<T> {
        let or_here = |path: &Path| Path::new(".").join(path);
        let root = Dir::open_ambient_dir(or_here(&self.root), ambient_authority())?;
        call(&root, &or_here(&self.within)).map_err(|error| match error.raw_os_error() {
            None if error.kind() == ErrorKind::PermissionDenied => io::Error::other(LeadsOutside),
            _ => error,
        })
    }

    /// A pipe would keep kconv waiting, and a device is no part of the folder.
    fn open_with(&self, options: &mut OpenOptions) -> io::Result<File> {
        options.custom_flags(libc::O_NONBLOCK);
        let file = self.with(|root, name| root.open_with(name, options))?.into_std();
        if file.metadata()?.is_file() {
            Ok(file)
        } else {
            Err(io::Error::other("it is no ordinary file"))
        }
    }

    pub fn open(&self) -> io::Result<File> {
        self.open_with(OpenOptions::new().read(true))
    }

    pub fn read(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        io::Read::read_to_end(&mut self.open()?, &mut bytes).map(|_| bytes)
    }

    /// With what it holds, if it exists.
    pub(crate) fn open_for_writing(&self, may_create: bool) -> io::Result<File> {
        self.open_with(OpenOptions::new().read(true).write(true).create(may_create))
    }

    /// An empty file, in place of any file or link of this name.
    pub fn create(&self) -> io::Result<File> {
        self.parent().create_folder()?;
        self.remove()?;
        self.open_with(OpenOptions::new().write(true).create_new(true))
    }

    pub fn create_folder(&self) -> io::Result<()> {
        std::fs::create_dir_all(&self.root)?;
        self.with(|root, name| {
            // Only opening it tells why a link cannot be followed.
            root.create_dir_all(name).or_else(|error| match error.kind() {
                ErrorKind::AlreadyExists => root.open_dir(name).map(drop),
                _ => Err(error),
            })
        })
    }

    /// Of a link itself.
    pub fn metadata(&self) -> io::Result<Metadata> {
        self.with(|root, name| root.symlink_metadata(name))
    }

    pub fn exists(&self) -> bool {
        self.metadata().is_ok()
    }

    /// What a folder holds, sorted. Nothing if it cannot be listed.
    pub fn entries(&self) -> Vec<Self> {
        let entries = self.with(|root, name| root.read_dir(name)).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
        names.sort();
        names.into_iter().map(|name| self.join(name)).collect()
    }

    pub fn rename_to(&self, other: &Self) -> io::Result<()> {
        self.with(|root, name| root.rename(name, root, &other.within))
    }

    /// A clone, where the file system can make one.
    pub(crate) fn copy_to(&self, other: &Self) -> io::Result<()> {
        let mut copy = other.create()?;
        io::copy(&mut self.open()?, &mut copy).and_then(|_| copy.sync_data())
    }

    /// Gives a file that will not change a second name, which takes no time or space. Where the file
    /// system has no hard links, it is copied.
    pub(crate) fn link_to(&self, other: &Self) -> io::Result<()> {
        other.parent().create_folder()?;
        other.remove()?;
        let linked = self.with(|root, name| root.hard_link(name, root, &other.within));
        linked.or_else(|_| self.copy_to(other))
    }

    /// Of a file or a link, which need not exist.
    pub fn remove(&self) -> io::Result<()> {
        if_present(self.with(|root, name| root.remove_file(name)))
    }

    /// Of a folder, which need not exist, with all that it holds.
    pub fn remove_all(&self) -> io::Result<()> {
        if_present(self.with(|root, name| root.remove_dir_all(name)))
    }

    /// Returns whether it was.
    pub fn remove_if_empty(&self) -> bool {
        self.with(|root, name| root.remove_dir(name)).is_ok()
    }
}

pub(crate) fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

fn if_present(removal: io::Result<()>) -> io::Result<()> {
    removal.or_else(|error| if is_absent(&error) { Ok(()) } else { Err(error) })
}
