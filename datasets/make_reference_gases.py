"""Writes the coefficients of the gases' reference equations, from CoolProp's library. Needs `pip install CoolProp`."""

import json
import re
from pathlib import Path

import CoolProp
import numpy as np
from CoolProp.CoolProp import PropsSI, get_fluid_param_string

TARGET = Path(__file__).parents[1] / "fitkit" / "physics" / "sorption" / "reference_gases.json"
# CoolProp's name for each gas, and the names by which a user may give it. The first of those is shown.
GASES = {
    "Hydrogen": ["hydrogen", "H2"],
    "Deuterium": ["deuterium", "D2"],
    "Helium": ["helium", "He"],
    "Neon": ["neon", "Ne"],
    "Argon": ["argon", "Ar"],
    "Krypton": ["krypton", "Kr"],
    "Xenon": ["xenon", "Xe"],
    "Nitrogen": ["nitrogen", "N2"],
    "Oxygen": ["oxygen", "O2"],
    "CarbonMonoxide": ["carbon monoxide", "CO"],
    "CarbonDioxide": ["carbon dioxide", "CO2"],
    "NitrousOxide": ["nitrous oxide", "N2O"],
    "Water": ["water", "H2O", "water vapour", "water vapor"],
    "Ammonia": ["ammonia", "NH3"],
    "SulfurDioxide": ["sulfur dioxide", "SO2", "sulphur dioxide"],
    "HydrogenSulfide": ["hydrogen sulfide", "H2S", "hydrogen sulphide"],
    "SulfurHexafluoride": ["sulfur hexafluoride", "SF6", "sulphur hexafluoride"],
    "R14": ["tetrafluoromethane", "CF4", "carbon tetrafluoride", "R14"],
    "R32": ["difluoromethane", "CH2F2", "R32"],
    "R134a": ["R134a", "1,1,1,2-tetrafluoroethane"],
    "Methane": ["methane", "CH4"],
    "Ethane": ["ethane", "C2H6"],
    "Ethylene": ["ethylene", "C2H4", "ethene"],
    "Propane": ["propane", "C3H8"],
    "Propylene": ["propylene", "C3H6", "propene"],
    "n-Butane": ["butane", "C4H10"],
    "IsoButane": ["isobutane", "i-C4H10", "i-butane", "2-methylpropane"],
    "1-Butene": ["1-butene"],
    "n-Pentane": ["pentane", "C5H12"],
    "n-Hexane": ["hexane", "C6H14"],
    "CycloHexane": ["cyclohexane"],
    "Benzene": ["benzene", "C6H6"],
    "Toluene": ["toluene", "C7H8"],
    "Methanol": ["methanol", "CH3OH", "CH4O", "MeOH"],
    "Ethanol": ["ethanol", "C2H5OH", "EtOH"],
    "Acetone": ["acetone"],
}
BIBLIOGRAPHY = (Path(CoolProp.__file__).parent / "CoolPropBibTeXLibrary.bib").read_text(encoding="utf-8")


def source(key: str) -> str:
    entry = BIBLIOGRAPHY.partition("{" + key.split(",")[0] + ",")[2].partition("\n}")[0]
    fields = {name.lower(): text for name, text in re.findall(r"(\w+)\s*=\s*\{(.*)\},?\n", entry + "\n")}
    authors = re.sub(r"[{}]|\\.", "", fields["author"].replace("\\ss", "ß")).split(" and ")
    names = [
        each.partition(",")[0] if "," in each else re.search(r"(de )?[\w-]+$", each.strip())[0] for each in authors
    ]
    place = next(fields[each] for each in ("journal", "number", "publisher", "title") if each in fields)
    who = f"{names[0]} et al." if len(names) > 2 else " & ".join(names)
    return f"{who}, {place.strip('{}')} ({fields['year'][:4]})"


def rows(group: dict) -> list[dict[str, float]]:
    """The terms of one kind, under the names of the one general form in reference_gas.py."""
    kind = group["type"].removeprefix("ResidualHelmholtz")
    terms = [
        {name: values[index] for name, values in group.items() if name != "type"} for index in range(len(group["n"]))
    ]
    for term in terms:
        if kind == "Power" and term["l"]:
            term["g"] = 1
        elif kind == "GaoB":
            term["eta"] = -term["eta"]
        elif kind == "DoubleExponential":
            assert term.pop("lt") == 1
            term["g"], term["l"], term["h"] = term.pop("gd"), term.pop("ld"), term.pop("gt")
    return [{name: value for name, value in term.items() if value} for term in terms]


def vapour_terms(name: str) -> list[tuple[float, float]]:
    """Wagner's series, fitted to the equation's own vapour pressures from the triple point or 0.1 Pa up."""
    critical, powers = PropsSI("Tcrit", name), np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 11])
    kelvin = np.linspace(PropsSI("Ttriple", name), 0.999 * critical, 200)
    kelvin = kelvin[PropsSI("P", "T", kelvin, "Q", 1, name) > 0.1]
    logarithms = np.log(PropsSI("P", "T", kelvin, "Q", 1, name) / PropsSI("pcrit", name))
    design = (1 - kelvin[:, None] / critical) ** powers * critical / kelvin[:, None]
    factors = np.linalg.lstsq(design, logarithms, rcond=None)[0]
    assert np.abs(design @ factors - logarithms).max() < 2e-3, name
    return [(float(f"{factor:.10g}"), float(power)) for factor, power in zip(factors, powers, strict=True)]


def described(name: str) -> dict:
    fluid = json.loads(get_fluid_param_string(name, "JSON"))[0]
    equation = fluid["EOS"][0]
    near_critical = [each for each in equation["alphar"] if each["type"].endswith("NonAnalytic")]
    return {
        "names": GASES[name],
        "source": source(equation["BibTeX_EOS"]),
        "molar_mass": round(1000 * equation["molar_mass"], 6),
        "gas_constant": equation["gas_constant"],
        "reducing_temperature": equation["STATES"]["reducing"]["T"],
        "reducing_density": equation["STATES"]["reducing"]["rhomolar"] / 1000,
        "triple_temperature": equation["Ttriple"],
        "critical_temperature": PropsSI("Tcrit", name),
        "critical_pressure": PropsSI("pcrit", name) / 1e6,
        "vapour_terms": vapour_terms(name),
        "terms": [row for each in equation["alphar"] if each not in near_critical for row in rows(each)],
        "critical_terms": [row for each in near_critical for row in rows(each)],
    }


if __name__ == "__main__":
    lines = ",\n".join(json.dumps(described(name), separators=(",", ":")) for name in GASES)
    TARGET.write_bytes(f"[\n{lines}\n]\n".encode())
