//! WENO-Z of fifth order, after Borges, Carmona, Costa and Don (2008), with the exponent 1.
//!
//! From the averages u₋₂ … u₂ of five cells, the middle cell's high face gets Σ αₖ qₖ / Σ αₖ, with
//!
//! | k | qₖ | βₖ, after Jiang and Shu (1996) | dₖ |
//! |---|---|---|---|
//! | 0 | (2u₋₂ − 7u₋₁ + 11u₀)/6 | 13/12 (u₋₂ − 2u₋₁ + u₀)² + ¼(u₋₂ − 4u₋₁ + 3u₀)² | 1/10 |
//! | 1 | (−u₋₁ + 5u₀ + 2u₁)/6 | 13/12 (u₋₁ − 2u₀ + u₁)² + ¼(u₋₁ − u₁)² | 6/10 |
//! | 2 | (2u₀ + 5u₁ − u₂)/6 | 13/12 (u₀ − 2u₁ + u₂)² + ¼(3u₀ − 4u₁ + u₂)² | 3/10 |
//!
//! and αₖ = dₖ zₖ, zₖ = 1 + τ₅/(βₖ + ε), τ₅ = |β₀ − β₂|. The low face is the mirror image, with the same zₖ.
//!
//! The code writes all this in the differences δ = u₁ − u₀ and Δ = u₂ − u₁ on each side, taken outwards.
//! So a constant is kept exactly, and a mirror image gives the same bits.

use kconv_core::math::scale_of;
use kconv_core::simd::*;

/// In units of the stencil's own differences, squared. So the weights do not depend on the units of u.
const EPSILON: f64 = 1e-40;

/// The differences on one side of the middle cell.
#[derive(Clone, Copy)]
struct Outwards<S: Simd> {
    /// δ.
    near: S::f64s,
    /// Δ.
    far: S::f64s,
}

impl<S: Simd> Outwards<S> {
    #[inline(always)]
    fn size(self) -> S::f64s {
        self.near.abs().max(self.far.abs())
    }

    #[inline(always)]
    fn times(self, factor: S::f64s) -> Self {
        Self { near: self.near * factor, far: self.far * factor }
    }
}

/// Towards the low and the high side.
#[inline(always)]
fn differences<S: Simd>(u: [S::f64s; 5]) -> [Outwards<S>; 2] {
    [
        Outwards { near: u[1] - u[2], far: u[0] - u[1] },
        Outwards { near: u[3] - u[2], far: u[4] - u[3] },
    ]
}

#[inline(always)]
fn beta<S: Simd>(curvature: S::f64s, gradient: S::f64s) -> S::f64s {
    (curvature * (13.0 / 12.0)).mul_add(curvature, gradient * gradient * 0.25)
}

/// β₀ or β₂: 13/12 (Δ − δ)² + ¼(Δ − 3δ)².
#[inline(always)]
fn one_sided_beta<S: Simd>(Outwards { near, far }: Outwards<S>) -> S::f64s {
    beta::<S>(far - near, near.mul_add(-3.0, far))
}

/// z₀, z₁ and z₂.
#[inline(always)]
pub fn z_factors<S: Simd>(u: [S::f64s; 5]) -> [S::f64s; 3] {
    let [low, high] = differences::<S>(u);
    let scale = scale_of::<S>(low.size().max(high.size()));
    let [low, high] = [low.times(scale), high.times(scale)];
    let beta_0 = one_sided_beta(low);
    let beta_1 = beta::<S>(low.near + high.near, low.near - high.near);
    let beta_2 = one_sided_beta(high);
    let tau_5 = (beta_0 - beta_2).abs();
    [
        tau_5 / (beta_0 + EPSILON) + 1.0,
        tau_5 / (beta_1 + EPSILON) + 1.0,
        tau_5 / (beta_2 + EPSILON) + 1.0,
    ]
}

