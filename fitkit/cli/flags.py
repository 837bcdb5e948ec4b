"""Flags that several commands share, and the reading of NAME=VALUE pairs."""

from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from fitkit.cli.vocabulary import as_flag
from fitkit.errors import InputError
from fitkit.mentions import Mention


def _pairs(flag: str, form: str, text: str) -> Any:
    return typer.Option(flag, metavar=form, help=text, show_default=False)


Pairs = list[str] | None
Model = Annotated[
    str,
    typer.Argument(
        metavar="MODEL",
        help="A name from 'fitkit models', or a formula such as 'loading = a*pressure^n'.",
        show_default=False,
    ),
]
Set = Annotated[
    Pairs, _pairs("--set", "NAME=VALUE", "A condition or option, or a parameter to hold; VALUE±SD if uncertain.")
]
Start = Annotated[Pairs, _pairs("--start", "NAME=VALUE", "A starting value, tried beside the guesses.")]
Prior = Annotated[
    Pairs,
    _pairs(
        "--prior",
        "NAME=SPEC",
        "uniform(LO,HI), log-uniform(LO,HI), normal(MEAN,SD), log-normal(MEDIAN,SD), truncated(MEAN,SD,LO,HI) "
        "or one of SciPy's, as in scipy.gamma(SHAPE,LOC,SCALE).",
    ),
]
Predict = Annotated[
    str | None, typer.Option(metavar="QUANTITY", help="The quantity to predict, if the model has several.")
]
Column = Annotated[
    Pairs,
    _pairs(
        "--column",
        "QUANTITY=HEADER",
        "The column, by header or number, that holds a quantity; u_QUANTITY for its error.",
    ),
]
Unit = Annotated[Pairs, _pairs("--unit", "QUANTITY=UNIT", "The unit that a column is written in.")]
Where = Annotated[Pairs, _pairs("--where", "HEADER=VALUE", "Keep the rows with this value.")]
Range = Annotated[
    Pairs, _pairs("--range", "QUANTITY=LO:HI", "Keep the rows in this inclusive range; an end may be empty.")
]
Drop = Annotated[Pairs, _pairs("--drop", "LINE,...", "Leave out the rows on these lines of the file, as in 7,12-14.")]
Text = str | None
Data = Annotated[
    str, typer.Argument(metavar="DATA", help="A file, - for standard input, or a name from 'fitkit datasets'.")
]
Table = Annotated[Text, _pairs("--table", "N", "Which of the file's tables, from 1; 1-3 or 1,3 pools several.")]
Read = Annotated[
    Pairs,
    _pairs(
        "--read",
        "NAME=VALUE",
        "One of decimal, delimiter, encoding, header, quantities, branch, layout, area, frequency, circuit, "
        "scan_rate or cycle.",
    ),
]
Error = Annotated[
    Pairs, _pairs("--error", "QUANTITY=ERROR", "Its standard error, as 0.05 or 2%; or relative, to infer a share.")
]
CoverageFactor = Annotated[float | None, _pairs("--coverage-factor", "K", "The stated errors are expanded by this.")]
Covariance = Annotated[Text, _pairs("--covariance", "FILE", "The covariance matrix of the fitted quantity.")]
Likelihood = Annotated[
    Text, _pairs("--likelihood", "normal|student", "student names outliers and gives them little weight.")
]
Noise = Annotated[
    Text, _pairs("--noise", "auto|stated|scaled", "Whether stated errors are kept or scaled; auto tests them.")
]
LabOffset = Annotated[Text, _pairs("--lab-offset", "HEADER[=SD]", "An offset for each value of this column.")]
LabScale = Annotated[Text, _pairs("--lab-scale", "HEADER[=SD]", "A factor for each value of this column.")]
Also = Annotated[Pairs, _pairs("--also", "MODEL=DATA", "A further set of a joint fit.")]
By = Annotated[Text, _pairs("--by", "HEADER", "A joint fit, with a set for each value of this column.")]
Separate = Annotated[
    Pairs, _pairs("--separate", "NAME", "A parameter that each set has for itself; the rest are shared.")
]
Tie = Annotated[Pairs, _pairs("--tie", "NAME=EXPRESSION", "A parameter that follows from others.")]
Derive = Annotated[Pairs, _pairs("--derive", "NAME=EXPRESSION", "A quantity to report, from the parameters.")]
Rival = Annotated[Pairs, _pairs("--rival", "MODEL", "A model for the budget, in place of the usual ones.")]
NoBudget = Annotated[bool, typer.Option("--no-budget", help="Leave out the uncertainty budget and its further fits.")]
CrossCheck = Annotated[bool, typer.Option("--cross-check", help="Add profile-likelihood and bootstrap intervals.")]
NoMcmc = Annotated[bool, typer.Option("--no-mcmc", help="Least squares only.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The sampler's seed; 0 if none is given.")]
MaxSteps = Annotated[
    int | None,
    typer.Option(metavar="N", help="The longest run to try before giving up; 5000 if none is given."),
]
Jobs = Annotated[int | None, _pairs("--jobs", "N", "The cores to use; all by default. The result is the same.")]
Scheduler = Annotated[Text, _pairs("--scheduler", "ADDRESS", "Run on the Dask cluster that has its scheduler there.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[str | None, typer.Option(metavar="DIR", help="Save the result there, with report.html.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace a result already in the --out folder.")]


class Destination(NamedTuple):
    """The values of --out, --overwrite and --json."""

    out: str | None
    overwrite: bool
    as_json: bool


def pairs(flag: str, texts: Pairs) -> dict[str, Any]:
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not name or not equals:
            raise InputError(
                f"{flag} {text} needs the form NAME=VALUE.", "Put an equals sign between them.", code="bad-value"
            )
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {name} twice, as {found[name]} and {value}.", "Keep one.", code="conflict")
    return found


def tables(**given: Pairs) -> dict[str, Any]:
    """Each argument is named as a Spec's field, and holds the NAME=VALUE pairs of that field's flag."""
    return {name: pairs(as_flag(Mention(name, "", "")), texts) for name, texts in given.items()}


def folder(text: str | None) -> Path | None:
    """An empty name, as from an unset shell variable, would mean the working folder."""
    if text is not None and not text.strip():
        raise InputError("--out is empty.", "Name a folder, or . for this one.", code="missing-value", field="out")
    return None if text is None else Path(text)
