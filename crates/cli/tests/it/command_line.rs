//! Exit statuses, messages, and the commands that solve nothing.

use crate::support::{SMALL, Scratch};

#[test]
fn bad_input_gets_status_2_before_anything_is_written() {
    let scratch = Scratch::with_study(SMALL);
    let cases = [
        ("study.yaml --set 'initial.rho=if(abs(x - 0.5/128) < 1e-6, 0, 1)'", "must be positive"),
        ("study.yaml --set reference.cells=1e6", "of memory"),
        ("study.yaml --only 7", "it has 6, 10, 16, reference"),
        ("study.yaml --threads 0", "--threads"),
        ("kelvin-helmholz", "did you mean `kelvin-helmholtz`?"),
        ("missing.yaml", "missing.yaml: cannot read"),
        ("/dev/zero", "1 MiB"),
    ];
    for (arguments, cause) in cases {
        scratch.shell(&format!("kconv run {arguments} --out out")).failed(2, cause);
    }
    scratch.write("typo.yaml", SMALL.replace("meshes", "mehses"));
    scratch.shell("kconv run typo.yaml --out out").failed(
        2,
        "typo.yaml:11:1: unknown key `mehses`; did you mean `meshes`?\n  line 11 | mehses",
    );
    scratch.shell("OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1 KCONV_SIMD=mmx kconv run study.yaml --out out").failed(2, "portable");
    assert!(!scratch.path("out").exists());
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_so_under_mpirun() {
    let scratch = Scratch::with_study(SMALL);
    for rank in [0, 1] {
        let command =
            format!("OMPI_COMM_WORLD_RANK={rank} OMPI_COMM_WORLD_SIZE=2 kconv run study.yaml");
        scratch.shell(&command).failed(2, "this build has no MPI");
    }
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_task_of_a_farm_does_its_own_command() {
    let scratch = Scratch::with_study(SMALL);
    let farm = "PMI_RANK=1 PMI_SIZE=2 kconv";
    scratch.shell(&format!("{farm} check nosuch.yaml")).failed(2, "nosuch.yaml");
    scratch.shell(&format!("{farm} nonsense")).failed(2, "nonsense");
    let outcome = scratch.run(&format!("{farm} run study.yaml"));
    assert!(outcome.stderr.contains("warning: this is one of 2 tasks"));
    assert!(outcome.solved.len() == 4 && outcome.stdout.contains("Errors of rho"));
}

#[test]
fn the_tasks_of_a_plain_srun_are_noticed_and_share_the_memory() {
    let scratch = Scratch::with_study(SMALL);
    let srun =
        "SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=9000002 SLURM_STEP_TASKS_PER_NODE='1(x2),9000000'";
    let on_node =
        |node| scratch.shell(&format!("{srun} SLURM_NODEID={node} kconv run study.yaml --only 6"));
    on_node(2).failed(2, "of memory for 9000000 tasks");
    assert!(on_node(1).succeeded().stderr.contains("so it works by itself"));
}

#[test]
fn a_failed_run_says_when_where_and_what_to_change() {
    let scratch = Scratch::with_study(SMALL);
    let cases = [
        ("--set reference.cfl=8 --set final_time=5", "no longer finite", "Lower Rusanov's `cfl`"),
        (
            "--set 'reference={name: hll, pressure: {a: 1e30}}'",
            "would need more than 1e8 steps",
            "`final_time`",
        ),
        (
            "--set boundary=wall --set 'reference={name: semi-implicit, time_step: fixed, dt_over_h: 0.5, \
             cells: 16, pressure: {a: 1e30}}'",
            "did not converge",
            "Lower `dt_over_h`",
        ),
        (
            "--set 'reference={name: semi-implicit, time_step: fixed, dt_over_h: 1e-12}'",
            "would need more than 1e8 steps",
            "Raise `dt_over_h`",
        ),
        (
            "--set 'reference={name: semi-implicit, pressure: {a: 1e30}}'",
            "would need more than 1e8 steps",
            "`final_time`",
        ),
    ];
    for (index, (flags, cause, advice)) in cases.into_iter().enumerate() {
        let outcome = scratch
            .shell(&format!("kconv run study.yaml --out {index} {flags}"))
            .failed(1, cause)
            .failed(1, advice);
        assert!(
            outcome.stderr.contains("reference stopped at t = ")
                && outcome.stderr.contains(", near x = ")
        );
        assert!(scratch.path(&format!("{index}/runs/16/state.npy")).exists());
    }
}

#[test]
fn output_fits_100_columns_without_colour_and_survives_a_closed_pipe() {
    let scratch = Scratch::with_study(SMALL);
    let outcome = scratch.run(
        "kconv run study.yaml --quiet --set 'analysis={wasserstein: [2, 3, 4, 5], snapshots: 1}'",
    );
    assert_eq!(outcome.stderr, "");
    let mut texts = vec![outcome.stdout];
    for command in
        ["", "run", "check", "analyze", "plot", "new", "slurm", "list", "schema", "completions"]
    {
        texts.push(scratch.run(&format!("kconv {command} --help")).stdout);
        assert!(texts[texts.len() - 1].contains("Example"), "{command}");
    }
    for line in texts.iter().flat_map(|text| text.lines()) {
        assert!(line.chars().count() <= 100 && !line.contains('\x1b'), "{line}");
    }

    for command in
        ["run study.yaml --out piped", "check study.yaml", "completions zsh", "schema", "--help"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = scratch
            .command(&format!("kconv {command}"))
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status()
            .unwrap();
        assert_eq!(status.code(), Some(0), "{command}");
    }
    assert!(scratch.path("piped/report.html").exists());
}

#[test]
fn new_and_check_work_for_every_shipped_study() {
    let scratch = Scratch::new();
    for (name, text) in kconv_pipeline::Study::SHIPPED {
        assert!(text.starts_with("# yaml-language-server: $schema=study.schema.json\n"), "{name}");
        let printed = scratch
            .run(&format!("kconv new {name}.yaml --from {name} && kconv check {name}.yaml"))
            .stdout;
        assert!(printed.contains("quadrature: ") && printed.contains(" MB"), "{printed}");
    }
    scratch.shell("kconv new dam-break.yaml").failed(2, "already exists");
    assert!(scratch.path("study.schema.json").exists());
    assert!(
        scratch.run("kconv check kelvin-helmholtz").stdout.contains(" 410 "),
        "the step count of `fixed` is exact"
    );
    assert!(
        scratch
            .run("source <(kconv completions bash) && complete -p kconv")
            .stdout
            .contains("_kconv")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_that_can_show_no_bar_gets_lines() {
    let scratch = Scratch::with_study(SMALL);
    let run = format!("{} kconv run study.yaml --only 6 --force", scratch.with_fault("terminal"));
    for (terminal, has_lines) in [("TERM=dumb", true), ("-u TERM", true), ("TERM=xterm", false)] {
        let stderr = scratch.run(&format!("env {terminal} {run}")).stderr;
        assert_eq!(stderr.contains("k = 6: solving"), has_lines, "{terminal}");
    }
}

#[test]
fn make_builds_a_failed_python_environment_again() {
    let scratch = Scratch::new();
    scratch.write(
        "python",
        "mkdir -p .venv/bin; touch .venv/bin/python; echo tried >> log; test -e mended",
    );
    let makefile = crate::support::repository().join("Makefile");
    let make = format!(
        "env -u MAKEFLAGS make -f '{}' PYTHON='sh python' .venv/created",
        makefile.display()
    );
    scratch.shell(&make).failed(2, "Error");
    scratch.run(&format!("touch mended; {make} && {make}"));
    assert_eq!(scratch.text("log"), "tried\ntried\n");
}
