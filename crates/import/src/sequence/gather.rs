//! Reads the files, and keeps one for each mesh.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use kconv_core::text::excerpt;

use super::discover::{ANOTHER_FRAME, PassedOver};
use super::numbering::Numbering;
use super::spool::Spool;
use crate::contents::{Contents, Input, cannot_read};
use crate::formats;
use crate::given::GivenArray;
use crate::guard::Budget;
use crate::interpret::own_times::SAME_TIME;
use crate::interpret::{Refusal, interpret};
use crate::names::natural_key;
use crate::note::Note;
use crate::options::Options;
use crate::reading::{AxisReading, Fields, Reading};

/// Each holds a file open.
const MOST_FILES: usize = 200;

pub struct File {
    pub path: PathBuf,
    pub reading: Reading,
    pub spool: Spool,
    /// In an ensemble: the file of each sample, whose values follow one another in the spool.
    pub samples: Vec<PathBuf>,
}

fn located(path: &Path, cause: &str) -> String {
    format!("{}: {}", path.display(), excerpt(cause, 1200))
}

fn contents(path: &Path, options: &Options) -> Result<Option<Contents>, String> {
    let budget =
        Budget { file_bytes: path.metadata().map_err(cannot_read)?.len(), memory: options.memory };
    formats::read(&Input { path, options, budget })
}

/// One file by itself. None if it holds no field, as a README does not.
pub fn read(path: &Path, options: &Options) -> Result<Option<Fields>, String> {
    let found = contents(path, options).map_err(|cause| located(path, &cause))?;
    let Some(found) = found else { return Ok(None) };
    interpret(found, options).map(Some).map_err(|refusal| located(path, &refusal.cause()))
}

pub fn fields_of(array: &GivenArray, options: &Options) -> Result<Fields, String> {
    let name = Path::new(&array.name);
    let contents = array.contents(options).map_err(|cause| located(name, &cause))?;
    interpret(contents, options).map_err(|refusal| {
        if let Refusal::NotFinite(_) = refusal {
            (array.on_not_finite)();
        }
        located(name, &refusal.cause())
    })
}

pub fn spooled(path: &Path, fields: Fields, scratch: &Path) -> Result<File, String> {
    let spool = Spool::holding(&fields.values, scratch)
        .map_err(|error| located(path, &format!("cannot keep a copy of its values: {error}")))?;
    Ok(File { path: path.into(), reading: fields.reading, spool, samples: vec![path.into()] })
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
        let mut failures = Vec::new();
        for path in paths.into_iter().take_while(|_| go_on()) {
            if path.is_symlink() && !path.is_file() {
                let link = path.strip_prefix(self.folder).unwrap_or(&path).display();
                self.warnings.push(format!(
                    "{link} is a link that leads nowhere; if it is a level, that is missing"
                ));
                self.passed.push((path, "a link that leads nowhere".into()));
                continue;
            }
            let fields = match contents(&path, self.options) {
                Ok(Some(contents)) if self.options.has_sample_axis() => {
                    self.add_stacked_samples(&path, &contents, scratch)?;
                    continue;
                }
                Ok(Some(contents)) => interpret(contents, self.options).map_err(Refusal::cause),
                Ok(None) => {
                    self.passed
                        .push((path, "not a field: mostly text, or a series in time".into()));
                    continue;
                }
                Err(cause) if formats::is_generic(&path) => Err(cause),
                Err(cause) => return Err(located(&path, &cause)),
            };
            match fields {
                Ok(fields) if self.options.is_ensemble => {
                    self.add_sample(&path, fields, scratch)?
                }
                Ok(fields) => self.add(&path, fields, scratch)?,
                Err(cause) => failures.push((path, cause)),
            }
        }
        self.set_side_files_apart(failures)?;
        self.check_frames()
    }

    /// An array is never a frame or a side file.
    pub fn add_array(&mut self, array: &GivenArray, scratch: &Path) -> Result<(), String> {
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
            let mut fields = interpret(contents.clone(), &options)
                .map_err(|refusal| located(path, &refusal.cause()))?;
            fields.reading.notes.retain(|note| !matches!(note, Note::Frame(_)));
            sample += 1;
            samples = fields.reading.frames.unwrap_or(1);
            self.add_sample(path, fields, scratch)?;
        }
        Ok(())
    }

    fn add_sample(&mut self, path: &Path, fields: Fields, scratch: &Path) -> Result<(), String> {
        let Some(level) =
            self.files.iter_mut().find(|file| file.reading.sizes() == fields.reading.sizes())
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
            .append(&fields.values)
            .map_err(|error| located(path, &format!("cannot keep a copy of its values: {error}")))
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
        if let Some(index) = self
            .files
            .iter()
            .position(|file| same_size(file) && run(path).is_some() && run(&file.path) == run(path))
        {
            let kept = &self.files[index];
            let times = kept.reading.time.zip(fields.reading.time).filter(|(a, b)| a != b);
            if times.is_none() && self.is_piece_beside(kept, path, &fields.reading) {
                return Err(format!(
                    "{} and {} are pieces of one mesh, which kconv does not join; write the field in one piece",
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
            self.passed.push((dropped, ANOTHER_FRAME.into()));
        } else if self.files.iter().any(|file| same_size(file) && is_twin(file)) {
            self.passed.push((
                path.into(),
                "the same mesh and time as another file, in another format".into(),
            ));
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

    /// By a word in its name, or because it covers another region.
    fn is_piece_beside(&self, kept: &File, path: &Path, reading: &Reading) -> bool {
        let is_apart =
            |(a, b): (&AxisReading, &AxisReading)| match (a.positions.span(), b.positions.span()) {
                (Some([low, high]), Some([start, end])) => {
                    !(low..=high).contains(&(0.5 * (start + end)))
                }
                _ => false,
            };
        kept.reading.axes.iter().zip(&reading.axes).any(is_apart)
            || (self.options.frame.is_none() && Numbering::of(path).is_some_and(|own| own.is_piece))
    }

    fn check_frames(&self) -> Result<(), String> {
        let Some(frame) = self.options.frame else { return Ok(()) };
        let runs: Vec<_> = self
            .passed
            .iter()
            .filter(|(_, reason)| reason == ANOTHER_FRAME)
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
        let rank = |file: &File| file.reading.sizes().iter().filter(|&&size| size > 1).count();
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
            self.passed.push((path, "a side file".into()));
        }
        Ok(())
    }
}
