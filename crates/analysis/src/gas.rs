//! Quantities that need the pressure law: the relative entropy, and the defects of an average.

use kconv_core::dispatch;
use kconv_core::relative_energy::RelativeEnergy;
use kconv_core::simd::*;
use kconv_stats::internal::Head;
use kconv_store::gas::Gas;

/// One member's state in a vector of cells.
#[derive(Clone, Copy)]
struct Cells<S: Simd> {
    rho: S::f64s,
    /// Zero in a vacuum, and NaN where ρ is negative.
    u: [S::f64s; 3],
    /// S/ρ. Zero in a vacuum, and for the barotropic system.
    s: S::f64s,
}

impl<S: Simd> Cells<S> {
    /// `values` holds each member's values for each variable.
    #[inline(always)]
    fn at(simd: S, gas: &Gas, values: &[Vec<&[f64]>], member: usize, x: usize) -> Self {
        let zero = splat(simd, 0.0);
        let rho = load_or(simd, values[gas.density][member], x, 1.0);
        let volume = rho.recip();
        let per_unit = if gas.motion_is_velocity { splat(simd, 1.0) } else { volume };
        let per_unit = rho.simd_gt(0.0).select(per_unit, splat(simd, f64::NAN));
        let is_vacuum = rho.simd_eq(0.0);
        let mut cells = Self { rho, u: [zero; 3], s: zero };
        for axis in 0..3 {
            if let Some(&variable) = gas.motion.get(axis) {
                let motion = load_or(simd, values[variable][member], x, 0.0);
                cells.u[axis] = is_vacuum.select(zero, motion * per_unit);
            }
        }
        if gas.heat.is_some() {
            let entropy = load_or(simd, values[values.len() - 1][member], x, 0.0);
            cells.s = is_vacuum.select(zero, entropy * volume);
        }
        cells
    }

    /// The state that has a head's mean mass, momentum and entropy. It is summed as the change from the
    /// member that counts most, so that equal members are their own mean.
    #[inline(always)]
    fn mean(simd: S, gas: &Gas, values: &[Vec<&[f64]>], head: Head, x: usize) -> Self {
        let heaviest = head.shares().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default().0;
        let base = Self::at(simd, gas, values, heaviest, x);
        let [mut mass, mut entropy] = [splat(simd, 0.0); 2];
        let mut momentum = [mass; 3];
        for (member, share) in head.shares() {
            let Self { rho, u, s } = Self::at(simd, gas, values, member, x);
            mass += (rho - base.rho) * share;
            entropy += rho * share * (s - base.s);
            for i in 0..3 {
                momentum[i] += rho * share * (u[i] - base.u[i]);
            }
        }
        let mut mean = Self { rho: base.rho + mass, ..base };
        let divisor = mean.rho.simd_eq(0.0).select(splat(simd, 1.0), mean.rho);
        mean.s += entropy / divisor;
        for i in 0..3 {
            mean.u[i] += momentum[i] / divisor;
        }
        mean
    }

    #[inline(always)]
    fn relative_energy(&self, simd: S, gas: &Gas) -> RelativeEnergy<S> {
        RelativeEnergy::around(simd, gas.equations().law(), self.rho, self.s)
    }
}

/// Adds to each level's sum the integral over a strip of ½ρ|u − U|² and the [`RelativeEnergy`], where
/// (r, rU, Σ) is the reference. A vacuum on either side makes it NaN. `gases` has each level's own law.
pub fn add_relative_entropies(
    gases: &[Gas],
    values: &[Vec<&[f64]>],
    (widths, area): (&[f64], f64),
    sums: &mut [f64],
) {
    let reference = sums.len();
    for (level, sum) in sums.iter_mut().enumerate() {
        let (gas, members) = (&gases[level], [level, reference]);
        *sum += area
            * dispatch!(Isa::best(), simd => relative_entropy(simd, gas, values, members, widths));
    }
}

