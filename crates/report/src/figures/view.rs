//! Lines and planes through the domain, and the stored fields on them.

use kconv_core::mesh::{AXIS_NAMES, Mesh, uniform_edges};
use kconv_plot::{
    Axis, ColourScale, FieldPlot, Label, LinePlot, Panel, Pen, Raster, Series, extent,
};
use kconv_settings::outputs::ColourMap;
use kconv_store::Result;

use super::field::Field;
use kconv_analysis::projection::{Target, intervals};
use kconv_analysis::sequence::{Member, Moment, Sequence};
use kconv_analysis::state::State;

/// Where a default view is tried, as shares of the domain: the centre, and then off any symmetry.
const PLACES: [[f64; 3]; 4] = [[0.5; 3], [0.41, 0.43, 0.44], [0.3, 0.27, 0.33], [0.12, 0.14, 0.11]];
/// A default view shows at least this share of the range that the best one would.
const TELLING: f64 = 0.3;

/// A line along one axis, or a plane spanned by two.
#[derive(Clone)]
pub struct View<'a> {
    pub sequence: &'a Sequence,
    pub axes: Vec<usize>,
    /// A point on it.
    through: Vec<f64>,
}

pub fn mesh_label(member: &Member) -> Label {
    Label::tex(&format!("$k$ = {}", member.entry.k))
}

/// "k = 64", or "reference".
pub fn member_label(sequence: &Sequence, index: usize) -> Label {
    match sequence.levels().get(index) {
        Some(level) => mesh_label(level),
        None => Label::text("reference"),
    }
}

/// Above a panel: "k = 64", or "reference, k = 128".
pub fn member_heading(sequence: &Sequence, index: usize) -> Label {
    let is_reference = index == sequence.levels().len();
    let role = Label::text(if is_reference { "reference, " } else { "" });
    role.then(mesh_label(&sequence.members[index]))
}

pub fn member_pen(sequence: &Sequence, index: usize) -> Pen {
    let count = sequence.levels().len();
    if index < count { Pen::Level { index, count } } else { Pen::Reference }
}

impl<'a> View<'a> {
    /// Through the point that the settings give, or else that at these shares of the domain.
    fn at(sequence: &'a Sequence, axes: &[usize], shares: [f64; 3]) -> Self {
        let position = |axis: usize| {
            let [low, high] = sequence.mesh().extent(axis);
            (1.0 - shares[axis]) * low + shares[axis] * high
        };
        Self::through(sequence, axes, &Vec::from_iter((0..sequence.mesh().dims()).map(position)))
    }

    pub fn new(sequence: &'a Sequence, axes: &[usize]) -> Self {
        Self::at(sequence, axes, PLACES[0])
    }

    /// Through the point that the settings give, or else through this one.
    pub fn through(sequence: &'a Sequence, axes: &[usize], point: &[f64]) -> Self {
        let chosen = sequence.record.plots.cut_through.clone();
        Self { sequence, axes: axes.to_vec(), through: chosen.unwrap_or_else(|| point.into()) }
    }

    /// The first view along one of these sets of axes on which the field varies, on the finest level.
    pub fn showing(sequence: &'a Sequence, choices: &[&[usize]], field: Field) -> Result<Self> {
        if choices[0].len() == sequence.mesh().dims() {
            return Ok(Self::new(sequence, choices[0]));
        }
        let states = sequence.states(Moment::Final)?;
        let finest = sequence.finest();
        let mut views = Vec::new();
        for (shares, axes) in
            PLACES.iter().flat_map(|shares| choices.iter().map(move |axes| (shares, axes)))
        {
            let view = Self::at(sequence, axes, *shares);
            let values = field.sample(&view.pixels(states[finest].mesh(), 3), &states, finest)?;
            views.push((extent(values).map_or(0.0, |[low, high]| high - low), view));
        }
        let widest = views.iter().map(|(range, _)| *range).fold(0.0, f64::max);
        let is_telling =
            |(range, _): &(f64, Self)| *range >= TELLING * widest || widest <= field.noise;
        Ok(views.swap_remove(views.iter().position(is_telling).unwrap_or(0)).1)
    }

