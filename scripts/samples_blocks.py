"""The field in pieces that tile its mesh, as parallel runs write it."""

import contextlib
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import vtk
from vtk.util.vtkAlgorithm import VTKPythonAlgorithmBase

from sample_field import TIME, UNTIMED, Cases, Level, field, vtk_grid

PIPELINE = vtk.vtkStreamingDemandDrivenPipeline


def part(grid: Any, extent: Any) -> Any:
    extractor = {
        "vtkImageData": vtk.vtkExtractVOI,
        "vtkRectilinearGrid": vtk.vtkExtractRectilinearGrid,
        "vtkStructuredGrid": vtk.vtkExtractGrid,
    }[grid.GetClassName()]()
    extractor.SetInputData(grid)
    extractor.SetVOI(*extent)
    extractor.Update()
    return extractor.GetOutput()


class Source(VTKPythonAlgorithmBase):  # type: ignore[misc]
    """Gives a writer the piece that it asks for. VTK then adds and marks the ghost layers."""

    def __init__(self, grid: Any) -> None:
        super().__init__(nInputPorts=0, nOutputPorts=1, outputType=grid.GetClassName())
        self.grid = grid

    def RequestInformation(self, _request: Any, _inputs: Any, outputs: Any) -> int:
        about = outputs.GetInformationObject(0)
        about.Set(PIPELINE.WHOLE_EXTENT(), self.grid.GetExtent(), 6)
        about.Set(vtk.vtkAlgorithm.CAN_PRODUCE_SUB_EXTENT(), 1)
        if self.grid.IsA("vtkImageData"):
            about.Set(vtk.vtkDataObject.ORIGIN(), self.grid.GetOrigin(), 3)
            about.Set(vtk.vtkDataObject.SPACING(), self.grid.GetSpacing(), 3)
        return 1

    def RequestData(self, _request: Any, _inputs: Any, outputs: Any) -> int:
        extent = outputs.GetInformationObject(0).Get(PIPELINE.UPDATE_EXTENT())
        vtk.vtkDataObject.GetData(outputs).DeepCopy(part(self.grid, extent))
        return 1


def write(writer: Any, data: Any, path: Path) -> None:
    writer.SetFileName(str(path))
    writer.SetInputData(data)
    writer.Write()


def in_pieces(
    level: Level, path: Path, kind: str, ending: str, ghosts: int = 0, on_nodes: bool = False
) -> None:
    is_parallel = ending.startswith(".p")
    writer = getattr(vtk, f"vtkXML{'P' * is_parallel}{kind}Writer")()
    source = Source(vtk_grid(level, kind, on_nodes))
    writer.SetInputConnection(source.GetOutputPort())
    writer.SetNumberOfPieces(3)
    writer.SetGhostLevel(ghosts)
    if is_parallel:
        writer.SetEndPiece(2)
    writer.SetFileName(str(path.with_suffix(ending)))
    writer.Write()


def without_a_piece(level: Level, path: Path) -> None:
    in_pieces(level, path, "ImageData", ".pvti")
    path.with_name(f"{path.name}_1.vti").unlink()


def thirds(level: Level, kind: str, overlap: int = 0) -> list[Any]:
    grid = vtk_grid(level, kind, False)
    return [
        part(grid, [max(first - overlap, 0), first + level.n, 0, len(level.y), 0, 0])
        for first in range(0, len(level.x), level.n)
    ]


def multiblock(level: Level, path: Path, overlap: int = 0) -> None:
    blocks = vtk.vtkMultiBlockDataSet()
    for number, piece in enumerate(thirds(level, "RectilinearGrid", overlap)):
        blocks.SetBlock(number, piece)
    write(vtk.vtkXMLMultiBlockDataWriter(), blocks, path.with_suffix(".vtm"))


def ranks(level: Level, path: Path, kept: tuple[int, ...] = (0, 1, 2)) -> None:
    path.mkdir()
    pieces = thirds(level, "ImageData")
    for rank in kept:
        write(vtk.vtkXMLImageDataWriter(), pieces[rank], path / f"flow_{rank}.vti")


def series(level: Level, path: Path) -> None:
    """Only the .pvd has the times, and its last frame has the lower number."""
    path.mkdir()
    entries = ""
    for number, time in enumerate([TIME, 0.1]):
        grid = vtk_grid(level, "ImageData", False)
        grid.GetFieldData().Initialize()
        if time != TIME:
            grid.GetCellData().GetArray("density").Fill(1)
        write(vtk.vtkXMLImageDataWriter(), grid, path / f"flow_{number}.vti")
        entries += f'<DataSet timestep="{time}" file="{path.name}/flow_{number}.vti"/>\n'
    text = f'<VTKFile type="Collection">\n<Collection>\n{entries}</Collection>\n</VTKFile>\n'
    path.with_suffix(".pvd").write_text(text)


def as_cell_list(level: Level, path: Path, writer: str, ending: str) -> None:
    union = vtk.vtkAppendFilter()
    for piece in reversed(thirds(level, "RectilinearGrid")):
        union.AddInputData(piece)
    union.SetOutputPointsPrecision(vtk.vtkAlgorithm.DOUBLE_PRECISION)
    union.Update()
    write(getattr(vtk, writer)(), union.GetOutput(), path.with_suffix(ending))


