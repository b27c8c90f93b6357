//! Meshes that are lists of cells, as unstructured and adaptive ones are.
//!
//! Internal to kconv. [`average`] puts their fields onto a uniform mesh by exact overlap, and
//! [`Samples`] and [`probe`] take numbers from the cells themselves. [`Locator`] and [`Fit`] give them in another mesh's terms.
#![doc(hidden)]

mod average;
mod bytes;
mod decomposition;
mod element;
mod fit;
mod frame;
mod locator;
mod mesh;
mod overlap;
mod polyhedron;
mod probe;
mod refinement;
mod samples;
mod shape;
mod simplex;
#[cfg(test)]
mod test_meshes;
mod tree;
mod validity;

pub use average::{Slab, average};
pub use element::Element;
pub use fit::{Fit, Site, Sites, Support};
pub use locator::Locator;
pub use mesh::{Bounds, CellData, CellMesh, Variable};
pub use probe::{cell_at, probe};
pub use refinement::refined_directions;
pub use samples::{Region, Samples};
pub use shape::Shape;
pub use simplex::Point;
pub use validity::{Fault, is_empty, volume};
