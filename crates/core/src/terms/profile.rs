//! How a source varies over the whole run. A step sees it only at its stages, and so could pass
//! over a pulse.

use bytemuck::{Pod, Zeroable};

use crate::equations::MAX_VARIABLES;
use crate::slab::{Reduction, Slab};

/// The source is probed at the ends of this many equal intervals.
const INTERVALS: usize = 1000;
/// A variable's source that is this small beside another's is what rounding left of a zero.
const NEGLIGIBLE: f64 = 1e-12;

type Take<'a> = &'a mut dyn FnMut(&[f64]);

pub struct Profile {
    interval: f64,
    /// For each interval: ‖ΔS‖ over the run's largest ‖S‖, in L¹, of the variable that changes most.
    changes: Vec<f64>,
    /// ∫‖S‖ dt over the largest ‖S‖, of the variable whose source is the briefest.
    duration: f64,
}

/// For each variable: ‖S‖ at one time, and ‖ΔS‖ since the time before.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Norms {
    sizes: [f64; MAX_VARIABLES],
    changes: [f64; MAX_VARIABLES],
}

impl Reduction for Norms {
    const ORDERED: bool = true;

    fn merge(self, next: Self) -> Self {
        Self {
            sizes: std::array::from_fn(|v| self.sizes[v] + next.sizes[v]),
            changes: std::array::from_fn(|v| self.changes[v] + next.changes[v]),
        }
    }
}

impl Profile {
    /// `sample(time, take)` hands `take` the source in one of this rank's rows after another: one variable
    /// after another. All ranks call this together.
    pub fn of(slab: &Slab, variables: usize, final_time: f64, sample: impl Fn(f64, Take)) -> Self {
        let interval = final_time / INTERVALS as f64;
        let mut values =
            vec![0.0; slab.grid.row_numbers().len() * variables * slab.grid.mesh.cells(0)];
        let at = |probe: usize| {
            probe_at(slab, &mut values, |take| sample(probe as f64 * interval, take))
        };
        let norms: Vec<Norms> = (0..=INTERVALS).map(at).collect();

        let peak =
            |variable: usize| norms.iter().map(|own| own.sizes[variable]).fold(0.0, f64::max);
        let peaks: Vec<f64> = (0..variables).map(peak).collect();
        let highest = peaks.iter().copied().fold(0.0, f64::max);
        let mut profile = Self { interval, changes: vec![0.0; INTERVALS], duration: final_time };
        for variable in (0..variables).filter(|&variable| peaks[variable] > NEGLIGIBLE * highest) {
            for (change, norms) in profile.changes.iter_mut().zip(&norms[1..]) {
                *change = change.max(norms.changes[variable] / peaks[variable]);
            }
            let impulse = interval * norms.iter().map(|own| own.sizes[variable]).sum::<f64>();
            profile.duration = profile.duration.min(impulse / peaks[variable]);
        }
        profile
    }

    /// Within the step the source changes by at most `share`, and what that change can add to the
    /// state is at most ½ `share`² of what the whole run's source does.
    pub fn longest_step(&self, time: f64, share: f64) -> f64 {
        // A time that rounding has left just short of an interval's end counts as past it.
        let first = (time / self.interval + 1e-6) as usize;
        let mut change = 0.0;
        for (index, own) in self.changes.iter().enumerate().skip(first) {
            change += own;
            let to_start = index as f64 * self.interval - time;
            let to_end = to_start + self.interval;
            if change > share || to_end * change > 0.5 * share * share * self.duration {
                // A jump is somewhere within its interval, which is therefore crossed in short steps.
                let within = (share / change).min(1.0) * self.interval;
                return if index == first { within } else { to_start };
            }
        }
        f64::INFINITY
    }
}

/// `last` holds the source at the probe before, and gets that at this one.
fn probe_at(slab: &Slab, last: &mut [f64], sample: impl FnOnce(Take)) -> Norms {
    let grid = &slab.grid;
    let widths = grid.mesh.widths(0);
    let mut by_plane = vec![Norms::zeroed(); grid.planes.len()];
    let mut rows = grid.rows().zip(grid.row_numbers());
    let mut lines = last.chunks_exact_mut(widths.len());
    sample(&mut |values| {
        let Some((row, number)) = rows.next() else { return };
        let norms = &mut by_plane[row.plane];
        let area = grid.mesh.row_area(number);
        for (variable, (new, old)) in values.chunks_exact(widths.len()).zip(&mut lines).enumerate()
        {
            for x in 0..widths.len() {
                // It is for the step to report a value that is not finite.
                let value = if new[x].is_finite() { new[x] } else { 0.0 };
                norms.sizes[variable] += area * widths[x] * value.abs();
                norms.changes[variable] += area * widths[x] * (value - old[x]).abs();
                old[x] = value;
            }
        }
    });
    slab.reduce(vec![by_plane])
}
