//! Where the values lie along one axis. One file's coordinates may be centres, nodes or ghost cells;
//! only the right reading gives all the files the same domain.

use kconv_core::mesh::AXIS_NAMES;
use kconv_settings::placement::{Placement, ValueKind};
use kconv_text::{counted, significant};

use super::edges::{Cells, even_edges, even_nodes};
use super::gather::File;
use crate::interpret::spacing::steps_by_one;
use crate::options::{Centring, Options};
use crate::precision::volume_rounding;
use crate::reading::{CellSummary, Positions, Reading};

const MOST_GHOST_CELLS: usize = 6;

pub struct Geometry {
    pub centring: Centring,
    /// At each end, beyond those that `--ghost` has taken off.
    pub ghost: usize,
    pub extent: [f64; 2],
    /// Whether the extent is 0 to 1 for want of any other.
    pub is_assumed: bool,
    pub has_positions: bool,
    /// For each file.
    pub edges: Vec<Vec<f64>>,
    /// For each file: where its values lie, unless at the centres between those edges.
    pub points: Vec<Option<Vec<f64>>>,
}

/// Of one of the files, with the geometry of each axis.
pub fn placement(
    file: &File,
    index: usize,
    axes: &[(usize, Geometry)],
    options: &Options,
) -> Placement {
    let is_at_nodes = |(_, own): &(usize, Geometry)| {
        own.centring != Centring::Cells && own.points[index].is_some()
    };
    let values = match axes.iter().any(is_at_nodes) {
        false => ValueKind::Averages,
        true if file.reading.was_listed => ValueKind::Elements,
        true => ValueKind::Points,
    };
    let extents = axes
        .iter()
        .filter(|(_, own)| own.has_positions && options.domain.is_none())
        .map(|(_, own)| own.extent);
    let rounded_extents = extents.filter(|&extent| round_ends(extent) != extent);
    Placement {
        values,
        points: axes.iter().map(|(_, own)| own.points[index].clone()).collect(),
        open_axes: (0..axes.len())
            .filter(|&place| file.reading.axes[axes[place].0].may_be_exchanged)
            .collect(),
        roundings: file.reading.roundings.clone(),
        volume_rounding: volume_rounding(file.reading.coordinate_rounding, rounded_extents),
        is_assumed: options.centring.is_none() && axes.iter().all(|(_, own)| !own.has_positions),
    }
}

struct Axis<'a> {
    files: &'a [File],
    axis: usize,
    domain: Option<[f64; 2]>,
    /// Points that step by 1 on every mesh are indices, and say nothing of the domain.
    has_indices: bool,
}

impl Geometry {
    pub fn of(
        files: &[File],
        axis: usize,
        domain: Option<[f64; 2]>,
        options: &Options,
    ) -> Result<Self, String> {
        let own = || files.iter().map(|file| &file.reading.axes[axis]);
        let is_index = |positions: &Positions| match positions {
            Positions::Points(values) | Positions::Edges(values) => steps_by_one(values),
            Positions::Unknown => false,
        };
        let is_refined = own().any(|own| own.count != files[0].reading.axes[axis].count);
        let has_indices =
            (is_refined || domain.is_some()) && own().all(|own| is_index(&own.positions));
        let given = Axis { files, axis, domain, has_indices };
        let has_points =
            !has_indices && own().any(|own| matches!(own.positions, Positions::Points(_)));

        let mut centrings =
            [Centring::Cells, Centring::Nodes, Centring::PeriodicNodes, Centring::UpperNodes];
        if files.iter().any(|file| file.reading.is_on_nodes) && (has_points || has_indices) {
            centrings.swap(0, 1);
        }
        let centrings = options
            .centring
            .map_or(&centrings[..if has_points { 4 } else { 1 }], |_| options.centring.as_slice());
        let may_strip = options.ghost.is_empty()
            && !has_indices
            && own().all(|own| own.positions != Positions::Unknown);
        let ghosts = 0..=if may_strip { MOST_GHOST_CELLS } else { 0 };
        let mut attempts = ghosts
            .flat_map(|ghost| centrings.iter().map(move |&centring| (ghost, centring)))
            .map(|(ghost, centring)| given.attempt(centring, ghost));
        let plainest = attempts.next().unwrap_or(Err(String::new()));
        // A later reading must fit clearly better.
        let better = |best: Result<(f64, Self), String>, next: (f64, Self)| match best {
            Ok(best) if best.0 <= 4.0 * next.0 + 1e-9 => Ok(best),
            _ => Ok(next),
        };
        attempts.flatten().fold(plainest, better).map(|(_, geometry)| geometry)
    }

    /// Of an axis along which the files have no lines of cells.
    pub fn spanning(extent: [f64; 2]) -> Self {
        let centring = Centring::Cells;
        Self {
            centring,
            ghost: 0,
            extent,
            is_assumed: false,
            has_positions: true,
            edges: Vec::new(),
            points: Vec::new(),
        }
    }

