//! What only all the files together can tell.

use kconv_import::{Collection, Options, collect};

use crate::samples::{npy, options};

fn collected(files: &[(String, Vec<u8>)], options: &Options) -> Result<Collection, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    collect(folder.path(), options, &std::env::temp_dir(), &|| true)
}

fn levels(extension: &str, file: impl Fn(usize) -> Vec<u8>) -> Vec<(String, Vec<u8>)> {
    [8, 16, 32].map(|k| (format!("u{k}.{extension}"), file(k))).into()
}

fn ones(shape: &[usize]) -> Vec<u8> {
    npy("<f8", false, shape, &vec![1.0; shape.iter().product()])
}

/// The field x² at these points.
fn line(points: impl Iterator<Item = f64>) -> Vec<u8> {
    points.fold("x q\n".to_string(), |text, x| text + &format!("{x:.6e} {}\n", x * x)).into()
}

#[test]
fn coordinates_show_whether_they_are_centres_nodes_or_ghost_cells() {
    // The first point in widths, the points beyond k, and the first two edges of the finest mesh.
    for (first, extra, edges) in [
        (0.5, 0, [0.0, 1.0]),
        (0.0, 1, [0.0, 0.5]),
        (0.0, 0, [0.0, 0.5]),
        (1.0, 0, [0.0, 1.5]),
        (-1.5, 4, [0.0, 1.0]),
        (-1.0, 3, [0.0, 0.5]),
    ] {
        let files = levels("txt", |k| {
            line((0..k + extra).map(|i| 1.0 + 2.0 * (first + i as f64) / k as f64))
        });
        for domain in [None, Some(vec![[1.0, 3.0]])] {
            let found = collected(&files, &Options { domain, ..Options::default() }).unwrap();
            let finest = &found.members[2];
            assert_eq!((finest.k, finest.mesh.extent(0)), (32, [1.0, 3.0]), "{first}");
            assert_eq!(finest.mesh.edges(0)[..2], edges.map(|edge| 1.0 + edge / 16.0), "{first}");
            let mut values = vec![0.0; finest.mesh.cells(0)];
            finest.read_row(0, 0, &mut values).unwrap();
            assert!(
                (values[5].sqrt() - finest.mesh.centre(0, 5)).abs() < 1e-12
                    && found.warnings.is_empty()
            );
        }
    }
}

#[test]
fn graded_centres_need_the_domain_and_a_hole_is_named() {
    let graded = levels("dat", |k| {
        line((0..k).map(|i| (i * i + (i + 1) * (i + 1)) as f64 / (2 * k * k) as f64))
    });
    assert!(collected(&graded, &Options::default()).err().unwrap().contains("give --domain"));
    let found =
        collected(&graded, &Options { domain: Some(vec![[0.0, 1.0]]), ..Options::default() })
            .unwrap();
    assert!((found.members[1].mesh.edges(0)[8] - 0.25).abs() < 1e-6);
    let holed =
        levels("dat", |k| line((0..k).filter(|&i| i != 2).map(|i| (i as f64 + 0.5) / k as f64)));
    assert!(
        collected(&holed, &Options::default()).err().unwrap().contains("no row for x = 0.3125")
    );
}

#[test]
fn each_doubt_gives_a_warning_that_names_its_cure() {
    let with = |mut files: Vec<(String, Vec<u8>)>, name: &str, bytes| {
        files.push((name.into(), bytes));
        files
    };
    let plain = || levels("npy", |k| ones(&[k]));
    assert!(collected(&plain(), &Options::default()).unwrap().warnings.is_empty());
    let cases = [
        (levels("npy", |k| ones(&[k + 6, k + 6])), "--ghost 3"),
        (levels("npy", |k| ones(&[k + 1])), "--centring nodes"),
        (levels("npy", |k| ones(&[k, 3])), "name them all with --variables"),
        (levels("npy", |k| ones(&[3 * k * k])), "give --shape"),
        (
            levels("txt", |k| {
                (0..k).map(|row| format!("{row}{}\n", " 0.5".repeat(k))).collect::<String>().into()
            }),
            "counts the rows",
        ),
        (with(plain(), "mass.npy", ones(&[64])), "mass.npy is read as a level"),
        (with(plain(), "notes.txt", b"1 2\n3 x\n4 5 6\n".into()), "notes.txt is passed over"),
        (
            levels("csv", |k| {
                (0..k)
                    .fold("r,q\n".to_string(), |text, i| {
                        text + &format!("{},1\n", (i as f64 + 0.5) / k as f64)
                    })
                    .into()
            }),
            "taken to be `r`",
        ),
    ];
    for (files, cure) in cases {
        let warnings = collected(&files, &Options::default()).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(cure), "{cure}: {warnings:?}");
    }
    let twice = with(plain(), "v32.npy", ones(&[32]));
    assert!(collected(&twice, &Options::default()).err().unwrap().contains("the same size"));
    assert_eq!(
        collected(&twice, &Options { pattern: Some("u*.np?".into()), ..Options::default() })
            .unwrap()
            .members
            .len(),
        3
    );
}

