//! The `outflow`, `far-field` and `given` boundaries, through which waves leave.
//!
//! The scheme's central fluxes mix the outgoing and the incoming wave, so that a copied ghost cell
//! reflects. Here the edge cell gets upwind fluxes instead, from the state at time n: the HLL flux
//! on its inner face, and its own on the boundary. The incoming wave then stays constant in it.
//! Against the gas beyond it, a `given` boundary takes the HLL flux too, and a `far-field` one the exact flux.

use bytemuck::{Pod, Zeroable};
use kconv_core::boundary::Boundary;
use kconv_core::equations::Equations;
use kconv_core::field::Field;
use kconv_core::grid::{Grid, Row};
use kconv_core::math::Power;
use kconv_core::riemann::{self, Fan};
use kconv_core::simd::MAX_LANES;
use kconv_core::slab::{Largest, Reduction};
use kconv_core::state::State;

use crate::iterate::PRESSURE;

/// Whether a face takes an explicit flux. Face i lies below cell i.
pub fn is_explicit(grid: &Grid, axis: usize, face: usize) -> bool {
    let cells = grid.mesh.cells(axis);
    let [low, high] = grid.sides[axis].map(Boundary::is_open);
    match face {
        0 => low,
        _ if face >= cells => high && face == cells,
        _ => (low && face == 1) || (high && face == cells - 1),
    }
}

/// One face of one cell of a row.
#[derive(Clone, Copy)]
struct CellFace {
    x: usize,
    axis: usize,
    /// −1 for the cell's low face, and 1 for its high one.
    normal: isize,
    is_on_boundary: bool,
    inverse_width: f64,
}

