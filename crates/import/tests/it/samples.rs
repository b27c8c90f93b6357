//! One field, written in many ways.

use std::io::{Cursor, Write};

use kconv_import::Options;

/// The cells along each axis, and the values.
type Parsed = (Vec<usize>, Vec<f64>);

/// None if the file holds no field.
pub fn parse(name: &str, bytes: &[u8], options: &Options) -> Result<Option<Parsed>, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let fields = kconv_import::read(&folder.path().join(name), options)?;
    let on_grid = fields.filter(|fields| fields.cells.is_none());
    Ok(on_grid
        .map(|fields| (fields.reading.sizes(), fields.values.iter().flatten().copied().collect())))
}

pub const NX: usize = 6;
pub const NY: usize = 4;

pub fn value(variable: usize, i: usize, j: usize) -> f64 {
    100.0 * variable as f64 + 10.0 * j as f64 + i as f64 - 2.25
}

pub fn cells() -> impl Iterator<Item = (usize, usize)> {
    (0..NY).flat_map(|j| (0..NX).map(move |i| (i, j)))
}

pub fn expected(variables: usize) -> Vec<f64> {
    (0..variables).flat_map(|variable| cells().map(move |(i, j)| value(variable, i, j))).collect()
}

pub fn options(variables: &[&str]) -> Options {
    Options {
        variables: variables.iter().map(|name| (*name).into()).collect(),
        ..Options::default()
    }
}

pub fn npy(kind: &str, is_fortran: bool, shape: &[usize], values: &[f64]) -> Vec<u8> {
    let sizes: String = shape.iter().map(|size| format!("{size},")).collect();
    let header = format!(
        "{{'descr': '{kind}', 'fortran_order': {}, 'shape': ({sizes})}}\n",
        if is_fortran { "True" } else { "False" }
    );
    let encode = |&value: &f64| {
        let mut bytes = if kind.ends_with('4') {
            (value as f32).to_le_bytes().to_vec()
        } else {
            value.to_le_bytes().to_vec()
        };
        if kind.starts_with('>') {
            bytes.reverse();
        }
        bytes
    };
    let data: Vec<u8> = values.iter().flat_map(encode).collect();
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &data]
        .concat()
}

