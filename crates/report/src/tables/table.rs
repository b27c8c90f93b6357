//! One model of a table, from which every format is written.

use kconv_analysis::results::{Mark, Marked, orders};
use kconv_text::order_label;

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
    /// Belongs to the column before it.
    Order,
    General,
    /// At most so many significant digits.
    Digits(usize),
    Percent,
}

#[derive(Clone)]
pub enum Cells {
    Texts(Vec<String>),
    /// NaN is an empty cell.
    Numbers(Vec<f64>, Format),
}

#[derive(Clone)]
pub struct Column {
    /// Its name in CSV files.
    pub key: String,
    pub heading: String,
    /// The heading in LaTeX, if it is more than text.
    pub math: Option<String>,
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
    pub caption: String,
    /// What its columns are.
    pub explanation: &'static str,
    pub columns: Vec<Column>,
    pub notes: Vec<String>,
    /// Follows the notes, except in the report, which gathers the verdicts.
    pub verdict: Option<String>,
    /// What must stay with the numbers wherever they are copied, even in a LaTeX caption.
    pub caveats: Vec<String>,
    pub section: Section,
    pub shown: Shown,
    /// It is printed without `--verbose` too, and opens the report.
    pub is_main: bool,
}

impl Column {
    fn new(key: &str, cells: Cells) -> Self {
        let (marks, noise) = (Vec::new(), Vec::new());
        Self { key: key.into(), heading: key.into(), math: None, marks, noise, cells }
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
        Self::numbers("k", format, ks.iter().copied()).in_math("k")
    }

    pub fn eta_max(values: impl Iterator<Item = Option<f64>>) -> Self {
        Self::numbers("eta_max", Format::General, values.map(|eta| eta.unwrap_or(f64::NAN)))
            .headed("max η")
            .in_math(r"\max\eta")
    }

    pub fn headed(self, heading: &str) -> Self {
        Self { heading: heading.into(), ..self }
    }

    pub fn in_math(self, math: &str) -> Self {
        Self { math: Some(math.into()), ..self }
    }

    pub fn is_order(&self) -> bool {
        matches!(self.cells, Cells::Numbers(_, Format::Order))
    }

    pub fn is_text(&self) -> bool {
        matches!(self.cells, Cells::Texts(_))
    }

    /// True unless the cell is an error above `bound`.
    pub fn is_below(&self, row: usize, bound: f64) -> bool {
        !matches!(&self.cells, Cells::Numbers(values, Format::Scientific(_)) if values[row] > bound)
    }

