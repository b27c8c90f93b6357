//! Files from the libraries that solvers write with. `make samples` makes them.

use std::path::Path;

use kconv_pipeline::{ImportOptions, Observer, import};
use serde_json::{Value, json};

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

#[test]
fn every_writers_files_give_the_field_on_its_domain() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
    let cases = json_in(&data.join("cases.json"));
    assert!(cases.as_object().unwrap().len() > 25);
    for (name, flags) in cases.as_object().unwrap() {
        let (folder, mut options, notes) =
            (tempfile::tempdir().unwrap(), ImportOptions::default(), Notes::default());
        options.variables = serde_json::from_value(
            flags.get("variables").cloned().unwrap_or(json!(["rho", "mx", "my"])),
        )
        .unwrap();
        options.shape = flags["shape"].as_str().map(String::from);
        options.axis_order = flags["axis_order"].as_str().map(String::from);
        options.domain = serde_json::from_value(flags["domain"].clone()).unwrap();
        import(data.join(name), &folder, &options, &notes)
            .unwrap_or_else(|error| panic!("{error}"));

        let study = json_in(&folder.path().join("study.json"));
        assert_eq!(study["warnings"], json!([]), "{name}");
        let account = notes.0.into_inner().unwrap();
        assert!(account.contains("x from 0 to 2, y from -1 to 0.5."), "{account}");
        assert_eq!(account.contains("t = 0.25"), flags["timed"] != json!(false), "{account}");

        let (extra, offset) = if flags["nodes"] == json!(true) { (1, 0.0) } else { (0, 0.5) };
        let bytes = std::fs::read(folder.path().join("runs/reference/state.npy")).unwrap();
        let values = bytes[128..].as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes));
        let (nx, ny) = (12 + extra, 8 + extra);
        assert_eq!(values.len(), options.variables.len() * nx * ny, "{name}");
        for (index, value) in values.enumerate() {
            let x = ((index % nx) as f64 + offset) / 6.0;
            let y = ((index / nx % ny) as f64 + offset) * 1.5 / 8.0 - 1.0;
            let expected = 3.0 + x + 0.5 * y * y + (index / nx / ny) as f64 * (x * y - 2.0);
            assert!((value - expected).abs() < 1e-6, "{name}, {index}: {value} for {expected}");
        }
    }
}
