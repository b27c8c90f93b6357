//! Derivatives in formulas. Each stands for one more field, which the caller takes by differences.

use crate::graph::{Graph, Id};

pub const NAMES: [&str; 3] = ["dx", "dy", "dz"];
pub const MOST_DERIVATIVES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Derivative {
    Along(usize),
    /// The density of the total variation.
    Variation,
}

#[derive(Clone)]
pub struct Derivatives {
    /// The variable that stands for the first.
    first: usize,
    dims: usize,
    /// Each with what it is taken of, which may hold earlier ones.
    pub(crate) list: Vec<(Derivative, Id)>,
}

impl Derivatives {
    pub fn new(first: usize, dims: usize) -> Self {
        Self { first, dims, list: Vec::new() }
    }

    pub(crate) fn of(&mut self, kind: Derivative, id: Id, graph: &mut Graph) -> Result<Id, String> {
        if let Derivative::Along(axis) = kind
            && axis >= self.dims
        {
            return Err(format!("the domain has no {} axis", &NAMES[axis][1..]));
        }
        let place = self.list.iter().position(|own| *own == (kind, id)).unwrap_or(self.list.len());
        if place == MOST_DERIVATIVES {
            return Err(format!(
                "the formulas hold more than {MOST_DERIVATIVES} derivatives, the limit"
            ));
        } else if place == self.list.len() {
            self.list.push((kind, id));
        }
        Ok(graph.variable(self.first + place))
    }
}
