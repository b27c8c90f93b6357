//! Random flows whose behaviour is known.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Truth {
    /// To its reference, which is exact.
    Exact,
    /// To the limit of its reference, which another scheme computes.
    Converges,
    WrongReference,
    Diverges,
}

pub struct Flow {
    pub truth: Truth,
    pub is_barotropic: bool,
    pub dims: usize,
    /// All keys but `equations` and `meshes`.
    pub keys: String,
    /// Each is a study of its own.
    pub mesh_lists: Vec<Vec<usize>>,
}

/// Makes the flow of this number.
pub type Family = fn(&mut Rng, usize) -> Flow;

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

fn windows(meshes: &[usize], length: usize) -> Vec<Vec<usize>> {
    meshes.windows(length).map(Vec::from).collect()
}

fn explicit(flux: &str, reconstruction: &str) -> String {
    format!("scheme: {{name: {flux}, reconstruction: {reconstruction}}}")
}

const SQUARE: &str = "domain: {x: [0, 1], y: [0, 1]}\nboundary: periodic";

fn tube(random: &mut Rng, is_barotropic: bool, scheme: &str) -> Flow {
    let [rho, p] = [0; 2].map(|_| [0; 2].map(|_| 10f64.powf(between(random, -1.0, 0.0))));
    let u = [0; 2].map(|_| between(random, -0.7, 0.7));
    let p_of = |side: usize| if is_barotropic { rho[side].powf(1.4) } else { p[side] };
    let speed = |side: usize| u[side].abs() + (1.4 * p_of(side) / rho[side]).sqrt();
    let place = between(random, 0.45, 0.55);
    let jump = |[left, right]: [f64; 2]| format!("'if(x < {place}, {left}, {right})'");
    let pressure = if is_barotropic { String::new() } else { format!("p: {},", jump(p)) };
    let keys = format!(
        "domain: {{x: [0, 1]}}\nboundary: outflow\nfinal_time: {}\n{scheme}\n\
         initial: {{rho: {}, u: {}, {pressure} samples: 64}}\n\
         reference: {{name: exact-riemann, cells: 9600}}",
        0.25 / speed(0).max(speed(1)),
        jump(rho),
        jump(u)
    );
    let mesh_lists = windows(&[50, 100, 200, 400, 800, 1600], 4);
    Flow { truth: Truth::Exact, is_barotropic, dims: 1, keys, mesh_lists }
}

pub fn euler_tube(random: &mut Rng, number: usize) -> Flow {
    let flux = ["hllc", "hll", "rusanov"][number % 3];
    let reconstruction = ["constant", "minmod", "van-leer", "mc", "weno5"][number % 5];
    tube(random, false, &explicit(flux, reconstruction))
}

pub fn barotropic_tube(random: &mut Rng, number: usize) -> Flow {
    let schemes = [
        "scheme: {name: semi-implicit}".into(),
        explicit("rusanov", "constant"),
        explicit("hll", "mc"),
    ];
    tube(random, true, &schemes[number % 3])
}

pub fn tube_not_nested(random: &mut Rng, number: usize) -> Flow {
    let family = [euler_tube, barotropic_tube][number % 2];
    let mesh_lists = vec![
        vec![60, 100, 160, 240, 400, 640],
        vec![100, 200, 300, 400, 600],
        vec![80, 150, 320, 600],
    ];
    Flow { mesh_lists, ..family(random, number / 2) }
}

/// Isentropic, and so a solution of both systems.
pub fn smooth_vortex(random: &mut Rng, number: usize) -> Flow {
    let is_barotropic = number % 2 == 1;
    let scheme = match number % 4 {
        0 => explicit("hllc", "weno5"),
        1 => "scheme: {name: semi-implicit}".into(),
        _ => explicit("hllc", "van-leer"),
    };
    let pressure = if is_barotropic { "" } else { ", p: T^3.5" };
    let state = format!("rho: T^2.5, u: 0.5 - Y*f, v: X*f{pressure}");
    let keys = format!(
        "{SQUARE}\nfinal_time: 0.05\n{scheme}\n\
         define: {{X: 14*(x - t/2) - 7, Y: 14*y - 7, f: {}*exp((1 - X^2 - Y^2)/2), T: 1 - f^2/7}}\n\
         initial: {{{state}, quadrature: gauss, samples: 3}}\n\
         reference: {{name: formula, cells: 512, solution: {{{state}}}}}",
        between(random, 0.4, 0.8)
    );
    let mesh_lists = windows(&[16, 32, 64, 128, 256], 4);
    Flow { truth: Truth::Exact, is_barotropic, dims: 2, keys, mesh_lists }
}

