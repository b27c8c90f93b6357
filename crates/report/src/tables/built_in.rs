//! kconv's own tables of measures. Each is declared as a study would declare it, and has its CSV file's names.

use kconv_analysis::results::{CaseResults, SweepResults, TWO_POINT_PAIRS, TWO_POINT_SAMPLES};
use kconv_settings::measures::{Kind, Measure, WHOLE_STATE};
use kconv_settings::paper::{Contents, Level, TableSpec, Time};
use kconv_text::{Label, significant};

use super::table::{Shown, Table};
use super::{explanations, fits, view};
use crate::cases::Cases;
use crate::tier::Tier;

pub const E1_TO_E6: [&str; 6] = ["E1", "E2", "E3", "E4", "E5", "E6"];
pub const FALL_BY_CONSTRUCTION: &str =
    "E2–E6 fall by construction, even for a diverging sequence, so they do not show convergence.";
pub const STEPS_HIDE_THE_ORDER: &str = "E1 includes the steps between a level's cells, which are of first order. The errors in its own terms fall faster.";
const ABOVE_FIRST_ORDER: f64 = 1.4;

pub fn steps_hide_the_order(results: &CaseResults, variable: usize) -> bool {
    matches!(results.classical_order(variable, 0), (order, None) if order > ABOVE_FIRST_ORDER)
}

/// The measures of one subject, at one time or over all.
#[derive(Clone, Copy)]
struct Of<'a> {
    results: &'a CaseResults,
    subject: &'a str,
    time: Time,
    is_space_time: bool,
}

pub fn of_case(results: &CaseResults) -> Vec<Table> {
    let whole = Of { results, subject: WHOLE_STATE, time: Time::Final, is_space_time: false };
    let variables = || results.sequence.variables().iter().map(|subject| Of { subject, ..whole });
    let mut tables = Vec::new();
    for (variable, of) in variables().enumerate() {
        tables.extend([
            of.errors_at_end(variable),
            of.classical(),
            of.observed(),
            of.differences(),
            of.weights(),
            of.time_averages(),
        ]);
    }
    tables.push(whole.relative_entropy());
    for is_space_time in [false, true] {
        let whole = Of { is_space_time, ..whole };
        let variables = || variables().map(|of| Of { is_space_time, ..of });
        tables.extend(variables().filter(|_| is_space_time).map(Of::errors));
        for exponent in 0..results.sequence.record.analysis.exponents().len() {
            tables.extend(variables().map(|of| of.norms(exponent)).chain([whole.joint(exponent)]));
        }
        tables.push(whole.defects());
    }
    for (time, _) in &results.in_time {
        let at = |of| Of { time: Time::At(*time), ..of };
        let of_variable = |of| {
            let of = at(of);
            [
                of.errors(),
                of.statistics(),
                of.sample_errors(),
                of.sampling_errors(),
                of.sample_averages(),
            ]
        };
        for table in variables()
            .flat_map(of_variable)
            .chain([at(whole).defects(), at(whole).joint_of_samples()])
        {
            tables.push(table.map(|own| {
                let stem = own
                    .name
                    .strip_suffix(&format!("_{}", own.keys.first().map_or("", |key| &key.1)))
                    .unwrap_or(&own.name);
                let file = format!("tables/{stem}_in_time.csv");
                own.keyed("time", &time.to_string()).in_csv(&file).shown(Shown::OnlyInCsv)
            }));
        }
    }
    let mut tables: Vec<Table> = tables.into_iter().flatten().collect();
    if results.ensemble.is_some() {
        // The statistics are the point, and the mean fields' orders would crowd them out.
        for table in tables
            .iter_mut()
            .filter(|own| own.shown == Shown::Everywhere && own.csv != "errors.csv")
        {
            table.shown = Shown::NotInTerminal;
        }
    }
    for of in variables() {
        tables.extend(
            [
                of.statistics(),
                of.sample_errors(),
                of.sampling_errors(),
                of.sample_averages(),
                of.monte_carlo(),
                of.two_point(),
            ]
            .into_iter()
            .flatten(),
        );
    }
    tables.extend(whole.joint_of_samples());
    tables.extend(variables().enumerate().flat_map(|(variable, of)| of.in_boxes(variable)));
    tables.extend(variables().filter_map(Of::residuals).chain(whole.bounds()));
    tables
}

