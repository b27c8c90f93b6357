//! Boundary conditions, as the rule that says which cell each ghost cell repeats.
//!
//! Both closed and open ends reflect. That one rule gives a boundary face p̄ = p_K and δū = 0,
//! since the reflected pressure gradient cancels the inner one. A wall also reverses the normal
//! velocity, so that ū = 0 there. A `no-slip` wall differs only for the viscous terms.

crate::named_values!(Boundary {
    Periodic = "periodic", Wall = "wall", Outflow = "outflow" | "zero-gradient",
    FarField = "far-field", Given = "given", NoSlip = "no-slip"
});

impl Boundary {
    /// Each scheme treats the open ends in its own way.
    pub fn is_open(self) -> bool {
        match self {
            Self::Outflow | Self::FarField | Self::Given => true,
            Self::Periodic | Self::Wall | Self::NoSlip => false,
        }
    }

    /// Whether the gas beyond it has a state of its own.
    pub fn has_exterior(self) -> bool {
        match self {
            Self::FarField | Self::Given => true,
            Self::Periodic | Self::Wall | Self::NoSlip | Self::Outflow => false,
        }
    }
}

/// The low and the high end of one axis. Either both are periodic or neither is.
pub type Sides = [Boundary; 2];

/// The cell that `cell` repeats on an axis of `cells` cells, and whether a wall reverses it.
pub fn ghost_source(cell: isize, cells: usize, sides: Sides) -> (usize, bool) {
    let n = cells as isize;
    if sides[0] == Boundary::Periodic {
        return (cell.rem_euclid(n) as usize, false);
    }
    let mut cell = cell;
    let mut reversed = false;
    while !(0..n).contains(&cell) {
        reversed ^= matches!(sides[usize::from(cell >= n)], Boundary::Wall | Boundary::NoSlip);
        cell = if cell < 0 { -1 - cell } else { 2 * n - 1 - cell };
    }
    (cell as usize, reversed)
}
