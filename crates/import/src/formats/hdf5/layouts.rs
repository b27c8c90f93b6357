//! Solvers that state their mesh in attributes of their own.

use kconv_core::mesh::{AXIS_NAMES, uniform_edges};

use crate::contents::{Array, Dimension};
use crate::formats::hierarchy::Hierarchy;
use crate::guard::Budget;

pub fn apply(file: &mut Hierarchy, budget: Budget) -> Result<(), String> {
    refuse_elements(file)?;
    pyclaw(file, budget)?;
    pyro(file, budget)?;
    athena(file)
}

/// Trixi.jl's and FLEXI's, by their attributes.
fn refuse_elements(file: &Hierarchy) -> Result<(), String> {
    let Some(root) = file.group("") else { return Ok(()) };
    let degree = match (root.has("n_elements"), root.has("NodeType")) {
        (true, _) => root.number("polydeg"),
        (_, true) => root.number("N"),
        _ => None,
    };
    match degree {
        Some(degree) if degree > 0.0 || root.number("ndims") != Some(1.0) => Err(format!(
            "it holds the nodes of discontinuous Galerkin elements of degree {degree}, which are not cells; write each element's mean as an array over the mesh"
        )),
        _ => Ok(()),
    }
}

/// `facts` are the cell count and the two ends, if the file has them.
fn add_edges(
    file: &mut Hierarchy,
    name: &str,
    facts: [Option<f64>; 3],
    budget: Budget,
) -> Result<(), String> {
    let [Some(cells), Some(low), Some(high)] = facts else {
        return Err(format!("it does not say where its cells lie along `{name}`"));
    };
    let edges = uniform_edges([low, high], budget.count(&[cells as usize])?);
    file.variables.push(Array::line(name, edges).into());
    Ok(())
}

fn pyclaw(file: &mut Hierarchy, budget: Budget) -> Result<(), String> {
    let mut patches = file
        .groups
        .iter()
        .filter(|(_, own)| own.has("num_eqn") && !own.texts("dimensions").is_empty());
    let Some((path, patch)) = patches.next().cloned() else { return Ok(()) };
    if patches.next().is_some() {
        return Err(
            "it has several patches; adaptive meshes are not tensor products, and cannot be read"
                .into(),
        );
    }
    file.contents.format = "PyClaw HDF5".into();
    let dimensions = patch.texts("dimensions");
    let axes: Vec<&str> =
        ["component"].into_iter().chain(AXIS_NAMES).take(1 + dimensions.len()).collect();
    for array in file.arrays().filter(|own| own.group() == path && own.shape.len() == axes.len()) {
        *array = array.clone().with_axes(&axes);
    }
    for (dimension, name) in dimensions.iter().zip(AXIS_NAMES) {
        let facts =
            ["num_cells", "lower", "upper"].map(|key| patch.number(&format!("{dimension}.{key}")));
        add_edges(file, &format!("{path}{name}"), facts, budget)?;
    }
    Ok(())
}

/// Each variable is `state/NAME/data`, along x and then y, without its ghost cells.
fn pyro(file: &mut Hierarchy, budget: Budget) -> Result<(), String> {
    let is_its_grid = |name: &&str| file.group("grid/").is_some_and(|grid| grid.has(name));
    if !["nx", "ny", "ng", "xmin", "ymin"].iter().all(is_its_grid) || file.group("state/").is_none()
    {
        return Ok(());
    }
    file.contents.format = "pyro2 HDF5".into();
    for array in file.arrays().filter(|own| own.shape.len() == 2) {
        if let Some(name) = array.name.strip_suffix("/data").map(String::from) {
            *array = array.clone().with_axes(&["x", "y"]);
            array.alias = Some(name);
        }
    }
    let grid = file.group("grid/").cloned().unwrap_or_default();
    for name in ["x", "y"] {
        let keys = [format!("n{name}"), format!("{name}min"), format!("{name}max")];
        add_edges(file, name, keys.map(|key| grid.number(&key)), budget)?;
    }
    Ok(())
}

/// Each dataset runs over its variables, the blocks, z, y and x.
fn athena(file: &mut Hierarchy) -> Result<(), String> {
    let root = file.group("").cloned().unwrap_or_default();
    let Some(blocks) = root.number("NumMeshBlocks") else { return Ok(()) };
    if !root.has("DatasetNames") {
        return Ok(());
    }
    if blocks != 1.0 {
        return Err(format!(
            "the run has {blocks} blocks, which kconv does not join; run it with one MeshBlock"
        ));
    }
    file.contents.format = "Athena++ HDF5".into();
    if !["", "cartesian"].contains(&root.text("Coordinates")) {
        file.contents.warnings.push(format!(
            "its coordinates are {}, but the norms weigh each cell as a Cartesian one.",
            root.text("Coordinates")
        ));
    }
    for array in file.arrays() {
        array.is_auxiliary = true;
        if let Some(axis) = ["x1f", "x2f", "x3f"].iter().position(|name| *name == array.name) {
            let faces = array.clone();
            let line = move || Ok(ndarray::ArcArray::from_iter(faces.load(None)?).into_dyn());
            *array =
                Array::lazy(&array.name, &[array.count()], line).with_axes(&[AXIS_NAMES[axis]]);
        }
    }
    let mut names = root.texts("VariableNames").iter().cloned();
    for (dataset, &count) in root.texts("DatasetNames").iter().zip(root.numbers("NumVariables")) {
        let labels = names.by_ref().take(count as usize).collect();
        if let Some(array) = file.arrays().find(|own| own.name == *dataset && own.shape.len() == 5)
        {
            array.dimensions = ["component", "", "z", "y", "x"].map(Dimension::named).into();
            array.dimensions[0].labels = labels;
            array.is_auxiliary = false;
        }
    }
    Ok(())
}
