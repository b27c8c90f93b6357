//! Finds a study: a file, or one of those in `studies/`, which the build embeds.

use std::path::{Path, PathBuf};

use kconv_store::{Error, Result};
use kconv_study::{Study, suggestion};

/// Each with its name.
pub const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/studies.rs"));

pub fn bad_input(error: kconv_study::Error) -> Error {
    Error::Input(error.to_string())
}

pub fn shipped(name: &str) -> Result<&'static str, String> {
    let found = SHIPPED.iter().find(|study| study.0 == name).map(|study| study.1);
    found.ok_or_else(|| suggestion(name, &SHIPPED.iter().map(|study| study.0).collect::<Vec<_>>()))
}

/// A file of that name comes first.
pub fn open(path: &Path, sets: &[String]) -> Result<Study> {
    let name = path.to_string_lossy();
    let is_bare_name = path.extension().is_none() && path.components().count() == 1;
    if (path.exists() && !path.is_dir()) || !is_bare_name {
        return Study::open(path, sets).map_err(bad_input);
    }
    let namesake = path.with_extension("yaml");
    match shipped(&name) {
        Ok(text) => {
            if namesake.exists() {
                crate::console::warn(&format!(
                    "using the shipped study {name}, and not the file {}",
                    namesake.display()
                ));
            }
            Study::parse(&format!("{name}.yaml"), text.as_bytes(), sets).map_err(bad_input)
        }
        Err(_) if namesake.exists() => Err(Error::Input(format!(
            "there is no file {name}; did you mean `{}`?",
            namesake.display()
        ))),
        Err(hint) => {
            Err(Error::Input(format!("{name} is neither a file nor a shipped study; {hint}")))
        }
    }
}

pub fn default_folder(study: &Path) -> PathBuf {
    // The stem of `...yaml` is `..`, which must not lead out of `results`.
    let stem = study.file_stem().filter(|stem| *stem != "." && *stem != "..");
    Path::new("results").join(stem.unwrap_or("study".as_ref()))
}

pub fn listing() -> String {
    let line = |(name, text): &(&str, &str)| {
        let title =
            Study::parse(name, text.as_bytes(), &[]).map(|study| study.title).unwrap_or_default();
        format!("{name:<36}{title}\n")
    };
    SHIPPED.iter().map(line).collect()
}
