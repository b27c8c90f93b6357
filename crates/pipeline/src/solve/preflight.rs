//! What is checked before any time is spent on solving.

use kconv_core::ranks::{Alone, Ranks};
use kconv_core::slab::useful_ranks;
use kconv_store::{agree, on_root};
use kconv_text::{bytes_label, product_label};

use super::task::{Task, chosen};
use crate::error::{Error, Result};
use crate::initial_check::InitialCheck;
use crate::memory;
use crate::observer::go_on;

/// Returns for each task whether it lacks its stored level.
///
/// Memory first, since it is quick and the initial data of a huge mesh are not.
pub fn check(tasks: &[Task], world: &dyn Ranks, ranks_here: usize) -> Result<Vec<bool>> {
    let flags = on_root(world, || {
        tasks
            .iter()
            .map(|task| Ok(u8::from(!task.is_stored_anywhere()?)))
            .collect::<Result<Vec<u8>>>()
    })?;
    let are_missing: Vec<bool> = world.gather(&flags).into_iter().map(|flag| flag != 0).collect();
    let missing = chosen(tasks, &are_missing);

    let available = memory::available().unwrap_or(f64::INFINITY);
    agree(world, missing.iter().try_for_each(|task| fits(task, world, ranks_here, available)))?;
    // A single level's initial data are checked as it starts, which is just as early.
    if missing.len() == 1 {
        return Ok(are_missing);
    }
    let mut check = InitialCheck::default();
    let initial_data = |task: &&Task| {
        go_on(task.context.observer)?;
        check.level(task.member, world).map_err(|problem| task.bad_input(problem))
    };
    agree(world, missing.iter().try_for_each(initial_data))?;
    Ok(are_missing)
}

/// Each rank holds whole samples.
pub fn check_samples(tasks: &[Task], ranks_here: usize) -> Result<()> {
    let available = memory::available().unwrap_or(f64::INFINITY) / ranks_here as f64;
    tasks.iter().try_for_each(|task| fits(task, &Alone, 1, available))
}

fn fits(task: &Task, world: &dyn Ranks, ranks_here: usize, available: f64) -> Result<()> {
    // Processes that are not joined each solve a level of their own.
    let sharing = match world.size() {
        1 => ranks_here,
        size => ranks_here.min(useful_ranks(memory::planes(task.member.cells()), size)),
    };
    let each = memory::to_make(task.case, task.member, world.size(), rayon::current_num_threads());
    let needed = sharing as f64 * each;
    if needed <= available {
        return Ok(());
    }
    let tasks = if sharing > 1 { format!(" for {sharing} tasks") } else { String::new() };
    Err(Error::Memory(format!(
        "{} ({} cells) needs about {} of memory{tasks}, and {} is available. Use coarser meshes, or more machines with MPI",
        task.label,
        product_label(task.member.cells().iter().copied()),
        bytes_label(needed),
        bytes_label(available)
    )))
}
