"""The base class of the electrolyte theories, which handles their scales, outputs, guesses and notes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy import constants

from fitkit.arrays import Array, as_arrays
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations
from fitkit.mentions import mention, setting
from fitkit.models.declaration import Arrays, Declaration, Form, Parameter, Situation, Values
from fitkit.models.electrolytes import molar_volumes
from fitkit.models.electrolytes.salt_solution import SOLUTION_OPTIONS, SaltSolution
from fitkit.models.guessing import thinned, weights
from fitkit.models.options import Option
from fitkit.physics.electrolytes.salt import Activity
from fitkit.physics.electrolytes.scales import Volumes
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

Theory = Callable[[Array, Arrays], Activity]

COMMON_OPTIONS = (
    *SOLUTION_OPTIONS,
    Option("cell", "how the voltage goes with more salt; a fit sees it in the data", choices=("falling", "rising")),
)
_STANDARD_VOLTAGE = Parameter("e0", "standard cell voltage E°", "V", 0.25, span=(-10, 10), positive=False)
# This molar volume, in L/mol, is in the middle of the published ones. It shows what neglecting one may cost.
_USUAL_VOLUME = 0.03


class Electrolyte(Declaration):
    """A subclass gives `theory` and `theory_parameters`, and may give `candidates` and `validity`."""

    forms = tuple(
        Form((against,), output)
        for output in ("gamma", "ln_gamma", "osmotic", "emf")
        for against in ("molality", "concentration")
    )
    scale: ClassVar[str | None] = None
    """The theory is stated on this scale. None means that it is used as it stands on either."""

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self.against = inputs[0].name
        self.converts = self.scale not in (None, self.against)
        if self.converts and (published := SaltSolution(self.settings).published_volume()):
            self.settings |= published
            self.citations = (*self.citations, f"{molar_volumes.CITATION}, for the molar volume")
        self.solution = SaltSolution(self.settings)
        self.salt, self.bjerrum_length = self.solution.salt, self.solution.bjerrum_length
        self.volumes = self.solution.volumes if self.converts else None

    def theory(self, amount: Array, p: Arrays) -> Activity:
        raise NotImplementedError

    def theory_parameters(self) -> tuple[Parameter, ...]:
        """Return the theory's parameters. ln γ± and φ must be linear in those that need not be positive."""
        raise NotImplementedError

    def candidates(self) -> list[Arrays]:
        """Return scans of the positive parameters, each of shape (values, 1). The best of each scan is a start."""
        return [{}]

    def validity(self, situation: Situation) -> Iterator[Notice]:
        yield from ()

    def parameters(self) -> tuple[Parameter, ...]:
        if self.output.name == "emf":
            return (*self.theory_parameters(), _STANDARD_VOLTAGE)
        return self.theory_parameters()

    def idle_options(self) -> set[str]:
        idle = set()
        if not (self.converts and self.setting("conversion") == "on"):
            idle |= {"molar_volume", "molar_volume_slope"}
        if self.output.name != "emf":
            idle.add("cell")
        return idle

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        found = {}
        if self.converts:
            # A column of densities is preferred to a published molar volume.
            stated = {name: each for name, each in self.settings.items() if not each.origin.startswith("published")}
            found = SaltSolution(stated).measured_volume(dataset, self.against)
        if self.output.name == "emf":
            amount, voltage = dataset.in_unit(self.against, self.inputs[0].unit), dataset.in_unit("emf", "V")
            dataset.refuse_any(amount == 0, dataset.column(self.against), "has no finite voltage.", "Remove the row.")
            usable = np.isfinite(amount + voltage)
            if "cell" not in self.settings and usable.any():
                trend = (voltage[usable] - voltage[usable].mean()) @ np.log(amount[usable])
                found["cell"] = Setting("rising" if trend > 0 else "falling", "", "the data's trend")
        return found

    def function(self, x: Arrays, p: Arrays) -> Array:
        return self.predicted(self.theory, x[self.against], p)

    def predicted(self, theory: Theory, amount: Array, p: Arrays, volumes: Volumes | None = None) -> Array:
        """Return the output that a theory on this model's scale gives, converted to the data's scale."""
        volumes = volumes or self.volumes
        if volumes is None:
            activity = theory(amount, p)
        elif self.against == "molality":
            activity = volumes.measured(amount, theory(volumes.concentration(amount), p))
        else:
            molality = volumes.molality(amount)
            activity = volumes.molar(molality, theory(molality, p))
        if self.output.name == "osmotic":
            return activity.osmotic
        if self.output.name == "emf":
            return p["e0"] + self._nernst_slope * (np.log(self._mean_count * amount) + activity.ln_gamma)
        return np.exp(activity.ln_gamma) if self.output.name == "gamma" else activity.ln_gamma

    @property
    def _nernst_slope(self) -> float:
        """The voltage changes by this much per unit of ln(m± γ±), in a cell that transfers one formula's charge."""
        thermal = constants.k * self.solution.temperature / constants.e
        sign = 1 if self.setting("cell") == "rising" else -1
        return float(sign * thermal * self.salt.ions / (self.salt.counts[0] * self.salt.z_cation))

    @property
    def _mean_count(self) -> float:
        """The mean ionic molality m± is this factor times the salt's molality."""
        return float(np.prod(np.power(self.salt.counts, self.salt.counts)) ** (1 / self.salt.ions))

    def relative(self, change: Array, predicted: Array) -> Array:
        """Express a change in the output as a change in ln γ± or φ."""
        if self.output.name == "gamma":
            return change / predicted
        return change / self._nernst_slope if self.output.name == "emf" else change

    def rough_theory(self, amount: Array, p: Arrays) -> Activity:
        """A slow theory overrides this with a cheaper one, which is used for guessing."""
        return self.theory(amount, p)

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        """Scan the positive parameters, and solve for the others, which are linear, at each step of a scan."""
        data = thinned(data)
        amount = data.x[self.against]
        logarithmic = self.output.name == "gamma"
        weight = weights(data) * (data.y if logarithmic else 1)
        zeros = {parameter.name: np.zeros((1, 1)) for parameter in self.parameters() if not parameter.positive}

        def misses(p: Arrays) -> Array:
            predicted = np.atleast_2d(self.predicted(self.rough_theory, amount, {**zeros, **p}))
            return weight * (np.log(data.y / predicted) if logarithmic else data.y - predicted)

        found = []
        for scan in self.candidates():
            left = misses(scan)
            usable = np.flatnonzero(np.isfinite(left).all(axis=1))
            if not usable.size:
                continue
            one = {name: values[usable[:1]] for name, values in scan.items()}
            design = np.array([left[usable[0]] - misses({**one, name: zeros[name] + 1})[0] for name in zeros])
            design = design.reshape(len(zeros), amount.size)
            linear = left[usable] @ np.linalg.pinv(design)
            costs = np.sum((left[usable] - linear @ design) ** 2, axis=1)
            best = costs.argmin()
            values = {name: float(values[usable[best], 0]) for name, values in scan.items()}
            found.append((costs[best], values | dict(zip(zeros, map(float, linear[best]), strict=True))))
        return [values for _, values in sorted(found, key=lambda pair: pair[0])]

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from self.solution.assumptions(uses_density=self.converts or self.against == "molality")
        yield from self.validity(situation)
        if self.volumes and self.setting("conversion") == "on" and self.setting("molar_volume") is None:
            yield self._neglected_volume(situation, self.volumes)

    def beyond(self, situation: Situation, most: float, limit: str) -> Iterator[Notice]:
        """Warn if the ionic strength exceeds `most`. The words in `limit` say whose limit that is."""
        strength, unit = self.salt.ionic_strength(situation.x[self.against]).max(), self.inputs[0].unit
        if strength > most * (1 + 1e-9):
            highest = most / self.salt.ionic_strength(1)
            yield Notice.of(
                "outside-validity",
                f"The ionic strength reaches {strength:.3g} {unit}, and {limit} up to {most:g} {unit}.",
                f"Keep to {mention('ranges', self.against, f':{highest:.4g}')}.",
            )

    def difference(self, situation: Situation, other: Callable[[Array, Arrays], Array]) -> tuple[Array, Array]:
        """Return another prediction minus this model's: in the output's unit, and as a change in ln γ± or φ.

        The other may be slow, so it is computed at no more than 60 concentrations and interpolated.
        """
        amount, p = situation.x[self.against], as_arrays(situation.values)
        levels = np.unique(amount)
        levels = levels[np.unique(np.linspace(0, levels.size - 1, 60).round().astype(int))]
        own = self.predicted(self.theory, levels, p)
        change = other(levels, p) - own

        def at_each_point(values: Array) -> Array:
            return np.interp(np.sqrt(amount), np.sqrt(levels), values)

        return at_each_point(change), at_each_point(self.relative(change, own))

    def moves(self, situation: Situation, change: Array) -> str:
        """Return a clause that says how a change in the model would move the fitted parameters. It may be empty."""
        if not (fit := situation.fit) or not np.isfinite(change).all():
            return ""
        shifts = fit.shift(change)
        shown = {parameter.name: parameter for parameter in self.parameters()}
        if situation.cannot_tell(self.interchangeable()):
            shown |= self.interchangeable()
        # A linear estimate says nothing about a parameter that the data hardly fix.
        sound = [name for name in shifts if fit.stderr[name] < 0.2 * abs(situation.values[name])]
        phrases = [f"{shown[name].name} by {shifts[name]:+.2g} {shown[name].unit}".rstrip() for name in sound]
        return f", and would move {' and '.join(phrases)}" if phrases else ""

    def _neglected_volume(self, situation: Situation, volumes: Volumes) -> Notice:
        usual = replace(volumes, limiting=_USUAL_VOLUME)
        change, relative = self.difference(situation, lambda amount, p: self.predicted(self.theory, amount, p, usual))
        return Notice.of(
            "approximate-scale",
            "The salt's molar volume is unknown, so concentration was taken as molality times the solvent's density, "
            f"with no further conversion. A usual {1000 * _USUAL_VOLUME:g} cm³/mol would change the model by up to "
            f"{100 * np.nanmax(np.abs(relative), initial=0):.2g}%{self.moves(situation, change)}.",
            f"Add a density column, or give {setting('molar_volume', 'CM3_PER_MOL')}.",
        )

    def notes(self) -> Iterator[str]:
        yield f"The Bjerrum length is {self.bjerrum_length:.4f} Å."
        if self.volumes and self.setting("conversion") == "off":
            yield f"The scales were not converted, beyond c = {self.volumes.solvent_density:.5f} m."
        elif self.volumes and self.setting("molar_volume") is not None:
            if self.against == "molality":
                yield "The molar (McMillan–Mayer) theory was converted to the molal (Lewis–Randall) scale."
            else:
                yield "The molal equations were converted to the molar scale, at constant pressure."
        elif self.against == "concentration":
            yield "Beside concentration, the values are the theory's own molar ones, unconverted."
        if self.output.name == "emf":
            yield f"E = E° {self._nernst_slope:+.6f} V × ln(mean ionic activity), on the {self.against} scale."
