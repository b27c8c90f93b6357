//! An exact solution's formulas in the stored variables, which the analysis takes on each level's own cells.

use kconv_core::equations::{Equations, Role};

use crate::case::Case;
use crate::keys::StudyFile;
use crate::member::Member;
use crate::outside::{OutsideLevel, Producer};
use crate::setting::Formula;

/// None unless the reference is given by formulas.
pub fn of_stored_variables(case: &Case, file: &StudyFile) -> Option<Vec<String>> {
    match case.members().pop()? {
        Member::Gas(gas, level) => {
            gas.flow.solution_of(level)?;
            let keys = file.reference.as_ref()?.solution.as_ref()?.state().ok()?.state_keys();
            let text = |name| keys.formula(name).map_or("0".into(), Formula::on_one_line);
            let variables = level.equations.variables(case.dims()).iter();
            let primitive: Vec<String> = variables.map(|own| text(own.primitive)).collect();
            Some(conserved(level.equations, case.dims(), &primitive))
        }
        Member::Outside(OutsideLevel { source: Producer::Formulas(formulas), gas, .. }) => {
            let texts = formulas.texts();
            let Some(gas) = gas else { return Some(texts) };
            let ordered: Vec<String> =
                gas.places.iter().map(|&place| texts[place].clone()).collect();
            Some(if gas.is_primitive {
                conserved(gas.equations, case.dims(), &ordered)
            } else {
                ordered
            })
        }
        Member::Outside(_) => None,
    }
}

fn conserved(equations: Equations, dims: usize, primitive: &[String]) -> Vec<String> {
    let rho = &primitive[0];
    let squares: Vec<String> = primitive[1..=dims].iter().map(|u| format!("({u})^2")).collect();
    let of_variable = |(role, own): (Role, &String)| match role {
        Role::Density => own.clone(),
        Role::Momentum { .. } => format!("({rho})*({own})"),
        Role::Energy => {
            format!("({own})/({} - 1) + 0.5*({rho})*({})", equations.gamma(), squares.join(" + "))
        }
    };
    equations.variables(dims).iter().map(|own| own.role).zip(primitive).map(of_variable).collect()
}
