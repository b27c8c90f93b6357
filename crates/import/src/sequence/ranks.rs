//! Files that differ in one number of their paths, and are the pieces of one mesh.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::source::{OpenFile, Parts};
use crate::interpret::own_times::SAME_TIME;
use crate::names::is_piece;
use crate::reading::{AxisReading, Reading};

/// Of a mesh's width. The centroids of two meshes of one domain lie nearer.
const APART: f64 = 0.1;

/// Text and digits in turn.
fn runs(path: &Path) -> Vec<String> {
    let text = path.to_string_lossy();
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| String::from_utf8_lossy(run).into_owned()).collect()
}

fn is_number(run: &str) -> bool {
    run.starts_with(|c: char| c.is_ascii_digit())
}

/// The number in a kind of path that counts the ranks.
pub struct RankNumber {
    /// The runs of one such path…
    example: Vec<String>,
    /// …and which of them it is.
    place: usize,
}

impl RankNumber {
    /// If the two files are pieces of one mesh.
    pub fn of(paths: [&Path; 2], readings: [&Reading; 2]) -> Option<Self> {
        let [example, other] = paths.map(runs);
        let differing: Vec<usize> =
            (0..example.len()).filter(|&place| other.get(place) != Some(&example[place])).collect();
        let [place] = differing[..] else { return None };
        let number = Self { example, place };
        let [a, b] = readings;
        let is_later = a.time.zip(b.time).is_some_and(|(a, b)| (a - b).abs() > SAME_TIME * a.abs());
        let is_named_so = place > 0 && is_piece(&number.example[place - 1]);
        let has_cells = a.cells.is_some() || b.cells.is_some();
        let are_pieces = lie_apart(a, b) || (is_named_so && has_cells);
        (number.fits(&other) && !is_later && are_pieces).then_some(number)
    }

    fn fits(&self, runs: &[String]) -> bool {
        let is_alike = |(a, b): (&String, &String)| a == b || (is_number(a) && is_number(b));
        runs.len() == self.example.len() && runs.iter().zip(&self.example).all(is_alike)
    }

    /// Each group takes the place of its first file.
    pub fn grouped(&self, sources: Vec<OpenFile>) -> Vec<OpenFile> {
        let mut groups: Vec<(PathBuf, Vec<OpenFile>)> = Vec::new();
        let mut places = HashMap::new();
        for source in sources {
            let runs = runs(&source.path);
            let path = if self.fits(&runs) { self.with(runs, "*") } else { source.path.clone() };
            let place = *places.entry(path.clone()).or_insert(groups.len());
            if place == groups.len() {
                groups.push((path, Vec::new()));
            }
            groups[place].1.push(source);
        }
        let source = |(path, mut ranks): (PathBuf, Vec<OpenFile>)| match ranks.len() {
            1 => ranks.remove(0),
            _ => {
                let missing = self.missing(&ranks);
                OpenFile { path, parts: Parts::Ranks(ranks, missing) }
            }
        };
        groups.into_iter().map(source).collect()
    }

    fn with(&self, mut runs: Vec<String>, number: &str) -> PathBuf {
        runs[self.place] = number.into();
        runs.concat().into()
    }

    /// The first that is left out of numbers which mostly count up. Others may be offsets.
    fn missing(&self, ranks: &[OpenFile]) -> Option<PathBuf> {
        let first = runs(&ranks[0].path);
        let number = |rank: &OpenFile| runs(&rank.path)[self.place].parse().ok();
        let mut numbers: Vec<usize> = ranks.iter().map(number).collect::<Option<_>>()?;
        numbers.sort_unstable();
        let [before, _] = numbers.array_windows().find(|[a, b]| b - a > 1)?;
        let digits = first[self.place].len();
        let counts_up = numbers[0] <= 1 && numbers[numbers.len() - 1] <= numbers.len() + 1;
        counts_up.then(|| self.with(first, &format!("{:0digits$}", before + 1)))
    }
}

fn lie_apart(a: &Reading, b: &Reading) -> bool {
    if let (Some(a), Some(b)) = (&a.cells, &b.cells) {
        let is_far = |axis: usize| {
            (a.centroid[axis] - b.centroid[axis]).abs() > APART * a.bounds.width(axis)
        };
        return (0..a.dims).any(is_far);
    }
    let is_apart =
        |(a, b): (&AxisReading, &AxisReading)| match (a.positions.span(), b.positions.span()) {
            (Some([low, high]), Some([start, end])) => {
                !(low..=high).contains(&(0.5 * (start + end)))
                    && !(start..=end).contains(&(0.5 * (low + high)))
            }
            _ => false,
        };
    // The slices of two meshes lie in other cells, and so a little apart.
    let is_across_slices = |(own, other): &(&AxisReading, &AxisReading)| {
        own.count == 1 && other.count == 1 && a.sizes() != b.sizes()
    };
    a.axes.iter().zip(&b.axes).filter(|both| !is_across_slices(both)).any(is_apart)
}
