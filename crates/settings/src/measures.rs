//! The names of all that is measured on each level, which tables and figures choose from.

use kconv_core::named::Named;
use kconv_text::{Label, short};

use crate::averages::pairs;
use crate::outputs::{AnalysisSettings, Derived};
use crate::published::{Published, Quantity};

/// The subject of a measure of the whole state.
pub const WHOLE_STATE: &str = "all";

/// A number is a place in the list that the comment gives, or in that of the analysis.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// E1 to E6.
    Error(usize),
    /// In a level's own terms: L¹, L², L∞.
    Classical(usize),
    Difference,
    EstimatedError,
    ObservedOrder,
    LevelDifference,
    AverageDifference,
    /// E2 by one of several weights, and the distance of the averages by one of their pairs.
    WeightedError(usize),
    BetweenWeights(usize),
    /// The columns are the solution, the average, the variance, and W_s for each order s.
    InNorm {
        exponent: usize,
        column: usize,
    },
    BoxError(usize),
    BoxDifference(usize),
    Residual,
    TimeError,
    /// Between an ensemble's levels: the means, the variances, W₁.
    Statistic(usize),
    SampleError,
    /// Of the mean, and of the variance.
    SamplingError(usize),
    /// Of the samples' own Cesàro averages: the mean, the variance, the mean's standard error.
    OfAverages(usize),
    /// Against the number of samples: the error, and its law.
    MonteCarlo(usize),
    TwoPoint,
    JointOfSamples,
    RelativeEntropy,
    Joint {
        exponent: usize,
        order: usize,
    },
    /// The energy, the stress's trace, its norm.
    Defect(usize),
    DefectVariance(usize),
    /// min ρ, max ρ, the largest speed, the excess.
    Bound(usize),
    Quantity(Figure),
    Published(Quantity),
    Deviation(Quantity),
}

/// Of a quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figure {
    Value,
    Extrapolated,
    ErrorBar,
    Gci,
    TrueError,
}

#[derive(Clone, Debug)]
pub struct Measure {
    /// A variable, a quantity, or [`WHOLE_STATE`].
    pub subject: String,
    pub name: String,
    pub kind: Kind,
    /// Whether its norm is taken over time too.
    pub is_space_time: bool,
    /// Where the subject goes without saying…
    pub symbol: Label,
    /// …and where it does not.
    pub title: Label,
    /// What the study lacks for it.
    pub needs: Option<&'static str>,
}

/// What decides which measures there are.
pub struct Measurable<'a> {
    pub variables: &'a [String],
    pub stored_variables: usize,
    /// Of the velocity, if the variables are those of a gas.
    pub components: Option<usize>,
    pub analysis: &'a AnalysisSettings,
    pub is_ensemble: bool,
    pub published: Option<&'a Published>,
}

impl Measure {
    /// Such as `rho.E1`.
    pub fn full_name(&self) -> String {
        format!("{}.{}", self.subject, self.name)
    }

    /// Whether the snapshots have it too.
    pub fn is_timed(&self) -> bool {
        use Kind::*;
        !self.is_space_time
            && matches!(
                self.kind,
                Error(_)
                    | LevelDifference
                    | AverageDifference
                    | InNorm { .. }
                    | RelativeEntropy
                    | Joint { .. }
                    | Defect(_)
                    | DefectVariance(_)
                    | Statistic(_)
                    | SampleError
                    | SamplingError(_)
                    | OfAverages(_)
                    | JointOfSamples
                    | Quantity(_)
            )
    }

    /// Whether the levels' means over time have it too.
    pub fn has_time_average(&self) -> bool {
        use Kind::*;
        !self.is_space_time
            && matches!(
                self.kind,
                Error(_) | LevelDifference | AverageDifference | InNorm { .. } | Joint { .. }
            )
    }

