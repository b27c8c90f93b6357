//! Each verdict, from files to the table, on sequences whose behaviour is known.

use kconv_pipeline::Results;

use crate::sequences::{Level, analysed, column, wave};

const MESH_LISTS: [&[usize]; 5] = [
    &[48, 96, 192, 384],
    &[80, 120, 160, 240, 320, 480],
    &[60, 120, 180, 240, 300, 360],
    &[50, 70, 110, 170, 260, 400],
    &[30, 90, 270, 810],
];

fn verdict(results: &Results) -> [String; 2] {
    let table = results.table("verdicts").unwrap();
    let whole = results.table("study_verdict").unwrap();
    assert_eq!(table.texts("verdict"), whole.texts("verdict"));
    ["verdict", "reason"].map(|name| table.texts(name).unwrap()[0].clone())
}

#[track_caller]
fn assert_always(expected: &[&str], level: Level, reference: &dyn Fn(f64) -> f64) {
    for ks in MESH_LISTS {
        let [found, reason] =
            verdict(&analysed(ks, level, Some((8 * ks[ks.len() - 1], reference))));
        assert!(expected.contains(&found.as_str()), "{ks:?}: {found}. {reason}");
    }
}

fn jump(x: f64, width: f64) -> f64 {
    ((x - 0.3) / width).atan()
}

fn layer(x: f64, width: f64) -> f64 {
    ((x - 0.3) / width).tanh()
}

#[test]
fn converging_levels_are_found_to_converge() {
    let strong = ["converges-to-reference"];
    for order in [0.5, 1.0, 2.0] {
        let level = |x, k: f64, _| wave(x, 1.0) + (4.0 / k).powf(order) * wave(x, 3.0);
        assert_always(&strong, &level, &|x| wave(x, 1.0));
    }
    assert_always(&strong, &|x, k, _| layer(x, 3.0 / k), &|x| layer(x, 1e-12));
    assert_always(&strong, &|x, k, _| layer(x, 0.4 / k.sqrt()), &|x| layer(x, 1e-12));
    assert_always(&strong, &|x, k, _| jump(x, 2.0 / k), &|x| jump(x, 1e-12));
    assert_always(&strong, &|x, k, _| 1e-9 * (1.0 + 9.0 / k) * wave(x, 1.0), &|x| {
        1e-9 * wave(x, 1.0)
    });
    assert_always(&strong, &|_, _, _| 0.25, &|_| 0.25);
}

#[test]
fn a_wrong_reference_is_never_confirmed() {
    let level = |x, k: f64, _| wave(x, 1.0) + 8.0 / k * wave(x, 3.0);
    assert_always(&["converges-elsewhere"], &level, &|x| 1.3 * wave(x, 1.0));
    assert_always(&["converges-elsewhere"], &|_, _, _| 0.25, &|_| 0.5);
    // The levels come ever closer to this one, and will pass it.
    assert_always(&["converges-limit-open"], &level, &|x| wave(x, 1.0) + 0.008 * wave(x, 3.0));
}

#[test]
fn oscillation_is_told_from_a_flow_that_is_not_yet_resolved() {
    let none = ["no-strong-convergence"];
    let smooth = |x| wave(x, 1.0);
    assert_always(&none, &|x, k, _| wave(x, 1.0) + 0.3 * wave(x, k / 7.0), &smooth);
    assert_always(&none, &|x, _, place| (place % 2) as f64 + wave(x, 1.0), &smooth);

    let spike = |x: f64, width: f64| (-((x - 0.3) / width).powi(2)).exp() / width / 20.0;
    assert_always(&["inconclusive"], &|x, k, _| spike(x - 4.0 / k, 2.0 / k), &|x| spike(x, 1e-4));
    assert_always(&["inconclusive"], &|x, k, _| (-900.0 / k).exp() * wave(x, 4.0), &|x| {
        wave(x, 4.0)
    });
}

#[test]
fn the_finest_level_is_no_independent_evidence() {
    let level = |x, k: f64, _| wave(x, 1.0) + 8.0 / k * wave(x, 3.0);
    let [found, reason] = verdict(&analysed(&[32, 64, 128, 256], &level, None));
    assert!(
        found == "converges-limit-open" && reason.contains("no independent evidence"),
        "{reason}"
    );
    let copy = analysed(&[32, 64, 128, 256], &level, Some((256, &|x| level(x, 256.0, 0))));
    assert_eq!(verdict(&copy)[0], "converges-limit-open");
    assert_eq!(verdict(&analysed(&[32, 64, 128], &level, None))[0], "too-few-levels");
}

