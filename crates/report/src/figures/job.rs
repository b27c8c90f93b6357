//! One figure, and how it reaches its files.

use kconv_core::named::Named;
use kconv_core::parallel;
use kconv_plot::{Figure, Grid, Label, LinePlot, ONE_COLUMN_MM, POINTS_PER_MM, Style, Type};
use kconv_settings::outputs::{Font, Format, PlotSettings};
use kconv_settings::paper::FigureSpec;
use kconv_store::csv::{Column, to_csv};
use kconv_store::{Error, Result};

use super::view;
use crate::cases::Cases;
use crate::outputs::{Outputs, PAPER};
use crate::tier::Tier;

/// What a job yields.
pub enum Content {
    /// With the names of the x and y columns, if it has a CSV file.
    Figure(Figure, Option<[String; 2]>),
    Gif(Vec<u8>),
}

impl Content {
    pub fn lines(plot: LinePlot, keys: [&str; 2]) -> Self {
        Self::Figure(Figure::Lines(Grid::flowing([plot])), Some(keys.map(String::from)))
    }
}

/// One figure. Its data are sampled only when it is drawn, so that few are in memory at once.
pub struct Job<'a> {
    pub name: String,
    caption: Label,
    pub tier: Tier,
    /// What the figure has in place of the settings.
    restyle: Box<dyn Fn(Style) -> Style + Send + Sync>,
    /// That of the y column.
    key: Option<&'static str>,
    make: Box<dyn Fn(Style) -> Result<Content> + Send + Sync + 'a>,
}

impl<'a> Job<'a> {
    pub fn new(
        name: impl Into<String>,
        caption: impl Into<Label>,
        make: impl Fn(Style) -> Result<Content> + Send + Sync + 'a,
    ) -> Self {
        let (name, caption, restyle) = (name.into(), caption.into(), Box::new(|style| style));
        Self { name, caption, tier: Tier::Extra, restyle, key: None, make: Box::new(make) }
    }

    pub fn declared(cases: Cases<'a>, spec: FigureSpec, caption: Label) -> Self {
        let FigureSpec { width_mm, height_mm, font, font_size, .. } = spec;
        let restyle = move |Style { text, dpi, width_mm: usual, .. }| {
            let text =
                Type { font: font.unwrap_or(text.font), size: font_size.unwrap_or(text.size) };
            Style { width_mm: width_mm.or(usual), height_mm, text, dpi }
        };
        let name = spec.contents.name.clone();
        Self {
            restyle: Box::new(restyle),
            ..Self::new(name, caption, move |style| view::figure(cases, &spec, style))
        }
    }

    pub fn at(self, tier: Tier) -> Self {
        Self { tier, ..self }
    }

    pub fn at_if(self, holds: bool, tier: Tier) -> Self {
        if holds { self.at(tier) } else { self }
    }

    pub fn keyed(self, key: &'static str) -> Self {
        Self { key: Some(key), ..self }
    }
}

/// A figure as the report embeds it.
pub struct Picture {
    pub caption: String,
    pub media_type: &'static str,
    pub bytes: Vec<u8>,
    pub is_wide: bool,
    pub tier: Tier,
}

pub fn cannot_draw(name: &str) -> impl Fn(String) -> Error {
    move |cause| Error::Failed(format!("cannot draw the figure {name}: {cause}"))
}

/// Writes those of at least this tier, and those whose earlier files stay. The pictures include the key ones.
pub fn write(
    mut jobs: Vec<Job>,
    settings: &PlotSettings,
    least: Tier,
    outputs: &mut Outputs,
) -> Result<Vec<Picture>> {
    let is_written =
        |job: &Job| job.tier <= least || outputs.keeps(&format!("plots/{}.", job.name));
    jobs.retain(|job| job.tier <= Tier::Key || is_written(job));
    let written: Vec<bool> = jobs.iter().map(is_written).collect();
    let mut pictures = Vec::new();
    for ((job, (picture, files)), is_written) in
        jobs.iter().zip(render_all(&jobs, settings, &written)?).zip(written)
    {
        for (extension, bytes) in files.into_iter().filter(|_| is_written) {
            let folder = match (job.tier, extension) {
                (Tier::Declared, "csv") => &format!("plots/{PAPER}"),
                (Tier::Declared, _) => PAPER,
                _ => "plots/",
            };
            outputs.add(&format!("{folder}{}.{extension}", job.name), bytes)?;
        }
        pictures.push(picture);
    }
    Ok(pictures)
}

