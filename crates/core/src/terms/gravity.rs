//! A constant acceleration g. It adds ρg to ∂ₜm, and m·g to ∂ₜE.

use super::interface::{Input, NetForce, Rates, TermOnGrid};
use crate::failure::Failure;
use crate::field::Field;
use crate::grid::Grid;
use crate::slab::Slab;

pub struct Gravity {
    pub g: [f64; 3],
    pub dims: usize,
    pub has_energy: bool,
}

impl TermOnGrid for Gravity {
    fn reach(&self) -> usize {
        0
    }

    fn prepare(&mut self, _: &Slab, _: Input) -> Result<(), Failure> {
        Ok(())
    }

    fn add_rates(&self, _: &Grid, state: &Field<f64>, rates: &mut Rates) {
        for axis in (0..self.dims).filter(|&axis| self.g[axis] != 0.0) {
            rates.add(1 + axis, self.g[axis], state, 0);
            // Only a scheme for the conserved variables has an energy.
            if self.has_energy {
                rates.add(1 + self.dims, self.g[axis], state, 1 + axis);
            }
        }
    }

    fn add_force(&self, net: &mut NetForce) {
        for axis in 0..self.dims {
            net.acceleration[axis] += self.g[axis];
        }
    }

    fn longest_step(&self, _: &Slab, _: f64, _: f64) -> f64 {
        f64::INFINITY
    }

    fn stiffness(&self, _: &Slab, _: Input, _: f64) -> f64 {
        0.0
    }
}
