//! Whether ρ stays away from 0, and ρ and u stay bounded, as k grows.

use kconv_settings::expectation::Standing;
use kconv_text::{and_list, capitalised, order_label, significant};

use super::Ruling;
use super::evidence::{Evidence, Level};
use crate::measure::power_law::SLOWEST_FALL;
use crate::sequence::Member;

/// A bound that grows more slowly than k to this power has come to rest.
const AT_REST: f64 = 0.1;
/// One that is only being resolved slows down, to less than this share of its last order.
const SLOWING: f64 = 0.85;

fn of_growth([earlier, last]: [f64; 2]) -> Standing {
    if last <= AT_REST && (earlier <= 1.5 * AT_REST || last <= 0.5 * earlier) {
        Standing::Holds
    } else if earlier.min(last) >= SLOWEST_FALL && last >= SLOWING * earlier {
        Standing::Fails
    } else {
        Standing::Unclear
    }
}

/// As it does where the Mach number falls along the sequence.
fn stiffens(evidence: &Evidence) -> bool {
    let chain = evidence.sequence.chain();
    let problem = |own: &Member| {
        (own.run.equations(), own.run.level_settings().map(|own| own.initial.initial_digest))
    };
    let [first, last] =
        [&evidence.levels[0], evidence.finest()].map(|own| own.extremes.sound_speed_max);
    problem(&chain[0]) != problem(&chain[chain.len() - 1]) && last > 1.5 * first
}

pub fn judge(evidence: &Evidence) -> Ruling {
    let finest = evidence.finest().extremes;
    let [rho_min, rho_max, speed] =
        [finest.rho_min, finest.rho_max, finest.speed_max].map(|own| significant(own, 3));
    let level = evidence.sequence.naming().level(evidence.ks[evidence.ks.len() - 1]);
    let figures =
        format!("At {level}, ρ lies between {rho_min} and {rho_max}, and |u| below {speed}");
    let octaves = match evidence.octaves() {
        _ if stiffens(evidence) => {
            let reason = "but the speed of sound grows from each level's problem to the next, so no one energy bounds them";
            return (Standing::Unclear, format!("{figures}, {reason}."));
        }
        _ if finest.rho_min <= 0.0 => {
            return (Standing::Fails, format!("{figures}: there is a vacuum."));
        }
        Ok(octaves) => octaves,
        Err(cause) => return (Standing::Unclear, format!("{figures}. {cause}")),
    };
    // A flow that starts at rest gains speed as it is resolved. So u is measured beside the speed of sound.
    let sound_speed = evidence.levels[0].extremes.sound_speed_max;
    type Figure = fn(&Level) -> f64;
    let bounds: [(&str, Figure, f64, f64); 3] = [
        ("the largest ρ grows", |level| level.extremes.rho_max, 0.0, -1.0),
        ("the least ρ falls", |level| level.extremes.rho_min, 0.0, 1.0),
        ("the largest |u| grows", |level| level.extremes.speed_max, sound_speed, -1.0),
    ];
    let each = bounds.map(|(words, figure, offset, sign)| {
        let growth = evidence.orders(octaves, |level| figure(level) + offset).map(|own| sign * own);
        let order = order_label(sign * evidence.orders(octaves, figure)[1]);
        (of_growth(growth), format!("{words} {} (last order {order})", evidence.course(figure)))
    });
    let standing = Standing::of_all(each.iter().map(|own| own.0));
    let those = each.into_iter().filter(|own| own.0 == standing).map(|own| own.1);
    let those = capitalised(&and_list(those));
    let reason = match standing {
        Standing::Holds => format!("{figures}. These bounds have nearly stopped moving."),
        Standing::Fails => format!("{those}, with no sign of a bound."),
        Standing::Unclear => format!("{those}. Finer meshes may show a bound."),
    };
    (standing, reason)
}
