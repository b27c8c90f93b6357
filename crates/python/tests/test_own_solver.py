import os
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import kconv

EXAMPLE = Path(__file__).parents[3] / "examples/upwind/upwind.yaml"


@pytest.fixture
def results(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    with pytest.raises(kconv.InputError, match=r"python3 upwind\.py 32 1 0\.5"):
        kconv.run(EXAMPLE)
    return kconv.run(EXAMPLE, allow_commands=True, jobs=2)


def test_the_numpy_example_has_the_error_of_its_amplification_factor(results):
    results.check()
    k = np.array(results.meshes)
    amplitude = np.cos(np.pi / k) ** k
    assert results.tables["classical"]["L1"] == pytest.approx((1 - amplitude) * 2 / np.pi, rel=0.01)


def test_a_check_raises_for_a_miss_and_never_passes_by_accident(results):
    results.check("error.u=0.02", order={"u": (0.9, None)}, verdict=["converges-to-reference"])
    with pytest.raises(AssertionError, match=r"order\.u: expected 1\.9 to 2\.1, found 0\.9"):
        results.check(order={"u": (1.9, 2.1)})
    for wrong in [{"order": {"v": (1, 2)}}, {"orders": {"u": (1, 2)}}, {"order": {}}]:
        with pytest.raises(kconv.InputError):
            results.check(**wrong)
    with pytest.raises(kconv.InputError, match="nothing is expected"):
        results.check({})
    with pytest.warns(kconv.KconvWarning, match="missed"):
        kconv.load(results.folder, expect={"error": {"u": 1e-9}}, junit="out.xml")
    assert len(ElementTree.parse("out.xml").findall(".//failure")) == 1


def test_arrays_take_an_exact_solution():
    levels = [(np.arange(k) + 1.5) / k for k in (8, 16, 32, 64)]
    results = kconv.analyze(levels, solution="x")
    assert results.tables["classical"]["L1"] == pytest.approx([1 / 8, 1 / 16, 1 / 32, 1 / 64])
    with pytest.raises(kconv.InputError, match="nothing is expected"):
        results.check()
