//! Integrals over a level's own cells: of a finite element function's error, and for an exact cell average.

use std::collections::VecDeque;
use std::ops::Range;

use kconv_core::parallel;
use kconv_store::Result;
use kconv_unstructured::{Bounds, CellData, Element, Locator};

use super::lattice::{Room, Rule};
use super::listed::Errors;
use super::tally::{Sums, Tally};
use crate::solution::{Roughness, Solution};
use crate::state::State;

const CELLS_AT_ONCE: usize = 256;
/// The cells in which a solution is rough share so many pieces, within these limits for each.
const SHARED_PIECES: usize = 1 << 20;
const PIECES_OF_A_CELL: [usize; 2] = [8, 2048];
/// The lattice misses less of a peak than this leaves.
const NEARLY: f64 = 0.98;

pub enum Function<'a> {
    Solution(&'a Solution),
    Level(&'a Locator<'a>),
}

pub struct Integral<'a> {
    pub data: &'a CellData,
    pub other: Function<'a>,
    /// It says which variables follow from the others.
    pub state: &'a State,
    /// Of each cell, within the region.
    pub shares: &'a (dyn Fn(usize) -> f64 + Sync),
}

/// A part of an element, and whether the other function is smooth in it.
type Piece = (Element, bool);

impl Integral<'_> {
    /// For each variable. Point data get the largest error in each cell as their picture.
    pub fn errors(&self) -> Result<Vec<Errors>> {
        let mesh = &self.data.mesh;
        let whole = mesh.bounds();
        let batches = (0..mesh.cell_count()).step_by(CELLS_AT_ONCE);
        let batches = batches.map(|first| first..mesh.cell_count().min(first + CELLS_AT_ONCE));
        let count_rough = |cells: Range<usize>| {
            self.roughness(whole).map_or(0, |mut own| {
                cells.filter(|&cell| own.axes(mesh.cell_bounds(cell)) != [false; 3]).count()
            })
        };
        let rough: usize = parallel::map(batches.clone(), count_rough).iter().sum();
        let most_pieces =
            (SHARED_PIECES / rough.max(1)).clamp(PIECES_OF_A_CELL[0], PIECES_OF_A_CELL[1]);

        let rule = Rule::new(mesh.dims);
        let of_batch = |cells: Range<usize>| {
            let mut roughness = self.roughness(whole);
            let mut errors = vec![Errors::default(); self.data.variables.len()];
            let mut room = Room::default();
            let mut pieces = Vec::new();
            let mut ends = vec![0];
            for cell in cells.clone() {
                self.cut(cell, roughness.as_mut(), most_pieces, &mut pieces);
                ends.push(pieces.len());
                if pieces.len() >= CELLS_AT_ONCE || cell + 1 == cells.end {
                    self.add(
                        &rule,
                        cell + 2 - ends.len(),
                        (&pieces, &ends),
                        &mut errors,
                        &mut room,
                    )?;
                    pieces.clear();
                    ends.truncate(1);
                }
            }
            Ok(errors)
        };
        Errors::joined(parallel::map(batches, of_batch))
    }

    fn roughness(&self, whole: Bounds) -> Option<Roughness<'_>> {
        let Function::Solution(solution) = self.other else { return None };
        Some(solution.roughness(whole))
    }

    fn cut(
        &self,
        cell: usize,
        roughness: Option<&mut Roughness>,
        most: usize,
        pieces: &mut Vec<Piece>,
    ) {
        let CellData { mesh, variables } = self.data;
        let mut open = VecDeque::new();
        Element::of_cell(mesh, variables, cell, |element| open.push_back(element));
        let Some(roughness) = roughness else {
            // A finer level has kinks within the cell, most often in its middle.
            for axis in 0..mesh.dims {
                open = open.iter().flat_map(|element| element.halves(axis)).collect();
            }
            return pieces.extend(open.into_iter().map(|element| (element, true)));
        };
        let limit = pieces.len() + most;
        let whole = mesh.cell_bounds(cell);
        while let Some(element) = open.pop_front() {
            let rough = roughness.axes(element.bounds());
            let reach = |axis: usize| {
                let shares = (0..mesh.dims)
                    .filter(|&own| rough[own])
                    .map(|own| element.reach(own, axis) / whole.width(own));
                shares.fold(0.0, f64::max)
            };
            let longest =
                (0..mesh.dims).max_by(|&a, &b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
            if reach(longest) > 1e-9 && pieces.len() + open.len() + 1 < limit {
                open.extend(element.halves(longest));
            } else {
                pieces.push((element, rough == [false; 3]));
            }
        }
    }

    /// Of the cells from `first` on, whose pieces lie between the `ends`.
    fn add(
        &self,
        rule: &Rule,
        first: usize,
        (pieces, ends): (&[Piece], &[usize]),
        all: &mut [Errors],
        room: &mut Room,
    ) -> Result<()> {
        let gauss = &rule.gauss;
        let count = gauss.places.len();
        let mut places: [Vec<f64>; 3] = Default::default();
        let mut jacobians = Vec::new();
        for (element, _) in pieces {
            jacobians.extend(gauss.places.iter().copied().map(element.jacobian()));
            for place in gauss.places.iter().map(|&xi| element.place(xi)) {
                for axis in 0..3 {
                    places[axis].push(place[axis]);
                }
            }
        }
        let volumes: Vec<f64> =
            jacobians.iter().zip(gauss.weights.iter().cycle()).map(|(j, w)| j * w).collect();
        let other = match self.other {
            Function::Solution(solution) => {
                let mut lines =
                    solution.at(self.data.mesh.dims, places.each_ref().map(Vec::as_slice))?;
                self.state.complete(&mut lines);
                lines
            }
            Function::Level(locator) => {
                locator.values((0..volumes.len()).map(|at| places.each_ref().map(|own| own[at])))
            }
        };

        let mut errors = Vec::new();
        for (cell, &[from, to]) in (first..).zip(ends.array_windows()) {
            let share = (self.shares)(cell);
            let points = from * count..to * count;
            let volume: f64 = volumes[points.clone()].iter().sum();
            let average = |line: &[f64]| {
                let origin = line[points.start];
                origin
                    + points.clone().map(|at| volumes[at] * (line[at] - origin)).sum::<f64>()
                        / volume
            };
            for (number, (variable, all)) in self.data.variables.iter().zip(&mut *all).enumerate() {
                if !variable.is_on_points {
                    let exact = match self.state.follower(number) {
                        Some((follower, gas)) => follower.at(gas, |own| average(&other[own])),
                        None => average(&other[number]),
                    };
                    let error = variable.values[cell] - exact;
                    all.tally.add(Tally::of_number(
                        share * volume,
                        error,
                        0.0,
                        places.each_ref().map(|own| average(own)),
                    ));
                    all.picture.push(error);
                    continue;
                }
                let mut largest = 0.0_f64;
                for (piece, (element, is_smooth)) in pieces.iter().enumerate().take(to).skip(from) {
                    let points = piece * count..(piece + 1) * count;
                    errors.clear();
                    errors.extend(
                        gauss
                            .places
                            .iter()
                            .zip(&other[number][points.clone()])
                            .map(|(&xi, other)| element.value(number, xi) - other),
                    );
                    // The other level does not reach here.
                    if errors.iter().any(|error| error.is_nan()) {
                        continue;
                    }
                    let (Sums([sum, squares, mut peak]), mut xi) =
                        rule.sums(&errors, &jacobians[points.clone()], *is_smooth, room);
                    if *is_smooth && peak > NEARLY * all.tally.largest() {
                        (peak, xi) = rule.climb(&errors, xi);
                    }
                    let volume = share * volumes[points].iter().sum::<f64>();
                    all.tally.add(Tally::of_part(
                        volume,
                        Sums([share * sum, share * squares, peak]),
                        element.place(xi),
                    ));
                    largest = errors.iter().fold(largest, |most, &own| {
                        if own.abs() > most.abs() { own } else { most }
                    });
                }
                all.picture.push(largest);
            }
        }
        Ok(())
    }
}
