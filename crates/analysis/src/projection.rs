//! Averages of a stored field over other cells, by exact overlap, one row at a time.

use std::borrow::Borrow;
use std::ops::Range;

use kconv_core::grid::share;
use kconv_core::math::add_scaled;
use kconv_core::mesh::Mesh;
use kconv_core::simd::Isa;
use kconv_core::{dispatch, parallel};
use kconv_store::Result;

use crate::domain::Domain;
use crate::state::State;
use crate::weights::Weights;

/// The cells to average over: for each axis, intervals that need not touch.
#[derive(Clone)]
pub struct Target(pub Vec<Vec<[f64; 2]>>);

pub fn intervals(edges: &[f64]) -> Vec<[f64; 2]> {
    edges.windows(2).map(|pair| [pair[0], pair[1]]).collect()
}

impl Target {
    pub fn of(mesh: &Mesh) -> Self {
        Self((0..mesh.dims()).map(|axis| intervals(mesh.edges(axis))).collect())
    }

    pub fn cells(&self, axis: usize) -> usize {
        self.0.get(axis).map_or(1, Vec::len)
    }

    /// One variable on all the cells, with x fastest.
    pub fn sample(&self, state: &State, variable: usize) -> Result<Vec<f64>> {
        let projection = Projection::new(state, self);
        let mut row = ProjectedRow::default();
        let mut values = Vec::new();
        for number in 0..self.cells(1) * self.cells(2) {
            projection.update(&mut row, variable, number)?;
            values.extend_from_slice(&row.values);
        }
        Ok(values)
    }
}

pub(crate) struct Projection<'a> {
    state: &'a State,
    weights: [Weights; 3],
}

/// One variable on one target row. It is kept while the next rows lie in the same source row.
#[derive(Clone, Default)]
pub(crate) struct ProjectedRow {
    pub values: Vec<f64>,
    number: Option<usize>,
    read: Vec<f64>,
    blended: Vec<f64>,
}

impl<'a> Projection<'a> {
    fn new(state: &'a State, target: &Target) -> Self {
        let along = |axis: usize| match target.0.get(axis) {
            Some(intervals) => Weights::by_overlap(state.mesh(), axis, intervals),
            None => Weights::from_iter([[(0, 1.0)]]),
        };
        Self::with(state, [0, 1, 2].map(along))
    }

    pub fn with(state: &'a State, weights: [Weights; 3]) -> Self {
        Self { state, weights }
    }

    pub fn update(&self, row: &mut ProjectedRow, variable: usize, number: usize) -> Result<()> {
        let [along, y, z] = &self.weights;
        let source = self.state.mesh();
        let across = |number: usize| (y.of(number % y.len()), z.of(number / y.len()));
        if row.number.replace(number).map(across) == Some(across(number)) {
            return Ok(());
        }
        row.read.resize(source.cells(0), 0.0);
        row.blended.clear();
        row.blended.resize(source.cells(0), 0.0);
        let (ys, zs) = across(number);
        for &(k, z_share) in zs {
            for &(j, y_share) in ys {
                self.state.read(
                    variable,
                    (k * source.cells(1) + j) * source.cells(0),
                    &mut row.read,
                )?;
                let ProjectedRow { blended, read, .. } = row;
                dispatch!(Isa::best(), _simd => add_scaled(blended, y_share * z_share, read));
            }
        }
        row.values.clear();
        if along.shares.len() == along.len() {
            row.values.extend(along.shares.iter().map(|&(cell, _)| row.blended[cell]));
        } else {
            let average = |interval| {
                along
                    .of(interval)
                    .iter()
                    .map(|&(cell, share)| share * row.blended[cell])
                    .sum::<f64>()
            };
            row.values.extend((0..along.len()).map(average));
        }
        Ok(())
    }
}

/// A few cells of one row of the mesh, with every state's values on them.
pub struct Strip<'a> {
    /// The first cell's number in the mesh.
    pub first_cell: usize,
    /// A cell's volume within the domain is its width times this.
    pub area: f64,
    pub widths: &'a [f64],
    /// For each variable, for each state.
    pub values: Vec<Vec<&'a [f64]>>,
}

/// Projects `states` onto the mesh and shows `visit` every strip of the domain, in bands that run in parallel.
/// Returns each band's `start()`, in order. The bands depend on the mesh alone, so sums over them
/// do not depend on the number of threads.
pub fn walk<T: Send>(
    states: &[impl Borrow<State> + Sync],
    variables: usize,
    domain: Domain,
    start: impl Fn() -> T + Sync,
    visit: impl Fn(&mut T, &Strip) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    const MOST_BANDS: usize = 64;
    const FEWEST_CELLS: usize = 4096;
    let rows = domain.mesh.row_count();
    let bands = MOST_BANDS.min(rows).min(domain.mesh.cell_count().div_ceil(FEWEST_CELLS));
    let projections = Projections::new(states, variables, domain);
    let band = |index: usize| {
        let mut result = start();
        projections.each_strip(share(rows, bands, index), |strip| visit(&mut result, strip))?;
        Ok(result)
    };
    parallel::map(0..bands, band).into_iter().collect()
}

/// Of several states onto the mesh of a domain.
pub(crate) struct Projections<'a> {
    each: Vec<Projection<'a>>,
    variables: usize,
    domain: Domain<'a>,
    widths: Vec<f64>,
}

impl<'a> Projections<'a> {
    pub fn new(states: &'a [impl Borrow<State>], variables: usize, domain: Domain<'a>) -> Self {
        let target = Target::of(domain.mesh);
        let each = states.iter().map(|state| Projection::new(state.borrow(), &target)).collect();
        Self { each, variables, domain, widths: domain.mesh.widths(0) }
    }

    pub fn each_strip(
        &self,
        numbers: Range<usize>,
        mut visit: impl FnMut(&Strip) -> Result<()>,
    ) -> Result<()> {
        /// Small enough for all the statistics of a strip to stay in the fastest cache.
        const STRIP: usize = 256;
        let mesh = self.domain.mesh;
        let mut rows = vec![vec![ProjectedRow::default(); self.each.len()]; self.variables];
        for number in numbers {
            let spans = self.domain.spans(number);
            if spans.is_empty() {
                continue;
            }
            for (variable, rows) in rows.iter_mut().enumerate() {
                self.each
                    .iter()
                    .zip(rows)
                    .try_for_each(|(projection, row)| projection.update(row, variable, number))?;
            }
            let starts = spans
                .iter()
                .flat_map(|span| span.cells.clone().step_by(STRIP).map(move |x| (span, x)));
            for (span, x) in starts {
                let widths = &self.widths[x..span.cells.end.min(x + STRIP)];
                let values = rows
                    .iter()
                    .map(|rows| rows.iter().map(|row| &row.values[x..][..widths.len()]).collect())
                    .collect();
                let area = span.share * mesh.row_area(number);
                visit(&Strip { first_cell: number * mesh.cells(0) + x, area, widths, values })?;
            }
        }
        Ok(())
    }
}
