//! Errors of point values and of finite elements, against those that their users compute.

use std::f64::consts::{E, TAU};

use crate::support::{Scratch, assert_close};

#[test]
fn other_methods_get_the_errors_that_numpy_and_scikit_fem_give() {
    let scratch = Scratch::with_fixture("solutions");
    let [wave, layer] = ["'sin(3*x)*cos(2*y)'", "'sin(3*x)*exp(-100*y)'"];
    for (name, flags) in [
        (
            "differences",
            "'exp(x)*sin(3*x)' --expect order.u=3.99:4.01 --expect verdict=converges-to-reference",
        ),
        (
            "fourier",
            "'exp(3*sin(2*pi*x))' --centring periodic-nodes --expect verdict=converges-to-reference",
        ),
        ("plain-triangles", wave),
        ("bent-triangles", wave),
        ("stretched-triangles", layer),
        ("plain-quadrilaterals", wave),
        ("bent-quadrilaterals", wave),
        ("stretched-quadrilaterals", layer),
    ] {
        scratch.run(&format!(
            "kconv analyze {name} --variables u --format svg --out out-{name} --solution {flags}"
        ));
        for norm in ["L1", "L2", "Linf"] {
            let expected = scratch.column(&format!("{name}.csv"), norm);
            let found = scratch.column(&format!("out-{name}/tables/classical.csv"), norm);
            let ratios: Vec<f64> =
                found.iter().zip(&expected).map(|(found, own)| found / own).collect();
            assert_close(&ratios, &vec![1.0; expected.len()], 0.01);
        }
    }
}

/// For each k, a table of x and u at these places.
fn tables(
    ks: &[usize],
    places: impl Fn(usize) -> Vec<f64>,
    u: impl Fn(f64, f64) -> f64,
) -> Scratch {
    let scratch = Scratch::new();
    for &k in ks {
        let rows: String =
            places(k).into_iter().map(|x| format!("{x},{}\n", u(x, k as f64))).collect();
        scratch.write(&format!("files/u{k}.csv"), format!("x,u\n{rows}"));
    }
    scratch
}

fn nodes(k: usize) -> Vec<f64> {
    (0..=k).map(|i| i as f64 / k as f64).collect()
}

fn centres(k: usize) -> Vec<f64> {
    (0..k).map(|i| (i as f64 + 0.5) / k as f64).collect()
}

fn fourth_order(x: f64, k: f64) -> f64 {
    x.exp() + 10.0 * (1.0 + x * x) / k.powi(4)
}

const ANALYZE: &str = "kconv analyze files --variables u --format svg --out out";
const KS: [usize; 4] = [16, 32, 64, 128];

#[test]
fn the_exact_solution_at_nodes_has_no_error_however_they_are_graded() {
    for bend in [0.0, 1e-4, 0.1] {
        let graded = |k| nodes(k).into_iter().map(|s| s + bend * (TAU * s).sin()).collect();
        let scratch = tables(&KS, graded, |x, _| x.exp());
        scratch
            .run(&format!("{ANALYZE} --solution 'exp(x)' --quantity 'end={{value: u, at: [1]}}'"));
        assert_close(&scratch.column("out/tables/classical.csv", "Linf"), &[0.0; 4], 1e-15);
        assert_close(&scratch.column("out/tables/quantities.csv", "value"), &[E; 4], 1e-15);
    }
}

#[test]
fn point_values_show_their_order_in_the_levels_and_in_the_quantities() {
    for ks in [KS, [20, 30, 50, 70]] {
        for (places, flag) in [(nodes as fn(usize) -> Vec<f64>, ""), (centres, "--values points")] {
            tables(&ks, places, fourth_order).run(&format!(
                "{ANALYZE} {flag} --quantity 'all={{integral: x*u}}' --quantity 'probe={{value: u, at: [0.333]}}' \
                 --expect order.u=3.98:4.02 --expect order.u.L2=3.98:4.02 --expect order.all=3.98:4.02 --expect order.probe=3.98:4.02"
            ));
        }
    }
}

