//! Fields that are stored as lists, with a value for each cell or each point.

use kconv_text::counted;
use kconv_unstructured::{CellData, CellMesh, Variable, is_empty, volume};
use ndarray::Axis;

use super::selection::{Choice, Selection};
use crate::cell_list::{CellList, in_cell};
use crate::contents::Contents;
use crate::note::Note;
use crate::reading::Reading;

/// Of the mesh's largest extent. Less comes from rounding.
const FLAT: f64 = 1e-6;

pub fn data(
    list: &CellList,
    contents: &Contents,
    selection: &Selection,
    reading: &mut Reading,
) -> Result<CellData, String> {
    if list.numbers.is_empty() {
        return Err("it has no lines, polygons or solids as cells".into());
    }
    let mut mesh = list.mesh.clone();
    reading.cell_dims = Some(mesh.dims);
    let axes = axes(&mesh)?;
    for point in &mut mesh.points {
        *point = [0, 1, 2].map(|place| axes.get(place).map_or(0.0, |&axis| point[axis]));
    }
    for axis in axes {
        reading.axes[axis].is_present = true;
    }
    let mut list = CellList { mesh, numbers: list.numbers.clone() };
    if volume(&list.mesh).is_err() {
        let solid = list.filtered(|cell| !is_empty(&list.mesh, cell));
        let empty = counted((list.numbers.len() - solid.numbers.len()) as u64, "cell");
        reading.notes.push(Note::LeftOut(format!("{empty} without volume left out")));
        if !solid.numbers.is_empty() {
            list = solid;
        }
        volume(&list.mesh).map_err(|fault| in_cell(list.numbers[fault.cell], fault.cause))?;
    }
    let variables = selection.variables.iter().map(|&choice| variable(&list, contents, choice));
    Ok(CellData { variables: variables.collect::<Result<_, _>>()?, mesh: list.mesh })
}

/// Those of the file's axes that the cells extend along.
fn axes(mesh: &CellMesh) -> Result<Vec<usize>, String> {
    let bounds = mesh.bounds();
    let mut widest_first = [0, 1, 2];
    widest_first.sort_by(|&a, &b| bounds.width(b).total_cmp(&bounds.width(a)));
    let (spanned, flat) = widest_first.split_at(mesh.dims);
    if flat.iter().any(|&axis| bounds.width(axis) > FLAT * bounds.width(spanned[0])) {
        return Err(match mesh.dims {
            1 => "its lines do not lie along one axis, so they are no 1D mesh".into(),
            _ => "its polygons do not lie in a plane of two axes, so they are no 2D mesh".into(),
        });
    }
    Ok((0..3).filter(|axis| spanned.contains(axis)).collect())
}

fn variable(list: &CellList, contents: &Contents, choice: Choice) -> Result<Variable, String> {
    let array = &contents.arrays[choice.array];
    let components = array.shape.get(1).copied().unwrap_or(1);
    let component = choice.component.unwrap_or(0);
    if array.dimensions.is_empty() {
        return Err(format!("{} lies neither on the cells nor on the points", array.label()));
    } else if component >= components {
        let held = counted(components as u64, "variable");
        return Err(format!("{} holds only {held}", array.label()));
    }
    let mut all = array.load(None)?;
    if all.ndim() > 1 {
        all = all.index_axis_move(Axis(1), component);
    }
    let all: Vec<f64> = all.iter().copied().collect();
    let is_on_points = array.is_on_nodes;
    let values =
        if is_on_points { all } else { list.numbers.iter().map(|&cell| all[cell]).collect() };
    Ok(Variable { is_on_points, values })
}
