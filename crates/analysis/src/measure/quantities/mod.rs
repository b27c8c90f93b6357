//! The quantities of a study: on each level, at each moment and in each sample.

mod exact;
mod fields;
mod formulas;
mod jumps;
mod level;
mod nudge;
mod own_cells;
mod points;
mod rows;
mod totals;

use std::collections::BTreeMap;

use kconv_core::warning::Warning;
use kconv_formula::{FIELDS, TIME};
use kconv_settings::parameter::Parameter;
use kconv_settings::placement::ValueKind;
use kconv_settings::quantity::{Kind, Quantity};
use kconv_settings::rounding::Rounding;
use kconv_stats::internal::student_factor;
use kconv_store::{Error, Result};
use kconv_text::{quoted, suggestion};
use rayon::prelude::*;

pub use formulas::Formulas;

use super::error_bar::{FIRST_ORDER, ORDER_OF_AN_EXTREMUM, assessments, toward};
use crate::numbers::Numbers;
use crate::quantities::{
    Assessment, Behaviour, Convergence, ExactValue, Quantities, QuantityResults, Sizes,
};
use crate::results::Estimate;
use crate::sequence::{Member, Moment, Sequence};
use crate::solution::Solution;
use crate::state::State;
use formulas::Compiled;
use level::{Covers, OnState};
use nudge::Nudge;
use points::Points;
use totals::Value;

/// As a share of a variable's size.
const ROUNDING: f64 = 1e-12;

pub fn measure(sequence: &Sequence) -> Result<(Quantities, Vec<Warning>)> {
    let sizes = sizes(sequence);
    let record = &sequence.record;
    if record.analysis.quantities.is_empty() {
        return Ok((Quantities { sizes, each: Vec::new() }, Vec::new()));
    }
    // Beside holes, the averages of a formula do not give a quantity's exact value.
    let is_listed = sequence.reference().run.own_cells.is_some();
    let has_no_value = sequence.covered.is_some() && !is_listed;
    let is_exact = sequence.has_exact_reference() && !is_listed && !has_no_value;
    let measurer = Measurer { sequence, covers: Covers::default(), is_exact };
    let at_end = measurer.at(Moment::Final, record.final_time.unwrap_or(f64::NAN))?;
    let mut in_time = Vec::new();
    for (moment, time) in sequence.moments() {
        in_time.push((
            time,
            if moment == Moment::Final { at_end.clone() } else { measurer.at(moment, time)? },
        ));
    }

    let mut warnings = Formulas::on_any_level(record, sequence.mesh())?.warnings;
    let mut each = Vec::new();
    let levels = sizes.ks.len();
    for (index, quantity) in record.analysis.quantities.iter().enumerate() {
        let own = &at_end[index];
        let moments = in_time.iter().map(|(_, all)| &all[index]).chain([own]);
        let mut values = moments.flat_map(|own| &own.values).flat_map(|sample| &sample[..levels]);
        let is_empty = quantity.condition.is_some() && values.all(|value| value.is_empty);
        if is_empty && quantity.is_strict {
            let name = quoted(&quantity.name);
            return Err(Error::Input(format!("the quantity {name}: {}", Quantity::HOLDS_NOWHERE)));
        }
        warnings.extend(own.warning(&quantity.name, sequence));
        let convergence = |own: &Samples| own.convergence(&sizes, quantity, sequence.samples() > 0);
        let has_other_reference = !is_exact && !has_no_value && levels < sequence.members.len();
        let sampled_levels = if sequence.samples() > 0 { levels } else { 0 };
        each.push(QuantityResults {
            name: quantity.name.clone(),
            stem: quantity.name.clone(),
            description: quantity.describe(),
            is_empty: own.values.iter().all(|sample| sample[levels - 1].is_empty),
            at_end: convergence(own),
            in_time: in_time
                .iter()
                .filter(|_| quantity.kind != Kind::Read)
                .map(|(time, all)| (*time, convergence(&all[index])))
                .collect(),
            samples: (0..sampled_levels).map(|level| own.of(level)).collect(),
            of_reference: has_other_reference.then(|| own.mean(levels)),
        });
    }
    Ok((Quantities { sizes, each }, warnings))
}

