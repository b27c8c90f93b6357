"""Time HLLC with van Leer's limiter beside PyClaw, on one thread: bench_blast.py PATH_TO_KCONV"""

import contextlib
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

CELLS, FINE, SAMPLES, ROUNDS = 512, 2048, 4, 3
STUDY = f"""
equations: euler
define: {{ripple: 0}}
domain: {{x: [0, 1], y: [0, 1]}}
boundary: periodic
pressure: {{gamma: 1.4}}
initial:
  rho: 1 + ripple*sin(2*pi*(x + y))
  p: if((x - 0.5)^2 + (y - 0.5)^2 < 0.04, 1, 0.1)
final_time: 0.1
meshes: [{CELLS}]
reference: {{cells: {FINE}}}
"""


def averaged(values: NDArray[np.float64]) -> NDArray[np.float64]:
    ratio = len(values) // CELLS
    return np.asarray(values.reshape(CELLS, ratio, CELLS, ratio).mean(axis=(1, 3)))


def blast(ripple: float) -> Any:
    """A controller for PyClaw, which starts from the same cell averages."""
    # PyClaw opens a log file in the working folder as it is imported.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver2D(riemann.euler_4wave_2D)
    solver.limiters = pyclaw.limiters.tvd.vanleer
    solver.all_bcs = pyclaw.BC.periodic
    solver.dt_initial = 0.5 / CELLS
    solution = pyclaw.Solution(4, pyclaw.Domain([0.0, 0.0], [1.0, 1.0], [CELLS, CELLS]))
    solution.problem_data["gamma"] = 1.4
    points = (np.arange(SAMPLES * CELLS) + 0.5) / (SAMPLES * CELLS)
    x, y = np.meshgrid(points, points, indexing="ij")
    solution.q[0] = averaged(1 + ripple * np.sin(2 * np.pi * (x + y)))
    solution.q[1:3] = 0
    solution.q[3] = averaged(np.where((x - 0.5) ** 2 + (y - 0.5) ** 2 < 0.04, 1, 0.1)) / 0.4

    controller = pyclaw.Controller()
    controller.solution, controller.solver = solution, solver
    controller.tfinal, controller.num_output_times = 0.1, 1
    controller.output_format, controller.verbosity = None, 0
    return controller


def timed_kconv(folder: Path, *flags: str) -> float:
    command = [
        sys.argv[1],
        "run",
        str(folder / "blast.yaml"),
        "--out",
        str(folder / "out"),
    ]
    start = time.perf_counter()
    subprocess.run([*command, "--force", *flags], check=True, capture_output=True)
    return time.perf_counter() - start


def compare(folder: Path, title: str, ripple: float) -> NDArray[np.float64]:
    """kconv's time is that of the whole process; PyClaw's is its solve alone. Gives its density."""
    flags = ["--only", str(CELLS), "--threads", "1", "--set", f"ripple={ripple}"]
    rounds = []
    for _ in range(ROUNDS):
        controller = blast(ripple)
        start = time.perf_counter()
        controller.run()
        theirs = time.perf_counter() - start
        weno = timed_kconv(folder, *flags, "--set", "scheme.reconstruction=weno5")
        ours = timed_kconv(folder, *flags)
        rounds.append((theirs, ours, theirs / ours, weno / ours))
    theirs, ours, ratio, cost = (statistics.median(column) for column in zip(*rounds))
    print(f"{title} on {CELLS}²: PyClaw {theirs:.2f} s, kconv {ours:.2f} s")
    print(f"  {ratio:.1f} times faster; WENO5 takes {cost:.1f} times as long")
    return np.asarray(controller.solution.q[0].T)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "blast.yaml").write_text(STUDY)
        theirs = compare(folder, "The blast", 0)
        timed_kconv(folder, "--only", "reference")
        ours, fine = (np.load(folder / f"out/runs/{k}/state.npy")[0] for k in (CELLS, "reference"))
        errors = [np.abs(density - averaged(fine)).mean() for density in (theirs, ours)]
        print(
            f"  L¹ errors of rho against kconv on {FINE}²: PyClaw {errors[0]:.2e}, kconv {errors[1]:.2e}"
        )
        compare(folder, "The same with no uniform gas", 0.1)


if __name__ == "__main__":
    main()
