//! Where a level stands in its sequence, and how that is put in words.

use kconv_settings::parameter::Parameter;

#[derive(Clone, Copy, PartialEq)]
pub struct Rung {
    /// Of its mesh. It need not be whole.
    pub k: f64,
    /// Of the sequence's parameter.
    pub value: Option<f64>,
    /// Orders are counted in this. It is k, unless there is a parameter.
    pub fineness: f64,
}

impl Rung {
    pub fn of_mesh(k: f64) -> Self {
        Self { k, value: None, fineness: k }
    }

    /// The number that names it.
    pub fn number(self) -> f64 {
        self.value.unwrap_or(self.k)
    }
}

/// Puts a fineness in the terms of what is refined.
#[derive(Clone, Copy)]
pub struct Naming<'a>(pub Option<&'a Parameter>);

impl<'a> Naming<'a> {
    pub fn symbol(self) -> &'a str {
        self.0.map_or("k", |own| &own.name)
    }

    pub fn plural(self) -> &'static str {
        if self.0.is_some() { "values" } else { "meshes" }
    }

    pub fn falls(self) -> bool {
        self.0.is_some_and(|own| !own.grows)
    }

    pub fn number(self, fineness: f64) -> String {
        self.0.map_or(fineness.round().to_string(), |own| Parameter::label(own.value(fineness)))
    }

    /// Such as `k = 64`.
    pub fn level(self, fineness: f64) -> String {
        format!("{} = {}", self.symbol(), self.number(fineness))
    }
}
