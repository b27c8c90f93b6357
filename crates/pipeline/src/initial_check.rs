//! Finds bad initial data before any time is spent on solving.

use std::collections::HashSet;

use kconv_core::grid::share;
use kconv_core::ranks::Ranks;
use kconv_study::{Member, Problem};

/// A mesh with more sample points than this is checked only as it is set up, so that the check
/// never takes more than seconds.
const MOST_POINTS: f64 = 3e8;

/// Samples each distinct initial state once.
#[derive(Default)]
pub struct InitialCheck(HashSet<String>);

impl InitialCheck {
    pub fn level(&mut self, member: Member, ranks: &dyn Ranks) -> Result<(), Problem> {
        let Member::Gas(case, level) = member else { return Ok(()) };
        if !self.0.insert(case.initial_fingerprint(level)) {
            return Ok(());
        }
        let mesh = case.flow.mesh(level)?;
        if level.cell_count() * (case.flow.initial.samples as f64).powi(case.flow.dims() as i32)
            > MOST_POINTS
        {
            return Ok(());
        }
        let rows = share(mesh.row_count(), ranks.size(), ranks.rank());
        let (data, time) = match case.flow.solution_of(level) {
            Some(solution) => (solution, case.flow.final_time),
            None => (&case.flow.initial, 0.0),
        };
        if data.are_surely_valid(&mesh, time) {
            Ok(())
        } else {
            data.sample(&mesh, rows, time, |_| ())
        }
    }
}
