//! The formulas for the gas beyond the `given` ends, and their values in the ghost cells.

use std::sync::Arc;

use crate::end::End;
use crate::equations::Equations;
use crate::failure::{Cause, Failure};
use crate::formulas::Formulas;
use crate::grid::Grid;
use crate::slab::Slab;

const CENTRE: [f64; 3] = [0.5; 3];

#[derive(Clone, Debug)]
pub struct Given {
    /// One formula for each primitive variable.
    pub state: Arc<dyn Formulas>,
    /// Where this is not zero, the side is a slip wall.
    pub wall: Option<Arc<dyn Formulas>>,
    /// The quadrature along each axis of a ghost cell of width 1: positions, each with its weight.
    pub rule: Vec<[f64; 2]>,
}

/// The ghost cells of one layer at one end.
pub struct Layer {
    /// For each variable, a value for each face.
    pub values: Vec<Vec<f64>>,
    /// Whether the state is finite, with ρ > 0 and p > 0.
    pub is_valid: Vec<bool>,
}

impl Layer {
    /// A face whose state is not valid, though it is no wall.
    pub fn fault(&self, is_wall: &[bool]) -> Option<usize> {
        (0..is_wall.len()).find(|&face| !is_wall[face] && !self.is_valid[face])
    }
}

impl Given {
    pub fn digest(&self) -> String {
        self.wall.iter().fold(self.state.digest(), |digest, wall| digest + " " + &wall.digest())
    }

    pub fn is_steady(&self) -> bool {
        self.state.is_steady() && self.wall.as_ref().is_none_or(|wall| wall.is_steady())
    }

    /// For each face, whether the condition holds at its centre or at that of its ghost cell. So both
    /// `y == 0` and `y < 0` name the side y = 0.
    pub fn walls(&self, grid: &Grid, end: &End, time: f64) -> Vec<bool> {
        let Some(wall) = &self.wall else { return vec![false; end.cells.len()] };
        let on_face = wall.at_places(&end.face_centres(grid), time).remove(0);
        let beyond = wall.at_places(&end.points(grid, 0, CENTRE), time).remove(0);
        on_face
            .iter()
            .zip(beyond)
            .map(|(&on_face, beyond)| on_face != 0.0 || beyond != 0.0)
            .collect()
    }

    /// The primitive variables at the centres of the first layer.
    pub fn at_centres(&self, grid: &Grid, end: &End, time: f64) -> Layer {
        self.primitive(grid.dims(), &end.points(grid, 0, CENTRE), time)
    }

    pub fn primitive(&self, dims: usize, places: &[Vec<f64>; 3], time: f64) -> Layer {
        let values = self.state.at_places(places, time);
        let mut is_valid = vec![true; places[0].len()];
        for (variable, line) in values.iter().enumerate() {
            let lowest = if (1..=dims).contains(&variable) { f64::MIN } else { f64::MIN_POSITIVE };
            for (is_valid, &value) in is_valid.iter_mut().zip(line) {
                *is_valid &= (value >= lowest) & (value <= f64::MAX);
            }
        }
        Layer { values, is_valid }
    }

    /// Of the conserved variables.
    pub fn averages(
        &self,
        grid: &Grid,
        equations: Equations,
        end: &End,
        layer: usize,
        time: f64,
    ) -> Layer {
        let dims = grid.dims();
        let faces = end.cells.len();
        let mut sums = Layer {
            values: vec![vec![0.0; faces]; equations.variables(dims).len()],
            is_valid: vec![true; faces],
        };
        let mut conserved = vec![0.0; faces];
        for sample in 0..self.rule.len().pow(dims as u32) {
            let mut shares = CENTRE;
            let mut weight = 1.0;
            for axis in 0..dims {
                let [position, own] =
                    self.rule[sample / self.rule.len().pow(axis as u32) % self.rule.len()];
                shares[axis] = position;
                weight *= own;
            }
            let primitive = self.primitive(dims, &end.points(grid, layer, shares), time);
            for (variable, sums) in sums.values.iter_mut().enumerate() {
                equations.conserved(
                    dims,
                    variable,
                    |index| &primitive.values[index],
                    &mut conserved,
                );
                for (sum, value) in sums.iter_mut().zip(&conserved) {
                    *sum += weight * value;
                }
            }
            for (all, own) in sums.is_valid.iter_mut().zip(primitive.is_valid) {
                *all &= own;
            }
        }
        sums
    }
}

/// Fails on all ranks if any has a fault: an end, and a face on it. All ranks call this together.
pub fn agree_on_fault(
    slab: &Slab,
    fault: Option<(&End, usize)>,
    cause: Cause,
    time: f64,
) -> Result<(), Failure> {
    let own = fault
        .map_or([f64::NAN; 3], |(end, face)| end.face_centres(&slab.grid).map(|line| line[face]));
    match slab.ranks.gather(&[own]).into_iter().find(|point| !point[0].is_nan()) {
        Some(point) => Err(Failure {
            time,
            place: point[..slab.grid.dims()].to_vec(),
            cause,
            advice: "Mend its formulas.",
        }),
        None => Ok(()),
    }
}
