//! Meshes that are lists of cells, as unstructured and adaptive ones are.
//!
//! Internal to kconv. [`average`] puts their fields onto a uniform mesh by exact overlap, and
//! [`Samples`] and [`probe`] take numbers from the cells themselves.
#![doc(hidden)]

mod average;
mod bytes;
mod decomposition;
mod mesh;
mod overlap;
mod probe;
mod samples;
mod shape;
mod simplex;
#[cfg(test)]
mod test_meshes;
mod validity;

pub use average::{Slab, average};
pub use mesh::{Bounds, CellData, CellMesh, Variable};
pub use probe::{cell_at, probe};
pub use samples::{Region, Samples};
pub use shape::Shape;
pub use simplex::Point;
pub use validity::{Fault, volume};
