//! The study file: text → YAML tree → raw keys → validated cases.
//!
//! Internal to kconv. [`keys`] is the one place that lists the keys; the parser, the JSON Schema
//! and the reference page all come from it.
#![doc(hidden)]

mod axis;
mod case;
mod error;
mod fingerprint;
mod flow;
mod gas_case;
mod keys;
mod level;
mod member;
mod option_block;
pub mod outside;
mod overrides;
mod resolve;
mod rough_data;
pub mod schema;
mod setting;
mod slowness;
mod solver_keys;
mod steadiness;
mod sweep;
mod yaml;

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

pub use case::Case;
pub use error::Error;
pub use flow::Flow;
pub use gas_case::GasCase;
pub use kconv_formula::constant as evaluate_constant;
pub use kconv_sampling::cell_averages::CellAverages;
pub use kconv_sampling::fields::FieldFormulas;
pub use kconv_sampling::problem::Problem;
pub use level::Level;
pub use member::Member;
pub use resolve::expect::expectation_of_flag;
pub use resolve::fields::solution_of_flags;
pub use resolve::quantities::quantity_of_flag;
pub use setting::{named_value, spelt_as};

use keys::StudyFile;
use outside::inputs::Inputs;
use setting::Setting;

pub const MAX_FILE_BYTES: usize = 1 << 20;

pub struct Study {
    /// The file's name as the user gave it, for messages.
    name: String,
    text: String,
    pub title: String,
    /// The swept keys; none without a sweep.
    pub swept: Vec<String>,
    pub cases: Vec<Case>,
    /// Of each case that is an ensemble, by its folder.
    files: HashMap<Option<String>, StudyFile>,
    inputs: Inputs,
}

impl Study {
    /// `sets` are `KEY=VALUE` overrides.
    pub fn open(path: &Path, sets: &[String]) -> Result<Self, Error> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| Error(format!("{name}: cannot read the study file: {error}")))?;
        Self::parse(&name, &bytes, sets)
    }

    pub fn parse(name: &str, bytes: &[u8], sets: &[String]) -> Result<Self, Error> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(Error(format!(
                "{name}: the file is larger than 1 MiB, the limit for a study file"
            )));
        }
        let text = kconv_text::decode(bytes).map_err(|cause| Error(format!("{name}: {cause}")))?;
        let mut study = Self {
            name: name.into(),
            text,
            title: String::new(),
            swept: Vec::new(),
            cases: Vec::new(),
            files: HashMap::new(),
            inputs: Inputs::beside(Path::new(name)),
        };
        study.expand(sets).map_err(|problem| study.explain(problem))?;
        Ok(study)
    }

    fn expand(&mut self, sets: &[String]) -> Result<(), Problem> {
        let mut root = yaml::parse(&self.text)?;
        for set in sets {
            overrides::apply_flag(&mut root, set)?;
        }
        let stem = Path::new(&self.name).file_stem().unwrap_or_default().to_string_lossy();
        let sweep = sweep::Sweep::take_from(&mut root)?;
        self.swept = sweep.keys();
        for point in sweep.points() {
            let mut tree = root.clone();
            for (key, value) in point.assignments {
                overrides::assign(&mut tree, key, value.clone())?;
            }
            let file = StudyFile::read(&tree)?;
            let mut case = resolve::case(&file, &stem, &self.swept, &self.inputs, None)?;
            if let Some(solver) = &file.solver {
                case.resolved = resolve::as_typed(&tree);
                case.solver_folder = Some(self.inputs.folder.join(solver.base()));
            }
            case.folder = point.folder;
            case.sweep_values = point.labels;
            self.files.extend(case.ensemble.map(|_| (case.folder.clone(), file)));
            self.cases.push(case);
        }
        self.title = self.cases[0].title.clone();
        Ok(())
    }

    /// One sample of a case that is an ensemble.
    pub fn sample(&self, case: &Case, number: usize) -> Result<Case, Error> {
        let file = &self.files[&case.folder];
        let own = resolve::case(file, &case.name, &self.swept, &self.inputs, Some((number, case)))
            .map_err(|mut problem| {
                let draws = resolve::draws(file, number);
                problem.cause = format!("in sample {number} ({draws}), {}", problem.cause);
                self.explain(problem)
            })?;
        if own.frame() != case.frame() {
            let place = file.ensemble.as_ref().map_or(&file.place, |block| &block.place);
            return Err(self.explain(
                place.problem("the samples must share their domain, meshes and final time"),
            ));
        }
        Ok(Case { folder: case.folder.clone(), ..own })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Shows a problem with the place in this study's text that it points to.
    pub fn explain(&self, problem: Problem) -> Error {
        Error::of(problem, &self.name, &self.text)
    }
}
