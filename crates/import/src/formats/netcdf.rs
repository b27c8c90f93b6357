//! Classic NetCDF. A NetCDF-4 file is an HDF5 file, and is read as one.

use std::rc::Rc;

use netcdf_reader::{NcAttribute, NcFile, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable};

use super::cf;
use super::format::Format;
use super::hierarchy::{Attributes, Hierarchy, Value, Variable};
use crate::contents::{Array, Contents, Dimension, Input, Layer, Values};
use crate::guard::{Budget, damaged, guarded};
use crate::numbers::{Kind, NumberType};

const LONGEST_TEXT: u64 = 4096;

pub const FORMAT: Format = Format {
    extensions: &["nc", "nc4", "cdf", "netcdf"],
    recognises: |start, _| matches!(start, [b'C', b'D', b'F', 1 | 2 | 5, ..]),
    read: |input| guarded(|| read(input)).map(Some),
    is_generic: false,
};

fn read(input: &Input) -> Result<Contents, String> {
    let file = Rc::new(NcFile::open(input.path).map_err(damaged)?);
    let root = file.root_group().map_err(damaged)?;
    let mut hierarchy = Hierarchy {
        groups: vec![(String::new(), attributes(&root.attributes))],
        variables: root.variables.iter().map(|own| variable(&file, own, input.budget)).collect(),
        contents: Contents::new("NetCDF", Vec::new()),
    };
    cf::apply(&mut hierarchy, true);
    Ok(hierarchy.into_contents())
}

fn attributes(all: &[NcAttribute]) -> Attributes {
    let value = |own: &NcAttribute| match own.value.as_string() {
        Some(text) => Value::Texts(vec![text]),
        None => own.value.as_f64_vec().map_or(Value::Other, Value::Numbers),
    };
    Attributes(all.iter().map(|own| (own.name.clone(), value(own))).collect())
}

fn variable(file: &Rc<NcFile>, own: &NcVariable, budget: Budget) -> Variable {
    let name = own.name();
    let texts = (*own.dtype() == NcType::Char).then(|| {
        let is_short = own.num_elements().is_ok_and(|count| count < LONGEST_TEXT);
        is_short.then(|| file.read_variable_as_strings(name).ok()).flatten().unwrap_or_default()
    });
    let dimension = |name: &str| {
        // A coordinate has the name of its dimension. One of text has a further axis, for its letters.
        let is_coordinate = |own: &NcVariable| {
            own.dimensions().first().is_some_and(|first| first.name == name)
                && own.dimensions().len() == 1 + usize::from(*own.dtype() == NcType::Char)
        };
        let coordinate = file.variable(name).is_ok_and(is_coordinate).then(|| name.into());
        Dimension { coordinate, ..Dimension::named(name) }
    };
    let dimensions = own.dimensions().iter().map(|own| dimension(&own.name)).collect();
    let shape: Vec<usize> = own.shape().iter().map(|&size| size as usize).collect();
    let file = file.clone();
    let path = name.to_string();
    let sizes = shape.clone();
    let mut array = Array::by_layers(name, &shape, move |layer| {
        guarded(|| load(&file, &path, &sizes, layer, budget))
    });
    array.dimensions = dimensions;
    Variable { array, attributes: attributes(&own.attributes), stored: stored(own.dtype()), texts }
}

fn stored(kind: &NcType) -> Option<NumberType> {
    let (kind, bytes) = match kind {
        NcType::Float => (Kind::Float, 4),
        NcType::Double => (Kind::Float, 8),
        NcType::Byte => (Kind::Signed, 1),
        NcType::Short => (Kind::Signed, 2),
        NcType::Int => (Kind::Signed, 4),
        NcType::Int64 => (Kind::Signed, 8),
        NcType::UByte => (Kind::Unsigned, 1),
        NcType::UShort => (Kind::Unsigned, 2),
        NcType::UInt => (Kind::Unsigned, 4),
        NcType::UInt64 => (Kind::Unsigned, 8),
        _ => return None,
    };
    NumberType::new(kind, bytes, true)
}

fn load(
    file: &NcFile,
    path: &str,
    shape: &[usize],
    layer: Option<Layer>,
    budget: Budget,
) -> Result<Values, String> {
    let mut sizes = shape.to_vec();
    let mut selection = NcSliceInfo::all(shape.len());
    if let Some(Layer { axis, index }) = layer {
        sizes[axis] = 1;
        selection.selections[axis] = NcSliceInfoElem::Index(index as u64);
    }
    budget.count(&sizes)?;
    let values = match layer {
        Some(_) => file.read_variable_slice_as_f64(path, &selection),
        None => file.read_variable_as_f64(path),
    };
    Ok(values.map_err(damaged)?.into_shared())
}