pub fn npz(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in arrays {
        archive
            .start_file(format!("{name}.npy"), zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// x, y, rho and mx, with the rows in a scrambled order.
pub fn table(separator: &str, number: impl Fn(f64) -> String) -> String {
    let row = |index: usize| {
        let i = index * 7 % (NX * NY) % NX;
        let j = index * 7 % (NX * NY) / NX;
        [0.25 + 0.5 * i as f64, 0.125 + 0.25 * j as f64, value(0, i, j), value(1, i, j)]
            .map(&number)
            .join(separator)
            + "\n"
    };
    (0..NX * NY).map(row).collect()
}

pub fn matrix(separator: &str) -> String {
    expected(1)
        .chunks(NX)
        .map(|row| row.iter().map(f64::to_string).collect::<Vec<_>>().join(separator) + "\n")
        .collect()
}

pub fn clawpack() -> String {
    let header = format!(
        "1 patch_number\n1 AMR_level\n{NX} mx\n{NY} my\n0.0 xlow\n0.0 ylow\n5.0e-01 dx\n2.5e-01 dy\n\n"
    );
    cells().fold(header, |text, (i, j)| {
        text + &format!("  {:e}  {:e}\n", value(0, i, j), value(1, i, j))
    })
}

/// Each with its name and its variables.
pub fn samples() -> Vec<(&'static str, Vec<u8>, &'static [&'static str])> {
    let (both, plain): (&[&str], _) = (&["rho", "mx"], |value: f64| value.to_string());
    let comma = |value: f64| value.to_string().replace('.', ",");
    let fortran: Vec<f64> =
        (0..NX).flat_map(|i| (0..NY).flat_map(move |j| [0, 1].map(|v| value(v, i, j)))).collect();
    let x_first: Vec<f64> = fortran.iter().step_by(2).copied().collect();
    let line = |count: usize| {
        npy("<f8", false, &[count], &(0..count).map(|i| i as f64 + 0.5).collect::<Vec<_>>())
    };
    let field = |variable: usize| {
        npy("<f4", false, &[NY, NX], &expected(2)[variable * NX * NY..][..NX * NY])
    };
    let mut samples = vec![
        ("a.npy", npy("<f8", false, &[2, NY, NX], &expected(2)), both),
        ("a.npy", npy(">f4", true, &[2, NY, NX], &fortran), both),
        ("a.npy", npy(">f8", false, &[NY, NX], &expected(1)), &[]),
        (
            "a.npz",
            npz(&[("mx", field(1)), ("rho", field(0)), ("t", npy("<f8", false, &[], &[0.5]))]),
            both,
        ),
        ("a.npz", npz(&[("q", npy("<f8", false, &[2, NY, NX], &expected(2)))]), both),
        (
            "a.npz",
            npz(&[("x", line(NX)), ("y", line(NY)), ("q", npy("<f8", false, &[NX, NY], &x_first))]),
            &[],
        ),
    ];
    let item = |sizes: &str, values: &[f64]| {
        format!(
            r#"<DataItem Dimensions="{sizes}">{}</DataItem>"#,
            String::from_iter(values.iter().map(|own| format!("{own} ")))
        )
    };
    let xdmf = |topology: &str, geometry: &str, coordinates: String| {
        let choice = |variable: f64| {
            item("3 3", &[variable, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0, NY as f64, NX as f64])
        };
        let attribute = |name: &str, variable: f64| {
            format!(
                r#"<Attribute Name="{name}" Center="Cell"><DataItem ItemType="HyperSlab">{}<DataItem Reference="XML">/Xdmf/Domain/DataItem[1]</DataItem></DataItem></Attribute>"#,
                choice(variable)
            )
        };
        format!(
            r#"<Xdmf><Domain>{}<Grid><Topology TopologyType="{topology}" Dimensions="5 7"/><Geometry GeometryType="{geometry}">{coordinates}</Geometry>{}{}</Grid></Domain></Xdmf>"#,
            item("2 4 6", &expected(2)),
            attribute("mx", 1.0),
            attribute("rho", 0.0)
        )
    };
    let ramp = |count: u8| Vec::from_iter((0..count).map(f64::from));
    let nodes =
        Vec::from_iter(ramp(35).into_iter().flat_map(|node| [node % 7.0, (node / 7.0).floor()]));
    let texts = [
        (
            "a.xmf",
            xdmf("2DCoRectMesh", "ORIGIN_DXDY", item("2", &[0.0, 0.0]) + &item("2", &[0.25, 0.5])),
            both,
        ),
        ("a.xmf", xdmf("2DRectMesh", "VXVY", item("7", &ramp(7)) + &item("5", &ramp(5))), both),
        ("a.xmf", xdmf("2DSMesh", "XY", item("35 2", &nodes)), both),
        ("a.csv", format!("x,y,rho,mx\n{}", table(",", plain)), both),
        (
            "a.csv",
            format!("\u{feff}Run of 3 May\n\nX [m];Y [m];Rho;Mx\n{};;;\n", table(";", comma))
                .replace('\n', "\r\n"),
            both,
        ),
        (
            "a.csv",
            format!(
                "\"x\",\"y\",\"rho\",\"mx\"\n{}",
                table(",", |value| format!("\"{}\"", comma(value)))
            ),
            both,
        ),
        ("a.tsv", format!("x\ty\trho\tmx\n{}", table("\t", comma)), both),
        (
            "a.dat",
            format!(
                "! t = 0.5\n# x y rho mx\n{}",
                table("  ", |value| format!("{value:.8e}").replace('e', "D"))
            ),
            both,
        ),
        ("a.txt", table(", ", plain), both),
        (
            "a.csv",
            table(",", plain)
                .lines()
                .fold(",x,y,rho,mx,note\n".into(), |text, row| text + "7," + row + ",fine\n"),
            both,
        ),
        ("a.txt", format!("xc yc rho other\n{}", table(" ", plain)), &["rho", "other"]),
        ("a.txt", table(" ", comma), both),
        ("a.csv", format!("x,y,rho,mx\n{}", table(",", plain)), &["rho"]),
        ("a.txt", format!("density, 6 x 4\n{}", matrix(" ")), &[]),
        ("a.csv", matrix(",").replace('-', "−"), &["rho"]),
        ("fort.q0003", clawpack(), both),
        ("a.dat", format!("# [1]=x1 [2]=x2 [3]=dens [4]=mom1\n{}", table(" ", plain)), both),
        (
            "a.dat",
            format!(
                "# column 1: x\n# column 2: y\n# column 3: b\n# column 4: a\n{}",
                table(" ", plain)
            ),
            &["rho=b", "mx=4"],
        ),
        (
            "a.dat",
            format!(
                "6 4 0.25\nx y rho mx\n{}",
                table("", |value| format!("{value:+.4e}").replace('+', " "))
            ),
            both,
        ),
        (
            "a.txt",
            format!(
                "6 4\n{}",
                expected(1)
                    .chunks(5)
                    .map(|row| format!("{row:?}\n").replace(['[', ']'], ""))
                    .collect::<String>()
            ),
            &[],
        ),
        (
            "a.txt",
            format!("# t = 0\n{}\n# t = 1\n{}", matrix(" ").replace('.', "1."), matrix(" ")),
            &[],
        ),
        (
            "a.asc",
            format!(
                "ncols 6\nnrows 4\nxllcorner 0\nyllcorner 0\ncellsize 1\n{}",
                matrix(" ").lines().rev().collect::<Vec<_>>().join("\n")
            ),
            &[],
        ),
        (
            "a.dat",
            format!(
                "VARIABLES = x, y, rho\nZONE I=7, J=5, DATAPACKING=BLOCK, VARLOCATION=([3]=CELLCENTERED)\n{}\n{}\n{}",
                "0 1 2 3 4 5 6 ".repeat(5),
                "7*0 7*1 7*2 7*3 7*4",
                matrix(" ")
            ),
            &["rho"],
        ),
    ];
    samples.extend(texts.map(|(name, text, variables)| (name, text.into_bytes(), variables)));
    samples
}
