"""Weighted averages, ensembles and derivatives, against plain NumPy and SciPy."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linear_sum_assignment, linprog
from scipy.spatial.distance import cdist
from scipy.stats import wasserstein_distance

from support import NO_PLOTS, command

GAMMA = 1.4
LEVELS = ["4", "8", "12", "reference"]
STUDY = {
    "domain": {"x": [0, 1], "y": [0, 1]},
    "boundary": {"x": "periodic", "y": "wall"},
    "pressure": {"gamma": GAMMA},
    "define": {"a": 0.3, "b": 0.1},
    "initial": {"rho": "1 + a*sin(2*pi*(x + b))*y", "u": "if(y < 0.4 + a, 0.5, -b)", "v": "a*b"},
    "final_time": 0.3,
    "meshes": [4, 8, 12, 24],
    "scheme": {"name": "rusanov"},
    "plots": NO_PLOTS,
}
SAMPLES = 6
ENSEMBLE = {
    **STUDY,
    "define": {},
    "random": {"a": {"uniform": [0.1, 0.4]}, "b": {"uniform": [0, 1]}},
    "ensemble": {"samples": SAMPLES},
}


def run(study, **analysis):
    Path("s.yaml").write_text(
        json.dumps({**study, "analysis": {"self_referenced": True, **analysis}})
    )
    outcome = command("run", "s.yaml", "--out", "out")
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout


def table(name, **keys):
    rows = pd.read_csv(f"out/{name}.csv")
    for key, value in keys.items():
        rows = rows[np.isclose(rows[key], value) if key == "time" else rows[key] == value]
    return rows


def refined(state):
    times = 24 // state.shape[-1]
    return state.repeat(times, -1).repeat(times, -2)


def sequence(file="state.npy", folder="out"):
    """Level, variable, y, x; or with a sample after the level."""

    def of_level(level):
        return [refined(np.load(path)) for path in sorted(Path(folder, "runs", level).rglob(file))]

    return np.array([of_level(level) for level in LEVELS]).squeeze()


def shares(weight, count):
    weights = weight(np.arange(1, count + 1) / (count + 1))
    return weights / weights.sum()


def bump(s):
    return np.sin(np.pi * s) ** 2


def energy(state):
    rho, mx, my = np.moveaxis(state, -3, 0)
    return (mx**2 + my**2) / (2 * rho) + rho**GAMMA / (GAMMA - 1)


def energy_defect(head, weights):
    return np.tensordot(weights, energy(head), 1) - energy(np.tensordot(weights, head, 1))


def w1(first, second, weights=(None, None)):
    cells = zip(first.reshape(len(first), -1).T, second.reshape(len(second), -1).T)
    return np.mean([wasserstein_distance(a, b, *weights) for a, b in cells])


def transport(first, second, supply, demand):
    m, n = len(first), len(second)
    sums = np.vstack([np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))])
    return linprog(cdist(first, second).ravel(), A_eq=sums, b_eq=np.r_[supply, demand]).fun


def test_the_weights_reach_the_averages_the_variances_the_measures_and_the_defects():
    averages = {"weight": {"rising": "s^2", "bump": "sin(pi*s)^2"}, "from": 8}
    run(STUDY, averages=averages, defects=True, joint=True, fields=True)
    kept = sequence()[1:]
    errors = table("errors", variable="rho")
    assert np.isfinite(errors["E1"]).all() and errors.iloc[0][["E2", "E3", "E4"]].isna().all()
    assert not Path("out/fields/4").exists()

    def statistics(count, weight=np.square):
        weights = shares(weight, count)
        average = np.tensordot(weights, kept[:count, 0], 1)
        return weights, average, np.tensordot(weights, abs(kept[:count, 0] - average), 1)

    whole, average, variance = statistics(3)
    for count in (1, 2):
        weights, own_average, own_variance = statistics(count)
        expected = [
            abs(own_average - average).mean(),
            abs(own_variance - variance).mean(),
            w1(kept[:count, 0], kept[:, 0], (weights, whole)),
        ]
        assert_allclose(errors.iloc[count][["E2", "E3", "E4"]].astype(float), expected, 1e-10)
    assert_allclose(np.load("out/fields/reference/variance.npy")[0], variance, atol=1e-14)

    defects = [energy_defect(kept[:n], shares(np.square, n)).mean() for n in (1, 2, 3)]
    assert_allclose(table("tables/defects")["energy_defect"][1:], defects, 1e-9, 1e-15)
    cells = kept.reshape(3, 3, -1).transpose(2, 0, 1)
    joint = np.mean([transport(cell[:2], cell, shares(np.square, 2), whole) for cell in cells])
    assert_allclose(table("tables/joint")["W1"].iloc[-1], joint, 1e-7)
    apart = [abs(statistics(n)[1] - statistics(n, bump)[1]).mean() for n in (1, 2, 3)]
    found = table("tables/weights", variable="rho")["distance_rising_bump"]
    assert_allclose(found[1:], apart, 1e-10)


def test_the_mean_over_time_is_the_trapezoidal_one():
    run(STUDY, snapshots=[0.05, 0.2], time_average=True)
    states = [sequence(f"{index:04}.npy") for index in range(3)] + [sequence()]
    means = np.tensordot([0.025, 0.1, 0.125, 0.05], states, 1) / 0.3
    assert_allclose(refined(np.load("out/fields/8/time_average.npy")), means[1], atol=1e-14)
    average = np.load("out/fields/12/cesaro_time_average.npy")
    assert_allclose(average, means[:3].mean(0), atol=1e-14)
    e1 = abs(means[:3, 1] - means[3, 1]).mean((1, 2))
    assert_allclose(table("tables/time_average_errors", variable="mx")["E1"], e1, 1e-10)


@pytest.mark.parametrize(
    ("file", "suffix", "keys"),
    [("state.npy", "", {}), ("0001.npy", "_in_time", {"time": 0.15})],
)
def test_an_ensembles_statistics_are_those_of_its_samples(file, suffix, keys):
    run(ENSEMBLE, defects=True, joint=True, snapshots=2)
    levels = sequence(file)
    defects = np.array([energy_defect(levels[:n], np.ones(n) / n) for n in (1, 2, 3, 4)])
    defects = defects.mean((2, 3))
    found = table(f"tables/defects{suffix}", **keys)
    for column, expected in [
        ("", defects.mean(1)),
        ("_variance", defects.var(1)),
        ("_standard_error", defects.std(1, ddof=1) / SAMPLES**0.5),
    ]:
        assert_allclose(found[f"energy_defect{column}"], expected, 1e-8, 1e-15)

    averages = levels[:, :, 0].mean(0)
    found = table(f"tables/sample_averages{suffix}", variable="rho", **keys).iloc[-1]
    expected = [averages.mean(), averages.var(0).mean(), averages.std(0, ddof=1).mean() / 6**0.5]
    assert_allclose(found[["mean", "variance", "standard_error"]].astype(float), expected, 1e-10)

    found = table(f"tables/ensemble{suffix}", variable="mx", **keys)["W1"].dropna()
    assert_allclose(found, [w1(a[:, 1], b[:, 1]) for a, b in pairwise(levels)], 1e-10)

    def joint(coarse, fine):
        cells = (own.reshape(SAMPLES, 3, -1).transpose(2, 0, 1) for own in (coarse, fine))
        costs = map(cdist, *cells)
        return np.mean([own[linear_sum_assignment(own)].mean() for own in costs])

    found = table(f"tables/ensemble_joint{suffix}", **keys)
    assert list(found.columns)[-2:] == ["k", "W1"]
    assert_allclose(found["W1"].dropna(), [joint(*pair) for pair in pairwise(levels)], 1e-10)


def test_an_ensembles_fields_and_schemes_are_compared_sample_by_sample():
    run({**ENSEMBLE, "sweep": {"scheme.name": ["rusanov", "hll"]}}, defects=True, fields=True)
    first, second = (sequence(folder=f"out/scheme.name={name}") for name in ("rusanov", "hll"))
    each = [w1(first[:, sample, 0], second[:, sample, 0]) for sample in range(SAMPLES)]
    found = table("tables/scheme_distances", variable="rho")["measures"].iloc[-1]
    assert_allclose(found, np.mean(each), 1e-10)
    defects = energy_defect(first, np.ones(4) / 4)
    for name, expected in [
        ("variance", abs(first - first.mean(0)).mean((0, 1))),
        ("average_variance", first.mean(0).var(0)),
        ("energy_defect", defects.mean(0)),
        ("energy_defect_variance", defects.var(0)),
    ]:
        found = np.load(f"out/scheme.name=rusanov/fields/reference/{name}.npy")
        assert_allclose(found, expected, atol=1e-13)


def noisy_levels(samples):
    """Their true mean is 0.05 from the reference's, and their variance is 1 + 0.5²."""
    random = np.random.default_rng(3)
    shared = random.normal(size=(samples, 256))
    for k, offset in [(256, 0.05), (512, 0)]:
        own = shared + offset + 0.5 * random.normal(size=shared.shape)
        np.save(f"files/u{k}.npy", own.repeat(k // 256, 1))
    outcome = command("analyze", "files", "--axis-order", "sx", "--out", "out", "--format=png")
    assert outcome.returncode == 0, outcome.stderr
    return " ".join(outcome.stdout.split())


def test_the_monte_carlo_error_follows_its_law_and_the_advice_holds_still():
    Path("files").mkdir()
    for samples in (256, 1024):
        advice = float(noisy_levels(samples).split("about ")[1].split()[0])
        assert 0.7 < advice / (1.25 / 0.05**2) < 1.4
    found = table("tables/monte_carlo")
    truth = np.sqrt(2 / np.pi * 1.25 / found["samples"])
    assert_allclose(found["law"], truth, 0.02)
    assert_allclose(found["error"], truth, 0.15)
    values = np.load("files/u512.npy")
    gaps = values.reshape(-1, 16, 512).mean(1) - values.mean(0)
    assert_allclose(found["error"][4], abs(gaps).mean() / np.sqrt(1 - 16 / 1024), 1e-10)


def test_a_single_runs_structure_functions_cross_its_periodic_ends():
    run(STUDY, structure_functions=[1.5])
    rho = sequence()[3, 0]
    steps = [
        np.r_[(np.roll(rho, n, 1) - rho).ravel(), (rho[n:] - rho[:-n]).ravel()] for n in (1, 2)
    ]
    found = table("tables/structure_functions", variable="rho", k=24)
    assert_allclose(found["value"], [np.mean(abs(own) ** 1.5) for own in steps], 1e-12)


def test_derivatives_variations_and_sides():
    quantities = {
        "enstrophy": {"integral": "vorticity^2"},
        "compression": {"min": "divergence"},
        "nested": {"mean": "abs(dy(dx(y*rho)))"},
        "variation": {"total_variation": "u"},
        "drag": {"integral": "dy(u)", "side": "top", "where": "x < 0.5"},
        "flux": {"integral": "mx*y", "side": "left"},
    }
    run(STUDY, quantities=quantities)
    rho, mx, my = sequence()[3]
    u, v, h = mx / rho, my / rho, 1 / 24
    y = (np.arange(24) + 0.5) * h

    def dx(q):
        return (np.roll(q, -1, 1) - np.roll(q, 1, 1)) / (2 * h)

    def dy(q):
        return np.gradient(q, h, axis=0, edge_order=2)

    expected = [
        np.mean((dx(v) - dy(u)) ** 2),
        np.min(dx(u) + dy(v)),
        np.mean(abs(dy(dx(y[:, None] * rho)))),
        h * (abs(np.roll(u, 1, 1) - u).sum() + abs(np.diff(u, axis=0)).sum()),
        h * (1.5 * dy(u)[-1] - 0.5 * dy(u)[-2])[:12].sum(),
        h * ((1.5 * mx[:, 0] - 0.5 * mx[:, 1]) * y).sum(),
    ]
    assert_allclose(table("tables/quantities", k=24)["value"], expected, 1e-8)