/// Laid out as Athena++ lays out its tables.
fn athena_frames(time_of_last: impl Fn(usize) -> f64) -> Vec<(String, Vec<u8>)> {
    let frame = |k: usize, number: u32, time: f64| {
        let header = format!(
            "# Athena++ data at time={time:e}  cycle=3  variables=prim\n# i  x1v  rho  press  vel1\n"
        );
        let row = |i: usize| format!("{:04} {:e} {time} 1 2\n", i + 2, (i as f64 + 0.5) / k as f64);
        (
            format!("{k}/sod.block0.out1.{number:05}.tab"),
            (0..k).map(row).fold(header, |text, row| text + &row).into(),
        )
    };
    let of_mesh = |k| {
        [
            frame(k, 0, 0.0),
            frame(k, 1, 0.125),
            frame(k, 2, time_of_last(k)),
            (format!("{k}/sod.hst"), "1 2\n".into()),
        ]
    };
    [4, 8].into_iter().flat_map(of_mesh).collect()
}

#[test]
fn one_frame_is_taken_and_the_account_says_all() {
    let files = athena_frames(|_| 0.25);
    let plain = options(&["rho", "u"]);
    let found = collected(&files, &plain).unwrap();
    for part in [
        "x from 0 to 1",
        "00002.tab, t = 0.25",
        "rho ← rho, u ← vel1, x ← x1v",
        "unused: i, press",
        "4/sod.hst",
        "another frame",
    ] {
        assert!(found.account.contains(part), "{part}: {}", found.account);
    }
    for options in [
        Options { frame: Some(1), ..plain.clone() },
        Options { time: Some(0.125), ..plain.clone() },
    ] {
        let mut values = [0.0; 4];
        collected(&files, &options).unwrap().members[0].read_row(0, 0, &mut values).unwrap();
        assert_eq!(values, [0.125; 4]);
    }
    assert!(
        collected(&files, &Options { time: Some(0.2), ..plain.clone() })
            .err()
            .unwrap()
            .contains("nearest frame")
    );
    assert!(collected(&athena_frames(|k| k as f64), &plain).err().unwrap().contains("at one time"));
}

#[test]
fn a_square_without_a_stated_order_is_doubted_if_it_holds_a_vector() {
    let warnings = |width: usize, options: &Options| {
        collected(&levels("npy", |k| ones(&[2, k, width * k])), options).unwrap().warnings
    };
    let flow = options(&["rho", "mx"]);
    assert!(warnings(1, &flow).concat().contains("--axis-order vyx"));
    assert!(warnings(1, &Options { axis_order: "vyx".parse().ok(), ..flow.clone() }).is_empty());
    assert!(warnings(1, &options(&["rho", "p"])).is_empty() && warnings(2, &flow).is_empty());
}

#[test]
fn a_number_in_a_name_may_be_a_time_or_a_piece() {
    let files = |names: [&str; 3]| -> Vec<_> {
        let level = |k: usize| names.map(|name| (format!("n{k}/{name}.npy"), ones(&[k])));
        [8, 16].into_iter().flat_map(level).collect()
    };
    let timed = files(["u_t0.25", "u_t0.5", "u_t1.0"]);
    for (time, name) in [(None, "u_t1.0"), (Some(0.5), "u_t0.5")] {
        let found = collected(&timed, &Options { time, ..Options::default() }).unwrap();
        assert!(found.members.iter().all(|member| member.origin.contains(name)), "{name}");
    }
    let counted = collected(&files(["u_3.8", "u_3.9", "u_3.10"]), &Options::default()).unwrap();
    assert!(counted.members[0].origin.contains("u_3.10"));
    let pieces = files(["u_rank0", "u_rank1", "u_rank2"]);
    assert!(collected(&pieces, &Options::default()).err().unwrap().contains("pieces of one mesh"));
}
