//! What the scheme is proved to do, on seeded random states, meshes, boundaries and dimensions.
//! Grad-div duality is tested beside the operators, in the solver.

use kconv_core::boundary::{Boundary, ghost_source};
use kconv_core::simd::Isa;
use kconv_core::time_loop::Run;
use kconv_settings::method::Method;

use crate::support::{
    ALL_SIDES, CLOSED, Case, assert_close, mesh, random_case, solve, start, start_with, state,
    volumes,
};

const SCHEMES: [&str; 5] = [
    "{time_step: adaptive, cfl: 20}",
    "{time_step: fixed, dt_over_h: 0.2}",
    "{time_step: sufficient}",
    "{name: rusanov}",
    "{name: hll}",
];

fn integral(run: &Run, values: impl IntoIterator<Item = f64>) -> f64 {
    volumes(mesh(run)).into_iter().zip(values).map(|(volume, value)| volume * value).sum()
}

fn energy(run: &Run, case: &Case) -> f64 {
    let state = state(run);
    let cell = |i: usize| {
        state[1..].iter().map(|m| 0.5 * m[i] * m[i] / state[0][i]).sum::<f64>()
            + case.flow.equations.law().potential(state[0][i])
    };
    integral(run, (0..state[0].len()).map(cell))
}

/// Calls `after_step` after each of at most 40 steps.
fn each_step(run: &mut Run, case: &Case, mut after_step: impl FnMut(&Run)) {
    while !run.has_reached(case.flow.final_time) && run.history().len() <= 40 {
        run.step_towards(case.flow.final_time)
            .unwrap_or_else(|failure| panic!("{failure}\n{}", case.resolved));
        after_step(run);
    }
}

/// What the walls across `axis` exert in the step from `old` to `new`; zero on a periodic axis.
fn wall_force(run: &Run, case: &Case, axis: usize, old: &[Vec<f64>], new: &[Vec<f64>]) -> f64 {
    let mesh = mesh(run);
    let law = case.flow.equations.law();
    let stride: usize = (0..axis).map(|below| mesh.cells(below)).product();
    // `outward` is the wall's normal. An explicit flux sees the cell and its mirror image.
    let pressure = |cell: usize, outward: f64| {
        let rho = old[0][cell];
        let m = outward * old[1 + axis][cell];
        match case.levels[0].method {
            Method::SemiImplicit(_) => law.pressure(new[0][cell]),
            _ => law.pressure(rho) + m * (m / rho + (m / rho).abs() + law.sound_speed(rho)),
        }
    };
    let on_cell = |cell: usize| {
        let index = cell / stride % mesh.cells(axis);
        let low = if index == 0 { pressure(cell, -1.0) } else { 0.0 };
        let high = if index + 1 == mesh.cells(axis) { pressure(cell, 1.0) } else { 0.0 };
        (low - high) / mesh.width(axis, index)
    };
    let has_walls = case.flow.sides[axis][0] == Boundary::Wall;
    if has_walls { integral(run, (0..mesh.cell_count()).map(on_cell)) } else { 0.0 }
}

#[test]
fn mass_is_conserved_and_only_walls_change_the_momentum_at_any_tolerance() {
    let mut random = fastrand::Rng::with_seed(1);
    for scheme in [
        "{tolerance: 1e-2}",
        "{tolerance: 1e-12}",
        "{time_step: fixed, dt_over_h: 0.2, tolerance: 1e-3}",
        "{name: rusanov}",
        "{name: hll}",
    ]
    .repeat(30)
    {
        let case = random_case(&mut random, &CLOSED, scheme);
        let mut run = start(&case);
        let totals = |run: &Run| {
            state(run).into_iter().map(|values| integral(run, values)).collect::<Vec<_>>()
        };
        let before = totals(&run);
        let mut impulse = [0.0; 3];
        let mut old = state(&run);
        each_step(&mut run, &case, |run| {
            let new = state(run);
            let dt = run.history()[run.history().len() - 1].dt;
            for axis in 0..case.flow.dims() {
                impulse[axis] += dt * wall_force(run, &case, axis, &old, &new);
            }
            old = new;
        });
        let after = totals(&run);
        let last = run.history()[run.history().len() - 1];
        assert_close(&[after[0], last.mass], &[before[0]; 2], 1e-13);
        for axis in 0..case.flow.dims() {
            assert_close(&[last.momentum[axis]], &[after[1 + axis]], 1e-13);
            // A wall pushes with the pressure of Newton's last iterate, which is as loose as its tolerance.
            let is_loose =
                case.flow.sides[axis][0] == Boundary::Wall && scheme.contains("tolerance");
            let allowed = match case.levels[0].method {
                Method::SemiImplicit(settings) if is_loose => 100.0 * settings.tolerance,
                _ => 1e-13 * (1.0 + case.flow.equations.law().a),
            };
            assert_close(&[after[1 + axis]], &[before[1 + axis] + impulse[axis]], allowed);
        }
    }
}

