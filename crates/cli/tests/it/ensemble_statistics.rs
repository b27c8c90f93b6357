//! An ensemble's statistics, against NumPy, SciPy and exact solutions.

use crate::support::{Scratch, assert_close, read_npy, test_data};

const QUICK: &str = "plots: {format: [], width_mm: 40, font_size: 4}";

fn save_npy(scratch: &Scratch, name: &str, shape: &[usize], values: &[f64]) {
    let data = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    scratch.write(name, [kconv_store::array::npy_header(shape), data].concat());
}

#[test]
fn the_moments_and_distances_are_those_of_numpy_and_scipy() {
    let scratch = Scratch::new();
    scratch.run(&format!("cp -r '{}' given", test_data("ensemble").display()));
    scratch.run("kconv analyze given/levels --axis-order syx --two-point --format svg --out out");
    for column in ["mean_difference", "variance_difference", "W1"] {
        let expected = scratch.column("given/differences.csv", column);
        assert_close(&scratch.column("out/tables/ensemble.csv", column)[1..], &expected, 1e-13);
    }
    let expected = scratch.column("given/differences.csv", "two_point");
    assert_close(&scratch.column("out/tables/two_point.csv", "W1")[1..], &expected, 1e-12);
    let stored = |name| read_npy(&scratch.path(&format!("out/ensemble/6/{name}.npy")));
    assert!(stored("mean").0.contains("(1, 3, 6)"));
    let expected = read_npy(&scratch.path("given/moments.npy")).1;
    assert_close(&[stored("mean").1, stored("variance").1].concat(), &expected, 1e-14);
}

#[test]
fn a_file_for_each_sample_reads_as_an_axis_of_samples_does() {
    let scratch = Scratch::new();
    for [ny, nx] in [[2, 4], [3, 6], [8, 16]] {
        let level = read_npy(&test_data(&format!("ensemble/levels/u{nx}.npy"))).1;
        for (sample, values) in level.chunks(nx * ny).enumerate() {
            save_npy(&scratch, &format!("named/n{nx}/sample_{sample}.npy"), &[ny, nx], values);
            save_npy(&scratch, &format!("plain/u_{sample}_{nx}.npy"), &[ny, nx], values);
        }
    }
    let levels = test_data("ensemble/levels");
    scratch.run(&format!(
        "kconv analyze '{}' --axis-order syx --format svg --out axis",
        levels.display()
    ));
    scratch.run("kconv analyze named --format svg --out a && kconv analyze plain --ensemble --format svg --out b");
    for out in ["a", "b"].into_iter() {
        scratch.assert_same_numbers("axis", out);
    }
    scratch
        .shell("rm named/n6/sample_3.npy; kconv analyze named --out c")
        .failed(2, "same number of samples");
}

/// q = a x has the increments a r, so S_p is the mean of aᵖ times rᵖ. Its own E1 is a h/4 on a mesh twice as fine.
#[test]
fn a_random_ramp_has_its_structure_functions_and_sample_errors() {
    let scratch = Scratch::new();
    let slopes = [1.0, 2.0, 6.0];
    for cells in [32, 64] {
        let ramp = |slope: f64| (0..cells).map(move |x| slope * (x as f64 + 0.5) / cells as f64);
        let values: Vec<f64> = slopes.into_iter().flat_map(ramp).collect();
        save_npy(&scratch, &format!("in/u{cells}.npy"), &[3, cells], &values);
    }
    scratch
        .run("kconv analyze in --axis-order sx --structure-functions 1,2.5 --format svg --out out");
    let [r, p, found] =
        ["r", "p", "value"].map(|name| scratch.column("out/tables/structure_functions.csv", name));
    let exact = |(r, &p): (&f64, &f64)| slopes.iter().map(|a| (a * r).powf(p) / 3.0).sum();
    assert_close(&found, &r.iter().zip(&p).map(exact).collect::<Vec<f64>>(), 1e-14);
    assert_close(
        &scratch.column("out/tables/structure_exponents.csv", "exponent"),
        &[1.0, 2.5, 1.0, 2.5],
        1e-12,
    );
    let errors = ["mean", "standard_error"]
        .map(|name| scratch.column("out/tables/sample_errors.csv", name)[0]);
    assert_close(&errors, &[3.0 / 128.0, (7.0_f64 / 3.0).sqrt() / 128.0], 1e-15);
}

/// The membrane lies on one of 40 cell edges, so the exact moments are those of 40 shifts of one solution.
#[test]
fn a_random_membranes_moments_converge_as_one_over_the_root_of_the_samples() {
    let scratch = Scratch::with_study(&format!(
        "equations: euler\nrandom: {{a: {{uniform: [80, 120]}}}}\ndefine: {{membrane: floor(a)/200}}\n\
         domain: {{x: [0, 1]}}\nboundary: outflow\npressure: {{gamma: 1.4}}\nfinal_time: 0.15\nmeshes: [10]\n\
         initial: {{rho: 'if(x < membrane, 1, 0.125)', p: 'if(x < membrane, 1, 0.1)'}}\n\
         reference: {{name: exact-riemann, cells: 200}}\n{QUICK}"
    ));
    scratch.run("kconv run study.yaml --out one --set membrane=0.5 --only reference");
    let centred = read_npy(&scratch.path("one/runs/reference/state.npy")).1;
    let moments = |x: usize| {
        let values = (80..120).map(|edge| centred[(x + 100).saturating_sub(edge).min(199)]);
        let mean = values.clone().sum::<f64>() / 40.0;
        let central =
            |power| values.clone().map(|value| (value - mean).powi(power)).sum::<f64>() / 40.0;
        // Each with M times the variance of its estimate.
        [[mean, central(2)], [central(2), central(4) - central(2).powi(2)]]
    };
    for samples in [16, 256] {
        let mut squares = [0.0; 2];
        for seed in 0..8 {
            scratch.run(&format!("kconv run study.yaml --out out --set 'ensemble={{samples: {samples}, seed: {seed}}}'"));
            for (kind, name) in ["mean", "variance"].into_iter().enumerate() {
                let found =
                    read_npy(&scratch.path(&format!("out/ensemble/reference/{name}.npy"))).1;
                squares[kind] +=
                    (0..200).map(|x| (found[x] - moments(x)[kind][0]).powi(2) / 8.0).sum::<f64>();
            }
        }
        for kind in 0..2 {
            let expected = (0..200).map(|x| moments(x)[kind][1]).sum::<f64>() / f64::from(samples);
            let ratio = (squares[kind] / expected).sqrt();
            assert!((0.55..1.5).contains(&ratio), "{samples} samples, moment {kind}: {ratio}");
        }
    }
}

