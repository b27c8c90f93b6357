//! Operations and their meaning. Equal subexpressions are stored once, and constants are folded,
//! so a chain of definitions that each use the last one twice stays small.

use std::collections::HashMap;
use std::ops::Range;

use kconv_core::dispatch;
use kconv_core::simd::Isa;

use crate::random;

pub type Id = usize;

pub const TIME: usize = 4;
/// Stands for a level's h or k, where no level is given.
pub const LEVEL: usize = 5;
/// ρ, u, v, w and p.
pub const STATE: Range<usize> = 6..11;
pub const STATE_NAMES: [&str; 5] = ["rho", "u", "v", "w", "p"];
/// The first of any number of fields, which the caller names.
pub const FIELDS: usize = STATE.end;

/// A variable's bit among an operation's dependencies. All fields share one.
pub(super) fn bit(variable: usize) -> u16 {
    1 << variable.min(FIELDS)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Not,
    If,
    Min,
    Max,
    Abs,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Tanh,
    Atan2,
    Floor,
    Sign,
    Sinh,
    Cosh,
    Asin,
    Acos,
    Atan,
    Erf,
    Ceil,
    Round,
    Mod,
    Hypot,
    /// These three have no names: see [`random`].
    WithArgument,
    Uniform,
    Normal,
}

/// The functions that a formula calls by name, with their numbers of arguments.
pub const NAMED_FUNCTIONS: [(&str, Function, usize); 24] = [
    ("if", Function::If, 3),
    ("min", Function::Min, 2),
    ("max", Function::Max, 2),
    ("abs", Function::Abs, 1),
    ("sqrt", Function::Sqrt, 1),
    ("exp", Function::Exp, 1),
    ("log", Function::Log, 1),
    ("sin", Function::Sin, 1),
    ("cos", Function::Cos, 1),
    ("tan", Function::Tan, 1),
    ("tanh", Function::Tanh, 1),
    ("atan2", Function::Atan2, 2),
    ("floor", Function::Floor, 1),
    ("sign", Function::Sign, 1),
    ("sinh", Function::Sinh, 1),
    ("cosh", Function::Cosh, 1),
    ("asin", Function::Asin, 1),
    ("acos", Function::Acos, 1),
    ("atan", Function::Atan, 1),
    ("erf", Function::Erf, 1),
    ("ceil", Function::Ceil, 1),
    ("round", Function::Round, 1),
    ("mod", Function::Mod, 2),
    ("hypot", Function::Hypot, 2),
];

/// Has the sign of `divisor`, so that it repeats across zero.
fn floored_remainder(value: f64, divisor: f64) -> f64 {
    let rest = value % divisor;
    if rest != 0.0 && (rest < 0.0) != (divisor < 0.0) { rest + divisor } else { rest }
}

impl Function {
    /// Applies the function point by point. Arguments that it does not take are ignored.
    pub fn apply(self, arguments: [&[f64]; 3], out: &mut [f64]) {
        dispatch!(Isa::best(), _simd => self.at_each_point(arguments, out))
    }

    /// No operation is fused, so all instruction sets give the same bits.
    #[inline(always)]
    fn at_each_point(self, [a, b, c]: [&[f64]; 3], out: &mut [f64]) {
        #[inline(always)]
        fn each([a, b, c]: [&[f64]; 3], out: &mut [f64], function: impl Fn(f64, f64, f64) -> f64) {
            for (((out, &a), &b), &c) in out.iter_mut().zip(a).zip(b).zip(c) {
                *out = function(a, b, c);
            }
        }
        let rows = [a, b, c];
        let truth = |holds: bool| if holds { 1.0 } else { 0.0 };
        match self {
            Self::Add => each(rows, out, |a, b, _| a + b),
            Self::Subtract => each(rows, out, |a, b, _| a - b),
            Self::Multiply => each(rows, out, |a, b, _| a * b),
            Self::Divide => each(rows, out, |a, b, _| a / b),
            Self::Power => each(rows, out, |a, b, _| a.powf(b)),
            Self::Negate => each(rows, out, |a, _, _| -a),
            Self::Less => each(rows, out, |a, b, _| truth(a < b)),
            Self::LessOrEqual => each(rows, out, |a, b, _| truth(a <= b)),
            Self::Equal => each(rows, out, |a, b, _| truth(a == b)),
            Self::NotEqual => each(rows, out, |a, b, _| truth(a != b)),
            Self::And => each(rows, out, |a, b, _| truth(a != 0.0 && b != 0.0)),
            Self::Or => each(rows, out, |a, b, _| truth(a != 0.0 || b != 0.0)),
            Self::Not => each(rows, out, |a, _, _| truth(a == 0.0)),
            Self::If => each(rows, out, |a, b, c| {
                if a.is_nan() {
                    a
                } else if a != 0.0 {
                    b
                } else {
                    c
                }
            }),
            // Unlike f64::min and f64::max, these let a NaN through to be reported.
            Self::Min => each(rows, out, |a, b, _| if a < b || a.is_nan() { a } else { b }),
            Self::Max => each(rows, out, |a, b, _| if a > b || a.is_nan() { a } else { b }),
            Self::Abs => each(rows, out, |a, _, _| a.abs()),
            Self::Sqrt => each(rows, out, |a, _, _| a.sqrt()),
            Self::Exp => each(rows, out, |a, _, _| a.exp()),
            Self::Log => each(rows, out, |a, _, _| a.ln()),
            Self::Sin => crate::waves::sin(a, out),
            Self::Cos => crate::waves::cos(a, out),
            Self::Tan => each(rows, out, |a, _, _| a.tan()),
            Self::Tanh => each(rows, out, |a, _, _| a.tanh()),
            Self::Atan2 => each(rows, out, |a, b, _| a.atan2(b)),
            Self::Floor => each(rows, out, |a, _, _| a.floor()),
            Self::Sign => each(rows, out, |a, _, _| if a == 0.0 { 0.0 } else { a.signum() }),
            Self::Sinh => each(rows, out, |a, _, _| a.sinh()),
            Self::Cosh => each(rows, out, |a, _, _| a.cosh()),
            Self::Asin => each(rows, out, |a, _, _| a.asin()),
            Self::Acos => each(rows, out, |a, _, _| a.acos()),
            Self::Atan => each(rows, out, |a, _, _| a.atan()),
            Self::Erf => each(rows, out, |a, _, _| libm::erf(a)),
            Self::Ceil => each(rows, out, |a, _, _| a.ceil()),
            Self::Round => each(rows, out, |a, _, _| a.round_ties_even()),
            Self::Mod => each(rows, out, |a, b, _| floored_remainder(a, b)),
            Self::Hypot => each(rows, out, |a, b, _| a.hypot(b)),
            Self::WithArgument => each(rows, out, |a, b, _| random::with_argument(a, b)),
            Self::Uniform => each(rows, out, |a, _, _| random::uniform(a)),
            Self::Normal => each(rows, out, |a, _, _| random::normal(a)),
        }
    }