#[test]
fn the_density_stays_positive_even_at_steps_far_too_long() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..100 {
        let case = random_case(&mut random, &CLOSED, "{time_step: fixed, dt_over_h: 3}");
        let mut run = start(&case);
        run.step_towards(10.0).unwrap_or_else(|failure| panic!("{failure}\n{}", case.resolved));
        assert!(state(&run)[0].iter().all(|&rho| rho > 0.0));
    }
}

/// δt² ∫ (η − 1/ρ)|∇p|² of the step just taken.
fn dissipation(run: &Run, case: &Case) -> f64 {
    let mesh = mesh(run);
    let rho = state(run).swap_remove(0);
    let step = run.history()[run.history().len() - 1];
    let squared_gradient = |cell: usize, axis: usize| {
        let stride: usize = (0..axis).map(|below| mesh.cells(below)).product();
        let index = cell / stride % mesh.cells(axis);
        let p = |offset: isize| {
            let neighbour =
                ghost_source(index as isize + offset, mesh.cells(axis), case.flow.sides[axis]).0;
            case.flow.equations.law().pressure(rho[cell - index * stride + neighbour * stride])
        };
        ((p(1) - p(-1)) / (2.0 * mesh.width(axis, index))).powi(2)
    };
    let cell = |cell: usize| {
        (step.eta - 1.0 / rho[cell])
            * (0..mesh.dims()).map(|axis| squared_gradient(cell, axis)).sum::<f64>()
    };
    step.dt * step.dt * integral(run, (0..rho.len()).map(cell))
}

#[test]
fn the_local_and_global_entropy_inequalities_hold_under_adaptive() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut retakes = 0;
    for _ in 0..150 {
        let case = random_case(
            &mut random,
            &ALL_SIDES,
            "{time_step: adaptive, cfl: 20, tolerance: 1e-11}",
        );
        let mut run = start(&case);
        let initial = energy(&run, &case);
        let mut last = initial;
        let mut dissipated = 0.0;
        let slack = 1e-10 * (1.0 + initial.abs());
        each_step(&mut run, &case, |run| {
            let step = run.history()[run.history().len() - 1];
            assert!(step.eta_margin >= 0.0 && step.inflow_margin >= 0.0);
            assert_close(&[step.energy], &[energy(run, &case)], slack);
            let balance = energy(run, &case) + step.energy_outflow;
            dissipated += dissipation(run, &case);
            assert!(balance <= last + slack, "local: {balance} after {last}\n{}", case.resolved);
            assert!(balance + dissipated <= initial + slack, "global\n{}", case.resolved);
            last = balance;
        });
        retakes += run.summary().retakes;
    }
    assert!(retakes > 20, "the conditions, and not the cfl, must limit these steps");
}

#[test]
fn a_fluid_at_rest_stays_at_rest_under_every_rule() {
    let mut random = fastrand::Rng::with_seed(4);
    for scheme in SCHEMES.repeat(10) {
        let moving = random_case(&mut random, &ALL_SIDES, scheme);
        let run = solve(&crate::support::case(&moving.resolved, &["initial={rho: 1.3}"]));
        let state = state(&run);
        assert!(
            state[0].iter().all(|&rho| rho == state[0][0]) && (state[0][0] - 1.3).abs() < 1e-14
        );
        assert!(state[1..].iter().flatten().all(|&momentum| momentum == 0.0));
        assert_eq!(run.time(), 0.1);
    }
}

#[test]
fn neither_chunks_nor_instruction_sets_change_the_result() {
    let mut random = fastrand::Rng::with_seed(5);
    for scheme in SCHEMES.repeat(12) {
        let case = random_case(&mut random, &ALL_SIDES, scheme);
        let outcome = |isa, chunks| {
            let mut run = start_with(&case, isa, chunks);
            each_step(&mut run, &case, |_| ());
            (state(&run).concat(), run.history().iter().map(|step| step.energy).collect::<Vec<_>>())
        };
        let expected = outcome(Isa::best(), 1);
        // Only Newton's method, which stops at a tolerance, may leave more than rounding.
        let tolerance = if scheme.contains("time_step") { 1e-6 } else { 1e-13 };
        for isa in Isa::available() {
            let whole = outcome(isa, 1);
            assert_close(&whole.0, &expected.0, tolerance);
            assert!(outcome(isa, random.usize(2..6)) == whole, "{}", case.resolved);
        }
    }
}

#[test]
fn rounding_is_not_counted_as_a_rise_in_energy() {
    // The isothermal energy is almost zero here, and far below its own rounding error.
    let text = "{domain: {x: [0, 1]}, boundary: periodic, pressure: {gamma: 1}, final_time: 0.3, meshes: [200], \
                initial: {rho: 1 + 1e-8*sin(2*pi*x)}}";
    let summary = |scheme| solve(&crate::support::case(text, &[scheme])).summary();
    assert_eq!(summary("scheme.name=rusanov").energy_rises, 0);
    assert_eq!(summary("scheme.name=semi-implicit").energy_rises, 0);
    let unstable =
        ["scheme={name: rusanov, cfl: 1.3}", "initial.u=1e-4*sin(40*pi*x)", "final_time=0.1"];
    assert!(solve(&crate::support::case(text, &unstable)).summary().energy_rises > 0);
}
