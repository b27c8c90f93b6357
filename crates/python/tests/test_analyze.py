import re
from pathlib import Path

import numpy as np
import pytest

import kconv
from kconv._options import ImportOptions
from support import assert_same_tables, command, wave

MESHES = [8, 16, 32, 64]
FIELDS = {"variables": ["rho", "mx"], "domain": [(0, 1), (0, 2)]}


def test_the_errors_are_the_known_ones_and_nothing_stays_on_disk(scratch):
    results = kconv.analyze([wave(k) for k in (32, 8, 64, 16)], **FIELDS)
    expected = np.array([1 / k - 1 / 64 for k in MESHES[:-1]])
    np.testing.assert_allclose(
        results.errors["E1"][results.errors["variable"] == "mx"], 3 * expected
    )
    assert [path.name for path in scratch.rglob("*")] == ["tmp"]
    assert np.array_equal(results.state("reference"), wave(64))
    assert results.folder is None and "data:image/svg+xml" in results._repr_html_()


def test_a_given_reference_leaves_every_level_a_row():
    results = kconv.analyze({k: wave(k)[0] for k in MESHES}, reference=wave(128)[0] - 1 / 128)
    np.testing.assert_allclose(results.errors["E1"], 1 / np.array(MESHES))


def test_arrays_files_and_the_command_agree():
    Path("files").mkdir()
    for k in MESHES:
        np.save(f"files/u{k}.npy", wave(k))
    flags = ["--variables=rho,mx", "--domain=0:1,0:2", "--norm=integral", "--norms=2,4"]
    assert command("analyze", "files", "--out", "theirs", *flags).returncode == 0
    options = {**FIELDS, "norm": "integral", "norms": [2, 4], "range": {"rho": (0, 9)}}
    assert_same_tables(kconv.analyze(map(wave, MESHES), out="ours", **options), "theirs")
    assert_same_tables(kconv.analyze("files", **options), "theirs")
    assert_same_tables(kconv.load("ours"), "theirs")


def spaced(array):
    return np.repeat(array, 3, axis=-1)[..., ::3]


@pytest.mark.parametrize(
    "stored",
    [
        *(lambda a, kind=kind: a.astype(kind) for kind in ["f2", ">f4", "g", "i2", ">u8"]),
        np.asfortranarray,
        spaced,
        lambda array: array[:, ::-1, ::-1].copy()[:, ::-1, ::-1],
        np.ma.masked_invalid,
        np.ndarray.tolist,
    ],
)
@pytest.mark.filterwarnings("ignore::kconv.KconvWarning")
def test_any_dtype_order_and_strides_give_the_same_values(stored):
    random = np.random.default_rng(1)
    levels = [random.integers(1, 100, (2, 3 * k, k)).astype(float) for k in (4, 8, 16)]
    results = kconv.analyze(map(stored, levels), variables=["p", "q"])
    assert np.array_equal(results.state(8), levels[1])


def test_axis_order_is_obeyed():
    results = kconv.analyze([wave(k).T for k in MESHES], axis_order="xyv", **FIELDS)
    assert np.array_equal(results.state(16), wave(16))


@pytest.mark.filterwarnings("ignore::kconv.KconvWarning")
def test_arrays_of_one_size_are_a_sequence_in_their_parameter():
    steps = [0.4, 0.2, 0.1, 0]
    levels = [np.arange(8.0) + step**2 for step in steps]
    results = kconv.analyze(levels, sizes={"dt": steps}, averages={"weight": "s", "from": 0.2})
    assert results.values == steps[:3] == results.errors["dt"].tolist()
    np.testing.assert_allclose(results.errors["E1_order"][1:], 2)
    np.testing.assert_allclose(results.average(0.1)[0], (levels[1] + 2 * levels[2]) / 3)


def test_an_ensemble_gives_its_mean():
    levels = [np.stack([wave(k)[0] + sample for sample in range(5)]) for k in MESHES]
    results = kconv.analyze(levels, axis_order="syx")
    np.testing.assert_allclose(results.state(16)[0], wave(16)[0] + 2)
    assert "data:image/svg+xml" in results._repr_html_()


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (np.ones(16, complex), "complex"),
        (np.full(16, np.nan), "NaN"),
        (np.ma.masked_less(np.arange(16.0), 1), "masked"),
        (None, "NoneType"),
        ([[1, 2], [3]], "not an array"),
        (np.ones(0), "shape"),
        (np.ones((16, 16)), "dimension"),
    ],
)
def test_a_bad_array_is_named(last, cause, scratch):
    with pytest.raises(kconv.InputError, match=cause) as raised:
        kconv.analyze([np.arange(4.0), np.arange(8.0), last])
    assert "levels[2]" in str(raised.value)
    assert not list((scratch / "tmp").iterdir())


def test_bad_options_are_refused():
    with pytest.raises(TypeError, match="did you mean `norm"):
        kconv.analyze([], nrom="mean")
    with pytest.raises(kconv.InputError, match="integral"):
        kconv.analyze([], norm="integal")
    with pytest.raises(kconv.InputError):
        kconv.analyze([])


def test_every_flag_of_the_command_is_an_option():
    flags = re.findall(
        r"^ +(?:-v, )?--([a-z-]+)", command("analyze", "--help").stdout, re.MULTILINE
    )
    named = ["out", "threads", "variables", "domain", "reference"]
    assert {flag.replace("-", "_") for flag in flags} == {*named, *ImportOptions.__annotations__}


@pytest.mark.parametrize("nest", [lambda a: [a, a], lambda a: ([a, a], [a, a]), list])
def test_masks_are_seen_inside_lists(nest):
    levels = [nest(np.ma.masked_equal(np.arange(k) + 1.0, 3)) for k in (8, 16)]
    with pytest.raises(kconv.InputError, match="masked"):
        kconv.analyze(levels)


def test_a_generator_may_fill_one_buffer_again():
    def levels(buffer):
        for k in MESHES:
            buffer[:k] = 1 / k
            yield buffer[:k]

    errors = kconv.analyze(levels(np.empty(64))).errors["E1"]
    np.testing.assert_allclose(errors, [1 / k - 1 / 64 for k in MESHES[:-1]])
