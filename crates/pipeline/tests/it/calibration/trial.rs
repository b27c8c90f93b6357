//! Solves a flow once, and collects what kconv says of each of its mesh lists.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use fastrand::Rng;
use kconv_pipeline::{
    AnalyseOptions, ImportOptions, Results, SolveOptions, Study, Writes, analyse, import, solve,
};

use super::bars::{self, Bar};
use super::flows::{Flow, Truth};
use crate::sequences::column;
use crate::tubes::{outcomes, reasons};

/// One verdict on one variable.
pub struct Claim {
    pub verdict: String,
    pub has_reference: bool,
    /// With the study, to name it if it is false.
    pub reason: String,
}

#[derive(Default)]
pub struct Trials {
    pub claims: Vec<Claim>,
    /// `estimated_error` of each list's finest level over its true error; NaN for an empty cell.
    pub estimates: Vec<f64>,
    pub bars: Vec<Bar>,
    /// For each variable and mesh list: whether it is said to converge weakly.
    pub weak_claims: Vec<bool>,
    /// For each mesh list: the outcome of that hypothesis.
    pub consistency: Vec<String>,
}

pub fn of(flow: &Flow, seed: u64) -> Trials {
    let mut analysis = String::from("coarse_grain: [4, 16]");
    if flow.truth == Truth::Exact {
        analysis += &format!(", {}", bars::quantities(&mut Rng::with_seed(seed), flow.dims));
    }
    let folder = tempfile::tempdir().unwrap();
    let solved = folder.path().join("solved");
    let all: BTreeSet<usize> = flow.mesh_lists.iter().flatten().copied().collect();
    let whole = with_reference(flow, &Vec::from_iter(all), "", &solved);
    let true_errors = by_variable_and_k(&whole, "classical", "L1");

    let mut trials = Trials::default();
    for (number, meshes) in flow.mesh_lists.iter().enumerate() {
        let results = with_reference(flow, meshes, &analysis, &solved);
        trials.add_claims(flow, meshes, &results, true);
        let hypotheses = outcomes(&results);
        assert!(
            hypotheses.iter().all(|own| own != "fails"),
            "on {meshes:?}: {}\n{}",
            reasons(&results),
            flow.keys
        );
        trials.consistency.push(hypotheses[2].clone());
        let weak = results.table("weak_verdicts").unwrap();
        trials
            .weak_claims
            .extend(weak.texts("verdict").unwrap().iter().map(|own| own == "converges-weakly"));
        if flow.truth == Truth::Exact {
            trials.bars.extend(bars::of(&results));
        }
        if flow.truth == Truth::WrongReference {
            continue;
        }
        let alone =
            without_reference(flow, meshes, &solved, &folder.path().join(number.to_string()));
        trials.add_claims(flow, meshes, &alone, false);
        for (key, estimate) in by_variable_and_k(&alone, "observed_orders", "estimated_error") {
            if flow.truth == Truth::Exact && Some(&key.1) == meshes.last() {
                let ratio = estimate / true_errors[&key];
                if ratio < 0.5 {
                    eprintln!(
                        "low: {ratio:.2} of the error for {} on {meshes:?}\n{}\n",
                        key.0, flow.keys
                    );
                }
                trials.estimates.push(ratio);
            }
        }
    }
    trials
}

impl Trials {
    fn add_claims(
        &mut self,
        flow: &Flow,
        meshes: &[usize],
        results: &Results,
        has_reference: bool,
    ) {
        let table = results.table("verdicts").unwrap();
        let [variables, verdicts, reasons] =
            ["variable", "verdict", "reason"].map(|name| table.texts(name).unwrap());
        for row in 0..verdicts.len() {
            let reason =
                format!("{} on {meshes:?}: {}\n{}", variables[row], reasons[row], flow.keys);
            self.claims.push(Claim { verdict: verdicts[row].clone(), has_reference, reason });
        }
    }
}

fn measured(folder: &Path) -> Results {
    let mut options = AnalyseOptions::default();
    options.writes = Writes::Nothing;
    analyse(folder, &options, &()).unwrap()
}

fn with_reference(flow: &Flow, meshes: &[usize], analysis: &str, folder: &Path) -> Results {
    let equations = if flow.is_barotropic { "barotropic" } else { "euler" };
    let text = format!(
        "equations: {equations}\npressure: {{gamma: 1.4}}\nmeshes: {meshes:?}\nanalysis: {{consistency: true, {analysis}}}\n{}",
        flow.keys
    );
    let study = Study::parse("flow.yaml", &text, &[]).unwrap();
    solve(&study, folder, &SolveOptions::default(), &()).unwrap();
    measured(folder)
}

/// As another solver's files, so that the finest level need not be solved again as a reference.
fn without_reference(flow: &Flow, meshes: &[usize], solved: &Path, folder: &Path) -> Results {
    let files = folder.join("files");
    std::fs::create_dir_all(&files).unwrap();
    for k in meshes {
        std::fs::copy(solved.join(format!("runs/{k}/state.npy")), files.join(format!("{k}.npy")))
            .unwrap();
    }
    let mut options = ImportOptions::default();
    options.variables =
        ["rho", "mx", "my"][..=flow.dims].iter().map(|name| name.to_string()).collect();
    options.variables.extend((!flow.is_barotropic).then(|| "E".into()));
    options.gamma = Some(1.4);
    import(&files, folder.join("imported"), &options, &()).unwrap();
    measured(&folder.join("imported"))
}

fn by_variable_and_k(results: &Results, table: &str, name: &str) -> HashMap<(String, usize), f64> {
    let variables = results.table(table).unwrap().texts("variable").unwrap().to_vec();
    let ks = column(results, table, "k").into_iter().map(|k| k as usize);
    variables.into_iter().zip(ks).zip(column(results, table, name)).collect()
}