/// For a screen, without any file.
pub fn previews(mut jobs: Vec<Job>, settings: &PlotSettings, least: Tier) -> Result<Vec<Picture>> {
    jobs.retain(|job| job.tier <= least || job.tier <= Tier::Key);
    Ok(render_all(&jobs, settings, &vec![false; jobs.len()])?
        .into_iter()
        .map(|(picture, _)| picture)
        .collect())
}

fn render_all(
    jobs: &[Job],
    settings: &PlotSettings,
    written: &[bool],
) -> Result<Vec<(Picture, Files)>> {
    let for_screen = PlotSettings { format: Vec::new(), ..settings.clone() };
    let render = |(job, &is_written): (&Job, &bool)| {
        render(job, if is_written { settings } else { &for_screen })
    };
    parallel::map(jobs.iter().zip(written), render).into_iter().collect()
}

/// Each with its extension.
type Files = Vec<(&'static str, Vec<u8>)>;

fn render(job: &Job, settings: &PlotSettings) -> Result<(Picture, Files)> {
    let text = Type { font: settings.font, size: settings.font_size };
    let dpi = if settings.format.is_empty() { Style::SCREEN_DPI } else { Style::PRINT_DPI };
    let style = (job.restyle)(Style { width_mm: settings.width_mm, height_mm: None, text, dpi });
    let picture = |media_type, bytes, is_wide| Picture {
        caption: job.caption.spoken(),
        media_type,
        bytes,
        is_wide,
        tier: job.tier,
    };
    let (figure, keys) = match (job.make)(style)? {
        Content::Gif(bytes) => {
            return Ok((picture("image/gif", bytes.clone(), true), vec![("gif", bytes)]));
        }
        Content::Figure(figure, keys) => (figure, keys),
    };
    let mut files = Files::new();
    if let (Figure::Lines(grid), Some([x, y])) = (&figure, &keys) {
        let y = job.key.unwrap_or(y);
        let is_taken = [y, "series", "panel"].contains(&x.as_str());
        let x = &format!("{}{x}", if is_taken { "define." } else { "" });
        files.push(("csv", data_csv(grid, [x, y])?));
    }
    let failed = cannot_draw(&job.name);
    let formats: Vec<_> =
        Format::ALL.iter().filter(|(_, format)| settings.format.contains(format)).collect();
    if !formats.is_empty() {
        let drawing = figure.draw(style).map_err(&failed)?;
        for &(extension, format) in formats {
            let bytes = match format {
                Format::Png => drawing.png().map_err(&failed)?,
                Format::Pdf => drawing.pdf().map_err(&failed)?,
                Format::Svg => drawing.svg.clone().into_bytes(),
            };
            files.push((extension, bytes));
        }
    }
    // A browser is unlikely to have the serif font.
    let for_screen =
        Style { text: Type { font: Font::Sans, ..style.text }, dpi: Style::SCREEN_DPI, ..style };
    let drawing = figure.draw(for_screen).map_err(&failed)?;
    let is_wide = drawing.size[0] > 1.5 * ONE_COLUMN_MM * POINTS_PER_MM;
    Ok((picture("image/svg+xml", drawing.svg.into_bytes(), is_wide), files))
}

/// With several panels, a first column counts them from 1.
fn data_csv(grid: &Grid<LinePlot>, keys: [&str; 2]) -> Result<Vec<u8>> {
    let series = || {
        (1..)
            .zip(grid.panels())
            .flat_map(|(panel, plot)| plot.series.iter().map(move |own| (panel, own)))
    };
    let panels = series().flat_map(|(panel, own)| vec![Some(panel); own.points.len()]);
    let names = series().flat_map(|(_, own)| vec![own.label.plain(); own.points.len()]);
    let coordinate = |axis: usize| {
        let points = series().flat_map(|(_, own)| &own.points);
        (keys[axis].to_string(), Column::Numbers(points.map(|point| point[axis]).collect()))
    };
    let mut columns =
        vec![("series".into(), Column::Text(names.collect())), coordinate(0), coordinate(1)];
    if grid.panels().count() > 1 {
        columns.insert(0, ("panel".into(), Column::Counts(panels.collect())));
    }
    to_csv(columns)
}
