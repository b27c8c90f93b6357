//! How a list of numbers is spaced.

/// 0, 1, 2, … or 1, 2, 3, …
pub fn counts_up(values: &[f64]) -> bool {
    steps_by_one(values) && values[0].abs() <= 1.0
}

/// Whole numbers, as indices are.
pub fn steps_by_one(values: &[f64]) -> bool {
    values.len() > 1
        && values[0].fract() == 0.0
        && values.array_windows().all(|[a, b]| b - a == 1.0)
}

pub fn is_monotonic(values: &[f64]) -> bool {
    values.len() > 1 && (values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b))
}

pub fn mean_gap(values: &[f64]) -> f64 {
    (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64
}

/// To within `slack`.
pub fn is_even(values: &[f64], slack: f64) -> bool {
    let gap = mean_gap(values);
    values
        .iter()
        .enumerate()
        .all(|(index, value)| (value - values[0] - index as f64 * gap).abs() <= slack)
}

/// Whether they leave an even spacing smoothly, as a graded mesh does and rounding does not.
pub fn is_gently_graded(values: &[f64]) -> bool {
    let bend =
        values.array_windows().map(|[a, b, c]| ((c - b) - (b - a)).abs()).fold(0.0, f64::max);
    let rounding = 1e-9 * values[0].abs().max(values[values.len() - 1].abs());
    !is_even(values, rounding.max(2.0 * bend))
}

/// As exactly as coordinates are, and data hardly ever.
pub fn is_evenly_spaced(values: &[f64]) -> bool {
    values.len() > 3 && is_monotonic(values) && is_even(values, 1e-4 * mean_gap(values).abs())
}
