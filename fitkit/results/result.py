"""The Result of a fit, as users hold it."""

import pickle
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

from fitkit.data.points import read_points
from fitkit.data.selection import Selection
from fitkit.errors import InputError
from fitkit.inference import prediction, recorded
from fitkit.inference.problem import Problem
from fitkit.inference.restored import Restored
from fitkit.inference.suggestion import suggestions
from fitkit.mentions import mention
from fitkit.models.expressions import Expression
from fitkit.report.export import FORMATS, exported
from fitkit.report.terminal import print_summary
from fitkit.results import exporting, storage
from fitkit.results.outcome import Outcome
from fitkit.results.recipe_file import Repeat
from fitkit.schema.fit import Estimate, FitRecord


class Result(Outcome):
    """What a fit found. `fitkit.fit` and `fitkit.open_result` return one.

    It prints as in the terminal, and a notebook shows it with its plot. It can be pickled, but use `save` to keep it,
    since a pickle need not open in a later release.
    """

    _print = staticmethod(print_summary)

    def __init__(self, record: FitRecord, repeat: Repeat | None, problem: Problem | Callable[[], Problem]) -> None:
        """The Problem may be built when it is first needed, so that a result opens where its model is not installed."""
        super().__init__(record.summary, repeat)
        self._points, self._samples, self._problem_or_builder = record.points, record.samples, problem

    @property
    def parameters(self) -> dict[str, Estimate]:
        """A dict with an Estimate for each parameter, by name. An Estimate's `quote` is the figure to publish."""
        return dict(self._summary.parameters)

    @property
    def derived(self) -> dict[str, Estimate]:
        """A dict with an Estimate for each quantity that follows from the parameters, such as a BET area."""
        return dict(self._summary.derived)

    @property
    def converged(self) -> bool:
        """Whether both least squares and the sampler converged."""
        return bool(self._summary.converged)

    @property
    def samples(self) -> Any:
        """The samples of the posterior, as a DataFrame with a column for each fitted parameter.

        Its index is the ensemble, the step and the walker. It is None after a fit with `mcmc=False`.
        """
        import pandas as pd

        if not self._samples:
            return None
        names, columns = zip(*storage.sample_columns(self._samples), strict=True)
        index = pd.MultiIndex.from_arrays(columns[:3], names=names[:3])
        return pd.DataFrame(dict(zip(names[3:], columns[3:], strict=True)), index=index)

    def derive(self, expression: str) -> Estimate:
        """Work out a formula of the parameters, such as `"2*pi/3*sigma^3"`, and return it as an Estimate."""
        return recorded.derive(self._record, self._problem, Expression(str(expression), "derive", "derive"))

    def predict(self, at: Mapping[str, Any], *, predict: str | None = None, set_name: str | None = None) -> Any:
        """Work out the fitted model at new points, with 95 % intervals.

        Args:
            at: For each variable, its values, as in `{"temperature": [200, 300]}`. A bare number is in the fit's unit.
            predict: Another quantity of the model, such as "gamma" after a fit to "osmotic". Its noise is not known,
                so its intervals are those of the true value.
            set_name: The set of a joint fit to predict for.

        Returns:
            A DataFrame with a row for each point, and the model's `value` there. The interval to publish is
            `quote_low95` to `quote_high95`. It holds a new measurement, and allows for what the model misses. The other
            columns take the model as true: `stderr`, `low95` and `high95` are for the curve, and `new_low95` and
            `new_high95` for a new measurement. Its `attrs` hold the `quantity`, its `unit`, any `warnings`, and
            `with_noise`, which is False if the intervals are those of the true value.
        """
        import pandas as pd

        found = prediction.predict(self._record, self._restored, read_points(at), set_name, predict and str(predict))
        frame = pd.DataFrame(found.columns)
        frame.attrs |= {
            "warnings": found.warnings,
            "quantity": found.output.name,
            "unit": found.output.unit or "",
            "with_noise": found.with_noise,
        }
        return frame

    def suggest(self, quantity: str, ranges: Mapping[str, Any] | None = None, *, set_name: str | None = None) -> Any:
        """Find where one more measurement would most narrow the quote of a parameter or derived quantity.

        Args:
            quantity: The name of the parameter or derived quantity.
            ranges: For a variable, where it can be measured, as `(low, high)`; by default the range of the data.
                A bare number is in the standard unit.
            set_name: The set of a joint fit to which a point can be added; by default any.

        Returns:
            A DataFrame of the places, with the best first. It has a column for each variable and, after a joint fit,
            for the `set`. `uncertainty_ratio` is the uncertainty after that measurement over the uncertainty before it.
            Its `attrs` hold the variables' `units`, and any `warnings`.
        """
        import pandas as pd

        found, warnings = suggestions(self._restored, str(quantity), Selection.parse(ranges=ranges).ranges, set_name)
        frame = pd.DataFrame([each.at for each in found])
        if self._summary.sets:
            frame.insert(0, "set", [each.set_name for each in found], allow_duplicates=True)
        frame["uncertainty_ratio"] = [each.uncertainty_ratio for each in found]
        frame.attrs |= {
            "warnings": warnings,
            "units": {name: unit for each in found for name, unit in each.units.items()},
        }
        return frame

    def table(self, form: str = "markdown", *, values: bool = False) -> str:
        """Return the table of parameters and derived quantities as text, to paste into a paper or another program.

        Args:
            form: "csv", "markdown" or "latex". Some models have another program's format too, such as "phreeqc" for
                Pitzer's equations. "methods" gives a paragraph on how the fit was made, and "bibtex" the works to cite.
            values: Whether to tabulate the fitted curve instead, such as γ±, φ and a_w at round molalities.
        """
        if values:
            return exporting.table_of_values(self._record, self._restored, str(form))
        if form in FORMATS:
            return exported(self._record, form)
        return exporting.for_other_program(self._record, self._problem(), str(form))

    def to_arviz(self) -> dict[str, dict[str, Any]]:
        """Return the samples as a dict that ArviZ's `from_dict` reads, with a chain for each walker.

        Its groups are `posterior`, `log_likelihood` and `observed_data`.
        """
        if not self._samples:
            cure = f"Run it again without {mention('mcmc', value=False)}."
            raise InputError("This fit has no samples.", cure, code="wrong-result")
        try:
            problem = self._problem()
        except InputError:
            problem = None
        return recorded.arviz_groups(self._record, problem)

    def figures(self) -> dict[str, Any]:
        """Draw the plots, and return a dict of matplotlib figures that are yours to change.

        The keys are `fit`, `residuals`, those of the model's own plots and, after sampling, `corner` and `trace`. A
        notebook shows them after `%matplotlib inline`.
        """
        from fitkit.report.figures import draw_figures

        return draw_figures(self._record)

    @property
    def _record(self) -> FitRecord:
        return FitRecord(self._summary, self._points, self._samples)

    def _problem(self) -> Problem:
        if not isinstance(self._problem_or_builder, Problem):
            self._problem_or_builder = self._problem_or_builder()
        return self._problem_or_builder

    @cached_property
    def _restored(self) -> Restored:
        return Restored(self._summary, self._problem())

    def __getstate__(self) -> dict[str, Any]:
        """The Problem is packed apart from the numbers, and unpacked only for what needs the model."""
        import cloudpickle

        builder = self._problem_or_builder
        try:
            # Unlike pickle, it can hold a lambda, or a function that was typed into a notebook.
            builder = partial(_unpacked, cloudpickle.dumps(self._problem()))
        except InputError:
            pass  # The model is missing here, and may not be where this is loaded.
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            builder = partial(_refuse_missing_model, f"could not be pickled with it: {error}")
        return {name: value for name, value in vars(self).items() if name != "_restored"} | {
            "_problem_or_builder": builder
        }

    def _data_files(self) -> dict[str, bytes]:
        return storage.data_files(self._record)

    def _report_files(self, *, with_figures: bool = True) -> dict[str, bytes]:
        from fitkit.report.html import report_files

        return report_files(self._record, has_recipe=self._repeat is not None, with_figures=with_figures)

    def _page(self) -> bytes:
        return self._report_files(with_figures=False)[storage.REPORT]

    def _repr_html_(self) -> str:
        from fitkit.report.html import fragment

        return fragment(self._record)


def _unpacked(packed: bytes) -> Problem:
    try:
        problem: Problem = pickle.loads(packed)
    except (ImportError, AttributeError) as error:
        return _refuse_missing_model(f"is not installed here: {error}")
    return problem


def _refuse_missing_model(reason: str) -> Problem:
    cure = "Its numbers, figures and report do not need it. For more, install the model or fit it again."
    raise InputError(f"The model of this result {reason}.", cure, code="unknown-model", field="model")
