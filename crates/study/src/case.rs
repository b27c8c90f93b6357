//! One validated case of a study, and the levels that it asks for.

use kconv_core::boundary::{Boundary, Sides};
use kconv_core::equations::Equations;
use kconv_core::mesh::{AXIS_NAMES, Mesh};
use kconv_core::terms::Term;
use kconv_core::text::short;
use kconv_formula::{Evaluator, Program};
use kconv_settings::method::Method;
use kconv_settings::outputs::{AnalysisSettings, Ensemble, PlotSettings};
use kconv_settings::published::Published;
use serde_json::{Value, json};

use crate::cell_averages::CellAverages;
use crate::problem::{Place, Problem};

#[derive(Clone, Debug)]
pub struct Level {
    /// Its folder under `runs/`: k, or `reference`.
    pub name: String,
    pub k: usize,
    /// Along each axis.
    pub cells: Vec<usize>,
    pub method: Method,
    pub equations: Equations,
}

impl Level {
    /// As a float, since a typed-in mesh may have more cells than an integer holds.
    pub fn cell_count(&self) -> f64 {
        self.cells.iter().map(|&cells| cells as f64).product()
    }
}

/// The first few.
pub(crate) fn listed_draws(draws: &[String]) -> String {
    const SHOWN: usize = 12;
    match draws.len() {
        ..=SHOWN => draws.join(", "),
        count => format!("{}, and {} more", draws[..SHOWN].join(", "), count - SHOWN),
    }
}

#[derive(Clone, Debug)]
pub(crate) struct AxisRecipe {
    pub extent: [f64; 2],
    pub grading: Option<Program>,
    /// Of the grading, or else of the extent.
    pub place: Place,
}

impl AxisRecipe {
    pub fn edges(&self, axis: usize, cells: usize) -> Result<Vec<f64>, Problem> {
        let ([low, high], name) = (self.extent, AXIS_NAMES[axis]);
        let mut shares: Vec<f64> = (0..=cells).map(|i| i as f64 / cells as f64).collect();
        if let Some(grading) = &self.grading {
            for strip in shares.chunks_mut(Evaluator::MAX_POINTS) {
                strip.copy_from_slice(Evaluator::new(grading, strip).result(0));
            }
            let (start, end) = (shares[0], shares[cells]);
            if !(start.abs() <= 1e-9 && (end - 1.0).abs() <= 1e-9) {
                let (start, end) = (short(start), short(end));
                return Err(self.place.problem(format!(
                    "the grading must rise from 0 at s = 0 to 1 at s = 1, but it goes from {start} to {end}"
                )));
            }
        }
        let mut edges: Vec<f64> =
            shares.into_iter().map(|share| low + (high - low) * share).collect();
        (edges[0], edges[cells]) = (low, high);
        match edges.windows(2).position(|pair| !(pair[1] > pair[0] && (pair[1] - pair[0]).is_normal())) {
            None => Ok(edges),
            Some(edge) if self.grading.is_some() => Err(self.place.problem(format!(
                "the grading does not rise at s = {}, so the cells along {name} would overlap or vanish",
                short(edge as f64 / cells as f64)
            ))),
            Some(_) => Err(self.place.problem(format!("the domain along {name} is too narrow for {cells} cells"))),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    /// The stem of the study's file.
    pub name: String,
    pub title: String,
    /// The case's folder within the results folder; none without a sweep.
    pub folder: Option<String>,
    /// One for each swept key.
    pub sweep_values: Vec<String>,
    /// If there is one, the rest is that of its first sample.
    pub ensemble: Option<Ensemble>,
    pub seed: u64,
    /// Such as `a = 0.25`.
    pub(crate) draws: Vec<String>,
    pub(crate) axes: Vec<AxisRecipe>,
    pub sides: Vec<Sides>,
    pub equations: Equations,
    pub initial: CellAverages,
    /// For a `formula` reference.
    pub solution: Option<CellAverages>,
    pub terms: Vec<Term>,
    pub final_time: f64,
    /// From coarse to fine, and the reference last.
    pub levels: Vec<Level>,
    pub analysis: AnalysisSettings,
    pub plots: PlotSettings,
    pub published: Option<Published>,
    /// What a reader of the results must be told.
    pub notes: Vec<String>,
    /// What is probably a mistake in the study.
    pub warnings: Vec<String>,
    /// The case as a study file, with numbers evaluated and defaults filled in.
    pub resolved: String,
}

impl Case {
    pub fn dims(&self) -> usize {
        self.axes.len()
    }

    pub fn domain(&self) -> Vec<[f64; 2]> {
        self.axes.iter().map(|axis| axis.extent).collect()
    }

    pub fn is_graded(&self) -> bool {
        self.axes.iter().any(|axis| axis.grading.is_some())
    }

    pub fn draws_label(&self) -> String {
        listed_draws(&self.draws)
    }

    /// What all samples of an ensemble must share.
    pub(crate) fn frame(&self) -> Value {
        let cells: Vec<_> = self.levels.iter().map(|level| (level.k, &level.cells)).collect();
        json!([self.domain(), self.grading_digests(), cells, self.final_time])
    }

    pub(crate) fn grading_digests(&self) -> Vec<Option<String>> {
        self.axes.iter().map(|axis| axis.grading.as_ref().map(Program::digest)).collect()
    }

    pub fn has_boundary(&self, boundary: Boundary) -> bool {
        self.sides.as_flattened().contains(&boundary)
    }

    pub fn mesh(&self, level: &Level) -> Result<Mesh, Problem> {
        let edges = self
            .axes
            .iter()
            .zip(&level.cells)
            .enumerate()
            .map(|(axis, (recipe, &cells))| recipe.edges(axis, cells));
        Mesh::new(edges.collect::<Result<_, _>>()?)
            .map_err(|cause| self.axes[0].place.problem(cause))
    }

    /// None for a level that is not given by formulas.
    pub fn solution_of(&self, level: &Level) -> Option<&CellAverages> {
        self.solution.as_ref().filter(|_| level.method == Method::Formula)
    }
}
