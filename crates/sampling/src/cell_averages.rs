//! Cell averages of what formulas give. A state is checked at every sample.

use std::ops::Range;

use kconv_core::equations::{Equations, Role, Variable, euler};
use kconv_core::mesh::{Mesh, point_label};
use kconv_core::terms::SourceFormulas;
use kconv_formula::Program;
use kconv_formula::bounds::{Bounds, domain};
use kconv_settings::level::Quadrature;
use kconv_text::short;

use crate::adaptive;
use crate::integrand::Integrand;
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

    fn is_in_doubt(&self, mesh: &Mesh, time: f64) -> bool {
        self.are_in_doubt(mesh, time)
    }

    fn longest_step(&self, mesh: &Mesh, times: [f64; 2], share: f64) -> f64 {
        self.program.longest_step(mesh, times, share)
    }

    fn rule_in_time(&self, mesh: &Mesh, step: [f64; 2], final_time: f64) -> Option<Vec<[f64; 2]>> {
        let is_averaged = self.quadrature == Quadrature::Adaptive && !self.is_steady();
        is_averaged.then(|| adaptive::rule_in_time(&self.program, mesh, step, final_time))
    }
}

impl Integrand for CellAverages {
    fn program(&self) -> &Program {
        &self.program
    }

    fn is_averaged_in_each_step(&self) -> bool {
        self.kind == Kind::Source && self.program.depends_on_time()
    }

    fn is_zero(&self, variable: usize) -> bool {
        self.program.is_zero(variable) && !self.variables[variable].must_be_positive()
    }

    #[inline(always)]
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
        self.each_row(mesh, rows, time, &mut take)
    }

    /// Not generic, or its loops would be compiled in the caller's crate, and for size.
    fn each_row(
        &self,
        mesh: &Mesh,
        rows: Range<usize>,
        time: f64,
        take: &mut dyn FnMut(&[f64]),
    ) -> Result<(), Problem> {
        let finish = |row: &mut [f64]| {
            if self.is_conservative() {
                self.make_primitive(row, mesh.cells(0));
            }
        };
        self.rule().each_row(self, (mesh, rows), time, finish, take)
    }

    pub fn rule(&self) -> Rule {
        Rule { quadrature: self.quadrature, samples: self.samples }
    }

    /// The same formulas with their values at the cells' centres, for probing.
    pub fn at_centres(&self) -> Self {
        Self { quadrature: Quadrature::Midpoint, samples: 1, ..self.clone() }
    }

    /// Whether bounds on the formulas show that no sample can fail its check.
    pub fn are_surely_valid(&self, mesh: &Mesh, time: f64) -> bool {
        let mut bounds = Bounds::new(&self.program);
        bounds.within(&domain(mesh, time)).are_surely_finite()
            && bounds.results().zip(self.variables).all(|(own, variable)| {
                !variable.must_be_positive() || own.range.low >= f64::MIN_POSITIVE
            })
    }

    /// Whether the cap on the work of `adaptive` leaves an average in doubt.
    pub fn are_in_doubt(&self, mesh: &Mesh, time: f64) -> bool {
        self.rule().rough_cells(self, mesh, time).is_some_and(|cells| cells.leave_a_doubt())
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

    /// For each row of the mesh, one variable after another.
    pub fn averages(&self, mesh: &Mesh, time: f64) -> Result<Vec<f64>, Problem> {
        let mut all = Vec::new();
        self.sample(mesh, 0..mesh.row_count(), time, |row| all.extend(row))?;
        Ok(all)
    }

    #[inline(always)]
    pub(crate) fn check(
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
        Err(self.invalid(component, values[at], &point(at), time))
    }

    #[cold]
    fn invalid(&self, component: usize, value: f64, point: &[f64], time: f64) -> Problem {
        let name = self.variables[component].primitive;
        let point = point_label(point);
        let point = if time == 0.0 { point } else { format!("{point}, t = {}", short(time)) };
        let kind = match self.kind {
            Kind::Exact => "exact",
            Kind::Equilibrium => "equilibrium",
            Kind::Initial | Kind::Source => "initial",
        };
        let quantity = if component == 0 { "density" } else { "pressure" };
        self.places[component].problem(if value.is_finite() {
            format!(
                "the {kind} {quantity} must be positive, but {name} = {} at {point}; for a vacuum use a small \
                 positive floor, such as max(…, 1e-6)",
                short(value)
            )
        } else {
            let hint = if self.program.has_random_field() { ". Are the arguments of each draw whole?" } else { "" };
            format!("the {kind} data are not finite: {name} = {value} at {point}{hint}")
        })
    }
}
