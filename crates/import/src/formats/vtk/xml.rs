//! The structure of VTK's XML files.

use std::io::{BufRead, Read};
use std::rc::Rc;

use roxmltree::{Document, Node};

use super::grid::{Grid, name_components, not_a_tensor_product, require_upright, settle_fields};
use super::xml_data::Storage;
use crate::contents::{Array, Contents, Input, MOST_COMPONENTS, cannot_read, open_at};
use crate::names::is_time;
use crate::text::number::push_numbers;

/// The XML without its appended data, which need not be text, and where those start.
fn markup(input: &Input) -> Result<(String, u64), String> {
    const APPENDED: &[u8] = b"<AppendedData";
    let mut file = open_at(input.path, 0)?;
    let mut bytes = Vec::new();
    loop {
        let start = bytes.len();
        if file.read_until(b'>', &mut bytes).map_err(cannot_read)? == 0 {
            break;
        }
        let tag = bytes[start..]
            .iter()
            .rposition(|&byte| byte == b'<')
            .map_or(&[][..], |at| &bytes[start + at..]);
        if tag.starts_with(APPENDED) {
            let blanks = file.take(1000).skip_until(b'_').map_err(cannot_read)?;
            let data_start = (bytes.len() + blanks) as u64;
            return Ok((
                String::from_utf8_lossy(&bytes).into_owned() + "</AppendedData></VTKFile>",
                data_start,
            ));
        }
    }
    Ok((String::from_utf8(bytes).map_err(|_| "the file is damaged: it is not text")?, 0))
}

fn numbers<const N: usize>(node: Node, attribute: &str) -> Result<Option<[f64; N]>, String> {
    let parse = |text: &str| {
        let mut values = Vec::new();
        push_numbers(text, &mut values)?;
        values.try_into().map_err(|_| format!("its {attribute} does not have {N} numbers"))
    };
    node.attribute(attribute).map(parse).transpose()
}

fn children<'a>(node: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

fn arrays_in<'a>(node: Node<'a, 'a>, block: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    let holds_numbers = |array: &Node| !matches!(array.attribute("type"), Some("String" | "Bit"));
    children(node, block).flat_map(|block| children(block, "DataArray")).filter(holds_numbers)
}

pub fn read(input: &Input) -> Result<Contents, String> {
    input.budget.count(&[input.budget.file_bytes as usize / 16])?;
    let (text, appended_start) = markup(input)?;
    let text = Rc::new(text);
    let document = Document::parse(&text)
        .map_err(|error| format!("the file is truncated or damaged: {error}"))?;
    let root = document.root_element();
    let kind = root.attribute("type").unwrap_or_default();
    if !["ImageData", "RectilinearGrid", "StructuredGrid"].contains(&kind) {
        return Err(not_a_tensor_product(kind));
    }
    let dataset = children(root, kind).next().ok_or_else(|| not_a_tensor_product(kind))?;
    if dataset.has_attribute("TimeValues") {
        return Err(
            "it holds several time steps, which kconv does not read; write a file for each".into(),
        );
    }
    let [piece] = children(dataset, "Piece").collect::<Vec<_>>()[..] else {
        return Err(not_a_tensor_product("grid of several pieces"));
    };
    let extent = numbers::<6>(piece, "Extent")?.ok_or("its piece has no Extent")?;
    if numbers::<6>(dataset, "WholeExtent")?.is_some_and(|whole| whole != extent) {
        return Err(not_a_tensor_product("piece of a larger grid"));
    }
    let grid = Grid::of_extent(extent, input.budget)?;

    let storage = Storage::new(root, text.clone(), appended_start, input)?;
    let mut contents = Contents::new("VTK XML", Vec::new());
    if kind == "ImageData" {
        require_upright(numbers::<9>(dataset, "Direction")?.as_slice().as_flattened())?;
        let spacing = numbers(dataset, "Spacing")?.unwrap_or([1.0; 3]);
        let origin: [f64; 3] = numbers(dataset, "Origin")?.unwrap_or_default();
        contents.arrays.extend(grid.even_coordinates(origin, spacing));
    }
    for (axis, array) in arrays_in(piece, "Coordinates").take(3).enumerate() {
        contents.arrays.push(grid.coordinate(axis, storage.source(array)));
    }
    for array in arrays_in(piece, "Points").take(1) {
        contents.arrays.extend(grid.node_coordinates(storage.source(array))?);
    }
    for (block, is_on_nodes) in [("CellData", false), ("PointData", true)] {
        for array in arrays_in(piece, block) {
            let components = array
                .attribute("NumberOfComponents")
                .and_then(|count| count.parse().ok())
                .unwrap_or(1);
            let name = array.attribute("Name").unwrap_or_default();
            let mut field = grid.field(name, is_on_nodes, components, storage.source(array));
            let name_of = |index: usize| array.attribute(&*format!("ComponentName{index}"));
            let names = (0..components.min(MOST_COMPONENTS))
                .map(|index| name_of(index).unwrap_or_default().into());
            name_components(&mut field, names.collect());
            contents.arrays.push(field);
        }
    }
    for array in arrays_in(dataset, "FieldData").chain(arrays_in(piece, "FieldData")) {
        let is_one = array.attribute("NumberOfTuples").is_none_or(|count| count.trim() == "1");
        if let Some(name) = array.attribute("Name").filter(|name| is_time(name) && is_one) {
            contents.arrays.push(Array::line(name, storage.source(array)(1)?));
        }
    }
    settle_fields(&mut contents.arrays)?;
    Ok(contents)
}