    /// Such as "z = 0.5": where the view lies along the other axes.
    pub fn location(&self) -> Option<Label> {
        let others = (0..self.sequence.mesh().dims()).filter(|axis| !self.axes.contains(axis));
        let coordinate = |axis| {
            // The box around a curved domain has its centre only nearly at a round number.
            let [low, high] = self.sequence.mesh().extent(axis);
            let unit = 10f64.powf((high - low).log10().floor() - 4.0);
            let position = (self.through[axis] / unit).round() * unit;
            Label::tex(&format!("${}$ = ", AXIS_NAMES[axis])).then(Label::number(position))
        };
        others.map(coordinate).reduce(|all, next| all.then(Label::text(", ")).then(next))
    }

    /// `along` gives the intervals on the view's own axes. Across it they are so thin that they
    /// pick one cell, or the two that meet there.
    fn target(&self, along: impl Fn(usize) -> Vec<[f64; 2]>) -> Target {
        let mesh = self.sequence.mesh();
        let thin = |axis| {
            let centre = self.through[axis];
            let [low, high] = mesh.extent(axis);
            vec![[centre - 1e-9 * (high - low), centre + 1e-9 * (high - low)]]
        };
        Target(
            (0..mesh.dims())
                .map(|axis| if self.axes.contains(&axis) { along(axis) } else { thin(axis) })
                .collect(),
        )
    }

    fn extents(&self) -> [[f64; 2]; 2] {
        [0, 1].map(|index| self.sequence.mesh().extent(self.axes[index]))
    }

    /// The cells of `mesh` on a line. On a plane, equal pixels: its cells if they will do.
    pub fn pixels(&self, mesh: &Mesh, panels: usize) -> Target {
        self.target(|axis| {
            let most = match self.axes[..] {
                [across, _] => FieldPlot::resolution(
                    super::job::style(&self.sequence.record.plots),
                    panels,
                    self.extents(),
                )[usize::from(axis != across)],
                _ => return intervals(mesh.edges(axis)),
            };
            intervals(&uniform_edges(
                mesh.extent(axis),
                if mesh.is_uniform(axis) { most.min(mesh.cells(axis)) } else { most },
            ))
        })
    }

    /// The reference cell under each pixel. A statistic of averages over pixels would differ from
    /// the one that the tables measure.
    pub fn reference_cells(&self, panels: usize) -> Target {
        let mesh = self.sequence.mesh();
        let pixels = self.pixels(self.sequence.mesh(), panels);
        self.target(|axis| {
            let cells = intervals(mesh.edges(axis));
            pixels.0[axis]
                .iter()
                .map(|[low, high]| cells[mesh.cell_at(axis, 0.5 * (low + high))])
                .collect()
        })
    }

    pub fn raster(&self, target: &Target, values: Vec<f64>) -> Raster {
        Raster { width: target.cells(self.axes[0]), values }
    }

    pub fn curve(&self, target: &Target, values: Vec<f64>) -> Vec<[f64; 2]> {
        let centres = target.0[self.axes[0]].iter().map(|[low, high]| 0.5 * (low + high));
        centres.zip(values).map(|(centre, value)| [centre, value]).collect()
    }

    pub fn profile(&self, field: Field, states: &[State], member: usize) -> Result<Vec<[f64; 2]>> {
        let target = self.pixels(states[member].mesh(), 1);
        Ok(self.curve(&target, field.sample(&target, states, member)?))
    }

    /// One of `panels`.
    pub fn picture(
        &self,
        field: Field,
        states: &[State],
        member: usize,
        panels: usize,
    ) -> Result<Raster> {
        let target = self.pixels(states[member].mesh(), panels);
        Ok(self.raster(&target, field.sample(&target, states, member)?))
    }

    /// The range that the settings give a field, or one that draws mere noise as flat.
    fn fixed_range(&self, field: Option<Field>, [low, high]: [f64; 2]) -> Option<[f64; 2]> {
        let field = field?;
        let ranges = &self.sequence.record.plots.range;
        let chosen = ranges.iter().find(|(name, _)| name == field.name).map(|&(_, range)| range);
        if field.is_schlieren() {
            return chosen.or(Some([0.0, 1.0]));
        }
        let is_noise = field.noise > 0.0 && high.max(-low) <= field.noise;
        chosen.or(is_noise.then_some([-1e3 * field.noise, 1e3 * field.noise]))
    }

