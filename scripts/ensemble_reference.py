"""Write a small ensemble with the statistics that NumPy and SciPy give for it, for kconv's tests.

python scripts/ensemble_reference.py crates/cli/tests/data/ensemble
"""

import itertools
import math
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.stats import wasserstein_distance

Array = NDArray[np.float64]

SAMPLES = 13
# Cells along y and x. The meshes are neither square nor nested.
SHAPES = [(2, 4), (3, 6), (8, 16)]
COMMON = (24, 48)
PAIRS = 64


def on_common_mesh(level: Array) -> Array:
    return level.repeat(COMMON[0] // level.shape[1], 1).repeat(COMMON[1] // level.shape[2], 2)


def differences(coarse: Array, fine: Array) -> list[float]:
    a, b = (on_common_mesh(level).reshape(SAMPLES, -1) for level in (coarse, fine))
    distances = [wasserstein_distance(u, v) for u, v in zip(a.T, b.T, strict=True)]
    gaps = [a.mean(0) - b.mean(0), a.var(0) - b.var(0), distances]
    return [float(np.abs(gap).mean()) for gap in gaps]


def two_point(coarse: Array, fine: Array) -> float:
    def at(level: Array, n: int, primes: tuple[int, int]) -> Array:
        x, y = (n * math.sqrt(prime) % 1 for prime in primes)
        return level[:, int(y * level.shape[1]), int(x * level.shape[2])]

    def of_pair(n: int) -> float:
        a, b = (np.stack([at(u, n, (2, 3)), at(u, n, (7, 11))], 1) for u in (coarse, fine))
        costs = np.linalg.norm(a[:, None] - b[None], axis=2)
        return float(costs[linear_sum_assignment(costs)].mean())

    return float(np.mean([of_pair(n) for n in range(1, PAIRS + 1)]))


def main() -> None:
    folder, random = Path(sys.argv[1]), np.random.default_rng(2026)
    (folder / "levels").mkdir(parents=True, exist_ok=True)
    levels = [random.gamma(2, size=(SAMPLES, *shape)).round(1) for shape in SHAPES]
    for level in levels:
        np.save(folder / f"levels/u{level.shape[2]}.npy", level)
    np.save(folder / "moments.npy", [levels[1].mean(0), levels[1].var(0)])
    rows = [[*differences(*pair), two_point(*pair)] for pair in itertools.pairwise(levels)]
    header = "mean_difference,variance_difference,W1,two_point"
    np.savetxt(folder / "differences.csv", rows, delimiter=",", header=header, comments="")


if __name__ == "__main__":
    main()
