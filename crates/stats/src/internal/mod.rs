//! The unchecked, allocation-free parts that kconv's analysis runs on strips of cells. Not stable.

mod assignment;
mod dispatch;
mod errors;
mod heads;
mod measures;
mod norm;
mod student;
mod summation;
mod transport;

pub use assignment::Assignment;
pub use errors::{Comparison, Quantity, subtract, zero_errors};
pub use heads::{Heads, Statistics, average, variance};
pub use measures::Measures;
pub use norm::Norm;
pub use student::student_factor;
pub use summation::{Head, Summation};
pub use transport::Transport;
