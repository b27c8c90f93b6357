//! The sizes that the user gives the files.

use kconv_text::{counted, significant};

use super::gather::File;
use crate::names::listed;

pub const ADVICE: &str = "If files of one size come from different meshes, as a sampled line does, give their k with --sizes";

/// Gives each file its k, and sorts all but a named reference by it.
pub fn assign(files: &mut [File], sizes: &[f64], has_reference: bool) -> Result<(), String> {
    if sizes.len() != files.len() {
        let names = listed(files.iter().map(|file| file.path.display().to_string()));
        let [given, found] = [(sizes.len(), "size"), (files.len(), "level")]
            .map(|(count, noun)| counted(count as u64, noun));
        return Err(format!(
            "--sizes has {given}, and there are {found}. Give one for each, in this order: {names}"
        ));
    }
    // No mesh has less than one cell.
    let are_widths = sizes.iter().any(|&size| size < 1.0);
    for (file, &size) in files.iter_mut().zip(sizes) {
        let k = if are_widths { size.recip() } else { size };
        file.k = Some(if (k / k.round() - 1.0).abs() < 1e-9 { k.round() } else { k });
    }
    let k = |file: &File| file.k.unwrap_or_default();
    let unnamed = files.len() - usize::from(has_reference);
    files[..unnamed].sort_by(|a, b| k(a).total_cmp(&k(b)));
    for (index, [coarse, fine]) in files.array_windows().enumerate() {
        let [a, b] = [coarse, fine]
            .map(|own| format!("{} (k = {})", own.path.display(), significant(k(own), 6)));
        if coarse.reading.count() > fine.reading.count() || k(coarse) > k(fine) {
            return Err(format!(
                "--sizes makes {a} coarser than {b}, and it is not. The sizes go in the order of the files' names"
            ));
        } else if rounded(k(coarse)) == rounded(k(fine)) && index + 1 < unnamed {
            return Err(format!(
                "--sizes: {a} and {b} round to one k, which names a level. Scale the sizes"
            ));
        }
    }
    Ok(())
}

pub fn rounded(k: f64) -> usize {
    (k.round() as usize).max(1)
}
