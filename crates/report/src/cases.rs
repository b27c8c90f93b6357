//! What a table or a figure is made from: one case, or all of a sweep.

use kconv_analysis::measures::{Measured, When};
use kconv_analysis::results::{CaseResults, SweepResults, last_compared};
use kconv_analysis::rung::Rung;
use kconv_analysis::sequence::Sequence;
use kconv_settings::outputs::SCHEME_KEYS;
use kconv_settings::paper::{Contents, Level, Paper, Time};
use kconv_store::Result;
use kconv_store::folder::Lock;
use kconv_text::Label;

#[derive(Clone, Copy)]
pub enum Cases<'a> {
    /// The caller holds its levels.
    One(&'a CaseResults),
    Sweep(&'a SweepResults),
}

#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub results: &'a CaseResults,
    pub folder: &'a str,
    /// One for each swept key.
    pub values: &'a [String],
    /// The last member that is compared with the other cases.
    pub finest: usize,
}

impl<'a> Cases<'a> {
    pub fn results(self) -> &'a [CaseResults] {
        match self {
            Self::One(results) => std::slice::from_ref(results),
            Self::Sweep(sweep) => &sweep.cases,
        }
    }

    pub fn first(self) -> &'a CaseResults {
        &self.results()[0]
    }

    pub fn paper(self) -> &'a Paper {
        match self {
            Self::One(results) => &results.sequence.record.paper,
            Self::Sweep(sweep) => &sweep.record.paper,
        }
    }

    pub fn title(self) -> &'a str {
        match self {
            Self::One(results) => &results.sequence.record.title,
            Self::Sweep(sweep) => &sweep.record.title,
        }
    }

    pub fn keys(self) -> &'a [String] {
        match self {
            Self::One(_) => &[],
            Self::Sweep(sweep) => &sweep.record.keys,
        }
    }

    /// The first that varies in the first case that has it.
    pub fn leading_variable(self) -> &'a str {
        let variables = self.first().sequence.variables();
        let alike = self.results().iter().filter(|own| own.sequence.variables() == variables);
        &variables[alike.map(CaseResults::leading_variable).min().unwrap_or(0)]
    }

    pub fn chosen(self, contents: &Contents) -> Vec<Case<'a>> {
        let all = self.results();
        let places =
            if contents.cases.is_empty() { &Vec::from_iter(0..all.len()) } else { &contents.cases };
        let chosen = || places.iter().filter_map(|&place| all.get(place));
        let case = |&place: &usize| {
            let results = all.get(place)?;
            let (folder, values) = match self {
                Self::One(_) => ("", &[][..]),
                Self::Sweep(sweep) => {
                    (&*sweep.record.cases[place].folder, &*sweep.record.cases[place].values)
                }
            };
            Some(Case { results, folder, values, finest: last_compared(results, chosen()) })
        };
        places.iter().filter_map(case).collect()
    }

    /// That of the first case which has it.
    pub fn measured(self, name: &str) -> Option<&'a Measured> {
        self.results().iter().find_map(|own| own.measures.named(name))
    }

    /// Keeps writers away from the levels of these cases.
    pub fn hold(self, cases: &[Case]) -> Result<Vec<Vec<Lock>>> {
        let unheld = cases.iter().filter(|_| matches!(self, Self::Sweep(_)));
        unheld.map(|case| case.results.sequence.hold()).collect()
    }

    /// Such as κ = 0.01, or a scheme's name.
    pub fn label(self, contents: &Contents, case: &Case, key: usize) -> Label {
        let (key, value) = (&self.keys()[key], &case.values[key]);
        let is_named = SCHEME_KEYS.contains(&key.as_str()) && value.parse::<f64>().is_err();
        match contents.name_for(value) {
            Some(name) => Label::tex(name),
            None if is_named => Label::text(value),
            None => key_label(contents, key).and(" = ").then(value_label(contents, value)),
        }
    }

    /// With all keys.
    pub fn whole_label(self, contents: &Contents, case: &Case) -> Label {
        Label::listed((0..self.keys().len()).map(|key| self.label(contents, case, key)))
    }
}

pub fn key_label(contents: &Contents, key: &str) -> Label {
    let short =
        key.strip_prefix("define.").unwrap_or(if key == "scheme.name" { "scheme" } else { key });
    contents.name_for(key).map_or(Label::symbol(short), Label::tex)
}

/// Such as k = 64.
pub fn level_label(contents: &Contents, sequence: &Sequence, rung: Rung, sign: &str) -> Label {
    match rung.value {
        Some(value) => key_label(contents, sequence.naming().symbol())
            .and(&format!(" {sign} "))
            .then(Label::precise_number(value, 6)),
        None => Label::tex(&format!("$k$ {sign} {}", rung.k.round())),
    }
}

pub fn value_label(contents: &Contents, value: &str) -> Label {
    match (contents.name_for(value), value.parse::<f64>()) {
        (Some(name), _) => Label::tex(name),
        // A label has all the digits that tell it from the others.
        (None, Ok(number)) if number.is_finite() => Label::precise_number(number, 17),
        _ => Label::text(value),
    }
}

impl Case<'_> {
    /// Members of the sequence, each with the way in which it was chosen.
    pub fn members(&self, levels: &[Level]) -> Vec<(usize, Level)> {
        let sequence = &self.results.sequence;
        let reference = (sequence.levels().len(), Level::Reference);
        let by_k = |member: usize| (member, sequence.members[member].level());
        let each = |&level: &Level| match level {
            Level::K(_) | Level::Value(_) => {
                match sequence.members.iter().position(|own| own.level() == level) {
                    Some(member) if member > sequence.finest() => vec![reference],
                    member => member.map(by_k).into_iter().collect(),
                }
            }
            Level::Finest => vec![(self.finest, level)],
            Level::Reference => vec![reference],
            Level::Levels => (0..reference.0).map(by_k).collect(),
            Level::All => (0..reference.0).map(by_k).chain([reference]).collect(),
        };
        levels.iter().flat_map(each).collect()
    }

    /// Without any choice, the final time.
    pub fn times(&self, times: &[Time]) -> Vec<When> {
        let all = self.results.sequence.moments();
        let snapshots =
            || all.iter().take(all.len().saturating_sub(1)).map(|own| When::Snapshot(own.1));
        let each = |&time: &Time| match time {
            Time::At(time) if Some(time) == self.final_time() => vec![When::Final],
            Time::At(time) => snapshots().filter(|own| *own == When::Snapshot(time)).collect(),
            Time::Final => vec![When::Final],
            Time::Mean => self.results.of_time_averages.iter().map(|_| When::Mean).collect(),
            Time::All => snapshots().chain([When::Final]).collect(),
        };
        if times.is_empty() { vec![When::Final] } else { times.iter().flat_map(each).collect() }
    }

    pub fn final_time(&self) -> Option<f64> {
        self.results.sequence.record.final_time
    }
}
