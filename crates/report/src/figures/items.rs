//! What a declared figure shows: one item for each map or curve, with its place along each dimension.

use kconv_analysis::fields::{Field, Part};
use kconv_analysis::measures::{Measured, Series, When};
use kconv_analysis::sequence::Moment;
use kconv_settings::paper::{
    Against, DEFECT_FIELDS, Dimension, FigureSpec, Kind, Level, Statistic,
};
use kconv_text::Label;

use crate::cases::{Case, Cases, level_label};

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Field(Field<'a>),
    Measure(&'a Measured),
}

#[derive(Clone)]
pub struct Item<'a> {
    pub case: Case<'a>,
    pub subject: Subject<'a>,
    pub part: Part,
    pub level: Level,
    pub time: When,
    pub coordinates: Vec<Coordinate>,
}

#[derive(Clone)]
pub struct Coordinate {
    pub dimension: Dimension,
    /// The same for items that belong in one row, or to one curve. Their labels may still differ.
    pub key: String,
    pub label: Label,
}

/// In the order of the figure's lists.
pub fn of<'a>(cases: Cases<'a>, spec: &'a FigureSpec) -> Vec<Item<'a>> {
    let contents = &spec.contents;
    let chosen = cases.chosen(contents);
    let is_against_time = spec.against == Some(Against::Time);
    let mut items = Vec::new();
    for case in &chosen {
        let is_ensemble = case.results.ensemble.is_some();
        let usual = if spec.kind == Kind::Density && !is_ensemble {
            Statistic::Average
        } else {
            Statistic::Level
        };
        let statistics = if spec.show.is_empty() { vec![usual] } else { spec.show.clone() };
        let times = case.times(if is_against_time { &[] } else { &contents.times });
        let others = weights(spec, case).len()
            * chosen.len()
            * contents.subjects.len()
            * statistics.len()
            * times.len();
        let names_levels = spec.runs_over(Dimension::Level);
        let members = case.members(match &contents.levels[..] {
            _ if spec.kind == Kind::Curves && !is_against_time => &[Level::Finest],
            [] if names_levels || (others == 1 && spec.samples.len() < 2) => &[Level::All],
            [] => &[Level::Finest],
            levels => levels,
        });
        for name in &contents.subjects {
            let subject = match spec.kind {
                Kind::Curves => case.results.measures.named(name).map(Subject::Measure),
                _ => Field::named(case.results, name).map(Subject::Field),
            };
            let Some(subject) = subject else { continue };
            for &statistic in &statistics {
                let is_sampled = statistic == Statistic::Sample && !spec.samples.is_empty();
                for &sample in if is_sampled { &spec.samples[..] } else { &[0] } {
                    let is_of_head =
                        matches!(subject, Subject::Field(field) if field.is_of_head(statistic));
                    let weights = if is_of_head { weights(spec, case) } else { vec![0] };
                    for (&(member, level), &time, &weight) in product(&members, &times, &weights) {
                        let part =
                            Part { statistic, member, moment: moment(case, time), sample, weight };
                        let item = Item {
                            case: *case,
                            subject,
                            part,
                            level,
                            time,
                            coordinates: Vec::new(),
                        };
                        items.extend(item.existing(spec).map(|item| item.placed(cases, spec)));
                    }
                }
            }
        }
    }
    items
}

/// With the last changing fastest.
fn product<'a, A, B, C>(
    a: &'a [A],
    b: &'a [B],
    c: &'a [C],
) -> impl Iterator<Item = (&'a A, &'a B, &'a C)> {
    a.iter().flat_map(move |a| b.iter().flat_map(move |b| c.iter().map(move |c| (a, b, c))))
}

/// By their places.
fn weights(spec: &FigureSpec, case: &Case) -> Vec<usize> {
    let names = case.results.sequence.record.analysis.weight_names();
    match &spec.weights[..] {
        [] if spec.runs_over(Dimension::Weight) => (0..names.len().max(1)).collect(),
        [] => vec![0],
        chosen => {
            chosen.iter().filter_map(|name| names.iter().position(|own| own == name)).collect()
        }
    }
}

