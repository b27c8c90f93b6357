//! NetCDF 3 and 4. Packed values are unpacked, and missing ones become NaN.

use std::rc::Rc;

use netcdf_reader::{NcFile, NcGroup, NcOpenOptions, NcSliceInfo, NcSliceInfoElem, NcType};

use super::format::Format;
use super::hdf5;
use crate::contents::{Array, Contents, Input, Layer, Values, extension};
use crate::guard::{Budget, damaged, guarded};
use crate::names::is_time;

const EXTENSIONS: &[&str] = &["nc", "nc4", "cdf", "netcdf"];
/// What the library leaves in a float that was never written, unless the file names its own.
const DEFAULT_FILL: f64 = 9.969209968386869e36;

pub const FORMAT: Format = Format {
    extensions: EXTENSIONS,
    recognises: |start, input| {
        matches!(start, [b'C', b'D', b'F', 1 | 2 | 5, ..])
            || (start.starts_with(hdf5::SIGNATURE)
                && EXTENSIONS.contains(&extension(input.path).as_str()))
    },
    read: |input| guarded(|| read(input)).map(Some),
    is_generic: false,
};

fn read(input: &Input) -> Result<Contents, String> {
    let limit = hdf5::byte_limit(input.budget);
    let options = NcOpenOptions {
        chunk_cache_bytes: 0,
        max_chunk_bytes: limit,
        max_read_bytes: limit,
        ..Default::default()
    };
    let file = Rc::new(NcFile::open_with_options(input.path, options).map_err(damaged)?);
    let mut contents = Contents::new("NetCDF", Vec::new());
    add_group(&file, file.root_group().map_err(damaged)?, "", input.budget, &mut contents);
    Ok(contents)
}

fn add_group(
    file: &Rc<NcFile>,
    group: &NcGroup,
    prefix: &str,
    budget: Budget,
    contents: &mut Contents,
) {
    for attribute in &group.attributes {
        if let (true, Some(time)) = (is_time(&attribute.name), attribute.value.as_f64()) {
            contents.arrays.push(Array::line(&format!("{prefix}{}", attribute.name), vec![time]));
        }
        contents.remarks.extend(attribute.value.as_string().map(|text| text + "\n"));
    }
    for variable in &group.variables {
        let name = format!("{prefix}{}", variable.name());
        let shape: Vec<usize> = variable.shape().iter().map(|&size| size as usize).collect();
        if matches!(variable.dtype(), NcType::Char | NcType::String) {
            let is_short = variable.num_elements().is_ok_and(|count| count < 4096);
            let texts = is_short.then(|| file.read_variable_as_strings(&name).ok()).flatten();
            contents.remarks += &(texts.unwrap_or_default().join(" ") + "\n");
            continue;
        }
        let (file, path, sizes) = (file.clone(), name.clone(), shape.clone());
        let array = Array::by_layers(&name, &shape, move |layer| {
            guarded(|| load(&file, &path, &sizes, layer, budget))
        });
        let axes: Vec<&str> =
            variable.dimensions().iter().map(|dimension| dimension.name.as_str()).collect();
        contents.arrays.push(array.with_axes(&axes));
    }
    for inner in &group.groups {
        add_group(file, inner, &format!("{prefix}{}/", inner.name), budget, contents);
    }
}

fn load(
    file: &NcFile,
    path: &str,
    shape: &[usize],
    layer: Option<Layer>,
    budget: Budget,
) -> Result<Values, String> {
    let (mut sizes, mut selection) = (shape.to_vec(), NcSliceInfo::all(shape.len()));
    if let Some(Layer { axis, index }) = layer {
        (sizes[axis], selection.selections[axis]) = (1, NcSliceInfoElem::Index(index as u64));
    }
    budget.count(&sizes)?;
    let values = match layer {
        Some(_) => file.read_variable_slice_unpacked_masked(path, &selection),
        None => file.read_variable_unpacked_masked(path),
    };
    Ok(values
        .map_err(damaged)?
        .mapv_into(|value| if value == DEFAULT_FILL { f64::NAN } else { value })
        .into_shared())
}
