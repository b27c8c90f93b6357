//! The results folder: what is in it, who may write it, and how nothing in it is lost.
//!
//! Internal to kconv. `docs/reference/outputs.md` describes the format.
#![doc(hidden)]

pub mod array;
pub mod catalogue;
pub mod checkpoint;
pub mod csv;
mod error;
pub mod folder;
pub mod gas;
pub mod history;
pub mod inventory;
pub mod level;
mod migrate;
mod own_files;
mod place;
pub mod records;
mod replacement;
pub mod run_folder;
pub mod set_aside;
mod shared;
pub mod staged;
mod versions;

pub use error::{Error, Result, WithPath, agree, on_root};
pub use migrate::fingerprints;
pub use place::Place;

#[cfg(target_endian = "big")]
compile_error!("stored arrays are written as they lie in memory, which must be little-endian");
