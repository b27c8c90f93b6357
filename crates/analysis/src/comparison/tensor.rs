//! Cell averages or point values on a tensor mesh, one row at a time.

use std::sync::Arc;

use kconv_core::grid::share;
use kconv_core::mesh::Mesh;
use kconv_core::parallel;
use kconv_store::{Error, Result};

use super::tally::Tally;
use super::{Comparison, Level, Other, PIXELS};
use crate::follower::Follower;
use crate::gradients::vorticity;
use crate::projection::{ProjectedRow, Projection, Target};
use crate::sequence::Sequence;
use crate::solution::Solution;
use crate::state::{Fields, State, Values};
use crate::weights::{STENCILS, Weights};

/// Their number is fixed, so that the sums do not depend on the threads.
const BANDS: usize = 64;

/// The other side, in the level's terms.
enum Counterpart<'a> {
    Averages(Vec<Vec<f64>>),
    Values(&'a Solution),
    Level(Projection<'a>, &'a State),
}

struct Rows<'a> {
    level: Level<'a>,
    places: [Vec<f64>; 3],
    widths: [Vec<f64>; 3],
    other: Counterpart<'a>,
    /// By a rougher interpolant, if one is needed at all.
    rougher: Option<Counterpart<'a>>,
}

pub fn compare(
    sequence: &Sequence,
    level: Level,
    other: Other,
    with_picture: bool,
) -> Result<Comparison> {
    let Level { state, numbers, .. } = level;
    let mesh = state.mesh();
    let (other, rougher) = match other {
        Other::Solution(solution) if numbers.points.is_empty() => {
            (Counterpart::Averages(solution.averages(mesh)?), None)
        }
        Other::Solution(solution) => (Counterpart::Values(solution), None),
        Other::Level(other) => {
            let along = |stencil, axis| {
                Weights::between(
                    other.numbers.along(other.state.mesh(), axis),
                    numbers.along(mesh, axis),
                    stencil,
                )
            };
            let [fine, rough] = STENCILS.map(|stencil| [0, 1, 2].map(|axis| along(stencil, axis)));
            let with =
                |weights| Counterpart::Level(Projection::with(other.state, weights), other.state);
            let rougher = (rough != fine).then(|| with(rough));
            (with(fine), rougher)
        }
    };
    let places = [0, 1, 2].map(|axis| numbers.places(mesh, axis));
    let widths = [0, 1, 2].map(|axis| numbers.widths(mesh, axis));
    let rows = Rows { level, places, widths, other, rougher };

    let variables = sequence.variables().len();
    let count = BANDS.min(mesh.row_count());
    let band = |index: usize| {
        let mut tallies = vec![Tally::default(); variables];
        let mut errors = vec![Vec::new(); if with_picture { variables } else { 0 }];
        for row in share(mesh.row_count(), count, index) {
            let lines = rows.add(row, &mut tallies)?;
            for (all, line) in errors.iter_mut().zip(lines) {
                all.extend(line);
            }
        }
        Ok((tallies, errors))
    };
    let bands: Vec<_> = parallel::map(0..count, band).into_iter().collect::<Result<_>>()?;
    let distance =
        |variable: usize| Tally::sum(bands.iter().map(|band| band.0[variable])).distance(sequence);
    let errors = (0..variables)
        .map(|variable| bands.iter().flat_map(|band| band.1[variable].clone()).collect());
    Ok(Comparison {
        distances: (0..variables).map(distance).collect(),
        picture: with_picture.then(|| picture(mesh, errors)).transpose()?,
    })
}

