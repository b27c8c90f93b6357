//! The defined names, and numbers evaluated with them.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use kconv_core::mesh::AXIS_NAMES;
use kconv_formula::{
    Derivatives, FIELDS, Graph, Id, LEVEL, Names, Program, Random, STATE, STATE_NAMES, TIME,
};
use kconv_text::{quoted, significant};

use crate::keys::StudyFile;
use crate::setting::{Formula, Interval};
use crate::yaml::Key;
use kconv_sampling::problem::Problem;

/// A definition may use these too, if only quantities use it.
const FIELD_NAMES: [&str; 7] = ["mx", "my", "mz", "E", "S", "vorticity", "divergence"];

pub struct Scope {
    pub graph: Graph,
    names: Names,
    pub level: LevelSize,
    /// Whether a formula was refused for using `h` or `k`.
    pub lacks_level: bool,
}

/// The h and the k of the level whose formulas these are, as far as they are known.
pub type LevelSize = [Option<f64>; 2];
const LEVEL_NAMES: [&str; 2] = ["h", "k"];

impl Scope {
    /// With the coordinates, the time and these random names. The names of the state, `h` and `k` have their
    /// meaning only if the study gives them no other.
    pub fn new(file: &StudyFile, randoms: BTreeMap<Arc<str>, Random>, level: LevelSize) -> Self {
        let mut graph = Graph::default();
        let mut names = Names {
            randoms,
            derivatives: Some(Derivatives::new(FIELDS + FIELD_NAMES.len(), 3)),
            ..Names::default()
        };
        names.values.extend((0..3).map(|axis| (AXIS_NAMES[axis].into(), graph.variable(axis))));
        // A definition of `t` replaces this.
        names.values.insert("t".into(), graph.variable(TIME));
        let defined = file.define.iter().flat_map(|entries| &entries.0).map(|(key, _)| key);
        let drawn = file.random.iter().flat_map(|entries| &entries.0).map(|(key, _)| key);
        let taken: Vec<&str> = defined.chain(drawn).map(|key| &*key.name).collect();
        let fields = FIELD_NAMES.into_iter().zip(FIELDS..);
        for (name, variable) in STATE_NAMES.into_iter().zip(STATE).chain(fields) {
            names.special.insert(name, graph.variable(variable));
        }
        let unknown = graph.variable(LEVEL);
        for (name, value) in LEVEL_NAMES.into_iter().zip(level) {
            names.special.insert(name, value.map_or(unknown, |value| graph.number(value)));
        }
        names.special.retain(|name, _| !taken.contains(name));
        Self { graph, names, level, lacks_level: false }
    }

    pub fn define(&mut self, (key, formula): &(Key, Formula)) -> Result<(), Problem> {
        kconv_formula::check_name(&key.name).map_err(|cause| key.place.problem(cause))?;
        if self.names.randoms.contains_key(&key.name) {
            return Err(key
                .place
                .problem(format!("{} is a name under `random` too", quoted(&key.name))));
        }
        let id = self.parse(formula)?;
        self.names.values.insert(key.name.clone(), id);
        Ok(())
    }

    /// Such as `a = 0.25`, for each draw that a formula has used.
    pub fn draws(&self) -> Vec<String> {
        let described = |(label, value): &(String, Option<f64>)| match value {
            Some(value) => format!("{label} = {value}"),
            None => format!("the field {label}"),
        };
        self.names.draws.iter().map(described).collect()
    }

    fn parse(&mut self, formula: &Formula) -> Result<Id, Problem> {
        self.names.lacks_constant = None;
        let parsed = kconv_formula::parse(&formula.text, &mut self.names, &mut self.graph);
        match self.names.lacks_constant {
            // A sum may run up to k.
            Some(bound) if self.graph.depends_on(bound, LEVEL) => Ok(bound),
            _ => parsed.map_err(|mistake| formula.problem(mistake)),
        }
    }

    fn without_fields(&mut self, formula: &Formula) -> Result<Id, Problem> {
        let id = self.parse(formula)?;
        if !self.graph.depends_on(id, FIELDS) {
            return Ok(id);
        }
        let Some(name) =
            FIELD_NAMES.get(Program::new(&self.graph, &[id]).fields().next().unwrap_or(0))
        else {
            return Err(formula.place.problem("only quantities may take a derivative"));
        };
        Err(formula.place.problem(format!(
            "unknown name `{name}`: it is not defined, and only quantities may use it as a variable"
        )))
    }

    /// Refuses a formula that names a variable of the state, and would get the study's own meaning for it.
    pub fn refuse_hidden_state(&mut self, formula: &Formula) -> Result<(), Problem> {
        let mut state = STATE_NAMES.into_iter().zip(STATE);
        match state.find(|&(name, variable)| self.hides(formula, name, variable)) {
            Some((name, _)) => Err(formula.place.problem(format!(
                "`{name}` is the study's own name, and hides the variable of the state. Rename the definition"
            ))),
            None => Ok(()),
        }
    }

    /// A formula that may use the first `dims` coordinates, and with any of them the time.
    pub fn field(&mut self, formula: &Formula, dims: usize) -> Result<Id, Problem> {
        let id = self.function_of_state(formula, dims)?;
        self.refuse_state(formula, id, 0..5, "only `source` and quantities may use the state")?;
        Ok(id)
    }

