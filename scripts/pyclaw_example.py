"""Run PyClaw on a mesh sequence, and analyse its output with kconv.

The problem is the cylindrical explosion for shallow water with g = 2, which is the barotropic
Euler system with a = 1 and gamma = 2.
"""

import argparse
import contextlib
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

FINAL_TIME = 0.25


def explosion(cells: int) -> Any:
    """A controller for PyClaw's first-order HLLE solver, which writes no output."""
    # PyClaw opens a log file in the working folder as it is imported.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver2D(riemann.shallow_hlle_2D)
    solver.order = 1
    solver.dimensional_split = True
    solver.all_bcs = pyclaw.BC.periodic
    solver.dt_initial = 0.5 / cells
    domain = pyclaw.Domain([pyclaw.Dimension(-1.0, 1.0, cells, name=name) for name in "xy"])
    state = pyclaw.State(domain, 3)
    state.problem_data["grav"] = 2.0

    x, y = state.p_centers
    r = np.hypot(x, y)
    inward = np.maximum(0, 1 - r) * (1 - np.exp(-16 * r**2)) / np.maximum(r, 1e-15)
    state.q[:] = np.where(r <= 0.5, 2.0, 1.0), -inward * x, -inward * y

    controller = pyclaw.Controller()
    controller.solution = pyclaw.Solution(state, domain)
    controller.solver = solver
    controller.tfinal = FINAL_TIME
    controller.num_output_times = 1
    controller.output_format = None
    controller.verbosity = 0
    return controller


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kconv", default="kconv", help="the program to analyse with")
    parser.add_argument("--cells", type=int, nargs="+", default=[24, 50, 100, 200, 400])
    parser.add_argument("--runs", type=Path, default=Path("pyclaw-runs"))
    parser.add_argument("--out", type=Path, default=Path("results/pyclaw"))
    arguments = parser.parse_args()

    for cells in arguments.cells:
        controller = explosion(cells)
        controller.output_format = "ascii"
        controller.outdir = str(arguments.runs / str(cells))
        controller.run()
    analyze = [arguments.kconv, "analyze", arguments.runs, "--out", arguments.out]
    subprocess.run([*analyze, "--variables", "rho,mx,my", "--gamma", "2"], check=True)


if __name__ == "__main__":
    main()
