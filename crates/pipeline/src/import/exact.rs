//! An exact reference for another solver's files, from formulas.

use kconv_core::mesh::{Mesh, uniform_edges};
use kconv_import::Member;

use crate::error::{Error, Result};

/// In 1, 2 and 3 dimensions, the reference cuts each cell of the finest level so often along each axis.
const REFINEMENT: [usize; 3] = [8, 2, 1];

pub struct ExactReference {
    pub mesh: Mesh,
    pub k: usize,
    pub fields: Vec<Vec<f64>>,
}

impl ExactReference {
    /// `texts` are as in `u=sin(x - t)`.
    pub fn new(texts: &[String], variables: &[String], finest: &Member) -> Result<Self> {
        let refused = |cause: String| Error::Input(format!("--solution: {cause}"));
        let dims = finest.mesh.dims();
        let formulas = kconv_study::solution_of_flags(texts, variables, dims).map_err(refused)?;
        if formulas.depends_on_time() && finest.time.is_none() {
            return Err(refused(
                "the files state no time, so write its value in place of t".into(),
            ));
        }
        let parts = REFINEMENT[dims - 1];
        let along = |axis: usize| {
            let edges = finest.mesh.edges(axis);
            if finest.mesh.is_uniform(axis) {
                return uniform_edges(finest.mesh.extent(axis), parts * finest.mesh.cells(axis));
            }
            let inner =
                edges.array_windows().flat_map(|&cell| uniform_edges(cell, parts).split_off(1));
            edges[..1].iter().copied().chain(inner).collect()
        };
        let mesh = Mesh::new((0..dims).map(along).collect()).map_err(refused)?;
        let fields = formulas.averages(&mesh, finest.time.unwrap_or(0.0));
        Ok(Self {
            fields: fields.map_err(|problem| refused(problem.cause))?,
            k: parts * finest.k,
            mesh,
        })
    }
}
