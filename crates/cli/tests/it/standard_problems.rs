//! The field's standard problems, stated without any choice of method. Each must be right, and get no warning.

use std::f64::consts::PI;

use crate::support::Scratch;

struct Problem {
    name: &'static str,
    study: String,
    /// Each quantity with its exact value, and the error that the finest level may have.
    checks: Vec<(&'static str, f64, f64)>,
}

/// With the states (ρ, u, p), and an exact pressure, which `probe` reads.
fn tube(
    name: &'static str,
    [left, right]: [[f64; 3]; 2],
    [jump, time]: [f64; 2],
    (probe, p): (&'static str, f64),
) -> Problem {
    let [rho, u, pressure] =
        [0, 1, 2].map(|i| format!("'if(x < {jump}, {}, {})'", left[i], right[i]));
    let study = format!(
        "domain: {{x: [0, 1]}}, boundary: outflow, initial: {{rho: {rho}, u: {u}, p: {pressure}}}, final_time: {time}, \
         meshes: [50, 100, 200, 400]"
    );
    Problem { name, study, checks: vec![(probe, p, 0.005 * p + 1e-3)] }
}

fn problems() -> Vec<Problem> {
    let problem = |name, study: &str, checks: &[_]| Problem {
        name,
        study: study.into(),
        checks: checks.to_vec(),
    };
    let [hot, cold] = [1000.0, 0.01];
    let mass_of_shu_osher =
        3.857143 * (1.0 + 2.629369 * 1.8) + 9.0 + 0.04 * (20_f64.cos() - 25_f64.cos());
    vec![
        tube(
            "Toro 1",
            [[1.0, 0.75, 1.0], [0.125, 0.0, 0.1]],
            [0.3, 0.2],
            ("value: p, at: [0.5]", 0.46629),
        ),
        tube(
            "Toro 2",
            [[1.0, -2.0, 0.4], [1.0, 2.0, 0.4]],
            [0.5, 0.15],
            ("value: p, at: [0.2]", 0.4 / 1.2_f64.powi(7)),
        ),
        tube(
            "Toro 3",
            [[1.0, 0.0, hot], [1.0, 0.0, cold]],
            [0.5, 0.012],
            ("value: p, at: [0.6]", 460.894),
        ),
        tube(
            "Toro 4",
            [[5.99924, 19.5975, 460.894], [5.99242, -6.19633, 46.095]],
            [0.4, 0.035],
            ("mean: p, where: 0.5 < x < 0.8", 1691.64),
        ),
        tube(
            "Toro 5",
            [[1.0, -19.59745, hot], [1.0, -19.59745, cold]],
            [0.8, 0.012],
            ("value: p, at: [0.6]", 460.894),
        ),
        problem(
            "Woodward and Colella",
            "domain: {x: [0, 1]}, boundary: wall, initial: {rho: 1, p: 'if(x < 0.1, 1000, if(x > 0.9, 100, 0.01))'}, \
             final_time: 0.038, meshes: [128, 256, 512, 1024]",
            &[("integral: E", 275.02, 1e-9), ("max: rho", 6.5, 0.5)],
        ),
        problem(
            "Shu and Osher",
            "domain: {x: [-5, 5]}, boundary: outflow, final_time: 1.8, meshes: [128, 256, 512, 1024], initial: \
             {rho: 'if(x < -4, 3.857143, 1 + 0.2*sin(5*x))', u: 'if(x < -4, 2.629369, 0)', p: 'if(x < -4, 10.33333, 1)'}",
            &[("integral: rho", mass_of_shu_osher, 1e-9), ("integral: p > 5", 7.39, 0.02)],
        ),
        problem(
            "Noh",
            "domain: {x: [0, 1]}, boundary: {x: [wall, outflow]}, initial: {rho: 1, u: -1, p: 1e-6}, final_time: 0.6, \
             meshes: [50, 100, 200, 400]",
            &[
                ("mean: rho, where: 0.03 < x < 0.1", 6.0, 0.02),
                ("integral: rho > 3.5", 0.12, 0.004),
            ],
        ),
        problem(
            "Sedov",
            "domain: {x: [0, 1.2], y: [0, 1.2]}, boundary: wall, final_time: 1, meshes: [8, 16, 32, 64], \
             initial: {rho: 1, p: 'if(hypot(x, y) < 0.001, 0.4*0.244816/(pi*0.001^2/4), 1e-8)'}",
            &[("integral: E", 0.244816, 2.5e-5), ("integral: p > 0.06", 0.25 * PI, 0.05)],
        ),
        problem(
            "Quirk",
            "random: {a: {uniform: [-1, 1]}}, define: {behind: x < 0.1}, domain: {x: [0, 1], y: [0, 0.04]}, \
             cell_ratio: {y: 0.04}, boundary: {x: outflow, y: wall}, final_time: 0.11, meshes: [50, 100, 200, 400], \
             initial: {rho: 'if(behind, 216/41, 1)*(1 + 1e-6*a(floor(400*x), floor(400*y)))', \
             u: 'if(behind, 35/36*sqrt(35), 0)', p: 'if(behind, 251/6, 1)'}",
            &[
                ("mean: abs(v) > 1e-4", 0.0, 1e-15),
                ("mean: p > 20", 0.1 + 0.66 * 1.4_f64.sqrt(), 0.004),
            ],
        ),
        problem(
            "four shocks",
            "define: {east: x > 0.8, north: y > 0.8}, domain: {x: [0, 1], y: [0, 1]}, boundary: outflow, final_time: 0.8, \
             initial: {rho: 'if(east and north, 1.5, if(east or north, 0.5323, 0.138))', u: 'if(east, 0, 1.206)', \
             v: 'if(north, 0, 1.206)', p: 'if(east and north, 1.5, if(east or north, 0.3, 0.029))'}, meshes: [8, 16, 32, 64]",
            // The upper shock has the speed of Rankine and Hugoniot.
            &[
                ("integral: mx - my", 0.0, 1e-14),
                ("mean: p < 0.9, where: y > 0.98", 0.8 - 0.8 * 0.6634, 0.02),
            ],
        ),
        problem(
            "the implosion",
            "domain: {x: [0, 0.3], y: [0, 0.3]}, boundary: wall, final_time: 1, meshes: [8, 16, 32, 64], \
             initial: {rho: 'if(x + y < 0.15, 0.125, 1)', p: 'if(x + y < 0.15, 0.14, 1)'}",
            &[
                ("integral: rho", 0.09 - 0.875 * 0.01125, 1e-14),
                ("integral: rho*(x - y)", 0.0, 1e-16),
            ],
        ),
        problem(
            "the double Mach reflection",
            "define: {behind: x < 1/6 + (y + 20*t)/sqrt(3), d: 'if(behind, 8, 1.4)', s: 8.25*behind, q: 'if(behind, 116.5, 1)'}, \
             domain: {x: [0, 4], y: [0, 1]}, cell_ratio: {x: 4}, boundary: {x: [given, outflow], y: given}, \
             exterior: {rho: d, u: s*cos(pi/6), v: -s/2, p: q, wall: y <= 0 and x > 1/6}, \
             initial: {rho: d, u: s*cos(pi/6), v: -s/2, p: q}, final_time: 0.2, meshes: [5, 10, 20, 40]",
            &[("mean: 4*(p > 60), where: 0.7 < y < 0.9", 1.0 / 6.0 + 4.8 / 3_f64.sqrt(), 0.025)],
        ),
        problem(
            "Gresho",
            "define: {r: 'hypot(x, y)', turning: 'if(r < 0.2, 5, if(r < 0.4, 2/r - 5, 0))'}, boundary: periodic, \
             domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}, final_time: 0.1, meshes: [4, 8, 16, 32], initial: {rho: 1, \
             u: -y*turning, v: x*turning, \
             p: '1e4/1.4 + if(r < 0.2, 12.5*r^2, if(r < 0.4, 12.5*r^2 + 4*(1 - 5*r + log(5*r)), 4*log(2) - 2))'}",
            &[("integral: (mx^2 + my^2)/(2*rho)", 2.0 * PI / 75.0, 0.003)],
        ),
        problem(
            "the isentropic vortex",
            "define: {bump: 5/(2*pi)*exp((1 - x^2 - y^2)/2), T: 1 - bump^2/7}, domain: {x: [-5, 5], y: [-5, 5]}, \
             boundary: periodic, initial: {rho: T^2.5, u: 1 - y*bump, v: 1 + x*bump, p: T^3.5}, final_time: 10, \
             meshes: [10, 20, 40, 80]",
            &[(
                "value: rho, at: [0, 0]",
                (1.0 - 25.0 * 1_f64.exp() / (28.0 * PI * PI)).powf(2.5),
                0.03,
            )],
        ),
        problem(
            "rough random data",
            "random: {a: {uniform: [0, 1]}, b: {uniform: [-3, 3]}}, define: {i: floor(50*x), j: floor(50*y)}, \
             domain: {x: [0, 1], y: [0, 1]}, boundary: periodic, final_time: 0.05, meshes: [8, 16, 32, 64], \
             initial: {rho: '1 + a(i, j) - a(j, i)', u: 'b(i, j)', v: 'b(j, i, 1)', p: '10^(-4*a(i, j, 1))'}",
            &[("integral: rho", 1.0, 1e-13)],
        ),
    ]
}

#[test]
fn each_is_right_and_gets_no_warning() {
    let mut faults = Vec::new();
    for Problem { name, study, checks } in problems() {
        let [quantities, ranges] = [0, 1].map(|part| {
            let entry = |(number, (keys, exact, error)): (usize, &(&str, f64, f64))| {
                [
                    format!("q{number}: {{{keys}}}"),
                    format!("q{number}: [{}, {}]", exact - error, exact + error),
                ][part]
                    .clone()
            };
            checks.iter().enumerate().map(entry).collect::<Vec<_>>().join(", ")
        });
        let scratch = Scratch::with_study(&format!(
            "{{equations: euler, pressure: {{gamma: 1.4}}, {study}, analysis: {{quantities: {{{quantities}}}}}, \
             expect: {{quantities: {{{ranges}}}}}, plots: {{format: [], width_mm: 40, font_size: 4}}}}"
        ));
        let outcome = scratch.shell("kconv run study.yaml");
        if outcome.status != Some(0) || outcome.stderr.contains("warning") {
            faults.push(format!("{name}: {}", outcome.stderr));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
