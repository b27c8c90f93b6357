//! Contour lines, by marching squares between the centres of a raster's pixels.

use std::collections::BTreeMap;

use crate::fields::Raster;

/// The segment between two neighbouring pixels, by their numbers.
type Edge = [usize; 2];

/// Each line as shares of the raster's width and height. A line ends where there is no value.
pub fn lines(raster: &Raster, level: f64) -> Vec<Vec<[f64; 2]>> {
    let Raster { width, values } = raster;
    let height = values.len() / width;
    // A segment has the higher values on its left, so each edge starts at most one.
    let mut next: BTreeMap<Edge, Edge> = BTreeMap::new();
    for first in
        (0..height - 1).flat_map(|row| (0..width - 1).map(move |column| row * width + column))
    {
        let corners = [first, first + 1, first + 1 + width, first + width];
        let is_above = corners.map(|pixel| values[pixel] > level);
        if is_above == [is_above[0]; 4] || corners.iter().any(|&pixel| values[pixel].is_nan()) {
            continue;
        }
        let edge = |side: usize| {
            let [a, b] = [corners[side], corners[(side + 1) % 4]];
            [a.min(b), a.max(b)]
        };
        let falls = |side: usize| is_above[side] && !is_above[(side + 1) % 4];
        let rises = |side: usize| !is_above[side] && is_above[(side + 1) % 4];
        // At a saddle, the mean decides which corners are joined.
        let joins_high = corners.iter().map(|&pixel| values[pixel]).sum::<f64>() > 4.0 * level;
        let turns = if joins_high { [1, 2, 3] } else { [3, 2, 1] };
        for side in (0..4).filter(|&side| falls(side)) {
            let end = turns.into_iter().map(|turn| (side + turn) % 4).find(|&own| rises(own));
            next.extend(end.map(|end| (edge(side), edge(end))));
        }
    }
    let point = |[a, b]: Edge| {
        let share = (level - values[a]) / (values[b] - values[a]);
        let between = |from: usize, to: usize| from as f64 + 0.5 + share * (to - from) as f64;
        [
            between(a % width, b % width) / *width as f64,
            between(a / width, b / width) / height as f64,
        ]
    };
    // Open lines are followed from their start, and what then remains is closed.
    let mut ends: Vec<Edge> = next.values().copied().collect();
    ends.sort_unstable();
    let (open, others): (Vec<Edge>, Vec<Edge>) =
        next.keys().partition(|edge| ends.binary_search(edge).is_err());
    let follow = |start: Edge| {
        let edges = std::iter::successors(Some(start), |edge| next.remove(edge));
        Some(edges.map(point).collect::<Vec<_>>()).filter(|line| line.len() > 1)
    };
    open.into_iter().chain(others).filter_map(follow).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn raster(field: impl Fn(f64, f64) -> f64) -> Raster {
        let centre = |pixel: usize, count: usize| (pixel as f64 + 0.5) / count as f64;
        let values = (0..60 * 40).map(|own| field(centre(own % 60, 60), centre(own / 60, 40)));
        Raster { width: 60, values: values.collect() }
    }

    #[test]
    fn a_cone_has_one_closed_circle_and_a_ramp_one_straight_line() {
        let radius = |x: f64, y: f64| (x - 0.45).hypot(y - 0.6);
        let [circle] = &lines(&raster(radius), 0.3)[..] else { panic!("there is one line") };
        assert_eq!(circle.first(), circle.last());
        assert!(
            circle.len() > 100 && circle.iter().all(|&[x, y]| (radius(x, y) - 0.3).abs() < 1e-3)
        );

        let [line] = &lines(&raster(|x, y| x + 2.0 * y), 1.23)[..] else {
            panic!("there is one line")
        };
        assert!(line.len() > 60 && line.iter().all(|[x, y]| (x + 2.0 * y - 1.23).abs() < 1e-12));
    }

    #[test]
    fn the_branches_at_a_saddle_keep_apart_and_a_hole_cuts_a_line() {
        for level in [1e-5, -1e-5] {
            let branches = lines(&raster(|x, y| (x - 0.5) * (y - 0.5)), level);
            assert_eq!(branches.len(), 2);
            let keeps_its_side =
                |line: &Vec<[f64; 2]>| line.iter().all(|own| (own[0] > 0.5) == (line[0][0] > 0.5));
            assert!(branches.iter().all(keeps_its_side));
        }
        let with_hole = raster(|x, y| if (0.4..0.6).contains(&x) { f64::NAN } else { y });
        assert_eq!(lines(&with_hole, 0.31).len(), 2);
    }
}
