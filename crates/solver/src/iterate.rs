//! The components of Newton's iterate.

pub const DENSITY: usize = 0;
pub const PRESSURE: usize = 1;
