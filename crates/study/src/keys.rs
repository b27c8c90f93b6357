//! Every key of a study file, as typed and before validation.

use kconv_core::boundary::Boundary;
use kconv_core::named::Named;
use kconv_core::named_values;
use kconv_settings::level::Quadrature;
use kconv_settings::method::{EtaRule, Flux, Integrator, Reconstruction};
use kconv_settings::outputs::{AnalysisSettings, PlotSettings};
use kconv_settings::quantity::Side;

use crate::option_block::OptionBlock;
use crate::paper::keys::{Figure, Table};
use crate::setting::{AllOrEach, At, Counts, Entries, Formula, Interval, List, Setting, block};
use crate::solver_keys::{Solver, StateOrFields};
use crate::yaml::Key;
use kconv_sampling::problem::{Place, Problem};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SchemeName {
    SemiImplicit,
    /// An explicit scheme is named after its flux.
    Explicit(Flux),
    ExactRiemann,
    Formula,
    /// The user's own program.
    Solver,
}

impl Named for SchemeName {
    const ALL: &[(&str, Self)] = &{
        let mut all = [("semi-implicit", Self::SemiImplicit); Flux::ALL.len() + 4];
        let mut index = 0;
        while index < Flux::ALL.len() {
            all[1 + index] = (Flux::ALL[index].0, Self::Explicit(Flux::ALL[index].1));
            index += 1;
        }
        all[1 + index] = ("exact-riemann", Self::ExactRiemann);
        all[2 + index] = ("formula", Self::Formula);
        all[3 + index] = ("solver", Self::Solver);
        all
    };
}

named_values!(Rule { Adaptive = "adaptive", Fixed = "fixed", Sufficient = "sufficient" });
named_values!(System { Barotropic = "barotropic", Euler = "euler" });
named_values!(Axis { X = "x", Y = "y", Z = "z" });

block!(StudyFile {
    /// Heads the tables and the report. Default: the file's name.
    optional title: String,
    /// `euler` adds the total energy E, with p = (γ − 1)(E − ½ρ|u|²). Default `barotropic`.
    optional equations: At<System>,
    /// Random names, each with `uniform: [low, high]` or `normal: [mean, standard deviation]`.
    optional random: Entries<Distribution>,
    /// Solves many samples of `random`, and analyses their statistics.
    optional ensemble: Ensemble,
    /// Named formulas, in order. They may use x, y, z, t, earlier names, and as any formula may, the
    /// level's `k` and its smallest cell width `h`.
    optional define: Entries<Formula>,
    /// `[low, high]` for x; for x and y; or for x, y and z.
    required domain: PerAxis<Interval>,
    /// For all sides, or for each axis; `[low, high]` gives the two ends of an axis their own.
    /// Only a `solver` does without it.
    optional boundary: Boundaries,
    /// The state beyond the `given` sides, as formulas in x, y, z and t.
    optional exterior: Exterior,
    /// The velocity and the temperature of the `no-slip` sides, as formulas in x, y, z and t.
    optional walls: Walls,
    /// An axis gets ratio × k cells, rounded. Default 1.
    optional cell_ratio: PerAxis<Formula>,
    /// A formula f in s that rises from 0 to 1. Edge i of n lies at low + (high − low) f(i/n).
    optional grading: PerAxis<Formula>,
    /// The law p = a ρ^γ; for `euler`, γ alone. Only a `solver` does without it.
    optional pressure: Pressure,
    /// The Navier–Stokes terms.
    optional viscosity: Viscosity,
    /// The state at t = 0, as formulas in x, y and z. Only a `solver` does without it.
    optional initial: StateOrFields<Initial>,
    /// A steady state, as formulas in x, y and z. The explicit schemes then keep it to rounding.
    optional equilibrium: Solution,
    /// An acceleration g, which adds ρg to the momentum and m·g to E. Default 0.
    optional gravity: PerAxis<Formula>,
    /// Formulas in x, y, z, t and the state `rho`, `u`, `v`, `w`, `p`. They are added to the rates of
    /// the conserved variables.
    optional source: Source,
    /// The time at which the levels are compared. Only a steady `solver` needs none.
    optional final_time: Formula,
    /// The cell counts k of the levels, in any order. With a `sequence`: one, or one for each value.
    required meshes: Counts,
    /// Refines a parameter, in place of the mesh or along with it.
    optional sequence: Sequence,
    /// The scheme under study. Default: semi-implicit with the adaptive step; for `euler`, `robust-hllc`
    /// with `van-leer` and `symmetric-hancock`, or `low-mach-hllc` with `van-leer` if the initial data are slow.
    optional scheme: Scheme,
    /// Your own program, in place of a scheme.
    optional solver: Solver,
    /// What the levels are compared with. It takes every key of `scheme` too. Default: `exact-riemann`
    /// where it holds; else `robust-hllc` with `van-leer` and `hancock`, or for `euler` and for WENO the levels' own
    /// scheme; with a `solver` or a `sequence`, the finest level.
    optional reference: Reference,
    /// What is computed beyond E1–E6 and the relative entropy.
    optional analysis: OptionBlock<AnalysisSettings>,
    /// What the results must show. A miss gives the exit status 3.
    optional expect: Expect,
    /// How the figures look.
    optional plots: OptionBlock<PlotSettings>,
    /// Your own tables, each under a name. They are written to `paper/`.
    optional tables: Entries<Table>,
    /// Your own figures, in the same way.
    optional figures: Entries<Figure>,
    /// One case for each listed value of a defined name or a dotted key. Several entries form a
    /// product. The entry `scheme` takes named schemes, each with its own dotted keys.
    optional sweep: Entries<AllOrEach<List<Formula>, Entries<Entries<Formula>>>>,
    /// Figures from the literature, shown beside the computed ones.
    optional published: Published,
});

