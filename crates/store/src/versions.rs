//! Records as JSON, and the refusal of those that a newer kconv wrote.

use std::path::Path;

use kconv_text::excerpt;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::error::{Error, Result};

/// Raise it in the first change to a stored shape after a release, and add that step to [`crate::migrate`].
pub const FORMAT_VERSION: u64 = 3;

pub trait Record: Serialize + DeserializeOwned {
    /// Names what this kconv does not know, among the parts that are kept as plain JSON.
    fn unknown_content(&self) -> Option<String> {
        None
    }
}

/// The record as JSON, led by the format version.
pub fn to_json(record: &impl Record) -> Vec<u8> {
    #[derive(Serialize)]
    struct Versioned<T> {
        format_version: u64,
        #[serde(flatten)]
        record: T,
    }
    let mut json = serde_json::to_vec_pretty(&Versioned { format_version: FORMAT_VERSION, record })
        .expect("records have only string keys");
    json.push(b'\n');
    json
}

/// The outer error is a newer kconv's record, which must be left alone; the inner one is damage.
pub fn from_json<T: Record>(
    path: &Path,
    json: &[u8],
    migrate: impl FnOnce(&mut Value),
) -> Result<Result<T, String>> {
    let mut stored: Value = match serde_json::from_slice(json) {
        Ok(value) => value,
        Err(error) => return Ok(Err(error.to_string())),
    };
    let version = stored.as_object_mut().and_then(|keys| keys.shift_remove("format_version"));
    let Some(version) = version.as_ref().and_then(Value::as_u64) else {
        return Ok(Err("it has no format_version".into()));
    };
    if version > FORMAT_VERSION {
        let what = format!(
            "format_version {version}, and this kconv reads up to version {FORMAT_VERSION}"
        );
        return Err(from_a_newer_kconv(path, &what));
    }
    if version < FORMAT_VERSION {
        migrate(&mut stored);
    }
    let record = match T::deserialize(&stored) {
        Ok(record) => record,
        Err(error) => return Ok(Err(error.to_string())),
    };
    let key = unknown_key(&stored, &record).map(|key| format!("the key `{key}`"));
    if let Some(unknown) = key.or_else(|| record.unknown_content()) {
        let what = format!("{}, which this kconv does not know", excerpt(&unknown, 200));
        return Err(from_a_newer_kconv(path, &what));
    }
    Ok(Ok(record))
}

fn from_a_newer_kconv(path: &Path, what: &str) -> Error {
    Error::Input(format!(
        "{} has {what}: it was written by a newer kconv. Upgrade, or use another results folder",
        path.display()
    ))
}

/// The dotted name of a key that reading has dropped. Serde cannot refuse such keys itself, since
/// the records have flattened and untagged parts.
pub(crate) fn unknown_key(stored: &Value, read: &impl Serialize) -> Option<String> {
    let kept = serde_json::to_value(read).expect("records have only string keys");
    missing_key(stored, &kept)
}

fn missing_key(stored: &Value, kept: &Value) -> Option<String> {
    match (stored, kept) {
        (Value::Object(stored), Value::Object(kept)) => {
            stored.iter().find_map(|(key, value)| match kept.get(key) {
                Some(kept) => missing_key(value, kept).map(|inner| format!("{key}.{inner}")),
                None => Some(key.clone()),
            })
        }
        (Value::Array(stored), Value::Array(kept)) => {
            stored.iter().zip(kept).find_map(|(stored, kept)| missing_key(stored, kept))
        }
        _ => None,
    }
}
