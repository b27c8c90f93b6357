//! The sums and the ranges of a state's motion, from which warnings follow.

use bytemuck::{Pod, Zeroable};

use crate::dispatch;
use crate::grid::{Grid, Row};
use crate::simd::*;
use crate::slab::{Reduction, Slab};
use crate::state::State;
use crate::weak_form::{Strip, WIDTH};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Survey {
    mass: f64,
    momentum: [f64; 3],
    kinetic_energy: f64,
    /// Of ρ, of the components of u, of c², and of |u|²/c².
    lowest: [f64; 6],
    highest: [f64; 6],
}

impl Reduction for Survey {
    const ORDERED: bool = true;

    fn merge(self, next: Self) -> Self {
        Self {
            mass: self.mass + next.mass,
            momentum: std::array::from_fn(|axis| self.momentum[axis] + next.momentum[axis]),
            kinetic_energy: self.kinetic_energy + next.kinetic_energy,
            lowest: std::array::from_fn(|i| self.lowest[i].min(next.lowest[i])),
            highest: std::array::from_fn(|i| self.highest[i].max(next.highest[i])),
        }
    }
}

impl Survey {
    /// All ranks call this together.
    pub fn of(slab: &Slab, state: &State) -> Self {
        let grid = &slab.grid;
        slab.scan(|row| dispatch!(grid.isa, simd => Self::of_row(simd, grid, state, row)))
    }

    #[inline(always)]
    fn of_row<S: Simd>(simd: S, grid: &Grid, state: &State, row: Row) -> Self {
        let zero = splat(simd, 0.0);
        let [mut mass, mut kinetic_energy] = [zero; 2];
        let mut momentum = [zero; 3];
        let mut lowest = [splat(simd, f64::INFINITY); 6];
        let mut highest = [splat(simd, f64::NEG_INFINITY); 6];
        let [widths, _] = grid.widths_along_x();
        let area = grid.face_area(row, 0, 0);
        let gamma = state.equations.gamma();
        let mut strip = Strip::new(grid, state);
        for first in (0..grid.mesh.cells(0)).step_by(WIDTH) {
            strip.read(simd, grid, state, row, first..grid.mesh.cells(0).min(first + WIDTH));
            for x in strip.vectors::<S>() {
                let rho = load(simd, &strip.densities[0], x);
                let speed_squared = load(simd, &strip.speed_squared, x);
                let c_squared = load(simd, &strip.p, x).max(f64::MIN_POSITIVE) * gamma / rho;
                let mut values = [rho, zero, zero, zero, c_squared, speed_squared / c_squared];
                let of_cell = rho * area * load(simd, widths, first + x);
                mass += of_cell;
                kinetic_energy += of_cell * 0.5 * speed_squared;
                for axis in 0..3 {
                    values[1 + axis] = load(simd, &strip.u[axis], x);
                    momentum[axis] += of_cell * values[1 + axis];
                }
                for i in 0..values.len() {
                    lowest[i] = lowest[i].min(values[i]);
                    highest[i] = highest[i].max(values[i]);
                }
            }
        }
        Self {
            mass: mass.reduce_sum(),
            momentum: momentum.map(|own| own.reduce_sum()),
            kinetic_energy: kinetic_energy.reduce_sum(),
            lowest: lowest.map(|own| own.reduce_min()),
            highest: highest.map(|own| own.reduce_max()),
        }
    }

    /// The largest |u|/c.
    pub fn mach(&self) -> f64 {
        let [.., squared] = self.highest;
        squared.sqrt()
    }

    /// In the frame that moves with the centre of mass.
    pub fn kinetic_energy(&self) -> f64 {
        let of_mean_flow: f64 = self.momentum.iter().map(|m| 0.5 * m * (m / self.mass)).sum();
        self.kinetic_energy - of_mean_flow
    }

    /// The largest spread: of ρ over max ρ, likewise of c, or of a component of u over max |u| + max c.
    /// A barotropic c says no more than the density does.
    pub fn amplitude(&self, has_entropy: bool) -> f64 {
        let [rho, u @ .., c_squared, _] =
            std::array::from_fn::<_, 6, _>(|i| [self.lowest[i], self.highest[i]]);
        let c = c_squared.map(f64::sqrt);
        let spread = |[low, high]: [f64; 2]| 1.0 - low / high;
        let speed = u.iter().map(|[low, high]| high.max(-low)).fold(0.0, f64::max) + c[1];
        let of_gas = spread(rho).max(if has_entropy { spread(c) } else { 0.0 });
        u.iter().map(|[low, high]| (high - low) / speed).fold(of_gas, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::boundary::Boundary;
    use crate::equations::{Equations, Form};
    use crate::mesh::Mesh;
    use crate::pressure::PressureLaw;
    use crate::ranks::Alone;
    use crate::state::Layout;

    /// On [0, 1] × [0, 2], with ρ = 2, c = 1 and u = (1, 0), but for one cell in which u = (1, 3).
    #[test]
    fn one_odd_cell_is_seen_wherever_it_lies() {
        let barotropic = Equations::Barotropic(PressureLaw { a: 0.25, gamma: 2.0 });
        let euler = Equations::Euler { gamma: 2.0 };
        let kinds = [
            (barotropic, Form::Primitive),
            (barotropic, Form::Conserved),
            (euler, Form::Conserved),
        ];
        for (isa, (equations, form)) in
            Isa::available().into_iter().flat_map(|isa| kinds.map(|kind| (isa, kind)))
        {
            for (cells, odd) in [(1, 0), (5, 4), (17, 3), (WIDTH + 3, WIDTH + 2)] {
                let mesh = Mesh::uniform(&[[0.0, 1.0], [0.0, 2.0]], &[cells, 2]).unwrap();
                let slab = Slab::new(mesh, vec![[Boundary::Wall; 2]; 2], isa, &Alone);
                let layout = Layout { form, remembered: 0, derived: 0 };
                let mut state = State::new(&slab.grid, equations, layout);
                for row in slab.grid.rows() {
                    let mut values = [2.0, 1.0, 0.0, 1.0].map(|value| vec![value; cells]);
                    values[2][odd] = 3.0 * row.plane as f64;
                    state.set_row(row, &values.concat());
                }
                let survey = Survey::of(&slab, &state);
                let found = [survey.mach(), survey.kinetic_energy(), survey.amplitude(true)];
                let share = 0.5 / cells as f64;
                let exact = [10f64.sqrt(), 18.0 * share * (1.0 - share), 0.75];
                assert!((0..3).all(|i| (found[i] - exact[i]).abs() < 1e-13), "{found:?} {exact:?}");
            }
        }
    }
}
