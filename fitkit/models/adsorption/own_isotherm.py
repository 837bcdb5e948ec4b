"""A user's own model of the loading, as a pure gas of a mixture. Its spreading pressure is found by quadrature."""

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.models.adsorption.experiment import SorptionModel
from fitkit.models.declaration import Declaration

# In ln p, about the data's middle. The table is shared by all sets of parameters, as a user's function needs.
_STEP = 0.04
_OFFSETS = _STEP * np.arange(-500, 501)


class OwnIsotherm(SorptionModel):
    def __init__(self, model: Declaration, pressures: Array) -> None:
        """`pressures` are those of the data."""
        settings = {name: each for name, each in model.settings.items() if name == "temperature"}
        super().__init__(settings, model.inputs, model.output)
        self.name, self.loading_axis, self._model = model.name, model.output, model
        self._grid = np.mean(np.log(pressures[pressures > 0])) + _OFFSETS
        self._tables: dict[bytes, tuple[Array, Array]] = {}

    def adsorbed(self, x: Arrays, p: Arrays) -> Array:
        return self._interpolated(x, p)[0]

    def spreading(self, x: Arrays, p: Arrays) -> Array:
        return self._interpolated(x, p)[1]

    def _interpolated(self, x: Arrays, p: Arrays) -> Array:
        """Return the loading, and its integral over ln p. Both are NaN beyond the table."""
        at = np.log(x["pressure"])
        temperatures = np.broadcast_to(x.get("temperature", 0.0), at.shape[-1:])
        shape = np.broadcast_shapes(at.shape, *(np.shape(each) for each in p.values()))
        places, found = np.atleast_2d(np.broadcast_to(at, shape)), np.empty((2, *np.atleast_2d(np.empty(shape)).shape))
        for kelvin in np.unique(temperatures):
            there = temperatures == kelvin
            found[:, :, there] = self._read_off(*self._table(kelvin, p), places[:, there])
        return found.reshape(2, *shape)

    def _table(self, kelvin: float, p: Arrays) -> tuple[Array, Array]:
        """Return ln of the loading, and the spreading pressure, with a row for each set of parameters."""
        from scipy.integrate import cumulative_simpson

        key = np.concatenate([[kelvin], *map(np.ravel, p.values())]).tobytes()
        if key not in self._tables:
            x = {
                "pressure": np.exp(self._grid),
                **{axis.name: np.full(_OFFSETS.size, kelvin) for axis in self.temperature_axes},
            }
            loadings = np.atleast_2d(self._model.function(x, p))
            logarithms = np.log(loadings)
            # Below the table the loading goes as a power of the pressure.
            below = loadings[:, :1] * _STEP / (logarithms[:, 1:2] - logarithms[:, :1])
            spreading = np.where(below > 0, below, np.nan) + cumulative_simpson(loadings, dx=_STEP, initial=0)
            # A solution asks for one batch of parameters many times, and then never again.
            self._tables = {each: table for each, table in self._tables.items() if each[8:] == key[8:]}
            self._tables[key] = logarithms, spreading
        return self._tables[key]

    def _read_off(self, logarithms: Array, spreading: Array, places: Array) -> Array:
        """Between two nodes ln of the loading is a parabola, and Simpson's rule integrates that."""
        steps = (places - self._grid[0]) / _STEP
        inside = (steps >= 1) & (steps < _OFFSETS.size - 1)
        node = np.where(inside, steps, 1).astype(np.intp)
        before, here, after = (np.take_along_axis(logarithms, node + side, axis=1) for side in (-1, 0, 1))
        share = np.where(inside, steps - node, np.nan)
        start, middle, end = (
            np.exp(here + part * (after - before) / 2 + part**2 * (after - 2 * here + before) / 2)
            for part in (0, share / 2, share)
        )
        further = share * _STEP * (start + 4 * middle + end) / 6
        return np.array([end, np.take_along_axis(spreading, node, axis=1) + further])
