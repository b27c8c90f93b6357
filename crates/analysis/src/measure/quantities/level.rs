//! The value of each quantity on one state, from its own cells.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use kconv_core::mesh::Mesh;
use kconv_core::parallel;
use kconv_formula::{Cover, FIELDS, MOST_DERIVATIVES, Program, Span, TIME};
use kconv_settings::quantity::{Kind, Side};
use kconv_store::{Error, Result};
use kconv_text::quoted;
use kconv_unstructured::CellData;

use super::formulas::{Compiled, Formulas};
use super::jumps;
use super::nudge::Nudge;
use super::own_cells::OwnCells;
use super::points::{Points, at_probe};
use super::totals::{Totals, Value};
use crate::numbers::Numbers;
use crate::state::State;

/// Those of the conditions that read neither the state nor the time, which snapshots and samples
/// therefore share.
#[derive(Default)]
pub struct Covers(Mutex<HashMap<CoverKey, Arc<Cover>>>);

/// The bits of a mesh's edges, and a condition's digest.
type CoverKey = (Vec<u64>, String);

impl Covers {
    /// A random condition gives each sample its own, and those are not worth keeping.
    const MOST: usize = 256;

    fn of(&self, condition: &Program, mesh: &Mesh) -> Option<Arc<Cover>> {
        if condition.variables().any(|variable| variable >= TIME) {
            return None;
        }
        let edges = (0..mesh.dims()).flat_map(|axis| mesh.edges(axis));
        let key = (edges.map(|edge| edge.to_bits()).collect(), condition.digest());
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cover) = known().get(&key) {
            return Some(cover.clone());
        }
        let cover = Arc::new(Cover::of(condition, mesh, f64::NAN));
        if known().len() < Self::MOST {
            known().insert(key, cover.clone());
        }
        Some(cover)
    }
}

pub struct OnState<'a> {
    pub formulas: &'a Formulas<'a>,
    pub covers: &'a Covers,
    pub state: &'a State,
    pub numbers: &'a Numbers,
    pub points: &'a Points,
    /// If they are a list, or hold a finite element function.
    pub own_cells: Option<&'a CellData>,
    /// The numbers that a program reported.
    pub table: Option<&'a BTreeMap<String, f64>>,
    pub time: f64,
    pub nudge: &'a Nudge,
}

