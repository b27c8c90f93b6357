//! Histograms, as outlines over equal bins.

use kconv_core::mesh::uniform_edges;
use kconv_plot::{Axis, Label, LinePlot, Series, extent};

pub struct Bins {
    pub edges: Vec<f64>,
    /// Else a bin's height is its probability.
    pub are_densities: bool,
}

impl Bins {
    pub fn around<'a>(values: impl Iterator<Item = &'a f64>, count: usize) -> Self {
        let [low, high] = extent(values.copied()).unwrap_or_default();
        let margin = (0.02 * (high - low)).max(1e-6 * high.abs().max(-low)).max(1e-100);
        Self::across([low - margin, high + margin], count)
    }

    /// Values beyond the range count in the total, and in no bin.
    pub fn across(range: [f64; 2], count: usize) -> Self {
        Self { edges: uniform_edges(range, count), are_densities: false }
    }

    /// Each value comes with its weight.
    pub fn outline(&self, values: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
        let edges = &self.edges;
        let bins = edges.len() - 1;
        let mut counts = vec![0.0; bins];
        let mut total = 0.0;
        for [value, weight] in values {
            total += weight;
            if (edges[0]..=edges[bins]).contains(&value) {
                counts[edges.partition_point(|&edge| edge <= value).clamp(1, bins) - 1] += weight;
            }
        }
        let tops = counts.iter().zip(edges.windows(2)).flat_map(|(&count, bin)| {
            let width = if self.are_densities { bin[1] - bin[0] } else { 1.0 };
            [bin[0], bin[1]].map(|x| [x, count / total / width])
        });
        [[edges[0], 0.0]].into_iter().chain(tops).chain([[edges[bins], 0.0]]).collect()
    }

    pub fn plot(&self, title: Label, series: Vec<Series>) -> LinePlot {
        let heights = series.iter().flat_map(|series| &series.points).map(|point| point[1]);
        let range = Some([0.0, 1.05 * heights.fold(0.0, f64::max)]);
        let name = if self.are_densities { "probability density" } else { "probability" };
        let y = Axis { range, ..Axis::linear(Label::text(name)) };
        LinePlot { heading: None, x: Axis::linear(title), y, series }
    }
}
