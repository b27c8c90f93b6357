//! Writes what decides a case's numbers back as a study file, with defaults filled in.

use kconv_core::equations::Equations;
use kconv_core::mesh::AXIS_NAMES;
use kconv_core::named::Named;
use kconv_core::terms::Term;
use kconv_settings::averages::Averages;
use kconv_settings::method::Method;
use kconv_settings::quantity::Quantity;
use kconv_text::excerpt;
use serde_json::{Map, Value, json};

use super::scope::Scope;
use crate::case::Case;
use crate::gas_case::GasCase;
use crate::keys::{Distribution, PerAxis, StateKeys, StudyFile};
use crate::setting::Formula;
use crate::yaml::{self, Key, Node};
use kconv_sampling::problem::Problem;

pub fn as_study_file(
    case: &Case,
    gas: &GasCase,
    file: &StudyFile,
    scope: &mut Scope,
) -> Result<String, Problem> {
    let typed = |formula: &Formula| json!(excerpt(formula.text.trim(), 2000));
    let per_axis = |values: Vec<Option<Value>>| -> Map<_, _> {
        AXIS_NAMES
            .iter()
            .zip(values)
            .filter_map(|(name, value)| Some((name.to_string(), value?)))
            .collect()
    };
    fn given(block: Option<&PerAxis<Formula>>) -> [Option<&Formula>; 3] {
        block.map_or([None; 3], PerAxis::axes)
    }
    let ratios = given(file.cell_ratio.as_ref())
        .map(|ratio| ratio.map(|ratio| scope.number(ratio).map(Value::from)).transpose());
    let definitions = file.define.iter().flat_map(|entries| &entries.0);

    let state = |keys: StateKeys| -> Map<_, _> {
        let names = gas.flow.initial.variables.iter().map(|variable| variable.primitive);
        names.map(|name| (name.to_string(), keys.formula(name).map_or(json!(0), typed))).collect()
    };
    let mut initial = state(file.initial_gas()?.state_keys());
    initial.insert("samples".into(), json!(gas.flow.initial.samples));
    initial.insert("quadrature".into(), json!(gas.flow.initial.quadrature));

    let levels = &gas.levels[..gas.levels.len() - 1];
    let last = &gas.levels[gas.levels.len() - 1];
    let mut reference = match last.method {
        Method::ExactRiemann(_) => json!({"name": "exact-riemann"}),
        Method::Formula => {
            let solution = file.reference.as_ref().and_then(|block| block.solution.as_ref());
            let solution = solution.map(|block| block.state()).transpose()?;
            json!({"name": "formula", "solution": solution.map(|block| state(block.state_keys()))})
        }
        method @ (Method::SemiImplicit(_) | Method::Explicit(_)) => json!(method),
    };
    reference["cells"] = json!(last.k);
    if last.equations != gas.flow.equations {
        reference["pressure"] = pressure(last.equations);
    }
    let mut analysis = json!(case.analysis);
    if let Some(keys) = analysis.as_object_mut() {
        // The reference is spelt out.
        keys.shift_remove("self_referenced");
        keys.retain(|_, value| ![json!(false), json!([]), Value::Null].contains(value));
    }
    if let Some(Averages { weights, from }) = &case.analysis.averages {
        analysis["averages"] = json!({});
        match &weights[..] {
            [] => {}
            [(_, weight)] => analysis["averages"]["weight"] = json!(weight),
            _ => analysis["averages"]["weight"] = weights.iter().cloned().collect(),
        }
        if let Some(from) = from {
            analysis["averages"]["from"] = json!(from);
        }
    }
    if !case.analysis.quantities.is_empty() {
        analysis["quantities"] = case.analysis.quantities.iter().map(quantity).collect();
    }

    let distribution = |(key, block): &(Key, Distribution)| {
        let own = match (&block.uniform, &block.normal) {
            (Some(ends), _) => json!({"uniform": ends.0.each_ref().map(typed)}),
            (_, list) => {
                json!({"normal": list.iter().flat_map(|list| &list.items).map(typed).collect::<Vec<_>>()})
            }
        };
        (key.name.to_string(), own)
    };
    let random: Map<_, _> =
        file.random.iter().flat_map(|entries| &entries.0).map(distribution).collect();
    let ensemble = match case.ensemble {
        Some(ensemble) => json!({"samples": ensemble.samples, "seed": case.definitions.seed}),
        None if random.is_empty() => json!({}),
        None => json!({"sample": case.definitions.sample, "seed": case.definitions.seed}),
    };
    let mut gravity = Map::new();
    for term in &gas.flow.terms {
        match term {
            Term::Gravity(g) => {
                gravity = per_axis(g.map(|g| (g != 0.0).then(|| json!(g))).to_vec())
            }
            // Their formulas are restated as they were typed.
            Term::Source(_) | Term::SourceOfState(_) | Term::Viscosity(..) => {}
        }
    }
    let mut exterior = Map::new();
    if let (Some(block), Some(_)) = (&file.exterior, &gas.flow.exterior) {
        exterior = state(block.state_keys());
        exterior.extend(block.wall.iter().map(|wall| ("wall".into(), typed(wall))));
    }
    let as_typed = |formulas: Vec<(&str, Option<&Formula>)>| -> Map<_, _> {
        formulas
            .into_iter()
            .filter_map(|(key, formula)| Some((key.to_string(), typed(formula?))))
            .collect()
    };
    let source = file.source.iter().flat_map(|block| block.state_keys().formulas);
    let viscosity = file.viscosity.iter().flat_map(|block| block.formulas());
    let walls = gas.flow.walls.iter().flat_map(|_| &file.walls).flat_map(|block| block.formulas());
    let study = json!({
        "title": case.title,
        "equations": if gas.flow.equations.has_entropy() { "euler" } else { "barotropic" },
        "random": random,
        "ensemble": ensemble,
        "define": definitions.map(|(key, formula)| (key.name.to_string(), typed(formula))).collect::<Map<_, _>>(),
        "domain": per_axis(gas.flow.domain().iter().map(|extent| Some(json!(extent))).collect()),
        "boundary": per_axis(gas.flow.sides.iter().map(|sides| Some(if sides[0] == sides[1] { json!(sides[0]) } else { json!(sides) })).collect()),
        "exterior": exterior,
        "walls": as_typed(walls.collect()),
        "cell_ratio": per_axis(ratios.into_iter().collect::<Result<_, _>>()?),
        "grading": per_axis(given(file.grading.as_ref()).map(|formula| formula.map(typed)).to_vec()),
        "pressure": pressure(gas.flow.equations),
        "viscosity": as_typed(viscosity.collect()),
        "initial": initial,
        "equilibrium": file.equilibrium.as_ref().map(|block| state(block.state_keys())).unwrap_or_default(),
        "gravity": gravity,
        "source": as_typed(source.collect()),
        "final_time": gas.flow.final_time,
        "meshes": levels.iter().map(|level| level.k).collect::<Vec<_>>(),
        "scheme": levels[0].method,
        "reference": reference,
        "analysis": analysis,
    });
    let mut text = String::new();
    if case.ensemble.is_some() {
        text += "# Numbers that depend on a draw are those of sample 0.\n";
    }
    for (key, value) in study.as_object().into_iter().flatten() {
        match value.as_object() {
            Some(block) if block.is_empty() => {}
            Some(block)
                if ["define", "exterior", "initial", "equilibrium", "source"]
                    .contains(&key.as_str()) =>
            {
                text += &format!("{key}:\n");
                text.extend(block.iter().map(|(key, value)| format!("  {key}: {}\n", flow(value))));
            }
            _ => text += &format!("{key}: {}\n", flow(value)),
        }
    }
    Ok(text)
}

