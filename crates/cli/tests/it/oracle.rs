//! States and tables against an independent NumPy/SciPy implementation of the method.

use kconv_core::simd::Isa;

use crate::support::{Scratch, assert_close, assert_same_table, read_npy, test_data};

fn agrees_with_the_oracle(name: &str) {
    let expected = test_data("oracle").join(name);
    for isa in Isa::available() {
        let scratch = Scratch::new();
        let study = expected.join("study.yaml");
        scratch.run(&format!(
            "KCONV_SIMD={} kconv run '{}' --out out --set 'plots={{format: [], width_mm: 40}}'",
            isa.name(),
            study.display()
        ));
        for level in std::fs::read_dir(expected.join("runs"))
            .unwrap()
            .map(|entry| entry.unwrap().file_name())
        {
            let [found, wanted] = [scratch.path("out"), expected.clone()]
                .map(|root| read_npy(&root.join("runs").join(&level).join("state.npy")));
            assert_eq!(found.0, wanted.0);
            assert_close(&found.1, &wanted.1, 1e-9);
        }
        assert!(
            scratch
                .text("out/runs/reference/run.json")
                .contains(&format!("\"simd\": \"{}\"", isa.name()))
        );
        for table in ["errors.csv", "relative_entropy.csv"] {
            let wanted = std::fs::read_to_string(expected.join(table)).unwrap();
            assert_same_table(&scratch.text(&format!("out/{table}")), &wanted, 1e-9);
        }
        if let Ok(wanted) = std::fs::read_to_string(expected.join("tables/classical.csv")) {
            // The order of errors near 1e-12 has few digits.
            assert_same_table(&scratch.text("out/tables/classical.csv"), &wanted, 1e-4);
            for norm in ["L1", "L2", "Linf"] {
                scratch.write("wanted.csv", &wanted);
                let [found, wanted] = ["out/tables/classical.csv", "wanted.csv"]
                    .map(|file| scratch.column(file, norm));
                assert_close(&found, &wanted, 1e-11);
            }
        }
    }
}

#[test]
fn higher_orders_and_the_full_system() {
    ["blast-3d", "falling-2d", "forced-2d", "tube-1d", "wave-1d"]
        .into_iter()
        .for_each(agrees_with_the_oracle);
}

#[test]
fn the_split_scheme_and_the_robust_flux() {
    agrees_with_the_oracle("split-2d");
    agrees_with_the_oracle("split-3d");
    agrees_with_the_oracle("default-3d");
}

#[test]
fn characteristic_weno_and_the_fourth_order_in_time() {
    agrees_with_the_oracle("waves-2d");
    agrees_with_the_oracle("waves-3d");
}

#[test]
fn box_3d() {
    agrees_with_the_oracle("box-3d");
}

#[test]
fn channel_2d() {
    agrees_with_the_oracle("channel-2d");
}

#[test]
fn delta_shock_1d() {
    agrees_with_the_oracle("delta-shock-1d");
}

#[test]
fn explosion_2d() {
    agrees_with_the_oracle("explosion-2d");
}

/// The HLL flux.
#[test]
fn hll_3d() {
    agrees_with_the_oracle("hll-3d");
}

#[test]
fn shear_2d() {
    agrees_with_the_oracle("shear-2d");
}

/// With `eta: bounded`.
#[test]
fn thin_gas_2d() {
    agrees_with_the_oracle("thin-gas-2d");
}

#[test]
fn thin_gas_2d_local() {
    agrees_with_the_oracle("thin-gas-2d-local");
}

/// The `sufficient` bound at walls and open ends, and meshes that are not nested, in 3D.
#[test]
fn walls_3d() {
    agrees_with_the_oracle("walls-3d");
}
