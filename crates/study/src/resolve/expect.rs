//! The block `expect`, and the flag `--expect`.

use kconv_settings::expectation::{Demand, Expectation, Subject};

use super::scope::Scope;
use crate::case::Case;
use crate::keys::Expect;
use crate::setting::{AllOrEach, Entries, Formula, Interval, named_value};
use kconv_sampling::problem::{Place, Problem};

/// None unless the text stands for an infinite end.
fn infinity(text: &str) -> Option<f64> {
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    text.trim_start_matches(['-', '+', '.'])
        .eq_ignore_ascii_case("inf")
        .then_some(sign * f64::INFINITY)
}

/// `u: {Linf: …}` is `u.Linf: …`.
fn in_norms<T>(block: &Option<Entries<AllOrEach<T, Entries<T>>>>) -> Vec<(String, &Place, &T)> {
    let mut all = Vec::new();
    for (key, demands) in block.iter().flat_map(|entries| &entries.0) {
        match demands {
            AllOrEach::All(demand) => all.push((key.name.to_string(), &key.place, demand)),
            AllOrEach::Each(Entries(norms)) => all.extend(
                norms
                    .iter()
                    .map(|(norm, own)| (format!("{}.{}", key.name, norm.name), &norm.place, own)),
            ),
        }
    }
    all
}

pub fn of_block(
    block: &Expect,
    case: &Case,
    scope: &mut Scope,
) -> Result<Vec<Expectation>, Problem> {
    let quantities: Vec<&str> =
        case.analysis.quantities.iter().map(|own| own.name.as_str()).collect();
    let mut all = Vec::new();
    let mut add = |subject, name: &str, place: &Place, demand: Result<Demand, String>| {
        let demand = demand.map_err(|cause| place.problem(cause))?;
        let own = Expectation { subject, name: name.into(), demand };
        own.check(&case.variables, &quantities).map_err(|cause| place.problem(cause))?;
        all.push(own);
        Ok::<_, Problem>(())
    };
    let mut number =
        |formula: &Formula| infinity(&formula.text).map_or_else(|| scope.number(formula), Ok);
    for (name, place, Interval([low, high])) in in_norms(&block.order) {
        add(Subject::Order, &name, place, Demand::within(number(low)?, number(high)?))?;
    }
    for (key, Interval([low, high])) in block.quantities.iter().flat_map(|entries| &entries.0) {
        add(
            Subject::Quantities,
            &key.name,
            &key.place,
            Demand::within(number(low)?, number(high)?),
        )?;
    }
    for (name, place, bound) in in_norms(&block.error) {
        add(Subject::Error, &name, place, Demand::at_most(number(bound)?))?;
    }
    for (subject, key) in
        [(Subject::Verdict, &block.verdict), (Subject::Hypotheses, &block.hypotheses)]
    {
        let lists = match key {
            Some(AllOrEach::All(list)) => vec![("", &list.place, list)],
            Some(AllOrEach::Each(Entries(entries))) => {
                entries.iter().map(|(key, list)| (&*key.name, &key.place, list)).collect()
            }
            None => Vec::new(),
        };
        for (name, place, list) in lists {
            if subject == Subject::Hypotheses && !case.analysis.consistency {
                return Err(place.problem("this needs `analysis.consistency: true`"));
            }
            add(subject, name, place, Demand::one_of(subject, list.items.clone()))?;
        }
    }
    if all.is_empty() {
        return Err(block.place.problem("`expect` demands nothing, and so could never fail"));
    }
    Ok(all)
}

/// Such as `order.u=0.9:1.1`. The name is checked later, against the results.
pub fn expectation_of_flag(text: &str) -> Result<Expectation, String> {
    let (key, value) =
        text.rsplit_once('=').ok_or("expected KEY=VALUE, such as order.u=0.9:1.1")?;
    let (subject, name) = key.trim().split_once('.').unwrap_or((key.trim(), ""));
    let subject = if subject == "quantity" { Subject::Quantities } else { named_value(subject)? };
    let parts: Vec<&str> =
        value.trim_matches(['[', ']', ' ']).split([':', ',']).map(str::trim).collect();
    let end = |text: &str, open: f64| match infinity(text) {
        _ if text.is_empty() => Ok(open),
        Some(end) => Ok(end),
        None => kconv_formula::constant(text),
    };
    let demand = match (subject, &parts[..]) {
        (Subject::Verdict | Subject::Hypotheses, _) => {
            Demand::one_of(subject, parts.iter().map(|part| part.to_string()).collect())?
        }
        _ if name.is_empty() => return Err(format!("say whose, as in {}.u={value}", key.trim())),
        (Subject::Error, [bound]) => Demand::at_most(end(bound, f64::INFINITY)?)?,
        (Subject::Error, _) => return Err("an error takes one bound, as in error.u=1e-3".into()),
        (_, [low, high]) => {
            Demand::within(end(low, f64::NEG_INFINITY)?, end(high, f64::INFINITY)?)?
        }
        _ => return Err("expected LOW:HIGH, such as 0.9:1.1; one end may be left out".into()),
    };
    Ok(Expectation { subject, name: name.into(), demand })
}
