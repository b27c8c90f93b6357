//! From stored runs to errors and verdicts.
//!
//! Internal to kconv. [`measure`] reads the levels and returns [`results`] as numbers, and touches
//! no file. `kconv-report` takes those results.
#![doc(hidden)]

pub mod arrays;
pub mod comparison;
mod coverage;
pub mod domain;
pub mod fields;
pub mod follower;
pub mod gas;
pub mod gradients;
pub mod hypotheses;
mod mark_signs;
pub mod measure;
pub mod measures;
pub mod numbers;
pub mod outcome;
pub mod over_samples;
pub mod projection;
pub mod quantities;
pub mod results;
pub mod rung;
pub mod sequence;
mod solution;
pub mod state;
mod summations;
pub mod weak;
mod weights;