impl Of<'_> {
    /// In the caption, `@` is the subject. None unless the first column is measured.
    fn table(
        self,
        file: &str,
        caption: &str,
        explanation: &'static str,
        columns: &[impl AsRef<str>],
    ) -> Option<Table> {
        let Self { results, subject, .. } = self;
        let [prefix, phrase] =
            if self.is_space_time { ["space_time_", " over (0, T) × Ω"] } else { [""; 2] };
        let subjects = columns.iter().map(|own| format!("{subject}.{prefix}{}", own.as_ref()));
        let contents = Contents {
            levels: if file == "monte_carlo" { Vec::new() } else { vec![Level::All] },
            times: vec![self.time],
            ..Contents::of("", subjects)
        };
        results.measures.named(contents.subjects.first()?)?;
        let mut table =
            view::table(Cases::One(results), &TableSpec { contents, ..TableSpec::default() });
        for column in table.body_mut() {
            let key = column.key.strip_prefix(&format!("{subject}.")).unwrap_or(&column.key);
            column.key = key.trim_start_matches(prefix).into();
        }
        table.name = format!("{prefix}{file}");
        table.caption = Label::about(caption, subject).and(phrase);
        table.tier = if self.is_space_time { Tier::Extra } else { Tier::Main };
        let table = table.in_csv(&format!("tables/{prefix}{file}.csv")).explained(explanation);
        if !caption.contains('@') {
            return Some(table);
        }
        let tier = if subject == Cases::One(results).leading_variable() {
            table.tier
        } else {
            Tier::Extra
        };
        Some(Table {
            name: format!("{}_{subject}", table.name),
            tier,
            ..table.keyed("variable", subject)
        })
    }

    fn is_leading(self) -> bool {
        self.subject == Cases::One(self.results).leading_variable()
    }

    /// The names of those that are of such a kind.
    fn names(self, is_chosen: impl Fn(&Kind) -> bool) -> Vec<String> {
        let all = self.results.measures.0.iter().map(|own| &own.measure);
        let is_own = |own: &&Measure| {
            own.subject == self.subject && !own.is_space_time && is_chosen(&own.kind)
        };
        all.filter(is_own).map(|own| own.name.clone()).collect()
    }

    fn errors(self) -> Option<Table> {
        Some(
            self.table("errors", "Errors of @", explanations::ERRORS, &E1_TO_E6)?
                .noted(FALL_BY_CONSTRUCTION),
        )
    }

    fn errors_at_end(self, variable: usize) -> Option<Table> {
        let mut table = self.errors()?.in_csv("errors.csv");
        table.notes.extend(fits::note(self.results, self.subject, &["E1", "level_difference"]));
        table.notes.extend(
            steps_hide_the_order(self.results, variable).then(|| STEPS_HIDE_THE_ORDER.into()),
        );
        let verdict = &self.results.verdicts[variable];
        table.verdict =
            Some(format!("Verdict: {}. {}", verdict.finding.names().1, verdict.explanation()));
        Some(table)
    }

    fn classical(self) -> Option<Table> {
        let caption = format!(
            "Errors of @ against the reference {}",
            explanations::own_terms(&self.results.sequence)
        );
        self.table("classical", &caption, explanations::CLASSICAL, &["L1", "L2", "Linf"])
    }

    fn observed(self) -> Option<Table> {
        let caption = "Observed orders of @ in $L^1$, from the levels alone";
        let mut table = self.table(
            "observed_orders",
            caption,
            explanations::OBSERVED,
            &["difference", "estimated_error"],
        )?;
        table.columns.pop();
        Some(table.with_keys(&["difference", "order"]))
    }

    fn differences(self) -> Option<Table> {
        let caption = "$L^1$ differences of @ from one level to the next";
        let table = self.table(
            "differences",
            caption,
            explanations::DIFFERENCES,
            &["level_difference", "average_difference"],
        )?;
        Some(Table {
            tier: Tier::Extra,
            ..table.with_keys(&["difference", "difference_order"]).shown(Shown::NotInTerminal)
        })
    }

    fn weights(self) -> Option<Table> {
        let names =
            self.names(|kind| matches!(kind, Kind::WeightedError(_) | Kind::BetweenWeights(_)));
        let caption = "The Cesàro averages of @ by each weight, in $L^1$";
        let mut table = self.table("weights", caption, explanations::WEIGHTS, &names)?;
        table.columns.retain(|own| !own.is_order());
        Some(self.briefly(table))
    }

    fn time_averages(self) -> Option<Table> {
        self.results.of_time_averages.as_ref()?;
        let caption = "Errors of the means of @ over time";
        let table = Self { time: Time::Mean, ..self }.table(
            "time_average_errors",
            caption,
            explanations::ERRORS,
            &E1_TO_E6,
        )?;
        Some(self.briefly(table.noted(FALL_BY_CONSTRUCTION)))
    }

    fn relative_entropy(self) -> Option<Table> {
        let table = self.table(
            "relative_entropy",
            "Relative entropy",
            explanations::RELATIVE_ENTROPY,
            &["relative_entropy"],
        )?;
        let mut table =
            table.with_keys(&["relative_entropy", "order"]).in_csv("relative_entropy.csv");
        table.notes.extend(fits::note(self.results, self.subject, &["relative_entropy"]));
        if self.results.at_end.relative_entropy.iter().any(|value| !value.is_finite()) {
            table.notes.push("The relative entropy is left empty where it is undefined: the reference or the level has a vacuum.".into());
        }
        Some(table)
    }

    /// `%` in the caption is the exponent, which the table has as a key, and not in its columns' names.
    fn in_norm(
        self,
        exponent: usize,
        [file, caption]: [&str; 2],
        explanation: &'static str,
        names: &[String],
    ) -> Option<Table> {
        let q = self.results.sequence.record.analysis.exponents()[exponent];
        let caption = caption.replace('%', &format!("$L^{{{}}}$", significant(q, 6)));
        let mut table = self.table(file, &caption, explanation, names)?;
        for column in &mut table.columns {
            column.key = column.key.trim_start_matches("joint_").replace(&format!("_L{q}"), "");
        }
        table.name += &format!("_L{q}");
        Some(table.keyed("q", &q.to_string()))
    }

    fn norms(self, own: usize) -> Option<Table> {
        let names =
            self.names(|kind| matches!(kind, Kind::InNorm { exponent, .. } if *exponent == own));
        self.in_norm(own, ["norms", "Errors of @ in the % norm"], explanations::NORMS, &names)
    }

    fn joint(self, own: usize) -> Option<Table> {
        let names =
            self.names(|kind| matches!(kind, Kind::Joint { exponent, .. } if *exponent == own));
        self.in_norm(
            own,
            ["joint", "Joint distance between the measures, in the % norm"],
            explanations::JOINT,
            &names,
        )
    }

    fn defects(self) -> Option<Table> {
        let caption =
            "$L^1$ norms of the energy defect and the Reynolds stress of the Cesàro averages";
        let names = self.names(|kind| matches!(kind, Kind::Defect(_)));
        let variances = self.names(|kind| matches!(kind, Kind::DefectVariance(_)));
        let explanation = if variances.is_empty() {
            explanations::DEFECTS
        } else {
            explanations::DEFECTS_OF_SAMPLES
        };
        let mut table =
            self.table("defects", caption, explanation, &[names, variances].concat())?;
        for column in table.columns.iter_mut().filter(|own| own.key.ends_with("_variance")) {
            column.group = "variance".into();
            column.heading = column.key.trim_end_matches("_variance").replace('_', " ").into();
        }
        Some(table)
    }

    fn joint_of_samples(self) -> Option<Table> {
        let caption = "W₁ between the samples of each level and those of the level before, in all variables together";
        let mut table = self.table(
            "ensemble_joint",
            caption,
            explanations::JOINT_OF_SAMPLES,
            &["ensemble_joint"],
        )?;
        table.columns.pop();
        Some(table.with_keys(&["W1"]))
    }

    fn sample_averages(self) -> Option<Table> {
        let columns = ["average_mean", "average_variance", "average_standard_error"];
        let caption = "The samples' own Cesàro averages of @";
        let table =
            self.table("sample_averages", caption, explanations::SAMPLE_AVERAGES, &columns)?;
        Some(table.with_keys(&["mean", "variance", "standard_error"]).shown(Shown::NotInTerminal))
    }

    fn monte_carlo(self) -> Option<Table> {
        let caption = "The $L^1$ error of a mean of @ over N samples";
        let table = self.table(
            "monte_carlo",
            caption,
            explanations::MONTE_CARLO,
            &["monte_carlo_error", "monte_carlo_law"],
        )?;
        Some(self.briefly(table.with_keys(&["error", "law"])))
    }

    fn statistics(self) -> Option<Table> {
        let caption = "$L^1$ differences of the statistics of @ from the level before";
        let columns = ["mean_difference", "variance_difference", "W1"];
        Some(self.table("ensemble", caption, explanations::STATISTICS, &columns)?.in_no_csv())
    }

    /// Its CSV file has the order before the standard error.
    fn of_estimate(
        self,
        [file, caption]: [&str; 2],
        explanation: &'static str,
        [name, key]: [&str; 2],
    ) -> Option<Table> {
        let mut table = self.table(file, caption, explanation, &[name])?;
        table.body_mut().swap(1, 2);
        Some(table.with_keys(&[key, &format!("{key}_order"), "standard_error"]))
    }

    fn sample_errors(self) -> Option<Table> {
        self.of_estimate(
            ["sample_errors", "E1 of @ in single samples"],
            explanations::SAMPLE_ERRORS,
            ["sample_error", "mean"],
        )
    }

    fn sampling_errors(self) -> Option<Table> {
        let caption = "Monte Carlo standard errors of the statistics of @, in $L^1$";
        self.table(
            "sampling_error",
            caption,
            explanations::SAMPLING_ERRORS,
            &["mean_standard_error", "variance_standard_error"],
        )
    }

    fn two_point(self) -> Option<Table> {
        let caption = "W₁ between the two-point marginals of @ and those of the level before";
        let samples = self.results.sequence.samples().min(TWO_POINT_SAMPLES);
        Some(self.of_estimate(["two_point", caption], explanations::TWO_POINT, ["two_point", "W1"])?.noted(&format!(
            "The mean and its standard error over {TWO_POINT_PAIRS} pairs of points, from {samples} samples. Sampling adds to W₁, the more so the fewer they are."
        )))
    }

    fn in_boxes(self, variable: usize) -> Vec<Table> {
        let weak = &self.results.weak;
        let table = |boxes: usize| {
            let caption =
                format!("$L^1$ distances of @ after averaging over {boxes} boxes along each axis");
            let columns =
                [format!("error_in_{boxes}_boxes"), format!("difference_in_{boxes}_boxes")];
            let mut table =
                self.table("coarse_grain", &caption, explanations::COARSE_GRAINED, &columns)?;
            table.body_mut()[0].heading = Label::text("from the reference");
            table.body_mut()[2].heading = Label::text("from the level before");
            table.name = format!("coarse_grain_{boxes}_{}", self.subject);
            let table =
                table.with_keys(&["error", "error_order", "difference", "difference_order"]);
            Some(self.briefly(table.keyed("boxes", &boxes.to_string())))
        };
        let mut tables: Vec<Table> =
            weak.coarse_grained.iter().filter_map(|own| table(own.boxes)).collect();
        if let Some((last, verdict)) = tables.last_mut().zip(weak.verdicts.get(variable)) {
            last.notes.push(format!(
                "Weak convergence of {}: {}. {}",
                self.subject,
                verdict.finding.names().1,
                verdict.reason
            ));
        }
        tables
    }

    /// The terminal has it for one variable.
    fn briefly(self, table: Table) -> Table {
        if self.is_leading() { table } else { table.shown(Shown::NotInTerminal) }
    }

    fn residuals(self) -> Option<Table> {
        let caption = "The residual of the weak form for @";
        let table = self.table(
            "consistency",
            caption,
            explanations::CONSISTENCY,
            &["residual", "time_error"],
        )?;
        Some(self.briefly(table.with_keys(&["residual", "order"])))
    }

    fn bounds(self) -> Option<Table> {
        let caption = "The bounds of each level, and its stability";
        self.table(
            "bounds",
            caption,
            explanations::BOUNDS,
            &["rho_min", "rho_max", "speed_max", "excess"],
        )
    }
}

