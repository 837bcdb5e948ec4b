"""Isopiestic pairs: a solution and a reference that have come to one activity of water. They are fitted as φ."""

from collections.abc import Iterator, Mapping

import numpy as np

from fitkit.arrays import Array
from fitkit.data.dataset import Dataset
from fitkit.data.salts import is_salt, parse_salt
from fitkit.errors import InputError, listing
from fitkit.mentions import mention, setting
from fitkit.models.electrolytes.salt_columns import salt_amount
from fitkit.models.options import Option
from fitkit.models.worked_out import with_quantity
from fitkit.physics.electrolytes import moller
from fitkit.physics.electrolytes.references import REFERENCES, IsopiesticReference
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

_HEADER = "osmotic, from isopiestic pairs"
# A reference is not tested much beyond this many times its saturation at 25 °C.
_FARTHEST = 1.8
_CITATIONS = {
    "NaCl": ("Archer, J. Phys. Chem. Ref. Data 21, 793 (1992)", "Møller, Geochim. Cosmochim. Acta 52, 821 (1988)"),
    "KCl": (
        "Archer, J. Phys. Chem. Ref. Data 28, 1 (1999)",
        "Greenberg & Møller, Geochim. Cosmochim. Acta 53, 2503 (1989)",
    ),
}


def reference_named(text: str) -> IsopiesticReference:
    for formula, reference in REFERENCES.items():
        if text.strip().lower() == formula.lower() or (is_salt(text) and parse_salt(text) == parse_salt(formula)):
            return reference
    cause = f"fitkit knows the isopiestic references {listing(REFERENCES)}, and not '{text}'."
    cure = "For another, work out φ from its own equation and fit that column."
    raise InputError(cause, cure, code="bad-value", field="settings")


REFERENCE = Option("reference", "reference salt of isopiestic pairs, NaCl or KCl", check=reference_named)


def citations(reference: IsopiesticReference) -> list[str]:
    archer, change = _CITATIONS[reference.formula]
    return [f"{archer}, for the reference at 25 °C", f"{change}, for its change with temperature"]


def are_asked_for(dataset: Dataset, settings: Mapping[str, Setting]) -> bool:
    return "reference" in settings or "reference_molality" in dataset.selection.columns


def were_used(dataset: Dataset) -> bool:
    return _HEADER in dataset.table.headers


def reference_in(dataset: Dataset, settings: Mapping[str, Setting]) -> Setting:
    """The reference that was set, or else the one that its header or a column of formulas names."""
    column = dataset.column("reference_molality")
    headed = salt_amount(dataset.table.fields[column.index])
    stated = {headed.formula: column.header} if headed else {}
    if (named := dataset.find("reference")) and all(map(is_salt, cells := set(dataset.cells(named)))):
        stated |= dict.fromkeys(sorted(cells), named.header)
        if len(cells) > 1:
            cause = (
                f"{dataset.table.name}: column '{named.header}' holds several references ({listing(sorted(cells))})."
            )
            one, each = mention("where", named.header, min(cells)), mention("by", value=named.header)
            cure = f"Choose one, as in {one}, or add {each}."
            raise InputError(cause, cure, code="several-series")
    found = settings.get("reference") or next(
        (REFERENCE.setting(formula, f"column '{header}'") for formula, header in stated.items()), None
    )
    if found is None:
        cause = f"{dataset.table.name}: column '{column.header}' holds an isopiestic reference, but does not say which."
        raise InputError(cause, f"Give {setting('reference', 'NaCl')} or KCl.", code="missing-value")
    for formula, header in stated.items():
        if parse_salt(formula) != parse_salt(reference_named(str(found.value)).formula):
            cause = f"The reference is {found.value}, but column '{header}' says {formula}."
            raise InputError(cause, "Correct one of them.", code="conflict", field="settings")
    return found


