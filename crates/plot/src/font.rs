//! Text with italic symbols, subscripts and superscripts.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};
use kconv_text::significant;

const SCRIPT_SIZE: f64 = 0.72;
const GREEK: [(&str, &str); 22] = [
    ("alpha", "α"),
    ("beta", "β"),
    ("gamma", "γ"),
    ("delta", "δ"),
    ("epsilon", "ε"),
    ("eps", "ε"),
    ("zeta", "ζ"),
    ("eta", "η"),
    ("theta", "θ"),
    ("kappa", "κ"),
    ("lambda", "λ"),
    ("mu", "μ"),
    ("nu", "ν"),
    ("xi", "ξ"),
    ("rho", "ρ"),
    ("sigma", "σ"),
    ("tau", "τ"),
    ("phi", "φ"),
    ("chi", "χ"),
    ("psi", "ψ"),
    ("omega", "ω"),
    ("pressure.gamma", "γ"),
];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label(Vec<Span>);

#[derive(Clone, Debug, PartialEq)]
struct Span {
    text: String,
    is_italic: bool,
    /// How far below the baseline, in font sizes.
    drop: f64,
}

impl Label {
    /// Any text, shown as it is.
    pub fn text(text: &str) -> Self {
        Self(vec![Span { text: text.into(), is_italic: false, drop: 0.0 }])
    }

    /// For the program's own text only: `*italic*`, `_{subscript}` and `^{superscript}`.
    pub fn markup(markup: &str) -> Self {
        let mut spans = Vec::<Span>::new();
        let mut is_italic = false;
        let mut drop = 0.0;
        for character in markup.chars() {
            match character {
                '*' => is_italic = !is_italic,
                '_' => drop = 0.2,
                '^' => drop = -0.38,
                '{' => {}
                '}' => drop = 0.0,
                _ => match spans.last_mut() {
                    Some(span) if (span.is_italic, span.drop) == (is_italic, drop) => {
                        span.text.push(character)
                    }
                    _ => spans.push(Span { text: character.into(), is_italic, drop }),
                },
            }
        }
        Self(spans)
    }

    /// A variable's or a parameter's name as a paper would print it.
    pub fn symbol(name: &str) -> Self {
        match (name, GREEK.iter().find(|letter| letter.0 == name)) {
            (_, Some((_, letter))) => Self::markup(&format!("*{letter}*")),
            ("mx", _) => Self::markup("*m*_{1}"),
            ("my", _) => Self::markup("*m*_{2}"),
            ("mz", _) => Self::markup("*m*_{3}"),
            _ if name.len() == 1 && name.starts_with(char::is_alphabetic) => {
                Self::markup(&format!("*{name}*"))
            }
            _ => Self::text(name),
        }
    }

    /// Plain decimals near 1, and powers of ten otherwise.
    pub fn number(value: f64) -> Self {
        Self::precise_number(value, 6)
    }

    pub fn precise_number(value: f64, digits: usize) -> Self {
        let scientific = format!("{:e}", significant(value, digits).parse().unwrap_or(value));
        let text = match scientific.split_once('e') {
            Some(("1", exponent)) if !(0.1..1e4).contains(&value) => format!("10^{{{exponent}}}"),
            Some((mantissa, exponent)) if value != 0.0 && !(1e-3..1e5).contains(&value.abs()) => {
                format!("{mantissa}×10^{{{exponent}}}")
            }
            _ => significant(value, digits),
        };
        Self::markup(&text.replace('-', "−"))
    }

    pub fn then(mut self, next: Self) -> Self {
        self.0.extend(next.0);
        self
    }

    /// Without italics or raised text, for a CSV file or a caption.
    pub fn plain(&self) -> String {
        let span = |span: &Span| format!("{}{}", if span.drop < 0.0 { "^" } else { "" }, span.text);
        self.0.iter().map(span).collect()
    }

    pub(crate) fn width(&self, size: f64) -> f64 {
        static FONT: LazyLock<FontRef> = LazyLock::new(|| {
            FontRef::try_from_slice(dejavu::sans::regular()).expect("the bundled font is valid")
        });
        let em = f64::from(FONT.units_per_em().unwrap_or(2048.0));
        let span = |span: &Span| {
            let advance: f32 =
                span.text.chars().map(|c| FONT.h_advance_unscaled(FONT.glyph_id(c))).sum();
            f64::from(advance) / em * size * if span.drop == 0.0 { 1.0 } else { SCRIPT_SIZE }
        };
        self.0.iter().map(span).sum()
    }

    /// The content of an SVG `text` element.
    pub(crate) fn to_svg(&self, size: f64) -> String {
        let mut svg = String::new();
        let mut drop = 0.0;
        for span in self.0.iter().filter(|span| !span.text.is_empty()) {
            svg += "<tspan";
            if span.is_italic {
                svg += r#" font-style="oblique""#;
            }
            if span.drop != 0.0 {
                svg += &format!(r#" font-size="{:.1}""#, size * SCRIPT_SIZE);
            }
            if span.drop != drop {
                svg += &format!(r#" dy="{:.1}""#, size * (span.drop - drop));
            }
            drop = span.drop;
            let text: String = span
                .text
                .chars()
                .filter(|&c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'))
                .collect();
            svg += &format!(
                ">{}</tspan>",
                text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
            );
        }
        svg
    }
}
