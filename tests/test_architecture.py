"""Rules that hold across the whole package, checked on its source."""

import ast
import re
from collections import Counter
from typing import get_args

import pytest
from helpers import ROOT

from fitkit.errors import ErrorCode
from fitkit.mentions import is_placeholder

SOURCES = {
    path.relative_to(ROOT / "fitkit").as_posix(): path.read_text("utf-8") for path in (ROOT / "fitkit").rglob("*.py")
}
NODES = [(name, node) for name, text in SOURCES.items() for node in ast.walk(ast.parse(text))]


def calls_of(function):
    return [(name, node) for name, node in NODES if isinstance(node, ast.Call) and ast.unparse(node.func) == function]


def test_only_the_command_line_names_a_flag():
    naming = {name for name, text in SOURCES.items() if re.search(r"(?<![\w-])--[a-z]{2}", text)}
    assert naming
    assert {name for name in naming if not name.startswith("cli/")} == set()


def test_every_refusal_has_a_code():
    calls = calls_of("InputError")
    assert len(calls) > 200
    assert [(name, call.lineno) for name, call in calls if all(each.arg != "code" for each in call.keywords)] == []


@pytest.mark.parametrize("code", get_args(ErrorCode))
def test_every_code_is_explained(code):
    assert f"`{code}`" in (ROOT / "docs" / "errors.md").read_text("utf-8")


def test_every_word_that_stands_for_a_value_is_known_as_such():
    """The page would else offer to set a temperature to KELVIN."""
    values = {
        each.value
        for _, call in calls_of("mention") + calls_of("setting")
        for each in ast.walk(call)
        if isinstance(each, ast.Constant) and re.fullmatch("[A-Z][A-Z0-9_]+", str(each.value))
    }
    assert len(values) > 15
    assert [each for each in values if not is_placeholder(each)] == []


def test_no_logic_reads_a_message():
    text_of_one = r"(str\(error\)|\w+\.(message|marked|cure))"
    reading = rf"{text_of_one}\.(startswith|endswith|find)|\bin {text_of_one}"
    assert [name for name, text in SOURCES.items() if re.search(reading, text)] == []


def test_a_class_name_means_one_thing():
    names = Counter(node.name for _, node in NODES if isinstance(node, ast.ClassDef) and node.name[0] != "_")
    # One is public, and released pickles name the other.
    assert {name for name, count in names.items() if count > 1} == {"FreeArea"}


def test_every_package_has_a_folder_of_tests():
    packages = {name.partition("/")[0] for name in SOURCES if "/" in name}
    assert packages - {path.parts[len(ROOT.parts) + 1] for path in (ROOT / "tests").rglob("test_*.py")} == set()
