//! `kconv clean`.

use std::collections::HashMap;
use std::path::Path;

use kconv_pipeline::{Error, Result};
use kconv_store::folder::Folder;
use kconv_store::inventory::Entry;
use kconv_store::set_aside::SetAside;
use kconv_text::{bytes_label, counted, duration_label, excerpt};

use crate::console::print;

pub fn clean(path: &Path, deletes: bool) -> Result<()> {
    let folder = Folder::new(path);
    let path = path.display();
    if !folder.holds_results() {
        return Err(Error::Input(format!("{path} is no results folder of kconv")));
    }
    let set_aside = SetAside::of(&folder);
    let entries = set_aside.inventory();
    if entries.is_empty() {
        return print(&format!("Nothing is set aside in {path}.\n"));
    }
    print(&table(&entries))?;
    let runs = counted(entries.len() as u64, "run");
    let size = size(&entries);
    if deletes {
        set_aside.delete(&entries)?;
        print(&format!("Deleted {runs}, of {size}.\n"))
    } else {
        print(&format!("Set aside: {runs}, of {size}. --delete deletes all of it.\n"))
    }
}

fn size<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> String {
    bytes_label(entries.into_iter().map(|entry| entry.bytes as f64).sum())
}

/// A row for each level, and one for all the samples of a level.
fn table(entries: &[Entry]) -> String {
    let mut rows: Vec<(String, Vec<&Entry>)> = Vec::new();
    let mut rows_of_samples = HashMap::new();
    for entry in entries {
        let origin = excerpt(&entry.origin(), 200);
        if let Some((level, _)) = origin.split_once("/sample-") {
            let row = *rows_of_samples.entry(level.to_string()).or_insert_with(|| {
                rows.push((format!("{level}/sample-*"), Vec::new()));
                rows.len() - 1
            });
            rows[row].1.push(entry);
        } else {
            rows.push((origin, vec![entry]));
        }
    }
    let width = rows.iter().map(|(origin, _)| origin.chars().count()).fold(0, usize::max);
    let line = |[origin, holds, age, size]: [&str; 4]| {
        format!("{origin:<width$}  {holds:<24}{age:>14}{size:>10}\n")
    };
    let row = |(origin, entries): &(String, Vec<&Entry>)| {
        let last = entries[entries.len() - 1];
        let holds = match last.record() {
            _ if entries.len() > 1 => counted(entries.len() as u64, "sample"),
            Some(record) => format!("{} cells", record.mesh.size_label()),
            None => "a checkpoint".into(),
        };
        let age = duration_label(last.since.elapsed().unwrap_or_default().as_secs_f64());
        line([origin, &holds, &format!("{age} ago"), &size(entries.iter().copied())])
    };
    line(["was", "holds", "set aside", "size"]) + &rows.iter().map(row).collect::<String>()
}
