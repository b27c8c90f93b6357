"""A slow and literal reading of docs/reference/semi-implicit.md and docs/reference/errors.md, to check kconv.

    oracle.py STUDY.yaml OUT_DIR

It writes errors.csv, relative_entropy.csv and runs/*/state.npy as kconv lays them out. It has the
`fixed` step, and the `sufficient` one with `eta: global`. Its open boundary is `outflow`.
It checks no input, and evaluates formulas as Python: give it only studies that you have read.
"""

import ast
import csv
import functools
import pathlib
import re
import sys
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
import yaml
from scipy.sparse.linalg import spsolve
from scipy.stats import wasserstein_distance

# NumPy's arithmetic gives no static types, and SciPy has none.
Array: TypeAlias = Any
Sparse: TypeAlias = Any
Block: TypeAlias = dict[str, Any]
# For each part of a table: its leading cells, and its values for each level.
Groups: TypeAlias = Sequence[tuple[list[str], Array]]

BUILTINS = {
    name: getattr(np, name)
    for name in ["abs", "sqrt", "exp", "log", "sin", "cos", "tan", "tanh", "floor", "sign", "pi"]
}
BUILTINS |= {"if": np.where, "min": np.minimum, "max": np.maximum, "atan2": np.arctan2}


def evaluate(formula: object, names: Block) -> Any:
    text = re.sub(r"(?<![\w.])[A-Za-z_]\w*", lambda m: "_" + m[0], str(formula)).replace("^", "**")
    scope = {"_" + name: value for name, value in (BUILTINS | names).items()}
    with np.errstate(all="ignore"):
        return eval(compile(ast.parse(text.strip(), mode="eval"), "formula", "eval"), scope)


def defined(study: Block, names: Block) -> Block:
    """The study's `define` block; names that need a missing coordinate are left out."""
    names = dict(names)
    for name, formula in study.get("define", {}).items():
        try:
            names[name] = evaluate(formula, names)
        except NameError:
            pass
    return names


def number(study: Block, formula: object) -> float:
    return float(evaluate(formula, defined(study, {})))


class Law:
    def __init__(self, study: Block, override: Block | None = None) -> None:
        law = study["pressure"] | (override or {})
        self.a, self.gamma = number(study, law.get("a", 1)), number(study, law["gamma"])

    def p(self, rho: Array) -> Array:
        return self.a * rho**self.gamma

    def dp(self, rho: Array) -> Array:
        return self.gamma * self.p(rho) / rho

    def psi(self, rho: Array) -> Array:
        return self.a * rho * np.log(rho) if self.gamma == 1 else self.p(rho) / (self.gamma - 1)

    def dpsi(self, rho: Array) -> Array:
        return (self.psi(rho) + self.p(rho)) / rho


class Axis:
    """The faces normal to one axis, as sparse maps between flattened cell and face values."""

    def __init__(self, index: int, edges: list[Array], sides: list[str]) -> None:
        n = len(edges[index]) - 1
        left, right = np.arange(-1, n), np.arange(n + 1)
        left[0], right[-1] = (n - 1, 0) if sides[0] == "periodic" else (0, n - 1)

        def lift(matrix: Sparse) -> Sparse:
            parts = [matrix if a == index else sp.identity(len(e) - 1) for a, e in enumerate(edges)]
            return functools.reduce(sp.kron, parts[::-1]).tocsr()

        def on_faces(first: float, last: float) -> Array:
            return lift(sp.diags(np.r_[first, np.ones(n - 1), last]) @ pick(left)) @ np.ones(
                self.left.shape[1]
            )

        def pick(cells: Array) -> Sparse:
            return sp.csr_matrix((np.ones(n + 1), (np.arange(n + 1), cells)), (n + 1, n))

        widths = np.diff(edges[index])
        self.left, self.right = lift(pick(left)), lift(pick(right))
        self.mean = (self.left + self.right) / 2
        self.div = lift(sp.diags([-1 / widths, 1 / widths], [0, 1], (n, n + 1)))
        self.grad = self.div @ self.mean
        self.width = lift(sp.diags(widths)) @ np.ones(self.left.shape[1])
        # The semi-implicit scheme takes both faces of a cell at an `outflow` end from time n.
        face = np.arange(n + 1)
        explicit = (sides[0] == "outflow") & (face <= 1) | (sides[1] == "outflow") & (face >= n - 1)
        self.explicit = lift(sp.diags(1.0 * explicit) @ pick(left)) @ np.ones(self.left.shape[1])
        self.inner = on_faces(*(side == "periodic" for side in sides)) * (1 - self.explicit)
        self.faces_of_cells = [lift(sp.eye(n, n + 1, offset)) for offset in (0, 1)]
        self.left_sign = on_faces(-1 if sides[0] == "wall" else 1, 1)
        self.right_sign = on_faces(1, -1 if sides[1] == "wall" else 1)


