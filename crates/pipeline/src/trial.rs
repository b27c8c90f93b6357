//! A level's own scheme on a coarser mesh, to learn how it will step.

use kconv_core::ranks::Alone;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::time_loop::Run;
use kconv_study::{Flow, Level, Problem};

use crate::schemes;

/// The level with at most about this many cells, in the same proportions.
pub fn coarsened(level: &Level, most_cells: f64) -> Level {
    let shrink = (most_cells / level.cell_count()).powf(1.0 / level.cells.len() as f64).min(1.0);
    let cells = level.cells.iter().map(|&cells| (cells as f64 * shrink).ceil() as usize).collect();
    Level { cells, ..level.clone() }
}

/// At t = 0, on one thread. None if the level takes no steps, or fails at once.
pub fn start(flow: &Flow, level: &Level) -> Result<Option<Run<'static>>, Problem> {
    let slab = Slab::new(flow.mesh(level)?, flow.sides.clone(), Isa::best(), &Alone).in_chunks(1);
    let Some(mut scheme) = schemes::on_slab(flow, level, slab) else { return Ok(None) };
    schemes::set_initial_state(&mut *scheme, flow)?;
    Ok(Run::start(scheme).ok())
}
