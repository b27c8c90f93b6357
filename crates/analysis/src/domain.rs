//! The cells that a norm is taken over: all those of a mesh, or those of a region by their shares.

use std::borrow::Cow;

use kconv_core::mesh::Mesh;
use kconv_formula::{Cover, Span};

#[derive(Clone, Copy)]
pub struct Domain<'a> {
    pub mesh: &'a Mesh,
    pub cover: Option<&'a Cover>,
}

impl<'a> Domain<'a> {
    pub fn whole(mesh: &'a Mesh) -> Self {
        Self { mesh, cover: None }
    }

    /// That of the part of a cell within it.
    pub fn volume_of(self, cell: usize) -> f64 {
        let width = self.mesh.cells(0);
        self.mesh.width(0, cell % width) * self.mesh.row_area(cell / width) * self.share(cell)
    }

    pub fn volume(&self) -> f64 {
        self.cover.map_or(self.mesh.volume(), |cover| cover.volume)
    }

    pub fn spans(&self, row: usize) -> Cow<'a, [Span]> {
        match self.cover {
            Some(cover) => cover.row(row).into(),
            None => vec![Span::whole(0..self.mesh.cells(0))].into(),
        }
    }

    /// Of the cell with this number in the mesh.
    pub fn share(&self, cell: usize) -> f64 {
        let cells = self.mesh.cells(0);
        self.cover.map_or(1.0, |cover| cover.share(cell / cells, cell % cells))
    }
}
