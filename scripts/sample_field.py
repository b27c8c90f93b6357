"""The field that every sample file holds."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk

NAMES = ["rho", "mx", "my"]
TIME = 0.25


@dataclass
class Level:
    """3n by 2n cells on [0, 2] x [-1, 0.5]. Arrays are indexed [y, x]."""

    n: int

    def __post_init__(self) -> None:
        self.x_edges = np.linspace(0, 2, 3 * self.n + 1)
        self.y_edges = np.linspace(-1, 0.5, 2 * self.n + 1)
        self.x = (self.x_edges[1:] + self.x_edges[:-1]) / 2
        self.y = (self.y_edges[1:] + self.y_edges[:-1]) / 2
        self.q = field(*np.meshgrid(self.x, self.y))
        self.named = dict(zip(NAMES, self.q, strict=True))


def field(x: Any, y: Any) -> Any:
    return np.array([3 + x + 0.5 * y * y + v * (x * y - 2) for v in range(3)])


def vtk_grid(level: Level, kind: str, on_nodes: bool) -> Any:
    x, y = level.x_edges, level.y_edges
    grid = getattr(vtk, f"vtk{kind}")()
    grid.SetDimensions(len(x), len(y), 1)
    if kind == "ImageData":
        grid.SetOrigin(x[0], y[0], 0)
        grid.SetSpacing(x[1] - x[0], y[1] - y[0], 1)
    elif kind == "RectilinearGrid":
        for axis, values in zip("XYZ", [x, y, np.zeros(1)], strict=True):
            getattr(grid, f"Set{axis}Coordinates")(numpy_to_vtk(values, deep=True))
    else:
        points = vtk.vtkPoints()
        points.SetData(numpy_to_vtk(np.array([(a, b, 0) for b in y for a in x]), deep=True))
        grid.SetPoints(points)
    q = (field(*np.meshgrid(x, y)) if on_nodes else level.q).reshape(3, -1)
    data = grid.GetPointData() if on_nodes else grid.GetCellData()
    arrays = [("density", q[0], data), ("momentum", np.c_[q[1], q[2], 0 * q[0]], data)]
    for name, values, holder in [*arrays, ("TimeValue", np.array([TIME]), grid.GetFieldData())]:
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        holder.AddArray(array)
    data.SetActiveScalars("density")
    return grid


Writer = Callable[[Level, Path], None]
# Each with its flags, and with what must come out if that is not the field at its time.
Cases = dict[str, tuple[Writer, dict[str, Any]]]
UNTIMED: dict[str, Any] = {"timed": False}
