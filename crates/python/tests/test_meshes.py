"""Lists of cells, against Shapely's overlaps and known integrals."""

import re
from pathlib import Path

import meshio
import numpy as np
import pytest
import shapely

import kconv

ONTO = 24
pytestmark = pytest.mark.filterwarnings("ignore:.*too coarse")


def voronoi(count, domain):
    """Polygons of all kinds, some of them hollow, each with a random value."""
    random = np.random.default_rng(count)
    seeds = shapely.multipoints(random.random((count, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=domain))
    cells = shapely.get_parts(shapely.intersection(cells, domain))
    cells = cells[shapely.area(cells) > 0]
    return cells, random.random(len(cells))


def as_arrays(polygons, values):
    rings = [np.array(polygon.exterior.coords)[:-1] for polygon in polygons]
    ends = np.cumsum([len(ring) for ring in rings])
    return np.concatenate(rings), np.split(np.arange(ends[-1]), ends[:-1]), values


def triangles(k):
    edges = np.linspace(0, 1, k + 1)
    points = np.stack(np.meshgrid(edges, edges), -1).reshape(-1, 2)
    low = (np.arange(k)[:, None] * (k + 1) + np.arange(k)).reshape(-1, 1)
    return points, np.r_[low + np.array([0, 1, k + 2]), low + np.array([0, k + 2, k + 1])]


def test_averages_are_those_of_shapelys_overlaps():
    domain = shapely.Polygon([(0, 0), (1, 0), (1, 0.43), (0.37, 0.51), (0.61, 1), (0, 1)])
    levels = [voronoi(count, domain) for count in (20, 80, 320)]
    results = kconv.analyze([as_arrays(*level) for level in levels], onto=ONTO)

    polygons, values = levels[-1]
    x, y = np.meshgrid(np.arange(ONTO) / ONTO, np.arange(ONTO) / ONTO)
    boxes = shapely.box(x, y, x + 1 / ONTO, y + 1 / ONTO)
    overlaps = shapely.area(shapely.intersection(boxes[..., None], polygons))
    covered = overlaps.sum(axis=-1)
    expected = overlaps @ values / np.where(covered > 1e-12, covered, np.nan)
    np.testing.assert_allclose(results.state("reference")[0], expected, rtol=1e-9)


def test_meshio_and_its_file_give_the_same_errors(scratch):
    (scratch / "files").mkdir()
    meshes = []
    for k in (4, 8, 16):
        points, cells = triangles(k)
        points = np.c_[points, 0 * points[:, 0]]
        meshes.append(meshio.Mesh(points, [("triangle", cells)], {"u": points[:, 0] ** 2}))
        meshes[-1].write(scratch / f"files/u{k}.vtu")
    given = kconv.analyze(meshes, variables=["u"], solution={"u": "x^2"})
    read = kconv.analyze("files", variables=["u"], solution={"u": "x^2"})
    assert np.array_equal(given.errors["E1"], read.errors["E1"])
    np.testing.assert_allclose(given.errors["E1"], [1 / (6 * k * k) for k in (4, 8, 16)])


def test_a_generator_may_fill_its_arrays_again():
    def levels():
        values = np.empty(2 * 16 * 16)
        for k in (4, 8, 16):
            points, cells = triangles(k)
            values[:] = 1 / k
            yield kconv.Mesh(points, cells, cell_data={"u": values[: len(cells)]})

    results = kconv.analyze(levels(), variables=["u"])
    np.testing.assert_allclose(results.errors["E1"], [1 / 4 - 1 / 16, 1 / 8 - 1 / 16])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p, c, v: (p, c + 1, v), "point 25"),
        (lambda p, c, v: (p, c - 1, v), "-1"),
        (lambda p, c, v: (p, c, v[1:]), "31"),
        (lambda p, c, v: (p, c[:, [0, 1, 1]], v), "no area"),
        (lambda p, c, v: (p, {"triangle6": c}, v), "triangle6"),
    ],
)
def test_a_bad_level_is_refused_by_its_place(change, cause):
    levels = [(*triangles(k), np.ones(2 * k * k)) for k in (4, 8, 16)]
    levels[0] = change(*levels[0])
    with pytest.raises(kconv.InputError, match=rf"levels\[0\].*{cause}"):
        kconv.analyze(levels)


def write_plotfile(folder, n):
    """As AMReX lays it out: n² cells, with the low quarter refined. The density is x + 2y."""
    header = ["HyperCLaw-V1.1", 1, "density", 2, 0.5, 1, "0 0", "1 1", 2]
    header += [" ".join(f"((0,0) ({m - 1},{m - 1}) (0,0))" for m in (n, 2 * n)), "0 0"]
    header += [f"{1 / n} {1 / n}", f"{0.5 / n} {0.5 / n}", 0, 0]
    box = f"((0,0) ({n - 1},{n - 1}) (0,0))"
    for level, end in enumerate([1, 0.5]):
        header += [f"{level} 1 0.5", 0, f"0 {end}", f"0 {end}", f"Level_{level}/Cell"]
        own = folder / f"Level_{level}"
        own.mkdir(parents=True)
        (own / "Cell_H").write_text(f"1\n0\n1\n0\n(1 0\n{box}\n)\n1\nFabOnDisk: Cell_D_00000 0\n")
        x = (np.arange(n) + 0.5) * end / n
        head = f"FAB ((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1))){box} 1\n"
        (own / "Cell_D_00000").write_bytes(head.encode() + (x + 2 * x[:, None]).tobytes())
    (folder / "Header").write_text("".join(f"{line}\n" for line in header))


@pytest.mark.filterwarnings("ignore")
def test_the_recipe_for_amrex(scratch):
    for n in (16, 32, 64):
        write_plotfile(scratch / f"n{n}/plt00100", n)
    page = (Path(__file__).parents[3] / "docs/outside-data.md").read_text()
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, names)  # noqa: S102
    quantities = names["amrex"].tables["quantities"]
    np.testing.assert_allclose(quantities["value"], 1.5, rtol=1e-13)
    assert list(names["amrex"].errors["k"]) == [32, 64]
