"""A result as one self-contained HTML page, or as a fragment for a notebook."""

import base64
import functools
from collections.abc import Mapping

import jinja2

from fitkit.report import references, tables, wording
from fitkit.report.budget_chart import budget_charts
from fitkit.report.methods import methods_paragraph
from fitkit.report.painter import KINDS, files_and_pngs, images_of
from fitkit.schema.fit import FitRecord
from fitkit.schema.notice import UNQUOTABLE

_MOST_ROWS = 500


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fitkit.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # A template is compiled for one use, so optimising it costs more than it saves.
    )
    environment.globals.update(
        tables=tables, wording=wording, references=references, most_rows=_MOST_ROWS, unquotable=UNQUOTABLE
    )
    return environment


def render(template: str, pngs: Mapping[str, bytes], **content: object) -> str:
    images = {name: "data:image/png;base64," + base64.b64encode(png).decode() for name, png in pngs.items()}
    return _environment().get_template(template).render(images=images, **content)


def _compile_report() -> None:
    """That takes far longer than filling the templates in, and the environment keeps the result."""
    for name in ("report.html", "head.html", "style.css", "parts.html", "budget.html"):
        _environment().get_template(name)


def report_files(record: FitRecord, *, has_recipe: bool, with_figures: bool) -> dict[str, bytes]:
    files, pngs = files_and_pngs(images_of(record, KINDS if with_figures else ("png",), _compile_report))
    page = render(
        "report.html",
        pngs,
        summary=record.summary,
        points=record.points,
        has_recipe=has_recipe,
        charts=budget_charts(record.summary),
        methods=methods_paragraph(record),
    )
    return (files if with_figures else {}) | {"report.html": page.encode()}


def fragment(record: FitRecord) -> str:
    from fitkit.report.figures import images, leading_figure

    return render("notebook.html", {"fit": images(leading_figure(record), ["png"])["png"]}, summary=record.summary)
