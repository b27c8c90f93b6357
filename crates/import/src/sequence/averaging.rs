//! Averages every level onto the common mesh, if any of them is a list of cells.

use std::path::{Path, PathBuf};

use kconv_core::mesh::{AXIS_NAMES, Mesh};
use kconv_settings::placement::{Placement, ValueKind};
use kconv_text::significant;
use kconv_unstructured::{CellData, CellMesh, Point, Slab, Variable, average, refined_directions};

use super::gather::{File, located, not_kept};
use super::geometry::{Geometry, placement_of_list, without_rounding_error};
use super::member::{Covered, Member, Members, OwnCells};
use super::sizes::rounded;
use super::spool::Spool;
use super::{account, common_mesh, tensor_levels};
use crate::join::summary;
use crate::options::Options;
use crate::reading::{CellSummary, Reading};

/// Of the domain's width.
const SAME_END: f64 = 1e-3;

pub struct Averaging<'a> {
    pub folder: &'a Path,
    pub options: &'a Options,
    pub scratch: &'a Path,
    pub go_on: &'a dyn Fn() -> bool,
}

/// A file as a list of cells.
struct Averaged {
    path: PathBuf,
    reading: Reading,
    understanding: Vec<String>,
    summary: CellSummary,
    spool: Spool,
    /// The effective cell count along an axis.
    k: f64,
    given_k: Option<f64>,
    value: Option<f64>,
}

