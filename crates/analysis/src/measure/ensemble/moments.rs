//! The mean and the variance of each level's samples.

use std::sync::Arc;

use kconv_store::Result;
use rayon::prelude::*;

use crate::sequence::{Member, Sequence};
use crate::state::Fields;

const CELLS_AT_ONCE: usize = 8192;

pub fn add_moments(sequence: &mut Sequence) -> Result<()> {
    let moments: Vec<_> = sequence
        .members
        .par_iter()
        .map(|member| of_member(sequence, member))
        .collect::<Result<_>>()?;
    sequence
        .members
        .iter_mut()
        .zip(moments)
        .for_each(|(member, moments)| member.moments = Some(moments));
    Ok(())
}

/// By Welford's updates, in which nothing cancels.
fn of_member(sequence: &Sequence, member: &Member) -> Result<[Arc<Fields>; 2]> {
    let (mesh, samples) = (&member.run.mesh, sequence.samples());
    let [mut means, mut variances] =
        [0; 2].map(|_| vec![0.0; sequence.variables().len() * mesh.cell_count()]);
    let variables =
        means.par_chunks_mut(mesh.cell_count()).zip(variances.par_chunks_mut(mesh.cell_count()));
    variables.enumerate().try_for_each(|(variable, (means, variances))| {
        let parts =
            means.par_chunks_mut(CELLS_AT_ONCE).zip(variances.par_chunks_mut(CELLS_AT_ONCE));
        parts.enumerate().try_for_each(|(part, (means, squares))| -> Result<()> {
            let mut values = vec![0.0; means.len()];
            for sample in 0..samples {
                sequence.sample_state(member, sample)?.read(
                    variable,
                    part * CELLS_AT_ONCE,
                    &mut values,
                )?;
                let share = 1.0 / (sample + 1) as f64;
                for ((mean, square), value) in means.iter_mut().zip(&mut *squares).zip(&values) {
                    let step = value - *mean;
                    *mean += share * step;
                    *square += step * (value - *mean);
                }
            }
            squares.iter_mut().for_each(|square| *square /= samples as f64);
            Ok(())
        })
    })?;
    Ok([means, variances].map(|values| Arc::new(Fields { mesh: mesh.clone(), values })))
}