    /// The same at one point.
    #[inline(always)]
    pub fn of(self, [a, b, c]: [f64; 3]) -> f64 {
        let mut out = [0.0];
        self.at_each_point([&[a], &[b], &[c]], &mut out);
        out[0]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The bits of an `f64`.
    Constant(u64),
    /// 0, 1 and 2 are x, y and z, 3 is a grading's s, and the later ones have names, such as [`TIME`].
    Variable(usize),
    /// Unused arguments repeat the first.
    Call(Function, [Id; 3]),
}

/// Operations in an order in which each comes after its arguments.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(super) operations: Vec<Operation>,
    /// For each operation, one bit for each variable that it depends on.
    pub(super) dependencies: Vec<u16>,
    ids: HashMap<Operation, Id>,
}

impl Graph {
    pub(super) fn insert(&mut self, operation: Operation) -> Id {
        *self.ids.entry(operation).or_insert_with(|| {
            self.dependencies.push(match operation {
                Operation::Constant(_) => 0,
                Operation::Variable(variable) => bit(variable),
                Operation::Call(_, arguments) => {
                    arguments.iter().fold(0, |all, &id| all | self.dependencies[id])
                }
            });
            self.operations.push(operation);
            self.operations.len() - 1
        })
    }

    pub fn number(&mut self, value: f64) -> Id {
        self.insert(Operation::Constant(value.to_bits()))
    }

    pub fn variable(&mut self, variable: usize) -> Id {
        self.insert(Operation::Variable(variable))
    }

    pub(super) fn call(&mut self, function: Function, arguments: &[Id]) -> Id {
        let arguments = [0, 1, 2].map(|index| *arguments.get(index).unwrap_or(&arguments[0]));
        match (function, arguments.map(|id| self.constant(id))) {
            (_, [Some(a), Some(b), Some(c)]) => self.number(function.of([a, b, c])),
            (Function::Power, [_, Some(2.0), _]) => {
                self.call(Function::Multiply, &[arguments[0]; 2])
            }
            _ => self.insert(Operation::Call(function, arguments)),
        }
    }

    pub fn constant(&self, id: Id) -> Option<f64> {
        if let Operation::Constant(bits) = self.operations[id] {
            Some(f64::from_bits(bits))
        } else {
            None
        }
    }

    pub fn depends_on(&self, id: Id, variable: usize) -> bool {
        self.dependencies[id] & bit(variable) != 0
    }

    pub fn depends_on_state(&self, id: Id) -> bool {
        STATE.into_iter().any(|variable| self.depends_on(id, variable))
    }

    /// Writes a formula as a sum of two: the summands that do not depend on the state, and the others.
    pub fn split_by_state(&mut self, id: Id) -> [Id; 2] {
        let zero = self.number(0.0);
        // Each operation comes after its arguments, so one pass splits them all.
        let mut parts: Vec<[Id; 2]> = Vec::new();
        for own in 0..=id {
            parts.push(match self.operations[own] {
                _ if !self.depends_on_state(own) => [own, zero],
                Operation::Call(sign @ (Function::Add | Function::Subtract), [a, b, _]) => {
                    [0, 1].map(|part| self.signed_sum(sign, parts[a][part], parts[b][part]))
                }
                _ => [zero, own],
            });
        }
        parts[id]
    }

    fn signed_sum(&mut self, sign: Function, a: Id, b: Id) -> Id {
        if self.constant(b) == Some(0.0) { a } else { self.call(sign, &[a, b]) }
    }
}
