//! Validation: from the keys as typed to a [`Case`].

mod boundary_data;
mod equations;
mod equilibrium;
mod exact;
mod geometry;
mod levels;
mod methods;
mod outputs;
pub mod quantities;
mod random;
mod region;
mod restate;
mod scope;
mod source;
mod states;
mod viscosity;

use kconv_core::terms::Term;
use kconv_formula::Definitions;
use kconv_settings::outputs::Ensemble;

use crate::case::{Case, listed_draws};
use crate::flow::Flow;
use crate::keys::StudyFile;
use crate::problem::Problem;
use crate::setting::Formula;
use crate::steadiness::Forces;
use random::Sampling;

pub fn case(
    file: &StudyFile,
    name: &str,
    swept: &[String],
    sample: Option<usize>,
) -> Result<Case, Problem> {
    let Sampling { mut scope, definitions, samples } = random::sampling(file, sample)?;
    let Definitions { seed, sample, .. } = definitions;
    let ends_with_reference =
        file.analysis.as_ref().is_some_and(|block| block.self_referenced == Some(true));
    let axes = geometry::axes(file, &mut scope)?;
    let sides = geometry::sides(file, axes.len())?;
    let equations = equations::of_study(file, &mut scope)?;
    let gravity = geometry::gravity(file, axes.len(), &mut scope)?;
    let flow = Flow {
        initial: states::initial_data(&file.initial, equations, axes.len(), &mut scope)?,
        final_time: scope.positive(&file.final_time, "final_time")?,
        axes,
        sides,
        equations,
        terms: Vec::new(),
        walls: None,
        exterior: None,
        equilibrium: None,
        solution: None,
    };
    let mut case = Case {
        name: name.into(),
        title: file.title.clone().unwrap_or_else(|| name.into()),
        folder: None,
        sweep_values: Vec::new(),
        ensemble: samples.map(|samples| Ensemble { samples, ends_with_reference }),
        draws: Vec::new(),
        flow,
        levels: Vec::new(),
        definitions,
        analysis: Default::default(),
        plots: Default::default(),
        published: None,
        notes: Vec::new(),
        warnings: Vec::new(),
        resolved: String::new(),
    };
    let source = file
        .source
        .as_ref()
        .map(|block| source::add_to(&mut case, block, &mut scope))
        .transpose()?;
    if gravity != [0.0; 3] {
        case.flow.terms.push(Term::Gravity(gravity));
    }
    boundary_data::add_exterior(&mut case, file, &mut scope)?;
    boundary_data::add_walls(&mut case, file, &mut scope)?;
    levels::add_to(&mut case, file, &mut scope)?;
    viscosity::add_to_levels(&mut case, file, &mut scope)?;
    equilibrium::add_to(&mut case, file, Forces { gravity, source }, sample, &mut scope)?;
    outputs::add_to(&mut case, file, swept, &mut scope)?;
    quantities::add_to(&mut case, file, &mut scope)?;
    region::add_to(&mut case, file)?;
    case.draws = scope.draws();
    match samples {
        Some(_) if case.draws.is_empty() => case
            .warnings
            .push("no formula uses a name of `random`, so all samples are alike.".into()),
        None if !case.draws.is_empty() => case
            .notes
            .push(format!("This is sample {sample} of seed {seed}: {}.", case.draws_label())),
        _ => {}
    }
    case.resolved = restate::as_study_file(&case, file, sample, &mut scope)?;
    Ok(case)
}

/// Of a sample that is not valid: those that its definitions use, and each name by itself.
pub fn draws(file: &StudyFile, sample: usize) -> String {
    let Ok(Sampling { mut scope, .. }) = random::sampling(file, Some(sample)) else {
        return "no draws".into();
    };
    for (key, _) in file.random.iter().flat_map(|entries| &entries.0) {
        _ = scope.number(&Formula { text: key.name.clone(), place: key.place.clone() });
    }
    listed_draws(&scope.draws())
}
