//! Cuts a formula into tokens, reading typographic signs as the plain ones.

use kconv_text::quoted;

use crate::mistake::Mistake;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    Name(String),
    Sign(&'static str),
    End,
}

/// Longer signs come first.
const SIGNS: [(&str, &str); 20] = [
    ("**", "^"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "=="),
    ("!=", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("/", "/"),
    ("÷", "/"),
    ("^", "^"),
    ("<", "<"),
    (">", ">"),
    ("(", "("),
    (")", ")"),
    (",", ","),
    ("ˆ", "^"),
];

fn plain(character: char) -> char {
    match character {
        '−' | '\u{2010}'..='\u{2014}' => '-',
        '×' | '·' | '⋅' | '∗' => '*',
        '⁄' | '∕' => '/',
        // A word processor's quotes, which YAML does not take for quotes.
        '“' | '”' | '‘' | '’' => ' ',
        other => other,
    }
}

fn lowered(superscript: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
        .chars()
        .zip("0123456789-".chars())
        .find(|pair| pair.0 == superscript)
        .map(|pair| pair.1)
}

pub fn continues_name(character: char) -> bool {
    (character.is_alphanumeric() || character == '_')
        && lowered(character).is_none()
        && !"πˆ".contains(character)
}

/// The tokens, each with its offset in characters. The last is [`Token::End`].
pub fn tokens(text: &str) -> Result<Vec<(Token, usize)>, Mistake> {
    let text: Vec<char> = text.chars().map(plain).collect();
    let run = |from: usize, accepts: &dyn Fn(char) -> bool| {
        from + text[from..].iter().take_while(|&&c| accepts(c)).count()
    };
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(&first) = text.get(at) {
        let start = at;
        let number = |digits: String| {
            let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
            value.map(Token::Number).ok_or_else(|| {
                Mistake::new(start, format!("{} is not a finite number", quoted(&digits)))
            })
        };
        let token = if first.is_whitespace() {
            at += 1;
            continue;
        } else if first.is_ascii_digit() || first == '.' {
            at = run(at, &|c| c.is_ascii_digit() || c == '.');
            if matches!(text.get(at), Some('e' | 'E')) {
                let digits = at + 1 + usize::from(matches!(text.get(at + 1), Some('+' | '-')));
                let end = run(digits, &|c| c.is_ascii_digit());
                at = if end > digits { end } else { at };
            }
            if at == start + 1 && first == '.' {
                at = run(at, &continues_name);
            }
            number(text[start..at].iter().collect())?
        } else if lowered(first).is_some() {
            at = run(at, &|c| lowered(c).is_some());
            tokens.push((Token::Sign("^"), start));
            number(text[start..at].iter().filter_map(|&c| lowered(c)).collect())?
        } else if first == 'π' {
            at += 1;
            Token::Name("pi".into())
        } else if continues_name(first) {
            at = run(at, &continues_name);
            Token::Name(text[start..at].iter().collect())
        } else {
            let stands_here =
                |sign: &str| sign.chars().zip(at..).all(|(c, at)| text.get(at) == Some(&c));
            let (typed, meant) = SIGNS
                .into_iter()
                .find(|sign| stands_here(sign.0))
                .ok_or_else(|| stray(first, start))?;
            at += typed.chars().count();
            Token::Sign(meant)
        };
        tokens.push((token, start));
    }
    tokens.push((Token::End, text.len()));
    Ok(tokens)
}

fn stray(character: char, offset: usize) -> Mistake {
    let hint = match character {
        '=' => "; write `==` to compare",
        '&' => "; write `and`",
        '|' => "; write `or`, or abs(…)",
        '!' => "; write `not`",
        '√' => "; write sqrt(…)",
        '[' | '{' => "; only round brackets group",
        _ => "",
    };
    Mistake::new(
        offset,
        format!("{} cannot stand in a formula{hint}", quoted(&character.to_string())),
    )
}
