//! The states that formulas give: the initial data, and an exact solution.

use kconv_core::equations::Equations;
use kconv_core::mesh::Mesh;

use super::scope::Scope;
use crate::case::Case;
use crate::cell_averages::CellAverages;
use crate::formula::Program;
use crate::keys::{Initial, Solution, StateKeys};
use crate::problem::{Place, Problem};

pub fn initial_data(
    initial: &Initial,
    equations: Equations,
    dims: usize,
    scope: &mut Scope,
) -> Result<CellAverages, Problem> {
    let (program, places) = formulas(&initial.state_keys(), equations, dims, scope)?;
    let samples =
        initial.samples.as_ref().map_or(Ok(4), |samples| scope.count(samples, "samples", 64))?;
    let quadrature = initial.quadrature.as_ref().map(|rule| rule.value).unwrap_or_default();
    let variables = equations.variables(dims);
    Ok(CellAverages { variables, program, places, quadrature, samples, kind: "initial" })
}

pub fn add_solution(case: &mut Case, block: &Solution, scope: &mut Scope) -> Result<(), Problem> {
    let (program, places) = formulas(&block.state_keys(), case.equations, case.dims(), scope)?;
    let solution = CellAverages { program, places, kind: "exact", ..case.initial.clone() };
    if !scope.has_time() {
        case.warnings.push(
            "the study defines `t`, so in `reference.solution` that name is not the time. Rename it if \
             the solution depends on the time."
                .into(),
        );
    } else if let Some(name) = first_difference_at_start(case, &solution) {
        case.warnings.push(format!(
            "`reference.solution.{name}` at t = 0 is not `initial.{name}`, so it may solve another problem."
        ));
    }
    case.solution = Some(solution);
    Ok(())
}

/// None too if either state is undefined at t = 0, as a solution in x/t is.
fn first_difference_at_start(case: &Case, solution: &CellAverages) -> Option<&'static str> {
    let cells = [97, 23, 11][case.dims() - 1];
    let mesh = Mesh::uniform(&case.domain(), &vec![cells; case.dims()]).ok()?;
    let values = |state: &CellAverages| {
        let state = CellAverages { samples: 1, ..state.clone() };
        state.averages(&mesh, 0..mesh.row_count(), 0.0).ok()
    };
    let (initial, exact) = (values(&case.initial)?, values(solution)?);
    let variable = |index: usize| &solution.variables[index / cells % solution.variables.len()];
    let size = initial.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let index = initial.iter().zip(exact).position(|(a, b)| (a - b).abs() > 1e-9 * size)?;
    Some(variable(index).primitive)
}

fn formulas(
    state: &StateKeys,
    equations: Equations,
    dims: usize,
    scope: &mut Scope,
) -> Result<(Program, Vec<Place>), Problem> {
    let variables = equations.variables(dims);
    let (mut results, mut places) = (Vec::new(), Vec::new());
    for name in equations.variables(3).iter().map(|variable| variable.primitive) {
        let formula = state.formula(name);
        let id = match formula {
            Some(formula) => scope.field(formula, dims)?,
            None => scope.graph.number(0.0),
        };
        let place = formula.map_or(state.place, |formula| &formula.place);
        if variables.iter().any(|variable| variable.primitive == name) {
            results.push(id);
            places.push(place.clone());
        } else if scope.graph.constant(id) != Some(0.0) {
            return Err(place.problem(format!("`{name}` would be ignored: the domain is {dims}D")));
        }
    }
    Ok((Program::new(&scope.graph, &results), places))
}
