//! Tecplot's ASCII files with an ordered zone, in point or block packing. Several zones are frames.

use ndarray::Axis;

use super::format::Format;
use crate::contents::{Array, Contents, Input, Values, shaped};
use crate::interpret::frames;
use crate::text::lines::Lines;
use crate::text::number::{number, push_numbers};

pub const FORMAT: Format = Format {
    extensions: &["tec", "tp", "plt"],
    recognises: |start, _| is_tecplot(start),
    read,
    is_generic: true,
};

fn is_tecplot(start: &[u8]) -> bool {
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

/// Words, quoted texts and brackets; `=` is a token, and commas are blanks.
fn tokens(text: &str) -> Vec<String> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        let length = match rest.chars().next() {
            None => return tokens,
            Some('=') => 1,
            Some(open @ ('"' | '\'' | '(')) => rest[1..]
                .find(if open == '(' { ')' } else { open })
                .map_or(rest.len(), |end| end + 2),
            Some(_) => {
                rest.find(|c: char| c.is_whitespace() || ",=".contains(c)).unwrap_or(rest.len())
            }
        };
        tokens.push(rest[..length].to_string());
        rest = &rest[length..];
    }
}

#[derive(Default)]
struct Zone {
    header: String,
    values: Vec<f64>,
}

impl Zone {
    fn setting(&self, key: &str) -> Option<String> {
        let tokens = tokens(&self.header);
        let found = tokens
            .array_windows()
            .rfind(|[name, sign, _]| name.eq_ignore_ascii_case(key) && sign == "=");
        found.map(|[_, _, value]| value.trim_matches(['"', '\'']).to_uppercase())
    }

    fn time(&self) -> Option<f64> {
        self.setting("solutiontime")
            .and_then(|time| number(&time))
            .or_else(|| crate::text::header::time_in(&self.setting("t")?.to_lowercase()))
    }

    /// Whether `([3-5,7]=CELLCENTERED)` names this variable, counted from 1.
    fn is_cell_centred(&self, variable: usize) -> bool {
        let text = self.setting("varlocation").unwrap_or_default();
        let lists = text
            .split('[')
            .filter_map(|part| part.split_once(']'))
            .filter(|(_, place)| place.contains("CELL"));
        lists.flat_map(|(list, _)| list.split(',')).any(|range| {
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            (first.trim().parse().unwrap_or(1)..=last.trim().parse().unwrap_or(0))
                .contains(&variable)
        })
    }
}

fn read(input: &Input) -> Result<Option<Contents>, String> {
    let (mut lines, mut zones) = (Lines::open(input.path)?, vec![Zone::default()]);
    while lines.advance()? {
        let (text, last) = (lines.text.trim(), zones.len() - 1);
        let first = text.split([' ', '\t', ',']).next().unwrap_or_default();
        if text.starts_with('#') || text.is_empty() {
            continue;
        } else if number(first).is_some()
            || first.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
        {
            push_numbers(text, &mut zones[last].values)
                .map_err(|cause| format!("line {}: {cause}", lines.number))?;
        } else if zones[last].values.is_empty() {
            zones[last].header += &format!("{text}\n");
        } else {
            // Earlier frames are not kept unless they may be asked for.
            if input.options.frame.is_none()
                && input.options.time.is_none()
                && zones[last].time().is_some()
                && last > 0
            {
                zones[last - 1].values = Vec::new();
            }
            zones.push(Zone { header: format!("{text}\n"), values: Vec::new() });
        }
    }
    let names = variable_names(&zones[0].header);
    zones.retain(|zone| !zone.values.is_empty() || zone.time().is_some());
    let times: Option<Vec<f64>> = zones.iter().map(Zone::time).collect();
    let are_frames = times.as_ref().is_some_and(|times| times.array_windows().all(|[a, b]| a < b));
    if zones.len() != 1 && !are_frames && input.options.frame.is_none() {
        return Err(format!(
            "it has {} zones, and no times that make them frames. Several blocks are no tensor product; to take one zone, give --frame, counting from 0",
            zones.len()
        ));
    }
    let zone = zones.swap_remove(frames::choose(zones.len(), times.as_deref(), input.options)?);
    let time = zone.time();
    let arrays = arrays(zone, &names, input)?;
    Ok(Some(Contents { time, has_numbered_arrays: true, ..Contents::new("Tecplot", arrays) }))
}

fn variable_names(header: &str) -> Vec<String> {
    let tokens = tokens(header);
    let start = tokens
        .iter()
        .position(|token| token.eq_ignore_ascii_case("variables"))
        .map_or(tokens.len(), |at| at + 2);
    let is_name = |&index: &usize| {
        let is_keyword = ["zone", "datasetauxdata", "varauxdata"]
            .contains(&tokens[index].to_lowercase().as_str());
        !is_keyword && tokens.get(index + 1).is_none_or(|next| next != "=")
    };
    (start..tokens.len())
        .take_while(is_name)
        .map(|index| tokens[index].trim_matches(['"', '\'']).trim().to_string())
        .collect()
}

fn arrays(zone: Zone, names: &[String], input: &Input) -> Result<Vec<Array>, String> {
    let packing = zone.setting("datapacking").or(zone.setting("f")).unwrap_or("POINT".into());
    if packing.starts_with("FE") || zone.setting("zonetype").is_some_and(|kind| kind != "ORDERED") {
        return Err("its zone is one of finite elements, which is not a tensor product; write an ordered zone".into());
    }
    if names.is_empty() || zone.setting("varsharelist").is_some() {
        return Err("the zone must have VARIABLES, and values of its own for each".into());
    }
    let size = |key| {
        zone.setting(key)
            .map(|size| size.parse().map_err(|_| format!("the zone's {key} is no whole number")))
            .transpose()
    };
    let mut nodes = vec![
        size("K")?.unwrap_or(1),
        size("J")?.unwrap_or(1),
        size("I")?.unwrap_or(zone.values.len() / names.len()),
    ];
    nodes.retain(|&size| size != 1);
    let shape = |variable: usize| -> Vec<usize> {
        nodes
            .iter()
            .map(|size| size.saturating_sub(zone.is_cell_centred(variable + 1).into()))
            .collect()
    };
    let shapes: Vec<_> = (0..names.len()).map(shape).collect();
    let counts: Vec<usize> =
        shapes.iter().map(|shape| input.budget.count(shape)).collect::<Result<_, _>>()?;
    let all = shaped(&[counts.iter().sum()], false, zone.values)?;
    let values = |variable: usize| -> Result<Values, String> {
        let reshaped = |values: Values, shape: &[usize]| {
            values
                .into_shape_with_order(shape)
                .map_err(|_| "cell-centred values need DATAPACKING=BLOCK".to_string())
        };
        if packing == "POINT" {
            return Ok(reshaped(all.clone(), &[&nodes[..], &[names.len()]].concat())?
                .index_axis_move(Axis(nodes.len()), variable));
        }
        let start: usize = counts[..variable].iter().sum();
        reshaped(
            all.clone().slice_axis_move(Axis(0), (start..start + counts[variable]).into()),
            &shapes[variable],
        )
    };
    names
        .iter()
        .enumerate()
        .map(|(variable, name)| Ok(Array::holding(name, values(variable)?)))
        .collect()
}
