"""MATLAB, NumPy and CSV files with something beside the field."""

from functools import partial
from pathlib import Path
from typing import Any

import hdf5storage
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

from sample_field import NAMES, TIME, UNTIMED, Cases, Level


def matlab(level: Level, path: Path, version: str) -> None:
    variables: dict[str, Any] = {"steps": np.int32(7), "z": np.zeros((0, 0)), "time": "late"}
    variables |= {"settings": {"cfl": 0.5}, "spectrum": np.array([1j, 2]), "done": True}
    variables |= {"x": level.x, "y": level.y, "t": TIME, **level.named}
    if version == "7.3":
        hdf5storage.savemat(str(path.with_suffix(".mat")), variables, store_python_metadata=False)
    else:
        variables["mass_matrix"] = scipy.sparse.eye(3, format="csc")
        scipy.io.savemat(path.with_suffix(".mat"), variables, do_compression=version == "7")


def archive(level: Level, path: Path, letters: str) -> None:
    np.savez(path, q=level.q[::-1], names=np.array(["rhov", "rhou", "dens"], dtype=letters))


def table(level: Level, path: Path, empty: str, **options: Any) -> None:
    x, y = np.meshgrid(level.x, level.y)
    columns = {name: values.ravel() for name, values in {"x": x, "y": y, **level.named}.items()}
    frame = pd.DataFrame(columns).assign(**{empty: np.nan})
    frame.to_csv(path.with_suffix(".csv"), index=False, **options)


def first_value_lost(level: Level, path: Path) -> None:
    frame = pd.DataFrame({"x": [np.nan, *level.x[1:]], NAMES[0]: level.q[0, 0]})
    frame.to_csv(path.with_suffix(".csv"), index=False, na_rep="n/a")


MISSING = {"refused": "the value is missing"}
CASES: Cases = {
    **{f"matlab-{v}-extras": (partial(matlab, version=v), {}) for v in ["5", "7", "7.3"]},
    **{
        f"numpy-names-{name}": (partial(archive, letters=letters), {"refused": "not the order"})
        for name, letters in [("little", "<U4"), ("big", ">U4"), ("bytes", "S4")]
    },
    "pandas-empty-beside": (partial(table, empty="p"), UNTIMED),
    "pandas-empty-last": (partial(table, empty="my"), MISSING),
    "pandas-empty-tabs": (partial(table, empty="mx", sep="\t"), MISSING),
    "pandas-lost-corner": (first_value_lost, {"variables": ["rho"], "refused": "`n/a` is not"}),
}
