//! HDF5: plain, as PyClaw writes it, and inside a MATLAB 7.3 file.

use std::collections::HashSet;

use hdf5_reader::group::Group;
use hdf5_reader::{
    Attribute, Dataset, Datatype, FilterRegistry, H5Type, Hdf5File, OpenOptions, SliceInfo,
    SliceInfoElem,
};
use kconv_core::mesh::{AXIS_NAMES, uniform_edges};

use super::format::Format;
use super::lzf;
use crate::contents::{Array, Contents, Input, Layer, Values};
use crate::guard::{Budget, damaged, guarded};
use crate::names::is_time;

pub const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
const LZF_FILTER: u16 = 32000;
const DEEPEST_GROUP: usize = 16;

pub const FORMAT: Format = Format {
    extensions: &["h5", "hdf5", "hdf", "he5"],
    recognises: |start, _| {
        [0, 512, 1024, 2048]
            .iter()
            .any(|&at| start.get(at..).is_some_and(|rest| rest.starts_with(SIGNATURE)))
    },
    read: |input| read(input).map(Some),
    is_generic: false,
};

/// The most that a library may decode at once.
pub fn byte_limit(budget: Budget) -> usize {
    (1e4 * (budget.file_bytes as f64 + 1e3)).min(0.5 * budget.memory.unwrap_or(f64::INFINITY))
        as usize
}

pub fn read(input: &Input) -> Result<Contents, String> {
    let (limit, mut filters) = (byte_limit(input.budget), FilterRegistry::new());
    let unpack = move |_: &_, data: &[u8], _| {
        lzf::decompress(data, limit)
            .ok_or_else(|| std::io::Error::other("an LZF chunk makes no sense").into())
    };
    filters.register(LZF_FILTER, Box::new(unpack));
    let options = OpenOptions::default().with_chunk_cache_bytes(0).with_filter_registry(filters);
    let options = options.with_max_chunk_bytes(limit).with_max_read_bytes(limit);
    let mut walker = Walker {
        contents: Contents::new("HDF5", Vec::new()),
        seen: HashSet::new(),
        budget: input.budget,
        patches: 0,
    };
    guarded(|| {
        let file = Hdf5File::open_with_options(input.path, options).map_err(damaged)?;
        walker.visit(&file.root_group().map_err(damaged)?, "")
    })?;
    Ok(walker.contents)
}

struct Walker {
    contents: Contents,
    /// Groups may be linked in a ring.
    seen: HashSet<u64>,
    budget: Budget,
    patches: usize,
}

impl Walker {
    fn visit(&mut self, group: &Group, prefix: &str) -> Result<(), String> {
        if !self.seen.insert(group.address()) || prefix.matches('/').count() > DEEPEST_GROUP {
            return Ok(());
        }
        let attributes = group.attributes().map_err(damaged)?;
        self.note(&attributes, prefix);
        let patch_axes = self.pyclaw_patch(&attributes, prefix)?;
        let (groups, datasets) = group.members().map_err(damaged)?;
        for dataset in datasets {
            self.note(&dataset.attributes(), prefix);
            if matches!(dataset.dtype(), Datatype::String { .. }) {
                let texts = dataset
                    .num_elements()
                    .is_ok_and(|count| count < 100)
                    .then(|| dataset.read_strings());
                self.contents.remarks +=
                    &(texts.and_then(Result::ok).unwrap_or_default().join(" ") + "\n");
                continue;
            }
            let name = format!("{prefix}{}", dataset.name().rsplit('/').next().unwrap_or_default());
            let shape: Vec<usize> = dataset.shape().iter().map(|&size| size as usize).collect();
            let budget = self.budget;
            let array = Array::by_layers(&name, &shape, move |layer| {
                guarded(|| load(&dataset, layer, budget))
            });
            self.contents.arrays.push(if patch_axes.len() == shape.len() {
                array.with_axes(&patch_axes)
            } else {
                array
            });
        }
        // MATLAB keeps the insides of its objects under names that start with #.
        for group in groups.iter().filter(|group| !group.name().starts_with('#')) {
            self.visit(
                group,
                &format!("{prefix}{}/", group.name().rsplit('/').next().unwrap_or_default()),
            )?;
        }
        Ok(())
    }

