"""The base class of the models that give B(T) from a pair potential."""

from collections.abc import Iterator

import numpy as np

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.mentions import mention, setting
from fitkit.models.declaration import Derived, Form
from fitkit.models.fluids.gas import WELL_DEPTH, Gas
from fitkit.models.guessing import scan_amplitudes, thinned
from fitkit.models.situation import Situation
from fitkit.physics.fluids import walls
from fitkit.physics.fluids.lennard_jones import covolume
from fitkit.schema.notice import Notice

SMALLEST_MOLECULE = 2.4
"""In Å. Helium has 2.56."""
_QUANTUM_BELOW = 50.0
# Only helium, hydrogen and neon have a well this shallow, in K.
_SHALLOW = 45.0


def cold_gas_notices(temperature: Array) -> Iterator[Notice]:
    if (coldest := temperature.min()) < _QUANTUM_BELOW:
        warmer = mention("ranges", "temperature", f"{_QUANTUM_BELOW:g}:")
        yield Notice.of(
            "outside-validity",
            f"The temperatures reach down to {coldest:g} K, where real gases need quantum corrections that this "
            "fit lacks.",
            f"Check that they are not in °C, or keep to {warmer}.",
        )


def light_gas_notices(depth: float) -> Iterator[Notice]:
    """`depth` is the fitted ε/k of a Lennard-Jones potential."""
    if depth < _SHALLOW:
        yield Notice.of(
            "theory-error",
            "Only helium, hydrogen and neon have so shallow a well. They need quantum terms at any temperature, and "
            "without those ε comes out too small: by a seventh, for hydrogen.",
            f"Fit B(T) with lj-virial or mie-virial, {setting('quantum', 'on')} and {setting('fluid', 'NAME')}.",
        )


class PairPotential(Gas):
    """A subclass has the parameters epsilon_k and sigma, and gives `reduced_virial`."""

    forms = (Form(("temperature",), "second_virial"),)

    def reduced_virial(self, tau: Array, p: Arrays) -> Array:
        """Return B in units of 2πσ³/3, at τ = kT/ε."""
        raise NotImplementedError

    def own_virial(self, tau: Array, p: Arrays) -> Array:
        """Return `reduced_virial` with any quantum terms, which are not known for an impurity."""
        return self.reduced_virial(tau, p)

    def shapes(self) -> list[Values]:
        """Return values to guess from, for the parameters other than ε and σ."""
        return [{}]

    def function(self, x: Arrays, p: Arrays) -> Array:
        tau = x["temperature"] / p["epsilon_k"]
        fraction, t = self.in_vessel(x["temperature"], p)
        virial = self.own_virial(tau, p)
        if self.impure:
            others = (volume * self.reduced_virial(tau / energy, p) for energy, volume in self.pair_ratios())
            virial = walls.mixture_virial(fraction, virial, *others)
        return np.asarray(covolume(p["sigma"]) * virial / (1 + t))

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        data = thinned(data, 60)
        temperature, depths = data.x["temperature"], np.geomspace(*WELL_DEPTH.span, 400)
        found = []
        for shape in self.shapes():
            others = as_arrays(shape)
            curves = covolume(1) * self.reduced_virial(temperature / depths[:, None], others)
            found += [
                {"epsilon_k": depths[row], "sigma": cube ** (1 / 3), **shape, **self.slight_corrections(temperature)}
                for row, cube in scan_amplitudes(curves, data)
            ]
        return found

    def derived(self) -> tuple[Derived, ...]:
        def boyle(p: Arrays) -> Array:
            # The secant method works in 1/τ, in which B is nearly straight. Its result is smooth enough to
            # differentiate.
            low, high = np.asarray(0.1), np.asarray(0.5)
            at_low, at_high = self.own_virial(1 / low, p), self.own_virial(1 / high, p)
            for _ in range(12):
                step = np.where(at_high == at_low, 0, at_high * (high - low) / (at_high - at_low))
                low, at_low, high = high, at_high, np.clip(high - step, high / 3, 3 * high)
                at_high = self.own_virial(1 / high, p)
                if not (np.abs(at_high) > 1e-13).any():
                    break
            return np.where(np.abs(at_high) < 1e-9, p["epsilon_k"] / high, np.nan)

        return (
            Derived("boyle_temperature", "temperature at which B = 0", "K", boyle),
            Derived("covolume", "b₀ = 2πN_Aσ³/3", "cm³/mol", lambda p: covolume(p["sigma"])),
        )

    def review(self, situation: Situation) -> Iterator[Notice]:
        return cold_gas_notices(situation.x["temperature"])
