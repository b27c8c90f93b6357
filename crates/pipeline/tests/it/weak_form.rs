//! The residual of the weak form, against a plain sum over cells and snapshots, and with forces.

use std::f64::consts::PI;
use std::path::Path;

use kconv_pipeline::{AnalyseOptions, Results, Writes, analyse};

use crate::sequences::column;
use crate::tubes::{measured, outcomes, reasons};

const K: usize = 12;
const LENGTHS: [f64; 3] = [2.0, 1.0, 1.5];
const END: f64 = 0.1;
const SNAPSHOTS: usize = 8;

fn read_state(path: &Path) -> Vec<f64> {
    let bytes = std::fs::read(path).unwrap();
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    bytes[start..].as_chunks().0.iter().map(|&word| f64::from_le_bytes(word)).collect()
}

/// For each variable, on K cells along each axis. The gas has γ = 1.4, and a = 1 if it is barotropic.
fn plain_residuals(states: &[Vec<f64>], dims: usize) -> Vec<f64> {
    let cells = K.pow(dims as u32);
    let variables = states[0].len() / cells;
    // The mean over a cell of a mode, or of its derivative along one axis.
    let mode = |modes: usize, cell: usize, derivative: Option<usize>| -> f64 {
        let factor = |axis: usize| {
            let wave = PI * (modes / 4usize.pow(axis as u32) % 4 + 1) as f64;
            let index = cell / K.pow(axis as u32) % K;
            let [low, high] = [index, index + 1].map(|edge| wave * edge as f64 / K as f64);
            let of_value = (low.cos() - high.cos()) / wave;
            K as f64
                * if derivative == Some(axis) {
                    (high.sin() - low.sin()) / LENGTHS[axis]
                } else {
                    of_value
                }
        };
        (0..dims).map(factor).product()
    };
    let flux = |state: &[f64], cell: usize, variable: usize, axis: usize| {
        let of = |variable: usize| state[variable * cells + cell];
        let kinetic: f64 = (1..=dims).map(|own| 0.5 * of(own) * of(own) / of(0)).sum();
        let p =
            if variables == 2 + dims { 0.4 * (of(1 + dims) - kinetic) } else { of(0).powf(1.4) };
        let u = of(1 + axis) / of(0);
        of(variable) * u
            + if variable == 1 + axis {
                p
            } else if variable == 1 + dims {
                p * u
            } else {
                0.0
            }
    };
    let residual = |variable: usize, modes: usize| {
        let of_cell = |cell: usize| {
            let change =
                states[SNAPSHOTS][variable * cells + cell] - states[0][variable * cells + cell];
            let mut sum = change * mode(modes, cell, None);
            for axis in 0..dims {
                let weighted = |(number, state): (usize, &Vec<f64>)| {
                    let weight =
                        if number.is_multiple_of(SNAPSHOTS) { 1.0 } else { [2.0, 4.0][number % 2] };
                    weight * END / (3 * SNAPSHOTS) as f64 * flux(state, cell, variable, axis)
                };
                sum -= states.iter().enumerate().map(weighted).sum::<f64>()
                    * mode(modes, cell, Some(axis));
            }
            sum / cells as f64
        };
        (0..cells).map(of_cell).sum::<f64>().abs()
    };
    let largest = |variable| {
        (0..4usize.pow(dims as u32)).map(|own| residual(variable, own)).fold(0.0, f64::max)
    };
    (0..variables).map(largest).collect()
}

fn flow(dims: usize, is_full: bool) -> String {
    let axes = ["x: [-1, 1]", "y: [0, 1]", "z: [1, 2.5]"][..dims].join(", ");
    let phase = ["2*x", "3*y", "z"][..dims].join(" + ");
    let velocity = ["u: 0.3*cos(s)", "v: 0.2*sin(2*s)", "w: -0.1*s"][..dims].join(", ");
    let (equations, p) =
        if is_full { ("euler", ", p: 1 + 0.4*cos(s)") } else { ("barotropic", "") };
    format!(
        "equations: {equations}\npressure: {{gamma: 1.4}}\ndefine: {{s: {phase}}}\ndomain: {{{axes}}}\nboundary: outflow\n\
         initial: {{rho: 1 + 0.3*sin(s), {velocity}{p}, samples: 2}}\nfinal_time: {END}\nmeshes: [{K}]\n\
         scheme: {{name: rusanov, cfl: 0.05}}\nreference: {{name: hll, cells: {K}}}"
    )
}

