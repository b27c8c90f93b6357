//! Levels that are lists of cells, or finite element functions.

use kconv_core::mesh::Mesh;
use kconv_core::parallel;
use kconv_formula::Program;
use kconv_settings::placement::ValueKind;
use kconv_store::{Error, Result};
use kconv_unstructured::{
    CellData, Element, Fit, Locator, Point, Sites, Support, Variable, average,
};

use super::elements::{Function, Integral};
use super::tally::Tally;
use super::{Comparison, Level, Other, PIXELS};
use crate::measure::region;
use crate::sequence::Sequence;
use crate::solution::Solution;
use crate::state::{Fields, State};

const SITES_AT_ONCE: usize = 512;

/// Of one variable.
#[derive(Clone, Default)]
pub struct Errors {
    pub tally: Tally,
    /// One for each cell, or for each point.
    pub picture: Vec<f64>,
    is_on_points: bool,
}

impl Errors {
    /// Each part has those of every variable.
    pub fn joined(parts: Vec<Result<Vec<Self>>>) -> Result<Vec<Self>> {
        let mut all: Vec<Self> = Vec::new();
        for part in parts {
            let part = part?;
            all.resize(part.len(), Self::default());
            for (all, own) in all.iter_mut().zip(part) {
                all.tally.add(own.tally);
                all.picture.extend(own.picture);
                all.is_on_points = own.is_on_points;
            }
        }
        Ok(all)
    }
}

/// A level's cells and all its variables.
struct Listed {
    data: CellData,
    are_points: bool,
}

impl Listed {
    fn of(level: Level) -> Result<Self> {
        let mut data = level.cells()?;
        data.variables.extend(followers(level.state, &data));
        Ok(Self { data, are_points: level.numbers.kind == ValueKind::Points })
    }

    fn is_function(&self, variable: usize) -> bool {
        self.data.variables[variable].is_on_points && !self.are_points
    }

    fn support(&self, variable: usize) -> Support {
        match (self.data.variables[variable].is_on_points, self.are_points) {
            (true, _) => Support::Vertex,
            (false, true) => Support::Centroid,
            (false, false) => Support::Cell,
        }
    }
}

/// At the points if all variables are, and else in the cells.
fn followers(state: &State, CellData { mesh, variables }: &CellData) -> Vec<Variable> {
    if state.followers.is_empty() {
        return Vec::new();
    }
    let is_on_points = variables.iter().all(|own| own.is_on_points);
    let line = |own: &Variable| {
        let mean = |cell: usize| {
            let vertices = mesh.vertices(cell);
            vertices.iter().map(|&vertex| own.values[vertex as usize]).sum::<f64>()
                / vertices.len() as f64
        };
        if own.is_on_points == is_on_points {
            own.values.clone()
        } else {
            (0..mesh.cell_count()).map(mean).collect()
        }
    };
    let mut lines = variables.iter().map(line).collect();
    state.complete(&mut lines);
    lines.drain(variables.len()..).map(|values| Variable { is_on_points, values }).collect()
}

struct Comparer<'a> {
    own: &'a Listed,
    state: &'a State,
    region: Option<Program>,
}

pub fn compare(
    sequence: &Sequence,
    level: Level,
    other: Other,
    with_picture: bool,
) -> Result<Comparison> {
    let own = Listed::of(level)?;
    let comparer = Comparer {
        own: &own,
        state: level.state,
        region: region::condition(&sequence.record, own.data.mesh.dims)?,
    };
    let errors = match other {
        Other::Solution(solution) => comparer.with_solution(solution)?,
        Other::Level(other) => comparer.with_level(&Listed::of(other)?)?,
    };
    Ok(Comparison {
        distances: errors.iter().map(|own| own.tally.distance_by_fit(sequence)).collect(),
        picture: with_picture.then(|| picture(own.data, errors, level.state.mesh())).transpose()?,
    })
}

