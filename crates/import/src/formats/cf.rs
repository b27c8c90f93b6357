//! The attributes of the CF conventions that change what a variable's numbers mean.

use std::collections::HashMap;

use super::hierarchy::{Attributes, Hierarchy, Variable};
use crate::contents::{Array, Values, shaped};
use crate::names::{quantity_of, role_named};
use crate::numbers::{Kind, NumberType};
use crate::shape::Role;

const MISSING: &str = "a fill value, or one outside the valid range";
/// What NetCDF leaves in a float that was never written.
const FLOAT_FILL: f64 = 9.969209968386869e36;

/// In plain HDF5, only the attributes that can mean nothing else are obeyed.
pub fn apply(file: &mut Hierarchy, is_netcdf: bool) {
    for variable in &mut file.variables {
        if let Some(packing) = Packing::of(variable, is_netcdf) {
            let is_packed =
                variable.stored.is_some_and(|own| own.kind != Kind::Float) && packing.scale != 1.0;
            variable.array.step = if is_packed { packing.scale.abs() } else { 0.0 };
            variable.array = variable.array.clone().changed(move |values| Ok(packing.undo(values)));
            variable.array.missing = Some(MISSING);
        }
        if variable.array.shape.len() <= 1 {
            variable.array.role = stated_role(&variable.attributes);
        }
    }
    describe_dimensions(file);
    for index in 0..file.variables.len() {
        if file.variables[index].attributes.has("bounds") {
            use_bounds(file, index);
        }
    }
}

#[derive(Clone)]
struct Packing {
    /// What is added to a negative number that stands for an unsigned one.
    wrap: f64,
    missing: Vec<f64>,
    valid: [f64; 2],
    scale: f64,
    offset: f64,
}

impl Packing {
    /// None if the values are what they seem.
    fn of(Variable { attributes, stored, .. }: &Variable, is_netcdf: bool) -> Option<Self> {
        let stored = (*stored)?;
        let is_unsigned = attributes.text("_Unsigned").eq_ignore_ascii_case("true");
        let wrap = if stored.kind == Kind::Signed && is_unsigned {
            256f64.powi(stored.bytes as i32)
        } else {
            0.0
        };
        let as_stored = |value: f64| match (stored.kind, stored.bytes) {
            (Kind::Float, 4) => f64::from(value as f32),
            _ => unwrapped(value, wrap),
        };
        let implied_fill = if is_netcdf { default_fill(stored) } else { None };
        let fill = attributes.number("_FillValue").or(implied_fill);
        let missing = fill.iter().chain(attributes.numbers("missing_value"));
        let missing: Vec<f64> = missing.copied().map(as_stored).collect();
        let obeys_all = is_netcdf || stored.kind != Kind::Float;
        let number = |name: &str| if obeys_all { attributes.number(name) } else { None };
        let [least, most] = match *attributes.numbers("valid_range") {
            [least, most] if obeys_all => [Some(least), Some(most)],
            _ => ["valid_min", "valid_max"].map(number),
        };
        let [scale, offset] = ["scale_factor", "add_offset"].map(number);
        let is_plain =
            wrap == 0.0 && missing.is_empty() && least.or(most).or(scale).or(offset).is_none();
        (!is_plain).then(|| Self {
            wrap,
            missing,
            valid: [
                least.map_or(f64::NEG_INFINITY, as_stored),
                most.map_or(f64::INFINITY, as_stored),
            ],
            scale: scale.unwrap_or(1.0),
            offset: offset.unwrap_or(0.0),
        })
    }

    /// Missing values are found before unpacking, and become NaN.
    fn undo(&self, mut values: Values) -> Values {
        let [least, most] = self.valid;
        if self.wrap > 0.0 {
            values.mapv_inplace(|value| unwrapped(value, self.wrap));
        }
        for &missing in &self.missing {
            values.mapv_inplace(|value| if value == missing { f64::NAN } else { value });
        }
        if least.is_finite() || most.is_finite() {
            values
                .mapv_inplace(|value| if value < least || value > most { f64::NAN } else { value });
        }
        if self.scale != 1.0 || self.offset != 0.0 {
            values.mapv_inplace(|value| value * self.scale + self.offset);
        }
        values
    }
}

