//! Runs a study's level in this process, for tests that look at every step.

use std::ops::Deref;

use kconv_core::grid::Row;
use kconv_core::mesh::Mesh;
use kconv_core::ranks::Alone;
use kconv_core::riemann::RiemannSolution;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::time_loop::Run;
use kconv_settings::method::Method;
use kconv_study::{GasCase, Study};

/// A case that kconv solves itself, with its text for messages.
pub struct Case {
    gas: GasCase,
    pub resolved: String,
}

impl Deref for Case {
    type Target = GasCase;

    fn deref(&self) -> &GasCase {
        &self.gas
    }
}

pub fn case(text: &str, sets: &[&str]) -> Case {
    let sets: Vec<String> = sets.iter().map(|set| set.to_string()).collect();
    let study = Study::parse("test.yaml", text.as_bytes(), &sets);
    let mut case = study.unwrap_or_else(|error| panic!("{error}")).cases.remove(0);
    Case { gas: case.gas.remove(0), resolved: case.resolved }
}

pub fn shipped(name: &str, sets: &[&str]) -> Case {
    let path = format!("{}/../../studies/{name}.yaml", env!("CARGO_MANIFEST_DIR"));
    case(&std::fs::read_to_string(path).unwrap(), sets)
}

/// The first level, cut into `chunks` pieces.
pub fn start_with(case: &Case, isa: Isa, chunks: usize) -> Run<'static> {
    let slab =
        Slab::new(case.flow.mesh(&case.levels[0]).unwrap(), case.flow.sides.clone(), isa, &Alone)
            .in_chunks(chunks);
    let mut scheme = kconv_schemes::on_slab(&case.flow, &case.levels[0], slab).unwrap();
    kconv_schemes::set_initial_state(&mut *scheme, &case.flow).unwrap();
    Run::start(scheme).unwrap()
}

/// `values` gives each row: one primitive variable after another.
pub fn start_from(case: &Case, mut values: impl FnMut(Row) -> Vec<f64>) -> Run<'static> {
    let slab = Slab::new(
        case.flow.mesh(&case.levels[0]).unwrap(),
        case.flow.sides.clone(),
        Isa::best(),
        &Alone,
    );
    let rows: Vec<Row> = slab.grid.rows().collect();
    let mut scheme = kconv_schemes::on_slab(&case.flow, &case.levels[0], slab).unwrap();
    for row in rows {
        scheme.state_mut().set_row(row, &values(row));
    }
    Run::start(scheme).unwrap()
}

pub fn start(case: &Case) -> Run<'static> {
    start_with(case, Isa::best(), 1)
}

#[track_caller]
pub fn solve(case: &Case) -> Run<'static> {
    let mut run = start(case);
    run.advance_to(case.flow.final_time)
        .unwrap_or_else(|failure| panic!("{failure}\n{}", case.resolved));
    run
}

pub fn mesh<'a>(run: &'a Run) -> &'a Mesh {
    &run.scheme().slab().grid.mesh
}

/// Each conserved variable, with x fastest.
pub fn state(run: &Run) -> Vec<Vec<f64>> {
    let mesh = mesh(run);
    let component = |component| {
        let mut values = vec![0.0; mesh.cell_count()];
        for (row, out) in values.chunks_mut(mesh.cells(0)).enumerate() {
            kconv_schemes::conserved_row(run.scheme(), component, row, out);
        }
        values
    };
    (0..run.scheme().state().variables()).map(component).collect()
}

pub fn volumes(mesh: &Mesh) -> Vec<f64> {
    (0..mesh.cell_count())
        .map(|cell| mesh.width(0, cell % mesh.cells(0)) * mesh.row_area(cell / mesh.cells(0)))
        .collect()
}

/// Rough data on a random mesh, with boundaries drawn from `sides`.
pub fn random_case(random: &mut fastrand::Rng, sides: &[&str], scheme: &str) -> Case {
    case(&random_study(random, sides, scheme), &[])
}

