//! Strong-stability-preserving Runge–Kutta methods, in the form of Shu and Osher.

kconv_core::named_values!(Integrator {
    ForwardEuler = "forward-euler", SspRk2 = "ssp-rk2", SspRk3 = "ssp-rk3"
});

impl Integrator {
    /// Each stage is (1 − w)Uⁿ + w(U + δt L(U)), where U is the stage before it.
    pub(crate) fn weights(self) -> &'static [f64] {
        match self {
            Self::ForwardEuler => &[1.0],
            Self::SspRk2 => &[1.0, 1.0 / 2.0],
            Self::SspRk3 => &[1.0, 1.0 / 4.0, 2.0 / 3.0],
        }
    }

    pub fn stages(self) -> usize {
        self.weights().len()
    }

    /// The states that are kept beside Uⁿ.
    pub(crate) fn registers(self) -> usize {
        self.stages().min(2)
    }
}
