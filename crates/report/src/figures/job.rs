//! One figure: what it shows, and how it reaches its files.

use kconv_core::named::Named;
use kconv_core::parallel;
use kconv_plot::{Figure, Label, LinePlot, ONE_COLUMN_MM, POINTS_PER_MM, Style, Type};
use kconv_settings::outputs::{Format, PlotSettings};
use kconv_store::csv::{Column, to_csv};
use kconv_store::{Error, Result};

use crate::outputs::Outputs;

/// In the report, in pixels: of a figure for one column, and of a wide one.
const PREVIEW_WIDTHS: [f64; 2] = [760.0, 1200.0];

/// What a job yields.
pub enum Content {
    /// With the names of the x and y columns of its CSV file.
    Lines(LinePlot, [&'static str; 2]),
    /// Without a CSV file, since all of those are the same from run to run.
    Timings(LinePlot),
    Fields(kconv_plot::FieldPlot),
    Gif(Vec<u8>),
}

/// One figure. Its data are sampled only when it is drawn, so that few are in memory at once.
pub struct Job<'a> {
    name: String,
    caption: String,
    pub is_key: bool,
    make: Box<dyn Fn() -> Result<Content> + Send + Sync + 'a>,
}

impl<'a> Job<'a> {
    pub fn new(
        name: impl Into<String>,
        caption: impl Into<String>,
        make: impl Fn() -> Result<Content> + Send + Sync + 'a,
    ) -> Self {
        Self { name: name.into(), caption: caption.into(), is_key: false, make: Box::new(make) }
    }

    /// The key figures open the report.
    pub fn key_if(self, is_key: bool) -> Self {
        Self { is_key, ..self }
    }
}

/// A figure as the report embeds it.
pub struct Picture {
    pub caption: String,
    pub media_type: &'static str,
    pub bytes: Vec<u8>,
    pub is_wide: bool,
    pub is_key: bool,
}

pub fn style(settings: &PlotSettings) -> Style {
    Style {
        width_mm: settings.width_mm,
        text: Type { font: settings.font, size: settings.font_size },
    }
}

/// A variable's name for a caption.
pub fn spoken(variable: &str) -> String {
    Label::symbol(variable).plain().replace("m1", "m₁").replace("m2", "m₂").replace("m3", "m₃")
}

pub fn cannot_draw(name: &str) -> impl Fn(String) -> Error {
    move |cause| Error::Failed(format!("cannot draw the figure {name}: {cause}"))
}

pub fn write(
    jobs: Vec<Job>,
    settings: &PlotSettings,
    outputs: &mut Outputs,
) -> Result<Vec<Picture>> {
    let rendered = render_all(&jobs, settings)?;
    let mut pictures = Vec::new();
    for (job, (picture, files)) in jobs.iter().zip(rendered) {
        files.iter().try_for_each(|(extension, bytes)| {
            outputs.add(&format!("plots/{}.{extension}", job.name), bytes)
        })?;
        pictures.push(picture);
    }
    Ok(pictures)
}

/// For a screen, without any file.
pub fn previews(jobs: Vec<Job>, settings: &PlotSettings) -> Result<Vec<Picture>> {
    let settings = PlotSettings { format: Vec::new(), ..settings.clone() };
    Ok(render_all(&jobs, &settings)?.into_iter().map(|(picture, _)| picture).collect())
}

fn render_all(jobs: &[Job], settings: &PlotSettings) -> Result<Vec<(Picture, Files)>> {
    parallel::map(jobs, |job| render(job, settings)).into_iter().collect()
}

/// Each with its extension.
type Files = Vec<(&'static str, Vec<u8>)>;

fn render(job: &Job, settings: &PlotSettings) -> Result<(Picture, Files)> {
    let mut files = Files::new();
    let caption = job.caption.clone();
    let failed = cannot_draw(&job.name);
    let figure = match (job.make)()? {
        Content::Gif(bytes) => {
            return Ok((
                Picture {
                    caption,
                    media_type: "image/gif",
                    bytes: bytes.clone(),
                    is_wide: true,
                    is_key: job.is_key,
                },
                vec![("gif", bytes)],
            ));
        }
        Content::Fields(plot) => Figure::Fields(plot),
        Content::Timings(plot) => Figure::Lines(plot),
        Content::Lines(plot, keys) => {
            files.push(("csv", data_csv(&plot, keys)?));
            Figure::Lines(plot)
        }
    };
    let drawing = figure.draw(style(settings)).map_err(&failed)?;
    for &(extension, format) in
        Format::ALL.iter().filter(|(_, format)| settings.format.contains(format))
    {
        let bytes = match format {
            Format::Png => drawing.png().map_err(&failed)?,
            Format::Pdf => drawing.pdf().map_err(&failed)?,
            Format::Svg => drawing.svg.clone().into_bytes(),
        };
        files.push((extension, bytes));
    }
    let is_wide = drawing.size[0] > 1.5 * ONE_COLUMN_MM * POINTS_PER_MM;
    let bytes = drawing.preview(PREVIEW_WIDTHS[usize::from(is_wide)]).map_err(&failed)?;
    Ok((Picture { caption, media_type: "image/png", bytes, is_wide, is_key: job.is_key }, files))
}

fn data_csv(plot: &LinePlot, keys: [&str; 2]) -> Result<Vec<u8>> {
    let names =
        plot.series.iter().flat_map(|series| vec![series.label.plain(); series.points.len()]);
    let coordinate = |axis: usize| {
        let points = plot.series.iter().flat_map(|series| &series.points);
        (keys[axis].to_string(), Column::Numbers(points.map(|point| point[axis]).collect()))
    };
    to_csv(vec![("series".into(), Column::Text(names.collect())), coordinate(0), coordinate(1)])
}
