import os
import subprocess
import sys

import pytest
from helpers import ROOT

GOOD = "T_K,B_cm3_per_mol,u_B_cm3_per_mol\n150,-86,1\n200,-48,1\n300,-15.2,1\n400,-0.9,1\n"
ARGON = "fit lj-virial argon_second_virial"


def test_json_has_the_promised_keys(cli):
    outcome = cli(f"{ARGON} --json")
    result = outcome.json
    assert (outcome.status, outcome.err) == (0, "")
    assert {key: result[key] for key in ("format", "model", "n_points", "converged")} == {
        "format": 1, "model": "lj-virial", "n_points": 57, "converged": True,
    }  # fmt: skip
    assert 0 < result["relative_rms"] < 0.1
    assert set(result["parameters"]["sigma"]) >= {
        "unit",
        "value",
        "stderr",
        "median",
        "sd",
        "interval95",
        "ess",
        "rhat",
    }
    assert set(result["parameters"]["sigma"]["quote"]) == {"value", "uncertainty", "interval95", "text"}
    assert set(result["warnings"][0]) - {"template"} == {"code", "message", "field", "cure"}


def test_the_terminal_shows_rounded_values_units_warnings_and_priors(cli):
    shown = cli(f"{ARGON} --no-mcmc").out
    assert all(text in shown for text in ("119.76 ± 0.48", "3.4333 ± 0.0092", "Å", "(misfit)", "uniform(1, 30)"))


def test_a_fixed_parameter_may_carry_a_unit(cli):
    sigma = cli(f"{ARGON} --set sigma=0.34nm --no-mcmc --json").json["parameters"]["sigma"]
    assert (sigma["value"], sigma["stderr"], sigma["fixed"]) == (pytest.approx(3.4), None, True)


def test_a_run_too_short_exits_with_3_and_is_still_saved(cli, tmp_path):
    outcome = cli("fit frumkin langmuir_nitrogen_mica --max-steps 10 --json --out short")
    assert (outcome.status, outcome.json["converged"]) == (3, False)
    assert outcome.json["warnings"][0]["code"] == "not-converged"
    assert "Do not quote" in (tmp_path / "short" / "report.html").read_text(encoding="utf-8")


def test_eval(cli):
    values = cli("eval lj-virial --set epsilon_k=100 --set sigma=3 --at temperature=80,298.15,25degC --json").json[
        "values"
    ]
    assert values[0] == pytest.approx(-3.73423 * 1.261275 * 27, rel=1e-5)
    assert values[1] == pytest.approx(values[2])
    assert cli("eval langmuir --set q_max=2 --set affinity=1/bar --at pressure=100kPa --json").json[
        "values"
    ] == pytest.approx([1])
    assert "0.5" in cli("eval langmuir --set q_max=1 --set affinity=1 --at concentration=0,1").out


