//! What a level's numbers are: cell averages, point values, or a finite element function.

use kconv_core::mesh::Mesh;
use kconv_settings::placement::ValueKind;
use kconv_store::Result;
use kconv_store::records::RunRecord;
use kconv_unstructured::{CellData, CellMesh, Variable};

use crate::projection::Target;
use crate::state::State;
use crate::weights::Along;

#[derive(Clone)]
pub struct Numbers {
    /// In a list of cells only `Points` counts: else each variable's own place decides.
    pub kind: ValueKind,
    /// Along each axis of a tensor mesh, unless they are averages.
    pub points: Vec<Vec<f64>>,
}

impl Numbers {
    pub const AVERAGES: Self = Self { kind: ValueKind::Averages, points: Vec::new() };

    /// `given` is what the user says of another solver's numbers.
    pub fn of(run: &RunRecord, given: Option<ValueKind>) -> Result<Self, &'static str> {
        const NEEDS_NODES: &str = "`elements` need values at the nodes, with one at each end";
        let Some(placement) = &run.placement else { return Ok(Self::AVERAGES) };
        let kind = given.unwrap_or(placement.values);
        let mesh = &run.mesh;
        if let Some(own) = run.own_cells {
            let fits = kind != ValueKind::Elements || own.has_point_data;
            return fits.then_some(Self { kind, points: Vec::new() }).ok_or(NEEDS_NODES);
        } else if kind == ValueKind::Averages {
            return Ok(Self::AVERAGES);
        }
        let along = |axis: usize| {
            let points = placement.points.get(axis)?.clone().unwrap_or_else(|| centres(mesh, axis));
            (points.len() == mesh.cells(axis) && points.is_sorted_by(|a, b| a < b))
                .then_some(points)
        };
        let points =
            (0..mesh.dims()).map(along).collect::<Option<_>>().ok_or("its points are damaged")?;
        let numbers = Self { kind, points };
        let has_ends = (0..mesh.dims()).all(|axis| numbers.ends(mesh, axis) == [true; 2]);
        (kind == ValueKind::Points || has_ends).then_some(numbers).ok_or(NEEDS_NODES)
    }

    /// Whether a point lies at the low end, and at the high one.
    fn ends(&self, mesh: &Mesh, axis: usize) -> [bool; 2] {
        let last = mesh.cells(axis) - 1;
        let is_at = |cell: usize, end: f64| {
            (self.points[axis][cell] - end).abs() < 0.01 * mesh.width(axis, cell)
        };
        let [low, high] = mesh.extent(axis);
        [is_at(0, low), is_at(last, high)]
    }

    pub(crate) fn along<'a>(&'a self, mesh: &'a Mesh, axis: usize) -> Along<'a> {
        match self.points.get(axis) {
            Some(points) => Along::Points(points),
            None if axis < mesh.dims() => Along::Cells(mesh.edges(axis)),
            None => Along::Points(&[0.0]),
        }
    }

    /// Between nodes at both ends there is one less than there are numbers.
    pub fn intervals(&self, mesh: &Mesh, axis: usize) -> usize {
        let has_ends = axis < self.points.len() && self.ends(mesh, axis) == [true; 2];
        mesh.cells(axis) - usize::from(has_ends)
    }

    /// Nodes at one end alone.
    pub fn is_periodic(&self, mesh: &Mesh, axis: usize) -> bool {
        axis < self.points.len() && matches!(self.ends(mesh, axis), [low, high] if low != high)
    }

    /// The length that each number stands for. At nodes that is the trapezoidal rule.
    pub fn widths(&self, mesh: &Mesh, axis: usize) -> Vec<f64> {
        if !self.is_periodic(mesh, axis) {
            return mesh.widths(axis);
        }
        let [low, high] = mesh.extent(axis);
        vec![(high - low) / mesh.cells(axis) as f64; mesh.cells(axis)]
    }

    /// Of the points, or of the cells' centres.
    pub fn places(&self, mesh: &Mesh, axis: usize) -> Vec<f64> {
        match self.along(mesh, axis) {
            Along::Points(points) => points.into(),
            Along::Cells(_) => centres(mesh, axis),
        }
    }

    /// The stored variables of a tensor mesh, as a list of cells.
    pub fn listed(&self, state: &State) -> Result<CellData> {
        let mesh = state.mesh();
        let is_on_points = !self.points.is_empty();
        let cells = if is_on_points {
            CellMesh::between_nodes(&Vec::from_iter(self.points.iter().map(Vec::as_slice)))
        } else {
            CellMesh::between_edges(&Vec::from_iter((0..mesh.dims()).map(|axis| mesh.edges(axis))))
        };
        let variable =
            |own| Ok(Variable { is_on_points, values: Target::of(mesh).sample(state, own)? });
        Ok(CellData {
            mesh: cells,
            variables: (0..state.stored_variables).map(variable).collect::<Result<_>>()?,
        })
    }
}

fn centres(mesh: &Mesh, axis: usize) -> Vec<f64> {
    (0..mesh.cells(axis)).map(|cell| mesh.centre(axis, cell)).collect()
}
