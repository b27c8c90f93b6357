//! The `random` and `ensemble` blocks, and the scope of one sample.

use std::collections::BTreeMap;

use kconv_formula::{Definitions, Distribution, Random};
use kconv_settings::outputs::Ensemble;
use kconv_text::quoted;

use super::scope::{LevelSize, Scope};
use crate::keys::{self, StudyFile};
use crate::setting::Formula;
use kconv_sampling::problem::Problem;

pub struct Sampling {
    pub scope: Scope,
    pub definitions: Definitions,
    /// None for an ordinary study.
    pub samples: Option<usize>,
}

/// Without `sample`, that of the file, and else the first.
pub fn sampling(
    file: &StudyFile,
    sample: Option<usize>,
    level: LevelSize,
) -> Result<Sampling, Problem> {
    let mut sampling = without_definitions(file, sample, level)?;
    file.definitions().try_for_each(|definition| sampling.scope.define(definition))?;
    Ok(sampling)
}

/// It lacks the definitions that fail.
pub fn lenient_scope(
    file: &StudyFile,
    sample: Option<usize>,
    level: LevelSize,
) -> Result<Scope, Problem> {
    let mut scope = without_definitions(file, sample, level)?.scope;
    file.definitions().for_each(|definition| _ = scope.define(definition));
    Ok(scope)
}

fn without_definitions(
    file: &StudyFile,
    sample: Option<usize>,
    level: LevelSize,
) -> Result<Sampling, Problem> {
    let mut certain = Scope::new(file, BTreeMap::new(), level);
    if file.random.is_some() {
        // Those that fail here use a draw, or fail again below.
        for definition in file.definitions() {
            _ = certain.define(definition);
        }
    }
    let mut whole = |formula: Option<&Formula>, key: &str, most: usize| {
        let is_whole = |value: f64| value.fract() == 0.0 && (0.0..=most as f64).contains(&value);
        let rule = format!("a whole number from 0 to {most}");
        formula
            .map(|formula| Ok(certain.checked(formula, key, &rule, is_whole)? as usize))
            .transpose()
    };
    let mut seed = 0;
    let mut own = None;
    let mut samples = None;
    if let Some(block) = &file.ensemble {
        // A program may draw by itself, from `{sample}`.
        if file.random.as_ref().is_none_or(|random| random.0.is_empty()) && file.solver.is_none() {
            return Err(block.place.problem("samples need random names: give them under `random`"));
        }
        seed = whole(block.seed.as_ref(), "seed", (1 << 53) - 1)?.unwrap_or(0) as u64;
        own = whole(block.sample.as_ref(), "sample", Ensemble::MOST_SAMPLES - 1)?;
        let count = |samples| certain.count(samples, "samples", Ensemble::MOST_SAMPLES);
        samples = block.samples.as_ref().map(count).transpose()?;
        if samples.or(own).is_none() {
            return Err(block.place.problem("the key `samples` is missing"));
        }
    }
    let samples = if own.is_some() { None } else { samples };
    let sample = sample.or(own).unwrap_or(0);
    let mut randoms = BTreeMap::new();
    for (key, block) in file.random.iter().flat_map(|entries| &entries.0) {
        kconv_formula::check_name(&key.name).map_err(|cause| key.place.problem(cause))?;
        if &*key.name == "t" {
            return Err(key
                .place
                .problem(format!("{} is the time; choose another name", quoted(&key.name))));
        }
        randoms.insert(
            key.name.clone(),
            Random::new(distribution(block, &mut certain)?, seed, sample, &key.name),
        );
    }
    let random = randoms.iter().map(|(name, own)| (name.to_string(), own.distribution)).collect();
    let names =
        file.definitions().map(|(key, own)| (key.name.to_string(), own.text.to_string())).collect();
    let scope = Scope::new(file, randoms, level);
    let level = level[0].zip(level[1]).map(Into::into);
    Ok(Sampling { scope, definitions: Definitions { names, random, seed, sample, level }, samples })
}

fn distribution(block: &keys::Distribution, scope: &mut Scope) -> Result<Distribution, Problem> {
    match (&block.uniform, block.normal.as_ref().map(|list| (list, &list.items[..]))) {
        (Some(ends), None) => scope
            .interval(ends, "the interval")
            .map(|[low, high]| Distribution::Uniform { low, high }),
        (None, Some((_, [mean, deviation]))) => Ok(Distribution::Normal {
            mean: scope.number(mean)?,
            deviation: scope.checked(
                deviation,
                "normal",
                "[mean, a deviation of 0 or more]",
                |value| value >= 0.0,
            )?,
        }),
        (None, Some((list, _))) => Err(list.place.problem("expected [mean, standard deviation]")),
        _ => Err(block.place.problem("give either `uniform` or `normal`")),
    }
}
