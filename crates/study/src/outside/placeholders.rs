//! Fills in `{name}`. Any other brace stays as it is, so that a deck may be JSON or C.

const LONGEST: usize = 80;
const THREADS: &str = "threads";

/// A text whose placeholders are filled in, but for `{threads}`, on which no stored result depends.
#[derive(Clone, Debug)]
pub struct Filled {
    /// Between the places of `{threads}`.
    pieces: Vec<Vec<u8>>,
}

/// What stands between the braces at the start of `text`, if that looks like a placeholder: a name,
/// perhaps with a draw's arguments or a format.
fn placeholder(text: &[u8]) -> Option<&str> {
    let inside = text.strip_prefix(b"{")?;
    let length = inside.iter().take(LONGEST).position(|&byte| byte == b'}')?;
    let inside = str::from_utf8(&inside[..length]).ok()?;
    let rest = inside.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let is_name = rest.len() < inside.len() && !inside.starts_with(|c: char| c.is_ascii_digit());
    let are_arguments =
        rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).is_some_and(|list| {
            !list.is_empty() && list.chars().all(|c| c.is_ascii_digit() || "-, ".contains(c))
        });
    let is_format = rest.strip_prefix(':').is_some_and(|format| {
        format.starts_with(['0', '.']) && format.ends_with(['d', 'e', 'f', 'g'])
    });
    (is_name && (rest.is_empty() || are_arguments || is_format)).then_some(inside)
}

impl Filled {
    /// `value` gives a placeholder's text, or None for `{threads}`. An error comes with its line.
    pub fn new(
        mut text: &[u8],
        mut value: impl FnMut(&str) -> Result<Option<String>, String>,
    ) -> Result<Self, (usize, String)> {
        let mut pieces = Vec::new();
        let mut piece = Vec::new();
        let mut line = 1;
        while let Some((&byte, after)) = text.split_first() {
            let doubled = placeholder(after)
                .filter(|name| byte == b'{' && after.get(name.len() + 2) == Some(&b'}'));
            if let Some(name) = doubled {
                piece.extend(&after[..name.len() + 2]);
                text = &after[name.len() + 3..];
            } else if let Some(name) = placeholder(text) {
                match value(name).map_err(|cause| (line, cause))? {
                    Some(value) => piece.extend(value.bytes()),
                    None => pieces.push(std::mem::take(&mut piece)),
                }
                text = &text[name.len() + 2..];
            } else {
                line += usize::from(byte == b'\n');
                piece.push(byte);
                text = after;
            }
        }
        pieces.push(piece);
        Ok(Self { pieces })
    }

    pub fn with_threads(&self, threads: usize) -> Vec<u8> {
        self.pieces.join(threads.to_string().as_bytes())
    }

    pub(crate) fn unfinished(&self) -> Vec<u8> {
        self.pieces.join(format!("{{{THREADS}}}").as_bytes())
    }

    pub fn shown(&self) -> String {
        String::from_utf8_lossy(&self.unfinished()).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_in_single_braces_are_replaced() {
        let fill = |text: &str| {
            let value = |name: &str| match name {
                "k" | "γ" | "a(1, 2)" => Ok(Some("8".into())),
                THREADS => Ok(None),
                _ => Err(name.to_string()),
            };
            Filled::new(text.as_bytes(), value)
                .map(|filled| String::from_utf8(filled.with_threads(3)).unwrap())
        };
        for (text, filled) in [
            ("-n{k}{γ} {threads} {a(1, 2)}", "-n88 3 8"),
            (
                r#"{"n": {k}} {{k}, 1} {} {1} { k } {k: 1}"#,
                r#"{"n": 8} {8, 1} {} {1} { k } {k: 1}"#,
            ),
            ("${{HOME}} {{k}}", "${HOME} {k}"),
        ] {
            assert_eq!(fill(text).unwrap(), filled);
        }
        assert_eq!(fill("{k}\n{k:04d}").unwrap_err(), (2, "k:04d".into()));
    }
}
