"""Adaptive, curved and unstructured meshes of the same domain, with rho = 3 + x + y/2.

In 3D, z runs from 0 to 1. A cell has its average, and one that a finer cell covers has -100.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import meshio
import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from sample_field import Cases, Level
from samples_blocks import Patch, athena, clawpack, write


def density(x: Any, y: Any) -> Any:
    return 3 + x + y / 2


def patch(refinement: int, x: list[float], y: list[float], cells: tuple[int, int]) -> Patch:
    xs = np.linspace(x[0], x[1], cells[0] + 1)
    ys = np.linspace(y[0], y[1], cells[1] + 1)
    rho = density(*np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2))
    return refinement, xs, ys, np.array([rho] * 3)


def nested(level: Level) -> list[Patch]:
    """Each patch refines the low corner of the one before."""
    cells = (3 * level.n, 2 * level.n)
    patches = [patch(own, [0, 2 / 2**own], [-1, 1.5 / 2**own - 1], cells) for own in range(3)]
    for *_, values in patches[:2]:
        values[:, : cells[1] // 2, : cells[0] // 2] = -100
    return patches


def leaves(level: Level) -> list[Patch]:
    def block(refinement: int, i: int, j: int) -> Patch:
        x = [(i + end) / 2**refinement for end in (0, 1)]
        y = [0.75 * (j + end) / 2**refinement - 1 for end in (0, 1)]
        return patch(refinement, x, y, (level.n, level.n))

    quarters = [(0, 0), (1, 0), (0, 1), (1, 1)]
    return [block(1, *own) for own in quarters] + [block(0, *own) for own in quarters[1:]]


def add_density(holder: Any, values: Any) -> None:
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName("rho")
    holder.AddArray(array)


def vthb(level: Level, path: Path) -> None:
    patches = nested(level)
    amr = vtk.vtkOverlappingAMR()
    amr.Initialize([1] * len(patches))
    amr.SetOrigin([0, -1, 0])
    amr.SetGridDescription(vtk.vtkStructuredData.GetDataDescription([2, 2, 1]))
    for refinement, x, y, values in patches:
        grid = vtk.vtkUniformGrid()
        grid.SetOrigin(x[0], y[0], 0)
        grid.SetSpacing(x[1] - x[0], y[1] - y[0], 1)
        grid.SetDimensions(len(x), len(y), 1)
        add_density(grid.GetCellData(), values[0].ravel())
        amr.SetSpacing(refinement, grid.GetSpacing())
        amr.SetAMRBox(refinement, 0, vtk.vtkAMRBox([0, 0, 0], [len(x) - 2, len(y) - 2, -1]))
        amr.SetDataSet(refinement, 0, grid)
    write(vtk.vtkXMLUniformGridAMRWriter(), amr, path.with_suffix(".vthb"))


def curved(level: Level, layers: int) -> Any:
    """Its inner points are moved along x and y."""
    z, y, x = np.meshgrid(
        np.linspace(0, 1, layers + 1), level.y_edges, level.x_edges, indexing="ij"
    )
    bump = 0.1 * np.sin(np.pi * x / 2) * np.sin(np.pi * (y + 1) / 1.5)
    points = vtk.vtkPoints()
    points.SetData(numpy_to_vtk(np.stack([x + bump, y + bump, z], -1).reshape(-1, 3), deep=True))
    grid = vtk.vtkStructuredGrid()
    grid.SetDimensions(x.shape[::-1])
    grid.SetPoints(points)
    return grid


def filtered(name: str, data: Any) -> Any:
    algorithm = getattr(vtk, name)()
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def with_density(grid: Any, on_points: bool) -> Any:
    """A cell's average is that over VTK's own simplices of it."""
    points = vtk_to_numpy(grid.GetPoints().GetData()).astype(float)
    if on_points:
        add_density(grid.GetPointData(), density(points[:, 0], points[:, 1]))
        return grid
    averages = []
    for number in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(number)
        dims = cell.GetCellDimension()
        numbers = vtk.vtkIdList()
        cell.Triangulate(0, numbers, vtk.vtkPoints())
        corners = points[[numbers.GetId(place) for place in range(numbers.GetNumberOfIds())], :dims]
        simplices = corners.reshape(-1, dims + 1, dims)
        volumes = np.abs(np.linalg.det(simplices[:, 1:] - simplices[:, :1]))
        centroid = np.average(simplices.mean(axis=1), axis=0, weights=volumes)
        averages.append(density(*centroid[:2]))
    add_density(grid.GetCellData(), np.array(averages))
    return grid


def by_vtk(
    level: Level, path: Path, ending: str, layers: int, algorithm: str, on_points: bool
) -> None:
    grid = curved(level, layers)
    grid = with_density(filtered(algorithm, grid) if algorithm else grid, on_points)
    writers = {
        ".vts": vtk.vtkXMLStructuredGridWriter,
        ".vtu": vtk.vtkXMLUnstructuredGridWriter,
        ".vtk": vtk.vtkDataSetWriter,
    }
    write(writers[ending](), grid, path.with_suffix(ending))


def pvtu(level: Level, path: Path) -> None:
    pieces = vtk.vtkExtractUnstructuredGridPiece()
    pieces.SetInputData(with_density(filtered(SIMPLICES, curved(level, 0)), False))
    writer = vtk.vtkXMLPUnstructuredGridWriter()
    writer.SetInputConnection(pieces.GetOutputPort())
    writer.SetNumberOfPieces(3)
    writer.SetEndPiece(2)
    writer.SetGhostLevel(1)
    writer.SetFileName(str(path.with_suffix(".pvtu")))
    writer.Write()


def quads(level: Level) -> Any:
    nx = len(level.x_edges)
    low = (np.arange(len(level.y))[:, None] * nx + np.arange(nx - 1)).reshape(-1, 1)
    return low + np.array([0, 1, nx + 1, nx])


def polygons(level: Level) -> list[tuple[str, Any]]:
    """Pairs of cells: as one hexagon, or as a quadrilateral and two triangles."""
    left, right = quads(level).reshape(2, -1, 2, 4).transpose(2, 0, 1, 3)
    hexagons = np.c_[left[0][:, :2], right[0][:, 1:3], left[0][:, 2:]]
    triangles = np.r_[right[1][:, :3], right[1][:, [0, 2, 3]]]
    return [("polygon", hexagons), ("quad", left[1]), ("triangle", triangles)]


def wedges(level: Level) -> list[tuple[str, Any]]:
    layer = len(level.x_edges) * len(level.y_edges)
    bases = np.r_[quads(level)[:, :3], quads(level)[:, [0, 2, 3]]]
    lower = np.c_[bases, bases + layer]
    return [("wedge", np.r_[lower, lower + layer])]


def by_meshio(
    level: Level, path: Path, ending: str, layers: int, cells: Callable[[Level], Any], **form: Any
) -> None:
    points = vtk_to_numpy(curved(level, layers).GetPoints().GetData())
    rho = density(points[:, 0], points[:, 1])
    meshio.Mesh(points, cells(level), {"rho": rho}).write(path.with_suffix(ending), **form)


def polyhedra(level: Level, path: Path, ending: str, layers: int) -> None:
    """Hexahedra by their faces, of which each cell's first is turned round."""
    solids = with_density(filtered("vtkAppendFilter", curved(level, layers)), False)
    grid = vtk.vtkUnstructuredGrid()
    grid.SetPoints(solids.GetPoints())
    grid.GetCellData().ShallowCopy(solids.GetCellData())
    for number in range(solids.GetNumberOfCells()):
        stream = vtk.vtkIdList()
        stream.InsertNextId(6)
        for side in range(6):
            face = solids.GetCell(number).GetFace(side)
            for entry in [4, *(face.GetPointId(i if side else 3 - i) for i in range(4))]:
                stream.InsertNextId(entry)
        grid.InsertNextCell(vtk.VTK_POLYHEDRON, stream)
    writer = vtk.vtkXMLUnstructuredGridWriter if ending == ".vtu" else vtk.vtkDataSetWriter
    write(writer(), grid, path.with_suffix(ending))


