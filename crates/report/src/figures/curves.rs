//! Line plots of errors, relative entropies, energies and entropies.

use kconv_core::named::Named;
use kconv_plot::{Axis, Label, LinePlot, Pen, Series, extent};
use kconv_settings::outputs::ErrorCurve;
use kconv_settings::published::Quantity;
use kconv_store::Result;
use kconv_store::csv::read_history;
use kconv_store::run_folder::HISTORY;

use super::job::{Content, Job, spoken};
use super::view::{member_label, member_pen};
use kconv_analysis::hypotheses::Hypotheses;
use kconv_analysis::results::CaseResults;
use kconv_analysis::sequence::{Member, Sequence};

/// Log-log, with ticks at the mesh sizes and a slope guide.
pub fn against_meshes(title: Label, series: Vec<Series>, key: &'static str) -> Content {
    let mut ks: Vec<f64> =
        series.iter().flat_map(|series| &series.points).map(|point| point[0]).collect();
    ks.sort_by(f64::total_cmp);
    ks.dedup();
    let x = Axis { ticks: Some(ks), ..Axis::logarithmic(Label::tex("$k$")) };
    Content::Lines(
        LinePlot { heading: None, x, y: Axis::logarithmic(title), series }.with_slope_guide(),
        ["k", key],
    )
}

pub fn against_time(y: Axis, series: Vec<Series>, key: &'static str) -> Content {
    Content::Lines(
        LinePlot { heading: None, x: Axis::linear(Label::tex("$t$")), y, series },
        ["time", key],
    )
}

pub fn points(
    xs: impl IntoIterator<Item = f64>,
    ys: impl IntoIterator<Item = f64>,
) -> Vec<[f64; 2]> {
    xs.into_iter().zip(ys).map(|(x, y)| [x, y]).collect()
}

pub fn of_case(results: &CaseResults) -> Vec<Job<'_>> {
    let sequence = &results.sequence;
    let mut jobs = Vec::new();
    for (variable, name) in sequence.variables().iter().enumerate() {
        let caption = format!("The errors of {}.", spoken(name));
        let job =
            Job::new(format!("{name}_errors"), caption, move || Ok(errors(results, variable)));
        jobs.push(job.key_if(variable == 0 && results.ensemble.is_none()));
    }
    for variable in 0..results.weak.verdicts.len() {
        let name = &sequence.variables()[variable];
        let caption = format!("E1 of {}, and the same after averaging over boxes.", spoken(name));
        jobs.push(Job::new(format!("{name}_coarse_grain"), caption, move || {
            Ok(coarse_grained(results, variable))
        }));
    }
    if results.averaged.iter().flat_map(|own| &own.orders).any(|order| order.is_finite()) {
        let caption = "The L¹ order of each level and the two before it.";
        jobs.push(Job::new("observed_orders", caption, || Ok(observed_orders(results))));
    }
    if results.at_end.relative_entropy.iter().any(|value| value.is_finite()) {
        jobs.push(Job::new(
            "relative_entropy",
            "The relative entropy of each level against the reference.",
            || Ok(relative_entropy(results)),
        ));
    }
    if let Some(hypotheses) = &results.hypotheses {
        let caption = "The residual of the weak form. Rounding errors are left out.";
        jobs.push(Job::new("consistency", caption, || Ok(residuals(sequence, hypotheses))));
    }
    // The samples of an ensemble keep no history.
    let has_histories = results.ensemble.is_none();
    if has_histories && sequence.members[0].run.summary.entropy.is_some() {
        jobs.push(Job::new("entropy", "The entropy produced since the start.", || {
            entropy(sequence)
        }));
    } else if has_histories && sequence.members[0].run.summary.steps > 0 {
        jobs.push(Job::new("energy", "The total energy against time.", || energy(sequence)));
    }
    let finest = &sequence.members[sequence.finest()];
    if has_histories && finest.run.summary.viscous_dissipation.is_some() {
        let caption = format!(
            "The {} on the finest level: by the viscous terms, and by the scheme.",
            sequence.dissipation_name()
        );
        jobs.push(Job::new("dissipation", caption, || parts_of_dissipation(sequence, finest)));
    }
    if !results.in_time.is_empty() {
        for (variable, name) in sequence.variables().iter().enumerate() {
            for number in [1, 2, 4] {
                let caption = format!("E{number} of {} against time.", spoken(name));
                jobs.push(Job::new(format!("{name}_E{number}_in_time"), caption, move || {
                    let series = |level| Series {
                        label: member_label(sequence, level),
                        pen: Pen::Marked(level),
                        points: results
                            .in_time
                            .iter()
                            .map(|(time, norms)| {
                                [*time, norms.variables[variable].errors[number - 1][level]]
                            })
                            .collect(),
                    };
                    let title =
                        Label::tex(&format!("$E_{{{number}}}$ of ")).then(Label::symbol(name));
                    Ok(against_time(
                        Axis::linear(title),
                        (0..sequence.levels().len()).map(series).collect(),
                        "error",
                    ))
                }));
            }
        }
    }
    jobs
}

