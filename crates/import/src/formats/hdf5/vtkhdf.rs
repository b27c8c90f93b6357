//! VTK's own layout in HDF5, for an image.

use std::rc::Rc;

use crate::contents::{Array, Input};
use crate::formats::hierarchy::{Hierarchy, Variable};
use crate::formats::vtk::dataset;
use crate::formats::vtk::grid::{Grid, require_upright, unread_dataset};

pub fn apply(file: &mut Hierarchy, input: &Input) -> Result<(), String> {
    let Some(image) = file.group("VTKHDF/").cloned() else { return Ok(()) };
    let kind = if image.has("WholeExtent") { "ImageData" } else { image.text("Type") };
    if kind != "ImageData" {
        return Err(unread_dataset(kind));
    }
    let (Ok(extent), Ok(origin), Ok(spacing)) = (
        image.numbers("WholeExtent").try_into(),
        image.numbers("Origin").try_into(),
        image.numbers("Spacing").try_into(),
    ) else {
        return Err("its image lacks a WholeExtent, an Origin or a Spacing".into());
    };
    require_upright(image.numbers("Direction"))?;
    if file.group("VTKHDF/Steps/").is_some() {
        return Err("it is a VTKHDF file with time steps, which kconv does not read; write the one time by itself".into());
    }
    let grid = Grid::of_extent(extent, input.budget)?;
    let as_field = |array: Array| {
        let is_on_nodes = match array.group() {
            "VTKHDF/CellData/" => false,
            "VTKHDF/PointData/" => true,
            _ => return array,
        };
        let components = array.count() / grid.places(is_on_nodes);
        let name = array.name.clone();
        grid.field(
            &name,
            is_on_nodes,
            components,
            Rc::new(move |_| Ok(array.load(None)?.into_iter().collect())),
        )
    };
    let mut arrays: Vec<Array> = file.arrays().map(|array| as_field(array.clone())).collect();
    arrays.extend(grid.even_coordinates(origin, spacing));
    let arrays = dataset::of_grid("", arrays, input.options)?.arrays;
    file.variables = arrays.into_iter().map(Variable::from).collect();
    file.contents.format = "VTKHDF".into();
    Ok(())
}