pub type Boundaries = AllOrEach<At<Boundary>, PerAxis<List<At<Boundary>>>>;

impl StudyFile {
    pub fn needed<'a, T>(&self, key: &str, value: &'a Option<T>) -> Result<&'a T, Problem> {
        let why =
            if self.solver.is_some() { "; kconv's own schemes and solutions need it" } else { "" };
        value.as_ref().ok_or_else(|| self.place.problem(format!("the key `{key}` is missing{why}")))
    }

    pub fn definitions(&self) -> impl Iterator<Item = &(Key, Formula)> {
        self.define.iter().flat_map(|entries| &entries.0)
    }

    pub fn initial_gas(&self) -> Result<&Initial, Problem> {
        self.needed("initial", &self.initial)?.state()
    }
}

block!(Sequence {
    /// A defined name, or a dotted key such as `scheme.cfl`.
    required over: Formula,
    /// From coarse to fine: falling toward 0, or rising from 1 or more. A last value of 0 is the reference's.
    required values: List<Formula>,
});

block!(Distribution {
    /// `[low, high]`.
    optional uniform: Interval,
    /// `[mean, standard deviation]`.
    optional normal: List<Formula>,
});

block!(Ensemble {
    /// How many, up to 100,000.
    optional samples: Formula,
    /// A whole number. Default 0.
    optional seed: Formula,
    /// Makes the study an ordinary one of this sample alone, as `--sample` does.
    optional sample: Formula,
});

block!(PerAxis<T> {
    /// Along x.
    optional x: T,
    /// Along y.
    optional y: T,
    /// Along z.
    optional z: T,
});

impl<T> PerAxis<T> {
    pub fn axes(&self) -> [Option<&T>; 3] {
        [self.x.as_ref(), self.y.as_ref(), self.z.as_ref()]
    }
}

block!(Pressure {
    /// Positive, and barotropic only. Default 1; under `reference`, the study's.
    optional a: Formula,
    /// At least 1, and more for `euler`. Required; under `reference`, the study's by default.
    optional gamma: Formula,
});

block!(Viscosity {
    /// The μ of the stress μ(∇u + ∇uᵀ − ⅔ div u I) + ζ div u I. Default 0.
    optional shear: Formula,
    /// Its ζ. Default 0.
    optional bulk: Formula,
    /// For `euler`: the κ of the heat flux −κ∇(p/ρ). Default 0.
    optional conductivity: Formula,
    /// In place of `conductivity`: the Prandtl number, for κ = γμ/((γ − 1) Pr).
    optional prandtl: Formula,
});

block!(Walls {
    /// The velocity along x. Default 0.
    optional u: Formula,
    /// The velocity along y. Default 0.
    optional v: Formula,
    /// The velocity along z. Default 0.
    optional w: Formula,
    /// For `euler`: p/ρ at the wall. Without it no heat crosses the wall.
    optional temperature: Formula,
    /// A condition. Where it holds, no heat crosses the wall, whatever `temperature` is.
    optional insulated: Formula,
});

