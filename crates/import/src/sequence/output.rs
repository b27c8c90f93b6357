//! The output of one run of a program, whose mesh and time are known beforehand.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use kconv_core::mesh::{AXIS_NAMES, Mesh};
use kconv_settings::placement::Placement;
use kconv_text::{product_label, quoted, significant};
use kconv_unstructured::CellData;

use super::gather::{File, Gathering, not_kept};
use super::geometry::{Geometry, placement, placement_of_list};
use super::member::Member;
use super::{account, checks, discover};
use crate::interpret::own_times::SAME_TIME;
use crate::names::listed;
use crate::options::{Centring, Options};
use crate::reading::CellSummary;
use crate::table::results;

pub struct Output<'a> {
    /// The run's own.
    pub folder: &'a Path,
    /// A file, a folder or a pattern within that.
    pub name: &'a str,
    /// A file that was last modified then is an input, which the program has not written.
    pub time_of_inputs: SystemTime,
    pub options: &'a Options,
    pub mesh: &'a Mesh,
}

pub struct Frame {
    pub values: FrameValues,
    pub warnings: Vec<String>,
}

pub enum FrameValues {
    Tensor(Box<Member>),
    Listed(Box<CellData>, Placement),
}

/// Of the domain's width: how far a list of cells may reach beyond it, and how far a polygon may stay within.
const BEYOND: f64 = 1e-3;
const WITHIN: f64 = 0.15;

fn is_at(file: &File, time: f64, tolerance: f64) -> bool {
    file.reading.time.is_some_and(|own| (own - time).abs() <= tolerance * time.abs())
}

