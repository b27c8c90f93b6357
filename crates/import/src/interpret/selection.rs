//! Which arrays are the variables, and which the coordinates. A name in the file is obeyed.

use std::collections::BTreeSet;

use kconv_text::counted;

use super::own_coordinates;
use super::remarks::against_remarks;
use crate::contents::{Array, Contents, MOST_COMPONENTS};
use crate::names::{component, folded, index_named, listed, matches, quantity_of};
use crate::note::Note;
use crate::options::{Options, SCALAR_NAME, Variable};
use crate::shape::Role;

/// Where one variable is.
#[derive(Clone, Copy, PartialEq)]
pub struct Choice {
    pub array: usize,
    /// Along the array's axis of variables.
    pub component: Option<usize>,
}

pub struct Selection {
    pub variables: Vec<Choice>,
    /// Whether the variables are all the components of one array, by their position.
    pub is_stack: bool,
    /// Each with its axis.
    pub coordinates: Vec<(usize, usize)>,
}

impl Choice {
    pub fn label(self, arrays: &[Array]) -> String {
        let array = &arrays[self.array];
        match self.component {
            Some(index) => {
                format!("{}[{index}]", if array.name.is_empty() { "array" } else { &array.name })
            }
            None if array.name.is_empty() => "the array".into(),
            None => array.name.clone(),
        }
    }

    /// The second name that the file gives it.
    fn alias(self, arrays: &[Array]) -> Option<String> {
        let array = &arrays[self.array];
        let Some(index) = self.component else { return array.alias.clone() };
        let name =
            array.dimension(Role::Variables)?.labels.get(index).filter(|name| !name.is_empty())?;
        Some(format!("{}/{name}", array.name))
    }
}

/// Every array, or each of its components if it is a vector.
fn candidates(arrays: &[Array]) -> Vec<Choice> {
    let of_array = |(index, array): (usize, &Array)| match array.size_along(Role::Variables) {
        Some(count) => (0..count.min(MOST_COMPONENTS))
            .map(|component| Choice { array: index, component: Some(component) })
            .collect(),
        None => vec![Choice { array: index, component: None }],
    };
    arrays.iter().enumerate().flat_map(of_array).collect()
}

fn what_there_is(contents: &Contents) -> String {
    let arrays = &contents.arrays;
    let fields = candidates(arrays).into_iter().filter(|choice| arrays[choice.array].count() > 1);
    let kind = if contents.lines.is_some() { "columns" } else { "arrays" };
    let notes = &contents.notes;
    let left_out: String = notes
        .iter()
        .filter(|note| matches!(note, Note::LeftOut(_)))
        .map(|note| format!(" ({})", note.text()))
        .collect();
    match listed(fields.map(|choice| choice.alias(arrays).unwrap_or(choice.label(arrays)))) {
        names if names.is_empty() => format!("it has no {kind} of numbers{left_out}"),
        names => format!("its {kind} are {names}{left_out}"),
    }
}

/// What a name, a column's number or `q[0]` stands for; None if there is no such thing.
pub fn find(contents: &Contents, wanted: &str) -> Result<Option<Choice>, String> {
    let arrays = &contents.arrays;
    if let (Ok(number), true) = (wanted.parse::<usize>(), contents.has_numbered_arrays) {
        return Ok((1..=arrays.len())
            .contains(&number)
            .then(|| Choice { array: number - 1, component: None }));
    }
    let all = candidates(&contents.arrays);
    let path = wanted.trim_start_matches('/');
    let unaliased = |[alias, group]: &[String; 2]| Some(group.clone() + path.strip_prefix(alias)?);
    let wanted = &contents.group_aliases.iter().find_map(unaliased).unwrap_or(wanted.into());
    let labels = all.iter().map(|&choice| (choice, choice.label(arrays)));
    let aliases = all.iter().filter_map(|&choice| Some((choice, choice.alias(arrays)?)));
    let (choices, names): (Vec<Choice>, Vec<String>) = labels.chain(aliases).unzip();
    let mut found: Vec<Choice> = Vec::new();
    for index in matches(wanted, &names.iter().map(String::as_str).collect::<Vec<_>>()) {
        found.extend(Some(choices[index]).filter(|choice| !found.contains(choice)));
    }
    // A setting may share its name with a field.
    if found.iter().any(|choice| arrays[choice.array].count() > 1) {
        found.retain(|choice| arrays[choice.array].count() > 1);
    }
    match (&found[..], component(wanted)) {
        (&[choice], _) => Ok(Some(choice)),
        ([], Some((vector, index))) => {
            Ok(find(contents, vector)?.map(|choice| Choice { component: Some(index), ..choice }))
        }
        ([], None) => Ok(None),
        _ => Err(format!(
            "`{wanted}` may be {}; say which, as in {wanted}={}",
            listed(found.iter().map(|choice| choice.label(arrays))),
            found[0].label(arrays)
        )),
    }
}