    fn is_log(&self, field: Option<Field>, [low, high]: [f64; 2]) -> bool {
        let names = &self.sequence.record.plots.log_scale;
        low >= 0.0
            && high > 0.0
            && field.is_some_and(|field| names.iter().any(|name| name == field.name))
    }

    /// Values of both signs get a diverging map that is white at zero.
    pub fn colour_scale<'p>(
        &self,
        title: Label,
        field: Option<Field>,
        panels: impl IntoIterator<Item = &'p Panel>,
    ) -> ColourScale {
        let values = panels.into_iter().flat_map(|panel| panel.raster.values.iter().copied());
        let data = extent(values).unwrap_or([0.0, 1.0]);
        let fixed = self.fixed_range(field, data);
        let [low, high] = data;
        let is_log = self.is_log(field, fixed.unwrap_or(data));
        let reach = high.max(-low);
        let is_signed = high.min(-low) > 1e-6 * (high - low);
        let default_map = match field {
            Some(field) if field.is_schlieren() => ColourMap::Greys,
            _ if is_signed => ColourMap::RedBlue,
            _ => ColourMap::Viridis,
        };
        let mut range = fixed.unwrap_or(if is_signed { [-reach, reach] } else { data });
        if is_log && range[0] <= 0.0 {
            range[0] = 1e-6 * range[1];
        }
        ColourScale {
            title,
            map: self.sequence.record.plots.colour_map.unwrap_or(default_map),
            range,
            is_log,
        }
    }

    /// White at zero, even if all errors have one sign.
    pub fn error_scale(&self, panel: &Panel) -> ColourScale {
        let [low, high] = extent(panel.raster.values.iter().copied()).unwrap_or([0.0, 1.0]);
        let reach = high.max(-low);
        let map = self.sequence.record.plots.colour_map.unwrap_or(ColourMap::RedBlue);
        ColourScale { title: Label::default(), map, range: [-reach, reach], is_log: false }
    }

    pub fn field_plot(&self, panels: Vec<Panel>, scales: Vec<ColourScale>) -> FieldPlot {
        FieldPlot {
            axis_titles: [0, 1].map(|index| Label::symbol(AXIS_NAMES[self.axes[index]])),
            extents: self.extents(),
            panels,
            scales,
        }
    }

    pub fn line_plot(&self, title: Label, field: Option<Field>, series: Vec<Series>) -> LinePlot {
        let values = series.iter().flat_map(|series| &series.points).map(|point| point[1]);
        let axis = self.axes[0];
        let data = extent(values).unwrap_or([0.0, 1.0]);
        let range = self.fixed_range(field, data);
        let is_log = self.is_log(field, data);
        LinePlot {
            heading: None,
            x: Axis {
                range: Some(self.sequence.mesh().extent(axis)),
                ..Axis::linear(Label::symbol(AXIS_NAMES[axis]))
            },
            y: Axis { range, is_log, ..Axis::linear(self.located(title)) },
            series,
        }
    }

    pub fn located(&self, title: Label) -> Label {
        self.location().map_or(title.clone(), |place| title.then(Label::text(" at ")).then(place))
    }

    /// All members overlaid on a line.
    pub fn profiles(&self, states: &[State], field: Field) -> Result<LinePlot> {
        let series = |member| {
            Ok(Series {
                label: member_label(self.sequence, member),
                pen: member_pen(self.sequence, member),
                points: self.profile(field, states, member)?,
            })
        };
        let series = (0..states.len()).map(series).collect::<Result<_>>()?;
        Ok(self.line_plot(field.symbol(), Some(field), series))
    }

    /// All members side by side on a plane, with one colour scale.
    pub fn levels(&self, states: &[State], field: Field) -> Result<FieldPlot> {
        let panel = |member| {
            let raster = self.picture(field, states, member, states.len())?;
            Ok(Panel { heading: member_heading(self.sequence, member), raster })
        };
        let panels: Vec<_> = (0..states.len()).map(panel).collect::<Result<_>>()?;
        let scale = self.colour_scale(self.located(field.symbol()), Some(field), &panels);
        Ok(self.field_plot(panels, vec![scale]))
    }
}
