//! What a caller says about another solver's files.

use std::path::PathBuf;
use std::str::FromStr;

use kconv_analysis::measure::hypotheses::NEEDS_FRAMES;
use kconv_core::pressure::PressureLaw;
use kconv_import::{Options, Variable};
use kconv_settings::options::Options as _;
use kconv_settings::outputs::{AnalysisSettings, is_variable_name};
use kconv_settings::parameter::Parameter;
use kconv_settings::placement::ValueKind;
use kconv_text::excerpt;

use crate::changes::Changes;

/// What [`import`](crate::import) cannot find out from the files. Each is the flag of `kconv analyze` of that name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The variables, each as `rho`, `rho=dens` or `rho=3`. Default: one scalar field.
    pub variables: Vec<String>,
    /// Whether files of one size are the samples of an ensemble. Default: if their names say so.
    pub ensemble: bool,
    /// The columns or arrays that are x, y and z, such as `r,z`; or `none`. Default: by their names.
    pub coordinates: Option<String>,
    /// The sizes of flattened data, such as `3n,2n`.
    pub shape: Option<String>,
    /// The ghost cells at each end: one count for all axes, or one for each.
    pub ghost: Vec<usize>,
    /// `cells`, `nodes`, `periodic-nodes` or `upper-nodes`. Default: from the coordinates, and else cells.
    pub centring: Option<String>,
    /// What the numbers are: `averages`, `points` or `elements`. Default: by where they lie.
    pub values: Option<String>,
    /// `f64`, `f32`, `f64be` or `f32be`, for bare binary. Default: from the bytes.
    pub binary: Option<String>,
    /// Takes the frame at this time.
    pub time: Option<f64>,
    /// Whether each level's last state counts, whatever its time.
    pub steady: bool,
    /// The ends of each axis. Default: from the coordinates, and else 0 and 1.
    pub domain: Option<Vec<[f64; 2]>>,
    /// An array's axes from first to last, such as `xyv`. Default: v, then z, y, x.
    pub axis_order: Option<String>,
    /// `table` or `matrix`, for text files. Default: from their header and shape.
    pub layout: Option<String>,
    /// Default: the finest file.
    pub reference: Option<PathBuf>,
    /// Whether that file is an exact solution, so that it has no error of its own.
    pub exact: bool,
    /// An exact reference as formulas in x, y, z and t: one for each variable, such as `u=sin(x - t)`.
    pub solution: Vec<String>,
    /// Reads only the files whose name or path matches, with `*` and `?`.
    pub pattern: Option<String>,
    /// Default: the last.
    pub frame: Option<u32>,
    /// The γ of the gas, for the relative entropy. With E or p among the variables it is that of the
    /// full Euler system, and else that of the law p = aρ^γ.
    pub gamma: Option<f64>,
    /// The a of that law, which makes the gas barotropic in any case. Default 1.
    pub a: Option<f64>,
    /// The cells of the uniform mesh that adaptive and unstructured levels are averaged onto: along x, or
    /// along each axis. Default: enough to resolve the finest level.
    pub onto: Vec<usize>,
    /// Each level's k, or its cell width if any is below 1, in the order of the files' names. Default: from the files.
    pub sizes: Vec<f64>,
    /// Makes `sizes` the values of a parameter of this name, which falls to 0.
    pub parameter: Option<String>,
    #[doc(hidden)]
    pub changes: Changes,
}

