//! What a state shows of the known ways in which a solution goes wrong. A run is inspected at its
//! start and at its end, and the analysis turns that into warnings.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::boundary::Boundary;
use crate::dispatch;
use crate::equations::Motion;
use crate::grid::{GHOST, Grid, Row};
use crate::slab::{Largest, Reduction, Slab};
use crate::state::State;
use crate::survey::Survey;

const REACH: isize = GHOST as isize;
/// Across a shock that is strong enough to break up, the velocity falls by this share of c.
const STRONG_COMPRESSION: f64 = 0.4;
/// The differences of a smooth profile change by no more than this factor over three cells.
const SMOOTH_RATIO: f64 = 4.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Inspection {
    /// The largest |u|/c.
    pub mach: f64,
    /// In the frame that moves with the centre of mass.
    pub kinetic_energy: f64,
    /// The largest relative amplitude with which ρ goes up and down from each cell to the next…
    pub zigzag: f64,
    /// …and the same along a strong shock.
    pub stripes: f64,
    /// Where gas enters faster than sound through an end that copies its edge cell: the largest
    /// relative change of ρ, u or c along the normal, over a length of the domain.
    pub inflow_gradient: f64,
    /// The largest Mach number below 1 at which gas enters from an exterior, opposite an `outflow` end.
    pub subsonic_inflow: f64,
    /// Whether gas leaves faster than sound through all of every `outflow` end.
    pub has_supersonic_outflow: bool,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Findings {
    zigzag: Largest,
    stripes: Largest,
    inflow_gradient: Largest,
    subsonic_inflow: Largest,
    /// The largest 1 − uₙ/c at an `outflow` end.
    subsonic_outflow: Largest,
}

impl Reduction for Findings {
    const ORDERED: bool = false;

    fn merge(self, next: Self) -> Self {
        Self {
            zigzag: self.zigzag.merge(next.zigzag),
            stripes: self.stripes.merge(next.stripes),
            inflow_gradient: self.inflow_gradient.merge(next.inflow_gradient),
            subsonic_inflow: self.subsonic_inflow.merge(next.subsonic_inflow),
            subsonic_outflow: self.subsonic_outflow.merge(next.subsonic_outflow),
        }
    }
}

impl Inspection {
    /// The ghost cells must be up to date. All ranks call this together.
    pub(crate) fn of(slab: &Slab, state: &State, survey: &Survey) -> Self {
        let grid = &slab.grid;
        let found = slab.scan(|row| {
            let mut found = Findings::zeroed();
            found.add_stripes(grid, state, row);
            found.add_inflow(grid, state, row);
            found.add_subsonic_ends(grid, state, row);
            found
        });
        // JSON has no infinite numbers.
        let finite = |value: f64| value.min(f64::MAX);
        Self {
            mach: finite(survey.mach()),
            kinetic_energy: finite(survey.kinetic_energy()),
            zigzag: finite(found.zigzag.0),
            stripes: finite(found.stripes.0),
            inflow_gradient: finite(found.inflow_gradient.0),
            subsonic_inflow: finite(found.subsonic_inflow.0),
            has_supersonic_outflow: found.subsonic_outflow.0 == 0.0,
        }
    }
}

/// Each as its axis and its side.
pub(crate) fn outflow_ends(grid: &Grid) -> impl Iterator<Item = (usize, usize)> {
    let ends = (0..grid.dims()).flat_map(|axis| [(axis, 0), (axis, 1)]);
    ends.filter(|&(axis, side)| grid.sides[axis][side] == Boundary::Outflow)
}

fn speed(u: [f64; 3]) -> f64 {
    u.iter().map(|u| u * u).sum::<f64>().sqrt()
}

impl Findings {
    fn add_stripes(&mut self, grid: &Grid, state: &State, row: Row) {
        let mut amplitudes = vec![0.0; grid.mesh.cells(0)];
        for along in 0..grid.dims() {
            dispatch!(grid.isa, _simd => zigzags(state, row, along, &mut amplitudes));
            for (x, &amplitude) in amplitudes.iter().enumerate().filter(|own| *own.1 > 0.0) {
                self.zigzag.0 = self.zigzag.0.max(amplitude);
                let is_shock = |normal: usize| {
                    let [low, high] =
                        [-REACH, REACH].map(|offset| state.motion_near(row, x, normal, offset));
                    let compression = low.u[normal] - high.u[normal];
                    compression > STRONG_COMPRESSION * low.sound_speed.max(high.sound_speed)
                };
                if amplitude > self.stripes.0
                    && (0..grid.dims()).any(|normal| normal != along && is_shock(normal))
                {
                    self.stripes.0 = amplitude;
                }
            }
        }
    }

    fn add_subsonic_ends(&mut self, grid: &Grid, state: &State, row: Row) {
        for (axis, side) in outflow_ends(grid) {
            let mach = |x: usize| {
                let Motion { u, sound_speed, .. } = state.motion_near(row, x, axis, 0);
                [-1.0, 1.0][side] * u[axis] / sound_speed
            };
            let deficits = grid.cells_at_end(row, axis, side).map(|x| 1.0 - mach(x));
            self.subsonic_outflow.0 = deficits.fold(self.subsonic_outflow.0, f64::max);
            if grid.sides[axis][1 - side].has_exterior() {
                let entering =
                    grid.cells_at_end(row, axis, 1 - side).map(mach).filter(|mach| *mach < 1.0);
                self.subsonic_inflow.0 = entering.fold(self.subsonic_inflow.0, f64::max);
            }
        }
    }

    fn add_inflow(&mut self, grid: &Grid, state: &State, row: Row) {
        for axis in (0..grid.dims()).filter(|&axis| grid.mesh.cells(axis) > GHOST) {
            for (side, inwards) in [(0, 1), (1, -1)] {
                if grid.sides[axis][side] != Boundary::Outflow {
                    continue;
                }
                let [low, high] = grid.mesh.extent(axis);
                let width = grid.mesh.width(axis, side * (grid.mesh.cells(axis) - 1));
                for x in grid.cells_at_end(row, axis, side) {
                    let cells =
                        [0, 1, 2, 3].map(|depth| state.motion_near(row, x, axis, inwards * depth));
                    if inwards as f64 * cells[0].u[axis] > cells[0].sound_speed {
                        let gradient = smooth_change(&cells) * (high - low) / width;
                        self.inflow_gradient.0 = self.inflow_gradient.0.max(gradient);
                    }
                }
            }
        }
    }
}

/// For each cell of a row: the smallest difference between the seven cells around it, over ρ. That is positive
/// only if each difference has the other sign than the one before.
#[inline(always)]
fn zigzags(state: &State, row: Row, axis: usize, out: &mut [f64]) {
    let rho: [&[f64]; 2 * GHOST + 1] = std::array::from_fn(|line| {
        let first = state.field.index_near(row, 0, 0, axis, line as isize - REACH);
        &state.field.values()[first..][..out.len()]
    });
    for x in 0..out.len() {
        let mut sign = if rho[1][x] > rho[0][x] { 1.0 } else { -1.0 };
        let mut least = f64::INFINITY;
        for line in 0..2 * GHOST {
            let difference = sign * (rho[line + 1][x] - rho[line][x]);
            least = if difference < least { difference } else { least };
            sign = -sign;
        }
        out[x] = least / rho[GHOST][x];
    }
}

/// The largest relative change of ρ, u or c from one cell to the next. A shock on its way out does
/// not count, and neither does noise.
fn smooth_change(cells: &[Motion; 4]) -> f64 {
    let edge = &cells[0];
    let relative = |Motion { rho, u, sound_speed }: &Motion| {
        let [u, v, w] = u.map(|u| u / speed(edge.u));
        [rho / edge.rho, u, v, w, sound_speed / edge.sound_speed]
    };
    let values = cells.each_ref().map(relative);
    let of_variable = |variable: usize| {
        let differences = [0, 1, 2].map(|cell| values[cell + 1][variable] - values[cell][variable]);
        let is_alike =
            |other: &f64| (1.0 / SMOOTH_RATIO..=SMOOTH_RATIO).contains(&(other / differences[0]));
        if differences.iter().all(is_alike) { differences[1].abs() } else { 0.0 }
    };
    (0..values[0].len()).map(of_variable).fold(0.0, f64::max)
}
