"""The study that inverts B(T) for a pair potential."""

import numpy as np
from scipy import optimize

from fitkit.arrays import Array
from fitkit.data.dataset import Dataset
from fitkit.data.error_model import ErrorModel
from fitkit.data.observations import observe
from fitkit.errors import InputError
from fitkit.models.citations import DUDCHIK_KULESHOV
from fitkit.models.fluids.substance import SUBSTANCE_OPTIONS, molar_mass
from fitkit.models.options import Option
from fitkit.physics.fluids import inversion, walls
from fitkit.schema.common import Axis
from fitkit.schema.notice import Notice
from fitkit.schema.study import Findings, Series, StudyPlot, StudyTable
from fitkit.studies.study import Study

_FEWEST_TEMPERATURES = 8
_RESAMPLES = 20
_OTHER_REPULSIONS, _OTHER_ITERATIONS = (9, 12, 18), (2, 3, 5)


class PotentialFromVirial(Study):
    """A pair potential from B(T), by inversion.

    B(T) is smoothed, and a first Mie n–6 potential is reshaped by Smith's iteration until it has the
    data's B + T dB/dT. The scatter is the standard deviation over resampled data. The method's range
    comes from other first potentials, iterations and smoothing, and is usually the larger.
    """

    name = "potential-from-virial"
    citations = (DUDCHIK_KULESHOV,)
    options = (
        Option("repulsion", "the first potential's exponent n", 12, unit=""),
        Option("iterations", "how often it is reshaped", "2", choices=tuple("123456789")),
        Option("wall_t", "a constant t to correct the data by", unit=""),
        Option("adsorption_heat", "or t from this heat", unit="kJ/mol"),
        Option("vessel_volume", "for adsorption_heat", unit="cm³"),
        *SUBSTANCE_OPTIONS,
    )

    def _adsorbed(self, temperature: Array) -> Array:
        values = self.values
        if values["adsorption_heat"] is None:
            return np.asarray(values["wall_t"] or 0.0)
        if values["wall_t"] or not values["vessel_volume"]:
            cause = "adsorption_heat needs vessel_volume, and no wall_t."
            raise InputError(cause, "Correct the settings.", code="conflict", field="settings")
        given = {
            option.name: option.setting(values[option.name], "") for option in SUBSTANCE_OPTIONS if values[option.name]
        }
        mass = float(molar_mass(given, "adsorption_heat").value)
        return walls.adsorption_parameter(temperature, values["adsorption_heat"], mass, values["vessel_volume"])

    def with_data(self, dataset: Dataset) -> Findings:
        term = self.spec.first
        if set(term.errors) - {"second_virial"} or term.covariance is not None:
            cause = "This study uses only independent errors of second_virial."
            raise InputError(cause, "Remove the others.", code="conflict", field="errors")
        given = ErrorModel(term.errors, term.coverage_factor)
        data = observe(dataset, (Axis("temperature", "", "K"),), Axis("second_virial", "", "cm³/mol"), given)
        temperature = data.x["temperature"]
        repulsion, iterations = self.values["repulsion"], int(self.values["iterations"])
        if np.unique(temperature).size < _FEWEST_TEMPERATURES or not 7 <= repulsion <= 50:
            raise InputError(
                f"An inversion needs {_FEWEST_TEMPERATURES} temperatures or more, and a repulsion from 7 to 50.",
                "Add data, or correct the repulsion.",
                code="unsuitable-data",
            )
        virial = walls.corrected_virial(data.y, self._adsorbed(temperature))
        errors = np.ones_like(virial) if data.u is None else data.u
        degree = inversion.best_degree(temperature, virial, errors)

        def invert(
            values: Array, degree: int = degree, first: float = repulsion, times: int = iterations
        ) -> inversion.Inversion:
            smooth = inversion.smooth(temperature, values, errors, degree)
            return inversion.invert(smooth, temperature.min(), temperature.max(), first, times)

        best = invert(virial)
        if np.isnan(best.well_depth):
            cure = "The data must reach from below kT = ε to several times it."
            return Findings(
                tables=[], warnings=[Notice.of("not-converged", "No well depth fits best.", cure), *data.notices]
            )
        smooth = inversion.smooth(temperature, virial, errors, degree)
        scatter = np.sqrt(np.sum(((smooth(temperature) - virial) / errors) ** 2) / (virial.size - degree - 1))
        noise = errors * (scatter if data.u is None else max(scatter, 1))
        draws = np.random.default_rng(self.spec.seed).normal(smooth(temperature), noise, (_RESAMPLES, virial.size))
        resampled = [invert(draw) for draw in draws]
        variants = [invert(virial, first=n, times=times) for n in _OTHER_REPULSIONS for times in _OTHER_ITERATIONS]
        variants += [best, invert(virial, degree + 1)]
        summary, notices = self._summary(best, resampled, variants)
        points = np.array([best.temperature, best.distance, best.energy]).T[::-1]
        shown = (best.potential.energy < 4 * best.well_depth) & (best.potential.distance < 2.5 * best.sigma)
        covered = best.energy < 4 * best.well_depth
        series = [
            Series("potential", best.potential.distance[shown].tolist(), best.potential.energy[shown].tolist()),
            Series("where the data shape it", best.distance[covered].tolist(), best.energy[covered].tolist(), False),
        ]
        return Findings(
            tables=[
                summary,
                self._rough_depths(smooth, best),
                StudyTable("The potential", ["from temperature (K)", "distance (Å)", "u/k (K)"], points.tolist()),
            ],
            plot=StudyPlot("distance (Å)", "u/k (K)", series),
            warnings=[*notices, *data.notices],
        )

    def _summary(
        self, best: inversion.Inversion, resampled: list[inversion.Inversion], variants: list[inversion.Inversion]
    ) -> tuple[StudyTable, list[Notice]]:
        def features(found: list[inversion.Inversion]) -> Array:
            solved = [(one.well_depth, one.sigma, one.minimum) for one in found if np.isfinite(one.well_depth)]
            return np.reshape(solved, (-1, 3))

        noisy, varied = features(resampled), features(variants)
        scatter = noisy.std(axis=0, ddof=1) if len(noisy) > 1 else np.full(3, np.nan)
        columns = np.array([features([best])[0], scatter, varied.min(axis=0), varied.max(axis=0)]).T.tolist()
        rows = [[name, *row] for name, row in zip(("epsilon_k (K)", "sigma (Å)", "minimum (Å)"), columns, strict=True)]
        cause = f"The method gives depths from {columns[0][2]:.4g} to {columns[0][3]:.4g} K."
        notices = [Notice.of("theory-error", cause, "Quote that range.")]
        if failed := len(resampled) + len(variants) - len(noisy) - len(varied):
            notices.append(
                Notice.of("not-identified", f"{failed} of the repeats found no well depth.", "Add colder data.")
            )
        return StudyTable("The well", ["", "value", "scatter", "method's lowest", "method's highest"], rows), notices

    def _rough_depths(self, smooth: inversion.SmoothVirial, best: inversion.Inversion) -> StudyTable:
        rows = []
        coldest, hottest = best.temperature[[0, -1]]
        if smooth(coldest) < 0 < smooth(hottest):
            boyle = optimize.brentq(smooth, coldest, hottest)
            for kelvin in best.well_depth * np.array([1, 1.5, 2, 4]):
                if coldest <= kelvin <= hottest:
                    rows.append(
                        [
                            kelvin,
                            walls.rough_well_depth(kelvin, float(smooth(kelvin)), float(smooth.slope(kelvin)), boyle),
                        ]
                    )
        title = "Nedostup's rough estimate, which gives 0.85 to 1.71 of a Lennard-Jones gas's depth"
        return StudyTable(title, ["from temperature (K)", "epsilon_k (K)"], rows)
