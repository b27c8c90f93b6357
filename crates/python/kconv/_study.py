"""A convergence study of a solver that is a Python function."""

from __future__ import annotations

import operator
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._analysis import analyze_named, import_flags
from ._arrays import real_array
from ._errors import InputError, StorageError
from ._junit import reports_to_junit
from ._options import ImportOptions
from ._progress import Progress
from ._results import Results
from ._work import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


@reports_to_junit
def study(
    solver: Callable[[int], ArrayLike],
    meshes: Iterable[int],
    out: str | os.PathLike[str] | None = None,
    *,
    variables: Sequence[str] | None = None,
    domain: ArrayLike | None = None,
    reference: ArrayLike | None = None,
    resume: bool = True,
    threads: int | None = None,
    progress: bool = True,
    **options: Unpack[ImportOptions],
) -> Results:
    """Call `solver(k)` once for each mesh, from coarse to fine, and analyse what it returns.

    Each array is saved at once, as `<out>/runs/given/<k>.npy`, and stays there until the study is
    whole. So after an exception the same call goes on with the missing meshes, and warns that it
    does. Once a study is whole, the next call solves every mesh anew.

    Args:
        solver: Returns the cell averages on the mesh with k cells, as `analyze` takes them.
        meshes: The values of k. The finest is the reference, unless `reference` is an array.
        out: A folder for the levels, tables, plots and report. Default: nothing stays on disk,
            but for the levels of a call that fails.
        resume: Whether to take the levels that a failed call left in `out`.

    The other arguments are those of `analyze`.
    """
    ks, flags = _checked(meshes, reference is not None), import_flags(variables, domain, options)
    if not callable(solver):
        raise TypeError(f"the solver must be a function of k, and not {type(solver).__name__}")
    if reference is not None:
        real_array("reference", reference)
    name = str(getattr(solver, "__name__", "solver")).replace("<lambda>", "solver")
    folder = Path(tempfile.mkdtemp(prefix="kconv-") if out is None else out).absolute()
    saved = {k: _native.level_path(folder, k) for k in ks}
    not_finite: list[str] = []
    try:
        _native.prepare_import(folder, flags)
        if not resume:
            _native.forget_levels(folder)
        _warn_of_kept([k for k, path in saved.items() if path.exists()])
        solve = _saving(solver, name, _uses_all_values(flags), Progress(progress))
        _native.solve_levels(folder, ks, solve)
        arrays = {f"{name}({k})": _opened(path) for k, path in saved.items()}
        results = analyze_named(
            name, arrays, reference, flags, out, threads, progress, not_finite.append
        )
    except BaseException:
        for k, path in saved.items():
            if f"{name}({k})" in not_finite:
                path.unlink(missing_ok=True)
        if out is None and any(path.exists() for path in saved.values()):
            warn(f"the levels so far are kept; to go on with them, give out={str(folder)!r}")
        elif out is None:
            shutil.rmtree(folder)
        raise
    if out is None:
        shutil.rmtree(folder)
    else:
        _native.forget_levels(folder)
    return results


def _checked(meshes: Iterable[int], has_reference: bool) -> list[int]:
    try:
        ks = sorted(operator.index(k) for k in meshes)
    except TypeError:
        raise InputError("meshes: give a list of whole numbers, such as [32, 64, 128]") from None
    if len(ks) + has_reference < 2 or ks[0] < 1 or len(set(ks)) < len(ks):
        raise InputError(f"meshes: give at least two, all positive and different, and not {ks}")
    return ks


def _uses_all_values(flags: list[str]) -> bool:
    """Ghost cells, other frames and other variables may hold anything."""

    def leaves_some_out(flag: str) -> bool:
        key, _, value = flag.partition("=")
        return (
            key == "--ghost"
            or (key == "--axis-order" and "t" in value.lower())
            or (key == "--variables" and "=" in value)
        )

    return not any(map(leaves_some_out, flags))


def _warn_of_kept(ks: list[int]) -> None:
    if ks:
        warn(
            f"k = {', '.join(map(str, ks))} are taken from an earlier call that did not finish. If "
            "the solver now gives other values there, call again with resume=False"
        )


def _saving(
    solver: Callable[[int], ArrayLike], name: str, must_be_finite: bool, progress: Progress
) -> Callable[[int, Path], None]:
    def solve(k: int, path: Path) -> None:
        progress.show([], f"k = {k}: solving")
        start = time.monotonic()
        array = real_array(f"{name}({k})", solver(k))
        if must_be_finite:
            _require_finite(f"{name}({k})", array)
        _save(array, path)
        progress.show([f"k = {k}: solved in {time.monotonic() - start:.1f} s"])

    return solve


def _require_finite(name: str, array: NDArray[Any]) -> None:
    is_finite = np.isfinite(array)
    if not is_finite.all():
        place = tuple(map(int, np.unravel_index(is_finite.argmin(), array.shape)))
        raise InputError(
            f"{name}: the value at {list(place)} is {array[place]}, not a finite number"
        )


def _save(array: NDArray[Any], path: Path) -> None:
    try:
        with path.open("wb") as file:
            np.save(file, array)
    except OSError as error:
        raise StorageError(f"cannot write {path}: {error}") from None


def _opened(path: Path) -> Any:
    try:
        return np.load(path, mmap_mode="r")
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"cannot read {path}: {error}. Call again with resume=False") from None
