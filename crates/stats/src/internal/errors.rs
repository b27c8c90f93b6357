//! The one definition of E1 to E6.

use super::dispatch::vectorised;
use super::heads::Statistics;
use super::norm::Norm;

/// What is measured, cell by cell, for the head U₁…U_j.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    /// U_j − U_ref.
    Gap,
    /// The head's Cesàro average less the whole sequence's.
    Average,
    /// The same for the first variance.
    Variance,
    /// W₁ between the head's measure and the whole sequence's.
    Distance,
}

impl Quantity {
    pub const ALL: [Self; 4] = [Self::Gap, Self::Average, Self::Variance, Self::Distance];
}

/// E1 to E6, each a quantity and the exponent of its norm.
const ERRORS: [(Quantity, f64); 6] = [
    (Quantity::Gap, 1.0),
    (Quantity::Average, 1.0),
    (Quantity::Variance, 1.0),
    (Quantity::Distance, 1.0),
    (Quantity::Average, 2.0),
    (Quantity::Distance, 2.0),
];

/// A head beside the whole sequence, on some cells.
pub struct Comparison<'a> {
    pub level: &'a [f64],
    pub reference: &'a [f64],
    pub head: &'a Statistics,
    pub full: &'a Statistics,
}

pub fn subtract(out: &mut [f64], a: &[f64], b: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for ((out, a), b) in out.iter_mut().zip(a).zip(b) {
                *out = a - b;
            }
        },
    )
}

impl Comparison<'_> {
    pub fn evaluate(&self, quantity: Quantity, out: &mut [f64]) {
        let Self { level, reference, head, full } = self;
        match quantity {
            Quantity::Gap => subtract(out, level, reference),
            Quantity::Average => subtract(out, &head.average, &full.average),
            Quantity::Variance => subtract(out, &head.variance, &full.variance),
            Quantity::Distance => head.measures.distance(&full.measures, 1.0, out),
        }
    }

    /// Adds these cells, whose volumes are `widths` times `area`, to [`zero_errors`].
    pub fn add_errors(
        &self,
        errors: &mut [Norm; 6],
        widths: &[f64],
        area: f64,
        scratch: &mut [f64],
    ) {
        for quantity in Quantity::ALL {
            self.evaluate(quantity, scratch);
            for (error, _) in errors.iter_mut().zip(ERRORS).filter(|(_, kind)| kind.0 == quantity) {
                error.add(scratch, widths, area);
            }
        }
    }
}

/// E1 to E6 on no cells.
pub fn zero_errors() -> [Norm; 6] {
    ERRORS.map(|(_, q)| Norm::zero(q))
}
