//! The warning for formulas that are too rough for the work that `adaptive` may spend on them.

use kconv_core::mesh::Mesh;
use kconv_core::terms::Term;
use kconv_core::warning::Warning;

use crate::case::Case;
use crate::member::Member;
use crate::outside::{InitialState, Producer};

impl Case {
    pub fn doubts_of_averages(&self) -> Option<Warning> {
        let doubts = self
            .members()
            .into_iter()
            .filter_map(|own| Some((own.name(), self.doubt_of_averages(own)?)));
        let (names, mut texts): (Vec<_>, Vec<_>) = doubts.unzip();
        Some(Warning::of_levels("rough data", names, texts.pop()?))
    }

    pub fn doubt_of_averages(&self, member: Member) -> Option<String> {
        let key = self.key_in_doubt(member, &member.mesh().ok()?)?;
        Some(format!(
            "`{key}` has more detail within a cell than kconv spends work on, so its cell averages may miss some. Take finer \
             meshes, or choose fixed points with `initial.samples`."
        ))
    }

    fn key_in_doubt(&self, member: Member, mesh: &Mesh) -> Option<&'static str> {
        const SOLUTION: &str = "reference.solution";
        let end = self.final_time.unwrap_or_default();
        let (gas, level) = match member {
            Member::Gas(gas, level) => (gas, level),
            Member::Outside(level) => {
                return match &level.source {
                    Producer::Formulas(formulas) => {
                        formulas.are_in_doubt(mesh, end).then_some(SOLUTION)
                    }
                    Producer::Program(run) => match run.initial.as_ref()? {
                        InitialState::Fields(formulas) => formulas.are_in_doubt(mesh, 0.0),
                        InitialState::Gas(data) => data.are_in_doubt(mesh, 0.0),
                    }
                    .then_some("initial"),
                };
            }
        };
        let flow = &gas.flow;
        if !level.method.traits().is_stepped() {
            return flow.solution_of(level)?.are_in_doubt(mesh, end).then_some(SOLUTION);
        }
        let is_rough_source = |term: &Term| matches!(term, Term::Source(source) if [0.0, 0.5 * end].iter().any(|&time| source.is_in_doubt(mesh, time)));
        if flow.initial.are_in_doubt(mesh, 0.0) {
            Some("initial")
        } else {
            flow.terms.iter().any(is_rough_source).then_some("source")
        }
    }
}
