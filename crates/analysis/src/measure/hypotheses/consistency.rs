//! Whether the residual of the weak form vanishes as k grows.
//!
//! An inconsistent scheme has a residual R + C h. Its order sinks, while the change from one level to the
//! next goes on falling as h does.

use kconv_core::weak_form::Residual;
use kconv_settings::expectation::Standing;
use kconv_text::{order_label, significant};

use super::Ruling;
use super::evidence::{Evidence, Level, MARGIN};
use crate::measure::power_law::SLOWEST_FALL;

/// From this order on, R is at most a sixth of the residual.
const FIRST_ORDER: f64 = 0.9;
/// From this one on, it is enough if the order sinks by no more than this…
const BRISK: [f64; 2] = [0.75, 0.05];
/// …and no test function with this share of the residual has this many times what it has left to move.
const LAGGING: [f64; 2] = [0.1, 2.0];
/// The orders of levels that scatter are erratic, and must reach this on average.
const SCATTERED: f64 = 0.4;
/// A residual stalls if its orders are below this…
const STALLING: f64 = 0.5;
/// …and its worst mode is this many times what it has left to move.
const FAR_FROM_ZERO: f64 = 5.0;
/// Beside the largest residual, each over its variable's size, one this small is noise.
const NEGLIGIBLE: f64 = 1e-4;

/// The first that any variable has decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trend {
    Stalls,
    HiddenByTime,
    HiddenByDigits,
    Unsteady,
    Falls,
}

/// One variable's residual on three levels, about an octave apart.
struct Course<'a> {
    ks: [f64; 3],
    residuals: [&'a Residual; 3],
}

impl Course<'_> {
    /// For each test function: its share of the finest residual, and its value over what it has left to
    /// move at first order, by the larger of its two changes.
    fn modes(&self) -> impl Iterator<Item = [f64; 2]> {
        let [coarse, middle, fine] = self.residuals.map(|own| &own.values);
        let [h0, h1, h2] = self.ks.map(f64::recip);
        let size = self.residuals[2].largest();
        coarse.iter().zip(middle).zip(fine).map(move |((r0, r1), r2)| {
            let slope = f64::max((r1 - r0).abs() / (h0 - h1), (r2 - r1).abs() / (h1 - h2));
            [r2.abs() / size, r2.abs() / (slope * h2)]
        })
    }

    fn falls(&self, [earlier, last]: [f64; 2], scatters: bool) -> bool {
        let lags =
            self.modes().any(|[share, distance]| share >= LAGGING[0] && distance >= LAGGING[1]);
        let is_steady =
            last >= FIRST_ORDER || (last >= BRISK[0] && last >= earlier - BRISK[1] && !lags);
        (is_steady && earlier >= SLOWEST_FALL)
            || (scatters && last >= SLOWEST_FALL && earlier + last >= 2.0 * SCATTERED)
    }

    fn stalls(&self, [earlier, last]: [f64; 2]) -> bool {
        last < STALLING
            && earlier + last < 2.0 * STALLING
            && self.modes().any(|[share, distance]| share == 1.0 && distance >= FAR_FROM_ZERO)
    }
}

fn trend(evidence: &Evidence, variable: usize, octaves: [usize; 3], are_bounded: bool) -> Trend {
    let size = |level: &Level| level.residuals[variable].largest();
    let time_error = |level: &Level| level.residuals[variable].time_error;
    let course = Course {
        ks: octaves.map(|level| evidence.ks[level]),
        residuals: octaves.map(|level| &evidence.levels[level].residuals[variable]),
    };
    let orders = evidence.orders(octaves, size);
    let scatters = evidence.scatters(octaves);
    let finest = evidence.finest();
    let of_files = evidence.sequence.file_rounding(variable);

    if 2.0 * time_error(finest) > size(finest) || !evidence.can_estimate_time_error() {
        // A run's own rule gets finer with its mesh.
        let of_both = evidence.orders(octaves, |level| size(level) + time_error(level));
        let both_fall = evidence.snapshots.is_none() && course.falls(of_both, scatters);
        if both_fall { Trend::Falls } else { Trend::HiddenByTime }
    } else if course.falls(orders, scatters) {
        Trend::Falls
    } else if size(finest) <= 2.0 * of_files.at(evidence.size(evidence.variables[variable].role)) {
        Trend::HiddenByDigits
    } else if MARGIN * time_error(finest) > size(finest) || !evidence.follows_every_wave() {
        Trend::HiddenByTime
    } else if course.stalls(orders) && evidence.has_settled(variable) && are_bounded {
        Trend::Stalls
    } else {
        Trend::Unsteady
    }
}

pub fn judge(evidence: &Evidence, are_bounded: bool) -> Ruling {
    let variables = 0..evidence.variables.len();
    let finest = &evidence.finest().residuals;
    let at_most = |own: usize| finest[own].largest() + finest[own].time_error;
    let relative = |own: usize| at_most(own) / evidence.size(evidence.variables[own].role);
    let largest = variables.clone().map(relative).fold(0.0, f64::max);
    let is_negligible =
        |own: usize| at_most(own) <= evidence.rounding(own) || relative(own) < NEGLIGIBLE * largest;
    let octaves = match evidence.octaves() {
        Ok(octaves) => octaves,
        Err(cause) => return (Standing::Unclear, cause),
    };
    let of_variable = |own: usize| {
        let counts = !is_negligible(own) || !evidence.can_estimate_time_error();
        counts.then(|| trend(evidence, own, octaves, are_bounded))
    };
    let trends: Vec<Option<Trend>> = variables.clone().map(of_variable).collect();
    let Some(&trend) = trends.iter().flatten().min() else {
        return (Standing::Holds, "The residual is zero to rounding.".into());
    };
    let last_order =
        |own: usize| evidence.orders(octaves, |level| level.residuals[own].largest())[1];
    let sharing = variables.filter(|&own| trends[own] == Some(trend));
    let slowest = sharing.min_by(|&a, &b| last_order(a).total_cmp(&last_order(b))).unwrap_or(0);
    let name = evidence.variables[slowest].conserved;
    let course = evidence.course(|level| level.residuals[slowest].largest());
    let course = format!("{course} (last order {})", order_label(last_order(slowest)));
    let figures = format!("`{name}` goes {course}");
    let unclear = |rest: &str| (Standing::Unclear, format!("The residual of {figures}{rest}"));
    match trend {
        Trend::Falls => (
            Standing::Holds,
            format!("The residual falls in every variable, most slowly in `{name}`: {course}."),
        ),
        Trend::Stalls => (
            Standing::Fails,
            format!("The residual of {figures}, and stalls. So the levels solve other equations."),
        ),
        Trend::HiddenByTime => unclear(&format!(
            ", but the time integral may explain that: it is in doubt by {} or more. {}",
            significant(finest[slowest].time_error, 2),
            evidence.advice_on_time()
        )),
        Trend::HiddenByDigits => {
            unclear(", which is within the rounding of the files. Write more digits.")
        }
        Trend::Unsteady => {
            unclear(". It neither falls steadily nor has come to rest: add finer meshes.")
        }
    }
}