    /// What its values are, in a word.
    pub fn noun(&self) -> &'static str {
        use Kind::*;
        match self.kind {
            Difference | LevelDifference | AverageDifference | BoxDifference(_) | Statistic(_)
            | TwoPoint | JointOfSamples => "difference",
            BetweenWeights(_) => "distance",
            Error(_)
            | Classical(_)
            | EstimatedError
            | WeightedError(_)
            | InNorm { .. }
            | BoxError(_)
            | SampleError
            | MonteCarlo(_)
            | SamplingError(_)
            | Joint { .. }
            | Quantity(Figure::TrueError) => "error",
            _ => "value",
        }
    }
}

/// The measures of one subject, while they are listed.
struct List<'a> {
    subject: &'a str,
    measures: Vec<Measure>,
}

impl List<'_> {
    /// Both labels are TeX. In the title, `@` is the subject and `#` the symbol.
    fn add(
        &mut self,
        name: &str,
        kind: Kind,
        [symbol, title]: [&str; 2],
        needs: Option<&'static str>,
    ) {
        let title = Label::about(&title.replace('#', symbol), self.subject);
        let symbol = if symbol.is_empty() { title.clone() } else { Label::tex(symbol) };
        let subject = self.subject.into();
        self.measures.push(Measure {
            subject,
            name: name.into(),
            kind,
            is_space_time: false,
            symbol,
            title,
            needs,
        });
    }
}

const OF: &str = "# of @";
const ALONE: &str = "#";

