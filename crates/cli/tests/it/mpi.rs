//! Runs on several ranks of this machine, over shared memory and the loopback interface alone.

use crate::support::{Outcome, SMALL, Scratch, signal};

fn mpirun(ranks: usize) -> String {
    format!(
        "env OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 mpirun -n {ranks} --host localhost:{ranks} --oversubscribe \
         --bind-to none --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 kconv run study.yaml"
    )
}

const BOX: &str = "
domain: {x: [0, 1], y: [0, 1], z: [0, 2]}
cell_ratio: {x: 0.5, y: 0.3}
grading: {z: (s + s^2)/2}
boundary: wall
pressure: {gamma: 2}
initial: {rho: 1 + 0.5*sin(3*x + 2*y + 4*z), u: 0.2*z, v: -0.1, w: 0.3*cos(x + z), samples: 2}
final_time: 0.1
meshes: [5, 18]
reference: {cells: 23}
analysis: {snapshots: [0.04]}
plots: {format: [], width_mm: 40, font_size: 4}
";

fn assert_same_on_1_to_4_ranks(study: &str, flags: &str) {
    let scratch = Scratch::with_study(study);
    let flags = format!("{flags} --consistency");
    scratch.run(&format!("kconv run study.yaml --out alone {flags}"));
    for ranks in 1..=4 {
        let outcome = scratch.run(&format!("{} --out {ranks} {flags}", mpirun(ranks)));
        assert_eq!(outcome.stdout.matches("Errors of rho\n").count(), 1);
        assert!(
            scratch
                .text(&format!("{ranks}/runs/reference/run.json"))
                .contains(&format!("\"ranks\": {ranks}"))
        );
        scratch.assert_same_numbers("alone", &ranks.to_string());
    }
}

#[test]
fn ranks_change_no_bit_in_2d() {
    let sizes = "--set 'meshes=[6, 13, 50]' --set reference.cells=67";
    assert_same_on_1_to_4_ranks(SMALL, sizes);
    assert_same_on_1_to_4_ranks(
        SMALL,
        &format!(
            "{sizes} --set 'boundary={{x: wall, y: periodic}}' --set scheme.time_step=sufficient"
        ),
    );
    assert_same_on_1_to_4_ranks(
        SMALL,
        "--set 'meshes=[330]' --set reference.cells=331 --set final_time=0.01 --threads 2",
    );
}

#[test]
fn ranks_change_no_bit_of_a_sequence_of_ensembles() {
    let sequence =
        "--set 'sequence={over: height, values: [0.4, 0.2, 0.1]}' --set meshes=16 --set reference=";
    assert_same_on_1_to_4_ranks(SMALL, sequence);
    let ensemble =
        "--set 'random={a: {uniform: [0, 1]}}' --set ensemble.samples=5 --set initial.v=a*h";
    let flags = format!("{sequence} {ensemble} --set analysis.snapshots=2");
    let scratch = Scratch::with_study(SMALL);
    scratch.run(&format!("kconv run study.yaml --out alone {flags}"));
    scratch.run(&format!("{} --out three {flags}", mpirun(3)));
    scratch.assert_same_numbers("alone", "three");
}

/// With rescued cells, a far field, forces, and uniform gas that is passed over.
#[test]
fn ranks_change_no_bit_of_the_full_system() {
    let full = "--set equations=euler --set 'pressure={gamma: 1.4}' --set scheme.reconstruction=weno5 --set initial.p=0.1";
    let apart = "--set 'initial.v=6*sign(y - 1)' --set 'boundary={x: far-field, y: periodic}'";
    assert_same_on_1_to_4_ranks(SMALL, &format!("{full} {apart}"));
    let uniform = "--set 'initial={rho: 1, p: 1 + (x + y < 0.2)}' --set boundary=periodic --set final_time=0.02";
    assert_same_on_1_to_4_ranks(SMALL, &format!("{full} {uniform} --set reference.cells=140"));
    let forces = "--set boundary=far-field --set gravity.z=-1 --set 'source.rho=t*z'";
    assert_same_on_1_to_4_ranks(BOX, &format!("{full} {forces}"));
    assert_same_on_1_to_4_ranks(BOX, forces);
}

#[test]
fn ranks_change_no_bit_of_the_split_scheme_or_of_characteristic_weno() {
    let full = "--set equations=euler --set 'pressure={gamma: 1.4}' --set 'initial.p=0.1 + 3*(x + y < 0.7)'";
    for scheme in ["integrator: hancock", "reconstruction: characteristic-weno5"] {
        let flags = format!("{full} --set 'scheme={{name: robust-hllc, {scheme}}}'");
        let apart = "--set 'initial.v=6*sign(y - 1)' --set 'boundary={x: far-field, y: periodic}'";
        assert_same_on_1_to_4_ranks(SMALL, &format!("{flags} {apart}"));
        assert_same_on_1_to_4_ranks(
            BOX,
            &format!("{flags} --set gravity.z=-1 --set 'source.rho=t*z'"),
        );
    }
}

