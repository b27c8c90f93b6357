//! WENO-Z of fifth order, after Borges, Carmona, Costa and Don, with the exponent 1.

use kconv_core::simd::*;

const EPSILON: f64 = 1e-40;

/// Between five cells, outwards from the middle one, so that a mirror image gives the same bits.
#[inline(always)]
fn differences<S: Simd>([a, b, c, d, e]: [S::f64s; 5]) -> [[S::f64s; 2]; 2] {
    [[b - c, d - c], [a - b, e - d]]
}

/// 1 + τ/(β + ε) of the three stencils.
#[inline(always)]
pub fn boosts<S: Simd>(cells: [S::f64s; 5]) -> [S::f64s; 3] {
    let [near, far] = differences::<S>(cells);
    let roughness = [
        smoothness::<S>(far[0] - near[0], near[0].mul_add(-3.0, far[0])),
        smoothness::<S>(near[0] + near[1], near[0] - near[1]),
        smoothness::<S>(far[1] - near[1], near[1].mul_add(-3.0, far[1])),
    ];
    let tau = (roughness[0] - roughness[2]).abs();
    let mut boosts = roughness;
    for stencil in 0..3 {
        boosts[stencil] = tau / (roughness[stencil] + EPSILON) + 1.0;
    }
    boosts
}

/// The values at the low and the high face of the middle cell.
#[inline(always)]
pub fn faces<S: Simd>(cells: [S::f64s; 5], boosts: [S::f64s; 3]) -> [S::f64s; 2] {
    let ([near, far], mut faces) = (differences::<S>(cells), [cells[2]; 2]);
    for (own, other) in [(0, 1), (1, 0)] {
        // From the stencil behind the cell to the one across the face: 1/10, 6/10 and 3/10 if smooth.
        let weights = [boosts[2 * other], boosts[1] * 6.0, boosts[2 * own] * 3.0];
        // Each is six times the step from the cell's average to the face.
        let steps = [
            near[other].mul_add(-5.0, far[other] * 2.0),
            near[own].mul_add(2.0, -near[other]),
            near[own].mul_add(4.0, -far[own]),
        ];
        let sum = weights[0].mul_add(steps[0], weights[1].mul_add(steps[1], weights[2] * steps[2]));
        faces[own] += sum / ((weights[0] + weights[1] + weights[2]) * 6.0);
    }
    faces
}

/// Jiang and Shu's β of one stencil.
#[inline(always)]
fn smoothness<S: Simd>(curvature: S::f64s, gradient: S::f64s) -> S::f64s {
    (curvature * (13.0 / 12.0)).mul_add(curvature, gradient * gradient * 0.25)
}
