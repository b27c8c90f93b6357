//! A quantity of an exact solution, which is stored only as cell averages.

use std::sync::Arc;

use kconv_core::mesh::Mesh;
use kconv_store::{Error, Result};

use crate::measure::richardson::Richardson;
use crate::projection::Target;
use crate::quantities::ExactValue;
use crate::state::{Fields, State, Values};

/// The averages over cells twice as wide.
pub fn coarsened(state: &State) -> Result<State> {
    let fine = state.mesh();
    let every_second = |axis: usize| {
        let (last, others) = fine.edges(axis).split_last().expect("an axis has edges");
        others.iter().step_by(2).chain([last]).copied().collect()
    };
    let mesh = Mesh::new((0..fine.dims()).map(every_second).collect()).map_err(Error::Failed)?;
    let target = Target::of(&mesh);
    let mut values = Vec::new();
    for variable in 0..state.stored_variables {
        values.extend(target.sample(state, variable)?);
    }
    Ok(State { values: Values::Held(Arc::new(Fields { mesh, values })), ..state.clone() })
}

/// From the quantity on cells four times as wide as the reference's, twice as wide, and its own. Where the
/// solution is smooth, averaging errs at second order, and that error is taken out.
pub fn value([coarse, middle, fine]: [f64; 3], rounding: f64) -> ExactValue {
    let richardson = Richardson::of([4.0, 2.0, 1.0], [coarse, middle, fine]);
    let last_step = fine - middle;
    let step_before = middle - coarse;
    if last_step.abs().max(step_before.abs()) <= rounding {
        ExactValue { value: fine, uncertainty: 0.0, rounding }
    } else if richardson.is_monotone && (richardson.order - 2.0).abs() < 0.2 {
        let correction = last_step / 3.0;
        ExactValue {
            value: fine + correction,
            uncertainty: (richardson.correction - correction).abs(),
            rounding,
        }
    } else {
        ExactValue {
            value: fine,
            uncertainty: last_step.abs().max(0.5 * step_before.abs()),
            rounding,
        }
    }
}
