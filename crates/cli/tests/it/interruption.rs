//! However a run is stopped, the same command ends in the same bits.

use std::time::{Duration, Instant};

use crate::support::{Outcome, SMALL, Scratch, signal};

fn scratch() -> Scratch {
    let longer =
        SMALL.replace("final_time: 0.2", "final_time: 1.5\nanalysis: {snapshots: [0.01, 1]}");
    Scratch::with_study(
        &longer.replace("[6, 10, 16]", "[10, 48]").replace("cells: 32", "cells: 64"),
    )
}

#[test]
fn a_signal_leaves_a_checkpoint_that_resumes_bit_for_bit() {
    let scratch = scratch();
    scratch.run("kconv run study.yaml --out whole");
    for (name, level) in
        [("INT", "48"), ("TERM", "reference"), ("USR1", "48"), ("HUP", "48"), ("XCPU", "48")]
    {
        // A checkpoint after every step shows that the level has begun, and slows it down.
        let child = scratch.spawn(&format!(
            "env --default-signal kconv run study.yaml --out {name} --only {level} --checkpoint-every 0"
        ));
        scratch.wait_for(&format!("{name}/runs/{level}/checkpoint.bin"));
        signal(child.id(), name);
        let Outcome { status, stderr, .. } = Outcome::of(child);
        // Without a status it died of the signal, which is what ends a shell's loop.
        assert_eq!(status, (name != "INT").then_some(130), "{name}: {stderr}");
        assert!(stderr.contains("interrupted at t = "), "{name}: {stderr}");
        assert!(
            scratch
                .run(&format!("kconv run study.yaml --out {name} --threads 3"))
                .stderr
                .contains("resuming from the checkpoint")
        );
        scratch.assert_same_numbers("whole", name);
        assert!(!scratch.path(&format!("{name}/runs/{level}/checkpoint.bin")).exists());
    }
}

#[test]
fn a_kill_while_a_level_is_put_in_place_keeps_its_checkpoint() {
    let scratch = scratch();
    let child = scratch.spawn("kconv run study.yaml --out cut --only 48 --checkpoint-every 0");
    scratch.wait_for("cut/runs/48/checkpoint.bin");
    signal(child.id(), "TERM");
    Outcome::of(child).failed(130, "interrupted");
    scratch.run("cd cut && mv runs/48/snapshots/{.0000.npy.kconv-partial,0000.npy} && echo runs/48/snapshots/0000.npy >> kconv-files.txt");
    let again = scratch.run("kconv run study.yaml --out cut && kconv run study.yaml --out whole");
    assert!(again.stderr.contains("resuming from the checkpoint"), "{}", again.stderr);
    scratch.assert_same_numbers("whole", "cut");
}

#[test]
fn a_damaged_or_stale_checkpoint_is_not_used() {
    let scratch = scratch();
    let child = scratch.spawn("kconv run study.yaml --out damaged --only 48 --checkpoint-every 0");
    scratch.wait_for("damaged/runs/48/checkpoint.bin");
    signal(child.id(), "TERM");
    Outcome::of(child).failed(130, "interrupted");
    let stale = scratch
        .run("cp -r damaged stale && kconv run study.yaml --out stale --only 48 --set height=0.4");
    assert!(!stale.stderr.contains("resuming"));

    let mut bytes = scratch.read("damaged/runs/48/checkpoint.bin");
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    scratch.write("damaged/runs/48/checkpoint.bin", bytes);
    let outcome =
        scratch.run("kconv run study.yaml --out damaged && kconv run study.yaml --out whole");
    assert!(
        outcome.stderr.contains("checkpoint.bin is damaged")
            && !outcome.stderr.contains("resuming")
    );
    scratch.assert_same_numbers("whole", "damaged");
}

#[test]
fn an_impossible_history_is_damage_even_under_a_right_checksum() {
    let scratch = Scratch::with_fixture("format-1-rusanov");
    let good = scratch.read("interrupted/runs/reference/checkpoint.bin");
    let header = usize::from_le_bytes(good[16..24].try_into().unwrap());
    let last_row = 24 + header + 3 * 120;
    let with = |offset: usize, value: [u8; 8]| {
        [&good[..last_row + offset], &value, &good[last_row + offset + 8..good.len() - 4]].concat()
    };
    let mut bodies = vec![good[..last_row].to_vec()];
    bodies.extend([f64::NAN, f64::INFINITY, 0.0].map(|time| with(0, time.to_le_bytes())));
    bodies.extend([96, 104, 112].map(|count| with(count, u64::MAX.to_le_bytes())));
    for mut bytes in bodies {
        bytes.extend(kconv_store::staged::checksum(&bytes[..]).unwrap().to_le_bytes());
        scratch.run("rm -rf out && cp -r interrupted out");
        scratch.write("out/runs/reference/checkpoint.bin", bytes);
        let stderr = scratch
            .run("kconv run study.yaml --out out --only reference --set reference.name=rusanov")
            .stderr;
        assert!(
            stderr.contains("no run can have had its history; starting from t = 0"),
            "{stderr}"
        );
    }
}

#[test]
fn the_same_command_completes_the_study_after_kill_9_at_any_moment() {
    let scratch = scratch();
    let mut random = fastrand::Rng::with_seed(9);
    let start = Instant::now();
    let command = "kconv run study.yaml --checkpoint-every 0.002 --out";
    scratch.run(&format!("{command} whole"));
    let duration = start.elapsed().max(Duration::from_millis(10));
    let mut killed = 0;
    for round in 0..12 {
        for _ in 0..4 {
            let mut child = scratch.spawn(&format!("{command} {round}"));
            std::thread::sleep(duration.mul_f64(random.f64().powi(3)));
            child.kill().unwrap();
            let outcome = Outcome::of(child);
            assert!(!outcome.stderr.contains("error"), "{}", outcome.stderr);
            killed += usize::from(outcome.status.is_none());
        }
        scratch.run(&format!("{command} {round}"));
        scratch.assert_same_numbers("whole", &round.to_string());
    }
    assert!(killed > 12);
}

#[test]
fn under_nohup_a_hangup_stops_nothing() {
    let scratch = scratch();
    let child =
        scratch.spawn("nohup kconv run study.yaml --out out --only 48 --checkpoint-every 0");
    scratch.wait_for("out/runs/48/checkpoint.bin");
    signal(child.id(), "HUP");
    Outcome::of(child).succeeded();
    assert!(scratch.path("out/runs/48/run.json").exists());
}

#[test]
fn a_signal_that_comes_twice_within_a_moment_counts_once() {
    let scratch = scratch();
    for round in 0..5 {
        let run = "env --default-signal kconv run study.yaml --set final_time=1e4 --only 48 --checkpoint-every 0";
        let child = scratch.spawn(&format!("{run} --out {round}"));
        scratch.wait_for(&format!("{round}/runs/48/checkpoint.bin"));
        scratch
            .run(&format!("for i in $(seq 200); do kill -INT {} || break; done; true", child.id()));
        let stderr = Outcome::of(child).stderr;
        assert!(stderr.contains("interrupted at t = "), "{stderr}");
    }
}
