//! The levels that are none of kconv's own: runs of the user's program, and formulas for its variables.

pub mod inputs;
pub mod named_files;
pub mod placeholders;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use kconv_core::equations::Equations;
use kconv_core::level_name::LevelName;
use kconv_core::mesh::Mesh;
use kconv_text::excerpt;
use serde_json::{Value, json};

use crate::axis::AxisRecipe;
use inputs::{Input, InputFile};
use kconv_sampling::cell_averages::CellAverages;
use kconv_sampling::fields::FieldFormulas;
use kconv_sampling::problem::Problem;
use named_files::NamedFile;
use placeholders::Filled;

/// In the folder of a run, if the command or a template asks for it.
pub const INITIAL_FILE: &str = "initial.npy";

#[derive(Clone, Debug)]
pub struct OutsideLevel {
    pub name: LevelName,
    pub k: usize,
    pub cells: Vec<usize>,
    pub(crate) axes: Vec<AxisRecipe>,
    pub source: Producer,
    /// If the variables are those of a gas.
    pub gas: Option<GasOrder>,
    /// All that decides its stored files. `run.json` keeps it, and the fingerprint is its hash.
    pub settings: Value,
}

#[derive(Clone, Debug)]
pub enum Producer {
    Program(Box<ProgramRun>),
    Formulas(FieldFormulas),
}

#[derive(Clone, Debug)]
pub struct ProgramRun {
    pub arguments: Vec<Filled>,
    /// The entries of `inputs` and `templates`…
    pub inputs: Vec<Arc<Input>>,
    /// …and those of their files that are copied as they are.
    pub copies: Vec<Arc<InputFile>>,
    /// None if it is among the inputs, or nowhere.
    pub executable: Option<Arc<NamedFile>>,
    /// By the other arguments.
    pub named_files: Vec<Arc<NamedFile>>,
    /// Each with its filled-in content.
    pub templates: Vec<(Arc<InputFile>, Filled)>,
    /// A name or a pattern within the run's folder.
    pub output: Option<String>,
    pub table: Option<Table>,
    /// Flags of `kconv analyze`, each with its value.
    pub read: Vec<(&'static str, String)>,
    pub timeout: Option<Duration>,
    /// Whether stored levels count only if the coarsest comes out the same again.
    pub rechecks: bool,
    pub initial: Option<InitialState>,
    /// Whether the program is given that state.
    pub reads_initial: bool,
}

/// Where a program reports its own numbers.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Table {
    Printed,
    File(String),
}

#[derive(Clone, Debug)]
pub enum InitialState {
    Gas(CellAverages),
    Fields(FieldFormulas),
}

/// How another solver's variables give the conserved ones of a gas.
#[derive(Clone, Debug)]
pub struct GasOrder {
    pub equations: Equations,
    /// For each of kconv's variables, its place among the solver's.
    pub places: Vec<usize>,
    pub is_primitive: bool,
}

impl GasOrder {
    /// None unless `names` are the conserved variables, or the primitive ones, in any order.
    pub(crate) fn of(equations: Equations, dims: usize, names: &[String]) -> Option<Self> {
        let own = equations.variables(dims);
        let with = |is_primitive: bool| {
            let wanted =
                own.iter().map(|own| if is_primitive { own.primitive } else { own.conserved });
            let places = wanted.map(|wanted| names.iter().position(|name| name == wanted));
            Some(Self { equations, places: places.collect::<Option<_>>()?, is_primitive })
        };
        if names.len() == own.len() { with(false).or_else(|| with(true)) } else { None }
    }

    /// From the solver's variables on some cells, to kconv's.
    pub fn conserved(&self, dims: usize, fields: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let of_variable = |variable: usize| {
            let mut out = fields[self.places[variable]].clone();
            if self.is_primitive {
                self.equations.conserved(
                    dims,
                    variable,
                    |index| &fields[self.places[index]],
                    &mut out,
                );
            }
            out
        };
        (0..self.places.len()).map(of_variable).collect()
    }
}

impl InitialState {
    /// For each variable, on all cells. Those of a gas are the conserved ones.
    pub fn averages(&self, mesh: &Mesh) -> Result<Vec<Vec<f64>>, Problem> {
        let data = match self {
            Self::Fields(formulas) => return formulas.averages(mesh, 0.0),
            Self::Gas(data) => data,
        };
        let cells = mesh.cells(0);
        let mut fields = vec![Vec::new(); data.variables.len()];
        let mut line = vec![0.0; cells];
        data.sample(mesh, 0..mesh.row_count(), 0.0, |row| {
            for (variable, field) in fields.iter_mut().enumerate() {
                let primitive = |index: usize| &row[index * cells..][..cells];
                data.equations.conserved(mesh.dims(), variable, primitive, &mut line);
                field.extend_from_slice(&line);
            }
        })?;
        Ok(fields)
    }

    pub(crate) fn settings(&self) -> Value {
        match self {
            Self::Fields(formulas) => formulas.settings(),
            Self::Gas(data) => {
                let mut settings = data.rule().settings(vec![data.program.digest()]);
                settings["pressure"] = json!(data.equations);
                settings
            }
        }
    }
}

impl ProgramRun {
    pub fn empty_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.inputs.iter().flat_map(|input| &input.empty_folders)
    }

    /// As a shell would take it, and whole. Control characters are spelt out.
    pub fn shown(&self) -> String {
        let word = |argument: &Filled| {
            let text = argument.shown();
            let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=./:,@%".contains(c);
            if !text.is_empty() && text.chars().all(is_plain) {
                return text;
            }
            let letter = |c: char| match c {
                '\'' => r"'\''".to_string(),
                '"' | '\\' => c.into(),
                _ => c.escape_debug().collect(),
            };
            format!("'{}'", text.chars().map(letter).collect::<String>())
        };
        self.arguments.iter().map(word).collect::<Vec<_>>().join(" ")
    }
}

impl OutsideLevel {
    pub fn program(&self) -> Option<&ProgramRun> {
        match &self.source {
            Producer::Program(run) => Some(run),
            Producer::Formulas(_) => None,
        }
    }

    pub fn origin(&self) -> String {
        self.program().map_or("exact solution, by formula".into(), |run| excerpt(&run.shown(), 200))
    }
}
