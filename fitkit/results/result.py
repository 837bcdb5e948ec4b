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
from fitkit.report.export import TABLE_FORMATS, exported
from fitkit.report.terminal import print_summary
from fitkit.results import exporting, storage
from fitkit.results.outcome import Outcome
from fitkit.results.recipe_file import Repeat
from fitkit.schema.fit import Estimate, FitRecord


class Result(Outcome):
    """What a fit found. Print it, show it in a notebook, pickle it, or `save` it with its report."""

    _print = staticmethod(print_summary)

    def __init__(self, record: FitRecord, repeat: Repeat | None, problem: Problem | Callable[[], Problem]) -> None:
        """The Problem may be built when it is first needed, so that a result opens where its model is not installed."""
        super().__init__(record.summary, repeat)
        self._points, self._samples, self._problem_or_builder = record.points, record.samples, problem

    @property
    def parameters(self) -> dict[str, Estimate]:
        """Each has the `quote` to publish, `unit`, `value`, `stderr`, and from MCMC `median`, `sd` and `interval95`."""
        return dict(self._summary.parameters)

    @property
    def derived(self) -> dict[str, Estimate]:
        """Quantities that follow from the parameters, in the same form."""
        return dict(self._summary.derived)

    @property
    def converged(self) -> bool:
        """Whether both least squares and the sampler converged."""
        return bool(self._summary.converged)

    @property
    def samples(self) -> Any:
        """The posterior samples as a DataFrame indexed by ensemble, step and walker; None without MCMC."""
        import pandas as pd

        if not self._samples:
            return None
        names, columns = zip(*storage.sample_columns(self._samples), strict=True)
        index = pd.MultiIndex.from_arrays(columns[:3], names=names[:3])
        return pd.DataFrame(dict(zip(names[3:], columns[3:], strict=True)), index=index)

    def derive(self, expression: str) -> Estimate:
        """Arithmetic on the parameters, such as `"2*pi/3*sigma^3"`, with its uncertainty."""
        return recorded.derive(self._record, self._problem, Expression(str(expression), "derive", "derive"))

    def predict(self, at: Mapping[str, Any], *, predict: str | None = None, set_name: str | None = None) -> Any:
        """A DataFrame of the model at these values of its variables, with 95 % intervals for it and for a new point.

        `quote_low95` to `quote_high95` holds a new measurement, and allows for what the model misses.
        A bare number in `at` is in the fit's unit. `set_name` chooses one set of a joint fit. The DataFrame's
        `attrs["warnings"]` holds any warnings about these points, and `attrs` has the `quantity` and its `unit` too.

        `predict` names another observable of the model, such as `gamma` after a fit to `osmotic`. Its noise is not
        known, so its intervals are those of the true value.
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
        """A DataFrame of the next measurements that would most narrow a parameter or derived quantity, the best first.

        It has a column for each variable, in the unit that `attrs["units"]` gives, and `uncertainty_ratio`: the quote's
        uncertainty after one such measurement, over that before it. A joint fit's also has `set`.

        Args:
            quantity: The name of the parameter or derived quantity.
            ranges: For a variable, where it can be measured, as `(low, high)`; by default the range of the data.
                A bare number is in the standard unit.
            set_name: The set of a joint fit to which a point can be added; by default any.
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
        """The parameters and derived quantities as `csv`, `markdown` or `latex` text.

        Some models have another program's format too, such as `phreeqc` for Pitzer's equations. With `values`, it is
        the table that a paper would print of the fitted curve, such as γ±, φ and a_w at round molalities.
        """
        if values:
            return exporting.table_of_values(self._record, self._restored, str(form))
        if form in TABLE_FORMATS:
            return exported(self._summary, form)
        return exporting.for_other_program(self._record, self._problem(), str(form))

    def to_arviz(self) -> dict[str, dict[str, Any]]:
        """The groups that ArviZ's `from_dict` reads, with a chain for each walker."""
        if not self._samples:
            cure = f"Run it again without {mention('mcmc', value=False)}."
            raise InputError("This fit has no samples.", cure, code="wrong-result")
        try:
            problem = self._problem()
        except InputError:
            problem = None
        return recorded.arviz_groups(self._record, problem)

    def figures(self) -> dict[str, Any]:
        """New matplotlib figures by name: `fit`, `residuals`, the model's own and, with MCMC, `corner` and `trace`."""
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
        from fitkit.report import figures, html

        drawn = figures.fit_figure(self._points, self._summary)
        return html.fragment(self._record, {"fit": figures.images(drawn, ["png"])["png"]})


def _unpacked(packed: bytes) -> Problem:
    try:
        problem: Problem = pickle.loads(packed)
    except (ImportError, AttributeError) as error:
        return _refuse_missing_model(f"is not installed here: {error}")
    return problem


def _refuse_missing_model(reason: str) -> Problem:
    cure = "Its numbers, figures and report do not need it. For more, install the model or fit it again."
    raise InputError(f"The model of this result {reason}.", cure, code="unknown-model", field="model")
