//! The exact solution of the Riemann problem, for both systems, vacuum included.

mod averages;
mod fan;
mod wave;

pub use averages::{Primitive, RiemannProblem, RiemannSolution};
pub use fan::Fan;
pub use wave::Gas;
