//! What a study has to show, and the names by which a declaration asks for it.

use kconv_sampling::problem::{Place, Problem};
use kconv_settings::measures::{Figure, Kind, Measurable, Measure, WHOLE_STATE};
use kconv_settings::outputs::SCHEME_KEYS;
use kconv_settings::paper::{DEFECT_FIELDS, Level, Time};
use kconv_settings::parameter::Parameter;
use kconv_text::{and_list, distinct, nearest, quoted, significant, suggestion};

use super::keys::Text;
use crate::setting::{Entries, Formula, List, folded};

/// Of one case.
pub struct Offer {
    measures: Vec<Measure>,
    variables: Vec<String>,
    fields: Vec<String>,
    /// The reference's is the last.
    pub ks: Vec<usize>,
    /// With each member's value.
    pub parameter: Option<(Parameter, Vec<Option<f64>>)>,
    snapshots: Vec<f64>,
    has_time_average: bool,
    pub weights: Vec<String>,
    pub final_time: Option<f64>,
    pub domain: Vec<[f64; 2]>,
    /// Zero without an ensemble.
    pub samples: usize,
    /// One for each swept key.
    pub values: Vec<String>,
}

/// Of all cases. A name is right if any of them has it.
pub struct Offers {
    pub keys: Vec<String>,
    pub cases: Vec<Offer>,
}

impl Offer {
    /// Its public fields are left to fill in.
    pub fn of(subject: &Measurable) -> Self {
        let derived = subject.derived().map(|own| own.0);
        let defects = DEFECT_FIELDS.into_iter().filter(|_| subject.components.is_some());
        Self {
            measures: subject.measures(),
            variables: subject.variables.into(),
            fields: subject
                .variables
                .iter()
                .cloned()
                .chain(derived.chain(defects).map(String::from))
                .collect(),
            ks: Vec::new(),
            parameter: None,
            snapshots: subject.analysis.snapshots.clone(),
            has_time_average: subject.analysis.time_average,
            weights: subject.analysis.weight_names().into_iter().map(String::from).collect(),
            final_time: None,
            domain: Vec::new(),
            samples: 0,
            values: Vec::new(),
        }
    }
}

/// As it is typed, and else the only one that differs from that in case and separators alone.
pub fn spelt<'a>(typed: &str, names: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    names.clone().find(|name| *name == typed).or_else(|| {
        let typed = folded(typed);
        let mut alike = names.filter(|name| folded(name) == typed);
        alike.next().filter(|first| alike.all(|other| other == *first))
    })
}

impl Offer {
    /// Each with what it stands for. A measure's own name stands for that of every variable.
    fn spellings(&self) -> Vec<(String, &Measure)> {
        let is_value = |own: &&Measure| own.kind == Kind::Quantity(Figure::Value);
        let mut all: Vec<_> =
            self.measures.iter().filter(is_value).map(|own| (own.subject.clone(), own)).collect();
        let quantities = all.len();
        for own in &self.measures {
            let is_usual = own.subject == WHOLE_STATE || self.variables.contains(&own.subject);
            let is_hidden = all[..quantities].iter().any(|quantity| quantity.0 == own.name);
            if is_usual && !is_hidden && !matches!(own.kind, Kind::Quantity(_)) {
                all.push((own.name.clone(), own));
            }
            all.push((own.full_name(), own));
        }
        all
    }
}