impl Averaging<'_> {
    /// The files are in order, with a named reference last.
    pub fn members(&self, files: Vec<File>) -> Result<Members, String> {
        let mut notes = Vec::from_iter(note_of_gaps(&files)?);
        let samples = files[0].samples.len();
        let (axes, domain) = domain(&files, self.options)?;
        let levels = files.into_iter().map(|file| self.level(file, &domain));
        let mut levels: Vec<Averaged> = levels.collect::<Result<_, _>>()?;
        let length = put_in_order(&mut levels, &domain, self.options)?;
        let summaries: Vec<&CellSummary> = levels.iter().map(|level| &level.summary).collect();
        let mesh = common_mesh::choose(&domain, &summaries, samples, self.options)?;
        let finest = &levels[levels.len() - 2 + usize::from(self.options.has_formula_reference)];
        let name = account::within(self.folder, &finest.path);
        let mut warnings = Vec::from_iter(common_mesh::doubt(&mesh, &finest.summary, &name));

        let are_volumes_equal =
            summaries.iter().all(|own| (own.volume / summaries[0].volume - 1.0).abs() < 1e-12);
        let mut coverage = Coverage::default();
        let mut members = Vec::new();
        for level in levels.into_iter().rev().take_while(|_| (self.go_on)()) {
            let placement = placement_of_list(&level.reading, &level.summary, are_volumes_equal);
            members
                .insert(0, self.member(level, placement, &mesh, samples, length, &mut coverage)?);
        }
        warnings.append(&mut coverage.warnings);
        let covered =
            coverage.covered.shares.iter().any(|&share| share < 1.0).then_some(coverage.covered);
        let mut note = format!(
            "For E1 to E6, every level is averaged onto a common mesh of {} cells. A level's k is its effective cell count along an axis.",
            mesh.size_label()
        );
        if let Some(Covered { shares, .. }) = &covered {
            let percent = 100.0 * shares.iter().sum::<f64>() / shares.len() as f64;
            let percent = significant(percent, 4);
            note += &format!(" E1 to E6 are over the {percent}% of its box that all levels cover.");
        }
        let axes = axes.into_iter().zip(domain.into_iter().map(Geometry::spanning)).collect();
        notes.push(note);
        Ok(Members { members, axes, covered, notes, warnings })
    }

    fn level(&self, file: File, domain: &[[f64; 2]]) -> Result<Averaged, String> {
        let path = file.path.clone();
        let reading = file.reading.clone();
        let (given_k, value) = (file.k, file.value);
        let (understanding, summary, spool) = match file.reading.cells.clone() {
            Some(summary) => {
                (account::understanding(&file, &[], self.options), summary, file.spool)
            }
            None => self.as_list(file, domain)?,
        };
        Ok(Averaged { path, reading, understanding, summary, spool, k: 0.0, given_k, value })
    }

    /// Of a tensor mesh among the others.
    fn as_list(
        &self,
        file: File,
        domain: &[[f64; 2]],
    ) -> Result<(Vec<String>, CellSummary, Spool), String> {
        let path = file.path.clone();
        let samples = file.samples.len();
        if file.reading.dims() != domain.len() {
            let dims = domain.len();
            return Err(located(
                &path,
                &format!("it differs in dimension from the {dims}D levels"),
            ));
        }
        let options =
            Options { domain: Some(domain.into()), reference: None, ..self.options.clone() };
        let member = tensor_levels::members(self.folder, vec![file], &options)
            .map_err(|cause| format!("{cause}. Here the other levels give the domain"))?
            .members
            .remove(0);
        if !member.placement.open_axes.is_empty() {
            return Err(located(
                &path,
                "it is square, and nothing states the order of its axes; give --axis-order",
            ));
        }
        let mesh = &member.mesh;
        let nodes: Option<Vec<&[f64]>> =
            member.placement.points.iter().map(Option::as_deref).collect();
        let nodes = nodes.filter(|_| member.placement.values != ValueKind::Averages);
        let edges: Vec<&[f64]> = (0..mesh.dims()).map(|axis| mesh.edges(axis)).collect();
        let variable =
            Variable { is_on_points: nodes.is_some(), values: vec![0.0; mesh.cell_count()] };
        let variables = vec![variable; options.variable_count()];
        let cells = nodes.map_or_else(
            || CellMesh::between_edges(&edges),
            |nodes| CellMesh::between_nodes(&nodes),
        );
        let mut data = CellData { mesh: cells, variables };
        let mut copy = || {
            let mut spool = Spool::new(self.scratch)?;
            for first in (0..samples).map(|sample| sample * options.variable_count()) {
                for (number, variable) in data.variables.iter_mut().enumerate() {
                    for (row, values) in variable.values.chunks_mut(mesh.cells(0)).enumerate() {
                        member.read_row(first + number, row, values)?;
                    }
                }
                spool.append(&[], Some(&data))?;
            }
            Ok(spool)
        };
        let spool = copy().map_err(|error| not_kept(&path, error))?;
        let summary = summary::of(&data).map_err(|cause| located(&path, &cause))?;
        Ok((member.understanding, summary, spool))
    }

    fn member(
        &self,
        level: Averaged,
        placement: Placement,
        mesh: &Mesh,
        samples: usize,
        length: f64,
        coverage: &mut Coverage,
    ) -> Result<Member, String> {
        let Averaged { path, summary, k, .. } = &level;
        let unkept = |error| not_kept(path, error);
        let averages = Spool::new(self.scratch).map_err(unkept)?;
        let mut has_point_data = false;
        for sample in 0..samples {
            let mut data = level.spool.cells(sample).map_err(unkept)?;
            has_point_data |= data.has_point_data();
            snap(&mut data, summary, mesh);
            let keep = |mut slab: Slab| {
                for (variable, values) in std::mem::take(&mut slab.fields).iter().enumerate() {
                    let first = (sample * data.variables.len() + variable) * mesh.cell_count();
                    averages.write(first + slab.first_cell, values).map_err(unkept)?;
                }
                Ok(slab)
            };
            let slabs = average(&data, mesh, keep).map_err(|cause| located(path, &cause))?;
            coverage.add(slabs, path, summary)?;
        }
        Ok(Member {
            origin: account::within(self.folder, path),
            mesh: mesh.clone(),
            k: rounded(*k),
            given_k: level.given_k,
            value: level.value,
            time: level.reading.time,
            spool: averages,
            stored: [0, 1, 2].map(|axis| [mesh.cells(axis), 0]),
            own_cells: Some(OwnCells {
                count: summary.count,
                k: *k,
                width: length / k,
                has_point_data,
                spool: level.spool,
            }),
            placement,
            format: level.reading.format,
            understanding: level.understanding,
        })
    }
}

