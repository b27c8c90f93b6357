//! A level's own scheme on a coarser mesh, to learn how it will step.

use kconv_core::ranks::Alone;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::time_loop::Run;
use kconv_study::{Flow, Level, Problem};

pub struct Trial {
    pub run: Run<'static>,
    /// Its smallest cell width over the level's.
    pub coarsening: f64,
}

impl Trial {
    /// At t = 0, on one thread and at most about this many cells. None if the level takes no steps, or
    /// fails at once.
    pub fn start(flow: &Flow, level: &Level, most_cells: f64) -> Result<Option<Self>, Problem> {
        let mesh = flow.mesh(&coarsened(level, most_cells))?;
        let coarsening = mesh.smallest_width() / flow.mesh(level)?.smallest_width();
        let slab = Slab::new(mesh, flow.sides.clone(), Isa::best(), &Alone).in_chunks(1);
        let Some(mut scheme) = kconv_schemes::on_coarser_slab(flow, level, slab, coarsening) else {
            return Ok(None);
        };
        kconv_schemes::set_initial_state(&mut *scheme, flow)?;
        Ok(Run::start(scheme).ok().map(|run| Self { run, coarsening }))
    }
}

/// In the same proportions.
fn coarsened(level: &Level, most_cells: f64) -> Level {
    let shrink = (most_cells / level.cell_count()).powf(1.0 / level.cells.len() as f64).min(1.0);
    let cells = level.cells.iter().map(|&cells| (cells as f64 * shrink).ceil() as usize).collect();
    Level { cells, ..level.clone() }
}
