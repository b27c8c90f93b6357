//! Blocks, zones and lists of cells whose volume and integral are known.

use kconv_import::Options;
use kconv_unstructured::{Samples, volume};

use crate::samples::options;
use crate::sequences::collected;

type Files = Vec<(String, Vec<u8>)>;

/// Of the finer of two levels: its dimension, its volume, and the integral of its field.
fn totals(files: impl Fn(usize) -> Files, options: &Options) -> Result<(usize, f64, f64), String> {
    let found = collected(&[files(4), files(8)].concat(), options)?;
    assert!(found.warnings.is_empty(), "{:?}", found.warnings);
    let finest = &found.members[1];
    let mesh = &finest.mesh;
    let round = |value: f64| (value * 1e4).round() / 1e4;
    let Some(own) = &finest.own_cells else {
        let mut row = vec![0.0; mesh.cells(0)];
        let of_row = |number: usize| {
            finest.read_row(0, number, &mut row).unwrap();
            mesh.row_area(number) * row.iter().zip(mesh.widths(0)).map(|(u, h)| u * h).sum::<f64>()
        };
        return Ok((
            mesh.dims(),
            round(mesh.volume()),
            round((0..mesh.row_count()).map(of_row).sum()),
        ));
    };
    let data = own.data(0).unwrap();
    let samples = Samples::of(&data, 0..own.count, None, false);
    let integral = samples.weights.iter().zip(&samples.values[0]).map(|(w, u)| w * u).sum();
    Ok((mesh.dims(), round(volume(&data.mesh).unwrap()), round(integral)))
}

/// The rows of x, y and u = x + 2y in a unit square with this corner: at its n + 1 nodes, or at its n centres.
fn rows([left, bottom]: [f64; 2], n: usize, are_nodes: bool) -> String {
    let count = n + usize::from(are_nodes);
    let place = |index: usize| (index as f64 + if are_nodes { 0.0 } else { 0.5 }) / n as f64;
    let row = |number: usize| {
        let [x, y] = [left + place(number % count), bottom + place(number / count)];
        format!("{x:.5e} {y:.5e} {:.5e}\n", x + 2.0 * y)
    };
    (0..count * count).map(row).collect()
}

fn tecplot(zones: &'static [([f64; 2], &str)]) -> impl Fn(usize) -> Files {
    move |n| {
        let zone = |(corner, keys): &([f64; 2], &str)| {
            format!("ZONE I={0}, J={0}, {keys}\n{1}", n + 1, rows(*corner, n, true))
        };
        let wall = "ZONE T=\"wall\", I=2\n0 0 5\n0.5 0.1 5\n";
        vec![(
            format!("n{n}.dat"),
            format!("VARIABLES = x y u\n{}{wall}", String::from_iter(zones.iter().map(zone)))
                .into(),
        )]
    }
}

#[test]
fn zones_may_form_an_l_and_a_static_one_belongs_to_every_time() {
    let u = options(&["u"]);
    assert_eq!(
        totals(tecplot(&[([0.0, 0.0], ""), ([1.0, 0.0], ""), ([1.0, 1.0], "")]), &u),
        Ok((2, 3.0, 8.5))
    );
    for zones in [
        &[([0.0, 0.0], "STRANDID=0, SOLUTIONTIME=0"), ([1.0, 0.0], "STRANDID=1, SOLUTIONTIME=0.5")]
            [..],
        &[([0.0, 0.0], ""), ([7.0, 0.0], "SOLUTIONTIME=0.25"), ([1.0, 0.0], "SOLUTIONTIME=0.5")],
    ] {
        assert_eq!(totals(tecplot(zones), &u), Ok((2, 2.0, 4.0)));
    }
}

#[test]
fn blocks_that_give_only_their_centres_may_be_refined() {
    let blocks = |corners: &'static [[f64; 2]]| {
        move |n: usize| {
            let block = |(number, &corner): (usize, &[f64; 2])| {
                let text = format!("# x1v x2v u\n{}", rows(corner, n << (number % 2), false));
                (format!("n{n}/w.block{}.out1.00001.tab", number + number / 2), text.into())
            };
            corners.iter().enumerate().map(block).collect()
        }
    };
    let u = options(&["u"]);
    assert_eq!(totals(blocks(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]]), &u), Ok((2, 3.0, 7.5)));
    let cause = totals(blocks(&[[0.0, 0.0], [1.0, 0.0], [3.0, 0.0]]), &u).unwrap_err();
    assert!(cause.contains("w.block2.out1.00001.tab is missing"), "{cause}");
}

/// A rectilinear block with u = 3: its corner, its cells along x and y, and their width, which is its thickness.
fn slab([left, bottom]: [f64; 2], n: usize) -> Vec<u8> {
    let edges = |start: f64, count: usize| {
        String::from_iter((0..=count).map(|i| format!("{} ", start + i as f64 / n as f64)))
    };
    format!(
        "# vtk DataFile Version 2.0\nslice\nASCII\nDATASET RECTILINEAR_GRID\nDIMENSIONS {0} {0} 2\nX_COORDINATES {0} double\n{1}\n\
         Y_COORDINATES {0} double\n{2}\nZ_COORDINATES 2 double\n{3}\nCELL_DATA {4}\nSCALARS u double\nLOOKUP_TABLE default\n{5}",
        n + 1,
        edges(left, n),
        edges(bottom, n),
        edges((0.3 * n as f64).floor() / n as f64, 1),
        n * n,
        "3\n".repeat(n * n)
    )
    .into()
}

