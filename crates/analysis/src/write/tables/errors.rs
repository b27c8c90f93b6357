//! The tables of errors, with their orders and verdicts.

use kconv_core::text::{short, significant};
use kconv_stats::{FittedOrder, fit_order};

use super::table::{Column, Format, Shown, Table};
use crate::results::{CaseResults, Errors};
use crate::sequence::Sequence;

/// The norms at the final time, or those over space and time.
struct Scope<'a> {
    sequence: &'a Sequence,
    norms: &'a Errors,
    /// Starts the names of the files, and ends the captions.
    prefix: &'a str,
    phrase: &'a str,
}

pub fn tables(results: &CaseResults) -> Vec<Table> {
    let sequence = &results.sequence;
    let at_end = Scope { sequence, norms: &results.at_end, prefix: "", phrase: "" };
    let mut tables = Vec::new();
    for (variable, verdict) in results.verdicts.iter().enumerate() {
        let (differences, fits) = (at_end.differences(variable), at_end.fits(variable));
        let steps: Vec<_> = differences.rows()[1..]
            .iter()
            .map(|row| format!("{}\u{a0}at\u{a0}{}", row[1], row[0]))
            .collect();
        let mut errors = at_end.errors(variable).in_csv("errors.csv");
        errors.notes.extend(fit_note(&fits));
        errors.notes.extend(
            (!steps.is_empty())
                .then(|| format!("Differences from the level before: {}.", steps.join(", "))),
        );
        errors.notes.push(format!("Verdict: {}. {}", verdict.finding.names().1, verdict.reason));
        tables.extend([errors, differences, fit_table(&sequence.variables()[variable], &fits)]);
    }
    tables.extend(at_end.relative_entropy());
    tables.extend(at_end.on_request());
    tables.push(verdicts(results));

    if let Some(norms) = &results.over_time {
        let over_time =
            Scope { sequence, norms, prefix: "space_time_", phrase: " over (0, T) × Ω" };
        tables.extend((0..sequence.variables().len()).map(|variable| over_time.errors(variable)));
        tables.extend(over_time.on_request());
    }
    for (time, norms) in &results.in_time {
        let at_time =
            |variable| Scope { norms, ..at_end }.errors(variable).keyed("time", &time.to_string());
        let each = (0..sequence.variables().len()).map(at_time);
        tables.extend(
            each.map(|table| table.in_csv("tables/errors_in_time.csv").shown(Shown::OnlyInCsv)),
        );
    }
    tables
}

