//! Which levels a case has, and its reference: each with its k, and its step of any sequence.

use kconv_core::level_name::LevelName;
use kconv_core::mesh::MAX_CELLS_PER_AXIS;
use kconv_sampling::problem::Problem;
use kconv_settings::parameter::Parameter;
use kconv_text::counted;

use super::scope::Scope;
use crate::keys::{Reference, StudyFile};
use crate::setting::Counts;
use crate::versions::{MOST_LEVELS, Sequence, Versions};

#[derive(Clone)]
pub struct Rung {
    pub name: LevelName,
    pub k: usize,
    pub step: Option<usize>,
}

pub struct Ladder {
    /// From coarse to fine.
    pub levels: Vec<Rung>,
    pub reference: Rung,
    pub is_self_referenced: bool,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Ladder {
    pub fn of(Versions { file, sequence }: &Versions, scope: &mut Scope) -> Result<Self, Problem> {
        let mut levels = match sequence {
            Some(sequence) => of_sequence(file, sequence, scope)?,
            None => of_meshes(file, scope)?,
        };
        let finest = levels[levels.len() - 1].clone();
        let block = file.reference.as_ref();
        let is_self_referenced = file.analysis_key("self_referenced")? == Some(true)
            || (block.is_none() && (file.solver.is_some() || sequence.is_some()));
        let is_one_mesh = sequence.is_some() && levels[0].k == finest.k;
        let last_value = sequence.as_ref().and_then(|own| Some(own.steps.last()?.value));
        let is_at_limit = last_value == Some(0.0);
        let is_as_fine = is_self_referenced || is_one_mesh || is_at_limit;
        let k = reference_cells(block, finest.k, scope)?.unwrap_or(if is_as_fine {
            finest.k
        } else {
            2 * finest.k
        });
        if is_at_limit || (is_self_referenced && k == finest.k) {
            levels.pop();
        }
        if levels.is_empty() {
            let place = &file.meshes.0.place;
            return Err(place.problem("a self-referenced study needs a mesh below the finest"));
        }

        let (mut notes, mut warnings) = (Vec::new(), Vec::new());
        if is_self_referenced {
            let place = match sequence.as_ref().zip(last_value) {
                Some((own, value)) => {
                    format!("{} = {}", own.parameter.name, Parameter::label(value))
                }
                None => format!("k = {k}"),
            };
            let each = if sequence.is_some() { "levels" } else { "meshes" };
            notes.push(format!(
                "The study is self-referenced: its reference is the same scheme at {place}, so E1 cannot show an \
                 error that all its {each} share."
            ));
            warnings.extend(block.and_then(ignored_by_self_reference));
        }
        if is_one_mesh {
            notes.push(format!(
                "All levels have the mesh k = {}, so their limit has that mesh's error.",
                finest.k
            ));
        }
        let reference = Rung { name: LevelName::Reference, k, ..finest };
        Ok(Self { levels, reference, is_self_referenced, notes, warnings })
    }

    /// For resolving one rung alone. It stands for both a level and the reference, since each may need the other.
    pub fn around(&self, rung: &Rung) -> Self {
        let name = if rung.name.is_reference() { &self.levels[0] } else { rung }.name.clone();
        Self {
            levels: vec![Rung { name, ..rung.clone() }],
            reference: Rung { name: LevelName::Reference, ..rung.clone() },
            is_self_referenced: self.is_self_referenced,
            notes: self.notes.clone(),
            warnings: self.warnings.clone(),
        }
    }
}

fn of_meshes(file: &StudyFile, scope: &mut Scope) -> Result<Vec<Rung>, Problem> {
    let mut ks = distinct_counts(&file.meshes, "meshes", scope)?;
    ks.sort_unstable();
    Ok(ks.into_iter().map(|k| Rung { name: LevelName::K(k), k, step: None }).collect())
}

fn of_sequence(
    file: &StudyFile,
    sequence: &Sequence,
    scope: &mut Scope,
) -> Result<Vec<Rung>, Problem> {
    let Counts(meshes) = &file.meshes;
    if ![1, sequence.steps.len()].contains(&meshes.items.len()) {
        return Err(meshes.place.problem(format!(
            "the sequence has {}: give one mesh, or one for each",
            counted(sequence.steps.len() as u64, "value")
        )));
    }
    let mut levels: Vec<Rung> = Vec::new();
    for (index, step) in sequence.steps.iter().enumerate() {
        let mesh = &meshes.items[step.position % meshes.items.len()];
        let k = scope.count(mesh, "meshes", MAX_CELLS_PER_AXIS)?;
        let name = sequence.parameter.level(step.value);
        if let Some(before) = levels.last().filter(|before| before.k > k) {
            return Err(mesh.place.problem(format!(
                "{} has a coarser mesh than {}. The meshes go in the order of the values",
                name.label(),
                before.name.label()
            )));
        }
        levels.push(Rung { name, k, step: Some(index) });
    }
    Ok(levels)
}

/// The counts in the order typed.
pub fn distinct_counts(
    Counts(list): &Counts,
    key: &str,
    scope: &mut Scope,
) -> Result<Vec<usize>, Problem> {
    if !(1..=MOST_LEVELS).contains(&list.items.len()) {
        return Err(list
            .place
            .problem(format!("`{key}` needs between 1 and {MOST_LEVELS} cell counts")));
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
