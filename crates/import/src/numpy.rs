//! .npy and .npz files.

use std::io::{Cursor, Read};

use kconv_core::mesh::AXIS_NAMES;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::array::{Array, stacked};
use crate::coordinates::{axis_named, edges_from_centres};
use crate::data::Data;
use crate::options::{AxisOrder, Options};

/// Refuses a header that the parser would overflow or recurse too deeply on.
fn check_header(bytes: &[u8]) -> Result<(), String> {
    let (start, length) = match bytes {
        [0x93, b'N', b'U', b'M', b'P', b'Y', 1, _, a, b, ..] => {
            (10, usize::from(u16::from_le_bytes([*a, *b])))
        }
        [0x93, b'N', b'U', b'M', b'P', b'Y', _, _, a, b, c, d, ..] => {
            (12, u32::from_le_bytes([*a, *b, *c, *d]) as usize)
        }
        _ => return Err("this is not a .npy file, or it is truncated".into()),
    };
    let header = bytes[start..].get(..length).ok_or("the file is truncated within its header")?;
    let sizes = header
        .split(|byte| !byte.is_ascii_digit())
        .filter_map(|digits| std::str::from_utf8(digits).ok()?.parse::<f64>().ok());
    if header.iter().filter(|byte| b"([{".contains(byte)).count() > 2 {
        Err("the array has named fields or a damaged header; store plain f32 or f64 values".into())
    } else if sizes.map(|size| size.max(1.0)).product::<f64>() > 1e17 {
        Err("the header claims an impossibly large array".into())
    } else {
        Ok(())
    }
}

pub fn read_npy(mut bytes: &[u8]) -> Result<Array, String> {
    check_header(bytes)?;
    let header = NpyHeader::from_reader(&mut bytes)
        .map_err(|error| format!("the .npy header is damaged: {error}"))?;
    let wrong_type =
        || format!("the values have type {}; store them as f32 or f64", header.dtype().descr());
    let DType::Plain(kind) = header.dtype() else { return Err(wrong_type()) };
    let is_big = kind.endianness() == Endianness::Big;
    macro_rules! decoder {
        ($type:ty) => {
            |bytes: &[u8], is_big| {
                let bytes = bytes.try_into().unwrap_or_default();
                (if is_big { <$type>::from_be_bytes(bytes) } else { <$type>::from_le_bytes(bytes) })
                    as f64
            }
        };
    }
    let decode: fn(&[u8], bool) -> f64 = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 8) => decoder!(f64),
        (TypeChar::Float, 4) => decoder!(f32),
        (TypeChar::Int, 8) => decoder!(i64),
        (TypeChar::Int, 4) => decoder!(i32),
        _ => return Err(wrong_type()),
    };
    let (shape, width): (Vec<usize>, _) =
        (header.shape().iter().map(|&size| size as usize).collect(), kind.size_field() as usize);
    let (expected, found) = (shape.iter().product::<usize>() * width, bytes.len());
    if found != expected {
        let fault = if found < expected { "is truncated" } else { "holds more than one array" };
        return Err(format!(
            "the file {fault}: its header promises {expected} bytes of values, and {found} follow"
        ));
    }
    let values = bytes.chunks_exact(width).map(|bytes| decode(bytes, is_big)).collect();
    Ok(Array { shape, values, is_fortran: header.order() == Order::Fortran })
}

