from pathlib import Path

import numpy as np
import pytest

import kconv
from support import wave


class Solver:
    """Reuses its buffer, as real solvers do."""

    def __init__(self, fails_at=None):
        self.calls, self.fails_at, self.buffer = [], fails_at, np.empty((128, 64))

    def __call__(self, k):
        self.calls.append(k)
        if k == self.fails_at:
            raise ZeroDivisionError
        self.buffer[: 2 * k, :k] = wave(k)[0]
        return self.buffer[: 2 * k, :k]


def test_each_mesh_is_solved_once(scratch):
    solver = Solver()
    results = kconv.study(solver, [64, 8, 16, 32])
    assert solver.calls == [8, 16, 32, 64]
    np.testing.assert_allclose(results.errors["E1"], [1 / k - 1 / 64 for k in (8, 16, 32)])
    assert [path.name for path in scratch.rglob("*")] == ["tmp"]


def test_an_exception_loses_no_level():
    with pytest.raises(ZeroDivisionError):
        kconv.study(Solver(fails_at=32), [8, 16, 32, 64], "mine")
    solver = Solver()
    with pytest.warns(kconv.KconvWarning, match="k = 8, 16 are taken from an earlier call"):
        kconv.study(solver, [8, 16, 32, 64], "mine")
    assert solver.calls == [32, 64]
    assert np.array_equal(kconv.load("mine").state(8)[0], wave(8)[0])

    # A finished study never stands in for a solver, which may have changed.
    kconv.study(solver, [8, 16, 32, 64], "mine")
    assert solver.calls == [32, 64, 8, 16, 32, 64]


def test_without_a_folder_a_failed_call_says_where_its_levels_are(scratch):
    with pytest.warns(kconv.KconvWarning, match="out="), pytest.raises(ZeroDivisionError):
        kconv.study(Solver(fails_at=16), [8, 16])
    (kept,) = scratch.rglob("8.npy")
    assert np.array_equal(np.load(kept), wave(8)[0])


def test_mistakes_are_found_before_any_solving():
    Path("theirs").mkdir()
    Path("theirs/report.html").write_text("mine")
    solver = Solver()
    for mistake in [{"meshes": [8]}, {"meshes": [8, 8.5]}, {"norm": "l7"}, {"out": "theirs"}]:
        with pytest.raises(kconv.InputError):
            kconv.study(solver, **{"meshes": [8, 16], **mistake})
    assert solver.calls == [] and Path("theirs/report.html").read_text() == "mine"
