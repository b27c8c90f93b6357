//! A declared table, as a view of the long table of measures.

use kconv_analysis::measures::{Entry, Measured, Series, When};
use kconv_analysis::rung::Rung;
use kconv_settings::measures::{Figure, Kind, Measure};
use kconv_settings::paper::{Level, TableSpec};
use kconv_text::Label;

use super::table::{Cells, Column, Format, Role, Table};
use crate::cases::{Case, Cases, key_label, value_label};

/// One level at one time.
struct Row {
    /// Its place among the cases, unless those are columns.
    case: usize,
    time: When,
    rung: Rung,
}

struct View<'a> {
    spec: &'a TableSpec,
    cases: Cases<'a>,
    chosen: Vec<Case<'a>>,
}

pub fn table(cases: Cases, spec: &TableSpec) -> Table {
    let contents = &spec.contents;
    let view = View { spec, cases, chosen: cases.chosen(contents) };
    let rows = view.rows();
    let mut columns = view.leading_columns(&rows);
    let leading = columns.len();
    let rungs: Vec<Rung> = rows.iter().map(|row| row.rung).collect();
    let naming = cases.first().sequence.naming();
    columns.extend(Column::levels(naming, &rungs));
    if let Some(parameter) = columns.get_mut(leading + 1) {
        parameter.heading = key_label(contents, naming.symbol());
    }

    let measures: Vec<&Measured> =
        contents.subjects.iter().filter_map(|name| cases.measured(name)).collect();
    let has_one_subject =
        measures.iter().all(|own| own.measure.subject == measures[0].measure.subject);
    let heading = |measure: &Measure| match contents.name_for(&measure.full_name()) {
        Some(name) => Label::tex(name),
        None if has_one_subject => measure.symbol.clone(),
        None => measure.title.clone(),
    };
    let side_by_side: Vec<Option<&Case>> =
        if spec.has_cases_as_columns { view.chosen.iter().map(Some).collect() } else { vec![None] };
    for case in side_by_side {
        for measured in &measures {
            let mut own = view.columns(measured, case, &rows);
            let group = case.map(|case| cases.whole_label(contents, case)).unwrap_or_default();
            if measures.len() == 1 && !group.is_empty() {
                own[0].heading = group;
            } else {
                own[0].heading = heading(&measured.measure);
                own[0].group = group;
            }
            columns.extend(own);
        }
    }
    let titles = Label::listed(measures.iter().map(|own| own.measure.title.clone()));
    let caption = contents
        .caption
        .as_deref()
        .map_or(Label::text(cases.title()).and(": ").then(titles).and("."), Label::tex);
    Table { leading, ..Table::new(&contents.name, caption, columns) }
}

