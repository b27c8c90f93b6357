"""Write one field in many formats, with the libraries that solvers use, for the tests to read.

Each case is a folder with two meshes. cases.json gives its flags and what must come out.
"""

import argparse
import json
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import hdf5storage
import netCDF4
import numpy as np
import pandas as pd
import scipy.io
import vtk
from pyevtk import hl as evtk

import samples_blocks
import samples_cells
import samples_hdf5
import samples_netcdf
import samples_other
import samples_vtk
from sample_field import TIME, UNTIMED, Cases, Level, vtk_grid


def h5_plain(level: Level, path: Path, **options: Any) -> None:
    with h5py.File(path.with_suffix(".h5"), "w", libver=options.pop("libver", None)) as file:
        file.attrs["time"] = TIME
        file["grid/x"], file["grid/y"] = level.x, level.y
        for name, values in level.named.items():
            file.create_dataset(f"fields/{name}", data=values, **options)


def h5_groups(level: Level, path: Path) -> None:
    with h5py.File(path.with_suffix(".h5"), "w") as file:
        file["x"], file["y"] = np.meshgrid(level.x, level.y, indexing="ij")
        for step, time in [(9, 0.1), (10, TIME)]:
            file[f"step_{step}/U"] = level.q.T * time / TIME
            file[f"step_{step}"].attrs["t"] = time


