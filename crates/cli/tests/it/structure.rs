//! What `docs/architecture.md` says about the crates and their files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::support::repository;

/// A module by its path, such as `["solve", "task"]`. The crate's root is empty.
type Module = Vec<String>;

fn crates() -> Vec<String> {
    let entries = fs::read_dir(repository().join("crates")).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

/// Each module's code, without comments and tests.
fn read_modules(folder: &Path, parent: &Module, modules: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let mut module = parent.clone();
        match path.file_stem().unwrap().to_str().unwrap() {
            "main" | "tests" | "testing" => continue,
            "lib" | "mod" => {}
            name => module.push(name.into()),
        }
        if path.is_dir() {
            read_modules(&path, &module, modules);
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            let text = fs::read_to_string(path).unwrap();
            let lines = text.lines().take_while(|line| !line.ends_with("mod tests {"));
            modules.insert(module, lines.filter_map(|line| line.split("//").next()).collect());
        }
    }
}

/// The modules that `own` declares or takes something from.
fn imports(own: &Module, modules: &BTreeMap<Module, String>) -> BTreeSet<Module> {
    let is_child = |other: &&Module| other.len() == own.len() + 1 && other.starts_with(own);
    let mut found: BTreeSet<Module> = modules.keys().filter(is_child).cloned().collect();
    for statement in modules[own].split("use ").skip(1) {
        let statement = statement.split(';').next().unwrap();
        let (prefix, names) = statement.split_once("::{").unwrap_or((statement, ""));
        if !prefix.starts_with("crate") && !prefix.starts_with("super") {
            continue;
        }
        for name in names.trim_end_matches('}').trim_end_matches(',').split(',') {
            let mut path = own.clone();
            for part in prefix.split("::").chain(name.trim().split("::")) {
                match part {
                    "crate" => path.clear(),
                    "super" => _ = path.pop(),
                    _ => path.push(part.into()),
                }
            }
            // An exported macro is named at the root, wherever it is defined.
            let is_macro = |code: &String| code.contains(&format!("macro_rules! {} ", path[0]));
            if modules.values().any(is_macro) {
                continue;
            }
            while !modules.contains_key(&path) {
                path.pop();
            }
            found.insert(path);
        }
    }
    found.remove(own);
    found
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for name in crates() {
        let mut modules = BTreeMap::new();
        read_modules(
            &repository().join("crates").join(&name).join("src"),
            &Vec::new(),
            &mut modules,
        );
        let mut left: BTreeMap<_, _> =
            modules.keys().map(|own| (own, imports(own, &modules))).collect();
        // What imports nothing that is left is in no circle.
        while let Some((&leaf, _)) =
            left.iter().find(|(_, used)| used.iter().all(|used| !left.contains_key(used)))
        {
            left.remove(leaf);
        }
        assert!(left.is_empty(), "{name} has a circle among {:?}", left.keys());
    }
}

#[test]
fn each_crate_uses_the_crates_that_the_table_says() {
    let page = fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    for name in crates() {
        let row =
            page.lines().find(|line| line.starts_with(&format!("| `{name}` |"))).expect(&name);
        let cell = row.trim_end_matches('|').rsplit('|').next().unwrap();
        let stated: BTreeSet<&str> =
            cell.split([',', ' ']).filter(|word| !word.is_empty()).collect();

        let manifest =
            fs::read_to_string(repository().join("crates").join(&name).join("Cargo.toml")).unwrap();
        let section = manifest
            .split("[dependencies]")
            .nth(1)
            .unwrap_or_default()
            .split("\n[")
            .next()
            .unwrap();
        let keys = section.lines().filter_map(|line| line.split(['.', ' ']).next());
        let used =
            keys.filter_map(
                |key| if key == "kconv" { Some("cli") } else { key.strip_prefix("kconv-") },
            );
        assert_eq!(stated, used.collect(), "{name}");
    }
}
