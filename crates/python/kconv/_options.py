"""The flags of `kconv analyze` as keyword arguments. The command's own parser reads them."""

from __future__ import annotations

import difflib
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from ._errors import InputError


class AnalysisOptions(TypedDict, total=False):
    verbose: bool
    title: str
    norm: str
    quantity: Mapping[str, Mapping[str, Any]] | Sequence[str]
    expect: Mapping[str, Any] | Sequence[str]
    junit: str | os.PathLike[str]
    region: str
    coarse_grain: Sequence[int]
    averages: Mapping[str, Any] | str
    time_average: bool
    norms: Sequence[float]
    wasserstein: Sequence[float]
    joint: bool
    defects: bool
    consistency: bool
    periodic: Sequence[str]
    structure_functions: Sequence[float]
    two_point: bool
    histogram: Sequence[str]
    fields: bool
    vtk: bool
    all: bool
    paper: str | os.PathLike[str]
    format: Sequence[str]
    width: float
    font: str
    font_size: float
    colour_map: str
    range: Mapping[str, tuple[float, float]]
    cut_along: str
    cut_through: Sequence[float]
    derived: Sequence[str]
    log_scale: Sequence[str]
    errors: Sequence[str]


class ImportOptions(AnalysisOptions, total=False):
    axis_order: str
    ghost: int | Sequence[int]
    onto: int | Sequence[int]
    sizes: Sequence[float] | Mapping[str, Sequence[float]]
    centring: str
    values: str
    ensemble: bool
    exact: bool
    solution: str | Mapping[str, str]
    gamma: float
    a: float
    shape: str
    coordinates: str
    frame: int
    time: float
    steady: bool
    layout: str
    binary: str
    pattern: str


def flags_of(options: Mapping[str, Any], known: Iterable[str]) -> list[str]:
    """Raises TypeError for an option that is not `known`, as Python would."""
    known, flags = list(known), []
    for name, value in options.items():
        if name not in known:
            hints = [f"; did you mean `{near}`?" for near in difflib.get_close_matches(name, known)]
            raise TypeError(f"unexpected keyword argument `{name}`{''.join(hints[:1])}")
        flag = "--" + name.replace("_", "-")
        if isinstance(value, (bool, np.bool_)):
            flags += [flag] if value else []
        elif name == "expect" and isinstance(value, Mapping):
            flags += [f"{flag}={text}" for text in _expectations(value)]
        elif name == "quantity" and isinstance(value, Mapping):
            flags += [f"{flag}={key}={_keys(keys)}" for key, keys in value.items()]
        elif name == "averages" and isinstance(value, Mapping):
            flags.append(f"{flag}={_keys(value)}")
        elif isinstance(value, Mapping):
            flags += [f"{flag}={key}={_joined(ends)}" for key, ends in value.items()]
        elif name in ("histogram", "quantity", "solution", "expect") and not isinstance(value, str):
            flags += [f"{flag}={_joined(point)}" for point in value or []]
        elif value is not None:
            text = _joined(value)
            flags += [f"{flag}={text}"] if text else []
    return flags


def _expectations(block: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """From the keys of a study's `expect`. None is an open end."""
    for key, demand in block.items():
        if isinstance(demand, Mapping) and demand:
            yield from _expectations(demand, f"{prefix}{key}.")
        elif isinstance(demand, Iterable) and not isinstance(demand, str):
            ends = ("" if end is None else str(end) for end in demand)
            yield f"{prefix}{key}={':'.join(ends)}"
        else:
            yield f"{prefix}{key}={demand}"


def _keys(keys: object) -> str:
    """A block's keys, as YAML."""
    if isinstance(keys, str):
        return keys
    return json.dumps(keys, ensure_ascii=False, default=_plain)


def _plain(part: object) -> object:
    return part.tolist() if isinstance(part, (np.ndarray, np.generic)) else str(part)


def _joined(value: object) -> str:
    if isinstance(value, (set, frozenset)):
        raise InputError(f"give {value} as a list: a set has no order")
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(_joined(part) for part in value)
    return str(value)
