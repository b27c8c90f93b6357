//! Cell averages of what formulas give. A state is checked at every sample.

use std::ops::Range;

use kconv_core::equations::{Equations, Role, Variable, euler};
use kconv_core::mesh::{Mesh, point_label};
use kconv_core::riemann::{Primitive, RiemannProblem};
use kconv_core::terms::SourceFormulas;
use kconv_formula::{Evaluator, Program};
use kconv_settings::level::Quadrature;
use kconv_text::short;
use rayon::prelude::*;

use crate::cut_cells::{self, CutCell, Integrand};
use crate::problem::{Place, Problem};
use crate::rule::Rule;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Initial,
    Exact,
    Equilibrium,
    /// Its values are rates of the conserved variables, of either sign.
    Source,
}

/// The initial data, an exact solution, an equilibrium, or a source.
#[derive(Clone, Debug)]
pub struct CellAverages {
    pub equations: Equations,
    pub variables: &'static [Variable],
    /// One result for each variable.
    pub program: Program,
    pub places: Vec<Place>,
    pub quadrature: Quadrature,
    /// Along each axis of a cell.
    pub samples: usize,
    pub kind: Kind,
}

impl SourceFormulas for CellAverages {
    fn digest(&self) -> String {
        self.program.digest()
    }

    fn is_steady(&self) -> bool {
        !self.program.depends_on_time()
    }

    fn sample(&self, mesh: &Mesh, rows: Range<usize>, time: f64, take: &mut dyn FnMut(&[f64])) {
        self.sample(mesh, rows, time, take).expect("a source is checked by its scheme");
    }

    fn at_centres(&self) -> Box<dyn SourceFormulas> {
        Box::new(Self { quadrature: Quadrature::Midpoint, samples: 1, ..self.clone() })
    }
}

impl Integrand for CellAverages {
    fn program(&self) -> &Program {
        &self.program
    }

    fn integrand<'a>(
        &self,
        variable: usize,
        result: impl Fn(usize) -> &'a [f64],
        point: impl Fn(usize) -> Vec<f64>,
        time: f64,
        out: &mut [f64],
    ) -> Result<(), Problem> {
        if self.kind != Kind::Source {
            self.check(variable, result(variable), point, time)?;
        }
        if self.is_conservative() {
            self.equations.conserved(self.dims(), variable, result, out);
        } else {
            out.copy_from_slice(result(variable));
        }
        Ok(())
    }
}

impl CellAverages {
    /// Samples some rows, in parallel, and hands `take` one row after another: one primitive
    /// variable after another.
    pub fn sample(
        &self,
        mesh: &Mesh,
        rows: Range<usize>,
        time: f64,
        mut take: impl FnMut(&[f64]),
    ) -> Result<(), Problem> {
        const BAND: usize = 16;
        let starts: Vec<usize> = rows.clone().step_by(BAND).collect();
        for batch in starts.chunks(4 * rayon::current_num_threads()) {
            let band =
                |&start: &usize| self.averages(mesh, start..rows.end.min(start + BAND), time);
            for averages in batch.par_iter().map(band).collect::<Vec<_>>() {
                averages?.chunks_exact(self.variables.len() * mesh.cells(0)).for_each(&mut take);
            }
        }
        Ok(())
    }

    fn dims(&self) -> usize {
        self.variables
            .iter()
            .filter(|variable| matches!(variable.role, Role::Momentum { .. }))
            .count()
    }

    /// Whether the conserved variables are averaged, and the primitive ones follow from those averages.
    fn is_conservative(&self) -> bool {
        self.kind != Kind::Source
            && (self.quadrature != Quadrature::Midpoint || self.equations.has_entropy())
    }

    /// Of one row.
    fn make_primitive(&self, row: &mut [f64], cells: usize) {
        let mut kinetic = vec![0.0; cells];
        let (rho, others) = row.split_at_mut(cells);
        for (variable, values) in self.variables[1..].iter().zip(others.chunks_exact_mut(cells)) {
            for x in 0..cells {
                if variable.role == Role::Energy {
                    values[x] = euler::pressure(self.equations.gamma(), values[x], kinetic[x]);
                } else {
                    values[x] /= rho[x];
                    kinetic[x] += 0.5 * rho[x] * values[x] * values[x];
                }
            }
        }
    }

    /// For each row, one variable after another.
    pub fn averages(
        &self,
        mesh: &Mesh,
        rows: Range<usize>,
        time: f64,
    ) -> Result<Vec<f64>, Problem> {
        let cut = match self.quadrature {
            Quadrature::Adaptive => cut_cells::find(self, mesh, rows.clone(), time)?,
            Quadrature::Midpoint | Quadrature::Gauss => Vec::new(),
        };
        self.averages_subdividing(mesh, rows, time, &cut, cut_cells::MOST_SPLITS[mesh.dims() - 1])
    }

