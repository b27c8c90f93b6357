//! `analysis.region`.

use kconv_core::mesh::Mesh;
use kconv_formula::{Cover, FieldScope};

use super::quantities::field_names;
use crate::case::Case;
use crate::keys::StudyFile;
use crate::setting::Formula;
use kconv_sampling::problem::Problem;

/// An empty region is looked for on the coarsest level, if that has at most so many cells.
const MOST_CELLS: f64 = 3e5;

pub fn add_to(case: &mut Case, file: &StudyFile) -> Result<(), Problem> {
    let Some(formula) = file.analysis_key::<Formula>("region")? else {
        return Ok(());
    };
    let fields = field_names(case);
    let is_ensemble = case.ensemble.is_some();
    let condition =
        FieldScope::region(&case.definitions, is_ensemble, &fields, case.dims(), &formula.text)
            .map_err(|mistake| formula.problem(mistake))?;
    let coarsest = case.members()[0];
    let is_small = coarsest.cell_count() <= MOST_CELLS;
    // All samples share their region.
    let is_first = !is_ensemble || case.definitions.sample == 0;
    let is_empty = |mesh: Mesh| Cover::of(&condition, &mesh, 0.0).volume == 0.0;
    if is_small && is_first && is_empty(coarsest.mesh()?) {
        return Err(formula.place.problem("the region is empty: this holds nowhere in the domain"));
    }
    case.analysis.region = Some(formula.on_one_line());
    Ok(())
}
