//! What the user says about an array's axes.

use std::str::FromStr;

/// What an axis of an array runs over.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord)]
pub enum Role {
    Time,
    Variables,
    /// 0 to 2 are x to z.
    Space(usize),
}

impl Role {
    pub fn letter(self) -> char {
        match self {
            Self::Time => 't',
            Self::Variables => 'v',
            Self::Space(axis) => ['x', 'y', 'z'][axis],
        }
    }
}

/// From an array's first axis to its last.
#[derive(Clone, Debug, PartialEq)]
pub struct AxisOrder(pub Vec<Role>, pub(crate) HasSamples);

/// Whether the axis in the role of the time runs over samples.
type HasSamples = bool;

impl FromStr for AxisOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const ROLES: [Role; 5] =
            [Role::Time, Role::Variables, Role::Space(0), Role::Space(1), Role::Space(2)];
        let letters = text.to_lowercase().replace([',', ' '], "");
        let has_samples = letters.contains('s');
        let letters = letters.replace('s', "t");
        let role = |letter| {
            ROLES
                .into_iter()
                .find(|role| role.letter() == letter && letters.matches(letter).count() == 1)
        };
        let roles: Option<Vec<Role>> = letters.chars().map(role).collect();
        let is_space = |role: &Role| matches!(role, Role::Space(_));
        match roles {
            Some(roles) if roles.iter().any(is_space) => Ok(Self(roles, has_samples)),
            _ => Err(
                "give each axis once, such as `yx`, `xy` or `xyz`, with `v` for the variables and \
                 `t` for the time or `s` for samples"
                    .into(),
            ),
        }
    }
}

/// The sizes along x, y and z, each as `factor` n + `constant`. The n differs from file to file.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    terms: Vec<[f64; 2]>,
    text: String,
}

impl FromStr for Shape {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let term = |part: &str| -> Option<[f64; 2]> {
            let part = part.to_lowercase().replace([' ', '*'], "").replace('k', "n");
            let Some((factor, rest)) = part.split_once('n') else {
                return Some([0.0, part.parse().ok()?]);
            };
            let number = |text: &str, default| {
                if text.is_empty() { Some(default) } else { text.parse().ok() }
            };
            let (divisor, constant) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
            let divisor =
                if divisor.is_empty() { 1.0 } else { divisor.strip_prefix('/')?.parse().ok()? };
            Some([number(factor, 1.0)? / divisor, number(constant, 0.0)?])
        };
        let is_sound =
            |[factor, constant]: &[f64; 2]| (0.0..1e6).contains(factor) && constant.abs() < 1e9;
        let terms: Option<Vec<_>> =
            text.split(',').map(|part| term(part).filter(is_sound)).collect();
        match terms { Some(terms) if terms.len() <= 3 => Ok(Self { terms, text: text.into() }),
_ => Err("give the sizes along x, y and z in terms of an n that differs from file to file, as \
                 in `n,n`, `3n,2n` or `n+4,8`".into()), }
    }
}

impl Shape {
    /// As a file states it.
    pub fn fixed(sizes: &[usize]) -> Self {
        let text = sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
        Self { terms: sizes.iter().map(|&size| [0.0, size as f64]).collect(), text }
    }

    /// The sizes that make `count` values.
    pub fn solve(&self, count: usize) -> Result<Vec<usize>, String> {
        let sizes = |n: usize| {
            self.terms
                .iter()
                .map(move |[factor, constant]| (factor * n as f64 + constant).round().max(0.0))
        };
        let mut low = 1;
        let mut high = 1 << 40;
        while low < high {
            let middle = (low + high) / 2;
            if sizes(middle).product::<f64>() < count as f64 {
                low = middle + 1
            } else {
                high = middle
            }
        }
        let is_exact = |n: &usize| {
            let is_whole = |[factor, _]: &[f64; 2]| {
                (factor * *n as f64 - (factor * *n as f64).round()).abs() < 1e-6
            };
            sizes(*n).product::<f64>() == count as f64 && self.terms.iter().all(is_whole)
        };
        let n = if count > 0 { (low..low + 100).find(is_exact) } else { None };
        n.map(|n| sizes(n).map(|size| size as usize).collect()).ok_or_else(|| {
            format!("{count} values for each variable do not make the --shape {}", self.text)
        })
    }
}
