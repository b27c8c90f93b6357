//! The tables and figures that a study declares, checked against what it has to show.

mod figure;
pub mod keys;
mod offer;

use std::ops::RangeInclusive;

use kconv_sampling::problem::{Place, Problem};
use kconv_settings::measures::Measure;
use kconv_settings::paper::{Contents, Paper, TableSpec, Time};
use kconv_text::{Label, quoted, short, suggestion};

pub use offer::{Offer, Offers};

use crate::setting::{Entries, Formula, List, Setting, distinct_entries, folded};
use crate::yaml::{self, Key, Node, Value};
use keys::{Figure, Groups, SharedKeys, Table, Text};

const MOST_DECLARATIONS: usize = 100;
/// Of a table's measures, and of a figure's curves.
const MOST_SERIES: usize = 200;

/// What is declared, what is wrong with the rest, and the doubts about their texts.
#[derive(Default)]
pub struct Declared {
    pub paper: Paper,
    /// Each with the declaration's name.
    pub problems: Vec<(String, Problem)>,
    pub warnings: Vec<String>,
}

pub fn declared(
    tables: &Option<Entries<Table>>,
    figures: &Option<Entries<Figure>>,
    offers: &Offers,
) -> Declared {
    let mut reader = Reader { offers, warnings: Vec::new() };
    let mut problems = Vec::new();
    let tables = each(tables, &mut problems, |name, keys| reader.table(name, keys));
    let figures = each(figures, &mut problems, |name, keys| reader.figure(name, keys));
    Declared { paper: Paper { tables, figures }, problems, warnings: reader.warnings }
}

type Blocks = (Option<Entries<Table>>, Option<Entries<Figure>>);

/// The keys `tables` and `figures`, whatever else there is.
pub fn blocks(root: &Node) -> Result<Blocks, Problem> {
    let entries = distinct_entries(root, folded)?;
    let block = |name: &str| {
        let node = entries.iter().find(|own| folded(&own.0.name) == name).map(|own| &own.1);
        node.filter(|node| !matches!(node.value, Value::Empty))
    };
    Ok((
        block("tables").map(Setting::read).transpose()?,
        block("figures").map(Setting::read).transpose()?,
    ))
}

pub fn of_text(text: &str, offers: &Offers) -> Result<Declared, Problem> {
    let root = yaml::parse(text)?;
    let (tables, figures) = blocks(&root)?;
    if tables.is_none() && figures.is_none() {
        return Err(root.place.problem("the file has neither `tables` nor `figures`"));
    }
    let mut declared = declared(&tables, &figures, offers);
    let first = declared.problems.drain(..).next();
    first.map_or(Ok(declared), |own| Err(own.1))
}

fn each<K, S>(
    block: &Option<Entries<K>>,
    problems: &mut Vec<(String, Problem)>,
    mut read: impl FnMut(&str, &K) -> Result<S, Problem>,
) -> Vec<S> {
    let entries = block.as_ref().map_or(&[][..], |own| &own.0);
    let mut specs = Vec::new();
    for (index, (key, keys)) in entries.iter().enumerate().take(MOST_DECLARATIONS + 1) {
        match require_name(key, &entries[..index]).and_then(|()| read(&key.name, keys)) {
            Ok(spec) => specs.push(spec),
            Err(problem) => problems.push((key.name.to_string(), problem)),
        }
    }
    specs
}

/// It names files that LaTeX reads, on any file system.
fn require_name<K>(key: &Key, earlier: &[(Key, K)]) -> Result<(), Problem> {
    let cause = if earlier.len() == MOST_DECLARATIONS {
        format!("a study may declare at most {MOST_DECLARATIONS} tables, and as many figures")
    } else if !kconv_settings::paper::is_file_stem(&key.name) {
        format!(
            "{} names files, so it may have up to 60 letters, digits, `-` and `_`",
            quoted(&key.name)
        )
    } else if earlier.iter().any(|own| own.0.name.to_lowercase() == key.name.to_lowercase()) {
        format!("{} differs from an earlier name only in case", quoted(&key.name))
    } else {
        return Ok(());
    };
    Err(key.place.problem(cause))
}

