//! Whether the levels meet the hypotheses of the convergence theorem. `docs/reference/verdicts.md` states
//! the rules for readers, and `make calibrate` measures how often they hold.

mod bounds;
mod consistency;
mod evidence;
mod snapshots;
mod stability;

use kconv_settings::expectation::{Hypothesis, Standing};
use kconv_store::{Error, Result};

use crate::hypotheses::{Hypotheses, Judgement, LevelFigures};
use crate::results::{Averaged, Errors};
use crate::sequence::Sequence;
use evidence::{Evidence, Level};

/// A standing, and its reason.
type Ruling = (Standing, String);

pub const NEEDS_FRAMES: &str = "--consistency needs each level at many times, and `kconv analyze` keeps one. Name the program, or a \
    command that copies its files, as a study's `solver`, and give `analysis.snapshots`";

pub fn measure(
    sequence: &Sequence,
    errors: &Errors,
    averaged: &[Averaged],
) -> Result<Option<Hypotheses>> {
    if !sequence.record.analysis.consistency {
        return Ok(None);
    } else if sequence.record.is_imported {
        return Err(Error::Input(NEEDS_FRAMES.into()));
    }
    let evidence = Evidence::of(sequence, errors, averaged)?;
    let bounds = bounds::judge(&evidence);
    let are_bounded = bounds.0 != Standing::Fails;
    let rulings = [
        (Hypothesis::Bounds, bounds),
        (Hypothesis::Stability, stability::judge(&evidence)),
        (Hypothesis::Consistency, consistency::judge(&evidence, are_bounded)),
    ];
    let variables = 0..evidence.variables.len();
    let figures = |level: &Level| LevelFigures {
        residuals: level.residuals.iter().map(|own| own.largest()).collect(),
        time_errors: level.residuals.iter().map(|own| own.time_error).collect(),
        extremes: level.extremes,
        excess: level.excess.highest.max(0.0),
    };
    Ok(Some(Hypotheses {
        levels: evidence.levels.iter().map(figures).collect(),
        roundings: variables.map(|variable| evidence.rounding(variable)).collect(),
        findings: rulings.map(|(hypothesis, (standing, reason))| Judgement {
            hypothesis,
            standing,
            reason,
        }),
    }))
}
