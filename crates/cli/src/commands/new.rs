//! `kconv new`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use kconv_pipeline::{Error, Result, Study};
use kconv_store::WithPath;
use kconv_store::staged::close_checked;

use crate::console::say;

/// As the first line of every shipped study names it.
const SCHEMA_FILE: &str = "study.schema.json";

/// False if the file is already there.
fn create(path: &Path, text: &str) -> kconv_store::Result<bool> {
    match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        file => {
            let mut file = file.writing(path)?;
            let written = file.write_all(text.as_bytes()).and_then(|()| close_checked(file));
            // Half a study would stand in the way of the next try.
            written.inspect_err(|_| _ = std::fs::remove_file(path)).writing(path).map(|()| true)
        }
    }
}

pub fn new(file: &Path, from: Option<&str>) -> Result<()> {
    let name = match from {
        None | Some("barotropic") => "sound-pulse",
        Some("euler") => "sod",
        Some(name) => name,
    };
    let text = Study::shipped_text(name).map_err(|hint| {
        Error::Input(format!("--from {name}: there is no such shipped study; {hint}"))
    })?;
    std::fs::create_dir_all(file.parent().unwrap_or(Path::new(""))).writing(file)?;
    if !create(file, text)? {
        return Err(Error::Input(format!(
            "{} already exists; choose another name",
            file.display()
        )));
    }
    let with_schema =
        create(&file.with_file_name(SCHEMA_FILE), &kconv_study::schema::json_schema())?;
    let schema =
        if with_schema { format!(", and {SCHEMA_FILE} for your editor") } else { String::new() };
    say(&format!("Wrote {0}{schema}. Edit it, then: kconv run {0}", file.display()));
    Ok(())
}
