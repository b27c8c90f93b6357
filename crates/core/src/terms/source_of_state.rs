//! A source S(x, t, ρ, u, p), such as friction. It is taken at each cell's centre and average, which is of
//! second order.

use std::sync::Arc;

use super::interface::{Input, NetForce, Rates, Span, TermOnGrid};
use super::source::not_finite;
use crate::equations::{Equations, Form, euler};
use crate::failure::Failure;
use crate::field::Field;
use crate::formulas::{Formulas, Points};
use crate::grid::{Grid, Row};
use crate::math::Power;
use crate::slab::{Largest, Slab};

/// Derivatives are secants over this share of ρ, c or p. So a source that jumps has finite ones.
const SECANT: f64 = 0.01;
const PRESSURE: usize = 4;

/// ρ, u, v, w and p in the cells of a row.
type Primitives = [Vec<f64>; 5];

pub struct SourceOfState {
    source: OnRows,
    values: Field<f64>,
    final_time: f64,
}

struct OnRows {
    formulas: Arc<dyn Formulas>,
    equations: Equations,
    /// Of the cells, along x.
    centres: Vec<f64>,
}

impl SourceOfState {
    pub fn new(
        formulas: Arc<dyn Formulas>,
        grid: &Grid,
        equations: Equations,
        final_time: f64,
    ) -> Self {
        let centres = (0..grid.mesh.cells(0)).map(|x| grid.mesh.centre(0, x)).collect();
        Self {
            source: OnRows { formulas, equations, centres },
            values: Field::scalars(grid, equations.variables(grid.dims()).len()),
            final_time,
        }
    }
}

impl OnRows {
    fn primitives(&self, grid: &Grid, input: Input, row: Row) -> Primitives {
        let dims = grid.dims();
        let stored = |variable: usize| input.field.cells(row, variable, grid.padded);
        let mut w: Primitives = std::array::from_fn(|variable| {
            if variable <= dims { stored(variable).to_vec() } else { vec![0.0; grid.padded] }
        });
        let [rho, u @ .., p] = &mut w;
        if let Form::Conserved = input.form {
            for u in &mut u[..dims] {
                for (u, rho) in u.iter_mut().zip(&*rho) {
                    *u /= rho;
                }
            }
        }
        match self.equations {
            Equations::Barotropic(law) => {
                Power::new(law.gamma).of_row(grid.isa, law.a, rho, p, &[])
            }
            Equations::Euler { gamma } => {
                for (x, &energy) in stored(1 + dims).iter().enumerate() {
                    let kinetic =
                        0.5 * rho[x] * (u[0][x] * u[0][x] + u[1][x] * u[1][x] + u[2][x] * u[2][x]);
                    p[x] = euler::pressure(gamma, energy, kinetic);
                }
            }
        }
        for line in &mut w {
            line.truncate(self.centres.len());
        }
        w
    }

    /// S, for each conserved variable.
    fn at(&self, grid: &Grid, row: Row, time: f64, state: [&[f64]; 5]) -> Vec<Vec<f64>> {
        let [_, y, z] = grid.centre(row, 0);
        self.formulas.at(Points { state, ..Points::at([&self.centres, &[y], &[z]], time) })
    }

    /// What S adds to the rates of ρ, u and p: S_ρ, (S_m − u S_ρ)/ρ and (γ − 1)(S_E − u·S_m + ½|u|² S_ρ).
    fn primitive_rates(&self, grid: &Grid, row: Row, time: f64, w: &Primitives) -> Vec<Vec<f64>> {
        let dims = grid.dims();
        let mut rates = self.at(grid, row, time, w.each_ref().map(Vec::as_slice));
        let (mass, others) = rates.split_at_mut(1);
        let (momentum, energy) = others.split_at_mut(dims);
        for (momentum, u) in momentum.iter_mut().zip(&w[1..]) {
            if let [energy] = energy {
                for x in 0..u.len() {
                    energy[x] += u[x] * (0.5 * u[x] * mass[0][x] - momentum[x]);
                }
            }
            for x in 0..u.len() {
                momentum[x] = (momentum[x] - u[x] * mass[0][x]) / w[0][x];
            }
        }
        for heating in energy.iter_mut().flatten() {
            *heating *= self.equations.gamma() - 1.0;
        }
        rates
    }

