//! kconv touches only what it made, and nothing in a results folder leads it outside.

use crate::support::Scratch;

const RUN: &str = "timeout 60 kconv run study.yaml --allow-commands --out out";

fn solved() -> Scratch {
    let scratch = Scratch::with_solver("sweep: {slope: [1]}");
    scratch.run(&format!("{RUN} --set 'meshes=[8, 16]' && mv out good"));
    scratch
}

#[test]
fn no_link_is_followed_out_of_the_folder() {
    let scratch = solved();
    let within_case = [
        "",
        "/.kconv-locks",
        "/.kconv-locks/analysis",
        "/kconv-files.txt",
        "/study.json",
        "/tables",
        "/runs",
        "/runs/8",
        "/runs/8/run.json",
        "/runs/8/state.npy",
    ];
    for name in within_case.map(|name| format!("slope=1{name}")) {
        scratch.run(&format!(
            "rm -rf out mine; cp -r good out; cp -r good mine; rm -r out/{name}; ln -s \"$PWD/mine/{name}\" out/{name}"
        ));
        scratch.shell("kconv analyze out").failed(2, "leads out of the results folder");
        scratch.shell(&format!("{RUN} --set 'meshes=[8, 16]' --set final_time=2 --force"));
        assert!(scratch.files("mine") == scratch.files("good"), "{name}");
    }
}

#[test]
fn no_name_in_a_list_or_a_record_leads_out_of_the_folder() {
    let scratch = solved();
    scratch.write("mine/thesis.tex", "");
    scratch.run(
        "cp -r good out && ln -s ../mine out/old && echo old/thesis.tex >> out/kconv-files.txt",
    );
    let record = "out/slope=1/runs/8/run.json";
    // An empty file has the checksum 0.
    let named = r#""checksums": {"../../../../mine/thesis.tex": 0,"#;
    scratch.write(record, scratch.text(record).replace(r#""checksums": {"#, named));
    scratch.shell("kconv analyze out").failed(2, "it names the file");
    scratch.run(RUN);
    assert!(scratch.path("mine/thesis.tex").exists());
}

#[test]
fn a_pipe_in_place_of_a_record_is_refused_at_once() {
    let scratch = solved();
    scratch.run("cp -r good out && rm out/study.json && mkfifo out/study.json");
    scratch.shell("timeout 60 kconv analyze out").failed(2, "no ordinary file");
}

#[test]
fn the_folder_itself_may_be_a_link() {
    let scratch = solved();
    scratch.run(&format!("ln -s good out && {RUN}"));
    assert!(scratch.path("good/slope=1/runs/64/state.npy").exists());
}

#[test]
fn only_files_that_were_written_are_listed_as_kconvs_own() {
    let scratch = Scratch::with_solver("");
    scratch.shell(&format!("{RUN} --set solver.output=other.txt")).failed(1, "is missing");
    let list = scratch.text("out/kconv-files.txt");
    assert_eq!(list.lines().skip(1).collect::<Vec<_>>(), ["runs/8/solver.log"]);

    scratch.write("out/relative_entropy.csv", "mine");
    scratch.shell(RUN).failed(2, "kconv did not write it");
    assert_eq!(scratch.text("out/relative_entropy.csv"), "mine");
}
