//! Reads the files, and keeps one for each mesh.

use std::path::{Path, PathBuf};

use kconv_text::excerpt;

use super::discover::{PassedOver, Reason};
use super::frames::Runs;
use super::ranks::RankNumber;
use super::side_files::{self, Refusal};
use super::source::OpenFile;
use super::spool::Spool;
use super::variable_files;
use crate::contents::Contents;
use crate::given::GivenLevel;
use crate::interpret::finite;
use crate::interpret::own_times::SAME_TIME;
use crate::note::Note;
use crate::options::Options;
use crate::reading::{Fields, Reading};
use crate::{formats, join};

/// Each holds a file open.
const MOST_FILES: usize = 200;

pub struct File {
    pub path: PathBuf,
    pub reading: Reading,
    pub spool: Spool,
    /// In an ensemble: the file of each sample, whose values follow one another in the spool.
    pub samples: Vec<PathBuf>,
    /// If the user gave it.
    pub k: Option<f64>,
    /// Of a parameter.
    pub value: Option<f64>,
    /// A numbered file of its size and time, with other values.
    pub rival: Option<PathBuf>,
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
        value: None,
        rival: None,
    })
}

pub struct Gathering<'a> {
    pub folder: &'a Path,
    pub options: &'a Options,
    /// Whether the files are those of one run of a program, and so of one level.
    pub is_one_run: bool,
    pub files: Vec<File>,
    pub passed: Vec<PassedOver>,
}

impl<'a> Gathering<'a> {
    pub fn new(folder: &'a Path, options: &'a Options) -> Self {
        Self { folder, options, is_one_run: false, files: Vec::new(), passed: Vec::new() }
    }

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
            self.passed.truncate(passed);
        }
        for file in &self.files {
            join::require_whole(&file.reading).map_err(|cause| located(&file.path, &cause))?;
        }
        Ok(())
    }

    /// Stops at the first two that are pieces of one mesh.
    fn read_sources(
        &mut self,
        sources: &[OpenFile],
        scratch: &Path,
        go_on: &dyn Fn() -> bool,
    ) -> Result<Option<RankNumber>, String> {
        let mut runs = Runs::of(sources, self.is_one_run, self.options);
        let mut refusals = Vec::new();
        for source in sources.iter().take_while(|_| go_on()) {
            let path = source.path.clone();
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
                Err(cause) => Err(cause),
            };
            let fields = match fields {
                Ok(fields) => fields,
                Err(cause) => {
                    refusals.push(Refusal::of(source, cause, self.options));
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
                self.add(&path, fields, &mut runs, scratch)?;
            }
        }
        let other_frames = refusals.extract_if(.., |own| runs.is_another_frame(own, &self.files));
        self.passed.extend(other_frames.map(|own| (own.path, Reason::AnotherFrame)));
        side_files::set_apart(self, refusals)?;
        runs.finish(&mut self.files, &self.passed).map(|()| None)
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
        let is_later = !self.options.is_steady
            && first.time.zip(own.time).is_some_and(|(a, b)| (a - b).abs() > SAME_TIME * a.abs());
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
        level.samples.push(path.into());
        level
            .spool
            .append(&fields.values, fields.cells.as_ref())
            .map_err(|error| not_kept(path, error))
    }

    fn add(
        &mut self,
        path: &Path,
        fields: Fields,
        runs: &mut Runs,
        scratch: &Path,
    ) -> Result<(), String> {
        let same_size = |file: &File| file.reading.sizes() == fields.reading.sizes();
        let is_twin = |file: &File| {
            file.path.parent() == path.parent()
                && file.reading.format != fields.reading.format
                && file.reading.time.is_some()
                && file.reading.time == fields.reading.time
        };
        if let Some(kept) =
            self.files.iter_mut().find(|file| runs.are_frames(file, path, &fields.reading))
        {
            let dropped = runs.keep_one(kept, path, fields, scratch)?;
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
}

/// The samples of an adaptive mesh differ in their cells.
fn is_same_level(a: &Reading, b: &Reading) -> bool {
    let lattice = |own: &Reading| own.cells.as_ref().and_then(|cells| cells.lattice.clone());
    a.sizes() == b.sizes() || (lattice(a).is_some() && lattice(a) == lattice(b))
}
