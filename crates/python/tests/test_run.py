import json
import multiprocessing
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import kconv
from support import NO_PLOTS, SMALL, assert_same_tables, command


def test_the_results_are_those_of_the_command():
    Path("small.yaml").write_text(json.dumps(SMALL))
    assert command("run", "small.yaml", "--out", "theirs").returncode == 0
    for results in [kconv.run(SMALL, "dict"), kconv.run(Path("small.yaml")), kconv.load("theirs")]:
        assert_same_tables(results, "theirs")
        assert results.meshes == [8, 16, 32]
        assert list(results.verdicts) == ["rho", "mx", "my"]
        assert np.array_equal(results.state(16), np.load("theirs/runs/16/state.npy"))
    assert Path("results/small/report.html").exists()


def test_an_average_is_the_mean_of_the_levels_on_the_finest_mesh():
    results = kconv.run(SMALL, "out")
    assert results.state("reference").shape == (3, 64, 64)
    refined = [np.kron(results.state(k), np.ones((1, 64 // k, 64 // k))) for k in (8, 16)]
    np.testing.assert_allclose(results.average(16), np.mean(refined, axis=0), atol=1e-15)
    with pytest.raises(kconv.InputError, match="17"):
        results.state(17)


def test_set_takes_python_and_numpy_values():
    changes = {"meshes": 2 ** np.arange(4, 7), "final_time": np.float32(0.25), "g": 1e-5}
    results = kconv.run("dam-break", "dam", set={**changes, "plots": NO_PLOTS})
    assert results.meshes == [16, 32, 64]
    assert np.abs(results.state(64)[1]).max() < 1e-4


def test_load_keeps_the_last_analysis_and_writes_nothing():
    kconv.run(SMALL, "out")
    assert command("analyze", "out", "--norm", "integral").returncode == 0
    before = {path: path.stat().st_mtime_ns for path in Path("out").rglob("*")}
    assert_same_tables(kconv.load("out"), "out")
    ratio = kconv.load("out").errors["E1"][0] / kconv.load("out", norm="mean").errors["E1"][0]
    assert ratio == pytest.approx(2)
    assert before == {path: path.stat().st_mtime_ns for path in Path("out").rglob("*")}


def test_a_sweep_has_its_cases():
    results = kconv.run({**SMALL, "sweep": {"pressure.a": [1, 2.5]}}, "out")
    assert_same_tables(results, "out")
    assert len(results.cases) == 2 and len(results.verdicts) == 6
    for case in results.cases.values():
        assert np.array_equal(case.state(8), np.load(case.folder / "runs/8/state.npy"))
    with pytest.raises(kconv.InputError, match="sweep"):
        results.state(8)


def test_a_bad_study_has_the_message_of_the_command():
    Path("bad.yaml").write_text(json.dumps({**SMALL, "final_tim": 1}))
    with pytest.raises(kconv.StudyError, match="final_time") as raised:
        kconv.run("bad.yaml")
    assert command("run", "bad.yaml").stderr == f"error: {raised.value}\n"


@pytest.mark.parametrize(
    ("call", "kind"),
    [
        (lambda: kconv.run({**SMALL, "final_time": float("nan")}), kconv.StudyError),
        (lambda: kconv.run(SMALL, set={"meshes": object()}), kconv.StudyError),
        (lambda: kconv.run(SMALL, threads=0), kconv.InputError),
        (lambda: kconv.run(SMALL, set={"reference.cells": 10**6}), kconv.OutOfMemoryError),
        (lambda: kconv.run(SMALL, set={"source": {"rho": -100}}), kconv.SolverError),
        (lambda: kconv.load("nowhere"), kconv.InputError),
    ],
)
def test_exceptions_have_types(call, kind):
    with pytest.raises(kind):
        call()


def test_warnings_point_at_the_caller():
    scheme = {"name": "semi-implicit", "time_step": "fixed", "dt_over_h": 0.05}
    study = {**SMALL, "initial": {"rho": "if(x < 0.5, 1, 1e-3)"}, "scheme": scheme}
    with pytest.warns(kconv.KconvWarning) as caught:
        results = kconv.run(study, "out", set={"final_time": 0.01})
    assert [str(warning.message) for warning in caught] == results.warnings
    assert {warning.filename for warning in caught} == {__file__}


def test_a_notebook_shows_tables_and_figures_and_titles_stay_text():
    html = kconv.run({**SMALL, "title": "<script>é"}, "out")._repr_html_()
    assert "&lt;script&gt;é" in html and "<script" not in html
    assert "<table" in html and html.count("data:image/svg+xml") > 3


def first_errors(out):
    return kconv.run(SMALL, out).errors["E1"].tolist()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_threads_and_forked_processes_get_the_same_numbers():
    expected = first_errors("alone")
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(first_errors, ["a", "b"])) == [expected] * 2
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(first_errors, ["child"]).get(120) == expected


LONG = {**SMALL, "meshes": [8, 256], "reference": {"cells": 256}, "final_time": 1}


def wait_for(path):
    deadline = time.monotonic() + 120
    while not Path(path).exists():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.mark.filterwarnings("ignore::kconv.KconvWarning")
def test_python_runs_meanwhile_and_ctrl_c_leaves_a_checkpoint():
    def interrupt():
        wait_for("out/.kconv-locks/level-256")
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        kconv.run(LONG, "out")
    signal.signal(signal.SIGINT, previous)
    assert list(Path("out/runs").glob("*/checkpoint*"))
    assert np.array_equal(kconv.run(LONG, "out").state(256), kconv.run(LONG, "whole").state(256))


def test_progress_shows_only_if_wanted(monkeypatch, capsys):
    monkeypatch.setattr("kconv._progress.QUIET_SECONDS", 0)
    kconv.run(SMALL, "quiet", progress=False)
    assert capsys.readouterr() == ("", "")
    kconv.run(SMALL, "shown")
    assert "k = 32" in capsys.readouterr().err


def test_the_module_is_the_command_too():
    found = subprocess.run(
        [sys.executable, "-m", "kconv", "--version"], capture_output=True, check=True
    )
    assert found.stdout.decode() == f"kconv {kconv.__version__}\n"
    assert command("slurm", "dam-break", "--out", "jobs").returncode == 0
    assert any(
        "-m kconv" in path.read_text().replace("'", "") for path in Path("jobs/slurm").iterdir()
    )