impl Viscosity {
    pub fn formulas(&self) -> [(&'static str, Option<&Formula>); 4] {
        let Self { shear, bulk, conductivity, prandtl, place: _ } = self;
        [("shear", shear), ("bulk", bulk), ("conductivity", conductivity), ("prandtl", prandtl)]
            .map(|(key, formula)| (key, formula.as_ref()))
    }
}

impl Walls {
    pub fn formulas(&self) -> [(&'static str, Option<&Formula>); 5] {
        let Self { u, v, w, temperature, insulated, place: _ } = self;
        [("u", u), ("v", v), ("w", w), ("temperature", temperature), ("insulated", insulated)]
            .map(|(key, formula)| (key, formula.as_ref()))
    }
}

/// A block that gives a state, and may have more keys.
macro_rules! state_block {
    ($name:ident { $($more:tt)* }) => {
        block!($name {
            /// The density. It must be positive everywhere.
            required rho: Formula,
            /// The velocity along x. Default 0.
            optional u: Formula,
            /// The velocity along y. Default 0.
            optional v: Formula,
            /// The velocity along z. Default 0.
            optional w: Formula,
            /// The pressure, for `euler` and required there. It must be positive everywhere.
            optional p: Formula,
            $($more)*
        });

        impl $name {
            pub fn state_keys(&self) -> StateKeys<'_> {
                let [u, v, w, p] = [&self.u, &self.v, &self.w, &self.p].map(Option::as_ref);
                let formulas = [("rho", Some(&self.rho)), ("u", u), ("v", v), ("w", w), ("p", p)];
                StateKeys { place: &self.place, formulas }
            }
        }
    };
}

pub struct StateKeys<'a> {
    pub place: &'a Place,
    pub formulas: [(&'static str, Option<&'a Formula>); 5],
}

impl<'a> StateKeys<'a> {
    /// By its key.
    pub fn formula(&self, name: &str) -> Option<&'a Formula> {
        self.formulas.into_iter().find(|&(key, _)| key == name)?.1
    }
}

block!(Source {
    /// For the density. Default 0.
    optional rho: Formula,
    /// For the momentum along x. Default 0.
    optional mx: Formula,
    /// For the momentum along y. Default 0.
    optional my: Formula,
    /// For the momentum along z. Default 0.
    optional mz: Formula,
    /// For the total energy. Default 0.
    optional E: Formula,
});

impl Source {
    pub fn state_keys(&self) -> StateKeys<'_> {
        let [rho, mx, my, mz, energy] =
            [&self.rho, &self.mx, &self.my, &self.mz, &self.E].map(Option::as_ref);
        let formulas = [("rho", rho), ("mx", mx), ("my", my), ("mz", mz), ("E", energy)];
        StateKeys { place: &self.place, formulas }
    }
}

state_block!(Solution {});
state_block!(Exterior {
    /// A condition. Where it holds, the side is a slip wall instead.
    optional wall: Formula,
});
state_block!(Initial {
    /// Samples along each axis of a cell, from 1 to 64. Default 4.
    optional samples: Formula,
    /// `midpoint` is of second order, and `gauss` of the order 2 × `samples`. `adaptive` is `gauss`, but
    /// resolves jumps and narrow peaks. It is the default, unless `samples` is given: then `midpoint` is. The
    /// conserved variables are averaged, except that barotropic `midpoint` averages ρ and u.
    optional quadrature: At<Quadrature>,
});

