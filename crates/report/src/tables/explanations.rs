//! What the columns of each table are.

use kconv_analysis::sequence::Sequence;
use kconv_settings::placement::ValueKind;

/// How the reference is taken, for the errors in the levels' own terms.
pub fn own_terms(sequence: &Sequence) -> &'static str {
    let level = &sequence.members[0];
    match level.numbers.kind {
        _ if sequence.is_on_common_mesh => "on the common mesh",
        _ if level.holds_a_function() => "as a function on each mesh's cells",
        ValueKind::Points => "at each mesh's points",
        ValueKind::Averages | ValueKind::Elements => "averaged onto each mesh",
    }
}

pub const ERRORS: &str = "E1 is a level's L¹ distance from the reference. The others compare the levels up to k with all \
    levels and the reference: by their average (E2 in L¹, E5 in L²), by their spread (E3), and by the Wasserstein \
    distance between their values (E4 in L¹, E6 in L²). Each order is that of the column before it.";
pub const CLASSICAL: &str =
    "The usual errors in a level's own terms, in three norms. Unlike E1, they can show any order.";
pub const OBSERVED: &str = "The L¹ difference from the level before, the order at which that falls, and the level's \
    error as Richardson's rule estimates it.";
pub const OWN_TERMS: &str = "Each order is that of the column before it, from the level before.";
pub const ESTIMATED: &str =
    "Each row rests on its level and the two before it, by Richardson's rule.";
pub const DIFFERENCES: &str = "How far each level lies from the one before, and how far it moved the average of all levels so far.";
pub const REFERENCE_ERROR: &str = "How much of E1, and of the errors in a level's own terms, may be the reference's own error. Levels that \
    do not draw together give no estimate.";
pub const RELATIVE_ENTROPY: &str = "The distance of the whole state from the reference, measured by the energy. It is \
    quadratic in the errors, so its order is about twice theirs.";
pub const NORMS: &str = "As E1 to E4, in another norm: the errors of the level, of the average and of the first \
    variance, and the Wasserstein distances.";
pub const WEIGHTS: &str = "E2 by each weight, and the distance between the averages by each two. That distance must \
    fall as levels are added, if the limit does not depend on the weight.";
pub const JOINT: &str = "As E4, for the values of all variables together. The number after W is the distance's order. In an ensemble it \
    is taken in each sample, and the norm runs over the samples too.";
pub const DEFECTS: &str = "The energy and the momentum flux that averaging the levels up to k loses. They vanish in the \
    limit if the levels converge strongly.";
pub const COARSE_GRAINED: &str =
    "Weak convergence shows in these distances, which may fall while E1 stalls.";
pub const CONSISTENCY: &str = "By how much a level misses the weak form, on the worst of some smooth test functions. The time \
    error estimates how much of that comes from the rule for the integral over time.";
pub const BOUNDS: &str = "The extremes over the whole run. The excess is by how much the level breaks the energy inequality, or \
    for the full system the entropy inequality.";
pub const QUANTITY: &str = "Each row uses the levels up to its own: the order of the last three, the limit that it \
    suggests, the grid convergence index as a share of the value, and an absolute error bar.";
pub const KNOWN_LIMIT: &str =
    "Each order is the rate at which the distance from the limit falls, from the level before.";
pub const QUANTITIES_BY_CASE: &str = "Each value with its error bar.";
pub const PUBLISHED: &str = "The deviation is that of the computed value from the published one.";
pub const RUNS: &str = "For each run: its time steps, its least density, and the steps that were retaken or cells that were \
    rescued. For the semi-implicit scheme also its largest η, the least margins of its two stability conditions, the \
    steps that broke one, and its iterations.";
pub const DISSIPATION: &str =
    "For each run: its shear viscosity μ, its whole dissipation, and the two parts of that.";
pub const STATISTICS: &str = "How far the mean, the variance and the distribution (W1) of the samples move from one \
    level to the next. Each has its standard error after ±, and its order.";
pub const DEFECTS_OF_SAMPLES: &str = "The energy and the momentum flux that averaging a sample's levels up to k loses: \
    the mean over the samples, its standard error, and the variance.";
pub const JOINT_OF_SAMPLES: &str = "By exact transport in each cell, and then in L¹. Sampling adds to it, the more so the fewer the samples are.";
pub const SAMPLE_AVERAGES: &str = "Each sample's levels up to k are averaged. These are the L¹ norms of the mean of those \
    averages, of their variance, and of the mean's standard error.";
pub const MONTE_CARLO: &str = "The mean error of disjoint batches of N samples. Beside it stands what the central limit \
    theorem gives for this variance, which falls as 1/√N.";
pub const SAMPLE_ERRORS: &str =
    "The mean over the samples of each one's own E1, with its order and its standard error.";
pub const SAMPLING_ERRORS: &str =
    "How much the mean and the variance would change with other samples.";
pub const TWO_POINT: &str =
    "How far the joint distribution at two points moves, with its order and its standard error.";
pub const EXPONENTS: &str = "The mean p-th power of the difference between two points grows as their distance to this exponent.";
pub const CASES: &str =
    "Each case of the sweep, with the largest η of the semi-implicit scheme, and its verdicts.";
pub const ERRORS_BY_CASE: &str = "E1 is the L¹ distance from the reference, with its last order. E2 to E6 compare the \
    levels' average, spread and values with those of the levels and the reference together.";
pub const BY_MESH_AND_CASE: &str = "A row for each mesh, and a column for each case.";
pub const BY_TIME_AND_CASE: &str = "A row for each time, and a column for each case.";
pub const LIMIT_DISTANCES: &str = "A row for each pair of cases, and a column for each variable.";
pub const SCHEME_DISTANCES: &str = "The distances between the two cases' levels k, between their averages up to k, and \
    by W₁ between their values up to k. In an ensemble the first two are those of the means, and the last is the mean of \
    each sample's.";
