//! The coordinates that belong to the variables: those of their dimensions, else the nearest by name.

use std::cmp::Reverse;

use kconv_core::mesh::AXIS_NAMES;

use super::coordinates::Line;
use super::scatter::distinct;
use super::selection::Choice;
use super::spacing::{is_even, mean_gap};
use crate::contents::{Array, Contents, Dimension};
use crate::names::leaf;
use crate::options::{Centring, Options};
use crate::shape::Role;

/// The coordinates that the variables must share, each with its axis.
pub fn find(
    contents: &Contents,
    options: &Options,
    variables: &[Choice],
) -> Result<Vec<(usize, usize)>, String> {
    let mut coordinates = Vec::new();
    let mut fields: Vec<usize> = variables.iter().map(|choice| choice.array).collect();
    fields.dedup();
    let arrays = &contents.arrays;
    for axis in 0..3 {
        let of_field = |&field: &usize| {
            let search = Search { contents, options, field: &arrays[field], axis };
            Some((&arrays[field], search.coordinate(&fields)?))
        };
        let found: Vec<(&Array, usize)> = fields.iter().filter_map(of_field).collect();
        let Some(&(first, coordinate)) = found.first() else { continue };
        let others: Vec<&Array> = coordinates.iter().map(|&(_, own)| &arrays[own]).collect();
        let is_stacked = variables[0].component.is_some();
        if is_another_field(&arrays[coordinate], axis, first, is_stacked, &others) {
            continue;
        }
        for &(field, own) in found.iter().filter(|(_, own)| *own != coordinate) {
            if positions(&arrays[own])? != positions(&arrays[coordinate])? {
                return Err(format!(
                    "{} lies at {} and {} at {}. kconv reads no staggered fields together; analyse each by itself",
                    first.label(),
                    arrays[coordinate].label(),
                    field.label(),
                    arrays[own].label()
                ));
            }
        }
        found.iter().try_for_each(|(field, own)| require_own(field, &arrays[*own], axis))?;
        coordinates.push((axis, coordinate));
    }
    Ok(coordinates)
}

fn positions(coordinate: &Array) -> Result<Option<Vec<f64>>, String> {
    Ok(Line::of(0, coordinate)?.map(|line| line.values))
}

/// Whether an array is only named like a coordinate, as a geopotential or a sea bed `z` is. Then
/// the field's dimensions, or the `others`, leave it no axis.
fn is_another_field(
    array: &Array,
    axis: usize,
    field: &Array,
    is_stacked: bool,
    others: &[&Array],
) -> bool {
    let runs_along = |own: &Dimension| array.dimensions.iter().any(|other| other.name == own.name);
    let in_space = || {
        field
            .dimensions
            .iter()
            .filter(|own| !matches!(own.role, Some(Role::Time | Role::Variables)))
    };
    let is_line_of_field =
        array.shape.len() == 1 && (array.dimensions.is_empty() || in_space().any(runs_along));
    if in_space().count() > 0 && in_space().all(|own| own.coordinate.is_some()) && !is_line_of_field
    {
        return true;
    } else if axis < 2 || others.is_empty() {
        return false;
    }
    let rank = |array: &Array| {
        let is_in_space = |&own: &usize| {
            let role = array.dimensions.get(own).and_then(|dimension| dimension.role);
            array.shape[own] > 1 && !matches!(role, Some(Role::Time | Role::Variables))
        };
        (0..array.shape.len()).filter(is_in_space).count()
    };
    if field.shape.len() == 1 && others.iter().all(|other| other.shape == field.shape) {
        // Rows of x and z, or of a cloud of points, also differ in x. But they are not evenly spaced.
        let values =
            |other: &&Array| other.load(None).map(|own| distinct(&own, 0.0)).unwrap_or_default();
        let lines: Vec<Vec<f64>> = others.iter().map(values).filter(|own| own.len() != 1).collect();
        let is_mesh = match &lines[..] {
            [line] => line.len() > 2 && is_even(line, 1e-2 * mean_gap(line)),
            _ => !lines.is_empty(),
        };
        return is_mesh && lines.iter().map(Vec::len).product::<usize>() == field.count();
    }
    let has_unnamed_stack = is_stacked && field.dimension(Role::Variables).is_none();
    let needed = if rank(array) > 1 {
        rank(array)
    } else {
        rank(field).saturating_sub(has_unnamed_stack.into())
    };
    others.iter().filter(|other| matches!(Line::of(0, other), Ok(Some(_)))).count() >= needed.max(1)
}

/// A coordinate may have the length of the field, but run along another dimension.
fn require_own(field: &Array, coordinate: &Array, axis: usize) -> Result<(), String> {
    let [dimension] = &coordinate.dimensions[..] else { return Ok(()) };
    let is_foreign = field.dimensions.iter().all(|own| own.name != dimension.name)
        && field.dimensions.iter().any(|own| !own.name.is_empty())
        && field.shape.contains(&coordinate.count());
    if !is_foreign {
        return Ok(());
    }
    Err(format!(
        "{} runs along no dimension of {}, which may be staggered. If it is that field's {}, name it with --coordinates; if not, give --coordinates none",
        coordinate.label(),
        field.label(),
        AXIS_NAMES[axis]
    ))
}

struct Search<'a> {
    contents: &'a Contents,
    options: &'a Options,
    field: &'a Array,
    axis: usize,
}

impl Search<'_> {
    fn coordinate(&self, variables: &[usize]) -> Option<usize> {
        let arrays = &self.contents.arrays;
        let role = Role::Space(self.axis);
        let is_usable = |index: &usize| arrays[*index].count() > 1 && !variables.contains(index);
        let mut named: Vec<usize> = (0..arrays.len())
            .filter(|index| is_usable(index) && arrays[*index].coordinate_role() == Some(role))
            .collect();
        named.sort_by_key(|&index| {
            let array = &arrays[index];
            let nearness = array.shared_groups(self.field);
            (Reverse(nearness), leaf(&array.name).len(), array.group().len())
        });
        let stated = self.field.dimension(role).and_then(|own| own.coordinate.as_ref());
        let stated = stated.and_then(|name| self.contents.position(name)).filter(is_usable);
        // A field may happen to be named like a coordinate, as `xe` is.
        let may_be_one = |index: &&usize| {
            let array = &arrays[**index];
            named.len() == 1 || array.shape.len() == 1 || Line::of(self.axis, array).is_ok()
        };
        let points = stated.or_else(|| named.iter().find(may_be_one).or(named.first()).copied())?;

        // Edges say more than centres.
        let are_cells = self.options.centring.is_none_or(|centring| centring == Centring::Cells);
        let bounds = if are_cells { arrays[points].edges.as_ref() } else { None };
        let are_edges = |&index: &usize| {
            arrays[index].shape == [arrays[points].count() + 1]
                && encloses(&arrays[index], &arrays[points])
        };
        let edges = bounds.and_then(|name| self.contents.position(name));
        Some(edges.or_else(|| named.into_iter().find(are_edges)).unwrap_or(points))
    }
}

/// Whether each point lies between two neighbouring edges.
fn encloses(edges: &Array, points: &Array) -> bool {
    let (Ok(edges), Ok(points)) = (edges.load(None), points.load(None)) else { return false };
    let cells = edges.iter().zip(edges.iter().skip(1));
    cells.zip(&points).all(|((a, b), point)| (point - a) * (point - b) <= 0.0)
}