def netcdf(level: Level, path: Path, kind: str) -> None:
    with netCDF4.Dataset(path.with_suffix(".nc"), "w", format=kind) as file:
        axes = {"time": np.array([0.1, TIME]), "x": level.x, "y": level.y[::-1]}
        for name, values in axes.items():
            file.createDimension(name, None if name == "time" else len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        for name, values in level.named.items():
            variable = file.createVariable(name, "i4", ("time", "x", "y"), zlib=kind == "NETCDF4")
            variable.scale_factor, variable.add_offset = 1e-7, 2.0
            variable[:] = [0 * values.T, values[::-1].T]


def matlab(level: Level, path: Path, version: str) -> None:
    variables = {"x": level.x, "y": level.y, "t": TIME, "label": "run", **level.named}
    if version == "7.3":
        hdf5storage.savemat(str(path.with_suffix(".mat")), variables, store_python_metadata=False)
    else:
        scipy.io.savemat(path.with_suffix(".mat"), variables, do_compression=version == "7")


def vtk_file(level: Level, path: Path, kind: str, calls: str, on_nodes: bool = False) -> None:
    is_legacy = "FileType" in calls
    writer = vtk.vtkDataSetWriter() if is_legacy else getattr(vtk, f"vtkXML{kind}Writer")()
    for call in calls.split():
        getattr(writer, call)()
    writer.SetFileName(str(path.with_suffix(".vtk" if is_legacy else f".vt{kind[0].lower()}")))
    writer.SetInputData(vtk_grid(level, kind, on_nodes))
    writer.Write()


def pyevtk(level: Level, path: Path) -> None:
    data = {name: np.ascontiguousarray(q.T[:, :, None]) for name, q in level.named.items()}
    evtk.gridToVTK(str(path), level.x_edges, level.y_edges, np.array([0.0, 1.0]), cellData=data)


def table(level: Level, path: Path, **options: Any) -> None:
    x, y = np.meshgrid(level.x, level.y)
    columns = {name: values.T.ravel() for name, values in {"y": y, "x": x, **level.named}.items()}
    pd.DataFrame(columns).to_csv(path.with_suffix(".csv"), **options)


def labelled_matrix(level: Level, path: Path) -> None:
    pd.DataFrame(level.q[0], index=level.y, columns=level.x).to_csv(path.with_suffix(".csv"))


def numpy_archive(level: Level, path: Path) -> None:
    history = np.array([0 * level.q, level.q], order="F", dtype=">f4")
    np.savez_compressed(path, q=history, t=[0, TIME], x=level.x_edges, y=level.y_edges, xc=0.5)


def pyclaw(level: Level, path: Path, kind: str, **options: Any) -> None:
    pyclaw = samples_blocks.import_pyclaw()
    sizes = [(0.0, 2.0, len(level.x), "x"), (-1.0, 0.5, len(level.y), "y")]
    domain = pyclaw.Domain([pyclaw.Dimension(a, b, n, name=name) for a, b, n, name in sizes])
    solution = pyclaw.Solution(pyclaw.State(domain, 3), domain)
    for frame, time in [(9999, 0.1), (10000, TIME)]:
        solution.state.q[:], solution.t = level.q.transpose(0, 2, 1) * time / TIME, time
        solution.write(frame, str(path), file_format=kind, options=options)
    (path / "timing.csv").write_text("1,2\n3,4\n")
    for pickled in path.glob("*.pkl*"):
        pickled.unlink()


FORTRAN = """
real(8) :: q(3, {nx}, {ny}), x({nx}), y({ny}); integer :: i, j, v
x = [((i - 0.5d0)*2/{nx}, i = 1, {nx})]; y = [((j - 0.5d0)*1.5d0/{ny} - 1, j = 1, {ny})]
forall (v = 1:3, i = 1:{nx}, j = 1:{ny}) q(v, i, j) = 3 + x(i) + y(j)**2/2 + (v - 1)*(x(i)*y(j) - 2)
open(1, file='{path}.dat', {options})
{statements}
end
"""
EACH_CELL = "((x(i), y(j), q(:, i, j), i = 1, {nx}), j = 1, {ny})"
TECPLOT = 'write(1, *) \'VARIABLES = "X", "Y", "rho", "mx", "my"\'\n'


def fortran(level: Level, path: Path, statements: str, options: str = "form='formatted'") -> None:
    sizes = {"nx": len(level.x), "ny": len(level.y)}
    statements = statements.format(**sizes)
    text = FORTRAN.format(path=path.name, options=options, statements=statements, **sizes)
    with tempfile.TemporaryDirectory() as scratch:
        source, program = Path(scratch, "write.f90"), Path(scratch, "write")
        source.write_text(text)
        subprocess.run(["gfortran", source, "-o", program], check=True)
        subprocess.run([program], cwd=path.parent, check=True)


BARE: dict[str, Any] = {"shape": "3n,2n", "domain": [[0, 2], [-1, 0.5]], "timed": False}
CASES: Cases = {
    "h5py": (h5_plain, {}),
    "h5py-gzip": (partial(h5_plain, compression="gzip", shuffle=True, chunks=(3, 4)), {}),
    "h5py-lzf": (partial(h5_plain, compression="lzf", dtype=">f4", libver="latest"), {}),
    "h5py-groups": (h5_groups, {}),
    "netcdf-3": (partial(netcdf, kind="NETCDF3_CLASSIC"), {}),
    "netcdf-4": (partial(netcdf, kind="NETCDF4"), {}),
    **{f"matlab-{v}": (partial(matlab, version=v), {}) for v in ["5", "7", "7.3"]},
    **{
        f"vtk-{name}": (partial(vtk_file, kind=kind, calls=calls), {})
        for name, kind, calls in [
            ("image", "ImageData", "SetFileTypeToASCII"),
            ("rectilinear", "RectilinearGrid", "SetFileTypeToBinary"),
            ("structured", "StructuredGrid", "SetFileTypeToBinary"),
            ("xml-zlib", "ImageData", "SetDataModeToAppended"),
            ("xml-ascii", "StructuredGrid", "SetDataModeToAscii"),
            ("xml-inline", "RectilinearGrid", "SetDataModeToBinary SetCompressorTypeToNone"),
            ("xml-lz4", "RectilinearGrid", "SetCompressorTypeToLZ4 EncodeAppendedDataOff"),
            ("xml-big", "ImageData", "SetByteOrderToBigEndian SetHeaderTypeToUInt64"),
        ]
    },
    "vtk-nodes": (partial(vtk_file, kind="ImageData", calls="", on_nodes=True), {"nodes": True}),
    "pyevtk": (pyevtk, UNTIMED),
    "pandas": (table, UNTIMED),
    "pandas-tabs": (partial(table, sep="\t", decimal=",", encoding="utf-16"), UNTIMED),
    "pandas-matrix": (labelled_matrix, {"variables": ["rho"], "timed": False}),
    "numpy": (numpy_archive, {}),
    "pyclaw-ascii": (partial(pyclaw, kind="ascii"), {}),
    "pyclaw-hdf5": (partial(pyclaw, kind="hdf5", compression="gzip"), {}),
    "fortran-touching": (
        partial(
            fortran, statements=f"write(1, *) {{nx}}, {{ny}}\nwrite(1, '(5es14.7)') {EACH_CELL}"
        ),
        UNTIMED,
    ),
    "fortran-records": (
        partial(
            fortran,
            statements="write(1) {nx}, {ny}; do v = 1, 3; write(1) real(q(v, :, :)); end do",
            options="form='unformatted', convert='big_endian'",
        ),
        BARE,
    ),
    "fortran-stream": (
        partial(fortran, statements="write(1) q", options="access='stream'"),
        {**BARE, "axis_order": "yxv"},
    ),
    "fortran-tecplot": (
        partial(
            fortran,
            statements=f"{TECPLOT}write(1, *) 'ZONE I={{nx}}, J={{ny}}, F=POINT, SOLUTIONTIME=0.25'\n"
            f"write(1, *) {EACH_CELL}",
        ),
        {},
    ),
    **samples_hdf5.CASES,
    **samples_netcdf.CASES,
    **samples_vtk.CASES,
    **samples_other.CASES,
    **samples_blocks.CASES,
    **samples_cells.CASES,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="its cases are replaced")
    parser.add_argument("--sizes", type=int, nargs="+", default=[2, 4], help="the values of n")
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES, metavar="CASE")
    arguments = parser.parse_args()
    for name in arguments.only:
        writer, _ = CASES[name]
        folder = arguments.folder.resolve() / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for n in arguments.sizes:
            writer(Level(n), folder / f"n{n}")
    flags = {name: flags for name, (_, flags) in CASES.items()}
    (arguments.folder / "cases.json").write_text(json.dumps(flags) + "\n")


if __name__ == "__main__":
    main()
