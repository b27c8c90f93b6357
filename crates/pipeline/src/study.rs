//! A validated study: a file, a text, or one of those in `studies/`, which the build embeds.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use kconv_study::{Case, Member};
use kconv_text::suggestion;

use crate::error::{Error, Result};

/// A validated study.
///
/// Each of `sets` is a `KEY=VALUE` that changes a dotted key or a defined name, as `--set` does.
pub struct Study(#[doc(hidden)] pub kconv_study::Study);

fn owned(sets: &[&str]) -> Vec<String> {
    sets.iter().map(|set| set.to_string()).collect()
}

impl Study {
    /// The name and the text of each study that comes with kconv.
    pub const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/studies.rs"));

    /// Reads a study file.
    pub fn open(path: impl AsRef<Path>, sets: &[&str]) -> Result<Self> {
        Ok(Self(kconv_study::Study::open(path.as_ref(), &owned(sets))?))
    }

    /// Reads a study's text. `name` stands for its file in messages, and gives the default title.
    pub fn parse(name: &str, text: &str, sets: &[&str]) -> Result<Self> {
        Ok(Self(kconv_study::Study::parse(name, text.as_bytes(), &owned(sets))?))
    }

    /// One of [`Self::SHIPPED`].
    pub fn shipped(name: &str, sets: &[&str]) -> Result<Self> {
        let text = Self::shipped_text(name)
            .map_err(|hint| Error::Input(format!("there is no shipped study {name}; {hint}")))?;
        Self::parse(&format!("{name}.yaml"), text, sets)
    }

    /// What heads its tables and its report.
    pub fn title(&self) -> &str {
        &self.0.title
    }

    /// The files and folders that its programs read.
    #[doc(hidden)]
    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut paths = BTreeSet::new();
        for run in self.0.cases.iter().flat_map(Case::members).filter_map(Member::program) {
            paths.extend(run.inputs.iter().map(|input| &input.source));
            paths.extend(run.executable.iter().chain(&run.named_files).map(|file| &file.path));
        }
        paths.into_iter().cloned().collect()
    }

    /// The error is a hint.
    #[doc(hidden)]
    pub fn shipped_text(name: &str) -> Result<&'static str, String> {
        let found = Self::SHIPPED.iter().find(|study| study.0 == name).map(|study| study.1);
        let names: Vec<_> = Self::SHIPPED.iter().map(|study| study.0).collect();
        found.ok_or_else(|| suggestion(name, &names))
    }

    /// A file, or else the shipped study of that name. Also gives a warning, if one is due.
    #[doc(hidden)]
    pub fn find(path: &Path, sets: &[&str]) -> Result<(Self, Option<String>)> {
        let name = path.to_string_lossy();
        let is_bare_name = path.extension().is_none() && path.components().count() == 1;
        if (path.exists() && !path.is_dir()) || !is_bare_name {
            return Ok((Self::open(path, sets)?, None));
        }
        let namesake = Some(path.with_extension("yaml")).filter(|file| file.exists());
        match (Self::shipped_text(&name), namesake.as_deref().map(Path::display)) {
            (Ok(_), file) => {
                let warning = file
                    .map(|file| format!("using the shipped study {name}, and not the file {file}"));
                Ok((Self::shipped(&name, sets)?, warning))
            }
            (Err(_), Some(file)) => {
                Err(Error::Input(format!("there is no file {name}; did you mean `{file}`?")))
            }
            (Err(hint), None) => {
                Err(Error::Input(format!("{name} is neither a file nor a shipped study; {hint}")))
            }
        }
    }
}