pub fn random_study(random: &mut fastrand::Rng, sides: &[&str], scheme: &str) -> String {
    let dims = random.usize(1..=3);
    let mut per_axis = |value: &mut dyn FnMut(&mut fastrand::Rng) -> String| {
        ["x", "y", "z"][..dims]
            .iter()
            .map(|axis| format!("{axis}: {}", value(random)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let domain = per_axis(&mut |random| format!("[0, {}]", 0.5 + random.f64()));
    let boundary = per_axis(&mut |random| sides[random.usize(..sides.len())].into());
    let cells = per_axis(&mut |random| random.usize(1..[60, 22, 9][dims - 1]).to_string());
    let grading = per_axis(&mut |random| format!("s + {}*sin(2*pi*s)", 0.12 * random.f64()));
    let phase = ["917*x", "917*x + 613*y", "917*x + 613*y + 389*z"][dims - 1];
    let mut noise = || format!("sin({}*({phase}) + {})", 1.0 + random.f64(), 6.0 * random.f64());
    let velocity: String =
        ["u", "v", "w"][..dims].iter().map(|name| format!(", {name}: {}", noise())).collect();
    let rho = noise();
    let gamma = [1.0, 1.4, 2.0, 3.0][random.usize(..4)];
    format!(
        "{{domain: {{{domain}}}, boundary: {{{boundary}}}, cell_ratio: {{{cells}}}, grading: {{{grading}}}, meshes: [1], \
         pressure: {{a: {}, gamma: {gamma}}}, initial: {{samples: 1, rho: exp({rho}){velocity}}}, final_time: 0.1, scheme: {scheme}}}",
        10f64.powf(3.0 * random.f64() - 2.0)
    )
}

pub const CLOSED: [&str; 2] = ["periodic", "wall"];
pub const ALL_SIDES: [&str; 7] = [
    "periodic",
    "wall",
    "outflow",
    "[wall, outflow]",
    "[outflow, wall]",
    "zero-gradient",
    "[zero-gradient, outflow]",
];

/// The mean gap of each variable of the first level from the exact reference's averages on its mesh.
pub fn true_errors(case: &Case) -> Vec<f64> {
    let run = solve(case);
    let reference = &case.levels[1];
    let mesh = mesh(&run);
    let mut exact = vec![Vec::new(); case.flow.equations.variables(case.flow.dims()).len()];
    if let Method::ExactRiemann(problem) = reference.method {
        let solution = RiemannSolution::new(problem, case.flow.equations);
        for &[low, high] in mesh.edges(0).array_windows() {
            for (all, value) in
                exact.iter_mut().zip(solution.average(low, high, case.flow.final_time))
            {
                all.push(value);
            }
        }
    } else {
        let cells = mesh.cells(0);
        let solution = case.flow.solution_of(reference).unwrap();
        let add_row = |row: &[f64]| {
            for (variable, all) in exact.iter_mut().enumerate() {
                let mut out = vec![0.0; cells];
                case.flow.equations.conserved(
                    case.flow.dims(),
                    variable,
                    |index| &row[index * cells..][..cells],
                    &mut out,
                );
                all.extend(out);
            }
        };
        solution.sample(mesh, 0..mesh.row_count(), case.flow.final_time, add_row).unwrap();
    }
    let gap = |(own, exact): (Vec<f64>, Vec<f64>)| {
        own.iter().zip(&exact).map(|(own, exact)| (own - exact).abs()).sum::<f64>()
            / own.len() as f64
    };
    state(&run).into_iter().zip(exact).map(gap).collect()
}

/// Of each variable, between the meshes k and 2k.
pub fn true_orders(text: &str, sets: &[&str], k: usize) -> Vec<f64> {
    let [coarse, fine] =
        [k, 2 * k].map(|k| true_errors(&case(text, &[sets, &[&format!("meshes=[{k}]")]].concat())));
    coarse.into_iter().zip(fine).map(|(coarse, fine)| (coarse / fine).log2()).collect()
}

/// A NaN is close to nothing.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(
        found.len() == expected.len() && !found.is_empty(),
        "{} values for {}",
        found.len(),
        expected.len()
    );
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "at {index}: {found} for {expected}");
    }
}
