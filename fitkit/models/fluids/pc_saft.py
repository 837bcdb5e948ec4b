"""PC-SAFT for a pure fluid that does not associate."""

import functools
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from scipy import interpolate

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.dataset import Dataset
from fitkit.data.read.thermoml import substance_of
from fitkit.mentions import setting
from fitkit.models.capabilities import FittedSets
from fitkit.models.declaration import Derived, Exporter, Parameter
from fitkit.models.fluids.condensing import CondensingFluid
from fitkit.models.fluids.gas import COLLISION_DIAMETER, WELL_DEPTH
from fitkit.models.fluids.pair_potential import SMALLEST_MOLECULE, cold_gas_notices
from fitkit.models.fluids.pvt import MODEL_CRITICAL_POINT
from fitkit.models.fluids.substance import formula_of
from fitkit.models.situation import Situation
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import pc_saft
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

_SEGMENTS = Parameter("segments", "number of segments m", "", 2, (1, 100), log_prior=True, confined=True)
_SEGMENT_COUNTS = np.geomspace(*_SEGMENTS.span, 60)


@functools.cache
def _critical_spline() -> Callable[[Array], Array]:
    counts = np.geomspace(*_SEGMENTS.span, 200)
    logs = np.log(pc_saft.unit_critical_point(counts))
    spline: Callable[[Array], Array] = interpolate.make_interp_spline(np.log(counts), logs, k=7, axis=1)
    return spline


def _unit_critical_point(segments: Array) -> Array:
    """Return the critical temperature, density and pressure for ε/k = 1 K and σ = 1 Å, to about 1e-10."""
    return np.exp(_critical_spline()(np.log(segments)))


def _for_feos(sets: FittedSets, verdict: str) -> str:
    """Return a list of FeOs's pure records, with one for each fluid of the fit."""
    records: dict[tuple[float, ...], dict[str, Any]] = {}
    for model, situation in sets:
        m, sigma, epsilon_k = values = tuple(situation.values[name] for name in ("segments", "sigma", "epsilon_k"))
        record = records.setdefault(values, {"identifier": {"name": "fluid"}})
        record |= {"m": m, "sigma": sigma, "epsilon_k": epsilon_k, "comment": verdict}
        if fluid := model.setting("fluid"):
            formula = formula_of(fluid)
            record["identifier"] = {"name": model.setting("substance") or fluid} | (
                {"formula": formula} if formula else {}
            )
        if isinstance(model, PcSaft) and (mass := model.known_molar_mass()):
            record["molarweight"] = mass
    for record in records.values():
        if "molarweight" not in record:
            record["comment"] += " The fit had no molar mass: add molarweight, in g/mol, for any property by mass."
    return json.dumps(list(records.values()), indent=2) + "\n"


class PcSaft(CondensingFluid):
    """PC-SAFT: chains of spherical segments that attract one another.

        A_res/NkT = m a_hs − (m − 1) ln g_hs − πρm²σ³ (2x I₁ + m x² C I₂),    x = ε/kT

    Use this equation for molecules that are not spheres, such as hydrocarbons and refrigerants. It has
    no term for hydrogen bonds or dipoles. σ and ε belong to one segment, so they are not the
    Lennard-Jones parameters of the molecule.

    Fit vapour pressures and liquid densities together. Stay below about 0.95 of the critical
    temperature, because the model's own critical temperature is 1 to 4 % too high.
    """

    name = "pc-saft"
    citations = ("Gross & Sadowski, Ind. Eng. Chem. Res. 40, 1244 (2001)",)
    exports: ClassVar[Mapping[str, Exporter]] = {"feos": _for_feos}
    example = replace(
        CondensingFluid.example,
        x={"pressure": np.tile(np.linspace(1, 60, 6), 3), "temperature": np.repeat([260.0, 330, 450], 6)},
    )
    shape_parameter = ("segments", _SEGMENT_COUNTS)
    needs_every_table = True

    def gas_parameters(self) -> tuple[Parameter, ...]:
        return (
            _SEGMENTS,
            replace(COLLISION_DIAMETER, description="diameter σ of a segment"),
            replace(WELL_DEPTH, description="well depth ε/k of two segments"),
        )

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        """A ThermoML file gives the fluid as a formula, and FeOs looks one up by its name."""
        name = substance_of(dataset.table)
        return super().settings_from(dataset, given) | (
            {"substance": Setting(name, "", "the data set")} if name else {}
        )

    def isotherm(self, temperature: Array, p: Arrays) -> FluidIsotherm:
        return pc_saft.isotherm(temperature, p["segments"], p["sigma"], p["epsilon_k"])

    def shapes(self) -> list[Values]:
        return [{"segments": count} for count in (1.2, 2, 3, 4.5, 7, 11)]

    def with_critical_point(self, temperature: Array, density: Array, shape: Arrays) -> Arrays:
        tau, unit_density, _ = _unit_critical_point(shape["segments"])
        return {**shape, "sigma": np.cbrt(unit_density / density), "epsilon_k": temperature / tau}

    def critical_scales(self, p: Arrays) -> tuple[Array, Array]:
        tau, density, _ = _unit_critical_point(p["segments"])
        return tau * p["epsilon_k"], density / p["sigma"] ** 3

    def scans(self, temperature: Array, density: Array, fixed: Values) -> list[Arrays]:
        depths = np.geomspace(temperature.min() / 40, 3 * temperature.min(), 30)[:, None]
        # At the densest point, the segments fill from a tiny share of the volume to nearly all that they can.
        volumes = 0.62 / (1 + np.geomspace(0.02, 3000, 80)) / (np.pi / 6 * PER_CUBIC_ANGSTROM * density.max())
        counts = [fixed["segments"]] if "segments" in fixed else [2.5, 1.2, 6]
        return [{"segments": np.asarray(m), "epsilon_k": depths, "sigma": np.cbrt(volumes / m)} for m in counts]

    def derived(self) -> tuple[Derived, ...]:
        def temperature(p: Arrays) -> Array:
            return self.critical_scales(p)[0]

        def density(p: Arrays) -> Array:
            return self.critical_scales(p)[1]

        def pressure(p: Arrays) -> Array:
            return _unit_critical_point(p["segments"])[2] * p["epsilon_k"] / p["sigma"] ** 3

        return (
            Derived("t_critical", "the model's critical temperature", "K", temperature),
            Derived("p_critical", "the model's critical pressure", "MPa", pressure),
            Derived("critical_density", "the model's critical density", "mol/L", density),
        )

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        yield from cold_gas_notices(self.temperature(situation.x))
        if "segments" in situation.fitted and situation.values["segments"] < 1.0001:
            cause = "The data ask for no more than one segment, as those of a spherical molecule do."
            yield Notice.of("at-bound", cause, f"Hold it, with {setting('segments', 1)}.")
        if "sigma" in situation.fitted and situation.values["sigma"] < SMALLEST_MOLECULE:
            yield Notice.of(
                "theory-error",
                f"A segment of {situation.values['sigma']:.3g} Å is smaller than any atom. The fluid seems polar or "
                "hydrogen-bonded, and this model has no term for that.",
                "Use the parameters only to interpolate these data.",
            )

    def notes(self) -> tuple[str, ...]:
        return (MODEL_CRITICAL_POINT,)
