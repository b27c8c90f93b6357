//! kconv's own figures of fields and measures, each declared as a study would declare it.

use kconv_analysis::results::{CaseResults, SweepResults};
use kconv_analysis::sequence::Sequence;
use kconv_core::named::Named;
use kconv_settings::outputs::{Derived, ErrorCurve, Probe};
use kconv_settings::paper::{
    Against, Contents, DEFECT_FIELDS, Dimension, FigureSpec, Kind, Level, Range, Statistic, Time,
};
use kconv_text::Label;

use super::densities;
use super::job::Job;
use crate::cases::Cases;
use crate::tier::Tier;

const SHOWN_SAMPLES: usize = 3;
/// More curves than this are spread over several figures.
const CASES_PER_FIGURE: usize = 6;

/// One figure while it is declared.
struct Declared<'a> {
    cases: Cases<'a>,
    spec: FigureSpec,
    /// What `@` stands for in its name and its caption.
    subject: String,
}

impl<'a> Declared<'a> {
    fn new(
        cases: Cases<'a>,
        kind: Kind,
        subject: &str,
        subjects: impl IntoIterator<Item: Into<String>>,
    ) -> Self {
        let spec =
            FigureSpec { kind, contents: Contents::of("", subjects), ..FigureSpec::default() };
        Self { cases, spec, subject: subject.into() }
    }

    /// Maps on a plane, and curves on a line.
    fn field(cases: Cases<'a>, name: &str, show: &[Statistic], levels: &[Level]) -> Self {
        let kind = if cases.first().sequence.mesh().dims() == 1 { Kind::Cut } else { Kind::Map };
        Self::new(cases, kind, name, [name])
            .with(|spec| (spec.show, spec.contents.levels) = (show.into(), levels.into()))
    }

    fn curves(
        cases: Cases<'a>,
        subject: &str,
        measures: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        Self::new(
            cases,
            Kind::Curves,
            subject,
            measures.into_iter().map(|own| format!("{subject}.{}", own.as_ref())),
        )
    }

    /// One measure of all variables.
    fn of_each(cases: Cases<'a>, measure: &str) -> Self {
        Self::new(
            cases,
            Kind::Curves,
            "",
            cases.first().sequence.variables().iter().map(|name| format!("{name}.{measure}")),
        )
    }

    fn with(mut self, change: impl FnOnce(&mut FigureSpec)) -> Self {
        change(&mut self.spec);
        self
    }

    fn job(self, name: &str, caption: &str) -> Job<'a> {
        let Self { cases, mut spec, subject } = self;
        spec.contents.name = name.replace('@', &subject);
        Job::declared(cases, spec, Label::about(caption, &subject))
    }
}

/// The curves that `plots.errors` names, or else the first few.
fn chosen_errors(sequence: &Sequence, by_default: usize) -> Vec<&'static str> {
    let chosen = &sequence.record.plots.errors;
    let all = ErrorCurve::ALL.iter().enumerate();
    all.filter(
        |(place, own)| {
            if chosen.is_empty() { *place < by_default } else { chosen.contains(&own.1) }
        },
    )
    .map(|(_, own)| own.0)
    .collect()
}

/// Another solver's files have no times.
fn is_timed(results: &CaseResults) -> bool {
    results.sequence.levels().iter().all(|level| level.seconds > 0.0)
}

const WORK: &str = "Each level's $L^1$ error in its own terms, against its time. Runs that shared the machine took longer.";

pub fn of_case<'a>(results: &'a CaseResults) -> Vec<Job<'a>> {
    let cases = Cases::One(results);
    let mut jobs = Vec::new();
    for (variable, name) in results.sequence.variables().iter().enumerate() {
        let own = [
            of_measures(cases, name),
            on_all_levels(cases, name),
            of_statistics(cases, variable, name),
        ];
        let is_leading = variable == results.leading_variable();
        let demoted = |job: Job<'a>| {
            if is_leading { job } else { job.at(Tier::Extra) }
        };
        jobs.extend(own.into_iter().flatten().map(demoted));
    }
    jobs.extend(of_whole_state(cases));
    jobs.extend(of_derived_fields(cases));
    jobs
}

