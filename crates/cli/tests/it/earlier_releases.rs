//! The two promises, against what the releases ecd8a8c, 08cab65 and b4d01f0 stored and accepted. Their fixtures are
//! never regenerated.

use serde_json::Value;

use crate::support::{Outcome, Scratch, assert_close, assert_same_table, read_npy, test_data};

const RELEASES: [&str; 2] = ["format-1-08cab65", "format-2"];
/// Each has a finished folder, and one with a checkpoint of the level that is named.
const INTERRUPTED: [(&str, &str); 8] = [
    ("format-1-08cab65/euler", "8"),
    ("format-1-08cab65/weno5", "16"),
    ("format-1-08cab65/semi-implicit", "8"),
    ("format-1-08cab65/ensemble", "reference/sample-0001"),
    ("format-2/viscous", "8"),
    ("format-2/viscous-semi-implicit", "16"),
    ("format-2/given", "8"),
    ("format-2/hancock", "16"),
];

/// With the steps of the changelog, which bring back the defaults of the releases.
fn run(scratch: &Scratch, out: &str) -> Outcome {
    let study = scratch.text("study.yaml");
    let has = |words: &str| study.contains(words);
    let has_named_reference = has("reference: {name") || has("self_referenced");
    let is_2d = has("y: [0");
    let steps = [
        ("initial.quadrature=midpoint", has("initial") && !has("quadrature")),
        ("scheme={name: hllc, reconstruction: van-leer, cfl: 0.9}", has("euler") && !has("scheme")),
        ("scheme.cfl=1.35", has("characteristic-weno5") && is_2d),
        ("reference.name=rusanov", !has("euler") && !has_named_reference),
    ];
    let flags: String =
        steps.iter().filter(|step| step.1).map(|(set, _)| format!(" --set '{set}'")).collect();
    scratch.run(&format!(
        "sed -i '/where: x > 2/d' study.yaml && kconv run study.yaml --allow-commands{flags} --out {out}"
    ))
}

fn studies() -> impl Iterator<Item = &'static str> {
    let finished = ["format-1-08cab65/sweep", "format-2/own-solver"];
    INTERRUPTED.into_iter().map(|(name, _)| name).chain(finished)
}

#[test]
fn every_stored_level_is_reused() {
    for name in studies() {
        let scratch = Scratch::with_fixture(name);
        let levels = || {
            let mut files = scratch.files("finished");
            files.retain(|path, _| path.contains("runs/") && !path.ends_with("run.json"));
            // The averages of formulas for a program's variables have been revised.
            files.retain(|path, _| !(name.ends_with("own-solver") && path.contains("reference")));
            files
        };
        let before = levels();
        let outcome = run(&scratch, "finished");
        assert!(outcome.solved.is_empty(), "{name}: {}", outcome.stderr);
        assert!(levels() == before, "{name}");
    }
}

#[test]
fn every_study_gives_the_states_that_it_gave() {
    for name in studies() {
        let scratch = Scratch::with_fixture(name);
        run(&scratch, "fresh");
        let stored = scratch.files("finished");
        let states: Vec<_> = stored.keys().filter(|path| path.ends_with(".npy")).collect();
        assert!(!states.is_empty());
        for path in states {
            assert_same_state(&scratch, &format!("fresh/{path}"), &format!("finished/{path}"));
        }
    }
}

/// Instruction sets agree to rounding, or to the solver's tolerance.
#[track_caller]
fn assert_same_state(scratch: &Scratch, found: &str, expected: &str) {
    let [found, expected] = [found, expected].map(|path| read_npy(&scratch.path(path)));
    assert_eq!(found.0, expected.0);
    assert_close(&found.1, &expected.1, 1e-7);
}

#[test]
fn every_checkpoint_resumes() {
    for (name, level) in INTERRUPTED {
        let scratch = Scratch::with_fixture(name);
        let outcome = run(&scratch, "interrupted");
        assert!(!outcome.stderr.contains("starting from t = 0"), "{name}: {}", outcome.stderr);
        // The samples of an ensemble resume without a word.
        let has_resumed = outcome.stderr.contains("resuming from the checkpoint");
        assert!(has_resumed || name.ends_with("ensemble"), "{name}: {}", outcome.stderr);
        let state = |folder: &str| format!("{folder}/runs/{level}/state.npy");
        assert_same_state(&scratch, &state("interrupted"), &state("finished"));
    }
}

