//! What `analysis.consistency` needs of a study.

use kconv_core::equations::Equations;
use kconv_sampling::cell_averages::Kind;
use kconv_sampling::problem::Problem;
use kconv_settings::level::{Forces, WeakForm};

use super::layout::{Maker, Meshes};
use super::scope::Scope;
use super::{geometry, states, viscosity};
use crate::case::Case;
use crate::keys::StudyFile;
use crate::level::Level;
use crate::setting::Formula;

pub fn add_to(
    case: &mut Case,
    file: &StudyFile,
    layout: &Meshes,
    limit: &viscosity::Limit,
    scope: &mut Scope,
) -> Result<(), Problem> {
    let Some(equations) = case.equations else { return Ok(()) };
    let forces = forces(file, equations, case.dims(), limit, scope);
    if !case.analysis.consistency {
        // A later `kconv analyze` may ask for it.
        case.forces = forces.ok();
        return Ok(());
    }
    let forces = forces?;
    if let (Some(gas), Maker::Gas) = (case.gas.first_mut(), layout.levels) {
        let computation =
            |own: &Level| (own.method.canonical(own.equations, own.cells.len()), own.equations);
        // The reference too, if it is one more level.
        let first = computation(&gas.levels[0]);
        for level in gas.levels.iter_mut().filter(|own| computation(own) == first) {
            level.weak_form = Some(WeakForm { viscosity: forces.viscosity });
        }
    }
    case.forces = Some(forces);
    if layout.levels == Maker::Solver && case.analysis.snapshots.len() < 2 {
        return Err(file.place.problem(
            "`analysis.consistency` takes a program's time integral from its frames: give `analysis.snapshots`, such as 64",
        ));
    }
    Ok(())
}

fn forces(
    file: &StudyFile,
    equations: Equations,
    dims: usize,
    limit: &viscosity::Limit,
    scope: &mut Scope,
) -> Result<Forces, Problem> {
    viscosity::check_keys(file, equations)?;
    let mut source = Vec::new();
    if let Some(block) = &file.source {
        let keys = block.state_keys();
        states::formulas(&keys, Kind::Source, equations, dims, scope)?;
        let text = |name| keys.formula(name).map_or("0".into(), Formula::on_one_line);
        source.extend(equations.variables(dims).iter().map(|own| text(own.conserved)));
    }
    Ok(Forces {
        gravity: geometry::gravity(file, dims, scope)?,
        source,
        viscosity: limit.clone()?.with(equations.gamma()),
    })
}
