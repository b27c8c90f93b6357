//! The part of a box that lists of cells cover, if they do not fill it.

use std::sync::Arc;

use kconv_core::mesh::Mesh;
use kconv_formula::Cover;
use kconv_store::Result;
use kconv_store::run_folder::COVERED;

use crate::projection::Target;
use crate::sequence::Member;
use crate::state::{Fields, State, Values};

/// Of the cells of `mesh`, in which all these members have values.
pub fn of(members: &[Member], mesh: &Mesh) -> Result<Option<Arc<Cover>>> {
    let mut least: Option<Vec<f64>> = None;
    for member in members.iter().filter(|member| member.run.checksums.contains_key(COVERED)) {
        let mut shares = vec![0.0; member.run.mesh.cell_count()];
        member.files.open_state(COVERED, 1, &member.run)?.read(0, 0, &mut shares)?;
        // A cell that touches a hole gets a NaN, as it does of the member's fields.
        let values =
            shares.into_iter().map(|share| if share > 0.0 { share } else { f64::NAN }).collect();
        let values = Values::Held(Arc::new(Fields { mesh: member.run.mesh.clone(), values }));
        let projected = Target::of(mesh).sample(&State::plain(values), 0)?;
        for (least, own) in
            least.get_or_insert_with(|| vec![1.0; projected.len()]).iter_mut().zip(projected)
        {
            *least = least.min(own.max(0.0));
        }
    }
    Ok(least.map(|shares| {
        Arc::new(Cover::of_shares(mesh, &|row, cell| shares[row * mesh.cells(0) + cell]))
    }))
}
