//! Along one axis: the weights that turn one mesh's numbers into another's.
//!
//! Point values are interpolated by Lagrange's polynomial through the nearest ones. Of cell averages the
//! running sum S(x) = ∫ u dx is known at the edges, and is interpolated in the same way.

use kconv_core::mesh::Mesh;
use kconv_sampling::quadrature::gauss;

/// The points of the polynomial, and of a rougher one that shows how sure the result is.
pub const STENCILS: [usize; 2] = [8, 6];
/// Of a cell's width. A file's coordinates may have six digits.
const SAME_PLACE: f64 = 1e-4;

/// A number of the source, and its weight.
type Share = (usize, f64);

#[derive(Clone, Copy)]
pub enum Along<'a> {
    /// Averages between these edges.
    Cells(&'a [f64]),
    Points(&'a [f64]),
}

/// Some shares for each number of the target.
#[derive(PartialEq)]
pub struct Weights {
    pub shares: Vec<Share>,
    starts: Vec<usize>,
}

impl<S: IntoIterator<Item = Share>> FromIterator<S> for Weights {
    fn from_iter<I: IntoIterator<Item = S>>(each: I) -> Self {
        let mut weights = Self { shares: Vec::new(), starts: vec![0] };
        for shares in each {
            weights.shares.extend(shares);
            weights.starts.push(weights.shares.len());
        }
        weights
    }
}

impl Weights {
    /// Of a piecewise constant.
    pub fn by_overlap(source: &Mesh, axis: usize, intervals: &[[f64; 2]]) -> Self {
        let edges = source.edges(axis);
        let shares = |&[low, high]: &[f64; 2]| {
            let first = source.cell_at(axis, low);
            let cells = (first..source.cells(axis)).take_while(move |&cell| edges[cell] < high);
            let lengths =
                cells.map(move |cell| (cell, high.min(edges[cell + 1]) - low.max(edges[cell])));
            let lengths = lengths.filter(|&(_, length)| length > 0.0);
            let covered: f64 = lengths.clone().map(|(_, length)| length).sum();
            let nearest = (covered == 0.0).then_some((first, 1.0));
            lengths.map(move |(cell, length)| (cell, length / covered)).chain(nearest)
        };
        intervals.iter().map(shares).collect()
    }

    /// Where the target's edges or points are the source's too, nothing is interpolated.
    pub fn between(source: Along, target: Along, stencil: usize) -> Self {
        let (Along::Cells(knots) | Along::Points(knots)) = source;
        let line = Line { knots, stencil };
        match (source, target) {
            (Along::Points(_), Along::Points(points)) => {
                points.iter().map(|&x| line.value(x)).collect()
            }
            (Along::Cells(_), Along::Points(points)) => {
                points.iter().map(|&x| line.slope_of_sum(x)).collect()
            }
            (Along::Points(_), Along::Cells(edges)) => {
                edges.array_windows().map(|&own| line.mean(own)).collect()
            }
            (Along::Cells(_), Along::Cells(edges)) => {
                edges.array_windows().map(|&own| line.rise_of_sum(own)).collect()
            }
        }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn of(&self, number: usize) -> &[Share] {
        &self.shares[self.starts[number]..self.starts[number + 1]]
    }
}

/// The source's points, or its edges.
struct Line<'a> {
    knots: &'a [f64],
    stencil: usize,
}

impl Line<'_> {
    /// The knot that starts the gap in which x lies, or the nearest gap.
    fn gap(&self, x: f64) -> usize {
        self.knots.partition_point(|&knot| knot <= x).min(self.knots.len() - 1).max(1) - 1
    }

    fn knot_at(&self, x: f64) -> Option<usize> {
        let gap = self.gap(x);
        let Some(next) = self.knots.get(gap + 1) else { return Some(0) };
        (gap..=gap + 1)
            .find(|&knot| (self.knots[knot] - x).abs() <= SAME_PLACE * (next - self.knots[gap]))
    }

    fn around(&self, x: f64) -> std::ops::Range<usize> {
        let count = self.stencil.min(self.knots.len());
        let first = (self.gap(x) + 1).saturating_sub(count / 2).min(self.knots.len() - count);
        first..first + count
    }

    /// Lₘ(x) and Lₘ′(x), for each knot m around x.
    fn lagrange(&self, x: f64) -> impl Iterator<Item = (usize, [f64; 2])> {
        let around = self.around(x);
        around.clone().map(move |m| {
            let factor = |[value, slope]: [f64; 2], n: usize| {
                let distance = self.knots[m] - self.knots[n];
                let linear = (x - self.knots[n]) / distance;
                [value * linear, slope * linear + value / distance]
            };
            (m, around.clone().filter(|&n| n != m).fold([1.0, 0.0], factor))
        })
    }

    fn value(&self, x: f64) -> Vec<Share> {
        match self.knot_at(x) {
            Some(knot) => vec![(knot, 1.0)],
            None => self.lagrange(x).map(|(m, [value, _])| (m, value)).collect(),
        }
    }

    /// Of the values' polynomials, over an interval.
    fn mean(&self, [low, high]: [f64; 2]) -> Vec<Share> {
        let inner = self.knots[self.gap(low)..].iter().copied().take_while(|&knot| knot < high);
        let breaks: Vec<f64> =
            [low].into_iter().chain(inner.filter(|&knot| knot > low)).chain([high]).collect();
        let rule = gauss(self.stencil / 2);
        let mut shares = Vec::new();
        for &part @ [from, to] in breaks.array_windows() {
            for node in &rule {
                let weight = node.weight * (to - from) / (high - low);
                shares.extend(
                    self.lagrange(node.within(part)).map(|(m, [value, _])| (m, weight * value)),
                );
            }
        }
        merged(shares)
    }

    /// Σ cₘ (Sₘ − S_from) as weights of the averages, for these knots m and their cₘ.
    fn of_sums(&self, from: usize, terms: impl Iterator<Item = Share>) -> Vec<Share> {
        let of_term = |(m, c): Share| {
            let sign = if m > from { c } else { -c };
            (m.min(from)..m.max(from))
                .map(move |cell| (cell, sign * (self.knots[cell + 1] - self.knots[cell])))
        };
        terms.flat_map(of_term).collect()
    }

    /// S′(x).
    fn slope_of_sum(&self, x: f64) -> Vec<Share> {
        merged(self.of_sums(self.gap(x), self.lagrange(x).map(|(m, [_, slope])| (m, slope))))
    }

    /// (S(high) − S(low))/(high − low).
    fn rise_of_sum(&self, ends: [f64; 2]) -> Vec<Share> {
        let [low, high] = ends.map(|x| self.value(x));
        let [start, end] = ends.map(|x| self.knot_at(x).unwrap_or(self.gap(x)));
        let mut shares =
            self.of_sums(start, low.into_iter().map(|(m, c)| (m, -c)).chain([(end, 1.0)]));
        shares.extend(self.of_sums(end, high.into_iter()));
        let length: f64 = shares.iter().map(|(_, length)| length).sum();
        merged(shares).into_iter().map(|(cell, own)| (cell, own / length)).collect()
    }
}

