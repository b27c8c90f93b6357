//! How an option is declared. From its one declaration follow its field and stored form, its key in a
//! study file, its entry in the schema and the manual, and its flag. On the way its value is JSON.

use std::ops::RangeInclusive;

use kconv_core::named::Named;
use kconv_text::{quoted, suggestion};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::outputs::Derived;

/// A block of options, as [`options!`] defines it.
pub trait Options: Default + Serialize + DeserializeOwned {
    const KEYS: &[Key];

    /// `changes` has values by key. Those of other blocks are passed over.
    fn with(&self, changes: &Map<String, Value>) -> Self {
        let mut all = json!(self);
        for key in Self::KEYS {
            if let Some(value) = changes.get(key.name) {
                key.kind.merge(&mut all[key.name], value.clone());
            }
        }
        Self::deserialize(all).expect("each kind gives values of its fields' type")
    }

    /// The first key whose value is out of its range, as only a damaged record's can be.
    fn out_of_range(&self) -> Option<&'static str> {
        let all = json!(self);
        Self::KEYS.iter().find(|key| !key.kind.allows(&all[key.name])).map(|key| key.name)
    }
}

pub struct Key {
    pub name: &'static str,
    pub manual: &'static str,
    pub kind: Kind,
    pub flag: Option<&'static str>,
    pub needs: Option<Need>,
}

/// The shape of a value. Study files and flags each have one reader for each kind.
#[derive(Clone)]
pub enum Kind {
    Switch,
    Choice(fn() -> Vec<&'static str>),
    Choices(fn() -> Vec<&'static str>),
    Number(RangeInclusive<f64>),
    /// A rising list.
    Numbers(RangeInclusive<f64>),
    /// A rising list of whole numbers, up to this one.
    Counts(usize),
    Times,
    Axis,
    Point,
    Probes,
    Condition,
    Quantities,
    Averages,
    DerivedFields,
    /// Names of stored or derived fields.
    Fields,
    /// Such names, each with two ends. A null stands for the first variable.
    Ranges,
}

pub enum Need {
    Ensemble,
    Gas,
}

/// What options are asked of.
pub struct Subject<'a> {
    pub variables: &'a [String],
    /// Of the velocity, if the variables are those of a gas.
    pub components: Option<usize>,
    pub is_ensemble: bool,
}

pub fn names<T: Named>() -> Vec<&'static str> {
    T::ALL.iter().map(|(name, _)| *name).collect()
}

fn entries(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

impl Kind {
    /// A single value or a choice replaces the old one. Other lists grow.
    fn merge(&self, old: &mut Value, new: Value) {
        let both = || [entries(old), entries(&new)].concat();
        *old = match self {
            Self::Switch
            | Self::Choice(_)
            | Self::Choices(_)
            | Self::Number(_)
            | Self::Times
            | Self::Axis
            | Self::Point
            | Self::Averages
            | Self::Condition => new,
            Self::Numbers(_) | Self::Counts(_) => {
                let mut all = both();
                all.sort_by(|a, b| a.as_f64().unwrap_or(0.0).total_cmp(&b.as_f64().unwrap_or(0.0)));
                all.dedup();
                all.into()
            }
            Self::Probes | Self::DerivedFields | Self::Fields => both().into(),
            // The first range of a field holds.
            Self::Ranges => both().into_iter().rev().collect(),
            Self::Quantities => {
                let mut all = entries(old).to_vec();
                for quantity in entries(&new) {
                    match all.iter_mut().find(|own| own["name"] == quantity["name"]) {
                        Some(own) => *own = quantity.clone(),
                        None => all.push(quantity.clone()),
                    }
                }
                all.into()
            }
        };
    }

    fn allows(&self, value: &Value) -> bool {
        let mut numbers = entries(value).iter().filter_map(Value::as_f64);
        match self {
            Self::Number(range) | Self::Numbers(range) => numbers.all(|own| range.contains(&own)),
            Self::Counts(most) => numbers.all(|own| (1.0..=*most as f64).contains(&own)),
            _ => true,
        }
    }
}

impl Key {
    /// Checks what no reader can: that the subject has what the value asks for.
    pub fn fitted(&self, mut value: Value, subject: &Subject) -> Result<Value, String> {
        let is_asked = value != json!(false) && value != json!([]);
        match self.needs {
            Some(Need::Ensemble) if is_asked && !subject.is_ensemble => {
                return Err("this needs an `ensemble`".into());
            }
            Some(Need::Gas) if is_asked && subject.components.is_none() => {
                return Err(NO_GAS.into());
            }
            _ => {}
        }
        let all = value.as_array_mut().map_or(&mut [][..], Vec::as_mut_slice);
        for index in 0..all.len() {
            match self.kind {
                Kind::DerivedFields | Kind::Fields => subject.require_field(&all[index])?,
                Kind::Ranges if all[index][0].is_null() => {
                    all[index][0] = json!(subject.variables[0])
                }
                Kind::Ranges => subject.require_field(&all[index][0])?,
                Kind::Quantities
                    if all[..index].iter().any(|own| own["name"] == all[index]["name"]) =>
                {
                    let name = all[index]["name"].as_str().unwrap_or_default();
                    return Err(format!("it names {} twice", quoted(name)));
                }
                _ => {}
            }
        }
        Ok(value)
    }
}

const NO_GAS: &str = "this needs a gas: give a study `pressure`, or another solver's files --gamma";

impl Subject<'_> {
    fn require_field(&self, name: &Value) -> Result<(), String> {
        let text = name.as_str().unwrap_or_default();
        match (Derived::deserialize(name), self.components) {
            _ if self.variables.iter().any(|own| own == text) => Ok(()),
            (Ok(Derived::Schlieren), _) => Ok(()),
            (Ok(_), None) => Err(NO_GAS.into()),
            (Ok(field), Some(components)) if field.exists_with(components) => Ok(()),
            (Ok(_), Some(_)) => Err(format!("the flow has no such component as {}", quoted(text))),
            (Err(_), _) => {
                let stored = self.variables.iter().map(String::as_str);
                let known: Vec<_> = stored.chain(names::<Derived>()).collect();
                Err(format!("there is no field {}; {}", quoted(text), suggestion(text, &known)))
            }
        }
    }
}

/// Defines a block of [`Options`]. Each line is `key: Type = default, Kind, flag "name", needs Need;`
/// and may leave out the default, the flag and the need. Its doc comment is its manual.
macro_rules! options {
    ($name:ident { $($(#[doc = $doc:literal])+ $key:ident: $type:ty $(= $default:expr)?, $kind:expr $(, flag $flag:literal)? $(, needs $need:ident)?;)* }) => {
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default)]
        pub struct $name {
            $($(#[doc = $doc])+ pub $key: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: options!(@first $($default,)? Default::default(),),)* }
            }
        }

        impl $crate::options::Options for $name {
            const KEYS: &[$crate::options::Key] = &[$($crate::options::Key {
                name: stringify!($key),
                manual: concat!($($doc),+),
                kind: $kind,
                flag: options!(@first $(Some($flag),)? None,),
                needs: options!(@first $(Some($crate::options::Need::$need),)? None,),
            }),*];
        }
    };
    (@first $first:expr, $($rest:expr,)*) => { $first };
}
pub(crate) use options;
