//! One model of a table, from which every format is written.

use kconv_analysis::results::Mark;
use kconv_analysis::rung::{Naming, Rung};
use kconv_text::{Label, order_label};

use crate::tier::Tier;

/// Where the report puts a table.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
pub enum Section {
    Quantities,
    Errors,
    Published,
    Diagnostics,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    Everywhere,
    NotInTerminal,
    OnlyInCsv,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Count,
    /// A cell count that need not be whole.
    Size,
    /// Three digits and an exponent; four where it is set beside a published figure.
    Scientific(usize),
    Order,
    General,
    /// At most so many significant digits.
    Digits(usize),
    Decimals(usize),
    /// With an exponent, and the digits that it was typed with.
    AsGiven,
    Percent,
}

#[derive(Clone)]
pub enum Cells {
    Texts(Vec<String>),
    /// Each as a CSV file has it, and as it is shown.
    Named(Vec<(String, Label)>),
    /// NaN is an empty cell.
    Numbers(Vec<f64>, Format),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    /// The parameter of a sequence, which follows the column of k.
    Parameter,
    /// With the word for its values, which stands below its heading if it has companions.
    Measure(&'static str),
    /// It belongs to the column before it.
    Companion,
}

#[derive(Clone)]
pub struct Column {
    /// Its name in CSV files.
    pub key: String,
    pub heading: Label,
    /// Stands above this column and the next ones that have it.
    pub group: Label,
    pub role: Role,
    pub cells: Cells,
    /// For each row, or empty. They have a CSV file of their own.
    pub marks: Vec<Option<Mark>>,
    /// The rows that hold rounding noise, or an order of it. Only CSV files have their digits.
    pub noise: Vec<usize>,
}

#[derive(Clone)]
pub struct Table {
    /// The stem of its files under `tables/`.
    pub name: String,
    /// Tables with the same CSV file follow one another in it, told apart by `keys`.
    pub csv: String,
    pub keys: Vec<(String, String)>,
    pub caption: Label,
    /// What its columns are.
    pub explanation: &'static str,
    pub columns: Vec<Column>,
    /// So many columns stand before that of the levels, and divide the rows into groups.
    pub leading: usize,
    pub notes: Vec<String>,
    /// Follows the notes, except in the report, which gathers the verdicts.
    pub verdict: Option<String>,
    /// What must stay with the numbers in Markdown.
    pub caveats: Vec<String>,
    pub section: Section,
    pub shown: Shown,
    pub tier: Tier,
}

impl Column {
    pub fn new(key: &str, cells: Cells) -> Self {
        let (marks, noise) = (Vec::new(), Vec::new());
        let is_order = matches!(cells, Cells::Numbers(_, Format::Order));
        let role = if is_order { Role::Companion } else { Role::Plain };
        Self {
            key: key.into(),
            heading: Label::text(key),
            group: Label::default(),
            role,
            marks,
            noise,
            cells,
        }
    }

    pub fn numbers(key: &str, format: Format, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(key, Cells::Numbers(values.into_iter().collect(), format))
    }

    pub fn texts(key: &str, values: impl IntoIterator<Item = String>) -> Self {
        Self::new(key, Cells::Texts(values.into_iter().collect()))
    }

    pub fn errors(key: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self::numbers(key, Format::Scientific(3), values)
    }

    pub fn meshes(ks: &[f64]) -> Self {
        let are_counts = ks.iter().all(|k| k.fract() == 0.0 && *k < 1e15);
        let format = if are_counts { Format::Count } else { Format::Size };
        Self::numbers("k", format, ks.iter().copied()).headed("$k$")
    }

    /// The columns that say which level each row is.
    pub fn levels(naming: Naming, rungs: &[Rung]) -> Vec<Self> {
        let ks: Vec<f64> = rungs.iter().map(|own| own.k).collect();
        let parameter =
            naming.0.map(|own| Self::parameter(&own.name, rungs.iter().map(|own| own.number())));
        [Self::meshes(&ks)].into_iter().chain(parameter).collect()
    }

    pub fn parameter(name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let column = Self::numbers(name, Format::Digits(6), values).labelled(Label::symbol(name));
        Self { role: Role::Parameter, ..column }
    }

    pub fn eta_max(values: impl Iterator<Item = Option<f64>>) -> Self {
        Self::numbers("eta_max", Format::General, values.map(|eta| eta.unwrap_or(f64::NAN)))
            .headed(r"$\max\eta$")
    }

    /// With kconv's own TeX.
    pub fn headed(self, heading: &str) -> Self {
        self.labelled(Label::tex(heading))
    }

    pub fn labelled(self, heading: Label) -> Self {
        Self { heading, ..self }
    }

    /// With its group, for a format whose head has one row.
    pub fn whole_heading(&self) -> String {
        Label::listed([self.group.clone(), self.heading.clone()]).typed()
    }

    pub fn len(&self) -> usize {
        match &self.cells {
            Cells::Texts(texts) => texts.len(),
            Cells::Named(cells) => cells.len(),
            Cells::Numbers(values, _) => values.len(),
        }
    }

    pub fn is_order(&self) -> bool {
        matches!(self.cells, Cells::Numbers(_, Format::Order))
    }

    pub fn is_text(&self) -> bool {
        !matches!(self.cells, Cells::Numbers(..))
    }

    /// An empty cell has none.
    pub fn mark(&self, row: usize) -> Option<Mark> {
        let Cells::Numbers(values, _) = &self.cells else { return None };
        let mark = (*self.marks.get(row)?)?;
        (values[row].is_finite() && !self.noise.contains(&row)).then_some(mark)
    }

    pub fn has_marks(&self) -> bool {
        (0..self.marks.len()).any(|row| self.mark(row).is_some())
    }