/// The values at the low and the high face of the middle cell.
#[inline(always)]
pub fn faces<S: Simd>(u: [S::f64s; 5], [z_0, z_1, z_2]: [S::f64s; 3]) -> [S::f64s; 2] {
    let [low, high] = differences::<S>(u);
    [
        u[2] + step_to_face(high, low, [z_2, z_1, z_0]),
        u[2] + step_to_face(low, high, [z_0, z_1, z_2]),
    ]
}

/// Σ αₖ (qₖ − u₀) / Σ αₖ, for the face that lies `ahead`.
#[inline(always)]
fn step_to_face<S: Simd>(behind: Outwards<S>, ahead: Outwards<S>, z: [S::f64s; 3]) -> S::f64s {
    // 10 αₖ.
    let alpha = [z[0], z[1] * 6.0, z[2] * 3.0];
    // 6 (qₖ − u₀).
    let q = [
        behind.near.mul_add(-5.0, behind.far * 2.0),
        ahead.near.mul_add(2.0, -behind.near),
        ahead.near.mul_add(4.0, -ahead.far),
    ];
    let sum = alpha[0].mul_add(q[0], alpha[1].mul_add(q[1], alpha[2] * q[2]));
    sum / ((alpha[0] + alpha[1] + alpha[2]) * 6.0)
}

#[cfg(test)]
mod tests {
    use kconv_core::dispatch;

    use super::*;

    fn reconstructed<S: Simd>(simd: S, u: [f64; 5]) -> [f64; 2] {
        let u = u.map(|value| splat(simd, value));
        faces::<S>(u, z_factors::<S>(u)).map(|face| face[0])
    }

    fn for_random_cells(check: impl Fn(&dyn Fn([f64; 5]) -> [f64; 2], [f64; 5])) {
        let mut random = fastrand::Rng::with_seed(1);
        for isa in Isa::available().repeat(1000) {
            let faces = |u| dispatch!(isa, simd => reconstructed(simd, u));
            check(&faces, std::array::from_fn(|_| random.f64() - 0.5));
        }
    }

    /// Of the high face.
    fn formula([a, b, c, d, e]: [f64; 5]) -> f64 {
        let q = [
            (2.0 * a - 7.0 * b + 11.0 * c) / 6.0,
            (-b + 5.0 * c + 2.0 * d) / 6.0,
            (2.0 * c + 5.0 * d - e) / 6.0,
        ];
        let beta = [
            13.0 / 12.0 * (a - 2.0 * b + c).powi(2) + 0.25 * (a - 4.0 * b + 3.0 * c).powi(2),
            13.0 / 12.0 * (b - 2.0 * c + d).powi(2) + 0.25 * (b - d).powi(2),
            13.0 / 12.0 * (c - 2.0 * d + e).powi(2) + 0.25 * (3.0 * c - 4.0 * d + e).powi(2),
        ];
        let tau_5 = (beta[0] - beta[2]).abs();
        let alpha = [0, 1, 2].map(|k| [0.1, 0.6, 0.3][k] * (1.0 + tau_5 / (beta[k] + 1e-40)));
        (0..3).map(|k| alpha[k] * q[k]).sum::<f64>() / alpha.iter().sum::<f64>()
    }

    #[test]
    fn constants_and_parabolas_are_kept() {
        for_random_cells(|faces, [a, b, c, ..]| {
            assert_eq!(faces([a; 5]), [a; 2]);
            let parabola = |x: f64| a + b * x + c * x * x;
            let [low, high] = faces([-2.0, -1.0, 0.0, 1.0, 2.0].map(|x| parabola(x) + c / 12.0));
            assert!((low - parabola(-0.5)).abs() < 1e-14 && (high - parabola(0.5)).abs() < 1e-14);
        });
    }

    #[test]
    fn a_mirror_image_gives_the_same_bits() {
        for_random_cells(|faces, [a, b, c, d, e]| {
            let [low, high] = faces([a, b, c, d, e]);
            assert_eq!(faces([e, d, c, b, a]), [high, low]);
        });
    }

    #[test]
    fn it_agrees_with_the_plain_formula() {
        for_random_cells(|faces, u| assert!((faces(u)[1] - formula(u)).abs() < 1e-13));
    }
}
