//! Settings that replace or add to those stored with a study.

use kconv_core::named::Named;
use kconv_settings::expectation::Expectation;
use kconv_settings::outputs::{ColourMap, Derived, ErrorCurve, Format, Norm, Probe};
use kconv_settings::quantity::Quantity;
use kconv_store::records::CaseRecord;
use kconv_text::{excerpt, suggestion};

use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub title: Option<String>,
    pub norm: Option<Norm>,
    pub norms: Vec<f64>,
    pub wasserstein: Vec<f64>,
    pub joint: bool,
    pub defects: bool,
    pub structure_functions: Vec<f64>,
    pub two_point: bool,
    pub histograms: Vec<Probe>,
    pub quantities: Vec<Quantity>,
    pub region: Option<String>,
    pub coarse_grain: Vec<usize>,
    /// Each replaces the study's own with the same key.
    pub expect: Vec<Expectation>,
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
    pub derived: Vec<Derived>,
    pub log_scale: Vec<String>,
    pub errors: Vec<ErrorCurve>,
}

impl Changes {
    pub fn apply(&self, record: &mut CaseRecord) -> Result<()> {
        if let Some(title) = &self.title {
            record.title = excerpt(title, 1000);
        }
        self.to_analysis(record)?;
        record.expect.retain(|own| self.expect.iter().all(|new| new.key() != own.key()));
        record.expect.extend(self.expect.iter().cloned());
        self.to_plots(record)
    }

    fn to_analysis(&self, record: &mut CaseRecord) -> Result<()> {
        let settings = &mut record.analysis;
        settings.norm = self.norm.unwrap_or(settings.norm);
        for (exponents, more) in [
            (&mut settings.norms, &self.norms),
            (&mut settings.wasserstein, &self.wasserstein),
            (&mut settings.structure_functions, &self.structure_functions),
        ] {
            exponents.extend(more);
            exponents.sort_by(f64::total_cmp);
            exponents.dedup();
        }
        settings.coarse_grain.extend(&self.coarse_grain);
        settings.coarse_grain.sort_unstable();
        settings.coarse_grain.dedup();
        settings.joint |= self.joint;
        settings.defects |= self.defects;
        settings.fields |= self.fields;
        settings.vtk |= self.vtk;
        settings.histograms.extend(self.histograms.iter().cloned());
        settings.two_point |= self.two_point;
        settings.region = self.region.clone().or(settings.region.take());
        for (index, quantity) in self.quantities.iter().enumerate() {
            if self.quantities[..index].iter().any(|earlier| earlier.name == quantity.name) {
                return Err(Error::Input(format!("--quantity names `{}` twice", quantity.name)));
            }
            match settings.quantities.iter_mut().find(|own| own.name == quantity.name) {
                Some(own) => *own = quantity.clone(),
                None => settings.quantities.push(quantity.clone()),
            }
        }
        if (self.two_point || !self.structure_functions.is_empty()) && record.ensemble.is_none() {
            return Err(Error::Input(
                "--structure-functions and --two-point need an ensemble".into(),
            ));
        } else if self.defects && record.gas.is_none() {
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
        if !self.errors.is_empty() {
            settings.errors = self.errors.clone();
        }
        let exists = |field: &Derived| {
            let with_gas =
                record.gas.as_ref().is_some_and(|gas| field.exists_with(gas.motion.len()));
            with_gas || *field == Derived::Schlieren
        };
        if let Some(field) = self.derived.iter().find(|field| !exists(field)) {
            let cause = if record.gas.is_some() {
                "the flow has no such component"
            } else {
                "it needs the pressure law: give --gamma"
            };
            return Err(Error::Input(format!("--derived {}: {cause}", field.name())));
        }
        settings.derived.extend(&self.derived);

        let derived = Derived::ALL.iter().filter(|(_, field)| exists(field)).map(|(name, _)| *name);
        let names: Vec<&str> = record.variables.iter().map(String::as_str).chain(derived).collect();
        let known = |flag: &str, name: &str| {
            if names.contains(&name) {
                Ok(name.to_string())
            } else {
                Err(Error::Input(format!(
                    "--{flag}: there is no variable `{name}`; {}",
                    suggestion(name, &names)
                )))
            }
        };
        for (variable, range) in &self.ranges {
            settings
                .ranges
                .insert(0, (known("range", variable.as_deref().unwrap_or(names[0]))?, *range));
        }
        for name in &self.log_scale {
            settings.log_scale.push(known("log-scale", name)?);
        }
        Ok(())
    }
}
