//! The same study, however it is typed and saved.

use crate::{BASE, edited, fingerprints, load};

fn assert_same(bytes: impl AsRef<[u8]>) {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let study = load(bytes, &[]).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(
        (fingerprints(&study), study.title.as_str()),
        (fingerprints(&load(BASE, &[]).unwrap()), "Café"),
        "{text}"
    );
}

#[test]
fn encodings_and_line_ends() {
    assert_same(format!("\u{feff}{}", BASE.replace('\n', "\r\n")));
    assert_same(BASE.replace('\n', "\r"));
    let marked = format!("\u{feff}{BASE}");
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_same(marked.encode_utf16().flat_map(bytes).collect::<Vec<_>>());
    }
    assert_same([b"# \x93quoted\x94 \x96 dash\n", BASE.as_bytes()].concat());
}

#[test]
fn a_value_that_is_no_utf8_is_refused() {
    let latin: Vec<u8> = BASE.chars().map(|c| c as u8).collect();
    let unmarked: Vec<u8> = BASE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [latin, unmarked] {
        assert!(load(bytes, &[]).err().unwrap().to_string().contains("save the file as UTF-8"));
    }
}

#[test]
fn keys_values_and_numbers() {
    let edits = [
        ("final_time", "Final-Time"),
        ("dt_over_h", "DT-over-H"),
        ("semi-implicit", "Semi_Implicit"),
        ("semi-implicit", "semi–implicit"),
        ("periodic", "PERIODIC"),
        ("  rho:", "  RHO:"),
        ("{x: [-1", "{X: [−1"),
        ("0.1", "\"0.1\""),
        ("0.1", "'1/10'"),
        ("1e-3", "1E-3"),
        ("0.5", ".5"),
        ("[8, 32]", "[32.0, \"8\"]"),
        ("[8, 32]", "[2^3,32]"),
        ("2*pi*y", "2×π×y"),
        ("  u: -", "\u{a0}\u{a0}u:\u{a0}−"),
        ("title", "---\ntitle"),
        ("y: [0, 1]}", "y: [0,1]}"),
        ("0.1\n", "0.1 # the end\nanalysis:\n"),
        ("{a: 1, gamma: 1.4}", "{<<: {a: 1, gamma: 3}, gamma: 1.4}"),
        ("[-1, 1], y: [0, 1]", "[-1, &one 1], y: [0, *one]"),
    ];
    for (from, to) in edits.into_iter() {
        assert_same(edited(from, to));
    }
}

#[test]
fn json() {
    assert_same(
        "{\n\t\"$schema\": \"study.schema.json\",\n\t\"title\": \"Caf\\u00e9\",\n\t\"domain\": {\"x\": [-1, 1], \"y\": [0, 1]},
\t\"boundary\": {\"x\": \"periodic\", \"y\": [\"wall\", \"outflow\"]}, \"pressure\": {\"gamma\":1.4},
\t\"initial\": {\n\t\t\"rho\": \"if(x < 0, 2, 1) + 0.5*sin(2*pi*y)\", \"u\": -1e-3\n\t}, \"final_time\":\t0.1, \"meshes\": [8,32],
\t\"scheme\": {\"time_step\": \"fixed\", \"dt_over_h\": 0.25}, \"reference\": {\"name\": \"rusanov\"}\n}",
    );
}

#[test]
fn the_resolved_study_is_the_same_study() {
    assert_same(&load(BASE, &[]).unwrap().cases[0].resolved);
    let sets = [
        "grading.y=s^2",
        "cell_ratio.x=1/2",
        "analysis={snapshots: 3, self_referenced: true}",
        "title=a: \"b\" #c",
    ];
    let study = load(BASE, &sets).unwrap();
    let again = load(&study.cases[0].resolved, &[]).unwrap();
    assert_eq!((fingerprints(&again), &again.title), (fingerprints(&study), &study.title));
}

#[test]
fn sweeps_form_a_product_with_safe_folder_names() {
    let study = load(
        format!("{BASE}sweep:\n  A: [1e-2, 1/3]\n  Scheme.Name: [semi-implicit, rusanov]\n"),
        &[],
    )
    .unwrap();
    let folders: Vec<_> = study.cases.iter().map(|case| case.folder.clone().unwrap()).collect();
    assert_eq!(folders[1], "A=0.01,scheme.name=rusanov");
    assert_eq!(folders[2], "A=0.333333,scheme.name=semi-implicit");
    assert_eq!(load(format!("{BASE}sweep: {{A: [0.1, 0.2]}}"), &["A=0.3"]).unwrap().cases.len(), 1);

    let hostile = format!(
        "{BASE}published: {{source: x}}\nsweep:\n  published.source: ['../../up', '..\\..\\up', '/abs', Up, up]\n"
    );
    let folders: Vec<_> = load(hostile, &[])
        .unwrap()
        .cases
        .iter()
        .map(|case| case.folder.clone().unwrap().to_lowercase())
        .collect();
    assert!(folders.iter().all(|name| !name.contains(['/', '\\']) && !name.contains("..")));
    assert_eq!(folders.iter().collect::<std::collections::HashSet<_>>().len(), 5);
}
