//! Recursive descent, from the loosest binding to the tightest:
//! `or`, `and`, `not`, comparisons, `+ -`, `* /`, a leading sign, `^`.

use std::collections::BTreeMap;
use std::sync::Arc;

use kconv_text::{nearest, quoted};

use crate::derivative::{self, Derivative, Derivatives};
use crate::graph::{Function, Graph, Id, NAMED_FUNCTIONS};
use crate::lexer::{Token, continues_name, tokens};
use crate::mistake::Mistake;
use crate::random::{Distribution, Random};

const MAX_NESTING: usize = 200;
const MAX_OPERATIONS: usize = 10_000;
const KEYWORDS: [&str; 3] = ["and", "or", "not"];

/// Counted over all the sums of a formula, nested ones included.
const MAX_TERMS: usize = 1000;

#[derive(Clone, Default)]
pub struct Names {
    pub values: BTreeMap<Arc<str>, Id>,
    pub randoms: BTreeMap<Arc<str>, Random>,
    /// Variables that only some keys may use, and that are therefore never suggested.
    pub special: BTreeMap<&'static str, Id>,
    /// None where formulas may take none.
    pub derivatives: Option<Derivatives>,
    /// The bound of a sum that was refused for not being a constant.
    pub lacks_constant: Option<Id>,
    /// The draws that formulas have used so far, each with its value unless it varies in space or time.
    pub draws: Vec<(String, Option<f64>)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Value,
    Operator,
    ClosingBracket,
}

/// Whether `name` can be given to a definition, which then hides any built-in of that name.
pub fn check_name(name: &str) -> Result<(), String> {
    if KEYWORDS.contains(&name) || ["x", "y", "z", "π"].contains(&name) {
        Err(format!("{} already has a meaning in formulas; choose another name", quoted(name)))
    } else if name.is_empty()
        || name.starts_with(|c: char| c.is_ascii_digit())
        || !name.chars().all(continues_name)
    {
        Err(format!(
            "{} cannot be a name: use letters, digits and `_`, and start with a letter",
            quoted(name)
        ))
    } else {
        Ok(())
    }
}

pub fn parse(text: &str, names: &mut Names, graph: &mut Graph) -> Result<Id, Mistake> {
    let mut parser = Parser { tokens: tokens(text)?, next: 0, depth: 0, terms: 0, names, graph };
    let id = parser.disjunction()?;
    if *parser.peek() == Token::End { Ok(id) } else { Err(parser.unexpected(Wanted::Operator)) }
}

struct Parser<'a> {
    tokens: Vec<(Token, usize)>,
    next: usize,
    depth: usize,
    terms: usize,
    names: &'a mut Names,
    graph: &'a mut Graph,
}

