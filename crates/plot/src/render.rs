//! From SVG to PNG, PDF and GIF, with the bundled fonts alone.

use std::io::Write;
use std::sync::{Arc, LazyLock, OnceLock};

use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::fontdb::{Database, Source};
use resvg::usvg::{Options, Tree};

use crate::font::FACES;
use crate::style::Style;

static FONTS: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    for face in FACES.iter() {
        fonts.load_font_source(Source::Binary(Arc::new(face.bytes)));
    }
    Arc::new(fonts)
});

pub struct Drawing {
    pub svg: String,
    /// In points.
    pub size: [f64; 2],
    /// Parsed when a format needs it.
    tree: OnceLock<Result<Tree, String>>,
}

pub(crate) fn write_png<W: Write>(
    mut encoder: png::Encoder<W>,
    pixels: &[u8],
) -> Result<(), String> {
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Up);
    let written = encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(pixels).and_then(|()| writer.finish()));
    written.map_err(|error| error.to_string())
}

impl Drawing {
    pub(crate) fn new(svg: String, size: [f64; 2]) -> Self {
        Self { svg, size, tree: OnceLock::new() }
    }

    fn tree(&self) -> Result<&Tree, String> {
        let parse = || {
            let options = Options { fontdb: FONTS.clone(), ..Options::default() };
            Tree::from_str(&self.svg, &options).map_err(|error| error.to_string())
        };
        self.tree.get_or_init(parse).as_ref().map_err(String::clone)
    }

    /// The width, the height and the RGB triples.
    fn pixels(&self, dpi: f64) -> Result<(u32, u32, Vec<u8>), String> {
        let [width, height] = self.size.map(|points| (points * dpi / 72.0).round() as u32);
        let pixmap = (u64::from(width) * u64::from(height) < 200_000_000)
            .then(|| Pixmap::new(width, height));
        let mut pixmap =
            pixmap.flatten().ok_or("the figure is too large; lower its width or font size")?;
        pixmap.fill(Color::WHITE);
        let scale = width as f32 / self.tree()?.size().width();
        resvg::render(self.tree()?, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
        let rgb: Vec<[u8; 3]> =
            pixmap.data().as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        Ok((width, height, rgb.into_flattened()))
    }

    pub fn png(&self) -> Result<Vec<u8>, String> {
        let (width, height, rgb) = self.pixels(Style::PRINT_DPI)?;
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        let per_metre = (Style::PRINT_DPI / 0.0254).round() as u32;
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: per_metre,
            yppu: per_metre,
            unit: png::Unit::Meter,
        }));
        write_png(encoder, &rgb)?;
        Ok(bytes)
    }

    pub fn pdf(&self) -> Result<Vec<u8>, String> {
        let size = Size::from_wh(self.size[0] as f32, self.size[1] as f32)
            .ok_or("the figure has no size")?;
        // pdflatex warns about every included file that is newer than PDF 1.5.
        let configuration = krilla::configure::ConfigurationBuilder::new()
            .with_version(krilla::configure::PdfVersion::Pdf15)
            .finish();
        let configuration = configuration.map_err(|error| format!("{error:?}"))?;
        let mut document = krilla::Document::new_with(krilla::SerializeSettings {
            configuration,
            ..Default::default()
        });
        let mut page = document.start_page_with(PageSettings::new(size));
        let mut surface = page.surface();
        surface
            .draw_svg(self.tree()?, size, SvgSettings::default())
            .ok_or("the figure cannot be drawn as PDF")?;
        surface.finish();
        page.finish();
        document.finish().map_err(|error| format!("{error:?}"))
    }
}

/// A looping GIF.
#[derive(Default)]
pub struct Animation {
    frames: Vec<gif::Frame<'static>>,
}

impl Animation {
    /// A single frame, shown for `seconds`.
    pub fn still(drawing: &Drawing, seconds: f64) -> Result<Self, String> {
        let (width, height, rgb) = drawing.pixels(Style::SCREEN_DPI)?;
        let side =
            |pixels: u32| u16::try_from(pixels).map_err(|_| "the figure is too large for a GIF");
        let mut frame = gif::Frame::from_rgb_speed(side(width)?, side(height)?, &rgb, 10);
        frame.delay = (100.0 * seconds) as u16;
        frame.make_lzw_pre_encoded();
        Ok(Self { frames: vec![frame] })
    }

    pub fn then(mut self, next: Self) -> Self {
        self.frames.extend(next.frames);
        self
    }

    pub fn gif(&self) -> Result<Vec<u8>, String> {
        let largest =
            |side: fn(&gif::Frame) -> u16| self.frames.iter().map(side).max().unwrap_or(1);
        let encode = || {
            let mut encoder = gif::Encoder::new(
                Vec::new(),
                largest(|frame| frame.width),
                largest(|frame| frame.height),
                &[],
            )?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            self.frames.iter().try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))?;
            encoder.into_inner()
        };
        encode().map_err(|error: gif::EncodingError| error.to_string())
    }
}
