//! Figures, tables and the report.

use crate::support::{SMALL, Scratch, assert_close};

/// The width in pixels, and the pixels in a metre.
fn png_size(bytes: &[u8]) -> [u32; 2] {
    let after = |tag: &[u8]| bytes.windows(4).position(|window| window == tag).unwrap() + 4;
    [b"IHDR", b"pHYs"].map(|tag| u32::from_be_bytes(bytes[after(tag)..][..4].try_into().unwrap()))
}

#[test]
fn figures_are_drawn_again_without_the_study_file() {
    let scratch = Scratch::with_study(SMALL);
    scratch
        .run("kconv run study.yaml --out out --set plots= --set plots.all=true && rm study.yaml");
    let names: Vec<String> = scratch.files("out/plots").into_keys().collect();
    for name in [
        "rho_levels",
        "rho_statistics",
        "rho_cut",
        "my_errors",
        "relative_entropy",
        "energy",
        "solution",
    ] {
        assert!(
            names.contains(&format!("{name}.png"))
                && scratch.read(&format!("out/plots/{name}.pdf")).starts_with(b"%PDF-1.5")
        );
    }
    assert_eq!(png_size(&scratch.read("out/plots/energy.png")), [992, 11811]);
    assert_eq!(
        scratch.column("out/plots/rho_errors.csv", "error")[..3],
        scratch.column("out/errors.csv", "E1")[..3]
    );

    let runs = scratch.files("out/runs");
    scratch.run("kconv plot out --format png,svg --width 127 --font-size 10 --colour-map greys --range rho=0:40");
    assert_eq!(png_size(&scratch.read("out/plots/energy.png"))[0], 1500);
    let svg = scratch.text("out/plots/rho_levels.svg");
    assert!(
        svg.contains("width=\"360.00pt\"")
            && svg.contains("font-size=\"1000\"")
            && svg.contains(">40<")
            && svg.contains(">ρ<")
    );
    assert!(scratch.files("out/runs") == runs && scratch.path("out/plots/energy.pdf").exists());
    scratch.shell("kconv plot out --range rh0=0:1").failed(2, "did you mean `rho`?");
    scratch.shell("kconv plot out --cut-through 5,5").failed(2, "outside");
}

#[test]
fn plot_writes_figures_alone_and_they_agree_with_the_tables() {
    let scratch = Scratch::with_study(&format!("{SMALL}sweep: {{height: [0.5]}}"));
    scratch.run("kconv run study.yaml --out out --set analysis.defects=true --set plots.all=true");
    scratch.run("kconv analyze out --norm integral && rm -r out/height=0.5/fields");
    let without_figures = || {
        let mut files = scratch.files("out");
        files.retain(|name, _| !name.contains("plots/") && !name.ends_with("kconv-files.txt"));
        files
    };
    let before = without_figures();
    scratch.run("kconv plot out --format svg");
    assert!(
        without_figures() == before && scratch.path("out/height=0.5/plots/defects.svg").exists()
    );
    assert_eq!(
        scratch.column("out/height=0.5/plots/rho_errors.csv", "error")[..3],
        scratch.column("out/errors.csv", "E1")[..3]
    );
}

#[test]
fn cuts_avoid_a_plane_of_symmetry_and_show_what_is_asked_for() {
    let scratch = Scratch::with_study(SMALL);
    let symmetric = "--set boundary=wall --set 'initial={rho: 2 + cos(2*pi*x)*cos(pi*y)}' --set final_time=0.05";
    scratch.run(&format!(
        "kconv run study.yaml --out out {symmetric} --set plots.all=true --set 'plots.errors=[E2, Linf]'"
    ));
    scratch.run("kconv plot out --cut-along x");
    let column = |file: &str| scratch.column(&format!("out/plots/{file}.csv"), "value");
    assert!(column("my_cut").iter().any(|value| value.abs() > 0.01));
    scratch.run("kconv plot out --derived p,v --cut-along x --cut-through 0.5,0.3");
    let powers: Vec<f64> = column("rho_cut").iter().map(|rho| rho.powf(1.4)).collect();
    let quotients: Vec<f64> =
        column("my_cut").iter().zip(column("rho_cut")).map(|(m, rho)| m / rho).collect();
    assert_close(
        &[column("p_cut"), column("v_cut")].concat(),
        &[powers, quotients].concat(),
        1e-14,
    );
    scratch.run("kconv plot out --format svg --log-scale p --derived p --range p=0.01:100");
    assert!(scratch.text("out/plots/p_levels.svg").contains(">−2<"), "a tick at 10⁻²");
    assert_eq!(
        scratch.column("out/plots/rho_errors.csv", "error")[3..6],
        scratch.column("out/tables/classical.csv", "Linf")[..3]
    );
    scratch.shell("kconv plot out --derived w").failed(2, "no such component");
    scratch.shell("kconv plot out --log-scale rh0").failed(2, "did you mean `rho`?");
}

