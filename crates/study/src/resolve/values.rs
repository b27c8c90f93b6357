//! What the placeholders of one run stand for.

use kconv_text::{quoted, suggestion};

use super::layout::Size;
use super::scope::Scope;
use crate::case::Case;
use crate::outside::INITIAL_FILE;
use crate::outside::placeholders::Filled;
use crate::setting::Formula;
use kconv_sampling::problem::Place;

const BUILT_IN: [&str; 10] =
    ["k", "nx", "ny", "nz", "h", "final_time", "threads", "sample", "seed", "initial"];

pub struct Values<'a> {
    pub case: &'a Case,
    pub size: &'a Size,
    pub smallest_width: f64,
    pub has_initial: bool,
    pub scope: &'a mut Scope,
    /// The built-in placeholders that were met.
    pub used: Vec<&'static str>,
}

/// With all its digits, and without a point if it is whole.
fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        format!("{}", value + 0.0)
    } else {
        format!("{value:?}")
    }
}

impl Values<'_> {
    pub fn fill(&mut self, text: &[u8], place: &Place) -> Result<Filled, (usize, String)> {
        Filled::new(text, |name| self.of(name, place))
    }

    /// None for `{threads}`.
    fn of(&mut self, placeholder: &str, place: &Place) -> Result<Option<String>, String> {
        let definitions = &self.case.definitions;
        let shown = quoted(&format!("{{{placeholder}}}"));
        let name = placeholder.split('(').next().unwrap_or_default();
        if definitions.has(name) {
            let formula = Formula { text: placeholder.into(), place: place.clone() };
            let value = self
                .scope
                .number(&formula)
                .map_err(|problem| format!("{shown} is no number: {}", problem.cause))?;
            return Ok(Some(number(value)));
        }
        self.used.extend(BUILT_IN.into_iter().find(|own| *own == placeholder));
        let along = |axis: usize| self.size.cells.get(axis).unwrap_or(&1).to_string();
        Ok(Some(match placeholder {
            "threads" => return Ok(None),
            "k" => self.size.k.to_string(),
            "nx" => along(0),
            "ny" => along(1),
            "nz" => along(2),
            "h" => number(self.smallest_width),
            "final_time" => number(
                self.case
                    .final_time
                    .ok_or_else(|| format!("{shown} needs the key `final_time`"))?,
            ),
            "sample" => definitions.sample.to_string(),
            "seed" => definitions.seed.to_string(),
            "initial" if self.has_initial => INITIAL_FILE.into(),
            "initial" => return Err(format!("{shown} needs the key `initial`")),
            _ if placeholder.contains(':') => {
                return Err(format!("{shown}: a placeholder takes no format"));
            }
            _ => {
                let defined = definitions.names.iter().map(|own| own.0.as_str());
                let drawn = definitions.random.iter().map(|own| own.0.as_str());
                let known: Vec<&str> = defined.chain(drawn).chain(BUILT_IN).collect();
                let hint = suggestion(name, &known);
                return Err(format!(
                    "unknown placeholder {shown} (doubled braces stay as they are); {hint}"
                ));
            }
        }))
    }
}
