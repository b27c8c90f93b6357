//! The values of a dataset or an attribute.

use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, H5Type, SliceInfo, SliceInfoElem};

use super::chunks::GrowableChunks;
use super::files::Files;
use crate::contents::{Layer, Values};
use crate::formats::hierarchy::{Attributes, Value};
use crate::guard::damaged;
use crate::numbers::{Kind, NumberType};

const MOST_TEXTS: u64 = 4096;

pub fn number_type(kind: &Datatype) -> Option<NumberType> {
    let (kind, size, order) = match *kind {
        Datatype::FloatingPoint { size, byte_order } => (Kind::Float, size, byte_order),
        Datatype::FixedPoint { size, signed: true, byte_order } => (Kind::Signed, size, byte_order),
        Datatype::FixedPoint { size, byte_order, .. } => (Kind::Unsigned, size, byte_order),
        _ => return None,
    };
    NumberType::new(kind, size.into(), order == ByteOrder::BigEndian)
}

pub fn attributes(all: &[Attribute]) -> Attributes {
    let value = |own: &Attribute| match number_type(&own.datatype) {
        Some(numbers) => {
            let mut values = Vec::new();
            numbers.decode(&own.raw_data, &mut values);
            Value::Numbers(values)
        }
        None => own.read_strings().map_or(Value::Other, Value::Texts),
    };
    Attributes(all.iter().map(|own| (own.name.clone(), value(own))).collect())
}

pub fn shape(dataset: &Dataset) -> Vec<usize> {
    dataset.shape().iter().map(|&size| size as usize).collect()
}

/// None unless it holds text.
pub fn texts(dataset: &Dataset) -> Option<Vec<String>> {
    let Datatype::String { .. } = dataset.dtype() else { return None };
    let is_short = dataset.num_elements().is_ok_and(|count| count < MOST_TEXTS);
    let texts = is_short.then(|| dataset.read_strings().ok()).flatten().unwrap_or_default();
    // NetCDF keeps a name as a row of letters.
    Some(match shape(dataset)[..] {
        [_, width] if width > 0 && texts.iter().all(|text| text.len() <= 1) => {
            texts.chunks(width).map(<[String]>::concat).collect()
        }
        _ => texts,
    })
}

pub fn load(dataset: &Dataset, layer: Option<Layer>, files: &Files) -> Result<Values, String> {
    let mut sizes = shape(dataset);
    for layer in layer.iter() {
        sizes[layer.axis] = 1;
    }
    files.budget().count(&sizes)?;
    let numbers = number_type(dataset.dtype())
        .ok_or("kconv does not read values of its type; store them as f32 or f64")?;
    if let Some(chunks) = GrowableChunks::of(dataset, files)? {
        return chunks.read(numbers, layer, files.budget());
    }
    let values = match (numbers.kind, numbers.bytes) {
        (Kind::Float, 4) => typed::<f32>(dataset, layer)?.mapv(f64::from),
        (Kind::Float, _) => typed::<f64>(dataset, layer)?,
        _ => typed::<Integer>(dataset, layer)?.mapv(|Integer(value)| value),
    };
    Ok(values.into_shared())
}

/// Of any size and sign. A type for each would compile the library's readers eight times.
#[derive(Clone)]
struct Integer(f64);

impl H5Type for Integer {
    fn hdf5_type() -> Datatype {
        i64::hdf5_type()
    }

    fn element_size(kind: &Datatype) -> usize {
        number_type(kind).map_or(1, |numbers| numbers.bytes)
    }

    fn from_bytes(bytes: &[u8], kind: &Datatype) -> hdf5_reader::error::Result<Self> {
        let mut values = Vec::new();
        if let Some(numbers) = number_type(kind) {
            numbers.decode(bytes, &mut values);
        }
        let first = values.first().map(|&value| Self(value));
        first
            .ok_or_else(|| hdf5_reader::error::Error::InvalidData("an integer is cut short".into()))
    }
}

fn typed<T: H5Type>(dataset: &Dataset, layer: Option<Layer>) -> Result<ndarray::ArrayD<T>, String> {
    let Some(Layer { axis, index }) = layer else {
        return dataset.read_array().map_err(damaged);
    };
    let mut selection = SliceInfo::all(dataset.ndim());
    selection.selections[axis] = SliceInfoElem::Index(index as u64);
    dataset.read_slice(&selection).map_err(damaged)
}
