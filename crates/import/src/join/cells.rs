//! Joins pieces as one list of cells, if any of them is one, or if their nodes form no tensor mesh.

use kconv_unstructured::{CellData, CellMesh, Variable};

use super::piece::Piece;
use crate::reading::{AxisReading, Field, Fields, Positions, Reading};

pub(super) fn joined(pieces: Vec<Piece>, mut reading: Reading) -> Result<Fields, String> {
    let listed = pieces.iter().find(|piece| piece.fields.cells.is_some()).unwrap_or(&pieces[0]);
    let first = listed.name.clone();
    for (axis, own) in reading.axes.iter_mut().zip(&listed.fields.reading.axes) {
        let is_present = if listed.fields.cells.is_some() {
            own.is_present
        } else {
            own.positions.values().len() > 1
        };
        *axis = AxisReading { is_present, ..AxisReading::default() };
    }
    let axes = reading.present_axes();
    let kinds = |data: &CellData| -> Vec<bool> {
        data.variables.iter().map(|variable| variable.is_on_points).collect()
    };
    let mut whole: Option<CellData> = None;
    for Piece { name, fields } in pieces {
        let misfit = |what: &str| format!("its pieces {first} and {name} differ in {what}");
        let data = match fields.cells {
            Some(data) => (fields.reading.present_axes() == axes).then_some(data),
            None => of_grid(&fields, &axes),
        };
        let data = data.ok_or_else(|| misfit("their axes"))?;
        match &mut whole {
            None => whole = Some(data),
            Some(whole) if kinds(whole) != kinds(&data) => {
                return Err(misfit("whether their values lie in cells or at points"));
            }
            Some(whole) => whole.append(&data),
        }
    }
    Ok(Fields { reading, values: Vec::new(), cells: whole })
}

/// None unless it extends along just these axes.
fn of_grid(fields: &Fields, axes: &[usize]) -> Option<CellData> {
    let own = &fields.reading.axes;
    if !(0..3).filter(|&axis| own[axis].positions.values().len() > 1).eq(axes.iter().copied()) {
        return None;
    }
    let lines: Vec<&[f64]> = axes.iter().map(|&axis| own[axis].positions.values()).collect();
    let is_on_points = matches!(own[axes[0]].positions, Positions::Points(_));
    let mesh = if is_on_points {
        CellMesh::between_nodes(&lines)
    } else {
        CellMesh::between_edges(&lines)
    };
    let count = if is_on_points { mesh.points.len() } else { mesh.cell_count() };
    let variable =
        |field: &Field| Variable { is_on_points, values: field.iter().copied().collect() };
    let variables = fields.values.iter().map(variable).collect();
    (fields.values[0].len() == count).then_some(CellData { mesh, variables })
}