    /// `w` with one primitive variable raised, and by how much.
    fn disturbed(&self, w: &Primitives, variable: usize, dims: usize) -> (Primitives, Vec<f64>) {
        let gamma = self.equations.gamma();
        let line = if variable > dims { PRESSURE } else { variable };
        let sizes = match line {
            0 | PRESSURE => w[line].clone(),
            _ => w[PRESSURE].iter().zip(&w[0]).map(|(p, rho)| (gamma * p / rho).sqrt()).collect(),
        };
        let changes: Vec<f64> = sizes.into_iter().map(|size| SECANT * size).collect();
        let mut disturbed = w.clone();
        for (value, change) in disturbed[line].iter_mut().zip(&changes) {
            *value += change;
        }
        if line == 0 && !self.equations.has_entropy() {
            let factor = (1.0 + SECANT).powf(gamma);
            for p in &mut disturbed[PRESSURE] {
                *p *= factor;
            }
        }
        (disturbed, changes)
    }

    /// The spectral radius of the Jacobian J of the primitive rates, estimated as maxᵢ Σⱼ √|Jᵢⱼ Jⱼᵢ|. That
    /// does not depend on the variables' units, and is exact for friction, relaxation and rotation.
    fn stiffness(&self, grid: &Grid, input: Input, row: Row) -> Largest {
        let w = self.primitives(grid, input, row);
        let rates = self.primitive_rates(grid, row, input.time, &w);
        let column = |j: usize| {
            let (disturbed, changes) = self.disturbed(&w, j, grid.dims());
            let mut column = self.primitive_rates(grid, row, input.time, &disturbed);
            for (entries, rates) in column.iter_mut().zip(&rates) {
                for x in 0..changes.len() {
                    entries[x] = (entries[x] - rates[x]) / changes[x];
                }
            }
            column
        };
        let jacobian: Vec<_> = (0..rates.len()).map(column).collect();
        let mut largest = 0.0_f64;
        for i in 0..rates.len() {
            let mut sums = vec![0.0; self.centres.len()];
            for j in 0..rates.len() {
                for ((sum, ij), ji) in sums.iter_mut().zip(&jacobian[j][i]).zip(&jacobian[i][j]) {
                    *sum += (ij * ji).abs().sqrt();
                }
            }
            // It is for the step to report a source that is not finite.
            largest = sums.into_iter().filter(|sum| sum.is_finite()).fold(largest, f64::max);
        }
        Largest(largest)
    }
}

impl TermOnGrid for SourceOfState {
    fn reach(&self) -> usize {
        0
    }

    fn prepare(&mut self, slab: &Slab, input: Input) -> Result<(), Failure> {
        let grid = &slab.grid;
        let shape = self.values.shape;
        let source = &self.source;
        let time = input.time_inside(self.final_time);
        let fault = slab.compute(&mut self.values, |row, out| {
            let w = source.primitives(grid, input, row);
            let mut out = shape.split(out, grid.mesh.cells(0));
            let mut is_finite = true;
            for values in source.at(grid, row, time, w.each_ref().map(Vec::as_slice)) {
                is_finite = values.iter().fold(is_finite, |all, value| all & value.is_finite());
                out.one().copy_from_slice(&values);
            }
            Largest(f64::from(!is_finite))
        });
        if fault.0 == 0.0 { Ok(()) } else { Err(not_finite(slab, &self.values, input.time)) }
    }

    fn add_rates(&self, _: &Grid, _: &Field<f64>, rates: &mut Rates) {
        for variable in 0..self.values.shape.components {
            rates.add(variable, 1.0, &self.values, variable);
        }
    }

    fn add_force<'a>(&'a self, net: &mut NetForce<'a>) {
        net.sources.push(&self.values);
    }

    fn longest_step(&self, slab: &Slab, time: f64, share: f64) -> f64 {
        self.source.formulas.longest_step(&slab.grid.mesh, [time, self.final_time], share)
    }

    fn stiffness(&self, slab: &Slab, input: Input, _: f64) -> f64 {
        let grid = &slab.grid;
        let ahead =
            input.within(Some(Span { from: input.time, to: input.time, has_one_stage: true }));
        let input = Input { time: ahead.time_inside(self.final_time), ..input };
        slab.scan(|row| self.source.stiffness(grid, input, row)).0
    }
}
