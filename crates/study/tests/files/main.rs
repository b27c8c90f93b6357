mod fingerprints;
mod fuzz;
mod messages;
mod released;
mod spellings;

use kconv_study::Study;

const BASE: &str = "\
title: Café
define:
  A: 0.5
  lambda: 1e-3
domain: {x: [-1, 1], y: [0, 1]}
boundary: {x: periodic, y: [wall, outflow]}
pressure: {a: 1, gamma: 1.4}
initial:
  rho: if(x < 0, 2, 1) + A*sin(2*pi*y)
  u: -lambda
final_time: 0.1
meshes: [8, 32]
scheme: {name: semi-implicit, time_step: fixed, dt_over_h: 0.25}
reference: {name: rusanov, cells: 64}
";

fn load(bytes: impl AsRef<[u8]>, sets: &[&str]) -> Result<Study, String> {
    let sets: Vec<String> = sets.iter().map(|set| set.to_string()).collect();
    let study =
        Study::parse("study.yaml", bytes.as_ref(), &sets).map_err(|error| error.to_string())?;
    for case in study.cases.iter().flat_map(|case| &case.gas) {
        for level in case.levels.iter().filter(|level| level.cell_count() <= 4096.0) {
            let sampled = case
                .flow
                .mesh(level)
                .and_then(|mesh| case.flow.initial.sample(&mesh, 0..mesh.row_count(), 0.0, |_| ()));
            sampled.map_err(|problem| study.explain(problem).to_string())?;
        }
    }
    Ok(study)
}

fn fingerprints(study: &Study) -> Vec<String> {
    study.cases[0].members().into_iter().map(|member| member.fingerprint()).collect()
}

fn edited(from: &str, to: &str) -> String {
    assert!(BASE.contains(from), "{from}");
    BASE.replacen(from, to, 1)
}
