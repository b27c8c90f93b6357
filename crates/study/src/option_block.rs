//! A block whose keys are declared in `kconv-settings`. `resolve/options.rs` reads their values.

use std::marker::PhantomData;

use kconv_sampling::problem::Problem;
use kconv_settings::options::{Kind, Options};
use kconv_settings::outputs::Derived;
use serde_json::{Value as Json, json};

use crate::keys::{Averages, Axis, Histogram, PerVariable, Quantity};
use crate::setting::{
    AllOrEach, At, Block, Entries, Formula, Interval, List, Setting, block_schema,
};
use crate::yaml::Node;

pub type Ranges = AllOrEach<Interval, PerVariable<Interval>>;

pub struct OptionBlock<T>(Node, PhantomData<T>);

impl<T: Options> OptionBlock<T> {
    pub fn keys(&self) -> Result<Block<'_>, Problem> {
        Block::new(&self.0, &T::KEYS.iter().map(|key| key.name).collect::<Vec<_>>())
    }

    pub fn get<V: Setting>(&self, name: &str) -> Result<Option<V>, Problem> {
        self.keys()?.optional(name)
    }
}

impl<T: Options> Setting for OptionBlock<T> {
    fn read(node: &Node) -> Result<Self, Problem> {
        let block = Self(node.clone(), PhantomData);
        block.keys()?;
        Ok(block)
    }

    fn schema() -> Json {
        let keys = T::KEYS.iter().map(|key| (key.name, false, key.manual, schema_of(&key.kind)));
        block_schema(&keys.collect::<Vec<_>>())
    }
}

fn schema_of(kind: &Kind) -> Json {
    match kind {
        Kind::Switch => bool::schema(),
        Kind::Choice(names) => json!({"enum": names()}),
        Kind::Choices(names) => {
            json!({"anyOf": [{"type": "array", "items": {"enum": names()}}, {"enum": names()}]})
        }
        Kind::Number(_) | Kind::Condition => Formula::schema(),
        Kind::Numbers(_) | Kind::Counts(_) | Kind::Times | Kind::Point => List::<Formula>::schema(),
        Kind::Axis => At::<Axis>::schema(),
        Kind::Probes => List::<Histogram>::schema(),
        Kind::Quantities => Entries::<Quantity>::schema(),
        Kind::DerivedFields => List::<At<Derived>>::schema(),
        Kind::Fields => List::<String>::schema(),
        Kind::Averages => Averages::schema(),
        Kind::Ranges => Ranges::schema(),
    }
}
