//! Gauss's rule on rows of cells, with sums whose bits do not depend on the order of their terms.

use std::ops::Range;

use kconv_core::dispatch;
use kconv_core::mesh::Mesh;
use kconv_core::simd::Isa;
use kconv_formula::Evaluator;

use crate::integrand::Integrand;
use crate::problem::Problem;
use crate::quadrature::{Node, gauss};

/// For each row, one variable after another.
pub fn averages(
    data: &impl Integrand,
    samples: usize,
    mesh: &Mesh,
    rows: Range<usize>,
    time: f64,
) -> Result<Vec<f64>, Problem> {
    let cells = mesh.cells(0);
    let variables = data.program().result_count();
    let [along, across, up] =
        [0, 1, 2].map(|axis| gauss(if axis < mesh.dims() { samples } else { 1 }));
    let lines: Vec<[Node; 2]> =
        up.iter().flat_map(|&z| across.iter().map(move |&y| [y, z])).collect();
    let weight = |mut factors: [f64; 3]| {
        factors.sort_by(f64::total_cmp);
        factors.iter().product::<f64>()
    };
    let weights: Vec<f64> = lines
        .iter()
        .flat_map(|[y, z]| along.iter().map(|x| weight([x.weight, y.weight, z.weight])))
        .collect();
    let position = |axis: usize, cell: usize, node: Node| {
        if axis < mesh.dims() {
            node.within([cell, cell + 1].map(|edge| mesh.edges(axis)[edge]))
        } else {
            0.0
        }
    };

    // Gas at rest has no momentum to average.
    let wanted: Vec<usize> = (0..variables).filter(|&own| !data.is_zero(own)).collect();

    let mut averages = vec![0.0; rows.len() * variables * cells];
    let mut scratch = [[0.0; _]; _];
    let isa = Isa::best();
    let strip = Evaluator::MAX_POINTS / samples;
    for first in (0..cells).step_by(strip) {
        let strip = first..cells.min(first + strip);
        // The first point of every cell, then the second, and so on.
        let xs: Vec<f64> = along
            .iter()
            .flat_map(|&x| strip.clone().map(move |cell| position(0, cell, x)))
            .collect();
        let mut evaluator = Evaluator::at_time(data.program(), &xs, time);
        let mut values = vec![vec![0.0; lines.len() * xs.len()]; variables];
        for (row, out) in rows.clone().zip(averages.chunks_exact_mut(variables * cells)) {
            for (line, &[y, z]) in lines.iter().enumerate() {
                let [y, z] =
                    [position(1, row % mesh.cells(1), y), position(2, row / mesh.cells(1), z)];
                evaluator.move_to(y, z);
                let point = |at: usize| [xs[at], y, z][..mesh.dims()].to_vec();
                for &variable in &wanted {
                    let out = &mut values[variable][line * xs.len()..][..xs.len()];
                    let result = |index| evaluator.result(index);
                    dispatch!(isa, _simd => data.integrand(variable, result, point, time, out))?;
                }
            }
            for &variable in &wanted {
                let means = &mut out[variable * cells..][strip.clone()];
                dispatch!(isa, _simd => weighted_means(&values[variable], &weights, &mut scratch, means));
            }
        }
    }
    Ok(averages)
}

/// `values` has one line of cells for each weight. Each term's distance from the middle of its cell's values is
/// rounded to one grid, on which all sums are exact. That also keeps a constant as it is.
#[inline(always)]
fn weighted_means(
    values: &[f64],
    weights: &[f64],
    scratch: &mut [[f64; Evaluator::MAX_POINTS]; 4],
    means: &mut [f64],
) {
    const EXPONENT: u64 = 0x7ff << 52;
    let cells = means.len();
    let [low, high, middle, rounder] = scratch.each_mut().map(|own| &mut own[..cells]);
    low.copy_from_slice(&values[..cells]);
    high.copy_from_slice(&values[..cells]);
    for line in values.chunks_exact(cells) {
        for x in 0..cells {
            low[x] = if line[x] < low[x] { line[x] } else { low[x] };
            high[x] = if line[x] > high[x] { line[x] } else { high[x] };
        }
    }
    for x in 0..cells {
        middle[x] = 0.5 * low[x] + 0.5 * high[x];
        rounder[x] = 3.0 * f64::from_bits((high[x] - low[x]).to_bits() & EXPONENT);
    }
    means.fill(0.0);
    for (line, weight) in values.chunks_exact(cells).zip(weights) {
        for x in 0..cells {
            means[x] += (weight * (line[x] - middle[x]) + rounder[x]) - rounder[x];
        }
    }
    for x in 0..cells {
        means[x] += middle[x];
    }
}
