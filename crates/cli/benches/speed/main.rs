//! `make bench`. Machines are noisy, so every figure is a ratio of two timings taken in turn, and
//! the median of several such pairs. Arguments pick sections by name.

mod cells;
mod commands;
mod consistency;

use std::hint::black_box;
use std::time::Instant;

use kconv_core::buffer::Buffer;
use kconv_core::dispatch;
use kconv_core::grid::GHOST;
use kconv_core::ranks::Alone;
use kconv_core::simd::*;
use kconv_core::slab::Slab;
use kconv_core::time_loop::Run;
use kconv_pipeline::{SolveOptions, Study};
use kconv_study::GasCase;
use rayon::prelude::*;

const ROUNDS: usize = 15;
const SCHEMES: [(&str, &str); 2] =
    [("Rusanov", "scheme={name: rusanov}"), ("semi-implicit", "scheme.name=semi-implicit")];

fn case(study: &str, sets: &[&str]) -> GasCase {
    Study::shipped(study, sets).unwrap().0.cases.remove(0).gas.remove(0)
}

/// Kelvin–Helmholtz on k cells an axis. In 3D the layers are extended along z, and in 1D cut across.
fn layers(scheme: &str, dims: usize, k: usize) -> GasCase {
    let shape: &[&str] = match dims {
        1 => &["domain.y=", "initial={rho: 'if(abs(x) < 0.25, 2, 1)'}"],
        2 => &[],
        _ => &["domain.z=[-0.5, 0.5]"],
    };
    case(
        "kelvin-helmholtz",
        &[&[scheme, &format!("meshes=[{k}]"), "reference=", "initial.samples=2"], shape].concat(),
    )
}

/// With `threads` none, the work is divided as kconv divides it.
fn start(case: &GasCase, isa: Isa, threads: Option<usize>) -> Run<'static> {
    let slab =
        Slab::new(case.flow.mesh(&case.levels[0]).unwrap(), case.flow.sides.clone(), isa, &Alone);
    let slab = if let Some(threads) = threads { slab.in_chunks(threads) } else { slab };
    let mut scheme = kconv_schemes::on_slab(&case.flow, &case.levels[0], slab).unwrap();
    kconv_schemes::set_initial_state(&mut *scheme, &case.flow).unwrap();
    Run::start(scheme).unwrap()
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Gives nanoseconds for a cell and one call of `work`, from calls for about a tenth of a second.
fn timer(cells: usize, mut work: impl FnMut()) -> impl FnMut() -> f64 {
    move || {
        work();
        let start = Instant::now();
        let mut calls = 0;
        while calls < 2 || start.elapsed().as_secs_f64() < 0.1 {
            work();
            calls += 1;
        }
        1e9 * start.elapsed().as_secs_f64() / (calls * cells) as f64
    }
}

/// A run that reaches its final time goes on beyond it.
fn step_timer(case: &GasCase, isa: Isa, threads: Option<usize>) -> impl FnMut() -> f64 + use<> {
    let mut run = start(case, isa, threads);
    timer(case.levels[0].cell_count() as usize, move || run.step_towards(run.time() + 1.0).unwrap())
}

/// One copy: read three f64 a cell and write three, on 1024² cells, in the memory that fields use.
/// Each timing is the best of 30.
fn copy_timer(threads: usize) -> impl FnMut() -> f64 {
    const CELLS: usize = 1024 * 1024;
    let [mut from, mut to] = [0; 2].map(|_| Buffer::<f64>::zeroed(GHOST + 3 * CELLS));
    let part = 3 * CELLS / threads;
    let isa = Isa::best();
    from.fill(1.0);
    let mut once = move || {
        to[GHOST..].par_chunks_mut(part).zip(from[GHOST..].par_chunks(part)).for_each(
            |(to, from)| {
                let one = black_box(1.0);
                dispatch!(isa, simd => copy(simd, from, to, one))
            },
        );
        std::mem::swap(&mut from, &mut to);
    };
    move || (0..30).map(|_| seconds(&mut once)).fold(f64::INFINITY, f64::min) * 1e9 / CELLS as f64
}

