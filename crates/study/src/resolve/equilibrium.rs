//! The block `equilibrium`.

use kconv_formula::Program;
use kconv_settings::method::Method;

use super::boundary_data::probing_grid;
use super::scope::Scope;
use super::states::formulas;
use crate::gas_case::GasCase;
use crate::keys::StudyFile;
use crate::level::Level;
use crate::steadiness::{self, Candidate, Forces};
use kconv_sampling::cell_averages::{CellAverages, Kind};
use kconv_sampling::problem::Problem;

/// An imbalance above this share is refused.
const LARGEST_IMBALANCE: f64 = 1e-6;
/// Probes along each axis, in 1, 2 and 3 dimensions. An ensemble's later samples get fewer.
const PROBES: [[usize; 3]; 2] = [[401, 101, 23], [61, 13, 5]];

pub fn add_to(
    case: &mut GasCase,
    file: &StudyFile,
    forces: Forces,
    sample: usize,
    scope: &mut Scope,
) -> Result<(), Problem> {
    let Some(block) = &file.equilibrium else { return Ok(()) };
    let dims = case.flow.dims();
    let (results, places) =
        formulas(&block.state_keys(), Kind::Equilibrium, case.flow.equations, dims, scope)?;
    let program = Program::new(&scope.graph, &results);
    if program.depends_on_time() {
        return Err(block.place.problem("an equilibrium cannot depend on t"));
    }
    check_schemes(case, file)?;
    let state =
        CellAverages { program, places, kind: Kind::Equilibrium, ..case.flow.initial.clone() };
    if let Some(grid) = probing_grid(case) {
        state.at_centres().averages(&grid.mesh, 0.0)?;
        let stepped = case.levels.iter().filter(|level| level.method.traits().is_stepped());
        let mut physics: Vec<_> =
            stepped.map(|level| (level.equations, level.viscosity.unwrap_or_default())).collect();
        physics.dedup();
        // The viscosities in between would tell nothing new.
        physics.drain(1.min(physics.len() - 1)..physics.len() - 1);
        let probes = PROBES[usize::from(sample > 0)][dims - 1];
        let imbalance = |&(equations, viscosity): &_| {
            let candidate = Candidate {
                state: &state.program,
                flow: &case.flow,
                forces: &forces,
                equations,
                viscosity,
            };
            steadiness::largest_imbalance(&candidate, &grid, probes)
        };
        match physics.iter().filter_map(imbalance).max_by(|a, b| a.share.total_cmp(&b.share)) {
            Some(imbalance) if imbalance.share > LARGEST_IMBALANCE => {
                return Err(block.place.problem(format!("`equilibrium` is not steady: {imbalance}")));
            }
            Some(imbalance) => case.warnings.push(format!(
                "`equilibrium` is not quite steady: {imbalance}. The schemes cancel that, so put a disturbance into `initial`, or let it start after t = 0."
            )),
            None => {}
        }
    }
    case.flow.equilibrium = Some(state);
    Ok(())
}

fn check_schemes(case: &mut GasCase, file: &StudyFile) -> Result<(), Problem> {
    let ignores_it = |level: &Level| matches!(level.method, Method::SemiImplicit(_));
    let name = file.scheme.as_ref().and_then(|scheme| scheme.name.as_ref());
    if let Some(block) = &file.equilibrium
        && ignores_it(&case.levels[0])
        && !name.is_some_and(|name| name.overridden)
    {
        return Err(block.place.problem("the semi-implicit scheme cannot keep an `equilibrium`; choose an explicit one, such as `scheme: {name: hllc, reconstruction: mc}`"));
    }
    if case.levels.iter().any(ignores_it) {
        case.warnings.push(
            "the semi-implicit scheme ignores `equilibrium`, and keeps it only to first order."
                .into(),
        );
    }
    Ok(())
}
