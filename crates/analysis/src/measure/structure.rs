//! Structure functions: the mean of |q(x + r e) − q(x)|ᵖ over the cells, the axes e and any samples.

use kconv_core::mesh::Mesh;
use kconv_core::parallel;
use kconv_core::warning::Warning;
use kconv_store::Result;

use crate::results::{Estimate, StructureFunction};
use crate::sequence::{Member, Moment, Sequence};

/// r is 1, 2, 4, … cells, up to this share of the domain.
const WIDEST: usize = 8;

pub fn measure(sequence: &Sequence, warnings: &mut Vec<Warning>) -> Result<Vec<StructureFunction>> {
    let mut all = Vec::new();
    let powers = &sequence.record.analysis.structure_functions;
    let is_uniform =
        |own: &Member| (0..own.run.mesh.dims()).all(|axis| own.run.mesh.is_uniform(axis));
    let mut warn = |text| warnings.push(Warning::plain(text));
    if powers.is_empty() {
        return Ok(all);
    } else if sequence.covered.is_some() || !sequence.chain().iter().all(is_uniform) {
        warn("structure functions need uniform meshes that fill their box, and are left out.");
        return Ok(all);
    } else if sequence.record.analysis.region.is_some() {
        warn("the structure functions are those of the whole domain, and not of the region.");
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
        sequence.sample_state(member, sample, Moment::Final)?.read(variable, 0, &mut values)?;
        let mut means = Vec::new();
        for &power in powers {
            means.extend(
                shifts
                    .iter()
                    .map(|&shift| mean_increment(mesh, sequence.periodic, &values, shift, power)),
            );
        }
        Ok(means)
    };
    let samples: Vec<Vec<f64>> = parallel::map(0..sequence.samples().max(1), of_sample)
        .into_iter()
        .collect::<Result<_>>()?;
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

/// Over the pairs within the domain or across a periodic end, along x and every axis whose cells are as wide.
fn mean_increment(
    mesh: &Mesh,
    periodic: [bool; 3],
    values: &[f64],
    shift: usize,
    power: f64,
) -> f64 {
    let is_alike = |&axis: &usize| {
        (mesh.width(axis, 0) / mesh.width(0, 0) - 1.0).abs() < 1e-6 && shift < mesh.cells(axis)
    };
    let mut sum = 0.0;
    let mut pairs = 0;
    for axis in (0..mesh.dims()).filter(is_alike) {
        let stride: usize = (0..axis).map(|axis| mesh.cells(axis)).product();
        for block in values.chunks_exact(stride * mesh.cells(axis)) {
            let (start, rest) = block.split_at(shift * stride);
            let start = if periodic[axis] { start } else { &[] };
            pairs += rest.len() + start.len();
            let across = block[rest.len()..].iter().zip(start);
            let increments = block.iter().zip(rest).chain(across).map(|(a, b)| (a - b).abs());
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