#[test]
fn the_cesaro_averages_are_judged_in_the_number_of_levels() {
    for count in 4..=9 {
        let ks: Vec<usize> = (0..count).map(|level| 4 << level).collect();
        let reason =
            |level: Level| verdict(&analysed(&ks, level, Some((4 << count, &|_| 0.5))))[1].clone();
        for period in [2, 3] {
            let in_turn = reason(&|_, _, place| (place % period) as f64);
            assert!(in_turn.contains("averages do settle"), "{count}, {period}: {in_turn}");
        }
        let rising = reason(&|_, _, place| place as f64);
        assert!(rising.contains("averages are still moving"), "{count}: {rising}");
    }
}

#[test]
fn a_blown_up_cell_is_named_and_makes_no_levels_equal() {
    let ks = [16, 32, 64, 128, 256];
    for (blown, huge) in [(0, 1e13), (0, 9.96921e36), (2, 1e20), (4, 1e20)] {
        let level = |x: f64, k: f64, place| {
            if place == blown && (x * k) as usize == 3 {
                huge
            } else {
                0.2 * wave(x, k / 2.0 + 0.25)
            }
        };
        let results = analysed(&ks, &level, Some((1024, &|_| 0.0)));
        let [found, reason] = verdict(&results);
        assert!(!found.starts_with("converges"), "{blown}: {reason}");
        let named = format!("level {}: |field| reaches", ks[blown]);
        assert!(results.warnings().iter().any(|text| text.starts_with(&named)), "{blown}");
    }
    let falling = analysed(&ks, &|x, k, _| 1e12 * k.powi(-5) * wave(x, 1.0), None);
    assert_eq!(falling.warnings(), [""; 0]);
}

#[test]
fn an_error_that_the_steps_hide_must_fall_too() {
    let smooth = |x| wave(x, 1.0);
    let growing = |x, k: f64, _| wave(x, 1.0) + 4e-6 * k * wave(x, 2.0);
    let drifting = |x: f64, _, place| wave(x + 3e-4 * place as f64, 1.0);
    for level in [&growing as Level, &drifting] {
        let results = analysed(&[16, 32, 64, 128, 256], level, Some((2048, &smooth)));
        let [found, reason] = verdict(&results);
        assert!(
            found == "inconclusive" && reason.contains("own terms the levels do not"),
            "{reason}"
        );
        let estimates = column(&results, "observed_orders", "estimated_error");
        assert!(estimates.iter().all(|estimate| estimate.is_nan()), "{estimates:?}");
    }
}

#[test]
fn levels_that_are_far_apart_converge_only_to_a_field_that_is_known() {
    let ks = [32, 64, 128, 256];
    let slow = |x, k: f64, _| wave(x, 1.0) + 5.0 / k.sqrt() * wave(x, 3.0);
    let [found, reason] = verdict(&analysed(&ks, &slow, None));
    assert!(found == "inconclusive" && reason.contains("too much for a claim"), "{reason}");
    let against =
        |reference: &dyn Fn(f64) -> f64| verdict(&analysed(&ks, &slow, Some((4096, reference))));
    assert_eq!(against(&|x| wave(x, 1.0))[0], "converges-to-reference");
    let opposite = analysed(&ks, &slow, Some((4096, &|x| -wave(x, 1.0))));
    assert_eq!(verdict(&opposite)[0], "inconclusive");
    assert!(opposite.pages(false, false).contains("do not approach the reference"));
    for flattening in [&(|x, k: f64, _| wave(x, 2.0) / k) as Level, &|_, k, _| 1.0 / k] {
        assert_eq!(verdict(&analysed(&ks, flattening, None))[0], "converges-limit-open");
    }
}

#[test]
fn the_finest_level_must_do_what_the_others_predict_however_close_it_lies() {
    for ks in [&[32, 64, 128, 256, 512][..], &[32, 64, 128, 256, 280]] {
        let level = |x, k: f64, place| {
            wave(x, 1.0) + (4.0 / k + 0.02 * (place / 4) as f64) * wave(x, 3.0 + (place / 4) as f64)
        };
        let [found, reason] = verdict(&analysed(ks, &level, None));
        assert!(!found.starts_with("converges"), "{ks:?}: {reason}");
    }
    let [_, reason] =
        verdict(&analysed(&[32, 64, 128, 256], &|x, k, _| wave(x, 1.0) + 1.0 / k, None));
    assert!(reason.contains("With the level 256 left out") && reason.contains("held"), "{reason}");
}

#[test]
fn to_converge_ever_faster_does_not_count_against_a_scheme() {
    let level = |x, k: f64, _| wave(x, 1.0) + 4.0 * (-k / 24.0).exp() * wave(x, 3.0);
    let results = analysed(&[32, 64, 128, 256], &level, Some((2048, &|x| wave(x, 1.0))));
    assert_eq!(verdict(&results)[0], "converges-to-reference", "{}", verdict(&results)[1]);
}
