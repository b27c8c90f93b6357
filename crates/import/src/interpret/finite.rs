//! Refuses a value that is not finite, and says where it is.

use kconv_core::mesh::point_label;
use kconv_unstructured::CellData;

use crate::names::listed;
use crate::options::Options;
use crate::reading::{Field, Fields, Reading};

pub fn require(fields: &Fields, options: &Options) -> Result<(), String> {
    let reading = &fields.reading;
    for (variable, missing) in reading.missing.iter().enumerate() {
        let fault = match &fields.cells {
            Some(data) => in_cells(data, variable),
            None => on_grid(&fields.values[variable], reading),
        };
        let Some((value, place)) = fault else { continue };
        let name = options.variables.get(variable).map_or("the field", |own| &own.name);
        let cause = match missing {
            Some(cause) if value.is_nan() => format!(". In this file that may stand for {cause}"),
            _ => String::new(),
        };
        return Err(format!("{name} is {value}, not a finite number, in {place}{cause}"));
    }
    Ok(())
}

fn on_grid(field: &Field, reading: &Reading) -> Option<(f64, String)> {
    // Without an early exit, so that it is compared as vectors.
    if field.fold(true, |all, value| all & value.is_finite()) {
        return None;
    }
    let ((k, j, i), &value) = field.indexed_iter().find(|(_, value)| !value.is_finite())?;
    let cell = listed(reading.present_axes().iter().map(|&axis| [i, j, k][axis].to_string()));
    Some((value, format!("cell ({cell}), counted from 0 with x first")))
}

/// A point that belongs to no cell may hold anything.
fn in_cells(data: &CellData, variable: usize) -> Option<(f64, String)> {
    let mesh = &data.mesh;
    let own = &data.variables[variable];
    let fault = |cell: usize| {
        let mut at_vertices = mesh.vertices(cell).iter().map(|&vertex| own.values[vertex as usize]);
        let value = if own.is_on_points {
            at_vertices.find(|value| !value.is_finite())?
        } else {
            Some(own.values[cell]).filter(|value| !value.is_finite())?
        };
        let place = point_label(&mesh.cell_bounds(cell).centre()[..mesh.dims]);
        Some((value, format!("the cell at {place}")))
    };
    (0..mesh.cell_count()).find_map(fault)
}
