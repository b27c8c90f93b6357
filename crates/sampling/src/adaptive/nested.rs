//! One integral within another, an axis each. Every line is cut where a switch flips, on it or on the faces
//! that its inner lines end on. Between those breaks the integrand is smooth.

use kconv_core::equations::MAX_VARIABLES;
use kconv_formula::PointEvaluator;

use super::orders::Order;
use super::plan::{POINTS, Part};
use super::{Ends, Space};
use crate::integrand::Integrand;
use crate::problem::Problem;
use crate::quadrature::{Node, gauss};

pub struct Integral<'a, I> {
    data: &'a I,
    space: Space<'a>,
    evaluator: PointEvaluator<'a>,
    /// For an integrand that varies, and for one that does not.
    rules: [Vec<Node>; 2],
    cell: Ends,
    /// For each variable: the terms of its mean, and its value while all are equal.
    terms: Vec<(Vec<f64>, Option<f64>)>,
}

impl<'a, I: Integrand> Integral<'a, I> {
    pub(super) fn new(data: &'a I, space: Space<'a>) -> Self {
        Self {
            data,
            space,
            evaluator: PointEvaluator::new(data.program(), [0.0, 0.0, 0.0, space.time]),
            rules: [POINTS[space.mesh.dims() - 1], 1].map(gauss),
            cell: Ends::default(),
            terms: vec![Default::default(); data.program().result_count()],
        }
    }

    /// For each variable.
    pub fn means(&mut self, cell: &Ends, parts: &[Part]) -> Result<Vec<f64>, Problem> {
        self.cell = *cell;
        for part in parts {
            for &order in &part.orders {
                self.add_line(part, order, 0, [1.0; 3])?;
            }
        }
        let mean = |(terms, constant): &mut (Vec<f64>, Option<f64>)| {
            // The sum must not depend on the order of the axes.
            terms.sort_unstable_by_key(|term| term.to_bits().rotate_left(1));
            constant.unwrap_or(terms.drain(..).sum())
        };
        Ok(self.terms.iter_mut().map(mean).collect())
    }

    /// Along the axis at this `depth` of the order. The outer ones are at their points, with these `weights`.
    fn add_line(
        &mut self,
        part: &Part,
        order: Order,
        depth: usize,
        mut weights: [f64; 3],
    ) -> Result<(), Problem> {
        if depth == self.space.mesh.dims() {
            return self.add_point(weights.iter().product::<f64>() / part.orders.len() as f64);
        }
        let axis = order[depth];
        let width = self.cell[axis][1] - self.cell[axis][0];
        let is_innermost = depth + 1 == self.space.mesh.dims();
        let rule = usize::from(if is_innermost { part.is_flat_within } else { part.is_flat }[axis]);
        for &[low, high] in self.breaks(part, order, depth).array_windows() {
            for point in 0..self.rules[rule].len() {
                let node = self.rules[rule][point];
                self.evaluator.set(axis, node.within([low, high]));
                weights[axis] = node.weight * ((high - low) / width);
                self.add_line(part, order, depth + 1, weights)?;
            }
        }
        Ok(())
    }

    fn breaks(&mut self, part: &Part, order: Order, depth: usize) -> Vec<f64> {
        let Self { evaluator, space, .. } = self;
        let axis = order[depth];
        let inner = &order[depth + 1..space.mesh.dims()];
        let joins = |other: usize| {
            part.switches.iter().any(|switch| switch.axes[axis] && switch.axes[other])
        };
        let mut breaks = Vec::new();
        for corner in 0..1 << inner.len() {
            let side = |place: usize| corner >> place & 1;
            if (0..inner.len()).any(|place| side(place) == 1 && !joins(inner[place])) {
                continue;
            }
            for (place, &other) in inner.iter().enumerate().filter(|(_, other)| joins(**other)) {
                evaluator.set(
                    other,
                    part.ends[other][side(place)] + [1.0, -1.0][side(place)] * space.margin(other),
                );
            }
            breaks.extend(evaluator.breaks(
                &part.switches,
                axis,
                part.ends[axis],
                space.margin(axis),
            ));
        }
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        breaks
    }

    fn add_point(&mut self, weight: f64) -> Result<(), Problem> {
        let Self { data, space, evaluator, terms, .. } = self;
        let mut results = [0.0; MAX_VARIABLES];
        for (index, result) in results[..terms.len()].iter_mut().enumerate() {
            *result = evaluator.result(index);
        }
        let point = |_| evaluator.point[..space.mesh.dims()].to_vec();
        for (variable, (terms, constant)) in terms.iter_mut().enumerate() {
            let mut out = [0.0];
            data.integrand(variable, |index| &results[index..=index], point, space.time, &mut out)?;
            let [value] = out;
            *constant = (terms.is_empty() || *constant == Some(value)).then_some(value);
            terms.push(weight * value);
        }
        Ok(())
    }
}
