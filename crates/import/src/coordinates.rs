//! From the coordinates of cell centres to cell edges.

use kconv_core::mesh::{AXIS_NAMES, uniform_edges};
use kconv_core::text::significant;

use crate::options::Options;

/// The axis that a column or an array of this name is the coordinate of.
pub fn axis_named(name: &str) -> Option<usize> {
    let name = name.to_lowercase().replace(['_', '-', ' '], "");
    let endings = ["", "c", "center", "centre", "centers", "centres", "coord", "edges"];
    (0..3).find(|&axis| {
        name == format!("x{}", axis + 1)
            || name.strip_prefix(AXIS_NAMES[axis]).is_some_and(|rest| endings.contains(&rest))
    })
}

/// The distinct values of a coordinate column, rising. Values that differ by rounding are one.
pub fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_by(f64::total_cmp);
    let widest_gap = sorted.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    sorted.dedup_by(|next, kept| *next - *kept <= 1e-6 * widest_gap);
    sorted
}

/// `centres` rise.
pub fn edges_from_centres(
    centres: &[f64],
    axis: usize,
    options: &Options,
) -> Result<Vec<f64>, String> {
    let (name, count, domain) = (
        AXIS_NAMES[axis],
        centres.len(),
        options.domain.as_ref().and_then(|domain| domain.get(axis)),
    );
    let (first, last) = (centres[0], centres[count - 1]);
    if count == 1 {
        return domain.map(|ends| ends.to_vec()).ok_or(format!(
            "a single {name} value does not say how wide the cells are; give --domain"
        ));
    }
    let (gaps, mean_gap): (Vec<f64>, _) = (
        centres.windows(2).map(|pair| pair[1] - pair[0]).collect(),
        (last - first) / (count - 1) as f64,
    );
    let halfway = |[low, high]: [f64; 2]| {
        [low]
            .into_iter()
            .chain(centres.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])))
            .chain([high])
            .collect()
    };
    // Points that reach both ends of the domain are nodes, with half a cell at each end.
    if let Some(&ends) = domain.filter(|[low, high]| {
        (first - low).abs() < 0.01 * gaps[0] && (last - high).abs() < 0.01 * gaps[count - 2]
    }) {
        return Ok(halfway(ends));
    }
    // The slack allows for coordinates that are printed with few digits.
    let slack = (0.1 * mean_gap).min(1e-3 * (last - first));
    if centres
        .iter()
        .enumerate()
        .all(|(index, centre)| (centre - first - index as f64 * mean_gap).abs() <= slack)
    {
        return Ok(uniform_edges([first - 0.5 * mean_gap, last + 0.5 * mean_gap], count));
    }
    let smallest = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    let multiples = || gaps.iter().map(|gap| gap / smallest);
    let is_uniform_with_holes = multiples()
        .all(|multiple| (multiple - multiple.round()).abs() < 0.1)
        && 2 * multiples().filter(|&multiple| multiple < 1.5).count() > gaps.len();
    if is_uniform_with_holes && let Some(index) = multiples().position(|multiple| multiple > 1.5) {
        return Err(format!(
            "a cell is missing: there is no row for {name} = {}",
            significant(centres[index] + smallest, 6)
        ));
    }

    let Some(&[low, high]) = domain else {
        return Err(format!(
            "the cells along {name} are graded, so their centres do not say where the domain ends; give --domain"
        ));
    };
    if !(low < first && last < high) {
        return Err(format!("the {name} coordinates reach outside --domain"));
    }
    // On a graded mesh each centre mirrors one edge onto the next, so the first edge fixes them all.
    let mut edges = vec![low];
    centres.iter().for_each(|centre| edges.push(2.0 * centre - edges[edges.len() - 1]));
    let fits = edges.windows(2).all(|pair| pair[0] < pair[1])
        && (edges[count] - high).abs() < 0.01 * gaps[count - 2];
    if !fits && (first - low > gaps[0] || high - last > gaps[count - 2]) {
        return Err(format!("the {name} coordinates do not fill --domain; is the file truncated?"));
    }
    Ok(if fits { edges } else { halfway([low, high]) })
}
