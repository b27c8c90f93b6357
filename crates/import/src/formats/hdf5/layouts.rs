//! Solvers that state their mesh in attributes of their own.

use kconv_core::mesh::{AXIS_NAMES, uniform_edges};

use crate::contents::{Arrangement, Array, Block, Blocks, Contents};
use crate::formats::hierarchy::{Attributes, Hierarchy, Variable};
use crate::guard::Budget;
use crate::names::leaf;

pub fn apply(file: &mut Hierarchy, budget: Budget) -> Result<(), String> {
    refuse_elements(file)?;
    refuse_lists(file)?;
    pyclaw(file, budget)?;
    pyro(file, budget)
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

/// FEniCS's values lie in no order, and only their XDMF says which mesh they belong to.
fn refuse_lists(file: &Hierarchy) -> Result<(), String> {
    let is_topology =
        |own: &Variable| leaf(&own.array.name) == "topology" && own.array.shape.len() == 2;
    if file.variables.iter().any(is_topology) {
        return Err("it holds a list of cells; give kconv the XDMF file that describes it".into());
    }
    Ok(())
}

/// `facts` are the cell count and the two ends, if the file has them.
fn edges(name: &str, facts: [Option<f64>; 3], budget: Budget) -> Result<Array, String> {
    let [Some(cells), Some(low), Some(high)] = facts else {
        return Err(format!("it does not say where its cells lie along `{name}`"));
    };
    Ok(Array::line(name, uniform_edges([low, high], budget.count(&[cells as usize])?)))
}

fn pyclaw(file: &mut Hierarchy, budget: Budget) -> Result<(), String> {
    const FORMAT: &str = "PyClaw HDF5";
    let is_patch = |own: &Attributes| own.has("num_eqn") && !own.texts("dimensions").is_empty();
    let patches: Vec<_> = file.groups.iter().filter(|(_, own)| is_patch(own)).cloned().collect();
    for (path, patch) in &patches {
        file.contents.format = FORMAT.into();
        let dimensions = patch.texts("dimensions");
        let axes: Vec<&str> =
            ["component"].into_iter().chain(AXIS_NAMES).take(1 + dimensions.len()).collect();
        for array in
            file.arrays().filter(|own| own.group() == path && own.shape.len() == axes.len())
        {
            *array = array.clone().with_axes(&axes);
        }
        for (dimension, name) in dimensions.iter().zip(AXIS_NAMES) {
            let keys = ["num_cells", "lower", "upper"];
            let facts = keys.map(|key| patch.number(&format!("{dimension}.{key}")));
            file.variables.push(edges(&format!("{path}{name}"), facts, budget)?.into());
        }
    }
    if let [(_, first), _, ..] = &patches[..] {
        let block = |(path, patch): &(String, Attributes)| {
            let own = file.variables.iter().map(|own| &own.array).filter(|own| own.group() == path);
            let contents = Contents::new(FORMAT, own.cloned().collect());
            Block::held(format!("`{path}`"), Contents { time: patch.number("t"), ..contents })
        };
        let is_refined =
            patches.iter().any(|(_, own)| own.number("level") != first.number("level"));
        let arrangement = if is_refined { Arrangement::Nested } else { Arrangement::Tiles };
        let blocks = patches.iter().map(block).collect();
        file.contents.blocks = Some(Blocks { arrangement, blocks });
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
        file.variables.push(edges(name, keys.map(|key| grid.number(&key)), budget)?.into());
    }
    Ok(())
}
