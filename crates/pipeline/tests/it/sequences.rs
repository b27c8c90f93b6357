//! Mesh sequences on [0, 1] whose behaviour is known, as another solver's files.

use kconv_pipeline::{AnalyseOptions, ImportOptions, Results, Writes, analyse, import};
use kconv_store::array::npy_header;

/// A level's value at x, from its k and its place in the list.
pub type Level<'a> = &'a dyn Fn(f64, f64, usize) -> f64;

pub fn wave(x: f64, periods: f64) -> f64 {
    (std::f64::consts::TAU * periods * x).cos()
}

/// A .npy file. By a Gauss rule of fourth order on each eighth of a cell.
fn averages(cells: usize, function: impl Fn(f64) -> f64) -> Vec<u8> {
    let point = |cell: usize, index: usize| {
        let offset = [-0.5, 0.5][index % 2] / 3f64.sqrt();
        ((8 * cell + index / 2) as f64 + 0.5 + offset) / (8 * cells) as f64
    };
    let mean = |cell| (0..16).map(|index| function(point(cell, index))).sum::<f64>() / 16.0;
    let values = (0..cells).flat_map(|cell| (2.0 + mean(cell)).to_le_bytes());
    npy_header(&[cells]).into_iter().chain(values).collect()
}

/// Without `reference`, the finest level serves as one.
pub fn analysed(
    ks: &[usize],
    level: Level,
    reference: Option<(usize, &dyn Fn(f64) -> f64)>,
) -> Results {
    let [source, folder] = [0; 2].map(|_| tempfile::tempdir().unwrap());
    for (index, &k) in ks.iter().enumerate() {
        let bytes = averages(k, |x| level(x, k as f64, index));
        std::fs::write(source.path().join(format!("{k}.npy")), bytes).unwrap();
    }
    let mut options = ImportOptions::default();
    if let Some((cells, function)) = reference {
        let path = options.reference.insert(source.path().join("exact.npy"));
        std::fs::write(path, averages(cells, function)).unwrap();
    }
    import(&source, &folder, &options, &()).unwrap();
    let mut options = AnalyseOptions::default();
    options.writes = Writes::Nothing;
    options.changes.options.insert("coarse_grain".into(), [4, 16].into());
    analyse(&folder, &options, &()).unwrap()
}

pub fn column(results: &Results, table: &str, name: &str) -> Vec<f64> {
    results.table(table).unwrap().numbers(name).unwrap().to_vec()
}
