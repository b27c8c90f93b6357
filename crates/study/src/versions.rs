//! A case's file, once for each value of its `sequence`.

use kconv_sampling::problem::{Place, Problem};
use kconv_settings::parameter::Parameter;
use kconv_text::quoted;

use crate::keys::{self, StudyFile};
use crate::overrides::{assign, identity, is_overridden};
use crate::setting::{Formula, Setting};
use crate::yaml::{Key, Node, Value};

pub struct Versions {
    /// As it was typed.
    pub file: StudyFile,
    pub sequence: Option<Sequence>,
}

pub struct Sequence {
    pub parameter: Parameter,
    /// From coarse to fine.
    pub steps: Vec<Step>,
    /// With the parameter at its limit, and just before that.
    pub limits: [StudyFile; 2],
    pub place: Place,
}

pub struct Step {
    pub value: f64,
    /// Its place among the values as they were typed.
    pub position: usize,
    pub file: StudyFile,
}

impl Versions {
    pub fn read(tree: &Node) -> Result<Self, Problem> {
        let file = StudyFile::read(tree)?;
        let sequence = file.sequence.as_ref().map(|block| Sequence::of(block, tree)).transpose()?;
        Ok(Self { file, sequence })
    }

    pub fn of_step(&self, step: Option<usize>) -> &StudyFile {
        self.sequence.as_ref().zip(step).map_or(&self.file, |(own, step)| &own.steps[step].file)
    }
}

impl Sequence {
    fn of(block: &keys::Sequence, tree: &Node) -> Result<Self, Problem> {
        let key = Key { name: block.over.text.trim().into(), place: block.over.place.clone() };
        let name = match identity(tree, &key.name).split_once('.') {
            Some(("define", name)) => name.to_string(),
            _ => key.name.to_lowercase().replace('-', "_"),
        };
        if is_overridden(tree, &key.name) {
            return Err(key.place.problem(format!(
                "the sequence gives {} its values, so it can be neither swept nor set. Set `sequence.values`",
                quoted(&name)
            )));
        }
        let list = &block.values;
        let values: Vec<f64> =
            list.items.iter().map(Formula::constant).collect::<Result<_, _>>()?;
        if !(2..=MOST_LEVELS).contains(&values.len()) {
            return Err(list
                .place
                .problem(format!("a sequence has from 2 to {MOST_LEVELS} values")));
        }
        let with = |value: f64, place: &Place| {
            let mut tree = tree.clone();
            let text = if value.is_finite() { format!("{value:?}") } else { "1/0".into() };
            let value = Node::new(Value::Text(text.into()), place.clone());
            assign(&mut tree, &key, value)?;
            StudyFile::read(&tree)
        };
        let step = |(position, &value): (usize, &f64)| {
            Ok(Step { value, position, file: with(value, &list.items[position].place)? })
        };
        let mut steps: Vec<Step> =
            values.iter().enumerate().map(step).collect::<Result<_, Problem>>()?;
        let parameter = Parameter::of(&name, &values).map_err(|cause| list.place.problem(cause))?;
        steps.sort_by(|a, b| parameter.fineness(a.value).total_cmp(&parameter.fineness(b.value)));
        let [limit, near] = LIMITS.map(|fineness| with(parameter.value(fineness), &list.place));
        Ok(Self { parameter, steps, limits: [limit?, near?], place: key.place })
    }
}

pub const MOST_LEVELS: usize = 100;
/// Of k, or of a parameter's fineness. The second is for formulas such as h ln h, which have no value at 0.
pub const LIMITS: [f64; 2] = [f64::INFINITY, 1e100];
