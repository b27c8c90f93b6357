//! The levels that the user's program makes, or formulas for its variables.

use kconv_settings::outputs::SCHEME_KEYS;
use serde_json::json;

use super::layout::{Maker, Meshes, Size};
use super::scope::Scope;
use super::solver::{self, RunBuilder};
use super::values::Values;
use super::variables::Variables;
use super::{fields, states};
use crate::axis;
use crate::case::Case;
use crate::keys::StudyFile;
use crate::outside::inputs::Inputs;
use crate::outside::{InitialState, OutsideLevel, Producer};
use crate::solver_keys::Solver;
use kconv_sampling::fields::FieldFormulas;
use kconv_sampling::problem::Problem;

pub struct Outside<'a> {
    pub file: &'a StudyFile,
    pub block: &'a Solver,
    pub variables: &'a Variables,
    pub layout: &'a Meshes,
    pub inputs: &'a Inputs,
}

impl Outside<'_> {
    /// Returns whether the program is told which sample it solves.
    pub fn add_to(&self, case: &mut Case, scope: &mut Scope) -> Result<bool, Problem> {
        let layout = self.layout;
        let levels = layout.sizes.iter().map(|size| (size, layout.levels));
        let mut knows_sample = false;
        for (size, maker) in levels.chain([(&layout.reference_size, layout.reference)]) {
            let source = match maker {
                Maker::Gas => continue,
                Maker::Formulas => Producer::Formulas(self.solution(case, scope)?),
                Maker::Solver => self.program(case, size, scope, &mut knows_sample)?,
            };
            case.outside.push(self.level(case, size, source));
        }
        Ok(knows_sample)
    }

    fn program(
        &self,
        case: &mut Case,
        size: &Size,
        scope: &mut Scope,
        knows_sample: &mut bool,
    ) -> Result<Producer, Problem> {
        let initial = self.initial(case.dims(), scope)?;
        let smallest_width = axis::smallest_width(&case.axes, &size.cells)?;
        let has_initial = initial.is_some();
        let values = Values { case, size, smallest_width, has_initial, scope, used: Vec::new() };
        let mut builder = RunBuilder { block: self.block, inputs: self.inputs, values };
        let run = builder.run(self.variables, initial)?;
        *knows_sample |= builder.values.used.contains(&"sample");
        Ok(Producer::Program(Box::new(run)))
    }

    fn initial(&self, dims: usize, scope: &mut Scope) -> Result<Option<InitialState>, Problem> {
        let Some(block) = &self.file.initial else { return Ok(None) };
        Ok(Some(match &self.variables.gas {
            Some(gas) => {
                InitialState::Gas(states::initial_data(block.state()?, gas.equations, dims, scope)?)
            }
            None => InitialState::Fields(fields::of_block(
                block.fields()?,
                &block.place,
                &self.variables.names,
                dims,
                scope,
            )?),
        }))
    }

    fn solution(&self, case: &mut Case, scope: &mut Scope) -> Result<FieldFormulas, Problem> {
        let reference = self.file.reference.as_ref();
        let Some(block) = reference.and_then(|block| block.solution.as_ref()) else {
            let place = reference.map_or(&self.file.place, |block| &block.place);
            return Err(place.problem("`name: formula` needs a `solution`"));
        };
        let formulas = fields::of_block(
            block.fields()?,
            &block.place,
            &self.variables.names,
            case.dims(),
            scope,
        )?;
        if formulas.depends_on_time() && case.final_time.is_none() {
            return Err(block
                .place
                .problem("this solution depends on t, and so needs the key `final_time`"));
        }
        Ok(formulas)
    }

    fn level(&self, case: &Case, size: &Size, source: Producer) -> OutsideLevel {
        let snapshots = &case.analysis.snapshots;
        let (kind, own) = match &source {
            Producer::Program(run) => ("solver", solver::settings(run, !snapshots.is_empty())),
            Producer::Formulas(formulas) => ("formulas", formulas.settings()),
        };
        let gas = self.variables.gas.clone();
        let mut settings = json!({
            kind: own,
            "domain": case.domain(),
            "cells": size.cells,
            "grading_digests": axis::grading_digests(&case.axes),
            "final_time": case.final_time,
            "snapshots": snapshots,
            "gas": gas.as_ref().map(|gas| json!([gas.equations, gas.places, gas.is_primitive])),
        });
        if let Producer::Program(run) = &source {
            settings["surroundings"] = solver::surroundings(run);
        }
        let Size { name, k, cells } = size.clone();
        OutsideLevel { name, k, cells, axes: case.axes.clone(), source, gas, settings }
    }

    /// A key that has no effect is a misunderstanding, unless other cases of the sweep may need it.
    pub fn refuse_ignored(&self, swept: &[String], counts_forces: bool) -> Result<(), Problem> {
        let file = self.file;
        let scheme = file.scheme.as_ref();
        let is_switched =
            scheme.and_then(|own| own.name.as_ref()).is_some_and(|name| name.overridden);
        if is_switched || swept.iter().any(|key| SCHEME_KEYS.contains(&key.as_str())) {
            return Ok(());
        } else if !self.layout.has(Maker::Solver) {
            return Err(self.block.place.problem(
                "`solver` is ignored, since `scheme.name` is one of kconv's own. To run both, sweep `scheme.name: [solver, …]`",
            ));
        }
        let mut ignored = Vec::new();
        if self.layout.levels == Maker::Solver {
            let settings = scheme.iter().flat_map(|own| own.method_keys().settings());
            ignored.extend(settings.map(|(key, place, _)| (key, place)));
        }
        if let Some(block) = file
            .reference
            .as_ref()
            .filter(|_| self.layout.reference != Maker::Gas && !self.layout.is_self_referenced)
        {
            ignored.extend(block.method_keys().settings().map(|(key, place, _)| (key, place)));
            ignored.push(("pressure", block.pressure.as_ref().map(|own| own.place.clone())));
            if self.layout.reference == Maker::Solver
                && block.name.as_ref().is_none_or(|name| !name.overridden)
            {
                ignored.push(("solution", block.solution.as_ref().map(|own| own.place.clone())));
            }
        }
        if !self.layout.has(Maker::Gas) && !counts_forces {
            ignored.extend([
                ("viscosity", file.viscosity.as_ref().map(|own| own.place.clone())),
                ("gravity", file.gravity.as_ref().map(|own| own.place.clone())),
                ("source", file.source.as_ref().map(|own| own.place.clone())),
            ]);
        }
        if !self.layout.has(Maker::Gas) {
            ignored.push(("equilibrium", file.equilibrium.as_ref().map(|own| own.place.clone())));
        }
        match ignored.into_iter().find_map(|(key, place)| Some((key, place?))) {
            Some((key, place)) => Err(place.problem(format!("`{key}` is ignored here: it is for kconv's own schemes and solutions, and not for a `solver`"))),
            None => Ok(()),
        }
    }
}
