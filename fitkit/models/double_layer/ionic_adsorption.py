"""The double layer with one kind of ion adsorbed on the metal."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy import constants

from fitkit.arrays import Array, as_arrays
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.adsorption.layer import INTERACTION
from fitkit.models.citations import GONZALEZ_CALVET
from fitkit.models.declaration import Arrays, Declaration, Derived, Diagram, Example, Parameter, Situation, Values
from fitkit.models.double_layer import diagrams, implied_coverage, ionic_starts, stability
from fitkit.models.double_layer.bulk_solution import ELECTROLYTE_OPTIONS
from fitkit.models.double_layer.electrode import CAPACITIES, Electrode, forms_for
from fitkit.models.double_layer.inner_layer import inner_options
from fitkit.models.free_areas import FREE_AREA, ChosenFreeArea
from fitkit.models.options import Option
from fitkit.physics.double_layer.interface import Adsorption, Interface, InterfaceState, close_packed_charge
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
        self._chosen = ChosenFreeArea(self.settings["free_area"], 2)
        self.valence = int(self.setting("valence"))
        salt = self.electrolyte.salt
        if self.valence in salt.charges:
            self._count = salt.counts[salt.charges.index(self.valence)]
        elif self.setting("ionic_strength"):
            self._count = 1
        else:
            raise InputError(
                f"The salt {self.setting('salt')} has no ion of valence {self.valence}.",
                "Set the salt, or the ionic_strength if another salt is in excess.",
                code="conflict",
                field="settings",
            )
        if self.setting("activity") and len(inputs) > 1:
            cause = "activity is one number, and the concentration is a variable here."
            raise InputError(cause, "Give one of them.", code="conflict", field="settings")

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
            Parameter(
                "ln_beta0", "ln of the adsorption constant at zero charge, in L/mol", "", -1, (-40, 40), positive=False
            ),
            Parameter(
                "alpha",
                "how ln β rises with the charge",
                "m²/C",
                30 * sign,
                (min(0, 600 * sign), max(0, 600 * sign)),
                positive=False,
            ),
            *(replace(each, held=not self.sees_inner_layer) for each in inner),
            replace(INTERACTION, customary=True),
        )

    def interface(self, x: Arrays, p: Arrays) -> Interface:
        activity = self.setting("activity")
        if not activity:
            activity = self._count * self.concentration(x) * self.electrolyte.gamma(self.screening(x))
        layer = Layer(self._chosen.function, p["interaction"])
        ions = Adsorption(layer, self.valence, self._full_charge, p["ln_beta0"] + np.log(activity), p["alpha"])
        return replace(super().interface(x, p), adsorption=ions)

    @property
    def _full_charge(self) -> float:
        return close_packed_charge(self.valence, 1e-10 * self.setting("radius"))

    def observable(self, state: InterfaceState, p: Arrays) -> Array:
        if self.output.name == "coverage":
            return state.coverage
        if self.output.name == "adsorbed_charge":
            return p["roughness"] * self._full_charge * state.coverage
        return super().observable(state, p)

    def _stability_interface(self, concentration: Array, p: Arrays) -> Interface:
        """Return the interface whose stability is judged.

        If the data cannot see the inner layer, it is given a tiny capacity. The interface is then unstable only if the
        coverage jumps at constant charge.
        """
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
            cause = f"The adsorbed charges have the other sign than the valence, {self.valence}."
            raise InputError(cause, f"Give {setting('valence')}.", code="unsuitable-data")
        return ionic_starts.with_adsorption(self, data, fixed, -int(np.sign(self.valence)))

    def derived(self) -> tuple[Derived, ...]:
        gap = 1e-10 * (self.setting("gap") or self.setting("radius"))
        factor = -self.valence * constants.e * gap / (constants.k * self.electrolyte.temperature * constants.epsilon_0)
        return (
            Derived("inner_permittivity", "relative, between the Helmholtz planes", "", lambda p: factor / p["alpha"]),
        )

    def varied(self, step: float) -> dict[tuple[str, str], list[Declaration]]:
        return self._chosen.varied(self, step)

    def notes(self) -> Iterable[str]:
        return self._chosen.notes()

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        x, p = situation.x, as_arrays(situation.values)
        state, concentration = self.state(x, p), self.concentration(x)
        yield from stability.review(self._stability_interface, p, concentration, fitted=bool(situation.fit))
        yield from self._chosen.review(situation, state.coverage * CLOSE_PACKING[2])
        if situation.fit and self.settings["radius"].origin == "default":
            cure = f"Give {setting('radius', 'ANGSTROMS')}."
            yield Notice.of("assumed-condition", "The ion was given chloride's radius, 1.81 Å.", cure)
        above = concentration > self.screening(x) * (1 + 1e-6)
        if above.any() and self.valence in self.electrolyte.salt.charges:
            cause = f"{situation.points(above)} more concentrated than ionic_strength allows."
            yield Notice.of("outside-validity", cause, "Check both.", field="settings")

    def diagrams(self, situation: Situation) -> Iterator[Diagram]:
        yield from super().diagrams(situation)
        if not situation.fit or len(self.inputs) == 1 or self.output.name == "high_frequency_capacity":
            return
        x, p, concentration = situation.x, as_arrays(situation.values), self.concentration(situation.x)
        state, data = self.state(x, p), Observations(x, situation.fit.y, None)
        if self.output.name in _AMOUNTS:
            charges, coverage = state.charge, data.y * state.coverage / self.observable(state, p)
        else:
            charges, coverage = implied_coverage.from_data(self, data, p, state)
        yield from diagrams.unit_slope(lambda levels: self._at_levels(levels, p), p, charges, concentration, coverage)