def ask_for_reference(dataset: Dataset, settings: Mapping[str, Setting]) -> None:
    """Refuses a table that has nothing to fit but what look like pairs, or that lacks the reference which was set."""
    amounts = [amount.formula for each in dataset.table.fields if (amount := salt_amount(each))]
    if "reference" in settings:
        cause = f"{dataset.table.name} has no column for the molality of the reference, {settings['reference'].value}."
        cure = f"Name it with {mention('columns', 'reference_molality', 'HEADER')}."
        raise InputError(cause, cure, code="missing-column")
    if len(amounts) > 1 and (known := [each for each in amounts if each in REFERENCES]):
        salt = str(settings["salt"].value) if "salt" in settings else None
        reference = next((each for each in known if each != salt), known[0])
        salt = salt or next((each for each in amounts if each != reference), "FORMULA")
        raise InputError(
            f"{dataset.table.name} holds amounts of {listing(amounts)}, and nothing else to fit.",
            f"If they are isopiestic, say which is which, as with {setting('salt', salt)} and "
            f"{setting('reference', reference)}.",
            code="missing-column",
        )


def with_osmotic(dataset: Dataset, reference: IsopiesticReference, ions: Mapping[str, int], kelvin: Array) -> Dataset:
    """Adds the column φ = ν_R m_R φ_R / Σ ν m. `ions` has ν for each column of molalities."""
    for role in ("reference_molality", *ions):
        usable = ~dataset.gaps(dataset.column(role))
        dataset, kelvin = dataset.without_gaps(dataset.column(role)), kelvin[usable]
    osmolality = np.sum([count * dataset.in_unit(role, "mol/kg") for role, count in ions.items()], axis=0)
    molality, column = dataset.in_unit("reference_molality", "mol/kg"), dataset.column("reference_molality")
    cure = "A pair has salt in both cups. Correct the row, or remove it."
    dataset.refuse_any((molality == 0) != (osmolality == 0), column, "is no isopiestic pair with its row.", cure)
    _check_temperatures(reference, kelvin)
    with np.errstate(invalid="ignore"):
        osmotic = 2 * molality * reference.osmotic(molality, kelvin) / osmolality
        share = None if "u_osmotic" in dataset else _relative_error(dataset, ions, osmolality)
    for notice in _beyond_reference(reference, molality):
        dataset = dataset.with_notice(notice)
    errors = None if share is None else osmotic * share
    return with_quantity(dataset, "osmotic", _HEADER, osmotic, errors, ("reference_molality", *ions))


def _check_temperatures(reference: IsopiesticReference, kelvin: Array) -> None:
    # A thermostat that is a little off must not cost the fit.
    if (outside := (kelvin < moller.RANGE[0] - 1) | (kelvin > reference.hottest + 1)).any():
        raise InputError(
            f"fitkit knows {reference.formula} as a reference from {moller.RANGE[0]} to {reference.hottest} K, not at "
            f"{kelvin[outside][0]:g} K.",
            "Add the unit if that is not kelvin, or leave those rows out.",
            code="bad-value",
            field="data",
        )


def _beyond_reference(reference: IsopiesticReference, molality: Array) -> Iterator[Notice]:
    if molality.max(initial=0) > (most := _FARTHEST * reference.saturation):
        cause = (
            f"The reference reaches {molality.max():.3g} mol/kg, and {reference.formula}'s φ is known to {most:.2g}."
        )
        yield Notice.of(
            "outside-validity", cause, f"Keep to {mention('ranges', 'reference_molality', f':{most:.2g}')}."
        )


def _relative_error(dataset: Dataset, ions: Mapping[str, int], osmolality: Array) -> Array | None:
    """That of φ, from any stated uncertainties of the molalities."""
    sizes = {role: osmolality / count for role, count in ions.items()}
    sizes["reference_molality"] = dataset.in_unit("reference_molality", "mol/kg")
    shares = [
        error / size
        for role, size in sizes.items()
        if (error := dataset.uncertainty_in(role, "mol/kg", may_vanish=True)) is not None
    ]
    return np.linalg.norm(shares, axis=0) if shares else None


def relative_errors(reference: IsopiesticReference, osmolality: Array, kelvin: Array | float) -> list[Array]:
    """The reference's independent errors, each as a share of the φ of a solution with this Σ ν m φ."""
    molality = np.abs(osmolality) / 2
    for _ in range(4):
        osmotic = reference.osmotic(np.minimum(molality, _FARTHEST * reference.saturation), kelvin)
        molality = np.abs(osmolality) / (2 * osmotic)
    return [error / osmotic for error in reference.errors(molality, kelvin)]
