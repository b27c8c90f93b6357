//! How much a table or a figure matters, which decides whether it is written.

use kconv_settings::outputs::PlotSettings;
use kconv_settings::paper::Paper;

/// From the most to the least.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Tier {
    /// It goes to the paper's folder.
    Declared,
    /// Another key of the study names it.
    Asked,
    /// The report always has it.
    Key,
    Main,
    Extra,
}

impl Tier {
    /// The least that is written. What a study declares takes the place of kconv's own, and `usual` holds otherwise.
    pub fn least(plots: &PlotSettings, paper: &Paper, usual: Self) -> Self {
        match (plots.all, paper.is_empty()) {
            (true, _) => Self::Extra,
            (false, true) => usual,
            (false, false) => Self::Asked,
        }
    }
}
