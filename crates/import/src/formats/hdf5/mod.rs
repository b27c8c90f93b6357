//! HDF5: plain, as NetCDF-4, in the layouts of some solvers, and inside a MATLAB 7.3 file.

mod athena;
mod chunks;
mod files;
mod layouts;
mod lzf;
mod screen;
mod values;
mod vtkhdf;
mod walk;

use std::io::Read;

use super::cf;
use super::format::Format;
use super::hierarchy::Hierarchy;
use crate::contents::{Contents, Input, extension, open_at};
use crate::guard::guarded;

const SIGNATURE: &[u8; 8] = b"\x89HDF\r\n\x1a\n";

pub const FORMAT: Format = Format {
    extensions: &["h5", "hdf5", "hdf", "he5", "athdf", "vtkhdf"],
    recognises: has_signature,
    read: |input| read(input).map(Some),
    is_generic: false,
};

/// It follows a user's block of 0, 512, 1024, 2048, … bytes.
fn has_signature(start: &[u8], input: &Input) -> bool {
    let is_at = |offset: u64| match start.get(offset as usize..).and_then(<[u8]>::first_chunk) {
        Some(bytes) => bytes == SIGNATURE,
        None => {
            let mut bytes = [0; SIGNATURE.len()];
            let file = open_at(input.path, offset);
            file.is_ok_and(|mut file| file.read_exact(&mut bytes).is_ok()) && bytes == *SIGNATURE
        }
    };
    let offsets = [0].into_iter().chain((9..63).map(|power| 1 << power));
    offsets.take_while(|&offset| offset < input.budget.file_bytes).any(is_at)
}

/// Without any convention applied.
pub fn hierarchy(input: &Input) -> Result<Hierarchy, String> {
    guarded(|| walk::read(input))
}

fn read(input: &Input) -> Result<Contents, String> {
    let mut file = hierarchy(input)?;
    let mut attributes = file.variables.iter().map(|variable| &variable.attributes);
    let is_netcdf = super::netcdf::FORMAT.extensions.contains(&extension(input.path).as_str())
        || file.group("").is_some_and(|root| root.has("_NCProperties"))
        || attributes.any(|own| own.has("_Netcdf4Dimid") || own.has("_Netcdf4Coordinates"));
    file.contents.format = if is_netcdf { "NetCDF" } else { "HDF5" }.into();
    file.contents.precision.has_singles = file.has_singles();
    cf::apply(&mut file, is_netcdf);
    layouts::apply(&mut file, input.budget)?;
    athena::apply(&mut file, input.options)?;
    vtkhdf::apply(&mut file, input)?;
    Ok(file.into_contents())
}
