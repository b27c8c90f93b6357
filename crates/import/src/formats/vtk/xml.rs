//! The structure of VTK's XML files.

use std::rc::Rc;

use roxmltree::Node;

use super::containers;
use super::dataset::{self, Places};
use super::grid::{Grid, require_upright, unread_dataset};
use super::markup::{self, arrays_in, children, node_counts, numbers};
use super::polyhedra::{self, POLYHEDRON};
use super::xml_data::Storage;
use crate::cell_list::{CellList, Topology};
use crate::contents::{Arrangement, Array, Block, Contents, Input, MOST_COMPONENTS};
use crate::interpret::own_times::scalar_time;
use crate::names::is_time;
use crate::precision::Precision;

const FORMAT: &str = "VTK XML";

pub fn read(input: &Input) -> Result<Contents, String> {
    input.budget.count(&[input.budget.file_bytes as usize / 16])?;
    let (text, appended_start) = markup::read(input.path)?;
    let text = Rc::new(text);
    let document = markup::parse(&text)?;
    let root = document.root_element();
    let kind = root.attribute("type").unwrap_or_default();
    let dataset = children(root, kind).next().ok_or_else(|| unread_dataset(kind))?;
    let storage = Storage::new(root, text.clone(), appended_start, input)?;
    let file = File { input, kind, dataset, storage };
    if let Some(mut contents) = containers::read(kind, dataset, input)? {
        let times = [file.times(root)?, file.times(dataset)?].concat();
        contents.time = contents.time.or(scalar_time(&times));
        return Ok(contents);
    } else if !["ImageData", "RectilinearGrid", "StructuredGrid", "UnstructuredGrid"]
        .contains(&kind)
    {
        return Err(unread_dataset(kind));
    } else if dataset.has_attribute("TimeValues") {
        return Err(
            "it holds several time steps, which kconv does not read; write a file for each".into(),
        );
    }
    let whole_nodes = node_counts(dataset, "WholeExtent")?;
    match children(dataset, "Piece").collect::<Vec<_>>()[..] {
        [] => Err("it has no piece".into()),
        [piece] if node_counts(piece, "Extent")? == whole_nodes => file.piece(piece),
        [piece] => Ok(Contents { whole_nodes, ..file.piece(piece)? }),
        ref pieces => {
            let block = |(number, &piece): (usize, &Node)| {
                let name = format!("piece {number}");
                let contents = file.piece(piece).map_err(|cause| format!("{name}: {cause}"))?;
                Ok(Block::held(name, contents))
            };
            let blocks = pieces.iter().enumerate().map(block).collect::<Result<_, String>>()?;
            Ok(Contents { whole_nodes, ..Contents::of_blocks(FORMAT, Arrangement::Tiles, blocks) })
        }
    }
}

struct File<'a> {
    input: &'a Input<'a>,
    kind: &'a str,
    dataset: Node<'a, 'a>,
    storage: Storage,
}

