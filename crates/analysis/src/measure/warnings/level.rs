//! A solved level, with the settings that a warning may depend on.

use kconv_core::boundary::{Boundary, Sides};
use kconv_settings::level::LevelSettings;
use kconv_settings::method::{Explicit, Method, SemiImplicitSettings};
use kconv_store::records::RunRecord;

pub struct SolvedLevel<'a> {
    pub run: &'a RunRecord,
    /// The block of the study file that holds its scheme's keys.
    pub block: &'a str,
    /// The last level. Some faults of coarse levels are just the error that refining removes.
    pub finest: &'a RunRecord,
    pub explicit: Option<Explicit>,
    pub semi_implicit: Option<SemiImplicitSettings>,
    pub gravity: Option<[f64; 3]>,
    pub has_equilibrium: bool,
    pub sides: Vec<Sides>,
}

impl<'a> SolvedLevel<'a> {
    /// None for another solver's output.
    pub fn new(run: &'a RunRecord, block: &'a str, finest: &'a RunRecord) -> Option<Self> {
        // Every field and method is named, so that a new one must be considered here.
        let LevelSettings {
            scheme,
            boundary,
            gravity,
            numerics_version: _,
            source_digest: _,
            source_of_state_digest: _,
            exterior_digest: _,
            viscosity: _,
            walls_digest: _,
            equilibrium_digest,
            initial: _,
            pressure: _,
            final_time: _,
            snapshots: _,
            weak_form: _,
        } = run.level_settings()?;
        let (explicit, semi_implicit) = match scheme {
            Method::Explicit(method) => (Some(method), None),
            Method::SemiImplicit(settings) => (None, Some(settings)),
            Method::ExactRiemann(_) | Method::Formula => (None, None),
        };
        Some(Self {
            run,
            block,
            finest,
            explicit,
            semi_implicit,
            gravity,
            has_equilibrium: equilibrium_digest.is_some(),
            sides: boundary,
        })
    }

    pub fn has_boundary(&self, boundary: Boundary) -> bool {
        self.sides.as_flattened().contains(&boundary)
    }
}
