//! Quantities of a level whose own cells are a list, and not those of its state.

use kconv_formula::{FIELDS, Program, TIME};
use kconv_settings::quantity::Kind;
use kconv_store::gas::Gas;
use kconv_unstructured::{CellData, Point, Samples, probe};
use rayon::prelude::*;

use super::fields::FieldList;
use super::formulas::Compiled;
use super::nudge::Nudge;
use super::totals::{Totals, Value};

const CELLS_AT_ONCE: usize = 2048;

pub struct OwnCells<'a> {
    pub data: &'a CellData,
    pub fields: &'a FieldList,
    pub gas: Option<&'a Gas>,
    pub time: f64,
    pub nudge: &'a Nudge,
}

impl OwnCells<'_> {
    pub fn totals(&self, own: &Compiled) -> Totals {
        let count = self.data.mesh.cell_count();
        let wanted: Vec<usize> = own.formula.fields().collect();
        let with_corners = matches!(own.quantity.kind, Kind::Max | Kind::Min);
        let of_cells = |first: usize| {
            let cells = first..count.min(first + CELLS_AT_ONCE);
            let mut room = Vec::new();
            let samples = match &own.condition {
                None => Samples::of(self.data, cells, None, with_corners),
                Some(condition) => {
                    let mut holds = |place: Point, stored: &[f64]| {
                        self.at_point(condition, place, stored, &mut room) == 1.0
                    };
                    Samples::of(self.data, cells, Some(&mut holds), with_corners)
                }
            };
            let Samples { weights, places, values } = samples;
            if weights.is_empty() {
                return Totals::ZERO;
            }
            let fields = self.fields.of_stored(values, self.gas, &wanted, self.nudge);
            let results = own.formula.evaluate(weights.len(), |variable| match variable {
                0..=2 => &places[variable],
                TIME => std::slice::from_ref(&self.time),
                field => &fields[field - FIELDS],
            });
            let of_sample = |(&value, &weight): (&f64, &f64)| Totals::of_cell(value, weight);
            Totals::sum(&results[0].iter().zip(&weights).map(of_sample).collect::<Vec<_>>())
        };
        let parts = (0..count).into_par_iter().step_by(CELLS_AT_ONCE).map(of_cells);
        Totals::sum(&parts.collect::<Vec<_>>())
    }

    pub fn probe(&self, own: &Compiled) -> Value {
        let place = [0, 1, 2].map(|axis| own.quantity.at.get(axis).copied().unwrap_or(0.0));
        match probe(self.data, place) {
            Some(stored) => {
                Value::plain(self.at_point(&own.formula, place, &stored, &mut Vec::new()))
            }
            None => Value { is_in_hole: true, ..Value::plain(f64::NAN) },
        }
    }

    fn at_point(
        &self,
        formula: &Program,
        place: Point,
        stored: &[f64],
        room: &mut Vec<f64>,
    ) -> f64 {
        let shifted = |variable: usize| self.nudge.of_stored(variable, stored[variable]);
        let variable = |variable: usize| match variable {
            0..=2 => place[variable],
            TIME => self.time,
            field => self.fields.value(field - FIELDS, self.gas, shifted),
        };
        formula.at_point(variable, room)
    }
}
