//! One declared figure.

use kconv_core::mesh::AXIS_NAMES;
use kconv_sampling::problem::{Place, Problem};
use kconv_settings::paper::{
    Against, Contours, DEFECT_FIELDS, Dimension, FigureSpec, Kind, Level, Range, Statistic, Time,
};
use kconv_text::{counted, quoted, suggestion};

use super::keys::{Figure, Text};
use super::offer::spelt;
use super::{MOST_SERIES, Reader, listed, require_at_most, whole, within};
use crate::setting::{AllOrEach, Formula, List, folded, named_value};

const MOST_MAPS: usize = 64;

impl Reader<'_> {
    pub(super) fn figure(&mut self, name: &str, keys: &Figure) -> Result<FigureSpec, Problem> {
        let kinds = [
            (Kind::Map, &keys.field),
            (Kind::Cut, &keys.cut),
            (Kind::Density, &keys.density),
            (Kind::Curves, &keys.curves),
        ];
        let given: Vec<_> =
            kinds.into_iter().filter_map(|(kind, list)| Some((kind, list.as_ref()?))).collect();
        let [(kind, subjects)] = given[..] else {
            return Err(keys
                .place
                .problem("a figure needs just one of `field`, `cut`, `density` and `curves`"));
        };
        let kind = if kind == Kind::Map && self.dims() == 1 { Kind::Cut } else { kind };
        refuse_idle_keys(kind, keys)?;

        let mut contents = self.contents(name, &keys.shared())?;
        let are_batches =
            kind == Kind::Curves && subjects.items.iter().any(|own| self.is_of_batches(own));
        if let Some(own) =
            keys.against.as_ref().filter(|own| (own.value == Against::Samples) != are_batches)
        {
            return Err(own
                .place
                .problem("the Monte Carlo error is drawn against `samples`, and nothing else is"));
        }
        let against =
            keys.against.as_ref().map(|own| own.value).or(are_batches.then_some(Against::Samples));
        if let Some(own) = keys.against.as_ref().filter(|own| own.value == Against::Time)
            && (self.offers.most_times() == 1 || keys.time.is_some())
        {
            return Err(own
                .place
                .problem("this needs `analysis.snapshots`, and takes all their times"));
        }
        let is_timed = self.has_snapshots(&contents);
        let times = if against == Some(Against::Time) { &[Time::All] } else { &contents.times[..] };
        contents.subjects = match kind {
            Kind::Curves => self.measures(subjects, times)?,
            _ => listed(subjects, |own| Ok(vec![self.offers.field(own)?]))?,
        };
        self.add_names(&mut contents, &keys.shared())?;
        let show = |own: &Text| Ok(vec![self.statistic(own, &contents.subjects, is_timed)?]);
        let most_samples = self.offers.cases.iter().map(|case| case.samples).max().unwrap_or(0);
        let sample = |own: &Formula| Ok(vec![whole(own, [0, most_samples.saturating_sub(1)])?]);
        let size =
            |own: &Option<Formula>, range| own.as_ref().map(|own| within(own, range)).transpose();
        let mut spec = FigureSpec {
            kind,
            show: keys.show.as_ref().map_or(Ok(Vec::new()), |list| listed(list, show))?,
            samples: keys
                .samples
                .as_ref()
                .map_or(Ok(Vec::new()), |list| listed(&list.0, sample))?,
            weights: keys
                .weight
                .as_ref()
                .map_or(Ok(Vec::new()), |list| listed(list, |own| self.weight(own)))?,
            against,
            along: self.axes(kind, keys)?,
            at: self.point(kind, keys)?,
            window: size(&keys.window, 0.0..=1e300)?.unwrap_or(0.0),
            bins: keys.bins.as_ref().map(|own| whole(own, [1, 1000])).transpose()?,
            contours: keys.contours.as_ref().map(contours).transpose()?,
            hides_colours: keys.colours == Some(false),
            colour_map: keys.colour_map.as_ref().map(|own| own.value),
            range: keys
                .range
                .as_ref()
                .map(|own| range(own, keys.log == Some(true) && kind != Kind::Density))
                .transpose()?,
            is_log: keys.log,
            has_letters: keys.panel_labels != Some(false),
            axis_labels: [&keys.x_label, &keys.y_label]
                .map(|own| own.as_ref().map(|own| self.text(name, own))),
            width_mm: size(&keys.width_mm, 40.0..=500.0)?,
            height_mm: size(&keys.height_mm, 20.0..=500.0)?,
            font: keys.font.as_ref().map(|own| own.value),
            font_size: size(&keys.font_size, 4.0..=24.0)?,
            contents,
            ..FigureSpec::default()
        };
        if spec.hides_colours && spec.contours.is_none() {
            return Err(keys.place.problem("without colours, a map needs `contours`"));
        }
        if let Some(list) =
            keys.samples.as_ref().filter(|_| !spec.show.contains(&Statistic::Sample))
        {
            return Err(list.0.place.problem("this needs `show: sample`"));
        }
        self.arrange(&mut spec, keys)?;
        let (most, what) =
            if kind == Kind::Map { (MOST_MAPS, "panels") } else { (MOST_SERIES, "curves") };
        require_at_most(self.count(&spec), most, what, &keys.place)?;
        Ok(spec)
    }

    fn dims(&self) -> usize {
        self.offers.cases.iter().map(|case| case.domain.len()).min().unwrap_or(0)
    }

    fn statistic(
        &self,
        typed: &Text,
        fields: &[String],
        is_timed: bool,
    ) -> Result<Statistic, Problem> {
        let is_ensemble = self.offers.cases.iter().any(|case| case.samples > 0);
        let statistic = match &*folded(&typed.text) {
            "mean" if is_ensemble => Statistic::Level,
            "mean" => Statistic::Average,
            _ => named_value(&typed.text).map_err(|cause| typed.place.problem(cause))?,
        };
        let has = |names: &[&str]| fields.iter().any(|own| names.contains(&own.as_str()));
        let cause = match statistic {
            Statistic::Level | Statistic::Variance if has(&DEFECT_FIELDS) && is_ensemble => {
                return Ok(statistic);
            }
            _ if has(&DEFECT_FIELDS) && statistic != Statistic::Average => {
                "a defect is that of the average, and has no other statistic"
            }
            Statistic::Sample | Statistic::AverageVariance if !is_ensemble => {
                "this needs an `ensemble`"
            }
            Statistic::Error if is_timed => "the error as a field is known at the final time alone",
            Statistic::Error if has(&["schlieren"]) => "a schlieren picture has no error",
            _ => return Ok(statistic),
        };
        Err(typed.place.problem(cause))
    }

    fn weight(&self, typed: &Text) -> Result<Vec<String>, Problem> {
        let names: Vec<&str> = self.offers.cases[0].weights.iter().map(String::as_str).collect();
        let hint = if names.is_empty() {
            "the study names none under `analysis.averages.weight`".into()
        } else {
            suggestion(&typed.text, &names)
        };
        let refused =
            || typed.place.problem(format!("there is no weight {}; {hint}", quoted(&typed.text)));
        spelt(&typed.text, names.iter().copied()).map(|name| vec![name.into()]).ok_or_else(refused)
    }

    fn axes(&self, kind: Kind, keys: &Figure) -> Result<Vec<usize>, Problem> {
        let Some(list) = &keys.along else { return Ok(Vec::new()) };
        let mut axes = listed(list, |own| match own.value as usize {
            axis if axis < self.dims() => Ok(vec![axis]),
            axis => Err(own.place.problem(format!("the domain has no {} axis", AXIS_NAMES[axis]))),
        })?;
        axes.sort_unstable();
        match (kind, axes.len()) {
            (Kind::Map, 2) | (Kind::Cut, 1) => Ok(axes),
            _ => Err(list
                .place
                .problem("a cut runs along one axis, and a map along two, as in `[x, z]`")),
        }
    }

    /// It must lie in the domain of every case. An axis that is left out is taken in its middle.
    fn point(&self, kind: Kind, keys: &Figure) -> Result<Option<Vec<f64>>, Problem> {
        let dims = self.dims();
        let (coordinates, place): (Vec<Option<&Formula>>, &Place) = match &keys.at {
            None if kind == Kind::Density => {
                return Err(keys.place.problem("a density needs a point, as in `at: [0.5, 0.25]`"));
            }
            None => return Ok(None),
            Some(AllOrEach::All(list)) => (list.items.iter().map(Some).collect(), &list.place),
            Some(AllOrEach::Each(block)) => (block.axes().into(), &block.place),
        };
        if coordinates.len() < dims || coordinates[dims..].iter().any(Option::is_some) {
            return Err(place.problem(format!(
                "a point in this domain has {}",
                counted(dims as u64, "coordinate")
            )));
        }
        let coordinate = |axis: usize| {
            let extents = self.offers.cases.iter().map(|case| case.domain[axis]);
            let [low, high] =
                extents.reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]).unwrap_or_default();
            coordinates[axis].map_or(Ok(0.5 * (low + high)), |own| within(own, low..=high))
        };
        (0..dims).map(coordinate).collect::<Result<_, _>>().map(Some)
    }

    fn dimensions(&self, spec: &FigureSpec, typed: &Text) -> Result<Vec<Dimension>, Problem> {
        use Dimension::*;
        let keys = &self.offers.keys;
        let swept = self.offers.swept(&typed.text);
        let are_curves = spec.kind == Kind::Curves;
        let is_against_time = spec.against == Some(Against::Time);
        let name = folded(&typed.text);
        let (dimension, exists) = match name.strip_suffix('s').unwrap_or(&name) {
            _ if !swept.is_empty() => return Ok(swept.into_iter().map(Key).collect()),
            "case" => return Ok((0..keys.len()).map(Key).collect()),
            "scheme" if keys.is_empty() => return Ok(Vec::new()),
            _ if self.offers.cases[0]
                .parameter
                .as_ref()
                .is_some_and(|own| own.0.name == typed.text) =>
            {
                (Level, !are_curves || is_against_time)
            }
            "k" | "level" => (Level, !are_curves || is_against_time),
            "show" | "statistic" => (Statistic, !are_curves),
            "weight" => (Weight, !are_curves && !self.offers.cases[0].weights.is_empty()),
            "variable" | "field" => (Variable, true),
            "measure" => (Measure, are_curves),
            "time" => (Time, !is_against_time),
            "sample" => (Sample, !are_curves),
            _ => {
                let usual =
                    ["k", "show", "weight", "variable", "measure", "time", "sample", "case"];
                let known: Vec<&str> = keys.iter().map(String::as_str).chain(usual).collect();
                let hint = suggestion(&typed.text, &known);
                return Err(typed
                    .place
                    .problem(format!("nothing runs over {}; {hint}", quoted(&typed.text))));
            }
        };
        let refused = || {
            typed.place.problem(format!(
                "the panels and curves of this figure cannot run over {}",
                quoted(&typed.text)
            ))
        };
        exists.then(|| vec![dimension]).ok_or_else(refused)
    }

    fn arrange(&self, spec: &mut FigureSpec, keys: &Figure) -> Result<(), Problem> {
        let mut lists: [Vec<Dimension>; 3] = Default::default();
        for (index, list) in [&keys.rows, &keys.columns, &keys.by].into_iter().enumerate() {
            let Some(list) = list else { continue };
            let own = listed(list, |typed| self.dimensions(spec, typed))?;
            if lists.iter().flatten().any(|earlier| own.contains(earlier)) {
                return Err(list
                    .place
                    .problem("`rows`, `columns` and `by` must each run over something else"));
            }
            lists[index] = own;
        }
        [spec.rows, spec.columns, spec.by] = lists;
        if spec.contents.times.is_empty() && spec.runs_over(Dimension::Time) {
            return Err(keys
                .place
                .problem("to run over times, give `time: all` or a list of them"));
        }
        Ok(())
    }

    /// At most, of its maps or curves.
    fn count(&self, spec: &FigureSpec) -> usize {
        let contents = &spec.contents;
        let members = self.offers.cases.iter().map(|case| case.ks.len()).max().unwrap_or(1);
        let times = contents
            .times
            .iter()
            .map(|own| if *own == Time::All { self.offers.most_times() } else { 1 });
        let statistics = spec
            .show
            .iter()
            .map(|own| if *own == Statistic::Sample { spec.samples.len().max(1) } else { 1 });
        let levels = contents
            .levels
            .iter()
            .map(|own| if matches!(own, Level::All | Level::Levels) { members } else { 1 });
        let levels = match levels.sum() {
            _ if spec.kind == Kind::Curves && spec.against != Some(Against::Time) => 1,
            0 if spec.runs_over(Dimension::Level) => members,
            count => count,
        };
        let counts = [
            self.case_count(contents),
            contents.subjects.len(),
            times.sum(),
            statistics.sum(),
            if spec.runs_over(Dimension::Weight) {
                self.offers.cases[0].weights.len()
            } else {
                spec.weights.len()
            },
            levels,
        ];
        counts.into_iter().fold(1, |all, own: usize| all.saturating_mul(own.max(1)))
    }
}

