//! Bare binary numbers, and Fortran's unformatted records. The user gives the shape.

use std::io::Read;

use kconv_text::counted;
use kconv_text::lines::cannot_read;

use super::format::Format;
use crate::contents::{Array, Contents, Input, open_at};
use crate::note::Note;
use crate::numbers::NumberType;

pub const FORMAT: Format = Format {
    extensions: &["bin", "raw", "dbl", "flt", "f32", "f64", "unf"],
    recognises: |start, input| input.options.binary.is_some() || !kconv_text::lines::is_text(start),
    read,
    is_generic: true,
};

/// Where a run of numbers starts, and its length in bytes.
type Record = (u64, u64);

fn read(input: &Input) -> Result<Option<Contents>, String> {
    let Some(shape) = &input.options.shape else {
        return Err("it is neither text in UTF-8 nor a format that states its own shape; for bare or Fortran binary, give --shape, as in --shape n,n".into());
    };
    let mut contents = Contents::new("binary", Vec::new());
    let variables = input.options.variable_count();
    let mut records = vec![(0, input.budget.file_bytes)];
    if let Some(all) = fortran_records(input, false).or_else(|| fortran_records(input, true)) {
        let longest = all.iter().map(|record| record.1).max().unwrap_or(0);
        records = all.iter().copied().filter(|record| record.1 == longest).collect();
        contents.format = "Fortran binary".into();
        let shorter = counted((all.len() - records.len()) as u64, "shorter record");
        if all.len() > records.len() {
            contents.notes.push(Note::LeftOut(format!("{shorter} left out")));
        }
    }
    let numbers = input.options.binary.map_or_else(|| likely_type(input, records[0]), Ok)?;
    contents.notes.push(Note::Other(format!("numbers in {}", numbers.name())));
    contents.precision.has_singles = numbers.is_single();
    let each = records[0].1 as usize / numbers.bytes;
    let total = each * records.len();
    if records[0].1 % numbers.bytes as u64 != 0 || !total.is_multiple_of(variables) {
        return Err(format!(
            "its length does not fit {} in {}; check --variables and --binary",
            counted(variables as u64, "variable"),
            numbers.name()
        ));
    }
    // Four frames of n × n values must not pass for one of 2n × 2n.
    let sizes = shape.solve(total / variables)?;
    let pieces = sizes
        .iter()
        .flat_map(|&size| [size, size * variables, total / size, total / variables / size]);
    if ![total, total / variables, variables].contains(&each)
        && !pieces.clone().any(|piece| piece == each)
    {
        return Err(format!(
            "its {} records are neither the variables nor their rows; keep one frame in each file",
            records.len()
        ));
    }
    let mut values = input.budget.room(&[total])?;
    let mut file = open_at(input.path, 0)?;
    let mut position = 0;
    for (start, length) in records {
        file.seek_relative((start - position) as i64).map_err(cannot_read)?;
        numbers.read(&mut file, each, &mut values)?;
        position = start + length;
    }
    contents.arrays.push(Array::line("", values));
    Ok(Some(contents))
}

/// None unless the whole file is records, each between two copies of its length.
fn fortran_records(input: &Input, is_big_endian: bool) -> Option<Vec<Record>> {
    let mut file = open_at(input.path, 0).ok()?;
    let mut records = Vec::new();
    let mut position = 0;
    let length = |file: &mut dyn Read| {
        let mut bytes = [0; 4];
        file.read_exact(&mut bytes).ok()?;
        Some(u64::from(if is_big_endian {
            u32::from_be_bytes(bytes)
        } else {
            u32::from_le_bytes(bytes)
        }))
    };
    while position < input.budget.file_bytes {
        let bytes = length(&mut file).filter(|&bytes| bytes > 0)?;
        file.seek_relative(bytes as i64).ok()?;
        length(&mut file).filter(|&again| again == bytes)?;
        records.push((position + 4, bytes));
        position += bytes + 8;
    }
    Some(records)
}

/// Bytes that are read as the wrong type give wild sizes, or for round doubles a zero in every other single.
fn likely_type(input: &Input, (start, length): Record) -> Result<NumberType, String> {
    const PLACES: u64 = 16;
    let mut bytes = Vec::new();
    for place in 0..PLACES {
        let offset = length / 8 * place / PLACES * 8;
        open_at(input.path, start + offset)?
            .take(((length - offset) / 8 * 8).min(512))
            .read_to_end(&mut bytes)
            .map_err(cannot_read)?;
    }
    let is_likely = |numbers: &NumberType| {
        let mut values = Vec::new();
        numbers.decode(&bytes, &mut values);
        let tame = values
            .iter()
            .filter(|value| **value == 0.0 || (1e-20..1e20).contains(&value.abs()))
            .count();
        let is_half_empty = |first| values.iter().skip(first).step_by(2).all(|value| *value == 0.0);
        100 * tame >= 97 * values.len()
            && (numbers.bytes == 8 || !(is_half_empty(0) || is_half_empty(1)))
    };
    let [double, single, big_double, big_single] = NumberType::FLOATS;
    let likely: Vec<_> =
        [single, double, big_single, big_double].into_iter().filter(is_likely).collect();
    match likely[..] {
        [first, ..] if likely.iter().all(|other| other.is_big_endian == first.is_big_endian) => Ok(first),
        _ => Err("its bytes do not show what type its numbers have; give --binary f64, f32, f64be or f32be".into()),
    }
}
