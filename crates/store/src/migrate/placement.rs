//! Values at nodes were stored as averages over the cells around the nodes, whose edges give them away.

use kconv_core::mesh::{Mesh, uniform_edges};
use kconv_settings::placement::{Placement, ValueKind};
use serde::Deserialize;
use serde_json::Value;

/// Of a cell's width.
const SAME: f64 = 1e-6;

/// None for a level of kconv's own.
pub fn of(record: &Value) -> Option<Placement> {
    let settings = record.get("settings")?;
    let is_read = settings.get("format").is_some_and(|format| format != "formula");
    if !is_read && settings.get("solver").is_none() {
        return None;
    }
    let mesh = Mesh::deserialize(record.get("mesh")?).ok()?;
    let points: Vec<_> = (0..mesh.dims()).map(|axis| nodes(&mesh, axis)).collect();
    let values =
        if points.iter().any(Option::is_some) { ValueKind::Points } else { ValueKind::Averages };
    Some(Placement { values, points, ..Placement::default() })
}

/// The nodes that have the inner edges halfway between them, with one at either end or at both.
fn nodes(mesh: &Mesh, axis: usize) -> Option<Vec<f64>> {
    let edges = mesh.edges(axis);
    let count = mesh.cells(axis);
    let extent @ [low, high] = mesh.extent(axis);
    if mesh.is_uniform(axis) {
        return None;
    }
    let mut graded = vec![low];
    for edge in &edges[1..count - 1] {
        graded.push(2.0 * edge - graded[graded.len() - 1]);
    }
    graded.push(high);
    let periodic = uniform_edges(extent, count);
    let fits = |nodes: &Vec<f64>| {
        let is_halfway =
            |(&[a, b], edge): (&[f64; 2], &f64)| (0.5 * (a + b) - edge).abs() < SAME * (b - a);
        nodes.array_windows().zip(&edges[1..]).all(is_halfway)
    };
    [uniform_edges(extent, count - 1), periodic[..count].into(), periodic[1..].into(), graded]
        .into_iter()
        .find(fits)
}
