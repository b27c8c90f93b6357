//! A label as runs of characters on one line, for whatever is not LaTeX.

use super::maths::{ACCENTS, Atom};
use super::symbols;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Span {
    /// An accent follows its letter, as a combining character.
    pub text: String,
    pub is_italic: bool,
    /// How far below the baseline, in font sizes. Only scripts are off it.
    pub drop: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Setting {
    is_upright: bool,
    drop: f64,
}

#[derive(Default)]
pub struct Line(pub Vec<Span>);

impl Line {
    pub fn push(&mut self, text: &str, is_italic: bool, drop: f64) {
        match self.0.last_mut() {
            Some(last) if (last.is_italic, last.drop) == (is_italic, drop) => last.text += text,
            _ if text.is_empty() => {}
            _ => self.0.push(Span { text: text.into(), is_italic, drop }),
        }
    }

    pub fn push_maths(&mut self, atoms: &[Atom], setting: Setting) {
        let Setting { is_upright, drop } = setting;
        let shifted =
            |by: f64| Setting { drop: drop + if drop == 0.0 { by } else { 0.6 * by }, ..setting };
        for (index, atom) in atoms.iter().enumerate() {
            match atom {
                Atom::Character(own) if drop == 0.0 && is_binary(atoms, index) => {
                    self.push(&format!(" {own} "), false, drop)
                }
                Atom::Character(',') if drop == 0.0 => self.push(", ", false, drop),
                Atom::Character(own) => {
                    self.push(&own.to_string(), !is_upright && symbols::is_italic(*own), drop)
                }
                Atom::Space => self.push(" ", false, drop),
                Atom::Group(atoms) => self.push_maths(atoms, setting),
                Atom::Subscript(atoms) => self.push_maths(atoms, shifted(0.2)),
                Atom::Superscript(atoms) => self.push_maths(atoms, shifted(-0.38)),
                Atom::Function(name) => {
                    let is_tight = matches!(
                        atoms.get(index + 1),
                        None | Some(
                            Atom::Character('(') | Atom::Subscript(_) | Atom::Superscript(_)
                        )
                    );
                    self.push(&format!("{name}{}", if is_tight { "" } else { " " }), false, drop)
                }
                Atom::Text(text) => self.push(text, false, drop),
                Atom::Command("sqrt", atoms) => {
                    self.push("√", false, drop);
                    self.push_whole(atoms, setting);
                }
                Atom::Command(name, atoms) => match ACCENTS.iter().find(|accent| accent.0 == *name)
                {
                    Some((_, accent)) => {
                        let (first, rest) = atoms.split_at(atoms.len().min(1));
                        self.push_maths(first, setting);
                        if let Some(last) = self.0.last_mut() {
                            last.text.push(*accent);
                        }
                        self.push_maths(rest, setting);
                    }
                    None => {
                        let is_upright = ["mathrm", "mathbf"].contains(name);
                        self.push_maths(atoms, Setting { is_upright, ..setting })
                    }
                },
                Atom::Fraction(above, below) => {
                    self.push_whole(above, setting);
                    self.push("/", false, drop);
                    self.push_whole(below, setting);
                }
            }
        }
    }

    /// In brackets, unless it is one number or one symbol.
    fn push_whole(&mut self, atoms: &[Atom], setting: Setting) {
        let is_digit = |atom: &Atom| matches!(atom, Atom::Character('0'..='9' | '.'));
        let is_script = |atom: &Atom| matches!(atom, Atom::Subscript(_) | Atom::Superscript(_));
        let is_one = atoms.iter().all(is_digit) || atoms.iter().skip(1).all(is_script);
        let [open, close] = if is_one { ["", ""] } else { ["(", ")"] };
        self.push(open, false, setting.drop);
        self.push_maths(atoms, setting);
        self.push(close, false, setting.drop);
    }
}

/// Whether it is a relation, or a sign with an operand before it.
fn is_binary(atoms: &[Atom], index: usize) -> bool {
    let opens = |atom: &Atom| matches!(atom, Atom::Character(own) if symbols::is_relation(*own) || "([,+−".contains(*own));
    match atoms[index] {
        Atom::Character('+' | '−' | '±') => {
            atoms[..index].last().is_some_and(|atom| !opens(atom))
        }
        Atom::Character(own) => symbols::is_relation(own),
        _ => false,
    }
}
