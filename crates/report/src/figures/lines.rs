//! What cuts, densities and curves share: their legend, their pens and their ranges.

use kconv_plot::{Grid, Label, LinePlot, Pen, extent};
use kconv_settings::paper::{Dimension, FigureSpec, Kind, Level, Range};
use kconv_store::Result;
use kconv_text::distinct;

use super::items::Item;
use super::layout::Layout;

pub struct Lines<'a> {
    pub spec: &'a FigureSpec,
    pub layout: &'a Layout<'a>,
}

impl Lines<'_> {
    /// `panel` makes one from its items. It names the dimensions that its axes already tell.
    pub fn figure(
        &self,
        panel: impl Fn(&[Item]) -> Result<(LinePlot, Vec<Dimension>)>,
    ) -> Result<Grid<LinePlot>> {
        let Self { spec, layout } = self;
        let mut grid = layout.map(|number, items| -> Result<LinePlot> {
            let (mut plot, mut told) = panel(items)?;
            // The author's title is the same for all panels.
            told.retain(|_| spec.axis_labels[usize::from(spec.kind != Kind::Density)].is_none());
            let heading = Label::listed([
                layout.heading(spec, number, &items[0], &told),
                plot.heading.unwrap_or_default(),
            ]);
            plot.heading = (!heading.is_empty()).then_some(heading);
            for (axis, title) in [&mut plot.x, &mut plot.y].into_iter().zip(&spec.axis_labels) {
                if let Some(title) = title {
                    axis.title = Label::tex(title);
                }
            }
            Ok(plot)
        })?;
        if spec.range == Some(Range::Shared) {
            let shared = extent(grid.panels().flat_map(LinePlot::shown_points).map(|[_, y]| y));
            for panel in grid.panels_mut() {
                let margin =
                    |[low, high]: [f64; 2]| if panel.y.is_log { 0.0 } else { 0.05 * (high - low) };
                panel.y.range = shared
                    .map(|[low, high]| [low - margin([low, high]), high + margin([low, high])]);
            }
        }
        Ok(grid)
    }

    fn is_reference(&self, item: &Item) -> bool {
        item.level == Level::Reference && self.spec.kind != Kind::Curves
    }

    pub fn label(&self, item: &Item, panel: &[Item]) -> Label {
        let Self { spec, layout } = self;
        let references: Vec<&Item> = panel.iter().filter(|own| self.is_reference(own)).collect();
        let mut dimensions = layout.in_legend.clone();
        if self.is_reference(item) {
            dimensions
                .retain(|&own| distinct(references.iter().map(|item| item.keys(&[own]))).len() > 1);
            dimensions.push(Dimension::Level);
        }
        let label = item.label(spec, &dimensions);
        // Else a plain level, or the one curve beside a reference, would have no name.
        match item.coordinate(Dimension::Level) {
            _ if !label.is_empty() => label,
            Some(_) if layout.in_headings.contains(&Dimension::Level) => "computed".into(),
            Some(level) => level.label.clone(),
            None => item.label(spec, &[Dimension::Measure]),
        }
    }

    /// The same for one curve in all panels.
    pub fn number(&self, item: &Item) -> (usize, usize) {
        let items = self.layout.grid.panels().flatten().filter(|own| !self.is_reference(own));
        let keys = distinct(items.map(|own| own.keys(&self.layout.curves)));
        (
            keys.iter().position(|own| *own == item.keys(&self.layout.curves)).unwrap_or(0),
            keys.len(),
        )
    }

    pub fn pen(&self, item: &Item, panel: &[Item]) -> Pen {
        let (index, count) = self.number(item);
        let references = panel.iter().filter(|own| self.is_reference(own)).count();
        match self.layout.curves[..] {
            _ if self.is_reference(item) && references == 1 => Pen::Reference,
            _ if self.is_reference(item) && references < panel.len() => Pen::ReferenceOf(index),
            [Dimension::Level | Dimension::Time] => Pen::Level { index, count },
            _ => Pen::Curve(index),
        }
    }

    /// Of the fields in a panel.
    pub fn title(&self, panel: &[Item]) -> Label {
        let own = || panel.iter().filter(|own| !self.is_reference(own)).chain(&panel[..1]);
        let titles = distinct(own().map(|item| item.title(self.spec)));
        if let [title] = &titles[..] {
            title.clone()
        } else {
            Label::listed(distinct(own().map(|item| item.variable(self.spec))))
        }
    }
}
