//! Each mistake gets its place and its cause.

use crate::{BASE, edited, load};

#[test]
fn mistakes_in_a_file() {
    let cases = [
        ("final_time", "final_tmie", "11:1", "did you mean `final_time`?"),
        ("dt_over_h", "dt_over_k", "13:49", "did you mean `dt_over_h`?"),
        (
            "meshes:",
            "Final-time: 1\nmeshes:",
            "12:1",
            "duplicate key `Final-time`: it is given twice, first on line 11",
        ),
        ("  lambda:", "  A: 1\n  lambda:", "4:3", "duplicate key `A`"),
        ("periodic", "peroidic", "6:15", "did you mean `periodic`?"),
        ("-lambda", "-lamda", "10:7", "did you mean `lambda`?"),
        ("-lambda", "\"1 + a\"", "10:11", "case-sensitive"),
        ("-lambda", "2x", "10:7", "2*x"),
        ("-lambda", "z", "10:6", "no z axis"),
        ("0.1", "x", "11:13", "cannot depend on x"),
        ("0.1", "0,1", "11:14", "decimal comma"),
        ("1.4", "1,4", "7:25", "decimal comma"),
        ("[-1, 1]", "[-0,5, 0,5]", "5:14", "decimal comma"),
        ("meshes:", "sweep: {A: [0,1, 0,2]}\nmeshes:", "12:13", "decimal comma"),
        ("  u:", "\tu:", "10:1", "tab"),
        ("  rho:", "\trho:", "9:1", "tab"),
        ("{a: 1,", "{a: max(1, 2),", "7:20", "cut at this comma"),
        ("[-1, 1]", "[min(0, 1), 1]", "5:19", "cut at this comma"),
        ("{a: 1,", "{a:1,", "7:12", "space after its colon"),
        ("0.25}", "0.25, cfl: 1}", "13:71", "`cfl` is ignored with `time_step: fixed`"),
        ("time_step: fixed, ", "", "13:42", "`dt_over_h` is ignored with `time_step: adaptive`"),
        (
            "cells: 64",
            "cells: 64, tolerance: 1e-9",
            "14:50",
            "`tolerance` is ignored with `name: rusanov`",
        ),
        (", dt_over_h: 0.25", "", "13:42", "needs `dt_over_h`"),
        ("1.4", "0.9", "7:25", "`gamma` must be at least 1"),
        ("1.4", ".nan", "7:25", "not a finite number"),
        ("[-1, 1]", "[1, -1]", "5:14", "reversed"),
        ("[8, 32]", "[8, 32, 8.0]", "12:17", "repeated"),
        ("[8, 32]", "[8, 32.5]", "12:13", "whole number"),
        ("cells: 64", "cells: 16", "14:35", "coarser than the level 32"),
        ("[wall, outflow]", "[wall, periodic]", "6:28", "only one side is periodic"),
        ("meshes:", "grading: {y: s + 0.3*sin(2*pi*s)}\nmeshes:", "12:14", "does not rise"),
        ("meshes:", "grading: {y: 2*s}\nmeshes:", "12:14", "from 0 to 2"),
        (
            "2, 1) + A",
            "2, 0) + 0",
            "9:8",
            "rho = 0 at x = 0.017358, y = 0.00867898; for a vacuum use a small positive floor",
        ),
        ("-lambda", "sqrt(x)", "10:6", "not finite: u = NaN at x = -0.982642"),
        ("  u: -lambda", "  w: 1", "10:6", "would be ignored"),
        ("  u: -lambda", "  u:", "10:3", "found nothing"),
        ("  A:", "  z:", "3:3", "already has a meaning"),
        ("final_time: 0.1\n", "", "1:1", "`final_time` is missing"),
        ("name: rusanov", "name: exact-riemann", "14:19", "needs a 1D domain"),
        ("meshes:", "sweep: {lamda: [1]}\nmeshes:", "12:9", "did you mean `lambda`?"),
        ("meshes:", "---\nmeshes:", "13:1", "second document"),
    ];
    let check =
        |(from, to, place, cause): (&str, &str, &str, &str)| match load(edited(from, to), &[]) {
            Err(message)
                if message.starts_with(&format!("study.yaml:{place}: "))
                    && message.contains(cause) =>
            {
                None
            }
            outcome => {
                Some(format!("{to:?} should give {place} {cause}, but gives {:?}", outcome.err()))
            }
        };
    let wrong: Vec<String> = cases.into_iter().filter_map(check).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn mistakes_in_a_flag_name_the_flag() {
    for (set, cause) in [
        ("scheme.cfll=1", "`cfl`"),
        ("final_time", "KEY=VALUE"),
        ("final_time=-1", "positive"),
        ("scheme.cfl=1", "ignored"),
    ] {
        let message = load(BASE, &[set]).err().unwrap();
        assert!(
            message.starts_with(&format!("--set {set}: ")) && message.contains(cause),
            "{message}"
        );
    }
    assert!(
        load(BASE, &["scheme.time_step=adaptive"]).is_ok(),
        "a flag may switch the rule that the file was written for"
    );
}

#[test]
fn an_exact_reference_must_be_the_solution() {
    let study = |boundary: &str, rho: &str, end: f64| {
        let text = format!(
            "{{domain: {{x: [-1, 1]}}, boundary: {boundary}, pressure: {{gamma: 2}}, initial: {{rho: '{rho}'}}, final_time: {end}, \
             meshes: [8], reference: {{name: exact-riemann}}}}"
        );
        load(text, &[]).err().unwrap_or_default()
    };
    assert_eq!(study("wall", "1.5 - sign(x - 0.25)/2", 0.1), "");
    assert!(study("wall", "if(x < 0, 2, 1)", 1.0).contains("reaches a wall"));
    assert!(study("periodic", "if(x < 0, 2, 1)", 0.1).contains("periodic"));
    assert!(study("outflow", "if(abs(x) < 0.5, 2, 1)", 0.1).contains("two constant states"));
}

#[test]
fn limits() {
    let refusal = |text: String| load(text, &[]).err().unwrap();
    assert!(refusal(format!("{BASE}{}", "#".repeat(1 << 20))).contains("1 MiB"));
    assert!(
        refusal(edited("-lambda", &format!("{}1{}", "(".repeat(201), ")".repeat(201))))
            .contains("200")
    );
    let values = format!("{:?}", (1..=32).collect::<Vec<_>>());
    assert!(
        refusal(format!("{BASE}sweep: {{A: {values}, lambda: {values}}}")).contains("1000 cases")
    );
    assert!(refusal(format!("title: {}", "[".repeat(100_000))).contains("study.yaml:1:"));
    let aliases: String = (1..12)
        .map(|n| format!("k{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9)))
        .collect();
    assert!(refusal(format!("k0: &a0 [1, 2]\n{aliases}")).contains("20000 values"));
    let doubling: String = (1..500).map(|n| format!("  d{n}: d{0}/2 + d{0}/2\n", n - 1)).collect();
    assert!(load(edited("  A: 0.5\n", &format!("  d0: x/2\n{doubling}  A: d499\n")), &[]).is_ok());
}
