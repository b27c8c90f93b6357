//! Histograms, as outlines over equal bins.

use kconv_core::mesh::uniform_edges;
use kconv_plot::{Axis, Label, LinePlot, Series, extent};

use super::job::Content;

pub struct Bins {
    edges: Vec<f64>,
}

impl Bins {
    pub fn around<'a>(values: impl Iterator<Item = &'a f64>, count: usize) -> Self {
        let [low, high] = extent(values.copied()).unwrap_or_default();
        let margin = (0.02 * (high - low)).max(1e-6 * high.abs().max(-low)).max(1e-100);
        Self { edges: uniform_edges([low - margin, high + margin], count) }
    }

    pub fn outline(&self, values: &[f64]) -> Vec<[f64; 2]> {
        let edges = &self.edges;
        let bins = edges.len() - 1;
        let mut counts = vec![0; bins];
        for &value in values.iter().filter(|value| value.is_finite()) {
            counts[edges.partition_point(|&edge| edge <= value).clamp(1, bins) - 1] += 1;
        }
        let tops = counts.iter().zip(edges.windows(2)).flat_map(|(&count, bin)| {
            [bin[0], bin[1]].map(|x| [x, f64::from(count) / values.len() as f64])
        });
        [[edges[0], 0.0]].into_iter().chain(tops).chain([[edges[bins], 0.0]]).collect()
    }

    pub fn plot(heading: Option<Label>, title: Label, series: Vec<Series>) -> Content {
        let heights = series.iter().flat_map(|series| &series.points).map(|point| point[1]);
        let range = Some([0.0, 1.05 * heights.fold(0.0, f64::max)]);
        let y = Axis { range, ..Axis::linear(Label::text("probability")) };
        let plot = LinePlot { heading, x: Axis::linear(title), y, series };
        Content::Lines(plot, ["value", "probability"])
    }
}
