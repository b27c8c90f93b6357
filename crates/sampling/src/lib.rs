//! Cell averages of a study's formulas, and errors that point to a formula's place.
//!
//! Internal to kconv. These are the hot loops of `kconv-study`, which is itself optimised for size.
#![doc(hidden)]

pub mod adaptive;
pub mod cell_averages;
pub mod fields;
mod integrand;
pub mod problem;
pub mod quadrature;
pub mod rule;
mod two_states;
