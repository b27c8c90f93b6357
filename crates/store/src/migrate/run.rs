//! `run.json`.

use kconv_core::equations::Equations;
use kconv_core::history::Summary;
use kconv_core::mesh::Mesh;
use kconv_settings::fingerprint::fingerprint;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{fill, items, placement, put, settings, take};

/// No method has this version, so such a level is analysed but never reused.
const RETIRED: u32 = 0;

pub fn run(record: &mut Value) {
    fill(record, "logbook", json!({}));
    fill(record, "warnings", json!([]));
    if let Some(placement) = placement::of(record) {
        put(record, "placement", json!(placement));
    }
    let Some(settings) = record.get_mut("settings") else { return };
    // Of imported files only the format is known, and the fingerprint is that of their values.
    if settings.get("format").is_some() {
        return;
    }
    settings::migrate(settings);
    let faults = faults(record);
    if !faults.is_empty() {
        put(&mut record["settings"], "numerics_version", json!(RETIRED));
    }
    if let Some(warnings) = record["warnings"].as_array_mut() {
        let warning = |fault| {
            json!(format!("solved by an earlier kconv, {fault}. `kconv run` solves them again."))
        };
        warnings.extend(faults.into_iter().map(warning));
    }
    let sides = items(record, "/settings/boundary").flat_map(|sides| items(sides, ""));
    for side in sides.filter(|side| **side == "zero-gradient") {
        *side = json!("outflow");
    }
    take(&mut record["logbook"], "earlier_numerics_until");
    forgive_rounding(record);
    estimate_contrast(record);
    record["fingerprint"] = json!(fingerprint(&record["settings"]));
}

/// The ways in which today's kconv would not have computed this level.
fn faults(record: &Value) -> Vec<&'static str> {
    let (settings, logbook) = (&record["settings"], &record["logbook"]);
    let is_semi_implicit = settings["scheme"]["name"] == "semi-implicit";
    let is_version_1 = is_semi_implicit && settings["numerics_version"] == 1;
    let sides = settings["boundary"].as_array().into_iter().flatten();
    let sides: Vec<_> = sides.filter_map(Value::as_array).flatten().collect();
    let has_side = |name: &str| sides.iter().any(|side| *side == name);
    let all = [
        (
            is_version_1 || logbook.get("earlier_numerics_until").is_some(),
            "whose Newton iteration stopped too soon for waves near the tolerance",
        ),
        (
            (is_version_1 && has_side("outflow"))
                || (is_semi_implicit && has_side("zero-gradient")),
            "whose open ends reflected sound",
        ),
        (
            settings::is_forced(settings) && logbook.get("steps_limited_by_forces").is_none(),
            "whose steps may have been too long for the forces",
        ),
        (
            has_extreme_units(record) == Some(true),
            "whose reconstruction missed jumps in these units",
        ),
    ];
    all.into_iter().filter_map(|(applies, fault)| applies.then_some(fault)).collect()
}

/// WENO had a fixed ε, and van Leer's products left the range of `f64`.
fn has_extreme_units(record: &Value) -> Option<bool> {
    let allowed = match record["settings"]["scheme"]["reconstruction"].as_str()? {
        "weno5" | "characteristic-weno5" => 1e-14..=1e150,
        "van-leer" => 1e-150..=1e150,
        _ => return None,
    };
    let volume = Mesh::deserialize(&record["mesh"]).ok()?.volume();
    let [mass, energy] = [record["mass"][0].as_f64()?, record["energy"][0].as_f64()?.abs()];
    Some(
        !allowed.contains(&(mass / volume))
            || (energy > 0.0 && !allowed.contains(&(energy / volume))),
    )
}

/// The first release counted some rises of the energy that are rounding.
fn forgive_rounding(record: &mut Value) -> Option<()> {
    let summary = Summary::deserialize(&*record).ok()?;
    let equations = Equations::deserialize(&record["settings"]["pressure"]).ok()?;
    let mesh = Mesh::deserialize(&record["mesh"]).ok()?;
    (summary.largest_energy_rise <= summary.energy_rounding(equations, &mesh))
        .then(|| record["energy_rises"] = json!(0))
}

/// Where none was recorded, the mean density bounds the largest from below.
fn estimate_contrast(record: &mut Value) -> Option<()> {
    let volume = Mesh::deserialize(&record["mesh"]).ok()?.volume();
    let contrast = record["mass"][0].as_f64()? / volume / record["rho_min"].as_f64()?;
    contrast.is_finite().then(|| fill(&mut record["logbook"], "contrast_max", json!(contrast)))
}
