//! Text with simple maths, as captions, headings and axes have it.

mod latex;
mod maths;
mod spans;
mod symbols;

pub use spans::Span;

use crate::{quoted, significant};
use maths::Atom;
use spans::{Line, Setting};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label(Vec<Part>);

#[derive(Clone, Debug, PartialEq)]
enum Part {
    Text(String),
    Maths(Vec<Atom>),
    /// A name as it is typed, and as it is set.
    Symbol(String, Vec<Atom>),
}

impl<T: AsRef<str>> From<T> for Label {
    fn from(text: T) -> Self {
        Self::text(text.as_ref())
    }
}

impl Label {
    /// Any text, shown as it is.
    pub fn text(text: &str) -> Self {
        Self(Vec::from_iter((!text.is_empty()).then(|| Part::Text(text.into()))))
    }

    /// Text with simple maths between dollar signs. Any other maths stays text.
    pub fn tex(text: &str) -> Self {
        Self::read(text).0
    }

    /// Also says why some of the maths stays text.
    pub fn read(text: &str) -> (Self, Vec<String>) {
        let literal = |text: &str| Self::text(&text.replace(r"\$", "$"));
        let is_sign = |at: &usize| !text[..*at].ends_with('\\');
        let mut signs = text.match_indices('$').map(|(at, _)| at).filter(is_sign).peekable();
        let (mut label, mut doubts, mut done) = (Self::default(), Vec::new(), 0);
        while let Some(open) = signs.next() {
            // In "$5 or $6" the second sign closes nothing.
            let closes = |at: &usize| !text[at + 1..].starts_with(|c: char| c.is_ascii_digit());
            let Some(close) = signs.next_if(closes) else { continue };
            match maths::parse(&text[open + 1..close]) {
                Ok(atoms) if atoms.is_empty() => {}
                Ok(atoms) => {
                    label = label.then(literal(&text[done..open]));
                    label.0.push(Part::Maths(atoms));
                    done = close + 1;
                }
                Err(cause) => doubts
                    .push(format!("{} is set as text, since {cause}", quoted(&text[open..=close]))),
            }
        }
        (label.then(literal(&text[done..])), doubts)
    }

    /// From TeX in which `@` stands for the symbol of a name.
    pub fn about(text: &str, name: &str) -> Self {
        match text.split_once('@') {
            Some((before, after)) => {
                Self::tex(before).then(Self::symbol(name)).then(Self::tex(after))
            }
            None => Self::tex(text),
        }
    }

    pub fn is_command(name: &str) -> bool {
        maths::commands().any(|known| known == name)
    }

    /// A variable's or a parameter's name as a paper would print it.
    pub fn symbol(name: &str) -> Self {
        let maths = match name {
            "mx" => "m_1".into(),
            "my" => "m_2".into(),
            "mz" => "m_3".into(),
            "speed" => "|u|".into(),
            "eps" | "epsilon" => "ε".into(),
            "pressure.gamma" => "γ".into(),
            _ if name.len() == 1 && name.starts_with(char::is_alphabetic) => name.into(),
            _ => match symbols::character(name).filter(|&own| symbols::is_italic(own)) {
                Some(letter) => letter.to_string(),
                None => return Self::text(name),
            },
        };
        let symbol = |atoms| Self(vec![Part::Symbol(name.into(), atoms)]);
        maths::parse(&maths).map_or(Self::text(name), symbol)
    }

    /// Plain decimals near 1, and powers of ten otherwise.
    pub fn number(value: f64) -> Self {
        Self::precise_number(value, 6)
    }

    pub fn precise_number(value: f64, digits: usize) -> Self {
        let scientific = format!("{:e}", significant(value, digits).parse().unwrap_or(value));
        let maths = match scientific.split_once('e') {
            Some(("1", exponent)) if !(0.1..1e4).contains(&value) => format!("10^{{{exponent}}}"),
            Some((mantissa, exponent)) if value != 0.0 && !(1e-3..1e5).contains(&value.abs()) => {
                format!("{mantissa}×10^{{{exponent}}}")
            }
            _ => significant(value, digits),
        };
        Self::tex(&format!("${maths}$"))
    }

    pub fn then(mut self, next: Self) -> Self {
        self.0.extend(next.0);
        self
    }

    pub fn and(self, text: &str) -> Self {
        self.then(Self::text(text))
    }