fn moment(case: &Case, when: When) -> Moment {
    let moments = case.results.sequence.moments();
    match when {
        When::Mean => Moment::Mean,
        _ => moments
            .iter()
            .find(|own| When::Snapshot(own.1) == when)
            .map_or(Moment::Final, |own| own.0),
    }
}

impl<'a> Item<'a> {
    pub fn field(&self) -> Option<Field<'a>> {
        if let Subject::Field(field) = self.subject { Some(field) } else { None }
    }

    /// Among curves the reference stands for itself, and is no head.
    fn existing(mut self, spec: &FigureSpec) -> Option<Self> {
        match self.subject {
            Subject::Measure(measured) => {
                let series = measured.at(measured.batches().pop().unwrap_or(self.time))?;
                let last = series.values.len().checked_sub(1)?;
                if self.level == Level::Finest {
                    self.part.member = self.part.member.min(last);
                }
                let has_value = |own: &(_, Series)| own.1.entry(self.part.member).value.is_finite();
                let is_empty = spec.against == Some(Against::Time)
                    && self.part.member < last
                    && !measured.moments.iter().any(has_value);
                (self.part.member <= last && !is_empty).then_some(self)
            }
            Subject::Field(field) => {
                let is_alone = spec.kind != Kind::Map && self.level == Level::Reference;
                if is_alone && self.part.statistic == Statistic::Average && !field.is_defect() {
                    self.part.statistic = Statistic::Level;
                }
                let exists = !(is_alone && field.is_of_head(self.part.statistic));
                let dims = self.case.results.sequence.mesh().dims();
                let fits = spec.along.iter().all(|&axis| axis < dims)
                    && (spec.kind != Kind::Map || dims > 1);
                field.mesh(self.part).filter(|_| exists && fits).map(|_| self)
            }
        }
    }

    fn placed(self, cases: Cases, spec: &FigureSpec) -> Self {
        let contents = &spec.contents;
        let mut coordinates = Vec::new();
        let mut add =
            |dimension, key: String, label| coordinates.push(Coordinate { dimension, key, label });
        for (key, value) in self.case.values.iter().enumerate() {
            add(Dimension::Key(key), value.clone(), cases.label(contents, &self.case, key));
        }
        match self.subject {
            Subject::Field(field) => {
                add(Dimension::Variable, field.name.into(), self.variable(spec));
                add(Dimension::Statistic, self.statistic_name().into(), self.statistic());
                let is_chosen = !spec.weights.is_empty() || spec.runs_over(Dimension::Weight);
                let weights = self.case.results.sequence.record.analysis.weight_names();
                if let Some(&name) = weights
                    .get(self.part.weight)
                    .filter(|_| is_chosen && field.is_of_head(self.part.statistic))
                {
                    add(
                        Dimension::Weight,
                        name.into(),
                        contents.name_for(name).map_or(Label::text(name), Label::tex),
                    );
                }
            }
            Subject::Measure(Measured { measure, .. }) => {
                let symbol = contents
                    .name_for(&measure.full_name())
                    .map_or(measure.symbol.clone(), Label::tex);
                add(Dimension::Variable, measure.subject.clone(), self.variable(spec));
                add(Dimension::Measure, measure.name.clone(), symbol);
            }
        }
        if self.part.statistic == Statistic::Sample {
            add(
                Dimension::Sample,
                self.part.sample.to_string(),
                format!("sample {}", self.part.sample).into(),
            );
        }
        if spec.kind != Kind::Curves || spec.against == Some(Against::Time) {
            add(Dimension::Level, format!("{:?}", self.level), self.level_label(spec));
        }
        let label = match self.time.time(self.case.final_time()) {
            Some(time) => Some(Label::tex("$t$ = ").then(Label::precise_number(time, 4))),
            None => (self.time == When::Mean).then(|| "mean over time".into()),
        };
        if let Some(label) = label.filter(|_| spec.against != Some(Against::Time)) {
            add(Dimension::Time, format!("{:?}", self.time), label);
        }
        Self { coordinates, ..self }
    }

    pub fn coordinate(&self, dimension: Dimension) -> Option<&Coordinate> {
        self.coordinates.iter().find(|own| own.dimension == dimension)
    }

    pub fn keys(&self, dimensions: &[Dimension]) -> Vec<&str> {
        dimensions.iter().map(|&own| self.coordinate(own).map_or("", |own| &own.key)).collect()
    }

    /// What tells it from other items along these dimensions.
    pub fn label(&self, spec: &FigureSpec, dimensions: &[Dimension]) -> Label {
        let has_both =
            [Dimension::Variable, Dimension::Measure].iter().all(|own| dimensions.contains(own));
        let label = |own: &Coordinate| match own.dimension {
            Dimension::Variable if has_both => Label::default(),
            Dimension::Measure if has_both => self.title(spec),
            _ => own.label.clone(),
        };
        Label::listed(
            self.coordinates.iter().filter(|own| dimensions.contains(&own.dimension)).map(label),
        )
    }

    pub fn variable(&self, spec: &FigureSpec) -> Label {
        let name = match self.subject {
            Subject::Field(field) => field.name,
            Subject::Measure(measured) => &measured.measure.subject,
        };
        let is_defect = self.field().is_some_and(|field| field.is_defect());
        match spec.contents.name_for(name) {
            Some(name) => Label::tex(name),
            None if is_defect && name == DEFECT_FIELDS[0] => "energy defect".into(),
            None if is_defect => "trace of the Reynolds stress".into(),
            None => Label::symbol(name),
        }
    }

    /// Empty for a plain level.
    pub fn statistic_name(&self) -> &'static str {
        let is_ensemble = self.case.results.ensemble.is_some();
        match self.part.statistic {
            Statistic::Variance if is_ensemble => "variance",
            _ if is_ensemble && self.field().is_some_and(|field| field.is_defect()) => "mean",
            _ if self.field().is_none_or(|field| field.is_defect()) => "",
            Statistic::Level if is_ensemble => "mean",
            Statistic::Level | Statistic::Sample => "",
            Statistic::Average => "Cesàro average",
            Statistic::AverageVariance => "variance of the average",
            Statistic::FirstVariance if is_ensemble => "mean first variance",
            Statistic::Variance | Statistic::FirstVariance => "first variance",
            Statistic::Error => "error",
        }
    }

    fn statistic(&self) -> Label {
        self.statistic_name().into()
    }

    /// Such as "first variance of ρ".
    pub fn title(&self, spec: &FigureSpec) -> Label {
        match (self.subject, self.statistic_name()) {
            (Subject::Measure(Measured { measure, .. }), _) => spec
                .contents
                .name_for(&measure.full_name())
                .map_or(measure.title.clone(), Label::tex),
            (_, "") => self.variable(spec),
            _ if self.part.statistic == Statistic::Error => {
                Label::text("error in ").then(self.variable(spec))
            }
            _ => self.statistic().and(" of ").then(self.variable(spec)),
        }
    }

    fn level_label(&self, spec: &FigureSpec) -> Label {
        let kind = spec.kind;
        let sequence = &self.case.results.sequence;
        let label = |sign| {
            level_label(&spec.contents, sequence, sequence.members[self.part.member].rung, sign)
        };
        let is_head = self.field().is_some_and(|field| field.is_of_head(self.part.statistic));
        match self.level {
            _ if is_head && self.part.member > sequence.finest() => "with the reference".into(),
            _ if is_head => label(if sequence.naming().falls() { "≥" } else { "≤" }),
            Level::Reference if kind == Kind::Map => Label::text("reference, ").then(label("=")),
            Level::Reference if kind != Kind::Curves => "reference".into(),
            _ => label("="),
        }
    }
}
