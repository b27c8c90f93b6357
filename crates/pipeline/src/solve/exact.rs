//! Stores a level that is not stepped in time: the cell averages of an exact solution.

use std::ops::Range;

use kconv_core::grid::share;
use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;
use kconv_core::riemann::RiemannSolution;
use kconv_settings::method::Method;
use kconv_store::agree;
use kconv_store::checkpoint::Progress;
use kconv_store::level::Part;
use kconv_store::run_folder::{STATE, snapshot_name};
use kconv_study::Problem;

use super::task::GasTask;
use crate::error::Result;

impl GasTask<'_> {
    pub fn store_exact_solution(&self, ranks: &dyn Ranks) -> Result<()> {
        let mesh = self.mesh()?;
        let mut progress = Progress { fingerprint: self.fingerprint(), ..Progress::default() };
        self.stage_exact_solution(&mesh, ranks, &mut progress)?;
        self.tell("exact solution stored");
        self.commit(mesh, None, progress, None, ranks)
    }

    fn stage_exact_solution(
        &self,
        mesh: &Mesh,
        ranks: &dyn Ranks,
        progress: &mut Progress,
    ) -> Result<()> {
        let cells = mesh.cells(0);
        let components = self.level.equations.variables(mesh.dims()).len();
        let rows = share(mesh.row_count(), ranks.size(), ranks.rank());
        let snapshots = self.case.analysis.snapshots.iter().enumerate();
        let snapshots = snapshots.map(|(index, &time)| (snapshot_name(index), time));
        for (file, time) in snapshots.chain([(STATE.into(), self.gas.flow.final_time)]) {
            let values = self.exact_rows(mesh, rows.clone(), time);
            let values = agree(ranks, values.map_err(|problem| self.bad_input(problem)))?;
            let fill = |component: usize, row: usize, out: &mut [f64]| {
                let start = ((row - rows.start) * components + component) * cells;
                out.copy_from_slice(&values[start..][..cells]);
            };
            let part = Part { ranks, mesh, components, rows: rows.clone(), fill: &fill };
            let checksum = self.files.stage_state(&file, &part)?;
            progress.staged.insert(file, checksum);
        }
        Ok(())
    }

    /// For each row, one conserved variable after another.
    fn exact_rows(&self, mesh: &Mesh, rows: Range<usize>, time: f64) -> Result<Vec<f64>, Problem> {
        let equations = self.level.equations;
        let cells = mesh.cells(0);
        let variables = equations.variables(mesh.dims()).len();
        let mut values = Vec::with_capacity(rows.len() * variables * cells);
        if let Method::ExactRiemann(problem) = self.level.method {
            let solution = RiemannSolution::new(problem, equations);
            for variable in 0..variables {
                let average = |&[low, high]: &[f64; 2]| solution.average(low, high, time)[variable];
                values.extend(mesh.edges(0).array_windows().map(average));
            }
        }
        if let Some(solution) = self.gas.flow.solution_of(self.level) {
            let mut out = vec![0.0; cells];
            solution.sample(mesh, rows, time, |row| {
                for variable in 0..variables {
                    equations.conserved(
                        mesh.dims(),
                        variable,
                        |index| &row[index * cells..][..cells],
                        &mut out,
                    );
                    values.extend_from_slice(&out);
                }
            })?;
        }
        Ok(values)
    }
}
