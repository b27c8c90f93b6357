//! Tests of the whole product, in one program so that it is linked once.

mod analysis;
mod command_line;
mod docs;
mod ensemble_runs;
mod ensemble_statistics;
mod euler;
mod exact;
mod file_faults;
mod flows;
mod fluxes;
mod forcing;
mod high_order;
mod interruption;
mod long_runs;
mod low_mach;
#[cfg(feature = "mpi")]
mod mpi;
mod open_ends;
mod oracle;
mod outputs;
mod outside;
mod paper;
mod released;
mod replay;
mod rescues;
mod reuse;
mod riemann_problems;
mod sampling;
mod slurm;
mod small_waves;
mod solving;
mod support;
mod theorems;
mod verdicts;
mod warnings;
mod wrong_solutions;