#[test]
fn numbers_that_are_better_read_otherwise_are_asked_about() {
    let scratch = tables(&KS, centres, fourth_order);
    for reference in ["", "--solution 'exp(x)'"] {
        scratch
            .shell(&format!("{ANALYZE} {reference}"))
            .failed(2, "the order 4.00. If they are such values, give --values points");
        scratch.run(&format!("{ANALYZE} {reference} --values averages --expect order.u=1.6:2.1"));
    }
    scratch.shell(&format!("{ANALYZE} --values elements")).failed(2, "need values at the nodes");
    for (centring, first, extra) in
        [("periodic-nodes", 0, 0), ("nodes", 0, 1), ("upper-nodes", 1, 0)]
    {
        let scratch = tables(&KS, |k| nodes(k)[first..first + k + extra].into(), fourth_order);
        scratch.run("cd files && for file in *; do cut -d, -f2 $file > ../column && mv ../column $file; done");
        for reference in ["", "--solution 'exp(x)'"] {
            let asked = scratch
                .shell(&format!("{ANALYZE} {reference}"))
                .failed(2, &format!("--centring {centring}."));
            assert!(asked.stderr.contains("shifted by half a cell"));
            scratch.run(&format!(
                "{ANALYZE} {reference} --centring {centring} --expect order.u=3.9:4.1"
            ));
        }
    }
}

#[test]
fn an_error_at_the_boundary_is_located_drawn_and_gated() {
    let scratch = tables(&KS, nodes, |x, k| x.exp() + 1.0 / (k * k) + f64::from(x == 1.0) / k);
    let command = format!("{ANALYZE} --solution 'exp(x)' --all --expect order.u=1.9:2.1");
    let summary = scratch.run(&command).stdout;
    assert!(summary.contains("1.01. That error is largest at x = 1."), "{summary}");
    let drawn = scratch.column("out/plots/u_error_fields.csv", "error");
    assert_close(&drawn[15..17], &[1.0 / 256.0, 17.0 / 256.0], 1e-14);
    scratch.shell(&format!("{command} --expect order.u.Linf=1.8:2.2")).failed(3, "found 1.01");
}

#[test]
fn a_small_offset_from_the_solution_is_never_confirmed_at_high_order() {
    for offset in [1e-7, 1e-6, 1e-4] {
        let scratch = tables(&KS, nodes, |x, k| fourth_order(x, k) + 2.0 * offset);
        scratch
            .shell(&format!("{ANALYZE} --solution 'exp(x)' --expect order.u=3.8:4.2"))
            .failed(3, "order.u");
        assert!(
            !scratch.text("out/tables/verdicts.csv").contains("converges-to-reference"),
            "{offset}"
        );
    }
}

#[test]
fn lines_of_one_length_take_their_sizes_from_the_flag() {
    let scratch = tables(&[8, 12, 32], |_| nodes(10), |x, k| x + (1.0 + x) / (k * k));
    scratch.shell(ANALYZE).failed(2, "--sizes");
    for sizes in ["8,12,32", "1/8,1/12,1/32"] {
        scratch.run(&format!("{ANALYZE} --sizes {sizes} --quantity 'm={{mean: u}}' --expect order.u=1.999:2.001 --expect order.m=1.999:2.001"));
    }
    scratch.shell(&format!("{ANALYZE} --sizes 8,12")).failed(2, "2 sizes, and there are 3 levels");
    tables(&KS, nodes, fourth_order)
        .shell(&format!("{ANALYZE} --sizes 4,3,2,1"))
        .failed(2, "and it is not");
}

#[test]
fn the_gas_of_kconvs_own_schemes_gets_its_true_errors_on_any_meshes() {
    let scratch = Scratch::with_study(
        "{equations: euler, domain: {x: [0, 1]}, boundary: periodic, pressure: {gamma: 1.4}, final_time: 0.1, plots: {format: []},
          initial: {rho: 1 + 0.2*sin(2*pi*x), u: 1, p: 1}, meshes: [30, 50, 70, 110], scheme: {name: hllc, reconstruction: weno5, cfl: 0.1},
          reference: {name: formula, cells: 111, solution: {rho: 1 + 0.2*sin(2*pi*(x - t)), u: 1, p: 1}}}",
    );
    scratch.run("kconv run study.yaml --out out --expect order.rho=4.8:5.2 --expect order.S=4.8:5.2 --expect verdict=converges-to-reference");
    assert_close(&scratch.column("out/tables/observed_orders.csv", "order")[2..4], &[5.0; 2], 0.2);
}

#[test]
fn nodes_that_a_release_stored_are_read_as_points() {
    let scratch = tables(&KS, nodes, fourth_order);
    scratch.run(ANALYZE);
    for level in ["16", "32", "64", "reference"] {
        let file = format!("out/runs/{level}/run.json");
        let mut record: serde_json::Value = serde_json::from_slice(&scratch.read(&file)).unwrap();
        record.as_object_mut().unwrap().remove("placement");
        record["format_version"] = 2.into();
        scratch.write(&file, record.to_string());
    }
    scratch.run("kconv analyze out --expect order.u=3.98:4.02");
}
