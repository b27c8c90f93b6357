//! Which figures a study gets.

mod animation;
mod bins;
mod curves;
mod ensemble;
mod error_fields;
mod field;
mod fields;
mod heads;
mod histograms;
pub mod job;
pub mod quantities;
mod schemes;
mod sweep;
mod view;
mod work;

pub use sweep::of_sweep;

use job::Job;
use kconv_analysis::results::CaseResults;

pub fn of_case(results: &CaseResults) -> Vec<Job<'_>> {
    let mut jobs = quantities::of(&results.quantities);
    if !results.sequence.has_field() {
        return jobs;
    }
    jobs.extend(curves::of_case(results));
    jobs.extend(work::of_case(results));
    jobs.extend(fields::of_case(results));
    jobs.extend(error_fields::of_case(results));
    jobs.extend(heads::of_case(results));
    jobs.extend(ensemble::of_case(results));
    jobs.extend(histograms::of_case(&results.sequence));
    jobs.extend(animation::of_case(results));
    jobs
}
