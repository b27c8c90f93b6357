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
    let pages = [
        ("docs/reference/study-file.md", kconv_study::schema::reference_tables()),
        ("docs/reference/declarations.md", kconv_study::schema::declaration_tables().into()),
    ];
    for (name, tables) in pages {
        let mut tables = tables.iter().map(|table| table.trim_end());
        let page = read(name);
        let block = |own| {
            if str::starts_with(own, "| key | meaning |") {
                tables.next().unwrap_or(own)
            } else {
                own
            }
        };
        assert_generated(name, &page.split("\n\n").map(block).collect::<Vec<_>>().join("\n\n"));
    }
}

/// A block that starts with `# NAME.yaml` or `# NAME.csv` is that file, and `# end of NAME.yaml` adds to it. Other YAML holds top-level keys, which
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
            ("yaml" | "csv", Some(name)) => match name.strip_prefix("end of ") {
                Some(name) => scratch.write(name, scratch.text(name) + body),
                None => scratch.write(name, body),
            },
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
    count
}

fn pages() -> impl Iterator<Item = String> {
    let files = ["docs", "docs/reference"].into_iter().flat_map(|folder| {
        let entries = std::fs::read_dir(repository().join(folder)).unwrap();
        entries.map(move |entry| format!("{folder}/{}", entry.unwrap().file_name().display()))
    });
    files
        .filter(|file| file.ends_with(".md"))
        .chain(["README.md", "CHANGELOG.md"].map(String::from))
}

#[test]
fn every_example_runs() {
    let count: usize = pages().map(|page| run_examples(&page)).sum();
    assert!(count > 20, "only {count} examples were found");
}

fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|&c| c.is_alphanumeric() || c == ' ' || c == '-');
    kept.collect::<String>().trim().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        for link in read(&page).split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let own = repository().join(&page);
            let target = if file.is_empty() { own } else { own.with_file_name(file) };
            assert!(link.starts_with("http") || target.exists(), "{page} links to {link}");
            if !heading.is_empty() {
                let text = std::fs::read_to_string(target).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|own| anchor(own) == heading), "{page} links to {link}");
            }
        }
    }
}

#[test]
fn every_row_of_a_table_has_the_cells_of_its_head() {
    let cells = |row: &str| row.replace(r"\|", "").matches('|').count();
    for page in pages() {
        for table in read(&page).split("\n\n").filter(|block| block.starts_with("| ")) {
            let head = table.lines().next().unwrap();
            for row in table.lines() {
                assert_eq!(cells(row), cells(head), "{page}: {row}");
            }
        }
    }
}

#[test]
fn the_gallery_shows_every_shipped_study() {
    let gallery = read("docs/gallery.md");
    for (name, _) in kconv_pipeline::Study::SHIPPED {
        assert!(gallery.contains(&format!("(pictures/gallery/{name}.png)")), "{name}");
    }
}
