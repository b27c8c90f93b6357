//! What a format allows, though no library at hand writes it.

use kconv_import::Options;

use crate::samples::{npy, options, parse};

fn values(name: &str, bytes: &[u8], options: &Options) -> Vec<f64> {
    parse(name, bytes, options).unwrap().unwrap().1
}

const NODES: &str = "VARIABLES = x, y, rho\nZONE I=3, J=2, SOLUTIONTIME=0, F=BLOCK";
const MESH: &str = "0 1 2 0 1 2\n3*0 3*1";

#[test]
fn tecplot_has_several_ways_to_place_a_variable() {
    for places in [
        "([3]=CELLCENTERED)",
        "(NODAL,NODAL,CELLCENTERED)",
        "(3=CELLCENTERED)",
        "([1-2]=NODAL, [3]=CELLCENTERED)",
    ] {
        let text = format!("{NODES}, VARLOCATION={places}\n{MESH}\n7 8\n");
        assert_eq!(values("a.dat", text.as_bytes(), &options(&["rho"])), [7.0, 8.0], "{places}");
    }
}

#[test]
fn a_tecplot_zone_may_share_the_mesh_of_an_earlier_one() {
    for sharing in
        ["VARSHARELIST=([1,2]=1)", "VARSHARELIST=([1-2])", "D=(1,2)", "VARSHARELIST=([1]=1, [2]=2)"]
    {
        let zone = |time: usize, sharing: &str| {
            format!("ZONE I=3, J=2, SOLUTIONTIME={time}, F=BLOCK, {sharing}\n6*{time}\n")
        };
        let later: String = (2..5).map(|time| zone(time, sharing)).collect();
        let text = format!("{NODES}\n{MESH}\n6*0\n{}{later}", zone(1, "D=(1,2)"));
        assert_eq!(values("a.dat", text.as_bytes(), &options(&["rho"])), [4.0; 6], "{sharing}");
        let second = Options { time: Some(2.0), ..options(&["rho"]) };
        assert_eq!(values("a.dat", text.as_bytes(), &second), [2.0; 6], "{sharing}");
    }
}

#[test]
fn tecplot_annotations_and_passive_variables_stop_nothing() {
    let notes = "TEXT X=5, Y=9, F=HELV,\nT=\"t = 3\"\nGEOMETRY X=0, Y=0, T=LINE\n1\n2\n0 0\n1 1\n";
    let zone = "ZONE I=3, J=2, F=BLOCK, PASSIVEVARLIST=[3]";
    let text = format!("VARIABLES = x, y, p, rho\n{notes}{zone}\n{MESH}\n6*2\n{notes}");
    assert_eq!(values("a.dat", text.as_bytes(), &options(&["rho"])), [2.0; 6]);
    assert!(parse("a.dat", text.as_bytes(), &options(&["p"])).is_err());
}

#[test]
fn a_tecplot_count_may_cover_a_large_block_but_not_the_memory() {
    let text = |count: u64| format!("VARIABLES = rho\nZONE I=300, J=300, F=BLOCK\n{count}*1.5\n");
    assert_eq!(values("a.dat", text(90_000).as_bytes(), &options(&["rho"])), vec![1.5; 90_000]);
    let message = parse("a.dat", text(1 << 40).as_bytes(), &options(&["rho"])).unwrap_err();
    assert!(message.contains("impossibly large"), "{message}");
}

#[test]
fn a_clawpack_cell_may_run_over_several_lines() {
    let folder = tempfile::tempdir().unwrap();
    let header = "1 grid_number\n1 AMR_level\n2 mx\n0.0 xlow\n0.5 dx\n\n";
    let frame = folder.path().join("fort.q0001");
    std::fs::write(&frame, format!("{header}1 2 3 4\n5\n6 7 8 9\n10\n")).unwrap();
    std::fs::write(folder.path().join("fort.t0001"), "0.5 time\n5 meqn\n1 ngrids\n").unwrap();
    let fields = kconv_import::read(&frame, &options(&["a=5"])).unwrap().unwrap();
    assert!(fields.values[0].iter().eq(&[5.0, 10.0]));
}

#[test]
fn python_2_wrote_sizes_as_long_integers() {
    let mut bytes = npy("<f8", false, &[2], &[3.0, 4.0]);
    let at = bytes.windows(5).position(|text| text == b" (2,)").unwrap();
    bytes[at..at + 5].copy_from_slice(b"(2L,)");
    assert_eq!(values("a.npy", &bytes, &Options::default()), [3.0, 4.0]);
}

#[test]
fn matlab_may_store_doubles_in_a_narrower_type_and_either_byte_order() {
    for is_big in [false, true] {
        let word = |word: u32| if is_big { word.to_be_bytes() } else { word.to_le_bytes() };
        let mut bytes =
            format!("{:126}{}", "MATLAB 5.0", if is_big { "MI" } else { "IM" }).into_bytes();
        // A matrix of class double and size 1 × 3, whose name and int8 values share their tags.
        bytes.extend([14, 48, 6, 8, 6, 0, 5, 8, 1, 3, 3 << 16 | 1].into_iter().flat_map(word));
        bytes.extend(b"rho\0".iter().chain(&word(3 << 16 | 1)).chain(&[1, 254, 3, 0]));
        assert_eq!(values("a.mat", &bytes, &options(&["rho"])), [1.0, -2.0, 3.0]);
    }
}

#[test]
fn a_header_with_more_names_than_columns_is_not_dropped() {
    let text = b"x rho mx\n0.25 1.5\n0.75 2.5\n";
    let message = parse("a.txt", text, &options(&["rho", "mx"])).unwrap_err();
    assert!(message.contains("the header names 3 columns"), "{message}");
    assert_eq!(values("a.txt", text, &options(&["rho=2"])), [1.5, 2.5]);
}