class Mesh:
    def __init__(self, study: Block, k: int) -> None:
        self.names = [name for name in "xyz" if name in study["domain"]]
        self.edges, sides = [], []
        for name in self.names:
            low, high = (number(study, end) for end in study["domain"][name])
            s = np.linspace(
                0, 1, round(k * number(study, study.get("cell_ratio", {}).get(name, 1))) + 1
            )
            self.edges.append(
                low + (high - low) * evaluate(study.get("grading", {}).get(name, "s"), {"s": s})
            )
            side = (
                study["boundary"][name]
                if isinstance(study["boundary"], dict)
                else study["boundary"]
            )
            sides.append(side if isinstance(side, list) else [side, side])
        self.shape = tuple(len(e) - 1 for e in self.edges[::-1])
        self.axes = [Axis(a, self.edges, sides[a]) for a in range(len(sides))]
        self.volume = np.prod([axis.width for axis in self.axes], axis=0)


def initial_state(study: Block, mesh: Mesh) -> tuple[Array, Array]:
    q = study["initial"].get("samples", 4)
    points = [
        (e[:-1, None] + np.diff(e)[:, None] * (np.arange(q) + 0.5) / q).ravel() for e in mesh.edges
    ]
    grids = np.meshgrid(*points[::-1], indexing="ij")
    names = defined(study, dict(zip(mesh.names[::-1], grids)))
    blocks = [m for n in mesh.shape for m in (n, q)]

    def average(key: str) -> Array:
        values = evaluate(study["initial"].get(key, 0), names) + 0 * grids[0]
        return values.reshape(blocks).mean(tuple(range(1, len(blocks), 2))).ravel()

    return average("rho"), np.array([average(key) for key in "uvw"[: len(points)]])


def split_velocity(axis: Axis, u: Array, shift: Array) -> tuple[Array, Array, Array]:
    normal, shift = axis.inner * (axis.mean @ u), axis.inner * (axis.mean @ shift)
    return (
        np.maximum(normal, 0) - np.minimum(shift, 0),
        np.minimum(normal, 0) - np.maximum(shift, 0),
        shift,
    )


def explicit_faces(axis: Axis, a: int, law: Law, rho: Array, u: Array) -> tuple[Array, Array]:
    """The HLL flux and the fastest wave, or zeros. On the boundary both sides are the edge cell."""
    sides = []
    for pick in (axis.left, axis.right):
        q = (pick @ np.vstack([rho, rho * u]).T).T
        flux = q * q[1 + a] / q[0]
        flux[1 + a] += law.p(q[0])
        sides.append((q, flux, q[1 + a] / q[0], np.sqrt(law.dp(q[0]))))
    (ql, fl, ul, cl), (qr, fr, ur, cr) = sides
    slow = np.minimum(np.minimum(ul - cl, ur - cr), 0)
    fast = np.maximum(np.maximum(ul + cl, ur + cr), 0)
    hll = (fast * fl - slow * fr + slow * fast * (qr - ql)) / (fast - slow)
    return axis.explicit * hll, axis.explicit * np.maximum(fast, -slow)


def outflow_rate(mesh: Mesh, law: Law, rho: Array, u: Array) -> float:
    rate = 0 * rho
    for a, axis in enumerate(mesh.axes):
        speed = explicit_faces(axis, a, law, rho, u)[1]
        rate += np.maximum(*(pick @ speed for pick in axis.faces_of_cells)) / axis.width
    return float(rate.max())


