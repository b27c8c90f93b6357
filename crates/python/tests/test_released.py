"""The Python names of the release 08cab65. This list only ever grows."""

import inspect

import pytest

import kconv
from kconv._options import AnalysisOptions, ImportOptions

REQUIRED = inspect.Parameter.empty
COMMON = {"threads": None, "progress": True}
ARRAYS = {"variables": None, "domain": None, "reference": None}
# For each function, its positional parameters and its keywords, with their defaults.
FUNCTIONS = {
    "run": ({"study": REQUIRED, "out": None}, {"set": None, "force": False, **COMMON}),
    "load": ({"folder": REQUIRED}, COMMON),
    "analyze": ({"levels": REQUIRED}, {"out": None, **ARRAYS, **COMMON}),
    "study": (
        {"solver": REQUIRED, "meshes": REQUIRED, "out": None},
        {"resume": True, **ARRAYS, **COMMON},
    ),
}
CLASSES = {
    "KconvError": (Exception,),
    "StudyError": (kconv.KconvError, ValueError),
    "InputError": (kconv.KconvError, ValueError),
    "OutOfMemoryError": (kconv.KconvError, MemoryError),
    "SolverError": (kconv.KconvError, RuntimeError),
    "StorageError": (kconv.KconvError, OSError),
    "KconvWarning": (UserWarning,),
    "Results": (object,),
}
OF_RESULTS = "tables errors cases verdicts warnings meshes state average folder"
OF_AN_ANALYSIS = """title norm norms wasserstein joint defects structure_functions two_point
    histogram fields vtk format width font_size colour_map range cut_along cut_through derived
    log_scale errors"""
OF_AN_IMPORT = """axis_order ghost centring ensemble gamma a shape coordinates frame time layout
    binary pattern"""


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_keeps_its_parameters_and_defaults(name):
    positional, keywords = FUNCTIONS[name]
    parameters = inspect.signature(getattr(kconv, name)).parameters
    leading = list(parameters.values())[: len(positional)]
    assert [parameter.name for parameter in leading] == list(positional)
    assert all(parameter.kind == parameter.POSITIONAL_OR_KEYWORD for parameter in leading)
    released = {**positional, **keywords}
    assert {key: parameters[key].default for key in released} == released


def test_the_classes_keep_their_bases():
    assert {*CLASSES, *FUNCTIONS} <= set(kconv.__all__)
    for name, bases in CLASSES.items():
        assert all(issubclass(getattr(kconv, name), base) for base in bases)


def test_the_options_keep_their_names():
    assert set(OF_AN_ANALYSIS.split()) <= set(AnalysisOptions.__annotations__)
    assert set(f"{OF_AN_ANALYSIS} {OF_AN_IMPORT}".split()) <= set(ImportOptions.__annotations__)


def test_results_keep_their_attributes():
    results = kconv.analyze([[1.0, 2.0], [1.0, 1.5, 2.0, 2.5]], format=["svg"])
    assert all(hasattr(results, name) for name in OF_RESULTS.split())
    assert results.meshes == [2]
    assert results.state("reference").shape == (1, 4)
