//! One module for each command.

pub mod analyze;
pub mod check;
pub mod new;
mod outside;
pub mod run;
pub mod slurm;