impl View<'_> {
    fn series<'a>(&self, case: &Case<'a>, name: &str, time: When) -> Option<&'a Series> {
        case.results.measures.named(name)?.at(time)
    }

    /// The rows that one case has at one time.
    fn rungs(&self, case: &Case, time: When) -> Vec<Rung> {
        let contents = &self.spec.contents;
        let all: Vec<&Series> =
            contents.subjects.iter().filter_map(|name| self.series(case, name, time)).collect();
        let has_value = |&member: &usize| {
            all.iter()
                .map(|own| own.entry(member))
                .any(|own| own.value.is_finite() || own.order.is_finite())
        };
        let count = all.iter().map(|own| own.values.len()).max().unwrap_or(0);
        let finest = (0..=case.finest).rfind(has_value);
        let chosen = |(member, level)| if level == Level::Finest { finest } else { Some(member) };
        let members: Vec<usize> = match &contents.levels[..] {
            [] => (0..count).filter(has_value).collect(),
            levels => case
                .members(levels)
                .into_iter()
                .filter_map(chosen)
                .filter(|&own| own < count)
                .collect(),
        };
        members.into_iter().map(|member| case.results.sequence.members[member].rung).collect()
    }

    fn rows(&self) -> Vec<Row> {
        let together = if self.spec.has_cases_as_columns { self.chosen.len() } else { 1 };
        let mut rows = Vec::new();
        for (case, group) in self.chosen.chunks(together.max(1)).enumerate() {
            let first = self
                .spec
                .contents
                .subjects
                .first()
                .and_then(|name| group[0].results.measures.named(name));
            let batches = first.map(Measured::batches).filter(|own| !own.is_empty());
            for time in batches.unwrap_or_else(|| group[0].times(&self.spec.contents.times)) {
                let mut rungs: Vec<Rung> =
                    group.iter().flat_map(|case| self.rungs(case, time)).collect();
                rungs.sort_by(|a, b| a.fineness.total_cmp(&b.fineness).then(a.k.total_cmp(&b.k)));
                rungs.dedup();
                rows.extend(rungs.into_iter().map(|rung| Row { case, time, rung }));
            }
        }
        rows
    }

    /// The swept values, and the time if it differs.
    fn leading_columns(&self, rows: &[Row]) -> Vec<Column> {
        let contents = &self.spec.contents;
        let of_key = |(place, key): (usize, &String)| {
            let values = rows.iter().map(|row| &self.chosen[row.case].values[place]);
            let cells =
                Cells::Named(values.map(|own| (own.clone(), value_label(contents, own))).collect());
            let is_taken = ["k", "time"].contains(&key.as_str());
            Column::new(&format!("{}{key}", if is_taken { "define." } else { "" }), cells)
                .labelled(key_label(contents, key))
        };
        let keys = self.cases.keys().iter().enumerate().filter(|_| !self.spec.has_cases_as_columns);
        let mut columns: Vec<Column> = keys.map(of_key).collect();
        let sizes = rows
            .iter()
            .map(|row| if let When::Batch(size) = row.time { Some(size as f64) } else { None });
        if let Some(sizes) = sizes.collect::<Option<Vec<f64>>>().filter(|own| !own.is_empty()) {
            columns.push(Column::numbers("samples", Format::Count, sizes).headed("$N$"));
        } else if rows.iter().any(|row| row.time != rows[0].time) {
            let times = rows.iter().map(|row| row.time.time(self.chosen[row.case].final_time()));
            let column = if rows.iter().any(|row| row.time == When::Mean) {
                Column::texts(
                    "time",
                    times.map(|time| time.map_or("mean".into(), kconv_text::short)),
                )
            } else {
                Column::numbers("time", Format::General, times.map(|time| time.unwrap_or(f64::NAN)))
            };
            columns.push(column.headed("$t$"));
        }
        columns
    }

    /// Its values, and then any standard errors and orders. Without a case, each row has its own.
    fn columns(&self, measured: &Measured, case: Option<&Case>, rows: &[Row]) -> Vec<Column> {
        let Measured { measure, moments } = measured;
        let name = measure.full_name();
        let entry = |row: &Row| {
            let case = case.unwrap_or(&self.chosen[row.case]);
            let member = case.results.sequence.chain().iter().position(|own| own.rung == row.rung);
            let found = self.series(case, &name, row.time).zip(member);
            found.map_or(Series::default().entry(0), |(series, member)| series.entry(member))
        };
        let entries: Vec<Entry> = rows.iter().map(entry).collect();
        let column =
            |key: String, format, number: fn(&Entry) -> f64, is_noise: fn(&Entry) -> bool| Column {
                noise: (0..entries.len()).filter(|&row| is_noise(&entries[row])).collect(),
                ..Column::numbers(&key, format, entries.iter().map(number))
            };
        let marks = |mark: fn(&Entry) -> _| {
            entries.iter().map(mark).filter(|_| !self.spec.hides_marks).collect()
        };

        let short = short_name(measure);
        let key = case
            .filter(|own| !own.folder.is_empty())
            .map_or(short.clone(), |own| format!("{}:{short}", own.folder));
        let format = format(measure, &entries, self.spec.digits);
        let mut columns = vec![Column {
            marks: marks(|own| own.mark),
            role: Role::Measure(measure.noun()),
            ..column(key.clone(), format, |own| own.value, |own| own.is_noise)
        }];
        let series = &moments[moments.len() - 1].1;
        if !series.standard_errors.is_empty() {
            let key = format!("{key}_standard_error");
            let errors =
                column(key, Format::Scientific(2), |own| own.standard_error, |own| own.is_noise);
            columns.push(Column { role: Role::Companion, ..errors.headed("$±$") });
        }
        if !series.orders.is_empty() && !self.spec.hides_orders {
            let orders = column(
                format!("{key}_order"),
                Format::Order,
                |own| own.order,
                |own| own.is_order_of_noise,
            );
            columns
                .push(Column { marks: marks(|own| own.mark_of_order), ..orders.headed("order") });
        }
        columns
    }
}

/// As a study file most likely has it.
fn short_name(measure: &Measure) -> String {
    match measure.kind {
        Kind::Quantity(Figure::Value) => measure.subject.clone(),
        _ if measure.subject == kconv_settings::measures::WHOLE_STATE => measure.name.clone(),
        _ => measure.full_name(),
    }
}

fn format(measure: &Measure, entries: &[Entry], digits: Option<usize>) -> Format {
    match measure.kind {
        Kind::Quantity(Figure::Value | Figure::Extrapolated) => in_decimals(entries, digits),
        Kind::Bound(0..=2) => in_decimals(entries, digits.or(Some(4))),
        Kind::RelativeEntropy => Format::Scientific(digits.unwrap_or(4)),
        Kind::ObservedOrder => Format::Decimals(2),
        Kind::Published(_) => Format::AsGiven,
        Kind::Deviation(_) => Format::Percent,
        _ => Format::Scientific(digits.unwrap_or(3)),
    }
}

/// By default with two digits of the last step.
fn in_decimals(entries: &[Entry], digits: Option<usize>) -> Format {
    let values: Vec<f64> =
        entries.iter().map(|own| own.value).filter(|own| own.is_finite()).collect();
    let needed = match values[..] {
        [.., before, last] if before != last => (last / (last - before)).abs().log10() + 3.0,
        _ => 6.0,
    };
    let digits = digits.unwrap_or(needed.clamp(4.0, 10.0) as usize);
    let sizes = || values.iter().map(|own| own.abs());
    let (least, most) = (sizes().fold(f64::INFINITY, f64::min), sizes().fold(0.0, f64::max));
    let decimals = digits as f64 - 1.0 - most.log10().floor();
    if most >= 1e-2 && decimals >= 0.0 && least >= 0.01 * most {
        Format::Decimals(decimals as usize)
    } else {
        Format::Scientific(digits)
    }
}
