//! The numbers of an XDMF `DataItem`: in the XML itself, in an HDF5 file, or as bare binary.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use kconv_text::excerpt;
use kconv_text::number::push_numbers;
use ndarray::{Axis, Slice};
use roxmltree::Node;

use super::pointer::{Tree, is};
use crate::contents::{Array, Input, open_at, shaped};
use crate::formats::hdf5;
use crate::guard::Budget;
use crate::numbers::{Kind, NumberType};
use crate::precision::Precision;

/// The file that an item names, and the dataset in it.
pub fn place<'a>(item: Node<'a, '_>, xdmf: &Path) -> Option<(PathBuf, &'a str)> {
    let text = item.text().filter(|_| item.has_tag_name("DataItem"))?.trim();
    let (file, dataset) = match item.attribute("Format")?.to_uppercase().as_str() {
        "HDF" => text.rsplit_once(":/").or(text.rsplit_once(':'))?,
        "BINARY" => (text, ""),
        _ => return None,
    };
    let named = xdmf.with_file_name(file.trim().replace('\\', "/"));
    // A run that was moved keeps the paths of its old place.
    let beside = xdmf.with_file_name(named.file_name()?);
    Some((if named.is_file() { named } else { beside }, dataset.trim_start_matches('/')))
}

/// Slowest first.
pub fn sizes(text: &str) -> Result<Vec<usize>, String> {
    let sizes: Option<Vec<usize>> = text.split_whitespace().map(|size| size.parse().ok()).collect();
    sizes
        .filter(|own| (1..=6).contains(&own.len()))
        .ok_or(format!("`{}` are no dimensions", excerpt(text, 60)))
}

pub struct Data<'a> {
    input: &'a Input<'a>,
    tree: &'a Tree,
    /// Each with its datasets.
    files: HashMap<PathBuf, HashMap<String, Array>>,
    /// With the bytes of the files that were opened.
    pub budget: Budget,
    pub precision: Precision,
}

impl<'a> Data<'a> {
    pub fn new(input: &'a Input<'a>, tree: &'a Tree) -> Self {
        Self {
            input,
            tree,
            files: HashMap::new(),
            budget: input.budget,
            precision: Precision::default(),
        }
    }

    pub fn numbers(&mut self, item: Node<'a, 'a>) -> Result<Vec<f64>, String> {
        Ok(self.array(item)?.load(None)?.iter().copied().collect())
    }

    /// Named as its dataset, if it is one.
    pub fn array(&mut self, item: Node<'a, 'a>) -> Result<Array, String> {
        let kind = item.attribute("ItemType").or(item.attribute("Type")).unwrap_or_default();
        if !kind.eq_ignore_ascii_case("HyperSlab") {
            return self.plain(item);
        }
        let [choice, whole] = self.tree.children(item, "DataItem")?[..] else {
            return Err("a hyperslab needs two items".into());
        };
        let choice: Vec<usize> =
            self.plain(choice)?.load(None)?.iter().map(|&own| own as usize).collect();
        let mut whole = self.plain(whole)?;
        let rank = whole.shape.len();
        // Along each axis: a start, a stride and a count.
        let slice = |axis: usize| {
            let [start, stride, count] = [0, 1, 2].map(|row| choice[row * rank + axis]);
            let last = count.checked_sub(1)?.checked_mul(stride)?.checked_add(start)?;
            let fits = last < whole.shape[axis] && (1..=whole.shape[axis]).contains(&stride);
            fits.then(|| Slice::from(start..=last).step_by(stride as isize))
        };
        let slices: Option<Vec<Slice>> =
            (choice.len() == 3 * rank).then(|| (0..rank).map(slice).collect()).flatten();
        let slices = slices.ok_or("a hyperslab does not fit its array")?;
        whole.name.clear();
        Ok(whole.reshaped(choice[2 * rank..].into(), move |mut values| {
            for (axis, &slice) in slices.iter().enumerate() {
                values.slice_axis_inplace(Axis(axis), slice);
            }
            Ok(values)
        }))
    }

    fn plain(&mut self, item: Node<'a, 'a>) -> Result<Array, String> {
        if let Some(kind) = item.attribute("ItemType").filter(|_| !is(item, "ItemType", "Uniform"))
        {
            return Err(format!(
                "it is an XDMF `{}`, which kconv does not evaluate",
                excerpt(kind, 40)
            ));
        }
        let shape = sizes(item.attribute("Dimensions").unwrap_or_default())?;
        let Some((path, dataset)) = place(item, self.input.path) else {
            let mut values = Vec::new();
            push_numbers(item.text().unwrap_or_default(), &mut values)?;
            self.precision.is_printed |=
                values.iter().any(|value| value.fract() != 0.0) && values.len() > 9;
            return Ok(Array::holding("", shaped(&shape, false, values)?));
        };
        let file_bytes = path.metadata().ok().filter(|own| own.is_file()).map(|own| own.len());
        let file_bytes = file_bytes.ok_or_else(|| format!("{} is missing", path.display()))?;
        let budget = Budget { file_bytes, ..self.input.budget };
        self.budget.file_bytes = self.budget.file_bytes.max(file_bytes);
        let count = budget.count(&shape)?;
        if is(item, "Format", "Binary") {
            return self.binary(item, path, shape, budget);
        }
        let datasets = match self.files.entry(path.clone()) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let file = hdf5::hierarchy(&Input { path: &path, budget, ..*self.input });
                let file = file.map_err(|cause| format!("{}: {cause}", path.display()))?;
                self.precision.has_singles |= file.has_singles();
                entry.insert(
                    file.variables
                        .into_iter()
                        .map(|own| (own.array.name.clone(), own.array))
                        .collect(),
                )
            }
        };
        let array = datasets.get(dataset).filter(|array| array.count() == count).cloned();
        let array = array.ok_or_else(|| {
            format!("{} has no `{}` with {count} values", path.display(), excerpt(dataset, 80))
        })?;
        Ok(array.reshaped(shape.clone(), move |values| {
            shaped(&shape, false, values.iter().copied().collect())
        }))
    }

    fn binary(
        &mut self,
        item: Node,
        path: PathBuf,
        shape: Vec<usize>,
        budget: Budget,
    ) -> Result<Array, String> {
        let number = |name: &str, default: u64| {
            item.attribute(name).map_or(Some(default), |own| own.trim().parse().ok())
        };
        let (kind, bytes) = match item.attribute("NumberType").or(item.attribute("DataType")) {
            None | Some("Float") => (Kind::Float, number("Precision", 4)),
            Some("Int") => (Kind::Signed, number("Precision", 4)),
            Some("UInt") => (Kind::Unsigned, number("Precision", 4)),
            Some(_) => (Kind::Float, None),
        };
        let numbers = bytes
            .and_then(|bytes| NumberType::new(kind, bytes as usize, is(item, "Endian", "Big")));
        let (numbers, start) =
            numbers.zip(number("Seek", 0)).ok_or("kconv does not read its type of numbers")?;
        self.precision.has_singles |= numbers.is_single();
        Ok(Array::lazy("", &shape.clone(), move || {
            let mut values = budget.room(&shape)?;
            numbers.read(&mut open_at(&path, start)?, budget.count(&shape)?, &mut values)?;
            shaped(&shape, false, values)
        }))
    }
}
