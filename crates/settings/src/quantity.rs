//! A number that is taken of each level's solution.

use kconv_core::mesh::point_label;
use kconv_core::named::Named;
use kconv_core::named_values;
use serde::{Deserialize, Serialize};

named_values!(
    /// Each has the name of its key in a study file.
    Kind { Integral = "integral", Mean = "mean", Max = "max", Min = "min", TotalVariation = "total_variation", Value = "value", Formula = "formula", Read = "read" }
);

named_values!(
    /// The low and the high end of x, of y and of z.
    Side { Left = "left", Right = "right", Bottom = "bottom", Top = "top", Back = "back", Front = "front" }
);

impl Side {
    pub fn axis(self) -> usize {
        self as usize / 2
    }

    /// 0 for the low one.
    pub fn end(self) -> usize {
        self as usize % 2
    }

    pub fn check(self, dims: usize) -> Result<(), String> {
        if self.axis() < dims {
            Ok(())
        } else {
            Err(format!("a domain in {dims}D has no {} side", self.name()))
        }
    }
}

impl Kind {
    pub fn is_of_the_field(self) -> bool {
        !matches!(self, Self::Formula | Self::Read)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quantity {
    pub name: String,
    pub kind: Kind,
    /// As it was typed; or a name in the program's table.
    pub formula: String,
    /// The key `where`.
    pub condition: Option<String>,
    /// In place of the whole domain.
    #[serde(default)]
    pub side: Option<Side>,
    /// Whether it is an error if `where` holds nowhere, or if a definition hides a variable that it names.
    pub is_strict: bool,
    /// The point of a [`Kind::Value`].
    pub at: Vec<f64>,
    /// If the user knows it. It is 0 for an error.
    pub limit: Option<f64>,
}

impl Quantity {
    pub const MOST: usize = 64;
    pub const HOLDS_NOWHERE: &str = "its `where` holds nowhere. If an empty set is an answer, write the condition into the formula, as in `if(rho < 0, 1, 0)`";

    /// Such as `the maximum of rho where x > 0`.
    pub fn describe(&self) -> String {
        let formula = &self.formula;
        let mut text = match self.kind {
            Kind::Integral => format!("the integral of {formula}"),
            Kind::Mean => format!("the mean of {formula}"),
            Kind::Max => format!("the maximum of {formula}"),
            Kind::Min => format!("the minimum of {formula}"),
            Kind::TotalVariation => format!("the total variation of {formula}"),
            Kind::Value => format!("{formula} at {}", point_label(&self.at)),
            Kind::Formula => formula.clone(),
            Kind::Read => format!("the program's {formula}"),
        };
        text.extend(self.side.map(|side| format!(" on the {} side", side.name())));
        if let Some(condition) = &self.condition {
            text += &format!(" where {condition}");
        }
        text
    }
}
