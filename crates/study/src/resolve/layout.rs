//! The meshes of the levels and of the reference, and what makes each.

use kconv_core::level_name::LevelName;
use kconv_core::mesh::{AXIS_NAMES, MAX_CELLS_PER_AXIS};
use kconv_text::short;

use super::geometry::on_axes;
use super::scope::Scope;
use crate::keys::{Reference, SchemeName, StudyFile};
use crate::setting::{Counts, Formula};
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
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Meshes {
    /// `variables` are those of the solver, if there is one.
    pub fn of(
        file: &StudyFile,
        dims: usize,
        variables: &[String],
        scope: &mut Scope,
    ) -> Result<Self, Problem> {
        let mut ks = distinct_counts(&file.meshes, "meshes", scope)?;
        ks.sort_unstable();
        let block = file.reference.as_ref();
        let finest = ks[ks.len() - 1];
        let chosen_k = reference_cells(block, finest, scope)?;
        let is_asked = file.analysis_key("self_referenced")? == Some(true);
        let is_self_referenced = is_asked || (file.solver.is_some() && block.is_none());
        let reference_k = chosen_k.unwrap_or(if is_self_referenced { finest } else { 2 * finest });
        let mut notes = Vec::new();
        let mut warnings = Vec::new();
        if is_self_referenced {
            ks.retain(|&k| k < reference_k);
            if ks.is_empty() {
                let place = &file.meshes.0.place;
                return Err(place.problem("a self-referenced study needs a mesh below the finest"));
            }
            notes.push(format!(
                "The study is self-referenced: its reference is the same scheme at k = {reference_k}, so E1 cannot show an \
                 error that all its meshes share."
            ));
            warnings.extend(block.and_then(ignored_by_self_reference));
        }

        let ratios = on_axes(file.cell_ratio.as_ref(), dims)?;
        let mut size = |name: LevelName, k: usize| {
            let cells = ratios
                .iter()
                .zip(AXIS_NAMES)
                .map(|(ratio, axis)| cells_along(k, *ratio, axis, scope));
            cells.collect::<Result<_, _>>().map(|cells| Size { name, k, cells })
        };
        let name =
            file.scheme.as_ref().and_then(|block| block.name.as_ref()).map(|name| name.value);
        let is_solver = file.solver.is_some() && name.is_none_or(|name| name == SchemeName::Solver);
        let levels = if is_solver { Maker::Solver } else { Maker::Gas };
        Ok(Self {
            sizes: ks.into_iter().map(|k| size(LevelName::K(k), k)).collect::<Result<_, _>>()?,
            reference_size: size(LevelName::Reference, reference_k)?,
            reference: match block {
                Some(block) if !is_self_referenced && file.solver.is_some() => {
                    maker_of(block, file, variables)
                }
                _ => levels,
            },
            levels,
            is_self_referenced,
            notes,
            warnings,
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

const MAX_LEVELS: usize = 100;

/// The counts in the order typed.
pub fn distinct_counts(
    Counts(list): &Counts,
    key: &str,
    scope: &mut Scope,
) -> Result<Vec<usize>, Problem> {
    if !(1..=MAX_LEVELS).contains(&list.items.len()) {
        return Err(list
            .place
            .problem(format!("`{key}` needs between 1 and {MAX_LEVELS} cell counts")));
    }
    let mut counts = Vec::new();
    for formula in &list.items {
        let count = scope.count(formula, key, MAX_CELLS_PER_AXIS)?;
        if counts.contains(&count) {
            return Err(formula
                .place
                .problem(format!("the mesh {count} is repeated; list each mesh once")));
        }
        counts.push(count);
    }
    Ok(counts)
}

/// A warning and no error, since such studies have always run.
fn ignored_by_self_reference(block: &Reference) -> Option<String> {
    let keys = block.method_keys();
    let own = [
        ("name", keys.name.is_some()),
        ("pressure", block.pressure.is_some()),
        ("solution", block.solution.is_some()),
    ];
    let settings = keys.settings().map(|(key, place, _)| (key, place.is_some()));
    let given = own.into_iter().chain(settings).filter(|(_, is_given)| *is_given);
    let names: Vec<String> = given.map(|(key, _)| format!("`reference.{key}`")).collect();
    (!names.is_empty()).then(|| {
        format!(
            "`analysis.self_referenced` makes the reference a run of `scheme`, and so ignores {}. Remove one or the other.",
            names.join(", ")
        )
    })
}

fn reference_cells(
    block: Option<&Reference>,
    finest: usize,
    scope: &mut Scope,
) -> Result<Option<usize>, Problem> {
    let Some(cells) = block.and_then(|block| block.cells.as_ref()) else { return Ok(None) };
    match scope.count(cells, "cells", MAX_CELLS_PER_AXIS)? {
        k if k < finest => Err(cells.place.problem(format!(
            "the reference ({k} cells) is coarser than the level {finest}; it must be the finest mesh"
        ))),
        k => Ok(Some(k)),
    }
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
