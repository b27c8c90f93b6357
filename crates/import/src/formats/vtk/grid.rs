//! What the two VTK formats share: how a flat list of values lies on a grid.

use std::rc::Rc;

use kconv_core::mesh::AXIS_NAMES;
use ndarray::Axis;

use crate::contents::{Array, shaped};

/// Gives this many values.
pub type Source = Rc<dyn Fn(usize) -> Result<Vec<f64>, String>>;

pub fn not_a_tensor_product(kind: &str) -> String {
    format!(
        "it holds a VTK {kind}, which is not one tensor-product mesh; write an image, rectilinear or structured grid in one piece"
    )
}

#[derive(Clone, Copy)]
pub struct Grid {
    /// Along x, y and z.
    pub nodes: [usize; 3],
}

impl Grid {
    pub fn field(self, name: &str, is_on_nodes: bool, components: usize, source: Source) -> Array {
        let sizes = self
            .nodes
            .iter()
            .rev()
            .map(|&nodes| if is_on_nodes { nodes } else { nodes.max(2) - 1 });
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
                    Ok((0..count).map(|node| origin[axis] + node as f64 * spacing[axis]).collect())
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
