//! Each named measure's values, with their orders, their marks and their rounding noise.

use std::f64::consts::FRAC_2_PI;

use kconv_settings::measures::{Figure, Kind, Measure};
use kconv_settings::published::Quantity;

use super::marks;
use crate::hypotheses::LevelFigures;
use crate::measures::{Measured, Measures, Series, When};
use crate::quantities::{Assessment, Behaviour, Convergence};
use crate::results::{CaseResults, Errors, Estimate, Mark, Marked};

pub fn of_case(results: &CaseResults) -> Measures {
    let record = &results.sequence.record;
    let measured = |measure: Measure| {
        let is_quantity = matches!(measure.kind, Kind::Quantity(_));
        let of_variable = results.of_variable(&measure.subject).filter(|_| !is_quantity);
        let results = of_variable.map_or(results, |own| own.0);
        if let (Kind::MonteCarlo(which), Some((_, variable))) = (&measure.kind, of_variable) {
            let moments = of_batches(results, variable, *which)?;
            return Some(Measured { measure, moments });
        }
        let at = |when: When, snapshot: Option<usize>| {
            let norms = match snapshot {
                _ if measure.is_space_time => results.over_time.as_ref()?,
                _ if when == When::Mean => results.of_time_averages.as_ref()?,
                Some(index) => &results.in_time[index].1,
                None => &results.at_end,
            };
            let source = Source { results, norms, ks: results.sequence.chain_ks() };
            let series = match (&measure.kind, of_variable) {
                (Kind::Quantity(figure), _) => {
                    quantity(results, &measure.subject, *figure, snapshot)
                }
                (kind, Some((_, variable))) => {
                    source.of_variable(kind, variable).or_else(|| source.of_state(kind))
                }
                (kind, None) => source.of_state(kind),
            };
            Some((when, series?))
        };
        let earlier = if measure.is_timed() { results.in_time.len().saturating_sub(1) } else { 0 };
        let snapshots = (0..earlier)
            .filter_map(|index| at(When::Snapshot(results.in_time[index].0), Some(index)));
        let mean = measure.has_time_average().then(|| at(When::Mean, None)).flatten();
        let moments = snapshots.chain(mean).chain([at(When::Final, None)?]).collect();
        Some(Measured { measure, moments })
    };
    let offered = record.measurable().measures().into_iter().filter(|own| own.needs.is_none());
    Measures(offered.filter_map(measured).collect())
}

/// On the finest level: the Monte Carlo error, or else what the central limit theorem makes of the variance.
fn of_batches(results: &CaseResults, variable: usize, which: usize) -> Option<Vec<(When, Series)>> {
    let sequence = &results.sequence;
    let standard_error =
        results.at_end.statistics.as_ref()?.sampling_errors[variable][sequence.finest()].of_mean;
    let of_batch = |&(size, error): &(usize, f64)| {
        let law = standard_error * (FRAC_2_PI * sequence.samples() as f64 / size as f64).sqrt();
        let values = std::iter::repeat_n(f64::NAN, sequence.finest()).chain([[error, law][which]]);
        (When::Batch(size), Series::of(values).noise_below(results.noise(variable)))
    };
    let batches = &results.ensemble.as_ref()?.monte_carlo[variable];
    (!batches.is_empty()).then(|| batches.iter().map(of_batch).collect())
}

struct Source<'a> {
    results: &'a CaseResults,
    /// At one moment, or over all of them.
    norms: &'a Errors,
    ks: Vec<f64>,
}

