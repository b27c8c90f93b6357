//! One field in every format reads the same; broken files are named; and none panics.

use std::io::{Cursor, Write};
use std::path::Path;

use kconv_import::{Content, Options, collect, parse};

const NX: usize = 6;
const NY: usize = 4;

fn value(variable: usize, i: usize, j: usize) -> f64 {
    100.0 * variable as f64 + 10.0 * j as f64 + i as f64 - 2.25
}

fn cells() -> impl Iterator<Item = (usize, usize)> {
    (0..NY).flat_map(|j| (0..NX).map(move |i| (i, j)))
}

fn expected(variables: usize) -> Vec<f64> {
    (0..variables).flat_map(|variable| cells().map(move |(i, j)| value(variable, i, j))).collect()
}

fn options(variables: &[&str]) -> Options {
    Options {
        variables: variables.iter().map(|name| name.to_string()).collect(),
        ..Options::default()
    }
}

fn npy(kind: &str, is_fortran: bool, shape: &[usize], values: &[f64]) -> Vec<u8> {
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

fn npz(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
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
fn table(separator: &str, number: impl Fn(f64) -> String) -> String {
    let row = |index: usize| {
        let (i, j) = (index * 7 % (NX * NY) % NX, index * 7 % (NX * NY) / NX);
        [0.25 + 0.5 * i as f64, 0.125 + 0.25 * j as f64, value(0, i, j), value(1, i, j)]
            .map(&number)
            .join(separator)
            + "\n"
    };
    (0..NX * NY).map(row).collect()
}

fn matrix(separator: &str) -> String {
    expected(1)
        .chunks(NX)
        .map(|row| row.iter().map(f64::to_string).collect::<Vec<_>>().join(separator) + "\n")
        .collect()
}

fn clawpack() -> String {
    let header = format!(
        "1 patch_number\n1 AMR_level\n{NX} mx\n{NY} my\n0.0 xlow\n0.0 ylow\n5.0e-01 dx\n2.5e-01 dy\n\n"
    );
    cells().fold(header, |text, (i, j)| {
        text + &format!("  {:e}  {:e}\n", value(0, i, j), value(1, i, j))
    })
}

/// Each with its name and its variables.
fn samples() -> Vec<(&'static str, Vec<u8>, &'static [&'static str])> {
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
    let texts = [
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
        ("a.txt", format!("r s rho other\n{}", table(" ", plain)), &["rho", "other"]),
        ("a.txt", table(" ", comma), both),
        ("a.csv", format!("x,y,rho,mx\n{}", table(",", plain)), &["rho"]),
        ("a.txt", format!("density, 6 x 4\n{}", matrix(" ")), &[]),
        ("a.csv", matrix(",").replace('-', "−"), &["rho"]),
        ("fort.q0003", clawpack(), both),
    ];
    samples.extend(texts.map(|(name, text, variables)| (name, text.into_bytes(), variables)));
    samples
}

#[test]
fn every_format_gives_the_same_field() {
    for (index, (name, bytes, variables)) in samples().into_iter().enumerate() {
        match parse(Path::new(name), &bytes, &options(variables)) {
            Ok(Content::Fields(data)) => assert_eq!(
                (data.cells, data.values),
                (vec![NX, NY], expected(variables.len().max(1))),
                "sample {index}"
            ),
            Ok(Content::Other(cause)) | Err(cause) => panic!("sample {index}: {cause}"),
        }
    }
}

#[test]
fn the_axis_order_transposes() {
    let last: Vec<f64> =
        (0..NX).flat_map(|i| (0..NY).flat_map(move |j| [0, 1].map(|v| value(v, i, j)))).collect();
    let options = Options { axis_order: Some("xyv".parse().unwrap()), ..options(&["rho", "mx"]) };
    let Ok(Content::Fields(data)) =
        parse(Path::new("a.npy"), &npy("<f8", false, &[NX, NY, 2], &last), &options)
    else {
        panic!()
    };
    assert_eq!(data.values, expected(2));
}

#[test]
fn what_is_broken_or_ambiguous_is_refused_with_its_cause() {
    let (whole, text) = (
        npy("<f8", false, &[2, NY, NX], &expected(2)),
        format!("x,y,rho,mx\n{}", table(",", |value| value.to_string())),
    );
    let without_last_line =
        |text: &str| text.as_bytes()[..=text.trim_end().rfind('\n').unwrap()].to_vec();
    let cases: [(&str, Vec<u8>, &[&str], &str); 18] = [
        ("a.npy", whole[..whole.len() - 3].into(), &["rho", "mx"], "truncated"),
        ("a.npy", whole.clone(), &["rho", "mx", "my"], "names 3 variables"),
        ("a.npy", npy("<f8", false, &[1 << 40, 1 << 40], &[]), &[], "impossibly large"),
        (
            "a.npy",
            npy("<f8", false, &[2, 2], &[0.0, 0.0, f64::NAN, 0.0]),
            &[],
            "NaN, not a finite number, in cell (0, 1)",
        ),
        ("a.npz", npz(&[("q", whole.clone())])[..90].into(), &[], "truncated"),
        ("a.csv", without_last_line(&text), &["rho"], "a cell is missing"),
        ("a.csv", without_last_line(&text[11..]), &["rho", "mx"], "a cell is missing"),
        ("a.csv", format!("{text}0.25,0.125,1,1\n").into(), &["rho"], "lines 2 and 26 both give"),
        ("a.csv", text.replacen("-2.25", "nan", 1).into(), &["rho"], "line 2, column 3"),
        ("a.csv", text.replacen("-2.25", "", 1).into(), &["rho"], "missing"),
        ("a.csv", text.clone().into(), &[], "--variables"),
        ("a.csv", "x,q\n0.5,1\n1.5,1\n3.5,1\n4.5,1\n".into(), &[], "no row for x = 2.5"),
        ("a.txt", matrix(" ").replacen("-2.25", "NA", 1).into(), &[], "line 1, column 1"),
        ("a.csv", matrix(",").replacen("-2.25", "#DIV/0!", 1).into(), &[], "line 1, column 1"),
        ("a.csv", format!("0,1,2,3,4,5\n{}", matrix(",")).into(), &[], "column numbers"),
        ("a.txt", "1,5\n2,5\n3,5\n".into(), &[], "decimal comma"),
        ("a.txt", matrix(" ").trim_end().rsplit_once(' ').unwrap().0.into(), &[], "truncated"),
        ("fort.q0001", without_last_line(&clawpack()), &["rho", "mx"], "truncated"),
    ];
    for (name, bytes, variables, cause) in cases {
        let message = parse(Path::new(name), &bytes, &options(variables)).err();
        assert!(
            message.as_ref().is_some_and(|message| message.contains(cause)),
            "{cause}: {message:?}"
        );
    }
}

#[test]
fn a_folder_becomes_a_sequence_ordered_by_size() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    let graded = |cells: usize| {
        let edge = |i: usize| (i as f64 / cells as f64).powi(2);
        (0..cells).fold("x q\n".to_string(), |text, i| {
            text + &format!("{} 1\n", 0.5 * (edge(i) + edge(i + 1)))
        })
    };
    write("README.txt", b"Runs of 2026\n");
    write("a.npy", &npy("<f8", false, &[100], &[1.0; 100]));
    write("b.npy", &npy("<f8", false, &[9], &[1.0; 9]));
    write("c.dat", graded(20).as_bytes());
    assert!(collect(folder.path(), &Options::default()).err().unwrap().contains("--domain"));

    let options = Options { domain: Some(vec![[0.0, 1.0]]), ..Options::default() };
    let found = collect(folder.path(), &options).unwrap();
    assert_eq!(
        (found.members.iter().map(|member| member.k).collect::<Vec<_>>(), found.skipped.len()),
        (vec![9, 20, 100], 1)
    );
    assert!((found.members[1].mesh.edges(0)[10] - 0.25).abs() < 1e-14);

    write("d.npy", &npy("<f8", false, &[100], &[2.0; 100]));
    assert!(collect(folder.path(), &options).err().unwrap().contains("the same size"));
    let with_reference =
        Options { reference: Some(folder.path().join("a.npy")), ..options.clone() };
    assert!(collect(folder.path(), &with_reference).unwrap().members[3].path.ends_with("a.npy"));
    assert_eq!(
        collect(folder.path(), &Options { pattern: Some("*.np?".into()), ..with_reference })
            .unwrap()
            .members
            .len(),
        3
    );
}

/// `KCONV_FUZZ_ROUNDS` makes the run longer.
#[test]
fn no_file_panics() {
    let pieces = [
        "\n",
        ",",
        ";",
        " ",
        "\"",
        "-",
        "0",
        "9999999999",
        "e308",
        "e-320",
        "nan",
        "#",
        "x",
        "(",
        "−",
        "\u{0}",
    ];
    let rounds =
        std::env::var("KCONV_FUZZ_ROUNDS").map_or(30_000, |rounds| rounds.parse().unwrap());
    let (mut random, samples, mut refused) = (fastrand::Rng::with_seed(23), samples(), 0);
    for round in 0..rounds {
        let (name, mut bytes, variables) = samples[round % samples.len()].clone();
        for _ in 0..random.usize(1..4) {
            let (start, length) = (random.usize(..=bytes.len()), random.usize(..5));
            let piece = pieces[random.usize(..pieces.len())].bytes();
            match random.u8(..8) {
                0 => bytes.truncate(start),
                1..4 => bytes.iter_mut().skip(start).zip(piece).for_each(|(byte, new)| *byte = new),
                4 => bytes.iter_mut().skip(start).take(1).for_each(|byte| *byte = random.u8(..)),
                _ => drop(bytes.splice(start..bytes.len().min(start + length), piece)),
            }
        }
        let options = Options {
            domain: random.bool().then(|| vec![[0.0, 3.0], [0.0, 1.0]]),
            ..options(variables)
        };
        match std::panic::catch_unwind(|| parse(Path::new(name), &bytes, &options)) {
            Ok(Ok(Content::Fields(data))) => assert_eq!(
                data.values.len(),
                data.cells.iter().product::<usize>() * variables.len().max(1)
            ),
            Ok(_) => refused += 1,
            Err(_) => panic!("{name} panics: {:?}", String::from_utf8_lossy(&bytes)),
        }
    }
    assert!(refused > rounds / 4 && refused < rounds);
}