/// A key that would do nothing is more likely a mistake.
fn refuse_idle_keys(kind: Kind, keys: &Figure) -> Result<(), Problem> {
    use Kind::*;
    let uses: [(&str, bool, &[Kind]); 12] = [
        ("weight", keys.weight.is_some(), &[Map, Cut, Density]),
        ("show", keys.show.is_some(), &[Map, Cut, Density]),
        ("samples", keys.samples.is_some(), &[Map, Cut, Density]),
        ("by", keys.by.is_some(), &[Cut, Density, Curves]),
        ("against", keys.against.is_some(), &[Curves]),
        ("along", keys.along.is_some(), &[Map, Cut]),
        ("at", keys.at.is_some(), &[Map, Cut, Density]),
        ("window", keys.window.is_some(), &[Density]),
        ("bins", keys.bins.is_some(), &[Density]),
        ("contours", keys.contours.is_some(), &[Map]),
        ("colours", keys.colours.is_some(), &[Map]),
        ("colour_map", keys.colour_map.is_some(), &[Map]),
    ];
    let what = match kind {
        Map => "maps",
        Cut => "a field along a line",
        Density => "a density",
        Curves => "curves of measures",
    };
    let idle = uses.into_iter().find(|(_, is_given, kinds)| *is_given && !kinds.contains(&kind));
    idle.map_or(Ok(()), |(key, ..)| {
        Err(keys.place.problem(format!("`{key}` does not apply to {what}")))
    })
}

fn contours(list: &List<Formula>) -> Result<Contours, Problem> {
    if list.is_bare {
        return whole(&list.items[0], [1, MOST_SERIES]).map(Contours::Count);
    }
    let mut levels = listed(list, |own| Ok(vec![own.constant()?]))?;
    levels.sort_by(f64::total_cmp);
    Ok(Contours::At(levels))
}

fn range(list: &List<Formula>, is_log: bool) -> Result<Range, Problem> {
    match &list.items[..] {
        [word] if folded(&word.text) == "shared" => Ok(Range::Shared),
        [word] if folded(&word.text) == "each" => Ok(Range::Each),
        [low, high] => match [low.constant()?, high.constant()?] {
            [low, _] if is_log && low <= 0.0 => {
                Err(list.place.problem("a logarithmic range must be positive"))
            }
            [low, high] if low < high => Ok(Range::Fixed([low, high])),
            _ => Err(list.place.problem("the low end must come first")),
        },
        _ => Err(list.place.problem("expected `[low, high]`, `shared` or `each`")),
    }
}
