//! What VTK's formats share: how a flat list of values lies on a grid.

use std::rc::Rc;

use kconv_core::mesh::AXIS_NAMES;
use ndarray::Axis;

use crate::contents::{Array, shaped};
use crate::guard::Budget;

/// Gives this many values. It is called at most once.
pub type Source = Rc<dyn Fn(usize) -> Result<Vec<f64>, String>>;

pub fn unread_dataset(kind: &str) -> String {
    format!(
        "it holds a VTK {kind}, which kconv does not read in this format; write a .vti, .vtr, .vts or .vtu file"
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
