//! The keys of `tables` and `figures`.

use kconv_sampling::problem::{Place, Problem};
use kconv_settings::outputs::{ColourMap, Font};
use kconv_settings::paper::Against;
use kconv_text::Label;
use serde_json::Value as Json;

use crate::keys::{Axis, PerAxis};
use crate::setting::{AllOrEach, At, Counts, Entries, Formula, List, Setting, block};
use crate::yaml::Node;

/// It may hold simple TeX.
pub struct Text {
    pub text: String,
    pub place: Place,
}

/// What YAML makes of a backslash and a letter between double quotes.
const ESCAPES: (&str, &str) = ("\x07\x08\t\n\x0b\x0c\r\x1b\u{85}\u{2028}\u{2029}", "abtnvfreNLP");

impl Setting for Text {
    fn read(node: &Node) -> Result<Self, Problem> {
        let typed = node.text().unwrap_or_default();
        for (escape, letter) in ESCAPES.0.chars().zip(ESCAPES.1.chars()) {
            for (at, _) in typed
                .match_indices(escape)
                .filter(|own| typed[..own.0].matches('$').count() % 2 == 1)
            {
                let rest =
                    typed[at + escape.len_utf8()..].chars().take_while(char::is_ascii_alphabetic);
                let command: String = [letter].into_iter().chain(rest).collect();
                if Label::is_command(&command) {
                    return Err(node.place.problem(format!(
                        "between double quotes, YAML takes the start of `\\{command}` for another character; use single quotes"
                    )));
                }
            }
        }
        Ok(Self { text: String::read(node)?, place: node.place.clone() })
    }

    fn schema() -> Json {
        String::schema()
    }
}

/// A block with the keys that tables and figures share, and more.
macro_rules! declaration {
    ($name:ident { $($more:tt)* }) => {
        block!($name {
            $($more)*
            /// Text, with simple maths between dollar signs. A figure's is for the report.
            optional caption: Text,
            /// The levels: by their k or their value in a `sequence`, or `finest`, `reference`, `levels` or `all`.
            optional k: Counts,
            /// Times of snapshots, or `final`, `all` or `mean`. Default `final`.
            optional time: List<Formula>,
            /// For swept keys, the values to show, in their order.
            optional r#where: Entries<List<Formula>>,
            /// What to print for a measure, a field, a weight, a parameter, a swept key or one of its values.
            optional names: Entries<Text>,
        });

        impl $name {
            pub fn shared(&self) -> SharedKeys<'_> {
                let Self { caption, k, time, r#where, names, .. } = self;
                SharedKeys { caption, k, time, cases: r#where, names }
            }
        }
    };
}

pub struct SharedKeys<'a> {
    pub caption: &'a Option<Text>,
    pub k: &'a Option<Counts>,
    pub time: &'a Option<List<Formula>>,
    pub cases: &'a Option<Entries<List<Formula>>>,
    pub names: &'a Option<Entries<Text>>,
}

kconv_core::named_values!(Groups { Rows = "rows", Columns = "columns" });

declaration!(Table {
    /// Measures, such as `rho.E1`.
    required columns: List<Text>,
    /// Its LaTeX label. Default `tab:NAME`.
    optional label: Text,
    /// Whether the cases of a sweep are groups of rows or of columns. Default `rows`.
    optional cases: At<Groups>,
    /// Whether each column has its order beside it. Default true.
    optional orders: bool,
    /// Whether a number that is in doubt has its mark. Default true.
    optional marks: bool,
    /// Significant digits, from 1 to 17.
    optional digits: Formula,
});

declaration!(Figure {
    /// Fields to draw as maps.
    optional field: List<Text>,
    /// Fields to draw along a line.
    optional cut: List<Text>,
    /// Fields whose measure at the point `at` is drawn, as a histogram.
    optional density: List<Text>,
    /// Measures to draw as curves.
    optional curves: List<Text>,
    /// Of a field: `level`, `average`, `variance` or `error`; in an ensemble also `mean`, `sample`, `first_variance`
    /// and `average_variance`.
    optional show: List<Text>,
    /// For `show: sample`, their numbers. Default 0.
    optional samples: Counts,
    /// Of an average or a variance: names under `analysis.averages.weight`. Default: the first.
    optional weight: List<Text>,
    /// What the rows run over: `k`, `show`, `weight`, `variable`, `measure`, `time`, `sample`, `case`, `scheme` or a swept key.
    optional rows: List<Text>,
    /// The same for the columns.
    optional columns: List<Text>,
    /// The same for the curves within a panel.
    optional by: List<Text>,
    /// What `curves` are drawn against. Default `k`, and `samples` for the Monte Carlo error.
    optional against: At<Against>,
    /// The axis of a cut, or the two axes of a map.
    optional along: List<At<Axis>>,
    /// A point, as `[x, y, z]` or `{y: 0.25}`: on the cut, on the plane of a map, or for the density.
    optional at: AllOrEach<List<Formula>, PerAxis<Formula>>,
    /// For a density: the side of a box around the point, over which values are pooled. Default 0.
    optional window: Formula,
    /// For a density. Default 24.
    optional bins: Formula,
    /// For a map: how many contour lines, up to 200, or a list of their values.
    optional contours: List<Formula>,
    /// False leaves a map's contour lines alone on white.
    optional colours: bool,
    /// In place of `plots.colour_map`.
    optional colour_map: At<ColourMap>,
    /// Of the values: `[low, high]`, `shared` or `each`. Default: `shared` for maps, and else `each`.
    optional range: List<Formula>,
    /// Whether the values have a logarithmic scale.
    optional log: bool,
    /// Whether the panels are labelled (a), (b) and so on. Default true.
    optional panel_labels: bool,
    /// In place of the horizontal axis's own.
    optional x_label: Text,
    /// In place of the vertical axis's own.
    optional y_label: Text,
    /// In place of `plots.width_mm`.
    optional width_mm: Formula,
    /// From 20 to 500. Maps keep their aspect within it.
    optional height_mm: Formula,
    /// In place of `plots.font`.
    optional font: At<Font>,
    /// In place of `plots.font_size`.
    optional font_size: Formula,
});
