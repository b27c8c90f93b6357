//! An exact solution at the final time, which can be taken in any level's terms.

use kconv_core::mesh::{Mesh, point_label};
use kconv_core::riemann::RiemannSolution;
use kconv_formula::bounds::{Bounds, Extents, Interval};
use kconv_formula::{FieldScope, Program};
use kconv_sampling::fields::{FieldFormula, FieldFormulas};
use kconv_sampling::problem::Place;
use kconv_settings::method::Method;
use kconv_store::{Error, Result};

use crate::sequence::Sequence;

/// Up to this, a cubic through four points follows a formula to well within 1% of a linear element's error.
const SMOOTH: f64 = 0.5;

pub struct Solution {
    time: f64,
    variables: usize,
    form: Form,
}

enum Form {
    Formulas(FieldFormulas),
    Riemann(RiemannSolution),
}

fn refused(cause: String) -> Error {
    Error::Input(format!("the exact solution: {cause}"))
}

impl Solution {
    /// None if the reference is known only by its stored numbers.
    pub fn of(sequence: &Sequence) -> Result<Option<Self>> {
        let record = &sequence.record;
        let variables = record.stored_variables();
        let reference = &sequence.reference().run;
        if let (Some(Method::ExactRiemann(problem)), Some(equations), Some(time), 0) =
            (reference.method(), reference.equations(), record.final_time, sequence.samples())
        {
            return Ok(Some(Self {
                time,
                variables,
                form: Form::Riemann(RiemannSolution::new(problem, equations)),
            }));
        }
        let Some(stored) = &record.solution else { return Ok(None) };
        let definitions = &record.definitions;
        let mut scope =
            FieldScope::new(definitions, definitions.sample, &[], sequence.mesh().dims());
        let formula = |(text, name): (&String, &String)| {
            let program = scope.formula(text).map_err(|mistake| refused(mistake.cause))?;
            Ok(FieldFormula {
                name: name.clone(),
                text: text.clone(),
                program,
                place: Place::Flag(text.as_str().into()),
            })
        };
        let each =
            stored.formulas.iter().zip(&record.variables).map(formula).collect::<Result<_>>()?;
        let form = Form::Formulas(FieldFormulas { each, rule: FieldFormulas::RULE });
        Ok(Some(Self { time: stored.time, variables, form }))
    }

    /// For each stored variable, on all cells.
    pub fn averages(&self, mesh: &Mesh) -> Result<Vec<Vec<f64>>> {
        match &self.form {
            Form::Formulas(formulas) => {
                formulas.averages(mesh, self.time).map_err(|own| refused(own.cause))
            }
            Form::Riemann(solution) => {
                let cells = mesh.edges(0).array_windows();
                Ok(self.lines(
                    cells.map(|&[low, high]| solution.average(low, high, self.time)).collect(),
                ))
            }
        }
    }

    fn lines(&self, states: Vec<[f64; 3]>) -> Vec<Vec<f64>> {
        (0..self.variables)
            .map(|variable| states.iter().map(|state| state[variable]).collect())
            .collect()
    }

    /// For each stored variable, at each point. Along y and z, one coordinate may stand for all.
    pub fn at(&self, dims: usize, places: [&[f64]; 3]) -> Result<Vec<Vec<f64>>> {
        let formulas = match &self.form {
            Form::Formulas(formulas) => formulas,
            Form::Riemann(solution) => {
                return Ok(
                    self.lines(places[0].iter().map(|&x| solution.at(x, self.time)).collect())
                );
            }
        };
        let line = |FieldFormula { name, program, .. }: &FieldFormula| {
            let variable =
                |own: usize| places.get(own).copied().unwrap_or(std::slice::from_ref(&self.time));
            let values = program.evaluate(places[0].len(), variable).swap_remove(0);
            let Some(at) = values.iter().position(|value| !value.is_finite()) else {
                return Ok(values);
            };
            let point = places.map(|line| line[at.min(line.len() - 1)]);
            Err(refused(format!("{name} = {} at {}", values[at], point_label(&point[..dims]))))
        };
        formulas.each.iter().map(line).collect()
    }

    /// `whole` holds all the boxes that it will be asked about.
    pub fn roughness(&self, whole: kconv_unstructured::Bounds) -> Roughness<'_> {
        let programs: Vec<&Program> = match &self.form {
            Form::Formulas(formulas) => formulas.each.iter().map(|own| &own.program).collect(),
            Form::Riemann(_) => Vec::new(),
        };
        let bounds = || programs.iter().map(|program| Bounds::new(program)).collect::<Vec<_>>();
        let mut everywhere = bounds();
        for own in &mut everywhere {
            own.within(&self.extents(whole));
        }
        Roughness { solution: self, whole, everywhere, here: bounds() }
    }

    /// A jump on a face belongs to neither side.
    fn extents(&self, own: kconv_unstructured::Bounds) -> Extents {
        let along = |axis: usize| {
            let margin = 1e-9 * own.width(axis);
            Interval::between(own.low[axis] + margin, own.high[axis] - margin)
        };
        [along(0), along(1), along(2), Interval::point(self.time)]
    }
}

/// Tells where a solution may jump, or bend too sharply for Gauss's rule.
pub struct Roughness<'a> {
    solution: &'a Solution,
    whole: kconv_unstructured::Bounds,
    everywhere: Vec<Bounds<'a>>,
    here: Vec<Bounds<'a>>,
}

impl Roughness<'_> {
    /// The axes along which it may do so within a box.
    pub fn axes(&mut self, own: kconv_unstructured::Bounds) -> [bool; 3] {
        let Self { solution, whole, everywhere, here } = self;
        if let Form::Riemann(riemann) = &solution.form {
            let [low, high] = [own.low[0], own.high[0]].map(|x| riemann.at(x, solution.time));
            return [low != high, false, false];
        }
        let is_rough = |bounds: &Bounds, axis: usize, share: f64| {
            own.width(axis) > 0.0
                && (bounds.switches.iter().any(|switch| switch.axes[axis])
                    || bounds.roughness(axis, share) > SMOOTH)
        };
        let mut axes = [false; 3];
        for (everywhere, here) in everywhere.iter().zip(here) {
            if (0..3).any(|axis| is_rough(everywhere, axis, own.width(axis) / whole.width(axis))) {
                let here = here.within(&solution.extents(own));
                axes = [0, 1, 2].map(|axis| axes[axis] || is_rough(here, axis, 1.0));
            }
        }
        axes
    }
}
