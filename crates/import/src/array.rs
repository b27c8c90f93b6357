//! Arrays in any axis order, rearranged to one variable after another with x fastest.

use kconv_core::text::product_label;

use crate::data::Data;
use crate::options::{AxisOrder, Options};

#[derive(Clone)]
pub struct Array {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
    pub is_fortran: bool,
}

impl Array {
    pub fn strides(&self) -> Vec<usize> {
        let stride = |axis: usize| {
            if self.is_fortran { &self.shape[..axis] } else { &self.shape[axis + 1..] }
                .iter()
                .product()
        };
        (0..self.shape.len()).map(stride).collect()
    }

    pub fn shape_label(&self) -> String {
        product_label(self.shape.iter().copied())
    }

    /// `has_variables` says whether one axis runs over the variables.
    pub fn arrange(
        self,
        has_variables: bool,
        order: Option<&AxisOrder>,
        format: &'static str,
    ) -> Result<Data, String> {
        let (mut axes, label): (Vec<_>, _) =
            (self.shape.iter().copied().zip(self.strides()).collect(), self.shape_label());
        let dims = axes.len().saturating_sub(has_variables.into());
        if self.values.is_empty() || !(1..=3).contains(&dims) {
            return Err(format!(
                "an array of shape ({label}) is not a field in 1 to 3 dimensions; does --variables fit it?"
            ));
        }
        let order = order
            .cloned()
            .unwrap_or(AxisOrder { axes: (0..dims).rev().collect(), variables_at: 0 });
        if order.axes.len() != dims {
            return Err(format!(
                "--axis-order names {} axes, but the field ({label}) has {dims}",
                order.axes.len()
            ));
        }
        let variables = if has_variables { axes.remove(order.variables_at) } else { (1, 0) };
        let mut along = [(1, 0); 3];
        order.axes.iter().zip(axes).for_each(|(&axis, layout)| along[axis] = layout);
        let [x, y, z] = along;
        let offsets = |(count, stride): (usize, usize)| (0..count).map(move |index| index * stride);
        let mut values = Vec::with_capacity(self.values.len());
        for row in offsets(variables)
            .flat_map(|v| offsets(z).flat_map(move |k| offsets(y).map(move |j| v + k + j)))
        {
            values.extend(offsets(x).map(|i| self.values[row + i]));
        }
        Ok(Data {
            cells: along[..dims].iter().map(|(cells, _)| *cells).collect(),
            values,
            edges: None,
            time: None,
            format,
        })
    }
}

/// One array that holds all the variables.
pub fn stacked(array: Array, options: &Options, format: &'static str) -> Result<Data, String> {
    let (count, order) = (options.variables.len(), options.axis_order.as_ref());
    let has_variables =
        array.shape.get(order.map_or(0, |order| order.variables_at)) == Some(&count) && count > 0;
    if !has_variables && count > 1 {
        let hint = if array.shape.last() == Some(&count) {
            "; if they come last, say so as in --axis-order yxv"
        } else {
            ""
        };
        return Err(format!(
            "--variables names {count} variables, but the array's shape is ({}){hint}",
            array.shape_label()
        ));
    }
    array.arrange(has_variables, order, format)
}
