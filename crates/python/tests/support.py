import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

COMMAND = str(Path(sys.executable).with_name("kconv"))
NO_PLOTS = {"format": [], "width_mm": 40, "font_size": 4}
SMALL = {
    "domain": {"x": [0, 1], "y": [0, 2]},
    "boundary": "periodic",
    "pressure": {"gamma": 1.4},
    "initial": {"rho": "1 + 0.2*sin(2*pi*x)*cos(pi*y)", "u": 0.3},
    "final_time": 0.1,
    "meshes": [8, 16, 32],
    "reference": {"cells": 64},
    "plots": NO_PLOTS,
}


def command(*arguments):
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, check=False)


def wave(k):
    """Two fields whose error is exactly 1/k in every cell."""
    x = (np.arange(k) + 0.5) / k
    rho = np.broadcast_to(2 + np.floor(4 * x) + 1 / k, (2 * k, k))
    return np.stack([rho, 3 * rho])


def assert_same_tables(results, folder):
    assert "errors" in results.tables
    for name, table in results.tables.items():
        (path,) = [*Path(folder).glob(f"{name}.csv")] or Path(folder).glob(f"tables/{name}.csv")
        stored = pd.read_csv(path)
        found = pd.DataFrame(table).replace("", np.nan)
        pd.testing.assert_frame_equal(found, stored, check_dtype=False, check_exact=True)
