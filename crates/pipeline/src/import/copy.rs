//! Stores one level of another solver. Each function returns the level's fingerprint.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;

use kconv_core::mesh::Mesh;
use kconv_core::ranks::Alone;
use kconv_import::Member;
use kconv_settings::placement::Placement;
use kconv_store::WithPath;
use kconv_store::level::{LevelFiles, Part};
use kconv_store::records::{OwnCells, RunRecord};
use kconv_store::run_folder::{CELLS, COVERED, STATE};

use crate::error::Result;
use crate::processor::build_info;

/// `shares` are those of a common mesh's cells, which one level keeps for all.
pub fn level(
    member: &Member,
    files: &LevelFiles,
    components: usize,
    shares: Option<&[f64]>,
) -> Result<String> {
    let mesh = &member.mesh;
    let origin = Path::new(&member.origin);
    let sample = files.sample.unwrap_or(0);
    let stage = |file: &str, components: usize, fill: &dyn Fn(usize, usize, &mut [f64])| {
        files.stage_state(
            file,
            &Part { ranks: &Alone, mesh, components, rows: 0..mesh.row_count(), fill },
        )
    };
    let failure = Cell::new(None);
    let fill = |variable, row, out: &mut [f64]| {
        if let Err(error) = member.read_row(components * sample + variable, row, out) {
            failure.set(Some(error));
        }
    };
    let mut checksums = BTreeMap::from([(STATE.into(), stage(STATE, components, &fill)?)]);
    failure.take().map_or(Ok(()), Err).reading(origin)?;
    if let Some(shares) = shares {
        let fill = |_, row: usize, out: &mut [f64]| {
            out.copy_from_slice(&shares[row * out.len()..][..out.len()])
        };
        checksums.insert(COVERED.into(), stage(COVERED, 1, &fill)?);
    }
    if let Some(own) = &member.own_cells {
        let data = own.data(sample).reading(origin)?;
        let checksum = files.stage_with(CELLS, |out| {
            data.write(|bytes| out.write_all(bytes)).writing(files.place(CELLS).path())
        })?;
        checksums.insert(CELLS.into(), checksum);
    }
    let own_cells = member.own_cells.as_ref().map(|own| OwnCells {
        count: own.count,
        k: own.k,
        width: own.width,
        has_point_data: own.has_point_data,
    });
    commit(files, &member.format, mesh, own_cells, Some(member.placement.clone()), checksums)
}

/// An exact solution's averages.
pub fn formulas(files: &LevelFiles, mesh: &Mesh, fields: &[Vec<f64>]) -> Result<String> {
    let checksums = [(STATE.into(), files.stage_fields(STATE, mesh, fields)?)].into();
    commit(files, "formula", mesh, None, None, checksums)
}

/// Of staged files.
fn commit(
    files: &LevelFiles,
    format: &str,
    mesh: &Mesh,
    own_cells: Option<OwnCells>,
    placement: Option<Placement>,
    checksums: BTreeMap<String, u32>,
) -> Result<String> {
    let sums: String = checksums.values().map(|sum| format!("-{sum:08x}")).collect();
    let fingerprint = format!("imported{sums}");
    files.commit(RunRecord {
        fingerprint: fingerprint.clone(),
        settings: serde_json::json!({"format": format}),
        mesh: mesh.clone(),
        own_cells,
        placement,
        table: None,
        summary: Default::default(),
        logbook: Default::default(),
        weak_form: None,
        wall_seconds: 0.0,
        warnings: Vec::new(),
        edition: None,
        build: build_info("none", 1),
        checksums,
    })?;
    Ok(fingerprint)
}
