//! Groups and variables with attributes, as HDF5 and NetCDF both have them.

use crate::contents::{Array, Contents};
use crate::names::{is_final_time, is_time};
use crate::numbers::NumberType;

#[derive(Clone)]
pub enum Value {
    Texts(Vec<String>),
    Numbers(Vec<f64>),
    Other,
}

#[derive(Clone, Default)]
pub struct Attributes(pub Vec<(String, Value)>);

impl Attributes {
    fn get(&self, name: &str) -> Option<&Value> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn texts(&self, name: &str) -> &[String] {
        if let Some(Value::Texts(texts)) = self.get(name) { texts } else { &[] }
    }

    /// Empty if there is none.
    pub fn text(&self, name: &str) -> &str {
        self.texts(name).first().map_or("", |text| text.trim())
    }

    pub fn numbers(&self, name: &str) -> &[f64] {
        if let Some(Value::Numbers(numbers)) = self.get(name) { numbers } else { &[] }
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers(name).first().copied()
    }

    /// Keeps times as arrays of `group`, and text as remarks.
    fn add_to(&self, contents: &mut Contents, group: &str) {
        for (name, value) in &self.0 {
            match value {
                Value::Numbers(times) if is_time(name) => {
                    contents.arrays.push(Array::line(&format!("{group}{name}"), times.clone()))
                }
                Value::Texts(texts) => contents.remarks += &(texts.join(" ") + "\n"),
                Value::Numbers(_) | Value::Other => {}
            }
        }
    }
}

pub struct Variable {
    pub array: Array,
    pub attributes: Attributes,
    /// None unless it holds plain numbers.
    pub stored: Option<NumberType>,
    /// Of a variable that holds text.
    pub texts: Option<Vec<String>>,
}

impl From<Array> for Variable {
    fn from(array: Array) -> Self {
        Self { array, attributes: Attributes::default(), stored: None, texts: None }
    }
}

#[derive(Default)]
pub struct Hierarchy {
    /// Each with its path, such as `patch1/`. The root's is empty.
    pub groups: Vec<(String, Attributes)>,
    pub variables: Vec<Variable>,
    /// All but the arrays.
    pub contents: Contents,
}

impl Hierarchy {
    pub fn group(&self, path: &str) -> Option<&Attributes> {
        self.groups.iter().find(|(own, _)| own == path).map(|(_, attributes)| attributes)
    }

    pub fn arrays(&mut self) -> impl Iterator<Item = &mut Array> {
        self.variables.iter_mut().map(|variable| &mut variable.array)
    }

    pub fn has_singles(&self) -> bool {
        self.variables.iter().any(|variable| variable.stored.is_some_and(NumberType::is_single))
    }

    pub fn into_contents(mut self) -> Contents {
        self.contents.precision.has_singles |= self.has_singles();
        let mut contents = self.contents;
        for (path, attributes) in &self.groups {
            attributes.add_to(&mut contents, path);
        }
        for Variable { array, attributes, .. } in &self.variables {
            attributes.add_to(&mut contents, array.group());
        }
        for Variable { mut array, attributes, texts, .. } in self.variables {
            if let Some(texts) = texts {
                contents.remarks += &(texts.join(" ") + "\n");
                continue;
            }
            let is_its_time = |name: &&String| is_time(name) && !is_final_time(name);
            let name = attributes.0.iter().map(|(name, _)| name).find(is_its_time);
            if let Some(&[time]) = name.map(|name| attributes.numbers(name)) {
                array.time = Some(time);
            }
            contents.arrays.push(array);
        }
        contents
    }
}
