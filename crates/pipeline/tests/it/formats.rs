//! Files from the libraries that solvers write with. `make samples` makes them.

use std::path::{Path, PathBuf};

use kconv_pipeline::{ImportOptions, Observer, import};
use serde_json::{Map, Value, json};

#[derive(Default)]
struct Notes(std::sync::Mutex<String>);

impl Observer for Notes {
    fn note(&self, news: &str) {
        self.0.lock().unwrap().push_str(news);
    }
}

fn json_in(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn cases() -> Map<String, Value> {
    serde_json::from_value(json_in(&data().join("cases.json"))).unwrap()
}

fn data() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data")
}

fn options(flags: &Value) -> ImportOptions {
    let mut options = ImportOptions::default();
    let variables = flags.get("variables").cloned().unwrap_or(json!(["rho", "mx", "my"]));
    options.variables = serde_json::from_value(variables).unwrap();
    if flags["cells"].is_string() {
        options.onto = vec![48];
    }
    options.shape = flags["shape"].as_str().map(String::from);
    options.axis_order = flags["axis_order"].as_str().map(String::from);
    options.domain = serde_json::from_value(flags["domain"].clone()).unwrap();
    options
}

fn reference_state(results: &Path) -> Vec<f64> {
    let bytes = std::fs::read(results.join("runs/reference/state.npy")).unwrap();
    bytes[128..].as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect()
}

fn imported(name: &str, options: &ImportOptions) -> Vec<f64> {
    let folder = tempfile::tempdir().unwrap();
    import(data().join(name), &folder, options, &Notes::default())
        .unwrap_or_else(|error| panic!("{name}: {error}"));
    reference_state(folder.path())
}

fn refusal(name: &str, options: &ImportOptions) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let result = import(data().join(name), &folder, options, &Notes::default());
    result.err().map(|error| error.to_string())
}

#[test]
fn what_kconv_cannot_obey_is_refused_by_name() {
    let refused = cases().into_iter().filter(|(_, flags)| flags["refused"].is_string());
    let refused: Vec<_> = refused.collect();
    assert!(refused.len() > 15);
    for (name, flags) in refused {
        let message = refusal(&name, &options(&flags)).unwrap_or_else(|| panic!("{name} is read"));
        assert!(message.contains(flags["refused"].as_str().unwrap()), "{name}: {message}");
        assert!(!message.contains("damaged"), "{name}: {message}");
    }
}

/// Asks each file for a variable that it lacks, or has twice, and does as the message says.
#[test]
fn the_variables_that_a_message_advises_can_be_read() {
    let mut followed = 0;
    let is_readable = |flags: &Value| flags["refused"].is_null() || flags["refused"] == "say which";
    for (name, flags) in cases().into_iter().filter(|(_, flags)| is_readable(flags)) {
        for wanted in ["rho", "tracer"] {
            let mut options = options(&flags);
            options.variables = vec![wanted.into()];
            let message = refusal(&name, &options).unwrap_or_default();
            let Some((_, advice)) = message.rsplit_once("as in ") else { continue };
            let advice = advice.split(';').next().unwrap();
            let (coordinates, variables) =
                advice.split_once("--variables ").unwrap_or(("", advice));
            options.variables = vec![variables.into()];
            options.coordinates =
                coordinates.trim().strip_prefix("--coordinates ").map(String::from);
            if options.variables[0].contains('=') && flags["shape"].is_null() {
                assert_eq!(refusal(&name, &options), None, "{name}: {message}");
                followed += 1;
            }
        }
    }
    assert!(followed > 50, "{followed}");
}

#[test]
fn every_writers_files_give_the_field_on_its_domain() {
    let cases = cases();
    assert!(cases.len() > 60);
    let is_tensor = |flags: &Value| flags["refused"].is_null() && flags["cells"].is_null();
    for (name, flags) in cases.iter().filter(|(_, flags)| is_tensor(flags)) {
        let folder = tempfile::tempdir().unwrap();
        let options = options(flags);
        let notes = Notes::default();
        import(data().join(name), &folder, &options, &notes)
            .unwrap_or_else(|error| panic!("{error}"));

        let warnings = json_in(&folder.path().join("study.json"))["warnings"].clone();
        assert_eq!(warnings, json!([]), "{name}");
        let account = notes.0.into_inner().unwrap();
        assert!(account.contains(flags["note"].as_str().unwrap_or_default()), "{name}: {account}");
        assert!(account.contains("x from 0 to 2, y from -1 to 0.5."), "{name}: {account}");
        assert_eq!(
            account.contains("t = 0.25"),
            flags["timed"] != json!(false),
            "{name}: {account}"
        );

        let (extra, offset) = if flags["nodes"] == json!(true) { (1, 0.0) } else { (0, 0.5) };
        let values = reference_state(folder.path());
        let nx = 12 + extra;
        let ny = 8 + extra;
        assert_eq!(values.len(), options.variables.len() * nx * ny, "{name}");
        for (index, value) in values.into_iter().enumerate() {
            let x = ((index % nx) as f64 + offset) / 6.0;
            let y = ((index / nx % ny) as f64 + offset) * 1.5 / 8.0 - 1.0;
            let expected = 3.0 + x + 0.5 * y * y + (index / nx / ny) as f64 * (x * y - 2.0);
            assert!((value - expected).abs() < 1e-6, "{name}, {index}: {value} for {expected}");
        }
    }
}

#[test]
fn pieces_are_joined_bit_for_bit() {
    let options = options(&Value::Null);
    let whole = imported("vtk-xml-zlib", &options);
    for name in ["pvti", "pvtr", "pvts", "vti", "vtr", "vts", "vtm", "ranks", "pvd", "vtu"] {
        assert_eq!(imported(&format!("blocks-{name}"), &options), whole, "{name}");
    }
}

/// These files hold rho = 3 + x + y/2, on cells no wider than 0.2 or so.
#[test]
fn lists_of_cells_keep_their_integral_and_their_field() {
    let cases: Vec<_> = cases().into_iter().filter(|own| own.1["cells"].is_string()).collect();
    assert!(cases.len() > 10);
    for (name, flags) in cases {
        let options = options(&flags);
        let state = imported(&name, &options);
        let density = &state[..state.len() / options.variables.len()];
        let mean = density.iter().sum::<f64>() / density.len() as f64;
        let has_few_digits = ["legacy", "clawpack"].iter().any(|own| name.ends_with(own));
        let rounding = if has_few_digits { 1e-5 } else { 1e-12 };
        assert!((mean - 3.875).abs() < rounding, "{name}: {mean}");

        let tolerance = if flags["cells"] == "linear" { rounding } else { 0.2 };
        for (index, value) in density.iter().enumerate() {
            let x = ((index % 48) as f64 + 0.5) / 24.0;
            let y = ((index / 48 % 36) as f64 + 0.5) / 24.0 - 1.0;
            assert!((value - (3.0 + x + y / 2.0)).abs() < tolerance, "{name}, {index}: {value}");
        }
    }
}
