//! The figures of quantities: against h, against time, and over the samples.

use kconv_plot::{Axis, Label, LinePlot, Pen, Series};

use super::bins::Bins;
use super::curves::error_bars;
use super::histories::against_time;
use super::job::{Content, Job};
use crate::tier::Tier;
use kconv_analysis::quantities::{Quantities, QuantityResults, Sizes};

pub fn of(quantities: &Quantities) -> Vec<Job<'_>> {
    let sizes = &quantities.sizes;
    let mut jobs = Vec::new();
    for quantity in &quantities.each {
        let QuantityResults { name, stem, .. } = quantity;
        let caption = format!("{name} against {}, with its error bars.", sizes.symbol);
        jobs.push(Job::new(format!("quantity_{stem}"), caption, |_| {
            Ok(against_size(sizes, quantity))
        }));
        if !quantity.in_time.is_empty() {
            let caption = format!("{name} against time, with the error bars of the finest level.");
            jobs.push(Job::new(format!("quantity-in-time_{stem}"), caption, |_| {
                Ok(in_time(sizes, quantity))
            }));
        }
        if !quantity.samples.is_empty() {
            let caption = format!("The histogram of {name} over the samples.");
            jobs.push(Job::new(format!("quantity-histogram_{stem}"), caption, |_| {
                Ok(histogram(sizes, quantity))
            }));
        }
    }
    jobs.into_iter().map(|job| job.at(Tier::Main)).collect()
}

fn level_label(sizes: &Sizes, level: usize) -> Label {
    match &sizes.given {
        Some((name, values)) => {
            Label::symbol(name).and(" = ").then(Label::precise_number(values[level], 6))
        }
        None => Label::tex(&format!("$k$ = {}", sizes.ks[level])),
    }
}

fn against_size(sizes: &Sizes, quantity: &QuantityResults) -> Content {
    let own = &quantity.at_end;
    let hs = &sizes.hs;
    let bar = |level: usize| [hs[level], own.values[level], own.assessments[level].error_bar];
    let mut series = vec![
        Series {
            label: Label::text("computed"),
            pen: Pen::Marked(0),
            points: hs.iter().zip(&own.values).map(|(&h, &value)| [h, value]).collect(),
        },
        error_bars("error bars".into(), 0, false, (0..hs.len()).map(bar)),
    ];
    let limits = [
        ("extrapolated", Pen::Curve(1), Some(own.last().1.extrapolated)),
        ("exact", Pen::Reference, own.exact.map(|exact| exact.value)),
        ("reference", Pen::Reference, quantity.of_reference),
    ];
    for (name, pen, value) in limits {
        if let Some(value) = value.filter(|value| value.is_finite()) {
            let points = vec![[hs[0], value], [hs[hs.len() - 1], value]];
            series.push(Series { label: Label::text(name), pen, points });
        }
    }
    let x = Axis::logarithmic(Label::symbol(&sizes.symbol));
    let y = Axis::linear(Label::symbol(&quantity.name));
    Content::lines(LinePlot { heading: None, x, y, series }, [&sizes.symbol, "value"])
}

fn in_time(sizes: &Sizes, quantity: &QuantityResults) -> Content {
    let count = sizes.ks.len();
    let moments = || quantity.in_time.iter();
    let of_level = |index: usize| Series {
        label: level_label(sizes, index),
        pen: Pen::Level { index, count },
        points: moments().map(|(time, own)| [*time, own.values[index]]).collect(),
    };
    let mut series: Vec<Series> = (0..count).map(of_level).collect();
    let exact: Option<Vec<_>> =
        moments().map(|(time, own)| Some([*time, own.exact?.value])).collect();
    series.extend(exact.map(|points| Series {
        label: Label::text("exact"),
        pen: Pen::Reference,
        points,
    }));
    // More bars than these would hide the curves.
    let barred = moments().rev().step_by(quantity.in_time.len().div_ceil(24));
    series.push(error_bars(
        "error bars".into(),
        6,
        false,
        barred.map(|(time, own)| [*time, own.last().0, own.last().1.error_bar]),
    ));
    against_time(Label::symbol(&quantity.name), series, "value")
}

fn histogram(sizes: &Sizes, quantity: &QuantityResults) -> Content {
    let levels: Vec<usize> = (0..sizes.ks.len()).rev().take(2).collect();
    let count = (2 * quantity.samples[0].len().isqrt()).clamp(4, 24);
    let bins = Bins::around(levels.iter().flat_map(|&level| &quantity.samples[level]), count);
    let series = |(&level, pen): (&usize, Pen)| Series {
        label: level_label(sizes, level),
        pen,
        points: bins.outline(quantity.samples[level].iter().map(|&value| [value, 1.0])),
    };
    let series = levels.iter().zip([Pen::Bars, Pen::Curve(1)]).map(series).collect();
    Content::lines(bins.plot(Label::symbol(&quantity.name), series), ["value", "probability"])
}
