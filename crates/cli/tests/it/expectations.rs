//! `expect`, `--expect` and `--junit`.

use crate::support::{SMALL, Scratch};

const RUN: &str = "kconv run study.yaml --allow-commands";

#[test]
fn a_miss_gives_status_3_after_all_is_written() {
    let scratch = Scratch::with_solver(
        "title: a <b> & \"c\"\nanalysis: {quantities: {q: {mean: u}}}\nexpect:\n  order: {u: [0.99, inf], q: [0.99, 1.01]}\n  \
         error: {u: 0.016}\n  verdict: {u: [converges-to-reference, inconclusive]}\n  quantities: {q: [0.5, 0.52]}",
    );
    assert!(scratch.run(RUN).stdout.contains("Expectations: 5 of 5 met."));
    let outcome = scratch.shell(&format!("{RUN} --set slope=2 --out out --junit ci/out.xml"));
    let line = "missed: error.u: expected at most 0.016, found 0.03125\n";
    let outcome =
        outcome.failed(3, line).failed(3, "quantities.q: expected 0.5 to 0.52, found 0.531");
    assert!(
        outcome.stdout.contains(line)
            && scratch.text("out/report.html").contains("missed: error.u")
    );
    let xml = scratch.text("ci/out.xml");
    assert!(
        xml.contains(r#"name="a &lt;b&gt; &amp; &quot;c&quot;" tests="5" failures="2""#),
        "{xml}"
    );
    scratch.shell("kconv analyze out").failed(3, line);
    scratch.run(
        "kconv analyze out --expect error.u=0.04 --expect quantities.q=0.5: && kconv plot out",
    );
}

#[test]
fn nothing_passes_by_accident() {
    let scratch = Scratch::with_solver("analysis: {quantities: {q: {max: 1/x}}}");
    for (flags, cause) in [
        ("--set slope=0 --expect order.u=-99:99", "agree to rounding"),
        ("--set meshes=8 --expect order.u=-99:99", "takes two levels"),
        ("--set 'meshes=[8, 16]' --set reference= --expect order.u=-99:99", "takes three levels"),
        ("--set slope=0 --set reference= --expect error.u=1", "all the same"),
        (
            "--set 'analysis.quantities.q={integral: u, where: u > 1.05}' --expect quantities.q=0:1",
            "holds nowhere",
        ),
        ("--expect order.u.Linf=1.5:2", "found 1"),
        ("--set 'expect.error={u: {L2: 0.01}}'", "error.u.L2"),
        ("--expect quantities.q=0:1e9", "diverging"),
        ("--expect order.q=-99:99", "diverging"),
        ("--set 'reference={cells: 64}' --expect error.u=1", "the last level itself"),
        (
            "--set reference.solution.u=x+1 --expect verdict=converges-to-reference",
            "found converges-elsewhere",
        ),
    ] {
        scratch.shell(&format!("{RUN} {flags}")).failed(3, cause);
    }
    for (flags, cause) in [
        ("--expect order.v=1:2", "no variable or quantity `v`"),
        ("--expect order.u.L3=1:2", "no norm `L3`"),
        ("--expect orders.u=1:2", "did you mean `order`"),
        ("--expect order.u=2:1", "not below it"),
        ("--expect order.u=:", "may be open"),
        ("--expect verdict=converges", "no verdict `converges`"),
        ("--set 'expect={order: {}}'", "could never fail"),
        ("--set 'expect.error.U=1'", "no variable `U`"),
        ("--junit out.xml", "nothing is expected"),
    ] {
        scratch.shell(&format!("{RUN} {flags} --out never")).failed(2, cause);
    }
    assert!(!scratch.path("never").exists());
    scratch.shell("kconv analyze results/study --expect error.v=1").failed(2, "no variable `v`");
}

#[test]
fn each_case_of_any_study_is_held_to_them_and_a_table_too() {
    let scratch = Scratch::with_study(&format!(
        "{SMALL}sweep: {{height: [0.01, 5]}}\nexpect: {{error: {{rho: 0.03}}}}"
    ));
    let outcome = scratch.shell("kconv run study.yaml").failed(3, "missed: height = 5, error.rho");
    assert!(outcome.stdout.contains("1 of 2 met"));
    scratch.write("t.csv", "h,a.b\n4,17\n2,5\n1,2\n");
    scratch.run("kconv extrapolate t.csv --expect order.a.b=1.99:2.01 --expect quantities.a.b=2:2 --junit t.xml");
    assert!(scratch.text("t.xml").contains(r#"tests="2" failures="0""#));
    scratch.shell("kconv extrapolate t.csv --expect order.a.b=0.9:1.1").failed(3, "found 2");
    scratch.shell("kconv extrapolate t.csv --expect error.a.b=1").failed(2, "only quantities");
}
