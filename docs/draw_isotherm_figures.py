"""Draws the pictures of adsorption.md again: python docs/draw_isotherm_figures.py."""

import io
from pathlib import Path

from PIL import Image

import fitkit

HERE = Path(__file__).parent


def picture(figure, width: float) -> Image.Image:
    figure.set_size_inches(width, 3.3)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=100)
    return Image.open(buffer).convert("RGB")


def save(pictures: list[Image.Image], name: str) -> None:
    whole, left = Image.new("RGB", (sum(each.width for each in pictures), pictures[0].height)), 0
    for each in pictures:
        whole.paste(each, (left, 0))
        left += each.width
    whole.quantize(128).save(HERE / name, optimize=True)


if __name__ == "__main__":
    figures = fitkit.fit("bet", "silica_nitrogen_simulated").figures()
    save([picture(figures[name], 4) for name in ("isotherm", "rouquerol", "bet")], "bet.png")
    figures = fitkit.fit("thermal-virial", "zeolite_gases_simulated", where={"gas": "CO2"}).figures()
    save([picture(figures["heat"], 5.5)], "heat.png")
