//! The kinds of value that a key can hold: how each is read, and how the schema describes it.

use std::collections::HashMap;
use std::sync::Arc;

use kconv_core::named::Named;
use kconv_formula::Mistake;
use kconv_settings::options::names;
use kconv_text::{quoted, suggestion};
use serde_json::{Value as Json, json};

use crate::yaml::{Key, Node, Value};
use kconv_sampling::problem::{Place, Problem};

pub trait Setting: Sized {
    fn read(node: &Node) -> Result<Self, Problem>;

    fn schema() -> Json;
}

/// Keys and named values are compared without case, `-`, `_` and spaces.
pub fn folded(name: &str) -> String {
    let letters =
        name.chars().filter(|c| !matches!(c, '-' | '_' | ' ' | '\u{2010}'..='\u{2014}' | '−'));
    letters.flat_map(char::to_lowercase).collect()
}

/// The place in `names` of the one that `text` spells.
pub fn spelt_as(text: &str, names: &[&str]) -> Result<usize, String> {
    let found = names.iter().position(|name| folded(name) == folded(text));
    found.ok_or_else(|| format!("unknown value {}; {}", quoted(text), suggestion(text, names)))
}

pub fn named_value<T: Named>(text: &str) -> Result<T, String> {
    spelt_as(text, &names::<T>()).map(|index| T::ALL[index].1)
}

pub fn read_choice(node: &Node, names: &[&str]) -> Result<usize, Problem> {
    let text =
        node.text().ok_or_else(|| node.expected(&format!("a name such as `{}`", names[0])))?;
    spelt_as(text, names).map_err(|cause| node.place.problem(cause))
}

/// A value with the place that it came from.
#[derive(Clone, Debug)]
pub struct At<T> {
    pub value: T,
    pub place: Place,
    pub overridden: bool,
}

impl<T> At<T> {
    fn new(value: T, node: &Node) -> Self {
        Self { value, place: node.place.clone(), overridden: node.overridden }
    }
}

/// A number, or a formula for one.
#[derive(Clone, Debug)]
pub struct Formula {
    pub text: Arc<str>,
    pub place: Place,
}

impl Formula {
    pub fn on_one_line(&self) -> String {
        self.text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Its value, where it can use none of the study's names.
    pub fn constant(&self) -> Result<f64, Problem> {
        kconv_formula::constant(&self.text).map_err(|cause| self.place.problem(cause))
    }

    pub fn problem(&self, mistake: Mistake) -> Problem {
        self.place.shifted(mistake.offset).problem(mistake.cause)
    }
}

impl Setting for Formula {
    fn read(node: &Node) -> Result<Self, Problem> {
        let Value::Text(text) = &node.value else {
            return Err(node.expected("a number or a formula"));
        };
        Ok(Self { text: text.clone(), place: node.place.clone() })
    }

    fn schema() -> Json {
        json!({"type": ["number", "string"]})
    }
}

/// For a value whose reader is chosen later.
impl Setting for Node {
    fn read(node: &Node) -> Result<Self, Problem> {
        Ok(node.clone())
    }

    fn schema() -> Json {
        json!({})
    }
}

impl Setting for String {
    fn read(node: &Node) -> Result<Self, Problem> {
        let text = node
            .text()
            .ok_or_else(|| node.expected("text (in quotes, if it has brackets or a colon)"))?;
        if text.len() > 10_000 {
            return Err(node.place.problem("this text is longer than 10000 bytes, the limit"));
        }
        let words = text
            .split(|c: char| c.is_whitespace() || c.is_control())
            .filter(|word| !word.is_empty());
        Ok(words.collect::<Vec<_>>().join(" "))
    }

    fn schema() -> Json {
        json!({"type": ["string", "number"]})
    }
}

impl Setting for bool {
    fn read(node: &Node) -> Result<Self, Problem> {
        match node.text().map(folded).as_deref() {
            Some("true" | "yes" | "on") => Ok(true),
            Some("false" | "no" | "off") => Ok(false),
            _ => Err(node.expected("true or false")),
        }
    }

    fn schema() -> Json {
        json!({"type": "boolean"})
    }
}

impl<T: Named> Setting for At<T> {
    fn read(node: &Node) -> Result<Self, Problem> {
        Ok(Self::new(T::ALL[read_choice(node, &names::<T>())?].1, node))
    }

