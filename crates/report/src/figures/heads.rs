//! The Cesàro average and the first variance of each successive head, side by side.

use kconv_plot::{Label, Panel, Pen, Series};
use kconv_stats::internal::{average, variance};
use kconv_store::Result;

use super::field::Field;
use super::fields::{main_axes, sample_levels, slices};
use super::job::{Content, Job, spoken};
use super::view::View;
use kconv_analysis::results::CaseResults;
use kconv_analysis::sequence::Sequence;

#[derive(Clone, Copy, PartialEq)]
enum Statistic {
    Average,
    Variance,
}

pub fn of_case(results: &CaseResults) -> Vec<Job<'_>> {
    let sequence = &results.sequence;
    let mut jobs = Vec::new();
    if sequence.chain().len() < 2 {
        return jobs;
    }
    for (variable, field) in Field::all_stored(results).into_iter().enumerate() {
        for (file, words, statistic) in [
            ("head_averages", "Cesàro average", Statistic::Average),
            ("head_variances", "first variance", Statistic::Variance),
        ] {
            let caption =
                format!("The {words} of {} over the levels up to each k.", spoken(field.name));
            let title = Label::text(&format!("{words} of ")).then(field.symbol());
            let make = move || side_by_side(sequence, field, variable, statistic, title.clone());
            jobs.push(Job::new(format!("{}_{file}", field.name), caption, make));
        }
    }
    jobs
}

fn side_by_side(
    sequence: &Sequence,
    field: Field,
    variable: usize,
    statistic: Statistic,
    title: Label,
) -> Result<Content> {
    let view = View::showing(sequence, &[main_axes(sequence)], field)?;
    let count = sequence.chain().len();
    // One level alone has no variance.
    let heads = usize::from(statistic == Statistic::Variance)..count;
    let target = view.reference_cells(heads.len());
    let members = sample_levels(sequence, &target, variable)?;
    let members = slices(&members);
    let of_head = |last: usize| {
        let mut mean = members[0].to_vec();
        average(&members[..=last], &mut mean);
        if statistic == Statistic::Average {
            return mean;
        }
        let mut spread = mean.clone();
        variance(&members[..=last], &mean, &mut spread);
        spread
    };
    let label = |last: usize| Label::tex(&format!("$k$ ≤ {}", sequence.members[last].entry.k));
    let range_of = (statistic == Statistic::Average).then_some(field);
    if view.axes.len() == 1 {
        let series = |index: usize| Series {
            label: label(index),
            pen: Pen::Level { index, count },
            points: view.curve(&target, of_head(index)),
        };
        return Ok(Content::Lines(
            view.line_plot(title, range_of, heads.map(series).collect()),
            ["x", "value"],
        ));
    }
    let panel =
        |last: usize| Panel { heading: label(last), raster: view.raster(&target, of_head(last)) };
    let panels: Vec<Panel> = heads.map(panel).collect();
    let scale = view.colour_scale(view.located(title), range_of, &panels);
    Ok(Content::Fields(view.field_plot(panels, vec![scale])))
}