#[test]
fn every_folder_opens_with_its_tables_columns_and_errors() {
    for name in studies().chain([
        "format-1-08cab65/far-field",
        "format-1-08cab65/forces",
        "format-1-08cab65/imported",
        "format-2/unstructured",
    ]) {
        let scratch = Scratch::with_fixture(name);
        scratch.run("kconv analyze finished --out again");
        let stored = scratch.files("finished");
        let is_table = |path: &&String| path.ends_with(".csv") && !path.contains("runs/");
        let mut compared = 0;
        for path in stored.keys().filter(is_table) {
            let expected = scratch.text(&format!("finished/{path}"));
            let found = scratch.text(&format!("again/{path}"));
            let header = expected.lines().next().unwrap();
            assert!(found.starts_with(header), "{name}: {path} has lost a column of {header}");
            let file = path.rsplit('/').next().unwrap();
            if ["errors.csv", "relative_entropy.csv"].contains(&file) {
                assert_same_table(&found, &expected, 1e-11);
                compared += 1;
            } else if file == "classical.csv" && !name.ends_with("unstructured") {
                // The coarsest level is nested in the reference. Other rows were averaged at first order.
                let [found, expected] =
                    [&found, &expected].map(|text| text.lines().nth(1).unwrap());
                assert_same_table(found, expected, 1e-11);
                compared += 1;
            }
        }
        assert!(compared >= 2 - usize::from(name.ends_with("unstructured")), "{name}");
    }
}

fn of_releases(file: &str) -> [String; 2] {
    RELEASES.map(|release| std::fs::read_to_string(test_data(release).join(file)).unwrap())
}

#[test]
fn every_command_keeps_its_flags() {
    let scratch = Scratch::new();
    for line in of_releases("commands.txt").concat().lines() {
        let mut words = line.split(' ');
        let command = words.next().unwrap();
        let help = scratch.run(&format!("kconv {command} -h")).stdout;
        for flag in words {
            assert!(help.split([' ', ',', '\n']).any(|word| word == flag), "{command} {flag}");
        }
    }
}

/// Every key and every named value that a schema allows, each with the keys above it.
fn allowed(schema: &Value, path: &str, found: &mut Vec<String>) {
    for value in schema["enum"].as_array().into_iter().flatten() {
        found.push(format!("{path}: {value}"));
    }
    for (key, inner) in schema["properties"].as_object().into_iter().flatten() {
        let path = format!("{path}.{key}");
        allowed(inner, &path, found);
        found.push(path);
    }
    for choice in schema["anyOf"].as_array().into_iter().flatten() {
        allowed(choice, path, found);
    }
    for inner in ["items", "additionalProperties"].iter().filter_map(|key| schema.get(key)) {
        allowed(inner, path, found);
    }
}

#[test]
fn a_study_keeps_its_keys_and_their_values() {
    let entries = |text: String| {
        let mut found = Vec::new();
        allowed(&serde_json::from_str(&text).unwrap(), "", &mut found);
        found
    };
    let current = entries(kconv_study::schema::json_schema());
    for released in of_releases("study.schema.json").map(entries) {
        assert!(released.contains(&".scheme.reconstruction: \"weno5\"".into()));
        for entry in &released {
            assert!(current.contains(entry), "{entry} is no longer allowed");
        }
    }
}

#[test]
fn a_folder_of_the_first_release_opens_whole() {
    let scratch = Scratch::with_fixture("format-1");
    scratch.run("kconv analyze finished --out again --all");
    for table in ["errors.csv", "relative_entropy.csv"] {
        let [found, stored] =
            ["again", "finished"].map(|folder| scratch.text(&format!("{folder}/{table}")));
        assert_same_table(&found, &stored, 1e-13);
    }
    // The snapshots, the histories and the records have all been read.
    let times = scratch.column("again/tables/errors_in_time.csv", "time");
    assert_eq!(times, [[0.0; 6], [0.05; 6], [0.5; 6]].concat());
    let history = |name| {
        ["4", "8", "reference"]
            .map(|level| scratch.column(&format!("finished/runs/{level}/history.csv"), name))
    };
    assert_eq!(scratch.column("again/plots/energy.csv", "energy"), history("energy").concat());
    let steps = history("step").map(|steps| steps[steps.len() - 1]);
    assert_eq!(scratch.column("again/tables/runs.csv", "steps"), steps);
    assert!(scratch.text("again/report.html").contains("Format version 1"));
}

