//! Unstructured meshes through `kconv analyze`, with fields whose errors are known.

use crate::support::{Scratch, assert_close};

/// A legacy VTK file of the unit square. Each of its k² squares that `is_kept` is two triangles.
struct Triangles {
    points: Vec<[f64; 2]>,
    cells: Vec<[usize; 3]>,
}

impl Triangles {
    fn new(k: usize, is_kept: fn([f64; 2]) -> bool) -> Self {
        let place = |number: usize| [number % (k + 1), number / (k + 1)];
        let point = |number: usize| place(number).map(|index| index as f64 / k as f64);
        let points: Vec<_> = (0..(k + 1) * (k + 1)).map(point).collect();
        let mut cells = Vec::new();
        for low in (0..points.len()).filter(|&number| !place(number).contains(&k)) {
            if is_kept(points[low].map(|x| x + 0.5 / k as f64)) {
                cells.extend([[low, low + 1, low + k + 2], [low, low + k + 2, low + k + 1]]);
            }
        }
        Self { points, cells }
    }

    fn file(&self, section: &str, values: Vec<f64>) -> String {
        let count = self.cells.len();
        let mut text =
            "# vtk DataFile Version 3.0\nu\nASCII\nDATASET UNSTRUCTURED_GRID\n".to_string();
        text += &format!("POINTS {} double\n", self.points.len());
        text.extend(self.points.iter().map(|[x, y]| format!("{x} {y} 0\n")));
        text += &format!("CELLS {count} {}\n", 4 * count);
        text.extend(self.cells.iter().map(|[a, b, c]| format!("3 {a} {b} {c}\n")));
        text += &format!("CELL_TYPES {count}\n{}", "5\n".repeat(count));
        text += &format!("{section} {}\nSCALARS u double\nLOOKUP_TABLE default\n", values.len());
        text.extend(values.iter().map(|value| format!("{value}\n")));
        text
    }

    fn at_centroids(&self, u: impl Fn([f64; 2]) -> f64) -> String {
        let centroid = |cell: &[usize; 3]| {
            [0, 1].map(|axis| cell.iter().map(|&own| self.points[own][axis]).sum::<f64>() / 3.0)
        };
        self.file("CELL_DATA", self.cells.iter().map(centroid).map(u).collect())
    }

    fn at_points(&self, u: impl Fn([f64; 2]) -> f64) -> String {
        self.file("POINT_DATA", self.points.iter().copied().map(u).collect())
    }
}

const ANALYZE: &str = "kconv analyze files --variables u --out out";

fn levels(file: impl Fn(usize) -> String) -> Scratch {
    let scratch = Scratch::new();
    for k in [4, 8, 16, 32] {
        scratch.write(&format!("files/u{k}.vtk"), file(k));
    }
    scratch
}

fn square(k: usize) -> Triangles {
    Triangles::new(k, |_| true)
}

fn frame(k: usize) -> Triangles {
    Triangles::new(k, |centre| centre.iter().any(|x| (x - 0.5).abs() > 0.25))
}

#[test]
fn the_norms_are_over_the_covered_part_and_survive_a_second_reading() {
    let scratch = levels(|k| frame(k).at_centroids(|_| 2.0 + 1.0 / k as f64));
    let errors = [0.25, 0.125, 0.0625, 0.03125];
    let outcome = scratch.run(&format!("{ANALYZE} --solution u=2"));
    assert!(outcome.stdout.contains("over the 75% of its box"), "{}", outcome.stdout);
    assert_close(&scratch.column("out/errors.csv", "E1"), &errors, 1e-13);

    scratch.run("rm -r files && kconv analyze out --norm integral");
    assert_close(&scratch.column("out/errors.csv", "E1"), &errors.map(|own| 0.75 * own), 1e-13);
}

/// The error of linear interpolation of x² is h²/6 in the mean.
#[test]
fn point_data_are_integrated_as_a_function() {
    let scratch = levels(|k| square(k).at_points(|[x, _]| x * x));
    scratch.run(&format!("{ANALYZE} --solution u=x^2"));
    let errors = [4.0, 8.0, 16.0, 32.0].map(|k: f64| 1.0 / (6.0 * k * k));
    assert_close(&scratch.column("out/errors.csv", "E1"), &errors, 1e-10);
    assert_close(&scratch.column("out/tables/classical.csv", "L1"), &errors, 1e-14);
    assert_close(
        &scratch.column("out/tables/classical.csv", "Linf"),
        &errors.map(|own| 1.5 * own),
        1e-14,
    );
    scratch.run(&format!("{ANALYZE} --solution u=x^2 --values points"));
    assert_close(&scratch.column("out/tables/classical.csv", "Linf"), &[0.0; 4], 1e-15);
}

