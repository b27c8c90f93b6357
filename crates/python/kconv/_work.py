"""Runs a compiled call on a thread, while the caller's shows progress and hears Ctrl-C."""

from __future__ import annotations

import inspect
import operator
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from . import _native
from ._errors import InputError, KconvWarning
from ._progress import Progress

POLL_SECONDS = 0.1


def warn(message: str) -> None:
    """The warning points at the user's own line."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, KconvWarning, stacklevel=depth)


def perform(
    work: Callable[[_native.Job], _native.Results],
    threads: int | None,
    shows_progress: bool,
) -> _native.Results:
    if threads is not None and not 1 <= operator.index(threads) <= 1024:
        raise InputError(f"`threads` must be from 1 to 1024, not {threads}")
    job, progress = _native.Job(threads), Progress(shows_progress)
    # Leaving this block waits for the work, and so for its checkpoint.
    with ThreadPoolExecutor(1, "kconv") as worker:
        try:
            outcome = worker.submit(work, job)
            while not wait([outcome], POLL_SECONDS).done:
                task = job.progress()
                progress.show(job.take_notes(), f"{task[0]}: {task[1]:.0%}" if task else "working")
        finally:
            job.stop()
            worker.shutdown()
            progress.show(job.take_notes())
    for message in job.warnings():
        warn(message)
    results = outcome.result()
    for message in results.warnings():
        warn(message)
    for is_met, line in results.outcomes([]):
        if not is_met:
            warn(line)
    return results
