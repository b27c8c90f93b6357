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


@pytest.mark.filterwarnings("ignore:k = 8")
@pytest.mark.parametrize(("options", "first_calls"), [({}, [8, 16]), ({"ghost": 0}, [8, 16, 32])])
def test_a_level_with_a_nan_is_not_kept(scratch, options, first_calls):
    calls = []

    def solver(k):
        calls.append(k)
        return np.full(k, np.nan if calls == [8, 16] else 1 / k)

    with pytest.raises(kconv.InputError, match=r"solver\(16\).*not a finite number"):
        kconv.study(solver, [8, 16, 32], scratch / "out", **options)
    assert calls == first_calls
    results = kconv.study(solver, [8, 16, 32], scratch / "out", **options)
    assert sorted(calls) == [8, 16, 16, 32]
    np.testing.assert_allclose(results.errors["E1"], [1 / 8 - 1 / 32, 1 / 16 - 1 / 32])


def test_ghost_cells_may_hold_a_nan():
    def solver(k):
        return np.pad(np.full(k, 1 / k), 1, constant_values=np.nan)

    np.testing.assert_allclose(kconv.study(solver, [8, 16], ghost=1).errors["E1"], [1 / 16])
