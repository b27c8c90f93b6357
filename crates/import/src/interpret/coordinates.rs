//! The positions that an array of coordinates gives along one axis.

use ndarray::Axis;

use super::spacing::is_monotonic;
use crate::contents::Array;

pub struct Line {
    /// 0 to 2 are x to z.
    pub axis: usize,
    pub name: String,
    pub values: Vec<f64>,
    /// The name of the one dimension that it runs along, if the file states that.
    pub dimension: Option<String>,
    /// Of a full grid of coordinates: its number of axes, and the one that it varies along.
    pub along: Option<(usize, usize)>,
}

impl Line {
    /// None if the coordinate is the same everywhere.
    pub fn of(axis: usize, array: &Array) -> Result<Option<Self>, String> {
        let all = array.load(None)?;
        let first = all.first().copied().unwrap_or_default();
        let lane = |along: usize| {
            all.lanes(Axis(along)).into_iter().next().map(|lane| lane.to_vec()).unwrap_or_default()
        };
        let reach = |along: usize| {
            lane(along).iter().fold(0.0, |most: f64, value| most.max((value - first).abs()))
        };
        let Some(along) = (0..all.ndim()).max_by(|a, b| reach(*a).total_cmp(&reach(*b))) else {
            return Ok(None);
        };
        let values = lane(along);
        let smallest_gap =
            values.array_windows().map(|[a, b]| (b - a).abs()).fold(f64::INFINITY, f64::min);
        let slack = if values.len() > 1 { 1e-3 * smallest_gap } else { 0.0 };
        let is_like_the_first = |lane: ndarray::ArrayView1<f64>| {
            lane.iter().zip(&values).all(|(a, b)| (a - b).abs() <= slack)
        };
        if !all.lanes(Axis(along)).into_iter().all(is_like_the_first) {
            return Err(format!(
                "{} varies along more than one axis, so the mesh is not a tensor product. kconv reads a curved mesh from VTK's formats",
                array.label()
            ));
        } else if reach(along) == 0.0 {
            return Ok(None);
        } else if !is_monotonic(&values) || !reach(along).is_finite() {
            return Err(format!(
                "the coordinates {} neither rise nor fall. If they are none, give --coordinates",
                array.label()
            ));
        }
        Ok(Some(Self {
            axis,
            name: array.name.clone(),
            values,
            dimension: match array.dimensions.first() {
                Some(own) if all.ndim() == 1 => Some(own.name.clone()),
                _ => None,
            },
            along: (all.ndim() > 1).then_some((all.ndim(), along)),
        }))
    }

    /// As centres or as edges, with or without the field's ghost cells.
    pub fn fits(&self, count: usize, ghost: usize) -> bool {
        [count, count.saturating_sub(2 * ghost)]
            .iter()
            .any(|&count| [count, count + 1].contains(&self.values.len()))
    }
}