impl Offers {
    pub fn measures(&self, typed: &str, place: &Place) -> Result<Vec<&Measure>, Problem> {
        let mut lacking = None;
        for case in &self.cases {
            let all = case.spellings();
            let name = spelt(typed, all.iter().map(|own| &*own.0));
            let named = all.iter().filter(|own| Some(&*own.0) == name).map(|own| own.1);
            let (found, lacked): (Vec<&Measure>, Vec<_>) =
                named.partition(|own| own.needs.is_none());
            if !found.is_empty() {
                return Ok(found);
            }
            lacking = lacking.or(lacked.first().and_then(|own| own.needs));
        }
        if let Some(need) = lacking {
            return Err(place.problem(format!("{} needs {need}", quoted(typed))));
        }
        let all = self.cases[0].spellings();
        let names = || all.iter().filter(|own| own.1.needs.is_none()).map(|own| &*own.0);
        let of_variable = format!("{typed}.E1");
        let near = names().find(|name| *name == of_variable).or(nearest(typed, names()));
        let hint = match near {
            Some(name) => format!("did you mean `{name}`?"),
            None => {
                let examples = distinct(
                    all.iter().filter(|own| own.1.needs.is_none()).map(|own| &own.1.subject),
                );
                let example = |subject: &String| {
                    all.iter().find(|own| {
                        own.1.subject == *subject && (own.0.contains('.') || own.0 == *subject)
                    })
                };
                let examples = examples
                    .into_iter()
                    .filter_map(example)
                    .map(|own| format!("`{}`", own.0.trim_start_matches("all.")));
                format!("there are such as {}", and_list(examples))
            }
        };
        Err(place.problem(format!("there is no measure {}; {hint}", quoted(typed))))
    }

    pub fn field(&self, name: &Text) -> Result<String, Problem> {
        let fields = distinct(self.cases.iter().flat_map(|case| &case.fields).map(String::as_str));
        let refused = || match fields[..] {
            [] => name.place.problem("the study has no field"),
            _ => name.place.problem(format!(
                "there is no field {}; {}",
                quoted(&name.text),
                suggestion(&name.text, &fields)
            )),
        };
        spelt(&name.text, fields.iter().copied()).map(String::from).ok_or_else(refused)
    }

    pub fn level(&self, typed: &Formula) -> Result<Level, Problem> {
        let words = [
            ("finest", Level::Finest),
            ("reference", Level::Reference),
            ("levels", Level::Levels),
            ("all", Level::All),
        ];
        let k = match word_or_number(typed, &words)? {
            Ok(level) => return Ok(level),
            Err(k) => k,
        };
        if let Some((parameter, values)) = &self.cases[0].parameter {
            let values = values.iter().flatten().copied();
            return match nearest_number(k, values, |value| value).unwrap_or(0.0) {
                // Messages and tables give a value to six digits.
                near if (near - k).abs() <= 1e-5 * near => Ok(Level::Value(near)),
                near => Err(typed.place.problem(format!(
                    "no level has {}; the nearest has {}",
                    parameter.level(k).label(),
                    Parameter::label(near)
                ))),
            };
        }
        let ks = self.cases.iter().flat_map(|case| case.ks.iter().map(|&k| k as f64));
        match nearest_number(k, ks, f64::ln) {
            Some(near) if near == k => Ok(Level::K(k as usize)),
            near => Err(typed
                .place
                .problem(format!("no level has k = {k}; the nearest has {}", near.unwrap_or(0.0)))),
        }
    }

    pub fn time(&self, typed: &Formula) -> Result<Time, Problem> {
        let time = match word_or_number(
            typed,
            &[("final", Time::Final), ("all", Time::All), ("mean", Time::Mean)],
        )? {
            Ok(Time::Mean) if !self.cases.iter().any(|case| case.has_time_average) => {
                return Err(typed.place.problem("this needs `analysis.time_average`"));
            }
            Ok(time) => return Ok(time),
            Err(time) => time,
        };
        let times = self
            .cases
            .iter()
            .flat_map(|case| case.snapshots.iter().copied().chain(case.final_time));
        match nearest_number(time, times, |time| time) {
            // Messages and tables give a time to six digits.
            Some(near) if (near - time).abs() <= 1e-5 * near => Ok(Time::At(near)),
            Some(near) if self.most_times() > 1 => Err(typed.place.problem(format!(
                "no snapshot is at t = {time}; the nearest is at {}",
                significant(near, 6)
            ))),
            _ => Err(typed.place.problem("an earlier time needs `analysis.snapshots`")),
        }
    }

    pub fn most_times(&self) -> usize {
        1 + self.cases.iter().map(|case| case.snapshots.len()).max().unwrap_or(0)
    }

