//! The block `source`. Its summands that use the state are one term, and the others another.

use std::sync::Arc;

use kconv_core::mesh::point_label;
use kconv_core::terms::Term;
use kconv_formula::Program;

use super::scope::Scope;
use super::states::{formulas, probing_mesh};
use crate::gas_case::GasCase;
use crate::keys::Source;
use kconv_sampling::cell_averages::{CellAverages, Kind};
use kconv_sampling::problem::Problem;

/// Returns the whole source.
pub fn add_to(case: &mut GasCase, block: &Source, scope: &mut Scope) -> Result<Program, Problem> {
    let keys = block.state_keys();
    let (results, places) =
        formulas(&keys, Kind::Source, case.flow.equations, case.flow.dims(), scope)?;
    let parts: Vec<_> = results.iter().map(|&id| scope.graph.split_by_state(id)).collect();
    let [program, of_state] = [0, 1].map(|part| {
        let results: Vec<_> = parts.iter().map(|own| own[part]).collect();
        Program::new(&scope.graph, &results)
    });
    for formula in keys.formulas.iter().filter_map(|(_, formula)| *formula) {
        scope.refuse_hidden_state(formula)?;
    }

    let source = CellAverages { program, places, kind: Kind::Source, ..case.flow.initial.clone() };
    check_at_start(case, &source)?;
    let is_zero = |program: &Program| (0..results.len()).all(|variable| program.is_zero(variable));
    if !is_zero(&source.program) {
        case.flow.terms.push(Term::Source(Arc::new(source)));
    }
    if !is_zero(&of_state) {
        case.flow.terms.push(Term::SourceOfState(Arc::new(of_state)));
    }
    Ok(Program::new(&scope.graph, &results))
}

fn check_at_start(case: &GasCase, source: &CellAverages) -> Result<(), Problem> {
    let Some(mesh) = probing_mesh(case) else { return Ok(()) };
    let cells = mesh.cells(0);
    let variables = source.variables.len();
    let rates = CellAverages { samples: 2, ..source.at_centres() }.averages(&mesh, 0.0)?;
    let Some(index) = rates.iter().position(|rate| !rate.is_finite()) else { return Ok(()) };
    let variable = index / cells % variables;
    let row = index / cells / variables;
    let cell = [index % cells, row % mesh.cells(1), row / mesh.cells(1)];
    let point: Vec<f64> = (0..case.flow.dims()).map(|axis| mesh.centre(axis, cell[axis])).collect();
    Err(source.places[variable]
        .problem(format!("the source is not finite at t = 0, near {}", point_label(&point))))
}
