"""Error against time, beside PyClaw: bench_work_precision.py PATH_TO_KCONV FIGURE [BASELINE]

All solvers run on one thread. kconv is timed as a whole command, and PyClaw by its steps alone. The
result is how much sooner kconv reaches the L1 error in rho that PyClaw has on 256^2.

A further solver is run as `BASELINE CELLS TIME IN OUT`, and timed as a whole command too. Both files
hold rho, mx, my and E on the periodic unit square, as raw doubles with x fastest.
"""

import contextlib
import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROUNDS = 5
COMPARED_CELLS = 256
# A flow takes those that divide its reference's cells.
PYCLAW_MESHES = [96, 128, 192, 256]
KCONV_MESHES = [96, 128, 192, 256, 288, 384]
PYCLAW = {"PyClaw, split": True, "PyClaw, unsplit": False}
HANCOCK = "kconv, mc, hancock"
KCONV = {"kconv, default": "{}", HANCOCK: "{name: hllc, reconstruction: mc, integrator: hancock}"}
BASELINE = sys.argv[3:]


@dataclass
class Flow:
    title: str
    initial: dict[str, str]
    final_time: float
    reference: dict[str, Any]


BAND = "(tanh((y - 0.25)/0.03) - tanh((y - 0.75)/0.03))/2"
FLOWS = [
    Flow(
        "A blast into a rippled density",
        {"rho": "1 + 0.1*sin(2*pi*(x + y))", "p": "if((x - 0.5)^2 + (y - 0.5)^2 < 0.04, 1, 0.1)"},
        0.1,
        {"cells": 2304, "name": "hllc", "reconstruction": "mc", "integrator": "hancock"},
    ),
    Flow(
        "A smooth shear layer",
        {"rho": f"1 + {BAND}", "u": f"{BAND} - 0.5", "v": "0.05*sin(4*pi*x)", "p": "2.5"},
        0.5,
        {"cells": 768, "name": "hllc", "reconstruction": "characteristic-weno5", "cfl": 1.35},
    ),
]


