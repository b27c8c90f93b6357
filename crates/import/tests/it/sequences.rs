//! What only all the files together can tell.

use kconv_import::{Collection, Options, collect};

use crate::samples::{npy, npz, options};

pub fn collected(files: &[(String, Vec<u8>)], options: &Options) -> Result<Collection, String> {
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
fn each_doubt_is_a_question_that_its_flag_settles() {
    let with = |mut files: Vec<(String, Vec<u8>)>, name: &str, bytes| {
        files.push((name.into(), bytes));
        files
    };
    let plain = || levels("npy", |k| ones(&[k]));
    let rows = |header: &'static str, row: fn(f64) -> String| {
        let of_cell = move |i: usize, k: usize| row((i as f64 + 0.5) / k as f64);
        levels("csv", move |k| {
            (0..k).map(|i| of_cell(i, k)).fold(header.to_string(), |text, row| text + &row).into()
        })
    };
    let none = Options::default;
    let order = |text: &str| Options { axis_order: text.parse().ok(), ..none() };
    let coordinates =
        |text: &str, variables| Options { coordinates: text.parse().ok(), ..options(variables) };
    let radii = |k: usize| {
        npy("<f8", false, &[k], &Vec::from_iter((0..k).map(|i| (i as f64 + 0.5) / k as f64)))
    };
    let interleaved = |k: usize| npy("<f8", false, &[2 * k * k], &[1.0, 9.0].repeat(k * k));
    let flat = Options { shape: "n,n".parse().ok(), ..options(&["a", "b"]) };
    let cases = [
        (
            levels("npy", |k| ones(&[k + 6, k + 6])),
            none(),
            "--ghost 3",
            Options { ghost: vec![3], ..none() },
        ),
        (
            levels("npy", |k| ones(&[k + 1])),
            none(),
            "--centring nodes",
            Options { centring: "nodes".parse().ok(), ..none() },
        ),
        (levels("npy", |k| ones(&[3, k])), none(), "--axis-order", order("yx")),
        (
            levels("npy", |k| ones(&[k * k])),
            none(),
            "--shape n,n",
            Options { shape: "n,n".parse().ok(), ..none() },
        ),
        (
            levels("npy", interleaved),
            flat.clone(),
            "--axis-order yxv",
            Options { axis_order: "yxv".parse().ok(), ..flat },
        ),
        (
            with(plain(), "mass.npy", ones(&[64])),
            none(),
            "--pattern",
            Options { pattern: Some("u*".into()), ..none() },
        ),
        (
            with(plain(), "last.npy", b"\x93NUMPY".into()),
            none(),
            "--pattern",
            Options { pattern: Some("u*".into()), ..none() },
        ),
        (rows("r,q\n", |r| format!("{r},1\n")), none(), "--coordinates 'r'", coordinates("r", &[])),
        (
            rows("", |x| format!("{x} 7 1\n")),
            Options { layout: "table".parse().ok(), ..none() },
            "column 2 is constant",
            coordinates("1,2", &[]),
        ),
        (
            rows("", |x| format!("{x} 1\n")),
            options(&["a", "b"]),
            "--coordinates none",
            coordinates("none", &["a", "b"]),
        ),
        (
            rows("x,T\n", |x| format!("{x},1\n")),
            options(&["c"]),
            "--variables c=T",
            options(&["c=T"]),
        ),
        (
            levels("npz", |k| npz(&[("r", radii(k)), ("q", ones(&[k]))])),
            options(&["q"]),
            "--coordinates",
            coordinates("r", &["q"]),
        ),
    ];
    for (files, asked, flag, settled) in cases {
        let question = collected(&files, &asked).err();
        assert!(question.as_ref().is_some_and(|own| own.contains(flag)), "{flag}: {question:?}");
        let found = collected(&files, &settled).unwrap();
        assert!(found.warnings.is_empty() && found.members[2].k == 32, "{flag}");
    }
    let twice = with(plain(), "v32.npy", ones(&[32]));
    assert!(
        collected(&twice, &Options { pattern: Some("*".into()), ..none() })
            .err()
            .unwrap()
            .contains("the same size")
    );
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
fn what_follows_the_conventions_is_asked_nothing() {
    let numbered =
        |k: usize| (0..k).map(|row| format!("{row}{}\n", " 0.5".repeat(k))).collect::<String>();
    let mut with_side_files = levels("csv", |k| {
        let cell = |cell: usize| [cell % k, cell / k].map(|index| (index as f64 + 0.5) / k as f64);
        let rows = (0..k * k).map(cell).map(|[x, y]| format!("{x},{y},{},2\n", x * y));
        rows.fold("x,y,z,q\n".to_string(), |text, row| text + &row).into()
    });
    with_side_files.extend(
        levels("csv", |k| line((0..k).map(|i| i as f64 / k as f64)))
            .into_iter()
            .map(|(name, bytes)| (format!("wall_{name}"), bytes)),
    );
    with_side_files.push(("notes.txt".into(), b"1 2\n3 x\n4 5 6\n".into()));
    with_side_files.push(("timing.csv".into(), b"size,seconds\n8,0.1\n16,0.5\n".into()));
    for (files, variables) in [
        (levels("npy", |k| ones(&[2, k, k])), &["rho", "mx"][..]),
        (levels("txt", |k| numbered(k).into()), &[]),
        (with_side_files, &["q"]),
        (
            levels("dat", |k| {
                (0..k * k)
                    .fold("# A calm sea\n".to_string(), |text, cell| {
                        text + &format!("{} {} 1\n", cell % k, cell / k)
                    })
                    .into()
            }),
            &["h"],
        ),
    ] {
        let found = collected(&files, &options(variables)).unwrap();
        assert!(found.warnings.is_empty() && found.members[2].mesh.array_shape() == [32, 32]);
    }
    let two = [8, 12].map(|k| (format!("u{k}.npy"), ones(&[k])));
    assert!(collected(&two, &Options::default()).is_ok());
}

#[test]
fn positions_that_differ_in_their_last_digit_are_one() {
    let prints: [fn(f64, f64) -> String; 2] = [
        |x, noise| format!("{:.9e}", (x * (1.0 + 1e-7 * noise)) as f32),
        |x, noise| format!("{:.5}", x + 1e-5 * noise),
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for print in prints {
        let mut file = |k: usize| {
            let mut place =
                |index: usize| print(0.3 * (index as f64 + 0.5) / k as f64, random.f64() - 0.5);
            let rows =
                (0..k * k).map(|cell| format!("{},{},{cell}\n", place(cell % k), place(cell / k)));
            (format!("u{k}.csv"), rows.fold("x,y,q\n".to_string(), |text, row| text + &row).into())
        };
        let found = collected(&[file(8), file(16)], &Options::default()).unwrap();
        let mut row = [0.0; 16];
        found.members[1].read_row(0, 2, &mut row).unwrap();
        assert_eq!((found.members[1].mesh.array_shape(), row[5]), (vec![16, 16], 37.0));
    }
}

/// A line of k cells with this value, below a comment.
fn frame(k: usize, comment: &str, name: &str, value: f64) -> Vec<u8> {
    let rows = (0..k).map(|i| format!("{} {value}\n", (i as f64 + 0.5) / k as f64));
    rows.fold(format!("# {comment}\nx {name}\n"), |text, row| text + &row).into()
}

/// Of each level.
fn first_values(files: &[(String, Vec<u8>)], options: &Options) -> Result<Vec<f64>, String> {
    let first = |member: &kconv_import::Member| {
        let mut value = [0.0];
        member.read_row(0, 0, &mut value).map(|()| value[0]).unwrap()
    };
    let found = collected(files, options)?;
    assert!(found.warnings.is_empty(), "{:?}", found.warnings);
    Ok(found.members.iter().map(first).collect())
}

#[test]
fn folders_may_be_named_by_the_time_or_by_the_mesh() {
    let of_mesh = |k: usize, cells: usize, times: &[f64]| {
        Vec::from_iter(
            times.iter().map(|&t| (format!("n{k}/line/{t}/u.txt"), frame(cells, "", "u", t))),
        )
    };
    let files = [8, 16].map(|k| of_mesh(k, k, &[0.0, 0.125, 2.0, 10.0])).concat();
    assert_eq!(first_values(&files, &Options::default()), Ok(vec![10.0; 2]));
    assert_eq!(
        first_values(&files, &Options { time: Some(0.125), ..Options::default() }),
        Ok(vec![0.125; 2])
    );
    let sized = Options { sizes: vec![8.0, 16.0], ..Options::default() };
    assert_eq!(
        first_values(&[8, 16].map(|k| of_mesh(k, 5, &[0.0, 0.5])).concat(), &sized),
        Ok(vec![0.5; 2])
    );

    let stopped = [of_mesh(8, 8, &[0.0, 22.0]), of_mesh(16, 16, &[0.0, 18.0])].concat();
    assert!(first_values(&stopped, &Options::default()).unwrap_err().contains("--steady"));
    assert_eq!(
        first_values(&stopped, &Options { is_steady: true, ..Options::default() }),
        Ok(vec![22.0, 18.0])
    );

    let by_mesh = |cells: fn(usize) -> usize| {
        [8, 16].map(|k| (format!("{k}/u.txt"), frame(cells(k), "", "u", k as f64)))
    };
    assert_eq!(first_values(&by_mesh(|k| k), &Options::default()), Ok(vec![8.0, 16.0]));
    assert_eq!(first_values(&by_mesh(|_| 5), &sized), Ok(vec![8.0, 16.0]));
}

#[test]
fn only_the_frame_that_is_taken_must_be_whole_and_alone_at_its_time() {
    let run = |frames: &[(f64, &str, f64)], options: &Options| {
        let of_mesh = |k: usize| {
            let file = |(number, &(t, name, value))| {
                (format!("n{k}/run_{number}.txt"), frame(k, &format!("t = {t}"), name, value))
            };
            Vec::from_iter(frames.iter().enumerate().map(file))
        };
        first_values(&[8, 16].map(of_mesh).concat(), options)
    };
    let rho = options(&["rho"]);
    let at = |time: f64| Options { time: Some(time), ..rho.clone() };
    let frames = [(0.0, "p", 1.0), (0.5, "rho", 2.0), (1.0, "rho", 3.0)];
    assert_eq!([run(&frames, &rho), run(&frames, &at(0.5))], [Ok(vec![3.0; 2]), Ok(vec![2.0; 2])]);
    assert!(run(&frames, &at(0.0)).unwrap_err().contains("has no `rho`"));
    assert!(
        run(&[(0.5, "rho", 2.0), (1.0, "rho", f64::NAN)], &rho).unwrap_err().contains("run_1.txt")
    );
    assert_eq!(run(&[(1.0, "rho", 2.0), (1.0, "rho", 2.0)], &rho), Ok(vec![2.0; 2]));
    assert!(run(&[(1.0, "rho", 2.0), (1.0, "rho", 3.0)], &rho).unwrap_err().contains("--ensemble"));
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
