//! The lines that say what a study's levels and its reference are.

use kconv_settings::method::{Explicit, Flux, Method};
use kconv_text::{and_list, counted, quoted_list, short};

use kconv_analysis::results::{CaseResults, SweepResults};

/// The scheme's settings and its order. None for another solver's levels.
pub fn scheme(results: &CaseResults) -> Option<[String; 2]> {
    let run = &results.sequence.members[0].run;
    let method = run.method()?;
    Some([method.describe(), method.traits().order?.describe(run.mesh.dims())])
}

fn why(results: &CaseResults) -> &'static str {
    match results.sequence.members[0].run.method() {
        Some(Method::Explicit(Explicit { flux: Flux::LowMachHllc, .. })) => {
            " This flux is the default where the initial data are slow and hold little sound."
        }
        _ => "",
    }
}

pub fn of_case(results: &CaseResults) -> Vec<String> {
    let sequence = &results.sequence;
    let members = if sequence.has_field() { sequence.levels() } else { sequence.chain() };
    let naming = sequence.naming();
    let numbers = and_list(members.iter().map(|level| naming.number(level.rung.fineness)));
    let mut levels = format!("Levels: {} = {numbers}", naming.symbol());
    if naming.0.is_some() {
        let mut ks: Vec<usize> = members.iter().map(|level| level.entry.k).collect();
        if ks[0] == ks[ks.len() - 1] {
            ks.truncate(1);
        }
        levels += &format!(", on k = {}", and_list(ks.iter().map(usize::to_string)));
    }
    levels.extend(sequence.record.final_time.map(|time| format!(", at t = {}", short(time))));
    if sequence.samples() > 0 {
        levels += &format!(", with {} each", counted(sequence.samples() as u64, "sample"));
    }
    let maker = match scheme(results) {
        Some([settings, order]) => {
            let differ = members.iter().any(|own| own.entry.origin != members[0].entry.origin);
            let whose = if differ { " of the first level" } else { "" };
            format!("Scheme{whose}: {settings}; of {order}.{}", why(results))
        }
        None => format!("The first level comes from {}.", sequence.members[0].entry.origin),
    };
    if !sequence.has_field() {
        return vec![levels + ".", maker];
    }
    let reference = sequence.reference();
    let size = reference
        .run
        .own_cells
        .map_or(reference.run.mesh.size_label(), |own| own.count.to_string());
    let value = String::from_iter(
        reference.entry.value.map(|_| format!(", with {}", sequence.label(reference))),
    );
    vec![
        levels + ".",
        maker,
        format!("Reference: {}, on {size} cells{value}.", reference.entry.origin),
    ]
}

/// With the lines that hold for all cases.
pub fn of_sweep(results: &SweepResults) -> Vec<String> {
    let each: Vec<Vec<String>> = results.cases.iter().map(of_case).collect();
    let cases = counted(each.len() as u64, "case");
    let mut lines = vec![format!("A sweep of {cases} over {}.", quoted_list(&results.record.keys))];
    lines.extend(each[0].iter().filter(|line| each.iter().all(|own| own.contains(line))).cloned());
    lines
}