    /// The cells as people read them.
    pub fn formatted(&self) -> Vec<String> {
        let number = |value: f64, format| match format {
            _ if !value.is_finite() => String::new(),
            Format::Count => format!("{value:.0}"),
            Format::Size if (1e3..1e15).contains(&value) => format!("{value:.0}"),
            Format::Size => kconv_text::significant(value, if value < 10.0 { 3 } else { 4 }),
            Format::Scientific(_) if value == 0.0 => "0".into(),
            Format::Scientific(digits) => format!("{value:.*e}", digits - 1),
            Format::Order => order_label(value),
            Format::General => kconv_text::short(value),
            Format::Digits(digits) => kconv_text::significant(value, digits),
            Format::Decimals(decimals) => format!("{value:.decimals$}"),
            Format::AsGiven => format!("{value:e}"),
            Format::Percent => format!("{:+.1}%", 100.0 * value),
        };
        match &self.cells {
            Cells::Texts(texts) => texts.clone(),
            Cells::Named(cells) => cells.iter().map(|cell| cell.0.clone()).collect(),
            Cells::Numbers(values, format) => {
                let marked = |(row, &value): (usize, &f64)| {
                    let of_noise = if self.is_order() { f64::NAN } else { 0.0 };
                    let is_noise = value.is_finite() && self.noise.contains(&row);
                    let value = if is_noise { of_noise } else { value };
                    let mut text = number(value, *format);
                    text.extend(self.mark(row).map(Mark::sign));
                    text
                };
                values.iter().enumerate().map(marked).collect()
            }
        }
    }
}

impl Table {
    pub fn new(name: &str, caption: impl Into<Label>, columns: Vec<Column>) -> Self {
        let csv = format!("tables/{name}.csv");
        let section = Section::Errors;
        let shown = Shown::Everywhere;
        Self {
            name: name.into(),
            csv,
            keys: Vec::new(),
            caption: caption.into(),
            leading: 0,
            tier: Tier::Main,
            explanation: "",
            columns,
            notes: Vec::new(),
            verdict: None,
            caveats: Vec::new(),
            section,
            shown,
        }
    }

    /// For a CSV file alone.
    pub fn for_programs(csv: &str, columns: Vec<Column>) -> Self {
        Self::new("", "", columns).in_csv(csv).shown(Shown::OnlyInCsv)
    }

    /// How many columns say which row it is.
    pub fn heads(&self) -> usize {
        let next = self.columns.get(self.leading + 1);
        self.leading + 1 + usize::from(next.is_some_and(|own| own.role == Role::Parameter))
    }

    /// The others.
    pub fn body_mut(&mut self) -> &mut [Column] {
        let heads = self.heads();
        &mut self.columns[heads..]
    }

    /// Renames the first columns after that of the levels.
    pub fn with_keys(mut self, keys: &[&str]) -> Self {
        for (column, key) in self.body_mut().iter_mut().zip(keys) {
            column.key = key.to_string();
        }
        self
    }

    pub fn noted(mut self, note: &str) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Each column with its companions.
    pub fn blocks(&self) -> impl Iterator<Item = &[Column]> {
        self.columns.chunk_by(|_, next| next.role == Role::Companion)
    }

    pub fn explained(self, explanation: &'static str) -> Self {
        Self { explanation, ..self }
    }

    /// The caption, with quotes around the one name that is also a word.
    pub fn heading(&self) -> String {
        let word = |word: &str| if word == "my" { "`my`".into() } else { word.to_string() };
        self.caption.typed().split(' ').map(word).collect::<Vec<_>>().join(" ")
    }

    pub fn in_csv(self, csv: &str) -> Self {
        Self { csv: csv.into(), ..self }
    }

    /// For a table whose numbers another one holds.
    pub fn in_no_csv(self) -> Self {
        self.in_csv("")
    }

    pub fn shown(self, shown: Shown) -> Self {
        Self { shown, ..self }
    }

    pub fn keyed(mut self, key: &str, value: &str) -> Self {
        self.keys.push((key.into(), value.into()));
        self
    }

    /// As one case's rows in a sweep's combined CSV file.
    pub fn within(mut self, keys: &[String], values: &[String]) -> Self {
        let is_taken = |key: &String| {
            self.keys.iter().any(|own| own.0 == *key)
                || key == "variable"
                || self.columns.iter().any(|column| column.key == *key)
        };
        let keys: Vec<_> = keys
            .iter()
            .map(|key| if is_taken(key) { format!("define.{key}") } else { key.clone() })
            .collect();
        self.keys.splice(..0, keys.into_iter().zip(values.iter().cloned()));
        self.shown(Shown::OnlyInCsv)
    }

    /// Explains the marks that appear.
    pub fn legends(&self) -> Vec<String> {
        let appears = |mark: &Mark| {
            self.columns
                .iter()
                .any(|column| (0..column.marks.len()).any(|row| column.mark(row) == Some(*mark)))
        };
        let marks = [
            Mark::ReferenceInError,
            Mark::Reference,
            Mark::NotNested,
            Mark::Capped,
            Mark::Noise,
            Mark::Unresolved,
        ];
        Mark::legends(&Vec::from_iter(marks.into_iter().filter(appears)))
    }

    /// All that is printed below it.
    pub fn footnotes(&self) -> Vec<String> {
        [self.legends(), self.notes.clone(), Vec::from_iter(self.verdict.clone())].concat()
    }

    /// The formatted cells, row by row.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let columns: Vec<_> = self.columns.iter().map(Column::formatted).collect();
        (0..columns[0].len())
            .map(|row| columns.iter().map(|cells| cells[row].clone()).collect())
            .collect()
    }
}
