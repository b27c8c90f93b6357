//! The strips that a thread works on.

use kconv_core::terms::Rates;

use crate::reconstruction::WaveBuffers;
use crate::strip::{Strip, Window};

/// A sweep along y or z moves from each strip j to the next, and so computes each
/// state and each flux once.
pub struct SweepBuffers {
    /// The primitive variables of the strips j, j + 1 and j + 2.
    pub primitive: [Box<Strip>; 3],
    /// The states on the two sides of the faces j + ½…
    pub left: Box<Strip>,
    pub right: Box<Strip>,
    /// …and on the left of the faces j + 3/2.
    pub next_left: Box<Strip>,
    /// Through the faces j − ½ and j + ½.
    pub flux_below: Box<Strip>,
    pub flux_above: Box<Strip>,
    /// Through the faces between the cells of strip j, from the one before its first cell on.
    pub flux_along_x: Box<Strip>,
    pub waves: WaveBuffers,
    /// For a reconstruction about an equilibrium.
    pub about_equilibrium: [Box<Strip>; 2],
    /// For a second flux through the same faces.
    pub other_flux: Box<Strip>,
}

impl SweepBuffers {
    fn new() -> Self {
        Self {
            primitive: std::array::from_fn(|_| Strip::boxed()),
            left: Strip::boxed(),
            right: Strip::boxed(),
            next_left: Strip::boxed(),
            flux_below: Strip::boxed(),
            flux_above: Strip::boxed(),
            flux_along_x: Strip::boxed(),
            waves: WaveBuffers::new(),
            about_equilibrium: std::array::from_fn(|_| Strip::boxed()),
            other_flux: Strip::boxed(),
        }
    }

    /// Through the low and the high faces of the cells of strip j.
    pub fn fluxes(&self, axis: usize) -> [Window<'_>; 2] {
        match axis {
            0 => [self.flux_along_x.from(0), self.flux_along_x.from(1)],
            _ => [self.flux_below.from(0), self.flux_above.from(0)],
        }
    }
}

pub struct Buffers {
    pub sweep: SweepBuffers,
    /// The rates of an update, apart from those of the fluxes in `sweep`.
    pub rates: Box<Rates>,
}

impl Buffers {
    pub fn new() -> Self {
        Self { sweep: SweepBuffers::new(), rates: Box::default() }
    }
}

/// Keeps the buffers from pass to pass. On a small mesh, making them takes as long as the pass.
pub type Pool = kconv_core::pool::Pool<Buffers>;
