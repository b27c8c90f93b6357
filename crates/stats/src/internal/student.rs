//! Student's t.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// So many standard errors each way make the 95% confidence interval of a mean. NaN for one sample.
pub fn student_factor(samples: usize) -> f64 {
    let student = StudentsT::new(0.0, 1.0, samples as f64 - 1.0);
    student.map_or(f64::NAN, |student| student.inverse_cdf(0.975))
}
