//! Reads another solver's output: finds one file for each mesh, and turns each into fields on a mesh.
//!
//! Internal to kconv. A reader in [`formats`] says what a file holds, [`interpret`] decides what
//! that means, [`join`] makes one mesh of its pieces, and [`sequence`] settles what only all the
//! files together can tell. Errors are messages that name the file, the cause, and the flag that mends it.
#![doc(hidden)]

mod cell_list;
mod contents;
mod formats;
mod given;
mod guard;
mod interpret;
mod join;
mod names;
mod note;
mod numbers;
mod options;
mod precision;
mod reading;
mod sequence;
mod shape;
pub mod table;
mod text;

pub use given::{GivenArray, GivenCells, GivenLevel, GivenValues};
pub use names::{Quantity, quantity_of};
pub use options::{Coordinates, Options, SCALAR_NAME, Variable};
pub use sequence::{
    Collection, Covered, Frame, FrameValues, Member, Output, OwnCells, collect, collect_arrays,
    read,
};
