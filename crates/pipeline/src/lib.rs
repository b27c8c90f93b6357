//! Convergence studies from Rust: [`plan`], [`solve`], [`import`] and [`analyse`].
//!
//! The `kconv` program is a thin layer over these functions. They print nothing, handle no signal
//! and keep no global state, so any thread may call them, as often as it likes. The documented
//! items are stable.
//!
//! ```
//! use kconv_pipeline::{AnalyseOptions, SolveOptions, Study, Writes, analyse, solve};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path();
//! let study = Study::shipped("dam-break", &["meshes=[32, 64, 128, 256]"])?;
//! // `&()` is the observer that ignores all progress.
//! solve(&study, folder, &SolveOptions::default(), &())?;
//!
//! let mut options = AnalyseOptions::default();
//! options.writes = Writes::Nothing;
//! let results = analyse(folder, &options, &())?;
//!
//! // The rows and columns of errors.csv.
//! let errors = results.table("errors").ok_or("no such table")?;
//! let e1 = errors.numbers("E1").ok_or("no such column")?;
//! assert!(e1[3] < e1[0] / 2.0);
//! # Ok(())
//! # }
//! ```
#![warn(missing_docs)]

mod analyse;
#[doc(hidden)]
pub mod callback;
#[doc(hidden)]
pub mod changes;
mod cost;
mod declarations;
mod error;
#[doc(hidden)]
pub mod extrapolate;
mod import;
mod initial_check;
#[doc(hidden)]
pub mod junit_file;
mod low_mach;
#[doc(hidden)]
pub mod memory;
mod observer;
mod pace;
mod plan;
mod processor;
mod program;
mod results;
mod schedule;
mod solve;
mod study;
mod trial;

pub use analyse::{AnalyseOptions, Writes, analyse};
#[doc(hidden)]
pub use declarations::adopt;
pub use error::{Error, Result};
pub use import::{ImportOptions, import};
#[doc(hidden)]
pub use import::{folder_name, import_arrays, prepare_import};
#[doc(hidden)]
pub use kconv_import::{GivenArray, GivenCells, GivenLevel, GivenValues};
pub use observer::Observer;
pub use plan::{EnsemblePlan, LevelPlan, Plan, plan};
#[doc(hidden)]
pub use processor::with_threads;
pub use results::{Column, Results, Table};
pub use solve::{SolveOptions, solve};
#[doc(hidden)]
pub use solve::{consent, solve_on_ranks};
pub use study::Study;
