//! Lines and planes through the domain.

use kconv_analysis::fields::{Field, Part};
use kconv_analysis::projection::{Target, intervals};
use kconv_analysis::sequence::{Moment, Sequence};
use kconv_core::mesh::{AXIS_NAMES, Mesh, uniform_edges};
use kconv_plot::{Label, extent};
use kconv_settings::paper::{Dimension, FigureSpec, Kind, Statistic};
use kconv_store::Result;

use super::items::Item;
use super::layout::Layout;

/// Where a default slice is tried, as shares of the domain: the centre, and then off any symmetry.
const PLACES: [[f64; 3]; 4] = [[0.5; 3], [0.41, 0.43, 0.44], [0.3, 0.27, 0.33], [0.12, 0.14, 0.11]];
/// A default slice shows at least this share of the range that the best one would.
const TELLING: f64 = 0.3;
/// Along each axis, of a plane that is only tried.
const TRIAL_PIXELS: usize = 256;

/// A line along one axis, or a plane spanned by two.
#[derive(Clone)]
pub struct Slice {
    pub axes: Vec<usize>,
    /// It goes through this point, and else through that at these shares of the domain.
    point: Option<Vec<f64>>,
    shares: [f64; 3],
}

/// One for each field of a figure, so that all its panels and curves lie in one place.
pub struct Slices<'a>(Vec<(&'a str, Slice)>);

impl<'a> Slices<'a> {
    /// Fields that share a panel share their slice too.
    pub fn of(spec: &FigureSpec, layout: &Layout<'a>) -> Result<Self> {
        let mut slices: Vec<(&str, Slice)> = Vec::new();
        for field in layout.grid.panels().flatten().filter_map(Item::field) {
            if slices.iter().all(|own| own.0 != field.name) {
                let shared =
                    slices.first().filter(|_| layout.curves.contains(&Dimension::Variable));
                let slice =
                    shared.map_or_else(|| Slice::showing(spec, field), |own| Ok(own.1.clone()))?;
                slices.push((field.name, slice));
            }
        }
        Ok(Self(slices))
    }

    pub fn of_item(&self, item: &Item<'a>) -> (&Slice, Field<'a>) {
        let field = item.field().expect("only fields are sliced");
        (&self.0.iter().find(|own| own.0 == field.name).unwrap_or(&self.0[0]).1, field)
    }
}

impl Slice {
    /// What the figure and the settings leave open is chosen so that the field varies, on the finest level.
    fn showing(spec: &FigureSpec, field: Field) -> Result<Self> {
        let sequence = &field.results.sequence;
        let plots = &sequence.record.plots;
        let dims = sequence.mesh().dims();
        let choices: Vec<Vec<usize>> = match (spec.kind, plots.cut_along) {
            _ if !spec.along.is_empty() => vec![spec.along.clone()],
            (Kind::Map, _) => vec![vec![0, 1]],
            (_, Some(axis)) => vec![vec![axis]],
            (_, None) => (0..dims).map(|axis| vec![axis]).collect(),
        };
        let point = spec.at.clone().or(plots.cut_through.clone());
        let places =
            &PLACES[..if point.is_some() || choices[0].len() == dims { 1 } else { PLACES.len() }];
        let at = |&shares: &[f64; 3]| {
            Vec::from_iter(choices.iter().map(|axes| Self {
                axes: axes.clone(),
                point: point.clone(),
                shares,
            }))
        };
        let mut slices: Vec<Self> = places.iter().flat_map(at).collect();
        if slices.len() == 1 {
            return Ok(slices.swap_remove(0));
        }
        let part = Part {
            statistic: Statistic::Level,
            member: sequence.finest(),
            moment: Moment::Final,
            sample: 0,
            weight: 0,
        };
        let range = |slice: &Self| {
            let target =
                slice.pixels(sequence, &sequence.members[part.member].run.mesh, [TRIAL_PIXELS; 2]);
            Ok(extent(field.sample(&target, part)?).map_or(0.0, |[low, high]| high - low))
        };
        let ranges: Vec<f64> = slices.iter().map(range).collect::<Result<_>>()?;
        let widest = ranges.iter().copied().fold(0.0, f64::max);
        let is_telling = |&range: &f64| range >= TELLING * widest || widest <= field.noise;
        Ok(slices.swap_remove(ranges.iter().position(is_telling).unwrap_or(0)))
    }

    fn position(&self, sequence: &Sequence, axis: usize) -> f64 {
        let [low, high] = sequence.mesh().extent(axis);
        let given = self.point.as_ref().and_then(|point| point.get(axis).copied());
        given.unwrap_or((1.0 - self.shares[axis]) * low + self.shares[axis] * high)
    }

    /// Adds where it lies along the other axes, as in "ρ at z = 0.5".
    pub fn located(&self, sequence: &Sequence, title: Label) -> Label {
        let others = (0..sequence.mesh().dims()).filter(|axis| !self.axes.contains(axis));
        let coordinate = |axis| {
            // The box around a curved domain has its centre only nearly at a round number.
            let [low, high] = sequence.mesh().extent(axis);
            let unit = 10f64.powf((high - low).log10().floor() - 4.0);
            let position = (self.position(sequence, axis) / unit).round() * unit;
            Label::symbol(AXIS_NAMES[axis]).and(" = ").then(Label::number(position))
        };
        let place = Label::listed(others.map(coordinate));
        if place.is_empty() { title } else { title.and(" at ").then(place) }
    }

    /// `along` gives the intervals on its own axes. Across it they are so thin that they
    /// pick one cell, or the two that meet there.
    fn target(&self, sequence: &Sequence, along: impl Fn(usize) -> Vec<[f64; 2]>) -> Target {
        let mesh = sequence.mesh();
        let thin = |axis| {
            let centre = self.position(sequence, axis);
            let [low, high] = mesh.extent(axis);
            vec![[centre - 1e-9 * (high - low), centre + 1e-9 * (high - low)]]
        };
        Target(
            (0..mesh.dims())
                .map(|axis| if self.axes.contains(&axis) { along(axis) } else { thin(axis) })
                .collect(),
        )
    }

    /// The cells of `mesh` on a line. On a plane, at most so many equal pixels: its cells if they will do.
    fn pixels(&self, sequence: &Sequence, mesh: &Mesh, most: [usize; 2]) -> Target {
        self.target(sequence, |axis| {
            let [across, _] = self.axes[..] else { return intervals(mesh.edges(axis)) };
            let most = most[usize::from(axis != across)];
            let count = if mesh.is_uniform(axis) { most.min(mesh.cells(axis)) } else { most };
            intervals(&uniform_edges(mesh.extent(axis), count))
        })
    }

    /// The values, and where they are taken. A statistic of averages over pixels would differ from the one that
    /// the tables measure, so that of a head is taken in the cell under each pixel.
    pub fn sample(&self, field: Field, part: Part, most: [usize; 2]) -> Result<(Target, Vec<f64>)> {
        let sequence = &field.results.sequence;
        let mesh = field.mesh(part).unwrap_or(sequence.mesh());
        let mut target = self.pixels(sequence, mesh, most);
        if field.is_of_head(part.statistic) {
            target = self.target(sequence, |axis| {
                let cells = intervals(mesh.edges(axis));
                target.0[axis]
                    .iter()
                    .map(|[low, high]| cells[mesh.cell_at(axis, 0.5 * (low + high))])
                    .collect()
            });
        }
        let values = field.sample(&target, part)?;
        Ok((target, values))
    }
}
