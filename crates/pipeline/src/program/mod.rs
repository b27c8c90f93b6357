//! Runs the user's program for one level: `folder.rs` prepares its folder, and `process.rs` starts and ends it.

pub mod folder;
pub mod frame;
mod guard;
pub mod process;
pub mod reading;
