"""Any text gives a reading or an InputError. FITKIT_FUZZ_EXAMPLES asks for a longer search, with a new seed."""

import math
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fitkit
from fitkit.data import units, words
from fitkit.data.document import Document
from fitkit.data.headers import read_header
from fitkit.data.labels import read_label, split_label
from fitkit.data.numbers import Marks, looks_numeric, parse_cell
from fitkit.data.quantities import QUANTITIES
from fitkit.data.read.text import as_utf8
from fitkit.models.custom.formula import Formula
from fitkit.models.expressions import Expression

EXAMPLES = int(os.environ.get("FITKIT_FUZZ_EXAMPLES", 0))
fuzzed = settings(max_examples=EXAMPLES or 150, derandomize=not EXAMPLES, suppress_health_check=list(HealthCheck))

SIGNS = [*" ()[]/^*·×-−_.,%±=²³⁻¹⁰½√'", "**", " per ", "10^", "10⁻", "1e", "0", "1", "2", "9", "99", "308", "\n", "٣"]
UNITS = "mol kg g cm3 L K °C degF Pa bar psi barg abs gauge V F m M STP dimensionless percent dB pH nan inf delta_degC"
NAMES = "p q T B m c C E u U u_r err log ln σ γ± NaCl CO2 vs. SCE exp p/p0 k=2 95%"
ARITHMETIC = "p q a pi e exp( log( sqrt( ( ) + - * / ^ ** 0 1 2.5 1e308 1e999 1_0 0x1f 1j ² , . = if lambda ℌ µ [ \\"


def texts(*pieces, most=10):
    """Mostly pieces that the parser knows, because random characters alone seldom get far."""
    piece = st.one_of(*map(st.sampled_from, pieces * 3), st.text(max_size=2))
    return st.lists(piece, max_size=most).map("".join)


unit_texts = texts(SIGNS, UNITS.split(), most=7)
names = texts(SIGNS, NAMES.split(), sorted(words.every_entry()), most=5)
known_names = st.sampled_from(NAMES.split())
headers = st.one_of(
    names, st.builds(str.format, st.sampled_from(["{} ({})", "{}/{}", "{}_{}"]), names | known_names, unit_texts)
)
cells = texts(SIGNS, [*"0123456789", "1.5", "1,250", "e", "D", "×10", "ᵃ", "+/-", "(5)", "e308", "e-400"])
formulas = texts([*ARITHMETIC.split(), " "], most=12)


def outcome(read):
    """What `read` gives, or None if it refuses in a whole sentence."""
    try:
        return read()
    except fitkit.InputError as error:
        assert error.code != "bad-input" and str(error).endswith((".", "?"))
        return None


@fuzzed
@given(headers)
def test_headers(header):
    reading = read_header(header)
    assert set(reading.quantities) <= set(QUANTITIES) and 0 < abs(reading.factor) < math.inf
    assert isinstance(split_label(header)[0], str)
    assert (label := outcome(lambda: read_label(header))) is None or label.text
    data = outcome(lambda: fitkit.load({header: [2.0, 3.0], "error": [0.1, 0.1]}))
    for quantity in data.quantities if data else ():
        for found in (outcome(lambda name=quantity: data[name]), outcome(lambda name=quantity: data.uncertainty(name))):
            assert found is None or np.isfinite(found).all()


@fuzzed
@given(unit_texts, st.sampled_from(["", "K", "kPa", "mol/kg", "cm3/mol"]) | unit_texts)
def test_units(unit, target):
    converted = outcome(lambda: units.convert(2.0, unit, target))
    assert converted is None or (units.compatible(unit, target) and np.isfinite(converted))
    if units.is_unit(unit):
        assert isinstance(units.reciprocal(unit), str)
    amount = outcome(lambda: units.parse_amount(f"2 {unit}", target, "here"))
    assert amount is None or math.isfinite(amount)


def quotients(parts):
    return st.builds(lambda a, b: (f"({a[0]})/({b[0]})", a[1] / b[1], a[2] - b[2]), parts, parts)


@fuzzed
@given(st.recursive(st.sampled_from([("g", 1e-3, 1), ("mg", 1e-6, 1), ("kg", 1, 1)]), quotients, max_leaves=6))
def test_nested_brackets_divide_as_in_arithmetic(quotient):
    unit, kilograms, power = quotient
    assert units.convert(1, unit, f"kg^{power}" if power else "") == pytest.approx(kilograms, rel=1e-9, abs=0)


@fuzzed
@given(cells, st.sampled_from([Marks(), Marks(","), Marks(".", True), Marks(",", True)]))
def test_numbers(text, marks):
    cell = parse_cell(text, marks)
    assert cell is None or (math.isfinite(cell.value) and math.isfinite(cell.error or 0))
    assert not looks_numeric(text) or parse_cell(text, Marks(grouped=True))


@fuzzed
@given(st.binary(max_size=30))
def test_encodings(middle):
    found = outcome(lambda: as_utf8(b"p,q\n" * 20 + middle + b"\n1,2\n", "file", None))
    assert found is None or (found[0].decode().startswith("p,q\n") and b"\0" not in found[0])


@fuzzed
@given(formulas)
def test_expressions(text):
    if expression := outcome(lambda: Expression(text, "here")):
        assert expression(dict.fromkeys(expression.names, np.array(2.0))).dtype == float


@fuzzed
@given(st.sampled_from(["loading", "q", "y"]) | formulas, st.sampled_from(["", "a*p+", "p*"]), formulas)
def test_formulas(left, start, rest):
    data = fitkit.load(Document("file", b"p,q\n1,2\n2,3\n"))
    model = outcome(lambda: Formula(f"{left} = {start}{rest}").for_dataset(data, ()))
    assert model is None or issubclass(model, fitkit.Declaration)


@pytest.mark.parametrize("piece", [*SIGNS, "p ", "p_", "(m", "1 ", "111 ", "1,", "吸", "u(", "err ", "-p", "a**"])
@pytest.mark.parametrize("length", [58, 198, 398, 998, 100_000])
def test_long_repetitions_come_to_an_end(piece, length):
    """A pattern that backtracks without bound would hang here."""
    text = (piece * length)[:length] + "?"
    assert not read_header(text).understood and split_label(text)[0]
    assert not units.is_unit(text) and parse_cell(text, Marks()) is None
    assert outcome(lambda: Expression(text, "here")) is None
