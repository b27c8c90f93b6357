//! The XML of VTK's files.

use std::io::{BufRead, Read};
use std::path::Path;

use kconv_text::lines::cannot_read;
use kconv_text::number::push_numbers;
use roxmltree::{Document, Node};

use crate::contents::open_at;

/// The XML without its appended data, which need not be text, and where those start.
pub fn read(path: &Path) -> Result<(String, u64), String> {
    const APPENDED: &[u8] = b"<AppendedData";
    let mut file = open_at(path, 0)?;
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

pub fn numbers<const N: usize>(node: Node, attribute: &str) -> Result<Option<[f64; N]>, String> {
    let parse = |text: &str| {
        let mut values = Vec::new();
        push_numbers(text, &mut values)?;
        values.try_into().map_err(|_| format!("its {attribute} does not have {N} numbers"))
    };
    node.attribute(attribute).map(parse).transpose()
}

pub fn children<'a>(node: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

pub fn arrays_in<'a>(node: Node<'a, 'a>, block: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    let holds_numbers = |array: &Node| !matches!(array.attribute("type"), Some("String" | "Bit"));
    children(node, block).flat_map(|block| children(block, "DataArray")).filter(holds_numbers)
}

pub fn parse(text: &str) -> Result<Document<'_>, String> {
    Document::parse(text).map_err(|error| format!("the file is truncated or damaged: {error}"))
}

/// Along x, y and z, from an attribute such as `WholeExtent`.
pub fn node_counts(node: Node, attribute: &str) -> Result<Option<[usize; 3]>, String> {
    let counts = |ends: [f64; 6]| [0, 2, 4].map(|low| (ends[low + 1] - ends[low] + 1.0) as usize);
    Ok(numbers(node, attribute)?.map(counts))
}
