//! One level of a case, or its reference, whatever makes it.

use kconv_core::level_name::LevelName;
use kconv_core::mesh::Mesh;
use kconv_sampling::problem::Problem;
use kconv_settings::fingerprint::fingerprint;
use serde_json::{Value, json};

use crate::axis;
use crate::gas_case::GasCase;
use crate::level::Level;
use crate::outside::{OutsideLevel, ProgramRun};

#[derive(Clone, Copy)]
pub enum Member<'a> {
    Gas(&'a GasCase, &'a Level),
    Outside(&'a OutsideLevel),
}

impl<'a> Member<'a> {
    pub fn name(self) -> &'a LevelName {
        match self {
            Self::Gas(_, level) => &level.name,
            Self::Outside(level) => &level.name,
        }
    }

    pub fn k(self) -> usize {
        match self {
            Self::Gas(_, level) => level.k,
            Self::Outside(level) => level.k,
        }
    }

    /// Along each axis.
    pub fn cells(self) -> &'a [usize] {
        match self {
            Self::Gas(_, level) => &level.cells,
            Self::Outside(level) => &level.cells,
        }
    }

    pub fn mesh(self) -> Result<Mesh, Problem> {
        match self {
            Self::Gas(case, level) => case.flow.mesh(level),
            Self::Outside(level) => axis::mesh(&level.axes, &level.cells),
        }
    }

    pub fn cell_count(self) -> f64 {
        self.cells().iter().map(|&cells| cells as f64).product()
    }

    /// All that decides its stored files.
    pub fn settings(self) -> Value {
        match self {
            Self::Gas(case, level) => json!(case.settings(level)),
            Self::Outside(level) => level.settings.clone(),
        }
    }

    pub fn fingerprint(self) -> String {
        fingerprint(&self.settings())
    }

    pub fn program(self) -> Option<&'a ProgramRun> {
        match self {
            Self::Gas(..) => None,
            Self::Outside(level) => level.program(),
        }
    }

    pub fn is_exact(self) -> bool {
        match self {
            Self::Gas(_, level) => !level.method.traits().is_stepped(),
            Self::Outside(level) => level.program().is_none(),
        }
    }

    /// What makes it, in a few words.
    pub fn origin(self) -> String {
        match self {
            Self::Gas(_, level) => level.method.describe(),
            Self::Outside(level) => level.origin(),
        }
    }
}