impl File<'_> {
    fn piece(&self, piece: Node) -> Result<Contents, String> {
        let floats = || {
            piece
                .descendants()
                .filter(|own| own.attribute("type").is_some_and(|kind| kind.starts_with("Float")))
        };
        let precision = Precision {
            has_singles: floats().any(|own| own.attribute("type") == Some("Float32")),
            is_printed: floats().any(|own| own.attribute("format") == Some("ascii")),
        };
        Ok(Contents { precision, ..self.mesh_and_fields(piece)? })
    }

    fn mesh_and_fields(&self, piece: Node) -> Result<Contents, String> {
        if self.kind == "UnstructuredGrid" {
            let points = self.count(piece, "NumberOfPoints")?;
            let cells = self.count(piece, "NumberOfCells")?;
            let list = CellList::new(self.topology(piece, points, cells)?)?;
            let arrays = self.fields(piece, Places::Lists { points, cells })?;
            return dataset::of_list(FORMAT, list, arrays);
        }
        let extent = numbers::<6>(piece, "Extent")?.ok_or("its piece has no Extent")?;
        let grid = Grid::of_extent(extent, self.input.budget)?;
        let mut arrays = self.coordinates(piece, grid)?;
        arrays.extend(self.fields(piece, Places::Grid(grid))?);
        dataset::of_grid(FORMAT, arrays, self.input.options)
    }

    fn count(&self, piece: Node, attribute: &str) -> Result<usize, String> {
        let count = piece.attribute(attribute).and_then(|text| text.trim().parse().ok());
        self.input.budget.count(&[count.ok_or_else(|| format!("its piece has no {attribute}"))?])
    }

    fn topology(&self, piece: Node, points: usize, cells: usize) -> Result<Topology, String> {
        let load = |name: &str, array: Option<Node>, count: usize| match array {
            _ if cells == 0 => Ok(Vec::new()),
            Some(array) => {
                self.storage.source(array)(count).map_err(|cause| format!("its {name}: {cause}"))
            }
            None => Err(format!("it has no {name}")),
        };
        let of_cells = |name: &str, count: usize| {
            let mut arrays = arrays_in(piece, "Cells");
            load(name, arrays.find(|array| array.attribute("Name") == Some(name)), count)
        };
        let ends = of_cells("offsets", cells)?;
        let mut topology = Topology {
            points: load("points", arrays_in(piece, "Points").next(), 3 * points)?,
            types: of_cells("types", cells)?,
            vertices: of_cells("connectivity", ends.last().map_or(0, |&end| end as usize))?,
            ends,
        };
        if topology.types.contains(&POLYHEDRON) {
            let is_shared = arrays_in(piece, "Cells")
                .any(|own| own.attribute("Name") == Some("polyhedron_offsets"));
            let faces = if is_shared { polyhedra::shared_faces } else { polyhedra::own_faces };
            topology.put_faces(&faces(cells, &of_cells)?)?;
        }
        Ok(topology)
    }

    fn coordinates(&self, piece: Node, grid: Grid) -> Result<Vec<Array>, String> {
        let mut arrays = Vec::new();
        if self.kind == "ImageData" {
            require_upright(numbers::<9>(self.dataset, "Direction")?.as_slice().as_flattened())?;
            let spacing = numbers(self.dataset, "Spacing")?.unwrap_or([1.0; 3]);
            let origin: [f64; 3] = numbers(self.dataset, "Origin")?.unwrap_or_default();
            arrays.extend(grid.even_coordinates(origin, spacing));
        }
        for (axis, array) in arrays_in(piece, "Coordinates").take(3).enumerate() {
            arrays.push(grid.coordinate(axis, self.storage.source(array)));
        }
        for array in arrays_in(piece, "Points").take(1) {
            arrays.extend(grid.node_coordinates(self.storage.source(array))?);
        }
        Ok(arrays)
    }

    /// With the times.
    fn fields(&self, piece: Node, places: Places) -> Result<Vec<Array>, String> {
        let mut arrays = Vec::new();
        for (block, is_on_nodes) in [("CellData", false), ("PointData", true)] {
            for array in arrays_in(piece, block) {
                let components = array
                    .attribute("NumberOfComponents")
                    .and_then(|count| count.parse().ok())
                    .unwrap_or(1);
                let name = array.attribute("Name").unwrap_or_default();
                let label = |index: usize| array.attribute(&*format!("ComponentName{index}"));
                let labels = (0..components.min(MOST_COMPONENTS))
                    .map(|index| label(index).unwrap_or_default().into())
                    .collect();
                let source = self.storage.source(array);
                arrays.push(places.field(name, is_on_nodes, components, labels, source));
            }
        }
        Ok([arrays, self.times(self.dataset)?, self.times(piece)?].concat())
    }

    fn times(&self, node: Node) -> Result<Vec<Array>, String> {
        let mut times = Vec::new();
        for array in arrays_in(node, "FieldData") {
            let is_one = array.attribute("NumberOfTuples").is_none_or(|count| count.trim() == "1");
            if let Some(name) = array.attribute("Name").filter(|name| is_time(name) && is_one) {
                times.push(Array::line(name, self.storage.source(array)(1)?));
            }
        }
        Ok(times)
    }
}
