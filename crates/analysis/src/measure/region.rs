//! Confines the norms to `analysis.region`.

use std::sync::Arc;

use kconv_core::mesh::Mesh;
use kconv_core::text::{excerpt, quoted};
use kconv_formula::{Cover, FieldScope, Program};
use kconv_store::records::CaseRecord;
use kconv_store::{Error, Result};

use crate::sequence::Sequence;

fn condition(record: &CaseRecord, dims: usize) -> Result<Option<Program>> {
    let Some(text) = &record.analysis.region else { return Ok(None) };
    let is_ensemble = record.ensemble.is_some();
    FieldScope::region(&record.definitions, is_ensemble, &record.variables, dims, text)
        .map(Some)
        .map_err(|mistake| Error::Input(format!("the region {}: {}", quoted(text), mistake.cause)))
}

/// None without a region.
pub fn cover(record: &CaseRecord, mesh: &Mesh) -> Result<Option<Cover>> {
    let Some(condition) = condition(record, mesh.dims())? else { return Ok(None) };
    let cover = Cover::of(&condition, mesh, 0.0);
    if cover.volume == 0.0 {
        let text = quoted(record.analysis.region.as_deref().unwrap_or_default());
        let size = mesh.size_label();
        return Err(Error::Input(format!(
            "the region {text} is empty on the mesh of {size} cells"
        )));
    }
    Ok(Some(cover))
}

pub fn confine(sequence: &mut Sequence) -> Result<()> {
    let Sequence { record, members, .. } = sequence;
    for member in members {
        member.cover = cover(record, &member.run.mesh)?.map(Arc::new);
    }
    if let Some(text) = &record.analysis.region {
        let text = excerpt(text, 200);
        record.notes.push(format!(
            "The norms, their orders and the verdicts are those of the region {text}."
        ));
    }
    Ok(())
}
