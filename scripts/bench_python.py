"""Times kconv.analyze on arrays against the command on the same levels as files."""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import kconv

VARIABLES = ["rho", "mx", "my"]


def level(k: int) -> NDArray[np.float64]:
    x = (np.arange(k) + 0.5) / k
    out = np.empty((3, k, k))
    for index, field in enumerate(out):
        np.add.outer(np.cos(7 * x + index), 3 + np.sin(9 * x + 1 / k), out=field)
    return out


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peak_bytes() -> int:
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main() -> None:
    levels = [level(2**power) for power in range(5, 12)]
    before = peak_bytes()
    kconv.analyze(levels, variables=VARIABLES, progress=False)
    print(f"memory beyond the arrays: {(peak_bytes() - before) / levels[-1].nbytes:.2f} levels")
    with tempfile.TemporaryDirectory() as name:
        files, out = Path(name, "files"), Path(name, "out")
        files.mkdir()
        for array in levels:
            np.save(files / f"u{array.shape[-1]}.npy", array)
        line = [sys.executable, "-m", "kconv", "analyze", str(files), f"--out={out}"]
        line.append(f"--variables={','.join(VARIABLES)}")
        ratios: dict[Path | None, list[float]] = {None: [], Path(name, "arrays"): []}
        for _ in range(5):
            theirs = seconds(lambda: subprocess.run(line, check=True, capture_output=True))
            for folder, found in ratios.items():
                start = time.perf_counter()
                kconv.analyze(levels, variables=VARIABLES, out=folder, progress=False)
                found.append((time.perf_counter() - start) / theirs)
    for folder, found in ratios.items():
        where = "with" if folder else "without"
        print(f"time {where} `out`, over the command's: {statistics.median(found):.2f}")


if __name__ == "__main__":
    main()
