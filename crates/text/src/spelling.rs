//! Hints for a name that was mistyped.

use crate::excerpt;

/// The candidate that `typed` is most likely a misspelling of.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = excerpt(typed, 60).to_lowercase();
    let allowed = (typed.chars().count() + 1) / 3;
    let distance = |candidate: &str| {
        let candidate = excerpt(candidate, 60).to_lowercase();
        let shares_start = typed.len().min(candidate.len()) >= 3
            && (candidate.starts_with(&typed) || typed.starts_with(&candidate));
        strsim::osa_distance(&typed, &candidate).min(if shares_start {
            allowed
        } else {
            usize::MAX
        })
    };
    let scored = candidates.into_iter().map(|candidate| (distance(candidate), candidate));
    scored
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// "did you mean …?" if a candidate is near, and else the list of them.
pub fn suggestion(typed: &str, candidates: &[&str]) -> String {
    match nearest(typed, candidates.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("expected one of: {}", candidates.join(", ")),
    }
}
