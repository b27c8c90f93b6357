"""Analysing arrays, files and stored results."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Union

from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError
from ._junit import reports_to_junit
from ._meshes import Mesh, handed_over_level, kept_level
from ._options import AnalysisOptions, ImportOptions, flags_of
from ._results import Results
from ._work import perform

if TYPE_CHECKING:
    from typing_extensions import Unpack


class MeshioMesh(Protocol):
    points: Any
    cells: Any


Level = Union[ArrayLike, Mesh, MeshioMesh, tuple[Any, Any, Any]]


@reports_to_junit
def load(
    folder: str | os.PathLike[str],
    *,
    threads: int | None = None,
    progress: bool = True,
    **options: Unpack[AnalysisOptions],
) -> Results:
    """Open a results folder. Its levels are measured as they were last time, and nothing is written.

    Args:
        folder: Written by `run`, `analyze`, `study` or the command.
        threads: Default: all cores.
        progress: Whether long work shows its progress on standard error.
        options: Flags of `kconv analyze`, as in `norm="integral"` or `joint=True`.
    """
    path, flags = Path(folder).absolute(), flags_of(options, AnalysisOptions.__annotations__)
    results = perform(lambda job: _native.load(job, path, flags), threads, progress)
    return _printed(Results(results, path), flags)


@reports_to_junit
def analyze(
    levels: Iterable[Level] | Mapping[Any, Level] | str | os.PathLike[str],
    *,
    variables: Sequence[str] | None = None,
    domain: ArrayLike | None = None,
    reference: Level | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool = True,
    **options: Unpack[ImportOptions],
) -> Results:
    """Analyse another solver's fields on a sequence of meshes, as `kconv analyze` does.

    Args:
        levels: An array for each mesh, in any order, or a folder of files. An array's axes are
            the variables, if there are several, and then z, y and x; `axis_order` says otherwise.
            A list of cells is a `Mesh`, a `meshio.Mesh`, or a tuple of points, cells and values.
        variables: Their names. Default: each array is one scalar field.
        domain: The two ends of each axis, x first. Default: 0 and 1.
        reference: An array, or a file if `levels` is a folder. Default: the finest level.
        out: A folder for the levels, tables, plots and report. Default: nothing stays on disk.
        threads: Default: all cores.
        progress: Whether long work shows its progress on standard error.
        options: Flags of `kconv analyze`, as in `axis_order="xyv"`, `gamma=1.4` or `joint=True`.
    """
    flags = import_flags(variables, domain, options)
    if isinstance(levels, (str, os.PathLike)):
        source = Path(levels)
        if isinstance(reference, (str, os.PathLike)):
            flags.append(f"--reference={os.fspath(reference)}")
        elif reference is not None:
            raise InputError("with a folder of files, the reference must be a file too")
        return _analysed(
            lambda job, *where: _native.analyse_files(job, source, flags, *where),
            flags,
            out,
            threads,
            progress,
        )
    keyed = levels.items() if isinstance(levels, Mapping) else enumerate(levels)
    named = ((f"levels[{key!r}]", array) for key, array in keyed)
    are_made_in_turn = not isinstance(levels, (list, tuple, dict))
    arrays = {name: kept_level(name, own) if are_made_in_turn else own for name, own in named}
    return analyze_named("arrays", arrays, reference, flags, out, threads, progress)


def import_flags(
    variables: Sequence[str] | None, domain: ArrayLike | None, options: Mapping[str, Any]
) -> list[str]:
    named = {"variables": variables, "domain": domain}
    return flags_of({**named, **options}, [*named, *ImportOptions.__annotations__])


def analyze_named(
    title: str,
    arrays: Mapping[str, Any],
    reference: Any,
    flags: list[str],
    out: str | os.PathLike[str] | None,
    threads: int | None,
    progress: bool,
    on_not_finite: Callable[[str], None] = lambda name: None,
) -> Results:
    if reference is not None:
        arrays, flags = {**arrays, "reference": reference}, [*flags, "--reference=reference"]
    given = [
        (name, handed_over_level(name, own), partial(on_not_finite, name))
        for name, own in arrays.items()
    ]
    return _analysed(
        lambda job, *where: _native.analyse_arrays(job, title, given, flags, *where),
        flags,
        out,
        threads,
        progress,
    )


def _analysed(
    work: Callable[[_native.Job, Path, bool], _native.Results],
    flags: list[str],
    out: str | os.PathLike[str] | None,
    threads: int | None,
    progress: bool,
) -> Results:
    with contextlib.ExitStack() as cleanup:
        is_temporary = out is None
        if out is None:
            out = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="kconv-"))
        folder = Path(out).absolute()
        results = perform(lambda job: work(job, folder, is_temporary), threads, progress)
    return _printed(Results(results, None if is_temporary else folder), flags)


def _printed(results: Results, flags: list[str]) -> Results:
    if "--verbose" in flags:
        print(results)
    return results