#[test]
fn snapshots_give_the_plain_sum_and_the_run_itself_gives_about_the_same() {
    for (dims, is_full) in [1, 2, 3].into_iter().flat_map(|dims| [(dims, false), (dims, true)]) {
        let folder = tempfile::tempdir().unwrap();
        let text = flow(dims, is_full);
        let gathered = measured(&text, &["analysis.consistency=true"], folder.path());
        measured(&text, &[&format!("analysis.snapshots={SNAPSHOTS}")], folder.path());
        let mut options = AnalyseOptions::default();
        options.writes = Writes::Nothing;
        options.changes.options.insert("consistency".into(), true.into());
        let from_snapshots = analyse(&folder, &options, &()).unwrap();

        let names =
            (0..SNAPSHOTS).map(|own| format!("snapshots/{own:04}.npy")).chain(["state.npy".into()]);
        let states: Vec<_> =
            names.map(|name| read_state(&folder.path().join(format!("runs/{K}/{name}")))).collect();
        let expected = plain_residuals(&states, dims);
        for (results, tolerance) in [(&from_snapshots, 1e-10), (&gathered, 3e-3)] {
            let found = column(results, "consistency", "residual");
            assert_eq!(found.len(), expected.len());
            for (found, expected) in found.iter().zip(&expected) {
                assert!((found / expected - 1.0).abs() < tolerance, "{text}: {found}, {expected}");
            }
        }
    }
}

const WAVE: &str = "
domain: {x: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: 1 + 0.2*sin(2*pi*x), u: 0.3*cos(2*pi*x)}
final_time: 0.1
meshes: [32, 64, 128, 256]
scheme: {name: hll, reconstruction: weno5}
analysis: {consistency: true, self_referenced: true}
";

/// Of each variable, over the last two octaves.
fn mean_orders(results: &Results) -> Vec<f64> {
    column(results, "consistency", "order").chunks(4).map(|own| 0.5 * (own[2] + own[3])).collect()
}

/// A term that the residual did not count would leave it at that term's size.
#[test]
fn every_term_counts_in_the_run_and_in_the_snapshots() {
    let terms = [
        "gravity={x: -2}",
        "source={rho: 0.5*cos(2*pi*x + 20*t), mx: t*sin(4*pi*x)}",
        "source={rho: 1 - rho, mx: -3*rho*u}",
        "viscosity={shear: 0.01}",
    ];
    for term in terms {
        for system in [&[][..], &["equations=euler", "initial.p=1"]] {
            let folder = tempfile::tempdir().unwrap();
            let sets = [&[term], system].concat();
            let gathered = measured(WAVE, &sets, folder.path());
            let with_snapshots =
                [&sets[..], &["analysis={snapshots: 32, self_referenced: true}"]].concat();
            measured(WAVE, &with_snapshots, folder.path());
            let mut options = AnalyseOptions::default();
            options.writes = Writes::Nothing;
            options.changes.options.insert("consistency".into(), true.into());
            // Snapshots do not show the viscous flux through the boundary, which costs an order.
            for (results, least) in
                [(gathered, 1.5), (analyse(&folder, &options, &()).unwrap(), 1.0)]
            {
                let orders = mean_orders(&results);
                assert!(orders.iter().all(|&order| order > least), "{sets:?}: {orders:?}");
                assert_eq!(outcomes(&results), ["holds"; 3], "{sets:?}: {}", reasons(&results));
            }
        }
    }
}

#[test]
fn a_viscosity_that_vanishes_is_a_part_of_the_residual() {
    for shear in ["h", "0.01 + h"] {
        let folder = tempfile::tempdir().unwrap();
        let results = measured(WAVE, &[&format!("viscosity.shear={shear}")], folder.path());
        let [of_mass, of_momentum] = mean_orders(&results)[..] else { panic!() };
        assert!((of_mass - 2.0).abs() < 0.15 && (of_momentum - 1.0).abs() < 0.1, "{of_momentum}");
    }
}

#[test]
fn an_ensemble_has_the_residual_of_its_worst_sample() {
    let random = ["random={a: {uniform: [0.1, 0.3]}}", "initial.rho=1 + a*sin(2*pi*x)"];
    let residuals = |set: &str| {
        let folder = tempfile::tempdir().unwrap();
        column(
            &measured(WAVE, &[&random[..], &[set]].concat(), folder.path()),
            "consistency",
            "residual",
        )
    };
    let samples = [0, 1, 2].map(|sample| residuals(&format!("ensemble.sample={sample}")));
    for (row, found) in residuals("ensemble.samples=3").into_iter().enumerate() {
        assert_eq!(found, samples.iter().map(|own| own[row]).fold(0.0, f64::max));
    }
}
