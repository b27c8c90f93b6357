//! Reads the files, and keeps one for each mesh.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use kconv_text::excerpt;

use super::discover::{PassedOver, Reason};
use super::numbering::Numbering;
use super::ranks::RankNumber;
use super::source::OpenFile;
use super::spool::Spool;
use super::variable_files;
use crate::contents::Contents;
use crate::given::GivenLevel;
use crate::interpret::finite;
use crate::interpret::own_times::SAME_TIME;
use crate::names::natural_key;
use crate::note::Note;
use crate::options::Options;
use crate::reading::{Fields, Reading};
use crate::{formats, join};

/// Each holds a file open.
const MOST_FILES: usize = 200;
/// Levels end at nearly one time, and frames lie further apart.
const LATER_FRAME: f64 = 1e-3;

pub struct File {
    pub path: PathBuf,
    pub reading: Reading,
    pub spool: Spool,
    /// In an ensemble: the file of each sample, whose values follow one another in the spool.
    pub samples: Vec<PathBuf>,
    /// If the user gave it.
    pub k: Option<f64>,
}

pub fn located(path: &Path, cause: &str) -> String {
    format!("{}: {}", path.display(), excerpt(cause, 1200))
}

pub fn not_kept(path: &Path, error: std::io::Error) -> String {
    located(path, &format!("cannot keep a copy of its values: {error}"))
}

fn finite_fields(contents: Contents, options: &Options) -> Result<Fields, String> {
    let fields = join::fields(contents, options)?;
    finite::require(&fields, options).map(|()| fields)
}

/// One file by itself. None if it holds no field, as a README does not.
pub fn read(path: &Path, options: &Options) -> Result<Option<Fields>, String> {
    let whole = |contents| {
        let fields = finite_fields(contents, options)?;
        join::require_whole(&fields.reading).map(|()| fields)
    };
    let contents = formats::read(path, options);
    contents.and_then(|own| own.map(whole).transpose()).map_err(|cause| located(path, &cause))
}

pub fn fields_of(level: &GivenLevel, options: &Options) -> Result<Fields, String> {
    let read = || {
        let fields = join::fields(level.contents(options)?, options)?;
        finite::require(&fields, options).inspect_err(|_| (level.on_not_finite)())?;
        Ok(fields)
    };
    read().map_err(|cause: String| located(Path::new(&level.name), &cause))
}

pub fn spooled(path: &Path, fields: Fields, scratch: &Path) -> Result<File, String> {
    let mut spool = Spool::new(scratch).map_err(|error| not_kept(path, error))?;
    spool.append(&fields.values, fields.cells.as_ref()).map_err(|error| not_kept(path, error))?;
    Ok(File {
        path: path.into(),
        reading: fields.reading,
        spool,
        samples: vec![path.into()],
        k: None,
    })
}

pub struct Gathering<'a> {
    pub folder: &'a Path,
    pub options: &'a Options,
    pub files: Vec<File>,
    pub passed: Vec<PassedOver>,
    pub warnings: Vec<String>,
}

