//! What a study will cost, before anything is solved.

use kconv_core::failure::MAX_STEPS;
use kconv_core::ranks::Alone;
use kconv_core::warning::{self, Warning};
use kconv_settings::outputs::Ensemble;
use kconv_study::{Case, Member, Problem};
use kconv_text::bytes_label;

use crate::error::Result;
use crate::initial_check::InitialCheck;
use crate::processor::with_threads;
use crate::solve::consent::check_reading;
use crate::study::Study;
use crate::{cost, low_mach, memory, pace};

/// The work in a study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// Case by case, from coarse to fine, and each reference last.
    pub levels: Vec<LevelPlan>,
    /// Likely mistakes in the study, and what would keep it from being solved on this machine.
    pub warnings: Vec<String>,
}

/// The work in one level.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LevelPlan {
    /// The case of a sweep, named as its folder is.
    pub case: Option<String>,
    /// Its k, its value as in `eps=0.1`, or `reference`.
    pub name: String,
    /// Along each axis.
    pub cells: Vec<usize>,
    /// The memory that solving it takes.
    pub bytes: f64,
    /// An estimate, by the scheme's own rule on a coarser mesh. Zero for a `solver`.
    pub steps: f64,
    /// A setting with which it would take far fewer steps.
    pub advice: Option<String>,
    /// If the viscosity sets the step: how many times as long the first step would be without it.
    pub slowing_by_viscosity: Option<f64>,
    /// For a level of an ensemble.
    pub ensemble: Option<EnsemblePlan>,
}

/// The work in all samples of one level.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EnsemblePlan {
    /// How many there are.
    pub samples: usize,
    /// On one thread of this machine, from a few timed steps.
    pub seconds: f64,
    /// On the disk.
    pub bytes: f64,
}

/// Checks the initial data of every level, and estimates its memory and steps.
pub fn plan(Study(study): &Study) -> Result<Plan> {
    check_reading(study)?;
    with_threads(None, || {
        let mut initial = InitialCheck::default();
        let mut levels = Vec::new();
        for case in &study.cases {
            // Each sample is checked as the run starts. A few find most mistakes sooner.
            for sample in 1..case.ensemble.map_or(0, |ensemble| ensemble.samples.min(16)) {
                study.sample(case, sample)?;
            }
            for member in case.members() {
                let plan = initial.level(member, &Alone).and_then(|()| plan_level(case, member));
                levels.push(plan.map_err(|problem| study.explain(problem))?);
            }
        }
        let mut warnings = Vec::new();
        for case in &study.cases {
            let mut own = case.warnings();
            own.extend(case.doubts_of_averages());
            own.extend(obstacles(case, &levels));
            let label = case.folder.clone().unwrap_or_default();
            warnings.extend(own.into_iter().map(|warning| (label.clone(), warning)));
        }
        Ok(Plan { warnings: warning::lines(warnings), levels })
    })
}

fn plan_level(case: &Case, member: Member) -> Result<LevelPlan, Problem> {
    let of_ensemble = |Ensemble { samples, .. }| EnsemblePlan {
        samples,
        seconds: 0.0,
        bytes: samples as f64 * cost::bytes_of_a_sample(case, member),
    };
    let mut plan = LevelPlan {
        case: case.folder.clone(),
        name: member.name().to_string(),
        cells: member.cells().to_vec(),
        bytes: memory::to_make(case, member, 1, rayon::current_num_threads()),
        steps: 0.0,
        advice: None,
        slowing_by_viscosity: None,
        ensemble: case.ensemble.map(of_ensemble),
    };
    let Member::Gas(gas, level) = member else { return Ok(plan) };
    plan.steps = pace::steps(&gas.flow, level)?;
    plan.slowing_by_viscosity = pace::slowing_by_viscosity(&gas.flow, level)?;
    if plan.slowing_by_viscosity.is_none() {
        plan.advice = low_mach::advice(&gas.flow, level);
    }
    if let Some(ensemble) = &mut plan.ensemble {
        let updates = ensemble.samples as f64 * plan.steps * level.cell_count();
        ensemble.seconds = updates * cost::seconds_of_an_update(gas, level)?;
    }
    Ok(plan)
}

/// What would keep a case's levels from being solved on this machine.
fn obstacles(case: &Case, levels: &[LevelPlan]) -> Vec<Warning> {
    let available = memory::available().unwrap_or(f64::INFINITY);
    let warning = |kind: &str, applies: &dyn Fn(&LevelPlan) -> bool, text: String| {
        let of_case = levels.iter().filter(|level| level.case == case.folder).zip(case.members());
        let concerned = of_case.filter(|(level, _)| applies(level));
        let names: Vec<_> = concerned.map(|(_, member)| member.name()).collect();
        (!names.is_empty()).then(|| Warning::of_levels(kind, names, text))
    };
    let of_memory =
        format!("solving needs more memory than the {} available here", bytes_label(available));
    let of_steps = format!("solving needs more than the {MAX_STEPS:e} steps that a run may take");
    let found = [
        warning("memory", &|level| level.bytes > available, of_memory),
        warning("steps", &|level| level.steps > MAX_STEPS, of_steps),
    ];
    found.into_iter().flatten().collect()
}
