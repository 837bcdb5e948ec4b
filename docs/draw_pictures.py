"""Draws the manual's pictures again: python docs/draw_pictures.py [PICTURE ...].

With no argument it draws all of them. The screenshots of the report and of `fitkit app` need Chromium.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from PIL import Image

import fitkit

DOCS = Path(__file__).parent
TUTORIALS = DOCS / "tutorials"
FITKIT = [sys.executable, "-m", "fitkit"]
JOVANOVIC = "loading = q_max*(1 - exp(-k*pressure))"
# These keep Chromium from reaching for the network, or for a graphics card.
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def plots(result: fitkit.Result, *names: str, size: tuple[float, float] = (6.4, 4.2)) -> Image.Image:
    """These figures of a result, side by side. `size` is that of each, in inches."""
    figures, parts = result.figures(), []
    for name in names:
        figures[name].set_size_inches(size)
        buffer = io.BytesIO()
        figures[name].savefig(buffer, format="png", dpi=110)
        parts.append(Image.open(buffer))
    width, height = parts[0].size
    whole = Image.new("RGB", (width * len(parts), height))
    for place, part in enumerate(parts):
        whole.paste(part, (place * width, 0))
    return whole


@contextmanager
def browser_page(width: int, height: int) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    chromium = shutil.which(os.environ.get("FITKIT_CHROMIUM") or "chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        yield browser.new_page(viewport={"width": width, "height": height})


def top_of_report(model: str, data: str) -> Image.Image:
    """The command makes the report, so that its warnings name flags and not Python's arguments."""
    with tempfile.TemporaryDirectory() as folder, browser_page(1000, 525) as page:
        report = Path(folder, "result", "report.html")
        subprocess.run([*FITKIT, "fit", model, data, "--out", report.parent], check=True, stdout=subprocess.DEVNULL)
        page.goto(report.as_uri())
        return Image.open(io.BytesIO(page.screenshot()))


@cache
def steps_of_app() -> dict[str, Image.Image]:
    """The top of each step, for the isotherm with a slip that the tutorial on adsorption fits."""
    command = [*FITKIT, "app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app, browser_page(1100, 900) as page:
        try:
            page.set_default_timeout(240_000)
            page.goto(app.stdout.readline().strip())
            page.wait_for_selector("body.ready")
            page.set_input_files("#file", TUTORIALS / "mica.csv")
            page.click("#fit")
            page.wait_for_selector("#outcome .point")
            page.wait_for_selector("#models[aria-busy=false]")
            pictures = {}
            for step, height in {"reading": 760, "models": 448, "result": 1078}.items():
                shot = Image.open(io.BytesIO(page.locator(f"#{step}").screenshot(style="#bar { display: none }")))
                pictures[step] = Image.new("RGB", (shot.width, height), "white")
                pictures[step].paste(shot)
            return pictures
        finally:
            app.terminate()


def fit(model: str, data: str | Path, **arguments: object) -> fitkit.Result:
    """No plot shows the budget, so it is left out."""
    return fitkit.fit(model, data, budget=False, **arguments)


def sodium_chloride(highest_molality: float | None) -> fitkit.Result:
    ranges = {"molality": (0, highest_molality)}
    return fit("tcphc-hnc", TUTORIALS / "chlorides.txt", where={"salt": "NaCl"}, ranges=ranges)


def argon(lowest: float, highest: float | None) -> fitkit.Result:
    return fit("lj-virial", TUTORIALS / "argon.csv", ranges={"temperature": (lowest, highest)})


@cache
def silver() -> fitkit.Result:
    return fit("grahame", TUTORIALS / "silver.csv", salt="NaF", mcmc=False)


def bromide() -> fitkit.Result:
    settings = {"free_area": "hard-squares", "e_pzc": -0.82, "q_saturation": 9.95, "roughness": 1}
    return fit("ionic-adsorption", "voltammogram_simulated", **settings)


PICTURES: dict[str, Callable[[], Image.Image]] = {
    "activity.png": lambda: plots(fit("pitzer", "activity_hamer_wu", where={"salt": "KCl"}, predict="osmotic"), "fit"),
    "app-models.png": lambda: steps_of_app()["models"],
    "app-reading.png": lambda: steps_of_app()["reading"],
    "app-result.png": lambda: steps_of_app()["result"],
    "bet.png": lambda: plots(fit("bet", "silica_nitrogen_simulated"), "isotherm", "rouquerol", "bet", size=(3.7, 3.3)),
    "coexistence.png": lambda: plots(fit("pc-saft", "propane_saturation_computed"), "coexistence"),
    "heat.png": lambda: plots(fit("thermal-virial", "zeolite_gases_simulated", where={"gas": "CO2"}), "heat"),
    "ion-diameters.png": lambda: plots(fitkit.run("ion_diameters"), "fit", size=(11, 6.2)),
    "own-model.png": lambda: plots(fit(JOVANOVIC, "langmuir_methane_mica"), "fit"),
    "report.png": lambda: top_of_report("lj-virial", "argon_second_virial"),
    "residuals.png": lambda: plots(
        fit("pitzer", "activity_hamer_wu", where={"salt": "NaCl"}, mcmc=False), "residuals", size=(6.4, 4.6)
    ),
    "voltammogram.png": lambda: plots(bromide(), "voltammogram", "fit", "coverage", size=(4.8, 3.6)),
    "tutorials/first-fit.png": lambda: plots(fit("langmuir", "langmuir_nitrogen_mica"), "fit"),
    "tutorials/chlorides-all.png": lambda: plots(sodium_chloride(None), "fit"),
    "tutorials/chlorides-dilute.png": lambda: plots(sodium_chloride(0.05), "fit"),
    "tutorials/argon-all.png": lambda: plots(argon(0, None), "residuals", size=(6.4, 4.6)),
    "tutorials/argon-range.png": lambda: plots(argon(200, 500), "residuals", size=(6.4, 4.6)),
    "tutorials/mica-slip.png": lambda: plots(fit("langmuir", TUTORIALS / "mica.csv"), "fit"),
    "tutorials/mica-mended.png": lambda: plots(fit("langmuir", TUTORIALS / "mica.csv", drop=9), "fit"),
    "tutorials/silver-fit.png": lambda: plots(silver(), "fit"),
    "tutorials/silver-inner-layer.png": lambda: plots(silver(), "inner_layer"),
    "tutorials/silver-parsons-zobel.png": lambda: plots(silver(), "parsons_zobel"),
}


def draw(name: str, path: Path) -> None:
    """A palette makes the file about a third of the size."""
    picture = PICTURES[name]().convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)


if __name__ == "__main__":
    if unknown := [name for name in sys.argv[1:] if name not in PICTURES]:
        sys.exit(f"There is no picture {', '.join(unknown)}. Choose from: {', '.join(PICTURES)}.")
    for name in sys.argv[1:] or PICTURES:
        draw(name, DOCS / name)
        print(name)
