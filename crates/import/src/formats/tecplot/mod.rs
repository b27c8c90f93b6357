//! Tecplot's ASCII files with ordered zones, in point or block packing. Zones of one time are the
//! blocks of one frame.

mod zone;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use kconv_text::lines::Lines;
use kconv_text::number::{number, push_numbers, repeated};
use ndarray::Axis;

use super::format::Format;
use crate::contents::{Arrangement, Array, Block, Contents, Input, Values, open_at, shaped};
use crate::guard::Budget;
use crate::interpret::frames;
use zone::Origin;
pub use zone::Zone;

pub const FORMAT: Format = Format {
    extensions: &["tec", "tp", "plt"],
    recognises: |start, _| is_tecplot(start),
    read,
    is_generic: true,
};

pub fn is_tecplot(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start).to_lowercase();
    let starts = |word: &str, next: &[char]| {
        text.lines().any(|line| {
            line.trim_start_matches([' ', '\t', '\u{feff}'])
                .strip_prefix(word)
                .is_some_and(|rest| rest.trim_start().starts_with(next))
        })
    };
    starts("variables", &['='])
        || text.lines().any(|line| line.trim_start().starts_with("zone") && line.contains('='))
}

fn read(input: &Input) -> Result<Option<Contents>, String> {
    // Earlier frames are kept only if they may be asked for, or turn out to be shared.
    let keeps_all = input.options.frame.is_some() || input.options.time.is_some();
    match contents(zones(input, keeps_all)?, input)? {
        None => contents(zones(input, true)?, input),
        found => Ok(found),
    }
}

fn zones(input: &Input, keeps_all: bool) -> Result<Vec<Zone>, String> {
    let mut lines = Lines::of(open_at(input.path, 0)?)?;
    let mut zones = vec![Zone::default()];
    let mut is_annotation = false;
    while lines.advance()? {
        let text = lines.text.trim();
        let last = zones.len() - 1;
        let first = text.split([' ', '\t', ',']).next().unwrap_or_default();
        if text.starts_with('#') || text.is_empty() {
            continue;
        } else if first.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
            || number(first).is_some()
        {
            if !is_annotation {
                push_values(text, &mut zones[last].values, input.budget)
                    .map_err(|cause| format!("line {}: {cause}", lines.number))?;
            }
            continue;
        }
        let record = first.split('=').next().unwrap_or_default().to_uppercase();
        if ["TEXT", "GEOMETRY", "CUSTOMLABELS"].contains(&record.as_str()) {
            is_annotation = true;
        } else if ["ZONE", "TITLE", "VARIABLES"].contains(&record.as_str()) {
            is_annotation = false;
        }
        if is_annotation {
            continue;
        } else if !zones[last].values.is_empty() || (zones[last].has_begun && record == "ZONE") {
            // The first zone is the one that others most often share with.
            let is_later =
                || zones[last - 1].time().is_some() && zones[last].time() > zones[last - 1].time();
            if !keeps_all && last > 1 && is_later() {
                zones[last - 1].values = Vec::new();
                zones[last - 1].is_forgotten = true;
            }
            zones.push(Zone::default());
        }
        if let Some(zone) = zones.last_mut() {
            zone.add_to_header(text);
            zone.has_begun |= record == "ZONE";
        }
    }
    zones.retain(|zone| zone.has_begun || zone.is_forgotten || !zone.values.is_empty());
    Ok(zones)
}

/// A count, as in `70000*1.0`, may cover a whole block.
fn push_values(text: &str, values: &mut Vec<f64>, budget: Budget) -> Result<(), String> {
    if !text.as_bytes().contains(&b'*') {
        return push_numbers(text, values);
    }
    for field in text.split([' ', '\t', ',']) {
        match repeated(field) {
            Some((count, value)) => {
                values.resize(budget.count(&[values.len().saturating_add(count)])?, value)
            }
            None => push_numbers(field, values)?,
        }
    }
    Ok(())
}

/// The zones of the frame that is asked for, and its time. Without times they are one frame, unless `--frame` takes one.
fn chosen_zones(zones: &[Zone], input: &Input) -> Result<(Vec<usize>, Option<f64>), String> {
    // A zone of strand 0, or without a time, belongs to every frame of those that change.
    let strand = |zone: &Zone| zone.setting("strandid").and_then(|own| own.parse::<i64>().ok());
    let has_strands = zones.iter().filter_map(strand).any(|own| own != 0);
    let own_time = |zone: &Zone| zone.time().filter(|_| !(has_strands && strand(zone) == Some(0)));
    let own_times: Vec<Option<f64>> = zones.iter().map(own_time).collect();
    let mut times: Vec<f64> = own_times.iter().flatten().copied().collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let has_frames_of_blocks =
        (2..zones.len()).contains(&times.len()) || (has_strands && !times.is_empty());
    if zones.is_empty() || (input.options.frame.is_some() && !has_frames_of_blocks) {
        let zone = frames::choose(zones.len(), None, input.options)?;
        return Ok((vec![zone], own_times[zone]));
    }
    let time = times.get(frames::choose(times.len().max(1), Some(&times), input.options)?).copied();
    let mut chosen: Vec<usize> = (0..zones.len()).collect();
    chosen.retain(|&zone| {
        own_times[zone].zip(time).is_none_or(|(own, time)| own.total_cmp(&time).is_eq())
    });
    // A zone with fewer indices than the others is a boundary.
    let dims = |zone: &usize| {
        zones[*zone].nodes().unwrap_or_default().iter().filter(|own| **own > Some(1)).count().max(1)
    };
    let highest = chosen.iter().map(dims).max();
    chosen.retain(|zone| Some(dims(zone)) == highest);
    Ok((chosen, time))
}

