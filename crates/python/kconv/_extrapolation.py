"""Orders, limits and error bars for plain numbers."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError
from ._results import Table, table_of
from ._work import warn


def extrapolate(
    values: ArrayLike | Mapping[str, ArrayLike] | str | os.PathLike[str],
    *,
    k: ArrayLike | None = None,
    h: ArrayLike | None = None,
    dt: ArrayLike | None = None,
    cells: ArrayLike | None = None,
    dimensions: int | None = None,
    size: str | None = None,
    decimal: str | None = None,
    limit: float | Mapping[str, float] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Table:
    """Give orders, limits and error bars, as `kconv extrapolate` does.

    Args:
        values: One quantity, with a value for each mesh in any order; a dict or a DataFrame of
            several; or a file. The last two may hold the sizes too.
        k: The sizes, as cells along an axis.
        h: The sizes, as cell widths.
        dt: The sizes, as time steps.
        cells: The sizes, as cells in all. They need `dimensions`.
        dimensions: Of the space that the cells fill.
        size: The column of sizes, as for `--size`.
        decimal: `point` or `comma`, if a number in a file leaves that open.
        limit: The known limit of every quantity, or of some by name. It is 0 for an error.
        out: A folder for the tables, plots and report.

    Returns:
        The columns of quantities.csv, from coarse to fine.
    """
    named = {"k": k, "h": h, "dt": dt, "cells": cells}
    sizes = {name: array for name, array in named.items() if array is not None}
    if len(sizes) > 1:
        raise InputError(f"give one of k, h, dt and cells, and not {' and '.join(sizes)}")
    if dimensions not in (None, 1, 2, 3):
        raise InputError(f"`dimensions` must be 1, 2 or 3, not {dimensions}")
    if decimal not in (None, "point", "comma"):
        raise InputError(f"`decimal` must be point or comma, not {decimal}")
    source: Path | list[tuple[str, list[float], bool]]
    if isinstance(values, (str, os.PathLike)):
        if sizes:
            raise InputError("a file holds its own sizes")
        source = Path(values)
    else:
        quantities = values.items() if _is_table(values) else [("value", values)]  # type: ignore[union-attr]
        source = [_column(name, line) for name, line in [*sizes.items(), *quantities]]
    limits: list[tuple[str | None, float]] = []
    if isinstance(limit, Mapping):
        limits = [(str(name), float(value)) for name, value in limit.items()]
    elif limit is not None:
        limits = [(None, float(limit))]
    if not all(np.isfinite(value) for _, value in limits):
        raise InputError("a `limit` must be finite")
    tables, warnings = _native.extrapolate(
        source,
        next(iter(sizes), size),
        dimensions,
        None if decimal is None else decimal == "comma",
        limits,
        None if out is None else Path(out),
    )
    for message in warnings:
        warn(message)
    return table_of(dict(tables)["quantities"])


def _is_table(values: object) -> bool:
    return isinstance(values, Mapping) or hasattr(values, "columns")


def _column(name: object, values: Any) -> tuple[str, list[float], bool]:
    try:
        array = np.ma.asarray(values)
    except ValueError as error:
        raise InputError(f"`{name}`: {error}") from None
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise InputError(f"`{name}` must be one real number for each mesh")
    filled = np.ma.filled(array.astype(float), np.nan)
    return str(name), [float(value) for value in filled], array.dtype == np.float32
