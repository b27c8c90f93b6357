//! From the arrays of one piece, in any of VTK's formats, to its contents.

use std::rc::Rc;

use kconv_core::mesh::AXIS_NAMES;

use super::grid::{Grid, Source};
use super::marks;
use crate::cell_list::CellList;
use crate::contents::{Array, Contents, shaped};
use crate::interpret::coordinates::Line;
use crate::names::leaf;
use crate::options::Options;
use crate::shape::Role;

/// Where a piece's values lie.
#[derive(Clone, Copy)]
pub enum Places {
    Grid(Grid),
    Lists { points: usize, cells: usize },
}

impl Places {
    /// `labels` name the components.
    pub fn field(
        self,
        name: &str,
        is_on_nodes: bool,
        components: usize,
        labels: Vec<String>,
        source: Source,
    ) -> Array {
        let mut field = match self {
            Self::Grid(grid) => grid.field(name, is_on_nodes, components, source),
            Self::Lists { points, cells } => {
                let count = if is_on_nodes { points } else { cells };
                let shape = if components == 1 { vec![count] } else { vec![count, components] };
                let array = Array::lazy(name, &shape.clone(), move || {
                    shaped(&shape, false, source(count.saturating_mul(components))?)
                });
                array.on_list(is_on_nodes)
            }
        };
        let mut dimensions = field.dimensions.iter_mut();
        if let Some(components) = dimensions.find(|own| own.role == Some(Role::Variables)) {
            components.labels = labels;
        }
        field
    }
}

pub fn of_grid(
    format: &str,
    mut arrays: Vec<Array>,
    options: &Options,
) -> Result<Contents, String> {
    if options.ghost.is_empty() {
        marks::strip_ghost_layers(&mut arrays)?;
    }
    if let Some(list) = curved_cells(&mut arrays)? {
        let listed = |array: Array| if array.dimensions.len() < 3 { array } else { array.listed() };
        return of_list(format, list, arrays.into_iter().map(listed).collect());
    }
    marks::blank_hidden(&mut arrays)?;
    rename_point_data(&mut arrays);
    Ok(Contents::new(format, arrays))
}

pub fn of_list(format: &str, list: CellList, mut arrays: Vec<Array>) -> Result<Contents, String> {
    let list = marks::unmarked(list, &mut arrays)?;
    rename_point_data(&mut arrays);
    Ok(Contents { cells: Some(Rc::new(list)), ..Contents::new(format, arrays) })
}

/// The cells of a structured grid that is no tensor product. They take the place of its coordinates.
fn curved_cells(arrays: &mut Vec<Array>) -> Result<Option<CellList>, String> {
    let is_coordinate = |array: &Array| {
        array.shape.len() == 3 && array.dimensions.is_empty() && AXIS_NAMES.contains(&&*array.name)
    };
    let [x, y, z] = arrays.iter().filter(|array| is_coordinate(array)).collect::<Vec<_>>()[..]
    else {
        return Ok(None);
    };
    if [x, y, z].iter().all(|coordinate| Line::of(0, coordinate).is_ok()) {
        return Ok(None);
    } else if x.shape != y.shape || x.shape != z.shape {
        return Err("its points do not fit the grid".into());
    }
    let nodes = [x.shape[2], x.shape[1], x.shape[0]];
    let cells = nodes.map(|count| count.max(2) - 1);
    let fits = |array: &Array| {
        let sizes = if array.is_on_nodes { nodes } else { cells };
        array.dimensions.len() < 3 || array.shape[..3].iter().rev().eq(&sizes)
    };
    if let Some(array) = arrays.iter().find(|array| !fits(array)) {
        return Err(format!("{} does not fit the grid", array.label()));
    }
    let [x, y, z] = [x.load(None)?, y.load(None)?, z.load(None)?];
    let points = x.iter().zip(&y).zip(&z).map(|((&x, &y), &z)| [x, y, z]).collect();
    arrays.retain(|array| !is_coordinate(array));
    Ok(Some(CellList::structured(nodes, points)))
}

/// Tells point data from cell data of the same name.
fn rename_point_data(arrays: &mut [Array]) {
    let on_cells: Vec<String> = arrays
        .iter()
        .filter(|array| !array.is_on_nodes && !array.dimensions.is_empty())
        .map(|array| leaf(&array.name).into())
        .collect();
    for field in arrays.iter_mut().filter(|array| array.is_on_nodes) {
        if on_cells.iter().any(|name| name == leaf(&field.name)) {
            field.name += "_at_points";
        }
    }
}
