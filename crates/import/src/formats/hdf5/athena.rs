//! Athena++'s `.athdf`. Each dataset runs over its variables, the blocks, z, y and x.

use std::ops::Range;

use kconv_core::mesh::AXIS_NAMES;
use ndarray::Axis;

use crate::contents::{Arrangement, Array, Block, Blocks, Contents};
use crate::formats::hierarchy::{Attributes, Hierarchy};
use crate::options::Options;

const FORMAT: &str = "Athena++ HDF5";
const FACES: [&str; 3] = ["x1f", "x2f", "x3f"];

pub fn apply(file: &mut Hierarchy, options: &Options) -> Result<(), String> {
    let root = file.group("").cloned().unwrap_or_default();
    let Some(count) = root.number("NumMeshBlocks") else { return Ok(()) };
    if !root.has("DatasetNames") {
        return Ok(());
    }
    file.contents.format = FORMAT.into();
    if !["", "cartesian"].contains(&root.text("Coordinates")) && options.coordinates.is_none() {
        return Err(format!(
            "its coordinates are {}, and kconv weighs each cell as a Cartesian one. To take them as x, y and z all the same, give --coordinates x1f,x2f,x3f",
            root.text("Coordinates")
        ));
    }
    let arrays: Vec<Array> = file.arrays().map(|array| array.clone()).collect();
    let faces = FACES.iter().map(|name| faces(&arrays, name, count));
    let faces: Vec<Vec<Vec<f64>>> = faces.collect::<Result<_, _>>()?;
    let fields = fields(&arrays, &root);
    let fits = |field: &&Array| field.shape[1] as f64 == count;
    if let Some(field) = fields.iter().find(|field| !fits(field)) {
        return Err(format!("{} does not have the {count} blocks that it states", field.label()));
    }
    let ghosts = [0, 1, 2].map(|axis| ghost_zones(&faces[axis], &root, axis));
    let block = |number: usize| {
        let mut own: Vec<Array> = fields.iter().map(|field| of_block(field, number)).collect();
        for (axis, name) in FACES.iter().enumerate() {
            let line = Array::line(name, faces[axis][number].clone());
            own.push(line.with_axes(&[AXIS_NAMES[axis]]));
        }
        own
    };
    if count == 1.0 {
        file.variables = block(0).into_iter().map(Into::into).collect();
        return Ok(());
    }
    let held = |number: usize| {
        let arrays = block(number).into_iter().map(|array| stripped(array, ghosts)).collect();
        Block::held(format!("block {number}"), Contents::new(FORMAT, arrays))
    };
    let is_refined = root.number("MaxLevel").is_some_and(|level| level > 0.0);
    let arrangement = if is_refined { Arrangement::Leaves } else { Arrangement::Tiles };
    let blocks = (0..count as usize).map(held).collect();
    file.contents.blocks = Some(Blocks { arrangement, blocks });
    file.contents.time = root.number("Time");
    Ok(())
}

/// For each block.
fn faces(arrays: &[Array], name: &str, blocks: f64) -> Result<Vec<Vec<f64>>, String> {
    let fits = |array: &&Array| matches!(array.shape[..], [count, faces] if count as f64 == blocks && faces > 1);
    let array = arrays.iter().find(|array| array.name == name).filter(fits);
    let array = array.ok_or_else(|| format!("it has no `{name}` for its {blocks} blocks"))?;
    Ok(array.load(None)?.outer_iter().map(|block| block.iter().copied().collect()).collect())
}

fn fields(arrays: &[Array], root: &Attributes) -> Vec<Array> {
    let mut names = root.texts("VariableNames").iter().cloned();
    let mut fields = Vec::new();
    for (dataset, &count) in root.texts("DatasetNames").iter().zip(root.numbers("NumVariables")) {
        let labels = names.by_ref().take(count as usize).collect();
        if let Some(array) = arrays.iter().find(|own| own.name == *dataset && own.shape.len() == 5)
        {
            // All blocks share one reading of the whole dataset.
            let whole = array.clone();
            let field = Array::lazy(&array.name, &array.shape, move || whole.load(None));
            let mut field = field.with_axes(&["component", "", "z", "y", "x"]);
            field.dimensions[0].labels = labels;
            fields.push(field);
        }
    }
    fields
}

fn of_block(field: &Array, number: usize) -> Array {
    let mut shape = field.shape.clone();
    shape.remove(1);
    let mut block =
        field.clone().reshaped(shape, move |values| Ok(values.index_axis_move(Axis(1), number)));
    block.dimensions.remove(1);
    block
}

/// At each end of a block: the cells that a block at the low end has outside the domain.
fn ghost_zones(faces: &[Vec<f64>], root: &Attributes, axis: usize) -> usize {
    let Some(low) = root.number(&format!("RootGridX{}", axis + 1)) else { return 0 };
    let outside = |own: &Vec<f64>| own.array_windows().filter(|[a, b]| 0.5 * (a + b) < low).count();
    faces.iter().map(outside).max().unwrap_or(0)
}

fn stripped(array: Array, ghosts: [usize; 3]) -> Array {
    let inner = |count: usize, ghost: usize| -> Range<usize> {
        if 2 * ghost < count { ghost..count - ghost } else { 0..count }
    };
    let ranges = match (&array.shape[..], FACES.iter().position(|name| *name == array.name)) {
        (&[count], Some(axis)) => vec![inner(count, ghosts[axis])],
        (&[variables, nz, ny, nx], _) => {
            vec![0..variables, inner(nz, ghosts[2]), inner(ny, ghosts[1]), inner(nx, ghosts[0])]
        }
        _ => Vec::new(),
    };
    array.cropped(ranges)
}
