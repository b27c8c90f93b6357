//! Turns what earlier releases stored into today's records, as they are read. No other code knows of them.
//!
//! Formats 1 and 2 differ only in keys that format 1 lacks, so one step serves both. Nothing is rewritten
//! on the disk. A damaged record passes through, and is refused when it is parsed.

mod checkpoint;
mod placement;
mod run;
mod settings;
mod study;

use kconv_settings::fingerprint::fingerprint;
use serde_json::Value;

pub(crate) use checkpoint::CheckpointFormat;
pub(crate) use run::run;
pub(crate) use study::{last_analysis, study};

/// All under which a run with these settings, or its checkpoint, may be filed. Its own comes first.
pub fn fingerprints(settings: &Value) -> Vec<String> {
    let other = if settings.get("surroundings").is_some() {
        // A program's run was stored without them. It stands once a check shows that it still holds.
        let mut other = settings.clone();
        take(&mut other, "surroundings");
        fingerprint(&other)
    } else {
        settings::former_fingerprint(settings)
    };
    vec![fingerprint(settings), other]
}

fn fill(block: &mut Value, key: &str, default: Value) {
    if let Some(keys) = block.as_object_mut() {
        keys.entry(key).or_insert(default);
    }
}

fn put(block: &mut Value, key: &str, value: Value) {
    if let Some(keys) = block.as_object_mut() {
        keys.insert(key.into(), value);
    }
}

fn take(block: &mut Value, key: &str) -> Option<Value> {
    block.as_object_mut()?.shift_remove(key)
}

/// The list at `pointer`, or none.
fn items<'a>(
    record: &'a mut Value,
    pointer: &str,
) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    record.pointer_mut(pointer).and_then(Value::as_array_mut).into_iter().flatten()
}