    /// With commas between those that are not empty.
    pub fn listed(labels: impl IntoIterator<Item = Self>) -> Self {
        let shown = labels.into_iter().filter(|label| !label.is_empty());
        shown.reduce(|all, next| all.and(", ").then(next)).unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn spans(&self) -> Vec<Span> {
        let mut line = Line::default();
        for part in &self.0 {
            match part {
                Part::Text(text) => line.push(text, false, 0.0),
                Part::Maths(atoms) | Part::Symbol(_, atoms) => {
                    line.push_maths(atoms, Setting::default())
                }
            }
        }
        line.0
    }

    /// Without italics or raised text, for a CSV file.
    pub fn plain(&self) -> String {
        let mut plain = String::new();
        for run in self.spans().chunk_by(|a, b| a.drop == b.drop) {
            plain.extend((run[0].drop < 0.0).then_some('^'));
            plain.extend(run.iter().map(|span| span.text.as_str()));
        }
        plain
    }

    /// For running text: digits are raised or lowered as characters of their own.
    pub fn spoken(&self) -> String {
        let span = |span: &Span| {
            let digits = if span.drop < 0.0 {
                "⁰¹²³⁴⁵⁶⁷⁸⁹⁻∞"
            } else {
                "₀₁₂₃₄₅₆₇₈₉₋∞"
            };
            let small = |own: char| {
                digits.chars().nth("0123456789−∞".chars().position(|digit| digit == own)?)
            };
            match span.text.chars().map(small).collect::<Option<String>>() {
                _ if span.drop == 0.0 => span.text.clone(),
                Some(text) => text,
                None => format!("{}{}", if span.drop < 0.0 { '^' } else { '_' }, span.text),
            }
        };
        self.spans().iter().map(span).collect()
    }

    /// For a terminal: with the names that a study file has.
    pub fn typed(&self) -> String {
        let part = |part: &Part| match part {
            Part::Text(text) | Part::Symbol(text, _) => text.clone(),
            // A lowered digit is hard to read there, and to search for.
            Part::Maths(_) => {
                let raised = |own: char| {
                    "₀₁₂₃₄₅₆₇₈₉"
                        .chars()
                        .zip('0'..='9')
                        .find(|pair| pair.0 == own)
                        .map_or(own, |pair| pair.1)
                };
                Self(vec![part.clone()]).spoken().chars().map(raised).collect()
            }
        };
        self.0.iter().map(part).collect()
    }

    pub fn latex(&self) -> String {
        let part = |part: &Part| match part {
            Part::Text(text) => latex::of_text(text),
            Part::Maths(atoms) | Part::Symbol(_, atoms) => format!("${}$", latex::of_maths(atoms)),
        };
        self.0.iter().map(part).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simple_maths_is_set_as_maths() {
        for (typed, latex, plain) in [
            ("Errors at $t = 2$.", "Errors at $t = 2$.", "Errors at t = 2."),
            (r"$ \kappa=10^{-5} $", r"$\kappa = 10^{-5}$", "κ = 10^−5"),
            (
                r"$\|\bar\rho_k-\rho\|_{L^1}$",
                r"$\|\bar{\rho}_{k}-\rho\|_{L^{1}}$",
                "∥ρ\u{304}k − ρ∥L^1",
            ),
            (r"$\Delta t \le \frac{h}{2c}$", r"$\Delta t \leq \frac{h}{2c}$", "Δt ≤ h/(2c)"),
            (r"$E_\text{a_b}$, 5%", r"$E_{\textrm{a\_b}}$, 5\%", "Ea_b, 5%"),
            ("$a^b^c$", "$a^{b}{}^{c}$", "a^bc"),
        ] {
            let (label, doubts) = Label::read(typed);
            assert_eq!((&*label.latex(), &*label.plain()), (latex, plain));
            assert!(doubts.is_empty());
        }
    }

    #[test]
    fn all_else_stays_text() {
        let deep = format!("${}x{}$", "{".repeat(5000), "}".repeat(5000));
        for typed in
            [r"$\input{x}$", "$^^5cinput$", "$a{$", "$a}$", "$#1$", "$5 or $6", "$$", "1 $", &deep]
        {
            let label = Label::tex(typed);
            assert!(!label.latex().contains(r"\input") && !label.latex().contains("^^"), "{typed}");
            assert!(typed.contains("^^") || label.plain() == typed, "{typed}");
        }
        assert!(Label::read(r"$\rhoo$").1[0].ends_with(r"did you mean `\rho`?"));
        assert_eq!(Label::tex(r"\$a\$").latex(), r"\$a\$");
    }
}
