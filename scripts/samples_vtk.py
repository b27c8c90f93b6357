"""VTK files with more in them than the field, as VTK itself writes them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk

from sample_field import TIME, Cases, Level, vtk_grid


def named(array: Any, name: str) -> Any:
    array.SetName(name)
    return array


def add_extras(grid: Any, level: Level) -> None:
    texts, bits = named(vtk.vtkStringArray(), "my code"), named(vtk.vtkBitArray(), "flags")
    for text in ["two words", "", "long" * 20]:
        texts.InsertNextValue(text)
        bits.InsertNextValue(1)
    grid.GetFieldData().AddArray(texts)
    grid.GetFieldData().AddArray(bits)
    colours = vtk.vtkLookupTable()
    colours.SetNumberOfTableValues(4)
    colours.Build()
    grid.GetCellData().GetScalars().SetLookupTable(colours)
    grid.GetCellData().GetArray("momentum").SetComponentName(2, "unused")
    at_points = numpy_to_vtk(np.ones(grid.GetNumberOfPoints()), deep=True)
    grid.GetPointData().AddArray(named(at_points, "density"))
    grid.SetExtent(0, len(level.x), 3, 3 + len(level.y), 0, 0)
    grid.SetOrigin(0, -1 - 3 * grid.GetSpacing()[1], 0)


def name_components(grid: Any, level: Level) -> None:
    grid.GetCellData().Initialize()
    stack = numpy_to_vtk(np.ascontiguousarray(level.q[::-1].reshape(3, -1).T), deep=True)
    for index, name in enumerate(["y momentum", "x momentum", "density"]):
        stack.SetComponentName(index, name)
    grid.GetCellData().AddArray(named(stack, "state"))


def hide(grid: Any, _: Level, is_point: bool) -> None:
    count = grid.GetNumberOfPoints() if is_point else grid.GetNumberOfCells()
    marks = np.zeros(count, np.uint8)
    marks[9] = 2 if is_point else 32
    data = grid.GetPointData() if is_point else grid.GetCellData()
    data.AddArray(named(numpy_to_vtk(marks, deep=True), "vtkGhostType"))


def mask(grid: Any, _: Level) -> None:
    is_valid = np.arange(grid.GetNumberOfPoints(), dtype=np.int8) != 9
    marks = numpy_to_vtk(is_valid.astype(np.int8), deep=True)
    grid.GetPointData().AddArray(named(marks, "vtkValidPointMask"))


def turn(grid: Any, _: Level) -> None:
    grid.SetDirectionMatrix(0, 1, 0, 1, 0, 0, 0, 0, 1)


def image(level: Level, path: Path, form: str, change: Callable[[Any, Level], None]) -> None:
    grid = vtk_grid(level, "ImageData", False)
    change(grid, level)
    if form == "xml":
        writer = vtk.vtkXMLImageDataWriter()
    else:
        writer = vtk.vtkStructuredPointsWriter()
        writer.SetFileType(vtk.VTK_ASCII if form == "ascii" else vtk.VTK_BINARY)
        writer.SetWriteExtent(True)
    writer.SetFileName(str(path.with_suffix(".vti" if form == "xml" else ".vtk")))
    writer.SetInputData(grid)
    writer.Write()


def vtkhdf(level: Level, path: Path) -> None:
    with h5py.File(path.with_suffix(".vtkhdf"), "w") as file:
        spacing = [level.x_edges[1], level.y_edges[1] + 1, 1]
        top = file.create_group("VTKHDF")
        top.attrs.update(Version=[1, 0], Type=np.bytes_("ImageData"), Direction=np.eye(3).ravel())
        top.attrs.update(WholeExtent=[0, len(level.x), 0, len(level.y), 0, 0])
        top.attrs.update(Origin=[0.0, -1.0, 0.0], Spacing=spacing)
        top["CellData/density"] = level.q[:1]
        top["CellData/momentum"] = np.stack([level.q[1], level.q[2], 0 * level.q[0]], -1)[None]
        top["FieldData/TimeValue"] = [TIME]


HIDDEN = {"refused": "`vtkValidPointMask` hides"}
FORMS = ["ascii", "binary", "xml"]
CASES: Cases = {
    **{f"vtk-extras-{form}": (partial(image, form=form, change=add_extras), {}) for form in FORMS},
    **{
        f"vtk-components-{form}": (partial(image, form=form, change=name_components), {})
        for form in FORMS
    },
    "vtk-hidden-cell": (partial(image, form="xml", change=partial(hide, is_point=False)), HIDDEN),
    "vtk-hidden-point": (partial(image, form="ascii", change=partial(hide, is_point=True)), HIDDEN),
    "vtk-masked": (partial(image, form="binary", change=mask), HIDDEN),
    "vtk-turned": (partial(image, form="xml", change=turn), {"refused": "turned"}),
    "layout-vtkhdf": (vtkhdf, {}),
}
