//! Which of another solver's variables describe the gas.

use kconv_core::pressure::PressureLaw;
use kconv_import::{Quantity, quantity_of};
use kconv_store::gas::Gas;

/// Also takes shallow water's names, and `u1` for a velocity, which in a file might mean anything.
fn quantity(name: &str) -> Option<Quantity> {
    let among = |names: &[&str]| {
        names.iter().position(|other| other.eq_ignore_ascii_case(&name.replace(['_', '-'], "")))
    };
    (among(&["h"]).map(|_| Quantity::Density))
        .or(among(&["hu", "hv"]).map(Quantity::Momentum))
        .or(among(&["u1", "u2", "u3"]).map(Quantity::Velocity))
        .or(quantity_of(name))
}

pub fn gas(law: PressureLaw, variables: &[String], dims: usize) -> Result<Gas, String> {
    let index = |wanted: Quantity| variables.iter().position(|name| quantity(name) == Some(wanted));
    let components = |of_axis: fn(usize) -> Quantity| {
        Some((0..3).map_while(|axis| index(of_axis(axis))).collect::<Vec<_>>())
            .filter(|found| found.len() >= dims)
    };
    let (momentum, velocity) = (components(Quantity::Momentum), components(Quantity::Velocity));
    match (index(Quantity::Density), momentum.is_none(), momentum.or(velocity)) {
        (Some(density), motion_is_velocity, Some(motion)) => {
            Ok(Gas { law, density, motion, motion_is_velocity, heat: None })
        }
        _ => Err(format!(
            "--gamma asks for the relative entropy, which needs `rho` and the momentum ({}) or the velocity ({}) among --variables",
            ["mx", "my", "mz"][..dims].join(", "),
            ["u", "v", "w"][..dims].join(", ")
        )),
    }
}