impl Scope<'_> {
    /// One variable's part of a CSV file that all variables share.
    fn for_variable(
        &self,
        name: &str,
        variable: usize,
        caption: String,
        columns: Vec<Column>,
    ) -> Table {
        let (prefix, variable) = (self.prefix, &self.sequence.variables()[variable]);
        let table = Table::with_orders(
            &format!("{prefix}{name}_{variable}"),
            caption + self.phrase,
            &self.sequence.ks(),
            columns,
        );
        table.in_csv(&format!("tables/{prefix}{name}.csv")).keyed("variable", variable)
    }

    fn errors(&self, variable: usize) -> Table {
        let column = |(number, values): (usize, &Vec<f64>)| {
            Column::errors(&format!("E{number}"), values.clone()).in_math(&format!("E_{number}"))
        };
        let caption = format!("Errors of {}", self.sequence.variables()[variable]);
        self.for_variable(
            "errors",
            variable,
            caption,
            (1..).zip(&self.norms.variables[variable].errors).map(column).collect(),
        )
    }

    fn differences(&self, variable: usize) -> Table {
        let columns = vec![
            Column::errors("difference", self.norms.variables[variable].differences.clone())
                .headed("levels")
                .in_math(r"\|U_j-U_{j-1}\|"),
            Column::errors(
                "average_difference",
                self.norms.variables[variable].average_differences.clone(),
            )
            .headed("Cesàro averages")
            .in_math(r"\|\overline{U}_j-\overline{U}_{j-1}\|"),
        ];
        let caption = format!(
            "L¹ differences of {} from one level to the next",
            self.sequence.variables()[variable]
        );
        self.for_variable("differences", variable, caption, columns).shown(Shown::NotInTerminal)
    }

    fn fits(&self, variable: usize) -> Vec<(String, Option<FittedOrder>)> {
        let ks = self.sequence.ks();
        let own = &self.norms.variables[variable];
        let errors = (1..)
            .zip(&own.errors)
            .map(|(number, values)| (format!("E{number}"), fit_order(&ks, values)));
        let differences = fit_order(&ks[1..], &own.differences[1..]);
        errors.chain([("differences".into(), differences)]).collect()
    }

    fn relative_entropy(&self) -> Option<Table> {
        let values = &self.norms.relative_entropy;
        let column =
            Column::numbers("relative_entropy", Format::Scientific(4), values.iter().copied())
                .headed("relative entropy");
        self.sequence.record.gas.as_ref()?;
        let ks = self.sequence.ks();
        let mut table =
            Table::with_orders("relative_entropy", "Relative entropy".into(), &ks, [column]);
        table.columns[2].key = "order".into();
        table.notes.extend(fit_note(&[("relative entropy".into(), fit_order(&ks, values))]));
        if values.iter().any(|value| !value.is_finite()) {
            table.notes.push("The relative entropy is left empty where it is undefined: the reference or the level has a vacuum.".into());
        }
        Some(table.in_csv("relative_entropy.csv"))
    }

    /// The further norms and distances, the joint distance and the defects.
    fn on_request(&self) -> Vec<Table> {
        let (settings, ks, prefix) =
            (&self.sequence.record.analysis, self.sequence.ks(), self.prefix);
        let distances = |columns: &[Vec<f64>]| -> Vec<Column> {
            let column = |(s, values): (f64, &Vec<f64>)| {
                Column::errors(&format!("W{s}"), values.clone())
                    .in_math(&format!("W_{{{}}}", short(s)))
            };
            settings.orders().into_iter().zip(columns).map(column).collect()
        };
        let mut tables = Vec::new();
        for (exponent, q) in settings.exponents().into_iter().enumerate() {
            let in_norm = |mut table: Table| {
                table.name += &format!("_L{q}");
                table.keyed("q", &q.to_string())
            };
            for (variable, name) in self.sequence.variables().iter().enumerate() {
                let Some(further) = self.norms.variables[variable].further.get(exponent) else {
                    continue;
                };
                let keys = ["solution", "average", "variance"];
                let columns = keys
                    .iter()
                    .zip(further)
                    .map(|(key, values)| Column::errors(key, values.clone()));
                let caption = format!("Errors of {name} in the L{} norm", significant(q, 6));
                let columns = columns.chain(distances(&further[keys.len()..])).collect();
                tables.push(in_norm(self.for_variable("norms", variable, caption, columns)));
            }
            if let Some(joint) = self.norms.joint.get(exponent) {
                let caption = format!(
                    "Joint distance between the measures, in the L{} norm{}",
                    significant(q, 6),
                    self.phrase
                );
                tables.push(in_norm(Table::with_orders(
                    &format!("{prefix}joint"),
                    caption,
                    &ks,
                    distances(joint),
                )));
            }
        }
        if !self.norms.defects.is_empty() {
            let kinds = [
                ("energy_defect", "energy defect"),
                ("stress_trace", "stress, trace"),
                ("stress_norm", "stress, Frobenius"),
            ];
            let column = |(index, (key, heading)): (usize, (&str, &str))| {
                Column::errors(key, self.norms.defects.iter().map(|sums| sums[index]))
                    .headed(heading)
            };
            let columns = [Column::meshes(&ks)]
                .into_iter()
                .chain(kinds.into_iter().enumerate().map(column))
                .collect();
            let caption = format!(
                "L¹ norms of the energy defect and the Reynolds stress of the Cesàro averages{}",
                self.phrase
            );
            tables.push(Table::new(&format!("{prefix}defects"), caption, columns));
        }
        tables
    }
}

fn fit_note(fits: &[(String, Option<FittedOrder>)]) -> Option<String> {
    let describe = |(name, fit): &(String, Option<FittedOrder>)| {
        let interval =
            (*fit)?.interval.map_or(String::new(), |[low, high]| format!(" [{low:.2}, {high:.2}]"));
        // Joined by spaces at which no line breaks.
        Some(format!("{name} {:.2}{interval}", (*fit)?.order).replace(' ', "\u{a0}"))
    };
    let parts: Vec<_> = fits.iter().filter_map(describe).collect();
    (!parts.is_empty())
        .then(|| format!("Fitted order [95% confidence interval]: {}.", parts.join(", ")))
}

fn fit_table(variable: &str, fits: &[(String, Option<FittedOrder>)]) -> Table {
    let column = |key, value: fn(FittedOrder) -> Option<f64>| {
        Column::numbers(
            key,
            Format::General,
            fits.iter().map(|(_, fit)| fit.and_then(value).unwrap_or(f64::NAN)),
        )
    };
    let columns = vec![
        Column::texts("error", fits.iter().map(|(name, _)| name.clone())),
        column("order", |fit| Some(fit.order)),
        column("low", |fit| Some(fit.interval?[0])),
        column("high", |fit| Some(fit.interval?[1])),
    ];
    Table::new("fitted_orders", String::new(), columns)
        .keyed("variable", variable)
        .shown(Shown::OnlyInCsv)
}

fn verdicts(results: &CaseResults) -> Table {
    let columns = vec![
        Column::texts("variable", results.sequence.variables().iter().cloned()),
        Column::texts(
            "verdict",
            results.verdicts.iter().map(|verdict| verdict.finding.names().0.into()),
        ),
        Column::texts("reason", results.verdicts.iter().map(|verdict| verdict.reason.clone())),
    ];
    Table::new("verdicts", String::new(), columns).shown(Shown::OnlyInCsv)
}