    /// Keeps a time as a scalar of its group, and lists of names as remarks.
    fn note(&mut self, attributes: &[Attribute], prefix: &str) {
        for attribute in attributes {
            if let (true, Ok(time)) = (is_time(&attribute.name), attribute.read_as_f64()) {
                self.contents
                    .arrays
                    .push(Array::line(&format!("{prefix}{}", attribute.name), vec![time]));
            } else if let Ok(texts) = attribute.read_strings() {
                self.contents.remarks += &(texts.join(" ") + "\n");
            }
        }
    }

    /// The axes of a patch's arrays; none if the group is no patch. Adds the cell edges.
    fn pyclaw_patch(
        &mut self,
        attributes: &[Attribute],
        prefix: &str,
    ) -> Result<Vec<&'static str>, String> {
        let find = |name: &str| attributes.iter().find(|attribute| attribute.name == name);
        let (Some(_), Some(Ok(dimensions))) =
            (find("num_eqn"), find("dimensions").map(Attribute::read_strings))
        else {
            return Ok(Vec::new());
        };
        self.patches += 1;
        if self.patches > 1 {
            return Err("it has several patches; adaptive meshes are not tensor products, and cannot be read".into());
        }
        self.contents.format = "PyClaw HDF5".into();
        for (dimension, name) in dimensions.iter().zip(AXIS_NAMES) {
            let number = |key: &str| {
                find(&format!("{dimension}.{key}"))
                    .and_then(|attribute| attribute.read_as_f64().ok())
            };
            let (Some(cells), Some(low), Some(high)) =
                (number("num_cells"), number("lower"), number("upper"))
            else {
                return Err(format!(
                    "the patch does not say where its dimension `{dimension}` lies"
                ));
            };
            let edges = uniform_edges([low, high], self.budget.count(&[cells as usize])?);
            self.contents.arrays.push(Array::line(&format!("{prefix}{name}"), edges));
        }
        Ok(["component"].into_iter().chain(AXIS_NAMES).take(1 + dimensions.len()).collect())
    }
}

fn load(dataset: &Dataset, layer: Option<Layer>, budget: Budget) -> Result<Values, String> {
    let mut sizes: Vec<usize> = dataset.shape().iter().map(|&size| size as usize).collect();
    layer.iter().for_each(|layer| sizes[layer.axis] = 1);
    budget.count(&sizes)?;
    fn typed<T: H5Type>(
        dataset: &Dataset,
        layer: Option<Layer>,
    ) -> Result<ndarray::ArrayD<T>, String> {
        let Some(Layer { axis, index }) = layer else {
            return dataset.read_array().map_err(damaged);
        };
        let mut selection = SliceInfo::all(dataset.ndim());
        selection.selections[axis] = SliceInfoElem::Index(index as u64);
        dataset.read_slice(&selection).map_err(damaged)
    }
    macro_rules! widened {
        ($type:ty) => {
            typed::<$type>(dataset, layer)?.mapv(|value| value as f64)
        };
    }
    let values = match *dataset.dtype() {
        Datatype::FloatingPoint { size: 8, .. } => typed::<f64>(dataset, layer)?,
        Datatype::FloatingPoint { size: 4, .. } => widened!(f32),
        Datatype::FixedPoint { size: 8, signed: true, .. } => widened!(i64),
        Datatype::FixedPoint { size: 4, signed: true, .. } => widened!(i32),
        _ => return Err("kconv does not read values of its type; store them as f32 or f64".into()),
    };
    Ok(values.into_shared())
}
