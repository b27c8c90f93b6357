//! The `cfl` at which a slow flow, and not its sound, sets the semi-implicit step.

use kconv_settings::method::{Method, TimeStep};
use kconv_study::{Flow, Level, Problem};
use kconv_text::significant;

/// Steps count as needlessly short if they could be this many times longer.
const WORTHWHILE_GAIN: f64 = 8.0;
/// Sound varies the density by about the Mach number, and a slow flow by its square. Up to this
/// share of the former, there is little sound to resolve.
const QUIET: f64 = 0.25;

/// Of the initial data, on a coarse mesh.
struct Speeds {
    /// The largest |u| along each axis.
    of_gas: Vec<f64>,
    /// The smallest width of the level's own cells along each axis.
    widths: Vec<f64>,
    sound: f64,
    /// 1 − min ρ / max ρ.
    density_spread: f64,
}

impl Speeds {
    fn of(flow: &Flow, level: &Level) -> Result<Self, Problem> {
        let dims = flow.dims();
        let fine = flow.mesh(level)?;
        let cells = level.cells.iter().map(|&cells| cells.min([1024, 48, 12][dims - 1])).collect();
        let coarse = flow.mesh(&Level { cells, ..level.clone() })?;
        let mut of_gas = vec![0.0_f64; dims];
        let mut sound = 0.0_f64;
        let mut thinnest = f64::INFINITY;
        let mut densest = 0.0_f64;
        flow.initial.sample(&coarse, 0..coarse.row_count(), 0.0, |row| {
            let lines: Vec<&[f64]> = row.chunks_exact(coarse.cells(0)).collect();
            for (x, &rho) in lines[0].iter().enumerate() {
                sound = sound.max(level.equations.law().sound_speed(rho));
                thinnest = thinnest.min(rho);
                densest = densest.max(rho);
                for axis in 0..dims {
                    of_gas[axis] = of_gas[axis].max(lines[1 + axis][x].abs());
                }
            }
        })?;
        let widths = (0..dims).map(|axis| fine.smallest_width_along(axis)).collect();
        Ok(Self { of_gas, widths, sound, density_spread: 1.0 - thinnest / densest })
    }

    fn mach(&self) -> f64 {
        self.of_gas.iter().copied().fold(0.0, f64::max) / self.sound
    }

    /// What `adaptive` keeps below `cfl`/δt.
    fn acoustic_rate(&self) -> f64 {
        let speed = self.of_gas.iter().copied().fold(0.0, f64::hypot);
        let smallest_width = self.widths.iter().copied().fold(f64::INFINITY, f64::min);
        (speed + self.sound) / smallest_width
    }

    /// 1/δt at which the inflow condition limits a semi-implicit step.
    fn advective_rate(&self) -> f64 {
        2.0 * self.of_gas.iter().zip(&self.widths).map(|(u, h)| u / h).sum::<f64>()
    }
}

/// The `cfl` that fits a slow and quiet flow, if the level's is far smaller. In 1D all that moves
/// is sound, and an explicit face at an open end would not allow the longer steps.
pub fn advice(flow: &Flow, level: &Level) -> Option<String> {
    let settings = match level.method {
        Method::SemiImplicit(settings) => settings,
        Method::Explicit(_) | Method::ExactRiemann(_) | Method::Formula => return None,
    };
    let TimeStep::Adaptive { cfl } = settings.time_step else { return None };
    if flow.dims() == 1 || flow.sides.iter().flatten().any(|side| side.is_open()) {
        return None;
    }
    let speeds = Speeds::of(flow, level).ok()?;
    let mach = speeds.mach();
    let fitting = speeds.acoustic_rate() / speeds.advective_rate();
    let is_quiet = speeds.density_spread < QUIET * mach;
    (is_quiet && fitting > WORTHWHILE_GAIN * cfl).then(|| {
        let key = if level.name.is_reference() { "reference" } else { "scheme" };
        let [mach, fitting] = [mach, fitting].map(|value| significant(value, 2));
        format!("At Mach {mach}, `{key}.cfl: {fitting}` fits the flow, unless you study its sound.")
    })
}
