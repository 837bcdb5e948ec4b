"""Writes models.md from the models' declarations."""

from pathlib import Path

from fitkit.cli.catalogue import option_row
from fitkit.models.description import describe_models

PAGE = Path(__file__).with_name("models.md")


def table(headers: list[str], rows: list[tuple[str, ...]]) -> str:
    lines = [headers, ["---"] * len(headers), *([f"`{name}`", *rest] for name, *rest in rows)]
    return "\n".join(f"| {' | '.join(cell.replace('|', chr(92) + '|') for cell in line)} |" for line in lines)


def page() -> str:
    models = describe_models()["models"]
    parts = ["# Models", "<!-- Written by write_model_pages.py. -->"]
    parts.append(table(["Model", "What it is"], [(model["name"], model["title"]) for model in models]))
    described: dict[tuple[str, ...], str] = {}
    for model in models:
        outputs, inputs = (" or ".join(f"`{name}`" for name in model[key]) for key in ("predicts", "against"))
        parts += [f"## {model['name']}", model["explanation"], f"Fits {outputs} against {inputs}."]
        if rows := [(name, *parameter.values()) for name, parameter in model["parameters"].items()]:
            parts.append(table(["Parameter", "Meaning", "Unit", "Default prior"], rows))
        options = [option_row(item) for item in model["options"].items()]
        if rows := [row for row in options if described.setdefault(row, model["name"]) == model["name"]]:
            parts.append(table(["Option", "Meaning", "Default"], rows))
        for other in dict.fromkeys(described[row] for row in options if row not in rows):
            names = ", ".join(f"`{row[0]}`" for row in options if described[row] == other)
            parts.append(f"Options as for [{other}](#{other}): {names}.")
        if model["derived"]:
            parts.append("Derived: " + "; ".join(f"`{name}`, {text}" for name, text in model["derived"].items()) + ".")
        parts.append(f"Cite: {'; '.join(model['citations'])}.")
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
