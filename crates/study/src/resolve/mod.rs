//! Validation: from the keys as typed to a [`Case`].

mod boundary_data;
mod equations;
mod equilibrium;
mod exact;
mod gas;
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

use kconv_formula::Definitions;
use kconv_settings::outputs::Ensemble;

use crate::case::{Case, listed_draws};
use crate::keys::StudyFile;
use crate::problem::Problem;
use crate::setting::Formula;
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
    let gas = gas::case(file, &axes, sample, &mut scope)?;
    let mut case = Case {
        name: name.into(),
        title: file.title.clone().unwrap_or_else(|| name.into()),
        folder: None,
        sweep_values: Vec::new(),
        ensemble: samples.map(|samples| Ensemble { samples, ends_with_reference }),
        draws: Vec::new(),
        final_time: gas.flow.final_time,
        variables: gas.flow.equations.analysed_names(axes.len()),
        equations: Some(gas.flow.equations),
        axes,
        definitions,
        analysis: Default::default(),
        plots: Default::default(),
        published: None,
        notes: gas.notes.clone(),
        warnings: gas.warnings.clone(),
        resolved: String::new(),
        gas: Some(gas),
    };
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
