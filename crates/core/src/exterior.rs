//! The gas beyond the ends that have a state of their own. For `far-field` that is the initial state of
//! each edge cell, and for `given` it follows formulas.

use crate::boundary::Boundary;
use crate::end::End;
use crate::equations::{Equations, Form, MAX_VARIABLES};
use crate::failure::{Cause, Failure};
use crate::field::Field;
use crate::given::{Given, agree_on_fault};
use crate::grid::{GHOST, Grid};
use crate::slab::Slab;

pub struct Exterior {
    pub ends: Vec<Beyond>,
    equations: Equations,
    form: Form,
    given: Option<Given>,
    /// Of the values at the `given` ends.
    time: Option<f64>,
    /// The acoustic rates of a steady exterior, once they are asked for.
    steady_rates: Option<[f64; 3]>,
}

/// The ghost cells at one end.
pub struct Beyond {
    pub end: End,
    /// For each face.
    pub is_wall: Vec<bool>,
    /// For each layer and variable, a value for each face. Further layers repeat the last.
    layers: Vec<Vec<Vec<f64>>>,
}

impl Beyond {
    /// A value for each face, in the form of the scheme's state.
    pub fn values(&self, layer: usize, variable: usize) -> &[f64] {
        &self.layers[layer.min(self.layers.len() - 1)][variable]
    }
}

impl Exterior {
    pub fn none(equations: Equations, form: Form) -> Self {
        Self { ends: Vec::new(), equations, form, given: None, time: None, steady_rates: None }
    }

    /// The `given` ends are as `far-field` ones until they are moved to a time.
    pub fn new(
        grid: &Grid,
        initial: &Field<f64>,
        equations: Equations,
        form: Form,
        given: Option<Given>,
    ) -> Self {
        let variables = equations.variables(grid.dims()).len();
        let held = |end: End| {
            let line = |variable| {
                end.cells
                    .iter()
                    .map(|&(row, x)| initial.value_near(row, x, variable, 0, 0))
                    .collect()
            };
            Beyond {
                is_wall: vec![false; end.cells.len()],
                layers: vec![(0..variables).map(line).collect()],
                end,
            }
        };
        let ends = End::all(grid, Boundary::has_exterior).into_iter().map(held).collect();
        Self { ends, given, ..Self::none(equations, form) }
    }

    /// None at an end that has no exterior.
    pub fn beyond(&self, axis: usize, side: usize) -> Option<&Beyond> {
        self.ends.iter().find(|beyond| beyond.end.axis == axis && beyond.end.side == side)
    }

    /// Returns whether the values are new. All ranks call this together.
    pub fn move_to(&mut self, slab: &Slab, time: f64) -> Result<bool, Failure> {
        let Some(given) = &self.given else { return Ok(false) };
        if self.time.is_some_and(|last| last == time || given.is_steady()) {
            return Ok(false);
        }
        self.time = None;
        let grid = &slab.grid;
        let mut fault = None;
        for Beyond { end, is_wall, layers } in &mut self.ends {
            if end.boundary != Boundary::Given {
                continue;
            }
            *is_wall = given.walls(grid, end, time);
            // The scheme that keeps primitive variables is of first order.
            let (first, count) = match self.form {
                Form::Primitive => (given.at_centres(grid, end, time), 1),
                Form::Conserved => (given.averages(grid, self.equations, end, 0, time), GHOST),
            };
            fault = fault.or(first.fault(is_wall).map(|face| (&*end, face)));
            *layers = vec![first.values];
            for layer in 1..count {
                let mut next = given.averages(grid, self.equations, end, layer, time);
                // On a coarse mesh these cells lie far outside, where the formulas need not hold.
                for face in (0..is_wall.len()).filter(|&face| !next.is_valid[face]) {
                    for (own, inner) in next.values.iter_mut().zip(&layers[layer - 1]) {
                        own[face] = inner[face];
                    }
                }
                layers.push(next.values);
            }
        }
        agree_on_fault(slab, fault, Cause::Exterior, time)?;
        self.time = Some(time);
        Ok(true)
    }

    /// For each axis, max (|uₙ| + c)/h of the `given` gas at a time. All ranks call this together.
    pub fn acoustic_rates(&mut self, slab: &Slab, time: f64) -> [f64; 3] {
        let Some(given) = &self.given else { return [0.0; 3] };
        if let Some(rates) = self.steady_rates {
            return rates;
        }
        let grid = &slab.grid;
        let mut own = [0.0_f64; 3];
        for Beyond { end, .. } in
            self.ends.iter().filter(|beyond| beyond.end.boundary == Boundary::Given)
        {
            let is_wall = given.walls(grid, end, time);
            let layer = given.at_centres(grid, end, time);
            for face in (0..is_wall.len()).filter(|&face| !is_wall[face] && layer.is_valid[face]) {
                let mut w = [0.0; MAX_VARIABLES];
                for (value, line) in w.iter_mut().zip(&layer.values) {
                    *value = line[face];
                }
                let c = (self.equations.gamma()
                    * self.equations.pressure(&w[..layer.values.len()])
                    / w[0])
                    .sqrt();
                own[end.axis] = own[end.axis].max((w[1 + end.axis].abs() + c) / end.width(grid, 0));
            }
        }
        let of_ranks = slab.ranks.gather(&[own]);
        let rates = [0, 1, 2].map(|axis| of_ranks.iter().map(|own| own[axis]).fold(0.0, f64::max));
        self.steady_rates = given.is_steady().then_some(rates);
        rates
    }
}