    fn schema() -> Json {
        json!({"enum": names::<T>()})
    }
}

/// `[0,5, 1]` is far more likely to mean two numbers than three: finds a comma that has no space
/// after it, between digits, in a list whose other commas have one.
pub fn check_decimal_commas(items: &[Node]) -> Result<(), Problem> {
    let is_whole = |text: &str| text.chars().all(|c| c.is_ascii_digit() || "+-−".contains(c));
    let is_tight = |pair: &[Node]| {
        pair[0]
            .text()
            .is_some_and(|text| pair[0].place.shifted(text.chars().count() + 1) == pair[1].place)
    };
    let has_spaced_comma = !items.windows(2).all(is_tight);
    for pair in items
        .windows(2)
        .filter(|pair| is_tight(pair) && matches!(pair[0].place, Place::File { .. }))
    {
        let [whole, fraction] = [0, 1].map(|index| pair[index].text().unwrap_or_default());
        let digits = fraction.chars().take_while(char::is_ascii_digit).count();
        let has_leading_zero = digits > 1 && fraction.starts_with('0');
        if is_whole(whole)
            && digits > 0
            && !fraction.contains('.')
            && (has_spaced_comma || has_leading_zero)
        {
            return Err(decimal_comma(&pair[0].place, whole, fraction));
        }
    }
    Ok(())
}

fn decimal_comma(place: &Place, whole: &str, fraction: &str) -> Problem {
    place.problem(format!(
        "{} looks like a decimal comma; write {}, or put a space after the comma if it separates two values",
        quoted(&format!("{whole},{fraction}")),
        quoted(&format!("{whole}.{fraction}"))
    ))
}

/// A list; a single value counts as a list of one.
#[derive(Clone, Debug)]
pub struct List<T> {
    pub items: Vec<T>,
    pub place: Place,
    pub is_bare: bool,
}

impl<T: Setting> Setting for List<T> {
    fn read(node: &Node) -> Result<Self, Problem> {
        let (nodes, is_bare) = match &node.value {
            Value::List(items) => (&items[..], false),
            _ => (std::slice::from_ref(node), true),
        };
        check_decimal_commas(nodes)?;
        Ok(Self {
            items: nodes.iter().map(T::read).collect::<Result<_, _>>()?,
            place: node.place.clone(),
            is_bare,
        })
    }

    fn schema() -> Json {
        json!({"anyOf": [{"type": "array", "items": T::schema()}, T::schema()]})
    }
}

/// Cell counts, in which a comma is never a decimal sign.
pub struct Counts(pub List<Formula>);

impl Setting for Counts {
    fn read(node: &Node) -> Result<Self, Problem> {
        let Value::List(nodes) = &node.value else { return List::read(node).map(Self) };
        if let Some(node) = nodes
            .iter()
            .find(|node| node.text().is_some_and(|t| t.len() == 3 && t.starts_with('0')))
        {
            return Err(node
                .place
                .problem("write a cell count without a thousands separator or leading zeros"));
        }
        let items = nodes.iter().map(Formula::read).collect::<Result<_, _>>()?;
        Ok(Self(List { items, place: node.place.clone(), is_bare: false }))
    }

    fn schema() -> Json {
        List::<Formula>::schema()
    }
}

/// `[low, high]`.
pub struct Interval(pub [Formula; 2]);

impl Setting for Interval {
    fn read(node: &Node) -> Result<Self, Problem> {
        let list = List::<Formula>::read(node)?;
        let hint =
            if list.items.len() > 2 { " (with a decimal point, not a decimal comma)" } else { "" };
        list.items
            .try_into()
            .map(Self)
            .map_err(|_| node.expected(&format!("two numbers, [low, high]{hint}")))
    }

    fn schema() -> Json {
        json!({"type": "array", "items": Formula::schema(), "minItems": 2, "maxItems": 2})
    }
}

/// One value for all, or a block of keys with a value for each.
pub enum AllOrEach<T, B> {
    All(T),
    Each(B),
}

impl<T: Setting, B: Setting> Setting for AllOrEach<T, B> {
    fn read(node: &Node) -> Result<Self, Problem> {
        if matches!(node.value, Value::Map(_)) {
            B::read(node).map(Self::Each)
        } else {
            T::read(node).map(Self::All)
        }
    }

    fn schema() -> Json {
        json!({"anyOf": [T::schema(), B::schema()]})
    }
}

/// The entries of a block, once no two of them are the same under `identity`.
pub fn distinct_entries(
    node: &Node,
    identity: impl Fn(&str) -> String,
) -> Result<&[(Key, Node)], Problem> {
    let Value::Map(entries) = &node.value else {
        return Err(node.expected("a block of `key: value` pairs"));
    };
    let mut seen = HashMap::new();
    for (index, (key, node)) in entries.iter().enumerate() {
        if let Value::Empty = node.value {
            let before = index.checked_sub(1).map(|index| &entries[index].1);
            let whole = before.and_then(|before| Some((before.text()?, &before.place)));
            if let Some((whole, place)) = whole
                && key.name.starts_with(|c: char| c.is_ascii_digit())
            {
                return Err(decimal_comma(place, whole, &key.name));
            }
            if key.name.contains(':') {
                return Err(key
                    .place
                    .problem(format!("{} needs a space after its colon", quoted(&key.name))));
            }
        }
        if let Some(first) = seen.insert(identity(&key.name), &key.place) {
            let also = if let Place::File { line, .. } = first {
                format!(", first on line {line}")
            } else {
                String::new()
            };
            return Err(key
                .place
                .problem(format!("duplicate key {}: it is given twice{also}", quoted(&key.name))));
        }
    }
    Ok(entries)
}

/// A block whose keys the user chooses, in order.
pub struct Entries<T>(pub Vec<(Key, T)>);

impl<T: Setting> Setting for Entries<T> {
    fn read(node: &Node) -> Result<Self, Problem> {
        let entry = |(key, node): &(Key, Node)| Ok((key.clone(), T::read(node)?));
        distinct_entries(node, str::to_owned)?.iter().map(entry).collect::<Result<_, _>>().map(Self)
    }

