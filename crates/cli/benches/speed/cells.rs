//! `make bench`: averaging triangles and tetrahedra onto a uniform mesh, and integrating over triangles, on two threads.

use std::time::Instant;

use kconv_core::mesh::Mesh;
use kconv_import::{GivenArray, GivenCells, GivenLevel, GivenValues};
use kconv_pipeline::{AnalyseOptions, ImportOptions, Writes, analyse, import_arrays};
use kconv_unstructured::{CellData, CellMesh, Shape, Variable, average};

/// The unit square or cube, with its inner points moved at random. Each of its k^dims boxes is
/// split into the simplices along its diagonal.
fn simplices(dims: usize, k: usize) -> CellData {
    let mut random = fastrand::Rng::with_seed(1);
    let strides = [1, k + 1, (k + 1) * (k + 1)];
    let place = |number: usize| strides.map(|stride| number / stride % (k + 1));
    let mut position = |index: usize| {
        let shift = if index.is_multiple_of(k) { 0.0 } else { 0.2 * (random.f64() - 0.5) };
        (index as f64 + shift) / k as f64
    };
    let count = (k + 1).pow(dims as u32);
    let mut mesh =
        CellMesh::new(dims, (0..count).map(|own| place(own).map(&mut position)).collect());
    let (shape, paths): (Shape, &[&[usize]]) = match dims {
        2 => (Shape::Polygon, &[&[0, 1], &[1, 0]]),
        _ => (
            Shape::Tetrahedron,
            &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
        ),
    };
    for low in (0..count).filter(|&number| !place(number).contains(&k)) {
        for path in paths {
            let vertex =
                |steps: usize| low + path[..steps].iter().map(|&axis| strides[axis]).sum::<usize>();
            mesh.push(shape, (0..=dims).map(|steps| vertex(steps) as u32));
        }
    }
    let values = (0..mesh.cell_count()).map(|_| random.f64()).collect();
    CellData { mesh, variables: vec![Variable { is_on_points: false, values }] }
}

fn seconds(data: &CellData, onto: usize) -> f64 {
    let dims = data.mesh.dims;
    let common = Mesh::uniform(&vec![[0.0, 1.0]; dims], &vec![onto; dims]).unwrap();
    let start = Instant::now();
    average(data, &common, |slab| Ok(slab.fields[0].iter().sum::<f64>())).unwrap();
    start.elapsed().as_secs_f64()
}

/// Of a linear element's error against a formula, as part of a whole analysis.
fn integration() {
    let CellData { mesh, .. } = simplices(2, 708);
    let folder = tempfile::tempdir().unwrap();
    let levels = [&simplices(2, 8).mesh, &mesh].map(level);
    let mut options = ImportOptions::default();
    options.variables = vec!["u".into()];
    options.solution = vec!["sin(3*x)*exp(-2*y)".into()];
    // A small common mesh, so that E1 to E6 cost nothing.
    options.onto = vec![64];
    import_arrays("triangles", &levels, folder.path(), &options, &()).unwrap();
    let mut options = AnalyseOptions::default();
    options.writes = Writes::Nothing;
    let start = Instant::now();
    analyse(&folder, &options, &()).unwrap();
    println!(
        "  the errors of {} triangles on their own cells: {:.1} s",
        mesh.cell_count(),
        start.elapsed().as_secs_f64()
    );
}

fn level(mesh: &CellMesh) -> GivenLevel {
    let array = |name: &str, shape: Vec<usize>, values: Vec<f64>| GivenArray {
        name: name.into(),
        is_single: false,
        shape,
        fill: Box::new(move |out| {
            out.extend(&values);
            Ok(())
        }),
    };
    let line = |name, values: Vec<f64>| array(name, vec![values.len()], values);
    let cells = 0..mesh.cell_count();
    let given = GivenCells {
        points: array("points", vec![mesh.points.len(), 3], mesh.points.concat()),
        types: line("types", vec![5.0; cells.len()]),
        ends: line("ends", cells.clone().map(|cell| 3.0 * (cell + 1) as f64).collect()),
        vertices: line(
            "vertices",
            cells.flat_map(|cell| mesh.vertices(cell)).map(|&own| own.into()).collect(),
        ),
        cell_data: Vec::new(),
        point_data: vec![line(
            "u",
            mesh.points.iter().map(|[x, y, _]| (3.0 * x).sin() * (-2.0 * y).exp()).collect(),
        )],
    };
    GivenLevel {
        name: mesh.cell_count().to_string(),
        values: GivenValues::Cells(Box::new(given)),
        on_not_finite: Box::new(|| ()),
    }
}

pub fn run() {
    println!("Lists of cells onto a common mesh");
    for (name, dims, k, onto) in [("triangles", 2, 708, 2048), ("tetrahedra", 3, 56, 256)] {
        let data = simplices(dims, k);
        let whole = seconds(&data, onto);
        let part = seconds(&simplices(dims, k / 2), onto / 2);
        println!(
            "  {} {name} onto {onto}^{dims}: {whole:.1} s, and {:.1} times that of 1/{} of both",
            data.mesh.cell_count(),
            whole / part,
            1 << dims
        );
    }
    integration();
}
