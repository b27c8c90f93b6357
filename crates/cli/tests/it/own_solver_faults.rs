//! What a study's program may not do, and what happens when it fails.

use crate::support::{Outcome, Scratch, read_npy, signal};

const RUN: &str = "kconv run study.yaml --allow-commands";

/// The shell script gets k as `$1`.
fn with_script(script: &str) -> Scratch {
    let scratch = Scratch::with_solver("");
    scratch.write("solve.sh", script);
    let study = scratch.text("study.yaml").replace("ramp.awk]", "solve.sh]");
    scratch.write(
        "study.yaml",
        study.replace("awk, -v, 'k={k}', -v, 'slope={slope}', -f, solve.sh", "sh, solve.sh, '{k}'"),
    );
    scratch
}

#[test]
fn nothing_runs_without_consent() {
    let scratch = with_script("touch \"$MARK\"; seq $1 > u.txt");
    let shell = |command: &str| scratch.shell(&format!("MARK=$PWD/ran {command}"));
    shell("kconv run study.yaml")
        .failed(2, "  sh solve.sh 8\n")
        .failed(2, "copies of\n  solve.sh (");
    shell("kconv run study.yaml --only reference").failed(2, "--allow-commands");
    assert!(shell("kconv check study.yaml").succeeded().stdout.contains("runs sh solve.sh 64"));
    assert!(!scratch.path("ran").exists() && !scratch.path("results").exists());
    shell(&format!("{RUN} && rm ran results/study/runs/8/state.npy")).succeeded();
    for command in ["analyze", "plot"] {
        shell(&format!("kconv {command} results/study")).failed(2, "cannot be used");
    }
    assert!(!scratch.path("ran").exists());
    let hidden = r#"kconv run study.yaml --set 'solver.command=[rm, "x\r\e[2Kecho"]'"#;
    shell(hidden).failed(2, r"rm 'x\r\u{1b}[2Kecho'");
}

#[test]
fn mistakes_are_found_before_anything_runs() {
    let scratch = Scratch::with_solver("");
    scratch.write("deck", "a\n{slop}");
    for (set, cause) in [
        ("solver.command=[prog, \"{kk}\"]", "unknown placeholder `{kk}`"),
        ("solver.command=[prog, {k}]", "put a placeholder in quotes"),
        ("solver.command=prog 8", "a list of arguments"),
        ("solver.command=[prog, \"{initial}\"]", "needs the key `initial`"),
        ("slope=x", "is no number"),
        ("solver.templates=deck", "deck, line 2: unknown placeholder `{slop}`"),
        ("solver.inputs=absent", "cannot read absent"),
        ("solver.inputs=.", "other than the study's own"),
        ("solver.output=../u.txt", "within the run's own folder"),
        ("solver.output=/u.txt", "within the run's own folder"),
        ("solver.output=ramp.awk", "another file than the inputs"),
        ("solver.read.centring=middle", "expected cells"),
        ("reference.solution={v: x}", "no variable `v`"),
        ("reference={name: rusanov}", "`boundary` is missing"),
        ("scheme.cfl=0.5", "`cfl` is ignored"),
    ] {
        scratch.shell(&format!("{RUN} --set '{set}'")).failed(2, cause);
    }
    assert!(!scratch.path("results").exists());
}

#[test]
fn a_failure_shows_the_command_and_the_log_and_keeps_finished_levels() {
    for (fault, cause) in [
        ("seq $1 > u.txt; exit 5", "ended with status 5"),
        ("kill -SEGV $$", "killed by signal 11"),
        ("sleep 100", "timeout of 2 s"),
        ("true", "the output `u.txt` is missing"),
        ("(seq 31; echo nan) > u.txt", "not a finite number"),
        ("seq 33 > u.txt", "has 33 values, and the mesh that was asked for has 32 cells"),
        ("(echo x u; seq 32 | awk '{print $1/16 - 1/32, 1}') > u.txt", "cover x from 0 to 2"),
        ("seq 32 > ../outer.txt; ln -s ../outer.txt u.txt", "leaves the run's folder"),
    ] {
        let scratch = with_script(&format!(
            "echo last words >&2\nif [ $1 = 32 ]; then {fault}; else seq $1 > u.txt; fi"
        ));
        let outcome = scratch.shell(&format!("{RUN} --set solver.timeout=2")).failed(1, cause);
        assert_eq!(outcome.solved, ["k = 8", "k = 16"]);
        outcome.failed(1, "sh solve.sh 32\n").failed(1, "    last words\n");
        assert!(scratch.path("results/study/runs/16/state.npy").exists());
    }
}