    fn schema() -> Json {
        json!({"type": "object", "additionalProperties": T::schema()})
    }
}

/// A block of fixed keys while it is read.
pub struct Block<'a> {
    node: &'a Node,
    entries: &'a [(Key, Node)],
}

impl<'a> Block<'a> {
    pub fn new(node: &'a Node, known: &[&str]) -> Result<Self, Problem> {
        let entries = distinct_entries(node, folded)?;
        for (key, _) in entries {
            // `$schema` is how a JSON file names its schema.
            if &*key.name != "$schema"
                && !known.iter().any(|name| folded(name) == folded(&key.name))
            {
                let hint = suggestion(&key.name, known);
                return Err(key
                    .place
                    .problem(format!("unknown key {}; {hint}", quoted(&key.name))));
            }
        }
        Ok(Self { node, entries })
    }

    fn find(&self, name: &str) -> Option<&'a Node> {
        self.entries.iter().find(|(key, _)| folded(&key.name) == folded(name)).map(|(_, node)| node)
    }

    /// A block left empty, as when all its lines are commented out, counts as absent. A number
    /// left empty is an oversight.
    pub fn optional<T: Setting>(&self, name: &str) -> Result<Option<T>, Problem> {
        let is_empty_block =
            |node: &&Node| matches!(node.value, Value::Empty) && T::schema()["type"] == "object";
        self.find(name).filter(|node| !is_empty_block(node)).map(T::read).transpose()
    }

    pub fn required<T: Setting>(&self, name: &str) -> Result<T, Problem> {
        T::read(
            self.find(name)
                .ok_or_else(|| self.node.place.problem(format!("the key `{name}` is missing")))?,
        )
    }
}

/// The schema of a block, from each key's name, whether it is required, its manual and its schema.
pub(crate) fn block_schema(keys: &[(&str, bool, &str, Json)]) -> Json {
    let described = |(name, _, manual, schema): &(&str, bool, &str, Json)| {
        let mut schema = schema.clone();
        schema["description"] = manual.trim().into();
        (name.to_string(), schema)
    };
    json!({
        "type": "object",
        "properties": keys.iter().map(described).collect::<serde_json::Map<_, _>>(),
        "required": keys.iter().filter(|key| key.1).map(|key| key.0).collect::<Vec<_>>(),
        "additionalProperties": false,
    })
}

/// Defines a block of keys: its struct, its reader and its schema. Doc comments are the manual.
macro_rules! block {
    ($name:ident $(<$generic:ident>)? { $($(#[doc = $doc:literal])+ $need:ident $key:ident: $type:ty,)* }) => {
        #[allow(non_snake_case, reason = "fields are spelt as the keys are")]
        #[allow(dead_code, reason = "`sweep` is expanded earlier, and some places are never cited")]
        pub struct $name $(<$generic>)? {
            pub place: kconv_sampling::problem::Place,
            $($(#[doc = $doc])+ pub $key: block!(@type $need $type),)*
        }

        impl $(<$generic>)? $name $(<$generic>)? {
            pub fn key_names() -> Vec<&'static str> {
                vec![$(block!(@key $key)),*]
            }
        }

        impl $(<$generic: Setting>)? Setting for $name $(<$generic>)? {
            fn read(node: &$crate::yaml::Node) -> Result<Self, kconv_sampling::problem::Problem> {
                let block = $crate::setting::Block::new(node, &Self::key_names())?;
                Ok(Self { place: node.place.clone(), $($key: block.$need(block!(@key $key))?,)* })
            }

            fn schema() -> serde_json::Value {
                $crate::setting::block_schema(&[$((
                    block!(@key $key),
                    stringify!($need) == "required",
                    concat!($($doc),+),
                    <$type>::schema(),
                )),*])
            }
        }
    };
    (@key $key:ident) => { stringify!($key).trim_start_matches("r#") };
    (@type required $type:ty) => { $type };
    (@type optional $type:ty) => { Option<$type> };
}
pub(crate) use block;
