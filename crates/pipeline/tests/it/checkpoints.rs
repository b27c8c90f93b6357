//! A run that is stopped and resumed, with snapshots, against one that is not.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use kconv_pipeline::{Error, Observer, SolveOptions, Study};

/// Of the level 24.
fn assert_stops_leave_no_trace(text: &str, sets: &[&str]) {
    /// Stops after three steps.
    struct Impatient(AtomicUsize);

    impl Observer for Impatient {
        fn advanced(&self, _: &str, _: f64) {
            self.0.fetch_add(1, Relaxed);
        }

        fn should_stop(&self) -> bool {
            self.0.load(Relaxed) > 3
        }
    }

    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    let read = |name: &str| std::fs::read(path(name)).unwrap();
    let mut options = SolveOptions::default();
    options.only = Some("24".into());
    let study = |more: &[&str]| {
        let all = [sets, more, &["analysis.consistency=true"]].concat();
        Study::parse("study.yaml", text, &all).unwrap()
    };
    kconv_pipeline::solve(&study(&[]), path("whole"), &options, &()).unwrap();

    let with_snapshots = study(&["analysis.snapshots=5"]);
    let mut stops = 0;
    while let Err(error) =
        kconv_pipeline::solve(&with_snapshots, path("pieces"), &options, &Impatient(0.into()))
    {
        assert_eq!(error, Error::Stopped);
        stops += 1;
    }
    assert!(stops > 2);
    let [whole, pieces] = ["whole", "pieces"].map(|name| {
        let record = read(&format!("{name}/runs/24/run.json"));
        serde_json::from_slice::<serde_json::Value>(&record).unwrap()["weak_form"].take()
    });
    assert!(whole.is_object() && whole == pieces, "{sets:?}");
    for file in ["state.npy", "history.csv"] {
        assert!(
            read(&format!("whole/runs/24/{file}")) == read(&format!("pieces/runs/24/{file}")),
            "{file}, {sets:?}"
        );
    }
}

#[test]
fn nothing_of_the_terms_the_boundaries_or_an_equilibrium_is_lost_in_a_checkpoint() {
    let text = "
domain: {x: [0, 1], y: [0, 1]}
boundary: {x: given, y: no-slip}
exterior: {rho: 1 - y/2 + 0.1*sin(9*t), wall: x > 0.5 and y < 0.5}
walls: {u: y*sin(7*t)}
pressure: {gamma: 2}
gravity: {y: -1}
viscosity: {shear: 0.1*h}
source: {mx: -t*rho*u}
initial: {rho: 1 - y/2, u: 0.1*sin(5*y)}
final_time: 0.35
meshes: [24]
";
    assert_stops_leave_no_trace(text, &[]);
    for scheme in
        ["scheme={name: hllc, integrator: hancock}", "scheme={name: hll, reconstruction: weno5}"]
    {
        assert_stops_leave_no_trace(text, &[scheme, "equilibrium.rho=1 - y/2"]);
    }
}

const SPLIT: &str = "
equations: euler
domain: {x: [0, 1], y: [0, 1]}
boundary: {x: far-field, y: periodic}
pressure: {gamma: 1.4}
gravity: {y: -0.5}
initial: {rho: 1 + 0.5*sin(5*x + 2*pi*y), u: 0.3, p: 1 + 9*(x + 0.3*y < 0.4)}
final_time: 0.1
meshes: [24]
scheme: {name: robust-hllc, integrator: hancock}
";

/// A run that stops after an odd number of steps must go on with the axes in the other order.
#[test]
fn the_split_scheme_keeps_its_order_of_axes() {
    assert_stops_leave_no_trace(SPLIT, &[]);
}
