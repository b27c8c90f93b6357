//! Formulas for another solver's own variables, and their cell averages.

use kconv_core::mesh::{Mesh, point_label};
use kconv_formula::Program;
use kconv_settings::level::Quadrature;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::cut_cells::{self, Integrand, MOST_SPLITS};
use crate::problem::{Place, Problem};
use crate::rule::Rule;

#[derive(Clone, Debug)]
pub struct FieldFormula {
    pub name: String,
    pub program: Program,
    pub place: Place,
}

/// One formula for each variable.
#[derive(Clone, Debug)]
pub struct FieldFormulas {
    pub each: Vec<FieldFormula>,
    pub rule: Rule,
}

impl FieldFormulas {
    /// Its error is far below that of any scheme, at jumps too.
    pub const RULE: Rule = Rule { quadrature: Quadrature::Adaptive, samples: 4 };

    /// For each variable, on all cells.
    pub fn averages(&self, mesh: &Mesh, time: f64) -> Result<Vec<Vec<f64>>, Problem> {
        self.each.iter().map(|formula| averages(formula, self.rule, mesh, time)).collect()
    }

    /// As [`Self::averages`], but a value that is not finite stays, as it may in a hole of the domain.
    pub fn unchecked_averages(&self, mesh: &Mesh, time: f64) -> Result<Vec<Vec<f64>>, Problem> {
        self.each.iter().map(|own| averages(&Unchecked(own), self.rule, mesh, time)).collect()
    }

    /// For each variable.
    pub fn at(&self, point: [f64; 3], time: f64) -> Vec<f64> {
        let variable = |number: usize| point.get(number).copied().unwrap_or(time);
        self.each.iter().map(|own| own.program.at_point(variable, &mut Vec::new())).collect()
    }

    pub fn depends_on_time(&self) -> bool {
        self.each.iter().any(|own| own.program.depends_on_time())
    }

    /// All that decides the averages on a given mesh.
    pub fn settings(&self) -> Value {
        let digests: Vec<String> = self.each.iter().map(|own| own.program.digest()).collect();
        json!({"digests": digests, "quadrature": self.rule.quadrature, "samples": self.rule.samples})
    }
}

fn averages(
    formula: &(impl Integrand + Sync),
    rule: Rule,
    mesh: &Mesh,
    time: f64,
) -> Result<Vec<f64>, Problem> {
    const BAND: usize = 16;
    let of_band = |first: usize| {
        let rows = first..mesh.row_count().min(first + BAND);
        let mut averages = rule.averages(formula, mesh, rows.clone(), time)?;
        if rule.quadrature == Quadrature::Adaptive {
            for cell in cut_cells::find(formula, mesh, rows, time)? {
                let values = cell.averages(formula, mesh, time, MOST_SPLITS[mesh.dims() - 1])?;
                averages[(cell.row - first) * mesh.cells(0) + cell.x] = values[0];
            }
        }
        Ok(averages)
    };
    let bands: Vec<_> = (0..mesh.row_count()).into_par_iter().step_by(BAND).map(of_band).collect();
    Ok(bands.into_iter().collect::<Result<Vec<_>, Problem>>()?.concat())
}

struct Unchecked<'a>(&'a FieldFormula);

impl Integrand for Unchecked<'_> {
    fn program(&self) -> &Program {
        &self.0.program
    }

    fn integrand<'a>(
        &self,
        _: usize,
        result: impl Fn(usize) -> &'a [f64],
        _: impl Fn(usize) -> Vec<f64>,
        _: f64,
        out: &mut [f64],
    ) -> Result<(), Problem> {
        out.copy_from_slice(result(0));
        Ok(())
    }
}

impl Integrand for FieldFormula {
    fn program(&self) -> &Program {
        &self.program
    }

    fn integrand<'a>(
        &self,
        _: usize,
        result: impl Fn(usize) -> &'a [f64],
        point: impl Fn(usize) -> Vec<f64>,
        time: f64,
        out: &mut [f64],
    ) -> Result<(), Problem> {
        out.copy_from_slice(result(0));
        let Some(at) = out.iter().position(|value| !value.is_finite()) else { return Ok(()) };
        Err(self.place.problem(format!(
            "the formula is not finite: {} = {} at {}, t = {time}",
            self.name,
            out[at],
            point_label(&point(at))
        )))
    }
}