#[inline(always)]
fn relative_entropy<S: Simd>(
    simd: S,
    gas: &Gas,
    values: &[Vec<&[f64]>],
    [level, reference]: [usize; 2],
    widths: &[f64],
) -> f64 {
    let mut sum = splat(simd, 0.0);
    for x in (0..widths.len()).step_by(S::f64s::LEN) {
        let Cells { rho, u, s } = Cells::at(simd, gas, values, level, x);
        let reference = Cells::at(simd, gas, values, reference, x);
        let mut density = reference.relative_energy(simd, gas).of(rho, s);
        for i in 0..3 {
            density += rho * 0.5 * (u[i] - reference.u[i]) * (u[i] - reference.u[i]);
        }
        let has_gas = rho.simd_gt(0.0) & reference.rho.simd_gt(0.0);
        sum += has_gas.select(density, splat(simd, f64::NAN)) * load_or(simd, widths, x, 0.0);
    }
    sum.reduce_sum()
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
    /// Of a head's members, in each cell.
    pub fn of(gas: &Gas, values: &[Vec<&[f64]>], head: Head) -> Vec<Self> {
        let mut all = vec![Self::default(); values[0][0].len()];
        dispatch!(Isa::best(), simd => Self::fill(simd, gas, values, head, &mut all));
        all
    }

    /// So that nothing cancels, the kinetic parts are summed as ⟨ρ(u − ū)⊗(u − ū)⟩ with ū = m̄/ρ̄, and
    /// ⟨e⟩ − e(ρ̄, S̄) as the mean relative energy.
    #[inline(always)]
    fn fill<S: Simd>(simd: S, gas: &Gas, values: &[Vec<&[f64]>], head: Head, out: &mut [Self]) {
        let zero = splat(simd, 0.0);
        for (x, out) in (0..).step_by(S::f64s::LEN).zip(out.chunks_mut(S::f64s::LEN)) {
            let mean = Cells::mean(simd, gas, values, head, x);
            let relative_energy = mean.relative_energy(simd, gas);
            let mut stress = [[zero; 3]; 3];
            let mut excess = zero;
            for (member, share) in head.shares() {
                let Cells { rho, u, s } = Cells::at(simd, gas, values, member, x);
                for i in 0..3 {
                    for j in 0..3 {
                        stress[i][j] += rho * share * ((u[i] - mean.u[i]) * (u[j] - mean.u[j]));
                    }
                }
                excess += relative_energy.of(rho, s) * share;
            }
            for (lane, cell) in out.iter_mut().enumerate() {
                cell.stress = stress.each_ref().map(|row| row.each_ref().map(|entry| entry[lane]));
                cell.energy = 0.5 * cell.trace() + excess[lane];
                for i in 0..gas.motion.len() {
                    cell.stress[i][i] += (gas.law.gamma - 1.0) * excess[lane];
                }
            }
        }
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
        add_relative_entropies(std::slice::from_ref(&gas), &values, (&[1.0], 1.0), &mut entropy);
        assert!((entropy[0] / (0.7 * (2.0 * gap).powi(2)) - 1.0).abs() < 1e-9);
        assert!(
            (Defects::of(&gas, &values, Head::equal(2))[0].energy / (0.7 * gap * gap) - 1.0).abs()
                < 1e-9
        );
    }

    #[test]
    fn a_vacuum_has_defects_and_no_relative_entropy_wherever_it_lies_in_a_strip() {
        let law = PressureLaw { a: 1.0, gamma: 2.0 };
        let gas = Gas { law, density: 0, motion: vec![1], motion_is_velocity: false, heat: None };
        for (cells, empty) in (1..20).flat_map(|cells| (0..cells).map(move |empty| (cells, empty)))
        {
            let full = vec![2.0; cells];
            let mut holed = full.clone();
            holed[empty] = 0.0;
            let defects =
                |a: &[f64], b: &[f64]| Defects::of(&gas, &[vec![a, b], vec![a, b]], Head::equal(2));
            for (x, cell) in defects(&full, &holed).into_iter().enumerate() {
                assert!((cell.energy - f64::from(x == empty)).abs() < 1e-14, "{}", cell.energy);
            }
            assert!(defects(&holed, &holed).iter().all(|cell| cell.energy == 0.0));
            let entropy = |a: &[f64], b: &[f64]| {
                let (gases, mut sum) = (std::slice::from_ref(&gas), [0.0]);
                add_relative_entropies(gases, &[vec![a, b], vec![a, b]], (&full, 1.0), &mut sum);
                sum[0]
            };
            assert!(entropy(&full, &holed).is_nan() && entropy(&holed, &full).is_nan());
            assert!((entropy(&full, &vec![1.0; cells]) - 2.0 * cells as f64).abs() < 1e-13);
        }
    }

    #[test]
    fn equal_members_have_no_defect_at_all() {
        let mut random = fastrand::Rng::with_seed(8);
        let law = PressureLaw { a: 1.0, gamma: 1.4 };
        let heat = Some(Heat::Energy(2));
        let gas = Gas { law, density: 0, motion: vec![1], motion_is_velocity: false, heat };
        let lines = [0; 4].map(|_| Vec::from_iter((0..100).map(|_| 0.1 + random.f64())));
        for count in 1..8 {
            let values = lines.each_ref().map(|line| vec![&line[..]; count]);
            for cell in Defects::of(&gas, &values, Head::equal(count)) {
                assert_eq!([cell.energy, cell.frobenius_norm()], [0.0; 2]);
            }
        }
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
            assert!((Defects::of(&gas, &values, Head::equal(2))[0].energy - defect).abs() < 1e-12);
            let mut relative = [0.0];
            add_relative_entropies(
                std::slice::from_ref(&gas),
                &values,
                (&[1.0], 1.0),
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
            let defects = Defects::of(&gas, &values, Head::equal(count))[0];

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
