//! The value of a finite element function at any place.

use crate::decomposition::Decomposition;
use crate::element::Element;
use crate::mesh::{Bounds, CellData};
use crate::simplex::Point;
use crate::tree::Tree;

/// Of a cell's size.
const SLACK: f64 = 1e-6;

pub struct Locator<'a> {
    data: &'a CellData,
    cells: Tree,
}

impl<'a> Locator<'a> {
    pub fn new(data: &'a CellData) -> Self {
        let mesh = &data.mesh;
        Self { data, cells: Tree::new((0..mesh.cell_count()).map(|cell| mesh.cell_bounds(cell))) }
    }

    /// A cell that holds the place, with its element and the ξ there.
    pub fn find(&self, place: Point) -> Option<(usize, Element, Point)> {
        let CellData { mesh, variables } = self.data;
        let mut found = None;
        self.cells.meeting(Bounds::of([place]), &mut |cell| {
            if found.is_none() {
                let own = Element::holding(mesh, variables, cell, place, SLACK);
                found = own.map(|(element, xi)| (cell, element, xi));
            }
        });
        found
    }

    /// The centroid of a cell that lies in another cell too.
    pub(crate) fn place_covered_twice(&self) -> Option<Point> {
        let mesh = &self.data.mesh;
        let mut parts = Decomposition::default();
        (0..mesh.cell_count()).find_map(|cell| {
            parts.set(mesh, cell);
            let centroid = parts.centroid();
            let holds = |own: usize| Element::holding(mesh, &[], own, centroid, SLACK).is_some();
            let mut is_in_another = false;
            self.cells.meeting(Bounds::of([centroid]), &mut |other| {
                is_in_another |= other != cell && holds(other)
            });
            (is_in_another && holds(cell)).then_some(centroid)
        })
    }

    /// For each variable, at each place. NaN outside the mesh.
    pub fn values(&self, places: impl Iterator<Item = Point>) -> Vec<Vec<f64>> {
        let mut lines = vec![Vec::new(); self.data.variables.len()];
        let mut last: Option<(Element, Point)> = None;
        for place in places {
            let in_last =
                last.and_then(|(element, _)| element.locate(place, SLACK).map(|xi| (element, xi)));
            last = in_last.or_else(|| self.find(place).map(|(_, element, xi)| (element, xi)));
            for (variable, line) in lines.iter_mut().enumerate() {
                line.push(
                    last.as_ref().map_or(f64::NAN, |(element, xi)| element.value(variable, *xi)),
                );
            }
        }
        lines
    }
}