    /// What a reader must be told.
    pub fn note(&self, name: &str) -> Option<String> {
        let centring = match self.centring {
            Centring::Cells => None,
            Centring::Nodes => Some("the values are at nodes, with one at each end".to_string()),
            Centring::PeriodicNodes => Some("the values are at nodes, without the high end".into()),
            Centring::UpperNodes => Some("the values are at nodes, without the low end".into()),
        };
        let ghost = (self.ghost > 0)
            .then(|| format!("{} at each end left out", counted(self.ghost as u64, "ghost cell")));
        let parts: Vec<String> = centring.into_iter().chain(ghost).collect();
        (!parts.is_empty()).then(|| format!("Along {name}, {}.", parts.join("; ")))
    }
}

impl Axis<'_> {
    /// The geometry under one reading, with the largest gap between a file's ends and the domain's.
    fn attempt(&self, centring: Centring, ghost: usize) -> Result<(f64, Geometry), String> {
        let name = AXIS_NAMES[self.axis];
        let mut all = Vec::new();
        for file in self.files {
            let own = &file.reading.axes[self.axis];
            if own.count < 2 * ghost + if centring == Centring::Cells && ghost == 0 { 1 } else { 2 }
            {
                return Err(format!("{}: it has too few values along {name}", file.path.display()));
            }
            let inner = |values: &[f64]| values[ghost..values.len() - ghost].to_vec();
            let cells = match &own.positions {
                Positions::Points(points) if !self.has_indices => {
                    Some(Cells::around(&inner(points), centring, self.domain, name))
                }
                Positions::Edges(edges) if !self.has_indices => {
                    Some(Ok(Cells::between(&inner(edges))))
                }
                _ => None,
            };
            let own_centring = if matches!(own.positions, Positions::Edges(_)) {
                Centring::Cells
            } else {
                centring
            };
            all.push((
                cells.transpose().map_err(|cause| format!("{}: {cause}", file.path.display()))?,
                own.count - 2 * ghost,
                own_centring,
            ));
        }
        let mut from_finest = all.iter().zip(self.files).rev();
        let finest =
            from_finest.find_map(|((cells, ..), file)| Some((cells.as_ref()?.extent(), file)));
        let known = self.domain.or(finest.map(|(extent, _)| without_rounding_error(extent)));
        let extent @ [low, high] = known.unwrap_or([0.0, 1.0]);
        let mut misfit = 0.0_f64;
        let mut edges = Vec::new();
        let mut points = Vec::new();
        for ((cells, count, centring), file) in all.into_iter().zip(self.files) {
            let own = cells.as_ref().map_or(extent, Cells::extent);
            let gap = (own[0] - low).abs().max((own[1] - high).abs()) / (high - low);
            if gap.is_nan() || gap > (0.2 / count as f64).min(1e-3) {
                let [a, b, c, d] = [own[0], own[1], low, high].map(|end| significant(end, 6));
                let other = match finest {
                    Some((_, file)) if self.domain.is_none() => file.path.display().to_string(),
                    _ => "--domain".into(),
                };
                return Err(format!(
                    "{}: its cells cover {name} from {a} to {b}, but {other} has {c} to {d}, and neither nodes nor ghost cells explain that. See --domain, --centring and --ghost",
                    file.path.display()
                ));
            }
            misfit = misfit.max(gap);
            points.push(match (&cells, &file.reading.axes[self.axis].positions) {
                (Some(Cells::Uneven(_)), Positions::Points(own)) => {
                    Some(own[ghost..][..count].to_vec())
                }
                _ => even_nodes(count, centring, extent),
            });
            edges.push(match cells {
                Some(Cells::Uneven(own)) => [&[low], &own[1..count], &[high]].concat(),
                Some(Cells::Even(_)) | None => even_edges(count, centring, extent),
            });
        }
        Ok((
            misfit,
            Geometry {
                centring,
                ghost,
                extent,
                is_assumed: known.is_none(),
                has_positions: finest.is_some(),
                edges,
                points,
            },
        ))
    }
}

/// To three digits of the width.
fn round_ends(extent: [f64; 2]) -> [f64; 2] {
    let scale = 10.0_f64.powf(2.0 - (extent[1] - extent[0]).log10().floor());
    extent.map(|end| (end * scale).round() / scale + 0.0)
}

/// Coordinates in single precision put an end at -2e-9 that is meant to be 0.
pub fn without_rounding_error(extent: [f64; 2]) -> [f64; 2] {
    let round = round_ends(extent);
    let is_near = |end: usize| (extent[end] - round[end]).abs() < 1e-6 * (extent[1] - extent[0]);
    [0, 1].map(|end| if is_near(end) { round[end] } else { extent[end] })
}

/// Of a list of cells. Short coordinates are exact if every level has the same volume, and so are round ends of boxes.
pub fn placement_of_list(
    reading: &Reading,
    summary: &CellSummary,
    are_volumes_equal: bool,
) -> Placement {
    let coordinates = reading.coordinate_rounding;
    let extents = (0..summary.dims)
        .map(|axis| without_rounding_error([summary.bounds.low[axis], summary.bounds.high[axis]]));
    let is_exact = |extent: [f64; 2]| {
        (coordinates.has_few_digits() && are_volumes_equal)
            || (summary.lattice.is_some() && round_ends(extent) == extent)
    };
    let of_box = volume_rounding(coordinates, extents.filter(|&extent| !is_exact(extent)));
    Placement {
        roundings: reading.roundings.clone(),
        volume_rounding: of_box * summary.bounds.volume(summary.dims) / summary.volume,
        ..Placement::default()
    }
}
