//! Numbers as C, Fortran and spreadsheets print them.

use crate::excerpt;

pub fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let text = text.trim().trim_matches('"').trim();
        let mut plain = text.replace('−', "-").replacen(',', ".", 1).replace(['D', 'd'], "e");
        // Fortran drops the letter before an exponent of three digits.
        if let Some(sign) = plain
            .rfind(['+', '-'])
            .filter(|&sign| sign + 4 == plain.len() && plain[..sign].contains('.'))
        {
            plain.insert_str(sign, if plain[..sign].ends_with(['e', 'E']) { "" } else { "e" });
        }
        plain.parse().ok()
    })
}

/// The count and the value in `3*0.5`.
pub fn repeated(field: &str) -> Option<(usize, f64)> {
    let (count, value) = field.split_once('*')?;
    Some((count.parse().ok()?, number(value)?))
}

/// The numbers in a field of Fortran's that holds several: where a minus sign has filled the blank
/// between them, or as in `3*0.5`.
pub fn crowded_numbers(field: &str) -> Option<Vec<f64>> {
    if field.contains('*') {
        let (count, value) = repeated(field).filter(|&(count, _)| count < 1 << 16)?;
        return Some(vec![value; count]);
    }
    let starts_number = |&at: &usize| {
        let rest = field[at + 1..].trim_start_matches(|c: char| c.is_ascii_digit());
        field[..at].ends_with(|c: char| c.is_ascii_digit()) && rest.starts_with('.')
    };
    let starts = field.match_indices('-').map(|(at, _)| at).filter(starts_number);
    let cuts: Vec<usize> = [0].into_iter().chain(starts).chain([field.len()]).collect();
    cuts.array_windows().map(|&[from, to]| number(&field[from..to])).collect()
}

/// For numbers that blanks or commas separate, in any arrangement.
pub fn push_numbers(text: &str, out: &mut Vec<f64>) -> Result<(), String> {
    for field in
        text.split(|c: char| c.is_ascii_whitespace() || c == ',').filter(|field| !field.is_empty())
    {
        match number(field) {
            Some(value) => out.push(value),
            None => out.extend(
                crowded_numbers(field)
                    .ok_or_else(|| format!("`{}` is not a number", excerpt(field, 30)))?,
            ),
        }
    }
    Ok(())
}
