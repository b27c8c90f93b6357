"""Hands NumPy arrays to the compiled part, a piece at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

PIECE = 1 << 16
# A name, a shape, whether it is in single precision, and a function that yields the values.
HandedOver = tuple[str, tuple[int, ...], bool, Callable[[], Iterator[bytes]]]


def real_array(name: str, given: ArrayLike) -> NDArray[Any]:
    if _is_masked(given):
        raise InputError(f"{name}: some values are masked; give a value for every cell")
    try:
        array = np.asarray(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        what = type(given).__name__ if array.ndim == 0 else f"an array of {array.dtype}"
        raise InputError(f"{name}: expected an array of real numbers, and got {what}")
    if array.ndim == 0 or array.size == 0:
        raise InputError(f"{name}: expected a value for each cell, and got the shape {array.shape}")
    return array


def _is_masked(given: object) -> bool:
    """NumPy drops the masks of the arrays in a list, at any depth."""
    if not isinstance(given, Sequence) or isinstance(given, (str, bytes, memoryview)):
        return bool(np.ma.is_masked(given))
    # A long row of plain numbers is not walked in Python.
    return not set(map(type, given)) <= {float, int, np.float64} and any(map(_is_masked, given))


def kept(name: str, given: ArrayLike) -> NDArray[Any]:
    """A copy of an array whose maker may fill it again. A read-only map of a file needs none."""
    if isinstance(given, np.memmap) and given.mode == "r":
        return given
    return real_array(name, given).copy()


def handed_over(name: str, array: NDArray[Any]) -> HandedOver:
    def pieces() -> Iterator[bytes]:
        walk = np.nditer(
            array,
            flags=["external_loop", "buffered"],
            op_dtypes=[np.float64],
            order="C",
            casting="same_kind",
            buffersize=PIECE,
        )
        return (np.asarray(piece).tobytes() for piece in walk)

    return name, array.shape, array.dtype.str[1:] == "f4", pieces
