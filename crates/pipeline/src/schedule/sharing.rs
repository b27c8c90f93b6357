//! Which units are better made side by side than one after another on all threads.

use super::producer::Estimate;

/// What each further thread adds to the speed of one level.
const THREAD_EFFICIENCY: f64 = 0.7;
/// A level may take this much longer than estimated, while the other workers wait for it.
const MISJUDGEMENT: f64 = 1.3;
/// Among more large levels than this, there are enough to keep all workers busy.
const MOST_ALONE: usize = 64;

fn time_alone(unit: &Estimate, threads: usize) -> f64 {
    let further_threads = threads.min(unit.useful_threads) - 1;
    unit.work / (1.0 + THREAD_EFFICIENCY * further_threads as f64)
}

/// The time that `units` take, if each goes to the worker that is free first.
fn time_together(units: &[Estimate], threads: usize) -> f64 {
    let Some(largest) = units.first() else { return 0.0 };
    let mut ends = vec![0.0_f64; threads.min(units.len())];
    let threads_each = threads / ends.len();
    for unit in units {
        if let Some(earliest) = ends.iter_mut().min_by(|a, b| a.total_cmp(b)) {
            *earliest += time_alone(unit, threads_each);
        }
    }
    let margin = if units.len() > 1 { MISJUDGEMENT } else { 1.0 };
    ends.into_iter().fold(margin * time_alone(largest, threads_each), f64::max)
}

/// How many of the units, which are sorted from the largest, should each get all threads.
pub fn count_alone(units: &[Estimate], threads: usize) -> usize {
    let time = |alone: usize| {
        let in_turn: f64 = units[..alone].iter().map(|unit| time_alone(unit, threads)).sum();
        in_turn + time_together(&units[alone..], threads)
    };
    let wide = units.iter().take(MOST_ALONE).take_while(|unit| unit.useful_threads > 1).count();
    let choices = (0..=wide).map(|alone| (time(alone), alone));
    choices.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, alone)| alone)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of the levels, each with its work and its useful threads, run side by side.
    fn sharing(threads: usize, levels: &[(f64, usize)]) -> usize {
        let estimate = |&(work, useful_threads)| Estimate { work, useful_threads, bytes: 0.0 };
        levels.len() - count_alone(&levels.iter().map(estimate).collect::<Vec<_>>(), threads)
    }

    #[test]
    fn a_level_gets_all_threads_only_if_it_would_keep_the_others_waiting() {
        let sequence = [(512.0, 40), (64.0, 10), (8.0, 1), (1.0, 1)];
        assert_eq!(sharing(2, &sequence), 2);
        assert_eq!(sharing(2, &sequence.map(|level| [level; 4]).concat()), 16);
        assert_eq!(sharing(2, &sequence.map(|(work, _)| (work, 1))), 4);
        assert_eq!(sharing(200, &sequence), 4);
        assert_eq!(sharing(2, &[(19.0, 40), (11.0, 10), (1.3, 2), (0.2, 1), (0.02, 1)]), 2);
        assert_eq!(sharing(2, &[]), 0);
    }
}
