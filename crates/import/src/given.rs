//! Arrays that a program hands over, in place of files.

use crate::contents::{Array, Contents, shaped};
use crate::guard::Budget;
use crate::options::Options;

/// Appends all the values of an array, with its last axis fastest.
pub type Fill = Box<dyn Fn(&mut Vec<f64>) -> Result<(), String> + Send + Sync>;

/// Its values are asked for once, when its turn comes, so that only one array is ever copied.
pub struct GivenArray {
    /// Stands for a file's path in messages.
    pub name: String,
    pub shape: Vec<usize>,
    pub fill: Fill,
    /// Called if it is refused because a value that counts is not finite.
    pub on_not_finite: Box<dyn Fn() + Send + Sync>,
}

impl GivenArray {
    pub(crate) fn contents(&self, options: &Options) -> Result<Contents, String> {
        let budget = Budget { file_bytes: u64::MAX, memory: options.memory };
        let mut values = budget.room(&self.shape)?;
        (self.fill)(&mut values)?;
        let array = Array::holding("", shaped(&self.shape, false, values)?);
        Ok(Contents { has_agreed_order: true, ..Contents::new("array", vec![array]) })
    }
}
