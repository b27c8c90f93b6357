//! The blocks that say what lies beyond the boundary.

use std::sync::Arc;

use kconv_core::boundary::Boundary;
use kconv_core::end::End;
use kconv_core::given::Given;
use kconv_core::grid::Grid;
use kconv_core::mesh::{AXIS_NAMES, point_label};
use kconv_core::named::Named;
use kconv_core::ranks::Alone;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::terms::Walls;
use kconv_formula::Program;
use kconv_settings::level::Quadrature;
use kconv_text::short;

use super::scope::Scope;
use super::states::{formulas, probing_mesh};
use crate::gas_case::GasCase;
use crate::keys::{self, Exterior, StudyFile};
use crate::setting::{AllOrEach, At};
use kconv_sampling::cell_averages::Kind;
use kconv_sampling::problem::{Place, Problem};
use kconv_sampling::quadrature;

/// The run is divided into this many intervals, at whose ends the formulas are checked.
const PROBED_INTERVALS: usize = 16;

/// The sides as they are typed.
fn typed_sides(file: &StudyFile) -> Vec<&At<Boundary>> {
    let Some(boundaries) = &file.boundary else { return Vec::new() };
    match boundaries {
        AllOrEach::All(all) => vec![all],
        AllOrEach::Each(block) => {
            block.axes().into_iter().flatten().flat_map(|list| &list.items).collect()
        }
    }
}

pub fn place_of(file: &StudyFile, boundary: Boundary) -> Option<&Place> {
    typed_sides(file).into_iter().find(|side| side.value == boundary).map(|side| &side.place)
}

/// A block without its boundary is a misunderstanding, unless a sweep or a flag has just changed the sides.
fn refuse_unused(
    file: &StudyFile,
    block: &Place,
    key: &str,
    boundary: Boundary,
) -> Result<(), Problem> {
    if typed_sides(file).iter().any(|side| side.overridden) {
        return Ok(());
    }
    Err(block.problem(format!("`{key}` is ignored without a side that is `{}`", boundary.name())))
}

pub fn probing_grid(case: &GasCase) -> Option<Grid> {
    Some(Slab::new(probing_mesh(case)?, case.flow.sides.clone(), Isa::best(), &Alone).grid)
}

fn probed_times(case: &GasCase) -> impl Iterator<Item = f64> + '_ {
    (0..=PROBED_INTERVALS)
        .map(|probe| case.flow.final_time * probe as f64 / PROBED_INTERVALS as f64)
}

/// Such as `x = 0, y = 0.5, t = 1`.
fn label(grid: &Grid, places: &[Vec<f64>; 3], face: usize, time: f64) -> String {
    let point: Vec<f64> = places[..grid.dims()].iter().map(|line| line[face]).collect();
    format!("{}, t = {}", point_label(&point), short(time))
}

pub fn add_exterior(
    case: &mut GasCase,
    file: &StudyFile,
    scope: &mut Scope,
) -> Result<(), Problem> {
    let block = match (&file.exterior, place_of(file, Boundary::Given)) {
        (None, None) => return Ok(()),
        (None, Some(side)) => {
            return Err(
                side.problem("a `given` side needs the block `exterior`, with the state beyond it")
            );
        }
        (Some(block), None) => {
            return refuse_unused(file, &block.place, "exterior", Boundary::Given);
        }
        (Some(block), Some(_)) => block,
    };
    let dims = case.flow.dims();
    let (results, places) =
        formulas(&block.state_keys(), Kind::Exact, case.flow.equations, dims, scope)?;
    let mut given = Given {
        state: Arc::new(Program::new(&scope.graph, &results)),
        wall: None,
        rule: rule(case),
    };
    if let Exterior { wall: Some(condition), .. } = block {
        let id = scope.field(condition, dims)?;
        given.wall = Some(Arc::new(Program::new(&scope.graph, &[id])));
    }
    check_exterior(case, &given, &places)?;
    case.flow.exterior = Some(given);
    Ok(())
}

/// The ghost cells are sampled at every stage, so they get no more points than the schemes' orders need.
fn rule(case: &GasCase) -> Vec<[f64; 2]> {
    let quadrature = case.flow.initial.quadrature;
    let count = match quadrature {
        Quadrature::Midpoint => 1,
        Quadrature::Gauss | Quadrature::Adaptive if case.flow.dims() == 1 => 3,
        Quadrature::Gauss | Quadrature::Adaptive => 2,
    };
    let samples = quadrature::samples(quadrature, count).into_iter();
    samples
        .map(|sample| [sample.position, sample.weight].map(|value| value / count as f64))
        .collect()
}

