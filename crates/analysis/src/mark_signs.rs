//! How marks are shown.

use crate::results::Mark;

impl Mark {
    pub fn sign(self) -> char {
        match self {
            Self::Reference | Self::ReferenceInError | Self::Unresolved => '*',
            Self::NotNested => '†',
            Self::Noise => '‡',
            Self::Capped => '§',
        }
    }

    /// The two that share their cause share a sentence.
    pub fn legends(marks: &[Self]) -> Vec<String> {
        const BOTH: &str = "* The reference's own error, or its mesh, may change this error by a quarter or more, or this order by more than 0.1.";
        match marks {
            [Self::ReferenceInError, Self::Reference, others @ ..] => {
                [vec![BOTH.into()], Self::legends(others)].concat()
            }
            _ => marks.iter().map(|mark| mark.legend().into()).collect(),
        }
    }

    fn legend(self) -> &'static str {
        match self {
            Self::Reference => {
                "* The reference's own error, or its mesh, may change this order by more than 0.1."
            }
            Self::ReferenceInError => {
                "* The reference's own error, or its mesh, may change this error by a quarter or more."
            }
            Self::Unresolved => {
                "* The exact reference's mesh is too coarse to give this error to within a tenth."
            }
            Self::Noise => {
                "‡ Within the sampling noise, or an order that rests on such a value. More samples lower the noise."
            }
            Self::Capped => {
                "§ The solver's order may be higher. On the common mesh, cell data show at most order 1, and point data order 2. Quantities show any order."
            }
            Self::NotNested => {
                "† The meshes are not nested, and comparing across them may change this order by more than 0.1."
            }
        }
    }
}
