//! The order of convergence that fits a column of errors.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// The p of a least-squares fit of log E = c − p log k.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FittedOrder {
    /// The fitted p.
    pub order: f64,
    /// Its 95% confidence interval by Student's t; none for two meshes. It measures how far the
    /// errors are from one power law, since they carry no random noise.
    pub interval: Option<[f64; 2]>,
}

/// Fits the errors on meshes of `cells` cells. There is no fit without two different meshes, or if
/// a number is not finite and positive.
pub fn fit_order(cells: &[f64], errors: &[f64]) -> Option<FittedOrder> {
    let is_usable = cells.iter().chain(errors).all(|&value| value > 0.0 && value.is_finite());
    if !is_usable || cells.len() != errors.len() || cells.iter().all(|&k| k == cells[0]) {
        return None;
    }
    let count = cells.len() as f64;
    let centred_logs = |values: &[f64]| {
        let mean = values.iter().map(|value| value.ln()).sum::<f64>() / count;
        values.iter().map(|value| value.ln() - mean).collect::<Vec<_>>()
    };
    let x = centred_logs(cells);
    let y = centred_logs(errors);
    let spread: f64 = x.iter().map(|x| x * x).sum();
    let slope = x.iter().zip(&y).map(|(x, y)| x * y).sum::<f64>() / spread;
    let misfit: f64 = x.iter().zip(&y).map(|(x, y)| (y - slope * x).powi(2)).sum();
    let interval = StudentsT::new(0.0, 1.0, count - 2.0).ok().map(|student| {
        let half_width = student.inverse_cdf(0.975) * (misfit / (count - 2.0) / spread).sqrt();
        [-slope - half_width, -slope + half_width]
    });
    Some(FittedOrder { order: -slope, interval })
}