/// E1 to E6 of one variable, with the order of E1 alone.
pub fn errors_without_orders(cases: Cases, variable: &str, levels: Vec<Level>) -> Table {
    let contents =
        Contents { levels, ..Contents::of("", E1_TO_E6.map(|name| format!("{variable}.{name}"))) };
    let mut table = view::table(cases, &TableSpec { contents, ..TableSpec::default() });
    table.columns.retain(|column| !column.is_order() || column.key.ends_with("E1_order"));
    table.in_no_csv()
}

pub fn of_sweep(results: &SweepResults) -> Vec<Table> {
    let cases = Cases::Sweep(results);
    let variable = cases.leading_variable();
    let errors = Table {
        name: "errors_by_case".into(),
        caption: Label::about("Errors of @ on the finest level", variable),
        ..errors_without_orders(cases, variable, vec![Level::Finest])
            .explained(explanations::ERRORS_BY_CASE)
    };
    let contents = Contents {
        levels: vec![Level::Levels],
        ..Contents::of("relative_entropy_by_case", ["all.relative_entropy"])
    };
    let spec = TableSpec {
        contents,
        has_cases_as_columns: true,
        hides_orders: true,
        digits: Some(3),
        ..TableSpec::default()
    };
    let folders: Vec<&str> = results.record.cases.iter().map(|case| &*case.folder).collect();
    let entropies = cases.measured("all.relative_entropy").map(|_| Table {
        caption: Label::text("Relative entropy"),
        tier: Tier::Extra,
        ..view::table(cases, &spec).with_keys(&folders).explained(explanations::BY_MESH_AND_CASE)
    });
    [errors].into_iter().chain(entropies).collect()
}
