"""What the page is sent: the table as it was read, the cures of a message, and the plots of a result."""

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fitkit
from fitkit.cli.vocabulary import as_flag
from fitkit.data.bundled import catalogue
from fitkit.errors import InputError
from fitkit.fitting.arguments import ARGUMENTS
from fitkit.mentions import Mention, in_python, mention, setting
from fitkit.progress import unreported
from fitkit.web import tasks
from fitkit.web.choices import Choices
from fitkit.web.store import Upload, as_file_name
from fitkit.web.vocabulary import label_of, message_of


def read(upload, **choices):
    view = tasks.read(upload, Choices("", **choices), as_flag, unreported)
    return msgspec.json.decode(msgspec.json.encode(view))


def rank(upload, **choices):
    return list(tasks.rank(upload, Choices("", **choices), as_flag, unreported))[-1]


@pytest.fixture
def upload(write):
    return lambda text: Upload("data.csv", write(text))


def test_every_choice_is_an_argument_and_has_a_label():
    fields = set(Choices.__struct_fields__) - {"data", "models"}
    assert fields - ARGUMENTS == {"conditions"}
    assert all(label_of(Mention(field, "name", "1:2")) for field in fields)


@pytest.mark.parametrize(
    ("cure", "text", "offered"),
    [
        (mention("drop", value="7,9"), "“Leave out lines 7, 9”", {"kind": "button", "field": "drop", "value": "7,9"}),
        (mention("ranges", "molality", ":0.05"), "“Keep molality up to 0.05”", {"kind": "button", "value": ":0.05"}),
        (mention("ranges"), "ranges", {"kind": "control", "field": "ranges"}),
        (mention("ranges", "pressure", "LO:HIkPa"), "a range of pressure", {"kind": "control"}),
        (setting("amount", "excess"), "“Set amount = excess”", {"kind": "button"}),
        (setting("temperature", "KELVIN"), "“Set temperature = …”", {"kind": "form", "value": "", "hint": "kelvin"}),
        (setting("salt", "HCl"), "“Set salt = HCl”", {"kind": "form", "value": "HCl"}),
        (mention("where", "{gas}", "CO2"), "“Keep only {gas} = CO2”", {"kind": "form", "value": "CO2"}),
        (mention("table", value="1,2,..."), "“Use table …”", {"kind": "form", "value": ""}),
        (setting(), "“Hold at”", {"kind": "control", "field": "settings"}),
        ("pitzer", "pitzer", {"kind": "model", "value": "pitzer"}),
    ],
)
def test_a_cure_becomes_a_button_unless_its_value_is_only_an_example(cure, text, offered):
    shown = message_of(InputError(f"{mention('noise', value='stated')} failed.", f"Use {cure}."), as_flag, ["pitzer"])
    assert shown["text"].endswith(f"failed. Use {text}.")
    (only,) = shown["cures"]
    assert only.items() >= offered.items()


def test_an_argument_that_the_page_lacks_is_named_as_a_flag():
    shown = message_of(InputError("", f"Add {mention('also', 'virial', 'DATA')}."), as_flag)
    assert (shown["text"].strip(), shown["cures"]) == ("Add --also virial=DATA (on the command line).", [])


def test_a_value_in_capitals_is_quoted_for_python():
    assert in_python(Mention("where", "gas", "CO2")) == 'where={"gas": "CO2"}'


@given(st.text())
def test_any_name_gives_a_plain_file_name(name):
    plain = as_file_name(name)
    assert 0 < len(plain.encode()) <= 240
    assert not set(plain) & set("/\\:*?\"<>| \0'$;&")
    assert plain[0] not in ".-"
    assert not plain.endswith(".")


@pytest.mark.parametrize("name", catalogue())
def test_a_range_dragged_on_the_plot_of_a_table_keeps_the_points_under_it(name):
    table = read(Upload(name, None))["table"]
    x = table["columns"][table["axes"][0]]
    numbers = np.array(x["numbers"], dtype=float)[table["plotted"]["used"]]
    low, high = np.quantile(numbers, [0.26, 0.76]).tolist()
    narrower = read(Upload(name, None), ranges={x["quantity"] or x["key"]: f"{low}:{high} {x['unit'] or ''}"})
    assert narrower["table"]["rows_used"] == np.count_nonzero((low <= numbers) & (numbers <= high))
    assert sum(narrower["table"]["plotted"]["used"]) == narrower["table"]["rows_used"]


