import re
from pathlib import Path

import numpy as np

PAGE = Path(__file__).parents[3] / "docs/python.md"


def test_the_examples_run_and_find_what_the_page_says():
    names = {}
    for block in re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL):
        exec(block, names)  # noqa: S102
    assert names["results"].verdicts["rho"] == "converges-to-reference"
    burgers = names["burgers"]
    assert burgers.verdicts["u"].startswith("converges")
    errors = burgers.errors["E1"]
    assert np.all(np.abs(np.log2(errors[:3] / errors[1:4]) - 1) < 0.25)
