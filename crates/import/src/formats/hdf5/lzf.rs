//! LZF, the compression that h5py adds to HDF5. The one crate for it is abandoned.

/// None if the data are damaged, or would grow beyond `limit`.
pub fn decompress(mut data: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    let next = |data: &mut &[u8]| data.split_off_first().map(|&byte| usize::from(byte));
    while let Some(control) = next(&mut data) {
        if control < 32 {
            out.extend_from_slice(data.split_off(..=control)?);
        } else {
            let length = 2 + (control >> 5) + if control >> 5 == 7 { next(&mut data)? } else { 0 };
            let start = out.len().checked_sub(((control & 31) << 8) + next(&mut data)? + 1)?;
            // The copy may overlap what it writes.
            for index in start..start + length {
                out.push(out[index]);
            }
        }
        if out.len() > limit {
            return None;
        }
    }
    Some(out)
}