def test_a_refused_choice_leaves_the_table_in_view(upload):
    data = upload("p (kPa),q (mmol/g)\n1,2\n2,3\n4,3.5\n")
    for choices, code in [
        ({"ranges": {"pressure": "50:60 kPa"}}, "no-rows"),
        ({"units": {"pressure": "K"}}, "bad-unit"),
        ({"columns": {"pressure": "absent"}}, "missing-column"),
        ({"drop": ["9"]}, "bad-value"),
    ]:
        view = read(data, **choices)
        assert view["refusal"]["code"] == code
        assert view["table"]["columns"][1]["cells"] == ["2", "3", "3.5"]


def test_columns_with_one_header_are_chosen_by_their_numbers(upload):
    data = upload("p (kPa),run,run\n1,2,5\n2,3,6\n4,3.5,7\n")
    keys = [each["key"] for each in read(data)["table"]["columns"]]
    assert keys == ["p (kPa)", "2", "3"]
    columns = read(data, columns={"loading": keys[2]})["table"]["columns"]
    assert [each["quantity"] for each in columns] == ["pressure", None, "loading"]


def test_a_model_that_needs_a_condition_asks_for_it_and_then_fits(upload):
    """The loadings of a batch experiment follow from its dose."""
    final = np.geomspace(1, 200, 9)
    initial = final + 2 * 50 * 0.05 * final / (1 + 0.05 * final) * np.random.default_rng(0).normal(1, 0.005, 9)
    data = upload("C0 (mg/L),Ce (mg/L)\n" + "".join(f"{a:.5g},{b:.5g}\n" for a, b in zip(initial, final, strict=True)))
    asking = next(each for each in rank(data) if each["name"] == "langmuir")
    assert ("form", "dose") in [(each["kind"], each["name"]) for each in asking["refusal"]["cures"]]
    assert rank(data, conditions={"dose": "2"})[0]["name"] == "langmuir"


def test_a_condition_goes_only_to_a_model_that_takes_it():
    document = tasks.document_of(Upload("argon_second_virial", None))
    for model, settings in [("lj-virial", {"quantum": "on"}), ("square-well-virial", {})]:
        assert Choices("", [model], conditions={"quantum": "on"}).spec(document).settings == settings


def test_a_long_table_is_thinned_for_the_page_and_fitted_whole(upload, tmp_path):
    pressure = np.linspace(1, 50, 9000)
    loading = 5 * pressure / (8 + pressure) + np.random.default_rng(0).normal(0, 0.01, pressure.size)
    data = upload(
        "p (kPa),q (mmol/g)\n" + "".join(f"{p:.6g},{q:.6g}\n" for p, q in zip(pressure, loading, strict=True))
    )
    table = read(data)["table"]
    assert (len(table["listed"]["lines"]), table["plotted"]["lines"][::3999], table["rows"]) == (300, [2, 9001], 9000)
    fitted = tasks.fit(data, Choices("", ["langmuir"], mcmc=False), as_flag, tmp_path / "result", unreported)
    assert (fitted["plots"][0]["not_drawn"], fitkit.open_result(tmp_path / "result").to_dict()["n_points"]) == (
        5000,
        9000,
    )


def test_what_to_measure_next_is_the_command_lines(tmp_path, cli):
    choices = Choices("", ["langmuir"], mcmc=False)
    tasks.fit(Upload("langmuir_nitrogen_mica", None), choices, as_flag, tmp_path / "result", unreported)
    place, ratio = tasks.suggest(tmp_path / "result", "q_max", as_flag, unreported)["rows"][0]
    best = cli("suggest result --for q_max --json").json["suggestions"][0]
    assert (place, ratio) == (f"pressure {best['at']['pressure']:g} barye", f"{best['uncertainty_ratio']:.3f}")


def test_no_range_is_dragged_along_a_pressure_that_the_model_works_out(upload, tmp_path):
    fractions = np.geomspace(0.01, 0.9, 8)
    rows = "".join(f"1.5,{y:.4g},{4 * y / (0.2 + y):.3f}\n" for y in fractions)
    diluted = upload(f"pressure (bar),mole fraction,loading (mmol/g)\n{rows}")
    ranges = [
        tasks.fit(data, Choices("", ["langmuir"], mcmc=False), as_flag, tmp_path / name, unreported)["plots"][0][
            "range"
        ]
        for name, data in [("diluted", diluted), ("pure", Upload("langmuir_nitrogen_mica", None))]
    ]
    assert ranges == [None, {"name": "pressure", "unit": "barye"}]
