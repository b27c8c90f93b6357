//! The files of one case, or those that compare a sweep's cases.

use kconv_analysis::results::{CaseResults, SweepResults};
use kconv_settings::paper::Paper;
use kconv_store::Result;
use kconv_store::folder::Folder;
use kconv_store::records::ANALYSIS_FILE;

use crate::cases::Cases;
use crate::outputs::{Outputs, Removal};
use crate::report::{PAGE, Report};
use crate::tier::Tier;
use crate::{ensemble_files, field_files, figures, paper, tables, time_average_files};

#[derive(Clone, Copy)]
pub struct Writing {
    /// Else only what is drawn or set in type, and the VTK files.
    pub has_everything: bool,
    pub removal: Removal,
}

impl Writing {
    /// The caller holds the case's levels. One of a sweep comes with what the sweep declares.
    pub fn case(self, results: &CaseResults, of_sweep: Option<&Paper>, out: &Folder) -> Result<()> {
        let sequence = &results.sequence;
        let record = &sequence.record;
        let mut outputs = Outputs::begin(out, self.removal)?;
        if !self.has_everything {
            field_files::write_vtk(sequence, &mut outputs)?;
        } else if sequence.has_field() {
            field_files::write(sequence, &mut outputs)?;
            ensemble_files::write(sequence, &mut outputs)?;
            time_average_files::write(sequence, &mut outputs)?;
        }
        if self.has_everything {
            outputs.add(ANALYSIS_FILE, record.analysis_json())?;
        }
        // A sweep's own tables and figures show its cases.
        let usual = if of_sweep.is_some() { Tier::Asked } else { Tier::Main };
        self.write(
            Cases::One(results),
            Tier::least(&record.plots, of_sweep.unwrap_or(&record.paper), usual),
            outputs,
        )
    }

    pub fn sweep(self, results: &SweepResults, out: &Folder) -> Result<()> {
        let least =
            Tier::least(&results.cases[0].sequence.record.plots, &results.record.paper, Tier::Main);
        self.write(Cases::Sweep(results), least, Outputs::begin(out, self.removal)?)
    }

    fn write(self, cases: Cases, least: Tier, mut outputs: Outputs) -> Result<()> {
        let record = &cases.first().sequence.record;
        paper::require_measures(cases)?;
        paper::write_tables(cases, &mut outputs)?;
        let tables = tables::of(cases);
        if self.has_everything {
            tables::write_csv(&tables, &mut outputs)?;
        }
        if self.has_everything || record.plots.all {
            tables::write_typeset(&tables, least, [&record.name, cases.title()], &mut outputs)?;
        }
        let pictures = figures::job::write(figures::of(cases), &record.plots, least, &mut outputs)?;
        if self.has_everything {
            outputs.add("report.html", Report::of(cases).to_html(PAGE, &tables, &pictures)?)?;
        }
        outputs.commit()
    }
}
