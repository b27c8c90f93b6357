//! The values of `analysis` and `plots`.

use kconv_core::boundary::Boundary;
use kconv_core::mesh::AXIS_NAMES;
use kconv_sampling::problem::Problem;
use kconv_settings::options::{Key, Kind, Options, Subject};
use kconv_settings::outputs::{Derived, NO_SNAPSHOTS, Probe, SCHEME_KEYS};
use kconv_text::{counted, short};
use serde_json::{Map, Value, json};

use super::geometry;
use super::published::on_variables;
use super::scope::Scope;
use crate::case::Case;
use crate::keys::{Axis, Histogram, StudyFile};
use crate::option_block::{OptionBlock, Ranges};
use crate::setting::{AllOrEach, At, Counts, Formula, List, Setting, read_choice};
use crate::yaml::Node;

const MAX_SNAPSHOTS: usize = 1000;
/// Of any other list.
const MAX_ENTRIES: usize = 16;

pub fn add_to(
    case: &mut Case,
    file: &StudyFile,
    swept: &[String],
    scope: &mut Scope,
) -> Result<(), Problem> {
    let compares_schemes = swept.iter().any(|key| SCHEME_KEYS.contains(&key.as_str()));
    case.analysis.defects = compares_schemes && case.equations.is_some_and(|own| own.has_entropy());
    let subject = Subject {
        variables: &case.variables,
        components: case.equations.map(|_| case.dims()),
        is_ensemble: file.ensemble.is_some(),
    };
    let analysis = values(file.analysis.as_ref(), &subject, case, scope)?;
    let plots = values(file.plots.as_ref(), &subject, case, scope)?;
    case.analysis = case.analysis.with(&analysis);
    case.plots = case.plots.with(&plots);
    let refused = |key, cause: &str| match file.analysis_key::<Node>(key) {
        Ok(Some(node)) => node.place.problem(cause),
        _ => file.place.problem(cause),
    };
    if case.analysis.time_average && case.analysis.snapshots.is_empty() {
        return Err(refused("time_average", NO_SNAPSHOTS));
    }
    if let Some(ensemble) = case.ensemble.filter(|_| case.analysis.joint) {
        ensemble.allows_joint().map_err(|cause| refused("joint", &cause))?;
    }
    if file.solver.is_some() && file.boundary.is_some() && case.analysis.periodic.is_empty() {
        let sides =
            geometry::sides(file, case.dims()).unwrap_or_default().into_iter().zip(AXIS_NAMES);
        case.analysis
            .periodic
            .extend(sides.filter(|own| own.0[0] == Boundary::Periodic).map(|own| own.1.into()));
    }
    for gas in &mut case.gas {
        gas.snapshots = case.analysis.snapshots.clone();
    }
    Ok(())
}

fn values<T: Options>(
    block: Option<&OptionBlock<T>>,
    subject: &Subject,
    case: &Case,
    scope: &mut Scope,
) -> Result<Map<String, Value>, Problem> {
    let mut values = Map::new();
    let Some(block) = block.map(OptionBlock::keys).transpose()? else { return Ok(values) };
    for key in T::KEYS {
        let Some(node) = block.optional::<Node>(key.name)? else { continue };
        if let Some(value) = value(key, &node, case, scope)? {
            let value = key.fitted(value, subject).map_err(|cause| node.place.problem(cause))?;
            values.insert(key.name.into(), value);
        }
    }
    Ok(values)
}

fn value(key: &Key, node: &Node, case: &Case, scope: &mut Scope) -> Result<Option<Value>, Problem> {
    let choice = |node: &Node, names: Vec<&str>| Ok(json!(names[read_choice(node, &names)?]));
    Ok(Some(match &key.kind {
        Kind::Switch => json!(bool::read(node)?),
        Kind::Choice(names) => choice(node, names())?,
        Kind::Choices(names) => each(List::read(node)?, |node| choice(node, names()))?,
        Kind::Number(range) => {
            json!(scope.within(&Formula::read(node)?, key.name, range.clone())?)
        }
        Kind::Numbers(range) => {
            each(List::read(node)?, |own| Ok(json!(scope.within(own, key.name, range.clone())?)))?
        }
        Kind::Counts(most) => {
            each(Counts::read(node)?.0, |own| Ok(json!(scope.count(own, key.name, *most)?)))?
        }
        Kind::Times => json!(snapshots(List::read(node)?, case, scope)?),
        Kind::Axis => match At::<Axis>::read(node)?.value as usize {
            axis if axis < case.dims() => json!(axis),
            axis => {
                return Err(node
                    .place
                    .problem(format!("the domain has no {} axis", AXIS_NAMES[axis])));
            }
        },
        Kind::Point => json!(point(&List::read(node)?, case, scope)?),
        Kind::Probes => each(List::read(node)?, |own| Ok(json!(probe(own, case, scope)?)))?,
        Kind::DerivedFields => each(List::read(node)?, |own: &At<Derived>| Ok(json!(own.value)))?,
        Kind::Fields => each(List::read(node)?, |name: &String| Ok(json!(name)))?,
        Kind::Ranges => match Ranges::read(node)? {
            AllOrEach::All(ends) => json!([[null, scope.interval(&ends, "the range")?]]),
            AllOrEach::Each(block) => {
                let range = |(name, ends)| Ok(json!([name, scope.interval(ends, "the range")?]));
                on_variables(&block, case)?
                    .into_iter()
                    .map(range)
                    .collect::<Result<_, Problem>>()?
            }
        },
        // They are formulas, which `region.rs`, `quantities.rs` and `averages.rs` check.
        Kind::Condition | Kind::Quantities | Kind::Averages => return Ok(None),
    }))
}

fn items<T>(list: &List<T>, most: usize) -> Result<&[T], Problem> {
    if list.items.len() > most {
        return Err(list.place.problem(format!("this list may hold at most {most} entries")));
    }
    Ok(&list.items)
}

fn each<T>(
    list: List<T>,
    value: impl FnMut(&T) -> Result<Value, Problem>,
) -> Result<Value, Problem> {
    items(&list, MAX_ENTRIES)?.iter().map(value).collect()
}

fn probe(histogram: &Histogram, case: &Case, scope: &mut Scope) -> Result<Probe, Problem> {
    let at = point(&histogram.at, case, scope)?;
    let side = |window| scope.checked(window, "window", "0 or more", |side| side >= 0.0);
    Ok(Probe { at, window: histogram.window.as_ref().map_or(Ok(0.0), side)? })
}

/// The times before the final one, with 0 among them, since the space-time norms start there.
fn snapshots(list: List<Formula>, case: &Case, scope: &mut Scope) -> Result<Vec<f64>, Problem> {
    let end =
        case.final_time.ok_or_else(|| list.place.problem("snapshots need the key `final_time`"))?;
    let mut times = Vec::new();
    for formula in items(&list, MAX_SNAPSHOTS)? {
        if list.is_bare && scope.number(formula)? >= 1.0 {
            let count = scope.count(formula, "snapshots", MAX_SNAPSHOTS)?;
            times.extend((1..=count).map(|index| end * index as f64 / count as f64));
        } else {
            let rule = format!("times from 0 to the final time, {}", short(end));
            let is_within = |time| (0.0..=end * (1.0 + 1e-12)).contains(&time);
            times.push(scope.checked(formula, "snapshots", &rule, is_within)?.abs());
        }
    }
    if !times.is_empty() {
        times.push(0.0);
    }
    times.retain(|&time| end - time > 1e-12 * end);
    times.sort_by(f64::total_cmp);
    times.dedup();
    Ok(times)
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
