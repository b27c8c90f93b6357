//! How far apart the sequences of two schemes are.

use kconv_settings::averages::pairs;
use kconv_settings::outputs::SCHEME_KEYS;
use kconv_stats::internal::{Norm, Statistics, subtract};
use kconv_store::Result;
use kconv_store::records::SweepRecord;

use crate::projection::walk;
use crate::results::{CaseResults, SchemeDistances, last_compared};
use crate::sequence::{Moment, Sequence};

pub fn distances(sweep: &SweepRecord, cases: &[CaseResults]) -> Result<Vec<SchemeDistances>> {
    let mut all = Vec::new();
    for pair in scheme_pairs(sweep) {
        let [first, second] = pair.map(|case| &cases[case].sequence);
        let [own, other] = pair.map(|case| {
            cases[case].sequence.rungs()[..=last_compared(&cases[case], cases)].to_vec()
        });
        if own == other && first.variables() == second.variables() {
            let _locks = [first.hold()?, second.hold()?];
            let variables = with_samples(first, second, own.len())?;
            all.push(SchemeDistances { cases: pair, rungs: own, variables });
        }
    }
    Ok(all)
}

/// The pairs of cases that differ in their scheme alone.
fn scheme_pairs(sweep: &SweepRecord) -> Vec<[usize; 2]> {
    let differs_in_scheme = |&[a, b]: &[usize; 2]| {
        let values = sweep.cases[a].values.iter().zip(&sweep.cases[b].values);
        sweep
            .keys
            .iter()
            .zip(values)
            .all(|(key, (a, b))| a == b || SCHEME_KEYS.contains(&key.as_str()))
    };
    pairs(sweep.cases.len()).filter(differs_in_scheme).collect()
}

/// In an ensemble, the levels and the averages are its means. The distance of the measures is the mean of the samples'.
fn with_samples(first: &Sequence, second: &Sequence, levels: usize) -> Result<Vec<[Vec<f64>; 3]>> {
    let mut variables = between(first, second, levels)?;
    let samples = first.samples();
    for sample in 0..samples {
        let own = between(&first.sample(sample)?, &second.sample(sample)?, levels)?;
        for ([.., means], [.., distances]) in variables.iter_mut().zip(own) {
            for (mean, distance) in means.iter_mut().zip(distances) {
                *mean = if sample == 0 { 0.0 } else { *mean } + distance / samples as f64;
            }
        }
    }
    Ok(variables)
}

fn between(first: &Sequence, second: &Sequence, levels: usize) -> Result<Vec<[Vec<f64>; 3]>> {
    let variables = first.variables();
    let domain = first.domain();
    let mut states = first.states(Moment::Final)?;
    states.truncate(levels);
    states.extend(second.states(Moment::Final)?.into_iter().take(levels));
    let start = || vec![vec![[Norm::zero(1.0); 3]; levels]; variables.len()];
    let bands = walk(&states, variables.len(), domain, start, |sums, strip| {
        let mut gaps = [0; 3].map(|_| vec![0.0; strip.widths.len()]);
        for (sums, members) in sums.iter_mut().zip(&strip.values) {
            let (a, b) = members.split_at(levels);
            let mut heads = [Statistics::default(), Statistics::default()];
            for (level, sums) in sums.iter_mut().enumerate() {
                heads[0].extend_to(&a[..=level], first.summation());
                heads[1].extend_to(&b[..=level], second.summation());
                subtract(&mut gaps[0], a[level], b[level]);
                subtract(&mut gaps[1], &heads[0].average, &heads[1].average);
                heads[0].measures.distance(&heads[1].measures, 1.0, &mut gaps[2]);
                for (sum, gap) in sums.iter_mut().zip(&gaps) {
                    sum.add(gap, strip.widths, strip.area);
                }
            }
        }
        Ok(())
    })?;
    let column = |variable: usize, kind: usize| {
        let total = |level: usize| {
            bands.iter().map(|band| band[variable][level][kind].value()).sum::<f64>()
        };
        let counts = |level: usize| kind == 0 || level >= first.summation().first;
        let norm = |level| {
            if counts(level) { total(level) / first.divisor(domain.volume()) } else { f64::NAN }
        };
        (0..levels).map(norm).collect()
    };
    Ok((0..variables.len()).map(|variable| [0, 1, 2].map(|kind| column(variable, kind))).collect())
}
