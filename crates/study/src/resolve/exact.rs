//! Whether a study is a Riemann problem whose exact solution holds in its domain.

use kconv_core::boundary::Boundary;
use kconv_core::equations::Equations;
use kconv_core::riemann::{RiemannProblem, RiemannSolution};

use crate::flow::Flow;
use crate::gas_case::GasCase;
use kconv_sampling::problem::{Place, Problem};

pub fn riemann_problem(
    case: &mut GasCase,
    equations: Equations,
    place: &Place,
) -> Result<RiemannProblem, Problem> {
    let (problem, leaves) = of_flow(&case.flow, equations)?.map_err(|why| {
        place
            .problem(format!("`exact-riemann` {why}; use a scheme or a `formula` as the reference"))
    })?;
    if leaves {
        case.notes.push("A wave leaves the domain before the final time; the exact solution is that of the whole line.".into());
    }
    Ok(problem)
}

pub fn holds_for(flow: &Flow) -> bool {
    matches!(of_flow(flow, flow.equations), Ok(Ok(_)))
}

/// With whether a wave leaves the domain; or else why it does not hold.
fn of_flow(
    flow: &Flow,
    equations: Equations,
) -> Result<Result<(RiemannProblem, bool), &'static str>, Problem> {
    let refuse = |why| Ok(Err(why));
    // Every field is named, so that a new one must be considered here.
    let Flow {
        axes,
        sides,
        terms,
        initial,
        final_time,
        exterior: _,
        walls: _,
        equilibrium: _,
        equations: _,
        solution: _,
    } = flow;
    if axes.len() > 1 {
        return refuse("needs a 1D domain");
    }
    if !terms.is_empty() {
        return refuse("does not hold with `gravity` or a `source`");
    }
    let extent = axes[0].extent;
    let Some(problem) = initial.as_riemann_problem(extent)? else {
        return refuse("needs initial data of two constant states");
    };
    let has_waves = problem.left != problem.right;
    let [from, to] = RiemannSolution::new(problem, equations).reach(*final_time);
    if !(from.is_finite() && to.is_finite()) {
        return refuse("overflows for these states");
    }
    let reached = [from < extent[0], to > extent[1]].map(|reached| reached && has_waves);
    for ((side, state), reached) in
        sides[0].into_iter().zip([problem.left, problem.right]).zip(reached)
    {
        match side {
            Boundary::Periodic if has_waves => {
                return refuse("does not hold with periodic ends, which add a second jump");
            }
            Boundary::Given => return refuse("does not hold with a `given` end"),
            Boundary::Wall | Boundary::NoSlip if state.u != 0.0 => {
                return refuse("does not hold where the fluid moves at a wall");
            }
            Boundary::Wall | Boundary::NoSlip if reached => {
                return refuse(
                    "does not hold once a wave reaches a wall, as here before the final time",
                );
            }
            Boundary::Periodic
            | Boundary::Wall
            | Boundary::NoSlip
            | Boundary::Outflow
            | Boundary::FarField => {}
        }
    }
    Ok(Ok((problem, reached.contains(&true))))
}