def processor_seconds(command: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run_kconv(folder: Path, level: int | str, *flags: str) -> tuple[float, Array]:
    """Returns the seconds and the state."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.argv[1], "run", str(folder / "flow.yaml"), "--out", out, f"--only={level}"]
        seconds = processor_seconds([*command, *flags])
        return seconds, np.load(Path(out) / "runs" / str(level) / "state.npy")


def time_kconv(folder: Path, scheme: str, k: int) -> tuple[float, Array]:
    seconds, state = run_kconv(folder, k, "--threads=1", f"--set=scheme={scheme}")
    return seconds, state[0]


def time_baseline(flow: Flow, folder: Path, initial: Array) -> tuple[float, Array]:
    files = [str(folder / name) for name in ["in.raw", "out.raw"]]
    initial.tofile(files[0])
    cells = initial.shape[-1]
    seconds = processor_seconds([*BASELINE, str(cells), str(flow.final_time), *files])
    return seconds, np.fromfile(files[1]).reshape(initial.shape)[0]


def time_pyclaw(flow: Flow, is_split: bool, initial: Array) -> tuple[float, Array]:
    # PyClaw opens a log file in the working folder as it is imported.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        from clawpack import pyclaw, riemann

    k = initial.shape[-1]
    solver = pyclaw.ClawSolver2D(riemann.euler_4wave_2D)
    solver.limiters = pyclaw.limiters.tvd.MC
    solver.dimensional_split = is_split
    solver.transverse_waves = 0 if is_split else 2
    solver.all_bcs = pyclaw.BC.periodic
    solver.dt_initial = 0.3 / k
    solution = pyclaw.Solution(4, pyclaw.Domain([0.0, 0.0], [1.0, 1.0], [k, k]))
    solution.problem_data["gamma"] = 1.4
    solution.q[:] = initial.transpose(0, 2, 1)
    solver.setup(solution)

    start = time.process_time()
    solver.evolve_to_time(solution, flow.final_time)
    return time.process_time() - start, np.asarray(solution.q[0].T)


def error(density: Array, reference: Array) -> float:
    k = len(density)
    ratio = len(reference) // k
    return float(np.abs(density - reference.reshape(k, ratio, k, ratio).mean(axis=(1, 3))).mean())


def measure(flow: Flow, folder: Path) -> dict[str, Array]:
    """For each solver, round and mesh: the time and the error."""
    meshes = [k for k in KCONV_MESHES if flow.reference["cells"] % k == 0]
    study = {
        "equations": "euler",
        "domain": {"x": [0, 1], "y": [0, 1]},
        "boundary": "periodic",
        "pressure": {"gamma": 1.4},
        "initial": flow.initial,
        "final_time": flow.final_time,
        "meshes": meshes,
        "reference": flow.reference,
    }
    (folder / "flow.yaml").write_text(json.dumps(study))
    reference = run_kconv(folder, "reference")[1][0]
    # PyClaw starts from kconv's own cell averages.
    initial = {k: run_kconv(folder, k, "--set=final_time=1e-300")[1] for k in meshes}
    rounds: dict[str, list[list[tuple[float, float]]]] = {name: [] for name in [*KCONV, *PYCLAW]}
    for _ in range(ROUNDS):
        runs = {}
        for name, is_split in PYCLAW.items():
            runs[name] = [time_pyclaw(flow, is_split, initial[k]) for k in PYCLAW_MESHES]
        for name, scheme in KCONV.items():
            runs[name] = [time_kconv(folder, scheme, k) for k in meshes]
        if BASELINE:
            runs["baseline"] = [time_baseline(flow, folder, initial[k]) for k in meshes]
        for name, own in runs.items():
            curve = [(seconds, error(density, reference)) for seconds, density in own]
            rounds.setdefault(name, []).append(curve)
    return {name: np.array(own) for name, own in rounds.items()}


def time_to_reach(curve: Array, wanted: float) -> float:
    """On the power law through the two nearest meshes."""
    seconds, errors = np.log(curve).T
    nearest = np.sort(np.argsort(np.abs(errors - np.log(wanted)))[:2])
    return float(
        np.exp(np.polyval(np.polyfit(errors[nearest], seconds[nearest], 1), np.log(wanted)))
    )


def report(flow: Flow, curves: dict[str, Array]) -> float:
    """Returns the error at which the solvers are compared."""
    wanted = min(curves[name][0, PYCLAW_MESHES.index(COMPARED_CELLS), 1] for name in PYCLAW)
    times = {name: [time_to_reach(own, wanted) for own in curves[name]] for name in curves}
    theirs = min((times[name] for name in PYCLAW), key=lambda own: float(np.median(own)))
    print(f"{flow.title}, to an error of {wanted:.2e}")
    for name, own in times.items():
        gains = np.divide(theirs, own)
        spread = f"{gains.min():.1f} to {gains.max():.1f}"
        print(
            f"  {name:<20}{np.median(own):7.3f} s, {np.median(gains):4.1f} times sooner ({spread})"
        )
    if BASELINE:
        share = np.median(np.divide(times["baseline"], times[HANCOCK]))
        print(f"  hancock gains {share:.2f} of what the baseline gains")
    return float(wanted)


def main() -> None:
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    for flow, axes in zip(FLOWS, figure.subplots(1, len(FLOWS))):
        with tempfile.TemporaryDirectory() as scratch:
            curves = measure(flow, Path(scratch))
        for (name, rounds), marker in zip(curves.items(), "os^vx"):
            axes.loglog(*np.median(rounds, axis=0).T, marker=marker, markersize=4, label=name)
        axes.axhline(report(flow, curves), color="grey", linestyle=":", linewidth=1)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.set(title=flow.title, xlabel="seconds on one thread", ylabel="L¹ error in ρ")
    handles, labels = figure.axes[-1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), fontsize=9)
    figure.savefig(sys.argv[2], dpi=120)


if __name__ == "__main__":
    main()
