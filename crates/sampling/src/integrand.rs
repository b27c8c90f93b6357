//! What is averaged, from the results of a program.

use kconv_formula::Program;

use crate::problem::Problem;

pub trait Integrand: Sync {
    fn program(&self) -> &Program;

    /// Then it gets less work.
    fn is_averaged_in_each_step(&self) -> bool {
        false
    }

    /// Whether a variable is zero everywhere, and needs no check.
    fn is_zero(&self, variable: usize) -> bool {
        self.program().is_zero(variable)
    }

    /// Checks one variable at some points, and writes its values. `result` gives each formula's
    /// values there, and `point` their coordinates.
    fn integrand<'a>(
        &self,
        variable: usize,
        result: impl Fn(usize) -> &'a [f64],
        point: impl Fn(usize) -> Vec<f64>,
        time: f64,
        out: &mut [f64],
    ) -> Result<(), Problem>;
}