@pytest.mark.parametrize(
    ("command", "content", "words"),
    [
        ("fit lj-virial missing.csv", GOOD, ["missing.csv", "path"]),
        ("fit lj-virial .", GOOD, ["cannot be read"]),
        ("fit lj-viral data.csv", GOOD, ["lj-viral", "Did you mean 'lj-virial'"]),
        ("fit lj-virial data.csv", GOOD.replace("T_K", "kelvins"), ["kelvins", "--column temperature="]),
        ("fit lj-virial data.csv", GOOD.replace("T_K", "T"), ["no unit", "--unit temperature="]),
        ("fit lj-virial data.csv", GOOD.replace("T_K", "T (blips)"), ["blips", "--unit temperature="]),
        ("fit lj-virial data.csv", GOOD.replace("u_B", "B"), ["more than one", "--column"]),
        ("fit lj-virial data.csv", GOOD.replace("-48", "lost"), ["line 3", "B_cm3_per_mol", "lost"]),
        (
            "fit lj-virial data.csv",
            GOOD.replace("-48,1", "-48,0"),
            ["line 3", "u_B_cm3_per_mol", "not positive"],
        ),
        ("fit lj-virial data.csv", GOOD.replace("300", "-300"), ["line 4", "T_K", "absolute zero"]),
        ("fit lj-virial data.csv", "", ["is empty"]),
        ("fit lj-virial data.csv --range temperature=250:", GOOD, ["Too few points", "at least 3"]),
        ("fit lj-virial data.csv --range temperature=900:", GOOD, ["no row", "150 to 400"]),
        ("fit lj-virial data.csv --range temperature=300:200", GOOD, ["Swap"]),
        ("fit lj-virial data.csv --range temperature=300", GOOD, ["LO:HI"]),
        ("fit lj-virial data.csv --range temperature=3bar:", GOOD, ["bar", "'K'"]),
        ("fit lj-virial data.csv --where gas=Ar", GOOD, ["gas", "T_K"]),
        ("fit lj-virial data.csv --column temperature=Temp", GOOD, ["Temp", "T_K"]),
        ("fit lj-virial data.csv --column temprature=u_B_cm3_per_mol", GOOD, ["temprature", "temperature"]),
        ("fit lj-virial data.csv --unit temperature=blips", GOOD, ["blips", "unknown"]),
        ("fit lj-virial data.csv --unit temperature=bar", GOOD, ["bar", "not a unit of temperature"]),
        ("fit lj-virial data.csv --set sigam=3", GOOD, ["sigam", "Did you mean 'sigma'"]),
        ("fit lj-virial data.csv --set sigma", GOOD, ["NAME=VALUE"]),
        ("fit lj-virial data.csv --set sigma=-3", GOOD, ["positive"]),
        ("fit lj-virial data.csv --set sigma=3,4", GOOD, ["not a number"]),
        ("fit lj-virial data.csv --set sigma=3 --set sigma=4", GOOD, ["twice"]),
        ("fit lj-virial data.csv --start sigma=300", GOOD, ["outside its prior"]),
        ("fit lj-virial data.csv --prior sigma=cauchy(1,2)", GOOD, ["uniform(LOW,HIGH)"]),
        ("fit lj-virial data.csv --prior sigma=normal(3,0)", GOOD, ["positive"]),
        ("fit lj-virial data.csv --predict gamma", GOOD, ["second_virial"]),
        ("fit lj-virial data.csv --seed -1", GOOD, ["seed"]),
        ("fit lj-virial data.csv --out data.csv/result", GOOD, ["is a file"]),
        (
            "fit bet data.csv",
            "p,q,T (K)\n1,1,77\n2,2,77\n1,.5,87\n2,1,87\n",
            ["several values", "--range temperature=76:78"],
        ),
        ("fit langmuir data.csv", "p,q\n1,0\n2,0\n3,0\n", ["positive"]),
        ("fit tcphc-resummed activity_hamer_wu", GOOD, ["several values", "--where salt="]),
        ("fit tcphc-resummed activity_hamer_wu --where salt=NaBr", GOOD, ["NaBr", "NaCl"]),
        (
            "eval tcphc-resummed --set salt=NaCl2 --set diameter=4 --at molality=1",
            GOOD,
            ["NaCl2", "salt=2:1"],
        ),
        ("eval tcphc-resummed --set temperature=-5 --set diameter=4 --at molality=1", GOOD, ["above 0 K"]),
        ("eval lj-virial --set sigma=3 --at temperature=300", GOOD, ["--set epsilon_k="]),
        ("eval lj-virial --set sigma=3 --set epsilon_k=99", GOOD, ["--at temperature="]),
        ("eval lj-virial --set sigma=3 --set epsilon_k=99 --at temperature=-1", GOOD, ["impossible"]),
        ("run data.csv", GOOD, ["not a TOML recipe"]),
        ("run data.csv", 'model = "langmuir"\ndata = "x"\nsede = 1', ["sede", "Did you mean 'seed'"]),
        ("run data.csv", 'model = "langmuir"\ndata = "x"\nseed = "one"', ["seed", "int"]),
        ("run data.csv", "format = 2", ["Upgrade"]),
        ("run nothing.toml", GOOD, ["nothing.toml", "nacl_diameter"]),
        ("fit lj-virial data.csv --out=", GOOD, ["--out is empty"]),
        ("report .", GOOD, ["no saved result"]),
        ("models nothing", GOOD, ["langmuir"]),
        ("datasets nothing", GOOD, ["argon_second_virial"]),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, write, command, content, words):
    write(content)
    outcome = cli(command)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert [word for word in words if word not in outcome.err] == []


@pytest.mark.parametrize(
    "command", ["fit", "eval", "run", "report", "models", "datasets", "simulate", "compare", "predict", "export"]
)
def test_help_has_examples(cli, command):
    assert f"  fitkit {command} " in cli(f"{command} --help").out.partition("Example")[2]


@pytest.mark.parametrize("recipe", sorted(path.stem for path in (ROOT / "recipes").glob("*.toml")))
def test_shipped_recipes_run(cli, recipe):
    shortened = "--no-mcmc" if recipe.startswith(("silver", "argon_joint", "argon_from_pvt")) else ""
    assert cli(f"run {recipe} --json {shortened}").status == 0


@pytest.mark.thorough
def test_datasets_give_their_source_and_examples_that_run(cli):
    entries = cli("datasets --json").json["datasets"]
    assert {entry["name"] for entry in entries} == {path.stem for path in (ROOT / "datasets").glob("*.csv")}
    assert "Hamer & Wu" in cli("datasets activity_hamer_wu").out
    for example in filter(None, (entry["example"] for entry in entries)):
        assert cli(example.removeprefix("fitkit "), "--no-mcmc").status == 0


def test_help_imports_nothing_heavy():
    code = "import sys, fitkit.cli.main; print(*{'numpy', 'lmfit', 'pint', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.thorough
def test_output_survives_an_ascii_pipe():
    command = [sys.executable, "-m", "fitkit", *ARGON.split(), "--no-mcmc"]
    assert b"119.76" in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
