//! What the header of a Tecplot zone says.

use std::cell::OnceCell;
use std::collections::HashMap;

use kconv_text::number::number;

use crate::text::header::time_in;

/// Words, quoted texts and brackets; `=` is a token, and commas are blanks.
fn tokens(text: &str) -> Vec<String> {
    let mut tokens = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        let length = match rest.chars().next() {
            None => return tokens,
            Some('=') => 1,
            Some(open @ ('"' | '\'' | '(' | '[')) => {
                let close = match open {
                    '(' => ')',
                    '[' => ']',
                    quote => quote,
                };
                rest[1..].find(close).map_or(rest.len(), |end| end + 2)
            }
            Some(_) => {
                rest.find(|c: char| c.is_whitespace() || ",=".contains(c)).unwrap_or(rest.len())
            }
        };
        tokens.push(rest[..length].to_string());
        rest = &rest[length..];
    }
}

/// Where a zone has a variable's values from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Own,
    /// From this zone, counted from 0, or else from the one before.
    Shared(Option<usize>),
    Passive,
}

#[derive(Default)]
pub struct Zone {
    /// With the records before it, such as `VARIABLES`.
    header: String,
    /// Of the whole header, by their keys in lower case.
    settings: OnceCell<HashMap<String, String>>,
    pub has_begun: bool,
    pub values: Vec<f64>,
    /// Whether the values were let go to save memory.
    pub is_forgotten: bool,
}

impl Zone {
    pub fn add_to_header(&mut self, line: &str) {
        self.header += &format!("{line}\n");
        self.settings.take();
    }

    fn text(&self, key: &str) -> Option<&String> {
        let setting = |[name, sign, value]: &[String; 3]| {
            (sign == "=").then(|| (name.to_lowercase(), value.trim_matches(['"', '\'']).into()))
        };
        let all = || tokens(&self.header).array_windows().filter_map(setting).collect();
        self.settings.get_or_init(all).get(&key.to_lowercase())
    }

    /// In upper case.
    pub fn setting(&self, key: &str) -> Option<String> {
        self.text(key).map(|text| text.to_uppercase())
    }

    pub fn title(&self) -> Option<String> {
        self.text("t").map(|title| title.trim().into())
    }

    pub fn packing(&self) -> String {
        self.setting("datapacking").or(self.setting("f")).unwrap_or("POINT".into())
    }

    pub fn time(&self) -> Option<f64> {
        self.setting("solutiontime")
            .and_then(|time| number(&time))
            .or_else(|| time_in(&self.setting("t")?.to_lowercase()))
    }

    /// Along K, J and I, as far as they are stated.
    pub fn nodes(&self) -> Result<[Option<usize>; 3], String> {
        let size = |key| {
            self.setting(key)
                .map(|size| {
                    size.parse().map_err(|_| format!("the zone's {key} is no whole number"))
                })
                .transpose()
        };
        Ok([size("K")?, size("J")?, size("I")?])
    }

    /// What a setting such as `([3-5,7]=A, 2=B, [8])` or `(A, B)` gives a variable, counted from 0.
    fn listed(&self, key: &str, variable: usize) -> Option<String> {
        let text = self.setting(key)?;
        let tokens = tokens(text.trim_matches(['(', ')']));
        let has_it = |list: &str| {
            list.trim_matches(['[', ']']).split([',', ' ']).any(|range| {
                let (first, last) = range.split_once('-').unwrap_or((range, range));
                (first.parse().unwrap_or(1)..=last.parse().unwrap_or(0)).contains(&(variable + 1))
            })
        };
        let mut rest = &tokens[..];
        for place in 0.. {
            let (is_meant, value, length) = match rest {
                [list, sign, value, ..] if sign == "=" => (has_it(list), value.as_str(), 3),
                [word, ..] if word.starts_with(char::is_alphabetic) => {
                    (place == variable, word.as_str(), 1)
                }
                [list, ..] => (has_it(list), "", 1),
                [] => break,
            };
            if is_meant {
                return Some(value.into());
            }
            rest = &rest[length..];
        }
        None
    }

    pub fn is_cell_centred(&self, variable: usize) -> bool {
        self.listed("varlocation", variable).is_some_and(|place| place.starts_with("CELL"))
    }

    pub fn origin(&self, variable: usize) -> Origin {
        if let Some(zone) = self.listed("varsharelist", variable).or(self.listed("d", variable)) {
            Origin::Shared(zone.parse::<usize>().ok().and_then(|zone| zone.checked_sub(1)))
        } else if self.listed("passivevarlist", variable).is_some() {
            Origin::Passive
        } else {
            Origin::Own
        }
    }

    pub fn variable_names(&self) -> Vec<String> {
        let tokens = tokens(&self.header);
        let start = tokens
            .iter()
            .position(|token| token.eq_ignore_ascii_case("variables"))
            .map_or(tokens.len(), |at| at + 2);
        let is_name = |&index: &usize| {
            let is_keyword = ["zone", "datasetauxdata", "varauxdata"]
                .contains(&tokens[index].to_lowercase().as_str());
            !is_keyword && tokens.get(index + 1).is_none_or(|next| next != "=")
        };
        (start..tokens.len())
            .take_while(is_name)
            .map(|index| tokens[index].trim_matches(['"', '\'']).trim().to_string())
            .collect()
    }
}
