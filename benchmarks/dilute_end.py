"""How well the band of γ± holds when it follows from φ alone, and the dilute rows are left out.

Each bundled table has both γ± and φ. φ is fitted from a lowest ionic strength up, and γ± is predicted at the same rows.
"""

import numpy as np

import fitkit
from fitkit.data.salts import parse_salt

TABLES = {"activity_hamer_wu": ("HCl", "LiCl", "NaCl", "KCl"), "activity_goldberg": ("CaCl2", "MgCl2", "Na2SO4")}


def misses(model: str, table: str, salt: str, lowest: float) -> tuple[float, float]:
    """The mean error of ln γ±, and the share of the table's values that the quote's band holds."""
    per_molality = float(parse_salt(salt).valences.ionic_strength(1))
    data = fitkit.load(
        table, where={"salt": salt}, ranges={"molality": (0.999 * lowest / per_molality, 12 / per_molality)}
    )
    fit = fitkit.fit(model, data, predict="osmotic", mcmc=False, budget=False)
    found, gamma = fit.predict({"molality": data["molality"]}, predict="gamma"), data["gamma"]
    return float(np.log(found.value / gamma).mean()), float(
        ((found.quote_low95 < gamma) & (gamma < found.quote_high95)).mean()
    )


def main() -> None:
    print("lowest ionic strength   rms error of ln γ±   held by the band")
    for lowest in (0.1, 0.3, 0.5, 1, 1.5, 2):
        errors, held = np.transpose(
            [
                misses(model, table, salt, lowest)
                for model in ("pitzer", "msa-extended")
                for table, salts in TABLES.items()
                for salt in salts
            ]
        )
        print(f"{lowest:21g} {np.sqrt(np.mean(errors**2)):20.4f} {100 * held.mean():16.0f} %")


if __name__ == "__main__":
    main()
