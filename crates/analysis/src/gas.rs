//! Quantities that need the pressure law: the relative entropy, and the defects of an average.

use kconv_core::equations::euler;
use kconv_core::pressure::RelativePotential;
use kconv_stats::internal::Head;
use kconv_store::gas::Gas;

/// One member's state in one cell. Where the density is not positive, the velocity is NaN.
#[derive(Clone, Copy)]
struct Cell {
    rho: f64,
    u: [f64; 3],
    /// Zero for the barotropic system.
    entropy: f64,
}

/// e(ρ, S) − e(r, Σ) − ∇e(r, Σ)·(ρ − r, S − Σ), where e is the internal energy.
enum RelativeEnergy<B, E> {
    Barotropic(B),
    Euler(E),
}

impl RelativeEnergy<RelativePotential, euler::RelativeEnergy> {
    fn new(gas: &Gas) -> Self {
        match gas.heat {
            None => Self::Barotropic(RelativePotential::new(gas.law)),
            Some(_) => Self::Euler(euler::RelativeEnergy::new(gas.law.gamma)),
        }
    }

    /// The function of ρ and S, for one r and Σ.
    fn around(&self, r: f64, sigma: f64) -> impl Fn(f64, f64) -> f64 + '_ {
        let function = match self {
            Self::Barotropic(potential) => RelativeEnergy::Barotropic(potential.around(r)),
            Self::Euler(energy) => RelativeEnergy::Euler(energy.around(r, sigma)),
        };
        move |rho, entropy| match &function {
            RelativeEnergy::Barotropic(function) => function(rho),
            RelativeEnergy::Euler(function) => function(rho, entropy),
        }
    }
}

/// `values` holds each member's values for each variable.
fn cell(gas: &Gas, values: &[Vec<&[f64]>], member: usize, x: usize) -> Cell {
    let rho = values[gas.density][member][x];
    let per_unit = if gas.motion_is_velocity { 1.0 } else { rho.recip() };
    let per_unit = if rho > 0.0 { per_unit } else { f64::NAN };
    let mut u = [0.0; 3];
    for (axis, &variable) in gas.motion.iter().enumerate() {
        u[axis] = values[variable][member][x] * per_unit;
    }
    let entropy = gas.heat.map_or(0.0, |_| values[values.len() - 1][member][x]);
    Cell { rho, u, entropy }
}

/// Adds to each level's sum the integral over a strip of
/// ½ρ|u − U|² and the [`RelativeEnergy`], where (r, rU, Σ) is the reference. `gases` has each level's own law.
pub fn add_relative_entropies(
    gases: &[Gas],
    values: &[Vec<&[f64]>],
    volumes: impl Iterator<Item = f64> + Clone,
    sums: &mut [f64],
) {
    let mut first = 0;
    for alike in gases[..sums.len()].chunk_by(|a, b| a.law == b.law) {
        let gas = &alike[0];
        let energy = RelativeEnergy::new(gas);
        for (x, volume) in volumes.clone().enumerate() {
            let reference = cell(gas, values, sums.len(), x);
            let relative_energy = energy.around(reference.rho, reference.entropy);
            for (level, sum) in sums.iter_mut().enumerate().skip(first).take(alike.len()) {
                let Cell { rho, u, entropy } = cell(gas, values, level, x);
                let kinetic =
                    0.5 * rho * (0..3).map(|i| (u[i] - reference.u[i]).powi(2)).sum::<f64>();
                *sum += volume * (kinetic + relative_energy(rho, entropy));
            }
        }
        first += alike.len();
    }
}

/// A variable, and another that it is multiplied by.
pub struct JointCoordinate(usize, Option<usize>);

impl JointCoordinate {
    pub fn of(&self, variable: impl Fn(usize) -> f64) -> f64 {
        variable(self.0) * self.1.map_or(1.0, &variable)
    }
}

