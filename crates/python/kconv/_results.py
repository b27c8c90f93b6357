"""What a study found."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._options import flags_of

Table = dict[str, NDArray[Any]]


class Results:
    """The tables, verdicts and fields of a study. A notebook also shows its figures."""

    def __init__(self, native: _native.Results, folder: Path | None) -> None:
        self._native = native
        self.folder = folder
        """The results folder, or None if nothing was stored."""

    @cached_property
    def tables(self) -> dict[str, Table]:
        """Each CSV file by its name, such as `observed_orders`: a dict of its columns.

        An empty cell is NaN. `pandas.DataFrame` takes a table as it is.
        """
        return {name: table_of(columns) for name, columns in self._native.tables()}

    @property
    def errors(self) -> Table:
        """E1 to E6 and their orders, as in errors.csv."""
        return self.tables["errors"]

    @cached_property
    def cases(self) -> dict[str, Results]:
        """The cases of a sweep, named as their folders are. Empty without a sweep."""
        return {
            name: Results(case, self.folder / name if self.folder else None)
            for name, case in self._native.cases()
        }

    @property
    def verdicts(self) -> dict[str, str]:
        """The verdict on each variable, as in `{"rho": "converges-to-reference"}`.

        `tables["verdicts"]` has the reasons. In a sweep the keys are as in `kappa=0.1: rho`.
        """
        if self.cases:
            return {
                f"{name}: {variable}": verdict
                for name, case in self.cases.items()
                for variable, verdict in case.verdicts.items()
            }
        table = self.tables["verdicts"]
        return dict(zip(table["variable"].tolist(), table["verdict"].tolist()))

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt the numbers. Each was also given as a `KconvWarning`."""
        return self._native.warnings()

    @property
    def meshes(self) -> list[int]:
        """The k of each level, without the reference."""
        return self._native.meshes()

    @property
    def values(self) -> list[float]:
        """The parameter of each level of a `sequence`, and else an empty list."""
        return self._native.values()

    def check(self, *expectations: str | Mapping[str, Any], **keys: Any) -> None:
        """Raise AssertionError unless the results are as expected.

        The keywords are the keys of a study's `expect`, as in `order={"u": (0.9, 1.1)}`. A text is
        read as `--expect` is. Without any, the study's own expectations are checked.
        """
        __tracebackhide__ = True
        flags = []
        for given in (*expectations, keys):
            flags += flags_of({"expect": given}, ["expect"])
        outcomes = self._native.outcomes(flags) if flags or not expectations else []
        if not outcomes:
            raise InputError("nothing is expected, so the check could never fail")
        misses = [line for is_met, line in outcomes if not is_met]
        if misses:
            raise AssertionError("\n".join(misses))

    def state(self, level: float | str) -> NDArray[np.float64]:
        """The final state of a level, by its k, its value or `"reference"`.

        In an ensemble it is the mean. The axes are the variables, and then z, y and x.
        """
        return _array(*self._native.state(_name_of(level)))

    def average(self, level: float | str) -> NDArray[np.float64]:
        """The Cesàro average of the levels up to this one, on the reference's mesh."""
        return _array(*self._native.average(_name_of(level)))

    def __repr__(self) -> str:
        return self._text(is_verbose=False)

    def __str__(self) -> str:
        return self._text(is_verbose=True)

    def _text(self, is_verbose: bool) -> str:
        ending = [f"warning: {text}" for text in self.warnings]
        ending += [f"The results are in {self.folder}"] if self.folder else []
        return self._native.pages(is_verbose) + self._native.ending(ending)

    def _repr_html_(self) -> str:
        return self._native.html()


def table_of(columns: Iterable[tuple[str, Sequence[str | float | None]]]) -> Table:
    return {heading: _column(cells) for heading, cells in columns}


def _name_of(level: float | str) -> str:
    if isinstance(level, str):
        return level
    return str(int(level)) if level == int(level) else f"{level:.6g}"


def _array(shape: list[int], values: bytearray) -> NDArray[np.float64]:
    return np.frombuffer(values, dtype=np.float64).reshape(shape)


def _column(cells: Sequence[str | float | None]) -> NDArray[Any]:
    if all(isinstance(cell, int) for cell in cells):
        return np.array(cells, dtype=np.int64)
    try:
        # The values of a sweep come as text, even if they are numbers.
        numbers = np.array([np.nan if cell is None else float(cell) for cell in cells])
    except ValueError:
        return np.array(cells, dtype=str)
    if not np.isfinite(numbers).all() and isinstance(cells[0], str):
        return np.array(cells, dtype=str)
    return np.where(np.isfinite(numbers), numbers, np.nan)
