//! What every scheme is built on: meshes, fields with halos, the pressure law and the time loop.
//!
//! Internal to kconv.
#![doc(hidden)]

pub mod boundary;
pub mod buffer;
pub mod end;
pub mod equations;
pub mod exterior;
pub mod failure;
pub mod field;
pub mod formulas;
pub mod given;
pub mod grid;
pub mod history;
pub mod inspection;
mod leaving_shock;
pub mod level_name;
pub mod logbook;
pub mod math;
pub mod mesh;
pub mod named;
pub mod parallel;
pub mod pool;
pub mod pressure;
pub mod ranks;
pub mod relative_energy;
pub mod riemann;
pub mod scheme;
pub mod simd;
pub mod slab;
pub mod state;
mod survey;
pub mod terms;
pub mod time_loop;
pub mod totals;
pub mod vacuum;
pub mod warning;
pub mod weak_form;
