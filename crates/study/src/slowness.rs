//! Whether initial data are a slow flow with little sound, which an ordinary upwind flux would dissipate.

use kconv_core::mesh::Mesh;
use kconv_core::terms::Term;

use crate::flow::Flow;

/// Along each axis, in 2D and 3D. In 1D all that moves is sound.
const PROBES: [usize; 2] = [64, 20];
const HIGHEST_MACH: f64 = 0.2;
/// The barotropic system asks this of its reference, which only has to be better than a scheme of first order.
const HIGHEST_BAROTROPIC_MACH: f64 = 0.02;
/// Of ∫ρ|curl u|², the most that ∫ρ(div u)² + |∇p − ρg|²/(γp) may be.
const MOST_SOUND: f64 = 0.5;

pub fn is_slow(flow: &Flow) -> Option<bool> {
    let dims = flow.dims();
    let k = *PROBES.get(dims.checked_sub(2)?)?;
    let mesh = Mesh::uniform(&flow.domain(), &vec![k; dims]).ok()?;
    let rows = flow.initial.at_centres().averages(&mesh, 0.0).ok()?;
    let variables = flow.initial.variables.len();
    let stored =
        |variable: usize, cell: usize| rows[(cell / k * variables + variable) * k + cell % k];
    // ρ, u and p.
    let value = |variable: usize, cell: usize| {
        if variable < variables {
            stored(variable, cell)
        } else {
            flow.equations.law().pressure(stored(0, cell))
        }
    };
    let highest_mach =
        if flow.equations.has_entropy() { HIGHEST_MACH } else { HIGHEST_BAROTROPIC_MACH };
    let gravity = |term: &Term| if let Term::Gravity(g) = term { Some(*g) } else { None };
    let g = flow.terms.iter().find_map(gravity).unwrap_or_default();

    let [mut sound, mut vorticity] = [0.0; 2];
    for cell in 0..mesh.cell_count() {
        let rho = value(0, cell);
        let c = (flow.equations.gamma() * value(1 + dims, cell) / rho).sqrt();
        if (1..=dims).map(|axis| value(axis, cell)).fold(0.0, f64::hypot) > highest_mach * c {
            return Some(false);
        }
        let stride = |axis: usize| k.pow(axis as u32);
        if (0..dims).any(|axis| [0, k - 1].contains(&(cell / stride(axis) % k))) {
            continue;
        }
        // Over one cell, so that no unit of length can overflow.
        let difference = |variable: usize, axis: usize| {
            let change =
                value(variable, cell + stride(axis)) - value(variable, cell - stride(axis));
            0.5 * change * (mesh.width(0, 0) / mesh.width(axis, 0))
        };
        let divergence: f64 = (0..dims).map(|axis| difference(1 + axis, axis)).sum();
        sound += rho * divergence.powi(2);
        for i in 0..dims {
            let force = difference(1 + dims, i) - rho * g[i] * mesh.width(0, 0);
            sound += rho * (force / (rho * c)).powi(2);
            vorticity += rho
                * (0..i)
                    .map(|j| (difference(1 + i, j) - difference(1 + j, i)).powi(2))
                    .sum::<f64>();
        }
    }
    // Walls may set a gas at rest in motion.
    Some(sound <= MOST_SOUND * vorticity && (vorticity > 0.0 || flow.walls.is_some()))
}
