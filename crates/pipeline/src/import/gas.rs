//! Which of another solver's variables describe the gas.

use std::ops::Range;
use std::path::Path;

use kconv_core::mesh::{Mesh, point_label};
use kconv_core::pressure::PressureLaw;
use kconv_import::{Member, Quantity, quantity_of};
use kconv_store::WithPath;
use kconv_store::gas::{Gas, Heat};
use kconv_text::short;

use crate::error::{Error, Result};

/// Also takes shallow water's names, and `u1` for a velocity, which in a file might mean anything.
fn quantity(name: &str) -> Option<Quantity> {
    let among = |names: &[&str]| {
        names.iter().position(|other| other.eq_ignore_ascii_case(&name.replace(['_', '-'], "")))
    };
    if among(&["h"]).is_some() {
        Some(Quantity::Density)
    } else if let Some(axis) = among(&["hu", "hv"]) {
        Some(Quantity::Momentum(axis))
    } else if let Some(axis) = among(&["u1", "u2", "u3"]) {
        Some(Quantity::Velocity(axis))
    } else {
        quantity_of(name)
    }
}

/// The total energy or the pressure, if `variables` has one.
pub fn heat(variables: &[String]) -> Option<Heat> {
    let index = |wanted: Quantity| variables.iter().position(|name| quantity(name) == Some(wanted));
    index(Quantity::Pressure).map(Heat::Pressure).or(index(Quantity::Energy).map(Heat::Energy))
}

pub fn gas(
    law: PressureLaw,
    heat: Option<Heat>,
    variables: &[String],
    dims: usize,
) -> Result<Gas, String> {
    let index = |wanted: Quantity| variables.iter().position(|name| quantity(name) == Some(wanted));
    let components = |of_axis: fn(usize) -> Quantity| {
        Some((0..3).map_while(|axis| index(of_axis(axis))).collect::<Vec<_>>())
            .filter(|found| found.len() >= dims)
    };
    let momentum = components(Quantity::Momentum);
    let velocity = components(Quantity::Velocity);
    match (index(Quantity::Density), momentum.is_none(), momentum.or(velocity)) {
        (Some(density), motion_is_velocity, Some(motion)) => {
            Ok(Gas { law, density, motion, motion_is_velocity, heat })
        }
        _ => Err(format!(
            "--gamma asks for the relative entropy, which needs `rho` and the momentum ({}) or the velocity ({}) among --variables",
            ["mx", "my", "mz"][..dims].join(", "),
            ["u", "v", "w"][..dims].join(", ")
        )),
    }
}

/// The entropy needs a positive density and pressure, except in a vacuum.
pub fn check_entropy(gas: &Gas, member: &Member, variables: Range<usize>) -> Result<()> {
    let mesh = &member.mesh;
    let mut lines = vec![vec![0.0; mesh.cells(0)]; variables.len()];
    for row in 0..mesh.row_count() {
        for (variable, line) in variables.clone().zip(&mut lines) {
            member.read_row(variable, row, line).reading(Path::new(&member.origin))?;
        }
        if let Some(cause) = first_without_entropy(gas, mesh, row * mesh.cells(0), &lines) {
            return Err(Error::Input(format!(
                "{}: {cause}. For a barotropic gas give --a; to do without the entropy, leave out --gamma",
                member.origin
            )));
        }
    }
    Ok(())
}

/// Names the cell, if there is one. `fields` has each variable from the cell `first` on.
pub fn first_without_entropy(
    gas: &Gas,
    mesh: &Mesh,
    first: usize,
    fields: &[Vec<f64>],
) -> Option<String> {
    let state = |x: usize| {
        (first + x, fields[gas.density][x], gas.pressure(|variable| fields[variable][x]))
    };
    let is_bad = |&(_, rho, p): &(usize, f64, f64)| rho < 0.0 || (rho > 0.0 && p <= 0.0);
    let (number, rho, p) = (0..fields[0].len()).map(state).find(is_bad)?;
    Some(format!(
        "the entropy needs a positive density and pressure, but rho = {} and p = {} at {}. E must be the total energy in a unit volume",
        short(rho),
        short(p),
        point_label(&mesh.centre_of(number))
    ))
}
