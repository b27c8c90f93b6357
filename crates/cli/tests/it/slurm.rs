//! The Slurm scripts, run directly, with stand-ins for `sbatch` and `scontrol`.
//! `scripts/slurm_trial.sh` runs them on a real Slurm.

use crate::support::{Outcome, SMALL, Scratch, signal};

const OUT: &str = r#"it's "a" $dir `x`"#;
const QUOTED: &str = r#"'it'\''s "a" $dir `x`'"#;

fn scratch(study: &str) -> Scratch {
    let scratch = Scratch::with_study(study);
    for program in ["sbatch", "scontrol"] {
        scratch.write(
            &format!("bin/{program}"),
            format!(
                "#!/bin/sh\necho \"$*\" >> '{}'\necho '41;cluster'\n",
                scratch.path("calls").display()
            ),
        );
    }
    scratch.run("chmod +x bin/*");
    scratch
}

#[test]
fn the_tasks_and_the_analysis_together_give_the_study() {
    let scratch =
        scratch(&format!("{SMALL}sweep: {{height: [0.1, 0.2]}}").replace("title: Small\n", ""));
    let sets = r#"--set 'initial.u=if(y < 1, 0.1, 0)'"#;
    scratch.run(&format!("kconv slurm study.yaml --out {QUOTED} {sets} --partition short --account maths --time 90 --submit"));
    let calls = scratch.text("calls");
    let analysis = format!(
        "--dependency=afterok{} --kill-on-invalid-dep=yes analyze.sh\n",
        ":41".repeat(calls.lines().count() - 1)
    );
    assert!(calls.starts_with("--parsable --array=0-") && calls.ends_with(&analysis), "{calls}");
    let script = scratch.text(&format!("{OUT}/slurm/solve.sh"));
    for option in [
        "array=0-7",
        "partition=short",
        "account=maths",
        "time=0-01:30:00",
        "mem-per-cpu=",
        "requeue",
        "signal=B:USR1@",
    ] {
        assert!(script.contains(&format!("\n#SBATCH --{option}")), "{option}");
    }

    scratch.run(&format!("kconv run study.yaml --out direct {sets} && rm study.yaml"));
    let tasks = scratch.run(&format!("cd {QUOTED}/slurm; for n in 7 6 5 4 3 2 1 0; do SLURM_ARRAY_TASK_ID=$n bash solve.sh || exit; done; bash analyze.sh"));
    assert_eq!(tasks.solved.len(), 8);
    scratch.run(&format!("mv {QUOTED} queued"));
    scratch.assert_same_numbers("direct", "queued");
    scratch.shell("kconv slurm dam-break --partition $'a\\nrm x'").failed(2, "only letters");
}

#[test]
fn each_value_of_a_sequence_is_a_task() {
    let scratch = scratch(SMALL);
    let sets =
        "--set 'sequence={over: height, values: [0.4, 0.2, 1e-7]}' --set meshes=8 --set reference=";
    scratch.run(&format!(
        "kconv run study.yaml --out direct {sets} && kconv slurm study.yaml --out queued {sets}"
    ));
    scratch.run("cd queued/slurm; for n in 0 1 2; do SLURM_ARRAY_TASK_ID=$n bash solve.sh || exit; done; bash analyze.sh");
    scratch.assert_same_numbers("direct", "queued");
}

#[test]
fn a_task_near_its_time_limit_checkpoints_and_is_queued_again() {
    let scratch = scratch(
        &SMALL.replace("final_time: 0.2", "final_time: 1e4").replace("[6, 10, 16]", "[32]"),
    );
    scratch.run("kconv slurm study.yaml --out out");
    let task =
        scratch.spawn("env SLURM_ARRAY_JOB_ID=41 SLURM_ARRAY_TASK_ID=0 bash out/slurm/solve.sh");
    scratch.wait_for("out/.kconv-locks/level-32");
    signal(task.id(), "USR1");
    Outcome::of(task).failed(130, "interrupted");
    assert!(
        scratch.text("calls") == "requeue 41_0\n"
            && scratch.path("out/runs/32/checkpoint.bin").exists()
    );
}