    /// The `cut` cells are subdivided, up to `most_splits` times along each line through them.
    pub fn averages_subdividing(
        &self,
        mesh: &Mesh,
        rows: Range<usize>,
        time: f64,
        cut: &[CutCell],
        most_splits: usize,
    ) -> Result<Vec<f64>, Problem> {
        let cells = mesh.cells(0);
        let components = self.variables.len();
        let rule = Rule { quadrature: self.quadrature, samples: self.samples };
        let mut averages = rule.averages(self, mesh, rows.clone(), time)?;
        for cell in cut {
            let values = cell.averages(self, mesh, time, most_splits)?;
            for variable in 0..components {
                averages[((cell.row - rows.start) * components + variable) * cells + cell.x] =
                    values[variable];
            }
        }
        if self.is_conservative() {
            for row in averages.chunks_exact_mut(components * cells) {
                self.make_primitive(row, cells);
            }
        }
        Ok(averages)
    }

    fn check(
        &self,
        component: usize,
        values: &[f64],
        point: impl Fn(usize) -> Vec<f64>,
        time: f64,
    ) -> Result<(), Problem> {
        let values = if self.program.varies_along_rows(component) { values } else { &values[..1] };
        let lowest =
            if self.variables[component].must_be_positive() { f64::MIN_POSITIVE } else { f64::MIN };
        let is_valid = |value: f64| (value >= lowest) & (value <= f64::MAX);
        // Without an early exit, so that the usual case is one vectorised pass.
        if values.iter().fold(true, |all, &value| all & is_valid(value)) {
            return Ok(());
        }
        let at = values.iter().position(|&value| !is_valid(value)).unwrap_or_default();
        let name = self.variables[component].primitive;
        let value = values[at];
        let point = point_label(&point(at));
        let point = if time == 0.0 { point } else { format!("{point}, t = {}", short(time)) };
        let kind = match self.kind {
            Kind::Exact => "exact",
            Kind::Equilibrium => "equilibrium",
            Kind::Initial | Kind::Source => "initial",
        };
        let quantity = if component == 0 { "density" } else { "pressure" };
        Err(self.places[component].problem(if value.is_finite() {
            format!(
                "the {kind} {quantity} must be positive, but {name} = {} at {point}; for a vacuum use a small \
                 positive floor, such as max(…, 1e-6)",
                short(value)
            )
        } else {
            let hint = if self.program.has_random_field() { ". Are the arguments of each draw whole?" } else { "" };
            format!("the {kind} data are not finite: {name} = {value} at {point}{hint}")
        }))
    }

    /// The two states and the jump between them, if that is all that 1D data are.
    pub fn as_riemann_problem(
        &self,
        [low, high]: [f64; 2],
    ) -> Result<Option<RiemannProblem>, Problem> {
        const PROBES: usize = 1 << 14;
        let mesh = Mesh::uniform(&[[low, high]], &[PROBES])
            .map_err(|cause| self.places[0].problem(cause))?;
        let centres: Vec<f64> = (0..PROBES).map(|cell| mesh.centre(0, cell)).collect();
        let mut states = Vec::new();
        for strip in centres.chunks(Evaluator::MAX_POINTS) {
            states.extend(self.states_at(strip)?);
        }
        let probe = |cell: usize| states[cell];
        let left = probe(0);
        let right = probe(PROBES - 1);
        let Some(jump) = (0..PROBES).position(|cell| probe(cell) != left) else {
            return Ok(Some(RiemannProblem { left, right, position: 0.5 * (low + high) }));
        };
        // The first probe past the left state may sit on the jump itself.
        if (jump + 1..PROBES).any(|cell| probe(cell) != right) {
            return Ok(None);
        }
        let mut before = mesh.centre(0, jump - 1);
        let mut after = mesh.centre(0, jump);
        for _ in 0..80 {
            let middle = 0.5 * (before + after);
            let is_left = self.states_at(&[middle]).is_ok_and(|states| states[0] == left);
            if is_left {
                before = middle;
            } else {
                after = middle;
            }
        }
        Ok(Some(RiemannProblem { left, right, position: after }))
    }

    /// Of 1D data, at the start.
    fn states_at(&self, points: &[f64]) -> Result<Vec<Primitive>, Problem> {
        let line = Evaluator::new(&self.program, points);
        for variable in 0..self.variables.len() {
            self.check(variable, line.result(variable), |at| vec![points[at]], 0.0)?;
        }
        let state = |at: usize| Primitive {
            rho: line.result(0)[at],
            u: line.result(1)[at],
            p: self.equations.has_entropy().then(|| line.result(2)[at]),
        };
        Ok((0..points.len()).map(state).collect())
    }
}
