//! Lines and planes through the domain, and the stored fields on them.

use kconv_core::mesh::{AXIS_NAMES, Mesh, uniform_edges};
use kconv_plot::{
    Axis, ColourScale, FieldPlot, Label, LinePlot, Panel, Pen, Raster, Series, extent,
};
use kconv_settings::outputs::ColourMap;
use kconv_store::Result;
use kconv_store::array::StateFile;

use crate::projection::{Target, intervals};
use crate::sequence::Sequence;

/// A line along one axis, or a plane spanned by two.
#[derive(Clone)]
pub struct View<'a> {
    pub sequence: &'a Sequence,
    pub axes: Vec<usize>,
}

/// "k = 64", or "reference".
pub fn member_label(sequence: &Sequence, index: usize) -> Label {
    match sequence.levels().get(index) {
        Some(level) => Label::markup(&format!("*k* = {}", level.entry.k)),
        None => Label::text("reference"),
    }
}

pub fn member_pen(sequence: &Sequence, index: usize) -> Pen {
    let count = sequence.levels().len();
    if index < count { Pen::Level { index, count } } else { Pen::Reference }
}

impl<'a> View<'a> {
    pub fn new(sequence: &'a Sequence, axes: &[usize]) -> Self {
        Self { sequence, axes: axes.to_vec() }
    }

    fn position(&self, axis: usize) -> f64 {
        let [low, high] = self.sequence.mesh().extent(axis);
        self.sequence
            .record
            .plots
            .cut_through
            .as_ref()
            .map_or(0.5 * (low + high), |point| point[axis])
    }

    /// Such as "z = 0.5": where the view lies along the other axes.
    pub fn location(&self) -> Option<Label> {
        let others = (0..self.sequence.mesh().dims()).filter(|axis| !self.axes.contains(axis));
        let coordinate = |axis| {
            Label::markup(&format!("*{}* = ", AXIS_NAMES[axis]))
                .then(Label::number(self.position(axis)))
        };
        others.map(coordinate).reduce(|all, next| all.then(Label::text(", ")).then(next))
    }

    /// `along` gives the intervals on the view's own axes. Across it they are so thin that they
    /// pick one cell, or the two that meet there.
    fn target(&self, along: impl Fn(usize) -> Vec<[f64; 2]>) -> Target {
        let mesh = self.sequence.mesh();
        let thin = |axis| {
            let (centre, [low, high]) = (self.position(axis), mesh.extent(axis));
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
        let (mesh, pixels) = (self.sequence.mesh(), self.pixels(self.sequence.mesh(), panels));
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
        target.0[self.axes[0]]
            .iter()
            .zip(values)
            .map(|([low, high], value)| [0.5 * (low + high), value])
            .collect()
    }

    pub fn profile(&self, state: &StateFile, variable: usize) -> Result<Vec<[f64; 2]>> {
        let target = self.pixels(&state.mesh, 1);
        Ok(self.curve(&target, target.sample(state, variable)?))
    }

    pub fn panel(
        &self,
        heading: Label,
        state: &StateFile,
        variable: usize,
        panels: usize,
    ) -> Result<Panel> {
        let target = self.pixels(&state.mesh, panels);
        Ok(Panel { heading, raster: self.raster(&target, target.sample(state, variable)?) })
    }

    /// The range that the settings give a variable, if any.
    fn chosen_range(&self, variable: Option<usize>) -> Option<[f64; 2]> {
        let name = &self.sequence.variables()[variable?];
        self.sequence
            .record
            .plots
            .ranges
            .iter()
            .find(|(named, _)| named == name)
            .map(|&(_, range)| range)
    }

    /// Values of both signs get a diverging map that is white at zero.
    pub fn colour_scale<'p>(
        &self,
        title: Label,
        variable: Option<usize>,
        panels: impl IntoIterator<Item = &'p Panel>,
    ) -> ColourScale {
        let [low, high] =
            extent(panels.into_iter().flat_map(|panel| panel.raster.values.iter().copied()))
                .unwrap_or([0.0, 1.0]);
        let (reach, is_signed) = (high.max(-low), high.min(-low) > 1e-6 * (high - low));
        let map = self.sequence.record.plots.colour_map.unwrap_or(if is_signed {
            ColourMap::RedBlue
        } else {
            ColourMap::Viridis
        });
        ColourScale {
            title,
            map,
            range: self.chosen_range(variable).unwrap_or(if is_signed {
                [-reach, reach]
            } else {
                [low, high]
            }),
        }
    }

    pub fn field_plot(&self, panels: Vec<Panel>, scales: Vec<ColourScale>) -> FieldPlot {
        FieldPlot {
            axis_titles: [0, 1].map(|index| Label::symbol(AXIS_NAMES[self.axes[index]])),
            extents: self.extents(),
            panels,
            scales,
        }
    }

    pub fn line_plot(
        &self,
        title: Label,
        variable: Option<usize>,
        series: Vec<Series>,
    ) -> LinePlot {
        let axis = self.axes[0];
        LinePlot {
            heading: None,
            x: Axis {
                range: Some(self.sequence.mesh().extent(axis)),
                ..Axis::linear(Label::symbol(AXIS_NAMES[axis]))
            },
            y: Axis { range: self.chosen_range(variable), ..Axis::linear(self.located(title)) },
            series,
        }
    }

    pub fn located(&self, title: Label) -> Label {
        self.location().map_or(title.clone(), |place| title.then(Label::text(" at ")).then(place))
    }

    /// All members overlaid on a line.
    pub fn profiles(&self, states: &[StateFile], variable: usize) -> Result<LinePlot> {
        let series = |(index, state)| {
            Ok(Series {
                label: member_label(self.sequence, index),
                pen: member_pen(self.sequence, index),
                points: self.profile(state, variable)?,
            })
        };
        let series = states.iter().enumerate().map(series).collect::<Result<_>>()?;
        Ok(self.line_plot(
            Label::symbol(&self.sequence.variables()[variable]),
            Some(variable),
            series,
        ))
    }

    /// All members side by side on a plane, with one colour scale.
    pub fn levels(&self, states: &[StateFile], variable: usize) -> Result<FieldPlot> {
        let panel = |(index, state)| {
            self.panel(member_label(self.sequence, index), state, variable, states.len())
        };
        let panels: Vec<_> = states.iter().enumerate().map(panel).collect::<Result<_>>()?;
        let scale = self.colour_scale(
            self.located(Label::symbol(&self.sequence.variables()[variable])),
            Some(variable),
            &panels,
        );
        Ok(self.field_plot(panels, vec![scale]))
    }
}
