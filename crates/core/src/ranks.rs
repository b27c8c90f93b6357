//! The processes that share one level. Halo exchange and gathering are all that they need.

use bytemuck::Pod;

pub trait Ranks {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// Sends `outgoing` to rank `to` while it fills `incoming` from rank `from`.
    fn shift(&self, outgoing: &[u8], to: Option<usize>, incoming: &mut [u8], from: Option<usize>);

    /// Every rank's bytes, in the order of the ranks, on every rank.
    fn gather_bytes(&self, own: &[u8]) -> Vec<u8>;

    /// The first `count` ranks as a group of their own; `None` on the others.
    fn first(&self, count: usize) -> Option<Box<dyn Ranks>>;
}

impl dyn Ranks + '_ {
    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    pub fn gather<T: Pod>(&self, own: &[T]) -> Vec<T> {
        bytemuck::pod_collect_to_vec(&self.gather_bytes(bytemuck::cast_slice(own)))
    }

    /// The root's value, on every rank.
    pub fn decided_by_root(&self, value: bool) -> bool {
        self.gather(&[u8::from(value)])[0] != 0
    }

    /// Whether the flag is set on any rank.
    pub fn any(&self, flag: bool) -> bool {
        self.gather(&[u8::from(flag)]).contains(&1)
    }
}

/// A process that works alone.
pub struct Alone;

impl Ranks for Alone {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn shift(&self, outgoing: &[u8], to: Option<usize>, incoming: &mut [u8], _: Option<usize>) {
        if to.is_some() {
            incoming.copy_from_slice(outgoing);
        }
    }

    fn gather_bytes(&self, own: &[u8]) -> Vec<u8> {
        own.to_vec()
    }

    fn first(&self, _: usize) -> Option<Box<dyn Ranks>> {
        Some(Box::new(Alone))
    }
}
