//! Newton's linear system, apart from the iteration that would make up for a fault in it.

mod jacobian;
mod linear;
mod problem;