def as_dolfinx(level: Level, path: Path) -> None:
    """A mesh, the tags of some facets, and a series in time that points to the mesh."""
    points = vtk_to_numpy(curved(level, 0).GetPoints().GetData())[:, :2]
    with h5py.File(path.with_suffix(".h5"), "w") as file:

        def item(name: str, values: Any) -> str:
            file[name] = values
            start = f'<DataItem Dimensions="{len(values)} {values.shape[1]}" Format="HDF">'
            return f"{start}{path.name}.h5:{name}</DataItem>"

        def include(pointer: str) -> str:
            return f'<xi:include xpointer="xpointer(/Xdmf/Domain/{pointer})"/>'

        mesh = "Grid[@GridType='Uniform'][1]/*[self::Topology or self::Geometry]"
        rho = density(points[:, :1], points[:, 1:])
        frames = "".join(
            f'<Grid GridType="Uniform">{include(mesh)}<Time Value="{time}"/>'
            f'<Attribute Name="rho" Center="Node">{item(f"/rho/{time}", time * rho)}</Attribute>'
            "</Grid>"
            for time in [0, 1]
        )
        path.with_suffix(".xdmf").write_text(
            '<?xml version="1.0"?>\n<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>\n'
            '<Xdmf Version="3.0" xmlns:xi="https://www.w3.org/2001/XInclude"><Domain>\n'
            '<Grid Name="mesh" GridType="Uniform"><Topology TopologyType="Quadrilateral">'
            f"{item('/Mesh/topology', quads(level))}</Topology>"
            f'<Geometry GeometryType="XY">{item("/Mesh/geometry", points)}</Geometry></Grid>\n'
            f'<Grid Name="tags" GridType="Uniform">{include("Grid/Geometry")}'
            '<Topology TopologyType="PolyLine" NodesPerElement="2">'
            f"{item('/Tags/topology', quads(level)[:1, :2])}</Topology>"
            f'<Attribute Name="tags" Center="Cell">{item("/Tags/Values", np.ones((1, 1)))}'
            '</Attribute></Grid>\n<Grid GridType="Collection" CollectionType="Temporal">'
            f"{frames}</Grid>\n</Domain></Xdmf>\n"
        )


