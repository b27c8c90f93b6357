//! Ranks over MPI.

use std::cell::Cell;

use kconv_core::ranks::Ranks;
use kconv_pipeline::{Error, Result};
use mpi::datatype::PartitionMut;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use mpi::{Count, Threading};

/// MPI counts are 32 bits wide.
const LONGEST_MESSAGE: usize = 1 << 30;

struct Mpi(SimpleCommunicator);

/// Sets `is_first` as soon as the ranks are known.
pub fn with_world<T>(
    is_first: &Cell<bool>,
    work: impl FnOnce(&dyn Ranks) -> Result<T>,
) -> Result<T> {
    let (universe, provided) = mpi::initialize_with_threading(Threading::Funneled)
        .ok_or(Error::System("cannot start MPI".into()))?;
    // Unwinding would wait for ranks that are waiting for this one; a dead rank ends them all.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::abort();
    }));
    let world = Mpi(universe.world());
    is_first.set(world.rank() == 0);
    if (&world as &dyn Ranks).any(provided < Threading::Funneled) {
        return Err(Error::System(
            "this MPI library allows no threads, and kconv needs MPI_THREAD_FUNNELED: use one that is built with them".into(),
        ));
    }
    work(&world)
}

impl Ranks for Mpi {
    fn rank(&self) -> usize {
        self.0.rank() as usize
    }

    fn size(&self) -> usize {
        self.0.size() as usize
    }

    fn shift(&self, outgoing: &[u8], to: Option<usize>, incoming: &mut [u8], from: Option<usize>) {
        let [to, from] =
            [to, from].map(|rank| rank.map(|rank| self.0.process_at_rank(rank as i32)));
        for (outgoing, incoming) in
            outgoing.chunks(LONGEST_MESSAGE).zip(incoming.chunks_mut(LONGEST_MESSAGE))
        {
            match (&to, &from) {
                (Some(to), Some(from)) => {
                    _ = mpi::point_to_point::send_receive_into(outgoing, to, incoming, from)
                }
                (Some(to), None) => to.send(outgoing),
                (None, Some(from)) => _ = from.receive_into(incoming),
                (None, None) => {}
            }
        }
    }

    fn gather_bytes(&self, own: &[u8]) -> Vec<u8> {
        let mut counts: Vec<Count> = vec![0; self.size()];
        self.0.all_gather_into(&(own.len() as Count), &mut counts[..]);
        let starts: Vec<Count> = counts
            .iter()
            .scan(0, |end, count| Some(std::mem::replace(end, *end + count)))
            .collect();
        let mut all = vec![0; counts.iter().sum::<Count>() as usize];
        if !all.is_empty() {
            self.0.all_gather_varcount_into(
                own,
                &mut PartitionMut::new(&mut all[..], counts, starts),
            );
        }
        all
    }

    fn first(&self, count: usize) -> Option<Box<dyn Ranks>> {
        let colour = if self.rank() < count { Color::with_value(0) } else { Color::undefined() };
        Some(Box::new(Self(self.0.split_by_color(colour)?)))
    }
}
