//! The distances between the levels' averages over equal boxes, or over their parts in the region.

use std::collections::BTreeMap;

use kconv_core::mesh::{Mesh, uniform_edges};
use kconv_store::{Error, Result};

use crate::domain::Domain;
use crate::measure::region;
use crate::projection::{Strip, walk};
use crate::sequence::{Moment, Sequence};
use crate::weak::{BoxDistances, CoarseGrained};

/// For each box's number, the integral of each variable of each member, with the members fastest.
type Integrals = BTreeMap<usize, Vec<f64>>;

pub fn measure(sequence: &Sequence, count: usize) -> Result<CoarseGrained> {
    let (integrals, volume) = integrals(sequence, count)?;
    let members = sequence.members.len();
    let of_variable = |variable: usize| {
        // A box's volume times the difference of two averages is the difference of the integrals.
        let distance = |a: usize, b: usize| {
            let [a, b] = [a, b].map(|member| variable * members + member);
            integrals.values().map(|own| (own[a] - own[b]).abs()).sum::<f64>()
                / sequence.divisor(volume)
        };
        let from_earlier = |j: usize| (0..j).map(|i| distance(i, j)).collect();
        BoxDistances {
            errors: (0..sequence.levels().len())
                .map(|level| distance(level, members - 1))
                .collect(),
            distances: (0..sequence.chain().len()).map(from_earlier).collect(),
        }
    };
    Ok(CoarseGrained {
        boxes: count,
        variables: (0..sequence.variables().len()).map(of_variable).collect(),
    })
}

/// With the volume of the region.
fn integrals(sequence: &Sequence, count: usize) -> Result<(Integrals, f64)> {
    let reference = sequence.mesh();
    let along =
        |axis: usize| uniform_edges(reference.extent(axis), count.min(reference.cells(axis)));
    let boxes = Mesh::new((0..reference.dims()).map(along).collect()).map_err(Error::Input)?;
    let mesh = common_refinement(reference, &boxes)?;
    let cover = region::covered_part(sequence, &mesh)?;
    let domain = Domain { mesh: &mesh, cover: cover.as_ref() };
    let box_of = |axis: usize, cell: usize| {
        if axis < mesh.dims() { boxes.cell_at(axis, mesh.centre(axis, cell)) } else { 0 }
    };
    let along_x: Vec<usize> = (0..mesh.cells(0)).map(|cell| box_of(0, cell)).collect();
    let length = sequence.variables().len() * sequence.members.len();

    let visit = |integrals: &mut Integrals, strip: &Strip| {
        let row = strip.first_cell / mesh.cells(0);
        let row_of_boxes =
            box_of(2, row / mesh.cells(1)) * boxes.cells(1) + box_of(1, row % mesh.cells(1));
        let mut start = 0;
        let numbers = &along_x[strip.first_cell % mesh.cells(0)..][..strip.widths.len()];
        for run in numbers.chunk_by(|a, b| a == b) {
            let cells = start..start + run.len();
            let number = row_of_boxes * boxes.cells(0) + run[0];
            let sums = integrals.entry(number).or_insert_with(|| vec![0.0; length]);
            for (sum, values) in sums.iter_mut().zip(strip.values.iter().flatten()) {
                *sum +=
                    strip.area * cells.clone().map(|x| strip.widths[x] * values[x]).sum::<f64>();
            }
            start = cells.end;
        }
        Ok(())
    };
    let states = sequence.states(Moment::Final)?;
    let bands = walk(&states, sequence.variables().len(), domain, Integrals::new, visit)?;
    let mut total = Integrals::new();
    for (number, parts) in bands.into_iter().flatten() {
        let sums = total.entry(number).or_insert_with(|| vec![0.0; length]);
        for (sum, part) in sums.iter_mut().zip(parts) {
            *sum += part;
        }
    }
    Ok((total, domain.volume()))
}

/// Of edges that differ by rounding, the fine one stays, so that no cell reaches into a hole.
fn common_refinement(fine: &Mesh, boxes: &Mesh) -> Result<Mesh> {
    let along = |axis: usize| {
        let mut edges = fine.edges(axis).to_vec();
        let slack = 1e-9 * fine.smallest_width_along(axis);
        let is_new = |&&edge: &&f64| {
            let around = &fine.edges(axis)[fine.cell_at(axis, edge)..][..2];
            around.iter().all(|own| (edge - own).abs() >= slack)
        };
        edges.extend(boxes.edges(axis).iter().filter(is_new));
        edges.sort_by(f64::total_cmp);
        edges
    };
    Mesh::new((0..fine.dims()).map(along).collect()).map_err(Error::Input)
}