pub fn select(contents: &Contents, options: &Options) -> Result<Selection, String> {
    let mut selection = variables(contents, options)?;
    if options.coordinates.is_none() {
        selection.coordinates = own_coordinates::find(contents, options, &selection.variables)?;
    }
    Ok(selection)
}

/// With the coordinates that a flag names.
fn variables(contents: &Contents, options: &Options) -> Result<Selection, String> {
    let named =
        |variable: &Variable| find(contents, variable.source.as_ref().unwrap_or(&variable.name));
    let found: Vec<Option<Choice>> =
        options.variables.iter().map(named).collect::<Result<_, _>>()?;
    let is_variable = |array: usize| found.iter().flatten().any(|choice| choice.array == array);
    let mut selection = Selection {
        variables: Vec::new(),
        is_stack: false,
        coordinates: named_coordinates(contents, options)?,
    };
    if let Some(variables) =
        found.iter().copied().collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
    {
        if let Some(index) =
            (1..variables.len()).find(|&index| variables[..index].contains(&variables[index]))
        {
            return Err(format!(
                "two of --variables are both {}",
                variables[index].label(&contents.arrays)
            ));
        }
        return Ok(Selection { variables, ..selection });
    }

    let is_field = |&index: &usize| {
        let array = &contents.arrays[index];
        let is_label = array.is_auxiliary
            || array.coordinate_role().is_some()
            || (contents.lines.is_some() && is_index(array));
        (array.count() > 1 || contents.arrays.len() == 1)
            && !is_label
            && selection.coordinates.iter().all(|coordinate| coordinate.1 != index)
    };
    let fields: Vec<usize> = (0..contents.arrays.len()).filter(is_field).collect();
    if found.iter().all(Option::is_none) && by_position(contents, options, &fields, &mut selection)?
    {
        return Ok(selection);
    }
    let missing = options.variables.iter().zip(&found).filter(|(_, choice)| choice.is_none());
    let missing: Vec<&Variable> = missing.map(|(variable, _)| variable).collect();
    let spare = fields.iter().filter(|&&field| !is_variable(field));
    let largest = spare.rev().max_by_key(|&&field| contents.arrays[field].count());
    let example = largest.map_or("NAME".into(), |&array| {
        Choice { array, component: looks_stacked(contents, array).then_some(0) }
            .label(&contents.arrays)
    });
    Err(match missing.first() {
        None => format!("{}; name those to analyse with --variables", what_there_is(contents)),
        Some(first) => format!(
            "it has no {}: {}. Say which is which, as in --variables {}={example}",
            listed(missing.iter().map(|variable| format!(
                "`{}`",
                variable.source.as_ref().unwrap_or(&variable.name)
            ))),
            what_there_is(contents),
            first.name
        ),
    })
}

/// Whether it has components, or more axes than the file has coordinates for.
fn looks_stacked(contents: &Contents, array: usize) -> bool {
    let coordinates = contents.arrays.iter().filter(|own| own.count() > 1);
    let roles: BTreeSet<Role> = coordinates.filter_map(Array::coordinate_role).collect();
    let array = &contents.arrays[array];
    let rank = array.shape.iter().filter(|&&size| size > 1).count();
    let has_an_axis_over = array.dimensions.is_empty() && (1..rank).contains(&roles.len());
    array.size_along(Role::Variables).is_some() || has_an_axis_over
}

/// Of a column that numbers the rows or the cells.
pub fn is_index(column: &Array) -> bool {
    let values = || {
        column
            .load(None)
            .map(|values| values.iter().copied().collect::<Vec<_>>())
            .unwrap_or_default()
    };
    let is_counter = column.unnamed_column == Some(0)
        || ["index", "id", "n", "unnamed: 0"].contains(&column.name.to_lowercase().as_str());
    (is_counter && super::spacing::steps_by_one(&values()))
        || (index_named(&column.name).is_some()
            && values().iter().all(|value| value.fract() == 0.0))
}

