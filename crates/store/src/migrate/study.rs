//! `study.json` and `tables/analysis.json`.

use kconv_formula::Definitions;
use kconv_settings::fingerprint::fingerprint;
use kconv_settings::outputs::Ensemble;
use serde_json::{Value, json};

use super::{fill, items, put, settings, take};
use crate::folder::Folder;
use crate::level::{LevelFiles, ensemble_fingerprint};
use crate::records::{CaseRecord, is_plain_name};
use crate::run_folder::RECORD;
use crate::versions::FORMAT_VERSION;

pub fn study(record: &mut Value, folder: &Folder) {
    if record["kind"] != "case" {
        return;
    }
    fill(record, "name", json!(""));
    fill(record, "has_named_reference", json!(false));
    fill(record, "has_exact_reference", json!(false));
    fill(record, "is_imported", json!(record["final_time"].is_null()));
    fill(record, "checks_reading", json!(false));
    fill(record, "definitions", json!(Definitions::default()));
    fill(record, "expect", json!([]));
    fill(record, "warnings", json!([]));
    for warning in items(record, "/warnings") {
        let Some(line) = warning.as_str() else { continue };
        let of_levels = line.split_once(": ").filter(|(place, _)| place.starts_with("k = "));
        let (place, text) = of_levels.unwrap_or(("", line));
        *warning = json!({"kind": text, "place": place, "text": text});
    }
    take(&mut record["ensemble"], "ends_with_reference");
    for (former, key) in [("formats", "format"), ("ranges", "range")] {
        if let Some(value) = take(&mut record["plots"], former) {
            put(&mut record["plots"], key, value);
        }
    }
    quantities(record);
    let samples = record["ensemble"]["samples"].as_u64().map(|samples| samples as usize);
    for level in items(record, "/levels") {
        let Some(name) = level["name"].as_str().filter(|name| is_plain_name(name)) else {
            continue;
        };
        if let Some(own) = renewed(&level["fingerprint"], &LevelFiles::new(folder, name), samples) {
            put(level, "fingerprint", json!(own));
        }
    }
}

pub fn last_analysis(record: &mut Value, case: &CaseRecord, folder: &Folder) {
    quantities(record);
    let samples = case.ensemble.map(|ensemble| ensemble.samples);
    for (stored, level) in items(record, "/fingerprints").zip(&case.levels) {
        if let Some(own) = renewed(stored, &LevelFiles::new(folder, &level.name), samples) {
            *stored = json!(own);
        }
    }
}

/// What is an error today was allowed then, and must still open.
fn quantities(record: &mut Value) {
    for quantity in items(record, "/analysis/quantities") {
        fill(quantity, "is_strict", json!(false));
    }
}

/// Today's fingerprint of a level, if the runs that lie there are those that `stored` names.
fn renewed(stored: &Value, level: &LevelFiles, samples: Option<usize>) -> Option<String> {
    let (former, present) = match samples {
        None => both_fingerprints(level)?,
        Some(samples) => {
            let each = (0..samples.min(Ensemble::MOST_SAMPLES))
                .map(|sample| both_fingerprints(&level.of_sample(sample)));
            let (former, present): (Vec<_>, Vec<_>) = each.collect::<Option<_>>()?;
            (ensemble_fingerprint(former), ensemble_fingerprint(present))
        }
    };
    (*stored == former).then_some(present)
}

/// The run itself may have been stored again since, in today's format.
fn both_fingerprints(files: &LevelFiles) -> Option<(String, String)> {
    let mut record: Value = serde_json::from_slice(&files.place(RECORD).read().ok()?).ok()?;
    if record["format_version"] == FORMAT_VERSION {
        let settings = &record["settings"];
        return Some((settings::former_fingerprint(settings), fingerprint(settings)));
    }
    let former = record["fingerprint"].as_str()?.to_string();
    super::run(&mut record);
    Some((former, record["fingerprint"].as_str()?.into()))
}