/// Takes one array for each variable by name, or else the only field there is. Arrays named x, y
/// and z give the cells' centres or edges.
pub fn read_npz(bytes: &[u8], options: &Options) -> Result<Data, String> {
    let damaged = |error: &dyn std::fmt::Display| {
        format!("the .npz archive is truncated or damaged: {error}")
    };
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    let (mut fields, mut coordinates, mut time) = (Vec::new(), [None, None, None], None);
    for index in 0..archive.len() {
        let (mut entry, mut bytes) =
            (archive.by_index(index).map_err(|error| damaged(&error))?, Vec::new());
        let name = String::from_utf8_lossy(entry.name_raw()).trim_end_matches(".npy").to_string();
        entry.read_to_end(&mut bytes).map_err(|error| damaged(&error))?;
        let is_wanted =
            options.variables.iter().any(|variable| variable.eq_ignore_ascii_case(&name));
        match (read_npy(&bytes), axis_named(&name).filter(|_| !is_wanted)) {
            (Ok(array), Some(axis)) => coordinates[axis] = Some(array),
            (Ok(array), None) if array.values.len() > 1 || is_wanted => fields.push((name, array)),
            (Ok(array), None) if ["t", "time"].contains(&name.as_str()) => {
                time = array.values.first().copied()
            }
            (Err(cause), axis) if is_wanted || axis.is_some() => {
                return Err(format!("array `{name}`: {cause}"));
            }
            // Settings and labels often travel with the fields.
            _ => {}
        }
    }

    let names = fields.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ");
    let position = |variable: &String| {
        let exact = fields.iter().position(|(name, _)| name == variable);
        exact.or_else(|| fields.iter().position(|(name, _)| name.eq_ignore_ascii_case(variable)))
    };
    let chosen: Option<Vec<usize>> = options.variables.iter().map(position).collect();
    let order = options.axis_order.clone().or_else(|| {
        order_from(&coordinates, &fields.get(*chosen.as_ref()?.first().unwrap_or(&0))?.1)
    });
    let mut data = match chosen.filter(|chosen| !chosen.is_empty()) {
        Some(chosen) => {
            let mut all: Option<Data> = None;
            for (name, array) in chosen.into_iter().map(|index| &fields[index]) {
                let one = array.clone().arrange(false, order.as_ref(), ".npz")?;
                match &mut all {
                    Some(all) if all.cells != one.cells => {
                        return Err(format!("array `{name}` differs in shape from the one before"));
                    }
                    Some(all) => all.values.extend(one.values),
                    None => all = Some(one),
                }
            }
            all.ok_or("the archive holds no field")?
        }
        None if fields.len() == 1 => stacked(
            fields.remove(0).1,
            &Options { axis_order: order.clone(), ..options.clone() },
            ".npz",
        )?,
        None if fields.is_empty() => {
            return Err("the archive holds no field of f32 or f64 values".into());
        }
        None => {
            return Err(format!(
                "the archive holds the arrays {names}; name those to analyse with --variables"
            ));
        }
    };
    data.time = time;
    if coordinates.iter().any(Option::is_some) {
        let edges =
            |axis: usize| axis_edges(coordinates[axis].as_ref(), axis, data.cells[axis], options);
        data.edges = Some((0..data.cells.len()).map(edges).collect::<Result<_, _>>()?);
    }
    Ok(data)
}

/// The axis of an array along which it changes, and its values along that axis.
fn varying_line(array: &Array) -> Option<(usize, Vec<f64>)> {
    let strides = array.strides();
    let varies = |&axis: &usize| {
        array.shape[axis] > 1 && array.values.first() != array.values.get(strides[axis])
    };
    let axis = (0..strides.len()).find(varies)?;
    Some((axis, (0..array.shape[axis]).map(|index| array.values[index * strides[axis]]).collect()))
}

/// x comes first in the field if full coordinate arrays say so, or if only then the lengths fit.
fn order_from(coordinates: &[Option<Array>; 3], field: &Array) -> Option<AxisOrder> {
    let given: Vec<&Array> = coordinates.iter().map_while(Option::as_ref).collect();
    let sizes = field
        .shape
        .get(field.shape.len().checked_sub(given.len())?..)
        .filter(|sizes| sizes.len() > 1)?;
    let mut axes: Vec<usize> = (0..given.len()).collect();
    if given.iter().all(|array| array.shape.len() == given.len()) {
        let places: Vec<usize> =
            given.iter().map(|array| Some(varying_line(array)?.0)).collect::<Option<_>>()?;
        axes.sort_by_key(|&axis| places[axis]);
    } else {
        let fits =
            |(array, &size): (&&Array, &usize)| [size, size + 1].contains(&array.values.len());
        (given.iter().zip(sizes).all(fits) && !given.iter().rev().zip(sizes).all(fits))
            .then_some(())?;
    }
    Some(AxisOrder { axes, variables_at: 0 })
}

fn axis_edges(
    coordinate: Option<&Array>,
    axis: usize,
    cells: usize,
    options: &Options,
) -> Result<Vec<f64>, String> {
    let name = AXIS_NAMES[axis];
    let (_, line) = coordinate
        .and_then(varying_line)
        .ok_or(format!("the archive has coordinates, but none that vary along {name}"))?;
    if !line.windows(2).all(|pair| pair[0] < pair[1] && (pair[1] - pair[0]).is_finite()) {
        Err(format!("the coordinates `{name}` do not rise"))
    } else if line.len() == cells + 1 {
        Ok(line)
    } else if line.len() == cells {
        edges_from_centres(&line, axis, options)
    } else {
        Err(format!(
            "`{name}` has {} values, but the field has {cells} cells along {name}; is --axis-order right?",
            line.len()
        ))
    }
}
