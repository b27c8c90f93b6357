//! The JSON Schema of study files, and the reference tables of their keys.

use serde_json::{Value, json};

use crate::keys::StudyFile;
use crate::paper::keys::{Figure, Table};
use crate::setting::Setting;

pub fn json_schema() -> String {
    let mut schema =
        json!({"$schema": "http://json-schema.org/draft-07/schema#", "title": "kconv study"});
    for (key, value) in StudyFile::schema().as_object().into_iter().flatten() {
        schema[key] = value.clone();
    }
    schema["properties"]["$schema"] =
        json!({"type": "string", "description": "Where this schema is."});
    format!("{schema:#}\n")
}

/// One key of the study file.
pub struct KeyManual {
    /// Such as `scheme.cfl`.
    pub path: String,
    pub required: bool,
    pub description: String,
    /// Empty unless the key takes named values.
    pub choices: Vec<String>,
}

/// Every key, each block before its own keys.
pub fn keys() -> Vec<KeyManual> {
    let mut keys = Vec::new();
    collect_keys(&StudyFile::schema(), "", &mut keys);
    keys
}

/// The schema itself, or the first of its alternatives, that has `member`.
fn having<'a>(schema: &'a Value, member: &str) -> Option<&'a Value> {
    let alternatives = schema["anyOf"].as_array().into_iter().flatten();
    std::iter::once(schema).chain(alternatives).find(|schema| schema.get(member).is_some())
}

fn collect_keys(schema: &Value, prefix: &str, keys: &mut Vec<KeyManual>) {
    let Some(block) = having(schema, "properties") else { return };
    for (name, key) in block["properties"].as_object().into_iter().flatten() {
        let path = format!("{prefix}{name}");
        let choices = having(key, "enum").and_then(|schema| schema["enum"].as_array());
        keys.push(KeyManual {
            required: block["required"]
                .as_array()
                .is_some_and(|names| names.contains(&json!(name))),
            description: key["description"].as_str().unwrap_or_default().into(),
            choices: choices
                .into_iter()
                .flatten()
                .filter_map(Value::as_str)
                .map(String::from)
                .collect(),
            path: path.clone(),
        });
        collect_keys(key, &format!("{path}."), keys);
    }
}

/// Each starts a table.
const FIRST_KEYS: [&str; 5] = ["meshes", "solver", "reference", "analysis", "expect"];

/// The keys as Markdown tables, without those that only repeat an axis, a variable, a flag or `scheme`.
pub fn reference_tables() -> Vec<String> {
    let keys = keys();
    let is_axis_or_variable =
        |name: &str| ["x", "y", "z", "rho", "mx", "my", "mz", "E", "S"].contains(&name);
    let has_only_those = |block: &str| {
        let mut names =
            keys.iter().filter_map(|key| key.path.rsplit_once('.').filter(|path| path.0 == block));
        names.all(|(_, name)| is_axis_or_variable(name))
    };
    let repeats = |key: &KeyManual| {
        let twin = key.path.strip_prefix("reference.").map(|rest| format!("scheme.{rest}"));
        let (block, name) = key.path.rsplit_once('.').unwrap_or_default();
        let is_as_initial = |other: &KeyManual| {
            other.path == format!("initial.{name}") && other.description == key.description
        };
        (!block.is_empty() && has_only_those(block))
            || (block != "initial" && keys.iter().any(is_as_initial))
            || key.description == format!("As the flag `--{}`.", name.replace('_', "-"))
            || key.path.starts_with("published.errors.")
            || key.path.starts_with("reference.pressure.")
            || keys.iter().any(|other| Some(&other.path) == twin.as_ref())
    };
    let shown: Vec<_> = keys.iter().filter(|key| !repeats(key)).collect();
    let groups = shown.chunk_by(|_, next| !FIRST_KEYS.contains(&next.path.as_str()));
    groups.map(|keys| table(keys.iter().copied())).collect()
}

/// The keys of a declared table, and those of a declared figure that a table lacks or means otherwise.
pub fn declaration_tables() -> [String; 2] {
    let [tables, figures] = [Table::schema(), Figure::schema()].map(|schema| {
        let mut keys = Vec::new();
        collect_keys(&schema, "", &mut keys);
        keys
    });
    let is_own = |key: &&KeyManual| {
        !key.path.contains('.') && tables.iter().all(|own| own.description != key.description)
    };
    [table(tables.iter()), table(figures.iter().filter(is_own))]
}

fn table<'a>(keys: impl Iterator<Item = &'a KeyManual>) -> String {
    let mut table = String::from("| key | meaning |\n|---|---|\n");
    for key in keys {
        let required = if key.required { " Required." } else { "" };
        let choices = match key.choices.as_slice() {
            [] => String::new(),
            names => format!(" Values: `{}`.", names.join("`, `")),
        };
        let meaning = key.description.replace('|', r"\|");
        table += &format!("| `{}` | {meaning}{choices}{required} |\n", key.path);
    }
    table
}