#[test]
fn odd_shapes_and_sizes_can_be_drawn() {
    let scratch = Scratch::with_study(SMALL);
    let variants = [
        "--set 'initial={rho: 1}' --set 'meshes=[1]' --set reference.cells=1",
        "--set 'domain.x=[0, 1e4]' --set plots.font_size=24",
        "--set 'domain={x: [1e6, 1e6 + 1e-3], y: [0, 1e-2]}' --set final_time=1e-4",
        "--set 'initial={rho: 1e-150*(1 + x)}' --set 'analysis={snapshots: 1, defects: true, histograms: {at: [0, 0]}}'",
    ];
    for (index, flags) in variants.iter().enumerate() {
        scratch.run(&format!(
            "kconv run study.yaml --out {index} --set 'plots.format=[pdf, svg]' --set plots.all=true {flags}"
        ));
        assert!(
            scratch
                .files(&format!("{index}/plots"))
                .iter()
                .all(|(name, bytes)| !name.ends_with("svg")
                    || !String::from_utf8_lossy(bytes).contains("NaN\""))
        );
    }
}

#[test]
fn no_two_tables_share_a_label() {
    let scratch = Scratch::with_study(&format!(
        "{}sweep: {{height: [-0.5, 0.5]}}",
        SMALL.replace("plots: {", "plots: {all: true, ")
    ));
    scratch.run("cp study.yaml copy.yaml && kconv run study.yaml && kconv run copy.yaml");
    let labels = scratch.run("grep -rh --include='*.tex' label results").stdout;
    let distinct: std::collections::BTreeSet<_> = labels.lines().collect();
    assert_eq!(distinct.len(), labels.lines().count());
    assert!(labels.contains("{tab:copy:small-height=-0.5:errors-rho}"), "{labels}");
}

const HOSTILE: &str =
    r#"<script>alert("x")</script> A & B 100% a_b #1 $x$ \input{no} ~^ κ→Ω é 漢 |"#;

/// The first is simple, and the others are not.
const MATHS: &str = r"$\|\bar\rho_k^a^b\|_{L^\infty} \le \frac12\sqrt{h}\,\text{a&b} 5\% \mathcal{K}\hat{x_1}^2$ $\input{no}$ $^^5cinput{no}$ $a}$";

fn hostile_results() -> Scratch {
    let published = format!(
        "published: {{source: '{HOSTILE}', note: '{HOSTILE}', relative_entropy: [1, 1, 1]}}
tables: {{mine: {{columns: [rho.E1, mx.L1], caption: '{HOSTILE} {MATHS}', names: {{mx.L1: '{HOSTILE}'}}}}}}
figures: {{mine: {{cut: rho, x_label: '{HOSTILE} {MATHS}', caption: '{HOSTILE}'}}}}"
    );
    let scratch = Scratch::with_study(&format!(
        "{}{published}\nsweep: {{published.note: ['=1+{HOSTILE}', b]}}",
        SMALL.replace("Small", &format!("'{HOSTILE}'"))
    ));
    scratch.run("kconv run study.yaml --out out --set plots.format=svg --set plots.all=true --set 'analysis={joint: true, defects: true, norms: [2.5]}'");
    scratch
}

#[test]
fn the_users_text_stays_text() {
    let scratch = hostile_results();
    for (name, bytes) in scratch.files("out") {
        let text = String::from_utf8_lossy(&bytes);
        match name.rsplit('.').next().unwrap() {
            "html" | "svg" | "md" => assert!(!text.contains("<script"), "{name}"),
            "tex" => assert!(
                !text.contains(r"\input") && text.contains(r"A \& B 100\% a\_b \#1"),
                "{name}"
            ),
            "csv" => assert!(
                !text.lines().any(|line| line.trim_start_matches('"').starts_with('=')),
                "{name}"
            ),
            _ => {}
        }
    }
    let report = scratch.text("out/published.note=b/report.html");
    let places = ["Verdict", "<table", "<h2>Details", "Solver diagnostics", "Resolved study"]
        .map(|part| report.find(part).unwrap());
    assert!(places.is_sorted() && report.contains("&lt;script&gt;") && !report.contains("http"));
}

#[test]
#[ignore = "needs pdflatex"]
fn every_table_and_figure_compiles_with_pdflatex() {
    let scratch = hostile_results();
    scratch.run("kconv plot out/published.note=b --format pdf --out figures");
    let tables = scratch.files("out").into_iter().filter(|(name, _)| name.ends_with(".tex"));
    let body: String =
        tables.map(|(_, bytes)| String::from_utf8(bytes).unwrap() + "\\clearpage\n").collect();
    for (packages, more) in
        [("booktabs", ""), ("booktabs,graphicx", r"\includegraphics{figures/plots/rho_levels.pdf}")]
    {
        scratch.write("paper.tex", format!("\\documentclass{{article}}\\usepackage{{{packages}}}\\begin{{document}}\n{body}{more}\\end{{document}}"));
        let log =
            scratch.shell("pdflatex -halt-on-error -interaction=nonstopmode paper.tex").stdout;
        assert!(log.contains("Output written on paper.pdf"), "{log}");
    }
}
