"""The gas over the adsorbent: its fugacity, which drives adsorption, and its density, which an excess lacks."""

import functools
from dataclasses import dataclass

import numpy as np

from fitkit.arrays import Array
from fitkit.models.options import Option
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.sorption.reference_gas import GasState, ReferenceGas

OPTIONS = (
    Option("gas", "a real gas enters with its fugacity, in place of its pressure", "ideal", choices=("ideal", "real")),
    Option(
        "amount",
        "the kind of loading; excess implies gas=real",
        "absolute",
        choices=("absolute", "excess"),
        implied=(("adsorbed_density", "excess"), ("adsorbed_volume", "excess")),
    ),
    Option(
        "adsorbed_volume",
        "volume of the adsorbed phase, for an excess; it replaces adsorbed_density",
        unit="cm³/g",
        usual=(0.005, 10),
    ),
)
NAMES = {option.name for option in OPTIONS}
_POINTS_AT_ONCE = 5000


@dataclass(frozen=True)
class GasPhase:
    """Its pressures are in the data's unit."""

    gas: ReferenceGas | None
    """None stands for the ideal gas."""
    megapascals: float
    """The size of the data's unit."""

    def fugacity(self, pressure: Array, temperature: Array) -> Array:
        """Return NaN where the gas has condensed."""
        if self.gas is None:
            return pressure
        return np.asarray(pressure * self._state(self.gas, pressure, temperature).fugacity_coefficient)

    def density(self, pressure: Array, temperature: Array) -> Array:
        """Return it in mol/L."""
        if self.gas is None:
            return np.asarray(pressure * self.megapascals / (GAS_CONSTANT * temperature))
        return self._state(self.gas, pressure, temperature).density

    def _state(self, gas: ReferenceGas, pressure: Array, temperature: Array) -> GasState:
        points = np.array(np.broadcast_arrays(pressure * self.megapascals, temperature), dtype=float)
        return GasState(*_states(gas, points.tobytes()).reshape(points.shape))


@functools.lru_cache(maxsize=16)
def _states(gas: ReferenceGas, points: bytes) -> Array:
    """A fit asks for the same points thousands of times, and no parameter bears on the answer."""
    pairs = np.frombuffer(points).reshape(2, -1)
    pieces = np.array_split(pairs, 1 + pairs.shape[1] // _POINTS_AT_ONCE, axis=1)
    return np.hstack([np.array(gas.state(*piece)) for piece in pieces])
