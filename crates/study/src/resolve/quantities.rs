//! `analysis.quantities`, and the flag `--quantity`.

use kconv_core::named::Named;
use kconv_formula::{Cover, Definitions, FieldScope, Program, TIME};
use kconv_settings::outputs::Derived;
use kconv_settings::quantity::{Kind, Quantity};
use kconv_text::quoted;

use super::options::point;
use super::scope::Scope;
use crate::case::Case;
use crate::keys::{self, StudyFile};
use crate::setting::{Entries, Formula, List, Setting};
use crate::yaml::{self, Key};
use kconv_sampling::problem::Problem;

const LONGEST_NAME: usize = 40;
const MOST_CELLS: f64 = 5e6;

pub fn add_to(case: &mut Case, file: &StudyFile, scope: &mut Scope) -> Result<(), Problem> {
    let Some(entries) = file.analysis_key::<Entries<keys::Quantity>>("quantities")? else {
        return Ok(());
    };
    if let Some((key, _)) = entries.0.get(Quantity::MOST) {
        return Err(key.place.problem(format!("a study may have {} quantities", Quantity::MOST)));
    }
    let fields = field_names(case);
    // Any level serves to check the formulas.
    let definitions = Definitions { level: Some([1.0; 2]), ..case.definitions.clone() };
    let mut formulas = FieldScope::new(&definitions, definitions.sample, &fields, case.dims());
    let mut of_all_levels =
        FieldScope::new(&case.definitions, definitions.sample, &fields, case.dims());
    let mut quantities: Vec<Quantity> = Vec::new();
    for (key, block) in &entries.0 {
        let (kind, formula) = kind_and_formula(block)?;
        let earlier: Vec<&str> = quantities.iter().map(|own| own.name.as_str()).collect();
        let parsed = match kind {
            Kind::Read if file.solver.as_ref().is_some_and(|own| own.table.is_some()) => Ok(()),
            Kind::Read => {
                return Err(formula
                    .place
                    .problem("`read` needs `solver.table`, the file that holds this number"));
            }
            Kind::Formula => formulas.combination(&formula.text, &earlier).map(drop),
            _ => formulas.formula(&formula.text).map(drop),
        };
        parsed.map_err(|mistake| formula.problem(mistake))?;
        for typed in [formula].into_iter().chain(&block.r#where).filter(|_| kind.is_of_the_field())
        {
            if let Some(cause) = formulas.hidden_field(&typed.text) {
                return Err(typed.place.problem(cause));
            }
        }
        if let Some(condition) = &block.r#where {
            formulas.condition(&condition.text).map_err(|mistake| condition.problem(mistake))?;
            if let (Ok(program), None) =
                (of_all_levels.condition(&condition.text), case.definitions.level)
                && is_empty(&program, case)?
            {
                return Err(condition.place.problem(Quantity::HOLDS_NOWHERE));
            }
        }
        if let Some(side) = &block.side {
            side.value.check(case.dims()).map_err(|cause| side.place.problem(cause))?;
        }
        let limit = block.limit.as_ref().map(|limit| scope.number(limit)).transpose()?;
        quantities.push(quantity(key, block, limit, |at| point(at, case, scope))?);
    }
    case.analysis.quantities = quantities;
    Ok(())
}

/// As far as that is quick to see. The analysis finds the rest.
fn is_empty(condition: &Program, case: &Case) -> Result<bool, Problem> {
    if case.ensemble.is_some() || condition.variables().any(|variable| variable >= TIME) {
        return Ok(false);
    }
    for member in case.members() {
        if member.cell_count() > MOST_CELLS
            || Cover::of(condition, &member.mesh()?, 0.0).volume > 0.0
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The conserved and the primitive variables.
pub fn field_names(case: &Case) -> Vec<String> {
    let mut names = case.variables.clone();
    if case.equations.is_some() {
        let primitive =
            Derived::PRIMITIVE.into_iter().filter(|field| field.exists_with(case.dims()));
        names.extend(primitive.map(|field| field.name().to_string()));
    }
    names
}

fn kind_and_formula(block: &keys::Quantity) -> Result<(Kind, &Formula), Problem> {
    let keys = [
        (Kind::Integral, &block.integral),
        (Kind::Mean, &block.mean),
        (Kind::Max, &block.max),
        (Kind::Min, &block.min),
        (Kind::TotalVariation, &block.total_variation),
        (Kind::Value, &block.value),
        (Kind::Formula, &block.formula),
        (Kind::Read, &block.read),
    ];
    let mut given = keys.into_iter().filter_map(|(kind, formula)| Some((kind, formula.as_ref()?)));
    match (given.next(), given.next()) {
        (Some(one), None) => Ok(one),
        _ => Err(block.place.problem(
            "a quantity has exactly one of `integral`, `mean`, `max`, `min`, `total_variation`, `value`, `formula` and `read`",
        )),
    }
}

fn quantity(
    key: &Key,
    block: &keys::Quantity,
    limit: Option<f64>,
    point: impl FnOnce(&List<Formula>) -> Result<Vec<f64>, Problem>,
) -> Result<Quantity, Problem> {
    kconv_formula::check_name(&key.name).map_err(|cause| key.place.problem(cause))?;
    if key.name.chars().count() > LONGEST_NAME {
        let name = quoted(&key.name);
        return Err(key.place.problem(format!("{name} has more than {LONGEST_NAME} letters")));
    }
    let (kind, formula) = kind_and_formula(block)?;
    let at = match (&block.at, kind) {
        (Some(at), Kind::Value) => point(at)?,
        (None, Kind::Value) => {
            return Err(block.place.problem("`value` needs a point, such as `at: [0.4, 0.5]`"));
        }
        (Some(at), _) => return Err(at.place.problem("`at` goes with `value` alone")),
        (None, _) => Vec::new(),
    };
    if let (Some(condition), Kind::Value | Kind::Formula | Kind::Read) = (&block.r#where, kind) {
        return Err(condition
            .place
            .problem("`where` goes with `integral`, `mean`, `max`, `min` or `total_variation`"));
    }
    if let Some(side) = block
        .side
        .as_ref()
        .filter(|_| !matches!(kind, Kind::Integral | Kind::Mean | Kind::Max | Kind::Min))
    {
        return Err(side.place.problem("`side` goes with `integral`, `mean`, `max` or `min`"));
    }
    Ok(Quantity {
        name: key.name.to_string(),
        kind,
        formula: formula.on_one_line(),
        condition: block.r#where.as_ref().map(Formula::on_one_line),
        side: block.side.as_ref().map(|own| own.value),
        is_strict: true,
        at,
        limit,
    })
}

/// Reads `NAME={KEYS}` or `NAME: {KEYS}`. The braces may be left out. Its formulas are checked later,
/// against the variables of the levels.
pub fn quantity_of_flag(text: &str) -> Result<Quantity, String> {
    let Some((name, keys)) = text.split_once(['=', ':']) else {
        return Err("expected NAME={KEYS}, such as 'peak={max: rho, where: x > 0}'".into());
    };
    let keys = keys.trim();
    let keys = if keys.starts_with('{') { keys.into() } else { format!("{{{keys}}}") };
    let read = || {
        let name = serde_json::Value::from(name.trim());
        let Entries(entries) = Entries::read(&yaml::parse(&format!("{name}: {keys}"))?)?;
        let (key, block) = &entries[0];
        quantity(key, block, block.limit.as_ref().map(Formula::constant).transpose()?, |at| {
            at.items.iter().map(Formula::constant).collect()
        })
    };
    read().map_err(|problem| problem.cause)
}
