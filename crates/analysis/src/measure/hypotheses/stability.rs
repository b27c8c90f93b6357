//! Whether the energy or entropy inequality holds, up to an excess that vanishes as k grows.

use kconv_core::equations::Role;
use kconv_settings::expectation::Standing;
use kconv_text::significant;

use super::Ruling;
use super::evidence::{Evidence, Excess, Level, MARGIN};
use crate::measure::power_law::SLOWEST_FALL;

/// An excess is lost beside a dissipation that is this many times as large.
const DWARFED: f64 = 100.0;
/// Over two octaves, an excess that vanishes falls at least at this order.
const VANISHING: f64 = 0.5;

fn rounding(evidence: &Evidence) -> f64 {
    let gamma = evidence.equations.gamma();
    let size = if evidence.equations.has_entropy() {
        // The logarithms in S may be large.
        100.0 * evidence.size(Role::Density) / (gamma - 1.0)
    } else {
        10.0 * evidence.size(Role::Energy)
    };
    evidence.relative_rounding() * size
}

pub fn judge(evidence: &Evidence) -> Ruling {
    let (name, broke) =
        if evidence.equations.has_entropy() { ("entropy", "fell") } else { ("energy", "rose") };
    let Excess { is_of_total, highest, lowest, time_error } = evidence.finest().excess;
    let rounding = if is_of_total { 0.0 } else { rounding(evidence) };
    let at_most = |level: &Level| (level.excess.highest + level.excess.time_error).max(0.0);
    let at_least =
        |level: &Level| (level.excess.highest - MARGIN * level.excess.time_error).max(0.0);
    let are_met = |levels: &[Level]| levels.iter().all(|level| at_most(level) <= rounding);
    let last_two = &evidence.levels[evidence.levels.len().saturating_sub(2)..];
    let course = evidence.course(|level| level.excess.highest.max(0.0));
    let figures = if is_of_total {
        format!("The most by which the total {name} {broke} goes {course}")
    } else {
        format!("The excess in the {name} inequality goes {course}")
    };
    if !evidence.can_estimate_time_error() {
        return (Standing::Unclear, format!("{figures}. {}", evidence.advice_on_time()));
    } else if is_of_total && are_met(&evidence.levels) {
        return (Standing::Holds, format!("The total {name} {broke} in no step of any level."));
    } else if are_met(last_two) {
        return (Standing::Holds, format!("The finest levels meet the {name} inequality."));
    } else if last_two.iter().all(|own| DWARFED * at_most(own) <= -own.excess.lowest) {
        let loss = significant(-lowest, 2);
        return (Standing::Holds, format!("{figures}, beside a dissipation of {loss}."));
    }
    let octaves = match evidence.octaves() {
        Ok(octaves) => octaves,
        Err(cause) => return (Standing::Unclear, format!("{figures}. {cause}")),
    };
    let [earlier, last] = evidence.orders(octaves, |level| at_most(level).max(rounding));
    let stalls = evidence.orders(octaves, at_least).iter().all(|&order| order < SLOWEST_FALL)
        && octaves.iter().all(|&level| at_least(&evidence.levels[level]) > rounding);
    let is_resolved = is_of_total
        || (evidence.follows_every_wave()
            && (0..evidence.variables.len()).any(|own| evidence.has_settled(own)));
    let [_, as_found] = evidence.orders(octaves, |level| level.excess.highest.max(rounding));
    let vanishes = last.max(as_found) >= SLOWEST_FALL && earlier + last >= 2.0 * VANISHING;
    if vanishes || at_most(evidence.finest()) <= rounding {
        (Standing::Holds, format!("{figures}, and so vanishes."))
    } else if MARGIN * time_error >= highest {
        let error = significant(time_error, 2);
        let advice = evidence.advice_on_time();
        (
            Standing::Unclear,
            format!("{figures}, but the time integral may be off by {error}. {advice}"),
        )
    } else if stalls && is_resolved {
        (Standing::Fails, format!("{figures}, and does not vanish."))
    } else {
        (Standing::Unclear, format!("{figures}. Finer meshes may show whether it vanishes."))
    }
}
