//! `kconv extrapolate`.

use kconv_pipeline::Result;
use kconv_pipeline::extrapolate::{Options, TableOptions, of_file, page};
use kconv_pipeline::junit_file::JunitFile;
use kconv_settings::options::Options as _;
use kconv_settings::outputs::PlotSettings;

use crate::args::ExtrapolateArguments;
use crate::console;
use crate::status::Status;

pub fn extrapolate(
    arguments: &ExtrapolateArguments,
    junit: &mut Option<JunitFile>,
) -> Result<Status> {
    let inputs = [&arguments.file].into_iter().chain(&arguments.out);
    junit.as_mut().map(|file| file.spare(inputs.cloned().collect())).transpose()?;
    let options = Options {
        table: TableOptions {
            size: arguments.size.clone(),
            dimensions: arguments.dimensions.map(usize::from),
            decimal: arguments.decimal,
        },
        limits: arguments.limit.clone(),
        out: arguments.out.clone(),
        expect: arguments.test.expect.clone(),
        plots: PlotSettings::default().with(&arguments.options.0),
    };
    let results = of_file(&arguments.file, &options)?;
    for warning in &results.warnings {
        console::warn(warning);
    }
    let mut text = page(&results, console::has_colour());
    if let Some(out) = &arguments.out {
        text += &format!("Tables, plots and report.html are in {}\n", out.display());
    }
    console::print(&text)?;
    junit.as_ref().map(|file| file.report(&results.title, &results.outcomes)).transpose()?;
    let misses = results.outcomes.iter().filter(|own| !own.is_met);
    Ok(Status::after(&misses.map(|own| own.line()).collect::<Vec<_>>()))
}
