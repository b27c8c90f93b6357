//! Orders, for errors that follow C k⁻ᵖ.

/// Three differences are the fewest that show a trend.
pub const FEWEST_LEVELS: usize = 4;
/// A fall slower than this order is not told apart from a stall.
pub const SLOWEST_FALL: f64 = 0.25;
/// Piecewise constants keep no order above this, so a higher one is passing.
pub const HIGHEST_ORDER: f64 = 1.0;

/// The p for which three levels differ by these two amounts, whatever their ratios.
pub fn observed_order([k0, k1, k2]: [f64; 3], [first, second]: [f64; 2]) -> f64 {
    // (k0⁻ᵖ − k1⁻ᵖ)/(k1⁻ᵖ − k2⁻ᵖ), which rises with p.
    let ratio = |p: f64| -(p * (k1 / k0).ln()).exp_m1() / (-p * (k2 / k1).ln()).exp_m1();
    // Uneven, so that no midpoint is zero.
    let mut low = -29.0;
    let mut high = 30.0;
    if !(ratio(low)..ratio(high)).contains(&(first / second)) {
        return f64::NAN;
    }
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if ratio(middle) < first / second {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// Richardson's estimate of the finer level's error, from its difference to one `ratio` times coarser.
pub fn remaining_error(difference: f64, ratio: f64, order: f64) -> f64 {
    if order > 0.0 { difference / (ratio.powf(order) - 1.0) } else { f64::NAN }
}

/// Of the meshes before `index`, the one that is nearest to half as fine.
pub fn nearest_octave(ks: &[f64], index: usize) -> Option<usize> {
    let distance = |other: &usize| (ks[index] / ks[*other] / 2.0).ln().abs();
    (0..index).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// Three meshes that end with the finest, and lie about an octave apart.
pub fn last_octaves(ks: &[f64]) -> Option<[usize; 3]> {
    let finest = ks.len().checked_sub(1).filter(|&finest| finest >= 2)?;
    let middle = nearest_octave(ks, finest)?.max(1);
    Some([nearest_octave(ks, middle)?, middle, finest])
}

/// Values against the mesh size. Meshes that lie close together give erratic orders, so each order
/// here spans about an octave.
#[derive(Clone, Copy)]
pub struct Curve<'a> {
    pub ks: &'a [f64],
    pub values: &'a [f64],
}

impl Curve<'_> {
    pub fn octave_before(&self, index: usize) -> Option<usize> {
        let nearest = nearest_octave(self.ks, index)?;
        (self.ks[index] / self.ks[nearest] >= 1.3).then_some(nearest)
    }

    fn order_to(&self, index: usize, shift: f64) -> Option<f64> {
        let before = self.octave_before(index)?;
        let fall = (self.values[before] + shift) / (self.values[index] + shift);
        Some(fall.ln() / (self.ks[index] / self.ks[before]).ln())
    }

    pub fn last(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    pub fn last_order(&self) -> Option<f64> {
        self.order_to(self.values.len().checked_sub(1)?, 0.0)
    }

    pub fn earlier_order(&self) -> Option<f64> {
        self.order_to(self.octave_before(self.values.len().checked_sub(1)?)?, 0.0)
    }

    /// Over the last two octaves, or one if there is no more.
    pub fn mean_order(&self) -> Option<f64> {
        let last = self.last_order()?;
        Some(0.5 * (last + self.earlier_order().unwrap_or(last)))
    }

    /// The lowest and the highest last order, if the values are all off by one amount of at most `error`.
    pub fn last_order_within(&self, error: f64) -> [f64; 2] {
        let shifted = |shift| self.order_to(self.values.len() - 1, shift).unwrap_or(f64::NAN);
        let highest = if error >= self.last() { f64::INFINITY } else { shifted(-error) };
        [shifted(error), highest]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_levels_give_the_order_and_the_error_with_any_ratios() {
        for ks in [[16.0, 32.0, 64.0], [100.0, 500.0, 600.0], [64.0, 96.0, 512.0_f64]] {
            for order in [-0.7, 0.5, 1.0, 2.0, 5.0] {
                let errors = ks.map(|k| 3.0 * k.powf(-order));
                let differences = [0, 1].map(|i| (errors[i] - errors[i + 1]).abs());
                assert!((observed_order(ks, differences) - order).abs() < 1e-10);
                let remaining = remaining_error(differences[1], ks[2] / ks[1], order);
                assert!(if order > 0.0 {
                    (remaining / errors[2] - 1.0).abs() < 1e-12
                } else {
                    remaining.is_nan()
                });
            }
        }
        assert!(observed_order([1.0, 2.0, 4.0], [0.0, 0.0]).is_nan());
    }
}
