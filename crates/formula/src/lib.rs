//! Formulas: parsed into one shared graph of operations, and evaluated a row of points at a time.
//!
//! Internal to kconv.
#![doc(hidden)]

pub mod bounds;
mod cover;
mod cut_cell;
mod derivative;
mod field_scope;
mod graph;
mod lexer;
mod mistake;
mod parser;
mod point;
mod program;
mod random;
mod scattered;
mod timeline;
mod waves;

pub use cover::{Cover, Span};
pub use derivative::{Derivative, Derivatives, MOST_DERIVATIVES};
pub use field_scope::{Definitions, FieldScope};
pub use graph::{FIELDS, Graph, Id, LEVEL, STATE, STATE_NAMES, TIME};
pub use mistake::Mistake;
pub use parser::{Names, check_name, parse};
pub use point::PointEvaluator;
pub use program::{Evaluator, Program};
pub use random::{Distribution, Random};
pub use timeline::{Piece, Timeline};

/// The value of a formula that uses no names.
pub fn constant(text: &str) -> Result<f64, String> {
    let mut graph = Graph::default();
    let id = parse(text, &mut Names::default(), &mut graph).map_err(|mistake| mistake.cause)?;
    graph
        .constant(id)
        .filter(|value| value.is_finite())
        .ok_or_else(|| "this is not a finite number".into())
}

#[cfg(test)]
mod tests;
