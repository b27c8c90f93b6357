//! The lists of cells in a legacy VTK file.

use crate::cell_list::{Topology, in_cell};

/// The keywords of polygonal data, in the order of their cell data, each with its VTK type.
pub const SECTIONS: [(&str, f64); 4] =
    [("VERTICES", 2.0), ("LINES", 4.0), ("POLYGONS", 7.0), ("TRIANGLE_STRIPS", 6.0)];

impl Topology {
    /// Before version 5, each cell is its number of points followed by those.
    pub(super) fn add_counted(&mut self, cells: usize, mut numbers: &[f64]) -> Result<(), String> {
        for _ in 0..cells {
            let split = numbers.split_first().and_then(|(&count, rest)| {
                (count >= 0.0).then(|| rest.split_at_checked(count as usize))?
            });
            let cause = "its points run past the end of the list";
            let (own, rest) = split.ok_or_else(|| in_cell(self.ends.len(), cause))?;
            self.vertices.extend(own);
            self.ends.push(self.vertices.len() as f64);
            numbers = rest;
        }
        if numbers.is_empty() {
            Ok(())
        } else {
            Err(format!("its list is too long for {cells} cells"))
        }
    }

    /// The first offset is 0.
    pub(super) fn add_offsets(&mut self, offsets: &[f64], vertices: Vec<f64>) {
        let before = self.vertices.len() as f64;
        self.ends.extend(offsets.iter().skip(1).map(|end| before + end));
        self.vertices.extend(vertices);
    }
}
