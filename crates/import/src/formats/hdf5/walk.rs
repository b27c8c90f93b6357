//! Lists the groups and datasets of an HDF5 file, with the scales that are attached to their axes.

use std::collections::HashMap;
use std::sync::Arc;

use hdf5_reader::Dataset;
use hdf5_reader::group::Group;
use hdf5_reader::reference::read_object_references;

use super::files::Files;
use super::screen::Unknown;
use super::values;
use crate::contents::{Array, Dimension, Input};
use crate::formats::hierarchy::{Attributes, Hierarchy, Variable};
use crate::guard::{damaged, guarded};
use crate::names::{leaf, role_named};
use crate::note::Note;

const DEEPEST_GROUP: usize = 16;
/// NetCDF puts this before the name of a variable that is named as a dimension, and is no coordinate.
const NOT_A_COORDINATE: &str = "_nc4_non_coord_";
/// The start of the name of a scale that stands for a NetCDF dimension without values.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not";

/// Where an object is: its file's place in memory, and its address in that file.
type Identity = (usize, u64);

fn identity(group: &Group, address: u64) -> Identity {
    (std::ptr::from_ref(group.storage()).addr(), address)
}

pub fn read(input: &Input) -> Result<Hierarchy, String> {
    let files = Files::new(input);
    let root = files.open(input.path)?.root_group().map_err(damaged)?;
    let mut walk = Walk {
        files,
        groups: Vec::new(),
        seen: HashMap::new(),
        found: Hierarchy::default(),
        scales: HashMap::new(),
        attached: Vec::new(),
    };
    walk.find_groups(root, String::new())?;
    for (path, group, datasets) in std::mem::take(&mut walk.groups) {
        let attributes = group.attributes().map_err(damaged)?;
        walk.found.groups.push((path.clone(), values::attributes(&attributes)));
        for name in datasets.iter() {
            walk.add_dataset(&group, &path, name);
        }
    }
    walk.attach_scales();
    if let Some(fault) = walk.files.broken_link() {
        let is_numbered = |array: &Array| array.group().contains(|c: char| c.is_ascii_digit());
        let is_chosen = input.options.frame.is_some() || input.options.time.is_some();
        if !is_chosen && walk.found.arrays().any(|array| array.count() > 1 && is_numbered(array)) {
            return Err(format!(
                "{fault}. It may hold the last frame; to take another, give --frame or --time"
            ));
        }
        walk.found.contents.notes.push(Note::LeftOut(fault));
    }
    Ok(walk.found)
}

struct Walk {
    files: Arc<Files>,
    /// Each with its path and the names of its datasets.
    groups: Vec<(String, Group, Vec<String>)>,
    /// Their places in `groups`. A group may have several names, or be linked in a ring.
    seen: HashMap<Identity, usize>,
    found: Hierarchy,
    scales: HashMap<Identity, Dimension>,
    /// For each variable, the scales of each axis.
    attached: Vec<Vec<Vec<Identity>>>,
}

impl Walk {
    fn find_groups(&mut self, group: Group, path: String) -> Result<(), String> {
        let own = identity(&group, group.address());
        if let Some(&first) = self.seen.get(&own) {
            self.add_alias(self.groups[first].0.clone(), path);
            return Ok(());
        } else if path.matches('/').count() > DEEPEST_GROUP {
            return Ok(());
        }
        let (inner, datasets) = self.members(&group, &path)?;
        self.seen.insert(own, self.groups.len());
        self.groups.push((path.clone(), group.clone(), datasets));
        // MATLAB keeps the insides of its objects under names that start with #.
        for name in inner.iter().filter(|name| !name.starts_with('#')) {
            self.find_groups(group.group(name).map_err(damaged)?, format!("{path}{name}/"))?;
        }
        Ok(())
    }

    /// The names of the groups and of the datasets.
    fn members(&mut self, group: &Group, path: &str) -> Result<(Vec<String>, Vec<String>), String> {
        loop {
            let error = match group.member_names() {
                Ok(names) => return Ok(names),
                Err(error) => error,
            };
            let unknown = Unknown::of(&error).filter(|own| self.files.hide(group, own.address));
            let Unknown { name, cause, .. } = unknown.ok_or_else(|| damaged(error))?;
            self.add_unreadable(&format!("{path}{name}"), cause);
        }
    }

    /// Its shape is not known, and it may be a field.
    fn add_unreadable(&mut self, name: &str, cause: String) {
        self.found.variables.push(Array::unreadable(name, &[2], cause).into());
        self.attached.push(Vec::new());
    }

