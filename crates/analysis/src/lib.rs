//! From stored runs to errors, verdicts, tables, figures and the report.
//!
//! Internal to kconv. [`measure`] reads the levels and returns [`results`] as numbers, and touches
//! no file. [`write`] takes those results.
#![doc(hidden)]

pub mod arrays;
mod domain;
mod gas;
mod gradients;
pub mod measure;
pub mod outcome;
mod projection;
pub mod quantities;
pub mod results;
pub mod sequence;
mod state;
pub mod weak;
pub mod write;