    /// A field that may use the state too.
    pub fn function_of_state(&mut self, formula: &Formula, dims: usize) -> Result<Id, Problem> {
        let id = self.without_fields(formula)?;
        if self.graph.depends_on(id, LEVEL) {
            self.lacks_level = true;
            return Err(formula
                .place
                .problem("this decides the level's `h` or `k`, and so cannot depend on it"));
        }
        if dims > 0 {
            self.refuse_state(formula, id, 1 + dims..4, &format!("the domain is {dims}D"))?;
        }
        self.refuse_other_axes(formula, id, dims)
    }

    fn hides(&mut self, formula: &Formula, name: &str, variable: usize) -> bool {
        if self.names.special.contains_key(name) {
            return false;
        }
        let mut names = self.names.clone();
        names.values.insert(name.into(), self.graph.variable(variable));
        let parsed = kconv_formula::parse(&formula.text, &mut names, &mut self.graph);
        parsed.is_ok_and(|id| self.graph.depends_on(id, variable))
    }

    fn refuse_state(
        &self,
        formula: &Formula,
        id: Id,
        mut variables: Range<usize>,
        why: &str,
    ) -> Result<(), Problem> {
        match variables.find(|variable| self.graph.depends_on(id, STATE.start + variable)) {
            Some(variable) => Err(formula.place.problem(format!(
                "unknown name `{}`: it is not defined, and {why}",
                STATE_NAMES[variable]
            ))),
            None => Ok(()),
        }
    }

    fn refuse_other_axes(&self, formula: &Formula, id: Id, dims: usize) -> Result<Id, Problem> {
        match (dims..3).find(|&axis| self.graph.depends_on(id, axis)).map(|axis| AXIS_NAMES[axis]) {
            None if dims == 0 && self.graph.depends_on(id, TIME) => {
                Err(formula.place.problem("this value cannot depend on t"))
            }
            None => Ok(id),
            Some(name) if dims == 0 => {
                Err(formula.place.problem(format!("this value cannot depend on {name}")))
            }
            Some(name) => Err(formula
                .place
                .problem(format!("this depends on {name}, but the domain has no {name} axis"))),
        }
    }

    /// A formula in s, which hides a defined name `s`.
    pub fn grading(&mut self, formula: &Formula) -> Result<Program, Problem> {
        let outer = self.names.values.clone();
        self.names.values.insert("s".into(), self.graph.variable(3));
        let id = self.field(formula, 0);
        self.names.values = outer;
        Ok(Program::new(&self.graph, &[id?]))
    }

    pub fn number(&mut self, formula: &Formula) -> Result<f64, Problem> {
        let id = self.field(formula, 0)?;
        let value = self.graph.constant(id).unwrap_or(f64::NAN);
        if value.is_finite() {
            Ok(value)
        } else {
            Err(formula.place.problem(format!("this is {value}, not a finite number")))
        }
    }

    pub fn numbers(&mut self, formulas: &[Formula]) -> Result<Vec<f64>, Problem> {
        formulas.iter().map(|formula| self.number(formula)).collect()
    }

    /// A number that `accepts` takes; `rule` completes "`key` must be …".
    pub fn checked(
        &mut self,
        formula: &Formula,
        key: &str,
        rule: &str,
        accepts: impl Fn(f64) -> bool,
    ) -> Result<f64, Problem> {
        let value = self.number(formula)?;
        if accepts(value) {
            return Ok(value);
        }
        Err(formula
            .place
            .problem(format!("`{key}` must be {rule}, not {}", significant(value, 12))))
    }

    pub fn positive(&mut self, formula: &Formula, key: &str) -> Result<f64, Problem> {
        self.checked(formula, key, "positive", |value| value >= f64::MIN_POSITIVE)
    }

    pub fn within(
        &mut self,
        formula: &Formula,
        key: &str,
        range: RangeInclusive<f64>,
    ) -> Result<f64, Problem> {
        let [low, high] = [range.start(), range.end()].map(|&end| significant(end, 6));
        self.checked(formula, key, &format!("between {low} and {high}"), |value| {
            range.contains(&value)
        })
    }

    pub fn count(&mut self, formula: &Formula, key: &str, most: usize) -> Result<usize, Problem> {
        let is_count = |value: f64| {
            (value - value.round()).abs() < 1e-9 && (1.0..=most as f64).contains(&value.round())
        };
        Ok(self
            .checked(formula, key, &format!("a whole number from 1 to {most}"), is_count)?
            .round() as usize)
    }

    pub fn interval(
        &mut self,
        Interval([low, high]): &Interval,
        what: &str,
    ) -> Result<[f64; 2], Problem> {
        let ends = [self.number(low)?, self.number(high)?];
        let [from, to] = ends.map(|end| significant(end, 6));
        if ends[0] >= ends[1] {
            return Err(low.place.problem(format!(
                "{what} is reversed or empty: {from} is not below {to}; write [low, high]"
            )));
        }
        if !(ends[1] - ends[0]).is_finite() {
            return Err(low.place.problem(format!("{what} is too wide to compute with")));
        }
        Ok(ends)
    }
}
