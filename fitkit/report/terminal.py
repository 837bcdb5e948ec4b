"""A result as terminal text."""

import io
from collections.abc import Callable, Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fitkit.report import tables, wording
from fitkit.report.text import for_standard_output, printable
from fitkit.schema.fit import Summary
from fitkit.schema.notice import Notice

_MOST_IN_BUDGET = 4
_COLOURS = {"sound": "green", "caution": "yellow", "do-not-quote": "red"}


def plain(text: str, style: str = "") -> Text:
    """Text that rich will not read as markup."""
    return Text(for_standard_output(printable(text)), style=style)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    result = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for header in headers:
        result.add_column(plain(header), overflow="fold")
    for row in rows:
        result.add_row(*map(plain, row))
    return result


def facts(pairs: Iterable[tuple[str, str]], style: str = "bold") -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in pairs:
        if text:
            grid.add_row(plain(label, style), plain(text))
    return grid


def print_warnings(console: Console, warnings: Iterable[Notice]) -> None:
    for notice in warnings:
        console.print(Text.assemble("\n", plain(f"Warning ({notice.code}): ", "bold yellow"), plain(notice.message)))


def print_summary(console: Console, summary: Summary) -> None:
    console.print(plain(wording.headline(summary), "bold"))
    console.print(plain(wording.verdict_sentence(summary) + "\n", _COLOURS[summary.verdict]))
    console.print(table(*tables.estimate_table(summary)))
    if sentence := wording.quote_sentence(summary):
        console.print(plain(f"\n{sentence}"))
    budgeted = [name for name in summary.parameters if summary.budget and name in summary.budget.shares]
    if summary.budget and any(each.kind == "assumption" for each in summary.budget.variations):
        # Such a model's derived quantities are what is published.
        budgeted = [*(name for name in summary.derived if name in summary.budget.shares), *budgeted]
    elif summary.budget:
        budgeted[:0] = [
            name for name, each in summary.derived.items() if each.leading and name in summary.budget.shares
        ]
    for cells in (
        tables.budget_table(summary, budgeted[:_MOST_IN_BUDGET]),
        tables.cross_check_table(summary),
    ):
        if cells:
            console.print()
            console.print(table(*cells))
    print_warnings(console, summary.warnings)
    console.print()
    details = []
    for each in summary.each_set():
        if each.name:
            chosen = f" ({', '.join(each.selection)})" if each.selection else ""
            details.append((each.name, f"{each.model} on {each.n_points} points of {each.source.name}{chosen}"))
        details += [
            ("Columns", ", ".join(f"{name} from '{header}'" for name, header in each.columns.items())),
            ("Not read", ", ".join(f"'{header}'" for header in each.unread_columns)),
            ("Settings", ", ".join(wording.settings(each))),
            ("Noise", wording.noise_sentence(each)),
        ]
    if len(budgeted) > _MOST_IN_BUDGET:
        details.append(("Budget", "shown for the first few quantities; the report and the JSON have all"))
    details += [
        ("Notes", " ".join(summary.notes)),
        ("Priors", ", ".join(wording.priors(summary))),
        ("Sampling", wording.sampling_sentence(summary)),
    ]
    console.print(facts(details))


def as_text(printer: Callable[[Console], None]) -> str:
    text = io.StringIO()
    printer(Console(file=text, width=110, force_jupyter=False, color_system=None))
    return for_standard_output("\n".join(line.rstrip() for line in text.getvalue().splitlines()))