/// `scheme` and `reference` share their keys, and the reference has more.
macro_rules! scheme_block {
    ($name:ident { $($more:tt)* }) => {
        block!($name {
            /// The method. `exact-riemann` and `formula` serve as a reference only.
            optional name: At<SchemeName>,
            /// An explicit scheme's states at the faces. If `name` is given, the default is
            /// `constant`, and `mc` for a split integrator.
            optional reconstruction: At<Reconstruction>,
            /// An explicit scheme's step in time. Default `forward-euler` for `constant`, `ssp-rk3` for
            /// `weno5` and `vfv`, `ssp-rk4` for `characteristic-weno5`, and else `ssp-rk2`, which `low-mach-hllc` needs at least.
            optional integrator: At<Integrator>,
            /// The semi-implicit scheme's rule. Default `adaptive`.
            optional time_step: At<Rule>,
            /// For `adaptive`, the largest acoustic Courant number, default 0.5. For an explicit
            /// scheme, its CFL number: default 0.9, and 1.35 for `ssp-rk4`; but 0.7 for a Runge–Kutta method with a
            /// reconstruction in 2D and 3D.
            optional cfl: Formula,
            /// For `fixed`, and required there: δt over the smallest cell width.
            optional dt_over_h: Formula,
            /// η is `eta_factor` over min ρ (`global`), over a cell's own ρ (`local`), or over the
            /// larger of min ρ and a tenth of that (`bounded`). Default `bounded` under `adaptive`,
            /// and else `global`.
            optional eta: At<EtaRule>,
            /// The numerator of η. Default 1.5; `adaptive` needs more than 1.
            optional eta_factor: Formula,
            /// The largest residual over ρ that Newton's method leaves, unless rounding leaves more.
            /// Default 1e-8.
            optional tolerance: Formula,
            /// For `vfv`: the ε of the diffusion h^ε of all variables, above −1. Default 0.8.
            optional epsilon: Formula,
            /// For `vfv`: the α of the diffusion h^(α−1) of the velocity, above 0. Default 1.8.
            optional alpha: Formula,
            $($more)*
        });

        impl $name {
            pub fn method_keys(&self) -> MethodKeys<'_> {
                MethodKeys {
                    name: self.name.as_ref(),
                    reconstruction: self.reconstruction.as_ref(),
                    integrator: self.integrator.as_ref(),
                    time_step: self.time_step.as_ref(),
                    cfl: self.cfl.as_ref(),
                    dt_over_h: self.dt_over_h.as_ref(),
                    eta: self.eta.as_ref(),
                    eta_factor: self.eta_factor.as_ref(),
                    tolerance: self.tolerance.as_ref(),
                    epsilon: self.epsilon.as_ref(),
                    alpha: self.alpha.as_ref(),
                }
            }
        }
    };
}

#[derive(Clone, Copy, Default)]
pub struct MethodKeys<'a> {
    pub name: Option<&'a At<SchemeName>>,
    pub reconstruction: Option<&'a At<Reconstruction>>,
    pub integrator: Option<&'a At<Integrator>>,
    pub time_step: Option<&'a At<Rule>>,
    pub cfl: Option<&'a Formula>,
    pub dt_over_h: Option<&'a Formula>,
    pub eta: Option<&'a At<EtaRule>>,
    pub eta_factor: Option<&'a Formula>,
    pub tolerance: Option<&'a Formula>,
    pub epsilon: Option<&'a Formula>,
    pub alpha: Option<&'a Formula>,
}

impl MethodKeys<'_> {
    /// Each key but `name`, with its place if it is given, and the choice that it belongs to.
    pub fn settings(&self) -> [(&'static str, Option<Place>, &'static str); 10] {
        let place = |formula: Option<&Formula>| formula.map(|formula| formula.place.clone());
        [
            ("reconstruction", self.reconstruction.map(|key| key.place.clone()), "name: hllc"),
            ("integrator", self.integrator.map(|key| key.place.clone()), "name: hllc"),
            ("time_step", self.time_step.map(|rule| rule.place.clone()), "name: semi-implicit"),
            ("cfl", place(self.cfl), "time_step: adaptive"),
            ("dt_over_h", place(self.dt_over_h), "time_step: fixed"),
            ("eta", self.eta.map(|rule| rule.place.clone()), "name: semi-implicit"),
            ("eta_factor", place(self.eta_factor), "name: semi-implicit"),
            ("tolerance", place(self.tolerance), "name: semi-implicit"),
            ("epsilon", place(self.epsilon), "name: vfv"),
            ("alpha", place(self.alpha), "name: vfv"),
        ]
    }
}

scheme_block!(Scheme {});
scheme_block!(Reference {
    /// The reference's k, no less than any level's. Default: twice the finest level's.
    optional cells: Formula,
    /// Another pressure law, for the reference run alone.
    optional pressure: Pressure,
    /// For `formula`, and required there: the exact solution in x, y, z and t. It is averaged as
    /// `initial` is.
    optional solution: StateOrFields<Solution>,
});