fn sizes(sequence: &Sequence) -> Sizes {
    let rungs = sequence.rungs();
    let ks = rungs.iter().map(|own| own.k).collect();
    if let Some(Parameter { name, grows }) = &sequence.record.parameter {
        return Sizes {
            ks,
            hs: rungs
                .iter()
                .map(|own| if *grows { own.number().recip() } else { own.number() })
                .collect(),
            symbol: if *grows { format!("1/{name}") } else { name.clone() },
            given: Some((name.clone(), rungs.iter().map(|own| own.number()).collect())),
        };
    }
    let cells = |member: &Member| {
        let mesh = &member.run.mesh;
        Vec::from_iter((0..mesh.dims()).map(|axis| member.numbers.intervals(mesh, axis)))
    };
    let cells: Vec<Vec<usize>> = sequence.chain().iter().map(cells).collect();
    let mut sizes = Sizes::of_meshes(ks, sequence.mesh(), &cells);
    for (h, member) in sizes.hs.iter_mut().zip(sequence.chain()) {
        let own = member.run.own_cells.map(|own| own.width);
        *h = own.or(member.entry.given_k.map(f64::recip)).unwrap_or(*h);
    }
    sizes
}

struct Measurer<'a> {
    sequence: &'a Sequence,
    covers: Covers,
    is_exact: bool,
}

/// One quantity at one moment. An ordinary study is one sample.
#[derive(Clone)]
struct Samples {
    /// For each sample, for each member; and then on an exact reference's two coarsenings.
    values: Vec<Vec<Value>>,
    rounding: f64,
    is_exact: bool,
    /// If the exact solution gives it directly.
    known: Option<f64>,
}

