//! One level of a case, or its reference, whatever makes it.

use crate::gas_case::GasCase;
use crate::level::Level;

#[derive(Clone, Copy)]
pub enum Member<'a> {
    Gas(&'a GasCase, &'a Level),
}

impl<'a> Member<'a> {
    /// Its folder under `runs/`: k, or `reference`.
    pub fn name(self) -> &'a str {
        match self {
            Self::Gas(_, level) => &level.name,
        }
    }

    pub fn k(self) -> usize {
        match self {
            Self::Gas(_, level) => level.k,
        }
    }

    /// Along each axis.
    pub fn cells(self) -> &'a [usize] {
        match self {
            Self::Gas(_, level) => &level.cells,
        }
    }

    pub fn cell_count(self) -> f64 {
        self.cells().iter().map(|&cells| cells as f64).product()
    }

    pub fn fingerprint(self) -> String {
        match self {
            Self::Gas(case, level) => case.fingerprint(level),
        }
    }

    /// What makes it, in a few words.
    pub fn origin(self) -> String {
        match self {
            Self::Gas(_, level) => level.method.describe(),
        }
    }
}