block!(Quantity {
    /// A formula in the coordinates, the defined names, the variables and their derivatives.
    optional integral: Formula,
    /// The integral over the volume.
    optional mean: Formula,
    /// The largest value in a cell.
    optional max: Formula,
    /// The smallest value in a cell.
    optional min: Formula,
    /// The sum over the faces of a formula's jump, times the face's area.
    optional total_variation: Formula,
    /// A formula that is interpolated to the point `at`.
    optional value: Formula,
    /// A formula in the quantities that stand before this one.
    optional formula: Formula,
    /// The name of a number in `solver.table`.
    optional read: Formula,
    /// A condition. Only the part of the domain in which it holds counts.
    optional r#where: Formula,
    /// Takes the quantity on this side of the domain: the low or the high end of x, of y or of z.
    optional side: At<Side>,
    /// The point, as `[x, y, z]`.
    optional at: List<Formula>,
    /// Its known limit: 0 for an error. Its order is then the rate at which it gets there.
    optional limit: Formula,
});

block!(Expect {
    /// For each variable or quantity, `[low, high]` for its last observed order. An end may be `inf`. The norm is L¹, or
    /// else named as in `u.Linf`.
    optional order: Entries<AllOrEach<Interval, Entries<Interval>>>,
    /// For each variable, a bound on the last level's error, in such a norm.
    optional error: Entries<AllOrEach<Formula, Entries<Formula>>>,
    /// The verdicts that are allowed: on all variables together, or for each variable.
    optional verdict: AllOrEach<List<String>, Entries<List<String>>>,
    /// For each quantity, `[low, high]` for its value on the finest level.
    optional quantities: Entries<Interval>,
    /// With `analysis.consistency`, the outcomes that are allowed, such as `holds`: for all three together, or for each of
    /// `bounds`, `stability` and `consistency`.
    optional hypotheses: AllOrEach<List<String>, Entries<List<String>>>,
});

block!(Averages {
    /// A formula w in s. Level j of n gets w(j/(n + 1)), divided by the sum. Several with names are set side by
    /// side, and the first is the study's own. Default 1.
    optional weight: AllOrEach<Formula, Entries<Formula>>,
    /// The coarsest level that counts, by its k or its value in a `sequence`.
    optional from: Formula,
});

block!(Histogram {
    /// The point, as `[x, y, z]`.
    required at: List<Formula>,
    /// The side of a box around the point, over which values are pooled. Default 0.
    optional window: Formula,
});

block!(PerVariable<T> {
    /// For the density.
    optional rho: T,
    /// For the momentum along x.
    optional mx: T,
    /// For the momentum along y.
    optional my: T,
    /// For the momentum along z.
    optional mz: T,
    /// For the total energy.
    optional E: T,
    /// For the entropy.
    optional S: T,
});

impl<T> PerVariable<T> {
    /// Those that are given, with their names.
    pub fn variables(&self) -> impl Iterator<Item = (&'static str, &T)> {
        let Self { rho, mx, my, mz, E: energy, S: entropy, .. } = self;
        let all = [("rho", rho), ("mx", mx), ("my", my), ("mz", mz), ("E", energy), ("S", entropy)];
        all.into_iter().filter_map(|(name, value)| Some((name, value.as_ref()?)))
    }
}

block!(Published {
    /// Where the figures are printed.
    required source: String,
    /// What a reader must know about the comparison, such as a fitted setting.
    optional note: String,
    /// The meshes that the figures belong to. Default: `meshes`.
    optional k: Counts,
    /// One value for each k.
    optional relative_entropy: List<Formula>,
    /// For each variable, the lists `E1` to `E6` with one value for each k.
    optional errors: PerVariable<PublishedErrors>,
});

block!(PublishedErrors {
    /// One value for each k.
    optional E1: List<Formula>,
    /// One value for each k.
    optional E2: List<Formula>,
    /// One value for each k.
    optional E3: List<Formula>,
    /// One value for each k.
    optional E4: List<Formula>,
    /// One value for each k.
    optional E5: List<Formula>,
    /// One value for each k.
    optional E6: List<Formula>,
});

impl StudyFile {
    /// One key of `analysis`, as it was typed.
    pub fn analysis_key<T: Setting>(&self, name: &str) -> Result<Option<T>, Problem> {
        self.analysis.as_ref().map_or(Ok(None), |block| block.get(name))
    }
}
