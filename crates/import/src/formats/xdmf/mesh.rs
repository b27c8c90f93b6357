//! An XDMF grid's topology and geometry, in VTK's terms.

use std::rc::Rc;

use kconv_text::excerpt;
use roxmltree::Node;

use super::data::{Data, sizes};
use super::pointer::Tree;
use crate::cell_list::{CellList, Topology};
use crate::contents::{Array, Contents};
use crate::formats::vtk::dataset::{self, Places};
use crate::formats::vtk::grid::{Grid, Source};
use crate::options::Options;

/// Each with its number in a mixed topology, its VTK type, and its vertices unless it states them.
const SHAPES: [(&str, f64, f64, Option<usize>); 9] = [
    ("polyvertex", 1.0, 2.0, None),
    ("polyline", 2.0, 4.0, None),
    ("polygon", 3.0, 7.0, None),
    ("triangle", 4.0, 5.0, Some(3)),
    ("quadrilateral", 5.0, 9.0, Some(4)),
    ("tetrahedron", 6.0, 10.0, Some(4)),
    ("pyramid", 7.0, 14.0, Some(5)),
    ("wedge", 8.0, 13.0, Some(6)),
    ("hexahedron", 9.0, 12.0, Some(8)),
];
const UNREAD: &str = "kconv reads only cells of first order, and in XDMF no polyhedra";

#[derive(PartialEq)]
pub enum Mesh {
    Listed(Topology),
    /// The nodes along x, y and z, with three coordinates for each…
    Curved([usize; 3], Vec<f64>),
    /// …or those along each axis.
    Tensor([Vec<f64>; 3]),
}

impl Mesh {
    pub fn of<'a>(grid: Node<'a, 'a>, tree: &Tree, data: &mut Data<'a>) -> Result<Self, String> {
        let part = |name: &str| {
            let node = *tree.children(grid, name)?.first().ok_or(format!("it has no {name}"))?;
            let kind = node.attribute(&*format!("{name}Type")).or(node.attribute("Type"));
            Ok::<_, String>((node, kind.unwrap_or("xyz").to_lowercase()))
        };
        let (topology, cells) = part("Topology")?;
        let (geometry, layout) = part("Geometry")?;
        let mut numbers = |node: Node<'a, 'a>| -> Result<Vec<Vec<f64>>, String> {
            tree.children(node, "DataItem")?.into_iter().map(|item| data.numbers(item)).collect()
        };
        let coordinates = numbers(geometry)?;
        if !cells.ends_with("mesh") {
            let vertices = numbers(topology)?.pop().ok_or("its topology has no cells")?;
            return listed(topology, &cells, vertices, points(&layout, &coordinates)?)
                .map(Self::Listed);
        }
        let shape = sizes(
            topology
                .attribute("Dimensions")
                .or(topology.attribute("NumberOfElements"))
                .unwrap_or_default(),
        )?;
        if shape.len() > 3 || data.budget.count(&shape)? == 0 {
            return Err("its grid is empty, or has more than three axes".into());
        }
        let along = |axis: usize| shape.len().checked_sub(axis + 1);
        let nodes = [0, 1, 2].map(|axis| along(axis).map_or(1, |own| shape[own]));
        let lines = match &coordinates[..] {
            // Both are in the order of the dimensions, with x last.
            [origin, step]
                if layout.starts_with("origin")
                    && origin.len() == shape.len()
                    && step.len() == shape.len() =>
            {
                let line = |own: usize| {
                    (0..shape[own]).map(|node| origin[own] + node as f64 * step[own]).collect()
                };
                [0, 1, 2].map(|axis| along(axis).map_or(vec![0.0], line))
            }
            lines if layout.starts_with("vx") => {
                [0, 1, 2].map(|axis| lines.get(axis).cloned().unwrap_or(vec![0.0]))
            }
            _ => return Ok(Self::Curved(nodes, points(&layout, &coordinates)?)),
        };
        if lines.each_ref().map(Vec::len) != nodes {
            return Err("its coordinates do not fit its dimensions".into());
        }
        Ok(Self::Tensor(lines))
    }

    pub fn contents(
        self,
        format: &str,
        fields: Vec<Array>,
        options: &Options,
    ) -> Result<Contents, String> {
        let held = |values: Vec<f64>| -> Source { Rc::new(move |_| Ok(values.clone())) };
        let grid_of = |nodes| Grid { nodes, first: [0.0; 3] };
        let (grid, mut arrays) = match self {
            Self::Listed(topology) => {
                let places =
                    Places::Lists { points: topology.points.len() / 3, cells: topology.ends.len() };
                let arrays = fields.into_iter().map(|field| placed(field, places)).collect();
                return dataset::of_list(format, CellList::new(topology)?, arrays);
            }
            Self::Curved(nodes, points) => {
                (grid_of(nodes), Vec::from(grid_of(nodes).node_coordinates(held(points))?))
            }
            Self::Tensor(lines) => {
                let grid = grid_of(lines.each_ref().map(Vec::len));
                (
                    grid,
                    (0..)
                        .zip(lines)
                        .map(|(axis, line)| grid.coordinate(axis, held(line)))
                        .collect(),
                )
            }
        };
        arrays.extend(fields.into_iter().map(|field| placed(field, Places::Grid(grid))));
        dataset::of_grid(format, arrays, options)
    }
}

