//! How this process was started, and the ranks and threads that it works with.

use kconv_core::ranks::{Alone, Ranks};
use kconv_pipeline::{Error, Result};

#[derive(Clone, Copy)]
pub struct Launch {
    rank: usize,
    size: usize,
    /// The ranks on this machine, which share its cores and memory.
    pub local_size: usize,
}

fn first_number(names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| std::env::var(name).ok()?.parse().ok())
}

impl Launch {
    pub const ALONE: Self = Self { rank: 0, size: 1, local_size: 1 };

    /// From the variables that Open MPI, MPICH and `srun` set.
    pub fn detect() -> Self {
        let launchers = [
            ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
            ["PMI_RANK", "PMI_SIZE"],
            ["PMIX_RANK", "SLURM_STEP_NUM_TASKS"],
        ];
        let found = launchers
            .iter()
            .find_map(|[rank, size]| Some((first_number(&[rank])?, first_number(&[size])?)));
        let local_size =
            first_number(&["OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"]).unwrap_or(1).max(1);
        found.map_or(Self::ALONE, |(rank, size)| Self { rank, size, local_size })
    }

    pub fn is_first(self) -> bool {
        self.rank == 0
    }

    /// Runs `work` on all ranks together. When it returns, each is on its own again.
    pub fn with_ranks<T>(self, work: impl FnOnce(&dyn Ranks) -> Result<T>) -> Result<T> {
        if self.size == 1 {
            return work(&Alone);
        }
        #[cfg(feature = "mpi")]
        return crate::mpi_ranks::with_world(work);
        #[cfg(not(feature = "mpi"))]
        Err(Error::Input(format!(
            "kconv was started on {} MPI ranks, but this build has no MPI. Build it with `--features mpi`, or start it \
             without mpirun",
            self.size
        )))
    }

    /// The main thread is one of the workers, so that it alone ever calls MPI.
    pub fn start_threads(self, threads: Option<u16>) -> Result<()> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = threads.map_or((cores / self.local_size).max(1), usize::from);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global()
            .map_err(|error| Error::System(format!("cannot start {threads} threads: {error}")))
    }
}