#[test]
fn the_first_releases_rusanov_level_is_reused_and_its_checkpoint_resumes() {
    let scratch = Scratch::with_fixture("format-1-rusanov");
    let outcome = run(&scratch, "interrupted");
    for news in ["k = 4: up to date", "reference: resuming from the checkpoint"] {
        assert!(outcome.stderr.contains(news), "{}", outcome.stderr);
    }
    let [resumed, whole] = ["interrupted/runs/reference", "uninterrupted-reference"];
    let state = |folder| read_npy(&scratch.path(&format!("{folder}/state.npy"))).1;
    assert_close(&state(resumed), &state(whole), 1e-13);
    // The first rows come from the checkpoint, so each column checks a place in its layout.
    let history = |folder| scratch.text(&format!("{folder}/history.csv"));
    let first_rows = |folder| history(folder).lines().take(4).collect::<String>();
    assert_eq!(first_rows(resumed), first_rows(whole));
}

#[test]
fn a_level_whose_numerics_are_gone_opens_with_a_warning_and_is_solved_again() {
    for (name, fault) in [
        ("format-1", "k = 4, 8: solved by an earlier kconv, whose Newton"),
        ("format-1-08cab65/missed-pulse", "too long for the forces"),
    ] {
        let scratch = Scratch::with_fixture(name);
        let stderr = scratch.run("kconv analyze finished --out again").stderr;
        assert!(stderr.contains(fault), "{stderr}");
        let stored = scratch.read("finished/runs/8/state.npy");
        assert!(!run(&scratch, "finished").stderr.contains("earlier kconv"));
        run(&scratch, "fresh");
        assert!(
            scratch.read("finished/runs/8/state.npy") == scratch.read("fresh/runs/8/state.npy")
        );
        assert!(scratch.files("finished/kconv-set-aside").values().any(|kept| *kept == stored));
        assert!(run(&scratch, "finished").solved.is_empty());
    }
}

#[test]
fn a_checkpoint_whose_numerics_are_gone_is_kept_and_its_level_starts_again() {
    for (name, level) in
        [("format-1", 8), ("format-1-08cab65/forces", 16), ("format-1-08cab65/far-field", 16)]
    {
        let scratch = Scratch::with_fixture(name);
        let stored = scratch.read(&format!("interrupted/runs/{level}/checkpoint.bin"));
        run(&scratch, "interrupted");
        run(&scratch, "fresh");
        let state = |folder: &str| scratch.read(&format!("{folder}/runs/{level}/state.npy"));
        assert!(state("interrupted") == state("fresh"));
        assert!(scratch.files("interrupted/kconv-set-aside").values().any(|kept| *kept == stored));
    }
}

#[test]
fn a_checkpoint_that_was_set_aside_comes_back() {
    let scratch = Scratch::with_fixture("format-2/hancock");
    run(&scratch, "interrupted --set final_time=0.01");
    let stderr = run(&scratch, "interrupted").stderr;
    assert!(stderr.contains("k = 16: resuming from the checkpoint"), "{stderr}");
    assert_same_state(&scratch, "interrupted/runs/16/state.npy", "finished/runs/16/state.npy");
}

#[test]
fn a_folder_opens_after_one_of_its_levels_is_solved_anew() {
    for (name, level) in [("format-2/hancock", "16"), ("format-1-08cab65/ensemble", "reference")] {
        let scratch = Scratch::with_fixture(name);
        run(&scratch, &format!("finished --only {level} --force"));
        scratch.run("kconv analyze finished --out again");
        let [found, stored] =
            ["again", "finished"].map(|own| scratch.text(&format!("{own}/errors.csv")));
        assert_same_table(&found, &stored, 1e-7);
    }
}