impl Source<'_> {
    fn falling(&self, values: &[f64]) -> Series {
        Series::of(values.iter().copied()).with_orders(&self.ks)
    }

    fn estimates(&self, estimates: &[Estimate]) -> Series {
        let standard_errors = estimates.iter().map(|own| own.standard_error).collect();
        Series {
            standard_errors,
            ..Series::of(estimates.iter().map(|own| own.value)).with_orders(&self.ks)
        }
    }

    /// A norm over a short time is smaller by that time.
    fn noise(&self, variable: usize) -> f64 {
        let Self { results, norms, .. } = self;
        let share = norms.rounding(&results.sequence, variable) / results.rounding(variable);
        results.noise(variable) * share.min(1.0)
    }

    /// Whether the members of the chain up to this one differ only by rounding.
    fn are_equal_up_to(&self, member: usize) -> bool {
        self.norms.variables.iter().enumerate().all(|(variable, own)| {
            own.distances[member].iter().all(|&distance| distance <= self.noise(variable))
        })
    }

    fn of_variable(&self, kind: &Kind, variable: usize) -> Option<Series> {
        let results = self.results;
        let own = &self.norms.variables[variable];
        let averaged = &results.averaged[variable];
        let marks = &results.marks.variables[variable];
        let noise = self.noise(variable);
        let with_observed_orders = |values: &[f64]| {
            let marks = Marked { values: Vec::new(), orders: marks.observed.clone() };
            Series { orders: averaged.orders.clone(), marks, ..Series::of(values.iter().copied()) }
        };
        let in_boxes = |mut values: Vec<f64>| {
            values.resize(self.ks.len(), f64::NAN);
            self.falling(&values).orders_above(results.rounding(variable))
        };
        let boxes =
            |index: usize| Some(&results.weak.coarse_grained.get(index)?.variables[variable]);
        let series = match *kind {
            Kind::Error(number) => self.falling(&own.errors[number]).marked(&marks.errors[number]),
            Kind::Classical(norm) => {
                self.falling(&averaged.errors[norm]).marked(&marks.classical[norm])
            }
            Kind::Difference => with_observed_orders(&averaged.differences),
            Kind::EstimatedError => with_observed_orders(&averaged.estimated_errors),
            Kind::ObservedOrder => {
                let marks = Marked { values: marks.observed.clone(), orders: Vec::new() };
                return Some(Series::of(averaged.orders.clone()).marked(&marks));
            }
            Kind::LevelDifference => self.falling(&own.differences()),
            Kind::AverageDifference => self.falling(&own.average_differences),
            Kind::WeightedError(weight) => {
                self.falling(&results.weighted.get(variable)?.errors[weight])
            }
            Kind::BetweenWeights(pair) => {
                Series::of(results.weighted.get(variable)?.distances[pair].clone())
            }
            // These are E1 to E4 in other norms, with E4 once for each order s.
            Kind::InNorm { exponent, column } => self
                .falling(&own.further.get(exponent)?[column])
                .marked(&marks.errors[column.min(3)]),
            Kind::BoxError(index) => in_boxes(boxes(index)?.errors.clone()),
            Kind::BoxDifference(index) => in_boxes(boxes(index)?.differences()),
            Kind::Residual | Kind::TimeError => return self.of_weak_form(kind, variable),
            _ => return self.of_ensemble(kind, variable),
        };
        Some(series.noise_below(noise))
    }

    fn of_weak_form(&self, kind: &Kind, variable: usize) -> Option<Series> {
        let hypotheses = self.results.hypotheses.as_ref()?;
        let rounding = *hypotheses.roundings.get(variable)?;
        let levels = hypotheses.levels.iter();
        let series = match kind {
            Kind::Residual => {
                Series::of(levels.map(|own| own.residuals[variable])).with_orders(&self.ks)
            }
            _ => Series::of(levels.map(|own| own.time_errors[variable])),
        };
        Some(series.orders_above(rounding).noise_below(rounding))
    }

    fn of_ensemble(&self, kind: &Kind, variable: usize) -> Option<Series> {
        let ensemble = self.norms.statistics.as_ref()?;
        let noise = self.noise(variable);
        let differences = &ensemble.differences[variable];
        let sampling = &ensemble.sampling_errors[variable];
        // A variance is quadratic, so it counts as noise only beside a W₁ or a mean that does.
        Some(match *kind {
            Kind::Statistic(which) => self
                .estimates(&differences[which])
                .marked(&marks::of_noise(&differences[which]))
                .noise_where(|row, _| differences.iter().all(|own| own[row].value <= noise)),
            Kind::SamplingError(which) => {
                Series::of(sampling.iter().map(|own| [own.of_mean, own.of_variance][which]))
                    .noise_where(|row, value| value.max(sampling[row].of_mean) <= noise)
            }
            Kind::SampleError => {
                self.estimates(&ensemble.sample_errors[variable]).noise_below(noise)
            }
            Kind::TwoPoint => self
                .estimates(self.results.ensemble.as_ref()?.two_point.get(variable)?)
                .noise_below(noise),
            Kind::OfAverages(which) => {
                let averages = &ensemble.averages[variable];
                Series::of(averages.iter().map(|own| own[which]))
                    .noise_where(|row, value| value.max(averages[row][2]) <= noise)
            }
            _ => return None,
        })
    }

    fn of_state(&self, kind: &Kind) -> Option<Series> {
        let Self { results, norms, .. } = self;
        Some(match *kind {
            Kind::RelativeEntropy => {
                let equals_reference = |level: usize, _| {
                    let mut variables = norms.variables.iter().enumerate();
                    variables.all(|(variable, own)| own.errors[0][level] <= self.noise(variable))
                };
                self.falling(&norms.relative_entropy)
                    .marked(&results.marks.relative_entropy)
                    .noise_where(equals_reference)
            }
            Kind::Joint { exponent, order } => self
                .falling(&norms.joint.get(exponent)?[order])
                .marked(&results.marks.joint)
                .noise_where(|_, _| {
                    results.ensemble.is_none()
                        && self.are_equal_up_to(results.sequence.finest())
                        && results.equals_reference(0)
                }),
            Kind::Defect(which) => {
                let is_alone = |member| member == results.sequence.summation().first;
                let of_samples = norms.statistics.iter().flat_map(|own| &own.defects);
                let standard_errors = of_samples.map(|own| own[which].standard_error).collect();
                Series { standard_errors, ..Series::of(norms.defects.iter().map(|own| own[which])) }
                    .noise_where(|member, value| {
                        // The mean fields may be equal where the samples are not.
                        let is_small = results.ensemble.is_none() || value <= self.noise(0);
                        is_alone(member) || (is_small && self.are_equal_up_to(member))
                    })
            }
            Kind::DefectVariance(which) => {
                let others = results.sequence.samples() as f64 - 1.0;
                let variance = |own: &[Estimate; 3]| others * own[which].standard_error.powi(2);
                Series::of(norms.statistics.as_ref()?.defects.iter().map(variance))
                    .noise_where(|member, _| member == results.sequence.summation().first)
            }
            Kind::JointOfSamples => self.falling(&norms.statistics.as_ref()?.joint),
            Kind::Bound(which) => {
                let figure = |LevelFigures { extremes, excess, .. }: &LevelFigures| {
                    [extremes.rho_min, extremes.rho_max, extremes.speed_max, *excess][which]
                };
                Series::of(results.hypotheses.as_ref()?.levels.iter().map(figure))
            }
            Kind::Published(ref quantity) => self.published(quantity)?,
            Kind::Deviation(ref quantity) => {
                let computed = match quantity {
                    Quantity::RelativeEntropy => &norms.relative_entropy,
                    Quantity::Error { variable, number } => norms.variables
                        [results.of_variable(variable)?.1]
                        .errors
                        .get(number.checked_sub(1)?)?,
                };
                Series::of(
                    computed
                        .iter()
                        .zip(self.published(quantity)?.values)
                        .map(|(own, published)| own / published - 1.0),
                )
            }
            _ => return None,
        })
    }

    fn published(&self, quantity: &Quantity) -> Option<Series> {
        let sequence = &self.results.sequence;
        let values = &sequence.record.published.as_ref()?.values;
        let at = |k: usize| values.iter().find(|own| own.quantity == *quantity && own.k == k);
        Some(Series::of(
            sequence
                .levels()
                .iter()
                .map(|level| at(level.entry.k).map_or(f64::NAN, |own| own.value)),
        ))
    }
}

