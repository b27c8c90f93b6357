//! `kconv extrapolate`.

use crate::support::{Scratch, assert_close};

const FILE: &str = "out/tables/quantities.csv";

/// The order, the extrapolated value and the index of the finest row.
fn figures(table: impl AsRef<[u8]>, flags: &str) -> [f64; 3] {
    let scratch = Scratch::new();
    scratch.write("table.csv", table);
    scratch.run(&format!("kconv extrapolate table.csv --out out --width 40 --format svg {flags}"));
    ["order", "extrapolated", "gci"].map(|name| *scratch.column(FILE, name).last().unwrap())
}

#[test]
fn the_example_of_celik_and_others_comes_out() {
    for table in [
        "cells,length\n18000,6.063\n8000,5.972\n4500,5.863\n",
        "Cells;length\n4.500;5,863\n8.000;5,972\n18.000;6,063\n",
        "cells,length\n\"18,000\",6.063\n\"8,000\",5.972\n\"4,500\",5.863\n",
        "cells\tlength\n18 000\t6.063\n8 000\t5.972\n4 500\t5.863\n",
    ] {
        let [order, extrapolated, index] = figures(table, "--dimensions 2");
        assert_close(&[order, 100.0 * extrapolated, 10.0 * index], &[1.53, 616.85, 0.22], 0.005);
    }
}

#[test]
fn the_example_of_nasa_comes_out_however_it_is_saved() {
    let plain = "h,recovery\n1,0.97050\n2,0.96854\n4,0.96178\n";
    let utf16 = [0xfeff].into_iter().chain(plain.encode_utf16()).flat_map(u16::to_le_bytes);
    let texts = [
        plain,
        "\u{feff}sep=;\r\nA study in h\r\n;\r\nh (m);recovery;\r\n1;0,97050;\r\n2;0,96854;\r\n4;0,96178;\r\n;;\r\n",
        "# made by a script\n# dt recovery\n0.4 9.6178D-01\n\n0.1 9.7050D-01 # finest\n0.2 9.6854D-01",
        "k     pressure recovery\n16.000  0.96178\n32.000  0.96854\n64.000  0.97050\n",
        ",mesh,h,K\n0,fine,1/64,0.97050\n1,medium,1/32,0.96854\n2,coarse,1/16,0.96178\n",
        "\"h\" \"f\"\n\"1\" 1 0.97050\n\"2\" 2 0.96854\n\"3\" 4 0.96178\n",
        "| h | f |\n|---|--:|\n| 1 | 0.97050 |\n| 2 | 0.96854 |\n| 4 | 0.96178 |\n",
        "\\toprule\n$h$ & $f$ \\\\\n1 & 0.97050 \\\\\n2 & 0.96854 \\\\\n4 & 0.96178 \\\\ \\hline\n",
        "h;f\n1.000,0;0,97050\n2.000,0;0,96854\n4.000,0;0,96178\n",
        "h,mesh,f\n1,very fine,0.97050\n2,fine,0.96854\n4,not fine,0.96178\nRun on two cores, once\n",
        "h (m)\tf\n1 000,0\t0,97050\n2 000,0\t0,96854\n4 000,0\t0,96178\n",
        "h\tf\n1\t0,97050\n2\t0,96854\n4\t0,96178\n",
    ];
    for table in texts.map(Vec::from).into_iter().chain([utf16.collect()]) {
        assert_close(&figures(&table, ""), &[1.786170, 0.971300, 0.001031], 5e-7);
    }
}

#[test]
fn a_bad_table_is_refused_with_its_place() {
    let scratch = Scratch::new();
    for (table, cause) in [
        ("h,f\n1,1\n2,2\n", "at least three rows"),
        ("h,f\n1,1\n2,2\n2,3\n", "line 3 and line 4 repeat"),
        ("h,f\n1,1\n2,NaN\n4,3\n", "line 3, column `f`: the value is NaN"),
        ("h,f\n1,\n2,2\n4,3\n8,5\n", "line 2, column `f`: the value is missing"),
        ("h,f\n1,1\n2,2\n4,3\n8,abc\n", "line 5, column `f`: `abc` is not a number"),
        ("h,f\n1,1,5\n2,2,5\n4,3,5\n", "line 2 has 3 values"),
        ("h,f\n0,1\n2,2\n4,3\n", "line 2, column `h`: a size must be positive"),
        ("N,f\n1,1\n2,2\n4,3\n", "must be named k, h, dt or cells"),
        ("k,h,f\n1,4,1\n2,2,2\n4,1,3\n", "--size k"),
        ("cells,f\n1,1\n2,2\n4,3\n", "--dimensions"),
        ("h,f,f\n1,1,1\n2,2,2\n4,3,3\n", "two columns are named `f`"),
        ("", "no rows"),
    ] {
        scratch.write("table.csv", table);
        scratch.shell("kconv extrapolate table.csv").failed(2, cause);
    }
}

#[test]
fn names_stay_text_and_a_study_is_not_overwritten() {
    let scratch = Scratch::with_study(crate::support::SMALL);
    scratch.write("t.csv", "k,../<b>,=1+1\n1,4,1\n2,2,2\n4,1,4\n");
    let printed = scratch.run("kconv extrapolate t.csv --out out").stdout;
    assert!(
        printed.contains("../<b> = 1.0 ± ") && printed.contains("=1+1 = 4, diverging"),
        "{printed}"
    );
    assert!(!scratch.text("out/report.html").contains("<b>"));
    assert!(scratch.text(FILE).contains("\n'=1+1,4,"));
    scratch.run("kconv run study.yaml");
    scratch.shell("kconv extrapolate t.csv --out results/study").failed(2, "holds a study");
}
