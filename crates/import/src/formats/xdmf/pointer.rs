//! The elements of an XDMF file, with those that it includes or refers to by a path.

use std::cell::Cell;

use kconv_text::excerpt;
use roxmltree::{Document, Node};

/// Of visits to each element. Only paths that lead in a circle need more.
const MOST_VISITS: usize = 2000;

pub fn is(node: Node, attribute: &str, value: &str) -> bool {
    node.attribute(attribute).is_some_and(|own| own.trim().eq_ignore_ascii_case(value))
}

pub struct Tree {
    visits_left: Cell<usize>,
}

impl Tree {
    pub fn new(document: &Document) -> Self {
        Self { visits_left: Cell::new(MOST_VISITS * document.descendants().count()) }
    }

    fn visit(&self, count: usize) -> Result<(), String> {
        let left = self.visits_left.get().checked_sub(count.max(1));
        self.visits_left.set(left.ok_or("its elements refer to each other in a circle")?);
        Ok(())
    }

    /// Those with this name.
    pub fn children<'a>(
        &self,
        parent: Node<'a, 'a>,
        name: &str,
    ) -> Result<Vec<Node<'a, 'a>>, String> {
        let mut found = Vec::new();
        for child in parent.children() {
            self.visit(1)?;
            match (child.tag_name().name(), child.attribute("xpointer")) {
                ("include", Some(pointer)) if !child.has_attribute("href") => {
                    let path = pointer
                        .trim()
                        .strip_prefix("xpointer(")
                        .and_then(|own| own.strip_suffix(')'));
                    found.extend(self.select(child, path.unwrap_or(pointer))?)
                }
                ("include", _) => {
                    return Err("it includes another XML file, which kconv does not follow".into());
                }
                _ => found.push(child),
            }
        }
        found.retain(|node| node.has_tag_name(name));
        found.into_iter().map(|node| self.referent(node)).collect()
    }

    fn referent<'a>(&self, mut node: Node<'a, 'a>) -> Result<Node<'a, 'a>, String> {
        while let Some(reference) = node.attribute("Reference") {
            let path = if reference == "XML" { node.text().unwrap_or_default() } else { reference };
            node = self.select(node, path.trim())?[0];
        }
        Ok(node)
    }

    /// At least one. Of XPath, writers use steps such as `Grid[2]`, `/Grid[@Name='u']` and `*[self::A or self::B]`.
    fn select<'a>(&self, within: Node<'a, 'a>, path: &str) -> Result<Vec<Node<'a, 'a>>, String> {
        let lost = || format!("its path `{}` leads to no element", excerpt(path, 120));
        let mut nodes = vec![within.document().root()];
        let mut is_deep = false;
        let mut depth = 0;
        let ends_step = |c: char| {
            depth += i64::from(c == '[') - i64::from(c == ']');
            c == '/' && depth == 0
        };
        for step in path.split(ends_step).skip(1) {
            let (name, tests) = step.split_once('[').unwrap_or((step, ""));
            if name.is_empty() {
                is_deep = true;
                continue;
            }
            let mut next = Vec::new();
            for node in nodes {
                let mut own: Vec<Node> =
                    if is_deep { node.descendants().collect() } else { node.children().collect() };
                self.visit(own.len() * (1 + tests.len() / 64))?;
                own.retain(|own| own.is_element() && (name == "*" || own.has_tag_name(name)));
                for test in
                    tests.split_terminator(']').map(|test| test.trim_start_matches('[').trim())
                {
                    match test.parse::<usize>() {
                        Ok(place) => own = Vec::from_iter(own.get(place.wrapping_sub(1)).copied()),
                        Err(_) => {
                            own.retain(|&node| test.split(" or ").any(|test| passes(node, test)))
                        }
                    }
                }
                next.append(&mut own);
            }
            (nodes, is_deep) = (next, false);
        }
        self.visit(1)?;
        if nodes.first().is_some_and(Node::is_element) { Ok(nodes) } else { Err(lost()) }
    }
}

fn passes(node: Node, test: &str) -> bool {
    match test.trim().strip_prefix('@').and_then(|own| own.split_once('=')) {
        Some((attribute, value)) => {
            node.attribute(attribute.trim()) == Some(value.trim().trim_matches(['"', '\'']))
        }
        None => test.trim().strip_prefix("self::").is_some_and(|name| node.has_tag_name(name)),
    }
}