/// With each number once.
fn merged(mut shares: Vec<Share>) -> Vec<Share> {
    shares.sort_by_key(|&(number, _)| number);
    shares.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
        later.0 == kept.0
    });
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(along: Along) -> Vec<f64> {
        let sum = |x: f64| x.powi(7) - x * x;
        match along {
            Along::Cells(edges) => {
                edges.array_windows().map(|&[a, b]| (sum(b) - sum(a)) / (b - a)).collect()
            }
            Along::Points(points) => points.iter().map(|x| 7.0 * x.powi(6) - 2.0 * x).collect(),
        }
    }

    #[test]
    fn a_polynomial_passes_exactly_between_averages_and_points_of_any_meshes() {
        let graded = |count: usize, power: f64| {
            Vec::from_iter((0..=count).map(|i| (i as f64 / count as f64).powf(power)))
        };
        for (fine, coarse) in [(graded(23, 1.5), graded(9, 1.0)), (graded(20, 1.0), graded(5, 1.0))]
        {
            for source in [Along::Cells(&fine), Along::Points(&fine)] {
                for target in [Along::Cells(&coarse), Along::Points(&coarse)] {
                    let (known, weights) =
                        (numbers(source), Weights::between(source, target, STENCILS[0]));
                    for (number, expected) in numbers(target).into_iter().enumerate() {
                        let found: f64 =
                            weights.of(number).iter().map(|&(own, w)| w * known[own]).sum();
                        assert!((found - expected).abs() < 1e-11, "{found} for {expected}");
                    }
                }
            }
        }
    }
}
