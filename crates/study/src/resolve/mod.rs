//! Validation: from the keys as typed to a [`Case`].

mod geometry;
mod levels;
mod outputs;
mod restate;
mod scope;

use crate::case::Case;
use crate::formula::Program;
use crate::initial::{InitialData, NAMES};
use crate::keys::{Initial, StudyFile};
use crate::problem::Problem;

use scope::Scope;

pub fn case(file: &StudyFile, default_title: &str) -> Result<Case, Problem> {
    let mut scope = Scope::new(file.define.as_ref())?;
    let axes = geometry::axes(file, &mut scope)?;
    let mut case = Case {
        title: file.title.clone().unwrap_or_else(|| default_title.into()),
        folder: None,
        sweep_values: Vec::new(),
        sides: geometry::sides(file, axes.len())?,
        law: levels::law(&file.pressure, None, &mut scope)?,
        initial: initial_data(&file.initial, axes.len(), &mut scope)?,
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

fn initial_data(initial: &Initial, dims: usize, scope: &mut Scope) -> Result<InitialData, Problem> {
    let formulas = [Some(&initial.rho), initial.u.as_ref(), initial.v.as_ref(), initial.w.as_ref()];
    let (mut results, mut places) = (Vec::new(), Vec::new());
    for (component, formula) in formulas.into_iter().enumerate() {
        let id = match formula {
            Some(formula) => scope.field(formula, dims)?,
            None => scope.graph.number(0.0),
        };
        let place = formula.map_or(&initial.place, |formula| &formula.place);
        if component <= dims {
            results.push(id);
            places.push(place.clone());
        } else if scope.graph.constant(id) != Some(0.0) {
            return Err(place.problem(format!(
                "`{}` would be ignored: the domain is {dims}D",
                NAMES[component]
            )));
        }
    }
    let samples =
        initial.samples.as_ref().map_or(Ok(4), |samples| scope.count(samples, "samples", 64))?;
    Ok(InitialData { program: Program::new(&scope.graph, &results), places, samples })
}
