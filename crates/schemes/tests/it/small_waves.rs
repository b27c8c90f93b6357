//! The answer depends on neither the tolerance, nor a wave's amplitude, nor the units.

use std::f64::consts::TAU;

use crate::support::{assert_close, case, shipped, solve, state};

/// The density and the momentum of a standing wave over its amplitude, in units of the background
/// density, the wavelength and the sound speed.
fn shape(dims: usize, scheme: &str, amplitude: f64, [rho, length, c]: [f64; 3]) -> Vec<f64> {
    let across = ["", ", y: [0, length]"][dims - 1];
    let text = format!(
        "{{define: {{length: {length:e}}}, domain: {{x: [0, length]{across}}}, boundary: periodic, meshes: [64], \
         pressure: {{gamma: 1.4, a: {c:e}^2/1.4/{rho:e}^0.4}}, final_time: 0.3*length/{c:e}, \
         initial: {{rho: {rho:e}*(1 + {amplitude:e}*sin(2*pi*x/length))}}, scheme: {{{}}}}}",
        scheme.replace("SPEED", &format!("{c:e}"))
    );
    let state = state(&solve(&case(&text, &[])));
    let density = state[0][..64].iter().map(|value| (value / rho - 1.0) / amplitude);
    density.chain(state[1][..64].iter().map(|value| value / (rho * c * amplitude))).collect()
}

#[test]
fn a_linear_wave_has_one_shape_at_every_amplitude_and_in_any_units() {
    let phase = |cell: usize| TAU * (cell as f64 + 0.5) / 64.0;
    let density = (0..64).map(|cell| phase(cell).sin() * (0.3 * TAU).cos());
    let exact: Vec<f64> =
        density.chain((0..64).map(|cell| -phase(cell).cos() * (0.3 * TAU).sin())).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for (dims, scheme) in [(1, ""), (2, ""), (2, "time_step: fixed, dt_over_h: 0.5/SPEED")] {
        let expected = shape(dims, scheme, 1e-6, [1.0; 3]);
        assert_close(&expected, &exact, 0.08);
        for amplitude in (3..=10).map(|decades| 10f64.powi(-decades)) {
            let units = [0; 3].map(|_| 10f64.powf(24.0 * random.f64() - 12.0));
            for units in [[1.0; 3], units] {
                // The wave steepens in proportion to its amplitude.
                assert_close(
                    &shape(dims, scheme, amplitude, units),
                    &expected,
                    2e-4 + 2.0 * amplitude,
                );
            }
        }
    }
}

#[test]
fn a_tolerance_below_rounding_changes_neither_the_steps_nor_the_answer() {
    let [default, strict] = ["scheme.tolerance=1e-8", "scheme.tolerance=1e-30"].map(|tolerance| {
        let stiff = ["meshes=[16, 32]", "stiffness=1e6", "scheme.cfl=500", tolerance];
        solve(&shipped("low-mach-vortex", &stiff))
    });
    assert_eq!((strict.summary().steps, strict.summary().retakes), (default.summary().steps, 0));
    assert_close(&state(&strict)[1], &state(&default)[1], 1e-6);
}
