//! The numbers of an analysis.

use std::sync::Arc;

use kconv_analysis::arrays::{FieldKind, WholeField};
use kconv_analysis::measure::expect;
use kconv_analysis::outcome::Outcome;
use kconv_analysis::results::{CaseResults, StudyResults};
use kconv_report::{self as report, Cases, CsvFile, Terminal};
use kconv_settings::expectation::Expectation;
use kconv_store::csv;

use crate::error::{Error, Result};
use crate::junit_file::JunitFile;
use crate::processor::with_threads;

/// What an analysis found. It holds no lock and no open file.
#[derive(Clone)]
pub struct Results {
    study: Arc<StudyResults>,
    /// One case of the sweep, in place of all.
    case: Option<usize>,
    /// About what the folder has set aside, if that is much.
    reminder: Option<String>,
}

/// The rows and columns of one CSV file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The file's name without its folder and ending, such as `errors`.
    pub name: String,
    /// Each with its name. All have the same length.
    pub columns: Vec<(String, Column)>,
}

/// The cells of one column.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Column {
    /// Such as the names of variables.
    Texts(Vec<String>),
    /// NaN where the file has an empty cell.
    Numbers(Vec<f64>),
}

impl Results {
    pub(crate) fn new(study: StudyResults, reminder: Option<String>) -> Self {
        Self { study: Arc::new(study), case: None, reminder }
    }

    fn part(&self) -> Cases<'_> {
        match (&*self.study, self.case) {
            (StudyResults::Case(case), _) => Cases::One(case),
            (StudyResults::Sweep(sweep), Some(case)) => Cases::One(&sweep.cases[case]),
            (StudyResults::Sweep(sweep), None) => Cases::Sweep(sweep),
        }
    }

    /// Every table, whether or not it was written. Those of a sweep combine its cases.
    pub fn tables(&self) -> Vec<Table> {
        self.csv_files().into_iter().map(Table::of).collect()
    }

    /// The tables, with counts told from other numbers.
    #[doc(hidden)]
    pub fn csv_files(&self) -> Vec<CsvFile> {
        report::csv_files_of(self.part())
    }

    /// One table by name, such as `errors`, `relative_entropy` or `verdicts`.
    pub fn table(&self, name: &str) -> Option<Table> {
        self.tables().into_iter().find(|table| table.name == name)
    }

    /// Reasons to doubt the numbers.
    pub fn warnings(&self) -> Vec<String> {
        match self.part() {
            Cases::One(case) => case.warning_lines(),
            Cases::Sweep(sweep) => sweep.warning_lines(),
        }
    }

    /// One line for each of the study's expectations that is not met.
    pub fn misses(&self) -> Vec<String> {
        self.outcomes().iter().filter(|own| !own.is_met).map(Outcome::line).collect()
    }

    #[doc(hidden)]
    pub fn outcomes(&self) -> Vec<Outcome> {
        match self.part() {
            Cases::One(case) => case.outcomes.clone(),
            Cases::Sweep(sweep) => sweep.outcomes(),
        }
    }

    /// Of these, in place of the study's own.
    #[doc(hidden)]
    pub fn outcomes_of(&self, expectations: &[Expectation]) -> Result<Vec<Outcome>> {
        let of_case = |case| expect::of_case(case, expectations);
        Ok(match self.part() {
            Cases::One(case) => of_case(case)?,
            Cases::Sweep(sweep) => sweep
                .labelled_outcomes(sweep.cases.iter().map(of_case).collect::<Result<Vec<_>, _>>()?),
        })
    }

    #[doc(hidden)]
    pub fn write_junit(&self, file: &JunitFile) -> Result<()> {
        file.report(self.part().title(), &self.outcomes())
    }

    /// The cases of a sweep, each named as its folder is. Empty without a sweep.
    pub fn cases(&self) -> Vec<(String, Self)> {
        let Cases::Sweep(sweep) = self.part() else { return Vec::new() };
        let results = |index| Self { case: Some(index), ..self.clone() };
        let cases = sweep.record.cases.iter().enumerate();
        cases.map(|(index, case)| (case.folder.clone(), results(index))).collect()
    }

    /// The last lines that a terminal shows, which end with these.
    #[doc(hidden)]
    pub fn ending(&self, lines: &[String]) -> String {
        report::paragraphs(self.reminder.iter().chain(lines))
    }

    /// Whether the study declares tables or figures.
    #[doc(hidden)]
    pub fn has_paper(&self) -> bool {
        !self.part().paper().is_empty()
    }

    /// The summary, the main tables and the figures, as a piece of HTML. It reads the levels again.
    #[doc(hidden)]
    pub fn html(&self) -> Result<String> {
        with_threads(None, || Ok(report::notebook(self.part())?))
    }

    #[doc(hidden)]
    pub fn field(&self, level: &str, kind: FieldKind) -> Result<WholeField<'_>> {
        Ok(WholeField::new(&self.only_case()?.sequence, level, kind)?)
    }

    #[doc(hidden)]
    pub fn only_case(&self) -> Result<&CaseResults> {
        match self.part() {
            Cases::One(case) => Ok(case),
            Cases::Sweep(sweep) => {
                let names: Vec<_> = sweep.record.cases.iter().map(|case| &*case.folder).collect();
                Err(Error::Input(format!(
                    "this is a sweep; choose one of its `cases`: {}",
                    names.join(", ")
                )))
            }
        }
    }

    /// The answer and its table as a terminal shows them, or with all tables.
    #[doc(hidden)]
    pub fn pages(&self, has_colour: bool, is_verbose: bool) -> String {
        Terminal { has_colour, is_verbose }.page(self.part())
    }
}

impl Table {
    fn of(file: CsvFile) -> Self {
        let column = |cells| match cells {
            csv::Column::Text(texts) => Column::Texts(texts),
            csv::Column::Counts(counts) => Column::Numbers(
                counts
                    .into_iter()
                    .map(|count| count.map_or(f64::NAN, |count| count as f64))
                    .collect(),
            ),
            csv::Column::Numbers(numbers) => Column::Numbers(
                numbers.into_iter().map(|x| if x.is_finite() { x } else { f64::NAN }).collect(),
            ),
        };
        Self {
            name: file.name(),
            columns: file.columns.into_iter().map(|(name, cells)| (name, column(cells))).collect(),
        }
    }

    fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.0 == name).map(|column| &column.1)
    }

    /// A column of numbers, by name.
    pub fn numbers(&self, name: &str) -> Option<&[f64]> {
        match self.column(name)? {
            Column::Numbers(numbers) => Some(numbers),
            Column::Texts(_) => None,
        }
    }

    /// A column of texts, by name.
    pub fn texts(&self, name: &str) -> Option<&[String]> {
        match self.column(name)? {
            Column::Texts(texts) => Some(texts),
            Column::Numbers(_) => None,
        }
    }
}
