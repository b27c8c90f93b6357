//! The `analysis`, `plots` and `published` blocks.

use kconv_core::mesh::AXIS_NAMES;
use kconv_core::named::Named;
use kconv_settings::outputs::{AnalysisSettings, Derived, PlotSettings, Probe, SCHEME_KEYS};
use kconv_settings::published::{Published, PublishedValue, Quantity};
use kconv_text::{counted, quoted, short, suggestion};

use super::layout::distinct_counts;
use super::scope::Scope;
use crate::case::Case;
use crate::keys::{self, PerVariable, StudyFile};
use crate::setting::{AllOrEach, Formula, List};
use kconv_sampling::problem::Problem;

const MAX_SNAPSHOTS: usize = 1000;
/// For the lists of norms, of orders and of histograms.
const MAX_ENTRIES: usize = 16;

pub fn add_to(
    case: &mut Case,
    file: &StudyFile,
    swept: &[String],
    scope: &mut Scope,
) -> Result<(), Problem> {
    if let Some(block) = &file.analysis {
        case.analysis = analysis(block, case, scope)?;
    }
    if let Some(block) = &file.analysis {
        let is_for_ensembles =
            block.two_point == Some(true) || !case.analysis.structure_functions.is_empty();
        if is_for_ensembles && file.ensemble.is_none() {
            return Err(block
                .place
                .problem("`structure_functions` and `two_point` need an `ensemble`"));
        } else if case.ensemble.is_some()
            && !case.analysis.snapshots.is_empty()
            && let Some(list) = &block.snapshots
        {
            return Err(list.place.problem("an ensemble keeps no snapshots. Sweep `final_time`, or run one sample with --sample"));
        }
    }
    let compares_schemes = swept.iter().any(|key| SCHEME_KEYS.contains(&key.as_str()));
    let defects = file.analysis.as_ref().and_then(|block| block.defects);
    case.analysis.defects =
        defects.unwrap_or(compares_schemes && case.equations.is_some_and(|own| own.has_entropy()));
    if let Some(gas) = &mut case.gas {
        gas.snapshots = case.analysis.snapshots.clone();
    }
    if let Some(block) = &file.plots {
        case.plots = plots(block, case, scope)?;
    }
    if let Some(block) = &file.published {
        case.published = Some(published(block, file, case, scope)?);
    }
    Ok(())
}

fn items<T>(list: Option<&List<T>>, most: usize) -> Result<&[T], Problem> {
    match list {
        Some(list) if list.items.len() > most => {
            Err(list.place.problem(format!("this list may hold at most {most} entries")))
        }
        Some(list) => Ok(&list.items),
        None => Ok(&[]),
    }
}

fn sorted_set(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

fn analysis(
    block: &keys::Analysis,
    case: &Case,
    scope: &mut Scope,
) -> Result<AnalysisSettings, Problem> {
    let mut exponents = |list: Option<&List<Formula>>, key| {
        let each = items(list, MAX_ENTRIES)?
            .iter()
            .map(|q| scope.within(q, key, AnalysisSettings::EXPONENTS));
        each.collect::<Result<_, Problem>>().map(sorted_set)
    };
    let norms = exponents(block.norms.as_ref(), "norms")?;
    let wasserstein = exponents(block.wasserstein.as_ref(), "wasserstein")?;
    let powers = items(block.structure_functions.as_ref(), MAX_ENTRIES)?.iter();
    let powers = powers.map(|p| scope.within(p, "structure_functions", AnalysisSettings::POWERS));
    let structure_functions = sorted_set(powers.collect::<Result<_, _>>()?);
    let mut coarse_grain = Vec::new();
    for boxes in items(block.coarse_grain.as_ref().map(|counts| &counts.0), MAX_ENTRIES)? {
        coarse_grain.push(scope.count(boxes, "coarse_grain", AnalysisSettings::MOST_BOXES)?);
    }
    coarse_grain.sort_unstable();
    coarse_grain.dedup();
    let probe = |histogram: &keys::Histogram| {
        let window = histogram.window.as_ref();
        Ok(Probe {
            at: point(&histogram.at, case, scope)?,
            window: window.map_or(Ok(0.0), |window| {
                scope.checked(window, "window", "0 or more", |side| side >= 0.0)
            })?,
        })
    };
    Ok(AnalysisSettings {
        histograms: items(block.histograms.as_ref(), MAX_ENTRIES)?
            .iter()
            .map(probe)
            .collect::<Result<_, Problem>>()?,
        norm: block.norm.as_ref().map(|norm| norm.value).unwrap_or_default(),
        snapshots: snapshots(block.snapshots.as_ref(), case.final_time, scope)?,
        norms,
        wasserstein,
        structure_functions,
        coarse_grain,
        two_point: block.two_point == Some(true),
        joint: block.joint == Some(true),
        fields: block.fields == Some(true),
        vtk: block.vtk == Some(true),
        ..AnalysisSettings::default()
    })
}

/// The times before the final one, with 0 among them, since the space-time norms start there.
fn snapshots(
    list: Option<&List<Formula>>,
    end: f64,
    scope: &mut Scope,
) -> Result<Vec<f64>, Problem> {
    let mut times = Vec::new();
    for formula in items(list, MAX_SNAPSHOTS)? {
        if list.is_some_and(|list| list.is_bare) && scope.number(formula)? >= 1.0 {
            let count = scope.count(formula, "snapshots", MAX_SNAPSHOTS)?;
            times.extend((1..=count).map(|index| end * index as f64 / count as f64));
        } else {
            let rule = format!("times from 0 to the final time, {}", short(end));
            times.push(
                scope
                    .checked(formula, "snapshots", &rule, |time| {
                        (0.0..=end * (1.0 + 1e-12)).contains(&time)
                    })?
                    .abs(),
            );
        }
    }
    if !times.is_empty() {
        times.push(0.0);
    }
    times.retain(|&time| end - time > 1e-12 * end);
    Ok(sorted_set(times))
}

pub fn point(list: &List<Formula>, case: &Case, scope: &mut Scope) -> Result<Vec<f64>, Problem> {
    if list.items.len() != case.dims() {
        return Err(list.place.problem(format!(
            "a point in this domain has {}",
            counted(case.dims() as u64, "coordinate")
        )));
    }
    let coordinates = list.items.iter().zip(case.domain()).zip(AXIS_NAMES);
    coordinates
        .map(|((formula, [low, high]), name)| scope.within(formula, name, low..=high))
        .collect()
}

/// The block's values with their variables' names. One for a variable that is absent is an error.
fn on_variables<'a, T>(
    block: &'a PerVariable<T>,
    case: &Case,
) -> Result<Vec<(String, &'a T)>, Problem> {
    let dims = case.dims();
    let known = &case.variables;
    let check = |(name, value): (&str, _)| {
        if known.iter().any(|known| known == name) {
            return Ok((name.to_string(), value));
        }
        if case.equations.is_none() {
            return Err(block.place.problem(format!("the solver has no variable `{name}`")));
        }
        let kind = if name.starts_with('m') { format!("{dims}D") } else { "barotropic".into() };
        Err(block.place.problem(format!("a {kind} study has no variable `{name}`")))
    };
    block.variables().map(check).collect()
}

