//! MATLAB's .mat, of version 5 to 7 and of 7.3.

use std::io::{BufRead, Read};

use matfile::{MatFile, NumericData};

use super::format::Format;
use super::hdf5;
use crate::contents::{Array, Contents, Input, Values, cannot_read, open_at, shaped};
use crate::guard::guarded;

const HEADER_BYTES: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

pub const FORMAT: Format = Format {
    extensions: &["mat"],
    recognises: |start, _| start.starts_with(b"MATLAB "),
    read,
    is_generic: false,
};

fn read(input: &Input) -> Result<Option<Contents>, String> {
    let (mut file, mut header) = (open_at(input.path, 0)?, [0; HEADER_BYTES]);
    file.read_exact(&mut header).map_err(|_| "the file is truncated within its header")?;
    let mut contents = Contents { has_pages_last: true, ..Contents::new("MATLAB", Vec::new()) };
    if header.starts_with(b"MATLAB 7.3") {
        // HDF5 lists the axes the other way round.
        for array in hdf5::read(input)?.arrays {
            let (name, shape): (_, Vec<_>) =
                (array.name.clone(), array.shape.iter().rev().copied().collect());
            let load = move || Ok(as_vector_if_one(array.load(None)?.reversed_axes()));
            contents.arrays.push(Array::lazy(&name, &vector_shape(&shape), load));
        }
        return Ok(Some(contents));
    }
    let word = |bytes: [u8; 4]| {
        if &header[126..] == b"IM" { u32::from_le_bytes(bytes) } else { u32::from_be_bytes(bytes) }
    };
    // One variable at a time, since the library stops without a word at one that it cannot read.
    while !file.fill_buf().map_err(cannot_read)?.is_empty() {
        let mut tag = [[0; 4]; 2];
        file.read_exact(tag.as_flattened_mut()).map_err(|_| "the file is truncated")?;
        let [kind, length] = tag.map(word);
        if ![MATRIX, COMPRESSED].contains(&kind) || u64::from(length) > input.budget.file_bytes {
            return Err(
                "the file is truncated or damaged: a variable's header makes no sense".into()
            );
        }
        input.budget.count(&[length as usize / 8])?;
        let mut body = (&mut file).take(length.into());
        let parsed = guarded(|| {
            MatFile::parse(header.chain(tag.as_flattened()).chain(&mut body))
                .map_err(|_| "the file is damaged".into())
        })?;
        if body.limit() > 0 {
            return Err("the file is truncated".into());
        }
        match parsed.arrays().first() {
            Some(array) => contents.arrays.push(converted(array)?),
            None => contents.notes.push(
                "a variable that is no plain numeric array, or is damaged, is left out".into(),
            ),
        }
    }
    contents.notes.dedup();
    Ok(Some(contents))
}

/// MATLAB has no arrays of one axis.
fn vector_shape(shape: &[usize]) -> Vec<usize> {
    match *shape {
        [1, length] | [length, 1] => vec![length],
        _ => shape.into(),
    }
}

fn as_vector_if_one(values: Values) -> Values {
    match *values.shape() {
        [1, _] => values.index_axis_move(ndarray::Axis(0), 0),
        [_, 1] => values.index_axis_move(ndarray::Axis(1), 0),
        _ => values,
    }
}

fn converted(array: &matfile::Array) -> Result<Array, String> {
    let shape = vector_shape(array.size());
    let values = match array.data() {
        NumericData::Double { real, imag: None } => real.clone(),
        NumericData::Single { real, imag: None } => {
            real.iter().map(|&value| value.into()).collect()
        }
        NumericData::Int32 { real, imag: None } => real.iter().map(|&value| value.into()).collect(),
        NumericData::Int64 { real, imag: None } => real.iter().map(|&value| value as f64).collect(),
        _ => {
            return Ok(Array::unreadable(
                array.name(),
                &shape,
                "kconv does not read values of its type; store them as double".into(),
            ));
        }
    };
    Ok(Array::holding(array.name(), shaped(&shape, true, values)?))
}
