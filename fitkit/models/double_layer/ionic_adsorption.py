"""The double layer with one kind of ion adsorbed on the metal."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy import constants

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.adsorption.layer import INTERACTION
from fitkit.models.citations import FRUMKIN, GONZALEZ_CALVET, GRAHAME
from fitkit.models.declaration import Assumption, Declaration, Derived, Example, Parameter
from fitkit.models.diagrams import Diagram
from fitkit.models.double_layer import diagrams, implied_coverage, ionic_review, ionic_starts, stability
from fitkit.models.double_layer.bulk_solution import ELECTROLYTE_OPTIONS
from fitkit.models.double_layer.electrode import ASSUMED, CAPACITIES, Electrode, forms_for
from fitkit.models.double_layer.inner_layer import inner_options
from fitkit.models.double_layer.ion_size import SIZE_OPTIONS, IonSize
from fitkit.models.free_areas import FREE_AREA, ChosenFreeArea
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.double_layer import inner
from fitkit.physics.double_layer.interface import (
    FARADAY,
    AdsorbingInterface,
    Adsorption,
    InterfaceState,
    IonLayer,
    TwoCapacitors,
)
from fitkit.physics.free_area import CLOSE_PACKING
from fitkit.physics.isotherms import Layer, critical_interaction
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

_AMOUNTS = ("coverage", "adsorbed_charge", "surface_density")
_COVERED = Parameter("c_covered", "capacity of the inner layer at saturation", "F/m²", 0.3, (0.005, 20), log_prior=True)


class IonicAdsorption(Electrode):
    """One kind of ion adsorbed between the metal and the diffuse layer.

        θ/f · exp(−interaction · θ) = β₀ · a · exp(alpha · σ − zFφ₂/RT)
        E = e_pzc + ∫ dσ/C_inner − (alpha · RT/zF) σ₁ + φ₂,    σ₁ = zFΓ,    Γ = q_saturation · θ/θ_end

    θ is the coverage, f the free area, a the ion's activity and z its valence. σ is the metal's charge,
    σ₁ the adsorbed charge, and φ₂ the potential across the diffuse layer. f vanishes at θ_end, where
    the adsorbed amount Γ is q_saturation.

    One curve cannot determine e_pzc or q_saturation, so set both. Unless you set or free q_saturation,
    it is computed for disks of the given radius. If you set or free c_covered, the capacity of a
    constant inner layer goes from c_inner to c_covered as the coverage rises.

    The concentration is that of the adsorbing ion's salt. The same salt forms the diffuse layer, unless
    you set the constant ionic_strength of a mixture. `capacity` means the capacity at low frequency,
    where θ follows the charge. The interface is unstable if E falls anywhere as σ rises, and a fit
    avoids such parameters.
    """

    name = "ionic-adsorption"
    citations = (GONZALEZ_CALVET, GRAHAME, f"{FRUMKIN}, for the interaction")
    forms = forms_for((*CAPACITIES, *_AMOUNTS[:2], "potential", "charge", "surface_density", "surface_tension"))
    options = (
        FREE_AREA,
        *SIZE_OPTIONS,
        Option("valence", "valence of the adsorbing ion", "-1", choices=("-3", "-2", "-1", "1", "2", "3")),
        Option("activity", "activity of the adsorbing ion, in place of a concentration", unit="mol/L"),
        Option("ionic_strength", "ionic strength of a mixture, if it is constant", unit="mol/L"),
        Option("gap", "distance between the Helmholtz planes, for inner_permittivity; by default the radius", unit="Å"),
        *inner_options("constant"),
        Option(
            "covered",
            "inner capacity at saturation; it becomes a parameter if you set or free c_covered",
            "same",
            choices=("same", "parameter"),
            implied=(("c_covered", "parameter"),),
        ),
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
        self.end_coverage = Layer(self._chosen.function).saturation
        self.thermal_voltage = constants.k * self.electrolyte.temperature / constants.e
        self.size = IonSize(self.settings, self.end_coverage)
        self._has_two_capacities = self.setting("covered") == "parameter"
        self.sees_inner_layer = self.sees_inner_layer or self._has_two_capacities
        if self._has_two_capacities and self.inner.kind != "constant":
            cause = f"c_covered needs {setting('inner', 'constant')}, and the inner layer is {self.inner.kind} here."
            raise InputError(cause, "Drop one of the two.", code="conflict")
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

    def activity(self, x: Arrays) -> Array:
        """Return that of the adsorbing ion, in mol/L."""
        if activity := self.setting("activity"):
            return np.asarray(activity)
        return self._count * self.concentration(x) * self.electrolyte.gamma(self.screening(x))

    def assumed_for(self, data: Observations, given: Mapping[str, object]) -> dict[str, Setting]:
        found = {"saturation": Setting("radius", "", ASSUMED)} if self.size.by_radius else {}
        if self._shows_roughness and "roughness" not in given and np.unique(self.concentration(data.x)).size == 1:
            found["true_area"] = Setting("as stated", "", ASSUMED)
        return found

    @property
    def _shows_roughness(self) -> bool:
        return self.output.name not in (*_AMOUNTS, "surface_tension")

    def parameters(self) -> tuple[Parameter, ...]:
        e_pzc, roughness, *others = super().parameters()
        sign = -np.sign(self.valence)
        found = [
            e_pzc,
            replace(roughness, held=not self._shows_roughness or "true_area" in self.settings),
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
            *(replace(each, held=not self.sees_inner_layer) for each in others),
            replace(INTERACTION, span=(-1000, 40), customary=True),
        ]
        found += self.size.parameters()
        if self._has_two_capacities:
            found.append(_COVERED)
        return tuple(found)

    def bare_capacity(self, p: Arrays) -> Array:
        """Return the inner capacity at zero charge."""
        return 1 / self.inner.layer(p)(np.zeros_like(p["roughness"]))[1]

    def electrosorption_valency(self, p: Arrays) -> Array:
        return -p["alpha"] * self.bare_capacity(p) * self.thermal_voltage

    def own_field(self, p: Arrays) -> Array:
        """Return how far the interaction at constant potential lies above that at constant charge.

        It is zero if the data cannot see the inner layer, as only the charge then matters.
        """
        if not self.sees_inner_layer:
            return np.zeros(())
        return p["alpha"] ** 2 * self.bare_capacity(p) * FARADAY * self.thermal_voltage * self.size.close_packed(p)

    def well_conditioned(self, p: Arrays) -> dict[str, tuple[Array, Array]]:
        if not self.sees_inner_layer:
            return {}
        return {"alpha": (self.bare_capacity(p), np.zeros(())), "interaction": (np.ones(()), self.own_field(p))}

    def interface(self, x: Arrays, p: Arrays) -> AdsorbingInterface:
        plain, layer = super().interface(x, p), IonLayer(self._chosen.function, p["interaction"])
        full_charge = self.valence * FARADAY * self.size.close_packed(p)
        ions = Adsorption(layer, self.valence, full_charge, p["ln_beta0"] + np.log(self.activity(x)), p["alpha"])
        if self._has_two_capacities:
            return TwoCapacitors(plain.inner, plain.diffuse, ions, p["c_inner"], p["c_covered"])
        return AdsorbingInterface(plain.inner, plain.diffuse, ions)

    def _at_levels(self, concentration: Array, p: Arrays) -> AdsorbingInterface:
        return self.interface({self.control: concentration, "concentration": concentration}, p)

    def observable(self, state: InterfaceState, p: Arrays) -> Array:
        if self.output.name in _AMOUNTS:
            return self._amount_at_close_packing(p) * state.coverage
        return super().observable(state, p)

    def _amount_at_close_packing(self, p: Arrays) -> Array:
        if self.output.name == "coverage":
            return np.ones(())
        per_mole = 1e6 if self.output.name == "surface_density" else self.valence * FARADAY
        return per_mole * p["roughness"] * self.size.close_packed(p)

    def _stability_interface(self, concentration: Array, p: Arrays) -> AdsorbingInterface:
        """Return the interface whose stability is judged.

        If the data cannot see the inner layer, it is given a tiny capacity. The interface is then unstable only if the
        coverage jumps at constant charge.
        """
        interface = self._at_levels(concentration, p)
        return interface if self.sees_inner_layer else replace(interface, inner=inner.constant(np.asarray(1e-3)))

    def fitted_function(self, x: Arrays, p: Arrays) -> Array:
        state = self.state(x, p)
        stable = state.elastance > 0 if self.sees_inner_layer else np.True_
        # With a constant inner layer, only a layer that condenses at constant potential can be unstable anywhere.
        condenses = p["interaction"] + self.own_field(p) >= critical_interaction(self._chosen.function)
        if self.inner.kind != "constant" or condenses.any():
            stable = stable & stability.is_stable(self._stability_interface, p, self.concentration(x), state)
        return np.where(stable, self.output_at(state, x, p), np.nan)

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        if self.output.name == "adsorbed_charge" and np.sum(data.y) * self.valence < 0:
            cause = f"The adsorbed charges have the other sign than the valence, {self.valence}."
            raise InputError(cause, f"Give {setting('valence')}.", code="unsuitable-data")
        return ionic_starts.with_adsorption(self, data, fixed)

    def derived(self) -> tuple[Derived, ...]:
        molar_energy = 1e-3 * FARADAY * self.thermal_voltage
        at_potential = (
            Derived(
                "electrosorption_valency", "electrosorption valency γ at zero charge", "", self.electrosorption_valency
            ),
            Derived(
                "interaction_at_potential",
                "Frumkin's B at constant potential; positive attracts",
                "",
                lambda p: p["interaction"] + self.own_field(p),
            ),
        )
        saturation = Derived("q_saturation", "amount at saturation, per true area", "µmol/m²", self.size.saturation)
        return (
            *(at_potential if self.sees_inner_layer else ()),
            *((saturation,) if self.size.by_radius and self.size.radius_is_free else ()),
            Derived(
                "free_energy",
                "free energy of adsorption, −RT ln(β₀ · 1 mol/L)",
                "kJ/mol",
                lambda p: -molar_energy * p["ln_beta0"],
            ),
            Derived("inner_permittivity", "relative, between the Helmholtz planes", "", self._inner_permittivity),
        )

    def _inner_permittivity(self, p: Arrays) -> Array:
        gap = 1e-10 * (self.setting("gap") or self.size.radius(p))
        return -self.valence * gap / (self.thermal_voltage * constants.epsilon_0 * p["alpha"])

    def assumptions(self, held: Values) -> dict[str, Assumption]:
        found = {}
        if "q_saturation" in held:
            found["q_saturation"] = Assumption(1.1 * held["q_saturation"], "+10 %")
        if "roughness" in held and self._shows_roughness:
            found["roughness"] = Assumption(1.1 * held["roughness"], "+10 %")
        if "e_pzc" in held and self.sees_potential:
            found["e_pzc"] = Assumption(held["e_pzc"] + 0.05, "+0.05 V")
        return found

    def idle_options(self) -> set[str]:
        idle = super().idle_options()
        if not self.size.by_radius and (self.setting("gap") or not self.size.radius_is_stated):
            idle.add("radius")
        return idle if self._has_two_capacities else idle | {"covered"}

    def tabulated(self) -> list[str]:
        return ["coverage", "surface_density", *super().tabulated()]

    def varied(self, step: float) -> dict[tuple[str, str], list[Declaration]]:
        return self._chosen.varied(self, step)

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        yield from self._chosen.notes()

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        x, p = situation.x, as_arrays(situation.values)
        state, concentration = self.state(x, p), self.concentration(x)
        yield from stability.review(self._stability_interface, p, concentration, fitted=bool(situation.fit))
        yield from self._chosen.review(situation, state.coverage * CLOSE_PACKING[2])
        yield from self.size.review()
        if situation.fit:
            yield from ionic_review.of_fit(self, situation, situation.fit)
        above = concentration > self.screening(x) * (1 + 1e-6)
        if above.any() and self.valence in self.electrolyte.salt.charges:
            cause = f"{situation.points(above)} more concentrated than ionic_strength allows."
            yield Notice.of("outside-validity", cause, "Check both.", field="settings")

    def diagrams(self, situation: Situation) -> Iterator[Diagram]:
        yield from super().diagrams(situation)
        if not situation.fit:
            return
        x, p, concentration = situation.x, as_arrays(situation.values), self.concentration(situation.x)
        state, data = self.state(x, p), Observations(x, situation.fit.y, None)
        charges, coverage = state.charge, np.full(data.y.size, np.nan)
        if self.output.name in _AMOUNTS:
            coverage = data.y / self._amount_at_close_packing(p)
        elif self.output.name not in ("high_frequency_capacity", "surface_tension"):
            charges, coverage = implied_coverage.from_data(self, data, p, state)

        def fitted(along: Array, levels: Array, values: Arrays) -> Array:
            return self.state({self.control: along, "concentration": levels}, values).coverage

        axis = self.inputs[0]
        yield diagrams.coverage(fitted, f"{axis.label} ({axis.unit})", x[self.control], concentration, coverage)
        if len(self.inputs) > 1 and not self._has_two_capacities:
            yield from diagrams.unit_slope(
                lambda levels: self._at_levels(levels, p), p, charges, concentration, coverage
            )