fn quantity(
    results: &CaseResults,
    name: &str,
    figure: Figure,
    snapshot: Option<usize>,
) -> Option<Series> {
    let own = results.quantities.each.iter().find(|own| own.name == name)?;
    let convergence =
        snapshot.map_or(Some(&own.at_end), |index| Some(&own.in_time.get(index)?.1))?;
    let Convergence { values, assessments, standard_errors, exact, .. } = convergence;
    let each = |figure: fn(&Assessment) -> f64| Series::of(assessments.iter().map(figure));
    let last = convergence.last().1;
    // The bar is then the size of the rounding errors.
    let is_zero = |row: usize, _| {
        last.behaviour == Some(Behaviour::AtRounding) && values[row].abs() <= last.error_bar
    };
    Some(match figure {
        Figure::Value => {
            let (orders, standard_errors) = (each(|own| own.order).values, standard_errors.clone());
            Series { orders, standard_errors, ..Series::of(values.clone()) }.noise_where(is_zero)
        }
        Figure::Extrapolated => each(|own| own.extrapolated).noise_where(is_zero),
        Figure::ErrorBar => each(|own| own.error_bar),
        Figure::Gci => each(|own| own.gci),
        Figure::TrueError => {
            let error = |value: &f64| exact.map_or(f64::NAN, |exact| (value - exact.value).abs());
            let mark = |&value: &f64| {
                exact.filter(|exact| !exact.resolves(value)).map(|_| Mark::Unresolved)
            };
            let marks = Marked { values: values.iter().map(mark).collect(), orders: Vec::new() };
            let rounding = exact.map_or(0.0, |exact| exact.rounding);
            let has_doubt =
                |row: usize| marks.values[row.saturating_sub(1)..=row].iter().any(Option::is_some);
            let orders =
                (0..values.len()).map(|row| has_doubt(row).then_some(Mark::Reference)).collect();
            let ks: Vec<f64> = results.quantities.sizes.hs.iter().map(|h| h.recip()).collect();
            Series::of(values.iter().map(error))
                .with_orders(&ks)
                .marked(&Marked { orders, ..marks })
                .noise_below(rounding)
        }
    })
}
