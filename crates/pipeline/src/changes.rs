//! Settings that replace or add to those stored with a study.

use kconv_core::text::excerpt;
use kconv_settings::outputs::{ColourMap, Format, Norm, Probe};
use kconv_store::records::CaseRecord;
use kconv_study::suggestion;

use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub title: Option<String>,
    pub norm: Option<Norm>,
    pub norms: Vec<f64>,
    pub wasserstein: Vec<f64>,
    pub joint: bool,
    pub defects: bool,
    pub histograms: Vec<Probe>,
    pub fields: bool,
    pub vtk: bool,
    pub formats: Vec<Format>,
    pub width_mm: Option<f64>,
    pub font_size: Option<f64>,
    pub colour_map: Option<ColourMap>,
    /// Without a name, for the first variable.
    pub ranges: Vec<(Option<String>, [f64; 2])>,
    pub cut_along: Option<usize>,
    pub cut_through: Option<Vec<f64>>,
}

impl Changes {
    pub fn apply(&self, record: &mut CaseRecord) -> Result<()> {
        if let Some(title) = &self.title {
            record.title = excerpt(title, 1000);
        }
        self.to_analysis(record)?;
        self.to_plots(record)
    }

    fn to_analysis(&self, record: &mut CaseRecord) -> Result<()> {
        let settings = &mut record.analysis;
        settings.norm = self.norm.unwrap_or(settings.norm);
        for (exponents, more) in
            [(&mut settings.norms, &self.norms), (&mut settings.wasserstein, &self.wasserstein)]
        {
            exponents.extend(more);
            exponents.sort_by(f64::total_cmp);
            exponents.dedup();
        }
        settings.joint |= self.joint;
        settings.defects |= self.defects;
        settings.fields |= self.fields;
        settings.vtk |= self.vtk;
        settings.histograms.extend(self.histograms.iter().cloned());
        if self.defects && record.gas.is_none() {
            return Err(Error::Input("--defects needs the pressure law: give --gamma".into()));
        }
        Ok(())
    }

    fn to_plots(&self, record: &mut CaseRecord) -> Result<()> {
        let settings = &mut record.plots;
        if !self.formats.is_empty() {
            settings.formats = self.formats.clone();
        }
        settings.width_mm = self.width_mm.or(settings.width_mm);
        settings.font_size = self.font_size.unwrap_or(settings.font_size);
        settings.colour_map = self.colour_map.or(settings.colour_map);
        settings.cut_along = self.cut_along.or(settings.cut_along);
        settings.cut_through = self.cut_through.clone().or(settings.cut_through.take());
        let names: Vec<&str> = record.variables.iter().map(String::as_str).collect();
        for (variable, range) in &self.ranges {
            let variable = variable.as_deref().unwrap_or(names[0]);
            if !names.contains(&variable) {
                let hint = suggestion(variable, &names);
                return Err(Error::Input(format!(
                    "--range: there is no variable `{variable}`; {hint}"
                )));
            }
            settings.ranges.insert(0, (variable.into(), *range));
        }
        Ok(())
    }
}
