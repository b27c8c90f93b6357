//! The schema and the reference page are in step with the code, and the docs' examples run.

use crate::support::{SMALL, Scratch, repository};

fn read(name: &str) -> String {
    std::fs::read_to_string(repository().join(name)).unwrap()
}

/// `KCONV_BLESS=1 make test` rewrites the file.
fn assert_generated(name: &str, expected: &str) {
    if std::env::var_os("KCONV_BLESS").is_some() {
        std::fs::write(repository().join(name), expected).unwrap();
    }
    assert!(read(name) == expected, "{name} is out of date; run `KCONV_BLESS=1 make test`");
}

#[test]
fn the_schema_and_the_table_of_keys_are_current() {
    assert_generated("studies/study.schema.json", &kconv_study::schema::json_schema());
    let page = read("docs/study-file.md");
    let start = page.find("| key | meaning |").unwrap();
    let end = start + page[start..].find("\n\n").unwrap() + 1;
    assert_generated(
        "docs/study-file.md",
        &[&page[..start], &kconv_study::schema::reference_table(), &page[end..]].concat(),
    );
}

/// A block that starts with `# NAME.yaml` or `# NAME.csv` is that file. Other YAML holds top-level keys, which
/// are tried in a small study. Of a shell block, the `kconv` commands run and the `make` targets exist.
fn run_examples(page: &str) -> usize {
    let scratch = Scratch::new();
    let text = read(page);
    let mut count = 0;
    for (language, body) in
        text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
    {
        let file = body
            .lines()
            .next()
            .and_then(|line| line.strip_prefix("# "))
            .filter(|name| name.ends_with(&format!(".{language}")));
        match (language, file) {
            ("yaml" | "csv", Some(name)) => scratch.write(name, body),
            ("yaml", None) => {
                let mut is_replaced = false;
                let is_kept = |line: &&str| {
                    if !line.starts_with(' ') {
                        is_replaced = format!("\n{body}")
                            .contains(&format!("\n{}:", line.split(':').next().unwrap()));
                    }
                    !is_replaced
                };
                scratch.write(
                    "example.yaml",
                    SMALL.lines().filter(is_kept).chain([body]).collect::<Vec<_>>().join("\n"),
                );
                scratch.run("rm -rf example && kconv run example.yaml --out example");
                count += 1;
            }
            ("sh", _) => {
                for line in body.lines() {
                    match line.split_whitespace().collect::<Vec<_>>()[..] {
                        // The outside files of this example come from a script that needs PyClaw.
                        ["kconv", "analyze", "pyclaw-runs", ..] => {
                            let flags = line.trim_start_matches("kconv analyze pyclaw-runs");
                            scratch.run(&format!(
                                "kconv analyze '{}' {flags}",
                                crate::support::test_data("pyclaw").display()
                            ));
                        }
                        ["kconv", ..] => drop(scratch.run(line)),
                        ["make", target, ..] => drop(
                            scratch
                                .run(&format!("make -n -C '{}' {target}", repository().display())),
                        ),
                        _ => continue,
                    }
                    count += 1;
                }
            }
            _ => {}
        }
    }
    for link in text
        .split("](")
        .skip(1)
        .map(|rest| rest.split([')', '#']).next().unwrap())
        .filter(|link| !link.starts_with("http"))
    {
        assert!(repository().join(page).with_file_name(link).exists(), "{page} links to {link}");
    }
    count
}

#[test]
fn every_example_runs() {
    let pages = std::fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let count: usize = pages
        .filter(|page| page.ends_with(".md"))
        .chain(["README.md".into()])
        .map(|page| run_examples(&page))
        .sum();
    assert!(count > 20, "only {count} examples were found");
}
