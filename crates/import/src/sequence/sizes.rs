//! The sizes that the user gives the files.

use kconv_settings::parameter::Parameter;
use kconv_text::{counted, significant};

use super::gather::File;
use crate::names::listed;
use crate::options::Options;

pub const ADVICE: &str = "If files of one size come from different meshes, as a sampled line does, give their k with --sizes, or their parameter with --sizes NAME=VALUES";

/// Gives each file its k or its value, and sorts all but a named reference by it.
pub fn assign(files: &mut [File], options: &Options) -> Result<(), String> {
    let sizes = &options.sizes;
    let names = listed(files.iter().map(|file| file.path.display().to_string()));
    if sizes.len() != files.len() {
        let [given, found] = [(sizes.len(), "size"), (files.len(), "level")]
            .map(|(count, noun)| counted(count as u64, noun));
        return Err(format!(
            "--sizes has {given}, and there are {found}. Give one for each, in this order: {names}"
        ));
    }
    // No mesh has less than one cell.
    let are_widths = sizes.iter().any(|&size| size < 1.0);
    let are_alike = files.iter().all(|file| file.reading.count() == files[0].reading.count());
    if are_alike && names_disagree(files, sizes) {
        return Err(format!(
            "--sizes has the numbers in the files' names in another order. Give them in this one: {names}"
        ));
    }
    for (file, &size) in files.iter_mut().zip(sizes) {
        let k = if are_widths { size.recip() } else { size };
        let k = if (k / k.round() - 1.0).abs() < 1e-9 { k.round() } else { k };
        file.k = (!options.has_parameter).then_some(k);
        file.value = (are_widths && (are_alike || options.has_parameter)).then_some(size);
    }
    let k = |file: &File| file.k.or(file.value.map(f64::recip)).unwrap_or_default();
    let unnamed = files.len() - usize::from(options.reference.is_some());
    files[..unnamed].sort_by(|a, b| k(a).total_cmp(&k(b)));
    let name = |file: &File| file.value.map_or(rounded(k(file)).to_string(), Parameter::label);
    for (index, [coarse, fine]) in files.array_windows().enumerate() {
        let [a, b] = [coarse, fine].map(|own| match own.value {
            Some(value) => format!("{} ({})", own.path.display(), significant(value, 6)),
            None => format!("{} (k = {})", own.path.display(), significant(k(own), 6)),
        });
        if coarse.reading.count() > fine.reading.count() || k(coarse) > k(fine) {
            return Err(format!(
                "--sizes makes {a} coarser than {b}, and it is not. The sizes go in the order of the files' names"
            ));
        } else if name(coarse) == name(fine) && index + 1 < unnamed {
            return Err(format!(
                "--sizes: {a} and {b} round to one number, which names a level. Scale the sizes"
            ));
        }
    }
    Ok(())
}

/// Whether the names hold all the sizes, and some name lacks its own.
fn names_disagree(files: &[File], sizes: &[f64]) -> bool {
    let numbers = |file: &File| -> Vec<f64> {
        let name = file.path.to_string_lossy();
        let words = name.split(|c: char| !c.is_ascii_digit() && c != '.');
        words
            .filter_map(|word| word.trim_matches('.').parse().ok())
            .filter(|own| sizes.contains(own))
            .collect()
    };
    let all: Vec<Vec<f64>> = files.iter().map(numbers).collect();
    sizes.iter().all(|size| all.iter().flatten().any(|own| own == size))
        && all.iter().zip(sizes).any(|(own, size)| !own.contains(size))
}

pub fn rounded(k: f64) -> usize {
    (k.round() as usize).max(1)
}