/// Those of the measure on all variables together. A velocity is taken as momentum, and the entropy in place of
/// the energy.
pub fn joint_coordinates(gas: Option<&Gas>, variables: usize) -> Vec<JointCoordinate> {
    let heat = gas.and_then(|gas| gas.heat).map(|heat| heat.variable());
    let density =
        |own| Some(gas.filter(|gas| gas.motion_is_velocity && gas.motion.contains(&own))?.density);
    (0..variables)
        .filter(|&own| Some(own) != heat)
        .map(|own| JointCoordinate(own, density(own)))
        .collect()
}

/// What the average (ρ̄, m̄) or (ρ̄, m̄, S̄) of some members lacks of their mean energy and momentum flux.
#[derive(Clone, Copy, Default)]
pub struct Defects {
    /// ⟨E⟩ − E(ρ̄, m̄).
    pub energy: f64,
    /// ⟨m⊗m/ρ + pI⟩ − (m̄⊗m̄/ρ̄ + p(ρ̄)I).
    pub stress: [[f64; 3]; 3],
}

impl Defects {
    /// Of a head's members in cell `x`. So that nothing cancels, the kinetic parts are
    /// summed as ⟨ρ(u − ū)⊗(u − ū)⟩ with ū = m̄/ρ̄, and ⟨e⟩ − e(ρ̄, S̄) as the mean relative energy.
    pub fn of(gas: &Gas, values: &[Vec<&[f64]>], head: Head, x: usize) -> Self {
        let law = &gas.law;
        let dims = gas.motion.len();
        let members = || head.shares().map(|(member, share)| (share, cell(gas, values, member, x)));
        // A vacuum has no energy and no flux.
        let cells = || members().filter(|(_, cell)| cell.rho != 0.0);
        let mean =
            |of: &dyn Fn(Cell) -> f64| cells().map(|(share, cell)| share * of(cell)).sum::<f64>();
        let mass = mean(&|cell| cell.rho);
        let mean_u = [0, 1, 2].map(|i| mean(&|cell| cell.rho * cell.u[i]) / mass);
        let mut defects = Self::default();
        for (share, Cell { rho, u, .. }) in cells() {
            for i in 0..dims {
                for j in 0..dims {
                    defects.stress[i][j] += share * rho * ((u[i] - mean_u[i]) * (u[j] - mean_u[j]));
                }
            }
        }
        if mass == 0.0 {
            return defects;
        }
        let energy = RelativeEnergy::new(gas);
        let relative_energy = energy.around(mass, mean(&|cell| cell.entropy));
        let excess: f64 =
            members().map(|(share, cell)| share * relative_energy(cell.rho, cell.entropy)).sum();
        defects.energy = 0.5 * defects.trace() + excess;
        for i in 0..dims {
            defects.stress[i][i] += (law.gamma - 1.0) * excess;
        }
        defects
    }

    pub fn trace(&self) -> f64 {
        (0..3).map(|i| self.stress[i][i]).sum()
    }

    pub fn frobenius_norm(&self) -> f64 {
        self.stress.as_flattened().iter().map(|entry| entry * entry).sum::<f64>().sqrt()
    }
}

#[cfg(test)]
mod tests {
    use kconv_core::pressure::PressureLaw;
    use kconv_store::gas::Heat;

    use super::*;

    #[test]
    fn tiny_differences_give_their_quadratic_form() {
        let gap = 2f64.powi(-33);
        let law = PressureLaw { a: 1.0, gamma: 1.4 };
        let gas = Gas { law, density: 0, motion: vec![1], motion_is_velocity: false, heat: None };
        let densities = [1.0 + gap, 1.0 - gap];
        let values = [densities.chunks(1).collect(), [0.0; 2].chunks(1).collect()];
        let mut entropy = [0.0];
        add_relative_entropies(
            std::slice::from_ref(&gas),
            &values,
            [1.0].into_iter(),
            &mut entropy,
        );
        assert!((entropy[0] / (0.7 * (2.0 * gap).powi(2)) - 1.0).abs() < 1e-9);
        assert!(
            (Defects::of(&gas, &values, Head::equal(2), 0).energy / (0.7 * gap * gap) - 1.0).abs()
                < 1e-9
        );
    }

