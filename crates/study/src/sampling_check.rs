//! Whether `samples` resolves the initial data: they are averaged again, with more points, and by
//! subdivision where a jump cuts a cell.

use std::collections::HashMap;

use kconv_core::equations::{Equations, Role, Variable};
use kconv_core::mesh::Mesh;
use kconv_core::warning::Warning;
use kconv_settings::level::Quadrature;
use rayon::prelude::*;

use crate::gas_case::GasCase;
use crate::level::Level;
use kconv_sampling::cell_averages::CellAverages;
use kconv_sampling::cut_cells::{self, POINTS};

/// Sampling errs most on coarse meshes. So only levels up to this many points are checked, and the
/// coarsest up to the second number.
const MOST_POINTS: [f64; 2] = [2e6, 6e7];
/// So that a wave which the samples meet at one phase is met at others.
const FURTHER_SAMPLES: usize = 3;
/// For subdividing the cells of one level.
const MOST_EVALUATIONS: f64 = 3e5;
/// Of the state's variation. A single jump is misplaced by less on 12 cells or more.
const LARGEST_ERROR_OF_TOTALS: f64 = 0.03;
/// Of all that varies along one axis, which may be just the ripple that seeds an instability.
const LARGEST_ERROR_ALONG_AN_AXIS: f64 = 0.25;
/// Below this share of the state's variation, what varies along an axis is noise and has no shape to
/// resolve. The second is for a random field.
const NOISE: [f64; 2] = [1e-5, 1e-2];
/// A state that varies by less is uniform.
const ROUNDING: f64 = 1e-10;

/// Checks each distinct initial state once.
#[derive(Default)]
pub struct SamplingCheck(HashMap<String, bool>);

impl SamplingCheck {
    pub fn warning(&mut self, case: &GasCase) -> Option<Warning> {
        self.warning_of(case, |_| true)
    }

    pub fn warning_of(
        &mut self,
        case: &GasCase,
        is_wanted: impl Fn(&Level) -> bool,
    ) -> Option<Warning> {
        if case.flow.initial.quadrature == Quadrature::Adaptive {
            return None;
        }
        let is_checked = |(index, level): &(usize, &Level)| {
            let along_an_axis = (case.flow.initial.samples + FURTHER_SAMPLES).max(POINTS);
            let points = level.cell_count() * (along_an_axis as f64).powi(case.flow.dims() as i32);
            is_wanted(level)
                && level.method.traits().is_stepped()
                && points <= MOST_POINTS[usize::from(*index == 0)]
        };
        let levels: Vec<&Level> =
            case.levels.iter().enumerate().filter(is_checked).map(|own| own.1).collect();
        let key = |level: &Level| case.initial_fingerprint(level);
        let new = levels.par_iter().filter(|level| !self.0.contains_key(&key(level)));
        let found: Vec<_> =
            new.map(|level| (key(level), is_unresolved(case, level) == Some(true))).collect();
        self.0.extend(found);

        let unresolved = levels.iter().filter(|level| self.0[&key(level)]);
        let names: Vec<_> = unresolved.map(|level| level.name).collect();
        let text = "the samples in a cell do not resolve the initial data, and a denser sampling gives another state. \
                    Raise `initial.samples`, or set `initial.quadrature: adaptive`.";
        (!names.is_empty()).then(|| Warning::of_levels("sampling", &names, text.into()))
    }
}

/// None if the data cannot be evaluated, which solving reports if it matters.
fn is_unresolved(case: &GasCase, level: &Level) -> Option<bool> {
    let mesh = case.flow.mesh(level).ok()?;
    let data = &case.flow.initial;
    let rows = 0..mesh.row_count();
    let cut = cut_cells::find(data, &mesh, rows.clone(), 0.0).ok()?;
    let points_on_a_line =
        (MOST_EVALUATIONS / cut.len().max(1) as f64).powf(1.0 / mesh.dims() as f64);
    let splits = (points_on_a_line as usize).saturating_sub(POINTS) / (POINTS - 1);
    let sampled = conserved(data, &mesh, &data.averages(&mesh, rows.clone(), 0.0).ok()?);
    let denser = CellAverages { samples: data.samples + FURTHER_SAMPLES, ..data.clone() };
    let dense =
        conserved(data, &mesh, &denser.averages_subdividing(&mesh, rows, 0.0, &cut, splits).ok()?);

    let norms = Norms::new(data, &mesh, &dense);
    let difference = |(a, b): (&Vec<f64>, &Vec<f64>)| a.iter().zip(b).map(|(a, b)| a - b).collect();
    let error: Vec<Vec<f64>> = sampled.iter().zip(&dense).map(difference).collect();
    let variation = norms.variation(&dense).max(norms.variation(&sampled));
    let noise = NOISE[usize::from(data.program.has_random_field())] * variation;
    let is_distorted = |axis: usize| {
        let [sampled, dense, error] =
            [&sampled, &dense, &error].map(|state| norms.variation_along(axis, state));
        sampled.max(dense) > noise && error > LARGEST_ERROR_ALONG_AN_AXIS * dense
    };
    let has_wrong_totals = norms.of_totals(&error) > LARGEST_ERROR_OF_TOTALS * variation;
    Some(variation > ROUNDING && (has_wrong_totals || (0..mesh.dims()).any(is_distorted)))
}

