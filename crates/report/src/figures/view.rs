//! A declared figure, as a view of the named fields or of the measures.

use kconv_core::mesh::AXIS_NAMES;
use kconv_plot::{Figure, Style};
use kconv_settings::paper::{Against, FigureSpec, Kind};
use kconv_store::{Error, Result};

use super::job::Content;
use super::layout::Layout;
use super::lines::Lines;
use super::{curves, cuts, densities, items, maps};
use crate::cases::Cases;

pub fn figure(cases: Cases, spec: &FigureSpec, style: Style) -> Result<Content> {
    let items = items::of(cases, spec);
    if items.is_empty() {
        return Err(Error::Input(format!(
            "the figure {} has nothing to show on these levels",
            spec.contents.name
        )));
    }
    let _locks = (spec.kind != Kind::Curves)
        .then(|| cases.hold(&cases.chosen(&spec.contents)))
        .transpose()?;
    let layout = Layout::of(spec, items);
    let lines = Lines { spec, layout: &layout };
    let (grid, keys) = match spec.kind {
        Kind::Map => {
            return Ok(Content::Figure(Figure::Fields(maps::figure(spec, &layout, style)?), None));
        }
        Kind::Cut => {
            cuts::figure(&lines).map(|(grid, axis)| (grid, Some([AXIS_NAMES[axis], "value"])))?
        }
        Kind::Density => (
            densities::figure(&lines)?,
            Some(["value", if spec.has_probabilities { "probability" } else { "density" }]),
        ),
        Kind::Curves => {
            let keys = match spec.against {
                // All CSV files are the same from run to run.
                Some(Against::Seconds) => None,
                Some(Against::Samples) => Some(["samples", "value"]),
                Some(Against::Time) => Some(["time", "value"]),
                _ => Some([cases.first().sequence.naming().symbol(), "value"]),
            };
            (curves::figure(&lines)?, keys)
        }
    };
    Ok(Content::Figure(Figure::Lines(grid), keys.map(|own| own.map(String::from))))
}
