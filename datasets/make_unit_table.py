"""Writes fitkit/data/unit_table.json from pint, whose own registry takes longer to build than a fit does."""

import json
from decimal import Decimal
from pathlib import Path

import pint

TABLE = Path(__file__).parents[1] / "fitkit" / "data" / "unit_table.json"
DEFINITIONS = (
    "molal = mol / kg",
    "amagat = 101325 Pa / (molar_gas_constant * 273.15 K)",
    "STP = amagat",
    "molecules = molecule",
    "unit_cell = [unit_cell] = uc",
    "arbitrary = [arbitrary]",
    "lbm = pound",
    "mm_water = millimeter_H2O",
    "equivalent = [equivalent] = eq",
)


def make_registry(numbers: type = float) -> pint.UnitRegistry:
    registry = pint.UnitRegistry(non_int_type=numbers)
    for definition in DEFINITIONS:
        registry.define(definition)
    return registry


def spellings(definitions: dict) -> dict[str, list[str]]:
    """Each name, with all the ways to write it."""
    found: dict[str, list[str]] = {}
    for spelling, definition in definitions.items():
        found.setdefault(definition.name, []).append(spelling)
    return found


def unit_entry(registry: pint.UnitRegistry, name: str) -> dict:
    unit, definition = registry.Unit(registry.UnitsContainer({name: 1})), registry._units[name]
    if definition.is_logarithmic:  # No factor converts it, so it is a dimension of its own.
        return {"size": "1", "dimensions": {name: 1}, "zero": "0"}
    entry = {
        "size": f"{Decimal(registry.get_root_units(unit, check_nonmult=False)[0]).normalize():.24g}",
        "dimensions": {key.strip("[]"): float(power) for key, power in sorted(unit.dimensionality.items())},
    }
    return entry if definition.is_multiplicative else entry | {"zero": str(definition.converter.offset)}


def table_text() -> str:
    registry = make_registry(Decimal)
    prefixes = [
        {"name": name, "spellings": each, "size": str(registry._prefixes[name].converter.scale)}
        for name, each in spellings(registry._prefixes).items()
    ]
    units = [
        {"name": name, "spellings": each, **unit_entry(registry, name)}
        for name, each in spellings(registry._units).items()
    ]
    prefix_lines, unit_lines = (
        ",\n".join(json.dumps(entry, ensure_ascii=False) for entry in entries) for entries in (prefixes, units)
    )
    source = f"pint {pint.__version__} (BSD 3-Clause), by datasets/make_unit_table.py"
    return f'{{"source": "{source}",\n"prefixes": [\n{prefix_lines}\n],\n"units": [\n{unit_lines}\n]}}\n'


if __name__ == "__main__":
    TABLE.write_text(table_text(), encoding="utf-8")