#[inline(always)]
fn copy<S: Simd>(simd: S, from: &[f64], to: &mut [f64], one: f64) {
    for x in vectors::<S>(from.len()) {
        store(to, x, load(simd, from, x) * one);
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The medians of the first, of the second, and of their ratio.
fn compare(mut first: impl FnMut() -> f64, mut second: impl FnMut() -> f64) -> [f64; 3] {
    let pairs: Vec<_> =
        (0..ROUNDS).map(|_| [first(), second()]).map(|[a, b]| [a, b, a / b]).collect();
    [0, 1, 2].map(|column| median(pairs.iter().map(|pair| pair[column]).collect()))
}

fn steps() {
    println!("Kelvin–Helmholtz on 1024², ns for a cell and step");
    for isa in Isa::available() {
        for (name, scheme) in SCHEMES {
            for threads in [1, 2] {
                let [step, copy, copies] = compare(
                    step_timer(&layers(scheme, 2, 1024), isa, Some(threads)),
                    copy_timer(threads),
                );
                println!(
                    "  {name:<14}{:<9}{threads} thread(s) {step:>7.2} ns {copies:>6.1} copies of {copy:.2} ns",
                    isa.name()
                );
            }
        }
    }
}

fn exponents() {
    println!("The time of a step on 1024² and one thread, over that with γ = 5/3");
    for (name, scheme) in SCHEMES {
        let timer = |gamma: &str| {
            let sets = [scheme, gamma, "meshes=[1024]", "reference=", "initial.samples=2"];
            step_timer(&case("kelvin-helmholtz", &sets), Isa::best(), Some(1))
        };
        for gamma in ["2", "1.4", "1.3"] {
            let ratio =
                compare(timer(&format!("pressure.gamma={gamma}")), timer("pressure.gamma=5/3"))[2];
            println!("  {name:<14}γ = {gamma:<5}{ratio:.2}");
        }
    }
}

fn viscosity() {
    println!("The time of a viscous step on one thread, over that of an inviscid one");
    let barotropic = ["equations=barotropic", "initial.p="];
    let schemes: [(&str, &[&str]); 6] = [
        ("{name: hllc, reconstruction: mc}", &[]),
        ("{name: hllc, integrator: hancock}", &[]),
        ("{name: hllc, reconstruction: weno5}", &[]),
        ("{name: vfv}", &[]),
        ("{name: semi-implicit}", &barotropic),
        ("{name: rusanov}", &barotropic),
    ];
    for (scheme, system) in schemes {
        let ratio = |shape: &[&str]| {
            let timer = |viscosity: &str| {
                let scheme = format!("scheme={scheme}");
                let sets = [&[&scheme, viscosity, "analysis=", "initial.samples=1"], system, shape]
                    .concat();
                step_timer(&case("viscous-kelvin-helmholtz", &sets), Isa::best(), Some(1))
            };
            compare(timer("viscosity={shear: 1e-5}"), timer("viscosity="))[2]
        };
        let [in_2d, in_3d] =
            [&["meshes=[512]"][..], &["meshes=[64]", "domain.z=[0, 1]"]].map(ratio);
        println!("  {scheme:<38}512²: {in_2d:.2}   64³: {in_3d:.2}");
    }
}

fn threads() {
    println!("Speed on two threads over that on one");
    let spin = |threads: usize| {
        let chains = move |_| {
            black_box((0..400_000 / threads).fold(1.0, |x: f64, _| x.mul_add(black_box(0.5), 1.0)))
        };
        timer(1, move || _ = black_box((0..threads).into_par_iter().map(chains).sum::<f64>()))
    };
    println!("  {:<30}{:.2}", "arithmetic alone", compare(spin(1), spin(2))[2]);
    println!("  {:<30}{:.2}", "one copy", compare(copy_timer(1), copy_timer(2))[2]);
    for (name, scheme) in SCHEMES {
        for (dims, k) in [(1, 4096), (2, 64), (2, 224), (2, 512), (2, 1024), (2, 2048)] {
            let [one, two] = [Some(1), None]
                .map(|threads| step_timer(&layers(scheme, dims, k), Isa::best(), threads));
            println!("  {:<30}{:.2}", format!("{name}, {dims}D, k = {k}"), compare(one, two)[2]);
        }
    }
}

fn growth() {
    println!("Time for a cell and step, on two threads");
    for (name, scheme) in SCHEMES {
        for ((dims, k), base) in [((2, 4096), 512), ((3, 128), 1448)] {
            let [large, small] = [(dims, k), (2, base)]
                .map(|(dims, k)| step_timer(&layers(scheme, dims, k), Isa::best(), None));
            let [large, small, ratio] = compare(large, small);
            println!(
                "  {name:<14}{dims}D, k = {k:<5}{large:>7.2} ns, {ratio:.2} times the {small:.2} ns of 2D, k = {base}"
            );
        }
    }
}

fn low_mach() {
    let solve_in = |depth: &str, stiffness: f64, k: usize, end: f64| {
        let cfl = format!("scheme.cfl={}", stiffness.sqrt() / 2.0);
        let sets = [
            &format!("stiffness={stiffness}"),
            &cfl,
            &format!("meshes=[{k}]"),
            "initial.samples=2",
            depth,
        ];
        let mut run = start(&case("low-mach-vortex", &sets), Isa::best(), Some(1));
        (seconds(|| run.advance_to(end).unwrap()), run.summary())
    };
    let solve = |stiffness, k, end| solve_in("domain.z=", stiffness, k, end);
    println!("The low-Mach vortex on 256² to t = 0.05, on one thread");
    for stiffness in [1e4, 1e6, 1e8] {
        let [time, _, ratio] =
            compare(|| solve(stiffness, 256, 0.05).0, || solve(1e2, 256, 0.05).0);
        let steps = solve(stiffness, 256, 0.05).1.steps;
        println!(
            "  a = {stiffness:e}: {steps} steps in {time:.2} s, {ratio:.2} times as long as with a = 1e2"
        );
    }
    let in_3d = |stiffness| solve_in("domain.z=[-0.5, 0.5]", stiffness, 64, 0.1).0;
    let [.., ratio] = compare(|| in_3d(1e8), || in_3d(1e2));
    println!("  on 64³ to t = 0.1, a = 1e8 takes {ratio:.2} times as long as a = 1e2");
    println!("Multigrid cycles a step, with a = 1e8");
    for k in [128, 256, 512, 1024, 2048] {
        let summary = solve(1e8, k, 3.0 / k as f64).1;
        println!("  k = {k:<5}{:.1}", summary.linear_iterations as f64 / summary.steps as f64);
    }
}

fn sweeps() {
    println!("Solving a sweep on two threads over that on one");
    let small = ["meshes=[32, 64, 128]", "reference.cells=192", "sweep={pressure.a: [1, 2, 3, 4]}"];
    for (name, sets) in
        [("delta-shock", &[][..]), ("kelvin-helmholtz", &small), ("mach-sweep", &[])]
    {
        let solve = |threads| {
            let study = Study::shipped(name, sets).unwrap();
            let mut options = SolveOptions::default();
            options.threads = Some(threads);
            move || {
                let scratch = tempfile::tempdir().unwrap();
                seconds(|| kconv_pipeline::solve(&study, &scratch, &options, &()).unwrap())
            }
        };
        let [one, _, ratio] = compare(solve(1), solve(2));
        println!("  {name:<18}{ratio:.2}, from {one:.2} s");
    }
}

fn resident_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: f64 = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(1024.0 * kilobytes)
}

fn memory() {
    println!("Resident bytes for a cell, on 2048²");
    for (name, scheme) in SCHEMES {
        let Some(before) = resident_bytes() else { return };
        let mut run = start(&layers(scheme, 2, 2048), Isa::best(), None);
        for _ in 0..2 {
            run.step_towards(1.0).unwrap();
        }
        println!(
            "  {name:<14}{:.0}",
            (resident_bytes().unwrap_or(f64::NAN) - before) / 2048.0_f64.powi(2)
        );
    }
}

fn overhead() {
    println!("What kconv adds to one run of a program, over 1,000 samples on two meshes");
    let text = "domain: {x: [0, 1]}\nfinal_time: 1\nmeshes: [8, 16]\nensemble: {samples: 1000}\n\
                solver: {command: [sh, -c, 'seq {k} > u.txt # {sample}'], output: u.txt}";
    let study = Study::parse("trivial.yaml", text, &[]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut options = kconv_pipeline::SolveOptions::default();
    options.allow_commands = true;
    let start = Instant::now();
    kconv_pipeline::solve(&study, folder.path(), &options, &()).unwrap();
    let whole = start.elapsed().as_secs_f64();
    let start = Instant::now();
    for _ in 0..2000 {
        let mut bare = std::process::Command::new("sh");
        assert!(
            bare.args(["-c", "seq 8 > u.txt"])
                .current_dir(folder.path())
                .status()
                .unwrap()
                .success()
        );
    }
    let [whole, bare] = [whole, start.elapsed().as_secs_f64()].map(|seconds| seconds / 2.0);
    println!("  {:.1} ms, beside the {bare:.1} ms of the program itself", whole - bare);
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(2).use_current_thread().build_global().unwrap();
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let sections: [(&str, fn()); 13] = [
        ("memory", memory),
        ("steps", steps),
        ("exponents", exponents),
        ("viscosity", viscosity),
        ("threads", threads),
        ("overhead", overhead),
        ("growth", growth),
        ("low-mach", low_mach),
        ("sweeps", sweeps),
        ("cells", cells::run),
        ("consistency", consistency::run),
        ("studies", commands::beside_their_steps),
        ("commands", commands::beside_another_build),
    ];
    for (_, run) in sections
        .into_iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name))
    {
        run();
    }
}
