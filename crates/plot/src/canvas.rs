//! A page to draw on. Shapes go through plotters, to a backend that writes SVG; rich text, dashes,
//! clipping and rasters, which plotters' own SVG backend lacks, are written beside them.

use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::coord::Shift;
use plotters::prelude::{Circle, Color, DrawingArea, PathElement, Polygon, RGBColor};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, DrawingBackend, DrawingErrorKind,
};

use crate::Label;
use crate::font::Type;

/// plotters has whole-number coordinates. At this many to a point, curves are smooth at any zoom.
const UNITS: f64 = 100.0;
/// As a share of the font size.
const SMALLEST_TEXT: f64 = 0.6;
pub const BLACK: RGBColor = RGBColor(0, 0, 0);
pub const AXIS_WIDTH: f64 = 0.6;

/// From the top left corner.
pub type Point = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// The point at these shares of the width and the height, counted from the bottom left.
    pub fn at(&self, [across, up]: [f64; 2]) -> Point {
        [self.left + across * self.width, self.bottom() - up * self.height]
    }

    fn attributes(&self) -> String {
        let [x, y, width, height] = [self.left, self.top, self.width, self.height]
            .map(|length| (length * UNITS).round().max(1.0));
        format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
    }
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from the bottom up.
    Upright,
}

struct SvgBackend {
    size: (u32, u32),
    body: String,
}

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

fn hex(BackendColor { rgb: (r, g, b), .. }: BackendColor) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

fn coordinates(points: impl IntoIterator<Item = BackendCoord>) -> String {
    points.into_iter().map(|(x, y)| format!("{x},{y} ")).collect()
}

impl DrawingBackend for SvgBackend {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.body += &format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"1\" height=\"1\" fill=\"{}\"/>\n",
            hex(colour)
        );
        Ok(())
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let colour = hex(style.color());
        let width = style.stroke_width();
        let points = coordinates(path);
        self.body += &format!(
            "<polyline fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" points=\"{points}\"/>\n"
        );
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.body += &format!(
            "<polygon fill=\"{}\" points=\"{}\"/>\n",
            hex(style.color()),
            coordinates(corners)
        );
        Ok(())
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        _: bool,
    ) -> Drawn {
        self.body += &format!(
            "<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{}\"/>\n",
            hex(style.color())
        );
        Ok(())
    }
}

pub struct Canvas {
    backend: Rc<RefCell<SvgBackend>>,
    area: DrawingArea<SvgBackend, Shift>,
    size: [f64; 2],
    pub text: Type,
}

fn units([x, y]: Point) -> BackendCoord {
    ((x * UNITS).round() as i32, (y * UNITS).round() as i32)
}

impl Canvas {
    pub fn new(size: [f64; 2], text: Type) -> Self {
        let (width, height) = units(size);
        let backend = Rc::new(RefCell::new(SvgBackend {
            size: (width as u32, height as u32),
            body: String::new(),
        }));
        Self { area: (&backend).into(), backend, size, text }
    }

    fn write(&self, svg: &str) {
        let body = &mut self.backend.borrow_mut().body;
        body.push_str(svg);
        body.push('\n');
    }

    // Drawing to a string cannot fail, so the results of the next three are dropped.

    pub fn line(&self, points: &[Point], colour: RGBColor, width: f64) {
        let mut points: Vec<_> = points.iter().copied().map(units).collect();
        points.dedup();
        let _ = self
            .area
            .draw(&PathElement::new(points, Color::stroke_width(&colour, (width * UNITS) as u32)));
    }

    pub fn polygon(&self, corners: &[Point], colour: RGBColor) {
        let _ = self.area.draw(&Polygon::new(
            corners.iter().copied().map(units).collect::<Vec<_>>(),
            colour.filled(),
        ));
    }

    pub fn disc(&self, centre: Point, radius: f64, colour: RGBColor) {
        let _ =
            self.area.draw(&Circle::new(units(centre), (radius * UNITS) as u32, colour.filled()));
    }

    /// `dashes` are the lengths drawn and skipped in turn, in line widths.
    pub fn dashed_line(&self, points: &[Point], colour: RGBColor, width: f64, dashes: &[f64]) {
        if dashes.is_empty() {
            return self.line(points, colour, width);
        }
        let lengths: Vec<_> =
            dashes.iter().map(|length| format!("{:.0}", length * width * UNITS)).collect();
        self.write(&format!(r#"<g stroke-dasharray="{}">"#, lengths.join(" ")));
        self.line(points, colour, width);
        self.write("</g>");
    }

    pub fn frame(&self, frame: &Rectangle) {
        let place = frame.attributes();
        let width = AXIS_WIDTH * UNITS;
        self.write(&format!(r##"<rect {place} fill="none" stroke="#000" stroke-width="{width}" stroke-linejoin="miter"/>"##));
    }

    /// Runs `draw` with all that lies outside `frame` hidden.
    pub fn clipped(&self, frame: &Rectangle, draw: impl FnOnce()) {
        let (x, y) = units([frame.left, frame.top]);
        self.write(&format!(
            r#"<clipPath id="frame-{x}-{y}"><rect {}/></clipPath><g clip-path="url(#frame-{x}-{y})">"#,
            frame.attributes()
        ));
        draw();
        self.write("</g>");
    }

    /// `at` is on the baseline.
    pub fn text(&self, label: &Label, at: Point, anchor: Anchor) {
        self.text_within(label, at, anchor, f64::INFINITY);
    }

    /// A label that is longer than `room` is set smaller.
    pub fn text_within(&self, label: &Label, at: Point, anchor: Anchor, room: f64) {
        let (x, y) = units(at);
        let size = self.text.size * (room / self.text.width(label)).clamp(SMALLEST_TEXT, 1.0);
        let text = Type { size, ..self.text };
        let (name, share) = match anchor {
            Anchor::Start => ("start", 0.0),
            Anchor::Middle | Anchor::Upright => ("middle", 0.5),
            Anchor::End => ("end", 1.0),
        };
        let start = f64::from(x) - share * text.width(label) * UNITS;
        let mut placement =
            if text.places_runs() { String::new() } else { format!(r#" text-anchor="{name}""#) };
        if let Anchor::Upright = anchor {
            placement += &format!(r#" transform="rotate(-90 {x} {y})""#);
        }
        if size < self.text.size {
            placement += &format!(r#" font-size="{:.0}""#, size * UNITS);
        }
        self.write(&format!(
            r#"<text x="{x}" y="{y}"{placement} xml:space="preserve">{}</text>"#,
            text.to_svg(label, start, UNITS)
        ));
    }

    /// Stretches a PNG over `frame`, without smoothing: its pixels are cells.
    pub fn image(&self, png: &[u8], frame: &Rectangle) {
        self.write(&format!(
            r#"<image {} preserveAspectRatio="none" image-rendering="optimizeSpeed" xlink:href="data:image/png;base64,{}"/>"#,
            frame.attributes(),
            BASE64_STANDARD.encode(png)
        ));
    }

    /// The SVG, and its size in points.
    pub fn finish(self) -> (String, [f64; 2]) {
        let [width, height] = self.size;
        let (across, down) = units(self.size);
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width:.2}pt\" \
             height=\"{height:.2}pt\" viewBox=\"0 0 {across} {down}\" font-family=\"DejaVu Sans, Verdana, sans-serif\" \
             font-size=\"{:.0}\" stroke-linejoin=\"round\">\n<rect width=\"{across}\" height=\"{down}\" fill=\"#fff\"/>\n{}</svg>\n",
            self.text.size * UNITS,
            self.backend.borrow().body
        );
        (svg, self.size)
    }
}