impl Output<'_> {
    /// The frame that the options choose; or else that at `time`, or the last if there are no times.
    pub fn last_frame(&self, time: Option<f64>) -> Result<Frame, String> {
        let file = self.file(self.options)?;
        let is_chosen = self.options.frame.is_some() || self.options.time.is_some();
        if let Some(time) = self.options.time {
            return self.checked(file, time);
        }
        let Some(time) = time.filter(|&time| !is_chosen && !is_at(&file, time, SAME_TIME)) else {
            return self.frame(file, Vec::new());
        };
        match self.file(&Options { time: Some(time), ..self.options.clone() }) {
            Ok(timed) if timed.reading.time.is_some() => self.checked(timed, time),
            _ if file.reading.time.is_some() => self.checked(file, time),
            _ => self.frame(file, Vec::new()),
        }
    }

    pub fn frame_at(&self, time: f64) -> Result<Frame, String> {
        let file = self.file(&Options { time: Some(time), frame: None, ..self.options.clone() })?;
        self.checked(file, time)
    }

    /// The numbers of an output that is a small table.
    pub fn results(&self) -> Result<BTreeMap<String, f64>, String> {
        let paths = self.paths(self.options)?;
        let [path] = &paths[..] else {
            return Err(format!("the table {} must be one file", quoted(self.name)));
        };
        results::read(path)
            .map_err(|cause| format!("{}: {cause}", account::within(self.folder, path)))
    }

    fn checked(&self, file: File, time: f64) -> Result<Frame, String> {
        let mut warnings = Vec::new();
        let name = account::within(self.folder, &file.path);
        let wanted = significant(time, 8);
        let Some(own) = file.reading.time.map(|own| significant(own, 8)) else {
            return Err(format!("{name} states no time, and a frame at t = {wanted} is needed"));
        };
        if !is_at(&file, time, checks::NEAR_TIME) {
            return Err(format!(
                "a frame at t = {wanted} is needed, and the nearest, in {name}, is at t = {own}"
            ));
        } else if !is_at(&file, time, SAME_TIME) {
            warnings.push(format!(
                "the frame for t = {wanted} is at t = {own}, which adds to the error."
            ));
        }
        self.frame(file, warnings)
    }

    fn paths(&self, options: &Options) -> Result<Vec<PathBuf>, String> {
        let named = self.folder.join(self.name);
        let is_input = |path: &Path| {
            path.metadata()
                .and_then(|own| own.modified())
                .is_ok_and(|own| own == self.time_of_inputs)
        };
        let (folder, options) = if named.is_dir() {
            (&*named, options.clone())
        } else {
            (self.folder, Options { pattern: Some(self.name.into()), ..options.clone() })
        };
        let mut paths =
            if named.is_file() { vec![named.clone()] } else { discover::all_files(folder)? };
        paths.retain(|path| !is_input(path));
        if !named.is_file() {
            paths = discover::levels_among(paths, folder, &options, &mut Vec::new())?;
        }
        let members = discover::members_of(&paths);
        let inside = self.folder.canonicalize().map_err(|error| error.to_string())?;
        let leaves =
            |path: &&PathBuf| path.canonicalize().is_ok_and(|real| !real.starts_with(&inside));
        if let Some(path) = paths.iter().find(leaves) {
            return Err(format!(
                "the output {} is a link that leaves the run's folder",
                account::within(self.folder, path)
            ));
        } else if let Some(path) = members.iter().find(leaves) {
            return Err(format!("the output names {}, outside the run's folder", path.display()));
        } else if let Some(path) = members.iter().find(|path| is_input(path)) {
            let name = account::within(&inside, path);
            return Err(format!(
                "the output names {name}, an input that the program has not written"
            ));
        } else if paths.is_empty() {
            return Err(format!("the output {} is missing", quoted(self.name)));
        }
        Ok(paths)
    }

    fn file(&self, options: &Options) -> Result<File, String> {
        let folder = self.folder;
        let mut found = Gathering { is_one_run: true, ..Gathering::new(folder, options) };
        found.read_all(self.paths(options)?, folder, &|| true)?;
        let names = || listed(found.files.iter().map(|file| account::within(folder, &file.path)));
        match found.files.len() {
            0 => Err(format!("the output {} holds no field", quoted(self.name))),
            1 => Ok(found.files.remove(0)),
            _ => {
                Err(format!("the output {} matches several fields: {}", quoted(self.name), names()))
            }
        }
    }

    fn frame(&self, file: File, warnings: Vec<String>) -> Result<Frame, String> {
        let asked = self.mesh;
        let name = account::within(self.folder, &file.path);
        let other_mesh = |found: String| {
            format!(
                "{name} has {found} values, and the mesh that was asked for has {} cells",
                asked.size_label()
            )
        };
        if let Some(summary) = &file.reading.cells {
            self.check_box(summary).map_err(|cause| format!("{name}: {cause}"))?;
            let data = file.spool.cells(0).map_err(|error| not_kept(&file.path, error))?;
            return Ok(Frame {
                values: FrameValues::Listed(
                    Box::new(data),
                    placement_of_list(&file.reading, summary, true),
                ),
                warnings,
            });
        }
        let files = std::slice::from_ref(&file);
        let mut own_axes = checks::axes(files)?;
        if own_axes.len() != asked.dims() {
            own_axes = (0..3).filter(|&axis| file.reading.axes[axis].is_present).collect();
        }
        if own_axes.len() != asked.dims() {
            return Err(other_mesh(file.reading.size_label())
                + ". If an axis holds variables, name them in `read.variables`");
        }
        let mut axes = Vec::new();
        let mut stored = [[1, 0]; 3];
        let mut edges = Vec::new();
        for (place, &axis) in own_axes.iter().enumerate() {
            let mut geometry = Geometry::of(files, axis, Some(asked.extent(place)), self.options)?;
            let count = file.reading.axes[axis].count;
            let cells =
                count - 2 * geometry.ghost - usize::from(geometry.centring == Centring::Nodes);
            if cells != asked.cells(place) && !file.reading.was_listed {
                let sizes =
                    product_label(own_axes.iter().map(|&axis| file.reading.axes[axis].count));
                return Err(other_mesh(sizes)
                    + ". For nodes or ghost cells, give `read.centring` or `read.ghost`");
            }
            stored[place] = [count, geometry.ghost];
            // A study that grades its mesh asks for just that one.
            if file.reading.was_listed || (geometry.has_positions && asked.is_uniform(place)) {
                edges.push(geometry.edges[0].clone());
            } else {
                edges.push(
                    self.edges(place, &geometry).map_err(|cause| format!("{name}: {cause}"))?,
                );
                let nodes = asked.edges(place);
                geometry.points[0] = match geometry.centring {
                    Centring::Cells => None,
                    Centring::Nodes => Some(nodes.into()),
                    Centring::PeriodicNodes => Some(nodes[..cells].into()),
                    Centring::UpperNodes => Some(nodes[1..].into()),
                };
            }
            axes.push((axis, geometry));
        }
        let member = Member {
            placement: placement(&file, 0, &axes, self.options),
            origin: name,
            mesh: Mesh::new(edges)?,
            k: asked.cells(0),
            given_k: None,
            value: None,
            time: file.reading.time,
            understanding: account::understanding(&file, &axes, self.options),
            format: file.reading.format,
            spool: file.spool,
            stored,
            own_cells: None,
        };
        Ok(Frame { values: FrameValues::Tensor(Box::new(member)), warnings })
    }

    fn check_box(&self, CellSummary { dims, bounds, .. }: &CellSummary) -> Result<(), String> {
        if *dims != self.mesh.dims() {
            return Err(format!("its cells are {dims}D, and `domain` is {}D", self.mesh.dims()));
        }
        for axis in 0..*dims {
            let [low, high] = self.mesh.extent(axis);
            let gaps = [bounds.low[axis] - low, high - bounds.high[axis]];
            if !gaps.iter().all(|gap| (-BEYOND..=WITHIN).contains(&(gap / (high - low)))) {
                let [from, to] =
                    [bounds.low[axis], bounds.high[axis]].map(|end| significant(end, 6));
                return Err(format!(
                    "its cells reach along {} from {from} to {to}, and `domain` must be the box around them",
                    AXIS_NAMES[axis]
                ));
            }
        }
        Ok(())
    }

    /// Those that were asked for, or for values at nodes those of the cells around the nodes.
    fn edges(&self, axis: usize, geometry: &Geometry) -> Result<Vec<f64>, String> {
        let asked = self.mesh.edges(axis);
        let own = &geometry.edges[0];
        let halfway: Vec<f64> =
            (0..self.mesh.cells(axis)).map(|cell| self.mesh.centre(axis, cell)).collect();
        let inner = match geometry.centring {
            Centring::Cells => &asked[1..asked.len() - 1],
            Centring::Nodes => &halfway[..],
            Centring::PeriodicNodes => &halfway[..halfway.len() - 1],
            Centring::UpperNodes => &halfway[1..],
        };
        let edges = [&asked[..1], inner, &asked[asked.len() - 1..]].concat();
        let is_near = |(around, own): (&[f64], &f64)| {
            (own - around[1]).abs() <= 0.1 * (around[2] - around[0])
        };
        if geometry.has_positions && !edges.windows(3).zip(&own[1..]).all(is_near) {
            return Err(format!(
                "its coordinates along {} are not those of the mesh that was asked for",
                AXIS_NAMES[axis]
            ));
        }
        Ok(edges)
    }
}