/// With a value, or a row of components, for each node or cell.
fn placed(mut field: Array, places: Places) -> Array {
    let count = match places {
        Places::Grid(grid) => grid.places(field.is_on_nodes),
        Places::Lists { points, cells } => {
            if field.is_on_nodes {
                points
            } else {
                cells
            }
        }
    };
    let name = std::mem::take(&mut field.name);
    let (alias, time, is_on_nodes) = (field.alias.clone(), field.time, field.is_on_nodes);
    let components = (field.count() / count.max(1)).max(1);
    let source = Rc::new(move |_| Ok(field.load(None)?.iter().copied().collect()));
    let mut placed = places.field(&name, is_on_nodes, components, Vec::new(), source);
    (placed.alias, placed.time) = (alias, time);
    placed
}

/// Three coordinates for each.
fn points(layout: &str, coordinates: &[Vec<f64>]) -> Result<Vec<f64>, String> {
    match (layout, coordinates) {
        ("xyz", [all]) if all.len().is_multiple_of(3) => Ok(all.clone()),
        ("xy", [all]) if all.len().is_multiple_of(2) => {
            Ok(all.chunks(2).flat_map(|own| [own[0], own[1], 0.0]).collect())
        }
        ("x" | "x_y" | "x_y_z", [x, ..]) if coordinates.iter().all(|own| own.len() == x.len()) => {
            let point = |node: usize| {
                [0, 1, 2].map(|axis| coordinates.get(axis).map_or(0.0, |own| own[node]))
            };
            Ok((0..x.len()).flat_map(point).collect())
        }
        _ => Err(format!("its numbers do not make a geometry `{}`", excerpt(layout, 40))),
    }
}

fn listed(node: Node, kind: &str, numbers: Vec<f64>, points: Vec<f64>) -> Result<Topology, String> {
    const CUT: &str = "its list of cells is cut short";
    let stated = |name: &str| node.attribute(name).and_then(|own| own.trim().parse::<usize>().ok());
    let base = stated("BaseOffset").unwrap_or(0) as f64;
    let cells = stated("NumberOfElements").or(stated("Dimensions"));
    let each = stated("NodesPerElement").or_else(|| numbers.len().checked_div(cells?));
    let mut topology = Topology { points, ..Topology::default() };
    let mut rest = &numbers[..];
    while !rest.is_empty() {
        let mut next = || rest.split_off_first().copied().ok_or(CUT);
        let code = if kind == "mixed" { Some(next()?) } else { None };
        let shape = SHAPES.iter().find(|own| own.0 == kind || Some(own.1) == code);
        let &(_, _, vtk_type, count) = shape.ok_or(UNREAD)?;
        let count = match count {
            None if code.is_some() => Some(next()? as usize),
            _ => count.or(each),
        };
        let vertices = rest.split_off(..count.filter(|&count| count > 0).ok_or(CUT)?).ok_or(CUT)?;
        topology.vertices.extend(vertices.iter().map(|vertex| vertex - base));
        topology.ends.push(topology.vertices.len() as f64);
        topology.types.push(vtk_type);
    }
    Ok(topology)
}