impl Rows<'_> {
    /// Returns each variable's errors.
    fn add(&self, row: usize, tallies: &mut [Tally]) -> Result<Vec<Vec<f64>>> {
        let Self { level, places, widths, .. } = self;
        let cells = places[0].len();
        let [y, z] = [row % places[1].len(), row / places[1].len()];
        let other = self.lines(&self.other, row)?;
        let rougher = self.rougher.as_ref().map(|own| self.lines(own, row)).transpose()?;
        let mut errors = vec![vec![0.0; cells]; tallies.len()];
        for (variable, errors) in errors.iter_mut().enumerate() {
            let other = &other[variable];
            let rougher = rougher.as_ref().map_or(other, |lines| &lines[variable]);
            level.state.read(variable, row * cells, errors)?;
            for (error, other) in errors.iter_mut().zip(other) {
                *error -= other;
            }
            for span in level.member.domain().spans(row).iter() {
                let area = span.share * widths[1][y] * widths[2][z];
                let of_cell = |x: usize| {
                    let place = [places[0][x], places[1][y], places[2][z]];
                    Tally::of_number(area * widths[0][x], errors[x], other[x] - rougher[x], place)
                };
                tallies[variable].add(Tally::sum(span.cells.clone().map(of_cell)));
            }
        }
        Ok(errors)
    }

    fn stored_lines(&self, counterpart: &Counterpart, row: usize) -> Result<Vec<Vec<f64>>> {
        let [xs, ys, zs] = &self.places;
        match counterpart {
            Counterpart::Averages(fields) => {
                Ok(fields.iter().map(|own| own[row * xs.len()..][..xs.len()].to_vec()).collect())
            }
            Counterpart::Values(solution) => solution.at(
                self.level.state.mesh().dims(),
                [xs, &[ys[row % ys.len()]], &[zs[row / ys.len()]]],
            ),
            Counterpart::Level(projection, state) => (0..state.stored_variables)
                .map(|variable| projected(projection, variable, row))
                .collect(),
        }
    }

    /// Of every variable. Those that are not stored follow from the others, as the level's own do.
    fn lines(&self, counterpart: &Counterpart, row: usize) -> Result<Vec<Vec<f64>>> {
        let mut lines = self.stored_lines(counterpart, row)?;
        let state =
            if let Counterpart::Level(_, state) = counterpart { state } else { self.level.state };
        while let Some((follower, gas)) = state.follower(lines.len()) {
            // The mean of an ensemble has its own followers, and an interpolant may overshoot into a vacuum.
            let is_gas =
                |x: usize| lines[gas.density][x] > 0.0 && gas.pressure(|own| lines[own][x]) > 0.0;
            let follows =
                || !matches!(state.values, Values::Held(_)) && (0..lines[0].len()).all(is_gas);
            lines.push(match (counterpart, follower) {
                (Counterpart::Level(projection, _), _) if !follows() => {
                    projected(projection, lines.len(), row)?
                }
                (_, Follower::Vorticity) => {
                    vorticity(self.level.state.lattice(), gas, row, |row| {
                        self.stored_lines(counterpart, row)
                    })?
                }
                _ => follower.line(gas, &lines),
            });
        }
        Ok(lines)
    }
}

fn projected(projection: &Projection, variable: usize, row: usize) -> Result<Vec<f64>> {
    let mut own = ProjectedRow::default();
    projection.update(&mut own, variable, row).map(|()| own.values)
}

fn picture(mesh: &Mesh, errors: impl Iterator<Item = Vec<f64>>) -> Result<Fields> {
    let edges = |axis: usize| {
        let (last, others) = mesh.edges(axis).split_last().expect("an axis has edges");
        others
            .iter()
            .step_by(others.len().div_ceil(PIXELS[mesh.dims() - 1]))
            .chain([last])
            .copied()
            .collect()
    };
    let pixels = Mesh::new((0..mesh.dims()).map(edges).collect()).map_err(Error::Failed)?;
    let mut values = Vec::new();
    for own in errors {
        let field = Values::Held(Arc::new(Fields { mesh: mesh.clone(), values: own }));
        values.extend(Target::of(&pixels).sample(&State::plain(field), 0)?);
    }
    Ok(Fields { mesh: pixels, values })
}