def semi_implicit_step(
    mesh: Mesh, law: Law, rho: Array, u: Array, dt: float, eta: Array
) -> tuple[Array, Array]:
    explicit = sum(
        (axis.div @ explicit_faces(axis, a, law, rho, u)[0].T).T for a, axis in enumerate(mesh.axes)
    ) + np.zeros((1 + len(u), len(rho)))
    new = rho.copy()
    for _ in range(100):
        residual, jacobian, fluxes = new - rho + dt * explicit[0], sp.identity(len(rho)), []
        for axis, component in zip(mesh.axes, u):
            plus, minus, shift = split_velocity(
                axis, component, eta * dt * (axis.grad @ law.p(new))
            )
            left, right = axis.left @ new, axis.right @ new
            fluxes.append((left * plus, right * minus))
            residual = residual + dt * (axis.div @ sum(fluxes[-1]))
            carried = axis.inner * np.where(shift < 0, left, right)
            d_flux = sp.diags(plus) @ axis.left + sp.diags(minus) @ axis.right
            d_flux -= (
                dt
                * sp.diags(carried)
                @ axis.mean
                @ sp.diags(eta + 0 * rho)
                @ axis.grad
                @ sp.diags(law.dp(new))
            )
            jacobian = jacobian + dt * axis.div @ d_flux
        if np.max(abs(residual) / new) < 1e-12:
            break
        new = np.maximum(new - spsolve(jacobian.tocsc(), residual), new / 10)
    else:
        raise RuntimeError("Newton did not converge")
    gradient = [axis.div @ ((1 - axis.explicit) * (axis.mean @ law.p(new))) for axis in mesh.axes]
    momentum = rho * u - dt * (np.array(gradient) + explicit[1:])
    for axis, (plus, minus) in zip(mesh.axes, fluxes):
        momentum -= dt * np.array(
            [axis.div @ (plus * (axis.left @ c) + minus * (axis.right @ c)) for c in u]
        )
    return new, momentum / new


def sufficient_step(mesh: Mesh, law: Law, rho: Array, u: Array, eta: Array) -> float:
    perimeter = sum(2 / axis.width for axis in mesh.axes)
    gradient = np.array([axis.grad @ law.p(rho) for axis in mesh.axes])
    rate = 0.0
    for axis in mesh.axes:
        speed = np.linalg.norm(axis.mean @ u.T, axis=1) + np.sqrt(
            eta * np.linalg.norm(axis.mean @ gradient.T, axis=1)
        )
        left, right = axis.left @ rho, axis.right @ rho
        contrast = np.maximum(left, right) / np.minimum(left, right)
        rate = max(
            rate,
            np.max(
                3 * contrast * speed * np.maximum(axis.left @ perimeter, axis.right @ perimeter)
            ),
        )
    return 1 / rate


def rusanov_step(mesh: Mesh, law: Law, rho: Array, u: Array, dt: float) -> tuple[Array, Array]:
    state = np.vstack([rho, rho * u])
    new = state.copy()
    for a, axis in enumerate(mesh.axes):
        sides = []
        for pick, sign in ((axis.left, axis.left_sign), (axis.right, axis.right_sign)):
            q = (pick @ state.T).T
            q[1 + a] *= sign
            flux = q * q[1 + a] / q[0]
            flux[1 + a] += law.p(q[0])
            sides.append((q, flux, abs(q[1 + a] / q[0]) + np.sqrt(law.dp(q[0]))))
        (ql, fl, sl), (qr, fr, sr) = sides
        new -= dt * (axis.div @ (fl + fr - np.maximum(sl, sr) * (qr - ql)).T).T / 2
    return new[0], new[1:] / new[0]


def solve(study: Block, scheme: Block, k: int) -> tuple[Mesh, Array]:
    mesh, law = Mesh(study, k), Law(study, scheme.get("pressure"))
    rho, u = initial_state(study, mesh)
    time, end = 0.0, number(study, study["final_time"])
    while end - time > 1e-12 * end:
        if scheme["name"] == "rusanov":
            sound = np.sqrt(law.dp(rho))
            rate = sum(np.max((abs(c) + sound) / axis.width) for c, axis in zip(u, mesh.axes))
            dt = min(number(study, scheme.get("cfl", 0.9)) / rate, end - time)
            rho, u = rusanov_step(mesh, law, rho, u, dt)
        else:
            density = {
                "global": rho.min(),
                "bounded": np.maximum(rho.min(), rho / 10),
                "local": rho,
            }[scheme.get("eta", "global")]
            eta = number(study, scheme.get("eta_factor", 1.5)) / density
            if scheme["time_step"] == "fixed":
                dt = number(study, scheme["dt_over_h"]) * min(
                    axis.width.min() for axis in mesh.axes
                )
            else:
                dt = sufficient_step(mesh, law, rho, u, eta)
            dt = min(dt / max(1, dt * outflow_rate(mesh, law, rho, u)), end - time)
            rho, u = semi_implicit_step(mesh, law, rho, u, dt, eta)
        time += dt
    return mesh, np.vstack([rho, rho * u]).reshape(-1, *mesh.shape)