# A patch's level of refinement, its edges along x and y, and its values, indexed [variable, y, x].
Patch = tuple[int, Any, Any, Any]


def tiles(level: Level, ghosts: int = 0) -> list[Patch]:
    """Six, and not in their order."""
    patches = []
    steps = np.arange(-ghosts, level.n + ghosts + 1) / level.n
    for number in [4, 0, 5, 1, 3, 2]:
        x = (number % 3 + steps) * 2 / 3
        y = (number // 3 + steps) * 0.75 - 1
        values = field(*np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2))
        patches.append((0, x, y, values))
    return patches


def athena(patches: list[Patch], path: Path) -> None:
    levels, xs, ys, values = (np.array(own) for own in zip(*patches, strict=True))
    with h5py.File(path.with_suffix(".athdf"), "w") as file:
        file.attrs.update(Time=TIME, NumMeshBlocks=len(patches), MaxLevel=levels.max())
        file.attrs.update(NumVariables=[3], RootGridX1=[0.0, 2.0, 1.0], RootGridX2=[-1.0, 0.5, 1.0])
        file.attrs["DatasetNames"] = np.array(["cons"], dtype="S21")
        file.attrs["VariableNames"] = np.array(["dens", "mom1", "mom2"], dtype="S21")
        file["cons"] = values.transpose(1, 0, 2, 3)[:, :, None]
        file["Levels"] = levels
        for axis, edges in enumerate([xs, ys, np.array([[0.0, 1.0]] * len(patches))], 1):
            file[f"x{axis}f"] = edges
            file[f"x{axis}v"] = (edges[:, 1:] + edges[:, :-1]) / 2


def import_pyclaw() -> Any:
    # PyClaw opens a log file in the working folder as it is imported.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        from clawpack import pyclaw
    return pyclaw


def clawpack(patches: list[Patch], path: Path) -> None:
    pyclaw = import_pyclaw()
    states = []
    for number, (refinement, x, y, values) in enumerate(patches, 1):
        axes = {"x": x, "y": y}
        patch = pyclaw.Patch(
            [pyclaw.Dimension(e[0], e[-1], len(e) - 1, name=name) for name, e in axes.items()]
        )
        patch.level = refinement + 1
        patch.patch_index = number
        state = pyclaw.State(patch, 3)
        state.q[:] = values.transpose(0, 2, 1)
        state.t = TIME
        states.append(state)
    domain = pyclaw.Domain([state.patch for state in states])
    pyclaw.Solution(states, domain).write(1, str(path), file_format="ascii")
    for pickled in path.glob("*.pkl*"):
        pickled.unlink()


def tecplot(level: Level, path: Path) -> None:
    with path.with_suffix(".dat").open("w") as file:
        print('VARIABLES = "X", "Y", "rho", "mx", "my"', file=file)
        for _, x, y, values in tiles(level):
            print(f"ZONE I={len(x)}, J={len(y)}, SOLUTIONTIME={TIME}", file=file)
            print("DATAPACKING=BLOCK, VARLOCATION=([3-5]=CELLCENTERED)", file=file)
            for block in [*np.meshgrid(x, y), *values]:
                np.savetxt(file, block)


def by_variable(level: Level, path: Path) -> None:
    for name, values in {**level.named, "x": level.x, "y": level.y}.items():
        np.save(path.with_name(f"{name}_{path.name}"), values)


GRIDS = {"i": "ImageData", "r": "RectilinearGrid", "s": "StructuredGrid"}
CASES: Cases = {
    **{
        f"blocks-{ending}{letter}": (
            partial(in_pieces, kind=kind, ending=f".{ending}{letter}", ghosts=ghosts),
            {},
        )
        for letter, kind in GRIDS.items()
        for ending, ghosts in [("pvt", 1), ("vt", 0)]
    },
    "blocks-nodes": (
        partial(in_pieces, kind="ImageData", ending=".pvti", ghosts=1, on_nodes=True),
        {"nodes": True},
    ),
    "blocks-lost-piece": (without_a_piece, {"refused": "n2_1.vti is missing"}),
    "blocks-vtm": (multiblock, {}),
    "blocks-overlapping": (partial(multiblock, overlap=1), {"refused": "n2_1.vtr overlap"}),
    "blocks-ranks": (ranks, {}),
    "blocks-lost-rank": (partial(ranks, kept=(0, 2)), {"refused": "flow_1.vti is missing"}),
    "blocks-pvd": (series, {}),
    "blocks-vtu": (
        partial(as_cell_list, writer="vtkXMLUnstructuredGridWriter", ending=".vtu"),
        {},
    ),
    "blocks-legacy": (
        partial(as_cell_list, writer="vtkUnstructuredGridWriter", ending=".vtk"),
        {},
    ),
    "blocks-athena": (lambda level, path: athena(tiles(level), path), {}),
    "blocks-athena-ghosts": (lambda level, path: athena(tiles(level, 2), path), {}),
    "blocks-athena-lost": (
        lambda level, path: athena(tiles(level)[1:], path),
        {"refused": "a piece is missing"},
    ),
    "blocks-clawpack": (lambda level, path: clawpack(tiles(level), path), {}),
    "blocks-tecplot": (tecplot, {}),
    "blocks-variables": (by_variable, UNTIMED),
}
