import json

import numpy as np
import pytest
import writers
from helpers import codes, message, refused

import fitkit

VIRIAL = [(200, -47e-6, 1e-6), (300, -15e-6, 2e-6), (400, -1e-6, 1e-6), (500, 7e-6, 1e-6)]
B, T = "2nd virial coefficient, m3/mol", "Temperature, K"
ISOTHERM = [(p, round(4 * p / (30 + p) + 0.01 * (-1) ** n, 3)) for n, p in enumerate((5, 10, 20, 50, 100, 200))]


@pytest.mark.parametrize(
    ("error", "about", "divisor"),
    [
        ("nStdUncertValue", "<nUncertLevOfConfid>95</nUncertLevOfConfid>", 1),
        ("nExpandUncertValue", "<nUncertLevOfConfid>95</nUncertLevOfConfid>", 2),
        ("nExpandUncertValue", "<nUncertLevOfConfid>99</nUncertLevOfConfid>", 2.5758),
        ("nCombExpandUncertValue", "<nCombCoverageFactor>3</nCombCoverageFactor>", 3),
    ],
)
def test_thermoml_errors(write, error, about, divisor):
    data = fitkit.load(write(writers.thermoml(writers.thermoml_block(B, [T], VIRIAL, error=error, about=about))))
    assert data["second_virial"] == pytest.approx([-47, -15, -1, 7])
    assert data.uncertainty("second_virial") * divisor == pytest.approx([1, 2, 1, 1], rel=1e-4)
    assert (data.conditions, data.source.citation) == ({"fluid": "Ar"}, "Test data (2000)")


@pytest.mark.parametrize(("formula", "salt"), [("ClNa", "NaCl"), ("Na2O4S", "Na2SO4"), ("ClH4N", "NH4Cl")])
def test_thermoml_names_the_salt(write, formula, salt):
    rows = [(298.15, 0.01, 0.9, 0.01), (298.15, 0.1, 0.78, 0.01)]
    block = writers.thermoml_block("Mean ionic activity coefficient", [T, "Molality, mol/kg"], rows, components=(2, 1))
    data = fitkit.load(write(writers.thermoml(block, compounds=[("a salt", formula), ("water", "H2O")])))
    assert (data["molality"].tolist(), data["gamma"].tolist()) == ([0.01, 0.1], [0.9, 0.78])
    assert data.conditions == {"salt": salt}


def test_thermoml_mixtures_and_differences_are_not_taken_for_a_pure_property(write):
    rows = [(t, x, b, u) for x in (0.2, 0.8) for t, b, u in VIRIAL]
    block = writers.thermoml_block(B, [T, "Mole fraction"], rows, components=(1, 2))
    path = write(writers.thermoml(block, compounds=[("argon", "Ar"), ("neon", "Ne")]))
    with refused("several-series", "where", r'where=\{"Mole fraction of argon": 0.2\}'):
        fitkit.fit("lj-virial", path)
    assert "mixture" in codes(
        fitkit.fit("lj-virial", fitkit.load(path, where={"Mole fraction of argon": 0.2}), mcmc=False)
    )
    block = writers.thermoml_block(B, [T], VIRIAL, presentation="Difference with the reference state, X-X(REF)")
    assert fitkit.load(write(writers.thermoml(block))).quantities == ["temperature"]


@pytest.mark.parametrize("unit", ["mmol/g", "MilliMOL-PER-GM"])
def test_aif_keeps_the_branches_apart_and_fits_as_its_table(write, unit):
    path = write(writers.aif(ISOTHERM, loading=unit))
    assert fitkit.load(path, table=1)["pressure"] == pytest.approx([0.2, 0.05, 0.01])
    result = fitkit.fit("langmuir", path, mcmc=False)
    plain = dict(zip(("p (kPa)", "q (mmol/g)"), zip(*ISOTHERM, strict=True), strict=True))
    assert result.parameters == fitkit.fit("langmuir", plain, temperature=298.15, mcmc=False).parameters
    assert "desorption" in message(result, "tables-passed-over")
    assert fitkit.fit("bet", path, mcmc=False).to_dict()["settings"]["saturation_pressure"]["value"] == 0.5


