"""Run PyClaw on one mesh, and write its ASCII frames to the folder `frames`.

The problem is the cylindrical explosion for shallow water with g = 2, which is the barotropic
Euler system with a = 1 and gamma = 2.
"""

import argparse
import contextlib
import tempfile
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
    parser.add_argument("cells", type=int)
    parser.add_argument("final_time", type=float)
    arguments = parser.parse_args()

    controller = explosion(arguments.cells)
    controller.tfinal = arguments.final_time
    controller.output_format = "ascii"
    controller.outdir = "frames"
    controller.run()


if __name__ == "__main__":
    main()
