//! Validation: from the keys as typed to a [`Case`].

mod equations;
mod exact;
mod geometry;
mod levels;
mod methods;
mod outputs;
mod restate;
mod scope;

use kconv_core::equations::Equations;

use crate::case::Case;
use crate::formula::Program;
use crate::initial::InitialData;
use crate::keys::{Initial, StudyFile};
use crate::problem::Problem;

use scope::Scope;

pub fn case(file: &StudyFile, default_title: &str) -> Result<Case, Problem> {
    let mut scope = Scope::new(file.define.as_ref())?;
    let axes = geometry::axes(file, &mut scope)?;
    let sides = geometry::sides(file, axes.len())?;
    let equations = equations::equations(&file.pressure, None, &mut scope)?;
    let mut case = Case {
        title: file.title.clone().unwrap_or_else(|| default_title.into()),
        folder: None,
        sweep_values: Vec::new(),
        sides,
        equations,
        initial: initial_data(&file.initial, equations, axes.len(), &mut scope)?,
        final_time: scope.positive(&file.final_time, "final_time")?,
        axes,
        levels: Vec::new(),
        analysis: Default::default(),
        plots: Default::default(),
        published: None,
        notes: Vec::new(),
        resolved: String::new(),
    };
    levels::add_to(&mut case, file, &mut scope)?;
    outputs::add_to(&mut case, file, &mut scope)?;
    case.resolved = restate::as_study_file(&case, file, &mut scope)?;
    Ok(case)
}

fn initial_data(
    initial: &Initial,
    equations: Equations,
    dims: usize,
    scope: &mut Scope,
) -> Result<InitialData, Problem> {
    let variables = equations.variables(dims);
    let (mut results, mut places) = (Vec::new(), Vec::new());
    for name in equations.variables(3).iter().map(|variable| variable.primitive) {
        let formula = initial.formula(name);
        let id = match formula {
            Some(formula) => scope.field(formula, dims)?,
            None => scope.graph.number(0.0),
        };
        let place = formula.map_or(&initial.place, |formula| &formula.place);
        if variables.iter().any(|variable| variable.primitive == name) {
            results.push(id);
            places.push(place.clone());
        } else if scope.graph.constant(id) != Some(0.0) {
            return Err(place.problem(format!("`{name}` would be ignored: the domain is {dims}D")));
        }
    }
    let samples =
        initial.samples.as_ref().map_or(Ok(4), |samples| scope.count(samples, "samples", 64))?;
    Ok(InitialData { variables, program: Program::new(&scope.graph, &results), places, samples })
}