    pub fn is_final(&self, time: Time) -> bool {
        match time {
            Time::At(time) => self.cases.iter().all(|case| case.final_time == Some(time)),
            Time::Final => true,
            Time::Mean => false,
            Time::All => self.most_times() == 1,
        }
    }

    /// The places of the swept keys that a name stands for.
    pub fn swept(&self, typed: &str) -> Vec<usize> {
        let short = |key: &'_ String| key.strip_prefix("define.").unwrap_or(key).to_string();
        let names: Vec<String> = self.keys.iter().map(short).collect();
        let name = spelt(typed.trim_start_matches("define."), names.iter().map(String::as_str));
        let is_scheme =
            |key: &str| name.is_none() && folded(typed) == "scheme" && SCHEME_KEYS.contains(&key);
        (0..names.len())
            .filter(|&key| Some(&*names[key]) == name || is_scheme(&names[key]))
            .collect()
    }

    /// One of those that these keys take.
    pub fn value(&self, keys: &[usize], typed: &str) -> Result<&str, String> {
        let values = distinct(
            keys.iter().flat_map(|&key| self.cases.iter().map(move |case| &*case.values[key])),
        );
        let as_number = |text: &str| kconv_formula::constant(text).ok();
        let by_number = as_number(typed).and_then(|number| {
            let near =
                nearest_number(number, values.iter().filter_map(|own| as_number(own)), |own| own)?;
            values.iter().copied().find(|own| {
                as_number(own) == Some(near) && (near - number).abs() <= 1e-5 * near.abs()
            })
        });
        by_number.or(spelt(typed, values.iter().copied())).ok_or_else(|| suggestion(typed, &values))
    }

    /// The places of those that the key `where` keeps, in its order.
    pub fn chosen(&self, Entries(entries): &Entries<List<Formula>>) -> Result<Vec<usize>, Problem> {
        let mut ranked: Vec<(Vec<usize>, usize)> =
            (0..self.cases.len()).map(|case| (Vec::new(), case)).collect();
        for (key, list) in entries {
            let keys = self.swept(&key.name);
            if keys.is_empty() {
                let known: Vec<&str> = self.keys.iter().map(String::as_str).collect();
                let hint = if known.is_empty() {
                    "there is no sweep".into()
                } else {
                    suggestion(&key.name, &known)
                };
                return Err(key
                    .place
                    .problem(format!("{} is not swept; {hint}", quoted(&key.name))));
            }
            let value = |own: &Formula| {
                let refused = |hint| {
                    own.place
                        .problem(format!("the sweep has no value {}; {hint}", quoted(&own.text)))
                };
                self.value(&keys, own.text.trim()).map_err(refused)
            };
            let values: Vec<&str> = list.items.iter().map(value).collect::<Result<_, _>>()?;
            ranked.retain_mut(|(ranks, case)| {
                let rank = values.iter().position(|value| {
                    keys.iter().any(|&key| self.cases[*case].values[key] == *value)
                });
                ranks.extend(rank);
                rank.is_some()
            });
            if ranked.is_empty() {
                return Err(list.place.problem("this leaves no case"));
            }
        }
        ranked.sort();
        Ok(ranked.into_iter().map(|own| own.1).collect())
    }
}

/// The inner error is the number.
fn word_or_number<T: Copy>(
    typed: &Formula,
    words: &[(&str, T)],
) -> Result<Result<T, f64>, Problem> {
    if let Some(word) = words.iter().find(|word| word.0 == folded(&typed.text)) {
        return Ok(Ok(word.1));
    }
    let names: Vec<&str> = words.iter().map(|word| word.0).collect();
    let refused = |_| {
        typed.place.problem(format!(
            "{} is no number; {}",
            quoted(&typed.text),
            suggestion(&typed.text, &names)
        ))
    };
    typed.constant().map(Err).map_err(refused)
}

fn nearest_number(
    number: f64,
    all: impl Iterator<Item = f64>,
    scale: fn(f64) -> f64,
) -> Option<f64> {
    let distance = |own: &f64| (scale(*own) - scale(number)).abs();
    all.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