impl Measurer<'_> {
    /// For each quantity.
    fn at(&self, moment: Moment, time: f64) -> Result<Vec<Samples>> {
        let of_sample = |sample: usize| {
            let mut states = self.sequence.states_of_sample(sample, moment)?;
            if self.is_exact {
                let middle = exact::coarsened(&states[states.len() - 1])?;
                let coarse = exact::coarsened(&middle)?;
                states.extend([middle, coarse]);
            }
            let values =
                |(index, state)| self.values(index, state, (moment, time), sample, &Nudge::None);
            states.iter().enumerate().map(values).collect()
        };
        let samples = (0..self.sequence.samples().max(1)).into_par_iter();
        let samples: Vec<Vec<Vec<Value>>> = samples.map(of_sample).collect::<Result<_>>()?;
        let known = self.exact_probes(moment, time)?;
        let of_quantity = |(index, rounding): (usize, f64)| {
            let of_sample =
                |states: &Vec<Vec<Value>>| states.iter().map(|all| all[index]).collect();
            Samples {
                values: samples.iter().map(of_sample).collect(),
                rounding,
                is_exact: self.is_exact,
                known: known[index],
            }
        };
        Ok(self
            .roundings(moment, time, &samples[0])?
            .into_iter()
            .enumerate()
            .map(of_quantity)
            .collect())
    }

    /// Of the member `index`. A state beyond the members holds averages.
    fn values(
        &self,
        index: usize,
        state: &State,
        (moment, time): (Moment, f64),
        sample: usize,
        nudge: &Nudge,
    ) -> Result<Vec<Value>> {
        let formulas = &self.formulas(index, sample)?;
        let member = self.sequence.members.get(index);
        let table = member
            .filter(|_| moment == Moment::Final)
            .map_or(Ok(None), |member| table(self.sequence, member, sample, formulas))?;
        let averages = Numbers::AVERAGES;
        let numbers = member.map_or(&averages, |member| &member.numbers);
        let mut cells = member.map_or(Ok(None), |member| member.own_cells(moment, sample))?;
        if numbers.kind == ValueKind::Elements && !numbers.points.is_empty() {
            cells = Some(numbers.listed(state)?);
        }
        OnState {
            formulas,
            covers: &self.covers,
            state,
            numbers,
            points: &Points::of(numbers, state.mesh()),
            own_cells: cells.as_ref(),
            table: table.as_ref(),
            time,
            nudge,
        }
        .values()
    }

    /// The value of each probe, if the exact solution can be taken at a point.
    fn exact_probes(&self, moment: Moment, time: f64) -> Result<Vec<Option<f64>>> {
        let sequence = self.sequence;
        let formulas = self.formulas(sequence.levels().len(), 0)?;
        let solution = Solution::of(sequence)?.filter(|_| moment == Moment::Final);
        let states = sequence.states_of_sample(0, moment)?;
        let of_quantity = |own: &Compiled| {
            let place = [0, 1, 2].map(|axis| own.quantity.at.get(axis).copied().unwrap_or(0.0));
            let solution = solution
                .as_ref()
                .filter(|_| own.quantity.kind == Kind::Value && !formulas.needs_a_lattice(own))?;
            let stored = solution
                .at(sequence.mesh().dims(), place.each_ref().map(std::slice::from_ref))
                .ok()?;
            let gas = states[states.len() - 1].gas.as_ref();
            let variable = |variable: usize| match variable {
                0..=2 => place[variable],
                TIME => time,
                field => formulas.fields.value(field - FIELDS, gas, |own| stored[own][0]),
            };
            Some(own.formula.at_point(variable, &mut Vec::new()))
        };
        Ok(formulas.each.iter().map(of_quantity).collect())
    }

    /// A state beyond the members has the reference's.
    fn formulas(&self, index: usize, sample: usize) -> Result<Formulas<'_>> {
        let sequence = self.sequence;
        let member = sequence.members.get(index).unwrap_or(sequence.reference());
        Formulas::new(&sequence.record, &sequence.definitions(member), sequence.mesh(), sample)
    }

    /// What rounding makes of each quantity, from its `values` on each level. Its own size would not tell: a
    /// momentum that is zero by symmetry is nothing but rounding errors.
    fn roundings(&self, moment: Moment, time: f64, values: &[Vec<Value>]) -> Result<Vec<f64>> {
        let sequence = self.sequence;
        let formulas = self.formulas(0, 0)?;
        let states = sequence.states_of_sample(0, moment)?;
        let state = &states[0];
        let mut line = vec![0.0; state.mesh().cell_count()];
        let mut sizes = Vec::new();
        for variable in 0..state.stored_variables {
            state.read(variable, 0, &mut line)?;
            let known = || line.iter().filter(|value| !value.is_nan());
            sizes.push(known().map(|value| value.abs()).sum::<f64>() / known().count() as f64);
        }
        let shifts =
            (0..sizes.len()).map(|own| ROUNDING * sequence.scale(own, |other| sizes[other]));
        // Each comes with its size as a share of what it changes.
        let mut nudges = vec![(Nudge::Shifts(shifts.collect()), ROUNDING)];
        for (variable, &size) in sizes.iter().enumerate() {
            let rounding = sequence.file_rounding(variable);
            if rounding != Rounding::default() {
                nudges.push((Nudge::Variable(variable, rounding), rounding.at(size) / size));
            }
        }
        let finest = sequence.chain().last().and_then(|member| member.run.placement.as_ref());
        let share = finest.map_or(0.0, |own| own.volume_rounding);
        nudges.extend((share > 0.0).then_some((Nudge::Volume(share), f64::INFINITY)));
        for (index, own) in formulas.each.iter().enumerate() {
            if own.quantity.kind == Kind::Read {
                let printed = Rounding::of_printed(values.iter().map(|level| level[index].value));
                nudges.push((Nudge::Reported(index, printed), f64::INFINITY));
            }
        }

        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let mut roundings = vec![0.0; formulas.each.len()];
        for (nudge, share) in &nudges {
            // A printed error is as exact as its own digits, and smallest on the finest level.
            let level =
                if matches!(nudge, Nudge::Reported(..)) { sequence.chain().len() - 1 } else { 0 };
            let nudged = self.values(level, &states[level], (moment, time), 0, nudge)?;
            for ((rounding, own), nudged) in roundings.iter_mut().zip(&values[level]).zip(nudged) {
                let changes = [nudged.value - own.value, nudged.size - own.size].map(f64::abs);
                // A larger change is a jump of the formula, and no rounding error.
                let bound = 1e3 * share * own.size.max(largest);
                *rounding +=
                    changes.into_iter().filter(|&change| change <= bound).fold(0.0, f64::max);
            }
        }
        Ok(roundings
            .into_iter()
            .zip(&values[0])
            .map(|(rounding, own): (f64, _)| rounding.max(ROUNDING * own.size))
            .collect())
    }
}

/// That of a program's run, which must have every number that is read. None for any other level.
fn table(
    sequence: &Sequence,
    member: &Member,
    sample: usize,
    formulas: &Formulas,
) -> Result<Option<BTreeMap<String, f64>>> {
    let mut wanted = formulas
        .each
        .iter()
        .map(|own| own.quantity)
        .filter(|own| own.kind == Kind::Read)
        .peekable();
    if wanted.peek().is_none() || !(member.run.is_of_a_program() || member.run.placement.is_some())
    {
        return Ok(None);
    }
    let table = member.run_of(sample)?.table.unwrap_or_default();
    match wanted.find(|own| !table.contains_key(&own.formula)) {
        None => Ok(Some(table)),
        Some(Quantity { name, formula, .. }) => {
            let known: Vec<&str> = table.keys().map(String::as_str).collect();
            let hint = if known.is_empty() {
                "it has no `solver.table`".into()
            } else {
                suggestion(formula, &known)
            };
            let [name, formula] = [name, formula].map(|own| quoted(own));
            Err(Error::Input(format!(
                "the quantity {name}: the run for {} has no finite number {formula}; {hint}",
                sequence.label(member)
            )))
        }
    }
}

