//! Orders and errors of sequences whose error is a known power.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI};

use crate::sequences::{analysed, column, wave};

#[test]
fn any_meshes_give_any_order_and_the_error() {
    for ks in [[32, 64, 128, 256], [20, 60, 120, 480], [50, 70, 110, 130]] {
        for order in [0.5, 1.0, 2.0, 3.0] {
            let level = |x, k: f64, _| wave(x, 1.0) + 5.0 * k.powf(-order) * wave(x, 2.0);
            let results = analysed(&ks, &level, Some((4 * ks[3], &|x| wave(x, 1.0))));
            let last = |table, name| column(&results, table, name)[3];
            let amplitude = 5.0 * (ks[3] as f64).powf(-order);
            for (found, expected) in [
                (last("observed_orders", "order"), order),
                (last("observed_orders", "estimated_error"), FRAC_2_PI * amplitude),
                (last("classical", "L1"), FRAC_2_PI * amplitude),
                (last("classical", "L2"), FRAC_1_SQRT_2 * amplitude),
                (last("classical", "Linf"), amplitude),
                (last("classical", "L2_order"), order),
            ] {
                assert!(
                    (found / expected - 1.0).abs() < 0.02,
                    "{ks:?}, {order}: {found} for {expected}"
                );
            }
            assert!(!results.pages(false, true).contains('†'));
        }
    }
}

#[test]
fn an_order_that_meshes_or_the_reference_distort_is_marked() {
    let with_a_jump = |x: f64, k: f64, _| f64::from(x < 0.37) + 5.0 / (k * k) * wave(x, 2.0);
    let summary = analysed(&[40, 60, 90, 135, 1080], &with_a_jump, None).pages(false, true);
    assert!(summary.contains("†\n"), "{summary}");

    // Against a reference twice as fine, the last order of 1/k is log₂ 3.
    let first_order = |x, k: f64, _| 5.0 / k * wave(x, 2.0);
    let results = analysed(&[32, 64, 128, 256, 512], &first_order, None);
    let summary = results.pages(false, false);
    assert!(summary.contains("alone: `field` 1.00.") && !summary.contains("1.58"), "{summary}");
    assert!(results.pages(false, true).contains("1.58*"));
    let estimate = column(&results, "reference_error", "estimated_error")[0];
    assert!((estimate / (FRAC_2_PI * 5.0 / 512.0) - 1.0).abs() < 0.05, "{estimate}");
    let far = analysed(&[32, 64, 128, 256, 16384], &first_order, None);
    assert!((column(&far, "classical", "L1_order")[3] - 1.01).abs() < 0.005);
    assert!(column(&far, "doubtful_orders", "k").is_empty());
}
