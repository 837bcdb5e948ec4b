"""The solution at an electrode: its diffuse layer, and the activity of its ions."""

from collections.abc import Iterator, Mapping

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.electrolytes.salt_solution import SOLUTION_OPTIONS, SaltSolution
from fitkit.models.options import Option
from fitkit.physics.double_layer.diffuse import DiffuseLayer
from fitkit.physics.electrolytes import debye_huckel, solvent
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

_DAVIES_LINEAR = 0.3
_DAVIES_REACH = 0.1


def _coefficients(text: str) -> Array:
    """Read the option `gamma` as a row of concentrations and a row of γ±. One number holds at every concentration."""
    place = setting("gamma", text)
    pairs = [part.split(":") for part in text.split(",")] if ":" in text else [["1", text]]
    if any(len(pair) != 2 for pair in pairs):
        cure = "Give a number, or pairs such as 0.01:0.90,0.1:0.77."
        raise InputError(f"{place} is not understood.", cure, code="bad-value")
    table = np.array(
        sorted((units.parse_amount(c, "mol/L", place), units.parse_amount(g, "", place)) for c, g in pairs)
    )
    if table.min() <= 0:
        cause = f"{place}: concentrations and coefficients must be positive."
        raise InputError(cause, "Correct them.", code="bad-value")
    return np.asarray(table.T)


ELECTROLYTE_OPTIONS = (
    Option("concentration", "concentration of the salt, if no column gives it", unit="mol/L"),
    *(option for option in SOLUTION_OPTIONS if option.name in ("salt", "temperature", "permittivity")),
    Option(
        "diffuse",
        "theory of the diffuse layer; activity uses c · γ± in place of c",
        "gouy-chapman",
        choices=("gouy-chapman", "activity"),
        implied=(("gamma", "activity"),),
    ),
    Option(
        "gamma",
        "γ±, or pairs of c and γ± such as 0.01:0.90,0.1:0.77; by default a column, or Davies's equation",
        check=_coefficients,
    ),
)


class BulkSolution:
    def __init__(self, settings: Mapping[str, Setting]) -> None:
        self._solution = SaltSolution(settings)
        self.salt, self.temperature = self._solution.salt, self._solution.temperature
        self._by_activity = settings["diffuse"].value == "activity"
        self._table = _coefficients(str(settings["gamma"].value)) if "gamma" in settings else None
        self._permittivity = solvent.bjerrum_length(self.temperature, 1) / self._solution.bjerrum_length

    def gamma(self, concentration: Array) -> Array:
        if not self._by_activity:
            return np.ones_like(concentration)
        if self._table is not None:
            return np.exp(np.interp(np.sqrt(concentration), np.sqrt(self._table[0]), np.log(self._table[1])))
        length, kappa = self._solution.bjerrum_length, self._solution.unit_kappa("concentration")
        return np.exp(debye_huckel.davies(concentration, self.salt, length, kappa, _DAVIES_LINEAR).ln_gamma)

    def diffuse_layer(self, concentration: Array, gamma: Array) -> DiffuseLayer:
        return DiffuseLayer(self.salt, 1000 * concentration * gamma, self.temperature, self._permittivity)

    def measured_gamma(self, dataset: Dataset, concentration: Array) -> dict[str, Setting]:
        """Return the setting `gamma` that a column of γ± gives, or nothing if there is none or it is not needed."""
        if not self._by_activity or self._table is not None or "gamma" not in dataset:
            return {}
        gamma = dataset.in_unit("gamma", "")
        concentration = np.broadcast_to(concentration, gamma.shape)
        known = np.isfinite(gamma + concentration)
        if not known.any():
            return {}
        pairs = (f"{c:.8g}:{gamma[known & (concentration == c)].mean():.6g}" for c in np.unique(concentration[known]))
        return {"gamma": Setting(",".join(pairs), "", f"column '{dataset.column('gamma').header}'")}

    def review(self, concentration: Array) -> Iterator[Notice]:
        yield from self._solution.assumptions(uses_density=False)
        if not self._by_activity:
            return
        if self._table is None and self.salt.ionic_strength(concentration).max() > _DAVIES_REACH * (1 + 1e-9):
            yield Notice.of(
                "assumed-condition",
                f"γ± came from Davies's equation, which is rough above an ionic strength of {_DAVIES_REACH} mol/L.",
                f"Add a gamma column, or give {setting('gamma')}.",
            )
        if self._table is not None and self._table.shape[1] > 1:
            low, high = self._table[0, [0, -1]] * (0.999, 1.001)
            if concentration.min() < low or concentration.max() > high:
                cause = "Beyond the concentrations of gamma, its nearest value was used."
                yield Notice.of("assumed-condition", cause, "Add them.", field="settings")
