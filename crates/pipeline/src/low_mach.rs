//! The `cfl` at which a slow flow, and not its sound, sets the semi-implicit step.

use kconv_core::text::significant;
use kconv_settings::method::{Method, TimeStep};
use kconv_solver::has_explicit_faces;
use kconv_study::{Case, Level, Problem};

/// Steps count as needlessly short if they could be this many times longer.
const WORTHWHILE_GAIN: f64 = 8.0;
/// Sound varies the density by about the Mach number, and a slow flow by its square. Up to this
/// share of the former, there is little sound to resolve.
const QUIET: f64 = 0.25;

/// Of the initial data, on a coarse mesh.
struct Speeds {
    /// The largest along each axis, and the smallest width of the level's own cells.
    flow: Vec<(f64, f64)>,
    sound: f64,
    /// 1 − min ρ / max ρ.
    density_spread: f64,
}

impl Speeds {
    fn of(case: &Case, level: &Level) -> Result<Self, Problem> {
        let dims = case.dims();
        let fine = case.mesh(level)?;
        let cells = level.cells.iter().map(|&cells| cells.min([1024, 48, 12][dims - 1])).collect();
        let coarse = case.mesh(&Level { cells, ..level.clone() })?;
        let narrowest = |axis| fine.widths(axis).into_iter().fold(f64::INFINITY, f64::min);
        let mut flow: Vec<_> = (0..dims).map(|axis| (0.0_f64, narrowest(axis))).collect();
        let mut sound = 0.0_f64;
        let mut thinnest = f64::INFINITY;
        let mut densest = 0.0_f64;
        case.initial.sample(&coarse, 0..coarse.row_count(), 0.0, |row| {
            let lines: Vec<&[f64]> = row.chunks_exact(coarse.cells(0)).collect();
            for (x, &rho) in lines[0].iter().enumerate() {
                sound = sound.max(level.equations.law().sound_speed(rho));
                (thinnest, densest) = (thinnest.min(rho), densest.max(rho));
                (0..dims)
                    .for_each(|axis| flow[axis].0 = flow[axis].0.max(lines[1 + axis][x].abs()));
            }
        })?;
        Ok(Self { flow, sound, density_spread: 1.0 - thinnest / densest })
    }

    fn smallest_width(&self) -> f64 {
        self.flow.iter().fold(f64::INFINITY, |least, &(_, h)| least.min(h))
    }

    /// What `adaptive` keeps below `cfl`/δt.
    fn acoustic_rate(&self) -> f64 {
        let speed = self.flow.iter().fold(0.0, |speed: f64, &(u, _)| speed.hypot(u));
        (speed + self.sound) / self.smallest_width()
    }

    /// 1/δt at which the inflow condition limits a semi-implicit step.
    fn advective_rate(&self) -> f64 {
        2.0 * self.flow.iter().map(|(u, h)| u / h).sum::<f64>()
    }
}

/// The `cfl` that fits a slow and quiet flow, if the level's is far smaller. In 1D all that moves
/// is sound, and an explicit face at an open end would not allow the longer steps.
pub fn advice(case: &Case, level: &Level) -> Option<String> {
    let Method::SemiImplicit(settings) = level.method else { return None };
    let TimeStep::Adaptive { cfl } = settings.time_step else { return None };
    if case.dims() == 1 || case.sides.iter().flatten().copied().any(has_explicit_faces) {
        return None;
    }
    let speeds = Speeds::of(case, level).ok()?;
    let mach = speeds.flow.iter().fold(0.0, |most: f64, &(u, _)| most.max(u)) / speeds.sound;
    let fitting = speeds.acoustic_rate() / speeds.advective_rate();
    let is_quiet = speeds.density_spread < QUIET * mach;
    (is_quiet && fitting > WORTHWHILE_GAIN * cfl).then(|| {
        let key = if level.name == "reference" { "reference" } else { "scheme" };
        let [mach, fitting] = [mach, fitting].map(|value| significant(value, 2));
        format!("At Mach {mach}, `{key}.cfl: {fitting}` fits the flow, unless you study its sound.")
    })
}
