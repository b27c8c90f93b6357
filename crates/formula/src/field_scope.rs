//! Formulas in the fields of a stored solution, with the names that its study defined.

use kconv_core::mesh::AXIS_NAMES;
use kconv_text::{quoted, short};
use serde::{Deserialize, Serialize};

use crate::derivative::{Derivative, Derivatives, MOST_DERIVATIVES};
use crate::graph::{FIELDS, Graph, Id, STATE, STATE_NAMES, TIME};
use crate::lexer::{Token, tokens};
use crate::mistake::Mistake;
use crate::parser::{Names, parse};
use crate::program::Program;
use crate::random::{Distribution, Random};

/// A study's own names, as its results folder keeps them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Definitions {
    /// Each with its formula, in order.
    pub names: Vec<(String, String)>,
    pub random: Vec<(String, Distribution)>,
    pub seed: u64,
    /// The one that was solved, or the first of an ensemble.
    pub sample: usize,
    /// The h and the k of the level that formulas are taken on.
    #[serde(skip)]
    pub level: Option<[f64; 2]>,
}

impl Definitions {
    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.0 == name) || self.random.iter().any(|own| own.0 == name)
    }
}

pub struct FieldScope<'a> {
    definitions: &'a Definitions,
    /// The i-th is the variable `FIELDS + i`. Any derivatives follow.
    fields: &'a [String],
    dims: usize,
    graph: Graph,
    names: Names,
}

impl<'a> FieldScope<'a> {
    /// A name of the study's wins over a field's.
    pub fn new(
        definitions: &'a Definitions,
        sample: usize,
        fields: &'a [String],
        dims: usize,
    ) -> Self {
        let variables = fields.iter().map(String::as_str).zip(FIELDS..);
        let mut scope = Self::with_variables(definitions, variables, dims);
        if !fields.is_empty() {
            scope.fields = fields;
            scope.add_derivatives();
        }
        scope.with_definitions(sample)
    }

    /// One formula for each conserved variable, in the coordinates, the time and the state.
    pub fn source(
        definitions: &'a Definitions,
        texts: &[String],
        dims: usize,
    ) -> Result<Program, Mistake> {
        let variables = STATE_NAMES.into_iter().zip(STATE);
        let Self { mut graph, mut names, .. } =
            Self::with_variables(definitions, variables, dims).with_definitions(definitions.sample);
        let ids = texts.iter().map(|text| parse(text, &mut names, &mut graph));
        let ids = ids.collect::<Result<Vec<_>, _>>()?;
        Ok(Program::new(&graph, &ids))
    }

    fn with_variables<'n>(
        definitions: &'a Definitions,
        variables: impl Iterator<Item = (&'n str, usize)>,
        dims: usize,
    ) -> Self {
        let mut graph = Graph::default();
        let mut names = Names::default();
        names.values.insert("t".into(), graph.variable(TIME));
        for (name, variable) in variables.filter(|(name, _)| !definitions.has(name)) {
            names.values.insert(name.into(), graph.variable(variable));
        }
        names.values.extend((0..3).map(|axis| (AXIS_NAMES[axis].into(), graph.variable(axis))));
        for (name, value) in ["h", "k"].into_iter().zip(definitions.level.into_iter().flatten()) {
            names.special.insert(name, graph.number(value));
        }
        Self { definitions, fields: &[], dims, graph, names }
    }

    /// With `divergence` and `vorticity`, if the fields hold a velocity.
    fn add_derivatives(&mut self) {
        let Self { fields, dims, graph, names, .. } = self;
        let derivatives = Some(Derivatives::new(FIELDS + fields.len(), *dims));
        let mut plain = Names { derivatives, ..Names::default() };
        plain.values.extend(
            fields
                .iter()
                .zip(FIELDS..)
                .map(|(name, own)| (name.as_str().into(), graph.variable(own))),
        );
        let divergence = ["dx(u)", "dy(v)", "dz(w)"][..*dims].join(" + ");
        let vorticity = [
            "",
            "",
            "dx(v) - dy(u)",
            "sqrt((dy(w) - dz(v))^2 + (dz(u) - dx(w))^2 + (dx(v) - dy(u))^2)",
        ][*dims];
        for (name, text) in [("divergence", &*divergence), ("vorticity", vorticity)] {
            names.special.extend(parse(text, &mut plain, graph).map(|id| (name, id)));
        }
        names.derivatives = plain.derivatives;
    }

    fn with_definitions(mut self, sample: usize) -> Self {
        let Self { definitions, graph, names, .. } = &mut self;
        for (name, distribution) in &definitions.random {
            let random = Random::new(*distribution, definitions.seed, sample, name);
            names.randoms.insert(name.as_str().into(), random);
        }
        for (name, text) in &definitions.names {
            // One that uses a level or a field that is not here stays unknown.
            if let Ok(id) = parse(text, names, graph) {
                names.values.insert(name.as_str().into(), id);
            }
        }
        self
    }

    /// Those that formulas have taken so far, each with what it is taken of. They follow the fields.
    pub fn derivatives(&self) -> Vec<(Derivative, Program)> {
        let list = self.names.derivatives.iter().flat_map(|own| &own.list);
        list.map(|&(kind, id)| (kind, Program::new(&self.graph, &[id]))).collect()
    }

    /// The density of a formula's total variation.
    pub fn variation(&mut self, text: &str) -> Result<Program, Mistake> {
        let id = self.parsed(text)?;
        let derivatives =
            self.names.derivatives.as_mut().ok_or("a total variation needs a field".into());
        let id = derivatives.and_then(|own| own.of(Derivative::Variation, id, &mut self.graph));
        Ok(Program::new(&self.graph, &[id.map_err(|cause| Mistake::new(0, cause))?]))
    }

