//! Measures against k, against time, or against the time that a run took.

use kconv_analysis::measures::{Entry, Measured, When};
use kconv_analysis::results::Mark;
use kconv_plot::{Axis, Grid, Label, LinePlot, Pen, Series, extent};
use kconv_settings::measures::{Figure, Kind, Measure};
use kconv_settings::paper::{Against, Dimension, FigureSpec, Level, Range};
use kconv_store::Result;
use kconv_text::distinct;

use super::items::{Item, Subject};
use super::lines::Lines;
use crate::cases::key_label;

pub fn figure(lines: &Lines) -> Result<Grid<LinePlot>> {
    lines.figure(|items| Ok(panel(lines, items)))
}

fn measured<'a>(item: &Item<'a>) -> &'a Measured {
    let Subject::Measure(measured) = item.subject else { unreachable!("curves are of measures") };
    measured
}

/// Each with its abscissa.
fn entries(spec: &FigureSpec, item: &Item, measured: &Measured) -> Vec<(f64, Entry)> {
    let against = spec.against.unwrap_or(Against::K);
    let mut entries = Vec::new();
    if matches!(against, Against::Time | Against::Samples) {
        let at = |(time, series): &(When, kconv_analysis::measures::Series)| {
            Some(match *time {
                When::Batch(size) => (size as f64, series.entry(series.values.len() - 1)),
                time => (time.time(item.case.final_time())?, series.entry(item.part.member)),
            })
        };
        entries.extend(measured.moments.iter().filter_map(at));
    } else if let Some(series) = measured.at(item.time) {
        let levels = &spec.contents.levels;
        let mut members = item.case.members(if levels.is_empty() { &[Level::All] } else { levels });
        members.sort_by_key(|own| own.0);
        for (member, _) in members.into_iter().filter(|own| own.0 < series.values.len()) {
            let own = &item.case.results.sequence.members[member];
            entries.push((
                if against == Against::K { own.rung.number() } else { own.seconds },
                series.entry(member),
            ));
        }
    }
    entries
}

/// Half the length of each point's bar: a quantity's own, or two standard errors.
fn reaches(spec: &FigureSpec, item: &Item, own: &[(f64, Entry)]) -> Vec<f64> {
    let measure = &measured(item).measure;
    let bars = item.case.results.measures.named(&format!("{}.error_bar", measure.subject));
    match bars.filter(|_| measure.kind == Kind::Quantity(Figure::Value)) {
        Some(bars) => entries(spec, item, bars).iter().map(|own| own.1.value).collect(),
        None => own.iter().map(|own| 2.0 * own.1.standard_error).collect(),
    }
}

/// Upright lines through the points. On a logarithmic axis, one that would reach zero stops at a tenth of its value.
pub fn error_bars(
    label: Label,
    number: usize,
    is_log: bool,
    bars: impl Iterator<Item = [f64; 3]>,
) -> Series {
    let ends = |[x, value, reach]: [f64; 3]| {
        let low = if is_log { (value - reach).max(0.1 * value) } else { value - reach };
        [[x, low], [x, value + reach], [f64::NAN; 2]]
    };
    let points =
        bars.filter(|[_, value, reach]| (value + reach).is_finite()).flat_map(ends).collect();
    Series { label, pen: Pen::ErrorBars(number), points }
}

fn falls(measure: &Measure) -> bool {
    use Kind::*;
    measure.noun() != "value"
        || matches!(
            measure.kind,
            RelativeEntropy
                | Residual
                | TimeError
                | Published(_)
                | Quantity(Figure::ErrorBar | Figure::Gci)
        )
}