fn of_measures<'a>(cases: Cases<'a>, name: &str) -> Vec<Job<'a>> {
    let results = cases.first();
    let sequence = &results.sequence;
    let is_ensemble = results.ensemble.is_some();
    let errors = Declared::curves(cases, name, chosen_errors(sequence, 6))
        .job("@_errors", "The errors of @.");
    let mut jobs = vec![errors.keyed("error").at_if(!is_ensemble, Tier::Key)];
    if is_ensemble {
        let caption = "How far the statistics of @ move from level to level, and E1 of single samples. The bars span two standard errors each way.";
        let figure = Declared::curves(
            cases,
            name,
            ["mean_difference", "variance_difference", "W1", "sample_error"],
        );
        jobs.push(figure.job("@_ensemble", caption).keyed("difference").at(Tier::Key));
    }
    if sequence.samples() > 3 {
        let figure = Declared::curves(cases, name, ["monte_carlo_error", "monte_carlo_law"])
            .with(|spec| spec.against = Some(Against::Samples));
        let caption = "The $L^1$ error of a mean of @ over N samples on the finest level, from disjoint batches.";
        jobs.push(figure.job("@_monte_carlo", caption).keyed("error").at(Tier::Main));
    }
    if is_ensemble && !results.in_time.is_empty() && sequence.chain().len() > 1 {
        let figure =
            Declared::curves(cases, name, ["W1"]).with(|spec| spec.against = Some(Against::Time));
        let caption = "W₁ between the samples of @ on each level and the one before, against time.";
        jobs.push(figure.job("@_ensemble_in_time", caption).keyed("difference").at(Tier::Main));
    }
    if !results.weak.verdicts.is_empty() {
        let in_boxes =
            results.weak.coarse_grained.iter().map(|own| format!("error_in_{}_boxes", own.boxes));
        let figure = Declared::curves(cases, name, ["E1".into()].into_iter().chain(in_boxes));
        let caption = "E1 of @, and the same after averaging over boxes.";
        jobs.push(figure.job("@_coarse_grain", caption).keyed("error").at(Tier::Main));
    }
    for error in ["E1", "E2", "E4"].into_iter().filter(|_| !results.in_time.is_empty()) {
        let figure =
            Declared::curves(cases, name, [error]).with(|spec| spec.against = Some(Against::Time));
        let job = figure.job(&format!("@_{error}_in_time"), &format!("{error} of @ against time."));
        jobs.push(job.keyed("error").at_if(error == "E1", Tier::Main));
    }
    jobs
}

/// A figure for each plane, and one for a line.
fn on_all_levels<'a>(cases: Cases<'a>, name: &str) -> Vec<Job<'a>> {
    let sequence = &cases.first().sequence;
    let whose = if sequence.samples() > 0 { "The mean of @" } else { "@" };
    let figure = || Declared::field(cases, name, &[], &[Level::All]);
    let on_plane = |(suffix, place, axes): (&str, &str, [usize; 2])| {
        figure()
            .with(|spec| spec.along = axes.into())
            .job(&format!("@_levels{suffix}"), &format!("{whose} on each level{place}."))
    };
    let cut = || {
        figure()
            .with(|spec| spec.kind = Kind::Cut)
            .job("@_cut", &format!("{whose} along a line through all levels."))
    };
    let mut jobs = match sequence.mesh().dims() {
        1 => vec![figure().job("@_profiles", &format!("{whose} on each level."))],
        2 => vec![on_plane(("", "", [0, 1])), cut()],
        _ => {
            let planes = [
                ("_xy", ", across z", [0, 1]),
                ("_xz", ", across y", [0, 2]),
                ("_yz", ", across x", [1, 2]),
            ];
            planes.map(on_plane).into_iter().chain([cut()]).collect()
        }
    };
    let last = jobs.len() - 1;
    jobs[last].tier = Tier::Main;
    jobs[0].tier = Tier::Key;
    jobs
}

