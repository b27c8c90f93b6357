//! Works through the tasks, beside any other process that shares the folder.

use std::collections::{HashMap, HashSet, VecDeque};
use std::time::Duration;

use kconv_core::ranks::Ranks;
use kconv_core::slab::useful_ranks;
use kconv_store::level::{LevelFiles, Stored};
use kconv_store::{agree, on_root};

use super::task::Task;
use crate::error::Result;
use crate::memory;
use crate::observer::go_on;

/// Solves the tasks that are not `done`, in turn. A level that another process is solving is put
/// off, and found finished on the next round.
pub fn solve_all(tasks: &[Task], done: &[&Task], world: &dyn Ranks) -> Result<()> {
    let mut finished: HashMap<_, _> = done.iter().map(|&task| (task.fingerprint(), task)).collect();
    let done: HashSet<_> = done.iter().map(|task| &task.label).collect();
    let mut queue: VecDeque<_> =
        tasks.iter().filter(|task| !done.contains(&task.label)).map(|task| (task, false)).collect();
    while let Some((task, has_waited)) = queue.pop_front() {
        if provide(task, finished.get(&task.fingerprint()).map(|twin| &twin.files), world)? {
            finished.insert(task.fingerprint(), task);
        } else {
            if has_waited {
                std::thread::sleep(Duration::from_millis(50));
            } else {
                task.tell("in use by another process; waiting for it");
            }
            queue.push_back((task, true));
        }
        agree(world, go_on(task.context.observer))?;
    }
    Ok(())
}

/// Sees to it that the level is stored. False if another process holds it.
pub fn provide(task: &Task, twin: Option<&LevelFiles>, world: &dyn Ranks) -> Result<bool> {
    let lock = on_root(world, || task.files.folder.try_lock(&task.files.lock_name()))?;
    if !world.decided_by_root(lock.is_some()) {
        return Ok(false);
    }
    if !world.decided_by_root(on_root(world, || reuse(task, twin))?) {
        task.context.observer.started(&task.label);
        let group = world.first(useful_ranks(memory::planes(task.level), world.size()));
        agree(world, group.map_or(Ok(()), |ranks| task.solve(&*ranks)))?;
    }
    Ok(true)
}

/// Whether the level needs no solving. `twin` is the same level in another case of the sweep.
fn reuse(task: &Task, twin: Option<&LevelFiles>) -> Result<bool> {
    if task.is_reusable()? {
        task.tell("up to date");
        return Ok(true);
    }
    task.files.claim(task.case.analysis.snapshots.len())?;
    let Some(twin) = twin else { return Ok(false) };
    let Stored::Whole(record) = twin.inspect(&task.fingerprint())? else { return Ok(false) };
    task.files.stage_copy(twin, &record)?;
    task.files.commit(*record)?;
    task.tell("copied from an identical level");
    Ok(true)
}