impl Comparer<'_> {
    fn with_solution(&self, solution: &Solution) -> Result<Vec<Errors>> {
        let own = self.own;
        if !own.are_points {
            return self.integral(Function::Solution(solution));
        }
        let dims = own.data.mesh.dims;
        self.by_kind(
            |variable| own.support(variable),
            |&support| {
                self.at_sites(support, &|sites, numbers| {
                    // A point that belongs to no cell may lie anywhere.
                    let known =
                        sites.each.iter().find(|site| site.volume > 0.0).map(|site| site.place);
                    let place = |site: usize| {
                        known
                            .filter(|_| sites.each[site].volume == 0.0)
                            .unwrap_or(sites.each[site].place)
                    };
                    let places = [0, 1, 2]
                        .map(|axis| Vec::from_iter(numbers.clone().map(|site| place(site)[axis])));
                    let mut lines = solution.at(dims, places.each_ref().map(Vec::as_slice))?;
                    self.state.complete(&mut lines);
                    Ok(lines
                        .into_iter()
                        .map(|line| line.into_iter().map(|value| [value; 2]).collect())
                        .collect())
                })
            },
        )
    }

    fn with_level(&self, other: &Listed) -> Result<Vec<Errors>> {
        let own = self.own;
        let supports = |variable: usize| {
            let are_functions = own.is_function(variable) && other.is_function(variable);
            (!are_functions).then_some([own.support(variable), other.support(variable)])
        };
        self.by_kind(supports, |&supports| {
            let Some([target, source]) = supports else {
                return self.integral(Function::Level(&Locator::new(&other.data)));
            };
            let fit = Fit::new(Sites::new(&other.data.mesh, source));
            self.at_sites(target, &|sites, numbers| {
                let shares: Vec<_> = numbers.map(|site| fit.shares(sites, site)).collect();
                let line = |(number, Variable { values, .. }): (usize, &Variable)| {
                    let value = |shares: &Vec<(usize, [f64; 2])>| match shares.first() {
                        // As differences, so that a constant stays the same to the bit.
                        Some(&(first, _)) if other.support(number) == source => [0, 1].map(|fit| {
                            values[first]
                                + shares
                                    .iter()
                                    .map(|&(own, w)| w[fit] * (values[own] - values[first]))
                                    .sum::<f64>()
                        }),
                        _ => [f64::NAN; 2],
                    };
                    shares.iter().map(value).collect()
                };
                Ok(other.data.variables.iter().enumerate().map(line).collect())
            })
        })
    }

    /// Measures once for each kind of variable, and keeps for each variable the errors of its kind.
    fn by_kind<K: PartialEq>(
        &self,
        kind: impl Fn(usize) -> K,
        measure: impl Fn(&K) -> Result<Vec<Errors>>,
    ) -> Result<Vec<Errors>> {
        let kinds: Vec<K> = (0..self.own.data.variables.len()).map(kind).collect();
        let mut all = vec![Errors::default(); kinds.len()];
        for (first, kind) in kinds.iter().enumerate() {
            if !kinds[..first].contains(kind) {
                for (variable, errors) in
                    measure(kind)?.into_iter().enumerate().filter(|own| kinds[own.0] == *kind)
                {
                    all[variable] = errors;
                }
            }
        }
        Ok(all)
    }

    fn integral(&self, other: Function) -> Result<Vec<Errors>> {
        Integral {
            data: &self.own.data,
            other,
            state: self.state,
            shares: &|cell| self.share(cell),
        }
        .errors()
    }

    /// `other` gives each variable at some of the sites, and the same by a rougher fit.
    fn at_sites(&self, support: Support, other: &AtSites<'_>) -> Result<Vec<Errors>> {
        let own = self.own;
        let sites = Sites::new(&own.data.mesh, support);
        let of_sites = |first: usize| {
            let numbers = first..sites.each.len().min(first + SITES_AT_ONCE);
            let share = |site: usize| {
                if support == Support::Cell {
                    self.share(site)
                } else {
                    self.holds(sites.each[site].place)
                }
            };
            let shares: Vec<f64> = numbers.clone().map(share).collect();
            let of_variable = |(variable, line): (usize, Vec<[f64; 2]>)| {
                let mut errors =
                    Errors { is_on_points: support == Support::Vertex, ..Errors::default() };
                for ((site, [value, rougher]), share) in numbers
                    .clone()
                    .zip(line)
                    .zip(&shares)
                    .filter(|_| own.support(variable) == support)
                {
                    let error = own.data.variables[variable].values[site] - value;
                    let volume = if error.is_nan() { 0.0 } else { share * sites.each[site].volume };
                    errors.tally.add(Tally::of_number(
                        volume,
                        error,
                        value - rougher,
                        sites.each[site].place,
                    ));
                    errors.picture.push(if error.is_nan() { 0.0 } else { error });
                }
                errors
            };
            Ok(other(&sites, numbers.clone())?.into_iter().enumerate().map(of_variable).collect())
        };
        Errors::joined(parallel::map((0..sites.each.len()).step_by(SITES_AT_ONCE), of_sites))
    }

    /// 1 within the region, and else 0.
    fn holds(&self, place: Point) -> f64 {
        self.region
            .as_ref()
            .map_or(1.0, |region| region.at_point(|axis| place[axis], &mut Vec::new()))
    }

    fn share(&self, cell: usize) -> f64 {
        if self.region.is_none() {
            return 1.0;
        }
        let [mut within, mut volume] = [0.0; 2];
        Element::of_cell(&self.own.data.mesh, &[], cell, |element| {
            for (weight, place) in element.quadrature() {
                within += weight * self.holds(place);
                volume += weight;
            }
        });
        within / volume
    }
}

type AtSites<'a> = dyn Fn(&Sites, std::ops::Range<usize>) -> Result<Vec<Vec<[f64; 2]>>> + Sync + 'a;

/// Averaged onto a uniform mesh in the box of `stored`.
fn picture(mut data: CellData, errors: Vec<Errors>, stored: &Mesh) -> Result<Fields> {
    let dims = stored.dims();
    let domain: Vec<_> = (0..dims).map(|axis| stored.extent(axis)).collect();
    let cells: Vec<_> =
        (0..dims).map(|axis| (4 * stored.cells(axis)).min(PIXELS[dims - 1])).collect();
    let mesh = Mesh::uniform(&domain, &cells).map_err(Error::Failed)?;
    data.variables = errors
        .into_iter()
        .map(|own| Variable { is_on_points: own.is_on_points, values: own.picture })
        .collect();
    let slabs = average(&data, &mesh, |slab| Ok(slab.fields)).map_err(Error::Failed)?;
    let field = |variable: usize| slabs.iter().flat_map(move |slab| slab[variable].iter().copied());
    Ok(Fields { values: (0..data.variables.len()).flat_map(field).collect(), mesh })
}
