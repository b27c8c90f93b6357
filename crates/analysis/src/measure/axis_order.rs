//! Nothing shows that a square array is transposed. Norms and most sums are the same either way, so the user is
//! asked for the order of its axes only where a number depends on it.

use kconv_core::mesh::{AXIS_NAMES, Mesh};
use kconv_formula::Program;
use kconv_settings::outputs::Derived;
use kconv_settings::quantity::Kind;
use kconv_store::{Error, Result};
use kconv_text::quoted;

use super::quantities::Formulas;
use super::region;
use crate::sequence::{Member, Moment, Sequence};
use crate::state::State;

const TRIALS: usize = 4096;
/// Of the trials. A condition that changes in fewer may hide a small part that is not symmetric.
const FEWEST_CHANGES: usize = 8;
/// An order is clearly the right one if it leaves less than this share of the other's distance from a reference.
const NEARER: f64 = 0.5;

fn open_axes(member: &Member) -> &[usize] {
    member.run.placement.as_ref().map_or(&[], |own| &own.open_axes)
}

pub fn check(sequence: &Sequence) -> Result<()> {
    let Some(finest) = sequence.members.iter().rposition(|member| open_axes(member).len() > 1)
    else {
        return Ok(());
    };
    let axes = open_axes(&sequence.members[finest]);
    let pairs =
        axes.iter().flat_map(|&a| axes.iter().filter(move |&&b| a < b).map(move |&b| [a, b]));
    for axes in pairs {
        let exchange = Exchange { sequence, axes };
        if let Some(subject) = exchange.what_changes(finest)?
            && !exchange.keeps_every_level()?
        {
            let usual = &"zyx"[3 - sequence.mesh().dims()..];
            let [a, b] = axes.map(|axis| AXIS_NAMES[axis]);
            let other = usual.replace(a, "#").replace(b, a).replace('#', b);
            let [flag, again] = if sequence.record.is_imported {
                ["--axis-order", ", as the files are read"]
            } else {
                ["`read.axis_order`", ""]
            };
            return Err(Error::Input(format!(
                "{subject} depends on which axis of the arrays is {a} and which is {b}. They are equally long, and nothing states it. Give {flag} {usual} if the first index runs along {}, or {flag} {other} for the other order{again}",
                &usual[..1]
            )));
        }
    }
    Ok(())
}

struct Exchange<'a> {
    sequence: &'a Sequence,
    axes: [usize; 2],
}

