//! The quantities' formulas, compiled for one level of one sample.

use kconv_core::mesh::{Mesh, point_label};
use kconv_core::warning::Warning;
use kconv_formula::{Definitions, Derivative, FieldScope, Mistake, Program};
use kconv_settings::quantity::{Kind, Quantity};
use kconv_store::records::CaseRecord;
use kconv_store::{Error, Result};
use kconv_text::{counted, quoted};

use super::fields::FieldList;

pub struct Compiled<'a> {
    pub quantity: &'a Quantity,
    pub formula: Program,
    pub condition: Option<Program>,
}

pub struct Formulas<'a> {
    pub fields: FieldList,
    /// Each with what it is taken of. They follow the fields.
    pub derivatives: Vec<(Derivative, Program)>,
    pub each: Vec<Compiled<'a>>,
    pub warnings: Vec<Warning>,
}

impl<'a> Formulas<'a> {
    /// For what does not depend on the level's own numbers.
    pub fn on_any_level(record: &'a CaseRecord, mesh: &Mesh) -> Result<Self> {
        let level = Some([mesh.smallest_width(), mesh.cells(0) as f64]);
        Self::new(record, &Definitions { level, ..record.definitions.clone() }, mesh, 0)
    }

    /// `sample` counts from the study's own.
    pub fn new(
        record: &'a CaseRecord,
        definitions: &Definitions,
        mesh: &Mesh,
        sample: usize,
    ) -> Result<Self> {
        let fields = FieldList::of(record);
        let mut scope =
            FieldScope::new(definitions, definitions.sample + sample, &fields.names, mesh.dims());
        let mut each = Vec::new();
        let mut warnings = Vec::new();
        let mut earlier: Vec<&str> = Vec::new();
        for quantity in &record.analysis.quantities {
            let name = quoted(&quantity.name);
            let refused = |cause: String| Error::Input(format!("the quantity {name}: {cause}"));
            let mistaken = |mistake: Mistake| {
                let lacks_gas = mistake.is_unknown_name && record.gas.is_none();
                let hint =
                    if lacks_gas { ". The other variables of a gas need --gamma" } else { "" };
                refused(mistake.cause + hint)
            };
            let formula = match quantity.kind {
                Kind::Formula => scope.combination(&quantity.formula, &earlier),
                Kind::Read => scope.formula("0"),
                Kind::TotalVariation => scope.variation(&quantity.formula),
                _ => scope.formula(&quantity.formula),
            };
            let condition = quantity.condition.as_ref().map(|text| scope.condition(text));
            let own = Compiled {
                quantity,
                formula: formula.map_err(mistaken)?,
                condition: condition.transpose().map_err(mistaken)?,
            };
            let has_time = own.programs().any(Program::depends_on_time)
                || scope.derivatives().iter().any(|own| own.1.depends_on_time());
            if has_time && record.final_time.is_none() {
                return Err(refused(
                    "it depends on t, and the time of these levels is not known".into(),
                ));
            }
            quantity.side.map_or(Ok(()), |side| side.check(mesh.dims())).map_err(refused)?;
            if quantity.kind == Kind::Value {
                check_point(&quantity.at, mesh).map_err(refused)?;
            }
            if quantity.kind.is_of_the_field() {
                let texts = [&quantity.formula].into_iter().chain(&quantity.condition);
                match texts.filter_map(|text| scope.hidden_field(text)).next() {
                    Some(cause) if quantity.is_strict => return Err(refused(cause)),
                    Some(cause) => {
                        let text = format!("the quantity {name}: {cause}.");
                        warnings.push(Warning::plain(&text));
                    }
                    None => {}
                }
            }
            earlier.push(&quantity.name);
            each.push(own);
        }
        let derivatives = scope.derivatives();
        Ok(Self { fields, derivatives, each, warnings })
    }

    /// Whether it takes a derivative, or lies on a side.
    pub fn needs_a_lattice(&self, own: &Compiled) -> bool {
        let mut fields = own
            .programs()
            .filter(|_| own.quantity.kind.is_of_the_field())
            .flat_map(Program::fields);
        own.quantity.side.is_some() || fields.any(|field| field >= self.fields.names.len())
    }
}

impl Compiled<'_> {
    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        [&self.formula].into_iter().chain(&self.condition)
    }
}

fn check_point(point: &[f64], mesh: &Mesh) -> Result<(), String> {
    if point.len() != mesh.dims() {
        return Err(format!(
            "a point in this domain has {}",
            counted(mesh.dims() as u64, "coordinate")
        ));
    }
    let is_inside = |(axis, &position): (usize, &f64)| {
        let [low, high] = mesh.extent(axis);
        // A file's coordinates give the domain's ends only to their own digits.
        let slack = 1e-6 * (high - low);
        (low - slack..=high + slack).contains(&position)
    };
    if point.iter().enumerate().all(is_inside) {
        Ok(())
    } else {
        Err(format!("the point {} lies outside the domain", point_label(point)))
    }
}