#[test]
fn an_old_output_never_passes_for_a_new_one() {
    let scratch = with_script("[ -z \"$SKIP\" ] && seq $1 > u.txt; [ -n \"$SKIP\" ]");
    scratch.shell(RUN).failed(1, "status 1");
    scratch.shell(&format!("SKIP=1 {RUN}")).failed(1, "is missing");
}

#[test]
fn however_kconv_ends_the_program_and_its_children_end_too() {
    // `timeout` takes its command out of the program's group.
    let script = r#"trap '' TERM INT QUIT
        sleep 300 & echo $$ $! > "$MARK.new"
        timeout 300 sh -c 'trap "" TERM; echo $$ >> "$MARK.new"; mv "$MARK.new" "$MARK"; exec sleep 300'"#;
    for signals in [&["INT"][..], &["INT", "INT"], &["QUIT"], &["KILL"]] {
        let scratch = with_script(script);
        let child = scratch.spawn(&format!("env --default-signal MARK=$PWD/children {RUN}"));
        scratch.wait_for("children");
        for name in signals {
            signal(child.id(), name);
            std::thread::sleep(std::time::Duration::from_millis(400));
        }
        assert_ne!(Outcome::of(child).status, Some(0));
        // A process that nobody has reaped yet is in the state Z.
        let are_gone = "! grep -qs ') [^Z]' $(printf '/proc/%s/stat ' $(cat children))";
        scratch.run(&format!("for i in $(seq 100); do {are_gone} && exit; sleep 0.1; done; false"));
    }
}

#[test]
fn each_attempt_has_a_folder_of_its_own() {
    let scratch = with_script("pwd >> \"$MARK\"; exit 1");
    for _ in 0..2 {
        scratch.shell(&format!("MARK=$PWD/folders {RUN}")).failed(1, "its folder:");
    }
    let folders = scratch.text("folders");
    let exist: Vec<_> = folders.lines().map(|folder| scratch.path(folder).exists()).collect();
    assert_eq!(exist, [false, true]);
}

#[test]
fn jobs_says_how_many_run_at_once() {
    let alone =
        with_script("mkdir \"$MARK\" || exit 1; sleep 0.05; rmdir \"$MARK\"; seq $1 > u.txt");
    alone.run(&format!("MARK=$PWD/busy {RUN} --threads 2"));
    let together = with_script(
        "touch \"$MARK/$1\"; until [ $(ls \"$MARK\" | wc -l) = 4 ]; do sleep 0.01; done; seq $1 > u.txt",
    );
    together.run(&format!(
        "mkdir met && MARK=$PWD/met {RUN} --jobs 4 --threads 1 --set solver.timeout=60"
    ));
}

#[test]
fn a_program_gets_copies_of_the_bytes_that_were_hashed_and_of_empty_folders() {
    let scratch = with_script("echo spoilt > case/large; seq $1 > case/out/u.txt; eval \"$ALSO\"");
    scratch.write("case/large", vec![b'x'; 9 << 20]);
    let run =
        format!("{RUN} --set 'solver.inputs=[solve.sh, case]' --set solver.output=case/out/u.txt");
    scratch.run(&format!("mkdir case/out && {run}"));
    assert_eq!(scratch.read("case/large").len(), 9 << 20);

    let edit =
        |file: &str| scratch.shell(&format!("ALSO=\"echo exit 1 >> $PWD/{file}\" {run} --force"));
    edit("case/large").failed(1, "case/large has changed since the study started");
    edit("solve.sh").succeeded();
}

#[test]
fn an_input_is_an_output_only_if_the_program_writes_it() {
    let frames = "for n in $FRAMES; do seq $1 | sed \"s/.*/$n/\" > case/u_$n.txt; done";
    let scratch = with_script(frames);
    scratch.write("case/u_3.txt", "7\n".repeat(8));
    let run = format!(
        "{RUN} --set 'solver.inputs=[solve.sh, case]' --set 'solver.output=case/u_*.txt' --only 8 --force"
    );
    for (frames, last) in [("1 2 3", 3.0), ("1 2", 2.0)] {
        scratch.run(&format!("FRAMES='{frames}' {run}"));
        assert_eq!(read_npy(&scratch.path("results/study/runs/8/state.npy")).1, [last; 8]);
    }
    scratch.shell(&run).failed(1, "is missing");
}
