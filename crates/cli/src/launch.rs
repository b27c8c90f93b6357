//! How this process was started, and the ranks and threads that it works with.
//!
//! A task farm sets the same variables as an MPI launcher. So they only say whether to ask MPI, and
//! a process that MPI does not join to others does its whole command by itself.

use std::cell::Cell;

use kconv_core::ranks::{Alone, Ranks};
use kconv_pipeline::{Error, Result};

use crate::console::warn;

#[derive(Clone, Copy)]
enum Launcher {
    Mpirun,
    /// MPICH's launcher, `srun` with a PMI plugin, or a task farm.
    Pmi,
    /// `srun` without one.
    Srun,
}

pub struct Launch {
    /// With the number of processes, if it started several.
    launcher: Option<(Launcher, usize)>,
    /// The processes on this machine, which share its cores and memory.
    pub local_size: usize,
    /// What Slurm gave to each of them.
    cores: Option<usize>,
    is_first: Cell<bool>,
}

/// The count for one node, from a list such as `4(x2),3`.
fn tasks_on_node(list: &str, node: usize) -> Option<usize> {
    let run = |entry: &str| {
        let (tasks, nodes) = entry.trim_end_matches(')').split_once("(x").unwrap_or((entry, "1"));
        Some(std::iter::repeat_n(tasks.parse().ok()?, nodes.parse().ok()?))
    };
    list.split(',').map_while(run).flatten().nth(node)
}

impl Launch {
    pub fn alone() -> Self {
        Self::from_variables(|_| None)
    }

    pub fn detect() -> Self {
        Self::from_variables(|name| std::env::var(name).ok())
    }

    fn from_variables(text: impl Fn(&str) -> Option<String>) -> Self {
        let number = |name: &str| text(name)?.parse::<usize>().ok();
        let launchers = [
            (Launcher::Mpirun, "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
            (Launcher::Pmi, "PMI_RANK", "PMI_SIZE"),
            (Launcher::Pmi, "PMIX_RANK", "SLURM_STEP_NUM_TASKS"),
            (Launcher::Srun, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
        ];
        let launcher = launchers
            .into_iter()
            .find_map(|(launcher, rank, size)| number(rank).and(Some((launcher, number(size)?))))
            .filter(|&(_, size)| size > 1);
        let of_slurm =
            || tasks_on_node(&text("SLURM_STEP_TASKS_PER_NODE")?, number("SLURM_NODEID")?);
        let local_size =
            number("OMPI_COMM_WORLD_LOCAL_SIZE").or(number("MPI_LOCALNRANKS")).or_else(of_slurm);
        Self {
            launcher,
            local_size: launcher.and(local_size).unwrap_or(1).max(1),
            cores: launcher.and(number("SLURM_CPUS_PER_TASK")),
            is_first: Cell::new(true),
        }
    }

    /// False once MPI has made this process one of the later ranks.
    pub fn is_first(&self) -> bool {
        self.is_first.get()
    }

    /// Runs `work` on all ranks together. When it returns, each is on its own again.
    pub fn with_ranks<T>(&self, work: impl FnOnce(&dyn Ranks) -> Result<T>) -> Result<T> {
        let Some((launcher, size)) = self.launcher else { return work(&Alone) };
        let (cause, remedy) = match launcher {
            #[cfg(feature = "mpi")]
            Launcher::Mpirun | Launcher::Pmi => {
                return crate::mpi_ranks::with_world(&self.is_first, |world| {
                    if world.size() == 1 {
                        warn(&unjoined(
                            size,
                            "MPI did not join them",
                            "use this MPI's own launcher",
                        ));
                    }
                    work(world)
                });
            }
            #[cfg(feature = "mpi")]
            Launcher::Srun => ("srun gave them no PMI", "use `srun --mpi=pmix` or mpirun"),
            #[cfg(not(feature = "mpi"))]
            Launcher::Mpirun => {
                return Err(Error::Input(format!(
                    "kconv was started on {size} MPI ranks, but this build has no MPI. Build it with `--features mpi`, \
                     or start it without mpirun"
                )));
            }
            #[cfg(not(feature = "mpi"))]
            Launcher::Pmi | Launcher::Srun => {
                ("this build has no MPI", "build with `--features mpi`")
            }
        };
        warn(&unjoined(size, cause, remedy));
        work(&Alone)
    }

    /// The main thread is one of the workers, so that it alone ever calls MPI.
    pub fn start_threads(&self, threads: Option<u16>) -> Result<()> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let own_cores = self.cores.unwrap_or(cores / self.local_size).clamp(1, cores);
        let threads = threads.map_or(own_cores, usize::from);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global()
            .map_err(|error| Error::System(format!("cannot start {threads} threads: {error}")))
    }
}

fn unjoined(size: usize, cause: &str, remedy: &str) -> String {
    format!(
        "this is one of {size} tasks, but {cause}, so it works by itself. To share each level among them, {remedy}"
    )
}
