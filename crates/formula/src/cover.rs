//! The part of a mesh in which a condition holds, row by row.

use std::ops::Range;

use kconv_core::mesh::Mesh;
use rayon::prelude::*;

use crate::cut_cell::{CutCell, Point, lattice_point};
use crate::graph::{FIELDS, TIME};
use crate::program::Program;

/// In 1, 2 and 3 dimensions, the condition is tried at least this often along an axis. A part that
/// lies between those points is missed.
const FEWEST_PROBES: [usize; 3] = [4096, 512, 64];
/// A smaller share of a cell comes from rounding, where the boundary is the cell's edge.
const SLIVER: f64 = 1e-6;

/// Whole cells of one row that follow one another, or one cut cell.
#[derive(Clone, Debug)]
pub struct Span {
    pub cells: Range<usize>,
    pub share: f64,
    /// Of a cut cell's part.
    pub centroid: Option<[f64; 3]>,
}

impl Span {
    pub fn whole(cells: Range<usize>) -> Self {
        Self { cells, share: 1.0, centroid: None }
    }

    /// Those of one row. `fields` has the values on that row of each field that the condition reads.
    pub fn of_row(
        condition: &Program,
        mesh: &Mesh,
        row: usize,
        time: f64,
        fields: &[Vec<f64>],
    ) -> Vec<Self> {
        let row = Row {
            condition,
            mesh,
            indices: [row % mesh.cells(1), row / mesh.cells(1)],
            time,
            fields,
        };
        let mut spans: Vec<Self> = Vec::new();
        for (cell, share_of_probes) in row.probed().into_iter().enumerate() {
            let span = match share_of_probes {
                0.0 | 1.0 => Self { share: share_of_probes, ..Self::whole(cell..cell + 1) },
                _ => row.cut(cell),
            };
            span.add_to(&mut spans);
        }
        spans
    }

    /// It is one cell, which comes after the others.
    fn add_to(self, spans: &mut Vec<Self>) {
        let is_whole = |span: &Self| span.share == 1.0;
        match spans.last_mut() {
            _ if self.share == 0.0 => {}
            Some(last)
                if last.cells.end == self.cells.start && is_whole(last) && is_whole(&self) =>
            {
                last.cells.end += 1
            }
            _ => spans.push(self),
        }
    }
}

struct Row<'a> {
    condition: &'a Program,
    mesh: &'a Mesh,
    /// Along y and z.
    indices: [usize; 2],
    time: f64,
    fields: &'a [Vec<f64>],
}

impl Row<'_> {
    /// Along each axis of a cell.
    fn boxes(&self) -> usize {
        let dims = self.mesh.dims();
        let cells = (self.mesh.cell_count() as f64).powf(1.0 / dims as f64).round();
        FEWEST_PROBES[dims - 1].div_ceil(cells as usize)
    }

    fn position(&self, cell: usize, point: Point, axis: usize) -> f64 {
        if axis >= self.mesh.dims() {
            return 0.0;
        }
        let edges = &self.mesh.edges(axis)[[cell, self.indices[0], self.indices[1]][axis]..];
        (1.0 - point[axis]) * edges[0] + point[axis] * edges[1]
    }

    /// For each cell, the share of its boxes' corners at which the condition holds.
    fn probed(&self) -> Vec<f64> {
        let cells = self.mesh.cells(0);
        let boxes = self.boxes();
        let probes = (boxes + 1).pow(self.mesh.dims() as u32);
        let mut counts = vec![0.0; cells];
        for probe in 0..probes {
            let point = lattice_point(probe, boxes + 1, 1.0 / boxes as f64);
            let xs: Vec<f64> = (0..cells).map(|cell| self.position(cell, point, 0)).collect();
            let across = [1, 2].map(|axis| self.position(0, point, axis));
            let truths = self.condition.evaluate(cells, |variable| match variable {
                0 => &xs,
                1 | 2 => &across[variable - 1..variable],
                TIME => std::slice::from_ref(&self.time),
                field => &self.fields[field - FIELDS],
            });
            for (count, &truth) in counts.iter_mut().zip(&truths[0]) {
                *count += f64::from(truth == 1.0);
            }
        }
        counts.into_iter().map(|count| count / probes as f64).collect()
    }

    fn cut(&self, cell: usize) -> Span {
        let mut room = Vec::new();
        let holds = |point: Point| {
            let variable = |variable: usize| match variable {
                0..=2 => self.position(cell, point, variable),
                TIME => self.time,
                field => self.fields[field - FIELDS][cell],
            };
            self.condition.at_point(variable, &mut room) == 1.0
        };
        let moments = CutCell { dims: self.mesh.dims(), holds }.moments(self.boxes());
        let whole = Span::whole(cell..cell + 1);
        match moments.volume {
            share if share < SLIVER => Span { share: 0.0, ..whole },
            share if share > 1.0 - SLIVER => whole,
            share => {
                let centroid = [0, 1, 2].map(|axis| self.position(cell, moments.centroid(), axis));
                Span { share, centroid: Some(centroid), ..whole }
            }
        }
    }
}

