//! The outcomes in JUnit's XML, which CI services show.

use std::path::Path;

use kconv_core::text::excerpt;
use kconv_store::staged::Staged;
use kconv_store::{Error, Place, Result};

use kconv_analysis::outcome::Outcome;

fn escaped(text: &str) -> String {
    let text = excerpt(text, 1000).replace(['\u{fffe}', '\u{ffff}'], " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn junit(path: &Path, title: &str, outcomes: &[Outcome]) -> Result<()> {
    if outcomes.is_empty() {
        return Err(Error::Input("--junit: nothing is expected; give `expect` or --expect".into()));
    }
    let title = escaped(title);
    let counts = format!(
        r#"tests="{}" failures="{}""#,
        outcomes.len(),
        outcomes.iter().filter(|own| !own.is_met).count()
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"{title}\" {counts} errors=\"0\">\n"
    );
    for outcome in outcomes {
        let message = escaped(&format!("expected {}, found {}", outcome.expected, outcome.found));
        let body = if outcome.is_met {
            format!("<system-out>{message}</system-out>")
        } else {
            format!(r#"<failure message="{message}">{message}</failure>"#)
        };
        xml += &format!(
            "    <testcase classname=\"{title}\" name=\"{}\">{body}</testcase>\n",
            escaped(&outcome.key)
        );
    }
    let folder = Place::root(path.parent().unwrap_or(path));
    Staged::holding(
        &folder.join(path.file_name().unwrap_or_default()),
        (xml + "  </testsuite>\n</testsuites>\n").as_bytes(),
    )?
    .commit()
}
