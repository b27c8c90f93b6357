//! How much memory a level needs, and how much there is.

use std::path::Path;

use kconv_core::grid::GHOST;
use kconv_core::simd::MAX_LANES;
use kconv_core::slab::useful_ranks;
use kconv_study::{Case, GasCase, Level, Member};

use kconv_schemes::{bytes_per_cell, working_planes_per_thread};

const VALUE_BYTES: f64 = size_of::<f64>() as f64;
/// The program itself, and its buffers.
const BASE_BYTES: f64 = 40e6;
/// Each thread draws one figure at a time.
const FIGURE_BYTES: f64 = 100e6;

pub fn planes(cells: &[usize]) -> usize {
    if cells.len() == 1 { 1 } else { cells[cells.len() - 1] }
}

/// Bytes for each of `ranks` ranks to make a level.
pub fn to_make(case: &Case, member: Member, ranks: usize, threads: usize) -> f64 {
    match member {
        Member::Gas(gas, level) => to_solve(gas, level, ranks, threads),
        // As it is read, turned and stored. What a program itself takes is not known.
        Member::Outside(_) => {
            BASE_BYTES + 3.0 * VALUE_BYTES * member.cell_count() * case.stored_variables() as f64
        }
    }
}

pub fn to_solve(case: &GasCase, level: &Level, ranks: usize, threads: usize) -> f64 {
    let dims = case.flow.dims();
    let row = (level.cells[0].next_multiple_of(MAX_LANES) + MAX_LANES) as f64;
    let plane = if dims == 3 { row * (level.cells[1] + 2 * GHOST) as f64 } else { row };
    let own_planes = planes(&level.cells).div_ceil(useful_ranks(planes(&level.cells), ranks));
    let ghost_planes = if dims == 1 { 0 } else { 2 * GHOST };
    let working_planes = working_planes_per_thread(&case.flow, level) * threads.min(own_planes);
    let stored_cells = plane * (own_planes + ghost_planes + working_planes) as f64;

    let for_snapshots = if case.snapshots.is_empty() { 0 } else { (3 + dims) * size_of::<f64>() };
    let geometry = 16.0 * VALUE_BYTES * row;
    BASE_BYTES
        + geometry
        + stored_cells * (bytes_per_cell(&case.flow, level) + for_snapshots) as f64
}

/// The analysis holds a few rows of each level for each thread, and never a whole level.
pub fn to_analyse(case: &Case, threads: usize) -> f64 {
    let dims = case.dims();
    let members = case.members();
    let threads = threads as f64;
    let cell = case.variables.len() as f64 * VALUE_BYTES;
    let longest_row = members.iter().map(|own| own.cells()[0]).max().unwrap_or(0) as f64;
    let readers = if dims == 1 { 4.0 } else { threads };
    let rows = readers * 4.0 * members.len() as f64 * longest_row * cell;
    let figures = threads.min(16.0) * FIGURE_BYTES;

    // An ensemble's means and variances are held, and each thread has two tiles of all samples.
    let of_ensemble = case.ensemble.map_or(0.0, |ensemble| {
        let cells: f64 = members.iter().map(|own| own.cell_count()).sum();
        let tiles = (4e4 * ensemble.samples as f64).min(3e8);
        2.0 * cells * cell + threads * tiles
    });
    3.0 * BASE_BYTES + rows + figures + of_ensemble
}

/// Bytes that this process can still get; none if the system does not say.
pub fn available() -> Option<f64> {
    available_under(Path::new("/"))
}

/// The number after `key` at the start of a line.
fn number_in(path: &Path, key: &str) -> Option<f64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

/// The least of the free memory, what each enclosing control group leaves, and the process's limits.
fn available_under(root: &Path) -> Option<f64> {
    let mut limits = vec![
        number_in(&root.join("proc/meminfo"), "MemAvailable:").map(|kilobytes| 1024.0 * kilobytes),
    ];
    for (limit, used) in [("Max address space", "VmSize:"), ("Max data size", "VmData:")] {
        let used = 1024.0 * number_in(&root.join("proc/self/status"), used).unwrap_or(0.0);
        limits.push(number_in(&root.join("proc/self/limits"), limit).map(|limit| limit - used));
    }
    for line in std::fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default().lines() {
        let (mount, [limit, usage, prefix], group) = match line.splitn(3, ':').collect::<Vec<_>>()[..]
        {
            [_, "", group] => ("sys/fs/cgroup", ["memory.max", "memory.current", ""], group),
            [_, "memory", group] => (
                "sys/fs/cgroup/memory",
                ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_"],
                group,
            ),
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/'))
            .ancestors()
            .map(|group| root.join(mount).join(group))
        {
            // Cached files count as used, but are given up on demand.
            let cached = ["active_file", "inactive_file"]
                .map(|kind| number_in(&folder.join("memory.stat"), &format!("{prefix}{kind} ")));
            let used = number_in(&folder.join(usage), "").unwrap_or(0.0)
                - cached.into_iter().flatten().sum::<f64>();
            limits.push(number_in(&folder.join(limit), "").map(|limit| limit - used.max(0.0)));
        }
    }
    limits.into_iter().flatten().reduce(f64::min).map(|bytes| bytes.max(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_containers_limit_counts() {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };
        assert_eq!(available_under(root.path()), None);
        write("proc/meminfo", "MemTotal: 9 kB\nMemAvailable: 1000 kB\n");
        write("proc/self/cgroup", "0::/job/step\n");
        write("sys/fs/cgroup/job/step/memory.max", "max\n");
        assert_eq!(available_under(root.path()), Some(1_024_000.0));
        write("sys/fs/cgroup/job/memory.max", "5000\n");
        write("sys/fs/cgroup/job/memory.current", "3000\n");
        write("sys/fs/cgroup/job/memory.stat", "active_file 400\ninactive_file 600\n");
        assert_eq!(available_under(root.path()), Some(3000.0));
        write("proc/self/cgroup", "4:memory:/elsewhere\n");
        write("sys/fs/cgroup/memory/memory.limit_in_bytes", "700\n");
        assert_eq!(available_under(root.path()), Some(700.0));
    }
}
