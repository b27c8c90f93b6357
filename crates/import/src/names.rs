//! What the names of columns and arrays mean, as solvers spell them.

use kconv_core::mesh::AXIS_NAMES;

use crate::shape::Role;

/// In lower case, and without a unit or separators.
pub fn folded(name: &str) -> String {
    let name = leaf(name);
    let bare = name.split(['[', '(']).next().unwrap_or_default();
    bare.chars().filter(|c| !" _-:.*".contains(*c)).flat_map(char::to_lowercase).collect()
}

/// Without the groups that hold it.
pub fn leaf(name: &str) -> &str {
    let unit = name.find(['[', '(']).unwrap_or(name.len());
    name[..unit].rfind('/').map_or(name, |slash| &name[slash + 1..])
}

/// The vector and the index in `vel[0]` or `vel:0`.
pub fn component(name: &str) -> Option<(&str, usize)> {
    let (vector, index) = name
        .strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['))
        .or_else(|| name.rsplit_once(':'))?;
    Some((vector, index.parse().ok()?))
}

/// The folded names that one goes by: `vel[0]` is also `vel1` and `velx`.
pub fn spellings(name: &str) -> Vec<String> {
    let Some((vector, index)) = component(name) else { return vec![folded(name)] };
    let endings = [index.saturating_add(1).to_string()]
        .into_iter()
        .chain(AXIS_NAMES.get(index).map(|axis| axis.to_string()));
    endings.map(|ending| folded(vector) + &ending).collect()
}

/// Whether `name` is `stem` with the axis's letter before or after it, or its number after it.
fn is_along(name: &str, stem: &str, axis: usize) -> bool {
    let letter = AXIS_NAMES[axis];
    name.strip_prefix(stem).is_some_and(|rest| rest == letter || rest == ["1", "2", "3"][axis])
        || name.strip_suffix(stem) == Some(letter)
}

/// The axis that a column or an array of this name is the coordinate of.
pub fn axis_named(name: &str) -> Option<usize> {
    const STEMS: [&str; 22] = [
        "center",
        "centre",
        "centers",
        "centres",
        "cell",
        "cells",
        "cellcenters",
        "coord",
        "coords",
        "coordinate",
        "coordinates",
        "edge",
        "edges",
        "face",
        "faces",
        "grid",
        "mid",
        "node",
        "nodes",
        "points",
        "pos",
        "position",
    ];
    let is_axis = |name: &str, axis: usize| {
        let letter = AXIS_NAMES[axis];
        let numbered = format!("x{}", axis + 1);
        let is_short = |start: &str, endings: &[&str]| {
            name.strip_prefix(start).is_some_and(|rest| endings.contains(&rest))
        };
        is_short(letter, &["", "c", "e", "f", "s", letter])
            || is_short(&numbered, &["", "c", "v", "f"])
            || STEMS.iter().any(|stem| is_along(name, stem, axis))
            || [["lon", "longitude"], ["lat", "latitude"], [letter; 2]][axis].contains(&name)
    };
    spellings(name).iter().find_map(|name| (0..3).find(|&axis| is_axis(name, axis)))
}

/// The axis that a column of this name counts cells along.
pub fn index_named(name: &str) -> Option<usize> {
    let names = [["i", "ix", "ii"], ["j", "iy", "jj"], ["k", "iz", "kk"]];
    names.iter().position(|names| names.contains(&folded(name).as_str()))
}

/// What a dimension of this name runs over.
pub fn role_named(name: &str) -> Option<Role> {
    if is_time(name) {
        return Some(Role::Time);
    } else if is_variable_axis(name) {
        return Some(Role::Variables);
    }
    let of_count = || axis_named(folded(name).strip_prefix('n')?);
    axis_named(name).or(index_named(name)).or_else(of_count).map(Role::Space)
}

/// Of the time at which a run ends, which need not be that of the file.
pub fn is_final_time(name: &str) -> bool {
    ["tfinal", "tend", "finaltime"].contains(&folded(name).as_str())
}

/// Of a word that comes before the number of a part of a mesh.
pub fn is_piece(text: &str) -> bool {
    let words = ["rank", "proc", "processor", "cpu", "piece", "block", "tile", "subdomain"];
    words.contains(&last_word(text).as_str())
}

/// In lower case, and without the signs that join it to a number.
pub fn last_word(text: &str) -> String {
    let text = text.trim_end_matches(['_', '-', '=', '.']);
    text.rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase()
}

/// A capital T alone is a temperature as often as a time.
pub fn is_time(name: &str) -> bool {
    let names = ["t", "time", "times", "timevalue", "simtime", "currenttime", "solutiontime"];
    (names.contains(&folded(name).as_str()) && leaf(name) != "T") || is_final_time(name)
}

/// Of an axis that runs over the variables.
fn is_variable_axis(name: &str) -> bool {
    let names = [
        "component",
        "components",
        "comp",
        "var",
        "vars",
        "nvar",
        "nvars",
        "variable",
        "variables",
        "numeqn",
        "meqn",
        "neq",
        "eq",
        "field",
    ];
    names.contains(&folded(name).as_str())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Density,
    Momentum(usize),
    Velocity(usize),
    Pressure,
    Energy,
}

/// Only for names that leave no doubt.
pub fn quantity_of(name: &str) -> Option<Quantity> {
    let of_spelling = |name: &String| {
        let vector = |stems: &[&str], letters: [&str; 3]| {
            let is_component = |&axis: &usize| {
                name == letters[axis] || stems.iter().any(|stem| is_along(name, stem, axis))
            };
            (0..3).find(is_component).or(stems.contains(&name.as_str()).then_some(0))
        };
        match name.as_str() {
            "rho" | "ρ" | "density" | "dens" | "den" => Some(Quantity::Density),
            "p" | "pressure" | "press" | "pres" | "prs" => Some(Quantity::Pressure),
            "energy" | "totalenergy" | "etot" | "ener" | "rhoe" => Some(Quantity::Energy),
            "v" => Some(Quantity::Velocity(1)),
            "ux" | "vx" | "vx1" => Some(Quantity::Velocity(0)),
            "uy" | "vy" | "vx2" => Some(Quantity::Velocity(1)),
            "uz" | "vz" | "vx3" => Some(Quantity::Velocity(2)),
            _ => vector(&["m", "mom", "momentum"], ["rhou", "rhov", "rhow"])
                .map(Quantity::Momentum)
                .or_else(|| vector(&["vel", "velocity"], ["u", "v", "w"]).map(Quantity::Velocity)),
        }
    };
    if leaf(name) == "E" {
        Some(Quantity::Energy)
    } else {
        spellings(name).iter().find_map(of_spelling)
    }
}

/// The candidates that `wanted` names: exactly, or else but for case, spelling, or a synonym.
pub fn matches(wanted: &str, candidates: &[&str]) -> Vec<usize> {
    let is_plain = component(wanted).is_none() && !wanted.contains('/');
    let tests: [&dyn Fn(&str) -> bool; 5] = [
        &|name| name == wanted.trim_start_matches('/'),
        &|name| name.ends_with(&format!("/{wanted}")),
        &|name| leaf(name).eq_ignore_ascii_case(wanted),
        &|name| !wanted.contains('/') && spellings(name).contains(&spellings(wanted)[0]),
        &|name| {
            is_plain && quantity_of(wanted).is_some() && quantity_of(name) == quantity_of(wanted)
        },
    ];
    let passing = |test: &&dyn Fn(&str) -> bool| {
        (0..candidates.len()).filter(|&index| test(candidates[index])).collect::<Vec<_>>()
    };
    tests.iter().map(passing).find(|found| !found.is_empty()).unwrap_or_default()
}

/// Text and runs of digits in turn, so that 9 sorts before 10.
pub fn natural_key(name: &str) -> Vec<(String, u128)> {
    let runs = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
        .map(String::from_utf8_lossy);
    runs.map(|run| match run.parse() {
        Ok(number) => ("#".into(), number),
        Err(_) => (run.into(), 0),
    })
    .collect()
}

/// Up to a dozen, for a message.
pub fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let names: Vec<String> =
        names.into_iter().map(|name| kconv_text::excerpt(name.as_ref(), 80)).collect();
    match names.len() {
        ..=12 => names.join(", "),
        count => format!("{}, and {} more", names[..10].join(", "), count - 10),
    }
}