impl Samples {
    fn of(&self, state: usize) -> Vec<f64> {
        self.values.iter().map(|sample| sample[state].value).collect()
    }

    fn mean(&self, state: usize) -> f64 {
        Estimate::of_mean(&self.of(state)).value
    }

    fn convergence(&self, sizes: &Sizes, quantity: &Quantity, is_ensemble: bool) -> Convergence {
        let hs = &sizes.hs;
        let limit = quantity.limit;
        let is_extremum = matches!(quantity.kind, Kind::Max | Kind::Min);
        let assumed_order = if is_extremum { ORDER_OF_AN_EXTREMUM } else { FIRST_ORDER };
        let levels = 0..hs.len();
        let values: Vec<f64> = levels.clone().map(|level| self.mean(level)).collect();
        let mut standard_errors = Vec::new();
        let mut noise = vec![0.0; hs.len()];
        let factor = student_factor(self.values.len());
        if is_ensemble {
            standard_errors
                .extend(levels.map(|level| Estimate::of_mean(&self.of(level)).standard_error));
            for (level, noise) in noise.iter_mut().enumerate().skip(1) {
                let step = |sample: &Vec<Value>| sample[level].value - sample[level - 1].value;
                let steps: Vec<f64> = self.values.iter().map(step).collect();
                *noise = factor * Estimate::of_mean(&steps).standard_error;
            }
        }
        let roundings = vec![self.rounding; hs.len()];
        let mut assessments = match limit {
            Some(limit) => toward(limit, hs, &values, &roundings),
            None => assessments(hs, &values, &roundings, &noise, assumed_order),
        };
        for (assessment, standard_error) in assessments.iter_mut().zip(&standard_errors) {
            assessment.error_bar += factor * standard_error;
        }
        let steepest = |level: usize| self.values.iter().map(|own| own[level].steepness).sum();
        let steepness: Vec<f64> = (0..hs.len()).map(steepest).collect();
        for (level, own) in assessments.iter_mut().enumerate().filter(|_| limit.is_none()) {
            let has_bar = own.error_bar.is_finite() && own.behaviour != Some(Behaviour::AtRounding);
            if has_bar && jumps::is_beside_a_jump(sizes, &steepness, level, self.rounding) {
                let behaviour = Some(Behaviour::BesideAJump);
                *own = Assessment { order: own.order, behaviour, ..Assessment::NONE };
            }
        }
        let states = self.values[0].len();
        let exact = self
            .is_exact
            .then(|| exact::value([1, 2, 3].map(|back| self.mean(states - back)), self.rounding));
        let known = limit.or(self.known).map(|value| ExactValue {
            value,
            uncertainty: 0.0,
            rounding: self.rounding,
        });
        Convergence {
            values,
            assessments,
            standard_errors,
            exact: known.or(exact).filter(|own| !own.value.is_nan()),
            has_known_limit: limit.is_some(),
        }
    }

    /// About the levels that lack a value, or whose value says nothing.
    fn warning(&self, name: &str, sequence: &Sequence) -> Option<Warning> {
        let levels_with = |fault: fn(&Value) -> bool| -> Vec<_> {
            let has_fault = |&level: &usize| self.values.iter().any(|sample| fault(&sample[level]));
            let levels = (0..sequence.chain().len()).filter(has_fault);
            levels.map(|level| &sequence.members[level].entry.name).collect()
        };
        let name = quoted(name);
        let empty = levels_with(|own| own.is_empty);
        let in_hole = levels_with(|own| own.is_in_hole);
        let (levels, text) = if !in_hole.is_empty() {
            (in_hole, format!("the point of the quantity {name} lies in no cell."))
        } else if empty.is_empty() {
            let text = format!(
                "the quantity {name} has no value, since its formula is not finite everywhere. Look for a division by zero, or narrow it with `where`."
            );
            (levels_with(|own| own.value.is_nan()), text)
        } else {
            (empty, format!("the condition `where` of the quantity {name} holds nowhere."))
        };
        (!levels.is_empty()).then(|| Warning::of_levels(&text.clone(), levels, text))
    }
}
