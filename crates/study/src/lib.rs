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
mod paper;
mod resolve;
mod rough_data;
pub mod schema;
mod setting;
mod slowness;
mod solver_keys;
mod steadiness;
mod sweep;
mod versions;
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
pub use paper::{Offer, Offers};
pub use resolve::averages::averages_of_flag;
pub use resolve::expect::expectation_of_flag;
pub use resolve::fields::solution_of_flags;
pub use resolve::quantities::quantity_of_flag;
pub use setting::{named_value, spelt_as};

use kconv_sampling::problem::Place;
use kconv_settings::paper::Paper;
use outside::inputs::Inputs;
use versions::Versions;

pub const MAX_FILE_BYTES: usize = 1 << 20;

pub struct Study {
    /// The file's name as the user gave it, for messages.
    name: String,
    text: String,
    pub title: String,
    /// The swept keys; none without a sweep.
    pub swept: Vec<String>,
    pub cases: Vec<Case>,
    pub paper: Paper,
    /// Of each case that is an ensemble, by its folder.
    files: HashMap<Option<String>, Versions>,
    inputs: Inputs,
}

fn bytes_of(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| {
            Error(format!("{}: cannot read the study file: {error}", path.display()))
        })?;
    Ok(bytes)
}

fn text_of(name: &str, bytes: &[u8]) -> Result<String, Error> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Error(format!(
            "{name}: the file is larger than 1 MiB, the limit for a study file"
        )));
    }
    kconv_text::decode(bytes).map_err(|cause| Error(format!("{name}: {cause}")))
}

/// The `tables` and `figures` of a file that need not be a study, with the warnings about them.
pub fn paper_of_file(path: &Path, offers: &Offers) -> Result<(Paper, Vec<String>), Error> {
    let name = path.display().to_string();
    let text = text_of(&name, &bytes_of(path)?)?;
    let declared =
        paper::of_text(&text, offers).map_err(|problem| Error::of(problem, &name, &text))?;
    Ok((declared.paper, declared.warnings))
}

impl Study {
    /// `sets` are `KEY=VALUE` overrides.
    pub fn open(path: &Path, sets: &[String]) -> Result<Self, Error> {
        Self::parse(&path.display().to_string(), &bytes_of(path)?, sets)
    }

    pub fn parse(name: &str, bytes: &[u8], sets: &[String]) -> Result<Self, Error> {
        let text = text_of(name, bytes)?;
        let mut study = Self {
            name: name.into(),
            text,
            title: String::new(),
            swept: Vec::new(),
            cases: Vec::new(),
            paper: Paper::default(),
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
        let stem =
            Path::new(&self.name).file_stem().unwrap_or_default().to_string_lossy().to_string();
        let sweep = sweep::Sweep::take_from(&mut root)?;
        self.swept = sweep.keys();
        for point in sweep.points() {
            let mut tree = root.clone();
            for (key, value) in point.assignments {
                overrides::assign(&mut tree, key, value.clone())?;
            }
            let versions = Versions::read(&tree)?;
            let mut case = resolve::case(&self.subject(&versions, &stem, None))?;
            if case.resolved.is_empty() {
                case.resolved = resolve::as_typed(&tree, &case);
            }
            let solver = versions.file.solver.as_ref();
            case.solver_folder = solver.map(|solver| self.inputs.folder.join(solver.base()));
            case.folder = point.folder;
            case.sweep_values = point.labels;
            self.files.extend(case.ensemble.map(|_| (case.folder.clone(), versions)));
            self.cases.push(case);
        }
        self.title = self.cases[0].title.clone();
        self.declare(&root, !sets.is_empty())
    }

    /// Flags may take away what a declaration shows. It is then left out, so that a quick trial still runs.
    fn declare(&mut self, root: &yaml::Node, has_flags: bool) -> Result<(), Problem> {
        let (tables, figures) = paper::blocks(root)?;
        if tables.is_none() && figures.is_none() {
            return Ok(());
        }
        let offers = Offers {
            keys: self.swept.clone(),
            cases: self.cases.iter().map(Case::offer).collect(),
        };
        let paper::Declared { paper, problems, mut warnings } =
            paper::declared(&tables, &figures, &offers);
        let is_excused = has_flags
            && !problems.is_empty()
            && Self::parse(&self.name, self.text.as_bytes(), &[]).is_ok();
        for (name, problem) in problems {
            if !is_excused || matches!(problem.place, Place::Flag(_)) {
                return Err(problem);
            }
            warnings.push(format!(
                "with these flags, `{name}` is left out of the paper: {}.",
                problem.cause.trim_end_matches('?')
            ));
        }
        for case in &mut self.cases {
            case.warnings.extend(warnings.iter().cloned());
        }
        self.paper = paper;
        Ok(())
    }

    /// One sample of a case that is an ensemble.
    pub fn sample(&self, case: &Case, number: usize) -> Result<Case, Error> {
        let versions = &self.files[&case.folder];
        let file = &versions.file;
        let own = resolve::case(&self.subject(versions, &case.name, Some((number, case))))
            .map_err(|mut problem| {
                let draws = resolve::draws(file, number);
                problem.cause = format!("in sample {number} ({draws}), {}", problem.cause);
                self.explain(problem)
            })?;
        if own.frame() != case.frame() {
            let place = file.ensemble.as_ref().map_or(&file.place, |block| &block.place);
            return Err(self.explain(
                place.problem("the samples must share their domain, meshes and final time, and their snapshots; and for a program's `consistency`, its forces"),
            ));
        }
        Ok(Case { folder: case.folder.clone(), ..own })
    }

    fn subject<'a>(
        &'a self,
        versions: &'a Versions,
        name: &'a str,
        sample: Option<(usize, &'a Case)>,
    ) -> resolve::Subject<'a> {
        resolve::Subject { versions, name, swept: &self.swept, inputs: &self.inputs, sample }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Shows a problem with the place in this study's text that it points to.
    pub fn explain(&self, problem: Problem) -> Error {
        Error::of(problem, &self.name, &self.text)
    }
}
