//! What a reader returns.

/// What one file holds.
#[derive(Debug)]
pub struct Data {
    /// Along x, y and z, as far as the file goes.
    pub cells: Vec<usize>,
    /// One variable after another, each with x fastest.
    pub values: Vec<f64>,
    /// The cell edges along each axis, if the file has coordinates.
    pub(crate) edges: Option<Vec<Vec<f64>>>,
    pub(crate) time: Option<f64>,
    pub(crate) format: &'static str,
}

pub enum Content {
    Fields(Data),
    /// Such as a README or a log, with the reason.
    Other(String),
}
