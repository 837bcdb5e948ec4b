from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy import constants

from fitkit.arrays import Array, as_arrays
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.models.adsorption.layer import INTERACTION
from fitkit.models.citations import GONZALEZ_CALVET
from fitkit.models.declaration import Arrays, Derived, Diagram, Example, Parameter, Situation, Values
from fitkit.models.double_layer import adsorbed, diagrams, stability, starts
from fitkit.models.double_layer.bulk_solution import ELECTROLYTE_OPTIONS
from fitkit.models.double_layer.electrode import CAPACITIES, Electrode, forms_for
from fitkit.models.double_layer.inner_layer import inner_options
from fitkit.models.free_areas import FREE_AREA, ChosenFreeArea
from fitkit.models.options import Option
from fitkit.physics.double_layer.interface import Adsorption, Interface, State, close_packed_charge
from fitkit.physics.free_area import CLOSE_PACKING
from fitkit.physics.isotherms import Layer
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

_AMOUNTS = ("coverage", "adsorbed_charge")


class IonicAdsorption(Electrode):
    """One kind of ion adsorbed between the metal and the diffuse layer.

        θ/f · exp(−interaction · θ) = β₀ · a · exp(alpha · σ − zFφ₂/RT)
        E = e_pzc + ∫ dσ/C_inner − (alpha · RT/zF) σ₁ + φ₂,    σ₁ = θ z e/(2√3 radius²)

    The concentration is that of the adsorbing ion's salt. It makes the diffuse layer too, unless you set
    the constant ionic_strength of a mixture. `capacity` is that at low frequency, where θ follows the
    charge σ. If E falls anywhere as σ rises the interface is unstable, and a fit keeps out of that.
    """

    name = "ionic-adsorption"
    citations = (GONZALEZ_CALVET,)
    forms = forms_for((*CAPACITIES, *_AMOUNTS, "potential", "charge"))
    options = (
        FREE_AREA,
        Option("radius", "of the adsorbing ion; chloride's by default", 1.81, unit="Å", usual=(0.3, 30)),
        Option("valence", "of the adsorbing ion", "-1", choices=("-3", "-2", "-1", "1", "2", "3")),
        Option("activity", "of the adsorbing ion, in place of a concentration", unit="mol/L"),
        Option("ionic_strength", "if it is constant", unit="mol/L"),
        Option("gap", "between the two Helmholtz planes, for the permittivity; the radius by default", unit="Å"),
        *inner_options("constant"),
        *ELECTROLYTE_OPTIONS,
    )
    example = Example(
        {"potential": np.tile(np.linspace(-0.6, 0.6, 16), 2), "concentration": np.repeat([0.01, 0.3], 16)},
        noise=0.0003,
        settings={"salt": "KCl", "radius": "1.81"},
        values={"e_pzc": 0.05, "interaction": 3.0, "c_inner": 0.2},
    )

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self._chosen, self.valence = ChosenFreeArea(self.settings["free_area"], 2), int(self.setting("valence"))
        side = int(self.valence < 0)
        self._count = self.electrolyte.salt.counts[side]
        if self.valence != self.electrolyte.salt.charges[side]:
            if not self.setting("ionic_strength"):
                raise InputError(
                    f"The salt {self.setting('salt')} has no ion of valence {self.valence}. Set the salt, or the "
                    "ionic_strength if another salt is in excess."
                )
            self._count = 1
        if self.setting("activity") and len(inputs) > 1:
            raise InputError("activity is one number, and the concentration is a variable here. Give one of them.")

    def concentration(self, x: Arrays) -> Array:
        if activity := self.setting("activity"):
            return np.full(x[self.control].shape, self.setting("concentration") or activity / self._count)
        return super().concentration(x)

    def screening(self, x: Arrays) -> Array:
        if strength := self.setting("ionic_strength"):
            return np.full(x[self.control].shape, strength / self.electrolyte.salt.ionic_strength(1))
        return self.concentration(x)

    def parameters(self) -> tuple[Parameter, ...]:
        e_pzc, roughness, *inner = super().parameters()
        sign = -np.sign(self.valence)
        return (
            e_pzc,
            replace(roughness, held=self.output.name in _AMOUNTS),
            Parameter("ln_beta0", "ln of the adsorption constant at zero charge, in L/mol", "", -1, (-40, 40), False),
            Parameter(
                "alpha",
                "how ln β rises with the charge",
                "m²/C",
                30 * sign,
                (min(0, 600 * sign), max(0, 600 * sign)),
                False,
            ),
            *(replace(each, held=not self.sees_inner_layer) for each in inner),
            replace(INTERACTION, customary=True),
        )

    def interface(self, x: Arrays, p: Arrays) -> Interface:
        activity = self.setting("activity") or self._count * self.concentration(x) * self.electrolyte.gamma(
            self.screening(x)
        )
        layer = Layer(self._chosen.function, p["interaction"])
        ions = Adsorption(layer, self.valence, self._full_charge, p["ln_beta0"] + np.log(activity), p["alpha"])
        return replace(super().interface(x, p), adsorption=ions)

    @property
    def _full_charge(self) -> float:
        return close_packed_charge(self.valence, 1e-10 * self.setting("radius"))

    def observable(self, state: State, p: Arrays) -> Array:
        if self.output.name == "coverage":
            return state.coverage
        if self.output.name == "adsorbed_charge":
            return p["roughness"] * self._full_charge * state.coverage
        return super().observable(state, p)

    def _stability_interface(self, concentration: Array, p: Arrays) -> Interface:
        """Where the data cannot see the inner layer, only a layer that jumps at constant charge is unstable."""
        interface = self._at_levels(concentration, p)
        if self.sees_inner_layer:
            return interface
        return replace(interface, inner=lambda charge: (1e3 * charge, np.asarray(1e3)))

    def fitted_function(self, x: Arrays, p: Arrays) -> Array:
        state = self.state(x, p)
        stable = stability.is_stable(self._stability_interface, p, self.concentration(x), state)
        if self.sees_inner_layer:
            stable = stable & (state.elastance > 0)
        return np.where(stable, self.observable(state, p), np.nan)

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        if self.output.name == "adsorbed_charge" and np.sum(data.y) * self.valence < 0:
            raise InputError(
                f"The adsorbed charges have the other sign than the valence, {self.valence}. Give --set valence=Z."
            )
        return starts.with_adsorption(self, data, fixed, -int(np.sign(self.valence)))

    def derived(self) -> tuple[Derived, ...]:
        gap = 1e-10 * (self.setting("gap") or self.setting("radius"))
        factor = -self.valence * constants.e * gap / (constants.k * self.electrolyte.temperature * constants.epsilon_0)
        return (
            Derived("inner_permittivity", "relative, between the Helmholtz planes", "", lambda p: factor / p["alpha"]),
        )

    def notes(self) -> Iterable[str]:
        return self._chosen.notes()

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        x, p = situation.x, as_arrays(situation.values)
        state, concentration = self.state(x, p), self.concentration(x)
        yield from stability.review(self._stability_interface, p, concentration, fitted=bool(situation.fit))
        yield from self._chosen.review(situation, state.coverage * CLOSE_PACKING[2])
        if situation.fit and self.settings["radius"].origin == "default":
            yield Notice("assumed-condition", "The ion was given chloride's radius, 1.81 Å. Give --set radius=R.")
        if (
            above := concentration > self.screening(x) * (1 + 1e-6)
        ).any() and self.valence in self.electrolyte.salt.charges:
            yield Notice(
                "outside-validity",
                f"{situation.points(above)} more concentrated than ionic_strength allows. Check both.",
            )

    def diagrams(self, situation: Situation) -> Iterator[Diagram]:
        yield from super().diagrams(situation)
        if not situation.fit or len(self.inputs) == 1 or self.output.name == "high_frequency_capacity":
            return
        x, p, concentration = situation.x, as_arrays(situation.values), self.concentration(situation.x)
        state, data = self.state(x, p), Observations(x, situation.fit.y, None)
        if self.output.name in _AMOUNTS:
            charges, coverage = state.charge, data.y * state.coverage / self.observable(state, p)
        else:
            charges, coverage = adsorbed.implied_by(self, data, p, state)
        yield from diagrams.unit_slope(lambda levels: self._at_levels(levels, p), p, charges, concentration, coverage)
