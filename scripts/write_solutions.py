"""Other methods' solutions, with their errors as their users compute them: write_solutions.py FOLDER

Each method gets a folder with one file for each mesh, and beside it a table of the L1, L2 and largest errors.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import skfem
from numpy.typing import NDArray
from skfem.helpers import dot, grad

Array = NDArray[np.float64]
# The errors, and the share of the domain that each stands for.
Errors = tuple[Array, Array]
LAYER = 0.01


def finite_differences(k: int, folder: Path) -> Errors:
    """Numerov's scheme of fourth order, for -u'' = f at the nodes."""
    x = np.linspace(0, 1, k + 1)
    exact, f = np.exp(x) * np.sin(3 * x), np.exp(x) * (8 * np.sin(3 * x) - 6 * np.cos(3 * x))
    matrix = k**2 * (2 * np.eye(k + 1) - np.eye(k + 1, k=1) - np.eye(k + 1, k=-1))
    right = (np.roll(f, 1) + 10 * f + np.roll(f, -1)) / 12
    matrix[[0, k]], right[[0, k]] = np.eye(k + 1)[[0, k]], exact[[0, k]]
    u = np.linalg.solve(matrix, right)
    np.savetxt(folder / f"u{k}.csv", np.c_[x, u], delimiter=",", header="x,u", comments="")
    return u - exact, np.r_[0.5, np.ones(k - 1), 0.5] / k


def fourier(k: int, folder: Path) -> Errors:
    """Collocation for u - u'' = f, as a bare array."""
    angle = 2 * np.pi * np.arange(k) / k
    exact = np.exp(3 * np.sin(angle))
    f = exact * (1 - (2 * np.pi) ** 2 * (9 * np.cos(angle) ** 2 - 3 * np.sin(angle)))
    u = np.fft.ifft(np.fft.fft(f) / (1 + (2 * np.pi * np.fft.fftfreq(k, 1 / k)) ** 2)).real
    np.save(folder / f"u{k}.npy", u)
    return u - exact, np.full(k, 1 / k)


def wave(x: Array) -> Array:
    return np.asarray(np.sin(3 * x[0]) * np.cos(2 * x[1]))


def layer(x: Array) -> Array:
    return np.asarray(np.sin(3 * x[0]) * np.exp(-x[1] / LAYER))


def finite_elements(mesh: Any, exact: Callable[[Array], Array], rate: float, file: Path) -> Errors:
    """For -Δu + c u = 0, where the exact solution has Δu = `rate` u, or for its source if that is negative."""
    basis = skfem.Basis(mesh, mesh.elem(), intorder=6)
    c = max(rate, 0)
    form = skfem.BilinearForm(lambda u, v, _: dot(grad(u), grad(v)) + c * u * v)
    load = skfem.LinearForm(lambda v, w: (c - rate) * exact(w.x) * v)
    system = form.assemble(basis), load.assemble(basis)
    u = skfem.solve(*skfem.condense(*system, x=exact(mesh.p), D=basis.get_dofs()))
    mesh.save(file, point_data={"u": u})
    # The corners of many small cells find the largest error, and their Gauss points its kinks.
    small = mesh.init_refdom().refined(5)
    rule = skfem.Basis(small, small.elem(), intorder=2)
    places = np.c_[rule.global_coordinates().value.reshape(2, -1), small.p]
    weights = np.r_[rule.dx.ravel(), np.zeros(small.nvertices)]
    dense = skfem.Basis(mesh, mesh.elem(), quadrature=(places, weights))
    return dense.interpolate(u).value - exact(dense.global_coordinates().value), dense.dx


def meshes(kind: Any, k: int) -> Iterator[tuple[str, Any, Callable[[Array], Array], float]]:
    s = np.linspace(0, 1, k + 1)
    square = kind.init_tensor(s, s)
    yield "plain", square, wave, -13
    bent = square.p + 0.08 * np.sin(2 * np.pi * square.p).prod(axis=0)
    yield "bent", kind(bent, square.t), wave, -13
    yield "stretched", kind.init_tensor(s, np.sinh(7 * s) / np.sinh(7)), layer, LAYER**-2 - 9


def main() -> None:
    root = Path(sys.argv[1])
    tables: dict[str, list[Errors]] = {}

    def folder(name: str) -> Path:
        (root / name).mkdir(parents=True, exist_ok=True)
        return root / name

    for name, method, ks in [
        ("differences", finite_differences, [20, 30, 50, 70]),
        ("fourier", fourier, [12, 16, 20, 24]),
    ]:
        tables[name] = [method(k, folder(name)) for k in ks]
    for shape, kind in [("triangles", skfem.MeshTri), ("quadrilaterals", skfem.MeshQuad)]:
        for k in [4, 8, 16]:
            for form, mesh, exact, rate in meshes(kind, k):
                name = f"{form}-{shape}"
                errors = finite_elements(mesh, exact, rate, folder(name) / f"u{k}.vtu")
                tables.setdefault(name, []).append(errors)
    for name, levels in tables.items():
        norms = [[(w * abs(e)).sum(), np.sqrt((w * e**2).sum()), abs(e).max()] for e, w in levels]
        np.savetxt(root / f"{name}.csv", norms, "%.6e", ",", header="L1,L2,Linf", comments="")


if __name__ == "__main__":
    main()