def mixed(level: Level) -> list[tuple[str, Any]]:
    first, second = np.split(quads(level), 2)
    return [("quad", first), ("triangle", np.r_[second[:, :3], second[:, [0, 2, 3]]])]


SIMPLICES = "vtkDataSetTriangleFilter"
CONSTANT = {"variables": ["rho"], "cells": "constant"}
LINEAR = {"variables": ["rho"], "cells": "linear"}
BY_VTK = [
    ("curved", ".vts", 0, "", False),
    ("curved-legacy", ".vtk", 2, "", True),
    ("triangles", ".vtu", 0, SIMPLICES, False),
    ("triangles-legacy", ".vtk", 0, SIMPLICES, True),
    ("tetrahedra", ".vtu", 2, SIMPLICES, False),
    ("hexahedra", ".vtu", 2, "vtkAppendFilter", False),
    ("one-layer", ".vtu", 1, "vtkAppendFilter", False),
]
CASES: Cases = {
    "cells-athena": (lambda level, path: athena(leaves(level), path), CONSTANT),
    "cells-clawpack": (
        lambda level, path: clawpack(nested(level), path),
        {**CONSTANT, "variables": ["rho", "mx", "my"]},
    ),
    "cells-vthb": (vthb, CONSTANT),
    "cells-pvtu": (pvtu, CONSTANT),
    **{
        f"cells-{name}": (
            partial(by_vtk, ending=ending, layers=layers, algorithm=algorithm, on_points=on_points),
            LINEAR if on_points else CONSTANT,
        )
        for name, ending, layers, algorithm, on_points in BY_VTK
    },
    "cells-polyhedra": (partial(polyhedra, ending=".vtu", layers=2), CONSTANT),
    "cells-polyhedra-legacy": (partial(polyhedra, ending=".vtk", layers=1), CONSTANT),
    "cells-xdmf": (as_dolfinx, LINEAR),
    "cells-xdmf-inline": (
        partial(by_meshio, ending=".xdmf", layers=0, cells=mixed, data_format="XML"),
        LINEAR,
    ),
    "cells-polygons": (partial(by_meshio, ending=".vtu", layers=0, cells=polygons), LINEAR),
    "cells-polygons-legacy": (
        partial(by_meshio, ending=".vtk", layers=0, cells=polygons, file_format="vtk42"),
        LINEAR,
    ),
    "cells-wedges": (partial(by_meshio, ending=".vtk", layers=2, cells=wedges), LINEAR),
}
