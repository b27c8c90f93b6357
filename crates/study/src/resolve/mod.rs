//! Validation: from the keys as typed to a [`Case`].

mod equations;
mod exact;
mod geometry;
mod levels;
mod methods;
mod outputs;
mod restate;
mod scope;
mod states;

use crate::case::Case;
use crate::keys::StudyFile;
use crate::problem::Problem;

use scope::Scope;

pub fn case(file: &StudyFile, name: &str, swept: &[String]) -> Result<Case, Problem> {
    let mut scope = Scope::new(file.define.as_ref())?;
    let axes = geometry::axes(file, &mut scope)?;
    let sides = geometry::sides(file, axes.len())?;
    let equations = equations::of_study(file, &mut scope)?;
    let mut case = Case {
        name: name.into(),
        title: file.title.clone().unwrap_or_else(|| name.into()),
        folder: None,
        sweep_values: Vec::new(),
        sides,
        equations,
        solution: None,
        gravity: geometry::gravity(file, axes.len(), &mut scope)?,
        source: None,
        initial: states::initial_data(&file.initial, equations, axes.len(), &mut scope)?,
        final_time: scope.positive(&file.final_time, "final_time")?,
        axes,
        levels: Vec::new(),
        analysis: Default::default(),
        plots: Default::default(),
        published: None,
        notes: Vec::new(),
        warnings: Vec::new(),
        resolved: String::new(),
    };
    if let Some(block) = &file.source {
        states::add_source(&mut case, block, &mut scope)?;
    }
    levels::add_to(&mut case, file, &mut scope)?;
    outputs::add_to(&mut case, file, swept, &mut scope)?;
    case.resolved = restate::as_study_file(&case, file, &mut scope)?;
    Ok(case)
}
