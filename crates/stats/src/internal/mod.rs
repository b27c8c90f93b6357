//! The unchecked, allocation-free parts that kconv's analysis runs on strips of cells. Not stable.

mod dispatch;
mod heads;
mod measures;
mod norm;
mod transport;

pub use heads::{Heads, Statistics, average, variance};
pub use measures::Measures;
pub use norm::NormSum;
pub use transport::Transport;
