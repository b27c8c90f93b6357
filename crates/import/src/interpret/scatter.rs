//! Puts values that each come with their coordinates, in any order, onto a mesh.

use std::collections::HashSet;

use kconv_core::mesh::AXIS_NAMES;
use kconv_settings::rounding::Rounding;
use kconv_text::significant;
use ndarray::{CowArray, Ix1};

use crate::contents::{LineNumbers, Values};
use crate::reading::Field;

/// Of the widest gap. Positions that lie further apart are two, however few their digits.
const MOST_SLACK: f64 = 0.1;

/// A walk over any number of axes is slow.
fn line(values: &Values) -> CowArray<'_, f64, Ix1> {
    values.view().into_dimensionality().map_or_else(|_| values.flatten(), CowArray::from)
}

/// The distinct values of a coordinate, rising. Those within `slack`, or the rounding of double precision, are one.
pub fn distinct(values: &Values, slack: f64) -> Vec<f64> {
    let mut seen = HashSet::new();
    let mut last = f64::NAN;
    let mut sorted = Vec::new();
    // In a tensor product most values repeat the one before, or follow it as they did the first time.
    let mut expected = 0;
    for &value in &line(values) {
        if sorted.get(expected) == Some(&value) {
            expected += 1;
        } else if sorted.first() == Some(&value) {
            expected = 1;
        } else if value != last && seen.insert(value.to_bits()) {
            sorted.push(value);
        }
        last = value;
    }
    sorted.sort_by(f64::total_cmp);
    let widest_gap = sorted.array_windows().map(|[low, high]| high - low).fold(0.0, f64::max);
    let slack = slack.min(MOST_SLACK * widest_gap).max(1e-6 * widest_gap);
    sorted.dedup_by(|next, kept| *next - *kept <= slack);
    sorted
}

/// How far two prints of one position may differ: in their last digit, or by a few operations in single precision.
fn last_digits(positions: &[f64]) -> f64 {
    let largest = positions.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
    let printed =
        Rounding::of_printed(positions.iter().copied().step_by(positions.len() / 500 + 1));
    (4.5 * printed.at(largest)).max(8.0 * f64::from(f32::EPSILON) * largest)
}

/// Which row gives each cell.
pub struct Scatter {
    /// For x, y and z; empty for an axis without a coordinate.
    pub points: [Vec<f64>; 3],
    rows: Vec<u32>,
}

const NO_ROW: u32 = u32::MAX;

impl Scatter {
    /// Each coordinate comes with its axis.
    pub fn new(
        coordinates: &[(usize, Values)],
        lines: Option<&LineNumbers>,
    ) -> Result<Self, String> {
        let count = coordinates[0].1.len();
        let mut points = <[Vec<f64>; 3]>::default();
        for (axis, values) in coordinates {
            if !line(values).iter().all(|value| value.is_finite()) {
                return Err(format!(
                    "a coordinate along {} is not a finite number",
                    AXIS_NAMES[*axis]
                ));
            }
            points[*axis] = distinct(values, 0.0);
        }
        let cells = |points: &[Vec<f64>; 3]| {
            points.iter().map(|own| own.len().max(1) as f64).product::<f64>()
        };
        if cells(&points) > count as f64 {
            let mut merged = points.clone();
            for (axis, values) in coordinates {
                merged[*axis] = distinct(values, last_digits(&points[*axis]));
            }
            if cells(&merged) >= count as f64 {
                points = merged;
            }
        }
        let sizes = points.each_ref().map(|points| points.len().max(1));
        let total = sizes.iter().try_fold(1_usize, |total, &size| total.checked_mul(size));
        let total = total.filter(|&total| total <= 2 * count && count < NO_ROW as usize);
        let total = total.ok_or(
            "the coordinates do not form a rectangular mesh, and kconv reads only tensor products",
        )?;
        let strides = [1, sizes[0], sizes[0] * sizes[1]];
        let point = |cell: usize| {
            let coordinate = |&(axis, _): &(usize, _)| {
                format!(
                    "{} = {}",
                    AXIS_NAMES[axis],
                    significant(points[axis][cell / strides[axis] % sizes[axis]], 6)
                )
            };
            coordinates.iter().map(coordinate).collect::<Vec<_>>().join(", ")
        };
        let mut rows = vec![NO_ROW; total];
        let mut columns =
            Vec::from_iter(coordinates.iter().map(|(axis, values)| (*axis, line(values), 0)));
        for row in 0..count {
            let mut cell = 0;
            for (axis, values, place) in &mut columns {
                let (value, points) =
                    (values.get(row).copied().unwrap_or_default(), &points[*axis]);
                // Most rows have the point of the one before, or the next.
                let near =
                    [*place, *place + 1].into_iter().find(|&own| points.get(own) == Some(&value));
                *place =
                    near.unwrap_or_else(|| points.partition_point(|&point| point <= value) - 1);
                cell += *place * strides[*axis];
            }
            let earlier = std::mem::replace(&mut rows[cell], row as u32);
            if earlier != NO_ROW {
                let (kind, [a, b]) = match lines {
                    Some(lines) => ("lines", [earlier as usize, row].map(|row| lines.of(row))),
                    None => ("entries", [earlier as usize, row]),
                };
                return Err(format!(
                    "{kind} {a} and {b} both give the cell at {}. If a coordinate is missing, name all with --coordinates; if these are frames that blank lines divide, choose one with --frame",
                    point(cell)
                ));
            }
        }
        match rows.iter().position(|&row| row == NO_ROW) {
            Some(cell) => Err(format!(
                "a cell is missing: there is no row for {}. kconv reads only whole tensor-product meshes",
                point(cell)
            )),
            None => Ok(Self { points, rows }),
        }
    }

    pub fn gather(&self, column: Values) -> Result<Field, String> {
        let [nx, ny, nz] = self.points.each_ref().map(|points| points.len().max(1));
        let column = column.into_dimensionality::<Ix1>().map_err(|error| error.to_string())?;
        if column.len() != self.rows.len() {
            return Err("the variables differ in length from the coordinates".into());
        }
        // Rows that are in order need no copy.
        let values = if self.rows.is_sorted() {
            column
        } else {
            self.rows.iter().map(|&row| column[row as usize]).collect()
        };
        values.into_shape_clone([nz, ny, nx]).map_err(|error| error.to_string())
    }
}