fn unwrapped(value: f64, wrap: f64) -> f64 {
    if value < 0.0 { value + wrap } else { value }
}

/// Bytes have too few values to spare one.
fn default_fill(stored: NumberType) -> Option<f64> {
    let values = 256f64.powi(stored.bytes as i32);
    match stored.kind {
        _ if stored.bytes == 1 => None,
        Kind::Float => Some(FLOAT_FILL),
        Kind::Signed => Some(1.0 - 0.5 * values),
        Kind::Unsigned => Some(values - 1.0),
    }
}

fn stated_role(attributes: &Attributes) -> Option<Role> {
    let axis = ["axis", "cartesian_axis"].map(|name| attributes.text(name)).concat().to_lowercase();
    let by_axis =
        ["x", "y", "z", "t"].contains(&axis.as_str()).then(|| role_named(&axis)).flatten();
    by_axis.or(match attributes.text("standard_name") {
        "time" => Some(Role::Time),
        "projection_x_coordinate" | "longitude" | "grid_longitude" => Some(Role::Space(0)),
        "projection_y_coordinate" | "latitude" | "grid_latitude" => Some(Role::Space(1)),
        "" if attributes.text("units").contains(" since ") => Some(Role::Time),
        _ => None,
    })
}

/// Gives each dimension what its coordinate states.
fn describe_dimensions(file: &mut Hierarchy) {
    let facts = |own: &Variable| {
        let is_gathered = own.attributes.has("compress");
        (own.array.name.clone(), (own.array.role, own.texts.clone(), is_gathered))
    };
    let coordinates: HashMap<_, _> = file.variables.iter().map(facts).collect();
    for array in file.arrays() {
        let mut is_gathered = false;
        for dimension in &mut array.dimensions {
            let own = dimension.coordinate.as_ref().and_then(|name| coordinates.get(name));
            let Some((role, texts, gathers)) = own else { continue };
            dimension.labels = texts.clone().unwrap_or_default();
            let has_quantities = dimension.labels.iter().any(|name| quantity_of(name).is_some());
            dimension.role = role.or(has_quantities.then_some(Role::Variables)).or(dimension.role);
            array.is_auxiliary |= dimension.coordinate.as_ref() == Some(&array.name);
            is_gathered |= gathers;
        }
        if is_gathered {
            let cause =
                "it is compressed by gathering, which kconv does not read; store every cell";
            *array = Array::unreadable(&array.name, &array.shape, cause.into());
        }
    }
}

/// Turns the n × 2 bounds that a coordinate names into its n + 1 edges.
fn use_bounds(file: &mut Hierarchy, index: usize) {
    let Variable { array, attributes, .. } = &file.variables[index];
    let name = format!("{}{}", array.group(), attributes.text("bounds"));
    let cells = array.count();
    let is_in_space = matches!(array.coordinate_role(), Some(Role::Space(_)));
    let Some(bounds) = file.arrays().find(|array| array.name == name) else { return };
    bounds.is_auxiliary = true;
    if is_in_space && bounds.shape == [cells, 2] && cells > 1 {
        let pairs = bounds.clone();
        *bounds = Array::lazy(&name, &[cells + 1], move || edges(&pairs.load(None)?));
        bounds.is_auxiliary = true;
        file.variables[index].array.edges = Some(name);
    }
}

fn edges(bounds: &Values) -> Result<Values, String> {
    let mut cells: Vec<[f64; 2]> = bounds.outer_iter().map(|pair| [pair[0], pair[1]]).collect();
    let do_rise = cells[0][0] + cells[0][1] < cells[1][0] + cells[1][1];
    for pair in cells.iter_mut().filter(|[a, b]| (a < b) != do_rise) {
        pair.reverse();
    }
    let is_joined = |[[start, end], [next, _]]: &[[f64; 2]; 2]| {
        (next - end).abs() <= 1e-2 * (end - start).abs()
    };
    if !cells.array_windows().all(is_joined) {
        return Err("the cells that it bounds overlap or leave gaps; to use their centres, give --coordinates".into());
    }
    let edges: Vec<f64> =
        [cells[0][0]].into_iter().chain(cells.iter().map(|cell| cell[1])).collect();
    shaped(&[edges.len()], false, edges)
}
