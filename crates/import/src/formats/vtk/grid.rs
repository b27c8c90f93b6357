//! What VTK's formats share: how a flat list of values lies on a grid.

use std::rc::Rc;

use kconv_core::mesh::AXIS_NAMES;
use ndarray::{Axis, AxisDescription, Slice};

use crate::contents::{Array, Values, shaped};
use crate::guard::Budget;
use crate::names::leaf;

/// The array whose bits mark cells and points, and the bits of those that are not part of the data.
const MARKS: &str = "vtkGhostType";
const HIDDEN_CELL: u8 = 32;
const HIDDEN_POINT: u8 = 2;
/// Resampling leaves 0 in this array where it found no data.
const VALID: &str = "vtkValidPointMask";

/// Gives this many values. It is called at most once.
pub type Source = Rc<dyn Fn(usize) -> Result<Vec<f64>, String>>;

pub fn not_a_tensor_product(kind: &str) -> String {
    format!(
        "it holds a VTK {kind}, which is not one tensor-product mesh; write an image, rectilinear or structured grid in one piece"
    )
}

/// `direction` is an image's matrix, or empty.
pub fn require_upright(direction: &[f64]) -> Result<(), String> {
    match direction {
        [] | [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0] => Ok(()),
        _ => Err("its image is turned against the axes, which kconv cannot read".into()),
    }
}

#[derive(Clone, Copy)]
pub struct Grid {
    /// Along x, y and z.
    pub nodes: [usize; 3],
    /// The index of the first node. An image's origin is where the index 0 lies.
    pub first: [f64; 3],
}

impl Grid {
    /// From the first and the last index along each axis.
    pub fn of_extent(extent: [f64; 6], budget: Budget) -> Result<Self, String> {
        let nodes = [0, 1, 2].map(|axis| (extent[2 * axis + 1] - extent[2 * axis] + 1.0) as usize);
        if budget.count(&nodes)? == 0 {
            return Err("its grid is empty".into());
        }
        Ok(Self { nodes, first: [0, 1, 2].map(|axis| extent[2 * axis]) })
    }

    /// Along z, y and x.
    fn sizes(self, is_on_nodes: bool) -> impl Iterator<Item = usize> {
        self.nodes
            .into_iter()
            .rev()
            .map(move |nodes| if is_on_nodes { nodes } else { nodes.max(2) - 1 })
    }

    pub fn places(self, is_on_nodes: bool) -> usize {
        self.sizes(is_on_nodes).product()
    }

    pub fn field(self, name: &str, is_on_nodes: bool, components: usize, source: Source) -> Array {
        let sizes = self.sizes(is_on_nodes);
        let shape: Vec<usize> = sizes.chain((components != 1).then_some(components)).collect();
        let array = Array::lazy(name, &shape.clone(), move || {
            shaped(
                &shape,
                false,
                source(shape.iter().fold(1, |count, &size| count.saturating_mul(size)))?,
            )
        });
        let axes = &["z", "y", "x", "component"][..array.shape.len()];
        let mut array = array.with_axes(axes);
        array.is_on_nodes = is_on_nodes;
        array
    }

    pub fn coordinate(self, axis: usize, source: Source) -> Array {
        let count = self.nodes[axis];
        Array::lazy(AXIS_NAMES[axis], &[count], move || shaped(&[count], false, source(count)?))
    }

    pub fn even_coordinates(self, origin: [f64; 3], spacing: [f64; 3]) -> [Array; 3] {
        [0, 1, 2].map(|axis| {
            self.coordinate(
                axis,
                Rc::new(move |count| {
                    Ok((0..count)
                        .map(|node| origin[axis] + (self.first[axis] + node as f64) * spacing[axis])
                        .collect())
                }),
            )
        })
    }

    /// From the three coordinates of each node.
    pub fn node_coordinates(self, source: Source) -> Result<[Array; 3], String> {
        let points = self.field("points", true, 3, source).load(None)?;
        Ok([0, 1, 2].map(|axis| {
            Array::holding(AXIS_NAMES[axis], points.clone().index_axis_move(Axis(3), axis))
        }))
    }
}

/// Of a field from [`Grid::field`].
pub fn name_components(field: &mut Array, names: Vec<String>) {
    if let Some(components) = field.dimensions.get_mut(3) {
        components.labels = names;
    }
}

/// Takes out what is hidden, and tells point data from cell data of the same name.
pub fn settle_fields(arrays: &mut Vec<Array>) -> Result<(), String> {
    let is_marks = |array: &mut Array| [MARKS, VALID].contains(&leaf(&array.name));
    let marks: Vec<Array> = arrays.extract_if(.., is_marks).collect();
    for marks in marks.iter().filter(|marks| marks.shape.len() == 3) {
        let bit = if marks.is_on_nodes { HIDDEN_POINT } else { HIDDEN_CELL };
        let is_mask = leaf(&marks.name) == VALID;
        let is_hidden = |mark: f64| if is_mask { mark == 0.0 } else { mark as u8 & bit != 0 };
        let values = marks.load(None)?;
        let hidden = values.indexed_iter().filter(|(_, mark)| is_hidden(**mark));
        let hidden: Rc<[[usize; 3]]> = hidden.map(|(at, _)| [at[0], at[1], at[2]]).collect();
        let is_concerned = |field: &&mut Array| {
            !hidden.is_empty()
                && field.dimensions.len() >= 3
                && (marks.is_on_nodes || !field.is_on_nodes)
        };
        for field in arrays.iter_mut().filter(is_concerned) {
            // A hidden point hides the cells around it.
            let reach = usize::from(marks.is_on_nodes && !field.is_on_nodes);
            let hidden = hidden.clone();
            *field = field.clone().changed(move |values| Ok(blanked(values, &hidden, reach)));
            field.missing = Some("a place that `vtkGhostType` or `vtkValidPointMask` hides");
        }
    }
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
    Ok(())
}

fn blanked(mut values: Values, hidden: &[[usize; 3]], reach: usize) -> Values {
    for place in hidden {
        let around = |own: AxisDescription| match place.get(own.axis.0) {
            Some(index) => Slice::from(index.saturating_sub(reach)..(index + 1).min(own.len)),
            None => Slice::from(..),
        };
        values.slice_each_axis_mut(around).fill(f64::NAN);
    }
    values
}
