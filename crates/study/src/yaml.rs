//! YAML as a tree that remembers where each value stands. Scalars stay text: what `y`, `1e3` or
//! `"32"` means is for the key that holds it to say.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use kconv_text::quoted;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError, Span, StrInput};

use kconv_sampling::problem::{Place, Problem};

const MAX_DEPTH: usize = 16;
/// Counted with aliases expanded, so that a few nested anchors cannot fill the memory.
const MAX_VALUES: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub place: Place,
    /// Whether a sweep or a flag put this value here.
    pub overridden: bool,
}

#[derive(Clone, Debug)]
pub enum Value {
    Empty,
    Text(Arc<str>),
    List(Vec<Node>),
    Map(Vec<(Key, Node)>),
}

#[derive(Clone, Debug)]
pub struct Key {
    pub name: Arc<str>,
    pub place: Place,
}

impl Node {
    pub fn new(value: Value, place: Place) -> Self {
        Self { value, place, overridden: false }
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub fn expected(&self, what: &str) -> Problem {
        let found = match &self.value {
            Value::Empty => "nothing".into(),
            Value::Text(text) if text.contains(':') => {
                format!("{}; a colon needs a space after it", quoted(text))
            }
            Value::Text(text) => quoted(text),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Map(_) => "a block of keys".into(),
        };
        self.place.problem(format!("expected {what}, but found {found}"))
    }

    /// Calls `visit` on this node and on all below it.
    pub fn walk(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        match &mut self.value {
            Value::List(items) => items.iter_mut().for_each(|item| item.walk(visit)),
            Value::Map(entries) => entries.iter_mut().for_each(|(_, item)| item.walk(visit)),
            _ => {}
        }
    }
}

pub fn parse(text: &str) -> Result<Node, Problem> {
    let mut reader =
        Reader { parser: Parser::new_from_str(text), text, anchors: HashMap::new(), values: 0 };
    let mut root = None;
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => break,
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            (event, span) => match reader.node(event, span, 0)? {
                Node { value: Value::Empty, .. } => {}
                node if root.is_some() => {
                    return Err(node
                        .place
                        .problem("a second document starts here; a file holds one study"));
                }
                node => root = Some(node),
            },
        }
    }
    let start = Place::File { line: 1, column: 1 };
    root.ok_or_else(|| {
        start.problem("the study is empty; `kconv new FILE` writes one to start from")
    })
}

struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    text: &'a str,
    /// Each anchor's node, and how many values it holds.
    anchors: HashMap<usize, (Node, usize)>,
    values: usize,
}

