//! What determines a level's stored files, and its hash.

use kconv_core::boundary::Boundary;
use kconv_core::given::Given;
use kconv_core::terms::{Term, Walls};
use kconv_settings::fingerprint::fingerprint;
use kconv_settings::level::{InitialSettings, LevelSettings};
use kconv_settings::method::Method;
use serde_json::json;

use crate::flow::Flow;
use crate::gas_case::GasCase;
use crate::level::Level;

impl GasCase {
    pub fn settings(&self, level: &Level) -> LevelSettings {
        // A level has its own equations, and the other two enter through the methods of `flow`.
        let flow @ Flow {
            sides,
            initial,
            terms,
            exterior,
            walls,
            equilibrium,
            final_time,
            equations: _,
            axes: _,
            solution: _,
        } = &self.flow;
        let mut settings = LevelSettings {
            initial: InitialSettings {
                domain: flow.domain(),
                cells: level.cells.clone(),
                grading_digests: flow.grading_digests(),
                initial_digest: initial.program.digest(),
                samples: initial.samples,
                quadrature: initial.quadrature,
                solution_digest: flow.solution_of(level).map(|own| own.program.digest()),
            },
            boundary: sides.clone(),
            pressure: level.equations,
            scheme: level.method,
            final_time: *final_time,
            snapshots: self.snapshots.clone(),
            numerics_version: level.method.traits().numerics_version + flow.revisions(level),
            gravity: None,
            source_digest: None,
            source_of_state_digest: None,
            viscosity: level.viscosity,
            equilibrium_digest: equilibrium.as_ref().map(|state| state.program.digest()),
            walls_digest: walls.as_ref().map(Walls::digest),
            exterior_digest: exterior.as_ref().map(Given::digest),
            weak_form: level.weak_form,
        };
        for term in terms {
            match term {
                Term::Viscosity(viscosity, ..) => settings.viscosity = Some(*viscosity),
                Term::Gravity(g) => settings.gravity = Some(*g),
                Term::Source(source) => settings.source_digest = Some(source.digest()),
                Term::SourceOfState(source) => {
                    settings.source_of_state_digest = Some(source.digest())
                }
            }
        }
        settings
    }

    /// The same for all levels that start from the same cell averages.
    pub fn initial_fingerprint(&self, level: &Level) -> String {
        fingerprint(&json!(self.settings(level).initial))
    }
}

impl Flow {
    /// Like a method's parts, those of the problem count the revisions of their own numerics.
    fn revisions(&self, level: &Level) -> u32 {
        let of_far_field = u32::from(self.sides.as_flattened().contains(&Boundary::FarField));
        let of_steps = u32::from(self.has_unsteady_source());
        let of_averages = self.initial.rule().revisions();
        match level.method {
            Method::SemiImplicit(_) | Method::Explicit(_) => of_averages + of_far_field + of_steps,
            Method::Formula => of_averages,
            Method::ExactRiemann(_) => 0,
        }
    }
}
