//! One module for each command.

pub mod analyze;
pub mod check;
pub mod clean;
pub mod extrapolate;
pub mod new;
pub mod plot;
pub mod run;
pub mod slurm;
