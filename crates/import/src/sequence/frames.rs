//! Files of one run whose paths differ in a number are its frames, and one of them is taken.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::discover::{PassedOver, Reason};
use super::gather::{File, not_kept, spooled};
use super::numbering::Numbering;
use super::side_files::Refusal;
use super::sizes::ADVICE;
use super::source::OpenFile;
use crate::options::Options;
use crate::reading::{Fields, Reading};

/// Levels end at nearly one time, and frames lie further apart.
const LATER_FRAME: f64 = 1e-3;

fn is_later(times: [Option<f64>; 2]) -> bool {
    matches!(times, [Some(a), Some(b)] if (a - b).abs() > LATER_FRAME * a.abs())
}

pub struct Runs<'a> {
    options: &'a Options,
    /// Otherwise the number in their names is all that tells the levels apart.
    are_apart_by_name: bool,
    /// Whether `--sizes` has more entries than there are runs.
    are_all_levels: bool,
    /// A folder such as `16` or `0.25` may be named by its mesh, until two turn out to hold frames.
    has_time_folders: bool,
}

impl<'a> Runs<'a> {
    pub fn of(sources: &[OpenFile], is_one_run: bool, options: &'a Options) -> Self {
        let paths = || sources.iter().map(|source| &source.path);
        let runs = |of: fn(&Path) -> Option<Numbering>| {
            paths().filter_map(|path| Some(of(path)?.run)).collect::<HashSet<_>>().len()
        };
        let counts = [runs(Numbering::of), runs(Numbering::of_folder)];
        let runs = counts.into_iter().filter(|&count| count > 0).min().unwrap_or(0);
        let is_of_openfoam = |path: &PathBuf| path.iter().any(|part| part == "postProcessing");
        Self {
            options,
            are_apart_by_name: is_one_run || runs > 1,
            are_all_levels: options.sizes.len() > runs + usize::from(options.reference.is_some()),
            has_time_folders: paths().any(is_of_openfoam),
        }
    }

    pub fn are_frames(&self, kept: &File, path: &Path, reading: &Reading) -> bool {
        let Some([_, number]) = Numbering::of_run([&kept.path, path]) else { return false };
        let is_named_by_mesh =
            kept.path.parent() != path.parent() && is_later([reading.time, number.time()]);
        let is_later = is_later([kept.reading.time, reading.time]) && !is_named_by_mesh;
        let has_cells = kept.reading.cells.is_some() || reading.cells.is_some();
        let is_remeshed = is_later && has_cells && self.are_apart_by_name;
        let is_level = self.are_all_levels && (self.options.is_steady || !is_later);
        (kept.reading.sizes() == reading.sizes() || is_remeshed) && !is_level
    }

    /// Whether the second is the one to take. Each path comes with the time that its file states.
    fn is_better(&self, numbers: &[Numbering; 2], stated: [Option<f64>; 2]) -> bool {
        let [old, new] = numbers;
        let times = stated[0].zip(stated[1]).filter(|(a, b)| a != b).or(old.time().zip(new.time()));
        match (times, self.options.time, self.options.frame) {
            (Some((old, new)), Some(wanted), _) => (new - wanted).abs() < (old - wanted).abs(),
            (_, _, Some(frame)) => new.frame == Some(frame),
            (Some((old, new)), ..) => new > old,
            (None, ..) => new.follows(old),
        }
    }

    /// Of two frames. Returns the path of the other.
    pub fn keep_one(
        &mut self,
        kept: &mut File,
        path: &Path,
        fields: Fields,
        scratch: &Path,
    ) -> Result<PathBuf, String> {
        let Some(numbers) = Numbering::of_run([&kept.path, path]) else { return Ok(path.into()) };
        let stated = [kept.reading.time, fields.reading.time];
        let are_timed = matches!(stated, [Some(a), Some(b)] if a != b);
        if !are_timed && numbers[1].is_piece && self.options.frame.is_none() {
            return Err(format!(
                "{} and {} are pieces of one mesh by their names, but no coordinates put them side by side. Write each with its own; if they are frames, give --frame",
                kept.path.display(),
                path.display()
            ));
        }
        self.has_time_folders |= kept.path.parent() != path.parent();
        let is_better = self.is_better(&numbers, stated);
        let is_tie = stated[0].is_some() && stated[0] == stated[1] && self.options.frame.is_none();
        if !is_better && !is_tie {
            return Ok(path.into());
        }
        let mut other = spooled(path, fields, scratch)?;
        if is_better {
            std::mem::swap(kept, &mut other);
        }
        // Many programs write their last state twice.
        if is_tie {
            let is_copy = kept.spool.equals(&other.spool).map_err(|error| not_kept(path, error))?;
            let rival = if is_copy { other.rival } else { Some(other.path.clone()) };
            kept.rival = kept.rival.take().or(rival);
        }
        Ok(other.path)
    }

    /// Whether a file that cannot be read is a frame which is not needed, as one at t = 0 that lacks a variable is.
    pub fn is_another_frame(&self, refusal: &Refusal, files: &[File]) -> bool {
        let of_run = |file: &File| {
            Some((Numbering::of_run([&file.path, &refusal.path])?, file.reading.time))
        };
        let [(numbers, time)] = &files.iter().filter_map(of_run).collect::<Vec<_>>()[..] else {
            return false;
        };
        let stated = [*time, refusal.time];
        let is_frame = match stated {
            _ if self.options.is_ensemble || self.are_all_levels => false,
            [Some(a), Some(b)] => a != b,
            _ => !numbers[1].is_piece,
        };
        // A frame without a time cannot be nearer to --time than one that is at it.
        let is_at = |wanted: f64| {
            time.or(numbers[0].time()).is_some()
                && !is_later([Some(wanted), time.or(numbers[0].time())])
        };
        let is_needed = !self.options.time.is_some_and(is_at) && self.is_better(numbers, stated);
        is_frame && (self.are_apart_by_name || files.len() > 1) && !is_needed
    }

    /// Gives the files the times in their paths, and checks that each is the frame that was asked for.
    pub fn finish(&self, files: &mut [File], passed: &[PassedOver]) -> Result<(), String> {
        for file in files {
            let in_name = Numbering::of(&file.path).and_then(|own| own.time());
            let of_folder = Numbering::of_folder(&file.path).filter(|_| self.has_time_folders);
            file.reading.time = file.reading.time.or(in_name).or(of_folder.map(|own| own.value));
            if let Some(rival) = &file.rival {
                return Err(format!(
                    "{} and {} have one size and one time, and other values. Choose with --frame or --pattern; if they are samples, give --ensemble. {ADVICE}",
                    rival.display(),
                    file.path.display()
                ));
            }
            let Some(frame) = self.options.frame else { continue };
            let others = passed.iter().filter(|(_, reason)| *reason == Reason::AnotherFrame);
            let mut numbers = others.filter_map(|(path, _)| Numbering::of_run([&file.path, path]));
            if let Some([own, _]) = numbers.find(|[own, _]| own.frame != Some(frame)) {
                return Err(format!("--frame {frame}: {} has no such frame", own.run.display()));
            }
        }
        Ok(())
    }
}
