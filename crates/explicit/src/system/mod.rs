//! The two systems, as the kernels see them.
//!
//! A strip of primitive states holds ρ, the components of u, and one *thermal* line: p for the full
//! system, and the sound speed for the barotropic one.

mod barotropic;
mod euler;
mod interface;

pub use barotropic::Barotropic;
pub use euler::Euler;
pub(crate) use interface::{System, Values, lines};