type Parsed = Result<Id, Mistake>;

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn mistake(&self, cause: impl Into<String>) -> Mistake {
        Mistake::new(self.tokens[self.next].1, cause)
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = match self.peek() {
            Token::Sign(sign) => *sign == text,
            Token::Name(name) => name == text,
            _ => false,
        };
        self.next += usize::from(found);
        found
    }

    /// Whether the token at `index` is a comma with a number on either side.
    fn is_comma_in_number(&self, index: usize) -> bool {
        let around = self.tokens.get(index.wrapping_sub(1)..).unwrap_or_default();
        matches!(around, [(Token::Number(_), _), (Token::Sign(","), comma), (Token::Number(_), after), ..] if comma + 1 == *after)
    }

    fn unexpected(&self, wanted: Wanted) -> Mistake {
        let wants_value = wanted == Wanted::Value;
        let wanted = match wanted {
            Wanted::Value => "a value",
            Wanted::Operator => "an operator",
            Wanted::ClosingBracket => "`)`",
        };
        self.mistake(match self.peek() {
            Token::End if self.next == 0 => "the formula is empty".into(),
            Token::End => format!("the formula ends where {wanted} should follow"),
            _ if self.is_comma_in_number(self.next) => {
                "a decimal comma; write numbers with a decimal point".into()
            }
            Token::Name(name) if !wants_value => {
                format!(
                    "an operator is missing before {}; write a product with `*`, as in 2*x",
                    quoted(name)
                )
            }
            Token::Number(_) | Token::Sign("(") => {
                "an operator is missing here; write a product with `*`, as in 2*x".into()
            }
            Token::Sign(text) => format!("expected {wanted}, but found `{text}`"),
            Token::Name(text) => format!("expected {wanted}, but found {}", quoted(text)),
        })
    }

    fn call(&mut self, function: Function, arguments: &[Id]) -> Parsed {
        if self.graph.operations.len() > MAX_OPERATIONS {
            return Err(self.mistake(format!(
                "the study's formulas hold more than {MAX_OPERATIONS} operations, the limit"
            )));
        }
        Ok(self.graph.call(function, arguments))
    }

    fn nested(&mut self, part: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_NESTING {
            return Err(self.mistake(format!(
                "the formula is nested more than {MAX_NESTING} deep, the limit"
            )));
        }
        self.depth += 1;
        let id = part(self)?;
        self.depth -= 1;
        Ok(id)
    }

    fn chain(
        &mut self,
        operators: &[(&str, Function)],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let mut left = operand(self)?;
        while let Some(&(_, function)) = operators.iter().find(|(text, _)| self.accept(text)) {
            let right = operand(self)?;
            left = self.call(function, &[left, right])?;
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Parsed {
        self.chain(&[("or", Function::Or)], |parser| {
            parser.chain(&[("and", Function::And)], Self::negation)
        })
    }

    fn negation(&mut self) -> Parsed {
        if self.accept("not") {
            let operand = self.nested(Self::negation)?;
            return self.call(Function::Not, &[operand]);
        }
        self.comparison()
    }

    /// `a < b < c` means `a < b and b < c`, as on paper.
    fn comparison(&mut self) -> Parsed {
        let mut left = self.sum()?;
        let mut all = None;
        while let Some(sign) =
            ["<", "<=", ">", ">=", "==", "!="].into_iter().find(|sign| self.accept(sign))
        {
            let right = self.sum()?;
            let holds = match sign {
                "<" => self.call(Function::Less, &[left, right]),
                "<=" => self.call(Function::LessOrEqual, &[left, right]),
                ">" => self.call(Function::Less, &[right, left]),
                ">=" => self.call(Function::LessOrEqual, &[right, left]),
                "==" => self.call(Function::Equal, &[left, right]),
                _ => self.call(Function::NotEqual, &[left, right]),
            }?;
            all = Some(all.map_or(Ok(holds), |before| self.call(Function::And, &[before, holds]))?);
            left = right;
        }
        Ok(all.unwrap_or(left))
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&[("+", Function::Add), ("-", Function::Subtract)], |parser| {
            parser.chain(&[("*", Function::Multiply), ("/", Function::Divide)], Self::signed)
        })
    }

    fn signed(&mut self) -> Parsed {
        if self.accept("-") {
            let operand = self.nested(Self::signed)?;
            return self.call(Function::Negate, &[operand]);
        }
        if self.accept("+") {
            return self.nested(Self::signed);
        }
        let base = self.atom()?;
        if self.accept("^") {
            let exponent = self.nested(Self::signed)?;
            return self.call(Function::Power, &[base, exponent]);
        }
        Ok(base)
    }

    fn close(&mut self) -> Result<(), Mistake> {
        if self.accept(")") { Ok(()) } else { Err(self.unexpected(Wanted::ClosingBracket)) }
    }

    fn atom(&mut self) -> Parsed {
        let (token, offset) = self.tokens[self.next].clone();
        match token {
            Token::Number(value) => {
                self.next += 1;
                Ok(self.graph.number(value))
            }
            Token::Sign("(") => {
                self.next += 1;
                let id = self.nested(Self::disjunction)?;
                self.close().map(|()| id)
            }
            Token::Name(name) if !KEYWORDS.contains(&name.as_str()) => {
                self.next += 1;
                self.named(&name, offset)
            }
            _ => Err(self.unexpected(Wanted::Value)),
        }
    }

    fn named(&mut self, name: &str, offset: usize) -> Parsed {
        if let Some(&id) = self.names.values.get(name) {
            return Ok(id);
        } else if let Some(&random) = self.names.randoms.get(name) {
            return self.draw(name, random, offset);
        } else if let Some(&id) = self.names.special.get(name) {
            return Ok(id);
        } else if name == "pi" {
            return Ok(self.graph.number(std::f64::consts::PI));
        } else if name == "sum" {
            return self.series(offset);
        } else if let Some(axis) = derivative::NAMES.iter().position(|own| *own == name)
            && self.accept("(")
        {
            let id = self.nested(Self::disjunction)?;
            self.close()?;
            let derivatives = self
                .names
                .derivatives
                .as_mut()
                .ok_or("only quantities may take a derivative".into());
            return derivatives
                .and_then(|own| own.of(Derivative::Along(axis), id, self.graph))
                .map_err(|cause| Mistake::new(offset, cause));
        }
        let Some(&(_, function, count)) =
            NAMED_FUNCTIONS.iter().find(|function| function.0 == name)
        else {
            let is_unknown_name = *self.peek() != Token::Sign("(");
            return Err(Mistake { offset, cause: self.unknown(name), is_unknown_name });
        };
        if !self.accept("(") {
            return Err(Mistake::new(offset, format!("`{name}` is a function: write {name}(…)")));
        }
        let mut arguments = vec![self.nested(Self::disjunction)?];
        let mut hint = "";
        while self.accept(",") {
            if self.is_comma_in_number(self.next - 1) && hint.is_empty() {
                hint = "; is one of the commas a decimal comma?";
            }
            arguments.push(self.nested(Self::disjunction)?);
        }
        self.close()?;
        if arguments.len() != count {
            let wanted = kconv_text::counted(count as u64, "argument");
            let given = arguments.len();
            return Err(Mistake::new(
                offset,
                format!("`{name}` takes {wanted}, not {given}{hint}"),
            ));
        }
        self.call(function, &arguments)
    }

    /// `a`, or `a(i, j)`.
    fn draw(&mut self, name: &str, random: Random, offset: usize) -> Parsed {
        let mut hash = self.graph.number(random.hash);
        let mut arguments = Vec::new();
        while self.accept(if arguments.is_empty() { "(" } else { "," }) {
            let argument = self.nested(Self::disjunction)?;
            hash = self.call(Function::WithArgument, &[hash, argument])?;
            arguments
                .push(self.graph.constant(argument).map_or("…".into(), |value| value.to_string()));
        }
        let mut label = name.to_string();
        if !arguments.is_empty() {
            self.close()?;
            label += &format!("({})", arguments.join(", "));
        }
        let (function, start, scale) = match random.distribution {
            Distribution::Uniform { low, high } => (Function::Uniform, low, high - low),
            Distribution::Normal { mean, deviation } => (Function::Normal, mean, deviation),
        };
        let id = match self.graph.constant(hash).map(|hash| start + scale * function.of([hash; 3]))
        {
            Some(value) if value.is_nan() => {
                return Err(Mistake::new(
                    offset,
                    format!("{label} has no draw: the arguments must be whole, as floor(…) is"),
                ));
            }
            Some(value) => self.graph.number(value),
            None => {
                let [start, scale] = [start, scale].map(|value| self.graph.number(value));
                let unit = self.call(function, &[hash])?;
                let scaled = self.call(Function::Multiply, &[scale, unit])?;
                self.call(Function::Add, &[start, scaled])?
            }
        };
        if self.names.draws.iter().all(|(known, _)| *known != label) {
            self.names.draws.push((label, self.graph.constant(id)));
        }
        Ok(id)
    }

    /// `sum(n, first, last, term)`. The term is read once for each n.
    fn series(&mut self, offset: usize) -> Parsed {
        let misuse = || {
            Mistake::new(
                offset,
                "write sum(n, first, last, term), with a name n and two whole constants",
            )
        };
        let (true, Token::Name(index)) = (self.accept("("), self.peek().clone()) else {
            return Err(misuse());
        };
        check_name(&index).map_err(|cause| self.mistake(cause))?;
        self.next += 1;
        let mut bounds = [0.0; 2];
        for bound in &mut bounds {
            let id = if self.accept(",") {
                self.nested(Self::disjunction)?
            } else {
                return Err(misuse());
            };
            self.names.lacks_constant = self.graph.constant(id).is_none().then_some(id);
            *bound =
                self.graph.constant(id).filter(|bound| bound.fract() == 0.0).ok_or_else(misuse)?;
        }
        if !self.accept(",") {
            return Err(misuse());
        }
        let count = (bounds[1] - bounds[0] + 1.0).max(0.0) as usize;
        self.terms = self.terms.saturating_add(count.max(1));
        if self.terms > MAX_TERMS {
            return Err(Mistake::new(
                offset,
                format!("the sums in this formula have more than {MAX_TERMS} terms, the limit"),
            ));
        }
        let index = Arc::<str>::from(index);
        let start = self.next;
        let mut total = self.graph.number(0.0);
        let hidden = self.names.values.get(&index).copied();
        for term in 0..count.max(1) {
            self.names.values.insert(index.clone(), self.graph.number(bounds[0] + term as f64));
            self.next = start;
            let term = self.nested(Self::disjunction)?;
            if count > 0 {
                total = self.call(Function::Add, &[total, term])?;
            }
        }
        match hidden {
            Some(id) => self.names.values.insert(index, id),
            None => self.names.values.remove(&index),
        };
        self.close().map(|()| total)
    }

    fn unknown(&self, name: &str) -> String {
        let functions = NAMED_FUNCTIONS.iter().map(|function| function.0);
        // A function with another letter is another function: asinh is no misspelling of asin.
        let letters = |name: &str| {
            let mut letters: Vec<char> = name.to_lowercase().chars().collect();
            letters.sort_unstable();
            letters
        };
        let misspelt = functions.clone().filter(|function| letters(function) == letters(name));
        let is_call = *self.peek() == Token::Sign("(");
        let mut known: Vec<&str> = Vec::new();
        if !is_call {
            known.extend(self.names.values.keys().map(|name| &**name));
            known.extend(KEYWORDS.into_iter().chain(["pi"]));
        }
        known.extend(self.names.randoms.keys().map(|name| &**name));
        for function in misspelt {
            known.push(function);
        }
        match (name, nearest(name, known)) {
            ("ln", _) => {
                "unknown name `ln`; did you mean `log`? It is the natural logarithm".into()
            }
            ("e", _) => "unknown name `e`; write exp(…)".into(),
            (_, Some(near)) if near.to_lowercase() == name.to_lowercase() => {
                format!(
                    "unknown name {}; did you mean `{near}`? Names in formulas are case-sensitive",
                    quoted(name)
                )
            }
            (_, Some(near)) => format!("unknown name {}; did you mean `{near}`?", quoted(name)),
            (_, None) if is_call => {
                let all: Vec<_> =
                    functions.chain(["sum"]).map(|function| format!("`{function}`")).collect();
                format!("unknown function {}; the functions are {}", quoted(name), all.join(", "))
            }
            (_, None) => format!(
                "unknown name {}; a name must be given under `define` before it is used",
                quoted(name)
            ),
        }
    }
}
