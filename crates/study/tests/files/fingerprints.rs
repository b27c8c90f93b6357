//! Every key changes the fingerprints of just the levels that it affects.

use crate::{fingerprints, load};

const STUDY: &str = "
define: {height: 0.5, unused: 1}
domain: {x: [0, 1], y: [0, 1], z: [0, 1]}
boundary: {x: wall, y: wall, z: wall}
pressure: {a: 1, gamma: 1.4}
initial: {rho: 1 + height*x}
final_time: 0.1
meshes: [2, 4]
reference: {name: semi-implicit, cells: 8}
published: {source: Somebody}
";

/// Which of the two levels and the reference must be solved again.
const NONE: [bool; 3] = [false; 3];
const ALL: [bool; 3] = [true; 3];
const LEVELS: [bool; 3] = [true, true, false];
const REFERENCE: [bool; 3] = [false, false, true];

/// For a key: flags that it needs beside it, a new value, and what that affects.
fn change(key: &str) -> (Vec<String>, &'static str, [bool; 3]) {
    let plain = |value, affected| (Vec::new(), value, affected);
    let full = || {
        ["equations=euler", "pressure={gamma: 1.4}", "initial.p=1", "reference="]
            .map(String::from)
            .to_vec()
    };
    let full_with =
        |sets: &[&str]| [full(), sets.iter().map(|set| set.to_string()).collect()].concat();
    let random = || {
        ["random={r: {uniform: [0, 1]}}", "ensemble.samples=4", "initial.u=r"]
            .map(String::from)
            .to_vec()
    };
    let program = || {
        let solver = "solver={command: [a], output: out, inputs: [lib.rs], folder: src}";
        [solver, "reference.name=rusanov"].map(String::from).to_vec()
    };
    let steps: Vec<&str> = key.split('.').collect();
    let scheme = if steps[0] == "scheme" { LEVELS } else { REFERENCE };
    match steps[..] {
        ["title"] | ["published", "source" | "note"] => plain("Other", NONE),
        ["define"] => plain("{height: 0.25}", ALL),
        ["random"] => (random(), "{r: {normal: [0, 0.1]}}", ALL),
        ["ensemble", "samples"] => (random(), "9", NONE),
        ["ensemble", "seed" | "sample"] => (random(), "3", ALL),
        ["analysis", "structure_functions"] => (random(), "[1, 2]", NONE),
        ["analysis", "two_point"] => (random(), "true", NONE),
        ["sequence", key] => {
            let sets = [
                "sequence={over: height, values: [0.4, 0.2, 0.1]}",
                "meshes=8",
                "reference=",
                "published=",
            ];
            let sets = sets.map(String::from).to_vec();
            if key == "over" {
                (sets, "initial.u", ALL)
            } else {
                (sets, "[0.4, 0.2, 0.05]", REFERENCE)
            }
        }
        ["analysis", "averages", "weight"] => plain("s", NONE),
        ["analysis", "averages", "from"] => {
            (vec!["meshes=[4, 8]".into(), "published=".into()], "8", NONE)
        }
        ["analysis", "time_average"] => (vec!["analysis.snapshots=2".into()], "true", NONE),
        ["analysis", "periodic"] => plain("x", NONE),
        ["sweep"] => plain("{height: [0.25]}", ALL),
        ["domain", _] => plain("[0, 2]", ALL),
        ["boundary", _] => plain("[wall, outflow]", ALL),
        ["initial", "quadrature"] => plain("gauss", ALL),
        ["equations"] => (full(), "euler", NONE),
        ["initial", "p"] | ["source", "E"] => (full(), "2", ALL),
        ["plots", "range", "E" | "S"] | ["published", "errors", "E" | "S", _] => {
            (full(), "[1, 2]", NONE)
        }
        ["reference", "solution", "p"] => (
            [full(), vec!["reference={name: formula, solution: {rho: 1, p: 1}}".into()]].concat(),
            "2",
            REFERENCE,
        ),
        ["exterior", _] => (full_with(&["boundary=given", "exterior={rho: 1, p: 1}"]), "2", ALL),
        ["walls", _] => (
            full_with(&[
                "boundary=no-slip",
                "viscosity={shear: 1, prandtl: 1}",
                "walls.temperature=1",
            ]),
            "2",
            ALL,
        ),
        ["viscosity", _] => (full_with(&["viscosity.shear=1"]), "2", ALL),
        ["equilibrium", _] => {
            (full_with(&["boundary=periodic", "equilibrium={rho: 1, p: 1}"]), "2", ALL)
        }
        [block @ ("scheme" | "reference"), "epsilon" | "alpha"] => {
            (vec![format!("{block}.name=vfv")], "0.5", scheme)
        }
        ["gravity" | "source", _] => plain("2", ALL),
        [block @ ("scheme" | "reference"), choice @ ("reconstruction" | "integrator")] => (
            vec![format!("{block}.name=hll")],
            if choice == "integrator" { "ssp-rk3" } else { "mc" },
            scheme,
        ),
        ["reference", "solution", _] => {
            (vec!["reference={name: formula, solution: {rho: 1}}".into()], "2 + t", REFERENCE)
        }
        ["cell_ratio", _] | ["pressure", _] | ["initial", _] | ["final_time"] => plain("2", ALL),
        ["grading", _] => plain("s^2", ALL),
        ["meshes"] => plain("[3, 4]", [true, false, false]),
        ["scheme" | "reference", "name"] => plain("rusanov", scheme),
        ["scheme" | "reference", "time_step"] => plain("sufficient", scheme),
        ["scheme" | "reference", "cfl" | "eta_factor"] => plain("1.25", scheme),
        ["scheme" | "reference", "eta"] => plain("local", scheme),
        ["scheme" | "reference", "tolerance"] => plain("1e-9", scheme),
        [block @ ("scheme" | "reference"), "dt_over_h"] => {
            (vec![format!("{block}.time_step=fixed"), format!("{key}=0.1")], "0.2", scheme)
        }
        ["reference", "cells"] | ["reference", "pressure", _] => plain("9", REFERENCE),
        ["solver", "command"] => (program(), "[b]", LEVELS),
        ["solver", "inputs"] => (program(), "[lib.rs, axis.rs]", LEVELS),
        ["solver", "templates"] => (program(), "[../Cargo.toml]", LEVELS),
        ["solver", "output"] => (program(), "other", LEVELS),
        ["solver", "table"] => (program(), "forces.csv", LEVELS),
        ["solver", "read", "values"] => (program(), "points", NONE),
        ["solver", "timeout"] => (program(), "5", NONE),
        ["solver", "recheck"] => (program(), "false", NONE),
        ["solver", "folder"] => (program(), "../core/src", LEVELS),
        ["solver", "read", flag] => {
            let value = match flag {
                "variables" => "[rho, u, v, w]",
                "coordinates" => "[a, b, c]",
                "shape" => "n,n,n",
                "centring" => "nodes",
                "binary" => "f4",
                "axis_order" => "vxyz",
                "layout" => "matrix",
                "pattern" => "a*",
                _ => "2",
            };
            let without_gas = [
                "pressure=",
                "initial=",
                "reference=",
                "meshes=[2, 4, 8]",
                "solver.read.gamma=1.5",
            ];
            let without_gas = without_gas.map(String::from).to_vec();
            match flag {
                "gamma" | "a" => ([program(), without_gas].concat(), value, ALL),
                _ => (program(), value, LEVELS),
            }
        }
        ["expect", "order" | "quantities"] => {
            (vec!["analysis.quantities.mass={integral: rho}".into()], "{mass: [1, 2]}", NONE)
        }
        ["expect", "error"] => plain("{rho: 1}", NONE),
        ["expect", "verdict"] => plain("converges-to-reference", NONE),
        ["expect", "hypotheses"] => (vec!["analysis.consistency=true".into()], "holds", NONE),
        ["analysis", "consistency"] => (vec!["reference.name=rusanov".into()], "true", LEVELS),
        ["analysis", "quantities"] => plain("{mass: {integral: rho}}", NONE),
        ["analysis", "region"] => plain("x < 0.5", NONE),
        ["analysis", "coarse_grain"] => plain("2", NONE),
        ["analysis", "snapshots"] => plain("[0.05]", ALL),
        ["analysis", "self_referenced"] => {
            (vec!["reference.name=rusanov".into()], "true", REFERENCE)
        }
        ["analysis", "norm"] => plain("integral", NONE),
        ["analysis", "norms" | "wasserstein"] => plain("[2]", NONE),
        ["analysis", "joint" | "defects" | "fields" | "vtk"] => plain("true", NONE),
        ["analysis", "histograms", "at"] | ["plots", "cut_through"] => plain("[0, 0, 0]", NONE),
        ["analysis", "histograms", "window"] => {
            (vec!["analysis.histograms.at=[0, 0, 0]".into()], "0.5", NONE)
        }
        ["tables"] => plain("{a: {columns: p.L1}}", NONE),
        ["figures"] => plain("{a: {field: rho}}", NONE),
        ["plots", "all"] => plain("true", NONE),
        ["plots", "font"] => plain("serif", NONE),
        ["plots", "format"] => plain("svg", NONE),
        ["plots", "width_mm"] => plain("100", NONE),
        ["plots", "font_size"] => plain("10", NONE),
        ["plots", "colour_map"] => plain("magma", NONE),
        ["plots", "derived" | "log_scale"] => plain("p", NONE),
        ["plots", "errors"] => plain("[E1, L2]", NONE),
        ["plots", "cut_along"] => plain("y", NONE),
        ["plots", "range", _]
        | ["published", "k" | "relative_entropy"]
        | ["published", "errors", _, _] => plain("[1, 2]", NONE),
        _ => panic!("say here which levels the new key `{key}` affects"),
    }
}

#[test]
fn every_key_affects_what_it_should() {
    let keys: Vec<String> = kconv_study::schema::keys().into_iter().map(|key| key.path).collect();
    let is_block = |key: &String| keys.iter().any(|other| other.starts_with(&format!("{key}.")));
    for key in keys.iter().filter(|key| !is_block(key)) {
        let (mut sets, value, expected) = change(key);
        let prints = |sets: &[String]| {
            fingerprints(
                &load(STUDY, &sets.iter().map(String::as_str).collect::<Vec<_>>()).unwrap(),
            )
        };
        let before = prints(&sets);
        sets.push(format!("{key}={value}"));
        let changed: Vec<bool> =
            before.iter().zip(prints(&sets)).map(|(before, after)| *before != after).collect();
        assert_eq!(changed, expected, "{key}");
    }
}

#[test]
fn spelling_and_unused_names_change_nothing() {
    let before = fingerprints(&load(STUDY, &[]).unwrap());
    for set in
        ["unused=x^3", "initial.rho=1+(1/2)*x", "initial.u=0", "scheme.cfl=0.5", "cell_ratio.x=1"]
    {
        assert_eq!(fingerprints(&load(STUDY, &[set]).unwrap()), before, "{set}");
    }
}
