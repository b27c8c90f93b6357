//! Text with a row of numbers in each line: a table with a row for each cell, or a matrix.

use std::ops::Range;

use ndarray::{Axis, Ix2, s};

use super::format::Format;
use crate::contents::{Array, Contents, Input, LineNumbers, Values, shaped};
use crate::interpret::frames;
use crate::interpret::spacing::{counts_up, is_evenly_spaced, is_monotonic};
use crate::names::{axis_named, index_named, is_time, listed, matches, natural_key};
use crate::note::Note;
use crate::options::{Layout, Options};
use crate::shape::Shape;
use crate::text::header::{column_names, sure_names};
use crate::text::rows::{self, Rows};

pub const FORMAT: Format = Format {
    extensions: &["csv", "tsv", "txt", "dat", "asc", "tab"],
    recognises: |_, _| true,
    read,
    is_generic: true,
};

type Matrix = ndarray::ArcArray<f64, Ix2>;

fn read(input: &Input) -> Result<Option<Contents>, String> {
    let Some(mut rows) = rows::read(input)? else { return Ok(None) };
    let options = input.options;
    let mut contents = Contents {
        remarks: rows.above.join("\n"),
        time: rows.blocks[0].time,
        ..Contents::default()
    };
    if !rows.sizes.is_empty() {
        contents.notes.push(Note::Other("the first line gives the sizes".into()));
        contents.shape = Some(Shape::fixed(&rows.sizes));
    }
    let values = std::mem::take(&mut rows.values);
    if let Some(cause) = rows.raggedness.take() {
        if options.shape.is_none() && rows.sizes.is_empty() {
            return Err(cause);
        }
        require_numbers(&rows, 0..rows.faults.len(), 0..rows.count)?;
        return Ok(Some(Contents {
            format: "text".into(),
            arrays: vec![Array::line("", values)],
            ..contents
        }));
    }
    let all: Matrix = shaped(&[rows.count, rows.columns], false, values)?
        .into_dimensionality()
        .map_err(|error| error.to_string())?;
    let is_matrix = options.layout == Some(Layout::Matrix);
    let is_needed = |name: &str| {
        let variables =
            options.variables.iter().map(|own| own.source.as_ref().unwrap_or(&own.name));
        let coordinates = options.coordinates.iter().flat_map(|said| &said.0).map(|own| &own.1);
        options.variables.len() > 1
            || is_time(name)
            || index_named(name).is_some()
            || variables.chain(coordinates).any(|wanted| !matches(wanted, &[name]).is_empty())
    };
    let header = if is_matrix { None } else { column_names(&rows.above, rows.columns, is_needed) };
    let is_table = is_table(&rows, header.as_deref(), options);
    if is_table && header.is_none() {
        refuse_unmatched_header(&rows, options)?;
    }
    let frame = frame(
        &rows,
        &all,
        if is_table { header.as_deref() } else { None },
        is_table,
        options,
        &mut contents,
    )?;
    let values = all.slice_move(s![frame.clone(), ..]);
    if is_table {
        add_columns(&rows, values, frame, header, &mut contents);
    } else {
        add_matrix(&rows, values, frame, options, &mut contents)?;
    }
    Ok(Some(contents))
}

/// Unless the columns are chosen by number, position must not stand in for a header that is there.
fn refuse_unmatched_header(rows: &Rows, options: &Options) -> Result<(), String> {
    let is_by_number = options.variables.iter().any(|variable| variable.source.is_some());
    match sure_names(&rows.above) {
        Some(names) if names.len() > rows.columns && !is_by_number => Err(format!(
            "the header names {} columns ({}), and the rows have {}. Is a column empty? If not, give each variable its column's number",
            names.len(),
            listed(&names),
            rows.columns
        )),
        _ => Ok(()),
    }
}

