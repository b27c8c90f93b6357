//! Integrals and extremes of a state, gathered by the kernel that writes it.

use std::ops::{Add, Mul};

use bytemuck::{Pod, Zeroable};

use crate::pressure::PressureLaw;
use crate::simd::*;
use crate::slab::{Largest, Reduction};

const PEAKS: usize = 5;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Totals {
    pub mass: f64,
    pub momentum: [f64; 3],
    pub energy: f64,
    /// Energy that leaves through open boundaries in unit time.
    pub energy_flux: f64,
    /// These two are zero for the barotropic system.
    pub entropy: f64,
    pub entropy_flux: f64,
    pub viscous: ViscousBalance,
    pub rho_min: f64,
    /// Maxima whose meaning the scheme chooses, such as wave speeds over cell widths.
    pub peaks: [Largest; PEAKS],
}

/// What the viscous terms do in unit time.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct ViscousBalance {
    /// The entropy that they produce, or the energy that they take from a barotropic flow.
    pub dissipation: f64,
    /// What they carry out through the boundary.
    pub energy_flux: f64,
    pub entropy_flux: f64,
}

impl Add for ViscousBalance {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            dissipation: self.dissipation + other.dissipation,
            energy_flux: self.energy_flux + other.energy_flux,
            entropy_flux: self.entropy_flux + other.entropy_flux,
        }
    }
}

impl Mul<f64> for ViscousBalance {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            dissipation: self.dissipation * factor,
            energy_flux: self.energy_flux * factor,
            entropy_flux: self.entropy_flux * factor,
        }
    }
}

impl Reduction for ViscousBalance {
    const ORDERED: bool = true;

    fn merge(self, next: Self) -> Self {
        self + next
    }
}

impl Totals {
    /// All zero, for a scheme whose state is not set yet.
    pub fn none() -> Self {
        Self::zeroed()
    }

    /// What merging starts from.
    pub fn of_no_cell() -> Self {
        Self { rho_min: f64::INFINITY, ..Self::zeroed() }
    }

    pub fn is_physical(&self) -> bool {
        self.rho_min >= f64::MIN_POSITIVE
            && (self.mass + self.energy).is_finite()
            && self.peaks.iter().all(|peak| peak.0.is_finite())
    }
}

impl Reduction for Totals {
    const ORDERED: bool = true;

    #[inline(always)]
    fn merge(self, next: Self) -> Self {
        Self {
            mass: self.mass + next.mass,
            momentum: std::array::from_fn(|axis| self.momentum[axis] + next.momentum[axis]),
            energy: self.energy + next.energy,
            energy_flux: self.energy_flux + next.energy_flux,
            entropy: self.entropy + next.entropy,
            entropy_flux: self.entropy_flux + next.entropy_flux,
            viscous: self.viscous + next.viscous,
            rho_min: self.rho_min.min(next.rho_min),
            peaks: std::array::from_fn(|slot| self.peaks[slot].merge(next.peaks[slot])),
        }
    }
}

/// The running maximum of values that are not negative, a vector at a time.
#[derive(Clone, Copy)]
pub struct Peak<S: Simd>(S::f64s);

impl<S: Simd> Peak<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(splat(simd, 0.0))
    }

    #[inline(always)]
    pub fn note(&mut self, value: S::f64s) {
        self.0 = self.0.max(value);
    }

    #[inline(always)]
    pub fn largest(self) -> Largest {
        Largest(self.0.reduce_max())
    }
}

/// Running totals of one row, a vector at a time.
pub struct Tally<S: Simd, const D: usize> {
    simd: S,
    /// 1/(γ−1), unless γ = 1.
    potential_per_pressure: Option<f64>,
    mass: S::f64s,
    momentum: [S::f64s; D],
    energy: S::f64s,
    rho_min: S::f64s,
    pub peaks: [Peak<S>; PEAKS],
}

impl<S: Simd, const D: usize> Tally<S, D> {
    #[inline(always)]
    pub fn new(simd: S, law: &PressureLaw) -> Self {
        let zero = splat(simd, 0.0);
        Self {
            simd,
            potential_per_pressure: (!law.is_isothermal()).then_some(1.0 / (law.gamma - 1.0)),
            mass: zero,
            momentum: [zero; D],
            energy: zero,
            rho_min: splat(simd, f64::INFINITY),
            peaks: [Peak::new(simd); PEAKS],
        }
    }

    #[inline(always)]
    pub fn add(&mut self, width: S::f64s, rho: S::f64s, u: [S::f64s; D], p_over_rho: S::f64s) {
        let mass = rho * width;
        let mut specific_energy = match self.potential_per_pressure {
            Some(factor) => p_over_rho * factor,
            None => p_over_rho * crate::math::ln(self.simd, rho),
        };
        specific_energy = squared_norm::<S, D>(u).mul_add(0.5, specific_energy);
        for axis in 0..D {
            self.momentum[axis] = mass.mul_add(u[axis], self.momentum[axis]);
        }
        self.mass += mass;
        self.energy = mass.mul_add(specific_energy, self.energy);
        self.rho_min = self.rho_min.min(rho);
    }

    /// The totals of a row with this cross-section.
    #[inline(always)]
    pub fn finish(&self, area: f64) -> Totals {
        let mut totals = Totals::zeroed();
        totals.mass = area * self.mass.reduce_sum();
        totals.energy = area * self.energy.reduce_sum();
        totals.rho_min = self.rho_min.reduce_min();
        for axis in 0..D {
            totals.momentum[axis] = area * self.momentum[axis].reduce_sum();
        }
        for slot in 0..PEAKS {
            totals.peaks[slot] = self.peaks[slot].largest();
        }
        totals
    }
}

#[inline(always)]
pub fn squared_norm<S: Simd, const D: usize>(vector: [S::f64s; D]) -> S::f64s {
    let mut sum = vector[0] * vector[0];
    for axis in 1..D {
        sum = vector[axis].mul_add(vector[axis], sum);
    }
    sum
}
