"""Unstructured and adaptive meshes, from arrays or from meshio."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import HandedOver, handed_over, kept, real_array
from ._errors import InputError

# meshio's names, with VTK's numbers.
TYPES = {
    "vertex": 1,
    "line": 3,
    "triangle": 5,
    "polygon": 7,
    "pixel": 8,
    "quad": 9,
    "tetra": 10,
    "voxel": 11,
    "hexahedron": 12,
    "wedge": 13,
    "pyramid": 14,
    "VTK_LAGRANGE_CURVE": 68,
    "VTK_LAGRANGE_TRIANGLE": 69,
    "VTK_LAGRANGE_QUADRILATERAL": 70,
    "VTK_LAGRANGE_TETRAHEDRON": 71,
    "VTK_LAGRANGE_HEXAHEDRON": 72,
}
SOLIDS = {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron"}


@dataclass
class Mesh:
    """One level on a list of cells, for `analyze`.

    Attributes:
        points: A row of one to three coordinates for each point.
        cells: For each cell, the numbers of its points, from 0 and in VTK's order. Or meshio's
            names of shapes, such as "triangle" or "wedge", each with such an array.
        cell_data: By name: a value, or a row of components, for each cell.
        point_data: The same for each point.
    """

    points: ArrayLike
    cells: Any
    cell_data: Mapping[str, ArrayLike] = field(default_factory=dict)
    point_data: Mapping[str, ArrayLike] = field(default_factory=dict)

    @classmethod
    def of_boxes(cls, low: ArrayLike, high: ArrayLike, cell_data: Mapping[str, ArrayLike]) -> Mesh:
        """The leaves of an adaptive mesh. `low` and `high` have a row for each: its two corners."""
        ends = [_coordinates(name, given) for name, given in [("low", low), ("high", high)]]
        if ends[0].shape != ends[1].shape:
            raise InputError(f"low has the shape {ends[0].shape}, and high {ends[1].shape}")
        count, dims = ends[0].shape
        is_high = np.arange(2**dims)[:, None] >> np.arange(dims) & 1
        points = np.where(is_high, ends[1][:, None], ends[0][:, None]).reshape(-1, dims)
        shape = ["line", "pixel", "voxel"][dims - 1]
        return cls(points, {shape: np.arange(len(points)).reshape(count, -1)}, cell_data)


def as_mesh(name: str, given: Any) -> Mesh | None:
    """None for an array."""
    if isinstance(given, Mesh):
        return given
    if all(hasattr(given, key) for key in ("points", "cells", "cell_data", "point_data")):
        cells = [(block.type, block.data) for block in given.cells]
        cell_data = {key: np.concatenate(blocks) for key, blocks in given.cell_data.items()}
        return Mesh(given.points, cells, _numeric(cell_data), _numeric(given.point_data))
    if isinstance(given, tuple) and len(given) == 3 and not _is_stack(given):
        return _of_values(name, *given)
    return None


def kept_level(name: str, given: Any) -> Any:
    """A copy of a level whose maker may fill its arrays again."""
    mesh = as_mesh(name, given)
    if mesh is None:
        return kept(name, given)
    points = _coordinates(f"{name}: points", mesh.points).copy()
    cells = [(shape, block.copy()) for shape, block in _blocks(name, mesh.cells, points)]
    data = [
        {key: kept(f"{name}: {key}", values) for key, values in own.items()}
        for own in (mesh.cell_data, mesh.point_data)
    ]
    return Mesh(points, cells, *data)


def handed_over_level(name: str, given: Any) -> HandedOver | tuple[list[HandedOver], ...]:
    mesh = as_mesh(name, given)
    if mesh is None:
        return handed_over("", real_array(name, given))
    points = _coordinates(f"{name}: points", mesh.points)
    blocks = _blocks(name, mesh.cells, points)
    counts = [len(block) for _, block in blocks]
    topology = [
        np.pad(points, [(0, 0), (0, 3 - points.shape[1])]),
        np.repeat([TYPES[shape] for shape, _ in blocks], counts),
        np.cumsum(np.repeat([block.shape[1] for _, block in blocks], counts)),
        np.concatenate([block.ravel() for _, block in blocks]),
    ]
    data = [
        [handed_over(key, real_array(f"{name}: {key}", values)) for key, values in own.items()]
        for own in (mesh.cell_data, mesh.point_data)
    ]
    return ([handed_over("", array) for array in topology], *data)


def _numeric(data: Mapping[str, Any]) -> dict[str, NDArray[Any]]:
    arrays = {key: np.asanyarray(values) for key, values in data.items()}
    return {
        key: array.reshape(len(array), -1) if array.ndim > 2 else array
        for key, array in arrays.items()
        if array.dtype.kind in "biuf" and array.size
    }


def _is_stack(given: tuple[Any, ...]) -> bool:
    """Whether these are the variables of one array."""
    if any(isinstance(part, Mapping) for part in given):
        return False
    try:
        shapes = [np.shape(part) for part in given]
    except ValueError:
        return False
    return len(set(shapes)) == 1 or np.asarray(given[1]).dtype.kind not in "iuO"


def _of_values(name: str, points: Any, cells: Any, values: Any) -> Mesh:
    """Their lengths tell cell data from point data."""
    points = _coordinates(f"{name}: points", points)
    blocks = _blocks(name, cells, points)
    count = sum(len(block) for _, block in blocks)
    if count == len(points):
        raise InputError(
            f"{name} has as many cells as points; say where values lie with kconv.Mesh"
        )
    named = values if isinstance(values, Mapping) else {"": values}
    arrays = {key: real_array(f"{name}: values", own) for key, own in named.items()}
    on_points = {key: array for key, array in arrays.items() if len(array) == len(points)}
    on_cells = {key: array for key, array in arrays.items() if key not in on_points}
    return Mesh(points, blocks, on_cells, on_points)


def _coordinates(name: str, given: ArrayLike) -> NDArray[Any]:
    points = real_array(name, given)
    if points.ndim == 1:
        return points[:, None]
    if points.ndim > 2 or points.shape[1] > 3:
        raise InputError(f"{name}: expected rows of up to 3 coordinates, and got {points.shape}")
    return points


def _blocks(name: str, cells: Any, points: NDArray[Any]) -> list[tuple[str, NDArray[Any]]]:
    """Runs of cells with one shape and one number of points, in the order given."""
    if isinstance(cells, Mapping):
        cells = list(cells.items())
    if not isinstance(cells, (Sequence, np.ndarray)) or len(cells) == 0:
        raise InputError(f"{name}: expected a list of cells")
    is_named = isinstance(cells[0], (tuple, list)) and any(isinstance(own, str) for own in cells[0])
    blocks = []
    for shape, rows in cells if is_named else [(None, cells)]:
        for block in _runs(f"{name}: cells", rows):
            own = shape or _shape(name, block.shape[1], points)
            if own not in TYPES:
                raise InputError(f"{name}: kconv does not read cells of the shape `{own}`")
            blocks.append((own, block))
    if not blocks:
        raise InputError(f"{name}: it has no cells")
    return blocks


def _runs(name: str, rows: Any) -> list[NDArray[Any]]:
    try:
        if isinstance(rows, np.ndarray) and rows.dtype != object:
            runs: list[Any] = [rows] if len(rows) else []
        else:
            runs = [list(run) for _, run in groupby(rows, len)]
    except TypeError:
        raise InputError(f"{name}: expected a row of points for each cell") from None
    arrays = [real_array(name, run) for run in runs]
    if any(array.ndim != 2 for array in arrays):
        raise InputError(f"{name}: expected a row of points for each cell")
    return arrays


def _shape(name: str, vertices: int, points: NDArray[Any]) -> str:
    if vertices == 2:
        return "line"
    is_flat = points.shape[1] < 3 or bool((points == points[0]).all(axis=0).any())
    if is_flat or vertices == 3:
        return "polygon"
    if vertices not in SOLIDS:
        raise InputError(f"{name}: no solid cell that kconv reads has {vertices} points")
    return SOLIDS[vertices]
