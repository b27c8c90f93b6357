//! Parsers for the values of flags. Any number may be a formula, such as 5/3.

use std::ops::RangeInclusive;

use kconv_settings::outputs::Probe;
use kconv_study::evaluate_constant;
use kconv_text::significant;

/// Several numbers in one value.
#[derive(Clone, Debug, PartialEq)]
pub struct Numbers(pub Vec<f64>);

pub fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| match evaluate_constant(text)? {
        value if range.contains(&value) => Ok(value),
        _ => Err(format!(
            "it must be between {} and {}",
            significant(*range.start(), 6),
            significant(*range.end(), 6)
        )),
    }
}

pub fn numbers(text: &str) -> Result<Numbers, String> {
    text.split([',', ':'])
        .map(|part| evaluate_constant(part.trim_matches(['[', ']', ' '])))
        .collect::<Result<_, _>>()
        .map(Numbers)
}

pub fn domain(text: &str) -> Result<Numbers, String> {
    let Numbers(ends) = numbers(text)?;
    match ends.as_chunks() {
        (axes, []) if axes.len() <= 3 && axes.iter().all(|[low, high]| low < high) => {
            Ok(Numbers(ends))
        }
        _ => Err("give LOW:HIGH for each axis, with LOW below HIGH, such as -1:1,0:2".into()),
    }
}

pub fn range(text: &str) -> Result<(Option<String>, [f64; 2]), String> {
    let (variable, ends) =
        text.split_once('=').map_or((None, text), |(variable, ends)| (Some(variable.into()), ends));
    match numbers(ends)?.0[..] {
        [low, high] if low < high => Ok((variable, [low, high])),
        _ => Err("give LOW:HIGH with LOW below HIGH, such as rho=1:2".into()),
    }
}

pub fn probe(text: &str) -> Result<Probe, String> {
    let (point, side) = text.split_once('@').unwrap_or((text, "0"));
    Ok(Probe { at: numbers(point)?.0, window: within(0.0..=1e300)(side)? })
}

pub fn count(text: &str, most: usize) -> Result<usize, String> {
    let count = text.trim_matches(['[', ']', ' ']).parse().ok();
    count
        .filter(|count| (1..=most).contains(count))
        .ok_or(format!("expected a whole number from 1 to {most}"))
}

pub fn trimmed(text: &str) -> Result<String, String> {
    Ok(text.trim().into())
}

/// These stand in `#SBATCH` lines, which no shell quoting protects.
pub fn slurm_name(text: &str) -> Result<String, String> {
    if !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.,@+".contains(c)) {
        Ok(text.into())
    } else {
        Err("use only letters, digits and _ - . , @ +".into())
    }
}

/// Slurm's M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
pub fn seconds(text: &str) -> Result<u64, String> {
    let (days, clock) =
        text.split_once('-').map_or((None, text), |(days, clock)| (Some(days), clock));
    let malformed = || String::from("write minutes, H:MM:SS or D-H:MM:SS");
    let units: &[u64] = match (days, clock.matches(':').count()) {
        (Some(_), 0..=2) => &[86_400, 3600, 60, 1],
        (None, 2) => &[3600, 60, 1],
        (None, 0 | 1) => &[60, 1],
        _ => return Err(malformed()),
    };
    let mut seconds = 0;
    for (part, unit) in days.into_iter().chain(clock.split(':')).zip(units) {
        let count: u32 = part.parse().map_err(|_| malformed())?;
        seconds += u64::from(count) * unit;
    }
    // Slurm may send its warning a minute early, so a shorter task might never get anywhere.
    if seconds < 120 {
        return Err("a task needs at least 2 minutes".into());
    }
    Ok(seconds)
}

pub fn part(text: &str) -> Result<[usize; 2], String> {
    let numbers = text
        .split_once('/')
        .and_then(|(part, parts)| Some([part.parse().ok()?, parts.parse().ok()?]));
    numbers
        .filter(|[part, parts]| part < parts)
        .ok_or_else(|| "expected I/N with I below N, as in 0/8".into())
}

/// Such as `L2=0`, or `0`.
pub fn named_number(text: &str) -> Result<(Option<String>, f64), String> {
    let (name, value) = text
        .rsplit_once('=')
        .map_or((None, text), |(name, value)| (Some(name.trim().into()), value));
    Ok((name, kconv_study::evaluate_constant(value)?))
}
