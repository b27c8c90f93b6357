//! One file at a time: every way of writing a field reads the same, and what is broken is named.

use kconv_import::Options;

use crate::samples::*;

#[test]
fn every_format_gives_the_same_field() {
    for (index, (name, bytes, variables)) in samples().into_iter().enumerate() {
        let wanted = (vec![NX, NY], expected(variables.len().max(1)));
        let mut found = parse(name, &bytes, &options(variables)).unwrap().unwrap();
        found.0.retain(|&cells| cells > 1);
        assert_eq!(found, wanted, "sample {index}");
    }
}

#[test]
fn text_reads_the_same_with_any_line_ends_and_a_stated_encoding() {
    let wanted = Ok(Some((vec![NX, NY], expected(2))));
    for end in ["\n", "\r\n", "\r"] {
        let rows = table(",", |value| value.to_string());
        let text = format!("# µ = 1\nx,y,rho,mx\n{rows}").replace('\n', end);
        let marked = format!("\u{feff}{text}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        let latin = text.chars().map(|c| c as u8).collect();
        let all: [Vec<u8>; 5] = [
            text.into(),
            marked.clone().into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            latin,
        ];
        for (index, bytes) in all.iter().enumerate() {
            assert_eq!(parse("a.csv", bytes, &options(&["rho", "mx"])), wanted, "{end:?}, {index}");
        }
    }
}

#[test]
fn the_flags_say_what_a_file_does_not() {
    let x_first: Vec<f64> =
        (0..NX).flat_map(|i| (0..NY).flat_map(move |j| [0, 1].map(|v| value(v, i, j)))).collect();
    let ghosted: Vec<f64> = (0..NY + 2)
        .flat_map(|j| (0..NX + 4).map(move |i| value(0, i.max(2) - 2, j.max(1) - 1)))
        .collect();
    let bare: Vec<u8> =
        expected(2).iter().flat_map(|&value| (value as f32).to_be_bytes()).collect();
    let both = || options(&["rho", "mx"]);
    let xyv = || "xyv".parse().ok();
    let shape = || "3n,2n".parse().ok();
    let columns: Vec<f64> = table(" ", |value| value.to_string())
        .split_whitespace()
        .map(|text| text.parse().unwrap())
        .collect();
    let cases = [
        (
            "a.npy",
            npy("<f8", false, &[NX, NY, 2], &x_first),
            Options { axis_order: xyv(), ..both() },
        ),
        (
            "a.npy",
            npy("<f8", false, &[2 * NX * NY], &x_first),
            Options { axis_order: xyv(), shape: shape(), ..both() },
        ),
        (
            "a.npy",
            npy("<f8", false, &[NY + 2, NX + 4], &ghosted),
            Options { ghost: vec![2, 1], ..options(&[]) },
        ),
        ("a.npy", npy("<f8", false, &[3, NY, NX], &expected(3)), options(&["rho=1", "mx=2"])),
        (
            "a.npy",
            npy("<f8", false, &[2, NY, NX], &expected(2)),
            Options { axis_order: "tyx".parse().ok(), frame: Some(0), ..options(&[]) },
        ),
        (
            "a.npy",
            npy("<f8", false, &[NX * NY, 4], &columns),
            Options { layout: "table".parse().ok(), ..both() },
        ),
        ("a.bin", bare, Options { shape: shape(), ..both() }),
        (
            "a.csv",
            format!("b,a,c,d\n{}", table(",", |value| value.to_string())).into(),
            Options { coordinates: "y=a,x=1".parse().ok(), ..options(&["rho=c"]) },
        ),
    ];
    for (index, (name, bytes, options)) in cases.into_iter().enumerate() {
        let wanted = (vec![NX, NY], expected(options.variables.len().max(1)));
        assert_eq!(parse(name, &bytes, &options), Ok(Some(wanted)), "case {index}");
    }
}

#[test]
fn what_is_broken_or_ambiguous_is_refused_with_its_cause() {
    let whole = npy("<f8", false, &[2, NY, NX], &expected(2));
    let text = format!("x,y,rho,mx\n{}", table(",", |value| value.to_string()));
    let without_last_line =
        |text: &str| text.as_bytes()[..=text.trim_end().rfind('\n').unwrap()].to_vec();
    let cases: [(&str, Vec<u8>, &[&str], &str); 24] = [
        ("a.plt", b"#!TDV112\x01\0\0\0".into(), &[], "binary Tecplot"),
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
        (
            "a.csv",
            text.replace("rho,mx", "q1,q2").into(),
            &["rho", "mx"],
            "as in --variables rho=q1",
        ),
        ("a.csv", text.replace("rho,mx", "mx,p").into(), &["rho", "mx"], "it has no `rho`"),
        (
            "a.csv",
            text.replace("x,y,rho,mx", "# variables are mx and rho").into(),
            &["rho", "mx"],
            "not the order",
        ),
        ("a.txt", format!("{0}\n{0}", matrix(" ")).into(), &[], "2 blocks of 4 lines"),
        ("a.bin", vec![0; 64], &[], "give --shape"),
        (
            "a.npz",
            npz(&[
                ("x", npy("<f8", false, &[NY, NX], &expected(1))),
                ("q", npy("<f8", false, &[NY, NX], &expected(1))),
            ]),
            &[],
            "not a tensor product",
        ),
        ("a.txt", matrix(" ").replacen("-2.25", "NA", 1).into(), &[], "line 1, column 1"),
        ("a.csv", matrix(",").replacen("-2.25", "#DIV/0!", 1).into(), &[], "line 1, column 1"),
        ("a.csv", format!("0,1,2,3,4,5\n{}", matrix(",")).into(), &[], "column numbers"),
        ("a.txt", "1,5\n2,5\n3,5\n".into(), &[], "decimal comma"),
        ("a.txt", matrix(" ").trim_end().rsplit_once(' ').unwrap().0.into(), &[], "truncated"),
        ("fort.q0001", without_last_line(&clawpack()), &["rho", "mx"], "truncated"),
    ];
    for (name, bytes, variables, cause) in cases {
        let message = parse(name, &bytes, &options(variables)).err();
        assert!(
            message.as_ref().is_some_and(|message| message.contains(cause)),
            "{cause}: {message:?}"
        );
    }
}
