//! The bounds of a state, or of a whole run.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::storable;
use super::strip::Strip;
use crate::equations::Equations;
use crate::simd::*;

#[derive(Clone, Copy, Debug, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Extremes {
    pub rho_min: f64,
    pub rho_max: f64,
    pub speed_max: f64,
    pub sound_speed_max: f64,
}

impl Default for Extremes {
    fn default() -> Self {
        Self { rho_min: f64::MAX, ..Self::zeroed() }
    }
}

impl Extremes {
    pub fn merge(self, other: Self) -> Self {
        Self {
            rho_min: self.rho_min.min(other.rho_min),
            rho_max: storable(self.rho_max.max(other.rho_max)),
            speed_max: storable(self.speed_max.max(other.speed_max)),
            sound_speed_max: storable(self.sound_speed_max.max(other.sound_speed_max)),
        }
    }
}

/// The same, a vector at a time.
pub struct RunningExtremes<S: Simd> {
    rho_min: S::f64s,
    rho_max: S::f64s,
    speed_squared: S::f64s,
    temperature: S::f64s,
}

impl<S: Simd> RunningExtremes<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = splat(simd, 0.0);
        Self {
            rho_min: splat(simd, f64::MAX),
            rho_max: zero,
            speed_squared: zero,
            temperature: zero,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, simd: S, strip: &Strip) {
        for x in strip.vectors::<S>() {
            let rho = load(simd, &strip.densities[0], x);
            self.rho_min = self.rho_min.min(rho);
            self.rho_max = self.rho_max.max(rho);
            self.speed_squared = self.speed_squared.max(load(simd, &strip.speed_squared, x));
        }
        self.temperature = self.temperature.max(strip.largest_temperature(simd));
    }

    #[inline(always)]
    pub fn finish(&self, equations: Equations) -> Extremes {
        let rho_max = self.rho_max.reduce_max();
        Extremes {
            rho_min: self.rho_min.reduce_min(),
            rho_max,
            speed_max: self.speed_squared.reduce_max().sqrt(),
            sound_speed_max: match equations {
                Equations::Barotropic(law) => law.sound_speed(rho_max),
                Equations::Euler { gamma } => (gamma * self.temperature.reduce_max()).sqrt(),
            },
        }
    }
}
