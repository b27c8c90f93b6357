//! Changes one key of the YAML tree, for `--set` and for the cases of a sweep.

use kconv_text::quoted;

use crate::setting::folded;
use crate::yaml::{self, Key, Node, Value};
use kconv_sampling::problem::{Place, Problem};

/// Applies `KEY=VALUE`. An empty value removes the key.
pub fn apply_flag(root: &mut Node, flag: &str) -> Result<(), Problem> {
    let place = Place::Flag(flag.into());
    let Some((key, text)) = flag.split_once('=').filter(|(key, _)| !key.trim().is_empty()) else {
        return Err(place.problem("expected KEY=VALUE, such as `final_time=0.2`"));
    };
    let key = Key { name: key.trim().into(), place: place.clone() };
    let text = text.trim();
    let mut value = match text {
        "" | "null" | "~" => Node::new(Value::Empty, place.clone()),
        _ if text.starts_with(['[', '{', '"', '\'']) => {
            yaml::parse(text).map_err(|problem| place.problem(problem.cause))?
        }
        _ => Node::new(Value::Text(text.into()), place.clone()),
    };
    value.walk(&mut |node| {
        node.place = place.clone();
        if let Value::Map(entries) = &mut node.value {
            for (key, _) in entries.iter_mut() {
                key.place = place.clone();
            }
        }
    });

    // A sweep over the same key would undo the flag.
    let target = identity(root, &key.name);
    let snapshot = root.clone();
    if let Some(Node { value: Value::Map(swept), .. }) = child(root, "sweep") {
        swept.retain(|(swept, _)| identity(&snapshot, &swept.name) != target);
        for (_, named) in swept.iter_mut().flat_map(|(_, values)| entries_mut(values)) {
            if let Value::Map(keys) = &mut named.value {
                keys.retain(|(key, _)| identity(&snapshot, &key.name) != target);
            }
        }
    }
    assign(root, &key, value)
}

/// None unless the node is a block.
fn entries_mut(node: &mut Node) -> &mut [(Key, Node)] {
    if let Value::Map(entries) = &mut node.value { entries } else { &mut [] }
}

fn child<'a>(node: &'a mut Node, name: &str) -> Option<&'a mut Node> {
    entries_mut(node).iter_mut().find(|(key, _)| folded(&key.name) == name).map(|(_, node)| node)
}

fn defined_names(root: &Node) -> Vec<&str> {
    let Value::Map(entries) = &root.value else { return Vec::new() };
    let Some((_, Node { value: Value::Map(names), .. })) =
        entries.iter().find(|(key, _)| folded(&key.name) == "define")
    else {
        return Vec::new();
    };
    names.iter().map(|(key, _)| &*key.name).collect()
}

/// The steps from the root to a key. The names under `define` and `sweep` are the user's own.
fn path<'a>(root: &Node, key: &'a str) -> Vec<&'a str> {
    match key.split_once('.') {
        None if defined_names(root).contains(&key) => vec!["define", key],
        Some((block, name)) if has_free_keys(block) => vec![block, name],
        _ => key.split('.').collect(),
    }
}

fn has_free_keys(block: &str) -> bool {
    ["define", "sweep"].contains(&folded(block).as_str())
}

/// The same for all spellings of one key.
pub fn identity(root: &Node, key: &str) -> String {
    match path(root, key)[..] {
        [block, name] if has_free_keys(block) => format!("{}.{name}", folded(block)),
        _ => folded(key),
    }
}

/// Whether a flag or a sweep has given the key its value.
pub fn is_overridden(root: &Node, key: &str) -> bool {
    fn step<'a>(node: &'a Node, name: &str) -> Option<&'a Node> {
        let Value::Map(entries) = &node.value else { return None };
        let found = entries.iter().find(|(key, _)| *key.name == *name);
        found
            .or(entries.iter().find(|(key, _)| folded(&key.name) == folded(name)))
            .map(|own| &own.1)
    }
    let steps = path(root, key);
    let Some((last, outer)) = steps.split_last() else { return false };
    let block = outer.iter().try_fold(root, |node, name| step(node, name));
    block.is_some_and(|block| {
        !block.overridden && step(block, last).is_some_and(|own| own.overridden)
    })
}

pub fn assign(root: &mut Node, key: &Key, mut value: Node) -> Result<(), Problem> {
    let steps = path(root, &key.name);
    if steps.len() > 4 {
        return Err(key.place.problem(format!("there is no key {}", quoted(&key.name))));
    }
    if let [name] = steps[..] {
        let top_level = crate::keys::StudyFile::key_names();
        if !top_level.iter().any(|known| folded(known) == folded(name)) {
            let known: Vec<&str> =
                defined_names(root).into_iter().chain(top_level.iter().copied()).collect();
            let hint = kconv_text::suggestion(name, &known);
            return Err(key
                .place
                .problem(format!("{} is neither a key nor a defined name; {hint}", quoted(name))));
        }
    }
    value.walk(&mut |node| node.overridden = true);
    let mut node = root;
    for (depth, &step) in steps.iter().enumerate() {
        if matches!(node.value, Value::Empty) {
            node.value = Value::Map(Vec::new());
        }
        let Value::Map(entries) = &mut node.value else {
            let parent =
                if depth == 0 { "the study".into() } else { quoted(&steps[..depth].join(".")) };
            return Err(key
                .place
                .problem(format!("{parent} is not a block of keys; set it as a whole")));
        };
        let is_exact = match steps[..depth] {
            [block] => has_free_keys(block) || folded(block) == "random",
            [outer, block] => folded(block) == "quantities" || folded(outer) == "expect",
            _ => false,
        };
        let matches =
            |name: &str| if is_exact { name == step } else { folded(name) == folded(step) };
        let index = entries.iter().position(|(key, _)| matches(&key.name)).unwrap_or_else(|| {
            let empty = Node::new(Value::Empty, key.place.clone());
            entries.push((Key { name: step.into(), place: key.place.clone() }, empty));
            entries.len() - 1
        });
        if depth + 1 == steps.len() && matches!(value.value, Value::Empty) {
            entries.remove(index);
            return Ok(());
        }
        node = &mut entries[index].1;
    }
    *node = value;
    Ok(())
}
