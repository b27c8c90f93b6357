//! Gives flattened values their shape.

use super::axes::Stacking;
use crate::contents::{Array, Dimension, Values};
use crate::options::Options;
use crate::shape::{Role, Shape};

/// Another order is asked about if it makes neighbours differ this many times less.
const SMOOTHER: f64 = 3.0;

/// The array with named axes, unless another order looks far more like a field.
pub fn unflatten(
    array: &Array,
    shape: &Shape,
    stacking: Stacking,
    options: &Options,
) -> Result<Array, String> {
    let values = array.load(None)?;
    let variables = match stacking {
        Stacking::Single => 1,
        Stacking::All(count) => count,
        Stacking::Picked => {
            return Err(
                "with --shape, --variables must name all the variables in their order".into()
            );
        }
    };
    if !values.len().is_multiple_of(variables) {
        return Err(format!(
            "its {} values are not {variables} variables of one size",
            values.len()
        ));
    }
    let sizes = shape.solve(values.len() / variables)?;
    let space: Vec<Role> = (0..sizes.len()).rev().map(Role::Space).collect();
    let with_variables = |space: &[Role], is_last: bool| match variables {
        1 => space.to_vec(),
        _ if is_last => [space, &[Role::Variables]].concat(),
        _ => [&[Role::Variables], space].concat(),
    };
    let is_last = array.shape.len() > 1 && array.shape.last() == Some(&variables);
    let order = match options.axis_order.as_ref().map(|order| &order.0) {
        Some(order) if order.contains(&Role::Variables) => order.clone(),
        Some(order) => with_variables(order, is_last),
        None => with_variables(&space, is_last),
    };
    let size = |role: &Role| match role {
        Role::Space(axis) => sizes.get(*axis).copied().unwrap_or(0),
        Role::Variables => variables,
        Role::Time => 0,
    };
    let flat = values.into_shape_clone(vec![array.count()]).map_err(|error| error.to_string())?;
    let in_order =
        |order: &[Role]| flat.clone().into_shape_clone(order.iter().map(size).collect::<Vec<_>>());
    let shaped =
        in_order(&order).map_err(|_| "--axis-order and --shape do not have the same axes")?;

    let reversed: Vec<Role> = space.iter().rev().copied().collect();
    let others = [&space, &reversed]
        .into_iter()
        .flat_map(|space| [false, true].map(|is_last| with_variables(space, is_last)));
    let rated =
        others.filter_map(|other| Some((roughness(&in_order(&other).ok()?, &other), other)));
    let smoothest = rated.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| {
        options.axis_order.is_none() && SMOOTHER * best.0 < roughness(&shaped, &order)
    });
    let letters = |order: &[Role]| order.iter().map(|role| role.letter()).collect::<String>();
    if let Some((_, other)) = smoothest {
        let [usual, other] = [&order, &other].map(|order| letters(order));
        return Err(format!(
            "its values look far smoother in the order {other} than in the usual one. Give --axis-order {other}, or --axis-order {usual}"
        ));
    }
    let name = |role: &Role| {
        if *role == Role::Variables { "component".into() } else { role.letter().to_string() }
    };
    let mut array = Array::holding(&array.name, shaped);
    array.dimensions = order.iter().map(|role| Dimension::named(&name(role))).collect();
    Ok(array)
}

/// The mean size of the second differences in space, at some places.
fn roughness(values: &Values, order: &[Role]) -> f64 {
    let along = |axis: usize| {
        let lanes = values.lanes(ndarray::Axis(axis)).into_iter();
        let stride = lanes.len() / 61 + 1;
        let bends = lanes.step_by(stride).flat_map(|lane| {
            (2..lane.len()).map(move |at| (lane[at] - 2.0 * lane[at - 1] + lane[at - 2]).abs())
        });
        let (sum, count) =
            bends.fold((0.0, 0.0_f64), |(sum, count), bend| (sum + bend, count + 1.0));
        sum / count.max(1.0)
    };
    (0..order.len()).filter(|&axis| order[axis] != Role::Variables).map(along).sum()
}