/// Zones may have any outline, but then on every level.
fn note_of_gaps(files: &[File]) -> Result<Option<String>, String> {
    let Some(gapped) = files.iter().find(|file| file.reading.has_gap) else { return Ok(None) };
    match files.iter().find(|file| file.reading.cells.is_none()) {
        Some(whole) => Err(format!(
            "{}: a piece is missing: its blocks leave a gap, and {} has none",
            gapped.path.display(),
            whole.path.display()
        )),
        None => Ok(Some(
            "The blocks do not fill their box, and the gap is no part of the domain.".into(),
        )),
    }
}

/// The files' axes, and along each the ends of all lists of cells together.
fn domain(files: &[File], options: &Options) -> Result<(Vec<usize>, Vec<[f64; 2]>), String> {
    let lists: Vec<(&File, &CellSummary)> =
        files.iter().filter_map(|file| Some((file, file.reading.cells.as_ref()?))).collect();
    let first = lists[0].0;
    let axes = first.reading.present_axes();
    if let Some((other, _)) = lists.iter().find(|(file, _)| file.reading.present_axes() != axes) {
        let [a, b] = [first, other].map(|file| {
            let names: String =
                file.reading.present_axes().iter().map(|&axis| AXIS_NAMES[axis]).collect();
            format!("{} ({names})", file.path.display())
        });
        return Err(format!("{a} and {b} differ in their axes; choose the levels with --pattern"));
    }
    let along = |place: usize| {
        let low = lists.iter().map(|(_, own)| own.bounds.low[place]).fold(f64::INFINITY, f64::min);
        let high =
            lists.iter().map(|(_, own)| own.bounds.high[place]).fold(f64::NEG_INFINITY, f64::max);
        // Only boxes on a lattice are moved with the ends.
        let are_boxes = lists.iter().all(|(_, own)| own.lattice.is_some());
        if are_boxes { without_rounding_error([low, high]) } else { [low, high] }
    };
    let domain: Vec<[f64; 2]> = (0..axes.len()).map(along).collect();
    let agrees = |(given, own): (&[f64; 2], &[f64; 2])| {
        (0..2).all(|end| (given[end] - own[end]).abs() <= SAME_END * (own[1] - own[0]))
    };
    if let Some(given) = &options.domain
        && (given.len() != domain.len() || !given.iter().zip(&domain).all(agrees))
    {
        return Err(format!(
            "--domain is not the box of the cells in {}, which state their own coordinates; leave it out, and confine the norms with --region",
            first.path.display()
        ));
    }
    Ok((axes, domain))
}

/// Sets each level's k, and returns the length of the axis that it counts along. On lattices that is
/// the count of the finest cells that would fill the axis, and else that of cubes of the mean volume.
/// If some direction is not refined, it is the root of the cell count over the others.
fn put_in_order(
    levels: &mut [Averaged],
    domain: &[[f64; 2]],
    options: &Options,
) -> Result<f64, String> {
    let length = |axis: usize| domain[axis][1] - domain[axis][0];
    let unnamed = levels.len() - usize::from(options.reference.is_some());
    let of_lattices = |axis: usize| {
        let count = |level: &Averaged| Some(level.summary.lattice.as_ref()?[axis] as f64);
        let ks: Vec<f64> = levels.iter().map(count).collect::<Option<_>>()?;
        (1..unnamed).all(|level| !ks[..level].contains(&ks[level])).then_some((axis, ks))
    };
    let whole = |k: f64| if (k / k.round() - 1.0).abs() < 1e-6 { k.round() } else { k };
    // Coarse cells miss a part of a curved domain, which makes them no finer.
    let volume = levels
        .iter()
        .map(|own| &own.summary)
        .max_by_key(|own| own.count)
        .map_or(1.0, |own| own.volume);
    let of_volume = |Averaged { summary: own, .. }: &Averaged| {
        whole(length(0) * (own.count as f64 / volume).powf(1.0 / own.dims as f64))
    };
    let given: Option<Vec<f64>> = levels.iter().map(|level| level.given_k).collect();
    let found = given.map(|ks| (0, ks)).or_else(|| (0..domain.len()).find_map(of_lattices));
    let (axis, ks) = match found {
        Some(found) => found,
        None => match directions(levels)? {
            count if count < domain.len() => (
                0,
                levels
                    .iter()
                    .map(|own| whole((own.summary.count as f64).powf(1.0 / count as f64)))
                    .collect(),
            ),
            _ => (0, levels.iter().map(of_volume).collect()),
        },
    };
    for (level, k) in levels.iter_mut().zip(ks) {
        level.k = k;
    }
    if levels[0].value.is_some() {
        return Ok(length(axis));
    }
    levels[..unnamed].sort_by(|a, b| a.k.total_cmp(&b.k));
    for (index, [coarse, fine]) in levels.array_windows().enumerate() {
        let [a, b] =
            [coarse, fine].map(|own| format!("{} (k = {})", own.path.display(), rounded(own.k)));
        if rounded(coarse.k) > rounded(fine.k) {
            return Err(format!("{a} and {b}: the reference is coarser than this level"));
        } else if rounded(coarse.k) == rounded(fine.k) && index + 1 < unnamed {
            return Err(format!(
                "{a} and {b} have the same size; keep one file for each mesh, choose with --pattern, or name one as --reference. For samples, give --ensemble"
            ));
        }
    }
    Ok(length(axis))
}

