"""How many real isopiestic series give a result that can be quoted.

Usage: python benchmarks/isopiestic_series.py WORKBOOK, where that is the isopiestic compilation of pytzer. A series is
one source, salt, reference and temperature, with at least 8 rows in the model's range.
"""

import itertools
import sys
from collections import defaultdict

import numpy as np
import pandas as pd

import fitkit
from fitkit.data.salts import is_salt, parse_salt
from fitkit.models.electrolytes.association import association_notices
from fitkit.physics.electrolytes.references import REFERENCES

# Salts that fitkit knows only by their valences, and a misprint.
SALTS = {"trisHCl": "1:1", "(trisH)2SO4": "1:2", "NaBO2": "1:1", "K2B4O7": "1:2", "BaCl": "BaCl2"}
FEWEST_ROWS = 8


def cups(cells: list) -> list[tuple[str, float]]:
    """A row lists a molality and then its salt. A mixture has several molalities before its name."""
    found, numbers = [], []
    for cell in cells:
        if isinstance(cell, str):
            found += [(cell, numbers[0])] if len(numbers) == 1 else []
            numbers = []
        else:
            numbers.append(cell)
    return found


def series_in(workbook: str) -> dict[tuple, list]:
    found = defaultdict(list)
    for row in pd.read_excel(workbook, header=None, engine="calamine").iloc[3:].itertuples(index=False):
        solutions = cups([cell for cell in row[7:] if pd.notna(cell)])
        for (name, molality), (reference, partner) in itertools.product(solutions, solutions):
            is_known = is_salt(name) or name in SALTS
            if reference in REFERENCES and name != reference and is_known and not isinstance(row[2], str):
                found[row[0], SALTS.get(name, name), reference, row[2]].append((molality, partner))
    return found


def in_range(model: str, salt: str, kelvin: float, pairs: np.ndarray) -> np.ndarray:
    named = parse_salt(salt)
    if any(association_notices(named)):
        return pairs[:0]
    if model == "pitzer":
        return pairs[named.valences.ionic_strength(pairs[:, 0]) <= (6 if named.valences.moment(2) == 2 else 12)]
    return pairs[(pairs[:, 0] <= 6) & (kelvin == 298.15) & (named.anion in ("Cl", "Br", "I"))]


def main() -> None:
    series = series_in(sys.argv[1])
    for model in ("pitzer", "msa-extended"):
        quotable = total = 0
        for (source, salt, reference, kelvin), rows in series.items():
            pairs = in_range(model, salt, kelvin, np.array(rows, dtype=float))
            if len(pairs) < FEWEST_ROWS:
                continue
            total += 1
            try:
                result = fitkit.fit(
                    model,
                    pd.DataFrame(pairs, columns=["molality", "m_ref"]),
                    salt=salt,
                    reference=reference,
                    temperature=kelvin,
                    mcmc=False,
                    budget=False,
                )
                fault = result.verdict == "do-not-quote" and " ".join(each.code for each in result.warnings)
            except fitkit.InputError as error:
                fault = str(error)
            quotable += not fault
            if fault:
                print(
                    f"  {source}: {salt} against {reference} at {kelvin} K, to {pairs[:, 0].max():.3g} mol/kg: {fault}"
                )
        print(f"{model}: {quotable} of {total} series can be quoted")


if __name__ == "__main__":
    main()