    /// A formula in the coordinates, the time and the fields.
    pub fn formula(&mut self, text: &str) -> Result<Program, Mistake> {
        self.parsed(text).map(|id| Program::new(&self.graph, &[id]))
    }

    fn parsed(&mut self, text: &str) -> Result<Id, Mistake> {
        let id = parse(text, &mut self.names, &mut self.graph)
            .map_err(|mistake| self.with_fields(mistake))?;
        if let Some(axis) = (self.dims..3).find(|&axis| self.graph.depends_on(id, axis)) {
            let name = AXIS_NAMES[axis];
            let cause = format!("this depends on {name}, but the domain has no {name} axis");
            return Err(Mistake::new(0, cause));
        }
        Ok(id)
    }

    fn with_fields(&self, mut mistake: Mistake) -> Mistake {
        if mistake.is_unknown_name && !self.fields.is_empty() {
            mistake.cause += &format!(". The variables here are {}", self.fields.join(", "));
        }
        mistake
    }

    pub fn condition(&mut self, text: &str) -> Result<Program, Mistake> {
        let program = self.formula(text)?;
        if !program.is_condition() {
            return Err(Mistake::new(0, "this must be a condition, such as x > 0"));
        }
        Ok(program)
    }

    /// A condition in the coordinates alone, which all samples of an ensemble share.
    pub fn region(
        definitions: &'a Definitions,
        is_ensemble: bool,
        fields: &'a [String],
        dims: usize,
        text: &str,
    ) -> Result<Program, Mistake> {
        let mut scope = Self::new(definitions, definitions.sample, fields, dims);
        let program = scope.condition(text)?;
        let mut next = Self::new(definitions, definitions.sample + 1, fields, dims);
        if is_ensemble && next.condition(text)?.digest() != program.digest() {
            return Err(Mistake::new(0, "the region of an ensemble cannot depend on a draw"));
        }
        let other = program.variables().find(|&variable| variable >= AXIS_NAMES.len());
        if let Some(variable) = other {
            let name = scope.name_of(variable);
            let cause =
                format!("a region is a condition in x, y and z, and cannot depend on {name}");
            return Err(Mistake::new(0, cause));
        }
        Ok(program)
    }

    /// For n from 1 to `most`: w(j/(n + 1)) for j from 1 to n, divided by their sum. w is a formula in s.
    pub fn shares(
        definitions: &'a Definitions,
        weight: &str,
        most: usize,
    ) -> Result<Vec<Vec<f64>>, Mistake> {
        let mut scope = Self::new(definitions, definitions.sample, &[], 0);
        scope.names.values.insert("s".into(), scope.graph.variable(FIELDS));
        let program = scope.formula(weight)?;
        if program.depends_on_time() {
            return Err(Mistake::new(0, "a weight is a formula in s, and cannot depend on t"));
        }
        let of_head = |n: usize| {
            let places: Vec<f64> = (1..=n).map(|j| j as f64 / (n + 1) as f64).collect();
            let weights = program.evaluate(n, |_| &places).swap_remove(0);
            if let Some(j) = weights.iter().position(|own| !(0.0..=1e300).contains(own)) {
                let (weight, s) = (short(weights[j]), short(places[j]));
                return Err(Mistake::new(
                    0,
                    format!("a weight must be zero or positive, and this is {weight} at s = {s}"),
                ));
            }
            match weights.iter().sum::<f64>() {
                _ if n == 1 => Ok(vec![1.0]),
                0.0 => Err(Mistake::new(0, format!("this gives no weight to any of {n} levels"))),
                sum => Ok(weights.iter().map(|own| own / sum).collect()),
            }
        };
        (1..=most).map(of_head).collect()
    }

    /// A formula in other quantities. The i-th of those follows the fields and [`MOST_DERIVATIVES`].
    pub fn combination(&mut self, text: &str, quantities: &[&str]) -> Result<Program, Mistake> {
        let first = FIELDS + self.fields.len() + MOST_DERIVATIVES;
        let mut names = self.names.clone();
        for (variable, name) in (first..).zip(quantities) {
            names.values.insert((*name).into(), self.graph.variable(variable));
        }
        let id = parse(text, &mut names, &mut self.graph).map_err(|mut mistake| {
            if mistake.is_unknown_name {
                mistake.cause += ". A `formula` may use the quantities that stand before it";
            }
            mistake
        })?;
        let program = Program::new(&self.graph, &[id]);
        let local = program.variables().find(|&variable| variable != TIME && variable < first);
        if let Some(variable) = local {
            let name = self.name_of(variable);
            let cause =
                format!("a `formula` combines other quantities, and cannot depend on {name}");
            return Err(Mistake::new(0, cause));
        }
        Ok(program)
    }

    fn name_of(&self, variable: usize) -> &str {
        match variable {
            TIME => "t",
            FIELDS.. => self.fields.get(variable - FIELDS).map_or("a derivative", String::as_str),
            axis => AXIS_NAMES[axis],
        }
    }

    /// What is wrong, if the formula names a field that one of the study's own names hides.
    pub fn hidden_field(&self, text: &str) -> Option<String> {
        let is_hidden = |name: &String| self.fields.contains(name) && self.definitions.has(name);
        tokens(text).ok()?.into_iter().find_map(|(token, _)| match token {
            Token::Name(name) if is_hidden(&name) => Some(format!(
                "{} is the study's own name, and hides the variable of the solution. Rename the definition",
                quoted(&name)
            )),
            _ => None,
        })
    }
}