/// Those that are refined from the coarsest level to the finest.
fn directions(levels: &[Averaged]) -> Result<usize, String> {
    let mut sorted: Vec<&Averaged> = levels.iter().collect();
    sorted.sort_by_key(|own| own.summary.count);
    let cells = |own: &Averaged| own.spool.cells(0).map_err(|error| not_kept(&own.path, error));
    Ok(refined_directions(&cells(sorted[0])?, &cells(sorted[sorted.len() - 1])?))
}

/// Moves the corners of boxes onto their lattice, from which single precision has moved them.
fn snap(data: &mut CellData, summary: &CellSummary, common: &Mesh) {
    for (axis, &count) in summary.lattice.iter().flatten().enumerate() {
        let [low, high] = common.extent(axis);
        let width = (high - low) / count as f64;
        let snapped = |point: &Point| low + ((point[axis] - low) / width).round() * width;
        let points = &mut data.mesh.points;
        if points.iter().all(|point| (snapped(point) - point[axis]).abs() < 0.05 * width) {
            for point in points {
                point[axis] = snapped(point);
            }
        }
    }
}

/// What the levels cover of each common cell. The first that is added is the finest.
#[derive(Default)]
struct Coverage {
    finest: PathBuf,
    of_finest: Vec<f64>,
    covered: Covered,
    warnings: Vec<String>,
}

impl Coverage {
    fn add(&mut self, slabs: Vec<Slab>, path: &Path, summary: &CellSummary) -> Result<(), String> {
        let shares = || slabs.iter().flat_map(|slab| slab.shares.iter().copied());
        if self.of_finest.is_empty() {
            self.finest = path.into();
            self.of_finest = shares().collect();
            let centroids = slabs.iter().flat_map(|slab| slab.centroids.iter().copied()).collect();
            self.covered = Covered { shares: self.of_finest.clone(), centroids };
            return Ok(());
        }
        let mut difference = 0.0;
        for ((own, finest), least) in shares().zip(&self.of_finest).zip(&mut self.covered.shares) {
            difference += (own - finest).abs();
            *least = least.min(own);
        }
        let difference = difference / self.of_finest.iter().sum::<f64>();
        // Polygons miss O(h²) of a curved domain, and a staircase misses O(h).
        let h = (summary.count as f64).powf(-1.0 / summary.dims as f64);
        let fact = format!(
            "{} and {} do not cover the same domain: they differ by {}% of it",
            path.display(),
            self.finest.display(),
            significant(100.0 * difference, 2)
        );
        if difference.is_nan() || difference > (3.0 * h).min(0.25) {
            return Err(format!(
                "{fact}. Look for a missing piece, or choose the levels with --pattern"
            ));
        }
        let warning = format!("{fact}. The norms leave that part out.");
        if difference > (10.0 * h * h).clamp(1e-5, 0.05).max(2.0 * h * h)
            && !self.warnings.contains(&warning)
        {
            self.warnings.push(warning);
        }
        Ok(())
    }
}
