//! From a study's weights to the shares of its levels.

use kconv_formula::FieldScope;
use kconv_stats::internal::Summation;
use kconv_store::records::CaseRecord;
use kconv_store::{Error, Result};
use kconv_text::quoted;

/// One for each weight. The first is the study's own.
pub fn of(record: &CaseRecord) -> Result<Vec<Summation>> {
    let averages = record.analysis.averages.clone().unwrap_or_default();
    let levels = record.levels.iter().filter(|own| !own.name.is_reference());
    let levels: Vec<_> = levels.map(|own| (own.k, own.value)).collect();
    let first = averages.first(&levels).map_err(Error::Input)?;
    let of_weight = |(_, weight): &(String, String)| {
        let shares = FieldScope::shares(&record.definitions, weight, levels.len() + 1 - first)
            .map_err(|mistake| {
                Error::Input(format!("the weight {}: {}", quoted(weight), mistake.cause))
            })?;
        let are_equal = shares.iter().all(|head| head.iter().all(|share| *share == head[0]));
        Ok(Summation { first, shares: if are_equal { Vec::new() } else { shares } })
    };
    if averages.weights.is_empty() {
        return Ok(vec![Summation { first, shares: Vec::new() }]);
    }
    averages.weights.iter().map(of_weight).collect()
}