fn of_statistics<'a>(cases: Cases<'a>, variable: usize, name: &str) -> Vec<Job<'a>> {
    let results = cases.first();
    let sequence = &results.sequence;
    let field = |show: &[Statistic], levels: &[Level]| Declared::field(cases, name, show, levels);
    let chain: Vec<Level> =
        sequence.chain()[sequence.summation().first..].iter().map(|own| own.level()).collect();
    let finest = sequence.label(&sequence.chain()[sequence.finest()]);
    let means = if results.ensemble.is_some() { " Both are means over the samples." } else { "" };
    let caption = format!(
        "The Cesàro average of @ over the levels up to {finest}, and its first variance.{means}"
    );
    let statistics = field(&[Statistic::Average, Statistic::FirstVariance], &[Level::Finest]);
    let mut jobs = vec![
        statistics.job("@_statistics", &caption).at_if(results.ensemble.is_none(), Tier::Main),
    ];
    if chain.len() > 1 {
        let caption = "The Cesàro average of @ over the levels up to each one.";
        jobs.push(field(&[Statistic::Average], &chain).job("@_head_averages", caption));
        let caption = "The first variance of @ over the levels up to each one.";
        jobs.push(field(&[Statistic::FirstVariance], &chain[1..]).job("@_head_variances", caption));
    }
    if !results.weighted.is_empty() {
        let figure = field(&[Statistic::Average], &[Level::Finest]).with(|spec| {
            spec.weights =
                sequence.record.analysis.weight_names().into_iter().map(String::from).collect();
        });
        jobs.push(
            figure
                .job("@_weights", "The Cesàro average of @ over all levels, by each weight.")
                .at(Tier::Main),
        );
    }
    if results.of_time_averages.is_some() {
        let of_means =
            |figure: Declared<'a>| figure.with(|spec| spec.contents.times = vec![Time::Mean]);
        let figure = of_means(field(&[], &[Level::All]));
        jobs.push(
            figure.job("@_time_averages", "The mean of @ over time, on each level.").at(Tier::Main),
        );
        let figure =
            of_means(field(&[Statistic::Average, Statistic::FirstVariance], &[Level::Finest]));
        let caption =
            "The Cesàro average of the levels' means of @ over time, and its first variance.";
        jobs.push(figure.job("@_time_average_statistics", caption).at(Tier::Main));
    }

    let averaged = &results.averaged[variable];
    if averaged.errors[0].iter().any(|&error| error > results.noise(variable)) {
        // In 3D the plane goes through the last level's largest error.
        let largest = averaged.distances[averaged.distances.len() - 1].largest_at
            [..sequence.mesh().dims()]
            .to_vec();
        let at = sequence.record.plots.cut_through.clone().or(Some(largest));
        let figure = field(&[Statistic::Error], &[Level::Levels])
            .with(|spec| (spec.range, spec.at) = (Some(Range::Each), at));
        let of_elements = if sequence.members[0].holds_a_function() {
            " A cell shows its largest error."
        } else {
            ""
        };
        let caption =
            format!("Each level of @ less the reference, in the level's own terms.{of_elements}");
        jobs.push(figure.job("@_error_fields", &caption).keyed("error"));
    }

    let last = sequence.levels()[sequence.levels().len() - 1].level();
    let mut compared = vec![Level::Finest, Level::Reference];
    if results.ensemble.is_some() {
        let caption = "The variance of @ over the samples, on each level.";
        jobs.push(
            field(&[Statistic::Variance], &[Level::All]).job("@_variance", caption).at(Tier::Main),
        );
        let figure = field(&[Statistic::Sample], &[last, Level::Reference]).with(|spec| {
            spec.samples = (0..sequence.samples().min(SHOWN_SAMPLES)).collect();
            spec.rows.extend((spec.kind == Kind::Map).then_some(Dimension::Level));
        });
        jobs.push(
            figure
                .job("@_samples", "The first samples of @, on the two finest levels.")
                .at(Tier::Main),
        );
        let two_finest = sequence.levels().iter().rev().take(2).rev().map(|own| own.level());
        compared = two_finest.chain([Level::Reference]).collect();
    }
    let asked = &sequence.record.analysis.histograms;
    let usual = most_uncertain(sequence).filter(|_| asked.is_empty());
    for (number, Probe { at, window }) in (1..).zip(asked.iter().cloned().chain(usual)) {
        let figure = field(&[], &compared).with(|spec| {
            (spec.kind, spec.at, spec.window, spec.has_probabilities) =
                (Kind::Density, Some(at), window, true);
        });
        let caption = format!("The measure of @ at {}.", densities::place(&figure.spec).spoken());
        let job = figure.job(&format!("@_histogram_{number}"), &caption);
        jobs.push(job.at(if asked.is_empty() { Tier::Main } else { Tier::Asked }));
    }
    jobs
}

