"""Write transport problems with POT's answers, for the tests of kconv-stats.

python scripts/pot_reference.py > crates/stats/tests/data/pot.json
"""

import json

import numpy as np
import ot


def problem(random: np.random.Generator, index: int) -> dict[str, object]:
    dims = int(random.integers(1, 5))
    order = float(random.choice([1, 1, 1.5, 2, 3]))
    second = random.normal(size=(int(random.integers(2, 10)), dims)).round(3)
    if index % 2:
        # As in a study: the first measure is a head of the second.
        first = second[: int(random.integers(1, len(second)))]
    else:
        first = random.normal(size=(int(random.integers(1, 9)), dims)).round(3)
    costs = np.linalg.norm(first[:, None] - second[None], axis=2) ** order
    cost = ot.emd2(ot.unif(len(first)), ot.unif(len(second)), costs)
    return {
        "first": first.tolist(),
        "second": second.tolist(),
        "order": order,
        "distance": float(cost) ** (1 / order),
    }


def main() -> None:
    random = np.random.default_rng(2026)
    lines = (json.dumps(problem(random, index)) for index in range(80))
    print("[\n" + ",\n".join(lines) + "\n]")


if __name__ == "__main__":
    main()
