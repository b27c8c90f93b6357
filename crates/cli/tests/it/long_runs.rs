//! Runs of more steps than are kept in memory.

use crate::support::{Outcome, Scratch, signal};

const STUDY: &str = "
equations: euler
domain: {x: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: 1 + 0.1*sin(2*pi*x), u: 0.3, p: 1}
final_time: 1000
meshes: [8]
scheme: {name: hll}
reference: {name: hll, cells: 16}
plots: {format: [], width_mm: 40, font_size: 4}
";

#[test]
fn a_long_history_is_whole_after_a_checkpoint_and_thinned_in_the_plots() {
    let scratch = Scratch::with_study(STUDY);
    scratch.run("kconv run study.yaml --out whole --set plots.all=true");
    let [steps, times, dts] =
        ["step", "time", "dt"].map(|name| scratch.column("whole/runs/reference/history.csv", name));
    assert!(
        steps.len() > 20_000 && steps.iter().enumerate().all(|(row, &step)| step == row as f64)
    );
    assert!((1..steps.len()).all(|row| (times[row - 1] + dts[row] - times[row]).abs() < 1e-9));
    let record = scratch.text("whole/runs/reference/run.json");
    assert!(record.contains(&format!("\"steps\": {}", steps.len() - 1)));
    let plotted = scratch.column("whole/plots/entropy.csv", "time");
    assert!(plotted.len() <= 20_002 && plotted.last() == Some(&1000.0));

    let command = "kconv run study.yaml --out stopped --set final_time=2e4 --only reference";
    let child = scratch.spawn(&format!("{command} --checkpoint-every 0.05"));
    let checkpoint = scratch.path("stopped/runs/reference/checkpoint.bin");
    scratch.wait_for("stopped/runs/reference/checkpoint.bin");
    while checkpoint.metadata().unwrap().len() < 2_000_000 {
        std::thread::yield_now();
    }
    signal(child.id(), "TERM");
    Outcome::of(child).failed(130, "interrupted");
    assert!(scratch.run(command).stderr.contains("resuming"));
    scratch.run(&command.replace("stopped", "straight"));
    scratch.assert_same_numbers("straight", "stopped");
}

/// The most memory that the command held, in kilobytes.
#[cfg(target_os = "linux")]
fn peak(scratch: &Scratch, command: &str) -> u64 {
    let mut child = scratch.spawn(&format!("{command} > /dev/null 2>&1"));
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak = line.map_or(peak, |line| line.trim_end_matches("kB").trim().parse().unwrap());
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success());
    peak
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_does_not_grow_with_the_steps() {
    let scratch = Scratch::with_study(STUDY);
    let [short, long] = [2e3, 1e4].map(|end| {
        peak(&scratch, &format!("kconv run study.yaml --threads 1 --set final_time={end}"))
    });
    // The rows that the long run has more would take 30 MB.
    assert!(long < short + 15_000, "{short} kB and {long} kB");
}
