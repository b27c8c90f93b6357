//! Large arrays on huge pages. Kernels walk a dozen rows at once, and with small pages they spend
//! much of their time on address translation and on rows that collide in the cache.

use std::alloc::{Layout, handle_alloc_error};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicUsize, Ordering};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::grid::GHOST;
use crate::simd::CACHE_LINE;

/// Zeroed values, placed so that the first one after the ghost cells starts a cache line.
pub struct Buffer<T> {
    pages: MmapMut,
    used: Range<usize>,
    values: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub fn zeroed(len: usize) -> Self {
        // Buffers start at different places in a page, or their rows would share cache sets.
        static CREATED: AtomicUsize = AtomicUsize::new(0);
        let stagger = CREATED.fetch_add(1, Ordering::Relaxed) * 23 % 64;
        let start = (1 + stagger) * CACHE_LINE - GHOST * size_of::<T>();
        let used = start..start + len * size_of::<T>();
        let pages = MmapMut::map_anon(used.end).unwrap_or_else(|_| {
            handle_alloc_error(Layout::array::<T>(len).unwrap_or(Layout::new::<T>()))
        });
        // Only a hint: a kernel without huge pages refuses it.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Self { pages, used, values: PhantomData }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.pages[self.used.clone()])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.pages[self.used.clone()])
    }
}
