//! Whole fields in memory, for a program that asks for them.

use std::sync::{Mutex, PoisonError};

use kconv_core::level_name::LevelName;
use kconv_stats::internal::average as average_of;
use kconv_store::array::stacked_shape;
use kconv_store::{Error, Result};

use crate::domain::Domain;
use crate::projection::walk;
use crate::sequence::{Moment, Sequence};

/// One field of one level, which is not read until it is asked to fill an array.
pub struct WholeField<'a> {
    sequence: &'a Sequence,
    member: usize,
    kind: FieldKind,
}

#[derive(Clone, Copy)]
pub enum FieldKind {
    /// As `state.npy` has it; in an ensemble, the mean.
    State,
    /// The Cesàro average of the levels up to this one, on the reference's mesh.
    Average,
}

impl<'a> WholeField<'a> {
    /// `level` is a k, a value of the parameter, or `reference`.
    pub fn new(sequence: &'a Sequence, level: &str, kind: FieldKind) -> Result<Self> {
        let entries = || sequence.members.iter().map(|member| &member.entry);
        let found = entries().position(|entry| {
            let as_level = sequence
                .record
                .parameter
                .as_ref()
                .zip(entry.value)
                .map_or(LevelName::K(entry.k), |(own, value)| own.level(value));
            entry.name.answers_to(level) || as_level.answers_to(level)
        });
        let member = found.ok_or_else(|| {
            let names =
                entries().map(|entry| entry.name.to_string()).collect::<Vec<_>>().join(", ");
            Error::Input(format!("there is no level {level}; the study has {names}"))
        })?;
        if matches!(kind, FieldKind::Average) && member < sequence.summation().first {
            return Err(Error::Input(format!("`averages` leaves the level {level} out")));
        }
        Ok(Self { sequence, member, kind })
    }

    /// The variables, and then z, y and x.
    pub fn shape(&self) -> Vec<usize> {
        let Self { sequence, member, kind } = *self;
        match kind {
            FieldKind::State => stacked_shape(
                sequence.record.stored_variables(),
                &sequence.members[member].run.mesh,
            ),
            FieldKind::Average => stacked_shape(sequence.variables().len(), sequence.mesh()),
        }
    }

    pub fn fill(&self, out: &mut [f64]) -> Result<()> {
        let _locks = self.sequence.hold()?;
        let states = self.sequence.states(Moment::Final)?;
        let variables = self.shape()[0];
        let cells = out.len() / variables;
        if let FieldKind::State = self.kind {
            let mut fields = out.chunks_exact_mut(cells).enumerate();
            return fields
                .try_for_each(|(variable, field)| states[self.member].read(variable, 0, field));
        }
        let out = Mutex::new(out);
        let head = self.sequence.summation().head(self.member + 1);
        walk(
            &states[..=self.member],
            variables,
            Domain::whole(self.sequence.mesh()),
            || (),
            |(), strip| {
                let mut out = out.lock().unwrap_or_else(PoisonError::into_inner);
                for (field, members) in out.chunks_exact_mut(cells).zip(&strip.values) {
                    average_of(members, head, &mut field[strip.first_cell..][..strip.widths.len()]);
                }
                Ok(())
            },
        )
        .map(drop)
    }
}
