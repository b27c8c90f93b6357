//! Where a tensor mesh's numbers lie, and their weights in an integral and at a probe.

use kconv_core::mesh::Mesh;
use kconv_settings::quantity::Side;
use kconv_store::{Error, Result};

use crate::numbers::Numbers;
use crate::weights::{Along, STENCILS, Weights};

/// Along each axis.
#[derive(Clone)]
pub struct Points {
    pub mesh: Mesh,
    pub places: [Vec<f64>; 3],
    /// The lengths that they stand for, which go with the shares of cut cells…
    pub widths: [Vec<f64>; 3],
    /// …and their weights over the whole axis. For point values those are of high order.
    pub weights: [Vec<f64>; 3],
}

impl Points {
    pub fn of(numbers: &Numbers, mesh: &Mesh) -> Self {
        let widths = [0, 1, 2].map(|axis| numbers.widths(mesh, axis));
        let of_high_order = |axis: usize| {
            let points = numbers.points.get(axis).filter(|_| !numbers.is_periodic(mesh, axis))?;
            let extent @ [low, high] = mesh.extent(axis);
            let with = |stencil: usize| {
                let mean = Weights::between(Along::Points(points), Along::Cells(&extent), stencil);
                // On a strongly graded axis, polynomials of high order swing.
                let is_stable = mean.shares.iter().map(|(_, share)| share.abs()).sum::<f64>() < 2.0;
                is_stable
                    .then(|| mean.shares.iter().map(|(_, share)| share * (high - low)).collect())
            };
            STENCILS.into_iter().chain([4]).find_map(with)
        };
        Self {
            mesh: mesh.clone(),
            places: [0, 1, 2].map(|axis| numbers.places(mesh, axis)),
            weights: [0, 1, 2]
                .map(|axis| of_high_order(axis).unwrap_or_else(|| widths[axis].clone())),
            widths,
        }
    }

    /// Those on one side, as a layer of cells that is too thin to matter to a condition.
    pub fn on_side(mut self, side: Side) -> Result<Self> {
        let axis = side.axis();
        let [low, high] = self.mesh.extent(axis);
        let thickness = 1e-9 * (high - low).max(low.abs()).max(high.abs());
        let layer = [[low, low + thickness], [high - thickness, high]][side.end()];
        let edges = |own: usize| if own == axis { &layer } else { self.mesh.edges(own) }.to_vec();
        self.mesh = Mesh::new((0..self.mesh.dims()).map(edges).collect()).map_err(Error::Failed)?;
        self.places[axis] = vec![[low, high][side.end()]];
        (self.widths[axis], self.weights[axis]) = (vec![1.0], vec![1.0]);
        Ok(self)
    }
}

/// Point values take a polynomial of high order. Averages take the line through the two centres around the
/// point, which goes on in the outer half of an edge cell.
pub fn at_probe(numbers: &Numbers, mesh: &Mesh, axis: usize, point: &[f64]) -> Vec<(usize, f64)> {
    if mesh.cells(axis) == 1 {
        return vec![(0, 1.0)];
    } else if let Some(points) = numbers.points.get(axis) {
        let [low, high] = mesh.extent(axis);
        // Beyond the last periodic node the first ones follow.
        let turns: &[f64] =
            if numbers.is_periodic(mesh, axis) { &[-1.0, 0.0, 1.0] } else { &[0.0] };
        let all: Vec<f64> = turns
            .iter()
            .flat_map(|turn| points.iter().map(move |x| x + turn * (high - low)))
            .collect();
        let weights =
            Weights::between(Along::Points(&all), Along::Points(&[point[axis]]), STENCILS[0]);
        return weights
            .shares
            .into_iter()
            .map(|(own, weight)| (own % points.len(), weight))
            .collect();
    }
    let cell = mesh.cell_at(axis, point[axis]);
    let above = cell + usize::from(point[axis] >= mesh.centre(axis, cell));
    let right = above.clamp(1, mesh.cells(axis) - 1);
    let [from, to] = [right - 1, right].map(|cell| mesh.centre(axis, cell));
    let share = (point[axis] - from) / (to - from);
    vec![(right - 1, 1.0 - share), (right, share)]
}