fn unless(is_given: bool, need: &'static str) -> Option<&'static str> {
    (!is_given).then_some(need)
}

impl Measurable<'_> {
    /// The fields that follow from the variables, and are none of them.
    pub fn derived(&self) -> impl Iterator<Item = (&'static str, Derived)> {
        let exists = |field: Derived| {
            (field == Derived::Schlieren && !self.variables.is_empty())
                || self.components.is_some_and(|own| field.exists_with(own))
        };
        Derived::ALL.iter().copied().filter(move |&(name, field)| {
            exists(field) && !self.variables.iter().any(|own| own == name)
        })
    }

    /// Those that the study has, and those that it lacks a setting for.
    pub fn measures(&self) -> Vec<Measure> {
        let derived = self.derived().filter(|own| own.1 != Derived::Schlieren).map(|own| own.0);
        let variables = self.variables.iter().map(String::as_str).chain(derived).enumerate();
        let mut all: Vec<Measure> = variables
            .flat_map(|(index, name)| self.of_variable(name, index < self.stored_variables))
            .collect();
        if !self.variables.is_empty() {
            all.extend(self.of_whole_state());
        }
        let over_time = |own: &Measure| {
            let has_norm = matches!(
                own.kind,
                Kind::Error(_) | Kind::InNorm { .. } | Kind::Joint { .. } | Kind::Defect(_)
            );
            has_norm.then(|| Measure {
                name: format!("space_time_{}", own.name),
                is_space_time: true,
                title: Label::text("space-time ").then(own.title.clone()),
                symbol: Label::text("space-time ").then(own.symbol.clone()),
                needs: own
                    .needs
                    .or(unless(!self.analysis.snapshots.is_empty(), "`analysis.snapshots`")),
                ..own.clone()
            })
        };
        all.extend(Vec::from_iter(all.iter().filter_map(over_time)));
        all.extend(self.analysis.quantities.iter().flat_map(|own| of_quantity(&own.name)));
        all.extend(self.of_published());
        all
    }

    fn of_variable(&self, subject: &str, is_stored: bool) -> Vec<Measure> {
        let analysis = self.analysis;
        let mut list = List { subject, measures: Vec::new() };
        for number in 1..=6 {
            list.add(
                &format!("E{number}"),
                Kind::Error(number - 1),
                [&format!("$E_{number}$"), OF],
                None,
            );
        }
        for (norm, (name, symbol)) in
            [("L1", "$L^1$"), ("L2", "$L^2$"), ("Linf", "$L^∞$")].into_iter().enumerate()
        {
            list.add(name, Kind::Classical(norm), [symbol, "# error of @"], None);
        }
        list.add("difference", Kind::Difference, ["difference", "# in @"], None);
        list.add("estimated_error", Kind::EstimatedError, ["estimated error", OF], None);
        list.add("observed_order", Kind::ObservedOrder, ["observed order", OF], None);
        list.add("level_difference", Kind::LevelDifference, ["levels", "step of @"], None);
        list.add(
            "average_difference",
            Kind::AverageDifference,
            ["Cesàro averages", "step of the average of @"],
            None,
        );

        let weights = analysis.weight_names();
        for (weight, name) in weights.iter().enumerate() {
            list.add(
                &format!("E2_{name}"),
                Kind::WeightedError(weight),
                [&format!("$E_2$, {name}"), &format!("$E_2$ of @, {name}")],
                None,
            );
        }
        for (pair, [a, b]) in
            pairs(weights.len()).map(|pair| pair.map(|own| weights[own])).enumerate()
        {
            let labels = [&*format!("{a} to {b}"), "distance of the averages of @, #"];
            list.add(&format!("distance_{a}_{b}"), Kind::BetweenWeights(pair), labels, None);
        }

        let distances = analysis
            .orders()
            .into_iter()
            .map(|s| (format!("W{s}"), format!("$W_{{{}}}$", short(s))));
        let columns: Vec<_> = ["solution", "average", "variance"]
            .map(|own| (own.into(), own.into()))
            .into_iter()
            .chain(distances)
            .collect();
        for (exponent, q) in analysis.exponents().into_iter().enumerate() {
            for (column, (name, symbol)) in columns.iter().enumerate() {
                let symbol = format!("{symbol} in $L^{{{}}}$", short(q));
                let needs = unless(analysis.has_further_norms(), "`analysis.norms`");
                list.add(
                    &format!("{name}_L{q}"),
                    Kind::InNorm { exponent, column },
                    [&symbol, "@, #"],
                    needs,
                );
            }
        }
        for (index, boxes) in analysis.coarse_grain.iter().enumerate() {
            let symbol = format!("{boxes} boxes");
            list.add(
                &format!("error_in_{boxes}_boxes"),
                Kind::BoxError(index),
                [&symbol, "error of @ in #"],
                None,
            );
            let symbol = format!("difference in {boxes} boxes");
            list.add(
                &format!("difference_in_{boxes}_boxes"),
                Kind::BoxDifference(index),
                [&symbol, "@, #"],
                None,
            );
        }
        if is_stored {
            let needs = unless(analysis.consistency, "`analysis.consistency`");
            list.add("residual", Kind::Residual, ["residual", OF], needs);
            list.add("time_error", Kind::TimeError, ["time error", OF], needs);
        }

        let needs = unless(self.is_ensemble, "an `ensemble`");
        list.add(
            "mean_difference",
            Kind::Statistic(0),
            ["mean", "difference in the # of @"],
            needs,
        );
        list.add(
            "variance_difference",
            Kind::Statistic(1),
            ["variance", "difference in the # of @"],
            needs,
        );
        list.add("W1", Kind::Statistic(2), ["$W_1$", OF], needs);
        list.add("sample_error", Kind::SampleError, ["$E_1$ of samples", OF], needs);
        list.add(
            "mean_standard_error",
            Kind::SamplingError(0),
            ["standard error of the mean", OF],
            needs,
        );
        list.add(
            "variance_standard_error",
            Kind::SamplingError(1),
            ["standard error of the variance", OF],
            needs,
        );
        for (which, (name, symbol)) in
            [("mean", "mean"), ("variance", "variance"), ("standard_error", "standard error")]
                .into_iter()
                .enumerate()
        {
            list.add(
                &format!("average_{name}"),
                Kind::OfAverages(which),
                [symbol, "# of the Cesàro average of @"],
                needs,
            );
        }
        list.add("monte_carlo_error", Kind::MonteCarlo(0), ["Monte Carlo error", "# of @"], needs);
        list.add("monte_carlo_law", Kind::MonteCarlo(1), ["$C N^{-1/2}$", "# for @"], needs);
        let needs = needs.or(unless(analysis.two_point, "`analysis.two_point`"));
        list.add("two_point", Kind::TwoPoint, ["two-point $W_1$", OF], needs);
        list.measures
    }

    fn of_whole_state(&self) -> Vec<Measure> {
        let analysis = self.analysis;
        let mut list = List { subject: WHOLE_STATE, measures: Vec::new() };
        let gas = unless(self.components.is_some(), "a gas");
        list.add("relative_entropy", Kind::RelativeEntropy, ["relative entropy", ALONE], gas);
        for (exponent, q) in analysis.exponents().into_iter().enumerate() {
            for (order, s) in analysis.orders().into_iter().enumerate() {
                let symbol = format!("joint $W_{{{}}}$ in $L^{{{}}}$", short(s), short(q));
                let needs = unless(analysis.joint, "`analysis.joint`");
                list.add(
                    &format!("joint_W{s}_L{q}"),
                    Kind::Joint { exponent, order },
                    [&symbol, ALONE],
                    needs,
                );
            }
        }
        let needs = gas.or(unless(analysis.defects, "`analysis.defects`"));
        let of_ensemble = unless(self.is_ensemble, "an `ensemble`");
        let defects = [
            ("energy_defect", "energy defect"),
            ("stress_trace", "trace of the Reynolds stress"),
            ("stress_norm", "norm of the Reynolds stress"),
        ];
        for (which, (name, symbol)) in defects.into_iter().enumerate() {
            list.add(name, Kind::Defect(which), [symbol, ALONE], needs);
            let symbol = format!("variance of the {symbol}");
            list.add(
                &format!("{name}_variance"),
                Kind::DefectVariance(which),
                [&symbol, ALONE],
                needs.or(of_ensemble),
            );
        }
        let needs = of_ensemble.or(unless(analysis.joint, "`analysis.joint`"));
        list.add(
            "ensemble_joint",
            Kind::JointOfSamples,
            ["joint $W_1$ of the samples", ALONE],
            needs,
        );
        let needs = gas.or(unless(analysis.consistency, "`analysis.consistency`"));
        list.add("rho_min", Kind::Bound(0), [r"$\min\rho$", ALONE], needs);
        list.add("rho_max", Kind::Bound(1), [r"$\max\rho$", ALONE], needs);
        list.add("speed_max", Kind::Bound(2), ["max speed", ALONE], needs);
        list.add("excess", Kind::Bound(3), ["excess", ALONE], needs);
        list.measures
    }

    fn of_published(&self) -> Vec<Measure> {
        let mut quantities: Vec<&Quantity> =
            self.published.iter().flat_map(|own| &own.values).map(|own| &own.quantity).collect();
        quantities.dedup();
        let of_quantity = |quantity: &Quantity| {
            let (subject, name, title) = match quantity {
                Quantity::RelativeEntropy => {
                    (WHOLE_STATE, "relative_entropy".into(), "# relative entropy".into())
                }
                Quantity::Error { variable, number } => {
                    (&**variable, format!("E{number}"), format!("# $E_{number}$ of @"))
                }
            };
            let mut list = List { subject, measures: Vec::new() };
            list.add(
                &format!("{name}.published"),
                Kind::Published(quantity.clone()),
                ["published", &title],
                None,
            );
            let title = title.replace('#', "# of");
            list.add(
                &format!("{name}.deviation"),
                Kind::Deviation(quantity.clone()),
                ["deviation", &title],
                None,
            );
            list.measures
        };
        quantities.into_iter().flat_map(of_quantity).collect()
    }
}

fn of_quantity(subject: &str) -> Vec<Measure> {
    let mut list = List { subject, measures: Vec::new() };
    for (name, figure, labels) in [
        ("value", Figure::Value, ["", "@"]),
        ("extrapolated", Figure::Extrapolated, ["extrapolated", "# @"]),
        ("error_bar", Figure::ErrorBar, ["error bar", OF]),
        ("gci", Figure::Gci, ["GCI", OF]),
        ("true_error", Figure::TrueError, ["true error", OF]),
    ] {
        list.add(name, Kind::Quantity(figure), labels, None);
    }
    list.measures
}
