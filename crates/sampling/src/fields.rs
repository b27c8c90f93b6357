//! Formulas for another solver's own variables, and their cell averages.

use kconv_core::mesh::{Mesh, point_label};
use kconv_formula::Program;
use kconv_settings::level::Quadrature;
use serde_json::Value;

use crate::integrand::Integrand;
use crate::problem::{Place, Problem};
use crate::rule::Rule;

#[derive(Clone, Debug)]
pub struct FieldFormula {
    pub name: String,
    pub text: String,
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

    pub fn texts(&self) -> Vec<String> {
        self.each.iter().map(|own| own.text.clone()).collect()
    }

    pub fn depends_on_time(&self) -> bool {
        self.each.iter().any(|own| own.program.depends_on_time())
    }

    /// Whether the cap on the work of `adaptive` leaves an average in doubt.
    pub fn are_in_doubt(&self, mesh: &Mesh, time: f64) -> bool {
        self.each
            .iter()
            .filter_map(|own| self.rule.rough_cells(own, mesh, time))
            .any(|cells| cells.leave_a_doubt())
    }

    /// All that decides the averages on a given mesh.
    pub fn settings(&self) -> Value {
        self.rule.settings(self.each.iter().map(|own| own.program.digest()).collect())
    }
}

fn averages(
    formula: &impl Integrand,
    rule: Rule,
    mesh: &Mesh,
    time: f64,
) -> Result<Vec<f64>, Problem> {
    let mut all = Vec::with_capacity(mesh.cell_count());
    rule.each_row(formula, (mesh, 0..mesh.row_count()), time, |_| (), &mut |row| all.extend(row))?;
    Ok(all)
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
