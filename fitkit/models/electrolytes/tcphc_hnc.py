"""Charged hard spheres in the hypernetted-chain (HNC) approximation."""

from collections.abc import Iterator, Mapping

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.dataset import Dataset
from fitkit.data.observations import observe
from fitkit.mentions import mention
from fitkit.models.declaration import Example
from fitkit.models.electrolytes.charged_spheres import MOREIRA_NETZ, ChargedSpheres
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes import hnc, hnc_table, msa
from fitkit.physics.electrolytes.salt import Activity
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

# A guess stays below this contact energy in kT, where the solver is sure to converge.
_SAFE_COUPLING = 6.0
_TABLE_SHARE_OF_ERROR = 0.2


class HypernettedChain(ChargedSpheres):
    """Charged hard spheres in the hypernetted-chain approximation.

        1 + h(r) = exp(−u(r)/kT + h(r) − C(r)),    with the Ornstein–Zernike equation

    This is fitkit's most accurate theory for dilute solutions. For a 1:1 salt, its osmotic coefficient
    agrees with simulation to 1 % up to 2 mol/L. It also applies to 2:1, 1:2 and 3:1 salts. For small,
    highly charged ions the equation has no solution, and fitkit says so.

    A fit interpolates in tables of the solver's results, and checks them against the solver at the
    optimum.
    """

    name = "tcphc-hnc"
    family = "diameter"
    quick = False
    citations = (
        MOREIRA_NETZ,
        "Morita & Hiroike, Prog. Theor. Phys. 23, 1003 (1960), for the closure",
        "Rasaiah et al., J. Chem. Phys. 56, 248 (1972), for the simulation",
    )
    example = Example({"molality": np.geomspace(0.001, 1, 12)}, noise=1e-3, settings={"salt": "NaCl"})
    scattered_starts = 0
    precision = 1e-5
    failure = Notice("not-converged", "has no converged solution")

    @property
    def _table_ends(self) -> tuple[str, str]:
        return f"least_{self.against}", f"greatest_{self.against}"

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        found = super().settings_from(dataset, given)
        amount = observe(dataset, self.inputs, self.output).x[self.against]
        ends = zip(self._table_ends, (amount.min(), amount.max()), strict=True)
        return found | {name: Setting(float(end), self.inputs[0].unit or "", "the data") for name, end in ends}

    def activity(self, x: Arrays, p: Arrays) -> Activity:
        """A table spans all the data, so that a refit of some of them needs no table of its own."""
        amount, ends = x[self.against], [self.setting(name) for name in self._table_ends]
        if None in ends or amount.ndim != 1 or np.ndim(np.add(*self.diameters(p))) != 2:
            return super().activity(x, p)
        spanning = super().activity({self.against: np.append(amount, ends)}, p)
        return Activity(*(values[:, : amount.size] for values in spanning))

    def spheres(self, concentration: Array, d_cation: Array, d_anion: Array) -> Activity:
        is_batch = np.ndim(d_cation + d_anion) == 2 and concentration.ndim == 1 and np.isfinite(concentration).all()
        route = hnc_table.activity if is_batch else hnc.activity
        return route(concentration, self.salt, self.bjerrum_length, d_cation, d_anion)

    def contacts(self) -> Array:
        contacts = super().contacts()
        closest = self.salt.z_cation * self.salt.z_anion * self.bjerrum_length / _SAFE_COUPLING
        return contacts[contacts >= min(closest, contacts[-1])]

    def rough_activity(self, x: Arrays, p: Arrays) -> Activity:
        return self.converted(self._rough_theory, x[self.against], p, self.volumes)

    def _rough_theory(self, amount: Array, p: Arrays) -> Activity:
        diameters = self.diameters(p)
        crowded = self.salt.packing_fraction(amount, *diameters) > 0.8 * hnc.DENSEST
        return Activity(*np.where(crowded, np.nan, msa.activity(amount, self.salt, self.bjerrum_length, *diameters)))

    def accuracy(self, situation: Situation) -> Iterator[Notice]:
        if not situation.fit or not situation.fitted:
            return

        def tabulated(amount: Array, p: Arrays) -> Array:
            return self.predicted(self.theory, amount, {name: value.reshape(1, 1) for name, value in p.items()})[0]

        change, relative = self.difference(situation, tabulated)
        if not np.isfinite(change).all():
            cause = "The HNC solver did not converge at the fitted diameters."
            yield Notice.of("not-converged", cause, f"Use {mention('ranges')} to fit a narrower range.")
        elif (np.abs(change) > _TABLE_SHARE_OF_ERROR * situation.fit.errors).any():
            yield Notice.of(
                "table-error",
                f"The table that the fit used differs from the HNC solver by up to {np.abs(relative).max():.1g}, which "
                f"is not small beside the data's errors{self.moves(situation, -change)}.",
                "Add that to the uncertainty.",
            )
