//! The flags of the options that `kconv-settings` declares.

use std::marker::PhantomData;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use kconv_core::mesh::AXIS_NAMES;
use kconv_settings::options::{Key, Kind, Options, names};
use kconv_settings::outputs::{AnalysisSettings, Derived, PlotSettings};
use kconv_study::{averages_of_flag, quantity_of_flag, spelt_as};
use serde_json::{Map, Value, json};

use super::values;

/// What the help leaves beside its indent.
const HELP_WIDTH: usize = 90;

/// The options that a command takes.
pub trait Selection {
    fn has(key: &Key) -> bool;
}

pub struct Everything;
pub struct Figures;
pub struct Page;

impl Selection for Everything {
    fn has(_: &Key) -> bool {
        true
    }
}

impl Selection for Figures {
    fn has(key: &Key) -> bool {
        key.name == "vtk" || PlotSettings::KEYS.iter().any(|own| own.name == key.name)
    }
}

impl Selection for Page {
    fn has(key: &Key) -> bool {
        ["format", "width_mm", "font", "font_size"].contains(&key.name)
    }
}

/// The values that were given, by key.
pub struct OptionFlags<S>(pub Map<String, Value>, PhantomData<S>);

fn flags<S: Selection>() -> impl Iterator<Item = (&'static str, &'static Key)> {
    let blocks = [("Analysis", AnalysisSettings::KEYS), ("Figures", PlotSettings::KEYS)];
    let all =
        blocks.into_iter().flat_map(|(heading, keys)| keys.iter().map(move |key| (heading, key)));
    all.filter(|(_, key)| key.flag.is_some() && S::has(key))
}

impl<S: Selection> Args for OptionFlags<S> {
    fn augment_args(command: Command) -> Command {
        command.args(flags::<S>().map(|(heading, key)| argument(key).help_heading(heading)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Selection> FromArgMatches for OptionFlags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |(_, key): (_, &Key)| {
            matches.value_source(key.name).filter(|source| *source == ValueSource::CommandLine)?;
            let mut values = matches.get_many::<Value>(key.name)?.cloned();
            let is_single = matches!(form(&key.kind).1, Count::One);
            Some((key.name.to_string(), if is_single { values.next()? } else { values.collect() }))
        };
        Ok(Self(flags::<S>().filter_map(given).collect(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|own| self.0.extend(own.0))
    }
}

enum Count {
    One,
    /// The flag may come again.
    Repeated,
    /// Its values may be separated by commas too.
    List,
}

fn form(kind: &Kind) -> (&'static str, Count) {
    match kind {
        Kind::Switch => ("", Count::One),
        Kind::Choice(_) => ("NAME", Count::One),
        Kind::Choices(_) | Kind::DerivedFields | Kind::Fields => ("NAMES", Count::List),
        Kind::Number(_) => ("NUMBER", Count::One),
        Kind::Numbers(_) | Kind::Counts(_) | Kind::Times => ("NUMBERS", Count::List),
        Kind::Axis => ("x|y|z", Count::One),
        Kind::Point => ("X,Y,Z", Count::One),
        Kind::Probes => ("X,Y,Z[@SIDE]", Count::Repeated),
        Kind::Condition => ("CONDITION", Count::One),
        Kind::Quantities => ("NAME={KEYS}", Count::Repeated),
        Kind::Averages => ("{KEYS}", Count::One),
        Kind::Ranges => ("[VARIABLE=]LOW:HIGH", Count::Repeated),
    }
}

/// One value, or one entry of a list.
fn parse(kind: &Kind, text: &str) -> Result<Value, String> {
    let choice = |names: Vec<&str>| spelt_as(text, &names).map(|index| json!(names[index]));
    Ok(match kind {
        Kind::Switch => json!(text == "true"),
        Kind::Choice(names) | Kind::Choices(names) => choice(names())?,
        Kind::DerivedFields => choice(names::<Derived>())?,
        Kind::Number(range) | Kind::Numbers(range) => json!(values::within(range.clone())(text)?),
        Kind::Times => json!(values::within(0.0..=1e300)(text)?),
        Kind::Counts(most) => json!(values::count(text, *most)?),
        Kind::Axis => json!(spelt_as(text, &AXIS_NAMES)?),
        Kind::Point => json!(values::numbers(text)?.0),
        Kind::Probes => json!(values::probe(text)?),
        Kind::Condition | Kind::Fields => json!(text.trim()),
        Kind::Quantities => json!(quantity_of_flag(text)?),
        Kind::Averages => json!(averages_of_flag(text)?),
        Kind::Ranges => json!(values::range(text)?),
    })
}

fn argument(key: &'static Key) -> Arg {
    let choices = match key.kind {
        Kind::Choice(names) | Kind::Choices(names) => names(),
        Kind::DerivedFields => names::<Derived>(),
        _ => Vec::new(),
    };
    let mut help = key.manual.trim().to_string();
    if !choices.is_empty() {
        help += &format!(" Values: {}.", choices.join(", "));
    }
    let argument = Arg::new(key.name)
        .long(key.flag)
        .help(textwrap::fill(&help, HELP_WIDTH))
        .value_parser(|text: &str| parse(&key.kind, text));
    let (value_name, count) = form(&key.kind);
    let may_be_negative =
        matches!(key.kind, Kind::Point | Kind::Probes | Kind::Condition | Kind::Ranges);
    let with_value =
        |argument: Arg| argument.value_name(value_name).allow_hyphen_values(may_be_negative);
    match (&key.kind, count) {
        (Kind::Switch, _) => argument.action(ArgAction::SetTrue),
        (_, Count::One) => with_value(argument),
        (_, Count::Repeated) => with_value(argument).action(ArgAction::Append),
        (_, Count::List) => with_value(argument).action(ArgAction::Append).value_delimiter(','),
    }
}
