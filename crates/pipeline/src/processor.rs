//! The threads and the instructions that a call works with.

use kconv_core::simd::Isa;
use kconv_store::records::Build;

use crate::error::{Error, Result};

/// Runs `work` in a pool of its own. Without a number, a caller within a pool keeps that one.
pub fn with_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    if threads.is_none() && rayon::current_thread_index().is_some() {
        return work();
    }
    let threads = threads.unwrap_or(std::thread::available_parallelism().map_or(1, usize::from));
    if !(1..=1024).contains(&threads) {
        return Err(Error::Input(format!("`threads` must be from 1 to 1024, not {threads}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::System(format!("cannot start {threads} threads: {error}")))?
        .install(work)
}

/// The fastest instruction set, or the one that `KCONV_SIMD` names.
pub fn instruction_set() -> Result<Isa> {
    let Some(name) = std::env::var("KCONV_SIMD").ok().filter(|name| !name.is_empty()) else {
        return Ok(Isa::best());
    };
    Isa::available().into_iter().find(|isa| isa.name().eq_ignore_ascii_case(&name)).ok_or_else(
        || {
            let names: Vec<_> = Isa::available().into_iter().map(Isa::name).collect();
            Error::Input(format!(
                "KCONV_SIMD is `{name}`, but this processor has only: {}",
                names.join(", ")
            ))
        },
    )
}

pub fn build_info(isa: &str, ranks: usize) -> Build {
    Build {
        version: env!("CARGO_PKG_VERSION").into(),
        simd: isa.into(),
        threads: rayon::current_num_threads(),
        ranks,
    }
}
