//! Text in a file that lists its variables in another order than `--variables` does.

use crate::names::{Quantity, quantity_of};
use crate::options::Options;

/// Before variables are taken by position: whether some text in the file lists them otherwise.
pub fn against_remarks(remarks: &str, options: &Options) -> Result<(), String> {
    let wanted: Vec<Quantity> =
        options.variables.iter().filter_map(|variable| quantity_of(&variable.name)).collect();
    if wanted.len() < 2 {
        return Ok(());
    }
    for line in remarks.lines() {
        let spaced = line.replace(" =", "=");
        let words = spaced
            .split(|c: char| c.is_whitespace() || ",;\"'#".contains(c))
            .filter(|word| !word.contains('=') && *word != "m");
        let said: Vec<Quantity> =
            words.filter_map(|word| quantity_of(word.rsplit(':').next().unwrap_or(word))).collect();
        let line = kconv_text::excerpt(line.trim(), 80);
        if said.len() == wanted.len()
            && said != wanted
            && said.iter().all(|quantity| wanted.contains(quantity))
        {
            let mut names: Vec<&str> =
                options.variables.iter().map(|own| own.name.as_str()).collect();
            let mut in_order = said.iter().filter_map(|&quantity| {
                options.variables.iter().find(|own| quantity_of(&own.name) == Some(quantity))
            });
            for name in names.iter_mut().filter(|name| quantity_of(name).is_some()) {
                *name = in_order.next().map_or(name, |own| &own.name);
            }
            return Err(format!(
                "the file says `{line}`, which is not the order of --variables; follow it, as in --variables {}",
                names.join(",")
            ));
        } else if said.len() > 1 && !said.starts_with(&wanted) && !wanted.starts_with(&said) {
            let first = &options.variables[0].name;
            return Err(format!(
                "the file says `{line}`, which are not the names in --variables. Give each the number of its column or entry, as in {first}=1"
            ));
        }
    }
    Ok(())
}
