import numpy as np
import pandas as pd
import pytest

import kconv

NASA = {"h": [1, 2, 4], "recovery": [0.97050, 0.96854, 0.96178]}


def test_arrays_tables_and_files_extrapolate_alike():
    pd.DataFrame(NASA).to_csv("nasa.csv")
    for table in [
        kconv.extrapolate(NASA["recovery"], h=np.array(NASA["h"])),
        kconv.extrapolate(pd.Series(NASA["recovery"]), k=[4, 2, 1]),
        kconv.extrapolate({"k": NASA["recovery"]}, cells=[64, 8, 1], dimensions=3),
        kconv.extrapolate(NASA, out="nasa"),
        kconv.extrapolate(pd.DataFrame(NASA)),
        kconv.extrapolate("nasa.csv"),
    ]:
        found = [table[name][-1] for name in ("order", "extrapolated", "gci")]
        assert found == pytest.approx([1.786170, 0.971300, 0.001031], abs=5e-7)
        assert table["behaviour"][-1] == "monotone"
    assert pd.read_csv("nasa/tables/quantities.csv")["value"].tolist() == NASA["recovery"][::-1]


@pytest.mark.parametrize(
    ("values", "sizes", "cause"),
    [
        ([1, 2], {"h": [1, 2]}, "three rows"),
        ([1, 2, 3], {"h": [1, 2, 2]}, "repeat"),
        ([1, np.nan, 3], {"h": [1, 2, 4]}, "index 1"),
        (np.ma.masked_equal([1, 2, 3], 2), {"h": [1, 2, 4]}, "index 1"),
        ([1, 2, 3, 4], {"h": [1, 2, 4]}, "4 values"),
        ([1j, 2, 3], {"h": [1, 2, 4]}, "real number"),
        ([1, 2, 3], {}, "k, h, dt or cells"),
        ([1, 2, 3], {"cells": [1, 2, 4]}, "dimensions"),
    ],
)
def test_bad_numbers_are_refused(values, sizes, cause):
    with pytest.raises(kconv.InputError, match=cause):
        kconv.extrapolate(values, **sizes)


def test_quantities_of_arrays():
    levels = [(np.arange(k) + 0.5) / k for k in (8, 16, 32, 64)]
    quantities = {
        "square": {"integral": "max(field, 0)^2"},
        "probe": {"value": "field", "at": np.array([0.3])},
    }
    results = kconv.analyze(levels, quantity=quantities, region="x > 0.5", coarse_grain=[2])
    table = pd.DataFrame(results.tables["quantities"]).groupby("quantity").last()
    assert table.loc["square", "extrapolated"] == pytest.approx(1 / 3, abs=1e-12)
    assert table.loc["probe", "value"] == pytest.approx(0.3, abs=1e-12)
    assert results.tables["weak_verdicts"]["verdict"].tolist() == ["converges-weakly"]
