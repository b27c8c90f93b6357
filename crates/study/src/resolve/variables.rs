//! The variables that a solver writes, and whether they are those of a gas.

use kconv_core::equations::Equations;
use kconv_core::pressure::PressureLaw;
use kconv_settings::outputs::{SCALAR_NAME, is_variable_name};
use kconv_text::quoted;

use super::equations;
use super::scope::Scope;
use crate::keys::StudyFile;
use crate::outside::GasOrder;
use crate::solver_keys::{Read, Solver};
use kconv_sampling::problem::Problem;

pub struct Variables {
    /// Each as `rho` or `rho=dens`. Empty for one scalar field.
    pub flags: Vec<String>,
    pub names: Vec<String>,
    /// Those that the study states.
    pub equations: Option<Equations>,
    pub gas: Option<GasOrder>,
}

pub fn of(
    file: &StudyFile,
    solver: &Solver,
    dims: usize,
    scope: &mut Scope,
) -> Result<Variables, Problem> {
    if solver.output.is_none() {
        return without_field(file, solver);
    }
    let read = solver.read.as_ref();
    let mut flags = Vec::new();
    let mut names: Vec<String> = Vec::new();
    for word in read.iter().flat_map(|read| &read.variables).flat_map(|words| &words.0.items) {
        for flag in word.text.split(',').map(str::trim) {
            let name = flag.split('=').next().unwrap_or_default().trim();
            if !is_variable_name(name) || names.iter().any(|own| own.eq_ignore_ascii_case(name)) {
                return Err(word.place.problem(format!(
                    "{} cannot name a variable: each has a name of its own, of letters, digits, `_` and `-`",
                    quoted(name)
                )));
            }
            names.push(name.into());
            flags.push(flag.into());
        }
    }
    let of_read = read.map(|read| equations_of_read(read, &names, scope)).transpose()?.flatten();
    let equations = match (&file.pressure, of_read) {
        (Some(block), Some(_)) => {
            return Err(block.place.problem("give either `pressure` or `solver.read.gamma`"));
        }
        (Some(_), None) => Some(equations::of_study(file, scope)?),
        (None, of_read) => of_read,
    };
    if names.is_empty() {
        let conserved = equations.iter().flat_map(|own| own.variables(dims));
        flags = conserved.map(|own| own.conserved.to_string()).collect();
        names = if flags.is_empty() { vec![SCALAR_NAME.into()] } else { flags.clone() };
    }
    let gas = equations.and_then(|equations| GasOrder::of(equations, dims, &names));
    let variables = Variables { flags, names, equations, gas };
    if of_read.is_some() {
        variables.require_gas(solver, dims)?;
    }
    Ok(variables)
}

fn without_field(file: &StudyFile, solver: &Solver) -> Result<Variables, Problem> {
    if solver.table.is_none() {
        return Err(solver.place.problem(
            "the key `output` is missing. A program that writes no field needs a `table`",
        ));
    }
    let of_fields = [
        ("read", solver.read.as_ref().map(|own| &own.place)),
        ("reference", file.reference.as_ref().map(|own| &own.place)),
        ("initial", file.initial.as_ref().map(|own| &own.place)),
        ("scheme", file.scheme.as_ref().map(|own| &own.place)),
    ];
    match of_fields.into_iter().find_map(|(key, place)| Some((key, place?))) {
        Some((key, place)) => {
            Err(place.problem(format!("`{key}` needs a field, and `solver` has no `output`")))
        }
        None => Ok(Variables { flags: Vec::new(), names: Vec::new(), equations: None, gas: None }),
    }
}

/// As `kconv analyze` reads `--gamma` and `--a`.
fn equations_of_read(
    read: &Read,
    names: &[String],
    scope: &mut Scope,
) -> Result<Option<Equations>, Problem> {
    let Some(gamma) = &read.gamma else {
        return read.a.as_ref().map_or(Ok(None), |a| Err(a.place.problem("`a` needs `gamma`")));
    };
    let gamma = scope.within(gamma, "gamma", 1.0..=1e3)?;
    if read.a.is_none() && gamma > 1.0 && names.iter().any(|name| name == "E" || name == "p") {
        return Ok(Some(Equations::Euler { gamma }));
    }
    let a = read.a.as_ref().map_or(Ok(1.0), |a| scope.positive(a, "a"))?;
    Ok(Some(Equations::Barotropic(PressureLaw { a, gamma })))
}

impl Variables {
    pub fn require_gas(&self, solver: &Solver, dims: usize) -> Result<(), Problem> {
        let (None, Some(equations)) = (&self.gas, self.equations) else { return Ok(()) };
        let own = equations.variables(dims).iter();
        let (conserved, primitive): (Vec<_>, Vec<_>) =
            own.map(|own| (own.conserved, own.primitive)).unzip();
        Err(solver.read.as_ref().map_or(&solver.place, |read| &read.place).problem(format!(
            "the variables of this gas are {}, or {}, but the solver's are {}. A file's own name is given as in rho=dens",
            conserved.join(", "),
            primitive.join(", "),
            self.names.join(", ")
        )))
    }
}
