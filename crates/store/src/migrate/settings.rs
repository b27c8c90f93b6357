//! A run's settings, in both directions. A checkpoint held only their hash, so it is recognised by
//! writing the wanted settings as they were written then.

use std::sync::LazyLock;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{fill, take};

/// Where equations stand. They had an `a` if they were barotropic, and no name.
const EQUATIONS: [&str; 3] = ["/pressure", "/gas/0", "/solver/initial/pressure"];

/// A block, a key, and the value at which that key was left out.
const LEFT_OUT: [(&str, &str, &str); 3] = [
    ("", "quadrature", "midpoint"),
    ("/scheme", "reconstruction", "constant"),
    ("/scheme", "integrator", "forward-euler"),
];

/// The keys of every block, in the order in which they were hashed.
const ORDER: &str = "domain cells grading_digests initial_digest samples quadrature solution_digest \
    boundary pressure scheme final_time snapshots numerics_version gravity source_digest \
    source_of_state_digest exterior_digest viscosity walls_digest equilibrium_digest a gamma name \
    time_step reconstruction integrator cfl dt_over_h eta eta_factor tolerance epsilon alpha left right \
    position rho u p shear bulk conductivity";

pub fn migrate(settings: &mut Value) {
    for pointer in EQUATIONS {
        if let Some(equations) = settings.pointer_mut(pointer) {
            let system = if equations.get("a").is_some() { "barotropic" } else { "euler" };
            fill(equations, "system", json!(system));
        }
    }
    let Some(name) = settings["scheme"]["name"].as_str() else { return };
    let is_semi_implicit = name == "semi-implicit";
    let is_explicit = !is_semi_implicit && settings["scheme"].get("cfl").is_some();
    for (block, key, value) in LEFT_OUT {
        if let Some(keys) = settings.pointer_mut(block).filter(|_| block.is_empty() || is_explicit)
        {
            fill(keys, key, json!(value));
        }
    }
    if is_semi_implicit {
        fill(&mut settings["scheme"], "eta", json!("global"));
    }
}

/// Of a level that kconv solves itself.
pub fn former_fingerprint(settings: &Value) -> String {
    let mut settings = settings.clone();
    if let Some(equations) = settings.get_mut("pressure") {
        take(equations, "system");
    }
    for (block, key, value) in LEFT_OUT {
        if let Some(keys) = settings.pointer_mut(block).filter(|keys| keys[key] == value) {
            take(keys, key);
        }
    }
    format!("{:x}", Sha256::digest(in_order(settings).to_string()))
}

/// And without nulls.
fn in_order(value: Value) -> Value {
    let Value::Object(keys) = value else { return value };
    static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| ORDER.split(' ').collect());
    let given = keys.into_iter().filter(|(_, value)| !value.is_null());
    let mut keys: Vec<_> = given.map(|(key, value)| (key, in_order(value))).collect();
    keys.sort_by_cached_key(|(key, _)| NAMES.iter().position(|own| own == key));
    Value::Object(keys.into_iter().collect())
}

/// Whether the forces limit the steps of such a run.
pub fn is_forced(settings: &Value) -> bool {
    let scheme = &settings["scheme"];
    let chooses_steps = scheme.get("cfl").is_some() || scheme["time_step"] == "sufficient";
    chooses_steps && ["gravity", "source_digest"].iter().any(|key| !settings[key].is_null())
}