fn each_explicit_face(grid: &Grid, row: Row, mut visit: impl FnMut(CellFace)) {
    for axis in 0..grid.dims() {
        let cells = grid.mesh.cells(axis);
        let faces = (0..2).chain((cells - 1).max(2)..=cells);
        for face in faces.filter(|&face| is_explicit(grid, axis, face)) {
            let is_on_boundary = face == 0 || face == cells;
            for (index, normal) in [(face.wrapping_sub(1), 1), (face, -1)] {
                if index < cells {
                    let inverse_width = 1.0 / grid.mesh.width(axis, index);
                    for x in grid.cells_at(row, axis, index) {
                        visit(CellFace { x, axis, normal, is_on_boundary, inverse_width });
                    }
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Gas<const D: usize> {
    rho: f64,
    u: [f64; D],
}

/// A flux along a face's outward normal, as what each of its two cells sends through it.
struct Flux<const D: usize> {
    /// The own cell, and then the other.
    gases: [Gas<D>; 2],
    /// Each cell's mass flux over its density: the first not negative, the second not positive.
    velocities: [f64; 2],
    pressure: f64,
    fastest_wave: f64,
}

impl<const D: usize> Flux<D> {
    fn new(grid: &Grid, state: &State, row: Row, face: CellFace) -> Self {
        let law = state.equations.law();
        let side = usize::from(face.normal > 0);
        let beyond =
            if face.is_on_boundary { state.exterior.beyond(face.axis, side) } else { None };
        let value = |component, offset| {
            let stored = state.field.value_near(row, face.x, component, face.axis, offset);
            let (Some(beyond), true) = (beyond, offset != 0) else { return stored };
            let number = beyond.end.faces_of(grid, row).start + face.x * face.axis.min(1);
            match beyond.is_wall[number] {
                true if component == 1 + face.axis => -stored,
                true => stored,
                false => beyond.values(0, component)[number],
            }
        };
        // The kernels' own power, so that a gas at rest feels exactly no force.
        let mut rho = [value(0, 0); MAX_LANES];
        let mut p = [0.0; MAX_LANES];
        rho[1] = value(0, face.normal);
        Power::new(law.gamma).of_row(grid.isa, law.a, &rho, &mut p, &[]);
        let gases = [0, 1].map(|side| Gas {
            rho: rho[side],
            u: std::array::from_fn(|axis| value(1 + axis, side as isize * face.normal)),
        });

        let u = gases.map(|gas| gas.u[face.axis] * face.normal as f64);
        let c = [0, 1].map(|side| (law.gamma * p[side] / rho[side]).sqrt());
        let slow = (u[0] - c[0]).min(u[1] - c[1]).min(0.0);
        let fast = (u[0] + c[0]).max(u[1] + c[1]).max(0.0);
        let fastest_wave = fast.max(-slow);
        if (face.is_on_boundary && beyond.is_none()) || fastest_wave == 0.0 {
            let velocities = [u[0].max(0.0), u[1].min(0.0)];
            return Self { gases, velocities, pressure: p[0], fastest_wave };
        }
        let is_far_field = beyond.is_some_and(|beyond| beyond.end.boundary == Boundary::FarField);
        let [inside, outside] =
            [0, 1].map(|side| riemann::Gas { rho: rho[side], u: u[side], c: c[side] });
        if is_far_field && inside != outside {
            let on_face = Fan::new(state.equations, inside, outside).state(0.0);
            let mass = on_face.rho * on_face.u;
            let upwind = usize::from(mass < 0.0);
            let mut velocities = [0.0; 2];
            velocities[upwind] = mass / rho[upwind];
            // The upwind gas carries its own velocity, and the rest of the momentum acts as a pressure.
            let pressure = law.pressure(on_face.rho) + mass * (on_face.u - u[upwind]);
            return Self { gases, velocities, pressure, fastest_wave };
        }
        // HLL: F = w₀ (F₀ − slow U₀) + w₁ (F₁ − fast U₁).
        let weights = [fast / (fast - slow), -slow / (fast - slow)];
        Self {
            gases,
            velocities: [weights[0] * (u[0] - slow), weights[1] * (u[1] - fast)],
            pressure: weights[0] * p[0] + weights[1] * p[1],
            fastest_wave,
        }
    }

    /// The flux of ρq, where each cell carries its own q.
    fn carrying(&self, q: impl Fn(&Gas<D>) -> f64) -> f64 {
        let part =
            |side: usize| self.gases[side].rho * self.velocities[side] * q(&self.gases[side]);
        part(0) + part(1)
    }

    /// Of one component of the momentum, with this pressure on the face.
    fn of_momentum(&self, face: CellFace, component: usize, pressure: f64) -> f64 {
        let normal = if component == face.axis { face.normal as f64 } else { 0.0 };
        self.carrying(|gas| gas.u[component]) + normal * pressure
    }

    fn of_energy(&self, equations: Equations, face: CellFace) -> f64 {
        let own = self.gases[0];
        let normal = face.normal as f64;
        let mut cell = [own.rho; 4];
        let mut flux = [normal * self.carrying(|_| 1.0); 4];
        for i in 0..D {
            cell[1 + i] *= own.u[i];
            flux[1 + i] = normal * self.of_momentum(face, i, self.pressure);
        }
        normal * equations.transport(&cell[..=D], face.axis, &flux[..=D]).energy
    }
}

/// What the explicit faces of a state amount to.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Outflow {
    /// Energy that crosses the boundary in unit time.
    pub energy_flux: f64,
    /// The largest Σ (|uₙ| + c)/h of a cell, summed over the axes on which it has explicit faces.
    rate: Largest,
}

impl Outflow {
    /// Up to this the density stays positive. The linearised step turns unstable at 1.2 to 1.7 times it.
    pub fn longest_step(&self) -> f64 {
        1.0 / self.rate.0
    }
}

impl Reduction for Outflow {
    const ORDERED: bool = true;

    fn merge(self, next: Self) -> Self {
        Self { energy_flux: self.energy_flux + next.energy_flux, rate: self.rate.merge(next.rate) }
    }
}

/// Writes the divergence of the explicit mass fluxes in one row.
pub fn mass_divergence<const D: usize>(
    grid: &Grid,
    state: &State,
    row: Row,
    divergence: &mut [f64],
) -> Outflow {
    let mut outflow = Outflow::zeroed();
    let mut rates = Vec::new();
    divergence.fill(0.0);
    each_explicit_face(grid, row, |face| {
        let flux = Flux::<D>::new(grid, state, row, face);
        divergence[face.x] += face.inverse_width * flux.carrying(|_| 1.0);
        rates.push((face.x, face.axis, face.inverse_width * flux.fastest_wave));
        if face.is_on_boundary {
            outflow.energy_flux +=
                grid.face_area(row, face.x, face.axis) * flux.of_energy(state.equations, face);
        }
    });
    rates.sort_by_key(|&(x, ..)| x);
    for faces in rates.chunk_by(|a, b| a.0 == b.0) {
        let mut by_axis = [0.0_f64; D];
        for &(_, axis, rate) in faces.iter() {
            by_axis[axis] = by_axis[axis].max(rate);
        }
        outflow.rate = outflow.rate.merge(Largest(by_axis.iter().sum()));
    }
    outflow
}

/// Calls `add(x, component, force)` with the explicit faces' share of ∂ₜ(ρu) in one row. It takes
/// back the mean pressure of `iterate`, which the kernel applies on every face.
pub fn each_force<const D: usize>(
    grid: &Grid,
    state: &State,
    iterate: &Field<f64>,
    row: Row,
    mut add: impl FnMut(usize, usize, f64),
) {
    each_explicit_face(grid, row, |face| {
        let flux = Flux::<D>::new(grid, state, row, face);
        let p = |offset| iterate.value_near(row, face.x, PRESSURE, face.axis, offset);
        let excess_pressure = flux.pressure - 0.5 * (p(0) + p(face.normal));
        for component in 0..D {
            add(
                face.x,
                component,
                -face.inverse_width * flux.of_momentum(face, component, excess_pressure),
            );
        }
    });
}
