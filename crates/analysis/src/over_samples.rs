//! The mean and the variance over the samples of fields that follow from each sample's levels.

use kconv_core::grid::share;
use kconv_core::parallel;
use kconv_store::Result;
use kconv_store::gas::Gas;

use crate::domain::Domain;
use crate::projection::{Projections, Strip};
use crate::sequence::{Moment, Sequence};

/// A band is kept while the samples pass through it, so memory does not grow with their number.
const CELLS_OF_A_BAND: usize = 1 << 14;

/// Of some values, by Welford's update. The variance divides by the number of samples.
#[derive(Default)]
pub struct Moments {
    pub means: Vec<f64>,
    pub variances: Vec<f64>,
}

impl Moments {
    /// Takes in the values of this sample, of so many.
    pub fn add(&mut self, values: &[f64], sample: usize, samples: usize) {
        self.means.resize(values.len(), 0.0);
        self.variances.resize(values.len(), 0.0);
        let [step, share] = [sample + 1, samples].map(|count| (count as f64).recip());
        for ((mean, variance), value) in self.means.iter_mut().zip(&mut self.variances).zip(values)
        {
            let deviation = value - *mean;
            *mean += step * deviation;
            *variance += share * deviation * (value - *mean);
        }
    }
}

/// Those of each field on one strip, one field after another.
pub struct StripMoments {
    pub first_cell: usize,
    pub volumes: Vec<f64>,
    pub moments: Moments,
}

/// `fields` appends its fields on a strip of one sample, which comes with the laws of its chain. An ordinary study is
/// one sample. As [`crate::projection::walk`] does, this returns each band's `start()`.
pub fn walk_samples<T: Send, Room: Default>(
    sequence: &Sequence,
    (moment, domain): (Moment, Domain),
    fields: impl Fn(&mut Room, &[Gas], &Strip, &mut Vec<f64>) + Sync,
    start: impl Fn() -> T + Sync,
    visit: impl Fn(&mut T, &StripMoments) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    let rows = domain.mesh.row_count();
    let bands = domain.mesh.cell_count().div_ceil(CELLS_OF_A_BAND).max(2).min(rows);
    let samples = sequence.samples().max(1);
    let band = |index: usize| {
        let mut strips: Vec<StripMoments> = Vec::new();
        let (mut room, mut values) = (Room::default(), Vec::new());
        for sample in 0..samples {
            let states = sequence.states_of_sample(sample, moment)?;
            let gases: Vec<Gas> =
                states[..sequence.chain().len()].iter().filter_map(|own| own.gas.clone()).collect();
            let mut number = 0;
            Projections::new(&states, sequence.variables().len(), domain).each_strip(
                share(rows, bands, index),
                |strip| {
                    if sample == 0 {
                        let volumes = strip.widths.iter().map(|width| width * strip.area).collect();
                        strips.push(StripMoments {
                            first_cell: strip.first_cell,
                            volumes,
                            moments: Moments::default(),
                        });
                    }
                    values.clear();
                    fields(&mut room, &gases, strip, &mut values);
                    strips[number].moments.add(&values, sample, samples);
                    number += 1;
                    Ok(())
                },
            )?;
        }
        let mut result = start();
        strips.iter().try_for_each(|strip| visit(&mut result, strip)).map(|()| result)
    };
    parallel::map(0..bands, band).into_iter().collect()
}
