//! The long table of measures. Every table and every error curve is a view of it.

use kconv_settings::measures::Measure;

use crate::results::{Mark, Marked, orders};

#[derive(Default)]
pub struct Measures(pub Vec<Measured>);

pub struct Measured {
    pub measure: Measure,
    /// The final one is the last, unless they are batches.
    pub moments: Vec<(When, Series)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum When {
    Snapshot(f64),
    Final,
    /// Of the levels' means over time.
    Mean,
    /// Of batches of so many samples, at the final time.
    Batch(usize),
}

impl When {
    pub fn time(self, final_time: Option<f64>) -> Option<f64> {
        match self {
            Self::Snapshot(time) => Some(time),
            Self::Final | Self::Batch(_) => final_time,
            Self::Mean => None,
        }
    }
}

/// One measure at one time. It has a row for each level, or for each member of the chain.
#[derive(Clone, Default)]
pub struct Series {
    /// NaN where there is none.
    pub values: Vec<f64>,
    /// These two are empty if the measure has none.
    pub orders: Vec<f64>,
    pub standard_errors: Vec<f64>,
    pub marks: Marked,
    /// The rows that hold nothing but rounding errors.
    pub noise: Vec<usize>,
}

/// One row of a [`Series`].
#[derive(Clone, Copy)]
pub struct Entry {
    pub value: f64,
    pub order: f64,
    pub standard_error: f64,
    pub mark: Option<Mark>,
    pub mark_of_order: Option<Mark>,
    pub is_noise: bool,
    pub is_order_of_noise: bool,
}

impl Measures {
    /// By its full name.
    pub fn named(&self, name: &str) -> Option<&Measured> {
        let is_named = |own: &&Measured| {
            name.strip_prefix(&own.measure.subject).and_then(|rest| rest.strip_prefix('.'))
                == Some(&own.measure.name)
        };
        self.0.iter().find(is_named)
    }
}

impl Measured {
    pub fn batches(&self) -> Vec<When> {
        self.moments.iter().map(|own| own.0).filter(|own| matches!(own, When::Batch(_))).collect()
    }

    pub fn at(&self, when: When) -> Option<&Series> {
        self.moments.iter().find(|own| own.0 == when).map(|own| &own.1)
    }
}

impl Series {
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        Self { values: values.into_iter().collect(), ..Self::default() }
    }

    /// Those from level to level. `ks` are the chain's.
    pub(crate) fn with_orders(self, ks: &[f64]) -> Self {
        Self { orders: orders(ks, &self.values), ..self }
    }

    pub(crate) fn marked(self, marks: &Marked) -> Self {
        Self { marks: marks.clone(), ..self }
    }

    pub(crate) fn noise_where(self, is_noise: impl Fn(usize, f64) -> bool) -> Self {
        let holds = |&row: &usize| self.values[row].is_finite() && is_noise(row, self.values[row]);
        Self { noise: (0..self.values.len()).filter(holds).collect(), ..self }
    }

    pub(crate) fn noise_below(self, noise: f64) -> Self {
        self.noise_where(|_, value| value.abs() <= noise)
    }

    /// Empties the orders that rest on a value of this size or less.
    pub(crate) fn orders_above(mut self, rounding: f64) -> Self {
        for (order, pair) in self.orders.iter_mut().skip(1).zip(self.values.windows(2)) {
            if pair[0].min(pair[1]) <= rounding {
                *order = f64::NAN;
            }
        }
        self
    }

    /// A row that it lacks is empty.
    pub fn entry(&self, row: usize) -> Entry {
        let number = |column: &[f64]| column.get(row).copied().unwrap_or(f64::NAN);
        let mark = |column: &[Option<Mark>]| column.get(row).copied().flatten();
        Entry {
            value: number(&self.values),
            order: number(&self.orders),
            standard_error: number(&self.standard_errors),
            mark: mark(&self.marks.values),
            mark_of_order: mark(&self.marks.orders),
            is_noise: self.noise.contains(&row),
            is_order_of_noise: self.noise.iter().any(|&own| own == row || own + 1 == row),
        }
    }
}
