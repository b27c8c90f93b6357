//! The tables of an ensemble's statistics.

use kconv_stats::fit_order;
use kconv_text::short;

use super::explanations;
use super::table::{Column, Format, Shown, Table};
use kconv_analysis::results::{
    CaseResults, EnsembleResults, Estimate, Marked, STATISTICS, SamplingError, StructureFunction,
    TWO_POINT_PAIRS, TWO_POINT_SAMPLES,
};

pub fn tables(results: &CaseResults, ensemble: &EnsembleResults) -> Vec<Table> {
    let sequence = &results.sequence;
    let chain = sequence.chain_ks();
    let mut tables = Vec::new();
    for (variable, name) in sequence.variables().iter().enumerate() {
        let noise = results.noise(variable);
        // A variance is quadratic, so it counts as noise only beside a W₁ or a mean that does.
        let without_noise = |table: Table| {
            let is_noise =
                |row: usize| table.columns[1..].iter().all(|own| own.is_below(row, noise));
            let rows: Vec<bool> = (0..table.rows().len()).map(is_noise).collect();
            table.with_noise_where(|row, _| rows[row])
        };
        let in_csv = |table: Table, file: &str| {
            let table = without_noise(table);
            table.in_csv(&format!("tables/{file}.csv")).keyed("variable", name)
        };
        let differences = &ensemble.differences[variable];
        tables.push(
            without_noise(shown_differences(
                name,
                &chain,
                differences,
                &results.marks.variables[variable].statistics,
            ))
            .main_if(variable == 0),
        );
        tables.push(in_csv(all_differences(&chain, differences), "ensemble"));

        let caption = format!("E1 of {name} in single samples");
        let errors = with_error(
            &format!("sample_errors_{name}"),
            caption,
            &sequence.ks(),
            "mean",
            &ensemble.sample_errors[variable],
        );
        tables.push(in_csv(errors.explained(explanations::SAMPLE_ERRORS), "sample_errors"));

        let sampling = sampling_errors(name, &chain, &ensemble.sampling_errors[variable]);
        tables.push(in_csv(sampling, "sampling_error"));

        if let Some(distances) = ensemble.two_point.get(variable) {
            let caption = format!(
                "W₁ between the two-point marginals of {name} and those of the level before"
            );
            let mut table =
                with_error(&format!("two_point_{name}"), caption, &chain, "W1", distances);
            table.notes.push(format!(
                "The mean and its standard error over {TWO_POINT_PAIRS} pairs of points, from {} samples. Sampling adds to W₁, the more so the fewer they are.",
                sequence.samples().min(TWO_POINT_SAMPLES)
            ));
            tables.push(in_csv(table.explained(explanations::TWO_POINT), "two_point"));
        }
        let functions: Vec<_> =
            ensemble.structure_functions.iter().filter(|own| own.variable == variable).collect();
        tables.extend(functions.iter().map(|function| {
            in_csv(structure_function(function), "structure_functions")
                .keyed("k", &function.k.to_string())
                .keyed("p", &function.power.to_string())
        }));
        tables.extend(
            (!functions.is_empty())
                .then(|| in_csv(exponents(name, &functions), "structure_exponents")),
        );
    }
    tables
}

fn column(key: &str, estimates: &[Estimate], part: fn(&Estimate) -> f64) -> Column {
    Column::errors(key, estimates.iter().map(part))
}

fn standard_errors(key: &str, estimates: &[Estimate]) -> Column {
    Column::numbers(key, Format::Scientific(2), estimates.iter().map(|own| own.standard_error))
        .headed("±")
        .in_math(r"\pm")
}

fn with_error(name: &str, caption: String, ks: &[f64], key: &str, estimates: &[Estimate]) -> Table {
    let mut table =
        Table::with_orders(name, caption, ks, [column(key, estimates, |own| own.value)]);
    table.columns.push(standard_errors("standard_error", estimates));
    table
}

fn with_orders(name: &str, caption: String, ks: &[f64], differences: &[Vec<Estimate>; 3]) -> Table {
    let columns = STATISTICS
        .iter()
        .zip(differences)
        .map(|((key, _), estimates)| column(key, estimates, |own| own.value));
    Table::with_orders(name, caption, ks, columns)
}

/// For people: each difference with its standard error, and marks.
fn shown_differences(
    variable: &str,
    ks: &[f64],
    differences: &[Vec<Estimate>; 3],
    marks: &[Marked],
) -> Table {
    let caption = format!("L¹ differences of the statistics of {variable} from the level before");
    let mut table = with_orders(&format!("ensemble_{variable}"), caption, ks, differences)
        .in_no_csv()
        .explained(explanations::STATISTICS)
        .keyed("variable", variable);
    for (kind, estimates) in differences.iter().enumerate().rev() {
        let at = 1 + 2 * kind;
        table.columns[at].heading = ["mean", "variance", "W1"][kind].into();
        table.columns[at].marks = marks[kind].values.clone();
        table.columns[at + 1].marks = marks[kind].orders.clone();
        table.columns.insert(at + 1, standard_errors("", estimates));
    }
    table
}

fn all_differences(ks: &[f64], differences: &[Vec<Estimate>; 3]) -> Table {
    let mut table = with_orders("", String::new(), ks, differences).shown(Shown::OnlyInCsv);
    for ((key, _), estimates) in STATISTICS.iter().zip(differences) {
        let is_noise = |own: &Estimate| {
            if own.noise.is_nan() { String::new() } else { own.is_within_noise().to_string() }
        };
        table.columns.extend([
            column(&format!("{key}_standard_error"), estimates, |own| own.standard_error),
            column(&format!("{key}_noise"), estimates, |own| own.noise),
            Column::texts(&format!("{key}_within_noise"), estimates.iter().map(is_noise)),
        ]);
    }
    table
}

fn sampling_errors(variable: &str, ks: &[f64], errors: &[SamplingError]) -> Table {
    let columns = vec![
        Column::meshes(ks),
        Column::errors("mean_standard_error", errors.iter().map(|own| own.of_mean)).headed("mean"),
        Column::errors("variance_standard_error", errors.iter().map(|own| own.of_variance))
            .headed("variance"),
    ];
    let caption = format!("Monte Carlo standard errors of the statistics of {variable}, in L¹");
    Table::new(&format!("sampling_error_{variable}"), caption, columns)
        .explained(explanations::SAMPLING_ERRORS)
}

fn structure_function(function: &StructureFunction) -> Table {
    let columns = vec![
        Column::errors("r", function.separations.clone()),
        column("value", &function.values, |own| own.value),
        standard_errors("standard_error", &function.values),
    ];
    Table::new("", String::new(), columns).shown(Shown::OnlyInCsv)
}

fn exponents(variable: &str, functions: &[&StructureFunction]) -> Table {
    let exponent = |function: &&StructureFunction| {
        let values: Vec<f64> = function.values.iter().map(|own| own.value).collect();
        fit_order(&function.separations, &values).map_or(f64::NAN, |fit| -fit.order)
    };
    let columns = vec![
        Column::meshes(&functions.iter().map(|function| function.k as f64).collect::<Vec<_>>()),
        Column::texts("p", functions.iter().map(|function| short(function.power))).in_math("p"),
        Column::numbers("exponent", Format::General, functions.iter().map(exponent)),
    ];
    let caption = format!(
        "Exponents of the structure functions of {variable}, fitted from one cell to an eighth of the domain"
    );
    Table::new(&format!("structure_exponents_{variable}"), caption, columns)
        .explained(explanations::EXPONENTS)
}
