"""Time kconv beside PyClaw and SciPy, each on one thread: bench_peers.py PATH_TO_KCONV"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.stats import wasserstein_distance

from pyclaw_example import explosion

ROUNDS = 3
SAMPLED_CELLS = 500


def timed_kconv(*arguments: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.argv[1], *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def beside_pyclaw(folder: Path) -> None:
    """kconv's time is that of the whole process; PyClaw's is its solve alone."""
    run = ["run", "cylindrical-explosion", "--only", "reference", "--force", "--threads", "1"]
    for setting in ("pressure.gamma=2", "meshes=[32]", "reference.cells=512"):
        run += ["--set", setting]
    pairs = []
    for _ in range(ROUNDS):
        controller = explosion(512)
        start = time.perf_counter()
        controller.run()
        pairs.append((time.perf_counter() - start, timed_kconv(*run, "--out", folder)))
    theirs, ours = (statistics.median(times) for times in zip(*pairs))
    ratio = statistics.median(theirs / ours for theirs, ours in pairs)
    density = np.load(folder / "runs/reference/state.npy")[0]
    gap = np.abs(controller.solution.q[0].T - density).mean()
    print(f"Explosion with gamma = 2 on 512²: PyClaw {theirs:.2f} s, kconv {ours:.3f} s")
    print(f"  {ratio:.1f} times faster; the two densities differ by {gap:.4f} on average")


def beside_scipy(folder: Path) -> None:
    """kconv's time includes E1 to E6, the entropy, the plots and the report; SciPy's is W1 alone."""
    timed_kconv("run", "cylindrical-explosion", "--out", folder)
    names = ["32", "64", "128", "256", "512", "1024", "reference"]
    states = [np.load(folder / "runs" / name / "state.npy", mmap_mode="r") for name in names]
    rows, columns = np.random.default_rng(0).integers(2048, size=(2, SAMPLED_CELLS))
    picked = [q[:, rows * q.shape[1] // 2048, columns * q.shape[2] // 2048] for q in states]
    sequences = np.array(picked).reshape(len(names), -1).T
    pairs = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        for sequence in sequences:
            for count in range(1, len(names)):
                wasserstein_distance(sequence[:count], sequence)
        scaled = (time.perf_counter() - start) * 2048**2 / SAMPLED_CELLS
        pairs.append((scaled, timed_kconv("analyze", folder, "--threads", "1")))
    theirs, ours = (statistics.median(times) for times in zip(*pairs))
    ratio = statistics.median(theirs / ours for theirs, ours in pairs)
    print(f"7 levels on 2048², 3 variables: SciPy {theirs:.0f} s from a sample, kconv {ours:.2f} s")
    print(f"  {ratio:.0f} times faster")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        beside_pyclaw(Path(scratch, "pyclaw"))
        beside_scipy(Path(scratch, "scipy"))


if __name__ == "__main__":
    main()
