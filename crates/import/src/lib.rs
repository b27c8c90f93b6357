//! Reads another solver's output: finds one file for each mesh, and turns each into fields on a mesh.
//!
//! Internal to kconv. Errors are messages that name the file and the cause.
#![doc(hidden)]

mod array;
mod clawpack;
mod coordinates;
mod data;
mod discover;
mod numpy;
mod options;
mod read;
mod table;
mod text;

pub use data::{Content, Data};
pub use discover::{Collection, Found, collect};
pub use options::{AxisOrder, Layout, Options, SCALAR_NAME};
pub use read::{parse, read};