/// Each level is q = `signal(k)` plus noise that no two levels share.
fn verdict_on_noise(signal: fn(f64) -> f64) -> (Scratch, String) {
    let scratch = Scratch::new();
    let mut random = fastrand::Rng::with_seed(1);
    for cells in [8, 16, 32, 64, 128] {
        let values: Vec<f64> =
            (0..400 * cells).map(|_| signal(cells as f64) + random.f64()).collect();
        save_npy(&scratch, &format!("in/u{cells}.npy"), &[400, cells], &values);
    }
    scratch.run("kconv analyze in --axis-order sx --format svg --out out");
    let verdict = scratch.text("out/tables/verdicts.csv");
    (scratch, verdict)
}

#[test]
fn statistics_are_said_to_converge_only_if_they_do() {
    let (scratch, verdict) = verdict_on_noise(|k| 1.0 + 2.0 / k);
    assert!(verdict.contains(",statistics-converge,"), "{verdict}");
    let table = scratch.text("out/tables/ensemble.csv");
    let rows: Vec<_> = table.lines().collect();
    let column =
        rows[0].split(',').position(|name| name == "mean_difference_within_noise").unwrap();
    assert_eq!([2, 5].map(|row| rows[row].split(',').nth(column).unwrap()), ["false", "true"]);
    // The mean over 8 to 16 cells of a difference whose samples have the variance 1/12 on each level.
    let error = scratch.column("out/tables/ensemble.csv", "mean_difference_standard_error")[1];
    assert_close(&[error / ((1.0 / 8.0 + 1.0 / 16.0) / 12.0 / 400.0_f64).sqrt()], &[1.0], 0.25);

    let (_, verdict) = verdict_on_noise(|k| 0.1 * (k.log2() % 2.0));
    assert!(verdict.contains(",no-strong-convergence,"), "{verdict}");
}

#[test]
fn the_sampling_error_is_that_of_the_samples_moments_and_is_set_beside_the_mesh_error() {
    let scratch = Scratch::new();
    let outcome = scratch.run(
        "kconv run random-membrane --out out --set 'meshes=[50, 400]' --set reference.cells=1600 \
         --set ensemble.samples=24 --set 'plots={format: [], width_mm: 40}'",
    );
    let state = |sample: usize| {
        read_npy(&scratch.path(&format!("out/runs/400/sample-{sample:04}/state.npy"))).1
    };
    let samples: Vec<Vec<f64>> = (0..24).map(state).collect();
    let n = 24.0;
    let mut expected = [0.0; 2];
    for cell in 0..400 {
        let mean = samples.iter().map(|own| own[cell]).sum::<f64>() / n;
        let moment =
            |power| samples.iter().map(|own| (own[cell] - mean).powi(power)).sum::<f64>() / n;
        expected[0] += (moment(2) / (n - 1.0)).sqrt() / 400.0;
        expected[1] += ((moment(4) - (n - 3.0) / (n - 1.0) * moment(2).powi(2)) / n).sqrt() / 400.0;
    }
    let found = ["mean_standard_error", "variance_standard_error"]
        .map(|name| scratch.column("out/tables/sampling_error.csv", name)[1]);
    assert_close(&found, &expected, 1e-13);

    let reference = |sample: usize| {
        read_npy(&scratch.path(&format!("out/runs/reference/sample-{sample:04}/state.npy"))).1
    };
    let gap = |(own, reference): (&Vec<f64>, Vec<f64>)| {
        Vec::from_iter((0..1600).map(|cell| own[cell / 4] - reference[cell]))
    };
    let gaps: Vec<Vec<f64>> = samples.iter().zip((0..24).map(reference)).map(gap).collect();
    let [mut variance, mut bias] = [0.0; 2];
    for (i, j) in (0..24).flat_map(|i| (0..i).map(move |j| (i, j))) {
        variance +=
            (0..400).map(|cell| (samples[i][cell] - samples[j][cell]).powi(2)).sum::<f64>() / 800.0;
        bias += (0..1600).map(|cell| gaps[i][cell] * gaps[j][cell]).sum::<f64>() / 1600.0;
    }
    let balancing: f64 = variance / bias;
    let balancing = kconv_text::significant(balancing.ceil(), 2);
    let summary = outcome.stdout.replace('\n', " ");
    assert!(
        summary.contains(&format!("sampling error is larger; about {balancing} samples")),
        "{summary}"
    );
    assert!(summary.contains("shares the levels' draws"));
}