    #[test]
    fn the_full_system_has_the_defects_and_the_relative_entropy_of_its_energy() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..2000 {
            let gamma = 1.1 + random.f64();
            let law = PressureLaw { a: 1.0, gamma };
            let heat = Some(Heat::Energy(2));
            let gas = Gas { law, density: 0, motion: vec![1], motion_is_velocity: false, heat };
            // ρ, m, an energy that must not be used, and S.
            let mut draw =
                || [0.3 + random.f64(), random.f64() - 0.5, f64::NAN, random.f64() - 0.5];
            let a = draw();
            let b = draw();
            let data: Vec<[f64; 2]> = (0..4).map(|variable| [a[variable], b[variable]]).collect();
            let values: Vec<Vec<&[f64]>> =
                data.iter().map(|pair| pair.chunks(1).collect()).collect();
            let energy_at = |share: f64| {
                let [rho, m, _, s] = [0, 1, 2, 3].map(|v| b[v] + share * (a[v] - b[v]));
                0.5 * m * m / rho
                    + rho.powf(gamma) * ((gamma - 1.0) * s / rho).exp() / (gamma - 1.0)
            };
            let defect = 0.5 * (energy_at(0.0) + energy_at(1.0)) - energy_at(0.5);
            assert!((Defects::of(&gas, &values, Head::equal(2), 0).energy - defect).abs() < 1e-12);
            let mut relative = [0.0];
            add_relative_entropies(
                std::slice::from_ref(&gas),
                &values,
                [1.0].into_iter(),
                &mut relative,
            );
            let slope = (energy_at(1e-5) - energy_at(-1e-5)) / 2e-5;
            assert!((relative[0] - (energy_at(1.0) - energy_at(0.0) - slope)).abs() < 1e-7);
        }
    }

    #[test]
    fn defects_match_their_definition_and_obey_their_bounds() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..5000 {
            let dims = random.usize(1..=3);
            let count = random.usize(1..8);
            let law =
                PressureLaw { a: 0.01 + 3.0 * random.f64(), gamma: 1.01 + 2.0 * random.f64() };
            let gas = Gas {
                law,
                density: 0,
                motion: (1..=dims).collect(),
                motion_is_velocity: false,
                heat: None,
            };
            let mut draw = |variable| {
                if variable == 0 { 0.05 + 3.0 * random.f64() } else { 4.0 * random.f64() - 2.0 }
            };
            let data: Vec<Vec<f64>> =
                (0..=dims).map(|variable| (0..count).map(|_| draw(variable)).collect()).collect();
            let values: Vec<Vec<&[f64]>> =
                data.iter().map(|members| members.chunks(1).collect()).collect();
            let defects = Defects::of(&gas, &values, Head::equal(count), 0);

            let mean: Vec<f64> =
                data.iter().map(|members| members.iter().sum::<f64>() / count as f64).collect();
            let defect = |function: &dyn Fn(&[f64]) -> f64| {
                let each = (0..count).map(|member| {
                    function(&data.iter().map(|values| values[member]).collect::<Vec<_>>())
                });
                each.sum::<f64>() / count as f64 - function(&mean)
            };
            let energy = defect(&|q| {
                0.5 * q[1..].iter().map(|m| m * m).sum::<f64>() / q[0] + law.potential(q[0])
            });
            assert!((defects.energy - energy).abs() < 1e-10 && energy > -1e-12);
            let direction: Vec<f64> = (0..dims).map(|_| random.f64() - 0.5).collect();
            let mut quadratic_form = 0.0;
            for (i, j) in (0..dims).flat_map(|i| (0..dims).map(move |j| (i, j))) {
                let stress = defect(&|q| {
                    q[1 + i] * q[1 + j] / q[0] + if i == j { law.pressure(q[0]) } else { 0.0 }
                });
                assert!((defects.stress[i][j] - stress).abs() < 1e-10);
                quadratic_form += direction[i] * defects.stress[i][j] * direction[j];
            }
            assert!(quadratic_form >= -1e-14);
            let thermal = dims as f64 * (law.gamma - 1.0);
            assert!(defects.trace() >= thermal.min(2.0) * defects.energy - 1e-10);
            assert!(defects.trace() <= thermal.max(2.0) * defects.energy + 1e-10);
        }
    }
}