/// None if it needs a zone that was forgotten.
fn contents(mut zones: Vec<Zone>, input: &Input) -> Result<Option<Contents>, String> {
    let (chosen, time) = chosen_zones(&zones, input)?;
    let mut split = HashMap::new();
    let mut blocks = Vec::new();
    for &zone in &chosen {
        let name = format!("zone {}", zone + 1);
        let found = of_zone(&mut zones, zone, &mut split, input.budget);
        let found = found.map(|own| own.map(|contents| Contents { time, ..contents }));
        if chosen.len() == 1 {
            return found;
        }
        match found.map_err(|cause| format!("{name}: {cause}"))? {
            Some(contents) => blocks.push(Block::held(name, contents)),
            None => return Ok(None),
        }
    }
    let mut contents = Contents::of_blocks("Tecplot", Arrangement::Zones, blocks);
    contents.advice =
        "If the zones are frames without times, take one with --frame, counting from 0".into();
    Ok(Some(contents))
}

/// `split` keeps the values of the zones that have been taken apart.
fn of_zone(
    zones: &mut [Zone],
    chosen: usize,
    split: &mut HashMap<usize, HashMap<usize, Values>>,
    budget: Budget,
) -> Result<Option<Contents>, String> {
    let names = zones[..=chosen].iter().rev().map(Zone::variable_names).find(|own| !own.is_empty());
    let names = names.ok_or("the zone must have VARIABLES")?;
    let mut arrays = Vec::new();
    for (variable, name) in names.iter().enumerate() {
        let owner = owner(zones, chosen, variable)?;
        if zones[owner].is_forgotten {
            return Ok(None);
        }
        let own = match split.entry(owner) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                entry.insert(own_values(&mut zones[owner], names.len(), budget)?)
            }
        };
        arrays.push(match own.get(&variable) {
            Some(values) => Array::holding(name, values.clone()),
            None => Array::unreadable(
                name,
                &[1],
                "it is passive in this zone, and has no values".into(),
            ),
        });
    }
    Ok(Some(Contents { has_numbered_arrays: true, ..Contents::new("Tecplot", arrays) }))
}

/// The zone that holds the values which `zone` has of a variable.
fn owner(zones: &[Zone], mut zone: usize, variable: usize) -> Result<usize, String> {
    while let Origin::Shared(source) = zones[zone].origin(variable) {
        let earlier = source.or(zone.checked_sub(1)).filter(|source| *source < zone);
        zone = earlier.ok_or("a zone shares a variable with one that does not come before it")?;
    }
    Ok(zone)
}

/// Takes a zone's values apart, by the numbers of its own variables.
fn own_values(
    zone: &mut Zone,
    variables: usize,
    budget: Budget,
) -> Result<HashMap<usize, Values>, String> {
    let packing = zone.packing();
    if packing.starts_with("FE") || zone.setting("zonetype").is_some_and(|kind| kind != "ORDERED") {
        return Err("its zone is one of finite elements, which kconv reads from VTK's formats only; convert it, as meshio can".into());
    }
    let own: Vec<usize> =
        (0..variables).filter(|&variable| zone.origin(variable) == Origin::Own).collect();
    let [k, j, i] = zone.nodes()?;
    let mut nodes =
        vec![k.unwrap_or(1), j.unwrap_or(1), i.unwrap_or(zone.values.len() / own.len().max(1))];
    nodes.retain(|&size| size != 1);
    let shape = |&variable: &usize| -> Vec<usize> {
        let fewer = usize::from(zone.is_cell_centred(variable));
        nodes.iter().map(|size| size.saturating_sub(fewer)).collect()
    };
    let shapes: Vec<_> = own.iter().map(shape).collect();
    let counts: Vec<usize> =
        shapes.iter().map(|shape| budget.count(shape)).collect::<Result<_, _>>()?;
    let all = shaped(&[counts.iter().sum()], false, std::mem::take(&mut zone.values))?;
    let values = |place: usize| -> Result<Values, String> {
        let reshaped = |values: Values, shape: &[usize]| {
            values
                .into_shape_with_order(shape)
                .map_err(|_| "cell-centred values need DATAPACKING=BLOCK".to_string())
        };
        if packing == "POINT" {
            return Ok(reshaped(all.clone(), &[&nodes[..], &[own.len()]].concat())?
                .index_axis_move(Axis(nodes.len()), place));
        }
        let start: usize = counts[..place].iter().sum();
        reshaped(
            all.clone().slice_axis_move(Axis(0), (start..start + counts[place]).into()),
            &shapes[place],
        )
    };
    own.iter().enumerate().map(|(place, &variable)| Ok((variable, values(place)?))).collect()
}
