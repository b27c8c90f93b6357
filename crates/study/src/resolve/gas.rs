//! The gas flow of a study, and the levels that kconv solves for it.

use kconv_core::terms::Term;

use super::defaults::Defaults;
use super::layout::Meshes;
use super::scope::Scope;
use super::{boundary_data, equations, equilibrium, geometry, levels, source, states, viscosity};
use crate::axis::AxisRecipe;
use crate::flow::Flow;
use crate::gas_case::GasCase;
use crate::keys::StudyFile;
use crate::steadiness::Forces;
use kconv_sampling::problem::Problem;

/// A sample of an ensemble takes its `defaults`.
pub fn case(
    file: &StudyFile,
    axes: &[AxisRecipe],
    layout: &Meshes,
    sample: usize,
    defaults: Option<Defaults>,
    limit: &viscosity::Limit,
    scope: &mut Scope,
) -> Result<GasCase, Problem> {
    let (mut case, forces) = without_levels(file, axes, scope)?;
    let vanishes = limit.as_ref().is_ok_and(viscosity::Coefficients::vanish);
    case.defaults = defaults
        .unwrap_or_else(|| Defaults::of(file, &case.flow, layout, sample, scope.level, vanishes));
    levels::add_to(&mut case, file, layout, scope)?;
    viscosity::add_to_levels(&mut case, file, vanishes, scope)?;
    equilibrium::add_to(&mut case, file, forces, sample, scope)?;
    Ok(case)
}

pub fn without_levels(
    file: &StudyFile,
    axes: &[AxisRecipe],
    scope: &mut Scope,
) -> Result<(GasCase, Forces), Problem> {
    let sides = geometry::sides(file, axes.len())?;
    let equations = equations::of_study(file, scope)?;
    let gravity = geometry::gravity(file, axes.len(), scope)?;
    let flow = Flow {
        initial: states::initial_data(file.initial_gas()?, equations, axes.len(), scope)?,
        final_time: scope.positive(
            file.final_time
                .as_ref()
                .ok_or_else(|| file.place.problem("the key `final_time` is missing"))?,
            "final_time",
        )?,
        axes: axes.to_vec(),
        sides,
        equations,
        terms: Vec::new(),
        walls: None,
        exterior: None,
        equilibrium: None,
        solution: None,
    };
    let mut case = GasCase {
        flow,
        defaults: Defaults::default(),
        levels: Vec::new(),
        snapshots: Vec::new(),
        notes: Vec::new(),
        warnings: Vec::new(),
    };
    let source =
        file.source.as_ref().map(|block| source::add_to(&mut case, block, scope)).transpose()?;
    if gravity != [0.0; 3] {
        case.flow.terms.push(Term::Gravity(gravity));
    }
    boundary_data::add_exterior(&mut case, file, scope)?;
    boundary_data::add_walls(&mut case, file, scope)?;
    Ok((case, Forces { gravity, source }))
}
