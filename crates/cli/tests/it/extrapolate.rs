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
fn the_tables_of_papers_and_programs_give_their_order_and_limit() {
    // 1032 − 64 (h/h₀)², on three meshes that are each twice as fine as the one before.
    for (table, flags) in [
        (
            "| Cells | F |\n|-|-|\n| 900 | 968 |\n| 3,600 | 1,016 |\n| 14,400 | 1,028 |\n",
            "--dimensions 2",
        ),
        ("Cells;F\n900;968\n3.600;1.016\n14.400;1.028\n", "--dimensions 2"),
        ("h\tF\n0.4\t968\n0.2\t1,016\n0.1\t1,028\n", ""),
        ("k\tF\n1\t968\n2\t1,016\n4\t1,028\n", "--decimal point"),
        ("Elements,h [W/m2K]\n1000,968\n8000,1016\n64000,1028\n", "--dimensions 3"),
        ("Nx1,F\n10,968\n20,1016\n40,1028\n", "--size Nx1 --dimensions 1"),
        ("dx,F\n0.4,968\n0.2,1016\n0.1,1028\n", ""),
        ("edge,F\n0.4,968\n0.2,1016\n0.1,1028\n", "--size edge"),
        ("1 1028\n2 1016\n4 968\n", "--size h=1"),
        ("Results of today\n968 0.4\n1016 0.2\n1028 0.1\n", "--size 2"),
        ("h,F,rate\n0.4,968,\n0.2,1016,2.0\n0.1,1028,2.0\n", ""),
        ("h  F  EOC\n0.4  968\n0.2  1016  2.0\n0.1  1028  2.0\n", ""),
        ("h e F\n0.4 64 - 968\n0.2 16 2.00 1016\n0.1 4 2.00 1028\n", ""),
        ("h,e,O(e),F\n0.4,64,--,968\n0.2,16,2.0,1016\n0.1,4,2.0,1028\n", ""),
        ("mesh,N,h,F\n4x4,16,0.4,968\n8x8,64,0.2,1016\n16x16,256,0.1,1028\n", ""),
        (
            "$\\Delta x$ & $F$ & order \\\\\n\\hline $2^{-3}$ & $9.68\\times10^{2}$ & -- \\\\\n\
             $\\frac{1}{16}$ & $1.016 \\cdot 10^3$ & 2.0 \\\\ % good\n$1/32$ & $1{,}028.0$ & 2.0\n",
            "",
        ),
        ("VARIABLES = \"h\"\n\"F\"\nZONE I=3, F=BLOCK\n0.4 0.2 0.1 968\n1016 1028\n", ""),
    ] {
        let [order, limit, _] = figures(table, flags);
        assert!((order - 2.0).abs() + (limit - 1032.0).abs() < 1e-9, "{table}: {order}, {limit}");
    }
}

#[test]
fn each_zone_of_a_tecplot_table_is_a_series() {
    let scratch = Scratch::new();
    let header = "# drag\nvariables=\"N\",\"h^2=1/N\",\"h=sqrt(1/N)\",\"C_D\"\n";
    let zone = |title: &str, sizes: &[f64], order: i32| {
        let row = |n: &f64| {
            format!("{}. {:.5e} {:.5e} {}\n", n * n, 1.0 / (n * n), 1.0 / n, 1.0 + n.powi(-order))
        };
        format!("zone, t=\"{title}\"\n#6400. not completed\n")
            + &String::from_iter(sizes.iter().map(row))
    };
    let zones = [
        zone("A, fine", &[40.0, 20.0, 10.0], 2),
        zone("B", &[32.0, 16.0, 8.0, 4.0], 1),
        zone("C", &[4.0], 1),
    ];
    scratch.write("t.dat", header.to_string() + &zones.concat());
    let found = scratch
        .run("kconv extrapolate t.dat --out out --format svg --expect 'order.C_D (B)=0.99:1.01'");
    assert!(
        found.stdout.contains("C_D (A, fine) = ") && found.stderr.contains("`C` has only 1 row")
    );
    let orders = Vec::from_iter(
        scratch.text(FILE).lines().map(|row| row.rsplit(',').nth(5).map(str::parse::<f64>)),
    );
    assert_eq!(orders.len(), 8);
    assert_close(&Vec::from_iter(orders.into_iter().flatten().flatten()), &[2.0, 1.0, 1.0], 1e-9);
}

#[test]
fn no_bar_is_smaller_than_the_printed_digits() {
    let scratch = Scratch::new();
    for (values, behaviour, bar) in [
        (["1.230", "1.230", "1.230"], "at rounding", 5e-4),
        (["1.23", "1.24", "1.25"], "at rounding", 2.5e-2),
        (["0.1439999938", "0.1440000087", "0.1439999938"], "at rounding", 2.3e-8),
    ] {
        let [a, b, c] = values;
        scratch.write("t.csv", format!("k,f\n1,{a}\n2,{b}\n4,{c}\n"));
        scratch.run("kconv extrapolate t.csv --out out --format svg");
        assert!(scratch.text(FILE).contains(behaviour), "{}", scratch.text(FILE));
        assert_close(&[scratch.column(FILE, "error_bar")[2] / bar], &[1.0], 0.05);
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
        ("N,f\n1,1\n2,2\n4,3\n", "give --size N with --dimensions"),
        ("1 1\n2 2\n4 3\n", "give --size h=1"),
        ("Elements,h [W/m2K]\n1000,31.6\n8000,30.4\n64000,30.1\n", "--size Elements"),
        ("Elements,h\n1000,46\n8000,34\n64000,31\n", "--size Elements"),
        ("mesh size,h\n4,31.6\n2,30.4\n1,30.1\n", "do not look like"),
        ("size,dT\n4,16\n2,4\n1,1\n", "must be named k, h, dt or cells"),
        ("| k | f |\n| 1 | 968 |\n| 2 | 1,016 |\n| 4 | 1,028 |\n", "--decimal"),
        ("k;f\n1;968\n2;1,016\n4;1,028\n", "--decimal"),
        ("k;f\n1;968\n2;1.016\n4;1.028\n", "--decimal"),
        ("h;f\n1;1.5\n2;2,5\n4;3\n", "line 3, column `f`: `2,5` has a comma"),
        ("variables=h,f\n1 1 1\n2 2 2\n4 3 3\n8 4 4\n", "line 2 has 3 values, for 2"),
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
