//! The file of `--junit`. From the start of a command to its end, it never tells of an earlier success.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use kconv_analysis::outcome::Outcome;
use kconv_report::junit;
use kconv_store::staged::Staged;
use kconv_store::{Place, WithPath};
use walkdir::WalkDir;

use crate::error::{Error, Result};

pub struct JunitFile {
    path: PathBuf,
    /// Files and folders that the command reads. None until they are known.
    inputs: Option<Vec<PathBuf>>,
}

fn identity(metadata: Metadata) -> [u64; 2] {
    [metadata.dev(), metadata.ino()]
}

impl JunitFile {
    /// Voids an earlier report, since a kill would leave no time to.
    pub fn begin(path: &Path) -> Result<Self> {
        let file = Self { path: path.into(), inputs: None };
        if file.holds_a_report() {
            file.write(&junit::of_error("kconv did not finish"))?;
        }
        Ok(file)
    }

    /// Fails if the file is one of `inputs`, or lies in one of them.
    pub fn spare(&mut self, inputs: Vec<PathBuf>) -> Result<()> {
        self.refuse_among(&inputs)?;
        self.inputs = Some(inputs);
        Ok(())
    }

    pub fn report(&self, title: &str, outcomes: &[Outcome]) -> Result<()> {
        if outcomes.is_empty() {
            return Err(Error::Input(
                "--junit: nothing is expected; give `expect` or --expect".into(),
            ));
        }
        self.refuse_among(self.inputs.as_deref().unwrap_or_default())?;
        self.write(&junit::of_outcomes(title, outcomes))
    }

    /// The command's own error is the one to tell, so this has none.
    pub fn report_error(&self, cause: &str) {
        let is_spare = self.inputs.as_ref().is_some_and(|inputs| self.refuse_among(inputs).is_ok());
        if is_spare || self.holds_a_report() {
            let _ = self.write(&junit::of_error(cause));
        }
    }

    /// Standard output or error, if the path leads to that. Opening it again would overwrite what it has.
    fn own_stream(&self) -> Option<File> {
        let target = identity(self.path.metadata().ok()?);
        let streams =
            [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
        let mut streams = streams.into_iter().flatten().map(File::from);
        streams.find(|stream| stream.metadata().is_ok_and(|own| identity(own) == target))
    }

    fn holds_a_report(&self) -> bool {
        let mut start = [0; junit::START.len()];
        self.path.is_file()
            && self.own_stream().is_none()
            && File::open(&self.path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == junit::START.as_bytes()
    }

    fn refuse_among(&self, inputs: &[PathBuf]) -> Result<()> {
        let has_content = self.path.metadata().is_ok_and(|own| own.is_file() && own.len() > 0);
        let is_at_risk = has_content && self.own_stream().is_none() && !self.holds_a_report();
        let Some(target) = self.path.metadata().ok().filter(|_| is_at_risk).map(identity) else {
            return Ok(());
        };
        let mut files =
            inputs.iter().flat_map(|input| WalkDir::new(input).follow_links(true)).flatten();
        match files.find(|file| file.metadata().is_ok_and(|own| identity(own) == target)) {
            Some(file) => Err(Error::Input(format!(
                "--junit: it would replace {}, which is among the command's inputs or results",
                file.path().display()
            ))),
            None => Ok(()),
        }
    }

    fn write(&self, xml: &str) -> Result<()> {
        let path = &self.path;
        let is_special = path.symlink_metadata().is_ok_and(|own| !own.is_file());
        Ok(match (self.own_stream(), path.parent().zip(path.file_name())) {
            (Some(mut stream), _) => stream.write_all(xml.as_bytes()).writing(path),
            (None, Some((folder, name))) if !is_special => {
                Staged::holding(&Place::root(folder).join(name), xml.as_bytes())?.commit()
            }
            _ => fs::write(path, xml).writing(path),
        }?)
    }
}
