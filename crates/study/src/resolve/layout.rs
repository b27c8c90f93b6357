//! The meshes of the levels and of the reference, and what makes each.

use kconv_core::level_name::LevelName;
use kconv_core::mesh::{AXIS_NAMES, MAX_CELLS_PER_AXIS};
use kconv_text::short;

use super::geometry::on_axes;
use super::ladder::{Ladder, Rung};
use super::scope::Scope;
use crate::keys::{Reference, SchemeName, StudyFile};
use crate::setting::Formula;
use kconv_sampling::problem::Problem;

#[derive(Clone, Copy, PartialEq)]
pub enum Maker {
    /// One of kconv's schemes, or an exact solution of its equations.
    Gas,
    Solver,
    /// Formulas for the solver's own variables.
    Formulas,
}

#[derive(Clone)]
pub struct Size {
    pub name: LevelName,
    pub k: usize,
    pub cells: Vec<usize>,
}

pub struct Meshes {
    pub levels: Maker,
    /// From coarse to fine.
    pub sizes: Vec<Size>,
    pub reference: Maker,
    pub reference_size: Size,
    pub is_self_referenced: bool,
}

impl Meshes {
    /// `variables` are those of the solver, if there is one.
    pub fn of(
        file: &StudyFile,
        ladder: &Ladder,
        dims: usize,
        variables: &[String],
        scope: &mut Scope,
    ) -> Result<Self, Problem> {
        let Ladder { is_self_referenced, .. } = *ladder;
        let block = file.reference.as_ref();
        let mut size = |&Rung { ref name, k, .. }: &Rung| {
            Ok::<_, Problem>(Size { name: name.clone(), k, cells: cells(file, dims, k, scope)? })
        };
        let name =
            file.scheme.as_ref().and_then(|block| block.name.as_ref()).map(|name| name.value);
        let is_solver = file.solver.is_some() && name.is_none_or(|name| name == SchemeName::Solver);
        let levels = if is_solver { Maker::Solver } else { Maker::Gas };
        Ok(Self {
            sizes: ladder.levels.iter().map(&mut size).collect::<Result<_, _>>()?,
            reference_size: size(&ladder.reference)?,
            reference: match block {
                Some(block) if !is_self_referenced && file.solver.is_some() => {
                    maker_of(block, file, variables)
                }
                _ => levels,
            },
            levels,
            is_self_referenced,
        })
    }

    pub fn has(&self, maker: Maker) -> bool {
        self.levels == maker || self.reference == maker
    }
}

/// Of the reference, in a study that has a solver.
fn maker_of(block: &Reference, file: &StudyFile, variables: &[String]) -> Maker {
    let states_a_gas = file.pressure.is_some() && file.initial.is_some() && file.boundary.is_some();
    let has_scheme_keys =
        block.method_keys().settings().iter().any(|(_, place, _)| place.is_some());
    let fields = block.solution.as_ref().and_then(|solution| solution.fields().ok());
    let are_own = fields.is_some_and(|fields| {
        fields.0.len() == variables.len()
            && fields.0.iter().all(|(key, _)| variables.iter().any(|own| **own == *key.name))
    });
    match block.name.as_ref().map(|name| name.value) {
        Some(SchemeName::Solver) => Maker::Solver,
        Some(SchemeName::Formula) if are_own || !states_a_gas => Maker::Formulas,
        None if !states_a_gas && !has_scheme_keys => Maker::Solver,
        _ => Maker::Gas,
    }
}

/// Along each axis.
pub fn cells(
    file: &StudyFile,
    dims: usize,
    k: usize,
    scope: &mut Scope,
) -> Result<Vec<usize>, Problem> {
    let ratios = on_axes(file.cell_ratio.as_ref(), dims)?.into_iter().zip(AXIS_NAMES);
    ratios.map(|(ratio, axis)| cells_along(k, ratio, axis, scope)).collect()
}

fn cells_along(
    k: usize,
    ratio: Option<&Formula>,
    axis: &str,
    scope: &mut Scope,
) -> Result<usize, Problem> {
    let Some(ratio) = ratio else { return Ok(k) };
    let cells = (k as f64 * scope.positive(ratio, "cell_ratio")?).round_ties_even();
    if (1.0..=MAX_CELLS_PER_AXIS as f64).contains(&cells) {
        return Ok(cells as usize);
    }
    Err(ratio.place.problem(format!(
        "this ratio gives the mesh {k} {} cells along {axis}; an axis needs from 1 to {MAX_CELLS_PER_AXIS}",
        short(cells)
    )))
}