def project(state: Array, source_edges: list[Array], target_edges: list[Array]) -> Array:
    """Cell averages on the target mesh of a state that is constant on each source cell."""
    for a, (s, t) in enumerate(zip(source_edges, target_edges)):
        overlap = np.clip(
            np.minimum(t[1:, None], s[1:]) - np.maximum(t[:-1, None], s[:-1]), 0, None
        )
        state = np.moveaxis(
            np.moveaxis(state, -1 - a, -1) @ (overlap / np.diff(t)[:, None]).T, -1, -1 - a
        )
    return state.reshape(len(state), -1)


def errors(sequence: Array, weight: Array) -> Iterator[list[float]]:
    """E1..E6 for each level of one variable; `sequence` is (levels, cells) and ends in the reference."""

    def variance(members: Array) -> Array:
        return abs(members - members.mean(0)).mean(0)

    for count in range(1, len(sequence)):
        head = sequence[:count]
        mean_gap = abs(head.mean(0) - sequence.mean(0))
        w1 = np.array([wasserstein_distance(p, q) for p, q in zip(head.T, sequence.T)])
        in_l1 = (
            abs(head[-1] - sequence[-1]),
            mean_gap,
            abs(variance(head) - variance(sequence)),
            w1,
        )
        yield [weight @ e for e in in_l1] + [np.sqrt(weight @ e**2) for e in (mean_gap, w1)]


def relative_entropy(law: Law, state: Array, reference: Array) -> Array:
    rho, r = state[0], reference[0]
    kinetic = rho * ((state[1:] / rho - reference[1:] / r) ** 2).sum(0) / 2
    return kinetic + law.psi(rho) - law.psi(r) - law.dpsi(r) * (rho - r)


def write_table(path: pathlib.Path, header: list[str], groups: Groups, ks: list[int]) -> None:
    with open(path, "w", newline="") as file:
        out = csv.writer(file, lineterminator="\n")
        out.writerow(header)
        for label, values in groups:
            values = np.array(values)
            with np.errstate(all="ignore"):
                orders = np.log(values[:-1] / values[1:]) / np.diff(np.log(ks))[:, None]
            for k, row, order in zip(ks, values, [[np.nan] * values.shape[1], *orders]):
                cells = [
                    c
                    for e, o in zip(row, order)
                    for c in (float(e), float(o) if np.isfinite(o) else "")
                ]
                out.writerow([*label, k, *cells])


def run(study: Block, out: pathlib.Path) -> None:
    ks, reference = study["meshes"], study["reference"]
    runs = {str(k): solve(study, study["scheme"], k) for k in ks}
    runs["reference"] = solve(study, reference, reference["cells"])
    for name, (_, state) in runs.items():
        (out / "runs" / name).mkdir(parents=True, exist_ok=True)
        np.save(out / "runs" / name / "state.npy", state)
    fine = runs["reference"][0]
    states = np.array([project(state, mesh.edges, fine.edges) for mesh, state in runs.values()])
    weight = fine.volume / (
        fine.volume.sum() if study.get("analysis", {}).get("norm", "mean") == "mean" else 1
    )
    variables = ["rho"] + ["m" + name for name in fine.names]
    header = ["variable", "k"] + [f"E{i}{suffix}" for i in range(1, 7) for suffix in ("", "_order")]
    write_table(
        out / "errors.csv",
        header,
        [([v], list(errors(states[:, c], weight))) for c, v in enumerate(variables)],
        ks,
    )
    entropy = [[weight @ relative_entropy(Law(study), state, states[-1])] for state in states[:-1]]
    write_table(
        out / "relative_entropy.csv", ["k", "relative_entropy", "order"], [([], entropy)], ks
    )


if __name__ == "__main__":
    run(yaml.safe_load(pathlib.Path(sys.argv[1]).read_text("utf-8")), pathlib.Path(sys.argv[2]))