#[test]
fn the_tasks_of_an_ensemble_share_its_samples() {
    let scratch = scratch(&crate::ensemble_runs::random_study());
    scratch.run(
        "kconv run study.yaml --out direct && kconv slurm study.yaml --out queued --threads 2",
    );
    assert!(scratch.text("queued/slurm/solve.sh").contains("--array=0-2"));
    scratch.run("cd queued/slurm; for n in 2 0 1; do SLURM_ARRAY_TASK_ID=$n bash solve.sh || exit; done; bash analyze.sh");
    scratch.assert_same_numbers("direct", "queued");
}

#[test]
fn arrays_are_split_by_size_time_and_memory_and_hold_each_task_once() {
    let scratch = scratch(SMALL);
    let heights: Vec<_> = (1..=340).map(|number| format!("{number}e-3")).collect();
    let sets = format!("--set 'sweep.height=[{}]' --set 'meshes=[4, 5, 6]'", heights.join(","));
    let large = "--set initial.samples=1 --set 'reference.cells=if(height == 0.001, 2048, 12)'";
    scratch.run(&format!("kconv slurm study.yaml --out out {sets} {large} --submit"));
    let calls = scratch.text("calls");
    let mut arrays = Vec::new();
    let mut count = 0;
    for call in calls.lines().filter(|call| call.contains("solve.sh")) {
        let after = |key| call.split_once(key).unwrap().1.split([' ', 'M']).next().unwrap();
        let [last, megabytes, first] = ["--array=0-", "--mem-per-cpu=", "solve.sh "]
            .map(|key| after(key).parse::<usize>().unwrap());
        assert_eq!(first, count);
        count += last + 1;
        arrays.push((last + 1, after("--time="), megabytes > 100));
    }
    assert_eq!(
        arrays,
        [(1, "0-04:00:00", true), (1001, "0-00:15:00", false), (358, "0-00:15:00", false)]
    );
    assert!(!scratch.text("out/slurm/solve.sh").contains("--array"));
    let last = scratch.run("SLURM_ARRAY_TASK_ID=357 bash out/slurm/solve.sh 1002");
    assert_eq!(last.solved, ["height=0.34, reference"]);
}

#[test]
fn a_program_gets_its_whole_time_and_its_tasks_and_is_not_queued_again() {
    let scratch = scratch("");
    let solver = Scratch::with_solver("");
    scratch.write("study.yaml", solver.read("study.yaml"));
    let wait = r#"BEGIN { system("touch $MARK; until [ -e $MARK.go ]; do sleep 0.01; done") }"#;
    scratch.write("ramp.awk", solver.text("ramp.awk") + wait);
    scratch.run("kconv slurm study.yaml --out out --allow-commands --ranks 4 --time 600 --submit");
    let calls = scratch.text("calls");
    let of_program = calls.lines().next().unwrap();
    assert!(
        of_program.contains("--array=0-3 --time=0-10:00:00") && !of_program.contains("signal"),
        "{calls}"
    );
    let script = scratch.text("out/slurm/solve.sh");
    assert!(
        script.contains("--ntasks=4") && !script.contains("--signal") && !script.contains("mpirun")
    );

    let task = scratch.spawn(
        "env MARK=$PWD/mark SLURM_ARRAY_JOB_ID=41 SLURM_ARRAY_TASK_ID=0 bash out/slurm/solve.sh",
    );
    scratch.wait_for("mark");
    signal(task.id(), "USR1");
    scratch.write("mark.go", "");
    Outcome::of(task).succeeded();
    assert!(scratch.path("out/runs/8/run.json").exists());
    assert_eq!(scratch.text("calls"), calls);
}
