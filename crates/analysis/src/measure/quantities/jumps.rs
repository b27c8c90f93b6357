//! Whether an extremum lies beside a jump. A scheme overshoots there by about the same on every mesh,
//! so no comparison of levels can see that error.

use kconv_core::mesh::Mesh;
use kconv_core::parallel;
use kconv_store::Result;

use crate::measure::power_law::nearest_octave;
use crate::quantities::Sizes;

/// Of the whole range: the values that count as near the extremum.
const NEAR: f64 = 0.25;
/// The steps of a smooth field fall at the order 1, those of a smeared contact at ½ or less.
const SMOOTH: f64 = 0.75;

/// The largest step between two neighbouring cells, of which one is near the `extreme` end of the
/// range. `line` gives a row's values, with NaN for the cells that do not count.
pub fn steepness(
    mesh: &Mesh,
    [extreme, other_end]: [f64; 2],
    line: impl Fn(usize) -> Result<Vec<f64>> + Sync,
) -> Result<f64> {
    let is_near = |value: f64| (value - extreme).abs() <= NEAR * (other_end - extreme).abs();
    let steepest = |these: &[f64], next: &[f64]| {
        let pairs = these.iter().zip(next).filter(|(a, b)| is_near(**a) || is_near(**b));
        pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    };
    let of_row = |row: usize| {
        let own = line(row)?;
        let above = [
            (!(row + 1).is_multiple_of(mesh.cells(1))).then_some(row + 1),
            Some(row + mesh.cells(1)).filter(|&above| above < mesh.row_count()),
        ];
        let mut others = above.into_iter().flatten();
        others.try_fold(steepest(&own, &own[1..]), |most, other| {
            Ok(most.max(steepest(&own, &line(other)?)))
        })
    };
    let rows: Vec<Result<f64>> = parallel::map(0..mesh.row_count(), of_row);
    rows.into_iter().try_fold(0.0_f64, |most, own| Ok(most.max(own?)))
}

/// Whether that step stays on this level, where a smooth field's would shrink with h.
pub fn is_beside_a_jump(sizes: &Sizes, steepness: &[f64], level: usize, rounding: f64) -> bool {
    // Only a finer mesh tells, and a parameter may be refined on one.
    let widths: Vec<f64> = sizes.ks.iter().map(|k| k.recip()).collect();
    let hs = if sizes.given.is_some() { &widths } else { &sizes.hs };
    let ks: Vec<f64> = hs.iter().map(|h| h.recip()).collect();
    nearest_octave(&ks, level).filter(|&before| ks[before] < ks[level]).is_some_and(|before| {
        let if_smooth = steepness[before] * (hs[level] / hs[before]).powf(SMOOTH);
        steepness[level] > if_smooth.max(100.0 * rounding)
    })
}