@pytest.mark.parametrize("end", ["\r", "\r\n"])
def test_aif_with_any_line_ends(write, end):
    assert fitkit.load(write(writers.aif(ISOTHERM).replace("\n", end)))["loading"].tolist() == [q for _, q in ISOTHERM]


def test_isodb(write):
    data = fitkit.load(write(writers.isodb(ISOTHERM)))
    assert list(zip(data.values("pressure", "kPa"), data["loading"], strict=True)) == ISOTHERM
    assert data.conditions == {"adsorptive": "gas", "temperature": 298}
    assert (data.source.kind, data.unit("loading")) == ("simulated", "mmol/g")
    assert fitkit.load(write(writers.isodb(ISOTHERM, adsorptionUnits="molecules/cage")))["loading"].size == 6
    both = json.loads(writers.isodb(ISOTHERM))
    both["adsorbates"].append({"InChIKey": "B", "name": "other"})
    for point in both["isotherm_data"]:
        point["species_data"].insert(0, {"InChIKey": "B", "adsorption": 0.5, "composition": 0})
    second = fitkit.load(write(json.dumps(both)), table=2)
    assert set(second["loading"]) == {0.5}
    assert "mixture" in codes(second)


@pytest.mark.parametrize("writer", [writers.biologic, writers.gamry])
@pytest.mark.parametrize("circuit", ["series", "parallel"])
@pytest.mark.parametrize("mark", [b".", b","])
def test_capacity_from_the_impedance_of_a_known_circuit(write, writer, circuit, mark):
    def impedance(frequency, farads):
        capacitor = 1 / (2j * np.pi * frequency * farads)
        return 500 + capacitor if circuit == "series" else 1 / (1 / 500 + 1 / capacitor)

    rows = [(f, e, impedance(f, c * (1 + f / 1e4))) for e, c in ((-0.5, 4e-6), (-0.4, 5e-6)) for f in (10, 95, 1000)]
    content = writer(rows).replace(b".", mark).replace(b"Ref" + mark, b"Ref.")
    with refused("missing-value", "read", r'read=\{"frequency": HZ\} and read=\{"area": CM2\}'):
        fitkit.load(write(content))["capacity"]
    data = fitkit.load(write(content), read={"frequency": "0.1kHz", "area": "20 mm2", "circuit": circuit})
    assert data["potential"].tolist() == [-0.5, -0.4]
    assert data.values("capacity", "uF/cm2") == pytest.approx([20 * 1.0095, 25 * 1.0095])
    assert "95 Hz" in message(data, "assumed-condition")
    stated = fitkit.load(write(writer(rows, area="0.2")), read={"frequency": 95, "circuit": circuit})
    assert stated["capacity"] == pytest.approx(data["capacity"])
    with refused("bad-value", "read", r"nearest .* is 1000 Hz"):
        fitkit.load(write(content), read={"frequency": 1e5})


def test_a_capacity_in_farads_and_its_error_are_divided_by_the_area(write):
    data = fitkit.load(write("E (V),C (µF),sd\n0,10,1\n0.1,12,1\n"), read={"area": 0.5})
    assert [*data["capacity"], *data.uncertainty("capacity")] == pytest.approx([0.2, 0.24, 0.02, 0.02])


def test_users_text_stays_text(cli, write, tmp_path):
    hostile = "&lt;script&gt;alert(1)&lt;/script&gt; $\\frac{$ [bold]"
    path = write(writers.thermoml(writers.thermoml_block(B, [T], VIRIAL), compounds=[(hostile, "Ar")], journal=hostile))
    assert "[bold]" in cli("inspect", path).out
    assert cli("fit lj-virial --no-mcmc --out saved", path).status == 0
    page = (tmp_path / "saved" / "report.html").read_text()
    assert "&lt;script&gt;alert" in page
    assert "<script>alert" not in page