/// A stack of variables is often called u or U, as a velocity is.
fn is_one_quantity(array: &Array, variables: usize) -> bool {
    quantity_of(&array.name).is_some() && !(variables > 1 && folded(&array.name) == "u")
}

/// Where no variable is found by name: the only field, or the components of the only stack.
fn by_position(
    contents: &Contents,
    options: &Options,
    fields: &[usize],
    selection: &mut Selection,
) -> Result<bool, String> {
    let count = options.variable_count();
    let number =
        |variable: &Variable| variable.source.as_ref()?.parse::<usize>().ok()?.checked_sub(1);
    let numbers: Option<Vec<usize>> = options
        .variables
        .iter()
        .map(number)
        .collect::<Option<Vec<_>>>()
        .filter(|all| !all.is_empty());
    if contents.has_numbered_arrays && count > 1
        || (numbers.is_none() && options.variables.iter().any(|variable| variable.source.is_some()))
    {
        return Ok(false);
    }
    let may_be_stack = |&&index: &&usize| {
        let array = &contents.arrays[index];
        count > 1
            && array.shape.len() > 1
            && array.shape.contains(&count)
            && !is_one_quantity(array, count)
    };
    let has_components =
        |&&index: &&usize| contents.arrays[index].size_along(Role::Variables).is_some();
    let stacks: Vec<&usize> = if numbers.is_some() && fields.iter().any(|own| has_components(&own))
    {
        fields.iter().filter(has_components).collect()
    } else {
        fields.iter().filter(may_be_stack).collect()
    };
    let array = match (fields, &stacks[..]) {
        (&[only], _) | (_, &[&only]) => only,
        _ => return Ok(false),
    };
    let own = &contents.arrays[array];
    let wanted = options.variables.first().map_or(SCALAR_NAME, |variable| &variable.name);
    let is_other_quantity = is_one_quantity(own, count)
        && !options.variables.is_empty()
        && (count > 1 || quantity_of(wanted).is_some());
    if is_other_quantity || (numbers.is_some() && contents.has_numbered_arrays) {
        return Ok(false);
    }
    let held = own.size_along(Role::Variables);
    let is_by_order = numbers.is_none();
    let are_all =
        |numbers: &Vec<usize>| options.shape.is_some() && numbers.iter().copied().eq(0..count);
    selection.is_stack = numbers.as_ref().is_none_or(are_all) && (count > 1 || held.is_some());
    if let Some(held) = held.filter(|&held| selection.is_stack && held != count) {
        let held = counted(held as u64, "variable");
        return Err(format!(
            "{} holds {held}; name them all with --variables, or some by number, as in rho=1",
            own.label()
        ));
    }
    let components = numbers.or(selection.is_stack.then(|| (0..count).collect()));
    selection.variables = components.map_or(vec![Choice { array, component: None }], |all| {
        all.into_iter().map(|index| Choice { array, component: Some(index) }).collect()
    });
    let has_a_name = !own.is_nameless();
    if has_a_name
        && count == 1
        && held.is_none()
        && !options.variables.is_empty()
        && options.variables[0].source.is_none()
    {
        return Err(format!(
            "it has no `{wanted}`, and its only field is {}. If that is meant, give --variables {wanted}={}",
            own.label(),
            own.name
        ));
    }
    if selection.is_stack && is_by_order {
        let labels = own.dimension(Role::Variables).map(|own| own.labels.join(" "));
        let remarks = format!("{}\n{}", labels.unwrap_or_default(), contents.remarks);
        against_remarks(&remarks, options)?;
    }
    Ok(true)
}

fn named_coordinates(
    contents: &Contents,
    options: &Options,
) -> Result<Vec<(usize, usize)>, String> {
    let one = |(axis, wanted): &(usize, String)| match find(contents, wanted)? {
        Some(Choice { array, component: None }) => Ok((*axis, array)),
        _ => Err(format!("--coordinates: it has no `{wanted}`; {}", what_there_is(contents))),
    };
    options.coordinates.iter().flat_map(|said| &said.0).map(one).collect()
}
