//! The scheme's equations, for a vector of cells.

use kconv_core::simd::*;

#[derive(Clone, Copy)]
pub struct Cell<S: Simd, const D: usize> {
    pub rho: S::f64s,
    pub u: [S::f64s; D],
    /// The sound speed, which gives γp = ρc².
    pub c: S::f64s,
}

/// U = (ρ, ρu), or a flux of it.
#[derive(Clone, Copy)]
pub struct Conserved<S: Simd, const D: usize> {
    pub mass: S::f64s,
    pub momentum: [S::f64s; D],
}

impl<S: Simd, const D: usize> Cell<S, D> {
    #[inline(always)]
    pub fn conserved(&self) -> Conserved<S, D> {
        let mut momentum = self.u;
        for i in 0..D {
            momentum[i] *= self.rho;
        }
        Conserved { mass: self.rho, momentum }
    }
}

impl<S: Simd, const D: usize> Conserved<S, D> {
    /// U += `ratio` (F_low − F_high).
    #[inline(always)]
    pub fn add_balance(&mut self, low: &Self, high: &Self, ratio: S::f64s) {
        self.mass = (low.mass - high.mass).mul_add(ratio, self.mass);
        for i in 0..D {
            self.momentum[i] =
                (low.momentum[i] - high.momentum[i]).mul_add(ratio, self.momentum[i]);
        }
    }
}

/// Twice the flux of Rusanov (1961): F_L + F_R − S(U_R − U_L), with S = max(|u_L| + c_L, |u_R| + c_R).
/// The factor ½ is applied once, with δt.
///
/// Sorted by side, that is ρ_L(u_L + S)(1, u_L) + ρ_R(u_R − S)(1, u_R) + (0, (p_L + p_R)n).
#[inline(always)]
pub fn double_flux<S: Simd, const D: usize>(
    axis: usize,
    left: &Cell<S, D>,
    right: &Cell<S, D>,
    inverse_gamma: f64,
) -> Conserved<S, D> {
    let s = (left.u[axis].abs() + left.c).max(right.u[axis].abs() + right.c);
    let from_left = left.rho * (left.u[axis] + s);
    let from_right = right.rho * (right.u[axis] - s);
    let mut momentum = left.u;
    for i in 0..D {
        momentum[i] = from_left.mul_add(left.u[i], from_right * right.u[i]);
    }
    let gamma_pressures = (right.rho * right.c).mul_add(right.c, left.rho * left.c * left.c);
    momentum[axis] = gamma_pressures.mul_add(inverse_gamma, momentum[axis]);
    Conserved { mass: from_left + from_right, momentum }
}

#[cfg(test)]
mod tests {
    use kconv_core::dispatch;

    use super::*;

    const GAMMA: f64 = 1.4;

    /// ρ, u and v, with p = ρ^γ. The faces are across y.
    type State = [f64; 3];

    fn sound_speed(rho: f64) -> f64 {
        (GAMMA * rho.powf(GAMMA - 1.0)).sqrt()
    }

    fn physical_flux([rho, u, v]: State) -> [f64; 3] {
        [rho * v, rho * u * v, rho * v * v + rho.powf(GAMMA)]
    }

    fn flux<S: Simd>(simd: S, left: State, right: State) -> [f64; 3] {
        let [left, right] = [left, right].map(|[rho, u, v]| Cell::<S, 2> {
            rho: splat(simd, rho),
            u: [splat(simd, u), splat(simd, v)],
            c: splat(simd, sound_speed(rho)),
        });
        let Conserved { mass, momentum: [x, y] } = double_flux(1, &left, &right, 1.0 / GAMMA);
        [mass, x, y].map(|lanes| 0.5 * lanes[0])
    }

    fn formula(left: State, right: State) -> [f64; 3] {
        let [s_l, s_r] = [left, right].map(|[rho, _, v]| v.abs() + sound_speed(rho));
        let [f_l, f_r] = [left, right].map(physical_flux);
        let [u_l, u_r] = [left, right].map(|[rho, u, v]| [rho, rho * u, rho * v]);
        std::array::from_fn(|i| 0.5 * (f_l[i] + f_r[i]) - 0.5 * s_l.max(s_r) * (u_r[i] - u_l[i]))
    }

    #[test]
    fn the_flux_is_consistent_and_mirror_symmetric_and_agrees_with_the_plain_formula() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut state = || [0.1 + 3.0 * random.f64(), random.f64() - 0.5, 5.0 * random.f64() - 2.5];
        let mirrored = |[rho, u, v]: State| [rho, u, -v];
        let is_close = |a: [f64; 3], b: [f64; 3]| (0..3).all(|i| (a[i] - b[i]).abs() < 1e-13);
        for isa in Isa::available().repeat(1000) {
            let flux = |left, right| dispatch!(isa, simd => flux(simd, left, right));
            let [left, right] = [state(), state()];
            assert!(is_close(flux(left, left), physical_flux(left)));
            assert!(is_close(flux(left, right), formula(left, right)));
            let [mass, x, y] = flux(mirrored(right), mirrored(left));
            assert!(is_close(flux(left, right), [-mass, -x, y]));
        }
    }
}