    /// An empty cell has none.
    pub fn mark(&self, row: usize) -> Option<Mark> {
        let Cells::Numbers(values, _) = &self.cells else { return None };
        let mark = (*self.marks.get(row)?)?;
        (values[row].is_finite() && !self.noise.contains(&row)).then_some(mark)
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
            Format::Percent => format!("{:+.1}%", 100.0 * value),
        };
        match &self.cells {
            Cells::Texts(texts) => texts.clone(),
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
    pub fn new(name: &str, caption: String, columns: Vec<Column>) -> Self {
        let csv = format!("tables/{name}.csv");
        let section = Section::Errors;
        let shown = Shown::Everywhere;
        Self {
            name: name.into(),
            csv,
            keys: Vec::new(),
            caption,
            explanation: "",
            columns,
            notes: Vec::new(),
            verdict: None,
            caveats: Vec::new(),
            section,
            shown,
            is_main: false,
        }
    }

    /// A row for each mesh, and each column followed by its orders.
    pub fn with_orders(
        name: &str,
        caption: String,
        ks: &[f64],
        errors: impl IntoIterator<Item = Column>,
    ) -> Self {
        let mut columns = vec![Column::meshes(ks)];
        for column in errors {
            let values = if let Cells::Numbers(values, _) = &column.cells {
                orders(ks, values)
            } else {
                Vec::new()
            };
            let orders = Column::numbers(&format!("{}_order", column.key), Format::Order, values)
                .headed("order");
            columns.extend([column, orders]);
        }
        Self::new(name, caption, columns)
    }

    pub fn main_if(self, is_main: bool) -> Self {
        Self { is_main, ..self }
    }

    pub fn explained(self, explanation: &'static str) -> Self {
        Self { explanation, ..self }
    }

    /// The caption, with quotes around the one name that is also a word.
    pub fn heading(&self) -> String {
        let word = |word| if word == "my" { "`my`" } else { word };
        self.caption.split(' ').map(word).collect::<Vec<_>>().join(" ")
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
        self.shown(Shown::OnlyInCsv).main_if(false)
    }

    /// Explains the marks that appear.
    pub fn legends(&self) -> Vec<String> {
        let appears = |mark: &Mark| {
            self.columns
                .iter()
                .any(|column| (0..column.marks.len()).any(|row| column.mark(row) == Some(*mark)))
        };
        [
            Mark::ReferenceInError,
            Mark::Reference,
            Mark::NotNested,
            Mark::Capped,
            Mark::Noise,
            Mark::Unresolved,
        ]
        .into_iter()
        .filter(appears)
        .map(|mark| mark.legend().into())
        .collect()
    }

    /// All that is printed below it.
    pub fn footnotes(&self) -> Vec<String> {
        [self.legends(), self.notes.clone(), Vec::from_iter(self.verdict.clone())].concat()
    }

    pub fn keys_with_orders(&self) -> Vec<String> {
        self.columns
            .array_windows()
            .filter(|[_, next]| next.is_order())
            .map(|[own, _]| own.key.clone())
            .collect()
    }

    /// Gives the marks to the column `key`, and to its orders.
    pub fn mark(&mut self, key: &str, Marked { values, orders }: &Marked) {
        if let Some(column) = self.columns.iter_mut().find(|column| column.key == key) {
            column.marks = values.clone();
        }
        self.mark_orders(key, orders.clone());
    }

    /// Gives the marks to the orders of the column `key`.
    pub fn mark_orders(&mut self, key: &str, marks: Vec<Option<Mark>>) {
        if let Some(index) = self.columns.iter().position(|column| column.key == key) {
            self.columns[index + 1].marks = marks;
        }
    }

    /// Empties the orders that rest on a value of this size or less.
    pub fn drop_orders_below(&mut self, rounding: f64) {
        for index in 1..self.columns.len() {
            if let [before, own] = &mut self.columns[index - 1..=index]
                && let Cells::Numbers(values, _) = &before.cells
                && let Cells::Numbers(orders, Format::Order) = &mut own.cells
            {
                for (order, pair) in orders[1..].iter_mut().zip(values.windows(2)) {
                    if pair[0].min(pair[1]) <= rounding {
                        *order = f64::NAN;
                    }
                }
            }
        }
    }

    /// Shows the errors as 0 for which `is_noise` holds, given the row and the value.
    pub fn with_noise_where(mut self, is_noise: impl Fn(usize, f64) -> bool) -> Self {
        let mut last = Vec::new();
        for column in &mut self.columns {
            match &column.cells {
                Cells::Numbers(values, Format::Scientific(_)) => {
                    let holds =
                        |&row: &usize| values[row].is_finite() && is_noise(row, values[row]);
                    column.noise = (0..values.len()).filter(holds).collect();
                    last.clone_from(&column.noise);
                }
                Cells::Numbers(_, Format::Order) => {
                    column.noise = last.iter().flat_map(|&row| [row, row + 1]).collect();
                }
                _ => {}
            }
        }
        self
    }

    pub fn with_noise_below(self, noise: f64) -> Self {
        self.with_noise_where(|_, value| value.abs() <= noise)
    }

    /// The formatted cells, row by row.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let columns: Vec<_> = self.columns.iter().map(Column::formatted).collect();
        (0..columns[0].len())
            .map(|row| columns.iter().map(|cells| cells[row].clone()).collect())
            .collect()
    }
}
