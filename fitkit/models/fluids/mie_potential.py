"""The base class of the Lennard-Jones and Mie gases' B(T), which may have quantum terms."""

from collections.abc import Iterator, Mapping

import numpy as np

from fitkit.arrays import Array, Arrays, as_arrays
from fitkit.mentions import mention, setting
from fitkit.models.fluids.pair_potential import SMALLEST_MOLECULE, PairPotential, light_gas_notices
from fitkit.models.fluids.substance import molar_mass
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.fluids.lennard_jones import covolume
from fitkit.physics.fluids.quantum import THERMAL_AREA, quantum_terms
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

QUANTUM = Option(
    "quantum",
    "whether the quantum terms in ħ² and ħ⁴ are added; they need fluid or molar_mass",
    "off",
    choices=("off", "on"),
)
# Against sums over the pair's quantum levels, the series is out by 1 to 2 times B₂²/B₁.
_NEXT_TERM = 1.5
_UNUSABLE = 5.0
# With no data to judge by, an error of this share of 2πN_Aσ³/3 stands for theirs.
_USUAL_ERROR = 0.01


class MiePotential(PairPotential):
    """A subclass gives `exponents`, and has the option QUANTUM."""

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self._quantum = self.setting("quantum") == "on"
        if self._quantum:
            self.settings["molar_mass"] = molar_mass(self.settings, "quantum=on")
            self.citations = (*self.citations, "Kirkwood, Phys. Rev. 44, 31 (1933)")

    def exponents(self, p: Arrays) -> tuple[Array | float, float]:
        """Return those of the repulsion and of the attraction."""
        raise NotImplementedError

    def _quantum_terms(self, tau: Array, p: Arrays) -> tuple[Array, Array]:
        area = THERMAL_AREA / (self.setting("molar_mass") * tau * p["epsilon_k"] * p["sigma"] ** 2)
        return quantum_terms(tau, area, *self.exponents(p))

    def own_virial(self, tau: Array, p: Arrays) -> Array:
        classical = self.reduced_virial(tau, p)
        return np.asarray(classical + sum(self._quantum_terms(tau, p))) if self._quantum else classical

    def review(self, situation: Situation) -> Iterator[Notice]:
        if self._quantum:
            yield from self._truncation_notices(situation)
        else:
            yield from super().review(situation)
            if "epsilon_k" in situation.fitted:
                yield from light_gas_notices(situation.values["epsilon_k"])
        if "sigma" in situation.fitted and situation.values["sigma"] < SMALLEST_MOLECULE:
            yield Notice.of(
                "outside-validity",
                f"σ = {situation.values['sigma']:.3g} Å is smaller than any molecule. The gas seems polar: its B falls "
                "too steeply on cooling for this potential.",
                f"Check the unit of B, and fit stockmayer-virial with {setting('dipole', 'DEBYE')}.",
            )

    def _truncation_notices(self, situation: Situation) -> Iterator[Notice]:
        p, temperature, fit = as_arrays(situation.values), situation.x["temperature"], situation.fit
        first, second = self._quantum_terms(temperature / p["epsilon_k"], p)
        missing = _NEXT_TERM * covolume(p["sigma"]) * second**2 / first
        errors = fit.errors if fit else _USUAL_ERROR * covolume(p["sigma"])
        cause = (
            f"The quantum series is cut after two terms, which leaves B out by up to about {missing.max():.2g} cm³/mol"
        )
        if (unusable := missing > _UNUSABLE * errors).any():
            cure = f"Keep to temperatures above {temperature[unusable].max():g} K, with {mention('ranges')}."
            yield Notice.of("outside-validity", f"{cause}. {situation.points(unusable)} too cold for it.", cure)
            return
        shifts = fit.shift(missing) if fit else {}
        moved = [
            each
            for each in self.gas_parameters()
            if fit and abs(shifts.get(each.name, 0)) > fit.stderr.get(each.name, 0)
        ]
        if moved:
            amounts = (f"{each.name} by {shifts[each.name]:+.2g} {each.unit}".rstrip() for each in moved)
            cure = f"Add that to the uncertainty, or leave out the coldest points with {mention('ranges')}."
            yield Notice.of("theory-error", f"{cause}. The next would move {' and '.join(amounts)}.", cure)
        elif (missing > errors).any():
            yield Notice.of("theory-error", f"{cause}.", "Allow for that at the lowest temperatures.")