fn is_table(rows: &Rows, header: Option<&[String]>, options: &Options) -> bool {
    let count = options.variable_count();
    let columns = rows.columns;
    let length = rows.count;
    if let Some(layout) = options.layout {
        return layout == Layout::Table;
    }
    if let Some(names) = header {
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        // Such as V1, V2, V3, … above a wide matrix.
        let stem =
            |name: &&str| natural_key(name).into_iter().map(|part| part.0).collect::<Vec<_>>();
        let only_counts =
            columns > count + 3 && names[1..].iter().all(|name| stem(name) == stem(&names[1]));
        let is_named = |variable: &crate::options::Variable| {
            !matches(variable.source.as_ref().unwrap_or(&variable.name), &names).is_empty()
        };
        return !only_counts || options.variables.iter().any(is_named);
    }
    let is_said = options.coordinates.is_some()
        || options.variables.iter().any(|variable| variable.source.is_some());
    let has_own_shape = options.shape.is_some() || !rows.sizes.is_empty();
    let has_a_row_a_cell = rows.sizes.iter().product::<usize>() == length;
    // A matrix is seldom this narrow, so a fault in a table must not turn it into one.
    let is_narrow =
        (columns <= count + 8 && length > 3 * columns) || (count > 1 && length != count);
    is_said || columns == count || has_a_row_a_cell || (is_narrow && !has_own_shape)
}

/// The rows of the frame to take: all, unless times in a column or in comments divide them.
fn frame(
    rows: &Rows,
    all: &Matrix,
    header: Option<&[String]>,
    is_table: bool,
    options: &Options,
    contents: &mut Contents,
) -> Result<Range<usize>, String> {
    let is_variable = |name: &String| {
        options
            .variables
            .iter()
            .any(|variable| variable.source.as_ref().unwrap_or(&variable.name) == name)
    };
    let time_column =
        header.and_then(|names| names.iter().position(|name| is_time(name) && !is_variable(name)));
    let mut starts: Vec<(usize, Option<f64>)> = match time_column {
        Some(column) => {
            all.column(column).iter().enumerate().map(|(row, &time)| (row, Some(time))).collect()
        }
        None => rows.blocks.iter().map(|block| (block.first_row, block.time)).collect(),
    };
    let is_timed = starts.iter().any(|start| start.1.is_some() && start.1 != starts[0].1);
    let height = rows.count / starts.len();
    let are_equal = starts.len() > 1
        && height > 1
        && starts.iter().enumerate().all(|(index, start)| start.0 == index * height);
    if is_timed {
        starts.retain(|start| start.1.is_some());
        starts.dedup_by_key(|start| start.1);
        if !starts.array_windows().all(|[a, b]| a.1 < b.1) {
            return Err("its times do not rise from frame to frame; sort the rows by time, or keep one time in each file".into());
        }
    } else if time_column.is_some() || !are_equal || options.frame.is_none() {
        if are_equal && !is_table && options.shape.is_none() && options.layout.is_none() {
            return Err(format!(
                "it has {} blocks of {height} lines. If they are frames, choose one with --frame, counting from 0; if planes or variables, give --shape; if one matrix, --layout matrix",
                starts.len()
            ));
        }
        starts.truncate(1);
    }
    let times: Option<Vec<f64>> = starts.iter().map(|start| start.1).collect();
    let chosen = frames::choose(starts.len(), times.as_deref(), options)?;
    contents.time = starts[chosen].1;
    if starts.len() > 1 {
        contents.notes.push(frames::describe(chosen, starts.len(), None));
    }
    Ok(starts[chosen].0..starts.get(chosen + 1).map_or(rows.count, |next| next.0))
}

fn require_numbers(rows: &Rows, columns: Range<usize>, within: Range<usize>) -> Result<(), String> {
    let faults = rows.faults.iter().take(columns.end).skip(columns.start).flatten();
    faults
        .filter(|(row, _)| within.contains(row))
        .min()
        .map_or(Ok(()), |(_, fault)| Err(fault.clone()))
}