/// Of an ensemble: where the first variable's variance is largest, on the finest level.
fn most_uncertain(sequence: &Sequence) -> Option<Probe> {
    let [_, variance] = sequence.chain().last()?.moments.as_ref()?;
    let known = variance.of(0).iter().enumerate().filter(|(_, own)| !own.is_nan());
    let (cell, _) = known.max_by(|a, b| a.1.total_cmp(b.1))?;
    Some(Probe { at: variance.mesh.centre_of(cell), window: 0.0 })
}

fn of_whole_state(cases: Cases<'_>) -> Vec<Job<'_>> {
    let results = cases.first();
    let record = &results.sequence.record;
    let mut jobs = Vec::new();
    if results.averaged.iter().flat_map(|own| &own.orders).any(|order| order.is_finite()) {
        let caption = "The $L^1$ order of each level and the two before it.";
        jobs.push(
            Declared::of_each(cases, "observed_order")
                .job("observed_orders", caption)
                .keyed("order"),
        );
    }
    if results.at_end.relative_entropy.iter().any(|value| value.is_finite()) {
        let figure =
            Declared::curves(cases, "all", ["relative_entropy.published", "relative_entropy"])
                .with(|spec| {
                    spec.contents.names = vec![("all.relative_entropy".into(), "computed".into())];
                    spec.axis_labels[1] = Some("relative entropy".into());
                });
        let caption = "The relative entropy of each level against the reference.";
        jobs.push(figure.job("relative_entropy", caption).keyed("relative_entropy").at(Tier::Main));
    }
    if results.hypotheses.is_some() {
        let caption = "The residual of the weak form. Rounding errors are left out.";
        jobs.push(
            Declared::of_each(cases, "residual")
                .job("consistency", caption)
                .keyed("residual")
                .at(Tier::Main),
        );
    }
    if is_timed(results) {
        jobs.push(
            Declared::of_each(cases, "L1")
                .with(|spec| spec.against = Some(Against::Seconds))
                .job("error_against_time", WORK),
        );
    }
    if record.analysis.defects && record.gas.is_some() {
        let figure = Declared::field(cases, "", &[], &[Level::Finest]).with(|spec| {
            spec.contents.subjects = DEFECT_FIELDS.map(String::from).into();
            spec.by.extend((spec.kind == Kind::Cut).then_some(Dimension::Variable));
            spec.axis_labels[1] = (spec.kind == Kind::Cut).then(|| "defect".into());
        });
        let caption = "The energy defect and the trace of the Reynolds stress, of the Cesàro average over all levels.";
        jobs.push(figure.job("defects", caption).at(Tier::Main));
    }
    jobs
}

fn of_derived_fields(cases: Cases<'_>) -> Vec<Job<'_>> {
    let sequence = &cases.first().sequence;
    let is_line = sequence.mesh().dims() == 1;
    let derived: Vec<(&str, Derived)> = sequence.record.measurable().derived().collect();
    let mut jobs = Vec::new();
    for (name, field) in &derived {
        let is_asked = sequence.record.plots.derived.contains(field);
        if is_asked || (is_line && Derived::PRIMITIVE.contains(field)) {
            let tier = if is_asked { Tier::Asked } else { Tier::Extra };
            jobs.extend(on_all_levels(cases, name).into_iter().map(|job| job.at(tier)));
        }
    }
    let finest = sequence.label(&sequence.chain()[sequence.finest()]);
    let primitive = derived
        .iter()
        .filter(|own| Derived::PRIMITIVE.contains(&own.1))
        .map(|own| own.0.to_string());
    for (name, what, fields) in [
        ("solution", "solution", sequence.variables().to_vec()),
        ("primitive", "velocity and the pressure", primitive.collect()),
    ] {
        if !is_line && !fields.is_empty() {
            let figure = Declared::field(cases, "", &[], &[Level::Finest])
                .with(|spec| spec.contents.subjects = fields);
            jobs.push(figure.job(name, &format!("The {what} on the finest level, {finest}.")));
        }
    }
    jobs
}

/// The cases that share a figure, and the ending of its name.
pub fn parts(results: &SweepResults) -> Vec<(Vec<usize>, String)> {
    let cases: Vec<usize> = (0..results.cases.len()).collect();
    let suffix = |part: usize| if part == 1 { String::new() } else { format!("_{part}") };
    (1..)
        .zip(cases.chunks(CASES_PER_FIGURE))
        .map(|(part, cases)| (cases.to_vec(), suffix(part)))
        .collect()
}

/// For one of the [`parts`].
pub fn of_sweep<'a>(results: &'a SweepResults, chosen: &[usize], suffix: &str) -> Vec<Job<'a>> {
    let cases = Cases::Sweep(results);
    let sequence = &cases.first().sequence;
    let leading = cases.leading_variable();
    let own = || chosen.iter().map(|&case| &results.cases[case]);
    let job = |figure: Declared<'a>, name: &str, caption: &str| {
        let by = (0..cases.keys().len())
            .map(Dimension::Key)
            .filter(|_| figure.spec.kind != Kind::Map)
            .collect();
        figure
            .with(|spec| (spec.contents.cases, spec.by) = (chosen.into(), by))
            .job(&format!("{name}{suffix}"), caption)
    };
    let top = if suffix.is_empty() { Tier::Key } else { Tier::Main };
    let mut jobs = Vec::new();
    let asked = chosen_errors(sequence, 1);
    for name in sequence
        .variables()
        .iter()
        .filter(|name| own().any(|case| case.of_variable(name).is_some()))
    {
        for error in ["E1"].into_iter().chain(asked.iter().copied().filter(|own| *own != "E1")) {
            let job = job(
                Declared::curves(cases, name, [error]),
                &format!("@_{error}"),
                &format!("{error} of @ in each case."),
            );
            let is_main = name == leading && asked.contains(&error);
            jobs.push(
                job.keyed("error").at_if(is_main, if error == asked[0] { top } else { Tier::Main }),
            );
        }
    }
    if own().any(|case| case.sequence.record.gas.is_some()) {
        let figure = Declared::curves(cases, "all", ["relative_entropy"]);
        let caption = "The relative entropy of each case.";
        jobs.push(
            job(figure, "relative_entropy", caption)
                .keyed("relative_entropy")
                .at_if(!results.compares_schemes(), Tier::Main),
        );
    }
    // Against its own finest mesh, a scheme that smears everything would look best.
    if results.schemes_share_references() && own().any(is_timed) {
        let figure = Declared::curves(cases, leading, ["L1"])
            .with(|spec| spec.against = Some(Against::Seconds));
        jobs.push(
            job(figure, "error_against_time", WORK).at_if(results.compares_schemes(), Tier::Main),
        );
    }
    let has_maps = results.compares_schemes() && own().all(|case| case.sequence.mesh().dims() > 1);
    if has_maps {
        let figure = Declared::field(
            cases,
            leading,
            &[Statistic::Level, Statistic::Average],
            &[Level::Finest],
        );
        let few = chosen.len() <= 4;
        let figure = figure.with(|spec| {
            *if few { &mut spec.rows } else { &mut spec.columns } = vec![Dimension::Statistic]
        });
        let caption = "@ on the finest level of each scheme, and its Cesàro average.";
        jobs.push(job(figure, "@_averages", caption).at(top));
    }
    if results.compares_schemes() && own().all(|case| case.defects_in_time(0).len() > 1) {
        for (name, what) in
            DEFECT_FIELDS.into_iter().zip(["energy defect", "trace of the Reynolds stress"])
        {
            let figure = Declared::curves(cases, "all", [name]);
            let figure = figure.with(|spec| {
                (spec.against, spec.contents.levels) = (Some(Against::Time), vec![Level::Finest])
            });
            let caption = format!("The {what} of each scheme's Cesàro average, in $L^1$.");
            jobs.push(
                job(figure, &format!("{name}_in_time"), &caption)
                    .at_if(name == DEFECT_FIELDS[0], Tier::Main),
            );
        }
    }
    if own().any(|case| case.of_variable(leading).is_some()) {
        let figure = Declared::field(cases, leading, &[], &[Level::Finest])
            .with(|spec| (spec.kind, spec.along) = (Kind::Cut, vec![0]));
        let job = job(figure, "@_profiles", "@ along x on the finest level of each case.");
        jobs.push(job.at(if has_maps { Tier::Main } else { top }));
    }
    jobs
}