#[test]
fn a_slice_is_as_thick_as_each_cell_that_it_meets() {
    let refined = |n: usize| {
        vec![
            (format!("n{n}/piece0.vtk"), slab([0.0, 0.0], n)),
            (format!("n{n}/piece1.vtk"), slab([1.0, 0.0], 2 * n)),
        ]
    };
    assert_eq!(totals(refined, &options(&["u"])), Ok((2, 2.0, 6.0)));
    let whole = |n: usize| vec![(format!("n{n}/w.vtk"), slab([0.0, 0.0], n + n / 8 * 3))];
    assert_eq!(totals(whole, &options(&["u"])), Ok((2, 1.0, 3.0)));
}

/// Each polygon has its own points, and u = 2.
fn polygons(name: String, outlines: &[Vec<[f64; 2]>]) -> Files {
    let points: usize = outlines.iter().map(Vec::len).sum();
    let mut text =
        format!("# vtk DataFile Version 3.0\nu\nASCII\nDATASET POLYDATA\nPOINTS {points} double\n");
    text.extend(outlines.iter().flatten().map(|[x, y]| format!("{x} {y} 0\n")));
    text += &format!("POLYGONS {} {}\n", outlines.len(), outlines.len() + points);
    let mut numbers = 0..;
    for outline in outlines {
        text += &format!(
            "{}{}\n",
            outline.len(),
            String::from_iter(numbers.by_ref().take(outline.len()).map(|own| format!(" {own}")))
        );
    }
    text += &format!(
        "CELL_DATA {0}\nSCALARS u double\nLOOKUP_TABLE default\n{1}",
        outlines.len(),
        "2\n".repeat(outlines.len())
    );
    vec![(name, text.into())]
}

/// The cells of a quarter ring, so many around and across.
fn ring([inner, outer]: [f64; 2], [around, across]: [usize; 2]) -> Vec<Vec<[f64; 2]>> {
    let point = |i: usize, j: usize| {
        let (sin, cos) = (std::f64::consts::FRAC_PI_2 * i as f64 / around as f64).sin_cos();
        [cos, sin].map(|own| own * (inner + (outer - inner) * j as f64 / across as f64))
    };
    let cell = |number: usize| {
        [[0, 0], [1, 0], [1, 1], [0, 1]]
            .map(|[i, j]| point(number % around + i, number / around + j))
            .into()
    };
    (0..around * across).map(cell).collect()
}

#[test]
fn hanging_nodes_may_lie_on_an_arc_and_flat_cells_count_for_nothing() {
    let cells = |n: usize| [ring([1.0, 1.5], [2 * n, n]), ring([1.5, 2.0], [n, n / 2])].concat();
    let level = |more: fn(usize) -> Vec<Vec<[f64; 2]>>| {
        move |n: usize| polygons(format!("n{n}.vtk"), &[cells(n), more(n)].concat())
    };
    let (_, area, integral) = totals(level(|_| Vec::new()), &options(&["u"])).unwrap();
    assert!(
        (area - 0.75 * std::f64::consts::PI).abs() < 0.02 && (integral - 2.0 * area).abs() < 2e-4
    );
    assert_eq!(
        totals(level(|n| ring([1.2, 1.2], [n, 1])), &options(&["u"])),
        Ok((2, area, integral))
    );
    assert!(
        totals(level(|n| ring([1.2, 1.3], [n, 1])), &options(&["u"]))
            .unwrap_err()
            .contains("overlap")
    );
}

/// A prism over a square with a hanging node, and two cubes beside that.
#[test]
fn a_layer_of_polyhedra_is_a_mesh_of_polygons() {
    let outline = [
        [0.0, 0.0],
        [2.0, 0.0],
        [2.0, 1.0],
        [2.0, 2.0],
        [0.0, 2.0],
        [3.0, 0.0],
        [3.0, 1.0],
        [3.0, 2.0],
    ];
    let points = String::from_iter(
        [0.0, 0.1].iter().flat_map(|z| outline.map(|[x, y]| format!("{x} {y} {z} "))),
    );
    let sides = String::from_iter(
        (0..5).map(|i| format!("4 {i} {0} {1} {2} ", (i + 1) % 5, (i + 1) % 5 + 8, i + 8)),
    );
    let array = |name: &str, values: &str| {
        format!(r#"<DataArray type="Float64" Name="{name}" format="ascii">{values}</DataArray>"#)
    };
    let cells = [
        array("connectivity", "1 5 6 2 9 13 14 10  0 1 2 3 4 8 9 10 11 12  2 6 7 3 10 14 15 11"),
        array("offsets", "8 18 26"),
        array("types", "12 42 12"),
        array("faces", &format!("7 5 0 1 2 3 4 5 8 9 10 11 12 {sides}")),
        array("faceoffsets", "-1 38 -1"),
    ];
    let text = format!(
        r#"<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="16" NumberOfCells="3"><Points>{}</Points><Cells>{}</Cells><CellData>{}</CellData></Piece></UnstructuredGrid></VTKFile>"#,
        array("", &points),
        cells.concat(),
        array("u", "1 10 100")
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.vtu"), text).unwrap();
    let fields =
        kconv_import::read(&folder.path().join("a.vtu"), &options(&["u"])).unwrap().unwrap();
    let summary = fields.reading.cells.unwrap();
    assert_eq!((summary.dims, summary.volume, summary.lattice), (2, 6.0, Some(vec![3, 2])));
    assert_eq!(fields.cells.unwrap().variables[0].values, [1.0, 10.0, 100.0]);
}
