//! The file that `--junit` writes.

use crate::support::Scratch;

const RUN: &str = "kconv run study.yaml --allow-commands --expect order.u=0.9:1.1";
const GREEN: &str = r#"failures="0" errors="0""#;

#[test]
fn it_writes_through_links_and_devices() {
    let scratch = Scratch::with_solver("");
    scratch.run("echo old > real.xml; ln -s real.xml link.xml; ln -s /dev/null null");
    scratch.run(&format!(
        "{RUN} --junit link.xml && {RUN} --junit null && {RUN} --junit /dev/stdout > printed"
    ));
    assert!(scratch.path("link.xml").is_symlink() && scratch.path("null").is_symlink());
    assert!(scratch.text("real.xml").contains(GREEN));
    let printed = scratch.text("printed");
    assert!(printed.contains("Verdict") && printed.ends_with("</testsuites>\n"), "{printed}");
}

#[test]
fn it_replaces_no_input_and_no_result() {
    let scratch = Scratch::with_solver("");
    scratch.write("t.csv", "h,q\n4,17\n2,5\n1,2\n");
    scratch.run(&format!(
        "{RUN}; ln -s ramp.awk alias; mkdir in; for k in 8 16; do seq $k > in/$k.txt; done"
    ));
    for (command, file) in [
        (RUN, "study.yaml"),
        (RUN, "alias"),
        (RUN, "results/study/runs/8/state.npy"),
        ("kconv analyze in --expect error.field=1", "in/8.txt"),
        ("kconv extrapolate t.csv --expect order.q=1:3", "./t.csv"),
    ] {
        let before = scratch.read(file);
        scratch.shell(&format!("{command} --junit {file}")).failed(2, "it would replace");
        assert!(scratch.read(file) == before, "{file}");
    }
}

#[test]
fn no_failure_leaves_an_earlier_success() {
    let scratch = Scratch::with_solver("");
    scratch.run(&format!("{RUN} --junit green.xml"));
    for flags in [
        "--no-such-flag",
        "--set meshes=many",
        "--set solver.command=false",
        "--set 'solver.command=[sh, -c, kill -9 $PPID]'",
    ] {
        let status =
            scratch.shell(&format!("cp green.xml j.xml; {RUN} --junit=j.xml {flags}")).status;
        assert!(status != Some(0) && scratch.text("j.xml").contains(r#"errors="1""#), "{flags}");
    }
}

#[test]
fn each_case_has_a_name_of_its_own() {
    let scratch = Scratch::with_solver("sweep: {slope: [1, 2]}");
    scratch.run(&format!("{RUN} --expect order.u=0.5: --junit j.xml"));
    let xml = scratch.text("j.xml");
    let names = xml.split("<testcase ").skip(1).map(|case| case.split('>').next());
    assert_eq!(names.collect::<std::collections::HashSet<_>>().len(), 4, "{xml}");
}
