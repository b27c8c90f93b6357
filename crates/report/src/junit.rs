//! The outcomes in JUnit's XML, which CI services show.

use std::collections::HashMap;

use kconv_text::excerpt;

use kconv_analysis::outcome::Outcome;

fn escaped(text: &str) -> String {
    let text = excerpt(text, 1000).replace(['\u{fffe}', '\u{ffff}'], " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// How every such file starts.
pub const START: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites ";

fn document(title: &str, [tests, failures, errors]: [usize; 3], cases: &str) -> String {
    let counts = format!(r#"tests="{tests}" failures="{failures}" errors="{errors}""#);
    format!(
        "{START}{counts}>\n  <testsuite name=\"{title}\" {counts}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

fn case(title: &str, name: &str, body: &str) -> String {
    format!("    <testcase classname=\"{title}\" name=\"{name}\">{body}</testcase>\n")
}

/// For a command that has no outcomes to report.
pub fn of_error(cause: &str) -> String {
    let cause = escaped(cause);
    let body = format!(r#"<error message="{cause}">{cause}</error>"#);
    document("kconv", [1, 0, 1], &case("kconv", "study", &body))
}

pub fn of_outcomes(title: &str, outcomes: &[Outcome]) -> String {
    let title = escaped(title);
    let mut cases = String::new();
    // A CI service shows only one of the cases that share a name.
    let mut uses = HashMap::new();
    for outcome in outcomes {
        let message = escaped(&format!("expected {}, found {}", outcome.expected, outcome.found));
        let body = if outcome.is_met {
            format!("<system-out>{message}</system-out>")
        } else {
            format!(r#"<failure message="{message}">{message}</failure>"#)
        };
        let name = escaped(&outcome.key);
        let count = uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 { name } else { format!("{name} ({count})") };
        cases += &case(&title, &name, &body);
    }
    let misses = outcomes.iter().filter(|own| !own.is_met).count();
    document(&title, [outcomes.len(), misses, 0], &cases)
}