impl ImportOptions {
    pub(crate) fn for_reading(&self) -> Result<Options, String> {
        let variables: Vec<Variable> =
            self.variables.iter().map(|text| text.as_str().into()).collect();
        for (index, Variable { name, .. }) in variables.iter().enumerate() {
            if !is_variable_name(name) {
                return Err(format!(
                    "--variables {0}: a variable's name starts with a letter, and has up to 40 letters, digits, `_` and `-`. Another name in the files is given as in rho={0}",
                    excerpt(name, 60)
                ));
            }
            if variables[..index].iter().any(|earlier| earlier.name.eq_ignore_ascii_case(name)) {
                return Err(format!("--variables names `{name}` twice"));
            }
        }
        let is_interval = |[low, high]: &[f64; 2]| low < high && (high - low).is_finite();
        if self.domain.as_ref().is_some_and(|axes| axes.len() > 3 || !axes.iter().all(is_interval))
        {
            return Err("--domain: give the low and then the high end of up to three axes".into());
        }
        if self.ghost.len() > 3 || self.ghost.iter().any(|&count| count > 1000) {
            return Err("--ghost: give a count up to 1000, for all axes or for each".into());
        }
        if self.onto.len() > 3 || self.onto.contains(&0) {
            return Err("--onto: give a positive count of cells along x, or along each axis".into());
        }
        if let Some(name) = &self.parameter {
            Parameter::of(name, &[]).map_err(|cause| format!("--sizes: {cause}"))?;
            if self.sizes.iter().all(|&size| size >= 1.0) {
                return Err("--sizes: a named parameter falls to 0, and no value is below 1. Scale it, or give one that grows without its name".into());
            }
        }
        let is_limit =
            |size: f64| size == 0.0 && self.parameter.is_some() && self.solution.is_empty();
        if !self.sizes.iter().all(|&size| (1e-15..=1e15).contains(&size) || is_limit(size)) {
            return Err("--sizes: give positive numbers, from 1e-15 to 1e15".into());
        }
        if self.time.is_some_and(|time| !time.is_finite() || self.frame.is_some()) {
            return Err("give a finite --time, or --frame, and not both".into());
        }
        if self.steady && self.time.is_some() {
            return Err("--steady takes each level's last state, so it goes without --time".into());
        }
        if self.reference.is_some() && !self.solution.is_empty() {
            return Err("give --reference or --solution, and not both".into());
        } else if self.exact && self.reference.is_none() && self.solution.is_empty() {
            return Err("--exact needs a --reference".into());
        }
        if AnalysisSettings::default().with(&self.changes.options).consistency {
            return Err(NEEDS_FRAMES.into());
        }
        Ok(Options {
            variables,
            coordinates: parsed("coordinates", &self.coordinates)?,
            domain: self.domain.clone(),
            axis_order: parsed("axis-order", &self.axis_order)?,
            layout: parsed("layout", &self.layout)?,
            shape: parsed("shape", &self.shape)?,
            ghost: self.ghost.clone(),
            centring: parsed("centring", &self.centring)?,
            binary: parsed("binary", &self.binary)?,
            reference: self.reference.clone(),
            pattern: self.pattern.clone(),
            frame: self.frame,
            time: self.time,
            is_steady: self.steady,
            is_ensemble: self.ensemble,
            onto: self.onto.clone(),
            sizes: self.sizes.clone(),
            has_parameter: self.parameter.is_some(),
            has_formula_reference: !self.solution.is_empty(),
            memory: crate::memory::available(),
        })
    }

    pub(super) fn value_kind(&self) -> Result<Option<ValueKind>, String> {
        let kind = self.values.as_deref().map(kconv_study::named_value);
        kind.transpose().map_err(|cause| format!("--values: {cause}"))
    }

    pub(super) fn law(&self) -> Result<Option<PressureLaw>, String> {
        match (self.gamma, self.a.unwrap_or(1.0)) {
            (None, _) if self.a.is_some() => Err("--a needs --gamma".into()),
            (None, _) => Ok(None),
            (Some(gamma), a) if (1.0..=1e3).contains(&gamma) && (1e-300..=1e300).contains(&a) => {
                Ok(Some(PressureLaw { a, gamma }))
            }
            (Some(_), _) => Err("--gamma must be between 1 and 1000, and --a positive".into()),
        }
    }
}

fn parsed<T: FromStr<Err = String>>(
    flag: &str,
    text: &Option<String>,
) -> Result<Option<T>, String> {
    text.as_deref().map(str::parse).transpose().map_err(|cause| format!("--{flag}: {cause}"))
}
