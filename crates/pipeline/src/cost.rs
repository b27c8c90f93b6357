//! The time and the disk space that a sample of an ensemble takes.

use std::time::{Duration, Instant};

use kconv_study::{Case, GasCase, Level, Member, Problem};

use crate::trial::Trial;

/// A folder, a record and a lock, and the last block of the state.
const BYTES_BESIDE_THE_STATE: f64 = 3.0 * 4096.0;
/// A larger level is timed on a coarser mesh of about this many cells.
const TIMED_CELLS: f64 = 65_536.0;
const TIMED_FOR: Duration = Duration::from_millis(30);

pub fn bytes_of_a_sample(case: &Case, member: Member) -> f64 {
    let values = member.cell_count() * case.stored_variables() as f64;
    let states = 1 + case.analysis.snapshots.len();
    values * (states * size_of::<f64>()) as f64 + BYTES_BESIDE_THE_STATE
}

/// For one cell and step, on one thread of this machine. Zero if the level takes no steps, or fails at once.
pub fn seconds_of_an_update(case: &GasCase, level: &Level) -> Result<f64, Problem> {
    let Some(Trial { mut run, .. }) = Trial::start(&case.flow, level, TIMED_CELLS)? else {
        return Ok(0.0);
    };
    // The last of the steps counts, since the first ones meet more uniform gas.
    let start = Instant::now();
    let mut last = Duration::ZERO;
    while start.elapsed() < TIMED_FOR && !run.has_reached(case.flow.final_time) {
        let step = Instant::now();
        if run.step_towards(case.flow.final_time).is_err() {
            break;
        }
        last = step.elapsed();
    }
    Ok(last.as_secs_f64() / run.scheme().slab().grid.mesh.cell_count() as f64)
}
