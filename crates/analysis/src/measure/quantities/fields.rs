//! The variables that a quantity's formulas may use.

use kconv_core::equations::euler;
use kconv_store::Result;
use kconv_store::gas::Gas;
use kconv_store::records::CaseRecord;

use super::nudge::Nudge;
use crate::state::State;

const MOMENTA: [&str; 3] = ["mx", "my", "mz"];
const VELOCITIES: [&str; 3] = ["u", "v", "w"];

#[derive(Clone, Copy)]
enum Field {
    Stored(usize),
    Velocity(usize),
    Momentum(usize),
    Pressure,
    Energy,
    Entropy,
}

/// The stored variables, and with a gas the other conserved and primitive ones.
pub struct FieldList {
    pub names: Vec<String>,
    fields: Vec<Field>,
}

impl FieldList {
    pub fn of(record: &CaseRecord) -> Self {
        let stored = record.stored_variables();
        let field =
            |variable| if variable < stored { Field::Stored(variable) } else { Field::Entropy };
        let fields = (0..record.variables.len()).map(field).collect();
        let mut list = Self { names: record.variables.clone(), fields };
        if let Some(gas) = &record.gas {
            list.add("rho", Field::Stored(gas.density));
            for axis in 0..gas.motion.len() {
                list.add(MOMENTA[axis], Field::Momentum(axis));
                list.add(VELOCITIES[axis], Field::Velocity(axis));
            }
            list.add("p", Field::Pressure);
            if gas.heat.is_some() {
                list.add("E", Field::Energy);
            }
        }
        list
    }

    fn add(&mut self, name: &str, field: Field) {
        if self.names.iter().all(|own| own != name) {
            self.names.push(name.into());
            self.fields.push(field);
        }
    }

    /// Each field on one row, or nothing for a field that is not `wanted`.
    pub fn read_row(
        &self,
        state: &State,
        row: usize,
        wanted: &[usize],
        nudge: &Nudge,
    ) -> Result<Vec<Vec<f64>>> {
        let cells = state.mesh().cells(0);
        let mut stored = vec![vec![0.0; cells]; state.stored_variables];
        for (variable, line) in stored.iter_mut().enumerate() {
            state.read(variable, row * cells, line)?;
        }
        Ok(self.of_stored(stored, state.gas.as_ref(), wanted, nudge))
    }

    /// The same from a line of each stored variable.
    pub fn of_stored(
        &self,
        mut stored: Vec<Vec<f64>>,
        gas: Option<&Gas>,
        wanted: &[usize],
        nudge: &Nudge,
    ) -> Vec<Vec<f64>> {
        for (variable, line) in
            stored.iter_mut().enumerate().filter(|_| !matches!(nudge, Nudge::None))
        {
            for value in line {
                *value = nudge.of_stored(variable, *value);
            }
        }
        let mut lines = vec![Vec::new(); self.fields.len()];
        for &index in wanted {
            let value = |x: usize| self.value(index, gas, |own| stored[own][x]);
            lines[index] = match self.fields[index] {
                Field::Stored(variable) => stored[variable].clone(),
                _ => (0..stored[0].len()).map(value).collect(),
            };
        }
        lines
    }

    /// Of one field at one place.
    pub fn value(
        &self,
        index: usize,
        gas: Option<&Gas>,
        stored: impl Fn(usize) -> f64 + Copy,
    ) -> f64 {
        match (self.fields[index], gas) {
            (Field::Stored(variable), _) => stored(variable),
            (field, Some(gas)) => of_gas(field, gas, stored),
            (_, None) => f64::NAN,
        }
    }
}

fn of_gas(field: Field, gas: &Gas, stored: impl Fn(usize) -> f64 + Copy) -> f64 {
    let rho = stored(gas.density);
    match field {
        Field::Stored(variable) => stored(variable),
        Field::Velocity(axis) => gas.velocity(axis, stored),
        Field::Momentum(axis) => rho * gas.velocity(axis, stored),
        Field::Pressure => gas.pressure(stored),
        Field::Energy => {
            let squares = (0..gas.motion.len()).map(|axis| gas.velocity(axis, stored).powi(2));
            euler::energy(gas.law.gamma, gas.pressure(stored), 0.5 * rho * squares.sum::<f64>())
        }
        Field::Entropy => gas.entropy(stored),
    }
}
