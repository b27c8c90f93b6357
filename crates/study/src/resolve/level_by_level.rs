//! A case whose levels differ in their formulas, by a `sequence` or by `h` or `k`. Each is resolved as a case of
//! its own, and then they are joined.

use kconv_sampling::problem::Problem;
use serde_json::{Value, json};

use super::ladder::{Ladder, Rung};
use super::{Defaults, Subject, geometry, layout, random, viscosity, with_levels};
use crate::axis;
use crate::case::Case;
use crate::member::Member;

struct Resolver<'a> {
    subject: &'a Subject<'a>,
    ladder: &'a Ladder,
    limit: &'a viscosity::Limit,
}

pub fn case(
    subject: &Subject,
    ladder: &Ladder,
    defaults: Option<Defaults>,
    limit: &viscosity::Limit,
) -> Result<Case, Problem> {
    let resolver = Resolver { subject, ladder, limit };
    let finest = &ladder.levels[ladder.levels.len() - 1];
    let of_finest = || Ok(resolver.one(finest, finest, None)?.gas.first().map(|own| own.defaults));
    let defaults = defaults.map_or_else(of_finest, |own| Ok(Some(own)))?;
    resolver.all(defaults).or_else(|problem| match defaults {
        // It may hold for the finest level alone.
        Some(own) if own.has_exact_reference => {
            resolver.all(Some(Defaults { has_exact_reference: false, ..own }))
        }
        _ => Err(problem),
    })
}