fn within(typed: &Formula, range: RangeInclusive<f64>) -> Result<f64, Problem> {
    let refused = || {
        typed.place.problem(format!(
            "this must lie between {} and {}",
            short(*range.start()),
            short(*range.end())
        ))
    };
    Some(typed.constant()?).filter(|own| range.contains(own)).ok_or_else(refused)
}

fn whole(typed: &Formula, [least, most]: [usize; 2]) -> Result<usize, Problem> {
    let refused =
        || typed.place.problem(format!("this must be a whole number from {least} to {most}"));
    let is_fit = |own: &f64| own.fract() == 0.0 && (least as f64..=most as f64).contains(own);
    Some(typed.constant()?).filter(is_fit).map(|own| own as usize).ok_or_else(refused)
}

/// Refuses an empty list, and one that has something twice.
fn listed<T, V: PartialEq>(
    list: &List<T>,
    mut read: impl FnMut(&T) -> Result<Vec<V>, Problem>,
) -> Result<Vec<V>, Problem> {
    if !(1..=MOST_SERIES).contains(&list.items.len()) {
        return Err(list.place.problem(format!("this list needs from 1 to {MOST_SERIES} entries")));
    }
    let mut values = Vec::new();
    for (number, item) in (1..).zip(&list.items) {
        for value in read(item)? {
            if values.contains(&value) {
                return Err(list
                    .place
                    .problem(format!("entry {number} of this list repeats an earlier one")));
            }
            values.push(value);
        }
    }
    Ok(values)
}

struct Reader<'a> {
    offers: &'a Offers,
    warnings: Vec<String>,
}

