//! From the positions of the values along one axis to cell edges.

use kconv_core::mesh::uniform_edges;
use kconv_text::significant;

use crate::interpret::spacing::{is_even, is_gently_graded, mean_gap};
use crate::options::Centring;

/// Each point's cell reaches halfway to its neighbours, or to an end.
fn halfway(points: &[f64], [low, high]: [f64; 2]) -> Vec<f64> {
    let inner = points.array_windows().map(|[a, b]| 0.5 * (a + b));
    [low].into_iter().chain(inner).chain([high]).collect()
}

/// Of evenly spaced values over a domain. None for the centres of cells.
pub fn even_nodes(count: usize, centring: Centring, extent: [f64; 2]) -> Option<Vec<f64>> {
    match centring {
        Centring::Cells => None,
        Centring::Nodes => Some(uniform_edges(extent, count - 1)),
        Centring::PeriodicNodes => Some(uniform_edges(extent, count)[..count].into()),
        Centring::UpperNodes => Some(uniform_edges(extent, count)[1..].into()),
    }
}

/// For such values. A periodic node's far half goes to its neighbour.
pub fn even_edges(count: usize, centring: Centring, extent: [f64; 2]) -> Vec<f64> {
    even_nodes(count, centring, extent)
        .map_or_else(|| uniform_edges(extent, count), |nodes| halfway(&nodes, extent))
}

/// The cells along one axis, before their ends are fitted to the domain.
pub enum Cells {
    Even([f64; 2]),
    Uneven(Vec<f64>),
}

impl Cells {
    pub fn extent(&self) -> [f64; 2] {
        match self {
            Self::Even(extent) => *extent,
            Self::Uneven(edges) => [edges[0], edges[edges.len() - 1]],
        }
    }

    pub fn between(edges: &[f64]) -> Self {
        let ends = [edges[0], edges[edges.len() - 1]];
        // Single precision, or six printed digits.
        let slack = (5e-6 * ends[0].abs().max(ends[1].abs())).min(0.1 * mean_gap(edges));
        if is_even(edges, slack) { Self::Even(ends) } else { Self::Uneven(edges.into()) }
    }

    /// `points` rise, and `name` is their axis's.
    pub fn around(
        points: &[f64],
        centring: Centring,
        domain: Option<[f64; 2]>,
        name: &str,
    ) -> Result<Self, String> {
        let &[first, .., last] = points else {
            return domain.map(Self::Even).ok_or(format!(
                "a single {name} value does not say how wide the cells are; give --domain"
            ));
        };
        let gap = mean_gap(points);
        // The slack allows for coordinates that are printed with few digits.
        let is_graded = centring == Centring::Nodes && is_gently_graded(points);
        if is_even(points, (0.1 * gap).min(1e-3 * (last - first))) && !is_graded {
            let [before, after] = match centring {
                Centring::Cells => [0.5, 0.5],
                Centring::Nodes => [0.0, 0.0],
                Centring::PeriodicNodes => [0.0, 1.0],
                Centring::UpperNodes => [1.0, 0.0],
            };
            return Ok(Self::Even([first - before * gap, last + after * gap]));
        }
        let gaps: Vec<f64> = points.array_windows().map(|[a, b]| b - a).collect();
        if let Some(missing) = hole(points, &gaps) {
            return Err(format!(
                "a cell is missing: there is no row for {name} = {}",
                significant(missing, 6)
            ));
        }
        match (centring, domain) {
            (Centring::Nodes, _) => Ok(Self::Uneven(halfway(points, [first, last]))),
            (Centring::Cells, Some(domain)) => {
                graded(points, &gaps, domain, name).map(Self::Uneven)
            }
            (Centring::Cells, None) => Err(format!(
                "the cells along {name} are graded, so their centres do not say where the domain ends; give --domain"
            )),
            _ => Err(format!("periodic nodes along {name} must be evenly spaced")),
        }
    }
}

/// The first point that an otherwise even axis lacks.
fn hole(points: &[f64], gaps: &[f64]) -> Option<f64> {
    let smallest = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    let multiples = || gaps.iter().map(|gap| gap / smallest);
    let is_even_with_holes = multiples().all(|multiple| (multiple - multiple.round()).abs() < 0.1)
        && 2 * multiples().filter(|&multiple| multiple < 1.5).count() > gaps.len();
    let index = multiples().position(|multiple| multiple > 1.5)?;
    is_even_with_holes.then(|| points[index] + smallest)
}

fn graded(
    centres: &[f64],
    gaps: &[f64],
    [low, high]: [f64; 2],
    name: &str,
) -> Result<Vec<f64>, String> {
    let first = centres[0];
    let last = centres[centres.len() - 1];
    let last_gap = gaps[gaps.len() - 1];
    if !(first - low > 0.01 * gaps[0] && high - last > 0.01 * last_gap) {
        return Err(format!(
            "the {name} coordinates reach the ends of --domain, or beyond; see --centring and --ghost"
        ));
    }
    // Each centre mirrors one edge onto the next, so the first edge fixes them all.
    let mut edges = vec![low];
    for centre in centres.iter() {
        edges.push(2.0 * centre - edges[edges.len() - 1]);
    }
    if edges.is_sorted_by(|a, b| a < b) && (edges[centres.len()] - high).abs() < 0.01 * last_gap {
        Ok(edges)
    } else if first - low > gaps[0] || high - last > last_gap {
        Err(format!("the {name} coordinates do not fill --domain"))
    } else {
        Ok(halfway(centres, [low, high]))
    }
}