    /// Of `latest/` and `step2/`, the name with a number is kept, since frames are known by it.
    fn add_alias(&mut self, first: String, second: String) {
        let has_number = |path: &String| path.contains(|c: char| c.is_ascii_digit());
        if has_number(&first) || !has_number(&second) || second.starts_with(&first) {
            self.found.contents.group_aliases.push([second, first]);
            return;
        }
        let groups = self.groups.iter_mut().map(|(path, ..)| path);
        let paths = groups.chain(self.found.arrays().map(|array| &mut array.name));
        for path in paths.filter(|path| path.starts_with(&first)) {
            path.replace_range(..first.len(), &second);
        }
        self.found.contents.group_aliases.push([first, second]);
    }

    fn add_dataset(&mut self, group: &Group, path: &str, own_name: &str) {
        let name = format!("{path}{}", own_name.trim_start_matches(NOT_A_COORDINATE));
        let dataset = match group.dataset(own_name) {
            Ok(dataset) => dataset,
            Err(error) => return self.add_unreadable(&name, damaged(error)),
        };
        let attributes = values::attributes(&dataset.attributes());
        let own = identity(group, dataset.address());
        let mut scales = scales_of(group, &dataset);
        let is_scale = attributes.text("CLASS") == "DIMENSION_SCALE";
        if is_scale {
            self.scales.insert(own, dimension_of_scale(&name, &attributes));
            if attributes.text("NAME").starts_with(BARE_DIMENSION) {
                return;
            } else if dataset.ndim() == 1 {
                scales = vec![vec![own]];
            }
        }
        let stored = values::number_type(dataset.dtype());
        let texts = values::texts(&dataset);
        let files = self.files.clone();
        let mut array = Array::by_layers(&name, &values::shape(&dataset), move |layer| {
            guarded(|| values::load(&dataset, layer, &files))
        });
        let stated_name = attributes.text(if is_scale { "NAME" } else { "name" });
        array.alias = (!stated_name.is_empty()).then(|| format!("{path}{stated_name}"));
        self.found.variables.push(Variable { array, attributes, stored, texts });
        self.attached.push(scales);
    }

    fn attach_scales(&mut self) {
        for (Variable { array, attributes, .. }, attached) in
            self.found.variables.iter_mut().zip(&self.attached)
        {
            let labels = attributes.texts("DIMENSION_LABELS");
            let dimension = |axis: usize| {
                let scales = attached.get(axis).into_iter().flatten();
                let mut scales = scales.filter_map(|scale| self.scales.get(scale));
                let by_label = Dimension::named(labels.get(axis).map_or("", String::as_str));
                // An axis may have several scales, such as the time and the step's number.
                let fits = |scale: &&Dimension| {
                    scale.role.is_some()
                        && by_label.role.is_none_or(|role| scale.role == Some(role))
                };
                match scales.clone().find(fits).or(scales.next()) {
                    Some(scale) => {
                        Dimension { role: by_label.role.or(scale.role), ..scale.clone() }
                    }
                    None => by_label,
                }
            };
            let dimensions: Vec<Dimension> = (0..array.shape.len()).map(dimension).collect();
            if dimensions.iter().any(|own| !own.name.is_empty()) {
                array.dimensions = dimensions;
            }
        }
    }
}

fn dimension_of_scale(path: &str, attributes: &Attributes) -> Dimension {
    let stated = attributes.text("NAME");
    let is_bare = attributes.text("NAME").starts_with(BARE_DIMENSION);
    Dimension {
        name: leaf(path).into(),
        role: role_named(stated).or(role_named(path)),
        coordinate: (!is_bare).then(|| path.into()),
        labels: Vec::new(),
    }
}

fn scales_of(group: &Group, dataset: &Dataset) -> Vec<Vec<Identity>> {
    let Ok(list) = dataset.attribute("DIMENSION_LIST") else { return Vec::new() };
    let of_axis = |reference: &[u8]| {
        let bytes = dataset.resolve_vlen_reference_bytes(reference, group.offset_size().into());
        let addresses = bytes.and_then(|bytes| read_object_references(&bytes, group.offset_size()));
        addresses.unwrap_or_default().into_iter().map(|address| identity(group, address)).collect()
    };
    list.raw_data.chunks_exact(dataset.vlen_reference_size()).map(of_axis).collect()
}
