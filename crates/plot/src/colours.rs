//! Colours that readers with colour blindness can tell apart, each with a marker or a dash pattern
//! that survives printing in grey.

use colorous::Gradient;
use kconv_settings::outputs::ColourMap;
use plotters::style::RGBColor;

use crate::canvas::{BLACK, Canvas, Point};

/// Okabe and Ito's palette, without its yellow.
const PALETTE: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];
const DASHES: [&[f64]; 6] = [
    &[],
    &[5.0, 1.5],
    &[5.0, 1.3, 1.2, 1.3],
    &[2.6, 1.4],
    &[4.0, 1.2, 1.1, 1.2, 1.1, 1.2],
    &[1.1, 1.3],
];

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pen {
    /// A line through markers; the number picks both colour and marker.
    Marked(usize),
    /// Markers alone, to go with the line of the same number.
    Points(usize),
    /// Upright lines with caps, between gaps, to go with the line of the same number.
    ErrorBars(usize),
    /// A curve; the number picks both colour and dashes.
    Curve(usize),
    /// A curve for one of `count` levels: the finer, the darker and the more solid.
    Level {
        index: usize,
        count: usize,
    },
    Reference,
    /// One of several, in the colour of the curve of the same number.
    ReferenceOf(usize),
    /// A filled outline.
    Bars,
    Guide,
}

impl Pen {
    fn colour(self) -> RGBColor {
        match self {
            Self::Marked(number)
            | Self::Points(number)
            | Self::Curve(number)
            | Self::ReferenceOf(number)
            | Self::ErrorBars(number) => PALETTE[number % PALETTE.len()],
            Self::Level { index, count } => {
                let colour = colorous::PLASMA
                    .eval_continuous(0.82 - 0.66 * (index as f64 + 0.5) / count as f64);
                RGBColor(colour.r, colour.g, colour.b)
            }
            Self::Reference => BLACK,
            Self::Bars => PALETTE[5],
            Self::Guide => RGBColor(90, 90, 90),
        }
    }

    /// Line widths and markers grow with the font.
    pub(crate) fn draw_line(self, canvas: &Canvas, points: &[Point]) {
        let (width, dashes) = match self {
            Self::Points(_) => return,
            Self::ErrorBars(_) => {
                let cap = 0.25 * canvas.text.size;
                let width = 0.07 * canvas.text.size;
                for &[x, y] in points.iter() {
                    canvas.line(&[[x - cap, y], [x + cap, y]], self.colour(), width);
                }
                (0.55, DASHES[0])
            }
            Self::Bars => return canvas.polygon(points, self.colour()),
            Self::Marked(number) => (1.0, DASHES[if is_open(number) { 3 } else { 0 }]),
            Self::Curve(number) => (1.1, DASHES[number % DASHES.len()]),
            Self::Level { index, count } => (1.0, DASHES[(count - 1 - index) % DASHES.len()]),
            Self::Reference | Self::ReferenceOf(_) => (0.55, DASHES[0]),
            Self::Guide => (0.7, &[5.0, 2.5][..]),
        };
        canvas.dashed_line(points, self.colour(), width * canvas.text.size / 8.0, dashes);
    }

    pub(crate) fn draw_marker(self, canvas: &Canvas, [x, y]: Point) {
        let (Self::Marked(number) | Self::Points(number)) = self else { return };
        // Corners, their turn in eighths of a circle, and a size that evens out the areas.
        let (corners, turn, size) = [
            (0, 0.0, 1.0),
            (4, 1.0, 1.25),
            (3, -2.0, 1.45),
            (4, 0.0, 1.45),
            (3, 2.0, 1.45),
            (0, 0.0, 1.25),
        ][number % 6];
        let unit = canvas.text.size / 8.0;
        let is_open = matches!(self, Self::Points(_)) || is_open(number);
        let radius = size * unit * if is_open { 2.6 } else { 1.9 };
        let sides = if corners == 0 { 32 } else { corners };
        // One side more than a full turn, so that an outline closes with a proper corner.
        let angles = (0..sides + 2).map(|corner| {
            std::f64::consts::TAU * (turn / 8.0 + f64::from(corner) / f64::from(sides))
        });
        let outline: Vec<_> =
            angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]).collect();
        match (is_open, corners) {
            (true, _) => canvas.line(&outline, self.colour(), 0.7 * unit),
            (false, 0) => canvas.disc([x, y], radius, self.colour()),
            (false, _) => canvas.polygon(&outline[..sides as usize], self.colour()),
        }
    }
}

/// E4 often lies on E2, and E6 on E5. Open markers on dashed lines let both of a pair show.
fn is_open(number: usize) -> bool {
    [3, 5].contains(&(number % 6))
}

/// The map's 256 colours from low to high, as RGB triples.
pub fn palette(map: ColourMap) -> Vec<u8> {
    let (gradient, is_reversed): (Gradient, _) = match map {
        ColourMap::Viridis => (colorous::VIRIDIS, false),
        ColourMap::Cividis => (colorous::CIVIDIS, false),
        ColourMap::Inferno => (colorous::INFERNO, false),
        ColourMap::Magma => (colorous::MAGMA, false),
        ColourMap::Plasma => (colorous::PLASMA, false),
        ColourMap::Turbo => (colorous::TURBO, false),
        ColourMap::Greys => (colorous::GREYS, false),
        ColourMap::Blues => (colorous::BLUES, false),
        ColourMap::RedBlue => (colorous::RED_BLUE, true),
        ColourMap::PurpleOrange => (colorous::PURPLE_ORANGE, false),
    };
    (0..256)
        .flat_map(|step| {
            gradient.eval_rational(if is_reversed { 255 - step } else { step }, 256).as_array()
        })
        .collect()
}
