//! What the files must have in common to be a mesh sequence.

use kconv_text::significant;

use super::gather::File;
use super::sizes::ADVICE;
use crate::interpret::own_times::SAME_TIME;
use crate::names::natural_key;
use crate::options::Options;

/// How far a frame may be from `--time`.
pub const NEAR_TIME: f64 = 1e-3;

fn labelled(file: &File) -> String {
    format!("{} ({})", file.path.display(), file.reading.size_label())
}

/// Returns a warning if `--time` lets differing times pass.
pub fn times(files: &[File], options: &Options) -> Result<Option<String>, String> {
    let timed: Vec<_> =
        files.iter().filter_map(|file| Some((file.path.display(), file.reading.time?))).collect();
    if let Some(wanted) = options.time {
        if timed.is_empty() {
            return Err("--time: the files state no time; give --frame".into());
        } else if let Some((path, time)) =
            timed.iter().find(|(_, time)| (time - wanted).abs() > NEAR_TIME * wanted.abs())
        {
            return Err(format!(
                "--time {wanted}: the nearest frame of {path} is at t = {}",
                significant(*time, 8)
            ));
        }
    }
    let differs =
        |[a, b]: &&[(_, f64); 2]| (a.1 - b.1).abs() > SAME_TIME * a.1.abs().max(b.1.abs());
    let Some([(a, first), (b, second)]) =
        timed.array_windows().find(differs).filter(|_| !options.is_steady)
    else {
        return Ok(None);
    };
    let fact = format!(
        "{a} is at t = {} and {b} at t = {}",
        significant(*first, 8),
        significant(*second, 8)
    );
    match options.time {
        Some(_) => Ok(Some(format!("{fact}, which adds to their difference."))),
        None => Err(format!(
            "{fact}; the levels must be at one time. Choose it with --time or --frame; if each run ended in its steady state, give --steady"
        )),
    }
}

/// The axes along which any file has more than one cell.
pub fn axes(files: &[File]) -> Result<Vec<usize>, String> {
    let mut axes: Vec<usize> =
        (0..3).filter(|&axis| files.iter().any(|file| file.reading.axes[axis].count > 1)).collect();
    if axes.is_empty() {
        axes.push(0);
    }
    let lacks_one = |file: &&File| axes.iter().any(|&axis| !file.reading.axes[axis].is_present);
    match (files.iter().find(lacks_one), files.iter().find(|file| !lacks_one(file))) {
        (None, _) => Ok(axes),
        (Some(flat), other) => Err(format!(
            "{} and {} differ in dimension; choose the levels with --pattern",
            labelled(flat),
            labelled(other.unwrap_or(&files[files.len() - 1]))
        )),
    }
}

/// Returns the first of `axes` along which every level is finer than the one before.
pub fn refined_axis(files: &[File], axes: &[usize], options: &Options) -> Result<usize, String> {
    for (index, [coarse, fine]) in files.array_windows().enumerate() {
        let both = format!("{} and {}", labelled(coarse), labelled(fine));
        let is_chosen_reference = options.reference.is_some() && index + 2 == files.len();
        if coarse.reading.count() > fine.reading.count() {
            return Err(format!("{both}: the reference is coarser than this level"));
        } else if coarse.reading.count() == fine.reading.count() && !is_chosen_reference {
            return Err(format!(
                "{both} have the same size; keep one file for each mesh, choose with --pattern, or name one as --reference. For samples, give --ensemble. {ADVICE}"
            ));
        }
    }
    let levels = &files[..files.len() - 1];
    let rises = |among: &[File], axis: usize| {
        among.is_sorted_by(|a, b| a.reading.axes[axis].count < b.reading.axes[axis].count)
    };
    let rising_axis = |among: &[File]| axes.iter().copied().find(|&axis| rises(among, axis));
    // A single level rises along any axis, so the reference helps to choose.
    let found = if levels.len() == 1 {
        rising_axis(files).or(rising_axis(levels))
    } else {
        rising_axis(levels)
    };
    found.ok_or_else(|| {
        let sizes: Vec<_> = levels.iter().map(labelled).collect();
        format!(
            "no axis is refined from each mesh to the next: {}. Choose the levels with --pattern",
            sizes.join(", ")
        )
    })
}

/// Every level must have the same samples. Returns a warning if their names do not pair them.
pub fn samples(files: &[File]) -> Result<Option<String>, String> {
    if let Some([a, b]) = files.array_windows().find(|[a, b]| a.samples.len() != b.samples.len()) {
        let [first, second] =
            [a, b].map(|file| format!("{} like {}", file.samples.len(), labelled(file)));
        return Err(format!(
            "every level of an ensemble needs the same number of samples, but there are {first} and {second}"
        ));
    }
    // For each sample, the numbers in its path that tell it from the level's others.
    let numbers = |file: &File| {
        let keys: Vec<Vec<u128>> = file
            .samples
            .iter()
            .map(|path| {
                natural_key(&path.to_string_lossy()).into_iter().map(|part| part.1).collect()
            })
            .collect();
        let varying: Vec<usize> = (0..keys[0].len())
            .filter(|&place| keys.iter().any(|key| key.get(place) != keys[0].get(place)))
            .collect();
        keys.iter()
            .map(|key| varying.iter().map(|&place| key.get(place).copied()).collect::<Vec<_>>())
            .collect::<Vec<_>>()
    };
    Ok(files.array_windows().find(|[a, b]| numbers(a) != numbers(b)).map(|[a, b]| {
        format!(
            "the samples like {} and those like {} have other numbers in their names. They are paired in order; if they are different draws, only the statistics mean anything, and their sampling errors are rough.",
            labelled(a),
            labelled(b)
        )
    }))
}
