//! Structure functions: the mean of |q(x + r e) − q(x)|ᵖ over the samples, the cells and the axes e.

use kconv_core::mesh::Mesh;
use kconv_core::parallel;
use kconv_store::Result;

use crate::results::{Estimate, StructureFunction};
use crate::sequence::{Member, Sequence};

/// r is 1, 2, 4, … cells, up to this share of the domain.
const WIDEST: usize = 8;

pub fn measure(sequence: &Sequence, powers: &[f64]) -> Result<Vec<StructureFunction>> {
    let mut all = Vec::new();
    if powers.is_empty() {
        return Ok(all);
    }
    for variable in 0..sequence.variables().len() {
        for member in sequence.chain() {
            all.extend(of_member(sequence, member, variable, powers)?);
        }
    }
    Ok(all)
}

fn of_member(
    sequence: &Sequence,
    member: &Member,
    variable: usize,
    powers: &[f64],
) -> Result<Vec<StructureFunction>> {
    let mesh = &member.run.mesh;
    let shifts: Vec<usize> =
        (0..).map(|n| 1 << n).take_while(|shift| WIDEST * shift <= mesh.cells(0)).collect();
    let of_sample = |sample: usize| {
        let mut values = vec![0.0; mesh.cell_count()];
        sequence.sample_state(member, sample)?.read(variable, 0, &mut values)?;
        let mut means = Vec::new();
        for &power in powers {
            means.extend(shifts.iter().map(|&shift| mean_increment(mesh, &values, shift, power)));
        }
        Ok(means)
    };
    let samples: Vec<Vec<f64>> =
        parallel::map(0..sequence.samples(), of_sample).into_iter().collect::<Result<_>>()?;
    let function = |(index, &power): (usize, &f64)| {
        let of_shift = |shift: usize| {
            samples.iter().map(|own| own[index * shifts.len() + shift]).collect::<Vec<_>>()
        };
        StructureFunction {
            variable,
            rung: member.rung,
            power,
            separations: shifts.iter().map(|&shift| shift as f64 * mesh.width(0, 0)).collect(),
            values: (0..shifts.len()).map(|shift| Estimate::of_mean(&of_shift(shift))).collect(),
        }
    };
    Ok(powers.iter().enumerate().map(function).collect())
}

/// Over the pairs within the domain, along x and every axis whose cells are as wide.
fn mean_increment(mesh: &Mesh, values: &[f64], shift: usize, power: f64) -> f64 {
    let is_alike = |&axis: &usize| {
        (mesh.width(axis, 0) / mesh.width(0, 0) - 1.0).abs() < 1e-6 && shift < mesh.cells(axis)
    };
    let mut sum = 0.0;
    let mut pairs = 0;
    for axis in (0..mesh.dims()).filter(is_alike) {
        let stride: usize = (0..axis).map(|axis| mesh.cells(axis)).product();
        for block in values.chunks_exact(stride * mesh.cells(axis)) {
            let increments = block.iter().zip(&block[shift * stride..]).map(|(a, b)| (a - b).abs());
            pairs += increments.len();
            sum += match power {
                1.0 => increments.sum::<f64>(),
                2.0 => increments.map(|step| step * step).sum(),
                3.0 => increments.map(|step| step * step * step).sum(),
                _ => increments.map(|step| step.powf(power)).sum(),
            };
        }
    }
    sum / pairs as f64
}