impl Exchange<'_> {
    /// Where the value at a point would lie.
    fn of_point(&self, mut point: [f64; 3]) -> [f64; 3] {
        let [a, b] = self.axes;
        let [[low_a, high_a], [low_b, high_b]] =
            self.axes.map(|axis| self.sequence.mesh().extent(axis));
        let stretch = (high_a - low_a) / (high_b - low_b);
        (point[a], point[b]) =
            (low_a + (point[b] - low_b) * stretch, low_b + (point[a] - low_a) / stretch);
        point
    }

    fn moves(&self, given: &[f64]) -> bool {
        let point = [0, 1, 2].map(|axis| given.get(axis).copied().unwrap_or(0.0));
        let [low, high] = self.sequence.mesh().extent(self.axes[0]);
        (self.of_point(point)[self.axes[0]] - point[self.axes[0]]).abs() > 1e-9 * (high - low)
    }

    /// A Kronecker sequence in the domain, with values between 0.5 and 1.5 for the time and the variables.
    fn trial(&self, number: usize, variable: usize) -> f64 {
        let share = ((number + 1) as f64 * (variable as f64 + 2.0).ln().cbrt()).fract();
        let mesh = self.sequence.mesh();
        let [low, high] = if variable < mesh.dims() { mesh.extent(variable) } else { [0.5, 1.5] };
        low + share * (high - low)
    }

    fn changes(&self, program: &Program) -> bool {
        if !program.variables().any(|variable| self.axes.contains(&variable)) {
            return false;
        }
        let mut room = Vec::new();
        let mut both = |number: usize| {
            let point = [0, 1, 2].map(|axis| self.trial(number, axis));
            [point, self.of_point(point)].map(|point| {
                program.at_point(
                    |own| point.get(own).copied().unwrap_or_else(|| self.trial(number, own)),
                    &mut room,
                )
            })
        };
        let values: Vec<[f64; 2]> =
            (0..TRIALS).map(&mut both).filter(|own| own[0].is_finite()).collect();
        let size = values.iter().fold(0.0, |most: f64, own| most.max(own[0].abs()));
        let unlike_the_first = values.iter().filter(|own| own[0] != values[0][0]).count();
        let is_telling = unlike_the_first >= FEWEST_CHANGES;
        !is_telling || !values.iter().all(|[a, b]| (a - b).abs() <= 1e-9 * size)
    }

    /// Of `state` from `other` at the latter's cells: as it is, and with the axes exchanged.
    fn distances(&self, state: &State, other: &State) -> Result<[f64; 2]> {
        let index = |mesh: &Mesh, point: [f64; 3]| {
            (0..mesh.dims())
                .rev()
                .fold(0, |index, axis| index * mesh.cells(axis) + mesh.cell_at(axis, point[axis]))
        };
        let mesh = state.mesh();
        let [mut own, mut others] = [state, other].map(|own| vec![0.0; own.mesh().cell_count()]);
        let mut distances = [0.0; 2];
        for variable in 0..state.stored_variables {
            state.read(variable, 0, &mut own)?;
            other.read(variable, 0, &mut others)?;
            let size: f64 = others.iter().map(|value| value.abs()).sum();
            for cell in (0..others.len()).filter(|_| size > 0.0) {
                let centre = other.mesh().centre_of(cell);
                let point = [0, 1, 2].map(|axis| centre.get(axis).copied().unwrap_or(0.0));
                for (distance, point) in distances.iter_mut().zip([point, self.of_point(point)]) {
                    *distance += (own[index(mesh, point)] - others[cell]).abs() / size;
                }
            }
        }
        Ok(distances)
    }

    /// In an ensemble, that of the first sample.
    fn state(&self, member: usize) -> Result<State> {
        match self.sequence.samples() {
            0 => Ok(self.sequence.states(Moment::Final)?.swap_remove(member)),
            _ => self.sequence.sample_state(&self.sequence.members[member], 0, Moment::Final),
        }
    }

    fn is_symmetric(&self, state: &State) -> Result<bool> {
        Ok(self.distances(state, state)?[1] <= 1e-9)
    }

    fn keeps_every_level(&self) -> Result<bool> {
        let mut is_kept = self.sequence.samples() == 0;
        for (index, member) in self.sequence.members.iter().enumerate() {
            let mesh = &member.run.mesh;
            is_kept = is_kept
                && (open_axes(member).is_empty()
                    || (self.axes.iter().all(|&axis| mesh.is_uniform(axis))
                        && self.is_symmetric(&self.state(index)?)?));
        }
        Ok(is_kept)
    }

    /// The first thing that depends on it. `finest` is the last member whose axes are open.
    fn what_changes(&self, finest: usize) -> Result<Option<String>> {
        let sequence = self.sequence;
        let record = &sequence.record;
        let mesh = &sequence.members[finest].run.mesh;
        let format = |member: &Member| member.run.settings.get("format").cloned();
        let is_stated = |own: &Member| {
            open_axes(own).is_empty()
                && (own.run.placement.is_none() || format(own) != format(&sequence.members[finest]))
        };
        if let Some(stated) = sequence.members.iter().rposition(is_stated) {
            let [own, other] = [self.state(finest)?, self.state(stated)?];
            let is_symmetric = self.is_symmetric(&other)?;
            let [as_it_is, exchanged] = self.distances(&own, &other)?;
            // Formulas for somebody's files may be meant in either order.
            let is_formula = record.is_imported && sequence.members[stated].run.placement.is_none();
            if !is_symmetric && (is_formula || exchanged < NEARER * as_it_is) {
                return Ok(Some("the distance from the reference".into()));
            } else if as_it_is < NEARER * exchanged {
                return Ok(None);
            }
        }
        let [a, b] = self.axes;
        let is_alike = |&edge: &f64, &other: &f64| {
            let mut point = [0.0; 3];
            (point[a], point[b]) = (edge, other);
            !self.moves(&point)
        };
        if !mesh.edges(a).iter().zip(mesh.edges(b)).all(|(edge, other)| is_alike(edge, other)) {
            return Ok(Some("every norm on this graded mesh".into()));
        }
        let formulas = Formulas::on_any_level(record, mesh)?;
        for own in &formulas.each {
            let is_moved = own.quantity.kind == Kind::Value && self.moves(&own.quantity.at);
            if is_moved
                || formulas.needs_a_lattice(own)
                || own.programs().any(|program| self.changes(program))
            {
                return Ok(Some(format!("the quantity {}", quoted(&own.quantity.name))));
            }
        }
        let width = |axis: usize| mesh.extent(axis)[1] - mesh.extent(axis)[0];
        let is_stretched = (width(a) / width(b) - 1.0).abs() > 1e-9;
        let is_derivative = |own: &Derived| {
            *own == Derived::Vorticity || (*own == Derived::Schlieren && is_stretched)
        };
        let analysis = &record.analysis;
        let is_periodic = |axis: usize| {
            analysis.periodic.iter().any(|own| own == kconv_core::mesh::AXIS_NAMES[axis])
        };
        let subjects = [
            ("the periodic axes", is_periodic(a) != is_periodic(b)),
            (
                "the region",
                region::condition(record, mesh.dims())?.is_some_and(|own| self.changes(&own)),
            ),
            ("a histogram", analysis.histograms.iter().any(|own| self.moves(&own.at))),
            ("a derivative", record.plots.derived.iter().any(is_derivative)),
            (
                "a distance between two cells",
                is_stretched && (analysis.two_point || !analysis.structure_functions.is_empty()),
            ),
        ];
        Ok(subjects.into_iter().find(|own| own.1).map(|own| own.0.into()))
    }
}
