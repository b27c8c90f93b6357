//! Levels that are all tensor meshes, and so keep their own cells.

use std::path::Path;

use kconv_core::mesh::Mesh;

use super::gather::File;
use super::geometry::{Geometry, placement};
use super::member::{Member, Members};
use super::{account, checks, questions, sizes};
use crate::options::{Centring, Options};

/// The files are in order, with a named reference last.
pub fn members(folder: &Path, files: Vec<File>, options: &Options) -> Result<Members, String> {
    let own_axes = checks::axes(&files)?;
    let refined = if files[0].k.or(files[0].value).is_some() {
        own_axes[0]
    } else {
        checks::refined_axis(&files, &own_axes, options)?
    };
    let geometry = |(&axis, domain)| Ok((axis, Geometry::of(&files, axis, domain, options)?));
    let axes: Vec<_> = own_axes
        .iter()
        .zip(domains(&files, &own_axes, options)?)
        .map(geometry)
        .collect::<Result<_, String>>()?;
    questions::about_sizes(&files, &axes, options)?;

    let mut notes = Vec::new();
    if axes.iter().any(|(_, geometry)| geometry.is_assumed) {
        notes.push("The files have no coordinates and no --domain was given, so every axis is taken to run from 0 to 1.".into());
    }
    let member = |(index, file): (usize, File)| {
        let edges = axes.iter().map(|(_, geometry)| geometry.edges[index].clone()).collect();
        let mesh = Mesh::new(edges).map_err(|cause| format!("{}: {cause}", file.path.display()))?;
        let mut stored = [[1, 0]; 3];
        let mut k = 0;
        for (place, (axis, geometry)) in axes.iter().enumerate() {
            stored[place] = [file.reading.axes[*axis].count, geometry.ghost];
            if *axis == refined {
                k = mesh.cells(place) - usize::from(geometry.centring == Centring::Nodes);
            }
        }
        let origin = account::within(folder, &file.path);
        let understanding = account::understanding(&file, &axes, options);
        Ok(Member {
            placement: placement(&file, index, &axes, options),
            origin,
            format: file.reading.format,
            mesh,
            k: file.k.map_or(k.max(1), sizes::rounded),
            given_k: file.k,
            value: file.value,
            time: file.reading.time,
            understanding,
            spool: file.spool,
            stored,
            own_cells: None,
        })
    };
    let members: Vec<Member> =
        files.into_iter().enumerate().map(member).collect::<Result<_, String>>()?;
    Ok(Members { members, axes, covered: None, notes, warnings: Vec::new() })
}

/// `--domain` for each of `axes`. It may also cover the axes of one cell, which are left out.
fn domains(
    files: &[File],
    axes: &[usize],
    options: &Options,
) -> Result<Vec<Option<[f64; 2]>>, String> {
    let present: Vec<usize> =
        (0..3).filter(|&axis| files[0].reading.axes[axis].is_present).collect();
    match &options.domain {
        None => Ok(vec![None; axes.len()]),
        Some(domain) if domain.len() == axes.len() => {
            Ok(domain.iter().copied().map(Some).collect())
        }
        Some(domain) if domain.len() == present.len() => {
            let used = present.iter().zip(domain).filter(|(axis, _)| axes.contains(axis));
            Ok(used.map(|(_, ends)| Some(*ends)).collect())
        }
        Some(domain) => Err(format!(
            "--domain has {} axes, but {} ({}) has {}. If the data are flattened, give --shape; if an axis holds variables, name them all with --variables",
            domain.len(),
            files[0].path.display(),
            files[0].reading.size_label(),
            axes.len()
        )),
    }
}
