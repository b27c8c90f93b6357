//! Joins the variables of a level that lie in one file each.

use kconv_text::significant;

use crate::contents::{Contents, VariableFile};
use crate::interpret::own_times::SAME_TIME;
use crate::note::Note;
use crate::options::Options;
use crate::reading::Fields;

type Read<'a> = &'a dyn Fn(Contents, &Options) -> Result<Fields, String>;

pub fn joined(files: Vec<VariableFile>, options: &Options, read: Read) -> Result<Fields, String> {
    // Each variable, in the order of the options, with its file and its place in that.
    let mut places = vec![(0, 0); options.variables.len()];
    let mut all: Vec<(String, Fields)> = Vec::new();
    for VariableFile { name, contents, variables } in files {
        let own = variables.iter().map(|&variable| options.variables[variable].clone()).collect();
        let fields = read(contents, &Options { variables: own, ..options.clone() })
            .map_err(|cause| format!("{name}: {cause}"))?;
        if let Some((first, earlier)) = all.first()
            && let Some(difference) = difference(earlier, &fields)
        {
            return Err(format!(
                "{first} and {name} hold variables of one level, but {difference}"
            ));
        }
        for (place, &variable) in variables.iter().enumerate() {
            places[variable] = (all.len(), place);
        }
        all.push((name, fields));
    }
    let mut reading = all[0].1.reading.clone();
    reading.time = all.iter().find_map(|(_, own)| own.reading.time);
    reading.sources.clear();
    reading.missing.clear();
    reading.roundings.clear();
    let mut values = Vec::new();
    let mut variables = Vec::new();
    for &(file, place) in &places {
        let own = &all[file].1;
        reading.sources.push(own.reading.sources[place].clone());
        reading.missing.push(own.reading.missing[place]);
        reading.roundings.push(own.reading.roundings[place]);
        values.extend(own.values.get(place).cloned());
        variables.extend(own.cells.as_ref().map(|data| data.variables[place].clone()));
    }
    reading.notes.push(Note::Other("the variables lie in files of their own".into()));
    let mut cells = all.swap_remove(0).1.cells;
    if let Some(data) = &mut cells {
        data.variables = variables;
    }
    Ok(Fields { reading, values, cells })
}

fn difference(a: &Fields, b: &Fields) -> Option<String> {
    let meshes = [a, b].map(|own| own.cells.as_ref().map(|data| &data.mesh));
    let [a, b] = [&a.reading, &b.reading];
    let positions_differ = a.axes.iter().zip(&b.axes).any(|(a, b)| a.positions != b.positions);
    if a.sizes() != b.sizes() {
        Some(format!("have {} and {} values", a.size_label(), b.size_label()))
    } else if positions_differ || meshes[0] != meshes[1] {
        Some("lie at different places; kconv reads no staggered fields together".into())
    } else {
        let (a, b) = a.time.zip(b.time).filter(|(a, b)| (a - b).abs() > SAME_TIME * a.abs())?;
        Some(format!("are at t = {} and t = {}", significant(a, 8), significant(b, 8)))
    }
}
