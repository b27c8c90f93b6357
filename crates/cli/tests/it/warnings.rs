//! A doubtful result gets a warning that names what helps, and a sound one gets none.

use crate::support::{SMALL, Scratch};

fn warnings(stderr: &str) -> Vec<&str> {
    stderr.lines().filter(|line| line.starts_with("warning: ")).collect()
}

#[test]
fn each_doubt_is_told_in_the_terminal_and_in_the_report() {
    let scratch = Scratch::with_study(SMALL);
    let fixed = "--set scheme.time_step=fixed --set scheme.dt_over_h";
    let cases = [
        (format!("{fixed}=0.05 --set height=500 --set final_time=0.01"), "`scheme.eta: bounded`"),
        ("--set reference.cfl=1.1".into(), "reference: an explicit scheme may be unstable"),
        (format!("{fixed}=1 --set boundary=periodic --set initial.u=9*sin(9*x) --set pressure.a=1e-3"), "the energy rose"),
        (format!("{fixed}=0.5 --set boundary=wall --set pressure.a=1e3"), "sound waves are damped"),
        ("--set scheme.cfl=20 --set pressure.a=100".into(), "limits the acoustic Courant number"),
        ("--set initial={rho: 1 + 1e-14*x}".into(), "rounding swallows"),
        ("--set boundary=wall --set initial.rho=1 --set initial.v=0 --set initial.u=0.1*sin(pi*x) \
          --set scheme.cfl=1e5 --set pressure.a=1e11 --set reference.pressure.a=1".into(), "noise"),
    ];
    for (flags, expected) in cases {
        let quoted = |flag: &str| format!(" --set '{}'", flag.trim());
        let flags: String = flags.split("--set ").skip(1).map(quoted).collect();
        let stderr = scratch.run(&format!("kconv run study.yaml --out out --quiet {flags}")).stderr;
        assert!(warnings(&stderr).iter().any(|line| line.contains(expected)), "{flags}: {stderr}");
        let report = scratch.text("out/report.html").replace("&#x27;", "'");
        assert!(report.lines().any(|line| line.contains(">warning: ") && line.contains(expected)));
    }
}

#[test]
fn a_single_level_a_reused_one_and_a_sweep_warn_too() {
    let scratch = Scratch::with_study(SMALL);
    let run = |flags: &str| scratch.run(&format!("kconv run study.yaml {flags}")).stderr;
    for flags in ["--only 6", "--only 6", ""] {
        let stderr = run(&format!("--set scheme.cfl=20 --set pressure.a=100 {flags}"));
        assert_eq!(warnings(&stderr).len(), 1, "{stderr}");
    }
    let stderr = run("--set 'sweep={scheme.cfl: [0.5, 20]}' --set pressure.a=100 --out sweep");
    assert_eq!(warnings(&stderr).len(), 1);
    assert!(stderr.contains("warning: scheme.cfl = 20, k = 6, 10, 16: "), "{stderr}");
    assert!(scratch.text("sweep/report.html").contains(">warning: scheme.cfl = 20"));
}

#[test]
fn sound_results_get_no_warning() {
    let scratch = Scratch::with_study(SMALL);
    for flags in [
        "",
        "--set height=1e5 --set final_time=0.01",
        "--set 'initial={rho: 1 + 1e-10*x}'",
        "--set 'initial={rho: 1}'",
    ] {
        let stderr = scratch.run(&format!("kconv run study.yaml {flags}")).stderr;
        assert!(warnings(&stderr).is_empty(), "{flags}: {stderr}");
    }
}

#[test]
fn a_warning_that_many_cases_share_is_printed_once_with_their_names() {
    let scratch = Scratch::with_study(&format!("{SMALL}sweep: {{height: [1, 2, 3]}}"));
    let run = |command: &str| {
        scratch
            .run(&format!(
                "kconv {command} --set scheme.cfl=20 --set pressure.a=100 --set boundary=far-field"
            ))
            .stderr
    };
    let stderr = run("run study.yaml");
    assert_eq!(warnings(&stderr).len(), 1, "{stderr}");
    assert!(
        stderr.contains("height = 1; height = 2; height = 3; each at k = 6, 10, 16: "),
        "{stderr}"
    );
    for command in ["run study.yaml --only 6", "check study.yaml --set final_time=1e9"] {
        let stderr = run(command);
        assert!(
            warnings(&stderr).len() == 1
                && stderr.contains("height=1; height=2; height=3; each at k = 6"),
            "{stderr}"
        );
    }
}

#[test]
fn weno5_blames_the_midpoint_rule_only_for_smooth_data_that_are_not_constant() {
    let scratch = Scratch::with_study(
        "{equations: euler, domain: {x: [0, 1]}, boundary: periodic, pressure: {gamma: 1.4}, final_time: 0.1, \
         meshes: [50], scheme: {name: hllc, reconstruction: weno5}, define: {q: 1}, initial: {rho: q, u: 1, p: 1, samples: 4}, \
         reference: {name: formula, solution: {rho: q, u: 1, p: 1}}}",
    );
    for (density, is_blamed) in
        [("1", false), ("1 + (0.2 < x - t < 0.6)", false), ("2 + sin(2*pi*(x - t))", true)]
    {
        let stderr = scratch.run(&format!("kconv check study.yaml --set 'q={density}'")).stderr;
        assert_eq!(stderr.contains("`midpoint`"), is_blamed, "{density}: {stderr}");
    }
}

#[test]
fn data_that_are_too_rough_to_average_are_told_of_by_every_command() {
    let scratch = Scratch::with_study(
        "{domain: {x: [0, 1], y: [0, 1]}, boundary: periodic, pressure: {gamma: 1.4}, final_time: 1e-3, meshes: [4, 8],
          initial: {rho: 2 + sign(sin(1e5*x*y))}, plots: {format: []}}",
    );
    for command in
        ["check study.yaml", "run study.yaml --only 4", "run study.yaml", "analyze results/study"]
    {
        let warnings = scratch.run(&format!("kconv {command}")).stderr;
        assert_eq!(
            warnings.matches("`initial` has more detail").count(),
            1,
            "{command}: {warnings}"
        );
    }
}