/// The mean of x² over each triangle exceeds its value at the centroid by h²/18.
#[test]
fn cell_data_show_any_order_on_meshes_that_are_not_nested() {
    let scratch = Scratch::new();
    for k in [10, 15, 23, 34] {
        let h = 1.0 / k as f64;
        scratch.write(
            &format!("files/u{k}.vtk"),
            square(k).at_centroids(|[x, y]| x * x + h * h / 18.0 + (1.0 + y) * h.powi(3)),
        );
    }
    scratch.run(&format!("{ANALYZE} --solution u=x^2 --expect order.u=2.99:3.01"));
    scratch.run(&format!("{ANALYZE} --expect order.u=2.98:3.02"));
    assert_close(&scratch.column("out/tables/observed_orders.csv", "order")[2..], &[3.0; 2], 0.02);
}

#[test]
fn values_at_centroids_are_asked_about_if_they_are_of_high_order() {
    let scratch =
        levels(|k| square(k).at_centroids(|[x, y]| (3.0 * x * y).exp() + (k as f64).powi(-4)));
    let command = format!("{ANALYZE} --solution 'exp(3*x*y)' --expect order.u=3.99:4.01");
    scratch.shell(&command).failed(2, "--values points");
    scratch.run(&format!("{command} --values points"));
}

#[test]
fn a_jump_of_the_solution_within_a_cell_is_averaged() {
    let scratch = levels(|k| square(k).at_centroids(|_| 0.0));
    scratch
        .run(&format!("{ANALYZE} --solution 'u=hypot(x - 0.4, y - 0.5) < 0.3' --region 'y > 0.5'"));
    assert_close(
        &scratch.column("out/tables/classical.csv", "L1"),
        &[0.09 * std::f64::consts::PI; 4],
        2e-5,
    );
}

#[test]
fn a_steady_program_may_write_a_mesh_with_a_hole() {
    let scratch = levels(|k| frame(k).at_points(|[x, _]| x * x));
    scratch.write(
        "study.yaml",
        "{domain: {x: [0, 1], y: [0, 1]}, meshes: [4, 8, 16, 32], plots: {format: []}, analysis: {quantities: {area: {integral: 1}}},
          solver: {command: [cp, 'files/u{k}.vtk', u.vtk], inputs: [files], output: u.vtk, read: {variables: u}}}",
    );
    let run = "kconv run study.yaml --allow-commands --out out --expect order.u=1.97:2.03";
    scratch.run(run);
    assert_close(&scratch.column("out/tables/quantities.csv", "value"), &[0.75; 4], 1e-13);
    scratch.run(&format!("{run} --set 'reference={{name: formula, solution: {{u: x^2}}}}' --expect verdict=converges-to-reference"));
    let errors = [4.0, 8.0, 16.0, 32.0].map(|k: f64| 1.0 / (6.0 * k * k));
    assert_close(&scratch.column("out/tables/classical.csv", "L1"), &errors, 1e-14);
    scratch
        .shell(&format!("{run} --set 'solver.command=[cp, files/u4.vtk, u.vtk]'"))
        .failed(2, "is no finer");
    scratch.shell(&format!("{run} --set 'domain.x=[0, 2]'")).failed(1, "the box around them");
}

#[test]
fn a_quantity_shows_any_order() {
    let scratch = levels(|k| square(k).at_centroids(|[x, _]| x + (k as f64).powi(-4)));
    scratch.run(&format!("{ANALYZE} --solution u=x --quantity 'mass={{integral: u}}'"));
    let orders = scratch.column("out/tables/quantities.csv", "order");
    assert_close(&orders[2..], &[4.0, 4.0], 1e-6);
    let errors = scratch.column("out/errors.csv", "E1");
    assert_close(&[errors[1] / errors[2]], &[2.0], 0.1);
}

#[test]
fn a_common_mesh_that_hides_the_finest_error_gets_a_warning() {
    let scratch = levels(|k| square(k).at_centroids(|[x, y]| x + y * y));
    let doubts = |flags: &str| scratch.run(&format!("{ANALYZE} {flags}")).stderr;
    assert!(!doubts("").contains("too coarse"));
    assert!(
        doubts("--onto 32").contains("warning: the common mesh, of 32 × 32 cells, is too coarse")
    );
}

#[test]
fn a_bad_cell_or_header_is_refused_with_its_place() {
    let sound = square(4).at_centroids(|_| 1.0);
    let faults = [
        ("3 0 1 6\n", "3 0 1 25\n", "point 25"),
        ("CELL_TYPES 32\n5", "CELL_TYPES 32\n99", "type 99"),
        ("POINTS 25", "POINTS 25000000", "claims"),
        ("3 0 1 6\n", "3 0 4 24\n", "overlap"),
    ];
    for (from, to, cause) in faults {
        let scratch = levels(|k| square(k).at_centroids(|_| 1.0));
        scratch.write("files/u4.vtk", sound.replacen(from, to, 1));
        scratch.shell(ANALYZE).failed(2, cause).failed(2, "u4.vtk");
    }
}

#[test]
fn a_level_of_another_domain_is_refused() {
    let mesh = |k: usize| if k == 16 { frame(k) } else { square(k) };
    levels(|k| mesh(k).at_centroids(|_| 1.0)).shell(ANALYZE).failed(2, "the same domain");
}