/// For a study whose solver has defaults of its own, or whose levels differ in their formulas. It gets the defaults
/// that all levels share.
pub fn as_typed(root: &Node, case: &Case) -> String {
    let mut json = json_of(root);
    if let ([first, .., finest, _], []) = (&case.gas[..], &case.outside[..]) {
        let initial = &first.flow.initial;
        if json.get("initial").is_some_and(|own| own.is_object() && own.get("samples").is_none()) {
            json["initial"]["samples"] = json!(initial.samples);
            json["initial"]["quadrature"] = json!(initial.quadrature);
        }
        if first.levels[0].method == finest.levels[0].method && json.get("scheme").is_none() {
            json["scheme"] = json!(first.levels[0].method);
        }
    }
    let keys = json.as_object().into_iter().flatten();
    keys.map(|(key, value)| format!("{key}: {}\n", flow(value))).collect()
}

fn json_of(node: &Node) -> Value {
    match &node.value {
        yaml::Value::Empty => Value::Null,
        yaml::Value::Text(text) => json!(**text),
        yaml::Value::List(items) => items.iter().map(json_of).collect(),
        yaml::Value::Map(entries) => {
            entries.iter().map(|(key, node)| (key.name.to_string(), json_of(node))).collect()
        }
    }
}

fn quantity(own: &Quantity) -> (String, Value) {
    let mut keys = json!({own.kind.name(): own.formula});
    if let Some(condition) = &own.condition {
        keys["where"] = json!(condition);
    }
    if let Some(side) = own.side {
        keys["side"] = json!(side);
    }
    if !own.at.is_empty() {
        keys["at"] = json!(own.at);
    }
    (own.name.clone(), keys)
}

fn pressure(equations: Equations) -> Value {
    match equations {
        Equations::Barotropic(law) => json!(law),
        Equations::Euler { gamma } => json!({"gamma": gamma}),
    }
}

/// YAML's flow style. Text that is more than one plain word is quoted as JSON quotes it.
fn flow(value: &Value) -> String {
    let is_word = |text: &str| {
        text.starts_with(char::is_alphanumeric)
            && text != "null"
            && text.chars().all(|c| c.is_alphanumeric() || "-./_".contains(c))
    };
    match value {
        Value::Array(items) => {
            format!("[{}]", items.iter().map(flow).collect::<Vec<_>>().join(", "))
        }
        Value::Object(keys) => {
            let pairs: Vec<_> =
                keys.iter().map(|(key, value)| format!("{key}: {}", flow(value))).collect();
            format!("{{{}}}", pairs.join(", "))
        }
        Value::String(text) if is_word(text) => text.clone(),
        Value::Number(number) => number.to_string().trim_end_matches(".0").into(),
        other => other.to_string(),
    }
}
