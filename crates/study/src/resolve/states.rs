//! The states that formulas give: the initial data, and an exact solution.

use kconv_core::equations::{Equations, Variable};
use kconv_core::mesh::Mesh;
use kconv_formula::bounds::{Bounds, Interval};
use kconv_formula::{Id, Program};
use kconv_settings::level::Quadrature;
use kconv_settings::method::Method;

use super::scope::Scope;
use crate::gas_case::GasCase;
use crate::keys::{Initial, Solution, StateKeys};
use kconv_sampling::cell_averages::{CellAverages, Kind};
use kconv_sampling::problem::{Place, Problem};

pub fn initial_data(
    initial: &Initial,
    equations: Equations,
    dims: usize,
    scope: &mut Scope,
) -> Result<CellAverages, Problem> {
    let (results, places) = formulas(&initial.state_keys(), Kind::Initial, equations, dims, scope)?;
    let program = Program::new(&scope.graph, &results);
    let samples =
        initial.samples.as_ref().map_or(Ok(4), |samples| scope.count(samples, "samples", 64))?;
    let default =
        if initial.samples.is_some() { Quadrature::Midpoint } else { Quadrature::Adaptive };
    let quadrature = initial.quadrature.as_ref().map_or(default, |rule| rule.value);
    let variables = equations.variables(dims);
    Ok(CellAverages {
        equations,
        variables,
        program,
        places,
        quadrature,
        samples,
        kind: Kind::Initial,
    })
}

pub fn probing_mesh(case: &GasCase) -> Option<Mesh> {
    Mesh::uniform(&case.flow.domain(), &vec![[97, 23, 11][case.flow.dims() - 1]; case.flow.dims()])
        .ok()
}

/// `equations` are the reference's, and `scheme` is that of the levels.
pub fn add_solution(
    case: &mut GasCase,
    block: &Solution,
    equations: Equations,
    scheme: Method,
    scope: &mut Scope,
) -> Result<(), Problem> {
    let (results, places) =
        formulas(&block.state_keys(), Kind::Exact, equations, case.flow.dims(), scope)?;
    let program = Program::new(&scope.graph, &results);
    let solution =
        CellAverages { equations, program, places, kind: Kind::Exact, ..case.flow.initial.clone() };
    let is_above_second_order = scheme.traits().order.is_some_and(|order| order.in_1d > 2);
    let is_curved = || is_curved(&case.flow.initial) || is_curved(&solution);
    if is_above_second_order && solution.quadrature == Quadrature::Midpoint && is_curved() {
        case.warnings.push("`midpoint` averages are of second order, which hides the order of `weno5`. Set `initial.quadrature: adaptive`.".into());
    }
    if let Some(name) = first_difference_at_start(case, &solution) {
        case.warnings.push(format!(
            "`reference.solution.{name}` at t = 0 is not `initial.{name}`, so it may solve another problem."
        ));
    }
    case.flow.solution = Some(solution);
    Ok(())
}

/// Whether the midpoint rule may err between the jumps.
fn is_curved(data: &CellAverages) -> bool {
    let mut bounds = Bounds::new(&data.program);
    !bounds
        .within(&[Interval { low: -1e150, high: 1e150 }; _])
        .results()
        .all(|result| result.is_flat())
}

/// None too if either state is undefined at t = 0, as a solution in x/t is.
fn first_difference_at_start(case: &GasCase, solution: &CellAverages) -> Option<&'static str> {
    let mesh = probing_mesh(case)?;
    let cells = mesh.cells(0);
    let values = |state: &CellAverages| state.at_centres().averages(&mesh, 0.0).ok();
    let initial = values(&case.flow.initial)?;
    let exact = values(solution)?;
    let variable = |index: usize| &solution.variables[index / cells % solution.variables.len()];
    let size = initial.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let index = initial.iter().zip(exact).position(|(a, b)| (a - b).abs() > 1e-9 * size)?;
    Some(variable(index).primitive)
}

/// One for each variable, with its place.
pub fn formulas(
    state: &StateKeys,
    kind: Kind,
    equations: Equations,
    dims: usize,
    scope: &mut Scope,
) -> Result<(Vec<Id>, Vec<Place>), Problem> {
    let key_of = |variable: &Variable| {
        if kind == Kind::Source { variable.conserved } else { variable.primitive }
    };
    let mut results = Vec::new();
    let mut places = Vec::new();
    for (name, formula) in state.formulas {
        let id = match formula {
            Some(formula) if kind == Kind::Source => scope.function_of_state(formula, dims)?,
            Some(formula) => scope.field(formula, dims)?,
            None => scope.graph.number(0.0),
        };
        let place = formula.map_or(state.place, |formula| &formula.place);
        let is_among =
            |dims: usize| equations.variables(dims).iter().any(|variable| key_of(variable) == name);
        if is_among(dims) && name == "p" && formula.is_none() {
            return Err(
                place.problem("the key `p` is missing: `equations: euler` needs the pressure")
            );
        } else if is_among(dims) {
            results.push(id);
            places.push(place.clone());
        } else if formula.is_some() && !is_among(3) {
            return Err(
                place.problem(format!("`{name}` would be ignored: it needs `equations: euler`"))
            );
        } else if scope.graph.constant(id) != Some(0.0) {
            return Err(place.problem(format!("`{name}` would be ignored: the domain is {dims}D")));
        }
    }
    Ok((results, places))
}
