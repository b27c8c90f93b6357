//! What every numerical flux must do. A new one is tested here as soon as it is in the table.

use kconv_core::named::Named;
use kconv_core::ranks::Alone;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::terms::{Term, Terms};
use kconv_core::time_loop::Run;
use kconv_schemes::set_initial_state;
use kconv_settings::method::{Flux, Method};

use crate::support::{
    ALL_SIDES, assert_close, case, mesh, random_study, start_with, state, true_errors,
};

#[test]
fn the_general_rusanov_scheme_agrees_with_the_fused_kernel() {
    let mut random = fastrand::Rng::with_seed(1);
    for viscosity in ["viscosity=", "viscosity={shear: 0.02, bulk: 0.01}"].repeat(60) {
        let case = case(&random_study(&mut random, &ALL_SIDES, "{name: rusanov}"), &[viscosity]);
        let mut fused = start_with(&case, Isa::best(), random.usize(1..=4));
        fused.advance_to(case.flow.final_time).unwrap();
        let Method::Explicit(method) = case.levels[0].method else { unreachable!() };
        let slab = Slab::new(mesh(&fused).clone(), case.flow.sides.clone(), Isa::best(), &Alone);
        let viscous = case.levels[0].viscosity.map(|own| Term::Viscosity(own, None, None));
        let terms =
            Terms::new(viscous.as_slice(), &slab.grid, case.flow.equations, case.flow.final_time);
        let h = slab.grid.smallest_width;
        let mut scheme = kconv_explicit::scheme(slab, case.flow.equations, method, terms, h);
        set_initial_state(&mut *scheme, &case.flow).unwrap();
        let mut general = Run::start(scheme).unwrap();
        general.advance_to(case.flow.final_time).unwrap();
        assert_close(&state(&general).concat(), &state(&fused).concat(), 1e-11);
        let [general, fused] = [general, fused].map(|run| {
            let summary = run.summary();
            [summary.energy_outflow, summary.viscous_dissipation.unwrap_or(0.0)]
        });
        assert_close(&general, &fused, 1e-10);
    }
}

#[test]
fn every_flux_converges_to_the_exact_solution_through_a_shock_and_a_vacuum() {
    let text = "{domain: {x: [-1, 1]}, boundary: outflow, pressure: {gamma: 1.4}, final_time: 0.1, meshes: [1], \
                initial: {rho: 1}, reference: {name: exact-riemann}}";
    for initial in ["{rho: 'if(x < 0, 5, 1)', u: 0.5}", "{rho: 1, u: 7*sign(x)}"] {
        for (name, _) in Flux::ALL {
            let error = |k: usize| {
                let sets = [
                    format!("initial={initial}"),
                    format!("scheme.name={name}"),
                    format!("meshes=[{k}]"),
                ];
                true_errors(&case(text, &sets.each_ref().map(String::as_str)))[0]
            };
            // Beside a vacuum the viscosity of `vfv` takes millions of steps, so it must do on coarser meshes.
            let k = if *name == "vfv" { 125 } else { 200 };
            let coarse = error(k);
            let fine = error(16 * k);
            assert!(fine < coarse / 4.0 && fine < 0.01, "{name}, {initial}: {coarse}, {fine}");
        }
    }
}