fn plots(block: &keys::Plots, case: &Case, scope: &mut Scope) -> Result<PlotSettings, Problem> {
    let mut settings = PlotSettings::default();
    if let Some(formats) = &block.format {
        settings.formats = formats.items.iter().map(|format| format.value).collect();
    }
    if let Some(width) = &block.width_mm {
        settings.width_mm = Some(scope.within(width, "width_mm", PlotSettings::WIDTHS_MM)?);
    }
    if let Some(size) = &block.font_size {
        settings.font_size = scope.within(size, "font_size", PlotSettings::FONT_SIZES)?;
    }
    settings.colour_map = block.colour_map.as_ref().map(|map| map.value);
    let ranges = match &block.range {
        Some(AllOrEach::All(interval)) => vec![(case.variables[0].clone(), interval)],
        Some(AllOrEach::Each(block)) => on_variables(block, case)?,
        None => Vec::new(),
    };
    for (variable, interval) in ranges {
        settings.ranges.push((variable, scope.interval(interval, "the range")?));
    }
    if let Some(axis) = &block.cut_along {
        if axis.value as usize >= case.dims() {
            return Err(axis
                .place
                .problem(format!("the domain has no {} axis", AXIS_NAMES[axis.value as usize])));
        }
        settings.cut_along = Some(axis.value as usize);
    }
    settings.cut_through =
        block.cut_through.as_ref().map(|list| point(list, case, scope)).transpose()?;
    for field in items(block.derived.as_ref(), MAX_ENTRIES)? {
        if case.equations.is_none() && field.value != Derived::Schlieren {
            return Err(field
                .place
                .problem("this field needs a gas: give `pressure`, and the variables of one"));
        } else if !field.value.exists_with(case.dims()) {
            let dims = case.dims();
            let name = field.value.name();
            return Err(field.place.problem(format!("a {dims}D study has no field `{name}`")));
        }
        settings.derived.push(field.value);
    }
    if let Some(list) = &block.log_scale {
        let variables = &case.variables;
        let derived = Derived::ALL.iter().map(|(name, _)| *name);
        let known: Vec<&str> = variables.iter().map(String::as_str).chain(derived).collect();
        if let Some(name) = list.items.iter().find(|name| !known.contains(&name.as_str())) {
            let hint = suggestion(name, &known);
            return Err(list.place.problem(format!("there is no field {}; {hint}", quoted(name))));
        }
        settings.log_scale = list.items.clone();
    }
    settings.errors =
        items(block.errors.as_ref(), MAX_ENTRIES)?.iter().map(|curve| curve.value).collect();
    Ok(settings)
}

fn published(
    block: &keys::Published,
    file: &StudyFile,
    case: &Case,
    scope: &mut Scope,
) -> Result<Published, Problem> {
    let ks = distinct_counts(block.k.as_ref().unwrap_or(&file.meshes), "k", scope)?;
    let mut columns = vec![(Quantity::RelativeEntropy, &block.relative_entropy)];
    for (variable, errors) in
        block.errors.as_ref().map_or(Ok(Vec::new()), |block| on_variables(block, case))?
    {
        let lists = [&errors.E1, &errors.E2, &errors.E3, &errors.E4, &errors.E5, &errors.E6];
        columns.extend(
            (1..).zip(lists).map(|(number, list)| {
                (Quantity::Error { variable: variable.clone(), number }, list)
            }),
        );
    }
    let mut values = Vec::new();
    for (quantity, list) in columns {
        let Some(list) = list else { continue };
        if list.items.len() != ks.len() {
            let given = list.items.len();
            let wanted = ks.len();
            return Err(list.place.problem(format!(
                "there are {given} values for {wanted} meshes; `published.k` says which meshes"
            )));
        }
        for (&k, value) in ks.iter().zip(scope.numbers(&list.items)?) {
            values.push(PublishedValue { quantity: quantity.clone(), k, value });
        }
    }
    Ok(Published { source: block.source.clone(), note: block.note.clone(), values })
}
