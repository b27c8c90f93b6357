//! The domain, its gradings, its boundaries and its gravity.

use kconv_core::boundary::{Boundary, Sides};
use kconv_core::mesh::AXIS_NAMES;

use super::scope::Scope;
use crate::axis::AxisRecipe;
use crate::keys::{PerAxis, StudyFile};
use crate::setting::{AllOrEach, At, List};
use kconv_sampling::problem::Problem;

/// The values of a block for the domain's axes. One for another axis is an error.
pub fn on_axes<T>(block: Option<&PerAxis<T>>, dims: usize) -> Result<Vec<Option<&T>>, Problem> {
    let Some(block) = block else { return Ok(vec![None; dims]) };
    match (dims..3).find(|&axis| block.axes()[axis].is_some()) {
        Some(axis) => {
            Err(block.place.problem(format!("the domain has no {} axis", AXIS_NAMES[axis])))
        }
        None => Ok(block.axes()[..dims].to_vec()),
    }
}

pub fn axes(file: &StudyFile, scope: &mut Scope) -> Result<Vec<AxisRecipe>, Problem> {
    let intervals: Vec<_> = file.domain.axes().into_iter().map_while(|interval| interval).collect();
    if intervals.is_empty() || intervals.len() != file.domain.axes().iter().flatten().count() {
        return Err(file.domain.place.problem("the domain needs x; or x and y; or x, y and z"));
    }
    let gradings = on_axes(file.grading.as_ref(), intervals.len())?;
    let recipe = |(axis, interval): (usize, _)| {
        let recipe = AxisRecipe {
            extent: scope.interval(interval, &format!("the domain along {}", AXIS_NAMES[axis]))?,
            grading: gradings[axis].map(|formula| scope.grading(formula)).transpose()?,
            place: gradings[axis].unwrap_or(&interval.0[0]).place.clone(),
        };
        // Each level's own edges are checked when its mesh is built.
        recipe.edges(axis, 64).map(|_| recipe)
    };
    intervals.into_iter().enumerate().map(recipe).collect()
}

pub fn sides(file: &StudyFile, dims: usize) -> Result<Vec<Sides>, Problem> {
    match file.needed("boundary", &file.boundary)? {
        AllOrEach::All(all) => Ok(vec![[all.value; 2]; dims]),
        AllOrEach::Each(block) => {
            let axis = |(sides, name): (Option<_>, &str)| {
                sides_of(sides.ok_or_else(|| {
                    block.place.problem(format!("the boundary along {name} is missing"))
                })?)
            };
            on_axes(Some(block), dims)?.into_iter().zip(AXIS_NAMES).map(axis).collect()
        }
    }
}

fn sides_of(list: &List<At<Boundary>>) -> Result<Sides, Problem> {
    match &list.items[..] {
        [both] => Ok([both.value; 2]),
        [low, high] if (low.value == Boundary::Periodic) == (high.value == Boundary::Periodic) => {
            Ok([low.value, high.value])
        }
        [_, _] => Err(list
            .place
            .problem("only one side is periodic; an axis is periodic on both sides or on neither")),
        _ => Err(list.place.problem("expected one boundary for both ends, or [low, high]")),
    }
}

pub fn gravity(file: &StudyFile, dims: usize, scope: &mut Scope) -> Result<[f64; 3], Problem> {
    let mut gravity = [0.0; 3];
    for (axis, formula) in on_axes(file.gravity.as_ref(), dims)?.into_iter().enumerate() {
        gravity[axis] += formula.map_or(Ok(0.0), |formula| scope.number(formula))?;
    }
    Ok(gravity)
}
