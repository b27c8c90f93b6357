//! A constant acceleration g. It adds ρg to ∂ₜm, and m·g to ∂ₜE.

use super::interface::{NetForce, TermOnGrid};
use crate::failure::Failure;
use crate::field::Field;
use crate::grid::Row;
use crate::slab::Slab;

pub struct Gravity {
    pub g: [f64; 3],
    pub dims: usize,
}

impl TermOnGrid for Gravity {
    fn reach(&self) -> usize {
        0
    }

    fn move_to(&mut self, _: &Slab, _: f64) -> Result<(), Failure> {
        Ok(())
    }

    fn add_rate(
        &self,
        state: &Field<f64>,
        row: Row,
        first: usize,
        variable: usize,
        rate: &mut [f64],
    ) {
        let end = first + rate.len();
        for axis in (0..self.dims).filter(|&axis| self.g[axis] != 0.0) {
            let factor = if variable == 1 + axis {
                state.cells(row, 0, end)
            } else if variable == 1 + self.dims {
                state.cells(row, 1 + axis, end)
            } else {
                continue;
            };
            for (rate, factor) in rate.iter_mut().zip(&factor[first..]) {
                *rate += self.g[axis] * factor;
            }
        }
    }

    fn add_force(&self, net: &mut NetForce) {
        for axis in 0..self.dims {
            net.acceleration[axis] += self.g[axis];
        }
    }

    fn longest_step(&mut self, _: &Slab, _: f64, _: f64) -> f64 {
        f64::INFINITY
    }
}