impl Reader<'_> {
    fn text(&mut self, owner: &str, text: &Text) -> String {
        let doubts = Label::read(&text.text).1.into_iter();
        self.warnings.extend(doubts.map(|doubt| format!("in {}, {doubt}", quoted(owner))));
        text.text.clone()
    }

    fn is_of_batches(&self, name: &Text) -> bool {
        let measures = self.offers.measures(&name.text, &name.place).unwrap_or_default();
        measures.iter().any(|own| matches!(own.kind, kconv_settings::measures::Kind::MonteCarlo(_)))
    }

    /// They are wanted at these times.
    fn measures(&self, list: &List<Text>, times: &[Time]) -> Result<Vec<String>, Problem> {
        if list
            .items
            .iter()
            .any(|own| self.is_of_batches(own) != self.is_of_batches(&list.items[0]))
        {
            return Err(list.place.problem(
                "the Monte Carlo error runs over samples, and cannot stand beside other measures",
            ));
        }
        listed(list, |name| {
            let measures = self.offers.measures(&name.text, &name.place)?;
            for &time in times.iter().filter(|&&time| !self.offers.is_final(time)) {
                let (has, lacked): (fn(&Measure) -> bool, _) = match time {
                    Time::Mean => (Measure::has_time_average, "value for the means over time"),
                    _ => (Measure::is_timed, "values at the snapshots"),
                };
                if !measures.iter().all(|own| has(own)) {
                    return Err(name
                        .place
                        .problem(format!("{} has no {lacked}", quoted(&name.text))));
                }
            }
            Ok(measures.into_iter().map(Measure::full_name).collect())
        })
    }

    /// Without the subjects and their names.
    fn contents(&mut self, name: &str, keys: &SharedKeys) -> Result<Contents, Problem> {
        let offers = self.offers;
        let levels = keys.k.as_ref().map(|own| listed(&own.0, |k| Ok(vec![offers.level(k)?])));
        let times = keys.time.as_ref().map(|own| listed(own, |time| Ok(vec![offers.time(time)?])));
        Ok(Contents {
            name: name.into(),
            caption: keys.caption.as_ref().map(|own| self.text(name, own)),
            levels: levels.transpose()?.unwrap_or_default(),
            times: times.transpose()?.unwrap_or_default(),
            cases: keys
                .cases
                .as_ref()
                .map(|own| offers.chosen(own))
                .transpose()?
                .unwrap_or_default(),
            ..Contents::default()
        })
    }

    fn add_names(&mut self, contents: &mut Contents, keys: &SharedKeys) -> Result<(), Problem> {
        let offers = self.offers;
        for (key, text) in keys.names.iter().flat_map(|own| &own.0) {
            let all_keys = Vec::from_iter(0..offers.keys.len());
            let measures = offers
                .measures(&key.name, &key.place)
                .unwrap_or_default()
                .into_iter()
                .map(Measure::full_name);
            let mut meant: Vec<String> =
                measures.filter(|own| contents.subjects.contains(own)).collect();
            meant.extend(
                offer::spelt(&key.name, contents.subjects.iter().map(String::as_str))
                    .map(String::from),
            );
            meant.extend(offers.swept(&key.name).into_iter().map(|key| offers.keys[key].clone()));
            meant.extend(offers.value(&all_keys, &key.name).map(String::from));
            let first = &offers.cases[0];
            let others = first.weights.iter().chain(first.parameter.iter().map(|own| &own.0.name));
            meant.extend(others.filter(|own| **own == *key.name).cloned());
            if meant.is_empty() {
                let values = offers.cases.iter().take(20).flat_map(|case| &case.values);
                let known: Vec<&str> = contents
                    .subjects
                    .iter()
                    .chain(&offers.keys)
                    .chain(values)
                    .map(String::as_str)
                    .collect();
                return Err(key.place.problem(format!(
                    "{} is not shown here; {}",
                    quoted(&key.name),
                    suggestion(&key.name, &known)
                )));
            }
            let text = self.text(&contents.name, text);
            contents.names.extend(meant.into_iter().map(|own| (own, text.clone())));
        }
        Ok(())
    }

    fn case_count(&self, contents: &Contents) -> usize {
        if contents.cases.is_empty() { self.offers.cases.len() } else { contents.cases.len() }
    }

    fn has_snapshots(&self, contents: &Contents) -> bool {
        contents.times.iter().any(|&time| !self.offers.is_final(time))
    }

    fn table(&mut self, name: &str, keys: &Table) -> Result<TableSpec, Problem> {
        let mut contents = self.contents(name, &keys.shared())?;
        contents.subjects = self.measures(&keys.columns, &contents.times)?;
        self.add_names(&mut contents, &keys.shared())?;
        let has_cases_as_columns =
            keys.cases.as_ref().is_some_and(|own| own.value == Groups::Columns);
        let side_by_side = contents.subjects.len()
            * if has_cases_as_columns { self.case_count(&contents) } else { 1 };
        require_at_most(side_by_side, MOST_SERIES, "columns", &keys.place)?;
        if let Some(label) =
            keys.label.as_ref().filter(|own| !kconv_settings::paper::is_latex_label(&own.text))
        {
            return Err(label
                .place
                .problem("a label may have letters, digits and `:-_.+=/`, as in `tab:errors`"));
        }
        Ok(TableSpec {
            contents,
            label: keys.label.as_ref().map(|own| own.text.clone()),
            has_cases_as_columns,
            hides_orders: keys.orders == Some(false),
            hides_marks: keys.marks == Some(false),
            digits: keys.digits.as_ref().map(|own| whole(own, [1, 17])).transpose()?,
        })
    }
}

fn require_at_most(count: usize, most: usize, what: &str, place: &Place) -> Result<(), Problem> {
    if count <= most {
        return Ok(());
    }
    Err(place.problem(format!("this would have {count} {what}, and the limit is {most}; choose fewer with `k`, `time` or `where`")))
}