fn panel(lines: &Lines, items: &[Item]) -> (LinePlot, Vec<Dimension>) {
    let spec = lines.spec;
    let against = spec.against.unwrap_or(Against::K);
    let measures = || items.iter().map(|item| &measured(item).measure);
    let is_log = spec.is_log.unwrap_or(against != Against::Time && measures().all(falls));
    let naming = items[0].case.results.sequence.naming();
    let mut series = Vec::new();
    let mut is_in_doubt = false;
    for item in items {
        let own = entries(spec, item, measured(item));
        is_in_doubt |= own.iter().any(|own| own.1.mark == Some(Mark::NotNested));
        let known: Vec<_> = own
            .iter()
            .zip(reaches(spec, item, &own))
            .filter(|own| own.0.1.value.is_finite())
            .collect();
        let shown = |entry: &Entry| {
            if !entry.is_noise || entry.value == 0.0 {
                entry.value
            } else if is_log {
                f64::NAN
            } else {
                0.0
            }
        };
        let points = known.iter().map(|((x, entry), _)| [*x, shown(entry)]).collect();
        let vanishes = is_log
            && known.last().is_some_and(|own| own.0.1.is_noise)
            && known.iter().any(|own| !own.0.1.is_noise);
        let label = lines.label(item, items).and(if vanishes { " (falls to 0)" } else { "" });
        let number = lines.number(item).0;
        // More bars than these would hide the curve.
        let barred = known.iter().rev().step_by(known.len().div_ceil(24).max(1)).rev();
        let bars = error_bars(
            label.clone().and(", bars"),
            number,
            is_log,
            barred.map(|((x, entry), reach)| [*x, shown(entry), *reach]),
        );
        series.push(Series {
            label,
            pen: match measured(item).measure.kind {
                Kind::Published(_) => Pen::Points(number),
                Kind::MonteCarlo(1) => Pen::Reference,
                _ => Pen::Marked(number),
            },
            points,
        });
        series.extend(Some(bars).filter(|own| !own.points.is_empty()));
    }

    let points = || series.iter().flat_map(|own: &Series| &own.points);
    let mut ks = distinct(points().map(|point| point[0]).filter(|k| k.is_finite()));
    ks.sort_by(f64::total_cmp);
    let x = match against {
        Against::K => Axis {
            ticks: Some(ks),
            ..Axis::logarithmic(key_label(&spec.contents, naming.symbol()))
        },
        Against::Time => Axis::linear(Label::tex("$t$")),
        Against::Samples => {
            Axis { ticks: Some(ks), ..Axis::logarithmic(Label::tex("samples $N$")) }
        }
        Against::Seconds => Axis::logarithmic(Label::text("time of one run, in seconds")),
    };
    let range = match spec.range {
        Some(Range::Fixed(range)) => Some(range),
        // Else the axis would magnify the least change of an order.
        _ if measures().all(|own| own.kind == Kind::ObservedOrder) && !is_log => {
            extent(points().map(|point| point[1]).chain([0.0, 1.0]))
                .map(|[low, high]| [low - 0.06 * (high - low), high + 0.06 * (high - low)])
        }
        _ => None,
    };
    let (title, told) = title(spec, items);
    let heading = is_in_doubt.then(|| Label::text("limited by meshes that are not nested"));
    let plot = LinePlot { heading, x, y: Axis { is_log, range, ..Axis::linear(title) }, series };
    (
        if is_log && against == Against::K {
            plot.with_slope_guide(if naming.falls() { 1.0 } else { -1.0 })
        } else {
            plot
        },
        told,
    )
}

/// What all curves of a panel have in common, and the dimensions that this names.
fn title(spec: &FigureSpec, items: &[Item]) -> (Label, Vec<Dimension>) {
    let is_computed = |item: &&Item| {
        !matches!(measured(item).measure.kind, Kind::Published(_) | Kind::MonteCarlo(1))
    };
    let own: Vec<&Item> = items
        .iter()
        .filter(is_computed)
        .chain(items.iter().filter(|_| !items.iter().any(|own| is_computed(&own))))
        .collect();
    let measure = &measured(own[0]).measure;
    let is_one =
        |dimension| own.iter().all(|item| item.keys(&[dimension]) == own[0].keys(&[dimension]));
    let noun = own
        .iter()
        .map(|item| measured(item).measure.noun())
        .find(|noun| *noun != "value")
        .unwrap_or("value");
    let is_of_variable = own[0].case.results.of_variable(&measure.subject).is_some();
    match (is_one(Dimension::Variable), is_one(Dimension::Measure)) {
        (true, true) => (own[0].title(spec), vec![Dimension::Variable, Dimension::Measure]),
        (true, false) if is_of_variable => {
            (Label::text(noun).and(" in ").then(own[0].variable(spec)), vec![Dimension::Variable])
        }
        (false, true) if is_of_variable => {
            let is_norm = matches!(measure.kind, Kind::Classical(_));
            (
                measure.symbol.clone().and(if is_norm { " error" } else { "" }),
                vec![Dimension::Measure],
            )
        }
        _ => (noun.into(), Vec::new()),
    }
}