impl Gathering<'_> {
    pub fn read_all(
        &mut self,
        paths: Vec<PathBuf>,
        scratch: &Path,
        go_on: &dyn Fn() -> bool,
    ) -> Result<(), String> {
        let mut sources =
            variable_files::grouped(self.folder, paths, self.options, &mut self.passed);
        let passed = self.passed.len();
        // Only their contents show that files are pieces. Then all are read anew, in groups.
        while let Some(number) = self.read_sources(&sources, scratch, go_on)? {
            sources = number.grouped(sources);
            self.files.clear();
            self.warnings.clear();
            self.passed.truncate(passed);
        }
        for file in &self.files {
            join::require_whole(&file.reading).map_err(|cause| located(&file.path, &cause))?;
        }
        self.check_frames()
    }

    /// Stops at the first two that are pieces of one mesh.
    fn read_sources(
        &mut self,
        sources: &[OpenFile],
        scratch: &Path,
        go_on: &dyn Fn() -> bool,
    ) -> Result<Option<RankNumber>, String> {
        let mut failures = Vec::new();
        for source in sources.iter().take_while(|_| go_on()) {
            let path = source.path.clone();
            if path.is_symlink() && !path.is_file() {
                let link = path.strip_prefix(self.folder).unwrap_or(&path).display();
                self.warnings.push(format!(
                    "{link} is a link that leads nowhere; if it is a level, that is missing"
                ));
                self.passed.push((path, Reason::DeadLink));
                continue;
            }
            let fields = match source.contents(self.options) {
                Ok(Some(contents)) if self.options.has_sample_axis() => {
                    self.add_stacked_samples(&path, &contents, scratch)?;
                    continue;
                }
                Ok(Some(contents)) => finite_fields(contents, self.options),
                Ok(None) => {
                    self.passed.push((path, Reason::NoField));
                    continue;
                }
                Err(cause) if formats::is_generic(&path) => Err(cause),
                Err(cause) => return Err(located(&path, &cause)),
            };
            let fields = match fields {
                Ok(fields) => fields,
                Err(cause) => {
                    failures.push((path, cause));
                    continue;
                }
            };
            let beside =
                |file: &File| RankNumber::of([&file.path, &path], [&file.reading, &fields.reading]);
            if let Some(number) = self.files.iter().find_map(beside) {
                return Ok(Some(number));
            } else if self.options.is_ensemble {
                self.add_sample(&path, fields, scratch)?;
            } else {
                self.add(&path, fields, scratch)?;
            }
        }
        self.set_side_files_apart(failures).map(|()| None)
    }

    /// An array is never a frame or a side file.
    pub fn add_array(&mut self, array: &GivenLevel, scratch: &Path) -> Result<(), String> {
        let name = Path::new(&array.name);
        if self.options.has_sample_axis() {
            let contents = array.contents(self.options).map_err(|cause| located(name, &cause))?;
            return self.add_stacked_samples(name, &contents, scratch);
        }
        let fields = fields_of(array, self.options)?;
        if self.options.is_ensemble {
            return self.add_sample(name, fields, scratch);
        } else if self.files.len() == MOST_FILES {
            return Err(format!("there are more than {MOST_FILES} levels"));
        }
        self.files.push(spooled(name, fields, scratch)?);
        Ok(())
    }

    fn add_stacked_samples(
        &mut self,
        path: &Path,
        contents: &Contents,
        scratch: &Path,
    ) -> Result<(), String> {
        let mut sample = 0;
        let mut samples = 1;
        while sample < samples {
            let options =
                Options { frame: Some(sample as u32), time: None, ..self.options.clone() };
            let mut fields =
                finite_fields(contents.clone(), &options).map_err(|cause| located(path, &cause))?;
            fields.reading.notes.retain(|note| !matches!(note, Note::Frame(_)));
            sample += 1;
            samples = fields.reading.frames.unwrap_or(1);
            self.add_sample(path, fields, scratch)?;
        }
        Ok(())
    }

    fn add_sample(&mut self, path: &Path, fields: Fields, scratch: &Path) -> Result<(), String> {
        let Some(level) =
            self.files.iter_mut().find(|file| is_same_level(&file.reading, &fields.reading))
        else {
            self.files.push(spooled(path, fields, scratch)?);
            return Ok(());
        };
        let first = &level.reading;
        let own = &fields.reading;
        let is_elsewhere =
            first.axes.iter().zip(&own.axes).any(|(a, b)| a.positions != b.positions);
        let is_later =
            first.time.zip(own.time).is_some_and(|(a, b)| (a - b).abs() > SAME_TIME * a.abs());
        if is_elsewhere || is_later {
            let what = if is_later { "time" } else { "coordinates" };
            let first = level.path.display();
            return Err(located(
                path,
                &format!(
                    "it is read as a sample beside {first}, but differs from it in its {what}; see --pattern"
                ),
            ));
        }
        let further: Vec<_> = own
            .warnings
            .iter()
            .filter(|warning| !first.warnings.contains(warning))
            .cloned()
            .collect();
        level.reading.warnings.extend(further);
        level.samples.push(path.into());
        level
            .spool
            .append(&fields.values, fields.cells.as_ref())
            .map_err(|error| not_kept(path, error))
    }

    /// Files of one size whose names differ in their last number are frames.
    fn add(&mut self, path: &Path, mut fields: Fields, scratch: &Path) -> Result<(), String> {
        let run = |path: &Path| Numbering::of(path).map(|own| own.run);
        if self.options.time.is_some() {
            let in_name = Numbering::of(path).filter(|own| own.is_time).map(|own| own.value);
            fields.reading.time = fields.reading.time.or(in_name);
        }
        let same_size = |file: &File| file.reading.sizes() == fields.reading.sizes();
        let is_twin = |file: &File| {
            file.path.parent() == path.parent()
                && file.reading.format != fields.reading.format
                && file.reading.time.is_some()
                && file.reading.time == fields.reading.time
        };
        let is_frame = |file: &File| {
            let is_of_run = run(path).is_some() && run(&file.path) == run(path);
            let is_later = is_later(&file.reading, &fields.reading);
            let is_remeshed =
                is_later && (file.reading.cells.is_some() || fields.reading.cells.is_some());
            is_of_run
                && (same_size(file) || is_remeshed)
                && (is_later || self.options.sizes.is_empty())
        };
        if let Some(index) = self.files.iter().position(is_frame) {
            let kept = &self.files[index];
            let times = kept.reading.time.zip(fields.reading.time).filter(|(a, b)| a != b);
            let is_piece = Numbering::of(path).is_some_and(|own| own.is_piece);
            if times.is_none() && is_piece && self.options.frame.is_none() {
                return Err(format!(
                    "{} and {} are pieces of one mesh by their names, but no coordinates put them side by side. Write each with its own; if they are frames, give --frame",
                    kept.path.display(),
                    path.display()
                ));
            }
            let numbers = Numbering::of(path).zip(Numbering::of(&kept.path));
            let is_better = match (times, self.options.time, self.options.frame) {
                (Some((old, new)), Some(wanted), _) => (new - wanted).abs() < (old - wanted).abs(),
                (_, _, Some(frame)) => {
                    Numbering::of(path).is_some_and(|own| own.frame == Some(frame))
                }
                (Some((old, new)), ..) => new > old,
                (None, ..) => numbers.is_none_or(|(new, old)| new.follows(&old)),
            };
            let doubt = "files of one size whose names differ in a number are taken as frames, though they have no rising times, and the last is read. Choose with --frame or --pattern; if they are samples, give --ensemble.";
            if times.is_none()
                && self.options.frame.is_none()
                && !self.warnings.iter().any(|warning| warning == doubt)
            {
                self.warnings.push(doubt.into());
            }
            let dropped = if is_better {
                std::mem::replace(&mut self.files[index], spooled(path, fields, scratch)?).path
            } else {
                path.into()
            };
            self.passed.push((dropped, Reason::AnotherFrame));
        } else if self.files.iter().any(|file| same_size(file) && is_twin(file)) {
            self.passed.push((path.into(), Reason::AnotherFormat));
        } else if self.files.len() == MOST_FILES {
            return Err(format!(
                "{}: more than {MOST_FILES} files hold a field; choose the levels with --pattern",
                self.folder.display()
            ));
        } else {
            self.files.push(spooled(path, fields, scratch)?);
        }
        Ok(())
    }

    fn check_frames(&self) -> Result<(), String> {
        let Some(frame) = self.options.frame else { return Ok(()) };
        let runs: Vec<_> = self
            .passed
            .iter()
            .filter(|(_, reason)| *reason == Reason::AnotherFrame)
            .filter_map(|(path, _)| Some(Numbering::of(path)?.run))
            .collect();
        let mut numbered = self.files.iter().filter_map(|file| Numbering::of(&file.path));
        match numbered.find(|own| own.frame != Some(frame) && runs.contains(&own.run)) {
            Some(own) => Err(format!("--frame {frame}: {} has no such frame", own.run.display())),
            None => Ok(()),
        }
    }

    /// A path without its numbers and its extension.
    fn template(&self, path: &Path) -> String {
        let name = path.strip_prefix(self.folder).unwrap_or(path).with_extension("");
        let parts = natural_key(&name.to_string_lossy());
        let pattern: String = parts.into_iter().map(|(text, ..)| text).collect();
        pattern.replace("#.#", "#")
    }

    /// A file whose name does not fit the others is passed over if it cannot be a level, and else doubted.
    fn set_side_files_apart(&mut self, failures: Vec<(PathBuf, String)>) -> Result<(), String> {
        let mut counts = HashMap::new();
        for file in self.files.iter() {
            *counts.entry(self.template(&file.path)).or_insert(0) += 1;
        }
        let usual = counts
            .into_iter()
            .find(|(_, count)| *count >= 2 && 2 * count > self.files.len())
            .map(|(template, _)| template);
        let is_odd = |own: &Self, path: &Path| {
            let template = own.template(path);
            let is_reference =
                ["ref", "exact", "fine"].iter().any(|word| template.to_lowercase().contains(word));
            usual.as_ref().is_some_and(|usual| *usual != template) && !is_reference
        };
        let rank = |file: &File| file.reading.dims();
        let usual_rank = self.files.iter().filter(|file| !is_odd(self, &file.path)).map(rank).max();
        let mut unfit = failures;
        for file in std::mem::take(&mut self.files) {
            if is_odd(self, &file.path) && Some(rank(&file)) != usual_rank {
                unfit.push((file.path, "it has another dimension than the others".into()));
                continue;
            } else if is_odd(self, &file.path) {
                let path = file.path.display();
                self.warnings.push(format!("{path} is read as a level, but its name does not fit the others. If it is none, choose the files with --pattern."));
            }
            self.files.push(file);
        }
        for (path, cause) in unfit {
            if !is_odd(self, &path) {
                return Err(located(&path, &cause));
            }
            self.warnings.push(format!("{} is passed over, since its name does not fit the others and it cannot be read as they are: {}.", path.display(), excerpt(&cause, 200)));
            self.passed.push((path, Reason::SideFile));
        }
        Ok(())
    }
}

/// The samples of an adaptive mesh differ in their cells.
fn is_same_level(a: &Reading, b: &Reading) -> bool {
    let lattice = |own: &Reading| own.cells.as_ref().and_then(|cells| cells.lattice.clone());
    a.sizes() == b.sizes() || (lattice(a).is_some() && lattice(a) == lattice(b))
}

/// Whether they lie too far apart in time to be two levels.
fn is_later(a: &Reading, b: &Reading) -> bool {
    a.time.zip(b.time).is_some_and(|(a, b)| (a - b).abs() > LATER_FRAME * a.abs())
}
