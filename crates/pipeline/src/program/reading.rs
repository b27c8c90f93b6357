//! From `solver.read` to the options of the reader of files.

use kconv_import::Options;
use kconv_study::outside::ProgramRun;
use kconv_text::quoted;

use crate::import::ImportOptions;

pub fn options(run: &ProgramRun) -> Result<Options, String> {
    let mut options = ImportOptions::default();
    for (flag, value) in &run.read {
        let text = Some(value.clone());
        let not_a_count = |_| format!("--{flag}: {} is no whole number", quoted(value));
        match *flag {
            "variables" if value.is_empty() => {}
            "variables" => options.variables = value.split(',').map(String::from).collect(),
            "ghost" => {
                let counts = value.split(',').map(|count| count.trim().parse());
                options.ghost = counts.collect::<Result<_, _>>().map_err(not_a_count)?;
            }
            "frame" => options.frame = Some(value.parse().map_err(not_a_count)?),
            "time" => {
                options.time = Some(
                    kconv_study::evaluate_constant(value)
                        .map_err(|cause| format!("--time: {cause}"))?,
                )
            }
            "coordinates" => options.coordinates = text,
            "shape" => options.shape = text,
            "centring" => options.centring = text,
            "binary" => options.binary = text,
            "axis-order" => options.axis_order = text,
            "layout" => options.layout = text,
            "pattern" => options.pattern = text,
            _ => return Err(format!("there is no flag --{flag}")),
        }
    }
    let options = options.for_reading()?;
    if options.has_sample_axis() {
        return Err("--axis-order: one run is one sample, so its output has no axis `s`".into());
    }
    Ok(options)
}
