//! Validation: from the keys as typed to a [`Case`].

mod boundary_data;
mod consistency;
mod defaults;
mod equations;
mod equilibrium;
mod exact;
pub mod expect;
pub mod fields;
mod gas;
mod geometry;
mod layout;
mod levels;
mod methods;
mod options;
mod outside;
mod published;
pub mod quantities;
mod random;
mod region;
mod restate;
mod scope;
mod solution;
mod solver;
mod source;
mod states;
mod values;
mod variables;
mod viscosity;

use kconv_formula::Definitions;
use kconv_settings::outputs::Ensemble;

use crate::case::{Case, listed_draws};
use crate::keys::StudyFile;
use crate::outside::inputs::Inputs;
use crate::setting::Formula;
use kconv_sampling::problem::Problem;
use layout::{Maker, Meshes};
use outside::Outside;
use random::Sampling;

pub use defaults::Defaults;
pub use restate::as_typed;

/// A `sample` comes with its ensemble.
pub fn case(
    file: &StudyFile,
    name: &str,
    swept: &[String],
    inputs: &Inputs,
    sample: Option<(usize, &Case)>,
) -> Result<Case, Problem> {
    let defaults = sample.and_then(|(_, ensemble)| Some(ensemble.gas.as_ref()?.defaults));
    let Sampling { mut scope, definitions, samples } =
        random::sampling(file, sample.map(|(number, _)| number))?;
    let Definitions { seed, sample, .. } = definitions;
    let axes = geometry::axes(file, &mut scope)?;
    let dims = axes.len();
    let of_solver = |block| Ok((block, variables::of(file, block, dims, &mut scope)?));
    let solver = file.solver.as_ref().map(of_solver).transpose()?;
    let names = solver.as_ref().map_or(&[][..], |(_, variables)| &variables.names);
    let layout = Meshes::of(file, dims, names, &mut scope)?;
    let mut gas = None;
    if layout.has(Maker::Gas) {
        gas = Some(gas::case(file, &axes, &layout, sample, defaults, &mut scope)?);
    }
    let of_solver = solver.as_ref().and_then(|(_, variables)| variables.gas.as_ref());
    let equations =
        gas.as_ref().map(|gas| gas.flow.equations).or(of_solver.map(|gas| gas.equations));
    let mut case = Case {
        name: name.into(),
        title: file.title.clone().unwrap_or_else(|| name.into()),
        folder: None,
        sweep_values: Vec::new(),
        ensemble: samples.map(|samples| Ensemble { samples }),
        draws: Vec::new(),
        final_time: file
            .final_time
            .as_ref()
            .map(|time| scope.positive(time, "final_time"))
            .transpose()?,
        variables: equations.map_or(names.to_vec(), |equations| equations.analysed_names(dims)),
        equations,
        forces: None,
        axes,
        definitions,
        analysis: Default::default(),
        expect: Vec::new(),
        plots: Default::default(),
        published: None,
        notes: layout
            .notes
            .iter()
            .filter(|_| gas.is_some() || !names.is_empty())
            .chain(gas.iter().flat_map(|gas| &gas.notes))
            .cloned()
            .collect(),
        warnings: layout
            .warnings
            .iter()
            .chain(gas.iter().flat_map(|gas| &gas.warnings))
            .cloned()
            .collect(),
        resolved: String::new(),
        gas,
        outside: Vec::new(),
        solution: None,
        values: file
            .solver
            .as_ref()
            .and_then(|own| Some(own.read.as_ref()?.values.as_ref()?.value)),
        solver_folder: None,
    };
    options::add_to(&mut case, file, swept, &mut scope)?;
    consistency::add_to(&mut case, file, &layout, &mut scope)?;
    if let Some(block) = &file.published {
        case.published = Some(published::published(block, file, &case, &mut scope)?);
    }
    let mut knows_sample = false;
    if let Some((block, variables)) = &solver {
        let outside = Outside { file, block, variables, layout: &layout, inputs };
        outside.refuse_ignored(swept, case.analysis.consistency)?;
        knows_sample = outside.add_to(&mut case, &mut scope)?;
        if case.gas.is_some() && !case.outside.is_empty() {
            variables.require_gas(block, dims)?;
        }
    }
    case.solution = solution::of_stored_variables(&case, file);
    quantities::add_to(&mut case, file, &mut scope)?;
    if case.variables.is_empty()
        && (case.analysis.quantities.is_empty() || !case.analysis.snapshots.is_empty())
    {
        return Err(file.place.problem("a program without `output` needs `analysis.quantities`, such as `drag: {read: drag}`, and has no snapshots"));
    }
    region::add_to(&mut case, file)?;
    if let Some(block) = &file.expect {
        case.expect = expect::of_block(block, &case, &mut scope)?;
    }
    case.draws = scope.draws();
    match samples {
        Some(_) if case.draws.is_empty() && !knows_sample => {
            let or_sample =
                if solver.is_some() { ", and the solver is not given `{sample}`" } else { "" };
            case.warnings.push(format!(
                "no formula uses a name of `random`{or_sample}, so all samples are alike."
            ));
        }
        None if !case.draws.is_empty() => case
            .notes
            .push(format!("This is sample {sample} of seed {seed}: {}.", case.draws_label())),
        _ => {}
    }
    if let (Some(gas), None) = (&case.gas, solver) {
        case.resolved = restate::as_study_file(&case, gas, file, &mut scope)?;
    }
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
