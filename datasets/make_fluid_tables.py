"""Writes the computed tables of saturation, viscosity and B(T) from CoolProp. Needs `pip install CoolProp`."""

from pathlib import Path

from CoolProp.CoolProp import PropsSI

# This density, in mol/m³, is so low that a property has its dilute limit.
DILUTE = 1e-3


def _csv(header: str, rows: list[tuple[float, ...]]) -> str:
    return "\n".join([header, *(",".join(f"{value:.6g}" for value in row) for row in rows), ""])


def _second_virial(fluid: str, temperatures: list[int]) -> str:
    rows: list[tuple[float, ...]] = [
        (t, 1e6 * PropsSI("Bvirial", "T", t, "Dmolar", DILUTE, fluid)) for t in temperatures
    ]
    return _csv("temperature (K),B (cm3/mol)", rows)


def tables() -> dict[str, str]:
    saturation = [
        (t, PropsSI("P", "T", t, "Q", 0, "Propane") / 1000, PropsSI("Dmolar", "T", t, "Q", 0, "Propane") / 1000)
        for t in range(190, 341, 10)
    ]
    viscosity = [(t, 1e6 * PropsSI("V", "T", t, "Dmolar", DILUTE, "Argon")) for t in range(250, 701, 25)]
    return {
        "propane_saturation_computed": _csv(
            "temperature (K),vapour pressure (kPa),saturated liquid density (mol/L)", saturation
        ),
        "argon_viscosity_computed": _csv("temperature (K),viscosity (uPa s)", viscosity),
        "hydrogen_second_virial_computed": _second_virial("Hydrogen", [*range(100, 200, 10), *range(200, 426, 25)]),
        "ammonia_second_virial_computed": _second_virial("Ammonia", list(range(300, 601, 20))),
    }


if __name__ == "__main__":
    for name, text in tables().items():
        Path(__file__).with_name(f"{name}.csv").write_bytes(text.encode())
