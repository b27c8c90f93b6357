"""Solving a study."""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._errors import InputError, StudyError
from ._results import Results
from ._work import perform


def run(
    study: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    force: bool = False,
    allow_commands: bool = False,
    jobs: int = 1,
    threads: int | None = None,
    progress: bool = True,
) -> Results:
    """Solve what is missing of a study, and write its tables, plots and report, as `kconv run` does.

    Ctrl-C writes a checkpoint, and the same call goes on from there.

    Args:
        study: A shipped study's name, a file, or a dict with the keys of a study file.
        out: The results folder. Default: `results/<name>`.
        set: New values for dotted keys or defined names. None removes a key.
        force: Solve again, whatever is stored.
        allow_commands: Lets the study's `solver` start its program.
        jobs: How many runs of that program go at once.
        threads: Default: all cores.
        progress: Whether long work shows its progress on standard error.
    """
    if not 1 <= operator.index(jobs) <= 1024:
        raise InputError(f"`jobs` must be from 1 to 1024, not {jobs}")
    if isinstance(study, Mapping):
        path, text = Path("study"), _as_yaml(study, "the study", indent=1)
    else:
        path, text = Path(study), None
    sets = [
        f"{key}={value if isinstance(value, str) else _as_yaml(value, key)}"
        for key, value in (set or {}).items()
    ]
    folder = (_native.default_folder(path) if out is None else Path(out)).absolute()
    how = (bool(force), allow_commands is True, jobs)
    results = perform(
        lambda job: _native.run(job, path, text, sets, folder, how), threads, progress
    )
    return Results(results, folder)


def _as_yaml(value: object, place: str, indent: int | None = None) -> str:
    def plain(part: object) -> object:
        if isinstance(part, (np.ndarray, np.generic)) and part.dtype.kind in "biufU":
            return (part.astype(float) if part.dtype.kind == "f" else part).tolist()
        if isinstance(part, Mapping):
            return dict(part)
        if isinstance(part, os.PathLike):
            return os.fspath(part)
        if isinstance(part, range):
            return list(part)
        raise TypeError(f"{part!r} is not a number, a text, a list or a dict")

    try:
        return json.dumps(value, default=plain, ensure_ascii=False, allow_nan=False, indent=indent)
    except (TypeError, ValueError, RecursionError) as error:
        raise StudyError(f"{place}: {error}") from None
