"""Run the shipped studies afresh, print their times, and shrink their figures for the docs."""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]
PICTURES = ROOT / "docs/pictures"
THUMBNAIL = (440, 300)
PAGE = (1000, 600)

# Each study's figure in the gallery.
GALLERY = {
    "sound-pulse": "rho_levels",
    "dam-break": "rho_profiles",
    "sod": "rho_profiles",
    "smooth-wave": "rho_L1",
    "spherical-explosion": "rho_levels_xy",
    "kelvin-helmholtz": "my_levels",
    "kelvin-helmholtz-as-published": "relative_entropy",
    "cylindrical-explosion": "rho_levels",
    "cylindrical-explosion-as-published": "rho_errors",
    "delta-shock": "rho_profiles",
    "kelvin-helmholtz-rollup": "my_levels",
    "kelvin-helmholtz-euler": "rho_averages",
    "four-shocks": "rho_levels",
    "rayleigh-taylor": "rho_levels",
    "double-mach": "rho_levels",
    "random-kelvin-helmholtz": "rho_samples",
    "random-richtmyer-meshkov": "rho_variance",
    "random-membrane": "rho_variance",
    "viscous-kelvin-helmholtz": "rho_levels",
    "vanishing-viscosity": "rho_averages",
    "viscosity-sequence": "rho_weights",
    "low-mach-vortex": "mx_levels",
    "mach-sweep": "mx_E1",
    "quirk": "rho_averages",
    "atmosphere": "my_levels",
}
# The pictures of the other pages, each with its study and the path in that one's results.
WENO = "scheme.reconstruction=weno5"
OF_PAGES = {
    "schemes": ("kelvin-helmholtz-euler", "plots/rho_averages.png"),
    "levels": ("kelvin-helmholtz-euler", f"{WENO}/plots/rho_levels.png"),
    "averages": ("kelvin-helmholtz-euler", f"{WENO}/plots/rho_head_averages.png"),
    "errors": ("kelvin-helmholtz-euler", f"{WENO}/plots/rho_errors.png"),
}


def shrink(source: Path, target: Path, size: tuple[int, int]) -> None:
    picture = Image.open(source).convert("RGB")
    picture.thumbnail(size, Image.Resampling.LANCZOS)
    target.parent.mkdir(parents=True, exist_ok=True)
    picture.quantize(128, dither=Image.Dither.NONE).save(target, optimize=True)


def run(kconv: Path, study: str, figures: Path) -> None:
    start = time.monotonic()
    command = [str(kconv.resolve()), "run", f"studies/{study}.yaml", "--quiet", "--force"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=ROOT)
    print(f"{study}: {time.monotonic() - start:.0f} s", flush=True)
    command = [
        command[0],
        "plot",
        f"results/{study}",
        "--all",
        "--font",
        "sans",
        "--out",
        str(figures),
    ]
    subprocess.run(command, check=True, stderr=subprocess.DEVNULL, cwd=ROOT)


def copy_pictures(study: str, results: Path) -> None:
    shrink(results / f"plots/{GALLERY[study]}.png", PICTURES / f"gallery/{study}.png", THUMBNAIL)
    for name, (owner, path) in OF_PAGES.items():
        if owner == study:
            shrink(results / path, PICTURES / f"{name}.png", PAGE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kconv", type=Path, help="the program")
    parser.add_argument("studies", nargs="*", help="default: all")
    arguments = parser.parse_args()
    for study in arguments.studies or GALLERY:
        with tempfile.TemporaryDirectory() as folder:
            run(arguments.kconv, study, Path(folder))
            copy_pictures(study, Path(folder))


if __name__ == "__main__":
    main()