/// The places in [`ErrorCurve::ALL`] that `plots.errors` names, or else the first `by_default`.
pub fn chosen_errors(sequence: &Sequence, by_default: usize) -> Vec<usize> {
    let chosen = &sequence.record.plots.errors;
    if chosen.is_empty() {
        return (0..by_default).collect();
    }
    (0..ErrorCurve::ALL.len()).filter(|&curve| chosen.contains(&ErrorCurve::ALL[curve].1)).collect()
}

pub fn error_label(curve: usize) -> Label {
    const LABELS: [&str; 9] = [
        "$E_{1}$", "$E_{2}$", "$E_{3}$", "$E_{4}$", "$E_{5}$", "$E_{6}$", "$L^{1}$", "$L^{2}$",
        "$L^∞$",
    ];
    Label::tex(LABELS[curve])
}

/// Empty if the case has no such variable.
pub fn error_values(results: &CaseResults, variable: usize, curve: usize) -> Vec<f64> {
    let Some(own) = results.at_end.variables.get(variable) else { return Vec::new() };
    let mut columns = own.errors.iter().chain(&results.averaged[variable].errors);
    columns.nth(curve).cloned().unwrap_or_default()
}

fn errors(results: &CaseResults, variable: usize) -> Content {
    let sequence = &results.sequence;
    let chosen = chosen_errors(sequence, 6).into_iter().map(|curve| Series {
        label: error_label(curve),
        pen: Pen::Marked(curve),
        points: points(sequence.ks(), error_values(results, variable, curve)),
    });
    let title = Label::text("error in ").then(Label::symbol(&sequence.variables()[variable]));
    against_meshes(title, chosen.collect(), "error")
}

fn coarse_grained(results: &CaseResults, variable: usize) -> Content {
    let sequence = &results.sequence;
    let rounding = results.rounding(variable);
    let curve = |number: usize, label: Label, values: &[f64]| {
        let shown = values.iter().map(|&value| if value > rounding { value } else { f64::NAN });
        Series { label, pen: Pen::Marked(number), points: points(sequence.ks(), shown) }
    };
    let mut series = vec![curve(0, error_label(0), &results.at_end.variables[variable].errors[0])];
    for (number, own) in (1..).zip(&results.weak.coarse_grained) {
        let errors = &own.variables[variable].errors;
        let vanishes = errors[errors.len() - 1] <= rounding;
        let label = format!("{} boxes{}", own.boxes, if vanishes { " (falls to 0)" } else { "" });
        series.push(curve(number, Label::text(&label), errors));
    }
    let title = Label::text("error in ").then(Label::symbol(&sequence.variables()[variable]));
    against_meshes(title, series, "error")
}

fn residuals(sequence: &Sequence, hypotheses: &Hypotheses) -> Content {
    let series = |(variable, &rounding): (usize, &f64)| {
        let values = hypotheses.levels.iter().map(|level| level.residuals[variable]);
        let shown = values.map(|value| if value > rounding { value } else { f64::NAN });
        Series {
            label: Label::symbol(&sequence.variables()[variable]),
            pen: Pen::Marked(variable),
            points: points(sequence.chain_ks(), shown),
        }
    };
    let series = hypotheses.roundings.iter().enumerate().map(series).collect();
    against_meshes(Label::text("residual of the weak form"), series, "residual")
}

