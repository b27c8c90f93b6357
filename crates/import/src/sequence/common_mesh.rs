//! The uniform mesh that levels are averaged onto, if any of them is a list of cells.

use kconv_core::mesh::Mesh;
use kconv_text::{bytes_label, counted, significant};

use crate::options::Options;
use crate::reading::CellSummary;

/// In 1, 2 and 3 dimensions: the common cells across a cell of the finest mesh…
const CELLS_ACROSS: [f64; 3] = [64.0, 8.0, 4.0];
/// …or across a cell of an adaptive one, if the reference is a formula, which varies within that…
const PARTS_OF_A_BOX: [usize; 3] = [8, 2, 1];
/// …but no more than so many in all.
const MOST_CELLS: [f64; 3] = [(1 << 20) as f64, (1 << 24) as f64, (1 << 24) as f64];
/// Of all samples of one level together, since they are stored.
const MOST_STORED_CELLS: f64 = (1 << 27) as f64;
/// With n across a level's cell, about 1/n of its error is averaged away.
const FEWEST_ACROSS: f64 = 3.0;
/// For each cell and variable: a slab's sums, the shares, and later an ensemble's moments.
const BYTES: f64 = 48.0;

/// `meshes` are those of the levels and the reference, and each has so many samples.
pub fn choose(
    domain: &[[f64; 2]],
    meshes: &[&CellSummary],
    samples: usize,
    options: &Options,
) -> Result<Mesh, String> {
    let dims = domain.len();
    let bytes_a_cell = BYTES * options.variable_count() as f64;
    let memory = options.memory.unwrap_or(f64::INFINITY);
    let most = MOST_CELLS[dims - 1].min(MOST_STORED_CELLS / samples as f64);
    let most = most.min(0.5 * memory / bytes_a_cell).max(1.0);
    let counts = match options.onto[..] {
        [] => by_lattices(meshes, most, options).unwrap_or_else(|| by_widths(domain, meshes, most)),
        [along_x] => in_proportion(domain, length(domain[0]) / along_x as f64),
        _ if options.onto.len() == dims => options.onto.clone(),
        _ => {
            let given = counted(options.onto.len() as u64, "count");
            return Err(format!("--onto has {given}, and the meshes are {dims}D"));
        }
    };
    let bytes = bytes_a_cell * total(&counts);
    if bytes > memory.min(1e15) {
        let [bytes, memory] = [bytes, memory.min(1e15)].map(bytes_label);
        return Err(format!(
            "--onto: that mesh needs up to {bytes} of memory, and {memory} is available"
        ));
    }
    Mesh::uniform(domain, &counts)
}

fn length([low, high]: [f64; 2]) -> f64 {
    high - low
}

fn total(counts: &[usize]) -> f64 {
    counts.iter().map(|&count| count as f64).product()
}

/// For cubes of about this width.
fn in_proportion(domain: &[[f64; 2]], width: f64) -> Vec<usize> {
    domain.iter().map(|&extent| (length(extent) / width).round().max(1.0) as usize).collect()
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The coarsest in which every cell of every level is whole, halved while it is too large.
fn by_lattices(meshes: &[&CellSummary], most: f64, options: &Options) -> Option<Vec<usize>> {
    let dims = meshes[0].dims;
    let mut counts = vec![1_usize; dims];
    for mesh in meshes {
        for (count, &own) in counts.iter_mut().zip(mesh.lattice.as_ref()?) {
            *count = count.checked_mul(own / gcd(*count, own))?;
        }
    }
    if options.has_formula_reference {
        counts =
            counts.iter().map(|count| count.saturating_mul(PARTS_OF_A_BOX[dims - 1])).collect();
    }
    while total(&counts) > most {
        counts = counts
            .iter()
            .map(|count| count.is_multiple_of(2).then_some(count / 2))
            .collect::<Option<_>>()?;
    }
    Some(counts)
}

/// Its longest axis has a power of two of cells.
fn by_widths(domain: &[[f64; 2]], meshes: &[&CellSummary], most: f64) -> Vec<usize> {
    let finest = meshes.iter().map(|mesh| mesh.width).fold(f64::INFINITY, f64::min);
    let longest = domain.iter().copied().map(length).fold(0.0, f64::max);
    let wanted = CELLS_ACROSS[domain.len() - 1] * longest / finest;
    let mut count = (0.75 * wanted).log2().ceil().clamp(1.0, 40.0).exp2();
    while total(&in_proportion(domain, longest / count)) > most {
        count /= 2.0;
    }
    in_proportion(domain, longest / count)
}

/// If the common mesh hides a part of this level's error.
pub fn doubt(common: &Mesh, level: &CellSummary, name: &str) -> Option<String> {
    let dims = common.dims();
    let width = (common.volume() / common.cell_count() as f64).powf(1.0 / dims as f64);
    let mut across = level.width / width;
    if let Some(lattice) = &level.lattice {
        if (0..dims).all(|axis| common.cells(axis).is_multiple_of(lattice[axis])) {
            return None;
        }
        let along = |axis: usize| common.cells(axis) as f64 / lattice[axis] as f64;
        across = (0..dims).map(along).fold(across, f64::min);
    }
    let enough = (common.cells(0) as f64 * (FEWEST_ACROSS + 1.0) / across).ceil();
    (across < FEWEST_ACROSS).then(|| {
        format!(
            "the common mesh, of {} cells, is too coarse for {name}: it has {} across one of that level's cells, so E1 to E6 come out too small there, and their orders too high. Give --onto {enough} or more, if the memory allows it. Quantities and errors in a level's own terms are not affected.",
            common.size_label(),
            significant(across, 2)
        )
    })
}