impl Resolver<'_> {
    /// On the mesh of `rung`, with the parameter, the h and the k of `formulas`.
    fn one(
        &self,
        rung: &Rung,
        formulas: &Rung,
        defaults: Option<Defaults>,
    ) -> Result<Case, Problem> {
        let file = self.subject.versions.of_step(formulas.step);
        let sample = self.subject.sample.map(|own| own.0);
        let k = Some(formulas.k as f64);
        let scope = &mut random::sampling(file, sample, [None, k])?.scope;
        let axes = geometry::axes(file, scope)?;
        let cells = layout::cells(file, axes.len(), formulas.k, scope)?;
        // A scheme's is that of its mesh to the last digit, and a program's is its `{h}`.
        let h = match file.solver {
            None => axis::mesh(&axes, &cells)?.smallest_width(),
            Some(_) => axis::smallest_width(&axes, &cells)?,
        };
        let sampling = &mut random::sampling(file, sample, [Some(h), k])?;
        let ladder = self.ladder.around(rung);
        with_levels(self.subject, file, &ladder, sampling, defaults, self.limit).map_err(
            |mut problem| {
                let name = if rung.name.is_reference() {
                    "the reference".into()
                } else {
                    rung.name.label()
                };
                problem.cause = format!("for {name}, {}", problem.cause);
                problem
            },
        )
    }

    fn all(&self, defaults: Option<Defaults>) -> Result<Case, Problem> {
        let Ladder { levels, reference, .. } = self.ladder;
        let each = levels.iter().chain([reference]).map(|rung| self.one(rung, rung, defaults));
        let cases: Vec<Case> = each.collect::<Result<_, _>>()?;
        self.require_one_frame(&cases)?;
        let has_value = self.reference_varies(&cases[levels.len()], defaults)?;

        let of_reference = &cases[levels.len()];
        let mut case = Case {
            definitions: of_reference.definitions.clone(),
            solution: of_reference.solution.clone(),
            gas: Vec::new(),
            outside: Vec::new(),
            ..cases[levels.len() - 1].clone()
        };
        case.definitions.level = None;
        for (all, more) in
            [(&mut case.notes, &of_reference.notes), (&mut case.warnings, &of_reference.warnings)]
        {
            all.extend(Vec::from_iter(more.iter().filter(|own| !all.contains(own)).cloned()));
        }
        case.notes.extend(self.note_on_data(&cases[..levels.len()]));
        for (own, rung) in cases.into_iter().zip(levels.iter().chain([reference])) {
            for mut gas in own.gas {
                gas.levels.retain(|level| level.name == rung.name);
                case.gas.extend(Some(gas).filter(|gas| !gas.levels.is_empty()));
            }
            case.outside.extend(own.outside.into_iter().filter(|level| level.name == rung.name));
        }
        if let Some(sequence) = &self.subject.versions.sequence {
            let value = |rung: &Rung| Some(sequence.steps[rung.step?].value);
            let values = levels.iter().map(value).chain([value(reference).filter(|_| has_value)]);
            case.parameter = Some((sequence.parameter.clone(), values.collect()));
            let members = case.members();
            let compared = &members[..levels.len() + usize::from(self.ladder.is_self_referenced)];
            if compared.len() > 1
                && compared.iter().all(|own| own.settings() == members[0].settings())
            {
                return Err(sequence
                    .place
                    .problem("no level depends on this, so all would be alike"));
            }
        }
        Ok(case)
    }

    fn require_one_frame(&self, cases: &[Case]) -> Result<(), Problem> {
        let shared = |case: &Case| {
            let counts_forces = case.analysis.consistency && case.gas.is_empty();
            [
                ("domain", json!(case.domain())),
                ("final_time", json!(case.final_time)),
                ("analysis", json!(case.analysis)),
                ("plots", json!(case.plots)),
                (
                    "ensemble",
                    json!((case.ensemble, case.definitions.seed, case.definitions.sample)),
                ),
                ("gravity", json!(case.forces.as_ref().filter(|_| counts_forces))),
            ]
        };
        let first = shared(&cases[0]);
        let mut pairs = cases.iter().flat_map(|case| shared(case).into_iter().zip(&first));
        let Some(((key, _), _)) = pairs.find(|(own, first)| own != *first) else { return Ok(()) };
        let file = &self.subject.versions.file;
        let time = file.final_time.as_ref().filter(|_| key == "final_time").map(|own| &own.place);
        let domain = (key == "domain").then_some(&file.domain.place);
        let place = time.or(domain).unwrap_or(&file.place);
        Err(place
            .problem(format!("`{key}` differs from level to level, and all levels must share it")))
    }

    /// Whether it takes the value of the sequence. An exact solution must be the same for all levels.
    fn reference_varies(&self, case: &Case, defaults: Option<Defaults>) -> Result<bool, Problem> {
        let Ladder { levels, reference, .. } = self.ladder;
        let versions = self.subject.versions;
        let is_at_limit = versions
            .sequence
            .as_ref()
            .and_then(|own| own.steps.last())
            .is_some_and(|own| own.value == 0.0);
        let own = last_member(case);
        if !own.is_exact()
            && (versions.sequence.is_none() || is_at_limit || self.ladder.is_self_referenced)
        {
            return Ok(true);
        }
        let step = if is_at_limit { reference.step } else { levels[0].step };
        let k = if own.is_exact() { levels[0].k } else { reference.k };
        let other = self.one(reference, &Rung { step, k, ..reference.clone() }, defaults)?;
        let varies = substance(own) != substance(last_member(&other));
        if varies && own.is_exact() {
            let place =
                versions.file.reference.as_ref().map_or(&versions.file.place, |own| &own.place);
            let cure = if versions.sequence.is_some() && !is_at_limit {
                ", or end `sequence.values` with 0"
            } else {
                ""
            };
            return Err(place.problem(format!(
                "this exact solution differs from level to level, and the reference is their one limit. Give that limit{cure}"
            )));
        }
        Ok(varies || is_at_limit)
    }

    /// `k` may be a wave number that the author forgot to define.
    fn note_on_data(&self, levels: &[Case]) -> Option<String> {
        let data = |case: &Case| {
            case.gas.first().map(|own| (own.flow.initial.program.digest(), own.flow.equations))
        };
        let differ = levels.iter().any(|own| data(own) != data(&levels[0]));
        (differ && self.subject.versions.sequence.is_none()).then(|| {
            "The initial data or the pressure law use the level's h or k, so each level solves a problem of its own.".into()
        })
    }
}

fn last_member(case: &Case) -> Member<'_> {
    let members = case.members();
    members[members.len() - 1]
}

/// What decides a member's numbers, whatever its mesh if it is exact.
fn substance(member: Member) -> Value {
    let mut settings = member.settings();
    match member {
        Member::Gas(gas, level) => match gas.flow.solution_of(level) {
            Some(solution) => json!(solution.program.digest()),
            None if member.is_exact() => json!((level.method, level.equations)),
            None => settings,
        },
        Member::Outside(_) if member.is_exact() => settings["formulas"].take(),
        Member::Outside(_) => settings,
    }
}
