//! What a file leaves open about its numbers: their last digits, and the order of a square's axes.

use crate::support::{Scratch, assert_close};

type Print = fn(f64) -> String;

const ANALYZE: &str = "kconv analyze files --variables u --out out --format svg";
const QUANTITIES: &str = "out/tables/quantities.csv";

/// For each k, a matrix with y down and x across.
fn matrices(print: impl Fn(f64, f64) -> String) -> Scratch {
    let scratch = Scratch::new();
    for k in [6, 12, 24, 48] {
        let centre = |index: usize| (index as f64 + 0.5) / k as f64;
        let row =
            |j: usize| String::from_iter((0..k).map(|i| print(centre(i), centre(j)) + " ")) + "\n";
        scratch.write(&format!("files/u{k}.txt"), String::from_iter((0..k).map(row)));
    }
    scratch
}

#[test]
fn no_bar_is_smaller_than_the_rounding_of_the_values() {
    // On every mesh, the mean is 1.2.
    let u = |x: f64, y: f64| 1.2 + 0.1 * (std::f64::consts::TAU * (x + 2.0 * y) + 1.0).sin();
    let prints: [(Print, f64); 4] = [
        (|u| format!("{u:.3}"), 5e-4),
        (|u| format!("{u:.6e}"), 5e-7),
        (|u| format!("{:.16e}", f64::from(u as f32)), 7e-8),
        (|u| u.to_string(), 1.2e-12),
    ];
    for (print, rounding) in prints {
        let scratch = matrices(|x, y| print(u(x, y)));
        let printed = scratch.run(&format!("{ANALYZE} --quantity 'm={{mean: u}}'")).stdout;
        let [value, bar] = ["value", "error_bar"].map(|name| scratch.column(QUANTITIES, name)[3]);
        assert!(printed.contains("(at rounding)") && (value - 1.2).abs() <= bar, "{printed}");
        assert!((rounding..2.0 * rounding).contains(&bar), "{rounding}: {bar}");
    }
}

#[test]
fn a_constant_mass_is_at_the_rounding_of_the_coordinates() {
    let prints: [(&str, Print, f64); 2] =
        [("float", |x| format!("{:.8e}", x as f32), 1e-7), ("double", |x| format!("{x:.4}"), 2e-4)];
    for (kind, print, most) in prints {
        let scratch = Scratch::new();
        for k in [3, 7, 13] {
            let point = |number: usize| {
                let [s, t] =
                    [number % (k + 1), number / (k + 1)].map(|index| index as f64 / k as f64);
                format!("{} {} 0\n", print(0.6 * s), print(0.09 * s * s + 0.2 * t + 0.0123 * s))
            };
            let points = String::from_iter((0..(k + 1) * (k + 1)).map(point));
            scratch.write(&format!("files/u{k}.vtk"), format!(
                "# vtk DataFile Version 3.0\nu\nASCII\nDATASET STRUCTURED_GRID\nDIMENSIONS {0} {0} 1\nPOINTS {1} {kind}\n{points}\
                 CELL_DATA {2}\nSCALARS u double\nLOOKUP_TABLE default\n{3}",
                k + 1, (k + 1) * (k + 1), k * k, "1.2\n".repeat(k * k)
            ));
        }
        let printed = scratch.run(&format!("{ANALYZE} --quantity 'mass={{integral: u}}'")).stdout;
        let [value, bar] = ["value", "error_bar"].map(|name| scratch.column(QUANTITIES, name)[2]);
        assert!(
            printed.contains("(at rounding)") && (value - 0.144).abs() <= bar && bar < most,
            "{printed}"
        );
    }
}

#[test]
fn the_order_of_a_squares_axes_is_asked_for_where_a_number_depends_on_it() {
    let scratch = matrices(|x, y| (1.0 + x * x + 3.0 * y.sin()).to_string());
    for flags in [
        "--quantity 'q={value: u, at: [0.25, 0.5]}'",
        "--quantity 'q={mean: u, where: x < 0.5}'",
        "--quantity 'q={mean: u, where: abs(x - 0.25) < 1e-6}'",
        "--quantity 'q={integral: y*u}'",
        "--region 'y > 0.5'",
        "--solution '1 + x^2 + 3*sin(y)' --values points",
        "--histogram 0.25,0.5",
    ] {
        scratch.shell(&format!("{ANALYZE} {flags}")).failed(2, "--axis-order yx");
        scratch.run(&format!("{ANALYZE} {flags} --axis-order yx"));
    }
    let symmetric = "--quantity 'a={value: u, at: [0.5, 0.5]}' --quantity 'b={mean: x*y*u, where: x^2 + y^2 < 1}' --region 'x + y < 1'";
    let values = |flags: &str| {
        assert!(!scratch.run(&format!("{ANALYZE} {symmetric} {flags}")).stderr.contains("warning"));
        [scratch.column(QUANTITIES, "value"), scratch.column("out/errors.csv", "E1")].concat()
    };
    assert_close(&values("--axis-order xy"), &values(""), 1e-6);
    scratch.shell("kconv analyze out --quantity 'q={integral: x*u}'").failed(2, "--axis-order yx");
}

#[test]
fn a_reference_shows_whether_a_programs_output_is_transposed() {
    let study = |[down, across]: [&str; 2]| {
        format!(
            "domain: {{x: [0, 1], y: [0, 1]}}\nmeshes: [8, 16, 32]\nplots: {{format: []}}\n\
             reference: {{name: formula, solution: {{u: x^2 + 3*y^2}}}}\n\
             solver:\n  output: u.txt\n  read: {{variables: u, values: points}}\n  command: [awk, -v, 'k={{k}}', 'BEGIN {{ for (j = 0.5; j < k; j++) {{ \
             for (i = 0.5; i < k; i++) printf \"%.9f \", ({across}*i*i + {down}*j*j + 1)/k/k > \"u.txt\"; print \"\" > \"u.txt\" }} }}']\n"
        )
    };
    let run = "kconv run study.yaml --allow-commands --expect order.u=1.99:2.01";
    Scratch::with_study(&study(["3", "1"])).run(run);
    let transposed = Scratch::with_study(&study(["1", "3"]));
    transposed.shell(run).failed(2, "`read.axis_order` xy");
    transposed.run(&format!("{run} --set solver.read.axis_order=xy"));
}
