"""The gas that is adsorbed: how a user or a file names it, and the constants that follow from its name."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache

from fitkit.data.dataset import Dataset
from fitkit.data.headers import squash
from fitkit.errors import suggest
from fitkit.mentions import setting
from fitkit.models.fluids.substance import formula_of, molar_mass_of
from fitkit.models.options import Option
from fitkit.physics.sorption.reference_gas import ReferenceGas, reference_gases
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

OPTIONS = (
    Option("adsorptive", "the adsorbed gas, by name or formula; it gives cross_section and the gas's properties"),
    Option("fluid", "another name for adsorptive"),
)
# In Å²: Thommes et al., Pure Appl. Chem. 87, 1051 (2015).
CROSS_SECTIONS = {"nitrogen": 16.2, "argon": 14.2, "krypton": 20.2}
_HEADERS = ("adsorptive", "adsorbate", "gas", "fluid")
_WITHOUT_AN_EQUATION = {"acetylene": "C2H2", "ethyne": "C2H2", "nitricoxide": "NO"}


def _key(name: str) -> str:
    """Instruments write `Nitrogen @ 77.35 K` or `Nitrogen (N2)`, and chemists `n-butane` or `CO₂`."""
    name = re.split(r"\s*[@(]", unicodedata.normalize("NFKC", name).strip().lower())[0]
    return re.sub(r"[\s_-]+", "", re.sub(r"^n[ -]", "", name))


@cache
def _gases_by_key() -> dict[str, ReferenceGas]:
    return {_key(name): gas for gas in reference_gases() for name in gas.names}


def gas_named(name: str) -> ReferenceGas | None:
    return _gases_by_key().get(_key(name))


def molar_mass_named(name: str) -> float | None:
    if gas := gas_named(name):
        return gas.molar_mass
    spellings = (_WITHOUT_AN_EQUATION.get(_key(name), name), name.upper())
    return next((molar_mass_of(each) for each in spellings if formula_of(each)), None)


def are_different(first: str, second: str) -> bool:
    return (gas_named(first) or _key(first)) != (gas_named(second) or _key(second))


def other_gases(name: str) -> str:
    return suggest(name, [gas.name for gas in reference_gases()])


def named_by(dataset: Dataset) -> Setting | None:
    """Return the gas that the file states, that a column holds in every row, or that the loading's header names."""
    if stated := dataset.table.conditions.get("adsorptive"):
        return Setting(str(stated), "", "the data set")
    for column in dataset.columns:
        if squash(column.header) in _HEADERS and not dataset.has_numbers(column):
            cells = set(dataset.cells(column))
            if len(cells) == 1 and any(cells):
                return Setting(cells.pop(), "", f"column '{column.header}'")
    headers = [column.header for column in dataset.columns if "loading" in column.roles]
    text = unicodedata.normalize("NFKC", headers[0]) if len(headers) == 1 else ""
    # A formula must have its own capitals here, since `Co` is cobalt, and `ne` and `Ne` are a loading.
    found = {
        gas.name
        for gas in reference_gases()
        for name in gas.names
        if name != "Ne"
        and re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", text.lower() if name.islower() else text)
    }
    return Setting(found.pop(), "", f"the header '{headers[0]}'") if len(found) == 1 else None


def naming_notices(dataset: Dataset, given: str) -> Iterator[Notice]:
    """`given` is the name that the user set."""
    if molar_mass_named(given) is None:
        cause = f"{setting('adsorptive', given)} is no gas that fitkit knows, so it gives no constants."
        yield Notice.of("unused-setting", cause, f"{other_gases(given)} A formula gives the molar mass.")
    stated = named_by(dataset)
    if stated and gas_named(str(stated.value)) and are_different(given, str(stated.value)):
        cause = f"The gas was taken to be {given}, as you set it, but {stated.origin} says {stated.value}."
        yield Notice.of("assumed-condition", cause, f"If that is right, drop {setting('adsorptive')}.")
