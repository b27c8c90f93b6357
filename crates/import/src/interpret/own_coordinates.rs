//! The coordinates that belong to the variables: those of their dimensions, else the nearest by name.

use std::cmp::Reverse;

use kconv_core::mesh::AXIS_NAMES;

use super::coordinates::Line;
use crate::contents::{Array, Contents};
use crate::names::leaf;
use crate::options::{Centring, Options};
use crate::shape::Role;

/// The coordinates that the arrays `fields` must share, each with its axis. Adds to `warnings`.
pub fn find(
    contents: &Contents,
    options: &Options,
    mut fields: Vec<usize>,
    warnings: &mut Vec<String>,
) -> Result<Vec<(usize, usize)>, String> {
    let mut coordinates = Vec::new();
    fields.dedup();
    let arrays = &contents.arrays;
    for axis in 0..3 {
        let of_field = |&field: &usize| {
            let search = Search { contents, options, field: &arrays[field], axis };
            Some((&arrays[field], search.coordinate(&fields)?))
        };
        let found: Vec<(&Array, usize)> = fields.iter().filter_map(of_field).collect();
        let Some(&(first, coordinate)) = found.first() else { continue };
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
        let doubts = found.iter().filter_map(|(field, own)| doubt(field, &arrays[*own], axis));
        warnings.extend(doubts.take(1));
        coordinates.push((axis, coordinate));
    }
    Ok(coordinates)
}

fn positions(coordinate: &Array) -> Result<Option<Vec<f64>>, String> {
    Ok(Line::of(0, coordinate)?.map(|line| line.values))
}

/// If the coordinate has the length of the field, but runs along another dimension.
fn doubt(field: &Array, coordinate: &Array, axis: usize) -> Option<String> {
    let [dimension] = &coordinate.dimensions[..] else { return None };
    let is_foreign = field.dimensions.iter().all(|own| own.name != dimension.name)
        && field.dimensions.iter().any(|own| !own.name.is_empty())
        && field.shape.contains(&coordinate.count());
    is_foreign.then(|| {
        format!(
            "{} is taken as {}, though it runs along no dimension of {}, which may be staggered. To confirm it, give --coordinates.",
            coordinate.label(),
            AXIS_NAMES[axis],
            field.label()
        )
    })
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
