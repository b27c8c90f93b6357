//! Expands the `sweep` block into cases, each with a folder name that is safe to create.

use std::collections::HashSet;

use kconv_text::{excerpt, quoted, significant};

use crate::overrides::identity;
use crate::setting::{Formula, Setting, check_decimal_commas, distinct_entries, folded};
use crate::yaml::{Key, Node, Value};
use kconv_sampling::problem::Problem;

const MAX_CASES: usize = 1000;

#[derive(Default)]
pub struct Sweep {
    /// Each key with its values.
    entries: Vec<(Key, Vec<Choice>)>,
}

/// One value of a key, or one named scheme.
struct Choice {
    label: String,
    assignments: Vec<(Key, Node)>,
}

/// One case of the product.
pub struct Point<'a> {
    pub assignments: Vec<(&'a Key, &'a Node)>,
    pub labels: Vec<String>,
    /// None without a sweep.
    pub folder: Option<String>,
}

impl Sweep {
    /// Removes the block from the tree, which then describes a single case.
    pub fn take_from(root: &mut Node) -> Result<Self, Problem> {
        let position = distinct_entries(root, folded)?
            .iter()
            .position(|(key, _)| folded(&key.name) == "sweep");
        let (Some(position), Value::Map(keys)) = (position, &mut root.value) else {
            return Ok(Self::default());
        };
        let (_, block) = keys.remove(position);
        if matches!(block.value, Value::Empty) {
            return Ok(Self::default());
        }
        let mut sweep = Self::default();
        let mut cases = 1_usize;
        for (key, node) in distinct_entries(&block, |key| identity(root, key))? {
            let path = identity(root, &key.name);
            if ["sweep", "title", "tables", "figures", "sequence"]
                .contains(&path.split('.').next().unwrap_or_default())
            {
                return Err(key.place.problem(format!("{} cannot be swept", quoted(&key.name))));
            }
            let values = match &node.value {
                Value::Map(_) if identity(root, &key.name) == "scheme" => {
                    named_schemes(root, node)?
                }
                Value::List(values) => listed(key, values)?,
                _ => listed(key, std::slice::from_ref(node))?,
            };
            if values.is_empty() {
                return Err(node.place.problem("a sweep needs at least one value"));
            }
            cases = cases.saturating_mul(values.len());
            if cases > MAX_CASES {
                return Err(key
                    .place
                    .problem(format!("the sweep has more than {MAX_CASES} cases, the limit")));
            }
            sweep.entries.push((key.clone(), values));
        }
        Ok(sweep)
    }

    pub fn keys(&self) -> Vec<String> {
        let spelling = |name: &str| {
            if name.contains('.') && !name.starts_with("define.") {
                name.to_lowercase().replace('-', "_")
            } else {
                name.into()
            }
        };
        self.entries.iter().map(|(key, _)| excerpt(&spelling(&key.name), 60)).collect()
    }

    /// The cases, with the last key changing fastest.
    pub fn points(&self) -> Vec<Point<'_>> {
        let keys = self.keys();
        let mut taken = HashSet::new();
        let count = self.entries.iter().map(|(_, values)| values.len()).product();
        let point = |mut index: usize| {
            let mut point = Point { assignments: Vec::new(), labels: Vec::new(), folder: None };
            for (_, values) in self.entries.iter().rev() {
                let Choice { label, assignments } = &values[index % values.len()];
                point.assignments.splice(..0, assignments.iter().map(|(key, node)| (key, node)));
                point.labels.insert(0, label.clone());
                index /= values.len();
            }
            point.folder =
                (!keys.is_empty()).then(|| folder_name(&keys, &point.labels, &mut taken));
            point
        };
        (0..count).map(point).collect()
    }
}

fn listed(key: &Key, values: &[Node]) -> Result<Vec<Choice>, Problem> {
    check_decimal_commas(values)?;
    let choice = |(node, label): (&Node, String)| Choice {
        label,
        assignments: vec![(key.clone(), node.clone())],
    };
    Ok(values.iter().zip(labels(values)?).map(choice).collect())
}

/// Each name has the dotted keys that make its scheme. They leave the problem as it is, so that the cases can
/// be set side by side.
fn named_schemes(root: &Node, block: &Node) -> Result<Vec<Choice>, Problem> {
    let mut schemes = Vec::new();
    for (name, keys) in distinct_entries(block, |name| name.into())? {
        let assignments = match keys.value {
            Value::Empty => Vec::new(),
            _ => distinct_entries(keys, |key| identity(root, key))?.to_vec(),
        };
        for (key, _) in &assignments {
            let path = identity(root, &key.name);
            if !["scheme", "solver", "viscosity"]
                .contains(&path.split('.').next().unwrap_or_default())
            {
                return Err(key.place.problem(format!(
                    "a named scheme may set only keys of `scheme`, `solver` and `viscosity`, such as `scheme.name`, and not {}", quoted(&key.name)
                )));
            }
        }
        schemes.push(Choice { label: excerpt(&name.name, 60), assignments });
    }
    Ok(schemes)
}

/// Numbers in their shortest form that tells them apart, and other values as they are typed.
fn labels(values: &[Node]) -> Result<Vec<String>, Problem> {
    let formulas = values.iter().map(Formula::read).collect::<Result<Vec<_>, _>>()?;
    let label = |formula: &Formula, digits| match kconv_formula::constant(&formula.text) {
        Ok(number) => significant(number, digits),
        Err(_) => excerpt(formula.text.trim(), 1000),
    };
    let mut repeated = 0;
    for digits in [6, 17] {
        let labels: Vec<String> = formulas.iter().map(|formula| label(formula, digits)).collect();
        let mut seen = HashSet::new();
        match labels.iter().position(|label| !seen.insert(label)) {
            Some(index) => repeated = index,
            None => return Ok(labels),
        }
    }
    Err(formulas[repeated]
        .place
        .problem(format!("the sweep repeats the value {}", quoted(&formulas[repeated].text))))
}

/// Such as `kappa=0.01`: one path component, distinct even on a file system that ignores case.
fn folder_name(keys: &[String], labels: &[String], taken: &mut HashSet<String>) -> String {
    let safe = |text: &String| -> String {
        text.chars()
            .map(|c| if c.is_alphanumeric() || "+-._".contains(c) { c } else { '_' })
            .collect()
    };
    let parts: Vec<String> = keys
        .iter()
        .zip(labels)
        .map(|(key, label)| format!("{}={}", safe(key), safe(label)))
        .collect();
    let mut base = parts.join(",").replace("..", "__");
    base.truncate(base.floor_char_boundary(120));
    let candidates =
        (1..).map(|count| if count == 1 { base.clone() } else { format!("{base}+{count}") });
    candidates.into_iter().find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}