#[test]
fn ranks_change_no_bit_under_viscosity_formulas_on_the_boundary_or_an_equilibrium() {
    assert_same_on_1_to_4_ranks(BOX, "--set viscosity.shear=0.05*h --set 'scheme={name: rusanov}'");
    let viscous = "--set viscosity.shear=0.05*h --set 'exterior={rho: 1 + t*x*y, wall: x + y < 1 and t > 0}' --set 'source.mx=-rho*u'";
    for scheme in [
        "'{name: semi-implicit}'",
        "'{name: hllc, integrator: hancock}' --set equilibrium.rho=1",
        "'{name: vfv}' --set equilibrium.rho=1",
    ] {
        let flags = format!("{viscous} --set scheme={scheme}");
        assert_same_on_1_to_4_ranks(
            SMALL,
            &format!(
                "{flags} --set 'boundary={{x: given, y: [no-slip, given]}}' --set walls.u=t*x"
            ),
        );
        assert_same_on_1_to_4_ranks(
            BOX,
            &format!("{flags} --set 'boundary={{x: no-slip, y: given, z: periodic}}'"),
        );
    }
}

#[test]
fn ranks_change_no_bit_in_3d() {
    for boundary in [
        "periodic",
        "'{x: outflow, y: periodic, z: [outflow, wall]}'",
        "'{x: periodic, y: wall, z: [wall, outflow]}'",
    ] {
        assert_same_on_1_to_4_ranks(BOX, &format!("--set boundary={boundary}"));
    }
}

#[test]
fn ranks_change_no_bit_in_stiff_solves() {
    let stiff = "--set 'initial={rho: \"if(y < 1 + 0.2*x, 1, 1e-4)\"}' --set 'scheme={time_step: fixed, dt_over_h: 0.5}'";
    assert_same_on_1_to_4_ranks(
        SMALL,
        &format!("{stiff} --set 'meshes=[24]' --set final_time=0.05"),
    );
}

#[test]
fn ranks_change_no_bit_in_multigrid_cycles() {
    let slow =
        "--set pressure.a=1e6 --set scheme.cfl=300 --set initial.rho=1 --set final_time=0.03";
    let sizes =
        "--set 'meshes=[13, 70]' --set 'reference={name: semi-implicit, cfl: 300, cells: 83}'";
    for boundary in ["wall", "periodic"] {
        assert_same_on_1_to_4_ranks(SMALL, &format!("{slow} {sizes} --set boundary={boundary}"));
    }
    assert_same_on_1_to_4_ranks(BOX, &format!("{slow} --set analysis="));
}

#[test]
fn an_error_on_one_rank_ends_all_with_one_message() {
    let scratch = Scratch::with_study(SMALL);
    for (flags, status, cause) in [
        ("--set 'initial.rho=1.9 - y'", 2, "must be positive"),
        ("--set reference.cfl=8 --set final_time=5", 1, "no longer finite"),
    ] {
        let outcome = scratch.shell(&format!("{} {flags}", mpirun(3))).failed(status, cause);
        assert_eq!(outcome.stderr.matches("error:").count(), 1, "{}", outcome.stderr);
    }
}

#[test]
fn a_killed_or_signalled_run_resumes_on_another_number_of_ranks() {
    let scratch = Scratch::with_study(
        &SMALL.replace("final_time: 0.2", "final_time: 6").replace("[6, 10, 16]", "[30]"),
    );
    scratch.run("kconv run study.yaml --out whole");
    for (name, before, after) in [("KILL", 3, 2), ("USR1", 2, 4)] {
        let launcher =
            scratch.spawn(&format!("{} --out {name} --checkpoint-every 0", mpirun(before)));
        scratch.wait_for(&format!("{name}/runs/30/checkpoint.bin"));
        let children =
            std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", launcher.id())).unwrap();
        // mpirun passes USR1 on to the ranks.
        signal(
            if name == "KILL" {
                children.split_whitespace().last().unwrap().parse().unwrap()
            } else {
                launcher.id()
            },
            name,
        );
        assert_eq!(Outcome::of(launcher).status, Some(if name == "KILL" { 137 } else { 130 }));
        let resumed = scratch.run(&format!("{} --out {name}", mpirun(after))).stderr;
        assert!(resumed.contains("resuming from the checkpoint"), "{name}: {resumed}");
        scratch.assert_same_numbers("whole", name);
    }
}

#[test]
fn ranks_share_the_samples_of_an_ensemble() {
    let scratch = Scratch::with_study(&crate::ensemble_runs::random_study());
    scratch.run("kconv run study.yaml --out alone");
    for ranks in [2, 3] {
        scratch.run(&format!("{} --out {ranks}", mpirun(ranks)));
        scratch.assert_same_numbers("alone", &ranks.to_string());
    }
    let failing =
        "--set ensemble.samples=40 --set 'reference.cfl=if(a > 0.47, 8, 0.9)' --set final_time=5";
    scratch.shell(&format!("{} {failing}", mpirun(3))).failed(1, "(a = 0.4");
}

#[test]
fn an_mpi_without_threads_is_refused() {
    let scratch = Scratch::with_study(SMALL);
    let command = mpirun(2)
        .replace("kconv run", &format!("{} kconv run", scratch.with_fault("single-thread")));
    scratch.shell(&command).failed(1, "MPI_THREAD_FUNNELED");
}

#[test]
fn ranks_change_no_bit_of_a_long_history() {
    let long =
        "--set 'meshes=[4]' --set reference.cells=16 --set final_time=200 --set boundary=periodic";
    assert_same_on_1_to_4_ranks(SMALL, long);
}
