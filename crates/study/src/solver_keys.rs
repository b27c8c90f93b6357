//! The keys for the user's own program, as typed and before validation.

use kconv_settings::placement::ValueKind;
use serde_json::{Value as Json, json};

use crate::setting::{At, Entries, Formula, List, Setting, block};
use crate::yaml::{Node, Value};
use kconv_sampling::problem::{Place, Problem};

block!(Solver {
    /// The program and its arguments, as a list. They may have placeholders, such as `"{k}"`.
    required command: Words,
    /// Files or folders that are copied into the folder of each run.
    optional inputs: Words,
    /// Inputs whose placeholders are filled in.
    optional templates: Words,
    /// The file, folder or pattern that the program writes, within its own folder. With a `table` it may write no field.
    optional output: Word,
    /// A small file of named numbers that it writes, or `stdout`. Quantities can `read` them.
    optional table: Word,
    /// How to read that, by the flags of `kconv analyze`.
    optional read: Read,
    /// The seconds that one run may take. Default: no limit.
    optional timeout: Formula,
    /// Whether the coarsest level runs again before stored ones are reused, to show that the program is
    /// unchanged. Turn it off for a costly or a random program. Default true.
    optional recheck: bool,
    /// Where the inputs and the templates lie. Default: beside the study file.
    optional folder: Word,
});

impl Solver {
    pub fn base(&self) -> &str {
        self.folder.as_ref().map_or("", |folder| &folder.0.text)
    }
}

block!(Read {
    /// The names of the variables, each as `rho`, `rho=dens` or `rho=3`. Default: the conserved ones
    /// with a `pressure`, and else one scalar `field`.
    optional variables: Words,
    /// As the flag `--coordinates`.
    optional coordinates: Words,
    /// As the flag `--shape`.
    optional shape: Words,
    /// As the flag `--ghost`.
    optional ghost: Words,
    /// As the flag `--centring`.
    optional centring: Words,
    /// What the numbers are. Changing it solves nothing again. Default: by where they lie.
    optional values: At<ValueKind>,
    /// As the flag `--binary`.
    optional binary: Words,
    /// As the flag `--axis-order`.
    optional axis_order: Words,
    /// As the flag `--layout`.
    optional layout: Words,
    /// As the flag `--pattern`, within an `output` that is a folder.
    optional pattern: Words,
    /// As the flag `--frame`. Default: the frame at the final time, or else the last.
    optional frame: Words,
    /// As the flag `--time`.
    optional time: Words,
    /// As the flag `--gamma`, in place of `pressure`.
    optional gamma: Formula,
    /// As the flag `--a`.
    optional a: Formula,
});

impl Read {
    /// Those that the reader of files takes.
    pub fn flags(&self) -> impl Iterator<Item = (&'static str, &Words)> {
        let flags = [
            ("coordinates", &self.coordinates),
            ("shape", &self.shape),
            ("ghost", &self.ghost),
            ("centring", &self.centring),
            ("binary", &self.binary),
            ("axis-order", &self.axis_order),
            ("layout", &self.layout),
            ("pattern", &self.pattern),
            ("frame", &self.frame),
            ("time", &self.time),
        ];
        flags.into_iter().filter_map(|(flag, words)| Some((flag, words.as_ref()?)))
    }
}

/// Text that is kept exactly as it is typed.
pub struct Word(pub Formula);

impl Setting for Word {
    fn read(node: &Node) -> Result<Self, Problem> {
        match &node.value {
            Value::Text(_) => Formula::read(node).map(Self),
            Value::Map(_) => Err(node.place.problem("put a placeholder in quotes, as in \"{k}\"")),
            _ => Err(node.expected("text")),
        }
    }

    fn schema() -> Json {
        json!({"type": ["string", "number", "boolean"]})
    }
}

/// A list, in which no comma is a decimal sign; or a single word.
pub struct Words(pub List<Formula>);

impl Setting for Words {
    fn read(node: &Node) -> Result<Self, Problem> {
        let (nodes, is_bare) = match &node.value {
            Value::List(items) => (&items[..], false),
            _ => (std::slice::from_ref(node), true),
        };
        let items =
            nodes.iter().map(|node| Ok(Word::read(node)?.0)).collect::<Result<_, Problem>>()?;
        Ok(Self(List { items, place: node.place.clone(), is_bare }))
    }

    fn schema() -> Json {
        List::<Word>::schema()
    }
}

/// The state of a gas, or formulas for a solver's own variables. Only the rest of the study tells which.
pub struct StateOrFields<T> {
    pub place: Place,
    state: Result<T, Problem>,
    fields: Result<Entries<Formula>, Problem>,
}

impl<T> StateOrFields<T> {
    pub fn state(&self) -> Result<&T, Problem> {
        self.state.as_ref().map_err(Problem::clone)
    }

    pub fn fields(&self) -> Result<&Entries<Formula>, Problem> {
        self.fields.as_ref().map_err(Problem::clone)
    }
}

impl<T: Setting> Setting for StateOrFields<T> {
    fn read(node: &Node) -> Result<Self, Problem> {
        Ok(Self { place: node.place.clone(), state: T::read(node), fields: Entries::read(node) })
    }

    fn schema() -> Json {
        json!({"type": "object", "anyOf": [T::schema(), Entries::<Formula>::schema()]})
    }
}
