//! One mesh of a case, with its method.

use kconv_core::equations::Equations;
use kconv_core::history::Entries;
use kconv_core::level_name::LevelName;
use kconv_core::terms::Viscosity;
use kconv_settings::level::WeakForm;
use kconv_settings::method::Method;

#[derive(Clone, Debug)]
pub struct Level {
    pub name: LevelName,
    pub k: usize,
    /// Along each axis.
    pub cells: Vec<usize>,
    pub method: Method,
    pub equations: Equations,
    /// None if it is zero, or if the level takes no steps.
    pub viscosity: Option<Viscosity>,
    /// If it is to gather the residual of the weak form.
    pub weak_form: Option<WeakForm>,
}

impl Level {
    pub fn history_entries(&self) -> Entries {
        Entries { has_entropy: self.equations.has_entropy(), is_viscous: self.viscosity.is_some() }
    }

    /// As a float, since a typed-in mesh may have more cells than an integer holds.
    pub fn cell_count(&self) -> f64 {
        self.cells.iter().map(|&cells| cells as f64).product()
    }
}
