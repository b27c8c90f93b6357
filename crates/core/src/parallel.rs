//! Parallel loops through one instance of rayon's machinery, which is slow to compile.

use std::sync::Mutex;

use rayon::prelude::*;

/// `work` of each item, in their order.
pub fn map<I: Send, R: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> R + Sync,
) -> Vec<R> {
    map_items(items.into_iter().collect(), &work)
}

fn map_items<I: Send, R: Send>(items: Vec<I>, work: &(dyn Fn(I) -> R + Sync)) -> Vec<R> {
    if items.len() == 1 {
        return items.into_iter().map(work).collect();
    }
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each(slots.len(), &|index| {
        let mut slot = slots[index].lock().expect("each slot is locked once");
        slot.1 = slot.0.take().map(work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// One at a time, or one thread could be left with all the heavy ones.
#[inline(never)]
fn for_each(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(work);
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_keep_the_order_of_their_items() {
        for count in [0, 1, 1000] {
            let squares: Vec<u64> = (0..count).map(|n| n * n).collect();
            assert_eq!(super::map(0..count, |n| n * n), squares);
        }
    }
}