fn check_exterior(case: &GasCase, given: &Given, keys: &[Place]) -> Result<(), Problem> {
    let Some(grid) = probing_grid(case) else { return Ok(()) };
    let variables = case.flow.initial.variables;
    for end in End::all(&grid, |side| side == Boundary::Given) {
        let places = end.face_centres(&grid);
        for time in probed_times(case) {
            let layer = given.primitive(grid.dims(), &places, time);
            let Some(face) = layer.fault(&given.walls(&grid, &end, time)) else { continue };
            for ((variable, values), key) in variables.iter().zip(&layer.values).zip(keys) {
                let value = values[face];
                let rule = match value.is_finite() {
                    false => "finite",
                    true if variable.must_be_positive() && value < f64::MIN_POSITIVE => "positive",
                    true => continue,
                };
                return Err(key.problem(format!(
                    "`exterior.{}` must be {rule}, but it is {} at {}",
                    variable.primitive,
                    short(value),
                    label(&grid, &places, face, time)
                )));
            }
        }
    }
    Ok(())
}

pub fn add_walls(case: &mut GasCase, file: &StudyFile, scope: &mut Scope) -> Result<(), Problem> {
    let Some(block) = &file.walls else { return Ok(()) };
    if place_of(file, Boundary::NoSlip).is_none() {
        return refuse_unused(file, &block.place, "walls", Boundary::NoSlip);
    }
    let dims = case.flow.dims();
    let mut results = Vec::new();
    for (axis, (key, formula)) in block.formulas().into_iter().take(3).enumerate() {
        let id = match formula {
            Some(formula) => scope.field(formula, dims)?,
            None => scope.graph.number(0.0),
        };
        if axis < dims {
            results.push(id);
        } else if let Some(formula) = formula
            && scope.graph.constant(id) != Some(0.0)
        {
            return Err(formula
                .place
                .problem(format!("`{key}` would be ignored: the domain is {dims}D")));
        }
    }
    if let Some(temperature) = &block.temperature {
        if !case.flow.equations.has_entropy() {
            return Err(temperature
                .place
                .problem("`temperature` would be ignored: it needs `equations: euler`"));
        }
        results.push(scope.field(temperature, dims)?);
    }
    let mut walls =
        Walls { formulas: Arc::new(Program::new(&scope.graph, &results)), insulated: None };
    if let Some(condition) = &block.insulated {
        if block.temperature.is_none() {
            return Err(condition.place.problem(
                "`insulated` is ignored without a `temperature`: all walls are insulated then",
            ));
        }
        let id = scope.field(condition, dims)?;
        walls.insulated = Some(Arc::new(Program::new(&scope.graph, &[id])));
    }
    let warning = check_walls(case, &walls, block)?;
    case.warnings.extend(warning);
    case.flow.walls = Some(walls);
    Ok(())
}

/// Returns a warning if a wall moves along its normal.
fn check_walls(
    case: &GasCase,
    walls: &Walls,
    block: &keys::Walls,
) -> Result<Option<String>, Problem> {
    let Some(grid) = probing_grid(case) else { return Ok(None) };
    let dims = grid.dims();
    let mut fastest = 0.0_f64;
    let mut along_normal = (0.0, String::new());
    for end in End::all(&grid, |side| side == Boundary::NoSlip) {
        let places = end.face_centres(&grid);
        for time in probed_times(case) {
            let values = walls.at(&places, time);
            if let Some([component, face]) = Walls::fault(&values, dims) {
                let (key, formula) = block.formulas()[if component < dims { component } else { 3 }];
                let rule = if component < dims { "finite" } else { "positive" };
                return Err(formula.map_or(&block.place, |formula| &formula.place).problem(
                    format!(
                        "`walls.{key}` must be {rule}, but it is {} at {}",
                        short(values[component][face].unwrap_or(f64::NAN)),
                        label(&grid, &places, face, time)
                    ),
                ));
            }
            let largest = |line: &Vec<Option<f64>>| {
                line.iter().flatten().fold(0.0, |most: f64, u| most.max(u.abs()))
            };
            fastest = values[..dims].iter().map(largest).fold(fastest, f64::max);
            if largest(&values[end.axis]) > along_normal.0 {
                let side = format!(
                    "`walls.{}` is not zero on the side {} = {}",
                    block.formulas()[end.axis].0,
                    AXIS_NAMES[end.axis],
                    short(places[end.axis][0])
                );
                along_normal = (largest(&values[end.axis]), side);
            }
        }
    }
    let (speed, side) = along_normal;
    Ok((speed > 1e-9 * fastest).then(|| {
        format!(
            "{side}. A wall lets no gas through, so that part is ignored; `given` would let it in."
        )
    }))
}
