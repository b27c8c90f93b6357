//! `kconv analyze` on another solver's files.

use crate::support::{Scratch, assert_close, assert_same_table, read_npy, test_data};

#[test]
fn the_oracles_own_states_give_the_oracles_tables() {
    let scratch = Scratch::new();
    scratch.run(&format!("cp -r '{}' theirs", test_data("oracle/shear-2d").display()));
    // One level as a table in reverse order, among the binary ones.
    let state = read_npy(&scratch.path("theirs/runs/16/state.npy")).1;
    let centre = |index: usize| (index as f64 + 0.5) / 16.0 - 0.5;
    let row = |cell: usize| {
        format!(
            "{};{};{};{};{}\r\n",
            state[512 + cell],
            centre(cell / 16),
            centre(cell % 16),
            state[cell],
            state[256 + cell]
        )
    };
    scratch.write(
        "theirs/runs/16/state.csv",
        format!(
            "my;y;x;rho;mx\r\n{}",
            (0..256).rev().map(row).collect::<String>().replace('.', ",")
        ),
    );
    scratch.run("rm theirs/runs/16/state.npy");

    let before = scratch.files("theirs");
    let outcome = scratch.run("kconv analyze theirs --variables rho,mx,my --gamma 5/3 --out ours");
    assert!(
        outcome.stderr.contains("16 × 16 cells  table")
            && outcome.stderr.contains("x from -0.5 to 0.5"),
        "{}",
        outcome.stderr
    );
    for table in ["errors.csv", "relative_entropy.csv"] {
        let [ours, theirs] =
            ["ours", "theirs"].map(|folder| scratch.text(&format!("{folder}/{table}")));
        assert_same_table(&ours, &theirs, 1e-12);
    }
    scratch
        .shell("kconv analyze theirs --variables rho,mx,my --out theirs/results")
        .failed(2, "never changes");
    scratch.shell("kconv analyze theirs --variables rho,mx --out no").failed(2, "state.npy");
    scratch
        .shell("kconv analyze theirs --variables rho,mx,my --domain 0:1,0:1 --out no")
        .failed(2, "state.csv");
    assert!(scratch.files("theirs") == before);
    scratch.run("rm -r theirs && kconv plot ours --format svg");
}

#[test]
fn a_velocity_gives_the_same_entropy_as_its_momentum() {
    let scratch = Scratch::new();
    for cells in [5, 10, 20] {
        let row = |i: i32| {
            let x = (f64::from(i) + 0.5) / f64::from(cells);
            format!("{x} {} {} {}\n", 1.0 + x, x.sin(), (1.0 + x) * x.sin())
        };
        scratch.write(
            &format!("in/{cells}.dat"),
            format!("# x rho u mx\n{}", (0..cells).map(row).collect::<String>()),
        );
    }
    scratch.run("kconv analyze in --variables rho,u --gamma 1 --out u && kconv analyze in --variables rho,mx --gamma 1 --out m");
    let [of_velocity, of_momentum] = ["u", "m"]
        .map(|out| scratch.column(&format!("{out}/relative_entropy.csv"), "relative_entropy"));
    assert_close(&of_velocity, &of_momentum, 1e-15);
    scratch.run("kconv analyze in --variables u --out scalar");
    assert!(!scratch.path("scalar/relative_entropy.csv").exists());
    scratch.shell("kconv analyze in --variables u --gamma 2 --out no").failed(2, "needs `rho`");
}

#[test]
fn kconvs_own_vtk_files_read_back() {
    let scratch = Scratch::with_study(crate::support::SMALL);
    scratch.run(
        "kconv run study.yaml --out own --set analysis.vtk=true --set 'grading.y=(s + s^2)/2'",
    );
    let stderr =
        scratch.run("kconv analyze own/vtk --variables rho,mx,my --gamma 1.4 --out back").stderr;
    assert!(
        stderr.contains("(a side file): statistics.vtk") && !stderr.contains("warning"),
        "{stderr}"
    );
    for table in ["errors.csv", "relative_entropy.csv"] {
        assert!(scratch.read(&format!("own/{table}")) == scratch.read(&format!("back/{table}")));
    }
    assert!(scratch.text("back/report.html").contains("rho ← rho"));
}

#[test]
fn a_broken_link_matters_only_if_it_could_be_a_level() {
    let scratch = Scratch::new();
    scratch
        .run("mkdir data; cd data; for k in 8 16 32; do seq $k | sed 's/.*/1.5/' > u$k.txt; done");
    scratch.run("cd data; ln -s gone latest; ln -s gone '.#u8.txt'; ln -s loop loop; ln -s . here");
    scratch.run("kconv analyze data --out out");
    scratch
        .shell("ln -s gone data/u64.npy; kconv analyze data --out out")
        .failed(2, "u64.npy: it is a link that leads nowhere");
    scratch.run("kconv analyze data --out out --pattern '*.txt'");
}