pub struct Cover {
    rows: Vec<Vec<Span>>,
    pub volume: f64,
}

impl Cover {
    /// For a condition that reads no field.
    pub fn of(condition: &Program, mesh: &Mesh, time: f64) -> Self {
        Self::of_rows(mesh, &|row| Span::of_row(condition, mesh, row, time, &[]))
    }

    /// `share` takes a row and a cell of it.
    pub fn of_shares(mesh: &Mesh, share: &(dyn Fn(usize, usize) -> f64 + Sync)) -> Self {
        Self::of_rows(mesh, &|row| {
            let mut spans = Vec::new();
            for cell in 0..mesh.cells(0) {
                Span { share: share(row, cell), ..Span::whole(cell..cell + 1) }.add_to(&mut spans);
            }
            spans
        })
    }

    fn of_rows(mesh: &Mesh, of_row: &(dyn Fn(usize) -> Vec<Span> + Sync)) -> Self {
        let rows: Vec<Vec<Span>> = (0..mesh.row_count()).into_par_iter().map(of_row).collect();
        let edges = mesh.edges(0);
        let length = |span: &Span| span.share * (edges[span.cells.end] - edges[span.cells.start]);
        let volume = |(row, spans): (usize, &Vec<Span>)| {
            mesh.row_area(row) * spans.iter().map(length).sum::<f64>()
        };
        Self { volume: rows.iter().enumerate().map(volume).sum(), rows }
    }

    pub fn row(&self, row: usize) -> &[Span] {
        &self.rows[row]
    }

    pub fn share(&self, row: usize, cell: usize) -> f64 {
        let spans = &self.rows[row];
        let span = spans.get(spans.partition_point(|span| span.cells.end <= cell));
        span.filter(|span| span.cells.contains(&cell)).map_or(0.0, |span| span.share)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::{Definitions, FieldScope};

    fn cover(condition: &str, cells: &[usize]) -> Cover {
        let mesh = Mesh::uniform(&[[0.0, 1.0]; 3][..cells.len()], cells).unwrap();
        let definitions = Definitions::default();
        let program =
            FieldScope::new(&definitions, 0, &[], cells.len()).condition(condition).unwrap();
        Cover::of(&program, &mesh, 0.0)
    }

    #[test]
    fn parts_have_their_exact_volumes() {
        let ball = "(x - 0.47)^2 + (y - 0.5)^2 + (z - 0.52)^2 < 0.09";
        for (condition, cells, volume, tolerance) in [
            ("x > 0.3", &[7][..], 0.7, 1e-13),
            ("0.501 < x < 0.502", &[4], 0.001, 1e-13),
            ("x + 2*y < 0.9", &[5, 9], 0.2025, 1e-13),
            ("x + 2*y + 3*z < 0.9", &[5, 4, 7], 0.729 / 36.0, 1e-13),
            ("x > 0.317 and y < 0.553", &[16, 16], 0.683 * 0.553, 1e-9),
            ("x > 0.317 and y < 0.553 and z > 0.11", &[9, 9, 9], 0.683 * 0.553 * 0.89, 2e-5),
            ("hypot(x - 0.47, y - 0.5) < 0.3", &[10, 10], PI * 0.09, 1e-6),
            ("hypot(x - 0.47, y - 0.5) < 0.3", &[600, 600], PI * 0.09, 1e-7),
            (ball, &[12, 12, 12], PI * 0.036, 1e-4),
        ] {
            let found = cover(condition, cells).volume;
            assert!((found - volume).abs() < tolerance, "{condition}: {found} for {volume}");
        }
    }

    #[test]
    fn a_boundary_on_an_edge_cuts_no_cell() {
        for condition in ["x > 0.3", "x >= 0.3"] {
            let cover = cover(condition, &[10, 3]);
            assert!(matches!(cover.row(1), [Span { cells, share: 1.0, .. }] if *cells == (3..10)));
            assert_eq!([2, 3].map(|cell| cover.share(1, cell)), [0.0, 1.0]);
        }
    }

    #[test]
    fn a_cut_cell_has_the_centroid_of_its_part() {
        let [x, y, _] = cover("x + 2*y < 0.6", &[1, 1]).row(0)[0].centroid.unwrap();
        assert!((x - 0.2).abs() + (y - 0.1).abs() < 1e-12);
    }
}
