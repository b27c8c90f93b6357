//! Between a level and the next coarser one.
//!
//! A coarse plane belongs to the rank that has its first member. Once a rank would be left with too
//! few planes, every rank takes the whole level. Neither changes the order of any sum.

use std::ops::Range;

use kconv_core::dispatch;
use kconv_core::field::Field;
use kconv_core::grid::{GHOST, Grid, Row};
use kconv_core::mesh::Mesh;
use kconv_core::ranks::{Alone, Ranks};
use kconv_core::slab::Slab;

use super::coarsening::Coarsening;
use super::direct;
use super::level::{Level, MASS, link};

pub struct Transfer<const D: usize> {
    axes: [Coarsening; D],
    /// The coarse planes that this rank sums.
    own: Range<usize>,
    /// The ratio of the numbers of cells.
    pub shrinks_by: f64,
}

impl<const D: usize> Transfer<D> {
    /// Also returns the coarse level's slab. Doubles `widest` until cells merge, and once more.
    pub fn from<'a>(fine: &Slab<'a>, widest: &mut f64) -> (Self, Slab<'a>) {
        let Grid { mesh, sides, planes, isa, .. } = &fine.grid;
        let (axes, cells) = loop {
            let axes: [_; D] = std::array::from_fn(|axis| {
                Coarsening::new(&mesh.widths(axis), sides[axis], *widest)
            });
            let cells: usize = axes.iter().map(|axis| axis.members.len()).product();
            *widest *= 2.0;
            if cells < mesh.cell_count() || cells <= direct::MOST_CELLS {
                break (axes, cells);
            }
        };
        let edges = |axis: usize| {
            let mut edges = vec![0.0];
            for width in axes[axis].widths.iter() {
                edges.push(edges[edges.len() - 1] + width);
            }
            edges
        };
        let coarse = Mesh::new((0..D).map(edges).collect()).expect("merged cells are wider");

        let members = &axes[D - 1].members;
        let first_from = |plane: usize| members.partition_point(|members| members[0] < plane);
        let own = first_from(planes.start)..first_from(planes.end);
        let (ranks, planes): (&dyn Ranks, _) =
            if cells <= direct::MOST_CELLS || fine.ranks.any(own.len() < GHOST) {
                (&Alone, 0..members.len())
            } else {
                (fine.ranks, own.clone())
            };
        let shrinks_by = mesh.cell_count() as f64 / cells as f64;
        (Self { axes, own, shrinks_by }, Slab::holding(planes, coarse, sides.clone(), *isa, ranks))
    }

    pub fn restrict_operator(&self, fine: &Level<D>, coarse: &mut Level<D>) {
        let grid = &fine.slab.grid;
        let operator = &fine.operator;
        let values = |row, component| operator.cells(row, component, grid.mesh.cells(0));
        let shape = coarse.operator.shape;
        let along = &self.axes[0];
        self.restrict(&fine.slab, &coarse.slab, &mut coarse.operator, |row, cell, out| {
            let mut out = shape.split(out, along.members.len());
            let [_, mass] = out.several();
            along.add_up(1.0, values(row, MASS), mass);
            for (axis, side) in (0..D).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let shares = &self.axes[axis].link_shares[side];
                let links = values(row, link(axis, side));
                let sums = out.one();
                if axis == 0 {
                    for ((&coarse, share), link) in along.coarse_of.iter().zip(shares).zip(links) {
                        sums[coarse] += share * link;
                    }
                } else if shares[cell[axis]] > 0.0 {
                    along.add_up(shares[cell[axis]], links, sums);
                }
            }
        });
        coarse.complete_operator();
    }

    pub fn restrict_residual(&self, fine: &Level<D>, coarse: &mut Level<D>) {
        let grid = &fine.slab.grid;
        let residual = &fine.residual;
        let shape = coarse.right_side.shape;
        let along = &self.axes[0];
        self.restrict(&fine.slab, &coarse.slab, &mut coarse.right_side, |row, _, out| {
            let values = residual.cells(row, 0, grid.mesh.cells(0));
            let sums = shape.split(out, along.members.len()).one();
            dispatch!(grid.isa, _simd => along.add_up(1.0, values, sums));
        });
    }

    /// `add(row, cell, out)` adds a fine row, which starts at this cell of its mesh, to a coarse one.
    fn restrict(
        &self,
        fine: &Slab,
        coarse: &Slab,
        sums: &mut Field<f32>,
        add: impl Fn(Row, [usize; 3], &mut [f32]) + Sync,
    ) {
        let fine_grid = &fine.grid;
        let grid = &coarse.grid;
        coarse.compute(sums, |row, out| {
            let plane = grid.planes.start + row.plane;
            if !self.own.contains(&plane) {
                return;
            }
            out.fill(0.0);
            for plane in &self.axes[D - 1].members[plane] {
                for &line in if D == 3 { &self.axes[1].members[row.line][..] } else { &[0] } {
                    let member = Row { plane: plane - fine_grid.planes.start, line };
                    add(member, fine_grid.cell(member, 0), out);
                }
            }
        });
        if coarse.ranks.size() < fine.ranks.size() {
            let plane_len = sums.shape.plane_len;
            let all = sums.own_planes_mut();
            let gathered =
                fine.ranks.gather(&all[self.own.start * plane_len..self.own.end * plane_len]);
            all.copy_from_slice(&gathered);
        }
    }

    /// Adds the coarse level's solution to the fine one's.
    pub fn correct(&self, fine: &mut Level<D>, coarse: &Level<D>) {
        let grid = &fine.slab.grid;
        let shape = fine.w.shape;
        let w = &coarse.w;
        let along = &self.axes[0];
        let first_plane = coarse.slab.grid.planes.start;
        fine.slab.update(&mut fine.w, |row, out| {
            let plane = self.axes[D - 1].coarse_of[grid.planes.start + row.plane];
            let line = if D == 3 { self.axes[1].coarse_of[row.line] } else { 0 };
            let values =
                &w.plane(plane as isize - first_plane as isize)[w.shape.line_start(line)..];
            let values = w.shape.cells(values, 0, along.members.len());
            let out = shape.split(out, grid.mesh.cells(0)).one();
            dispatch!(grid.isa, _simd => along.spread(values, out));
        });
    }
}