fn observed_orders(results: &CaseResults) -> Content {
    let sequence = &results.sequence;
    let ks = results.sequence.chain_ks().split_off(2);
    let series = |(variable, name): (usize, &String)| Series {
        label: Label::symbol(name),
        pen: Pen::Marked(variable),
        points: points(ks.clone(), results.averaged[variable].orders[2..].to_vec()),
    };
    let series: Vec<_> = sequence.variables().iter().enumerate().map(series).collect();
    let orders = series.iter().flat_map(|series| &series.points).map(|point| point[1]);
    let [low, high] = extent(orders.chain([0.0, 1.0])).unwrap_or_default();
    let margin = 0.06 * (high - low);
    let y = Axis {
        range: Some([low - margin, high + margin]),
        ..Axis::linear(Label::text("observed order"))
    };
    let is_in_doubt = results.averaged.iter().any(|own| own.are_in_doubt.contains(&true));
    let heading = is_in_doubt.then(|| Label::text("limited by meshes that are not nested"));
    let x = Axis { ticks: Some(ks), ..Axis::logarithmic(Label::tex("$k$")) };
    Content::Lines(LinePlot { heading, x, y, series }, ["k", "order"])
}

fn relative_entropy(results: &CaseResults) -> Content {
    let ks = results.sequence.ks();
    let computed = points(ks.clone(), results.at_end.relative_entropy.clone());
    let mut series =
        vec![Series { label: Label::text("computed"), pen: Pen::Marked(0), points: computed }];
    let published =
        results.sequence.record.published.iter().flat_map(|published| &published.values);
    let published = published.filter(|entry| {
        entry.quantity == Quantity::RelativeEntropy && ks.contains(&(entry.k as f64))
    });
    let points: Vec<_> = published.map(|entry| [entry.k as f64, entry.value]).collect();
    if !points.is_empty() {
        series.insert(0, Series { label: Label::text("published"), pen: Pen::Points(1), points });
    }
    against_meshes(Label::text("relative entropy"), series, "relative_entropy")
}

fn energy(sequence: &Sequence) -> Result<Content> {
    let mut series = Vec::new();
    for (index, member) in
        sequence.members.iter().enumerate().filter(|(_, member)| member.run.summary.steps > 0)
    {
        // Under another pressure law the energy is another quantity.
        if member.run.equations() == sequence.members[0].run.equations() {
            let points = read_history(&member.files.place(HISTORY), ["energy"])?
                .into_iter()
                .map(|(time, [energy])| [time, energy])
                .collect();
            series.push(Series {
                label: member_label(sequence, index),
                pen: member_pen(sequence, index),
                points,
            });
        }
    }
    Ok(against_time(Axis::linear(Label::text("total energy")), series, "energy"))
}

/// The entropy that a run has produced, or the energy that a barotropic one has lost, against time.
pub fn dissipation(member: &Member) -> Result<Vec<[f64; 2]>> {
    let (total, sign) =
        if member.run.summary.entropy.is_some() { ("entropy", 1.0) } else { ("energy", -1.0) };
    let history = read_history(&member.files.place(HISTORY), [total, &format!("{total}_outflow")])?;
    let start = history.first().map_or(0.0, |(_, [total, _])| *total);
    Ok(history
        .into_iter()
        .map(|(time, [total, outflow])| [time, sign * (total + outflow - start)])
        .collect())
}

fn parts_of_dissipation(sequence: &Sequence, member: &Member) -> Result<Content> {
    let history = read_history(&member.files.place(HISTORY), ["viscous_dissipation"])?;
    let physical: Vec<[f64; 2]> =
        history.into_iter().map(|(time, [value])| [time, value]).collect();
    let mut parts = vec![("physical", physical.clone())];
    if member.run.dissipation().is_some() {
        let rest =
            |(&[time, total], &[_, physical]): (&[f64; 2], &[f64; 2])| [time, total - physical];
        parts.push(("numerical", dissipation(member)?.iter().zip(&physical).map(rest).collect()));
    }
    let series = |(number, (name, points))| Series {
        label: Label::text(name),
        pen: Pen::Curve(number),
        points,
    };
    let title = Axis::linear(Label::text(sequence.dissipation_name()));
    Ok(against_time(title, parts.into_iter().enumerate().map(series).collect(), "value"))
}

fn entropy(sequence: &Sequence) -> Result<Content> {
    let stepped =
        sequence.members.iter().enumerate().filter(|(_, member)| member.run.summary.steps > 0);
    let series = |(index, member)| {
        Ok(Series {
            label: member_label(sequence, index),
            pen: member_pen(sequence, index),
            points: dissipation(member)?,
        })
    };
    let title = Axis::linear(Label::text(sequence.dissipation_name()));
    Ok(against_time(title, stepped.map(series).collect::<Result<_>>()?, "entropy"))
}
