//! The tables of errors, with their orders and verdicts.

use kconv_text::{short, significant};

use super::explanations;
use super::fits::{Fit, fit_note, fit_table};
use super::table::{Column, Format, Shown, Table};
use super::{orders, verdicts};
use kconv_analysis::results::{CaseResults, DEFECTS, Errors};
use kconv_analysis::sequence::Sequence;

const FALL_BY_CONSTRUCTION: &str =
    "E2–E6 fall by construction, even for a diverging sequence, so they do not show convergence.";

const STEPS_HIDE_THE_ORDER: &str = "E1 includes the steps between a level's cells, which are of first order. The errors in its own terms fall faster.";
const ABOVE_FIRST_ORDER: f64 = 1.4;

/// The norms at the final time, or those over space and time.
struct Scope<'a> {
    results: &'a CaseResults,
    sequence: &'a Sequence,
    norms: &'a Errors,
    /// Starts the names of the files, and ends the captions.
    prefix: &'a str,
    phrase: &'a str,
}

pub fn tables(results: &CaseResults) -> Vec<Table> {
    let sequence = &results.sequence;
    let at_end = Scope { results, sequence, norms: &results.at_end, prefix: "", phrase: "" };
    let mut tables = Vec::new();
    for (variable, verdict) in results.verdicts.iter().enumerate() {
        let differences = at_end.differences(variable);
        let fits = at_end.fits(variable);
        let mut errors = at_end.errors(variable).in_csv("errors.csv").main_if(variable == 0);
        if errors.columns[1].noise.is_empty() {
            errors.notes.extend(fit_note(&fits));
        }
        let hides_order = matches!(results.classical_order(variable, 0), (order, None) if order > ABOVE_FIRST_ORDER);
        errors.notes.extend(hides_order.then(|| STEPS_HIDE_THE_ORDER.into()));
        errors.verdict =
            Some(format!("Verdict: {}. {}", verdict.finding.names().1, verdict.explanation()));
        tables.extend([
            errors,
            orders::classical(results, variable).main_if(variable == 0 && hides_order),
            orders::observed(results, variable),
        ]);
        tables.extend([differences, fit_table(&sequence.variables()[variable], &fits)]);
    }
    tables.push(orders::reference_errors(results));
    tables.extend(at_end.relative_entropy());
    tables.extend(at_end.on_request());
    tables.extend(verdicts::tables(results));

    if let Some(norms) = &results.over_time {
        let over_time =
            Scope { results, sequence, norms, prefix: "space_time_", phrase: " over (0, T) × Ω" };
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
        let defects =
            Scope { norms, ..at_end }.defects().map(|table| table.keyed("time", &time.to_string()));
        tables.extend(
            defects.map(|table| table.in_csv("tables/defects_in_time.csv").shown(Shown::OnlyInCsv)),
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
        ks: &[f64],
        columns: Vec<Column>,
    ) -> Table {
        let prefix = self.prefix;
        let noise = self.noise(variable);
        let variable = &self.sequence.variables()[variable];
        let table = Table::with_orders(
            &format!("{prefix}{name}_{variable}"),
            caption + self.phrase,
            ks,
            columns,
        );
        let table = table.with_noise_below(noise);
        table.in_csv(&format!("tables/{prefix}{name}.csv")).keyed("variable", variable)
    }

    /// A norm over a short time is smaller by that time.
    fn noise(&self, variable: usize) -> f64 {
        let share = self.norms.rounding(self.sequence, variable) / self.results.rounding(variable);
        self.results.noise(variable) * share.min(1.0)
    }

    /// Whether the members of the chain up to this one differ only by rounding.
    fn are_equal_up_to(&self, member: usize) -> bool {
        self.norms.variables.iter().enumerate().all(|(variable, own)| {
            own.distances[member].iter().all(|&distance| distance <= self.noise(variable))
        })
    }

    fn errors(&self, variable: usize) -> Table {
        let column = |(number, values): (usize, &Vec<f64>)| {
            Column::errors(&format!("E{number}"), values.clone()).in_math(&format!("E_{number}"))
        };
        let caption = format!("Errors of {}", self.sequence.variables()[variable]);
        let columns = (1..).zip(&self.norms.variables[variable].errors).map(column).collect();
        let mut table = self
            .for_variable("errors", variable, caption, &self.sequence.ks(), columns)
            .explained(explanations::ERRORS);
        table.notes.push(FALL_BY_CONSTRUCTION.into());
        for (number, marks) in (1..).zip(&self.results.marks.variables[variable].errors) {
            table.mark(&format!("E{number}"), marks);
        }
        table
    }

    fn differences(&self, variable: usize) -> Table {
        let columns = vec![
            Column::errors("difference", self.norms.variables[variable].differences())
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
        self.for_variable("differences", variable, caption, &self.sequence.chain_ks(), columns)
            .explained(explanations::DIFFERENCES)
            .shown(Shown::NotInTerminal)
    }

    fn fits(&self, variable: usize) -> Vec<Fit> {
        let own = &self.norms.variables[variable];
        let marks = &self.results.marks.variables[variable].errors;
        let ks = self.sequence.ks();
        let of_error = |index: usize| {
            Fit::new(&format!("E{}", index + 1), &ks, &own.errors[index], &marks[index].orders)
        };
        let mut fits: Vec<Fit> = (0..own.errors.len()).map(of_error).collect();
        fits.push(Fit::new(
            "differences",
            &self.sequence.chain_ks()[1..],
            &own.differences()[1..],
            &[],
        ));
        fits
    }

    fn relative_entropy(&self) -> Option<Table> {
        let values = &self.norms.relative_entropy;
        let column =
            Column::numbers("relative_entropy", Format::Scientific(4), values.iter().copied())
                .headed("relative entropy");
        self.sequence.record.gas.as_ref()?;
        let ks = self.sequence.ks();
        let mut table =
            Table::with_orders("relative_entropy", "Relative entropy".into(), &ks, [column])
                .with_noise_where(|level, _| self.results.equals_reference(level));
        table.columns[2].key = "order".into();
        let marks = &self.results.marks.relative_entropy;
        if table.columns[1].noise.is_empty() {
            table.notes.extend(fit_note(&[Fit::new(
                "relative entropy",
                &ks,
                values,
                &marks.orders,
            )]));
        }
        table.mark("relative_entropy", marks);
        if values.iter().any(|value| !value.is_finite()) {
            table.notes.push("The relative entropy is left empty where it is undefined: the reference or the level has a vacuum.".into());
        }
        Some(table.in_csv("relative_entropy.csv").explained(explanations::RELATIVE_ENTROPY))
    }

    /// The further norms and distances, the joint distance and the defects.
    fn on_request(&self) -> Vec<Table> {
        let settings = &self.sequence.record.analysis;
        let ks = self.sequence.ks();
        let prefix = self.prefix;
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
                let mut table = self
                    .for_variable("norms", variable, caption, &ks, columns)
                    .explained(explanations::NORMS);
                // These are E1 to E4 in other norms, with E4 once for each order s.
                for (index, key) in table.keys_with_orders().iter().enumerate() {
                    table.mark(key, &self.results.marks.variables[variable].errors[index.min(3)]);
                }
                tables.push(in_norm(table));
            }
            if let Some(joint) = self.norms.joint.get(exponent) {
                let caption = format!(
                    "Joint distance between the measures, in the L{} norm{}",
                    significant(q, 6),
                    self.phrase
                );
                let mut table =
                    Table::with_orders(&format!("{prefix}joint"), caption, &ks, distances(joint))
                        .explained(explanations::JOINT)
                        .with_noise_where(|_, _| {
                            self.are_equal_up_to(self.sequence.finest())
                                && self.results.equals_reference(0)
                        });
                for key in table.keys_with_orders() {
                    table.mark(&key, &self.results.marks.joint);
                }
                tables.push(in_norm(table));
            }
        }
        tables.extend(self.defects());
        tables
    }

    fn defects(&self) -> Option<Table> {
        self.norms.defects.first()?;
        let column = |(index, (key, heading)): (usize, (&str, &str))| {
            Column::errors(key, self.norms.defects.iter().map(|sums| sums[index])).headed(heading)
        };
        let columns = [Column::meshes(&self.sequence.chain_ks())]
            .into_iter()
            .chain(DEFECTS.into_iter().enumerate().map(column));
        let caption = format!(
            "L¹ norms of the energy defect and the Reynolds stress of the Cesàro averages{}",
            self.phrase
        );
        let table = Table::new(&format!("{}defects", self.prefix), caption, columns.collect())
            .explained(explanations::DEFECTS);
        Some(table.with_noise_where(|member, _| self.are_equal_up_to(member)))
    }
}
