"""Writes api.md from the docstrings of the public names."""

import ast
import inspect
import re
import textwrap
from itertools import pairwise
from pathlib import Path

import fitkit
from fitkit.fitting.evaluation import Evaluation
from fitkit.schema.fit import Estimate, Quote

PAGE = Path(__file__).with_name("api.md")
INTRODUCTION = """This page lists every public name, with the text that `help()` shows for it. [Python](python.md) has
examples. Whatever is not listed here is internal, and may change in any release."""

SECTIONS = {
    "Fitting": "fit load compare evaluate run batch iast open_result",
    "Results": "Result Estimate Quote StudyResult Evaluation Dataset",
    "Warnings and refusals": "Notice InputError",
    "Simulating": "simulate Simulation free_area FreeArea",
    "Models": "get_model model register Declaration Parameter Form Option Quantity Derived Diagram Trace",
    "Formulas from the papers": "gases hard_bodies tcphc",
    "Version": "__version__",
}
# Users get these back and never make them, so the package does not export their names.
RETURNED = {"Estimate": Estimate, "Quote": Quote, "Evaluation": Evaluation}
# Users make these themselves, so the page shows how they are called.
CONSTRUCTED = ("Parameter", "Form", "Option", "Quantity", "Derived", "Diagram", "Trace")
# These classes have further members that serve fitkit itself. Of any other, all without an underscore are public.
PUBLIC_MEMBERS = {
    "Dataset": "quantities values uncertainty unit conditions source warnings to_frame",
    "Declaration": "name citations forms quantities options parameters function setting guess derived notes review "
    "diagrams",
    "Derived": "name description unit function",
    "Evaluation": "values output derived warnings",
    "Form": "inputs output preferred",
    "InputError": "",
    "Notice": "of",
    "Option": "name description default unit signed choices",
    "Parameter": "name description unit typical span positive log_prior",
    "Quantity": "name label unit aliases sign",
    "Quote": "value uncertainty interval95 text",
}


def prose(text: str) -> str:
    """One line of Markdown. Outside backticks, an asterisk or an angle bracket stands for itself."""
    parts = " ".join(text.split()).split("`")
    parts[::2] = [part.replace("*", r"\*").replace("<", "&lt;") for part in parts[::2]]
    return "`".join(parts)


def code_block(text: str) -> str:
    try:
        ast.parse(text)
    except SyntaxError:
        return f"```text\n{text}\n```"
    return f"```py\n{text}\n```"


def entries(body: str) -> str:
    """A list from a section in which each entry starts a line with its names and a colon."""
    items = []
    for entry in re.split(r"\n(?! )", textwrap.dedent(body)):
        names, text = entry.split(": ", 1)
        items.append(f"- {', '.join(f'`{name}`' for name in names.split(', '))}: {prose(text)}")
    return "\n".join(items)


def paragraphs(docstring: str | None) -> list[str]:
    found = []
    for paragraph in inspect.cleandoc(docstring or "").split("\n\n"):
        heading, _, body = paragraph.partition("\n")
        if heading == "Args:":
            found += ["**Arguments**", entries(body)]
        elif heading == "Raises:":
            found += ["**Raises**", entries(body)]
        elif heading == "Returns:":
            found += ["**Returns**", prose(body)]
        elif paragraph.startswith(" "):
            found.append(code_block(textwrap.dedent(paragraph)))
        elif paragraph:
            found.append(prose(paragraph))
    return found


def signature(name: str, function: object, only: list[str] | None = None) -> str:
    """The types are left out, since most arguments take several and the text says which."""
    arguments = [
        each.replace(annotation=each.empty, default=rounded(each.default))
        for each in inspect.signature(function).parameters.values()
        if each.name != "self" and (only is None or each.name in only)
    ]
    listed = str(inspect.Signature(arguments))[1:-1]
    if len(name + listed) > 78:
        listed = "\n" + textwrap.indent(textwrap.fill(listed, 76), "    ") + "\n"
    # Unlike a block that is marked `python`, one that is marked `py` is not run by the tests.
    return f"```py\n{name}({listed})\n```"


def rounded(default: object) -> object:
    """The last digits of a computed default may differ from one machine to the next."""
    return float(f"{default:.6g}") if isinstance(default, float) else default


def source_of(kind: type) -> ast.ClassDef:
    """Python does not keep the docstrings of attributes, and it makes one up for a dataclass that has none."""
    return ast.parse(inspect.getsource(kind)).body[0]


def fields_of(kind: type) -> dict[str, str]:
    """Each annotated attribute, with the docstring under it."""
    return {
        node.target.id: following.value.value if isinstance(following, ast.Expr) else ""
        for node, following in pairwise([*source_of(kind).body, None])
        if isinstance(node, ast.AnnAssign)
    }


def members_of(name: str, kind: type) -> list[str]:
    if name in PUBLIC_MEMBERS:
        return PUBLIC_MEMBERS[name].split()
    names = [*fields_of(kind), *(member for base in kind.__mro__ for member in vars(base))]
    return [member for member in dict.fromkeys(names) if not member.startswith("_")]


def member_section(name: str, member: object) -> list[str]:
    call = [] if isinstance(member, property) else [signature(name.rpartition(".")[2], member)]
    return [f"#### `{name}`", *call, *paragraphs(member.__doc__)]


def class_section(name: str, kind: type) -> list[str]:
    members, fields = members_of(name, kind), fields_of(kind)
    parts = [signature(f"fitkit.{name}", kind, only=members)] if name in CONSTRUCTED else []
    parts += paragraphs(ast.get_docstring(source_of(kind)))
    if listed := [f"- `{each}`: {prose(fields[each])}".rstrip(": ") for each in members if each in fields]:
        parts.append("\n".join(listed))
    methods = {each: getattr(kind, each) for each in members if each not in fields}
    if kind is not fitkit.Result:
        shared = [each for each, method in methods.items() if method is getattr(fitkit.Result, each, None)]
        methods = {each: method for each, method in methods.items() if each not in shared}
        if shared:
            links = ", ".join(f"[`{each}`](#result{each})" for each in shared)
            parts.append(f"It shares these members with a Result: {links}.")
    for each, method in methods.items():
        parts += member_section(f"{name}.{each}", method)
    return parts


def section(name: str) -> list[str]:
    if name in RETURNED:
        return [f"### `{name}`", *class_section(name, RETURNED[name])]
    heading, thing = f"### `fitkit.{name}`", getattr(fitkit, name)
    if name == "__version__":
        return [heading, "The version of fitkit, as text."]
    if inspect.isclass(thing):
        return [heading, *class_section(name, thing)]
    if inspect.ismodule(thing):
        functions = [part for each in thing.__all__ for part in member_section(f"{name}.{each}", getattr(thing, each))]
        return [heading, *paragraphs(thing.__doc__), *functions]
    return [heading, signature(f"fitkit.{name}", thing), *paragraphs(thing.__doc__)]


def page() -> str:
    parts = ["# API reference", "<!-- Written by write_api_page.py. -->", "<!-- fmt:off -->", INTRODUCTION]
    for title, names in SECTIONS.items():
        parts += [f"## {title}", *(part for name in names.split() for part in section(name))]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
