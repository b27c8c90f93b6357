//! The part of TeX's maths that a label may use. Nothing else ever reaches LaTeX as a command.

use super::symbols;
use crate::{nearest, quoted};

const DEEPEST: usize = 12;

/// Each with its combining character.
pub const ACCENTS: [(&str, char); 7] = [
    ("bar", '\u{304}'),
    ("overline", '\u{304}'),
    ("tilde", '\u{303}'),
    ("widetilde", '\u{303}'),
    ("hat", '\u{302}'),
    ("widehat", '\u{302}'),
    ("dot", '\u{307}'),
];
const FONTS: [&str; 4] = ["mathrm", "mathbf", "mathcal", "mathit"];
const OTHERS: [&str; 8] =
    ["text", "operatorname", "boldsymbol", "sqrt", "frac", "quad", "left", "right"];

#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Character(char),
    Space,
    Group(Vec<Atom>),
    Subscript(Vec<Atom>),
    Superscript(Vec<Atom>),
    Function(&'static str),
    Text(String),
    /// An accent, a font or a root, by its name.
    Command(&'static str, Vec<Atom>),
    Fraction(Vec<Atom>, Vec<Atom>),
}

pub fn commands() -> impl Iterator<Item = &'static str> {
    let named = ACCENTS.iter().map(|accent| accent.0).chain(FONTS).chain(OTHERS);
    symbols::all().map(|symbol| symbol.1).chain(symbols::FUNCTIONS).chain(named)
}

/// The error says what is not simple.
pub fn parse(text: &str) -> Result<Vec<Atom>, String> {
    let mut parser = Parser { rest: text };
    let atoms = parser.list(0)?;
    if parser.rest.is_empty() {
        Ok(atoms)
    } else {
        Err("it closes a brace that is not open".into())
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    fn next(&mut self) -> Result<char, String> {
        let mut characters = self.rest.chars();
        let first = characters.next().ok_or("it ends too early")?;
        self.rest = characters.as_str();
        Ok(first)
    }

    /// Up to a closing brace, or to the end.
    fn list(&mut self, depth: usize) -> Result<Vec<Atom>, String> {
        let mut atoms = Vec::new();
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.is_empty() || self.rest.starts_with('}') {
                return Ok(atoms);
            }
            atoms.push(self.atom(depth)?);
        }
    }

    fn argument(&mut self, depth: usize) -> Result<Vec<Atom>, String> {
        self.rest = self.rest.trim_start();
        Ok(match self.atom(depth + 1)? {
            Atom::Group(atoms) => atoms,
            atom => vec![atom],
        })
    }

    fn atom(&mut self, depth: usize) -> Result<Atom, String> {
        if depth > DEEPEST {
            return Err("it is nested too deeply".into());
        }
        Ok(match self.next()? {
            '{' => {
                let atoms = self.list(depth + 1)?;
                self.next().map_err(|_| "a brace is not closed")?;
                Atom::Group(atoms)
            }
            '_' => Atom::Subscript(self.argument(depth)?),
            '^' => Atom::Superscript(self.argument(depth)?),
            '\'' => Atom::Superscript(vec![Atom::Character('′')]),
            '\\' => self.command(depth)?,
            '~' => Atom::Space,
            '-' | '−' => Atom::Character('−'),
            own if own.is_ascii_alphanumeric() || "+=<>()[]|,./:;!*%".contains(own) => {
                Atom::Character(own)
            }
            own if symbols::command(own).is_some() => Atom::Character(own),
            other => return Err(format!("it has the character {}", quoted(&other.to_string()))),
        })
    }

    fn command(&mut self, depth: usize) -> Result<Atom, String> {
        let letters = self.rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        if letters == 0 {
            return match self.next()? {
                ',' | ';' | ':' | ' ' => Ok(Atom::Space),
                '!' => Ok(Atom::Group(Vec::new())),
                '|' => Ok(Atom::Character('∥')),
                own @ ('{' | '}' | '%') => Ok(Atom::Character(own)),
                other => Err(format!("it has the command {}", quoted(&format!("\\{other}")))),
            };
        }
        let (typed, rest) = self.rest.split_at(letters);
        self.rest = rest;
        let Some(name) = commands().find(|name| *name == typed) else {
            let hint = nearest(typed, commands()).map(|name| format!("; did you mean `\\{name}`?"));
            let typed = quoted(&format!("\\{typed}"));
            return Err(format!("it has the command {typed}{}", hint.unwrap_or_default()));
        };
        Ok(match (name, symbols::character(name)) {
            (_, Some(character)) => Atom::Character(character),
            _ if symbols::FUNCTIONS.contains(&name) => Atom::Function(name),
            ("quad", _) => Atom::Space,
            ("left" | "right", _) => Atom::Group(Vec::new()),
            ("text", _) => {
                let within =
                    self.rest.trim_start().strip_prefix('{').and_then(|own| own.split_once('}'));
                let (text, rest) = within.ok_or("`\\text` needs its words in braces")?;
                self.rest = rest;
                Atom::Text(text.into())
            }
            ("frac", _) => Atom::Fraction(self.argument(depth)?, self.argument(depth)?),
            // These two would need a package.
            ("operatorname", _) => Atom::Command("mathrm", self.argument(depth)?),
            ("boldsymbol", _) => Atom::Command("mathbf", self.argument(depth)?),
            _ => Atom::Command(name, self.argument(depth)?),
        })
    }
}
