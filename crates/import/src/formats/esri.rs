//! ESRI's ASCII grids, whose first line of values is the top row.

use std::collections::HashMap;

use kconv_text::lines::{Lines, first_word};
use kconv_text::number::{number, push_numbers};

use super::format::Format;
use crate::contents::{Array, Contents, Input, open_at, shaped};

pub const FORMAT: Format = Format {
    extensions: &[],
    recognises: |start, _| ["ncols", "nrows"].contains(&first_word(start).as_str()),
    read,
    is_generic: true,
};

fn read(input: &Input) -> Result<Option<Contents>, String> {
    let mut lines = Lines::of(open_at(input.path, 0)?)?;
    let mut header = HashMap::new();
    let mut values = Vec::new();
    while lines.advance()? {
        match lines.text.trim().split_once(char::is_whitespace) {
            Some((key, value)) if values.is_empty() && number(key).is_none() => {
                _ = header.insert(key.to_lowercase(), number(value))
            }
            _ => push_numbers(&lines.text, &mut values)
                .map_err(|cause| format!("line {}: {cause}", lines.number))?,
        }
    }
    let value = |key: &str| header.get(key).copied().flatten();
    let needed = |key: &str| value(key).ok_or_else(|| format!("the grid's header lacks `{key}`"));
    let shape = [needed("nrows")? as usize, needed("ncols")? as usize];
    input.budget.count(&shape)?;
    let missing = value("nodata_value");
    for value in values.iter_mut().filter(|value| Some(**value) == missing) {
        *value = f64::NAN;
    }
    let mut field = shaped(&shape, false, values)?;
    field.invert_axis(ndarray::Axis(0));
    let mut arrays = vec![Array::holding("", field).with_axes(&["y", "x"])];
    for (name, cells) in [("x", shape[1]), ("y", shape[0])] {
        let width = value(&format!("d{name}")).map_or_else(|| needed("cellsize"), Ok)?;
        let low = value(&format!("{name}llcenter")).map_or_else(
            || needed(&format!("{name}llcorner")),
            |centre| Ok(centre - 0.5 * width),
        )?;
        arrays.push(Array::line(name, (0..=cells).map(|edge| low + edge as f64 * width).collect()));
    }
    Ok(Some(Contents::new("ESRI grid", arrays)))
}