fn place_of(marker: &Marker) -> Place {
    Place::File { line: marker.line(), column: marker.col() + 1 }
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Span), Problem> {
        let event = self.parser.next_event().unwrap_or(Ok((Event::StreamEnd, Span::default())));
        event.map_err(|error| self.syntax_problem(&error))
    }

    fn syntax_problem(&self, error: &ScanError) -> Problem {
        let at = error.marker().line();
        let near = self.text.lines().zip(1..).skip(at.saturating_sub(1)).take(2);
        let is_indented = !self.text.trim_start().starts_with('{');
        for (source, line) in near {
            let indentation = &source[..source.len() - source.trim_start().len()];
            if is_indented && let Some(tab) = indentation.find('\t') {
                let place = Place::File { line, column: tab + 1 };
                return place
                    .problem("a tab is used as indentation; YAML allows only spaces there");
            }
        }
        if error.info().contains("escape") || error.info().contains("hexadecimal") {
            return place_of(error.marker()).problem(
                "between double quotes, YAML gives a backslash its own meaning; use single quotes",
            );
        }
        place_of(error.marker()).problem(format!(
            "this is not valid YAML: {}; check the indentation and the brackets, and put a value that contains `: ` in quotes",
            error.info()
        ))
    }

    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node, Problem> {
        let mut place = place_of(&span.start);
        let values_before = self.values;
        if depth > MAX_DEPTH {
            return Err(
                place.problem(format!("blocks and lists nest more than {MAX_DEPTH} deep here"))
            );
        }
        self.count(1, &place)?;
        let (value, anchor) = match event {
            Event::Alias(anchor) => {
                let size = self.anchors.get(&anchor).map(|(_, size)| *size);
                self.count(
                    size.ok_or_else(|| place.problem("this alias lies inside its own anchor"))?,
                    &place,
                )?;
                return Ok(self.anchors[&anchor].0.clone());
            }
            Event::Scalar(text, ScalarStyle::Plain, anchor, _)
                if ["", "~", "null"].contains(&&*text) =>
            {
                (Value::Empty, anchor)
            }
            Event::Scalar(text, style, anchor, _) => {
                kconv_text::require_utf8(&text).map_err(|cause| place.problem(cause))?;
                match style {
                    ScalarStyle::Plain => self.check_whole(&text, &span)?,
                    ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted => {
                        place = place.shifted(1)
                    }
                    _ => {}
                }
                (Value::Text(text.as_ref().into()), anchor)
            }
            Event::SequenceStart(anchor, _) => (Value::List(self.children(depth)?), anchor),
            Event::MappingStart(anchor, _) => (Value::Map(entries(self.children(depth)?)?), anchor),
            _ => return Err(place.problem("this is not valid YAML: a value is missing")),
        };
        let node = Node::new(value, place);
        if anchor > 0 {
            self.anchors.insert(anchor, (node.clone(), self.values - values_before));
        }
        Ok(node)
    }

    fn count(&mut self, values: usize, place: &Place) -> Result<(), Problem> {
        self.values += values;
        if self.values > MAX_VALUES {
            return Err(
                place.problem(format!("the study holds more than {MAX_VALUES} values, the limit"))
            );
        }
        Ok(())
    }

    fn children(&mut self, depth: usize) -> Result<Vec<Node>, Problem> {
        let mut children = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd, _) => return Ok(children),
                (event, span) => children.push(self.node(event, span, depth + 1)?),
            }
        }
    }

    /// Inside `{…}` and `[…]` a comma ends an unquoted value, even in the middle of a formula.
    fn check_whole(&self, text: &str, span: &Span) -> Result<(), Problem> {
        if text.matches('(').count() <= text.matches(')').count() {
            return Ok(());
        }
        let line = self.text.lines().nth(span.end.line().saturating_sub(1)).unwrap_or_default();
        if line.chars().skip(span.end.col()).find(|c| *c != ' ') == Some(',') {
            return Err(place_of(&span.end).problem(format!(
                "the formula {} is cut at this comma, because it stands inside {{…}} or […]; put the whole \
                 formula in quotes",
                quoted(text)
            )));
        }
        Ok(())
    }
}

/// Pairs keys with values, and lets `<<` bring in the keys that are not given here.
fn entries(children: Vec<Node>) -> Result<Vec<(Key, Node)>, Problem> {
    let mut own = Vec::new();
    let mut merged = Vec::new();
    let mut children = children.into_iter();
    while let (Some(key), Some(mut node)) = (children.next(), children.next()) {
        let Value::Text(name) = key.value else { return Err(key.expected("a key")) };
        if &*name != "<<" {
            if matches!(node.value, Value::Empty) {
                node.place = key.place.clone();
            }
            own.push((Key { name, place: key.place }, node));
            continue;
        }
        for source in if let Value::List(sources) = node.value { sources } else { vec![node] } {
            let Value::Map(entries) = source.value else {
                return Err(source.expected("a block of keys to merge"));
            };
            merged.extend(entries);
        }
    }
    let mut taken: HashSet<_> = own.iter().map(|(key, _)| key.name.clone()).collect();
    merged.retain(|(key, _)| taken.insert(key.name.clone()));
    merged.extend(own);
    Ok(merged)
}
