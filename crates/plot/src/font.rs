//! The bundled fonts, and labels set in them.

use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef};
use kconv_settings::outputs::Font;
use kconv_text::Label;
use unicode_normalization::UnicodeNormalization;

const SCRIPT_SIZE: f64 = 0.72;
/// Combining accents, and the same as characters of their own. Computer Modern has no accented letters.
const ACCENTS: (&str, &str) = (
    "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}",
    "ˋˊˆ˜ˉ˘˙¨˚˝ˇ",
);

pub struct Face {
    pub bytes: &'static [u8],
    glyphs: FontRef<'static>,
    /// What chooses it in SVG.
    attributes: &'static str,
}

/// Upright and italic, of DejaVu Sans and of Computer Modern; and last DejaVu Serif, for what the latter lacks.
pub static FACES: LazyLock<[Face; 5]> = LazyLock::new(|| {
    let computer_modern = |name: &str| match ratex_katex_fonts::ttf_bytes(name) {
        Some(std::borrow::Cow::Borrowed(bytes)) => bytes,
        _ => unreachable!("the font is bundled"),
    };
    [
        (dejavu::sans::regular(), ""),
        (dejavu::sans::oblique(), r#" font-style="oblique""#),
        (
            computer_modern("KaTeX_Main-Regular.ttf"),
            r#" font-family="KaTeX_Main, CMU Serif, serif""#,
        ),
        (
            computer_modern("KaTeX_Math-Italic.ttf"),
            r#" font-family="KaTeX_Math, CMU Serif, serif" font-style="italic""#,
        ),
        (dejavu::serif::regular(), r#" font-family="DejaVu Serif, serif""#),
    ]
    .map(|(bytes, attributes)| Face {
        bytes,
        glyphs: FontRef::try_from_slice(bytes).expect("the bundled font is valid"),
        attributes,
    })
});

impl Face {
    fn has(&self, character: char) -> bool {
        self.glyphs.glyph_id(character).0 != 0
    }

    /// In font sizes.
    fn advance(&self, character: char) -> f64 {
        let advance = self.glyphs.h_advance_unscaled(self.glyphs.glyph_id(character));
        f64::from(advance / self.glyphs.units_per_em().unwrap_or(2048.0))
    }
}

/// A font at one size, in points.
#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub font: Font,
    pub size: f64,
}

/// Characters of one face. Lengths are in font sizes.
struct Run {
    text: String,
    face: usize,
    scale: f64,
    /// From the end of the run before.
    shift: f64,
    drop: f64,
}

impl Type {
    fn face(self, character: char, is_italic: bool) -> usize {
        let choices: &[usize] = match (self.font, is_italic) {
            (Font::Sans, false) => &[0],
            (Font::Sans, true) => &[1],
            (Font::Serif, false) => &[2, 3, 4],
            (Font::Serif, true) => &[3, 2, 4],
        };
        choices.iter().copied().find(|&face| FACES[face].has(character)).unwrap_or(0)
    }

    fn runs(self, label: &Label) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        // What an accent has left to make up.
        let mut owed = 0.0;
        for span in label.spans() {
            let scale = if span.drop == 0.0 { 1.0 } else { SCRIPT_SIZE };
            let is_shown = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
            let is_serif = self.font == Font::Serif;
            let text: String = if is_serif { span.text.nfd().collect() } else { span.text };
            let mut letter = ' ';
            for character in text.chars().filter(is_shown) {
                let accent = ACCENTS
                    .0
                    .chars()
                    .zip(ACCENTS.1.chars())
                    .find(|own| is_serif && own.0 == character);
                if let Some((_, accent)) = accent {
                    let below = FACES[self.face(letter, span.is_italic)].advance(letter);
                    let face = self.face(accent, false);
                    let own = FACES[face].advance(accent);
                    let is_tall = letter.is_uppercase() || "bdfhkltβδζθλξ".contains(letter);
                    let rise = if is_tall { 0.25 } else { 0.0 };
                    let slant = if span.is_italic { 0.06 + 0.3 * rise } else { 0.0 };
                    let shift = scale * (slant - 0.5 * (below + own));
                    let drop = span.drop - scale * rise;
                    runs.push(Run { text: accent.into(), face, scale, shift: owed + shift, drop });
                    owed = -shift - scale * own;
                    continue;
                }
                letter = character;
                let face = self.face(character, span.is_italic);
                match runs.last_mut() {
                    Some(run) if owed == 0.0 && (run.face, run.drop) == (face, span.drop) => {
                        run.text.push(character)
                    }
                    _ => runs.push(Run {
                        text: character.into(),
                        face,
                        scale,
                        shift: owed,
                        drop: span.drop,
                    }),
                }
                owed = 0.0;
            }
            // A slanted capital leans into a superscript or a bracket.
            if is_serif && span.is_italic && letter.is_uppercase() {
                owed += 0.04 * scale;
            }
        }
        runs
    }

    pub fn width(self, label: &Label) -> f64 {
        self.size * self.runs(label).iter().map(|run| run.shift + run.width()).sum::<f64>()
    }

    /// Whether each run of characters is given its place. The renderer sets a whole line in one font
    /// if any character of it is missing in another, which no sans-serif one is.
    pub(crate) fn places_runs(self) -> bool {
        self.font == Font::Serif
    }

    /// The content of an SVG `text` element, which has so many `units` to a point and starts at `x`.
    pub(crate) fn to_svg(self, label: &Label, mut x: f64, units: f64) -> String {
        let size = self.size * units;
        let mut svg = String::new();
        let mut drop = 0.0;
        for run in self.runs(label) {
            svg += "<tspan";
            svg += FACES[run.face].attributes;
            if self.places_runs() {
                svg += &format!(r#" x="{:.0}""#, x + size * run.shift);
                x += size * (run.shift + run.width());
            }
            for (name, value, usual) in
                [("font-size", run.scale, 1.0), ("dy", run.drop - drop, 0.0)]
            {
                if value != usual {
                    svg += &format!(r#" {name}="{:.1}""#, size * value);
                }
            }
            drop = run.drop;
            let text = run.text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            svg += &format!(">{text}</tspan>");
        }
        svg
    }
}

impl Run {
    fn width(&self) -> f64 {
        self.scale * self.text.chars().map(|own| FACES[self.face].advance(own)).sum::<f64>()
    }
}
