"""HDF5 files that state more than their numbers, or store them in a rare way."""

from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from sample_field import NAMES, TIME, Cases, Level


def opened(path: Path, **options: Any) -> Any:
    return h5py.File(path.with_suffix(".h5"), "w", **options)


def add_frame(group: Any, level: Level, time: float = TIME) -> None:
    group.attrs["time"] = time
    for name, values in level.named.items():
        group[name] = values * time / TIME


def growable(level: Level, path: Path, is_early: bool = False, **options: Any) -> None:
    with opened(path, libver="latest") as file:
        file["x"], file["y"], file["t"] = level.x, level.y, [0.1, TIME]
        for name, values in level.named.items():
            creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            if is_early:
                creation.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            shapes = {"maxshape": (3, 11, 19), "chunks": (2, 3, 5), "dcpl": creation}
            file.create_dataset(name, data=[0 * values, values], **shapes, **options)


def scales(level: Level, path: Path) -> None:
    """As Dedalus writes them, with names that differ from mesh to mesh."""
    with opened(path) as file:
        axes = {"iteration": [7, 9], "sim_time": [0.1, TIME], "x": level.x, "y": level.y}
        made = {}
        for name, values in axes.items():
            made[name] = file.create_dataset(f"scales/{name}_{level.n}ab", data=values)
            made[name].make_scale(name)
        for name, values in level.named.items():
            task = file.create_dataset(f"tasks/{name}", data=[0 * values.T, values.T])
            task.dims[0].label = "t"
            for axis, scale in zip([0, 0, 1, 2], made.values(), strict=True):
                task.dims[axis].attach_scale(scale)


def linked(level: Level, path: Path, has_target: bool = True) -> None:
    if has_target:
        with h5py.File(path.with_suffix(".part"), "w") as part:
            add_frame(part, level)
    with opened(path) as file:
        file["x"], file["y"] = level.x, level.y
        add_frame(file.create_group("step1"), level, 0.1 if has_target else TIME)
        file["step2"] = h5py.ExternalLink(path.with_suffix(".part").name, "/")


def frames(level: Level, path: Path, times: list[float], stem: str = "step") -> None:
    with opened(path, userblock_size=8192) as file:
        file["x"], file["y"] = level.x, level.y
        for step, time in enumerate(times):
            add_frame(file.create_group(f"{stem}{step}"), level, time)
        file[f"{stem}1/xe"] = level.q[2]
        file["latest"] = h5py.SoftLink(f"/{stem}1")
        file[f"{stem}1/top"] = h5py.SoftLink("/")


def virtual(level: Level, path: Path) -> None:
    with opened(path) as file:
        file["x"], file["y"] = level.x, level.y
        add_frame(file, level)
        file.attrs["t_end"] = 1.0
        layout = h5py.VirtualLayout(level.q[0].shape, "f8")
        layout[:] = h5py.VirtualSource(file["rho"])
        file.create_virtual_dataset("view", layout)


def times_of_datasets(level: Level, path: Path, last: float) -> None:
    with opened(path) as file:
        file["x"], file["y"] = level.x, level.y
        for name, values in {**level.named, "rho_old": level.q[0]}.items():
            file[name] = values
            file[name].attrs["time"] = {"my": last, "rho_old": 0.1}.get(name, TIME)


def named_by_time(level: Level, path: Path) -> None:
    path.mkdir()
    for time, name in [(TIME, "2.50e-01"), (0.05, "5.00e-02")]:
        with h5py.File(path / f"data_{name}.h5", "w") as file:
            file["x"], file["y"] = level.x, level.y
            add_frame(file, level, time)


def pyro(level: Level, path: Path) -> None:
    with opened(path) as file:
        file.attrs["time"] = TIME
        sizes = {"nx": len(level.x), "ny": len(level.y), "ng": 4}
        file.create_group("grid").attrs.update(sizes, xmin=0.0, xmax=2.0, ymin=-1.0, ymax=0.5)
        for name, values in zip(["density", "x-momentum", "y-momentum"], level.q, strict=True):
            file[f"state/{name}/data"] = values.T


def athena(level: Level, path: Path, blocks: int = 1) -> None:
    with h5py.File(path.with_suffix(".athdf"), "w") as file:
        file.attrs.update(Time=TIME, NumMeshBlocks=blocks, NumVariables=[4])
        file.attrs["DatasetNames"] = np.array(["cons"], dtype="S21")
        file.attrs["VariableNames"] = np.array(["dens", "Etot", "mom1", "mom2"], dtype="S21")
        file["cons"] = np.repeat(level.q[[0, 0, 1, 2], None, None], blocks, axis=1)
        file["LogicalLocations"] = np.zeros((blocks, 3), int)
        for axis, edges in enumerate([level.x_edges, level.y_edges, np.array([0.0, 1.0])], 1):
            file[f"x{axis}f"] = [edges] * blocks
            file[f"x{axis}v"] = [(edges[1:] + edges[:-1]) / 2] * blocks


def elements(level: Level, path: Path) -> None:
    with opened(path) as file:
        file.attrs.update(polydeg=3, n_elements=level.n, ndims=1)
        file["variables_1"] = np.ones(4 * level.n)


def of_group(group: str) -> dict[str, Any]:
    return {"variables": [f"{name}={group}/{name}" for name in NAMES]}


CASES: Cases = {
    "h5py-growable": (growable, {}),
    "h5py-growable-gzip": (partial(growable, compression="gzip", shuffle=True, dtype=">f8"), {}),
    "h5py-growable-early": (partial(growable, is_early=True), {}),
    "h5py-scales": (scales, {}),
    "h5py-external": (linked, {}),
    "h5py-external-lost": (partial(linked, has_target=False), {"refused": "an external link"}),
    "h5py-soft-link": (partial(frames, times=[0.1, TIME]), {}),
    "h5py-by-link": (partial(frames, times=[0.1, TIME, 0.4]), of_group("latest")),
    "h5py-by-group": (partial(frames, times=[0.1, TIME, 0.4]), of_group("step1")),
    "h5py-ranks": (partial(frames, times=[TIME, TIME], stem="rank"), {"refused": "pieces"}),
    "h5py-virtual-beside": (virtual, {}),
    "h5py-virtual": (virtual, {"variables": ["view"], "refused": "a virtual dataset"}),
    "h5py-own-times": (partial(times_of_datasets, last=TIME), {}),
    "h5py-other-times": (partial(times_of_datasets, last=0.2), {"refused": "`my` at t = 0.2"}),
    "h5py-named-by-time": (named_by_time, {}),
    "layout-pyro": (pyro, {}),
    "layout-athena": (athena, {}),
    "layout-athena-numbers": (athena, {"variables": ["rho=1", "mx=3", "my=4"]}),
    "layout-athena-blocks": (partial(athena, blocks=2), {"refused": "block 0 and block 1 overlap"}),
    "layout-trixi": (elements, {"variables": [], "refused": "discontinuous Galerkin"}),
}
