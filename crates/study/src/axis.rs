//! One axis of the domain, and its cell edges on any mesh.

use kconv_core::mesh::{AXIS_NAMES, Mesh};
use kconv_formula::{Evaluator, Program};
use kconv_text::short;

use kconv_sampling::problem::{Place, Problem};

#[derive(Clone, Debug)]
pub struct AxisRecipe {
    pub(crate) extent: [f64; 2],
    pub(crate) grading: Option<Program>,
    /// Of the grading, or else of the extent.
    pub(crate) place: Place,
}

impl AxisRecipe {
    fn smallest_width(&self, axis: usize, cells: usize) -> Result<f64, Problem> {
        if self.grading.is_none() {
            return Ok((self.extent[1] - self.extent[0]) / cells as f64);
        }
        Ok(self
            .edges(axis, cells)?
            .array_windows()
            .map(|[low, high]| high - low)
            .fold(f64::INFINITY, f64::min))
    }

    pub(crate) fn edges(&self, axis: usize, cells: usize) -> Result<Vec<f64>, Problem> {
        let [low, high] = self.extent;
        let shares = self.shares(cells)?;
        let mut edges: Vec<f64> = shares.iter().map(|share| low + (high - low) * share).collect();
        edges[0] = low;
        edges[cells] = high;

        let rises = |&[left, right]: &[f64; 2]| right > left && (right - left).is_normal();
        let Some(edge) = edges.array_windows().position(|pair| !rises(pair)) else {
            return Ok(edges);
        };
        let name = AXIS_NAMES[axis];
        let cause = if self.grading.is_some() {
            let s = short(edge as f64 / cells as f64);
            format!(
                "the grading does not rise at s = {s}, so the cells along {name} would overlap or vanish"
            )
        } else {
            format!("the domain along {name} is too narrow for {cells} cells")
        };
        Err(self.place.problem(cause))
    }

    /// The edges, as shares of the extent.
    fn shares(&self, cells: usize) -> Result<Vec<f64>, Problem> {
        let mut shares: Vec<f64> = (0..=cells).map(|i| i as f64 / cells as f64).collect();
        let Some(grading) = &self.grading else { return Ok(shares) };
        for strip in shares.chunks_mut(Evaluator::MAX_POINTS) {
            strip.copy_from_slice(Evaluator::new(grading, strip).result(0));
        }
        if shares[0].abs() <= 1e-9 && (shares[cells] - 1.0).abs() <= 1e-9 {
            return Ok(shares);
        }
        let [start, end] = [shares[0], shares[cells]].map(short);
        Err(self.place.problem(format!(
            "the grading must rise from 0 at s = 0 to 1 at s = 1, but it goes from {start} to {end}"
        )))
    }
}

pub fn mesh(axes: &[AxisRecipe], cells: &[usize]) -> Result<Mesh, Problem> {
    let mut edges = Vec::new();
    for (axis, recipe) in axes.iter().enumerate() {
        edges.push(recipe.edges(axis, cells[axis])?);
    }
    Mesh::new(edges).map_err(|cause| axes[0].place.problem(cause))
}

/// Without the rounding errors of the mesh's edges.
pub fn smallest_width(axes: &[AxisRecipe], cells: &[usize]) -> Result<f64, Problem> {
    let mut widths =
        axes.iter().enumerate().map(|(axis, own)| own.smallest_width(axis, cells[axis]));
    widths.try_fold(f64::INFINITY, |least, width| Ok(least.min(width?)))
}

pub fn grading_digests(axes: &[AxisRecipe]) -> Vec<Option<String>> {
    axes.iter().map(|axis| axis.grading.as_ref().map(Program::digest)).collect()
}