impl OnState<'_> {
    pub fn values(&self) -> Result<Vec<Value>> {
        let mut values: Vec<Value> = Vec::new();
        let listed = self.own_cells.map(|data| OwnCells {
            data,
            fields: &self.formulas.fields,
            gas: self.state.gas.as_ref(),
            time: self.time,
            nudge: self.nudge,
        });
        let totals = if listed.is_some() { Vec::new() } else { self.totals()? };
        for (index, own) in self.formulas.each.iter().enumerate() {
            let value = match (own.quantity.kind, &listed) {
                (_, Some(_)) if self.formulas.needs_a_lattice(own) => {
                    let name = quoted(&own.quantity.name);
                    return Err(Error::Input(format!(
                        "the quantity {name}: a derivative or a side needs averages or point values on a tensor mesh"
                    )));
                }
                (kind, None) if let Some(side) = own.quantity.side => {
                    self.of_side(own, side)?.value(kind)
                }
                (Kind::Formula, _) => self.combination(&own.formula, &values),
                (Kind::Read, _) => Value::plain(
                    self.table
                        .and_then(|table| table.get(&own.quantity.formula))
                        .copied()
                        .unwrap_or(f64::NAN),
                ),
                (Kind::Value, Some(listed)) => listed.probe(own),
                (Kind::Value, None) => Value::plain(self.probe(own)?),
                (kind, Some(listed)) => listed.totals(own).value(kind),
                (kind, None) => Value {
                    steepness: self.steepness(own, totals[index])?,
                    ..totals[index].value(kind)
                },
            };
            values.push(self.nudge.of_quantity(index, own.quantity.kind, value));
        }
        Ok(values)
    }

    fn combination(&self, formula: &Program, earlier: &[Value]) -> Value {
        let first = FIELDS + self.formulas.fields.names.len() + MOST_DERIVATIVES;
        let variable =
            |own: usize| if own == TIME { self.time } else { earlier[own - first].value };
        let used = || formula.variables().filter_map(|own| earlier.get(own.checked_sub(first)?));
        let is_empty = used().any(|own| own.is_empty);
        let steepness = used().map(|own| own.steepness).fold(0.0, f64::max);
        Value { is_empty, steepness, ..Value::plain(formula.at_point(variable, &mut Vec::new())) }
    }

    /// One for each quantity, if any is a sum.
    fn totals(&self) -> Result<Vec<Totals>> {
        let mesh = self.state.mesh();
        let each = &self.formulas.each;
        let is_summed = |own: &Compiled| {
            !matches!(own.quantity.kind, Kind::Value | Kind::Formula | Kind::Read)
                && own.quantity.side.is_none()
        };
        if !each.iter().any(is_summed) {
            return Ok(Vec::new());
        }
        let programs = each.iter().filter(|own| is_summed(own)).flat_map(Compiled::programs);
        let mut wanted: Vec<usize> = programs.flat_map(Program::fields).collect();
        wanted.sort_unstable();
        wanted.dedup();
        let covers: Vec<_> =
            each.iter().map(|own| self.covers.of(own.condition.as_ref()?, mesh)).collect();

        let of_row = |row: usize| {
            let fields = self.read_row(row, &wanted)?;
            let of_quantity = |(own, cover): (&Compiled, &Option<Arc<Cover>>)| {
                if !is_summed(own) {
                    return Totals::ZERO;
                }
                let spans = self.spans(own, mesh, cover.as_deref(), row, &fields);
                let parts =
                    spans.iter().map(|span| self.of_span(own, self.points, (row, span), &fields));
                parts.fold(Totals::ZERO, Totals::plus)
            };
            Ok(each.iter().zip(&covers).map(of_quantity).collect())
        };
        let rows: Vec<Vec<Totals>> =
            parallel::map(0..mesh.row_count(), of_row).into_iter().collect::<Result<_>>()?;
        let total =
            |index: usize| Totals::sum(&rows.iter().map(|row| row[index]).collect::<Vec<_>>());
        Ok((0..each.len()).map(total).collect())
    }

    fn of_side(&self, own: &Compiled, side: Side) -> Result<Totals> {
        let points = self.points.clone().on_side(side)?;
        let wanted: Vec<usize> = own.programs().flat_map(Program::fields).collect();
        let cover =
            own.condition.as_ref().and_then(|condition| self.covers.of(condition, &points.mesh));
        let mut parts = Vec::new();
        for row in 0..points.mesh.row_count() {
            let fields = self.read_side(side, row, &wanted)?;
            let spans = self.spans(own, &points.mesh, cover.as_deref(), row, &fields);
            parts.extend(spans.iter().map(|span| self.of_span(own, &points, (row, span), &fields)));
        }
        Ok(Totals::sum(&parts))
    }

    /// The cells of a row that count.
    fn spans(
        &self,
        own: &Compiled,
        mesh: &Mesh,
        cover: Option<&Cover>,
        row: usize,
        fields: &[Vec<f64>],
    ) -> Vec<Span> {
        match (&own.condition, cover) {
            (_, Some(cover)) => cover.row(row).to_vec(),
            (Some(condition), _) => Span::of_row(condition, mesh, row, self.time, fields),
            (None, _) => vec![Span::whole(0..mesh.cells(0))],
        }
    }

    fn steepness(&self, own: &Compiled, totals: Totals) -> Result<f64> {
        let range = totals.range_from(own.quantity.kind);
        let Some(range) = range.filter(|_| matches!(self.nudge, Nudge::None)) else {
            return Ok(0.0);
        };
        let mesh = self.state.mesh();
        let wanted: Vec<usize> = own.programs().flat_map(Program::fields).collect();
        let cover = own.condition.as_ref().and_then(|condition| self.covers.of(condition, mesh));
        jumps::steepness(mesh, range, |row| {
            let fields = self.read_row(row, &wanted)?;
            let mut line = vec![f64::NAN; mesh.cells(0)];
            for span in self.spans(own, mesh, cover.as_deref(), row, &fields) {
                let values = self.in_span(own, self.points, (row, &span), &fields);
                line[span.cells].copy_from_slice(&values);
            }
            Ok(line)
        })
    }

    /// The formula in each cell. An average in a cut cell lies at the centroid of its part.
    fn in_span(
        &self,
        own: &Compiled,
        points: &Points,
        (row, span): (usize, &Span),
        fields: &[Vec<f64>],
    ) -> Vec<f64> {
        let mesh = &points.mesh;
        let indices = [span.cells.start, row % mesh.cells(1), row / mesh.cells(1)];
        let centroid = span.centroid.filter(|_| self.numbers.points.is_empty());
        let place = centroid.unwrap_or([0, 1, 2].map(|axis| points.places[axis][indices[axis]]));
        let mut xs = points.places[0][span.cells.clone()].to_vec();
        xs[0] = place[0];
        let mut values = own.formula.evaluate(xs.len(), |variable| match variable {
            0 => &xs,
            1 | 2 => &place[variable..=variable],
            TIME => std::slice::from_ref(&self.time),
            field => &fields[field - FIELDS][span.cells.clone()],
        });
        values.swap_remove(0)
    }

    fn of_span(
        &self,
        own: &Compiled,
        points: &Points,
        (row, span): (usize, &Span),
        fields: &[Vec<f64>],
    ) -> Totals {
        let lines = points.mesh.cells(1);
        let values = self.in_span(own, points, (row, span), fields);
        let widths = if own.condition.is_some() || own.quantity.kind == Kind::TotalVariation {
            &points.widths
        } else {
            &points.weights
        };
        let area = span.share * (widths[1][row % lines] * widths[2][row / lines]);
        let of_cell = |(cell, value): (usize, f64)| Totals::of_cell(value, area * widths[0][cell]);
        Totals::sum(&span.cells.clone().zip(values).map(of_cell).collect::<Vec<_>>())
    }

    /// The fields are interpolated along each axis, and the formula is taken of those.
    fn probe(&self, own: &Compiled) -> Result<f64> {
        let mesh = self.state.mesh();
        let point = &own.quantity.at;
        let wanted: Vec<usize> = own.formula.fields().collect();
        let [along_x, along_y, along_z] =
            [0, 1, 2].map(|axis| at_probe(self.numbers, mesh, axis, point));
        let mut fields =
            vec![0.0; self.formulas.fields.names.len() + self.formulas.derivatives.len()];
        for (z, z_weight) in along_z {
            for &(y, y_weight) in &along_y {
                let lines = self.read_row(z * mesh.cells(1) + y, &wanted)?;
                for &field in &wanted {
                    let on_row: f64 =
                        along_x.iter().map(|&(x, weight)| weight * lines[field][x]).sum();
                    fields[field] += z_weight * y_weight * on_row;
                }
            }
        }
        let variable = |variable: usize| match variable {
            0..=2 => point[variable],
            TIME => self.time,
            field => fields[field - FIELDS],
        };
        Ok(own.formula.at_point(variable, &mut Vec::new()))
    }
}
