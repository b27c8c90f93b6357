//! BiCGSTAB with a multigrid preconditioner, whose cost does not grow with the Courant number.
//!
//! In the change of the pressure, w = pz, the stiff part of the Jacobian is a diffusion that links
//! each cell to those two cells away. The preconditioner keeps these links and the time derivative.

mod coarsening;
mod direct;
mod finest;
mod level;
mod transfer;

use kconv_core::field::Field;
use kconv_core::ranks::Ranks;
use kconv_core::slab::Slab;

use super::bicgstab::{self, Bicgstab};
use super::system::{LinearSolver, Outcome, System};
use direct::Direct;
use finest::Scales;
use level::Level;
use transfer::Transfer;

/// A solve that needs more cycles than this has met a system that the links do not describe.
const MAX_CYCLES: u64 = 40;
/// The time to assemble the levels, and that to divide the error by e, in Chebyshev sweeps.
const ASSEMBLY_COST: f64 = 15.0;
const CYCLING_COST: f64 = 8.0;

/// Single-precision values for each cell. The coarse levels of a graded mesh may add up to the finest.
pub fn vectors(dims: usize) -> usize {
    bicgstab::VECTORS + finest::COMPONENTS + 2 * level::vectors(dims)
}

pub struct Multigrid<'a, const D: usize> {
    ranks: &'a dyn Ranks,
    krylov: Bicgstab<D>,
    /// Allocated when first needed.
    hierarchy: Option<Hierarchy<'a, D>>,
}

impl<'a, const D: usize> Multigrid<'a, D> {
    pub fn new(slab: &Slab<'a>) -> Self {
        Self { ranks: slab.ranks, krylov: Bicgstab::default(), hierarchy: None }
    }
}

impl<const D: usize> LinearSolver for Multigrid<'_, D> {
    fn pays(&self, system: &System, reduction: f64) -> bool {
        let (_, rate) = system.spectrum.ellipse();
        let sweeps = reduction.ln() / rate.ln();
        rate >= 1.0 || sweeps > ASSEMBLY_COST - CYCLING_COST * reduction.ln()
    }

    fn solve(
        &mut self,
        slab: &Slab,
        system: &System,
        reduction: f64,
        z: &mut Field<f32>,
    ) -> Outcome {
        let hierarchy = self.hierarchy.get_or_insert_with(|| Hierarchy::new(slab, self.ranks));
        hierarchy.assemble(system);
        let precondition = |r: &Field<f32>, y: &mut Field<f32>| hierarchy.precondition(r, y);
        self.krylov.solve_with(precondition, MAX_CYCLES, slab, system, reduction, z)
    }
}

struct Hierarchy<'a, const D: usize> {
    scales: Scales<D>,
    /// From the finest on.
    levels: Vec<Level<'a, D>>,
    /// From each level to the next.
    transfers: Vec<Transfer<D>>,
    /// For the last level.
    direct: Direct,
}

impl<'a, const D: usize> Hierarchy<'a, D> {
    fn new(slab: &Slab, ranks: &'a dyn Ranks) -> Self {
        let grid = &slab.grid;
        let finest = Slab::new(grid.mesh.clone(), grid.sides.clone(), grid.isa, ranks);
        let mut levels = vec![Level::new(finest.in_chunks(slab.chunks.len()))];
        let mut transfers = Vec::new();
        let mut widest = coarsening::first_limit(&grid.mesh);
        loop {
            let (transfer, coarse) = Transfer::from(&levels[transfers.len()].slab, &mut widest);
            let is_last = coarse.grid.mesh.cell_count() <= direct::MOST_CELLS;
            levels.push(Level::new(coarse));
            transfers.push(transfer);
            if is_last {
                return Self {
                    scales: Scales::new(grid),
                    levels,
                    transfers,
                    direct: Direct::default(),
                };
            }
        }
    }

    fn assemble(&mut self, system: &System) {
        self.scales.assemble(system, &mut self.levels[0]);
        for (number, transfer) in self.transfers.iter().enumerate() {
            let (finer, coarser) = self.levels.split_at_mut(number + 1);
            transfer.restrict_operator(&finer[number], &mut coarser[0]);
        }
        self.direct = Direct::factorise(&self.levels[self.transfers.len()]);
    }

    fn precondition(&mut self, r: &Field<f32>, y: &mut Field<f32>) {
        self.scales.set_right_side(r, &mut self.levels[0]);
        cycle(&mut self.levels, &self.transfers, &self.direct, true);
        self.scales.get_solution(&self.levels[0], y);
    }
}

/// Improves the first level's solution.
fn cycle<const D: usize>(
    levels: &mut [Level<D>],
    transfers: &[Transfer<D>],
    direct: &Direct,
    starts_from_zero: bool,
) {
    let (level, coarser) = levels.split_first_mut().expect("there is a level more than transfers");
    let Some((transfer, later)) = transfers.split_first() else { return direct.solve(level) };
    level.smooth(starts_from_zero);
    level.find_residual();
    transfer.restrict_residual(level, &mut coarser[0]);
    cycle(coarser, later, direct, true);
    // Piecewise constant transfers lose a little on each level, and a second visit makes that up. It
    // is cheap while the next level is much smaller, and needless near the direct solve.
    if later.len() >= 2 && transfer.shrinks_by >= 3.0 {
        cycle(coarser, later, direct, false);
    }
    transfer.correct(level, &coarser[0]);
    level.smooth(false);
}
