//! `analysis.averages`, and the flag `--averages`.

use kconv_formula::{Definitions, FieldScope};
use kconv_sampling::problem::Problem;
use kconv_settings::averages::Averages;

use super::ladder::Ladder;
use super::scope::Scope;
use crate::case::Case;
use crate::keys;
use crate::setting::{AllOrEach, Formula, Setting};
use crate::versions::Versions;
use crate::yaml;

/// Each with its name.
fn weights(block: &keys::Averages) -> Result<Vec<(String, &Formula)>, Problem> {
    let entries = match &block.weight {
        None => return Ok(Vec::new()),
        Some(AllOrEach::All(one)) => return Ok(vec![(String::new(), one)]),
        Some(AllOrEach::Each(entries)) => &entries.0,
    };
    for (place, (key, _)) in entries.iter().enumerate() {
        if place == Averages::MOST_WEIGHTS {
            return Err(key.place.problem(format!("a study may have {place} weights")));
        } else if key.name.len() > 40 || !key.name.chars().all(char::is_alphanumeric) {
            return Err(key.place.problem("a weight's name has up to 40 letters and digits"));
        }
    }
    Ok(entries.iter().map(|(key, formula)| (key.name.to_string(), formula)).collect())
}

fn averages(
    block: &keys::Averages,
    number: impl FnOnce(&Formula) -> Result<f64, Problem>,
) -> Result<Averages, Problem> {
    Ok(Averages {
        weights: weights(block)?.into_iter().map(|(name, own)| (name, own.on_one_line())).collect(),
        from: block.from.as_ref().map(number).transpose()?,
    })
}

pub fn add_to(
    case: &mut Case,
    versions: &Versions,
    ladder: &Ladder,
    scope: &mut Scope,
) -> Result<(), Problem> {
    let Some(block) = versions.file.analysis_key::<keys::Averages>("averages")? else {
        return Ok(());
    };
    let averages = averages(&block, |from| scope.positive(from, "from"))?;
    let value = |step: Option<usize>| Some(versions.sequence.as_ref()?.steps[step?].value);
    let levels: Vec<_> = ladder.levels.iter().map(|own| (own.k, value(own.step))).collect();
    let place = block.from.as_ref().map_or(&block.place, |own| &own.place);
    let first = averages.first(&levels).map_err(|cause| place.problem(cause))?;
    let definitions = Definitions { level: None, ..case.definitions.clone() };
    for (_, formula) in weights(&block)? {
        FieldScope::shares(&definitions, &formula.text, levels.len() + 1 - first)
            .map_err(|mistake| formula.problem(mistake))?;
    }
    case.analysis.averages = Some(averages);
    Ok(())
}

/// Reads the keys, whose braces may be left out. They are checked later, against the levels.
pub fn averages_of_flag(text: &str) -> Result<Averages, String> {
    let keys = text.trim();
    let keys = if keys.starts_with('{') { keys.into() } else { format!("{{{keys}}}") };
    let read = || averages(&keys::Averages::read(&yaml::parse(&keys)?)?, Formula::constant);
    read().map_err(|problem| problem.cause)
}
