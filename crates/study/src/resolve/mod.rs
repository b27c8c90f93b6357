//! Validation: from the keys as typed to a [`Case`].

pub mod averages;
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
mod ladder;
mod layout;
mod level_by_level;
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
use crate::versions::Versions;
use kconv_sampling::problem::Problem;
use ladder::Ladder;
use layout::{Maker, Meshes};
use outside::Outside;
use random::Sampling;

pub use defaults::Defaults;
pub use restate::as_typed;

/// What a case is resolved from.
pub struct Subject<'a> {
    pub versions: &'a Versions,
    pub name: &'a str,
    pub swept: &'a [String],
    pub inputs: &'a Inputs,
    /// It comes with its ensemble.
    pub sample: Option<(usize, &'a Case)>,
}

pub fn case(subject: &Subject) -> Result<Case, Problem> {
    let Subject { versions, sample, .. } = *subject;
    let defaults = sample.and_then(|(_, ensemble)| Some(ensemble.gas.first()?.defaults));
    let sample = sample.map(|(number, _)| number);
    let limit = viscosity::limit(versions, sample);
    let mut sampling = random::sampling(&versions.file, sample, [None; 2])?;
    let ladder = Ladder::of(versions, &mut sampling.scope)?;
    let file = &versions.file;
    let as_one = versions
        .sequence
        .is_none()
        .then(|| with_levels(subject, file, &ladder, &mut sampling, defaults, &limit));
    let mut case = match as_one.filter(|_| !sampling.scope.lacks_level) {
        Some(case) => case?,
        None => level_by_level::case(subject, &ladder, defaults, &limit)?,
    };
    averages::add_to(&mut case, versions, &ladder, &mut sampling.scope)?;
    if let ([gas], None) = (&case.gas[..], &file.solver) {
        case.resolved = restate::as_study_file(&case, gas, file, &mut sampling.scope)?;
    }
    Ok(case)
}

/// All of which have the same formulas.
fn with_levels(
    &Subject { name, swept, inputs, .. }: &Subject,
    file: &StudyFile,
    ladder: &Ladder,
    Sampling { scope, definitions, samples }: &mut Sampling,
    defaults: Option<Defaults>,
    limit: &viscosity::Limit,
) -> Result<Case, Problem> {
    let (definitions, samples) = (definitions.clone(), *samples);
    let Definitions { seed, sample, .. } = definitions;
    let axes = geometry::axes(file, scope)?;
    let dims = axes.len();
    let of_solver = |block| Ok((block, variables::of(file, block, dims, scope)?));
    let solver = file.solver.as_ref().map(of_solver).transpose()?;
    let names = solver.as_ref().map_or(&[][..], |(_, variables)| &variables.names);
    let layout = Meshes::of(file, ladder, dims, names, scope)?;
    let mut gas = None;
    if layout.has(Maker::Gas) {
        gas = Some(gas::case(file, &axes, &layout, sample, defaults, limit, scope)?);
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
        notes: ladder
            .notes
            .iter()
            .filter(|_| gas.is_some() || !names.is_empty())
            .chain(gas.iter().flat_map(|gas| &gas.notes))
            .cloned()
            .collect(),
        warnings: ladder
            .warnings
            .iter()
            .chain(gas.iter().flat_map(|gas| &gas.warnings))
            .cloned()
            .collect(),
        resolved: String::new(),
        parameter: None,
        gas: Vec::from_iter(gas),
        outside: Vec::new(),
        solution: None,
        values: file
            .solver
            .as_ref()
            .and_then(|own| Some(own.read.as_ref()?.values.as_ref()?.value)),
        solver_folder: None,
    };
    options::add_to(&mut case, file, swept, scope)?;
    consistency::add_to(&mut case, file, &layout, limit, scope)?;
    if let Some(block) = &file.published {
        case.published = Some(published::published(block, file, &case, scope)?);
    }
    let mut knows_sample = false;
    if let Some((block, variables)) = &solver {
        let outside = Outside { file, block, variables, layout: &layout, inputs };
        outside.refuse_ignored(swept, case.analysis.consistency)?;
        knows_sample = outside.add_to(&mut case, scope)?;
        if !case.gas.is_empty() && !case.outside.is_empty() {
            variables.require_gas(block, dims)?;
        }
    }
    case.solution = solution::of_stored_variables(&case, file);
    quantities::add_to(&mut case, file, scope)?;
    if case.variables.is_empty()
        && (case.analysis.quantities.is_empty() || !case.analysis.snapshots.is_empty())
    {
        return Err(file.place.problem("a program without `output` needs `analysis.quantities`, such as `drag: {read: drag}`, and has no snapshots"));
    }
    region::add_to(&mut case, file)?;
    if let Some(block) = &file.expect {
        case.expect = expect::of_block(block, &case, scope)?;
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
    Ok(case)
}

/// Of a sample that is not valid: those that its definitions use, and each name by itself.
pub fn draws(file: &StudyFile, sample: usize) -> String {
    let Ok(Sampling { mut scope, .. }) = random::sampling(file, Some(sample), [None; 2]) else {
        return "no draws".into();
    };
    for (key, _) in file.random.iter().flat_map(|entries| &entries.0) {
        _ = scope.number(&Formula { text: key.name.clone(), place: key.place.clone() });
    }
    listed_draws(&scope.draws())
}
