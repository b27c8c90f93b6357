//! Confines the norms to `analysis.region`.

use std::sync::Arc;

use kconv_core::mesh::Mesh;
use kconv_formula::{Cover, FieldScope, Program};
use kconv_store::records::CaseRecord;
use kconv_store::{Error, Result};
use kconv_text::{excerpt, quoted};

use crate::coverage;
use crate::sequence::Sequence;

pub fn condition(record: &CaseRecord, dims: usize) -> Result<Option<Program>> {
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

/// The part of the region that the levels cover. With holes, `mesh` must refine the sequence's.
pub fn covered_part(sequence: &Sequence, mesh: &Mesh) -> Result<Option<Cover>> {
    within(&sequence.record, sequence.covered.as_deref(), sequence.mesh(), mesh)
}

/// `covered` is a part of `common`.
fn within(
    record: &CaseRecord,
    covered: Option<&Cover>,
    common: &Mesh,
    mesh: &Mesh,
) -> Result<Option<Cover>> {
    let region = cover(record, mesh)?;
    let Some(covered) = covered else { return Ok(region) };
    let [xs, ys, zs] = [0, 1, 2].map(|axis| {
        let within = |cell| {
            if axis < mesh.dims() { common.cell_at(axis, mesh.centre(axis, cell)) } else { 0 }
        };
        (0..mesh.cells(axis)).map(within).collect::<Vec<_>>()
    });
    let both = Cover::of_shares(mesh, &|row, cell| {
        let common_row = zs[row / ys.len()] * common.cells(1) + ys[row % ys.len()];
        covered.share(common_row, xs[cell])
            * region.as_ref().map_or(1.0, |own| own.share(row, cell))
    });
    if both.volume == 0.0 {
        return Err(Error::Input("the region lies in a hole of the meshes".into()));
    }
    Ok(Some(both))
}

pub fn confine(sequence: &mut Sequence) -> Result<()> {
    let mut earlier: Option<(Mesh, Option<Arc<Cover>>)> = None;
    for member in 0..sequence.members.len() {
        let mesh = sequence.members[member].run.mesh.clone();
        let cover = match earlier {
            Some((own, cover)) if own == mesh => cover,
            _ if mesh == *sequence.mesh() => covered_part(sequence, &mesh)?.map(Arc::new),
            _ => {
                let covered = coverage::of(&sequence.members[member..=member], &mesh)?;
                within(&sequence.record, covered.as_deref(), &mesh, &mesh)?.map(Arc::new)
            }
        };
        sequence.members[member].cover = cover.clone();
        earlier = Some((mesh, cover));
    }
    let record = &mut sequence.record;
    if let Some(text) = &record.analysis.region {
        let text = excerpt(text, 200);
        record.notes.push(format!(
            "The norms, their orders and the verdicts are those of the region {text}."
        ));
    }
    Ok(())
}
