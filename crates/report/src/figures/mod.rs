//! Which figures a study gets.

mod animation;
mod bins;
mod built_in;
mod curves;
mod cuts;
mod densities;
mod histories;
mod items;
pub mod job;
mod layout;
mod lines;
mod maps;
pub mod quantities;
mod ranges;
mod slices;
mod structure;
mod view;

use crate::cases::Cases;
use crate::paper;
use job::Job;
use kconv_analysis::results::{CaseResults, SweepResults};

pub fn of(cases: Cases<'_>) -> Vec<Job<'_>> {
    let mut jobs = paper::figures(cases);
    jobs.extend(match cases {
        Cases::One(results) => of_case(results),
        Cases::Sweep(results) => of_sweep(results),
    });
    jobs
}

fn of_case(results: &CaseResults) -> Vec<Job<'_>> {
    let mut jobs = quantities::of(&results.quantities);
    if results.sequence.has_field() {
        jobs.extend(built_in::of_case(results));
        jobs.extend(histories::of_case(results));
        jobs.extend(structure::of_case(results));
        jobs.extend(animation::of_case(results));
    }
    jobs
}

fn of_sweep(results: &SweepResults) -> Vec<Job<'_>> {
    let mut jobs = Vec::new();
    for (cases, suffix) in
        built_in::parts(results).into_iter().filter(|_| results.cases[0].sequence.has_field())
    {
        jobs.extend(built_in::of_sweep(results, &cases, &suffix));
        jobs.extend(histories::of_schemes(results, &cases, &suffix));
    }
    jobs
}
