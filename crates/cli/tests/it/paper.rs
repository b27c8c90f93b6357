//! The shipped studies at full size. The expected values come from a separate C prototype.

use crate::support::{Scratch, assert_close};

fn assert_within(found: &[f64], expected: &[f64], share: f64) {
    assert_close(
        &found.iter().zip(expected).map(|(found, expected)| found / expected).collect::<Vec<_>>(),
        &vec![1.0; expected.len()],
        share,
    );
}

#[test]
fn kelvin_helmholtz() {
    let scratch = Scratch::new();
    let printed = scratch.run("kconv run kelvin-helmholtz --out out").stdout;
    assert_within(
        &scratch.column("out/relative_entropy.csv", "relative_entropy"),
        &[0.04880, 0.02470, 0.01190, 0.005923, 0.004077],
        0.01,
    );
    let paper = [
        "densities.pdf",
        "densities.png",
        "errors.pdf",
        "errors.png",
        "table-2.csv",
        "table-2.tex",
    ];
    assert_eq!(Vec::from_iter(scratch.files("out/paper").into_keys()), paper);
    assert!(scratch.files("out").keys().all(
        |name| name.starts_with("paper/") || !name.ends_with(".tex") && !name.ends_with(".pdf")
    ));
    assert!(
        printed.contains("2.8e-3") && printed.contains("+45.6%") && printed.contains("fitted"),
        "{printed}"
    );
    assert!(printed.lines().count() <= 45, "{printed}");
    assert!(!scratch.text("out/tables/verdicts.csv").contains(",converges"));
    assert_eq!(scratch.text("out/tables/hypotheses.csv").matches(",holds,").count(), 3);
    assert!(printed.contains("broke a stability condition"));
    assert!(scratch.read("out/report.html").len() < 3_000_000);
}

#[test]
fn the_explosion_as_stated_converges_to_its_reference() {
    let scratch = Scratch::new();
    scratch.run("kconv run cylindrical-explosion --out out");
    assert_within(
        &scratch.column("out/errors.csv", "E1"),
        &[0.0725, 0.0504, 0.0350, 0.0225, 0.0130, 0.0065],
        0.01,
    );
    assert_eq!(
        scratch.text("out/tables/verdicts.csv").matches(",converges-to-reference,").count(),
        3
    );
}

#[test]
fn the_explosion_as_published_matches_table_1_and_converges_elsewhere() {
    let scratch = Scratch::new();
    let printed = scratch.run("kconv run cylindrical-explosion-as-published --out out").stdout;
    assert_within(
        &scratch.column("out/errors.csv", "E1"),
        &[0.1164, 0.0975, 0.0863, 0.0804, 0.0772, 0.0756],
        0.01,
    );
    assert_close(&scratch.column("out/tables/published.csv", "deviation"), &[0.0; 36], 0.05);
    assert!(scratch.text("out/tables/verdicts.csv").contains("rho,converges-elsewhere,"));
    assert!(
        [printed, scratch.text("out/report.html")]
            .iter()
            .all(|text| text.contains("another pressure law"))
    );
}

#[test]
fn the_delta_shock_sweep() {
    let scratch = Scratch::new();
    let printed = scratch.run("kconv run delta-shock --out out --verbose").stdout;
    assert_close(&scratch.column("out/tables/cases.csv", "eta_max"), &[7.5; 4], 0.01);
    assert_eq!(
        scratch.column("out/relative_entropy.csv", "kappa"),
        [1.0, 1e-2, 1e-3, 1e-5].map(|kappa| [kappa; 6]).concat()
    );
    assert_eq!(
        scratch.column("out/errors.csv", "E1")[12..24],
        scratch.column("out/kappa=0.01/errors.csv", "E1")
    );
    assert!(
        printed.contains("never rose, allowing for")
            && scratch.path("out/paper/relative-entropy.pdf").exists()
    );
}

#[test]
fn the_dam_break_converges_to_the_exact_solution() {
    let scratch = Scratch::new();
    scratch.run("kconv run dam-break --out out");
    assert_eq!(
        scratch.text("out/tables/verdicts.csv").matches(",converges-to-reference,").count(),
        2
    );
    assert!(scratch.column("out/errors.csv", "E1")[5] < 0.006);
}

#[test]
#[ignore = "needs pdflatex"]
fn the_papers_tables_and_figures_make_one_document_with_pdflatex() {
    let scratch = Scratch::new();
    let mut body = String::new();
    for study in ["cylindrical-explosion", "kelvin-helmholtz", "delta-shock"] {
        scratch
            .run(&format!("kconv run {study} --out out && cp -r out/paper {study} && rm -r out"));
        for name in scratch.files(study).into_keys() {
            body += &match name.rsplit('.').next() {
                Some("tex") => format!("\\input{{{study}/{name}}}\n"),
                Some("pdf") => format!(
                    "\\begin{{figure}}\\centering\\includegraphics{{{study}/{name}}}\\caption{{A}}\\end{{figure}}\n"
                ),
                _ => String::new(),
            };
        }
    }
    assert_eq!(
        (body.matches("\\input").count(), body.matches("\\includegraphics").count()),
        (2, 10)
    );
    let preamble =
        r"\documentclass{article}\usepackage{booktabs,graphicx}\setlength{\textwidth}{175mm}";
    scratch.write("paper.tex", format!("{preamble}\\begin{{document}}\n{body}\\end{{document}}"));
    let log = scratch.shell("pdflatex -halt-on-error -interaction=nonstopmode paper.tex").stdout;
    assert!(log.contains("Output written on paper.pdf") && !log.contains("Overfull"), "{log}");
}
