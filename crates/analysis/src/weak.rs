//! The levels after averaging over a few fixed boxes. Their convergence there is weak convergence.

/// For one number of boxes along each axis.
pub struct CoarseGrained {
    pub boxes: usize,
    pub variables: Vec<BoxDistances>,
}

/// In L¹, between the averages over the boxes.
pub struct BoxDistances {
    /// Of each level from the reference.
    pub errors: Vec<f64>,
    /// For each member of the chain, from each one before it.
    pub distances: Vec<Vec<f64>>,
}

impl BoxDistances {
    /// From the member before, which is NaN for the first.
    pub fn differences(&self) -> Vec<f64> {
        self.distances.iter().map(|earlier| earlier.last().copied().unwrap_or(f64::NAN)).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum WeakFinding {
    TooFewLevels,
    Converges,
    Inconclusive,
}

impl WeakFinding {
    /// Its name in CSV files, and its words.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::TooFewLevels => ("too-few-levels", "too few levels to say"),
            Self::Converges => ("converges-weakly", "converges weakly"),
            Self::Inconclusive => ("inconclusive", "inconclusive"),
        }
    }
}

pub struct WeakVerdict {
    pub finding: WeakFinding,
    pub e1_stalls: bool,
    pub reason: String,
}

/// Both are empty unless asked for.
#[derive(Default)]
pub struct WeakResults {
    pub coarse_grained: Vec<CoarseGrained>,
    /// For each variable.
    pub verdicts: Vec<WeakVerdict>,
}
