"""NetCDF files whose attributes and dimensions decide what their numbers mean."""

from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from sample_field import NAMES, TIME, Cases, Level

KINDS = {"3": "NETCDF3_64BIT_OFFSET", "4": "NETCDF4"}


def opened(path: Path, kind: str = "4", suffix: str = ".nc") -> Any:
    file = netCDF4.Dataset(path.with_suffix(suffix), "w", format=KINDS[kind])
    file.time = TIME
    return file


def add_axis(group: Any, name: str, values: Any, **attributes: str) -> None:
    group.createDimension(name, len(values))
    group.createVariable(name, "f8", (name,))[:] = values
    group[name].setncatts(attributes)


def add_fields(group: Any, level: Level) -> None:
    for name, values in level.named.items():
        group.createVariable(name, "f8", ("y", "x"))[:] = values


def conventions(level: Level, path: Path, kind: str) -> None:
    """No name says what it is. The centres are off, so that only the bounds give the domain."""
    with opened(path, kind) as file:
        file.time = 9.0
        add_axis(file, "counter", [0.1, TIME], units="seconds since 2000-01-01")
        add_axis(file, "xi", level.x + 0.01, axis="X", bounds="xi_ends")
        add_axis(file, "eta", level.y[::-1], standard_name="projection_y_coordinate")
        file.createDimension("side", 2)
        ends = np.c_[level.x_edges[:-1], level.x_edges[1:]]
        file.createVariable("xi_ends", "f8", ("xi", "side"))[:] = ends
        for name, values in level.named.items():
            frames = [0 * values.T, values[::-1].T]
            file.createVariable(name, "f8", ("counter", "xi", "eta"))[:] = frames


def unwritten(level: Level, path: Path, kind: str, stored: str, suffix: str = ".nc") -> None:
    with opened(path, kind, suffix) as file:
        add_axis(file, "x", level.x)
        add_axis(file, "y", level.y)
        for name, values in level.named.items():
            variable = file.createVariable(name, stored, ("y", "x"))
            variable.scale_factor = 1e-3
            variable[:-1] = np.abs(values[:-1])


def cut_short(level: Level, path: Path) -> None:
    with opened(path) as file:
        add_axis(file, "x", level.x)
        add_axis(file, "y", level.y)
        file.createDimension("time", None)
        for name, values in level.named.items():
            file.createVariable(name, "f8", ("time", "y", "x"))[:] = [0 * values, values]
        file.createVariable("time", "f8", ("time",))[:] = [0.1, TIME, 0.4]


def siblings(level: Level, path: Path) -> None:
    with opened(path) as file:
        add_axis(file, "x", level.x)
        air, water = file.createGroup("air"), file.createGroup("water")
        add_axis(air, "y", 2 - level.y)
        add_axis(water, "y", level.y)
        add_fields(air, level)
        add_fields(water, level)


def staggered(level: Level, path: Path, kind: str) -> None:
    with opened(path, kind) as file:
        add_axis(file, "x", level.x_edges[:-1])
        add_axis(file, "xC", level.x)
        add_axis(file, "y", level.y)
        for name, values in level.named.items():
            file.createVariable(name, "f8", ("y", "xC"))[:] = values
        file.createVariable("u", "f8", ("y", "x"))[:] = level.q[1]


def labelled(level: Level, path: Path, kind: str) -> None:
    with opened(path, kind) as file:
        add_axis(file, "x", level.x)
        add_axis(file, "y", level.y)
        file.createDimension("quantity", 3)
        file.createDimension("letter", 3)
        letters = np.array(NAMES[::-1], "S3").view("S1").reshape(3, 3)
        file.createVariable("quantity", "S1", ("quantity", "letter"))[:] = letters
        file.createVariable("q", "f8", ("quantity", "y", "x"))[:] = level.q[::-1]


FILL = {"refused": "a fill value"}
CASES: Cases = {
    **{f"netcdf-{kind}-conventions": (partial(conventions, kind=kind), {}) for kind in KINDS},
    **{f"netcdf-{kind}-centres": (partial(staggered, kind=kind), {}) for kind in KINDS},
    "netcdf-3-labels": (partial(labelled, kind="3"), {}),
    "netcdf-3-unwritten": (partial(unwritten, kind="3", stored="i2"), FILL),
    "netcdf-4-unwritten": (partial(unwritten, kind="4", stored="u2"), FILL),
    "netcdf-4-named-h5": (partial(unwritten, kind="4", stored="f4", suffix=".h5"), FILL),
    "netcdf-4-cut-short": (cut_short, {"note": "only 2 of the file's 3 times"}),
    "netcdf-4-siblings": (siblings, {"variables": [f"{name}=water/{name}" for name in NAMES]}),
    "netcdf-4-ambiguous": (siblings, {"variables": ["rho"], "refused": "say which"}),
    "netcdf-3-staggered": (
        partial(staggered, kind="3"),
        {"variables": ["rho", "u"], "refused": "staggered"},
    ),
}
