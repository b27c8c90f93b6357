//! The public statistics, against POT and against identities.

use kconv_stats::{
    cesaro_average, errors, first_variance, fit_order, joint_wasserstein, wasserstein,
};

fn slices(rows: &[Vec<f64>]) -> Vec<&[f64]> {
    rows.iter().map(Vec::as_slice).collect()
}

#[test]
fn the_joint_distance_agrees_with_pot() {
    let problems: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("data/pot.json")).unwrap();
    assert_eq!(problems.len(), 80);
    for problem in problems {
        let [first, second]: [Vec<Vec<f64>>; 2] =
            ["first", "second"].map(|key| serde_json::from_value(problem[key].clone()).unwrap());
        let found = joint_wasserstein(
            &slices(&first),
            &slices(&second),
            problem["order"].as_f64().unwrap(),
        )
        .unwrap();
        assert!(
            (found - problem["distance"].as_f64().unwrap()).abs() < 1e-12,
            "{problem}: {found}"
        );
    }
}

#[test]
fn on_a_line_transport_is_the_distance_between_quantiles() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..3000 {
        // Whole numbers give ties; the scales and high orders would overflow a plain sum of powers.
        let scale = [1.0, 1e-120, 1e120][case % 3];
        let order = [1.0, 1.5, 2.0, 7.0, 300.0][case % 5];
        let mut draw = || {
            (0..random.usize(1..9))
                .map(|_| {
                    scale * if case % 2 == 0 { f64::from(random.u8(..4)) } else { random.f64() }
                })
                .collect()
        };
        let (first, second): (Vec<f64>, Vec<f64>) = (draw(), draw());
        let joint = joint_wasserstein(
            &first.chunks(1).collect::<Vec<_>>(),
            &second.chunks(1).collect::<Vec<_>>(),
            order,
        )
        .unwrap();
        let on_line = wasserstein(&first, &second, order).unwrap();
        assert!(
            (joint - on_line).abs() <= 1e-11 * scale,
            "{first:?} {second:?} {order}: {joint} and {on_line}"
        );
    }
}

#[test]
fn each_error_has_the_value_of_its_definition() {
    // Cell by cell, the whole sequence has the averages 3 and 2, and the first variances 2 and 4/3.
    let sequence = [[0.0, 4.0], [3.0, 2.0], [6.0, 0.0]];
    let weights = [0.25, 0.75];
    let l1 = |[a, b]: [f64; 2]| 0.25 * a + 0.75 * b;
    let l2 = |[a, b]: [f64; 2]| l1([a * a, b * b]).sqrt();
    // The gaps of the level, of the head's average and variance, and W₁, worked out on paper.
    let gaps = [
        [[6.0, 4.0], [3.0, 2.0], [2.0, 4.0 / 3.0], [3.0, 2.0]],
        [[3.0, 2.0], [1.5, 1.0], [0.5, 1.0 / 3.0], [1.5, 1.0]],
    ];
    let found = errors(&sequence.each_ref().map(|field| &field[..]), &weights).unwrap();
    for (found, [level, average, variance, w1]) in found.iter().zip(gaps) {
        let expected = [l1(level), l1(average), l1(variance), l1(w1), l2(average), l2(w1)];
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-14), "{found:?}");
    }
    // A reference between the levels tells the averages from the measures: W₁ = ⅓ + ⅓.
    let between = errors(&[&[0.0], &[4.0], &[2.0]], &[4.0]).unwrap()[1];
    let expected = [8.0, 0.0, 8.0 / 3.0, 8.0 / 3.0, 0.0, 4.0 / 3.0];
    assert!(between.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-14), "{between:?}");
}

#[test]
fn the_errors_obey_their_identities() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..200 {
        let members = random.usize(2..9);
        let cells = random.usize(1..40);
        let sequence: Vec<Vec<f64>> =
            (0..members).map(|_| (0..cells).map(|_| random.f64()).collect()).collect();
        let rows = errors(&slices(&sequence), &vec![1.0 / cells as f64; cells]).unwrap();
        assert!(
            rows.iter()
                .all(|e| e[1] <= e[3] + 1e-15 && e[4] <= e[5] + 1e-15 && e[1] <= e[4] + 1e-15)
        );
        let mean_e1 = rows.iter().map(|e| e[0]).sum::<f64>() / rows.len() as f64;
        assert!((rows[rows.len() - 1][3] - mean_e1 / members as f64).abs() < 1e-14);
    }
}

#[test]
fn a_fit_has_students_interval() {
    // The expected values are from scipy.stats.linregress and scipy.stats.t.
    let fit = fit_order(
        &[32.0, 64.0, 128.0, 256.0, 512.0, 1024.0],
        &[0.0725, 0.0504, 0.0350, 0.0225, 0.0130, 0.0065],
    )
    .unwrap();
    let [low, high] = fit.interval.unwrap();
    assert!(
        (fit.order - 0.6828432318).abs() < 1e-9 && (0.5 * (high - low) - 0.1278423858).abs() < 1e-7
    );
    assert_eq!(
        fit_order(&[2.0, 4.0], &[1.0, 0.25]).map(|fit| (fit.order.round(), fit.interval)),
        Some((2.0, None))
    );
    assert_eq!(fit_order(&[2.0, 4.0, 8.0], &[1.0, 0.0, 1.0]), None);
    assert_eq!(fit_order(&[], &[]), None);
}

#[test]
fn input_without_an_answer_is_an_error() {
    assert!(cesaro_average(&[]).is_err());
    assert!(first_variance(&[&[1.0], &[1.0, 2.0]]).is_err());
    assert!(wasserstein(&[1.0], &[f64::NAN], 1.0).is_err());
    assert!(wasserstein(&[1.0], &[2.0], 0.5).is_err());
    assert!(joint_wasserstein(&[&[1.0]], &[&[1.0, 2.0]], 1.0).is_err());
    assert!(errors(&[&[1.0], &[2.0]], &[0.5, 0.5]).is_err());
}