fn add_columns(
    rows: &Rows,
    values: Matrix,
    frame: Range<usize>,
    header: Option<Vec<String>>,
    contents: &mut Contents,
) {
    for column in 0..rows.columns {
        let name = header.as_ref().map_or("", |names| &names[column]);
        // An unused column may hold text.
        let array = match require_numbers(rows, column..column + 1, frame.clone()) {
            Ok(()) => {
                Array::holding(name, values.clone().index_axis_move(Axis(1), column).into_dyn())
            }
            Err(fault) => Array::unreadable(name, &[frame.len()], fault),
        };
        contents.arrays.push(array.in_column(column));
    }
    let has_coordinates = header.is_none_or(|names| {
        names.iter().any(|name| axis_named(name).or(index_named(name)).is_some())
    });
    let later = rows
        .lines
        .0
        .iter()
        .filter(|(row, _)| *row > frame.start)
        .map(|(row, line)| (row - frame.start, *line));
    contents.lines =
        Some(LineNumbers([(0, rows.lines.of(frame.start))].into_iter().chain(later).collect()));
    contents.format = if has_coordinates && rows.columns > 1 { "table" } else { "columns" }.into();
    contents.has_numbered_arrays = true;
}

/// Takes off a row and a column of labels, as pandas and gnuplot write them.
fn add_matrix(
    rows: &Rows,
    mut values: Matrix,
    frame: Range<usize>,
    options: &Options,
    contents: &mut Contents,
) -> Result<(), String> {
    let (height, width) = values.dim();
    let top = values.row(0).to_vec();
    let left = values.column(0).to_vec();
    let may_guess = options.layout.is_none() && options.shape.is_none() && height > 2 && width > 2;
    let has_both = is_monotonic(&top[1..]) && is_monotonic(&left[1..]);
    // The corner may name the axis that runs down. One such as `NA` is a lost value of the field.
    let down = match rows.corner.as_deref() {
        Some("") => Some(1),
        Some(corner) => corner.split(['\\', '/']).next().and_then(axis_named),
        None => (may_guess && top[0] == (width - 1) as f64).then_some(1),
    };
    let labels = match down {
        Some(0) if has_both => Some(["x", "y"]),
        Some(_) if has_both => Some(["y", "x"]),
        _ => None,
    };
    let mut first = [0, 0];
    if let Some([down, across]) = labels {
        first = [1, 1];
        let lines = [(across, &top), (down, &left)];
        contents.arrays.extend(lines.map(|(name, line)| Array::line(name, line[1..].to_vec())));
        contents
            .notes
            .push(Note::Other(format!("the first row and column are {across} and {down}")));
    } else if may_guess && options.variable_count() == 1 && counts_up(&top) && top[0] == 0.0 {
        let line = rows.lines.of(frame.start);
        return Err(format!(
            "line {line} counts 0, 1, 2, …, as column numbers do; remove it, or give --layout matrix if it is data"
        ));
    } else if may_guess && counts_up(&left) {
        // No field that converges counts the rows of every mesh, and that in one column alone.
        if is_evenly_spaced(&values.column(1).to_vec()) {
            return Err("its first column counts the rows; remove it, or give --layout matrix if it is data".into());
        }
        first = [0, 1];
        contents.notes.push(Note::LeftOut("the first column counts the rows".into()));
    } else if may_guess
        && [&top, &left].iter().any(|labels| is_evenly_spaced(&labels[1..]))
        && !is_evenly_spaced(&values.row(2).to_vec()[1..])
        && !is_evenly_spaced(&values.column(2).to_vec()[1..])
    {
        return Err("its first row or column is evenly spaced, as coordinates are. Give --layout matrix if it is data, or --layout table if each line is a cell; else remove it".into());
    }
    require_numbers(rows, first[1]..width, frame.start + first[0]..frame.end)?;
    values = values.slice_move(s![first[0].., first[1]..]);
    let is_flat = options.shape.is_some()
        || (rows.sizes.len() > 1 && rows.sizes != [height, width] && rows.sizes != [width, height]);
    let field: Values = match values.dim() {
        _ if is_flat => ndarray::ArcArray::from_iter(values.iter().copied()).into_dyn(),
        (1, _) => values.index_axis_move(Axis(0), 0).into_dyn(),
        _ => values.into_dyn(),
    };
    let axes = labels.as_slice().as_flattened();
    let axes = if is_flat { &[] } else { axes };
    contents.arrays.push(Array::holding("", field).with_axes(axes));
    contents.format = "matrix".into();
    Ok(())
}