/// It ends before its contact can roll up.
pub fn explosion(random: &mut Rng, number: usize) -> Flow {
    let is_barotropic = number % 2 == 1;
    let scheme = match number % 4 {
        0 => explicit("hllc", "mc"),
        1 => "scheme: {name: semi-implicit}".into(),
        2 => explicit("hllc", "constant"),
        _ => explicit("hll", "minmod"),
    };
    let radius = between(random, 0.2, 0.3);
    let [rho, p] = [0; 2].map(|_| format!("'if(inside, 1, {})'", between(random, 0.1, 0.5)));
    let pressure = if is_barotropic { String::new() } else { format!("p: {p},") };
    let keys = format!(
        "{SQUARE}\nfinal_time: 0.1\n{scheme}\n\
         define: {{inside: 'hypot(x - 0.5, y - 0.5) < {radius}'}}\n\
         initial: {{rho: {rho}, {pressure} samples: 8}}\n\
         reference: {{name: hll, reconstruction: van-leer, cells: 768}}"
    );
    let mesh_lists =
        vec![vec![24, 48, 96, 192], vec![32, 64, 128, 256], vec![64, 96, 128, 192, 256]];
    Flow { truth: Truth::Converges, is_barotropic, dims: 2, keys, mesh_lists }
}

/// A dense slab or a wave drifts along, and its reference has the wrong speed.
pub fn wrong_speed(random: &mut Rng, number: usize) -> Flow {
    let profile = |speed: f64| match number % 2 {
        0 => format!("'if(abs(x - {speed}*t - 0.3) < 0.15, 2, 1)'"),
        _ => format!("'1 + 0.3*sin(2*pi*(x - {speed}*t))'"),
    };
    let keys = format!(
        "domain: {{x: [0, 1]}}\nboundary: periodic\nfinal_time: 0.25\n{}\n\
         initial: {{rho: {}, u: 1, p: 1, quadrature: gauss}}\n\
         reference: {{name: formula, cells: 6400, solution: {{rho: {}, u: 1, p: 1}}}}",
        explicit("hllc", ["constant", "mc", "weno5"][number % 3]),
        profile(1.0),
        profile(between(random, 1.1, 1.4))
    );
    let mesh_lists = windows(&[50, 100, 200, 400, 800, 1600], 4);
    Flow { truth: Truth::WrongReference, is_barotropic: false, dims: 1, keys, mesh_lists }
}

pub fn wrong_gamma(random: &mut Rng, number: usize) -> Flow {
    let mut flow = barotropic_tube(random, number);
    let gamma = between(random, 1.7, 2.2);
    flow.keys =
        flow.keys.replace("cells: 9600", &format!("cells: 9600, pressure: {{gamma: {gamma}}}"));
    Flow { truth: Truth::WrongReference, ..flow }
}

/// Its reference is the state that it starts from, which is steady but for the ripples.
pub fn vortex_sheets(random: &mut Rng, number: usize) -> Flow {
    let mut edge = |height: f64| {
        let mut mode = || {
            let waves = random.u32(1..=8);
            format!(" + 0.004*sin(2*pi*({waves}*x + {}))", random.f64())
        };
        format!("{height}{}{}{}", mode(), mode(), mode())
    };
    let band = format!("{} < y < {}", edge(0.25), edge(0.75));
    let is_barotropic = number % 4 == 3;
    let state = if is_barotropic {
        "rho: 1, u: 'if(band, -0.5, 0.5)'"
    } else {
        "rho: 'if(band, 2, 1)', u: 'if(band, -0.5, 0.5)', p: 2.5"
    };
    let keys = format!(
        "{SQUARE}\nfinal_time: {}\n{}\ndefine: {{band: '{band}'}}\n\
         initial: {{{state}, samples: 16}}\n\
         reference: {{name: formula, cells: 256, solution: {{{state}}}}}",
        between(random, 1.4, 2.0),
        explicit("hllc", ["mc", "minmod", "van-leer"][number % 3])
    );
    let meshes = [32, 48, 64, 96, 128, 192, 256];
    let mut mesh_lists = windows(&meshes, 5);
    mesh_lists.extend([meshes.to_vec(), vec![32, 64, 128, 256]]);
    Flow { truth: Truth::Diverges, is_barotropic, dims: 2, keys, mesh_lists }
}

pub fn coarse_vortex_sheets(random: &mut Rng, number: usize) -> Flow {
    Flow { mesh_lists: windows(&[16, 24, 32, 48, 64, 96, 128], 5), ..vortex_sheets(random, number) }
}

/// Without its scheme and its rule for the averages, and without its reference unless that is a formula.
fn by_default(flow: Flow) -> Flow {
    let is_choice = |line: &&str| {
        line.starts_with("scheme") || (line.starts_with("reference") && !line.contains("formula"))
    };
    let mut keys = flow.keys.lines().filter(|line| !is_choice(line)).collect::<Vec<_>>().join("\n");
    for rule in [" samples: 64", " samples: 8", ", samples: 16", ", quadrature: gauss, samples: 3"]
    {
        keys = keys.replace(rule, "");
    }
    Flow { keys, ..flow }
}

pub fn default_tube(random: &mut Rng, number: usize) -> Flow {
    by_default(tube(random, number % 3 == 2, ""))
}

pub fn default_vortex(random: &mut Rng, number: usize) -> Flow {
    by_default(smooth_vortex(random, 2 * number))
}

pub fn default_explosion(random: &mut Rng, number: usize) -> Flow {
    by_default(explosion(random, number))
}

pub fn default_sheets(random: &mut Rng, number: usize) -> Flow {
    by_default(vortex_sheets(random, 4 * number))
}
