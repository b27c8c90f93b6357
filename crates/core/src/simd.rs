//! The choice of instruction set at run time, and loads and stores on rows.
//!
//! A kernel is generic over [`Simd`] and marked `#[inline(always)]`, as is all that it calls:
//! only code inlined into [`dispatch!`](crate::dispatch) is compiled for the chosen instructions.

use std::sync::LazyLock;

pub use fearless_simd::prelude::*;
use fearless_simd::{Fallback, Level};

/// Rows are padded to a multiple of this, the most lanes that any vector has.
pub const MAX_LANES: usize = 16;
/// In bytes.
pub const CACHE_LINE: usize = 64;

#[derive(Clone, Copy, Debug)]
pub enum Isa {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    Portable(Fallback),
}

impl Isa {
    /// The instruction sets that this processor runs, fastest first.
    pub fn available() -> Vec<Self> {
        #[allow(unused_variables, reason = "other processors have only the portable path")]
        let level = Level::new();
        let candidates = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Self::Neon),
            Some(Self::Portable(Fallback::new())),
        ];
        candidates.into_iter().flatten().collect()
    }

    #[inline]
    pub fn best() -> Self {
        static BEST: LazyLock<Isa> = LazyLock::new(|| Isa::available()[0]);
        *BEST
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            Self::Portable(_) => "portable",
        }
    }
}

/// Evaluates an expression with `$simd` bound to the token of the given [`Isa`].
#[macro_export]
macro_rules! dispatch {
    ($isa:expr, $simd:ident => $body:expr) => {
        match $isa {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx512($simd) => $crate::dispatch!(@with $simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx2($simd) => $crate::dispatch!(@with $simd, $body),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Isa::Neon($simd) => $crate::dispatch!(@with $simd, $body),
            $crate::simd::Isa::Portable($simd) => $crate::dispatch!(@with $simd, $body),
        }
    };
    (@with $simd:ident, $body:expr) => {
        $crate::simd::Simd::vectorize($simd, #[inline(always)] || $body)
    };
}

/// `for $axis in 0..$dims`, written out: the optimiser declines to unroll bodies of this size, and
/// a rolled loop would keep the vectors that `$axis` indexes in memory.
#[macro_export]
macro_rules! each_axis {
    ($axis:ident < $dims:expr, $body:block) => {
        $crate::each_axis!(@one 0, $axis, $dims, $body);
        $crate::each_axis!(@one 1, $axis, $dims, $body);
        $crate::each_axis!(@one 2, $axis, $dims, $body);
    };
    (@one $index:literal, $axis:ident, $dims:expr, $body:block) => {{
        let $axis: usize = $index;
        if $axis < $dims $body
    }};
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f64) -> S::f64s {
    S::f64s::splat(simd, value)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, row: &[f64], x: usize) -> S::f64s {
    S::f64s::from_slice(simd, &row[x..x + S::f64s::LEN])
}

/// Of a row without padding. Lanes beyond its end get `filler`.
#[inline(always)]
pub fn load_or<S: Simd>(simd: S, row: &[f64], x: usize, filler: f64) -> S::f64s {
    if x + S::f64s::LEN <= row.len() {
        return load(simd, row, x);
    }
    S::f64s::from_fn(simd, |lane| row.get(x + lane).copied().unwrap_or(filler))
}

#[inline(always)]
pub fn load_f32<S: Simd>(simd: S, row: &[f32], x: usize) -> S::f32s {
    S::f32s::from_slice(simd, &row[x..x + S::f32s::LEN])
}

#[inline(always)]
pub fn store<S: Simd, V: SimdBase<S>>(row: &mut [V::Element], x: usize, value: V) {
    value.store_slice(&mut row[x..x + V::LEN]);
}

/// Loads single-precision values as one double-precision vector.
#[inline(always)]
pub fn load_widened<S: Simd>(simd: S, row: &[f32], x: usize) -> S::f64s {
    let mut narrow = S::f32s::splat(simd, 0.0);
    narrow.as_mut_slice()[..S::f64s::LEN].copy_from_slice(&row[x..x + S::f64s::LEN]);
    narrow.widen().0
}

/// Stores a double-precision vector in single precision.
#[inline(always)]
pub fn store_narrowed<S: Simd>(row: &mut [f32], x: usize, value: S::f64s) {
    let narrow = value.narrow(value);
    row[x..x + S::f64s::LEN].copy_from_slice(&narrow.as_slice()[..S::f64s::LEN]);
}

/// The vector one cell to the left of `current`, given the whole vector before it.
#[inline(always)]
pub fn one_cell_back<S: Simd>(previous: S::f64s, current: S::f64s) -> S::f64s {
    match S::f64s::LEN {
        8 => previous.slide::<7>(current),
        4 => previous.slide::<3>(current),
        2 => previous.slide::<1>(current),
        lanes => unreachable!("no supported instruction set has {lanes} lanes"),
    }
}

/// The first cell of each double-precision vector in a padded row.
#[inline(always)]
pub fn vectors<S: Simd>(cells: usize) -> impl Iterator<Item = usize> {
    (0..cells / S::f64s::LEN).map(|vector| vector * S::f64s::LEN)
}

/// Asks for the cache line at `row[index]`, which may lie beyond the row. Rows are too short for
/// the processor to notice each of a kernel's many streams by itself.
#[inline(always)]
pub fn prefetch<T>(row: &[T], index: usize) {
    prefetch_at(row.as_ptr().wrapping_add(index));
}

/// Vectors narrower than a cache line would otherwise ask for each line several times.
#[inline(always)]
pub fn starts_a_line<T>(x: usize) -> bool {
    x.is_multiple_of(CACHE_LINE / size_of::<T>())
}

/// A place in an array, kept for prefetching while the array is borrowed elsewhere.
#[derive(Clone, Copy)]
pub struct Address(*const f64);

impl Address {
    /// `index` may lie beyond `values`.
    pub fn of(values: &[f64], index: usize) -> Self {
        Self(values.as_ptr().wrapping_add(index))
    }

    #[inline(always)]
    pub fn prefetch(self, offset: usize) {
        prefetch_at(self.0.wrapping_add(offset));
    }
}

/// Values to prefetch in step with a pass along a row.
#[derive(Clone, Copy)]
pub struct Stream {
    start: *const u8,
    bytes_per_block: usize,
}

impl Stream {
    /// `per_cell` values for each cell of the row, from `index` on, which may lie beyond `values`.
    #[inline(always)]
    pub fn of<T>(values: &[T], index: usize, per_cell: usize) -> Self {
        let start = values.as_ptr().wrapping_add(index).cast();
        Self { start, bytes_per_block: per_cell * MAX_LANES * size_of::<T>() }
    }

    /// A block is [`MAX_LANES`] cells.
    #[inline(always)]
    pub fn prefetch_block(self, block: usize) {
        let first = self.start.wrapping_add(block * self.bytes_per_block);
        for line in 0..self.bytes_per_block / CACHE_LINE {
            prefetch_at(first.wrapping_add(line * CACHE_LINE));
        }
    }
}

#[inline(always)]
fn prefetch_at<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: a prefetch accesses no memory and cannot fault, and every x86-64 processor has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
