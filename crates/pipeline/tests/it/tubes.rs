//! A shock tube as another program solves it: rightly, or with a fault that makes it solve other equations.

use kconv_pipeline::{AnalyseOptions, Results, SolveOptions, Study, Writes, analyse, solve};
use tempfile::TempDir;

pub const END: f64 = 0.16;
const GAMMA: f64 = 1.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    None,
    /// It works in ρ, u and p, and so puts the shock in the wrong place.
    NotConservative,
    Gamma(f64),
    Diffusion(f64),
}

type Cell = [f64; 3];

#[derive(Clone, Copy, Debug)]
pub struct Tube {
    /// ρ, u and p.
    pub sides: [Cell; 2],
    pub jump: f64,
    pub fault: Fault,
}

pub fn conserved([rho, u, p]: Cell) -> Cell {
    [rho, rho * u, p / (GAMMA - 1.0) + 0.5 * rho * u * u]
}

fn flux([rho, m, energy]: Cell, gamma: f64) -> Cell {
    let p = (gamma - 1.0) * (energy - 0.5 * m * m / rho);
    [m, m * m / rho + p, (energy + p) * m / rho]
}

impl Tube {
    pub fn sod(fault: Fault) -> Self {
        Self { sides: [[1.0, 0.0, 1.0], [0.125, 0.0, 0.1]], jump: 0.5, fault }
    }

    /// By Rusanov's scheme with one speed for all faces. The first frame is at t = 0.
    pub fn frames(self, k: usize, intervals: usize) -> Vec<Vec<Cell>> {
        let h = 1.0 / k as f64;
        let gamma = if let Fault::Gamma(own) = self.fault { own } else { GAMMA };
        let fixed = if let Fault::Diffusion(own) = self.fault { own } else { 0.0 };
        let speeds = self.sides.map(|[rho, u, p]| u.abs() + (gamma * p / rho).sqrt());
        let diffusion = 0.9 * speeds[0].max(speeds[1]) * h + fixed;
        let steps = (END / intervals as f64 / (0.4 * h * h / diffusion)).ceil();
        let dt = END / intervals as f64 / steps;
        let is_primitive = self.fault == Fault::NotConservative;
        let update = |&[left, own, right]: &[Cell; 3]| -> Cell {
            let difference =
                |low: Cell, high: Cell| [0, 1, 2].map(|v| (high[v] - low[v]) / (2.0 * h));
            let [rho, u, p] = own;
            let [d_rho, du, dp] = difference(left, right);
            let transport = if is_primitive {
                [u * d_rho + rho * du, u * du + dp / rho, u * dp + gamma * p * du]
            } else {
                difference(flux(left, gamma), flux(right, gamma))
            };
            let curvature = |v: usize| (left[v] - 2.0 * own[v] + right[v]) / (h * h);
            [0, 1, 2].map(|v| own[v] + dt * (diffusion * curvature(v) - transport[v]))
        };
        let side = |cell: usize| self.sides[usize::from((cell as f64 + 0.5) * h > self.jump)];
        let stored = |cell: Cell| if is_primitive { cell } else { conserved(cell) };
        let mut state: Vec<Cell> = (0..k).map(side).map(stored).collect();
        let mut frames = vec![(0..k).map(side).map(conserved).collect()];
        for _ in 0..intervals {
            for _ in 0..steps as usize {
                let padded = [&state[..1], &state, &state[k - 1..]].concat();
                state = padded.array_windows().map(update).collect();
            }
            frames.push(
                state.iter().map(|&own| if is_primitive { conserved(own) } else { own }).collect(),
            );
        }
        frames
    }
}

/// The frames of each mesh, as files that a study's `solver` copies.
pub struct Output {
    folder: TempDir,
    intervals: usize,
}

impl Output {
    pub fn of(ks: &[usize], frames: impl Fn(usize) -> Vec<Vec<Cell>>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut intervals = 0;
        for &k in ks {
            let own = folder.path().join(k.to_string());
            std::fs::create_dir(&own).unwrap();
            let frames = frames(k);
            intervals = frames.len() - 1;
            for (number, frame) in frames.iter().enumerate() {
                let rows = frame
                    .iter()
                    .map(|[rho, m, energy]| format!("{rho:.16e},{m:.16e},{energy:.16e}\n"));
                let name = format!("u_t{:.8}.csv", END * number as f64 / intervals as f64);
                std::fs::write(own.join(name), format!("rho,mx,E\n{}", String::from_iter(rows)))
                    .unwrap();
            }
        }
        Self { folder, intervals }
    }

    pub fn analysed(&self, ks: &[usize], sets: &[&str]) -> Results {
        let text = format!(
            "equations: euler\npressure: {{gamma: {GAMMA}}}\ndomain: {{x: [0, 1]}}\nfinal_time: {END}\nmeshes: {ks:?}\n\
             solver: {{command: [sh, -c, 'cp \"{}\"/{{k}}/* .'], output: 'u_t*.csv', recheck: false}}\n\
             analysis: {{consistency: true, snapshots: {}, self_referenced: true}}",
            self.folder.path().display(),
            self.intervals
        );
        measured(&text, sets, &self.folder.path().join("results"))
    }
}

pub fn measured(text: &str, sets: &[&str], folder: &std::path::Path) -> Results {
    let mut options = SolveOptions::default();
    options.allow_commands = true;
    solve(&Study::parse("study.yaml", text, sets).unwrap(), folder, &options, &()).unwrap();
    let mut options = AnalyseOptions::default();
    options.writes = Writes::Nothing;
    analyse(folder, &options, &()).unwrap()
}

/// Of bounds, stability and consistency.
pub fn outcomes(results: &Results) -> Vec<String> {
    results.table("hypotheses").unwrap().texts("outcome").unwrap().to_vec()
}

pub fn reasons(results: &Results) -> String {
    results.table("hypotheses").unwrap().texts("reason").unwrap().join(" ")
}
