//! From a table's cells to its numbers.

use kconv_settings::rounding::Rounding;
use kconv_text::{excerpt, quoted, require_utf8};

use super::layout::Cells;
use super::numbers::{Decimal, Written};
use super::{Options, rates};

pub struct Column {
    pub name: String,
    /// In the file, from 1.
    pub number: usize,
    pub values: Vec<f64>,
    pub rounding: Rounding,
}

pub struct Table {
    /// Empty unless the file has several series.
    pub series: String,
    pub columns: Vec<Column>,
    /// The place of each row, such as `line 3`.
    pub places: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn of(cells: Cells, options: &Options) -> Result<Table, String> {
    let Cells { names, rows, has_semicolons, mut warnings } = cells;
    let places: Vec<String> = rows.iter().map(|(line, _)| format!("line {line}")).collect();
    let of_column = |index: usize| rows.iter().map(|(_, row)| Written::of(&row[index])).collect();
    let written: Vec<Vec<Written>> = (0..names.len()).map(of_column).collect();
    let is_count = |index: usize| options.is_count(&names[index], index + 1);
    let shown = |index: usize| shown_decimals(&written[index], &names[index], is_count(index));
    let shown: Vec<Vec<Decimal>> = (0..names.len()).map(shown).collect();
    let mut in_table = shown.concat();
    in_table.dedup();

    let mut columns: Vec<Column> = Vec::new();
    for (index, (name, cells)) in names.iter().zip(&written).enumerate() {
        let is_unnamed = name.is_empty() || name.starts_with("Unnamed: ");
        let is_empty = cells.iter().all(|cell| cell.0.is_empty());
        let before = columns.last().map(|own| &own.values[..]);
        if (is_unnamed && (index == 0 || is_empty)) || rates::is_rate(name, cells, before) {
            continue;
        }
        let name = if is_unnamed { format!("column {}", index + 1) } else { excerpt(name, 100) };
        if cells.iter().all(is_label) {
            warnings.push(format!("the column {} has no numbers, and is left out.", quoted(&name)));
            continue;
        }
        require_utf8(&name)?;
        let located = |row: usize, cause: String| {
            format!("{}, column {}: {cause}", places[row], quoted(&name))
        };
        let stated = options.decimal.or(shown[index].first().copied());
        let decimal = match stated {
            Some(decimal) => decimal,
            None => decimal(cells, &in_table, has_semicolons).map_err(|row| {
                let [point, comma] = cells[row].values().map(Option::unwrap_or_default);
                let cell = quoted(&cells[row].0);
                located(row, format!("{cell} is {point} with a decimal point, and {comma} with a decimal comma. Give --decimal point or --decimal comma"))
            })?,
        };
        let value = |(row, cell): (usize, &Written)| {
            cell.value(decimal)
                .ok_or_else(|| located(row, fault(cell, &rows[row].1[index], decimal)))
        };
        let values: Vec<f64> = cells.iter().enumerate().map(value).collect::<Result<_, _>>()?;
        let rounded = values.iter().zip(cells).filter(|(_, cell)| !cell.is_exact());
        let rounding = Rounding::of_texts(rounded.map(|(&value, cell)| (value, &cell.0)));
        columns.push(Column { name, number: index + 1, values, rounding });
    }
    Ok(Table { series: String::new(), columns, places, warnings })
}

/// Such as `fine`, `grid 2` or `16x16`.
fn is_label(cell: &Written) -> bool {
    let text = cell.0.replace("\\times", "x");
    let is_product = text.split(['x', '×']).all(|part| part.trim().parse::<u32>().is_ok());
    let is_word =
        !text.contains(|c: char| c.is_ascii_digit()) || text.starts_with(char::is_alphabetic);
    !cell.is_number() && (is_word || is_product)
}

/// Those that a column's numbers show, in their order. In a count a mark groups thousands.
fn shown_decimals(cells: &[Written], name: &str, is_count: bool) -> Vec<Decimal> {
    // A program may print 16 as 16.000, and a k need not be whole.
    let are_round = cells.iter().all(|cell| cell.0.ends_with("000"));
    let groups =
        |mark: &Decimal| is_count && !are_round && (name != "k" || *mark == Decimal::Comma);
    let mut shown: Vec<Decimal> = cells.iter().filter_map(Written::shown_decimal).collect();
    if shown.is_empty() {
        shown
            .extend(cells.iter().filter_map(Written::open_mark).filter(groups).map(Decimal::other));
    }
    shown.dedup();
    shown
}

/// Of a column that shows none. The error is a row whose number it would change.
fn decimal(
    cells: &[Written],
    in_table: &[Decimal],
    has_semicolons: bool,
) -> Result<Decimal, usize> {
    let mut open =
        cells.iter().enumerate().filter_map(|(row, cell)| Some((row, cell.open_mark()?)));
    // 968 and 1.016 may be neighbours, and so may 968 and 1,016.
    let has_hundreds = cells.iter().any(|cell| cell.0.len() == 3 && cell.0.parse::<u32>().is_ok());
    match (open.next(), in_table) {
        (_, &[decimal]) => Ok(decimal),
        (None, _) => Ok(Decimal::Point),
        (Some((_, Decimal::Point)), []) if !has_hundreds => Ok(Decimal::Point),
        // Semicolons separate values where the comma is the decimal sign.
        (Some((_, Decimal::Comma)), []) if has_semicolons && !has_hundreds => Ok(Decimal::Comma),
        (Some((row, _)), _) => Err(row),
    }
}

fn fault(cell: &Written, text: &str, decimal: Decimal) -> String {
    match decimal {
        _ if text.is_empty() => "the value is missing".into(),
        _ if let Err(cause) = require_utf8(text) => cause,
        _ if !cell.is_number() => format!("{} is not a number", quoted(text)),
        Decimal::Point => format!("{} has a comma, and the decimal sign is a point", quoted(text)),
        Decimal::Comma => format!("{} has a point, and the decimal sign is a comma", quoted(text)),
    }
}
