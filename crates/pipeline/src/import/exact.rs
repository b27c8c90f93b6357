//! An exact reference for another solver's files, from formulas.

use kconv_core::mesh::{Mesh, point_label, uniform_edges};
use kconv_import::{Covered, Member};
use kconv_store::records::Solution;
use kconv_study::FieldFormulas;

use crate::error::{Error, Result};

/// In 1, 2 and 3 dimensions, the reference cuts each cell of the finest level so often along each axis.
const REFINEMENT: [usize; 3] = [8, 2, 1];

pub struct ExactReference {
    pub mesh: Mesh,
    pub k: usize,
    pub fields: Vec<Vec<f64>>,
    pub solution: Solution,
}

impl ExactReference {
    /// `texts` are as in `u=sin(x - t)`.
    pub fn new(
        texts: &[String],
        variables: &[String],
        finest: &Member,
        covered: Option<&Covered>,
    ) -> Result<Self> {
        let refused = |cause: String| Error::Input(format!("--solution: {cause}"));
        let dims = finest.mesh.dims();
        let formulas = kconv_study::solution_of_flags(texts, variables, dims).map_err(refused)?;
        if formulas.depends_on_time() && finest.time.is_none() {
            return Err(refused(
                "the files state no time, so write its value in place of t".into(),
            ));
        }
        let time = finest.time.unwrap_or(0.0);
        let solution = Solution { formulas: formulas.texts(), time };
        if let Some(own) = &finest.own_cells {
            let mesh = finest.mesh.clone();
            let fields = match covered {
                Some(covered) => on_covered_part(&formulas, &mesh, covered, time),
                None => formulas.averages(&mesh, time).map_err(|problem| problem.cause),
            };
            let [low, high] = mesh.extent(0);
            let across = own.width * mesh.cells(0) as f64 / (high - low);
            let k = ((own.k * across).round() as usize).max(1);
            return Ok(Self { fields: fields.map_err(refused)?, k, mesh, solution });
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
        let fields = formulas.averages(&mesh, time);
        Ok(Self {
            fields: fields.map_err(|problem| refused(problem.cause))?,
            k: parts * finest.k,
            mesh,
            solution,
        })
    }
}

/// A cell that is covered in part takes the value at that part's centroid, and one in a hole is NaN.
fn on_covered_part(
    formulas: &FieldFormulas,
    mesh: &Mesh,
    covered: &Covered,
    time: f64,
) -> Result<Vec<Vec<f64>>, String> {
    let mut fields = formulas.unchecked_averages(mesh, time).map_err(|problem| problem.cause)?;
    for &(cell, centroid) in &covered.centroids {
        for (field, value) in fields.iter_mut().zip(formulas.at(centroid, time)) {
            field[cell] = value;
        }
    }
    for field in &mut fields {
        for (cell, (value, &share)) in field.iter_mut().zip(&covered.shares).enumerate() {
            if share == 0.0 {
                *value = f64::NAN;
            } else if !value.is_finite() {
                return Err(format!(
                    "the formula is not finite at {}",
                    point_label(&mesh.centre_of(cell))
                ));
            }
        }
    }
    Ok(fields)
}