/// Each variable on the whole mesh, from rows of primitive ones.
fn conserved(data: &CellAverages, mesh: &Mesh, rows: &[f64]) -> Vec<Vec<f64>> {
    let cells = mesh.cells(0);
    let of_variable = |variable: usize| {
        let mut values = vec![0.0; mesh.cell_count()];
        for (row, out) in
            rows.chunks_exact(data.variables.len() * cells).zip(values.chunks_exact_mut(cells))
        {
            data.equations.conserved(
                mesh.dims(),
                variable,
                |index| &row[index * cells..][..cells],
                out,
            );
        }
        values
    };
    (0..data.variables.len()).map(of_variable).collect()
}

/// L¹ norms of a whole state: sums over its variables, each in its natural unit.
struct Norms<'a> {
    mesh: &'a Mesh,
    /// Each cell's share of the domain.
    weights: Vec<f64>,
    units: Vec<f64>,
}

impl<'a> Norms<'a> {
    fn new(data: &CellAverages, mesh: &'a Mesh, state: &[Vec<f64>]) -> Self {
        let cells = mesh.cells(0);
        let share =
            |cell: usize| mesh.width(0, cell % cells) * mesh.row_area(cell / cells) / mesh.volume();
        let mut norms =
            Self { mesh, weights: (0..mesh.cell_count()).map(share).collect(), units: Vec::new() };
        let sizes: Vec<f64> =
            state.iter().map(|values| norms.mean(values.iter().map(|value| value.abs()))).collect();
        let rho = sizes[0];
        let momentum = match data.equations {
            Equations::Barotropic(law) => {
                rho * law.sound_speed(rho) + sizes[1..].iter().sum::<f64>()
            }
            Equations::Euler { .. } => rho.sqrt() * sizes[sizes.len() - 1].sqrt(),
        };
        let unit = |(variable, size): (&Variable, f64)| match variable.role {
            Role::Momentum { .. } => momentum,
            Role::Density | Role::Energy => size,
        };
        norms.units = data.variables.iter().zip(sizes).map(unit).collect();
        norms
    }

    fn mean(&self, values: impl Iterator<Item = f64>) -> f64 {
        values.zip(&self.weights).map(|(value, weight)| value * weight).sum()
    }

    fn sum(&self, state: &[Vec<f64>], norm: impl Fn(&[f64]) -> f64) -> f64 {
        state.iter().zip(&self.units).map(|(values, unit)| norm(values) / unit).sum()
    }

    fn of_totals(&self, state: &[Vec<f64>]) -> f64 {
        self.sum(state, |values| self.mean(values.iter().copied()).abs())
    }

    /// From the mean over the domain.
    fn variation(&self, state: &[Vec<f64>]) -> f64 {
        self.sum(state, |values| {
            let mean = self.mean(values.iter().copied());
            self.mean(values.iter().map(|value| (value - mean).abs()))
        })
    }

    /// From the mean over each line along `axis`.
    fn variation_along(&self, axis: usize, state: &[Vec<f64>]) -> f64 {
        let stride: usize = (0..axis).map(|earlier| self.mesh.cells(earlier)).product();
        let length = self.mesh.cells(axis);
        let line_of = |cell: usize| cell / (stride * length) * stride + cell % stride;
        self.sum(state, |values| {
            let mut means = vec![0.0; values.len() / length];
            for (cell, value) in values.iter().enumerate() {
                means[line_of(cell)] += value / length as f64;
            }
            self.mean(
                values.iter().enumerate().map(|(cell, value)| (value - means[line_of(cell)]).abs()),
            )
        })
    }
}
