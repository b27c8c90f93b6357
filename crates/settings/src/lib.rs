//! What a user sets, once it is validated: shared by the study file, the schemes, the stored records
//! and the analysis.
//!
//! Internal to kconv. These types are serialised into results folders and fingerprints.
#![doc(hidden)]

pub mod averages;
pub mod expectation;
mod explicit;
pub mod fingerprint;
pub mod level;
pub mod measures;
pub mod method;
pub mod options;
pub mod outputs;
pub mod paper;
pub mod parameter;
pub mod placement;
pub mod published;
pub mod quantity;
pub mod rounding;
pub mod traits;
