//! The range and the scale of a field's values, where the data do not decide them.

use kconv_settings::paper::{FigureSpec, Range, Statistic};

use super::items::Item;

/// That of the figure or the settings, or one that draws mere noise as flat.
pub fn chosen_range(spec: &FigureSpec, item: &Item, [low, high]: [f64; 2]) -> Option<[f64; 2]> {
    // Beside the field itself, its variance and its error keep their own.
    let has_field_itself = spec.show.iter().any(|own| own.is_like_its_field());
    if let Some(Range::Fixed(range)) = spec.range
        && (item.part.statistic.is_like_its_field() || !has_field_itself)
    {
        return Some(range);
    }
    let field = item.field()?;
    let is_noise = field.noise > 0.0 && high.max(-low) <= field.noise;
    let flat = is_noise.then_some([-1e3 * field.noise, 1e3 * field.noise]);
    if !item.part.statistic.is_like_its_field() {
        // A variance is quadratic, and an error's digits count down to a hundredth of that bound.
        let is_linear =
            item.case.results.ensemble.is_none() || item.part.statistic != Statistic::Variance;
        return flat.filter(|_| is_linear && high.max(-low) <= 0.01 * field.noise);
    }
    let ranges = &item.case.results.sequence.record.plots.range;
    let chosen = ranges.iter().find(|(name, _)| name == field.name).map(|&(_, range)| range);
    chosen.or(field.is_schlieren().then_some([0.0, 1.0])).or(flat)
}

/// Never where there are negative values.
pub fn is_log(spec: &FigureSpec, item: &Item, [low, high]: [f64; 2]) -> bool {
    let names = &item.case.results.sequence.record.plots.log_scale;
    let is_named = item.part.statistic.is_like_its_field()
        && item.field().is_some_and(|field| names.iter().any(|name| name == field.name));
    low >= 0.0 && high > 0.0 && spec.is_log.unwrap_or(is_named)
}
